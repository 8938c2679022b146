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
from metocean_dist.kinds.joint_extremes.exceedance import exceed_together
from metocean_dist.kinds.joint_extremes.joint_outputs import BOUNDED
from metocean_dist.kinds.joint_extremes.site_model import SiteModel
from metocean_dist.methods.constants import FAILED_SHARE, FARTHEST
from metocean_dist.methods.joint.margins import sorted_quantile


def describe_model(
    model: SiteModel, alone: Mapping[str, Any], draws: Floats, seed: int, room: int
) -> Arrays:
    """``alone`` has the ``status`` and ``warnings`` of the return levels."""
    hazards = model.hazards()
    found = model.estimates(hazards) | _parameters(model, room)
    own = np.array(list(model.statuses.values()))[:, None]
    below = np.isnan(hazards) & (model.tail.status == Status.OK)
    status = earliest(alone["status"], _where(below, Status.PERIOD_TOO_SHORT), own)
    warnings = alone["warnings"] | _warnings(model, found["associated_value"])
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


def _parameters(model: SiteModel, room: int) -> Arrays:
    """The events, and what describes each fit besides a and b."""
    count, events, settings = len(model.associated), model.tail.events, model.settings
    order = np.argsort(events.samples[:room])
    read, tails = np.full((count, room), np.nan), np.full((3, count, 2), np.nan)
    moments, pairs = np.full((2, count), np.nan), np.zeros(count, np.int32)
    for at, (name, own) in enumerate(model.associated.items()):
        read[at, : len(order)] = own.read[order]
        if fit := model.fits.get(name):
            moments[:, at], pairs[at] = (fit.ordered.mean(), fit.ordered.std(ddof=1)), fit.count
            for sign, tail in fit.margin.tails.items():
                tails[:, at, max(sign, 0)] = sign * tail.threshold, tail.scale, tail.shape
    start = (
        sorted_quantile(events.values[::-1], settings.dependence_quantile)
        if model.given
        else np.nan
    )
    return {
        "event_associated": read,
        "dependence_count": pairs,
        "dependence_threshold": np.array(settings.sign * start),
        **dict(zip(("residual_mean", "residual_std"), moments, strict=True)),
        **dict(zip(("margin_threshold", "margin_scale", "margin_shape"), tails, strict=True)),
    }


def _warnings(model: SiteModel, values: Floats) -> Array:
    """What qualifies the associated values ``(associated, return_period, percentile)``."""
    warnings = np.zeros(values.shape[:2], WARNING_TYPE)
    outermost = min(min(each, 100 - each) for each in model.settings.percentiles) / 100
    for at, (name, own) in enumerate(model.associated.items()):
        if fit := model.fits.get(name):
            warnings[at] = own.warnings | fit.warnings
            beyond = (values[at] <= fit.margin.floor).any(axis=1) | (
                outermost * fit.count < 1 - 1e-9
            )
            warnings[at] |= flag(beyond, WarningFlag.BEYOND_SAMPLE)
            outside = is_impossible(name, values[at]).any(axis=1)
            warnings[at] |= flag(outside, WarningFlag.IMPLAUSIBLE_LEVEL)
    return warnings


def _exceedances(model: SiteModel, draws: Floats) -> Arrays:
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
    bounds = find_bounds(
        model, {name: found[name] for name in BOUNDED if name in found}, draws, seed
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
