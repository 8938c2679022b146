"""A site's joint model as the outputs of ``joint_extremes``, with their statuses and warnings."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from metocean_dist.core.flags import WARNING_TYPE, Status, WarningFlag, earliest, flag
from metocean_dist.core.layout import Array, Arrays
from metocean_dist.core.variable_names import is_impossible
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kinds.joint_extremes.bootstrap import find_bounds
from metocean_dist.kinds.joint_extremes.density_curves import density_curves
from metocean_dist.kinds.joint_extremes.joint_return_periods import exceed_together
from metocean_dist.kinds.joint_extremes.outputs import bounded_outputs
from metocean_dist.kinds.joint_extremes.settings import grows_with_waves
from metocean_dist.kinds.joint_extremes.site_model import SiteModel
from metocean_dist.methods.constants import FAILED_SHARE, FARTHEST
from metocean_dist.methods.joint.dependence import Conditional
from metocean_dist.methods.joint.margins import sorted_quantile

_FALL_STEP = 0.25  # in ln(return period), between the levels that are compared
_FALL_TOLERANCE = 1e-6


def describe_model(model: SiteModel, alone: Mapping[str, Any], draws: Floats, seed: int) -> Arrays:
    """Give the joint model's outputs. ``alone`` holds the return levels' status and warnings."""
    hazards = model.hazards()
    found = model.estimates(hazards) | _parameters(model)
    own = np.array(list(model.statuses.values()))[:, None]
    below = np.isnan(hazards) & (model.tail.status == Status.OK)
    status = earliest(alone["status"], _where(below, Status.PERIOD_TOO_SHORT), own)
    warnings = alone["warnings"] | _warnings(model, hazards, found["associated_value"])
    found |= {"status": status, "warnings": warnings}
    if model.settings.curve_points:
        found |= density_curves(model, hazards)
        found["curve_status"] = earliest(status, found["curve_status"])
    if model.settings.combinations:
        found |= _exceedances(model, draws)
    if model.settings.resamples and (model.fits or model.tail.status == Status.OK):
        _add_bounds(found, model, draws, seed)
    return found


def _where(condition: Array, status: Status) -> Array:
    return np.where(condition, status, Status.OK)


def _parameters(model: SiteModel) -> Arrays:
    """Give what describes each fit besides its two parameters."""
    count, events, settings = len(model.associated), model.events, model.settings
    tails, centres = np.full((3, count, 2), np.nan), np.full((2, count), np.nan)
    moments, pairs = np.full((2, count), np.nan), np.zeros(count, np.int32)
    for at, name in enumerate(model.associated):
        if not (fit := model.fits.get(name)):
            continue
        moments[:, at], pairs[at] = (fit.ordered.mean(), fit.ordered.std(ddof=1)), fit.count
        if isinstance(fit, Conditional):
            for sign, tail in fit.margin.tails.items():
                tails[:, at, max(sign, 0)] = sign * tail.threshold, tail.scale, tail.shape
        else:
            centres[:, at] = np.exp([fit.mean_log_level, fit.mean_log_value])
    if model.fitted is None:
        start = np.nan
    elif settings.power_law:
        start = events.values[-1] if settings.annual else events.threshold
    else:
        start = sorted_quantile(events.values[::-1], settings.dependence_quantile)
    return {
        "dependence_count": pairs,
        "dependence_threshold": np.array(settings.sign * start),
        **dict(zip(("residual_mean", "residual_std"), moments, strict=True)),
        **dict(zip(("margin_threshold", "margin_scale", "margin_shape"), tails, strict=True)),
        **dict(zip(("power_law_level", "power_law_value"), centres, strict=True)),
    }


def _warnings(model: SiteModel, hazards: Floats, values: Floats) -> Array:
    """Give the warnings for the associated values ``(associated, return_period, percentile)``."""
    warnings = np.zeros(values.shape[:2], WARNING_TYPE)
    outermost = min(min(each, 100 - each) for each in model.settings.percentiles) / 100
    for at, (name, own) in enumerate(model.associated.items()):
        if not (fit := model.fits.get(name)):
            continue
        warnings[at] = own.warnings | fit.warnings
        floor = fit.margin.floor if isinstance(fit, Conditional) else -np.inf
        beyond = (values[at] <= floor).any(axis=1) | (outermost * fit.count < 1 - 1e-9)
        warnings[at] |= flag(beyond, WarningFlag.BEYOND_SAMPLE)
        outside = is_impossible(name, values[at]).any(axis=1)
        warnings[at] |= flag(outside, WarningFlag.IMPLAUSIBLE_LEVEL)
        if grows_with_waves(model.settings, name):
            warnings[at] |= flag(_falls(model, name, hazards), WarningFlag.FALLS_WITH_LEVEL)
    return warnings


def _falls(model: SiteModel, name: str, hazards: Floats) -> Array:
    """Find the return levels at which a percentile is lower than it is at a lower level.

    The lower levels are those that were asked for and a ladder from the 1-year level up, so that a
    fall is found even with a single return period.
    """
    exists, falls = ~np.isnan(hazards), np.zeros(len(hazards), bool)
    if not exists.any():
        return falls
    first = np.fmax(model.tail.hazards(np.ones(1))[0], model.least_hazard)
    ladder = np.union1d(np.arange(first, hazards[exists].max(), _FALL_STEP), hazards[exists])
    values = model.fits[name].percentiles(model.covariates(ladder), model.settings.percentiles)
    fallen = values < np.maximum.accumulate(values) * (1 - _FALL_TOLERANCE)
    falls[exists] = fallen[np.searchsorted(ladder, hazards[exists])].any(axis=1)
    return falls


def _exceedances(model: SiteModel, draws: Floats) -> Arrays:
    """Give the joint return periods of the combinations, with their flags."""
    combinations, tail = model.settings.combinations or (), model.tail
    each = [exceed_together(model, combination, draws) for combination in combinations]
    periods, warnings = np.array([one.period for one in each]), np.zeros(len(each), WARNING_TYPE)
    alone = tail.warnings() if tail.status == Status.OK else 0
    for at, (one, combination) in enumerate(zip(each, combinations, strict=True)):
        if one.status == Status.OK:
            warnings[at] = alone | one.warnings
            for name in combination.keys() & model.fits.keys():
                warnings[at] |= WARNING_TYPE(
                    model.associated[name].warnings | model.fits[name].warnings
                )
    warnings |= flag(periods > FARTHEST * tail.events.record.years, WarningFlag.EXTRAPOLATED)
    return {
        "joint_return_period": periods,
        "joint_return_period_error": np.array([one.error for one in each]),
        "joint_status": np.array([one.status for one in each]),
        "joint_warnings": warnings,
    }


def _add_bounds(found: Arrays, model: SiteModel, draws: Floats, seed: int) -> None:
    """Add the confidence intervals, and flag the results for which many resamples failed."""
    bounds = find_bounds(
        model, {name: found[name] for name in bounded_outputs(model.settings)}, draws, seed
    )
    for name, own in bounds.items():
        found[f"{name}_lower"], found[f"{name}_upper"] = own.lower, own.upper
    failures = {"": bounds["associated_value"].failed[..., 0]}
    if periods := bounds.get("joint_return_period"):
        failures["joint_"] = periods.failed
        found["joint_warnings"] |= flag(np.isinf(periods.upper), WarningFlag.BEYOND_SAMPLE)
    for prefix, failed in failures.items():
        ok = found[f"{prefix}status"] == Status.OK
        found[f"{prefix}status"][ok & (failed > 0.5)] = Status.NOT_CONVERGED
        failing = ok & (failed > FAILED_SHARE + 1e-9)
        found[f"{prefix}warnings"] |= flag(failing, WarningFlag.FAILED_RESAMPLES)
