"""Sorting samples into cells, and weighted statistics of groups of cells."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metocean_dist.kernels.compiler import Counts, Floats, Ints, kernel, unsigned
from metocean_dist.kernels.weibull import fit_likelihood_from

Values = NDArray[Any]

_DIGITS = 2**11


@kernel
def find_bins(values: Values, edges: Floats) -> Counts:
    """How many of the ascending edges lie at or below each value; -1 unless it is finite."""
    bins, count = np.empty(len(values), np.int32), len(edges)
    scale = (count - 1) / (edges[-1] - edges[0]) if count > 1 else 0.0
    for index in range(len(values)):  # a guess, which is right for even bins
        guess = min(max((values[index] - edges[0]) * scale + 1, 0), count)
        bins[index] = np.int32(guess if abs(values[index]) < math.inf else -1.0)
    bounds = np.concatenate((np.array([-math.inf]), edges, np.array([math.inf])))
    for index in range(len(values)):
        value, at = values[index], bins[index]
        if at >= 0 and not (bounds[unsigned(at)] <= value < bounds[unsigned(at + 1)]):
            bins[index] = np.searchsorted(edges, value, "right")
    return bins


@kernel
def find_sectors(directions: Values, sectors: int, shift: float) -> NDArray[np.int8]:
    """The whole number of sectors in each direction plus ``shift`` of one; -1 if there is none."""
    found, scale = np.empty(len(directions), np.int8), sectors / 360
    for index in range(len(directions)):
        position = directions[index] * scale
        whole = np.floor(position + shift)
        sector = whole - sectors * np.floor((whole + 0.5) / sectors)
        found[index] = np.int8(sector if abs(position) < 2**30 else -1.0)
    return found


@kernel
def tag_cells(
    months: Counts, labels: Counts, valid: NDArray[np.bool_], shape: tuple[int, int]
) -> tuple[Counts, Ints]:
    """Each sample's place in cells ``(month, label)``, and the count of each place.

    A sample that is not valid has one further place.
    """
    tags, outside = np.empty(len(months), np.int32), shape[0] * shape[1]
    for index in range(len(months)):
        tags[index] = months[index] * shape[1] + labels[index] if valid[index] else outside
    counts = np.zeros((_lanes(outside), outside + 1), np.int32)
    for index in range(len(tags)):
        counts[unsigned(index & (len(counts) - 1)), unsigned(tags[index])] += 1
    total = np.zeros(outside + 1, np.int64)
    for lane in counts:
        total += lane
    return tags, total


@kernel
def add_up(tags: Counts, values: Values, size: int) -> Floats:
    """The sum of the values with each tag."""
    sums = np.zeros((_lanes(size), size))
    for index in range(len(tags)):
        sums[unsigned(index & (len(sums) - 1)), unsigned(tags[index])] += values[index]
    for lane in sums[1:]:
        sums[0] += lane
    return np.asarray(sums[0])


@kernel
def _lanes(size: int) -> int:
    """Neighbours mostly share a tag. With a sum each, they need not wait for each other."""
    return 4 if size < 2**14 else 1


@kernel
def label_sectors(sectors: NDArray[np.int8], count: int, magnitudes: Values) -> Counts:
    """The sectors, with ``count`` where the magnitude is zero, and one more for no sector."""
    labels = np.empty(len(sectors), np.int32)
    for index in range(len(sectors)):
        labels[index] = sectors[index] if sectors[index] >= 0 else count + 1
    for index in range(len(magnitudes)):
        labels[index] = count if magnitudes[index] <= 0 else labels[index]
    return labels


@kernel
def sort_tagged(
    bits: NDArray[np.int32], tags: Counts, outside: int
) -> tuple[NDArray[np.int32], Counts]:
    """The bits of single-precision values in ascending order, with their tags but ``outside``.

    It is a stable radix sort, which takes a quarter of the time of NumPy's sort of such pairs.
    """
    keys, count = np.empty(len(bits), np.uint64), 0
    starts = np.zeros((3, _DIGITS), np.uint32)
    for index in range(len(bits)):
        if tags[index] != outside:
            rank = np.uint64(np.uint32(bits[index] ^ ((bits[index] >> 31) | -(2**31))))
            key = keys[unsigned(count)] = (rank << np.uint64(32)) | np.uint64(tags[index])
            count += 1
            for place in range(3):
                starts[place, _digit(key, place)] += 1
    spare = np.empty(count, np.uint64)
    for place in range(3):
        ahead = (np.cumsum(starts[place]) - starts[place]).astype(np.uint32)
        for key in keys[:count]:
            digit = _digit(key, place)
            spare[ahead[digit]] = key
            ahead[digit] += 1
        keys, spare = spare, keys
    ordered, theirs = np.empty(count, np.int32), np.empty(count, np.int32)
    for index in range(count):
        signed = np.int32(keys[index] >> np.uint64(32))
        ordered[index] = signed ^ ((~signed >> 31) | -(2**31))
        theirs[index] = np.int32(keys[index])
    return ordered, theirs


@kernel
def _digit(key: np.uint64, place: int) -> np.uint64:
    return (key >> np.uint64(32 + 11 * place)) & np.uint64(_DIGITS - 1)


@kernel
def walk(
    values: Values, tags: Counts, groups: Counts, weights: Floats, targets: Floats, stops: Ints
) -> tuple[Floats, Floats]:
    """Go once through ascending values, of which each tag has a group and a weight.

    Returns the values ``(group, target)`` at which a group's weight reaches its ascending
    ``targets``, whose last is infinite; and before each stop, the sums ``(stop, group, 3)`` of the
    weights times the powers 0 to 2 of the values less their median.
    """
    found, sums = np.full(targets.shape, np.nan), np.empty((len(stops), len(targets), 3))
    running, reached = np.zeros((len(targets), 4)), np.zeros(len(targets), np.int64)
    running[:, 3] = targets[:, 0]
    centre, start = np.float64(values[len(values) // 2]), 0
    for number, stop in enumerate(stops):
        for index in range(start, stop):
            tag, value = unsigned(tags[unsigned(index)]), values[unsigned(index)]
            group, weight, excess = unsigned(groups[tag]), weights[tag], value - centre
            total = running[group, 0] + weight
            running[group, 0] = total
            running[group, 1] += weight * excess
            running[group, 2] += weight * excess * excess
            while total >= running[group, 3]:
                found[group, reached[group]] = value
                reached[group] += 1
                running[group, 3] = targets[group, reached[group]]
        for each in range(len(targets)):
            for power in range(3):
                sums[number, each, power] = running[each, power]
        start = stop
    return found, sums


@kernel
def fit_classes(sums: Floats, centre: float, starts: Floats) -> Floats:
    """Weibull shapes and scales ``(2, group)`` from the sums of `walk` at the edges of classes.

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
