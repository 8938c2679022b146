"""Exact weighted percentiles, moments and Weibull fits of groups of cells."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metocean_dist.analyses.shared.cells import Cells, Groups
from metocean_dist.analyses.shared.moments import deviation, ratio
from metocean_dist.analyses.shared.weibull import Weibull, checked
from metocean_dist.core.layout import Array
from metocean_dist.kernels import classes
from metocean_dist.kernels.compiler import Counts, Floats

_LEAST_POSITIVE = 1e-7  # of the maximum: for a Weibull fit, less is a calm

_REACHED = 1 - 1e-10  # sums of weights are rounded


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
