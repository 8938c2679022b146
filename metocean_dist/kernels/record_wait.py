"""The Kaplan-Meier distribution of the wait from every start of a record.

No start is visited. The starts between two windows wait k, k - 1, ... 1 samples, so together they
add one to a range of the histogram of waits. The histogram is kept as its differences, with a bit
for each place where it changes, and the estimator jumps from one such place to the next. The cost
follows the number of windows, not the length of the record.
"""

import math

import numpy as np
from numpy.typing import NDArray

from metocean_dist.kernels.compiler import Bits, Floats, Ints, kernel
from metocean_dist.kernels.runs import ONE, lowest_bit
from metocean_dist.kernels.status import Status

MEAN, STD, CENSORED, REMAINING, PERCENTILES = range(5)
"""Positions along the last axis of the statistics; the percentiles fill the rest of it."""

_ENDED, _CUT = 0, 1
_ROUNDING = 1e-11  # far below the share of one start, far above the error of the running product

Changes = NDArray[np.int32]


def workspace(samples: int) -> tuple[Changes, Bits]:
    """An empty histogram for a record of this length. `record_waits` leaves it empty."""
    return np.zeros((samples + 2, 2), np.int32), np.zeros(samples // 64 + 2, np.uint64)


@kernel
def record_waits(
    runs: Ints,
    segments: Ints,
    needs: Ints,
    spans: Ints,
    first_span: Ints,
    starts: Ints,
    shares: Floats,
    changes: Changes,
    marks: Bits,
) -> tuple[Floats, NDArray[np.uint8]]:
    """Statistics ``(duration, period, statistic)`` of the wait in samples, and their status.

    ``runs`` are the workable runs and ``segments`` the runs of valid samples. ``needs`` holds the
    durations in samples and ``shares`` the percentiles as fractions, both ascending. Period p
    consists of ``spans[first_span[p]:first_span[p + 1]]`` and has ``starts[p]`` valid samples.
    """
    statistics = np.full((len(needs), len(starts), PERCENTILES + len(shares)), np.nan)
    status = np.empty((len(needs), len(starts)), np.uint8)
    windows = runs.copy()
    count = len(windows)
    delayed = np.empty((count + 1, 2), np.int64)
    censored = np.empty((len(segments) + 1, 2), np.int64)
    for duration in range(len(needs)):
        need = needs[duration]
        count = _keep_windows(windows, count, need)
        _list_starts(windows[:count], segments, need, delayed, censored)
        for period in range(len(starts)):
            if starts[period] == 0:
                status[duration, period] = Status.NO_DATA.value
                continue
            own = spans[first_span[period] : first_span[period + 1]]
            waiting, _, longest = _tally(delayed, own, 0, _ENDED, changes, marks)
            cut, informative, longest_cut = _tally(censored, own, need, _CUT, changes, marks)
            at_once = starts[period] - waiting - cut
            _add(changes, marks, _ENDED, 0, 0, at_once)
            result = statistics[duration, period]
            at_risk = at_once + waiting + informative
            _kaplan_meier(changes, marks, at_risk, max(longest, longest_cut), shares, result)
            status[duration, period] = Status.OK.value
            if at_once + waiting == 0:
                result[:] = np.nan
                status[duration, period] = Status.NO_WINDOW.value
            result[CENSORED] = cut / starts[period]
    return statistics, status


@kernel
def _keep_windows(windows: Ints, count: int, need: int) -> int:
    """Move the runs of at least ``need`` samples to the front, and count them."""
    kept = 0
    for index in range(count):
        first, stop = windows[index, 0], windows[index, 1]
        windows[kept, 0], windows[kept, 1] = first, stop
        kept += stop - first >= need
    return kept


@kernel
def _list_starts(windows: Ints, segments: Ints, need: int, delayed: Ints, censored: Ints) -> None:
    """List the runs of starts that end at a window, and those that end at a gap.

    Each list is closed by a run that lies after any record.
    """
    index = 0
    for segment in range(len(segments)):
        cursor, stop = segments[segment, 0], segments[segment, 1]
        while index < len(windows) and windows[index, 0] < stop:
            delayed[index, 0], delayed[index, 1] = cursor, windows[index, 0]
            cursor = windows[index, 1] - need + 1
            index += 1
        censored[segment, 0], censored[segment, 1] = cursor, stop
    delayed[index, 0] = delayed[index, 1] = 1 << 62
    censored[len(segments), 0] = censored[len(segments), 1] = 1 << 62


@kernel
def _add(changes: Changes, marks: Bits, column: int, low: int, high: int, count: int) -> None:
    """Add ``count`` to the histogram from ``low`` to ``high``, both included."""
    first, stop = np.uint64(low), np.uint64(high + 1)  # unsigned indices need no wrap-around test
    changes[first, column] += count
    changes[stop, column] -= count
    marks[first >> np.uint64(6)] |= ONE << (first & np.uint64(63))
    marks[stop >> np.uint64(6)] |= ONE << (stop & np.uint64(63))


@kernel
def _tally(
    runs: Ints, spans: Ints, offset: int, column: int, changes: Changes, marks: Bits
) -> tuple[int, int, int]:
    """Enter each start within the spans at its time to its run's end, less ``offset``.

    Returns the number of starts, the number entered (a negative time says nothing about the
    wait) and the longest time.
    """
    total = entered = longest = index = 0
    for span in range(len(spans)):
        begin, end = spans[span, 0], spans[span, 1]
        while runs[index, 1] <= begin:
            index += 1
        while runs[index, 0] < end:
            first, stop = max(runs[index, 0], begin), min(runs[index, 1], end)
            zero = runs[index, 1] - offset
            low, high = max(zero - stop + 1, 0), zero - first
            total += stop - first
            if high >= low:
                _add(changes, marks, column, low, high, 1)
                entered += high - low + 1
                longest = max(longest, high)
            if runs[index, 1] > end:
                break
            index += 1
    return total, entered, longest


@kernel
def _kaplan_meier(
    changes: Changes, marks: Bits, at_risk: int, longest: int, shares: Floats, result: Floats
) -> None:
    """Summarise the histogram into ``result``, and empty it.

    Each start still at risk carries the probability ``weight``. A censored start hands its
    weight on to the others, so the weight is constant wherever none is censored.
    """
    weight = 1.0 / max(at_risk, 1)
    survival = 1.0
    first_moment = second_moment = 0.0
    ended = cut = time = found = 0
    level = _survival_level(shares, 0)
    for index in range((longest + 1) // 64 + 1):
        word = marks[index]
        marks[index] = 0
        while word:
            stop = 64 * index + lowest_bit(word)
            word &= word - ONE
            steps = stop - time
            if ended > 0 and cut == 0:
                mass = weight * ended
                middle = time + 0.5 * (steps - 1)
                first_moment += mass * steps * middle
                second_moment += mass * steps * (middle * middle + (steps * steps - 1) * (1 / 12))
                at_risk -= ended * steps
                before, survival = survival, weight * at_risk
                while survival <= level:
                    taken = min(max(math.ceil((before - level) / mass), 1), steps)
                    result[PERCENTILES + found] = time + taken - 1
                    found += 1
                    level = _survival_level(shares, found)
            elif ended > 0:
                for wait in range(time, stop):
                    mass = weight * ended
                    first_moment += mass * wait
                    second_moment += mass * wait * wait
                    left = at_risk - ended
                    at_risk = left - cut
                    survival = weight * left
                    weight *= left / max(at_risk, 1)
                    while survival <= level:
                        result[PERCENTILES + found] = wait
                        found += 1
                        level = _survival_level(shares, found)
            elif cut > 0:
                at_risk -= cut * steps
                weight = survival / max(at_risk, 1)
            ended += changes[stop, _ENDED]
            cut += changes[stop, _CUT]
            changes[stop, _ENDED] = changes[stop, _CUT] = 0
            time = stop
    for share in range(found, len(shares)):
        result[PERCENTILES + share] = longest
    mean = first_moment + survival * longest
    result[MEAN] = mean
    result[STD] = math.sqrt(max(second_moment + survival * longest * longest - mean * mean, 0.0))
    result[REMAINING] = survival


@kernel
def _survival_level(shares: Floats, index: int) -> float:
    """The survival at which a percentile is reached; past the last one, a level never reached."""
    return float(1.0 - shares[index] + _ROUNDING) if index < len(shares) else -1.0
