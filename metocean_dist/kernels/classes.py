"""Exact weighted percentiles, moments and Weibull fits of many groups, without a sort.

A first pass adds up the samples in 512 narrow classes of their value. That shows in which class
each group reaches each percentile, and a second pass searches only the samples of those classes.

Each sample has a tag, which is the index of its cell, such as a month and a sector. The arrays
``groups`` and ``weights`` give the group and the weight of each tag.
"""

import numpy as np
from numpy.typing import NDArray

from metocean_dist.kernels.compiler import Counts, Floats, borrowing_kernel, kernel, unsigned
from metocean_dist.kernels.tables import Values, count_up
from metocean_dist.kernels.weibull import fit_likelihood_from

_CLASSES = 512
_Classes = NDArray[np.int16]


@kernel
def classify(keys: Values, lowest: float, highest: float) -> _Classes:
    """Assign keys to classes of equal width, from 1. NaN and keys below ``lowest`` get class 0."""
    classes, scale = np.empty(len(keys), np.int16), (_CLASSES - 1) / max(highest - lowest, 1e-300)
    for index in range(len(keys)):
        place = min((keys[index] - lowest) * scale + 1, _CLASSES)
        classes[index] = np.int32(place if place >= 0 and keys[index] >= lowest else 0.0)
    return classes


@kernel
def add_up_classes(
    values: Values,
    classes: _Classes,
    tags: Counts,
    groups: Counts,
    weights: Floats,
    size: int,
    centre: float,
) -> Floats:
    """Add up w, w x and w x^2 by ``(group, class)``, with w the weight and x = value - centre.

    There are ``size`` groups. Samples in no group have the group ``size``, and are left out.
    """
    sums = np.zeros((size + 1, _CLASSES + 1, 3))
    flat = sums.reshape(-1)
    for index in range(len(values)):
        tag, excess = unsigned(tags[index]), values[index] - centre
        at, weight = 3 * (groups[tag] * (_CLASSES + 1) + classes[index]), weights[tag]
        flat[unsigned(at)] += weight
        flat[unsigned(at + 1)] += weight * excess
        flat[unsigned(at + 2)] += weight * excess * excess
    return sums[:size]


@kernel
def values_reaching(
    values: Values,
    classes: _Classes,
    tags: Counts,
    groups: Counts,
    weights: Floats,
    sums: Floats,
    targets: Floats,
) -> Floats:
    """Find the values ``(group, target)`` at which each group's cumulative weight reaches targets.

    Each group's targets must ascend. ``sums`` come from `add_up_classes`. A target that is never
    reached gives NaN.
    """
    buckets, bucket_of, wanted = _find_buckets(sums, targets)
    members, member_buckets = np.empty(len(values), np.int32), np.empty(len(values), np.int32)
    count = 0
    for index in range(len(values)):
        bucket = buckets[unsigned(groups[unsigned(tags[index])] * (_CLASSES + 1) + classes[index])]
        if bucket:
            members[unsigned(count)], member_buckets[unsigned(count)] = index, bucket
            count += 1
    sizes = count_up(member_buckets[:count], targets.size + 1)
    ends, by_bucket = np.cumsum(sizes) - sizes, np.empty((2, count))
    for member in range(count):
        index, bucket = members[member], member_buckets[member]
        by_bucket[0, ends[bucket]] = values[index]
        by_bucket[1, ends[bucket]] = weights[tags[index]]
        ends[bucket] += 1
    found = np.full(targets.shape, np.nan)
    for group in range(len(targets)):
        for at in range(targets.shape[1]):
            bucket = bucket_of[group, at]
            if bucket:
                own = slice(ends[bucket - 1], ends[bucket])
                found[group, at] = _select(by_bucket[0, own], by_bucket[1, own], wanted[group, at])
    return found


@kernel
def _find_buckets(sums: Floats, targets: Floats) -> tuple[Counts, Counts, Floats]:
    """Find the class in which each group reaches each target, and number those buckets from 1.

    Returns the bucket of each group and class, or 0 for none; the bucket of each target; and the
    weight that each target still needs at the start of its bucket.
    """
    buckets, count = np.zeros((len(sums) + 1, _CLASSES + 1), np.int32), 0
    bucket_of, wanted = np.zeros(targets.shape, np.int32), np.zeros(targets.shape)
    for group in range(len(sums)):
        before, at = 0.0, 0
        for number in range(_CLASSES + 1):
            after = before + sums[group, number, 0]
            while at < targets.shape[1] and after >= targets[group, at]:
                count += buckets[group, number] == 0
                buckets[group, number] = bucket_of[group, at] = count
                wanted[group, at] = targets[group, at] - before
                at += 1
            before = after
    return buckets.reshape(-1), bucket_of, wanted


@borrowing_kernel
def _select(values: Floats, weights: Floats, wanted: float) -> float:
    """Find the smallest value with the ``wanted`` weight at or below it, by a quickselect.

    If the total weight is less, give the largest value. Both arrays are reordered in place.
    """
    low, high = 0, len(values)
    while True:
        pivot, less, more, at = values[(low + high) // 2], low, high, low
        below = equal = 0.0
        while at < more:
            value, weight, to = values[at], weights[at], at
            if value < pivot:
                to, less, below = less, less + 1, below + weight
            elif value > pivot:
                to = more = more - 1
            else:
                equal += weight
            values[at], weights[at] = values[to], weights[to]
            values[to], weights[to] = value, weight
            at += value <= pivot
        if wanted <= below and less > low:
            high = less
        elif wanted > below + equal and more < high:
            low, wanted = more, wanted - below - equal
        else:
            return float(pivot)


@kernel
def fit_classes(sums: Floats, centre: float, starts: Floats) -> Floats:
    """Fit a Weibull shape and scale ``(2, group)`` to the sums of `add_up_classes`.

    Each class counts at its mean, and class 0 is left out. ``starts`` are first guesses of the
    shapes. A group with under three classes gets a shape and a scale of zero.
    """
    fits = np.zeros((2, len(starts)))
    means, weights, censored = np.empty(_CLASSES), np.empty(_CLASSES), np.zeros(_CLASSES)
    for group in range(len(starts)):
        count = 0
        for at in range(1, _CLASSES + 1):
            weight = sums[group, at, 0]
            if weight > 0:
                mean = centre + sums[group, at, 1] / weight
                means[count], weights[count] = max(mean, 1e-7 * centre), weight
                count += 1
        if count > 2:
            fits[0, group], fits[1, group] = fit_likelihood_from(
                means[:count], weights[:count], censored[:count], starts[group]
            )
    return fits
