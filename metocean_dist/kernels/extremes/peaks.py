"""Independent peaks of a series, in which NaN is missing and minus infinity is calm.

Both rules look only at what lies above a floor. What they find there does not depend on it.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metocean_dist.kernels.compiler import Floats, Ints, kernel, unsigned
from metocean_dist.kernels.constants import TOLERANCE

Labels = NDArray[np.int8]
"""The subset of each sample, such as its sector or month, or -1 for none."""

_BINS = 512


@kernel
def calm_long_gaps(values: NDArray[Any], length: int) -> int:
    """Make the gaps of at least this length calm, in place. Counts the samples of the others."""
    run = short = 0
    for index in range(len(values) + 1):
        if index < len(values) and math.isnan(values[index]):
            run += 1
        elif run:
            if run >= length:
                values[index - run : index] = -math.inf
            else:
                short += run
            run = 0
    return short


@kernel
def calm_outside(values: NDArray[Any], inside: NDArray[np.bool_]) -> NDArray[Any]:
    """Copy a series, and make the valid samples that are not ``inside`` count as calm."""
    found = np.empty_like(values)
    for index in range(len(values)):
        value = values[index]
        found[index] = value if inside[index] | math.isnan(value) else np.float32(-math.inf)
    return found


@kernel
def local_maxima(values: NDArray[Any], above: Ints) -> Ints:
    """Those of the samples ``above`` a floor that begin a summit. A missing neighbour is lower."""
    found, count = np.empty(len(above), np.int64), 0
    for sample in above:
        value, after = values[sample], sample + 1
        if sample and values[sample - 1] >= value:
            continue
        while after < len(values) and values[after] == value:
            after += 1
        if after == len(values) or not values[after] > value:
            found[count] = sample
            count += 1
    return found[:count]


@kernel
def subset_floors(values: NDArray[Any], labels: Labels, ranks: Ints) -> Floats:
    """Find, for each subset, a floor with roughly ``ranks`` of its values above it, or more.

    The floor is minus infinity where the subset has too few values.
    """
    low, high = math.inf, -math.inf
    for value in values:
        if math.isfinite(value):
            low, high = min(low, value), max(high, value)
    floors, width = np.full(len(ranks), -math.inf), (high - low) / (_BINS - 1)
    if not 0 < width < math.inf:
        return floors
    counts = np.zeros((len(ranks), _BINS), np.int32)
    for index in range(len(values)):
        if labels[index] >= 0 and math.isfinite(values[index]):
            counts[labels[index], int((values[index] - low) / width)] += 1
    for subset in range(len(ranks)):
        above = 0
        for place in range(_BINS - 1, 0, -1):
            above += counts[subset, place]
            if above > ranks[subset]:
                floors[subset] = low + place * width
                break
    return floors


@kernel
def subset_maxima(values: NDArray[Any], labels: Labels, floors: Floats) -> Ints:
    """Find the `local_maxima` of all subsets in one pass, each above its own floor.

    For each subset, the samples with another label are calm. The label -1 belongs to none.
    """
    limits = np.full(256, math.inf)
    limits[: len(floors)] = floors
    found, count, last = np.empty(len(values), np.int64), 0, len(values) - 1
    for sample in range(len(values)):  # without a branch, which noisy series would mispredict
        value, label = values[unsigned(sample)], labels[unsigned(sample)]
        before, after = unsigned(max(sample - 1, 0)), unsigned(min(sample + 1, last))
        lower = (sample > 0) & (labels[before] == label) & (values[before] >= value)
        lower |= (labels[after] == label) & (values[after] > value)
        found[unsigned(count)] = sample
        count += (value > limits[np.uint8(label)]) & ~lower
    kept = 0
    for sample in found[:count]:  # a plateau is a summit unless the series rises after it
        value, label, end = values[sample], labels[sample], sample + 1
        while end <= last and labels[end] == label and values[end] == value:
            end += 1
        if end > last or labels[end] != label or not values[end] > value:
            found[kept] = sample
            kept += 1
    return found[:kept].copy()


@kernel
def storm_peaks(
    values: NDArray[Any], maxima: Ints, order: Ints, separation: int, base: float, level: float
) -> Ints:
    """Return the samples of the maxima that are kept, taken in ``order`` from the largest down.

    One is kept if it lies ``separation`` samples from all that were kept before it, and the
    series falls below ``level`` times its height over ``base`` on the way to each of them.
    """
    return subset_storm_peaks(values, np.empty(0, np.int8), maxima, order, separation, base, level)


@kernel
def subset_storm_peaks(
    values: NDArray[Any],
    labels: Labels,
    maxima: Ints,
    order: Ints,
    separation: int,
    base: float,
    level: float,
) -> Ints:
    """Find the `storm_peaks` of one subset's maxima. Valid samples with another label are calm."""
    count = len(maxima)
    if not count:
        return maxima
    deep = _dip(values[maxima[order[-1]]], base, level)  # deep enough for any of them
    troughs = np.full(count + 1, -math.inf)  # before each maximum, and after the last
    for index in range(1, count):
        lowest = math.inf
        for sample in range(maxima[index - 1] + 1, maxima[index]):
            value = np.float64(values[unsigned(sample)])
            if len(labels) and labels[sample] != labels[maxima[0]] and not math.isnan(value):
                value = np.float64(-math.inf)
            if value < lowest:
                lowest = value
                if lowest < deep:
                    break
        troughs[index] = lowest
    # How high the series stays from each maximum to a kept one; infinite if that is too near.
    saddles = np.full(count, -math.inf)
    kept, total = np.empty(count, np.int64), 0
    for peak in order:
        if saddles[peak] >= _dip(values[maxima[peak]], base, level):
            continue
        kept[total], saddles[peak] = maxima[peak], math.inf
        total += 1
        for way in (-1, 1):
            lowest, other = math.inf, peak + way
            while 0 <= other < count:
                lowest = min(lowest, troughs[other + (way < 0)])
                if abs(maxima[other] - maxima[peak]) < separation:
                    saddles[other] = math.inf
                elif lowest < deep or lowest <= saddles[other]:
                    break
                else:
                    saddles[other] = lowest
                lowest = min(lowest, values[maxima[other]])
                other += way
    return kept[:total]


@kernel
def _dip(value: float, base: float, level: float) -> float:
    limit = base + level * (value - base)
    return limit - TOLERANCE * abs(limit) if math.isfinite(limit) else limit


@kernel
def run_merges(values: NDArray[Any], above: Ints, order: Ints, reach: int) -> Floats:
    """Find, for each sample ``above`` a floor, the level at which its run joins a higher one.

    Exceedances up to ``reach`` samples apart form a run. A sample is its run's peak at every
    threshold from that level up to its own value. ``order`` goes from the largest down.
    """
    count = len(above)
    # Each sample's neighbours at the time when the falling threshold reaches it.
    before, after = np.arange(-1, count - 1), np.arange(1, count + 1)
    for index in order[::-1]:
        if before[index] >= 0:
            after[before[index]] = after[index]
        if after[index] < count:
            before[after[index]] = before[index]
    merges, peaks = np.full(count, -math.inf), np.arange(count)
    for index in order:
        for other in (before[index], after[index]):
            if 0 <= other < count and abs(above[other] - above[index]) <= reach:
                early, late = _peak(peaks, min(index, other)), _peak(peaks, max(index, other))
                if early != late:
                    if values[above[late]] > values[above[early]]:
                        early, late = late, early
                    peaks[late], merges[late] = early, values[above[index]]
    return merges


@kernel
def _peak(peaks: Ints, index: int) -> int:
    while peaks[index] != index:
        peaks[index] = peaks[peaks[index]]
        index = peaks[index]
    return index
