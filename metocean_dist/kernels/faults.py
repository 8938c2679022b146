"""Find faults that lie inside the physical range: isolated spikes, and long runs of one value.

All lengths here are in samples. `metocean_dist.core.faults` sets the limits for each variable.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metocean_dist.kernels.compiler import Floats, Ints, borrowing_kernel, kernel

SPIKE, ZEROS, STUCK = 0, 1, 2
HAS_DATA, OUTSIDE, _JUMPS = 1, 2, 4
"""The bits of a site's summary."""

_BLOCK = 1024  # spikes are searched for only in the blocks that have an abrupt change
_SCATTER_SPAN, _TIMES_THE_SCATTER = 100, 12
_FEWEST_IN_A_RUN = 8  # valid samples
_FEWEST_PLATEAUS = 5
_FEW_LEVELS, _COARSE_LEEWAY = 6.5, 6
_MOST_SUBSTEPS = 36  # between two values, where 6 h is interpolated to 10 min


class SpikeLimits(NamedTuple):
    """When a change is too abrupt to be weather. A ``width`` of 0 turns the check off.

    A value is abrupt if it exceeds ``neighbour * (1 + growth * r) + margin * r``. Here r is 1 for
    neighbours up to ``hour`` samples away, and beyond that the distance in hours to the ``power``.
    Neighbours are at least ``lag`` and at most ``reach`` samples away. With ``one_sided``, a
    value without a neighbour on one side is judged by the other. With ``downward``, troughs count.
    """

    width: int
    lag: int
    reach: int
    hour: float
    growth: float
    margin: float
    power: float
    one_sided: bool
    downward: bool


class RunLimits(NamedTuple):
    """When one value lasts too long to be weather. A ``shortest`` of 0 turns the check off.

    A run may last ``shortest + rounding * resolution / value`` samples, so longer where the record
    is coarsely rounded. Values up to ``zero`` are zeros. They may last ``shortest + zero_rounding
    * resolution``, or only ``shortest`` after a fall by more than ``zero_fall``. The resolution is
    estimated from the ``surroundings`` on each side. With ``may_be_constant``, a series that never
    changes is taken for an assumption, such as one wave period for all sea states.
    """

    shortest: int
    rounding: float
    zero: float
    zero_rounding: float
    zero_fall: float
    surroundings: int
    may_be_constant: bool


@kernel
def screen(
    values: Floats, bounds: Floats, spikes: SpikeLimits, runs: RunLimits
) -> tuple[NDArray[np.uint8], Ints]:
    """Summarise each site of ``values`` ``(site, time)``, and list its faults.

    ``bounds`` has the type of the values. It holds the lowest and the highest possible value, and
    the factor and the margin of the smallest change that can be abrupt. Each row of the faults
    has a site, a kind, the first sample and the one after the last.
    """
    summary = np.zeros(len(values), np.uint8)
    searched = np.zeros(2, np.int64)  # the end of the last peak, and of the last trough
    found = [(0, 0, 0, 0) for _ in range(0)]
    for site in range(len(values)):
        series = values[site]
        searched[:] = 0
        for first in range(0, len(series), _BLOCK):
            block = series[first : first + _BLOCK + spikes.lag]
            bits = _summarise(block, bounds, min(spikes.lag, len(block)))
            summary[site] |= bits & (HAS_DATA | OUTSIDE)
            if not (bits & _JUMPS and spikes.width):
                continue
            end = first + len(block)
            for side in range(2 if spikes.downward else 1):
                sign, begin = 1.0 - 2 * side, max(first - spikes.width, searched[side])
                start, stop = _next_spike(series, begin, end, sign, spikes)
                while start >= 0:
                    found.append((site, SPIKE, start, stop))
                    searched[side] = stop
                    start, stop = _next_spike(series, stop, end, sign, spikes)
        if summary[site] & HAS_DATA and runs.shortest:
            resolution, largest, known_until = 0.0, 0.0, -1
            start, stop = _next_run(series, 0, runs.shortest)
            while start >= 0:
                if stop > known_until:
                    known_until = stop + runs.surroundings // 2
                    first = max(start - runs.surroundings, 0)
                    resolution, largest = _resolution(series[first : stop + runs.surroundings])
                if stop - start >= _longest_run(series, start, resolution, largest, runs):
                    found.append(
                        (site, ZEROS if series[start] <= runs.zero else STUCK, start, stop)
                    )
                start, stop = _next_run(series, stop, runs.shortest)
    faults = np.empty((len(found), 4), np.int64)
    for row in range(len(found)):
        faults[row, 0], faults[row, 1], faults[row, 2], faults[row, 3] = found[row]
    return summary, faults


@borrowing_kernel
def _summarise(series: Floats, bounds: Floats, lag: int) -> int:
    """Test every sample without a branch, so that the loop runs in vector registers."""
    lowest, highest, factor, margin = bounds[0], bounds[1], bounds[2], bounds[3]
    has_data = outside = jumps = False
    for index in range(lag):
        has_data |= series[index] == series[index]
        outside |= (series[index] < lowest) | (series[index] > highest)
    later = series[lag:]
    for index in range(len(later)):
        old, new = series[index], later[index]
        has_data |= new == new
        outside |= (new < lowest) | (new > highest)
        is_gradual = (new <= factor * old + margin) & (old <= factor * new + margin)
        jumps |= (not is_gradual) & ((new == new) | (old == old))
    return HAS_DATA * has_data + OUTSIDE * outside + _JUMPS * jumps


@borrowing_kernel
def _next_spike(
    series: Floats, first: int, end: int, sign: float, limits: SpikeLimits
) -> tuple[int, int]:
    """Find the next abrupt rise that an abrupt fall soon follows; (-1, -1) if there is none."""
    factor, lag = 1 + limits.growth, limits.lag
    for start in range(first, end):
        if np.isnan(series[start]):
            continue
        if (
            start >= lag
            and sign * series[start] <= factor * sign * series[start - lag] + limits.margin
        ):
            continue
        rise = _stands_out(series, start, -1, sign, limits)
        if rise == 0 or (rise < 0 and not limits.one_sided):
            continue
        last, has_fallen = -1, False
        for index in range(start, min(start + limits.width, len(series))):
            if rise < 0 and _stands_out(series, index, -1, sign, limits) > 0:
                break  # a spike begins here, and not at the edge of the data
            fall = _stands_out(series, index, 1, sign, limits)
            if fall > 0 or (fall < 0 and rise > 0 and limits.one_sided and not has_fallen):
                last, has_fallen = index, fall > 0
        if last >= 0 and _exceeds_scatter(series, start, last + 1, lag):
            return _flank_end(series, start, -1), _flank_end(series, last, 1) + 1
    return -1, -1


@borrowing_kernel
def _stands_out(series: Floats, index: int, side: int, sign: float, limits: SpikeLimits) -> int:
    """Return 1 if a value is abrupt against two neighbours on a side, 0 if not, -1 if it has none.

    The second neighbour keeps good values between two dropouts from looking like a spike.
    """
    if np.isnan(series[index]):
        return 0
    neighbours, distance = 0, limits.lag
    while (
        neighbours < 2 and distance <= limits.reach and 0 <= index + side * distance < len(series)
    ):
        other = series[index + side * distance]
        if np.isnan(other):
            distance += 1
            continue
        # A zero may be ice or a dry cell, which says as little about the sea as a distant value.
        is_masked = other == 0 and not limits.downward
        apart = limits.reach if is_masked else distance - neighbours * limits.lag
        scale = max(apart / limits.hour, 1.0) ** limits.power
        limit = (1 + limits.growth * scale) * sign * other + limits.margin * scale
        if sign * series[index] <= limit:
            return 0
        neighbours, distance = neighbours + 1, distance + limits.lag
    return 1 if neighbours else -1


@borrowing_kernel
def _exceeds_scatter(series: Floats, start: int, stop: int, lag: int) -> bool:
    """Return whether a spike is much larger than the median change in the samples around it.

    In a series without memory, such as a random sample of sea states, any large value is abrupt.
    """
    first, end = max(start - _SCATTER_SPAN * lag, 0), min(stop + _SCATTER_SPAN * lag, len(series))
    size = 0.0
    for index in range(max(start - lag, 0), min(stop + lag, len(series))):
        for inside in (start, stop - 1):
            if abs(series[index] - series[inside]) > size:
                size = abs(series[index] - series[inside])
    large = small = 0
    for index in range(first + lag, end):
        change = abs(series[index] - series[index - lag])
        large += change * _TIMES_THE_SCATTER > size
        small += change * _TIMES_THE_SCATTER <= size
    return size == 0 or small >= large


@borrowing_kernel
def _flank_end(series: Floats, index: int, side: int) -> int:
    """Follow the straight flank that interpolation gives a spike, to its last sample."""
    while 0 <= index + 2 * side < len(series):
        slope = series[index] - series[index + side]
        further = series[index + side] - series[index + 2 * side]
        if not abs(slope - further) < 1e-3 * abs(slope):
            break
        index += side
    return index


@borrowing_kernel
def _next_run(series: Floats, first: int, shortest: int) -> tuple[int, int]:
    """Find the next run of one value that spans ``shortest`` samples; (-1, -1) if there is none.

    Gaps shorter than that do not end a run, but at least an eighth of that span must be valid.
    Only two samples in each such span are compared until a pair of them is equal.
    """
    stride = max(shortest // 2, 1)
    probe = first
    while probe + stride < len(series):
        at = _first_valid(series, probe, probe + stride)
        ahead = _first_valid(series, probe + stride, probe + 2 * stride)
        probe += stride
        if at < 0 or ahead < 0 or series[at] != series[ahead]:
            continue
        start, before = _run_end(series, at, -1, shortest)
        last, after = _run_end(series, at, 1, shortest)
        is_filled = before + after + 1 >= max(_FEWEST_IN_A_RUN, shortest // 8)
        if last + 1 - start >= shortest and is_filled:
            return start, last + 1
        probe = max(probe, last + 1)
    return -1, -1


@borrowing_kernel
def _first_valid(series: Floats, start: int, stop: int) -> int:
    for index in range(start, min(stop, len(series))):
        if not np.isnan(series[index]):
            return index
    return -1


@borrowing_kernel
def _run_end(series: Floats, index: int, side: int, longest_gap: int) -> tuple[int, int]:
    """Return the last sample of a run on one side, and the number of its valid samples there."""
    end, valid, at = index, 0, index + side
    while 0 <= at < len(series) and abs(at - end) <= longest_gap:
        if series[at] == series[index]:
            end, valid = at, valid + 1
        elif not np.isnan(series[at]):
            break
        at += side
    return end, valid


@kernel
def _resolution(series: Floats) -> tuple[float, float]:
    """Return the rounding interval of some values (0 if they never change), and their maximum.

    The interval is the smallest change between two plateaus. Interpolation makes smaller ones.
    """
    smallest = between_plateaus = np.inf
    previous = plateau = np.nan
    plateaus, largest = 0, 0.0
    for value in series:
        if value == previous:
            if value != plateau:
                plateaus += 1
                if abs(value - plateau) < between_plateaus:
                    between_plateaus = abs(value - plateau)
                plateau = value
        elif not np.isnan(value):
            if abs(value - previous) < smallest:
                smallest = abs(value - previous)
            previous, largest = value, max(largest, value)
    if plateaus >= _FEWEST_PLATEAUS:
        return min(between_plateaus, _MOST_SUBSTEPS * smallest), largest
    return (smallest if smallest < np.inf else 0.0), largest


@borrowing_kernel
def _longest_run(
    series: Floats, start: int, resolution: float, largest: float, limits: RunLimits
) -> float:
    """Return the number of samples from which the run that begins at ``start`` is a fault."""
    value = series[start]
    if resolution == 0:
        is_assumed = limits.may_be_constant and value != 0
        return np.inf if is_assumed else limits.shortest + limits.rounding
    # Where the values span only a few rounding intervals, one of them can last for seasons.
    leeway = _COARSE_LEEWAY if largest <= _FEW_LEVELS * resolution else 1
    if value > limits.zero:
        return limits.shortest + leeway * limits.rounding * resolution / max(value, resolution)
    if start and series[start - 1] > max(limits.zero_fall, 4 * resolution):
        return limits.shortest
    return limits.shortest + leeway * limits.zero_rounding * resolution
