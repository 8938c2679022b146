"""A model held against the record. The limits are our choice."""

import math
from typing import Any

import numpy as np
from scipy.special import ndtri, pdtrik

from metocean_dist.core.flags import WarningFlag, flag
from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kinds.contours.model import Model
from metocean_dist.kinds.contours.tables import Table

_ABOVE_RECORD = (0.01, 5.0)  # independent states pass either limit in about 1% of all records
_PROBES = np.array([1.0, 10.0, 100.0])  # expected counts at which any record can test a model
_CLUSTER = 2  # storms bring their states in runs, which widens the scatter of a count
_CALM_SHARE = 0.01


def _too_many(count: Array, expected: Floats, factor: int = _CLUSTER) -> Array:
    """Whether counts pass a factor times the 99th percentile, at least 1, of a Poisson count."""
    return np.asarray(count > factor * np.fmax(np.ceil(pdtrik(0.99, expected)), 1))


def check_tail(model: Model, table: Table, first: Array) -> tuple[dict[str, Any], bool]:
    """The outputs on the largest value, and whether the record contradicts the marginal's tail."""
    size, largest = table.counts.sum(), table.values[-1]
    above = size * math.exp(-model.marginal.hazard(largest))
    probes = _PROBES[size > 2 * _PROBES]
    levels = model.marginal.value(-ndtri(probes / size))
    counts = np.array([np.count_nonzero(first > float(level)) for level in levels])
    poor = not _ABOVE_RECORD[0] < above < _ABOVE_RECORD[1] or _too_many(counts, probes).any()
    return {"record_variable_max": largest, "expected_above_record": above}, bool(poor)


def check_contours(
    model: Model, radii: Floats, first: Array, second: Array, apart: int
) -> dict[str, Any]:
    """The counts of the paired states outside each contour, and ``warnings`` if they are too many.

    A share exp(-radius^2 / 2) of a model's states lies outside. Three quarters of these are
    severe: they have a variable above its median. No state up to the location counts as severe.
    Severe states more than ``apart`` places from the last one start a new spell.
    """
    size = len(first)
    places, along, across = model.far_states(first, second, radii.min())
    outside = [~(np.hypot(along, across) <= radius) for radius in radii]
    counts = np.array([np.count_nonzero(each) for each in outside])
    high = (np.fmax(along, across) > 0) & (along > -np.inf)
    severe = np.array([np.count_nonzero(each & high) for each in outside])
    steps = [np.diff(places[each & high], prepend=-apart - 1) for each in outside]
    spells = np.array([np.count_nonzero(each > apart) for each in steps])
    expected = size * np.exp(-(radii**2) / 2)
    calm = _too_many(counts - severe, 0.25 * expected) & (counts - severe > _CALM_SHARE * size)
    poor = calm | _too_many(severe, 0.75 * expected) | _too_many(spells, 0.75 * expected, factor=1)
    return {
        "sample_count": size,
        "record_associated_max": second.max(initial=0),
        "outside_count": counts,
        "outside_expected": expected,
        "severe_outside_count": severe,
        "severe_outside_spells": spells,
        "severe_outside_expected": 0.75 * expected,
        "warnings": flag(poor, WarningFlag.POOR_FIT),
    }
