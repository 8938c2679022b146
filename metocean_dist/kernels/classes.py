"""Exact weighted percentiles, moments and Weibull fits of many groups, without a sort.

The samples are added up in narrow classes of their value. Only those of a class in which a group
reaches a percentile are looked at again. Each sample has a tag, and each tag a group and a weight.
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
    """Even classes from 1 up, and class 0 for NaN and for what lies below ``lowest``."""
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
    """Sums ``(group, class, 3)`` of the weights times the powers 0 to 2 of value - centre.

    The group ``size`` is for the samples that are in none, and is left out.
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
    """The values ``(group, target)`` at which each group's weight reaches its ascending targets.

    ``sums`` are those of `add_up_classes`. A target that is never reached gives NaN.
    """
    lots, lot_of, wanted = _find_lots(sums, targets)
    members, theirs, count = np.empty(len(values), np.int32), np.empty(len(values), np.int32), 0
    for index in range(len(values)):
        lot = lots[unsigned(groups[unsigned(tags[index])] * (_CLASSES + 1) + classes[index])]
        if lot:
            members[unsigned(count)], theirs[unsigned(count)] = index, lot
            count += 1
    sizes = count_up(theirs[:count], targets.size + 1)
    ends, dealt = np.cumsum(sizes) - sizes, np.empty((2, count))
    for member in range(count):
        index, lot = members[member], theirs[member]
        dealt[0, ends[lot]], dealt[1, ends[lot]] = values[index], weights[tags[index]]
        ends[lot] += 1
    found = np.full(targets.shape, np.nan)
    for group in range(len(targets)):
        for at in range(targets.shape[1]):
            lot = lot_of[group, at]
            if lot:
                own = slice(ends[lot - 1], ends[lot])
                found[group, at] = _select(dealt[0, own], dealt[1, own], wanted[group, at])
    return found


@kernel
def _find_lots(sums: Floats, targets: Floats) -> tuple[Counts, Counts, Floats]:
    """Number from 1 the lots: the classes of a group in which it reaches a target.

    Returns the lot or 0 of each group and class; and of each target, its lot and its weight there.
    """
    lots, count = np.zeros((len(sums) + 1, _CLASSES + 1), np.int32), 0
    lot_of, wanted = np.zeros(targets.shape, np.int32), np.zeros(targets.shape)
    for group in range(len(sums)):
        before, at = 0.0, 0
        for number in range(_CLASSES + 1):
            after = before + sums[group, number, 0]
            while at < targets.shape[1] and after >= targets[group, at]:
                count += lots[group, number] == 0
                lots[group, number] = lot_of[group, at] = count
                wanted[group, at] = targets[group, at] - before
                at += 1
            before = after
    return lots.reshape(-1), lot_of, wanted


@borrowing_kernel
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
    """Weibull shapes and scales ``(2, group)`` from the sums of `add_up_classes`, without class 0.

    Each class counts at its mean. A group with under three classes has shape and scale zero.
    """
    fits = np.zeros((2, len(starts)))
    means, weights, uncut = np.empty(_CLASSES), np.empty(_CLASSES), np.zeros(_CLASSES)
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
                means[:count], weights[:count], uncut[:count], starts[group]
            )
    return fits
