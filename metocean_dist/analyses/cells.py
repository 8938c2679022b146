"""The samples of a series in cells of a month and a label, and statistics of groups of cells."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from metocean_dist.analyses.weighting import Months
from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Array
from metocean_dist.kernels import classes, tables
from metocean_dist.kernels.compiler import Counts, Floats, Ints

FEWEST_FITTED = 10

_LEAST_POSITIVE = 1e-7  # of the maximum: for a Weibull fit, less is a calm
_REACHED = 1 - 1e-10  # sums of weights are rounded


@dataclass(frozen=True)
class Groups:
    """Which of ``size`` groups each cell is in, or -1, and the weight of its samples.

    ``of`` and ``weights`` broadcast against the cells ``(month, label)``.
    """

    of: Array
    size: int
    weights: Floats

    def total(self, cells: Array) -> Floats:
        """The weighted sum over each group."""
        return self.count(cells * self.weights)

    def count(self, cells: Array) -> Floats:
        """The plain sum over each group."""
        places, values = self.places(cells.shape), cells.astype(float, copy=False).ravel()
        return tables.add_up(places, values, self.size + 1)[:-1]

    def places(self, shape: tuple[int, ...]) -> Counts:
        """The group of each cell, with one further group for those in none."""
        places = np.empty(shape, np.int32)
        places[...] = np.where(self.of < 0, self.size, self.of)
        return places.ravel()


class Cells:
    """The valid samples by their month and one of ``size`` labels.

    The months are the calendar's twelve, or ``by_year`` all those of the record's years.

    Attributes:
        counts: ``(month, label)``.
        monthly: ``(12,)``, the counts of each calendar month.
        weights: ``(month, 1)``, of a sample.
    """

    def __init__(
        self,
        months: Months,
        valid: NDArray[np.bool_],
        labels: Array | None = None,
        size: int = 1,
        by_year: bool = False,
    ) -> None:
        month = months.running if by_year else months.of_sample
        shape = (months.possible.size if by_year else 12, size)
        labels = (
            np.zeros(len(month), np.int32)
            if labels is None
            else labels.astype(np.int32, copy=False)
        )
        self.tags, counts = tables.tag_cells(month, labels, valid, shape)
        self.counts: Ints = counts[:-1].reshape(shape)
        self.monthly: Ints = self.counts.reshape(-1, 12, size).sum(axis=(0, 2))
        self.weights = np.tile(months.weights(self.monthly), shape[0] // 12)[:, None]
        self.warnings = months.warnings(self.monthly)

    def sums(self, values: Array) -> Floats:
        """The sums ``(month, label)`` of a series."""
        sums = tables.add_up(self.tags, values, self.counts.size + 1)
        return sums[:-1].reshape(self.counts.shape)

    def total(self, values: Array | None = None) -> Floats:
        """The weighted sums ``(label,)`` of a series, or of ones."""
        cells = self.counts if values is None else self.sums(values)
        return np.asarray((self.weights * cells).sum(axis=0))

    def groups(self, of: Array | int = 0, size: int = 1) -> Groups:
        """Groups with the weights of all valid samples. By default, there is one for all."""
        return Groups(np.asarray(of), size, self.weights)


def ratio(sums: Array, weights: Array | float) -> Floats:
    """Means, which are NaN where there is no weight."""
    return np.asarray(sums / np.where(np.greater(weights, 0), weights, np.nan))


def deviation(sums: Array, squares: Array, weights: Array) -> Floats:
    """Standard deviations about the means, with n in the denominator."""
    return np.asarray(np.sqrt(np.maximum(ratio(squares, weights) - ratio(sums, weights) ** 2, 0)))


def status_of(counts: Array | float) -> NDArray[np.uint8]:
    """``ok`` where there are samples."""
    return np.where(np.greater(counts, 0), Status.OK, Status.NO_DATA).astype(np.uint8)


@dataclass(frozen=True)
class Weibull:
    """Fits ``(group,)``, with the reason for any NaN."""

    shape: Floats
    scale: Floats
    status: NDArray[np.uint8]


@dataclass(frozen=True)
class Summary:
    """Weighted statistics ``(group, ...)``, which are NaN in a group without samples."""

    count: Floats
    weight: Floats
    mean: Floats
    std: Floats
    lowest: Floats
    highest: Floats
    percentiles: Floats
    weibull: Weibull


class Ranked:
    """The valid samples of a series in ascending classes, which serve any groups."""

    def __init__(self, cells: Cells, values: Array) -> None:
        self._counts, whole = cells.counts, cells.monthly.sum() == len(values)
        kept = values if whole else values[cells.tags < cells.counts.size]
        lowest, highest = (float(kept.min()), float(kept.max())) if len(kept) else (0.0, 0.0)
        self._positive, keys = highest > 0 and lowest >= -0.01 * highest, values
        if self._positive:  # the bits of a float are nearly its logarithm
            keys = values.view(f"i{values.itemsize}")
            if lowest < _LEAST_POSITIVE * highest:
                lowest = np.where(kept < _LEAST_POSITIVE * highest, highest, kept).min()
            ends = np.array([lowest, highest], values.dtype)
            lowest, highest = map(float, ends.view(keys.dtype))
        numbers = classes.classify(keys, lowest, highest)
        dealt = classes.deal(values, cells.tags, numbers, cells.counts.size)
        self.values: Array = dealt[0]
        self.tags: Counts = dealt[1]
        self._ends = dealt[2]

    def summary(
        self,
        *partitions: Groups,
        percentiles: Sequence[float] = (),
        fit: bool = False,
        unite: bool = False,
    ) -> Summary:
        """The statistics of all their groups in turn, with a Weibull by likelihood if ``fit``.

        To ``unite`` is to add one more group: all those of the first partition together.
        """
        count = totals([each.count(self._counts) for each in partitions], unite)
        weight = totals([each.total(self._counts) for each in partitions], unite)
        shares = np.array(sorted({0, 100, *percentiles}), float)
        found, sums = np.full((len(count), len(shares)), np.nan), np.zeros((1, len(count), 3))
        centre = float(self.values[len(self.values) // 2]) if count.any() else 0.0
        if count.any():
            found, sums = self._walk(partitions, weight, shares, unite * partitions[0].size)
        mean = centre + ratio(sums[-1, : len(count), 1], weight)
        std = deviation(sums[-1, : len(count), 1], sums[-1, : len(count), 2], weight)
        lowest, highest, fits = found[:, 0], found[:, -1], np.zeros((2, len(count)))
        if fit and self._positive:
            with np.errstate(all="ignore"):  # Justus's estimate, to start from
                starts = np.fmin(np.fmax((std / mean) ** -1.086, 0.1), 50)
            fits = classes.fit_classes(sums, centre, starts)
        signed = (count > 0) & (not self._positive) & (np.fmin.reduce(lowest) < 0)
        chosen = found[:, np.searchsorted(shares, percentiles)]
        return Summary(
            count,
            weight,
            mean,
            std,
            lowest,
            highest,
            chosen,
            checked(fits[0], fits[1], count, signed),
        )

    def _walk(
        self, partitions: Sequence[Groups], weight: Floats, shares: Floats, united: int
    ) -> tuple[Floats, Floats]:
        shape, first = (*self._counts.shape, len(partitions)), 0
        groups, weights = np.empty(shape, np.int32), np.empty(shape)
        for at, each in enumerate(partitions):
            groups[..., at] = np.where(each.of < 0, len(weight), each.of + first)
            weights[..., at], first = each.weights, first + each.size
        least = 0.5 * weights[weights > 0].min()
        targets = np.full((len(weight) + 1, len(shares) + 1), np.inf)
        reached = np.minimum(_REACHED * np.outer(weight, shares / 100), weight[:, None] - least)
        targets[:-1, :-1] = np.maximum(reached, least)
        by_tag = groups.reshape(-1, len(partitions)), weights.reshape(-1, len(partitions))
        found, sums = classes.walk(self.values, self.tags, self._ends, *by_tag, targets, united)
        return found[:-1, :-1], sums


def totals(sums: Sequence[Floats], unite: bool) -> Floats:
    """Sums over the groups of some partitions, in the order of `Ranked.summary`."""
    return np.concatenate([*sums, [sums[0].sum()] * unite])


def checked(shape: Floats, scale: Floats, count: Floats, signed: Array | bool = False) -> Weibull:
    """Fits with their status. A shape of zero says that the values were too much alike."""
    status = np.full(len(count), Status.OK, np.uint8)
    status[np.isnan(shape)] = Status.NOT_CONVERGED
    status[shape == 0] = Status.TOO_FEW_EVENTS
    status[signed] = Status.OUT_OF_RANGE
    status[count < FEWEST_FITTED] = Status.TOO_FEW_EVENTS
    status[count == 0] = Status.NO_DATA
    kept = np.where(status == Status.OK, 1, math.nan)
    return Weibull(shape * kept, scale * kept, status)


def circular(east: Array, north: Array, weights: Array) -> tuple[Floats, Floats]:
    """The mean and the standard deviation of directions, from the sums of their unit vectors."""
    length = np.clip(ratio(np.hypot(east, north), weights), 1e-12, 1)
    mean = np.degrees(np.arctan2(east, north)).round(4) % 360  # so that north is never 360
    return np.where(np.isnan(length), np.nan, mean), np.degrees(np.sqrt(2 * np.log(1 / length)))
