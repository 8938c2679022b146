"""A site's record, boiled down once to the small tables that every fit works on."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from metocean_dist.core.flags import Status, WarningFlag
from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.constants import TOLERANCE

MARGINAL_GROUPS, BIN_GROUPS = 1024, 128
USUAL_BINS, MOST_BINS = 15, 1000

_LOWEST = -0.01  # packing error can put a calm this far below zero
_HIGHEST = 1e30  # beyond this lie only fill values
_UNPAIRED = 0.05
_NUDGE = 1 + TOLERANCE  # so that a float32 on a bin's lower edge is inside it


@dataclass(frozen=True)
class Table:
    """A sorted sample in groups of neighbours, which shrink to single values at both ends.

    Attributes:
        values: the mean of each group.
        shares: the share of the sample below the middle of each group.
    """

    values: Floats
    counts: Floats
    shares: Floats

    @classmethod
    def of(cls, ordered: Array, groups: int) -> "Table":
        """At most this many groups, of equal width in the logit of the rank."""
        size = len(ordered)
        logits = np.linspace(-1, 1, groups - 1) * math.log(size)
        edges = np.unique(np.r_[0, np.rint(size * expit(logits)), size]).astype(np.int64)
        counts = np.diff(edges).astype(np.float64)
        means = np.add.reduceat(ordered, edges[:-1], dtype=np.float64) / counts
        return cls(means, counts, (edges[:-1] + counts / 2) / size)

    def mean(self, values: Floats) -> float:
        """The sample's mean of something that is given for each group."""
        return float((self.counts * values).sum() / self.counts.sum())


@dataclass(frozen=True)
class Tables:
    """The table of the variable, and those of the associated one in bins of it.

    Attributes:
        centres: the mean of the variable in each of the ``bins``, or their middles.
        warnings: what the record itself gives cause for.
    """

    marginal: Table
    bins: list[Table]
    centres: Floats
    warnings: int


def pairs(first: Array, second: Array) -> tuple[Array, Array]:
    """The states that have both values, the second above zero."""
    both = (second > 0) & ~np.isnan(first)
    if not both.all():
        first, second = first[both], second[both]
    return np.maximum(first, 0), second


def tabulate(
    first: Array, second: Array, width: float | None, fewest: int, middles: bool
) -> Tables | Status:
    """The tables of two series, or why there are none. Bins need ``fewest`` states."""
    given, values = pairs(first, second)
    if not len(given) and (np.isnan(first) | np.isnan(second)).all():
        return Status.NO_DATA
    for series in (first, second):
        if np.fmin.reduce(series) < _LOWEST or np.fmax.reduce(series) > _HIGHEST:
            return Status.OUT_OF_RANGE
    ordered = np.sort(first)
    ordered = np.maximum(ordered[: np.searchsorted(ordered, ordered.dtype.type(np.nan))], 0)
    width = width or float(ordered[int(0.999 * len(ordered))]) / USUAL_BINS
    if not width or not len(given):
        return Status.TOO_FEW_EVENTS
    if float(ordered[-1]) * _NUDGE >= MOST_BINS * width:
        return Status.OUT_OF_RANGE

    index = (given.astype(np.float64) * (_NUDGE / width)).astype(np.uint16)
    counts, sums = np.bincount(index), np.bincount(index, given)
    values, stops = values[np.argsort(index, kind="stable")], np.cumsum(counts)
    bins, centres, warnings = [], [], 0
    for at in np.flatnonzero(counts >= fewest):
        inside = np.sort(values[stops[at] - counts[at] : stops[at]])
        if np.count_nonzero(np.diff(inside)) < 2:
            warnings |= WarningFlag.FEW_EVENTS
        else:
            bins.append(Table.of(inside, BIN_GROUPS))
            centres.append((at + 0.5) * width if middles else sums[at] / counts[at])
    for level in (0, ordered[int(0.99 * len(ordered))]):
        if np.count_nonzero(given > level) < (1 - _UNPAIRED) * np.count_nonzero(ordered > level):
            warnings |= WarningFlag.MANY_GAPS
    return Tables(Table.of(ordered, MARGINAL_GROUPS), bins, np.array(centres), warnings)
