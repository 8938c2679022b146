"""IFORM and ISORM contours: circles in two standard normal variables, mapped by a joint model.

The limits at which the record is said to contradict a model are this project's choice.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import WARNING_TYPE, Status, WarningFlag, flag
from metocean_dist.core.layout import Array
from metocean_dist.framework.outputs import Output
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kinds.contours.curves import (
    BY_PERIOD,
    count_spells,
    curve_outputs,
    has_impossible_values,
    poisson_limit,
    record_outputs,
    steepness,
)
from metocean_dist.kinds.contours.grouped_samples import GroupedRecord, GroupedSample, valid_pairs
from metocean_dist.kinds.contours.joint_model import (
    FAMILIES,
    Family,
    JointModel,
    MarginalFit,
    Weibull,
    fit_marginal,
)
from metocean_dist.kinds.contours.keys import (
    ContourKeys,
    GivenModel,
    conditional_family,
    steepness_limit,
)
from metocean_dist.methods.constants import FARTHEST, YEAR_HOURS
from metocean_dist.methods.outputs import Found, in_units_of

SEARCH_POINTS = 2049
"""The points of a contour among which its largest values are sought, whatever is stored."""

_FEWEST_BINS, _ENOUGH_BINS = 4, 6
_BEYOND_BINS = 2  # a contour is extrapolated above this many times the centre of the highest bin
_BEYOND_RECORD = 1.5  # or above this many times the largest associated value
_MUST_HOLD_RECORD = 3  # record lengths: a contour of a longer return period must pass its maxima
_ABOVE_RECORD = (0.01, 5.0)  # independent states pass either limit in about 1% of all records
_PROBES = np.array([1.0, 10.0, 100.0])  # expected counts at which any record can test a model
_CLUSTERING = 2  # storms bring their sea states in runs, which widens the scatter of a count
_CALM_SHARE = 0.01  # of the record: fewer mild sea states outside a contour do not matter


@dataclass(frozen=True)
class SiteRecord:
    """One site's two series, and what is known of them before a model is fitted.

    Attributes:
        years: The length of the main variable's valid record.
        uneven: Whether some calendar months are much better covered than others.
        spell_separation: The number of samples that separate two spells of weather.
    """

    main: Array
    associated: Array
    grouped: GroupedRecord
    years: float
    uneven: bool
    spell_separation: int


def radii(keys: ContourKeys) -> Floats:
    """Compute the radius of each return period's circle in standard normal variables."""
    chances = (keys.state_duration or np.nan) / (YEAR_HOURS * np.array(keys.return_periods))
    if chances.max() >= 0.5:
        raise InputError(
            f"a return period of {min(keys.return_periods):g} years is no longer than two "
            f"states of {keys.state_duration:g} h. Give return periods in years, and the "
            "state_duration in hours."
        )
    return np.asarray(-ndtri(chances) if keys.method == "iform" else np.sqrt(-2 * np.log(chances)))


def model_outputs(keys: ContourKeys) -> dict[str, Output]:
    """Declare the outputs of `draw_contours`, which need no record."""
    weibull = "of the main variable's Weibull distribution"
    outputs = curve_outputs(keys) | {
        "radius": Output(BY_PERIOD, "1", "radius of the circle in standard normal variables"),
        "scale": in_units_of(keys.variable, (), f"scale {weibull}"),
        "shape": Output((), "1", f"shape {weibull}"),
        "location": in_units_of(keys.variable, (), f"location {weibull}"),
    }
    for letter, which in (("a", "first"), ("b", "second")):
        meaning = f"coefficient of the {which} dependence function, for the variables' units"
        outputs |= {f"{letter}{at}": Output((), "1", meaning) for at in range(3)}
    return outputs


def site_outputs(keys: ContourKeys) -> dict[str, Output]:
    """Declare the outputs of `describe_site`."""
    expected = "sea states that the model expects"
    outputs = model_outputs(keys) | record_outputs(keys)
    outputs |= {
        "outside_expected": Output(BY_PERIOD, "1", f"{expected} outside the contour"),
        "severe_outside_expected": Output(BY_PERIOD, "1", f"severe {expected} outside the contour"),
        "expected_above_record": Output((), "1", f"{expected} above the largest observed one"),
    }
    if keys.model:
        return outputs
    return outputs | {
        "bin_count": Output((), "1", "number of bins behind the dependence functions", "int32"),
        "highest_bin": in_units_of(keys.variable, (), "main variable in the highest fitted bin"),
    }


def model_notes(keys: ContourKeys) -> dict[str, str]:
    """Say what the coefficients mean, and what steepness is too high."""
    family = conditional_family(keys)
    formulas = ", ".join(FAMILIES[family].formulas)
    notes = {
        "joint_model": f"x = {keys.variable} is Weibull, y = {keys.associated} {family}: {formulas}"
    }
    if limit := steepness_limit(keys):
        notes["steepness_limit"] = f"{limit:.4f}"
    return notes


def given_model(given: GivenModel, family: Family) -> JointModel:
    """Make the joint model that has the user's parameters."""
    marginal = Weibull(given.scale, given.shape, given.location)
    return JointModel(marginal, FAMILIES[family](given.a, given.b))


def draw_contours(keys: ContourKeys, model: JointModel) -> Found:
    """Draw a model's contours, with a ``status`` and ``warnings`` for each return period."""
    circles = radii(keys)
    stored_angles = np.arange(keys.curve_points) / (keys.curve_points - 1) % 1 * 2 * np.pi
    with np.errstate(all="ignore"):
        x, y = model.map_circles(circles, stored_angles)
        fine_x, fine_y = model.map_circles(circles, np.linspace(0, 2 * np.pi, SEARCH_POINTS))
        spread = model.conditional.centre_and_spread(fine_x)[1]
        too_steep = steepness(fine_x, fine_y) > (steepness_limit(keys) or np.inf)
        stored_steepness = steepness(x, y)
    largest_y = np.arange(len(circles)), fine_y.argmax(axis=1)
    found = {
        "contour_variable": x,
        "contour_associated": y,
        "variable_max": fine_x[:, 0],
        "associated_at_variable_max": fine_y[:, 0],
        "associated_max": fine_y[largest_y],
        "variable_at_associated_max": fine_x[largest_y],
        "contour_steepness": stored_steepness,
        "too_steep_up_to": np.where(too_steep, fine_x, 0).max(axis=1),
    }
    exists = (np.isfinite(fine_x) & np.isfinite(fine_y) & (spread > 0)).all(axis=1)
    for values in found.values():
        values[~exists] = np.nan
    impossible = has_impossible_values(keys, fine_x, fine_y)
    flags = {
        "status": np.where(exists, Status.OK, Status.OUT_OF_RANGE).astype(np.uint8),
        "warnings": flag(impossible & exists, WarningFlag.IMPLAUSIBLE_LEVEL)
        | flag(too_steep.any(axis=1) & exists, WarningFlag.TOO_STEEP),
    }
    return found | {"radius": circles} | model.parameters() | flags


def describe_site(keys: ContourKeys, fit: MarginalFit, site: SiteRecord) -> Found:
    """Fit a model or take the given one, draw its contours, and compare them with the record."""
    grouped, family = site.grouped, conditional_family(keys)
    model = given_model(keys.model, family) if keys.model else _fit_model(grouped, fit, family)
    if isinstance(model, Status):
        return {"status": model, "bin_count": len(grouped.bins)}
    tail, poor_tail = _check_tail(model, grouped.marginal, site.main)
    counts = _count_outside(model, radii(keys), site)
    found = tail | counts | draw_contours(keys, model)
    record_lengths = np.array(keys.return_periods) / site.years
    passed = found["variable_max"] < found["record_variable_max"]
    passed |= found["associated_max"] < found["record_associated_max"]
    passed &= record_lengths > _MUST_HOLD_RECORD
    warnings = found["warnings"] | counts["warnings"]
    warnings |= flag(poor_tail | passed, WarningFlag.POOR_FIT)
    warnings |= flag(site.uneven, WarningFlag.UNEVEN_COVERAGE)
    if not keys.model:
        found |= {"bin_count": len(grouped.bins), "highest_bin": grouped.centres[-1]}
        far = found["variable_max"] > _BEYOND_BINS * grouped.centres[-1]
        far |= found["associated_max"] > _BEYOND_RECORD * found["record_associated_max"]
        warnings |= flag(far | (record_lengths > FARTHEST), WarningFlag.EXTRAPOLATED)
        warnings |= flag(len(grouped.bins) < _ENOUGH_BINS, WarningFlag.FEW_EVENTS)
        warnings |= WARNING_TYPE(grouped.warnings)
    return found | {"warnings": np.where(found["status"] == Status.OK, warnings, 0)}


def _fit_model(grouped: GroupedRecord, fit: MarginalFit, family: Family) -> JointModel | Status:
    if len(grouped.bins) < _FEWEST_BINS:
        return Status.TOO_FEW_EVENTS
    marginal = fit_marginal(grouped.marginal, fit)
    if isinstance(marginal, Status):
        return marginal
    model = JointModel(marginal, FAMILIES[family].fit(grouped.centres, grouped.bins))
    return model if np.isfinite([*model.parameters().values()]).all() else Status.NOT_CONVERGED


def _too_many(count: Array, expected: Floats) -> Array:
    return np.asarray(count > _CLUSTERING * poisson_limit(expected))


def _check_tail(model: JointModel, sample: GroupedSample, main: Array) -> tuple[Found, bool]:
    """Describe the largest value, and tell whether the record contradicts the Weibull's tail."""
    size, largest = sample.counts.sum(), sample.values[-1]
    above = size * math.exp(-model.marginal.hazard(largest))
    probes = _PROBES[size > 2 * _PROBES]
    levels = model.marginal.from_normal(-ndtri(probes / size))
    counts = np.array([np.count_nonzero(main > float(level)) for level in levels])
    poor = not _ABOVE_RECORD[0] < above < _ABOVE_RECORD[1] or _too_many(counts, probes).any()
    return {"record_variable_max": largest, "expected_above_record": above}, bool(poor)


def _count_outside(model: JointModel, circles: Floats, site: SiteRecord) -> dict[str, Any]:
    """Count the observed sea states outside each contour, and warn if they are too many.

    A share exp(-radius^2 / 2) of a model's sea states lies outside. Three quarters of these are
    severe, which means that either variable is above its median. A sea state at or below the
    Weibull's location is never severe.
    """
    main, associated = valid_pairs(site.main, site.associated)
    size = len(main)
    samples, u, v = model.outer_states(main, associated, circles.min())
    outside = [~(np.hypot(u, v) <= radius) for radius in circles]
    counts = np.array([np.count_nonzero(each) for each in outside])
    high = (np.fmax(u, v) > 0) & (u > -np.inf)
    severe = np.array([np.count_nonzero(each & high) for each in outside])
    spells = np.array(
        [count_spells(samples[each & high], site.spell_separation) for each in outside]
    )
    expected = size * np.exp(-(circles**2) / 2)
    mild = _too_many(counts - severe, 0.25 * expected) & (counts - severe > _CALM_SHARE * size)
    poor = mild | _too_many(severe, 0.75 * expected) | (spells > poisson_limit(0.75 * expected))
    return {
        "sample_count": size,
        "record_associated_max": associated.max(initial=0),
        "outside_count": counts,
        "outside_expected": expected,
        "severe_outside_count": severe,
        "severe_outside_spells": spells,
        "severe_outside_expected": 0.75 * expected,
        "warnings": flag(poor, WarningFlag.POOR_FIT),
    }
