"""Exact weighted percentiles, moments and Weibull fits of many groups, without a full sort.

The samples are dealt into narrow classes of their value. Only within a class in which a group
reaches a percentile are its samples put in order.
"""

import numpy as np

from metocean_dist.kernels.compiler import Counts, Floats, Ints, kernel, unsigned
from metocean_dist.kernels.tables import Values
from metocean_dist.kernels.weibull import fit_likelihood_from

CLASSES = 512


@kernel
def deal(
    values: Values, tags: Counts, classes: Counts, outside: int
) -> tuple[Values, Counts, Ints]:
    """The values and tags class by class, but for those tagged ``outside``; and where each ends."""
    ends = np.zeros(CLASSES + 2, np.int64)
    for index in range(len(tags)):
        classes[index] = classes[index] if tags[index] != outside else CLASSES + 1
    for own in classes:
        ends[unsigned(own)] += 1
    ends = np.cumsum(ends) - ends
    dealt, theirs = np.empty_like(values), np.empty_like(tags)
    for index in range(len(tags)):
        own = unsigned(classes[index])
        place = unsigned(ends[own])
        dealt[place], theirs[place] = values[index], tags[index]
        ends[own] += 1
    return dealt[: ends[CLASSES]], theirs[: ends[CLASSES]], ends[:-1]


@kernel
def classify(keys: Values, lowest: float, highest: float) -> Counts:
    """Even classes from 1 to `CLASSES`, and class 0 for what lies below ``lowest``."""
    classes, scale = np.empty(len(keys), np.int32), (CLASSES - 1) / max(highest - lowest, 1e-300)
    for index in range(len(keys)):
        place = min((keys[index] - lowest) * scale + 1, CLASSES)
        classes[index] = np.int32(place if keys[index] >= lowest else 0.0)
    return classes


@kernel
def walk(
    values: Values,
    tags: Counts,
    ends: Ints,
    groups: Counts,
    weights: Floats,
    targets: Floats,
    united: int,
) -> tuple[Floats, Floats]:
    """Go once through dealt values. Each tag has a group and a weight in each of some partitions.

    The last group is for the tags that are in none. If ``united`` is above zero, the one before it
    is the union of so many groups at the start, and costs no pass of its own.

    Returns the values ``(group, target)`` at which a group's weight reaches its ascending
    ``targets``, whose last is infinite; and after each class, the sums ``(class, group, 3)`` of the
    weights times the powers 0 to 2 of the values less the middle one.
    """
    found, sums = np.full(targets.shape, np.nan), np.zeros((len(ends), len(targets), 3))
    running, reached = np.zeros((len(targets), 3)), np.zeros(len(targets), np.int64)
    centre, start, spare = np.float64(values[len(values) // 2]), 0, np.empty((2, len(values)))
    union = len(targets) - 2
    for number, end in enumerate(ends):
        for index in range(start, end):
            tag, excess = unsigned(tags[unsigned(index)]), values[unsigned(index)] - centre
            for partition in range(groups.shape[1]):
                group, weight = unsigned(groups[tag, partition]), weights[tag, partition]
                running[group, 0] += weight
                running[group, 1] += weight * excess
                running[group, 2] += weight * excess * excess
        for power in range(3 if united else 0):
            running[union, power] = running[:united, power].sum()
        for each in range(len(targets)):
            for power in range(3):
                sums[number, each, power] = running[each, power]
            if running[each, 0] < targets[each, reached[each]]:
                continue
            own = (0, united) if united and each == union else (each, each + 1)
            count = _members(values[start:end], tags[start:end], groups, weights, own, spare)
            before = sums[number - 1, each, 0] if number else 0.0
            while running[each, 0] >= targets[each, reached[each]]:
                wanted = targets[each, reached[each]] - before
                found[each, reached[each]] = _select(spare[0, :count], spare[1, :count], wanted)
                reached[each] += 1
        start = end
    return found, sums


@kernel
def _members(
    values: Values, tags: Counts, groups: Counts, weights: Floats, own: tuple[int, int], out: Floats
) -> int:
    """Put the values and weights of a range of groups into ``out``, and count them."""
    count = 0
    for index in range(len(values)):
        for partition in range(groups.shape[1]):
            if own[0] <= groups[unsigned(tags[index]), partition] < own[1]:
                out[0, count], out[1, count] = values[index], weights[tags[index], partition]
                count += 1
    return count


@kernel
def _select(values: Floats, weights: Floats, wanted: float) -> float:
    """The smallest value with this much weight at or below it, or else the largest."""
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
    """Weibull shapes and scales ``(2, group)`` from the sums of `walk`, without class 0.

    Each class counts at its mean. A group with under three classes has shape and scale zero.
    """
    fits = np.zeros((2, len(starts)))
    means, weights, uncut = np.empty(len(sums)), np.empty(len(sums)), np.zeros(len(sums))
    for group in range(len(starts)):
        count = 0
        for at in range(1, len(sums)):
            weight = sums[at, group, 0] - sums[at - 1, group, 0]
            if weight > 0:
                mean = centre + (sums[at, group, 1] - sums[at - 1, group, 1]) / weight
                means[count], weights[count] = max(mean, 1e-7 * centre), weight
                count += 1
        if count > 2:
            fits[0, group], fits[1, group] = fit_likelihood_from(
                means[:count], weights[:count], uncut[:count], starts[group]
            )
    return fits
