"""Exact weighted percentiles, moments and Weibull fits of groups of cells."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metocean_dist.core.layout import Array
from metocean_dist.kernels import classes
from metocean_dist.kernels.compiler import Counts, Floats
from metocean_dist.methods.cells import Cells, Groups
from metocean_dist.methods.moments import deviation, ratio
from metocean_dist.methods.weibull import Weibull, checked

GROUP_BYTES = 16_000
"""The memory that `Ranked.summary` takes for each group, without a fit."""

_LEAST_POSITIVE = 1e-7  # of the maximum: for a Weibull fit, less is a calm

_SOME = 500  # samples, whose median keeps the sums of squares small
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
    """The valid samples of a series with the class of each, which serve any groups."""

    def __init__(self, cells: Cells, values: Array) -> None:
        self._counts, whole = cells.counts, cells.monthly.sum() == len(values)
        kept = values if whole else values[cells.tags < cells.counts.size]
        lowest, highest = (float(kept.min()), float(kept.max())) if len(kept) else (0.0, 0.0)
        some = np.sort(kept[:: len(kept) // _SOME + 1])
        self._centre = float(some[len(some) // 2]) if len(some) else 0.0
        self._positive, keys = highest > 0 and lowest >= -0.01 * highest, values
        if self._positive:  # the bits of a float are nearly its logarithm
            keys = values.view(f"i{values.itemsize}")
            if lowest < _LEAST_POSITIVE * highest:
                lowest = np.where(kept < _LEAST_POSITIVE * highest, highest, kept).min()
            ends = np.array([lowest, highest], values.dtype)
            lowest, highest = map(float, ends.view(keys.dtype))
        self._samples = values, classes.classify(keys, lowest, highest), cells.tags

    def summary(
        self,
        *partitions: Groups,
        percentiles: Sequence[float] = (),
        fit: bool = False,
        unite: bool = False,
    ) -> Summary:
        """The statistics of all their groups in turn, with a Weibull by likelihood if ``fit``.

        To ``unite`` is to add one more group: all those of the first partition together. Without
        ``percentiles``, the lowest and the highest value of a magnitude are not sought either.
        """
        count = totals([each.count(self._counts) for each in partitions], unite)
        weight = totals([each.total(self._counts) for each in partitions], unite)
        shares = np.array(sorted({0, 100, *percentiles}), float)
        tagged = [self._by_tag(each) for each in partitions]
        parts = [
            classes.add_up_classes(*self._samples, *by_tag, each.size, self._centre)
            for by_tag, each in zip(tagged, partitions, strict=True)
        ]
        if unite:
            groups, weights = tagged[0]
            tagged.append(((groups == partitions[0].size).astype(np.int32), weights))
            parts.append(parts[0].sum(axis=0, keepdims=True))
        found = np.full((len(count), len(shares)), np.nan)
        if count.any() and (len(percentiles) or not self._positive):
            found = self._values_at(shares, tagged, parts, weight)
        _, plain, squares = np.concatenate([np.einsum("gcp->gp", part) for part in parts]).T
        mean, std = self._centre + ratio(plain, weight), deviation(plain, squares, weight)
        lowest, highest, fits = found[:, 0], found[:, -1], np.zeros((2, len(count)))
        if fit and self._positive:
            with np.errstate(all="ignore"):  # Justus's estimate, to start from
                starts = np.fmin(np.fmax((std / mean) ** -1.086, 0.1), 50)
            fits = classes.fit_classes(np.concatenate(parts), self._centre, starts)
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

    def _by_tag(self, groups: Groups) -> tuple[Counts, Floats]:
        """The group and the weight of each cell, and then of the samples that are not valid."""
        shape = self._counts.shape
        places = np.append(groups.places(shape), np.int32(groups.size))
        return places, np.append(np.broadcast_to(groups.weights, shape), 0.0)

    def _values_at(
        self,
        shares: Floats,
        tagged: Sequence[tuple[Counts, Floats]],
        parts: Sequence[Floats],
        weight: Floats,
    ) -> Floats:
        least = 0.5 * min(own[own > 0].min(initial=np.inf) for _, own in tagged)
        reached = np.minimum(_REACHED * np.outer(weight, shares / 100), weight[:, None] - least)
        targets = np.split(np.maximum(reached, least), np.cumsum([len(p) for p in parts])[:-1])
        each = zip(tagged, parts, targets, strict=True)
        return np.concatenate(
            [classes.values_reaching(*self._samples, *by_tag, *own) for by_tag, *own in each]
        )


def totals(sums: Sequence[Floats], unite: bool) -> Floats:
    """Sums over the groups of some partitions, in the order of `Ranked.summary`."""
    return np.concatenate([*sums, [sums[0].sum()] * unite])
