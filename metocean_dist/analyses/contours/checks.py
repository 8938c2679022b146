"""A model held against the record. The limits are our choice."""

import math
from typing import Any

import numpy as np
from scipy.special import ndtri, pdtrik

from metocean_dist.analyses.contours.model import Model
from metocean_dist.analyses.contours.tables import Table
from metocean_dist.core.flags import WarningFlag, flag
from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Floats

_ABOVE_RECORD = (0.01, 5.0)  # independent states pass either limit in about 1% of all records
_PROBES = np.array([1.0, 10.0, 100.0])  # expected counts at which any record can test a model
_CLUSTER = 2  # storms bring their states in runs, which widens the scatter of a count
_CALM_SHARE = 0.01


def too_many(count: Array, expected: Floats) -> Array:
    """Whether counts are over twice the 99th percentile of a Poisson count, and over two."""
    return np.asarray(count > _CLUSTER * np.fmax(np.ceil(pdtrik(0.99, expected)), 1))


def check_tail(model: Model, table: Table, first: Array) -> tuple[dict[str, Any], bool]:
    """The outputs on the largest value, and whether the record contradicts the marginal's tail."""
    size, largest = table.counts.sum(), table.values[-1]
    above = size * math.exp(-model.marginal.hazard(largest))
    probes = _PROBES[size > 2 * _PROBES]
    levels = model.marginal.value(-ndtri(probes / size))
    counts = np.array([np.count_nonzero(first > float(level)) for level in levels])
    poor = not _ABOVE_RECORD[0] < above < _ABOVE_RECORD[1] or too_many(counts, probes).any()
    return {"record_variable_max": largest, "expected_above_record": above}, bool(poor)


def check_contours(model: Model, radii: Floats, first: Array, second: Array) -> dict[str, Any]:
    """The counts of the paired states outside each contour, and ``warnings`` if they are too many.

    A share exp(-radius^2 / 2) of a model's states lies outside. Three quarters of these are
    severe: they have a variable above its median. No state up to the location counts as severe.
    """
    size = len(first)
    along, across = model.far_states(first, second, radii.min())
    outside = [~(np.hypot(along, across) <= radius) for radius in radii]
    counts = np.array([np.count_nonzero(each) for each in outside])
    high = (np.fmax(along, across) > 0) & (along > -np.inf)
    severe = np.array([np.count_nonzero(each & high) for each in outside])
    expected = size * np.exp(-(radii**2) / 2)
    calm = too_many(counts - severe, 0.25 * expected) & (counts - severe > _CALM_SHARE * size)
    return {
        "state_count": size,
        "record_associated_max": second.max(initial=0),
        "outside_count": counts,
        "outside_expected": expected,
        "severe_outside_count": severe,
        "severe_outside_expected": 0.75 * expected,
        "warnings": flag(too_many(severe, 0.75 * expected) | calm, WarningFlag.POOR_FIT),
    }
