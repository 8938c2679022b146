"""Weighted means, exact weighted percentiles and Weibull fits, for many groups of samples."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Array
from metocean_dist.kernels import classes
from metocean_dist.kernels.compiler import Counts, Floats
from metocean_dist.methods.cells import Cells, Groups
from metocean_dist.methods.moments import deviation, ratio

GROUP_BYTES = 16_000
"""The memory that `ClassifiedSamples.summary` takes for each group, without a Weibull fit."""

FEWEST_FITTED = 10
"""The smallest number of samples to which a distribution or a curve is fitted."""

_LEAST_POSITIVE = 1e-7  # a Weibull fit takes values below this share of the maximum for calms
_MEDIAN_SAMPLES = 500  # their median is subtracted from all values, to keep sums of squares small
_ROUNDING = 1 - 1e-10  # a rounded sum of weights may fall just short of a percentile


@dataclass(frozen=True)
class Weibull:
    """Two-parameter Weibull fits ``(group,)``. The status gives the reason for any NaN."""

    shape: Floats
    scale: Floats
    status: NDArray[np.uint8]


def weibull_with_status(
    shape: Floats, scale: Floats, count: Floats, has_negatives: Array | bool = False
) -> Weibull:
    """Give each group's fit a status, and set the parameters of unusable fits to NaN.

    ``count`` is the number of samples in each group. A shape of zero on input means that the
    group's values were too nearly equal to fit, and NaN that the fit did not converge.
    """
    status = np.full(len(count), Status.OK, np.uint8)
    status[np.isnan(shape)] = Status.NOT_CONVERGED
    status[shape == 0] = Status.TOO_FEW_EVENTS
    status[has_negatives] = Status.OUT_OF_RANGE
    status[count < FEWEST_FITTED] = Status.TOO_FEW_EVENTS
    status[count == 0] = Status.NO_DATA
    kept = np.where(status == Status.OK, 1, math.nan)
    return Weibull(shape * kept, scale * kept, status)


@dataclass(frozen=True)
class Summary:
    """Weighted statistics ``(group, ...)``. They are NaN for a group without samples.

    ``count`` is the number of a group's samples, and ``weight`` is the sum of their weights.
    """

    count: Floats
    weight: Floats
    mean: Floats
    std: Floats
    lowest: Floats
    highest: Floats
    percentiles: Floats
    weibull: Weibull


class ClassifiedSamples:
    """The valid samples of a series, each assigned to one of 512 narrow classes of its value.

    The classes give exact percentiles of any grouping of the cells, without sorting the series.
    """

    def __init__(self, cells: Cells, values: Array) -> None:
        self._counts, all_valid = cells.counts, cells.monthly.sum() == len(values)
        kept = values if all_valid else values[cells.tags < cells.counts.size]
        lowest, highest = (float(kept.min()), float(kept.max())) if len(kept) else (0.0, 0.0)
        some = np.sort(kept[:: len(kept) // _MEDIAN_SAMPLES + 1])
        self._centre = float(some[len(some) // 2]) if len(some) else 0.0
        self._positive, keys = highest > 0 and lowest >= -0.01 * highest, values
        if self._positive:
            # A Weibull fit needs classes that are even in the logarithm. The bits of a float,
            # read as an integer, are nearly its logarithm and cost nothing.
            keys = values.view(f"i{values.itemsize}")
            if lowest < _LEAST_POSITIVE * highest:
                lowest = np.where(kept < _LEAST_POSITIVE * highest, highest, kept).min()
            ends = np.array([lowest, highest], values.dtype)
            lowest, highest = map(float, ends.view(keys.dtype))
        self._samples = values, classes.classify(keys, lowest, highest), cells.tags

    def summary(
        self,
        *groupings: Groups,
        percentiles: Sequence[float] = (),
        fit: bool = False,
        add_union: bool = False,
    ) -> Summary:
        """Compute the statistics of every group, for one grouping after another.

        Args:
            groupings: Ways to group the cells, such as by month and by sector.
            percentiles: The percentiles, from 0 to 100. Without any, the lowest and the highest
                value of a variable that is never negative are skipped too, and are NaN.
            fit: Whether to fit a Weibull distribution by maximum likelihood.
            add_union: Whether to append one more group, which unites those of the first grouping.
        """
        count = join_totals([each.count(self._counts) for each in groupings], add_union)
        weight = join_totals([each.total(self._counts) for each in groupings], add_union)
        shares = np.array(sorted({0, 100, *percentiles}), float)
        tagged = [self._by_tag(each) for each in groupings]
        class_sums = [
            classes.add_up_classes(*self._samples, *by_tag, each.size, self._centre)
            for by_tag, each in zip(tagged, groupings, strict=True)
        ]
        if add_union:
            groups, weights = tagged[0]
            tagged.append(((groups == groupings[0].size).astype(np.int32), weights))
            class_sums.append(class_sums[0].sum(axis=0, keepdims=True))
        found = np.full((len(count), len(shares)), np.nan)
        if count.any() and (len(percentiles) or not self._positive):
            found = self._percentiles(shares, tagged, class_sums, weight)
        _, sums, squares = np.concatenate([np.einsum("gcp->gp", each) for each in class_sums]).T
        mean, std = self._centre + ratio(sums, weight), deviation(sums, squares, weight)
        lowest, highest, fits = found[:, 0], found[:, -1], np.zeros((2, len(count)))
        if fit and self._positive:
            with np.errstate(all="ignore"):  # start from Justus's estimate of the shape
                starts = np.fmin(np.fmax((std / mean) ** -1.086, 0.1), 50)
            fits = classes.fit_classes(np.concatenate(class_sums), self._centre, starts)
        has_negatives = (count > 0) & (not self._positive) & (np.fmin.reduce(lowest) < 0)
        weibull = weibull_with_status(fits[0], fits[1], count, has_negatives)
        chosen = found[:, np.searchsorted(shares, percentiles)]
        return Summary(count, weight, mean, std, lowest, highest, chosen, weibull)

    def _by_tag(self, groups: Groups) -> tuple[Counts, Floats]:
        """List the group and the weight of each cell. A last entry is for the invalid samples."""
        shape = self._counts.shape
        group_of_tag = np.append(groups.of_cells(shape), np.int32(groups.size))
        return group_of_tag, np.append(np.broadcast_to(groups.weights, shape), 0.0)

    def _percentiles(
        self,
        shares: Floats,
        tagged: Sequence[tuple[Counts, Floats]],
        class_sums: Sequence[Floats],
        weight: Floats,
    ) -> Floats:
        """Find the values ``(group, share)`` at these shares of each group's weight, in %."""
        # Half of the smallest weight keeps 0% on the first sample, and 100% on the last.
        least = 0.5 * min(own[own > 0].min(initial=np.inf) for _, own in tagged)
        reached = np.minimum(_ROUNDING * np.outer(weight, shares / 100), weight[:, None] - least)
        ends = np.cumsum([len(sums) for sums in class_sums])
        each = zip(tagged, class_sums, np.split(np.maximum(reached, least), ends[:-1]), strict=True)
        return np.concatenate(
            [classes.values_reaching(*self._samples, *by_tag, *own) for by_tag, *own in each]
        )


def join_totals(totals: Sequence[Floats], add_union: bool) -> Floats:
    """Join the totals of several groupings, in the order of `ClassifiedSamples.summary`."""
    union = [totals[0].sum()] if add_union else []
    return np.concatenate([*totals, union])
