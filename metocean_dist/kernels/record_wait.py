"""The wait from every start of a record.

No start is visited. The starts between two windows wait k, k - 1, ... 1 samples, so together they
add one to a range of the histogram of waits: two entries in its differences. The cost follows the
number of windows, not the length of the record.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metocean_dist.kernels.compiler import (
    ONE,
    Counts,
    Floats,
    Ints,
    borrowing_kernel,
    kernel,
    unsigned,
)
from metocean_dist.kernels.kaplan_meier import MEAN, kaplan_meier
from metocean_dist.kernels.ratio_error import relative_ratio_error
from metocean_dist.kernels.status import Status

_NEVER = 2**31 - 1


class _Years(NamedTuple):
    """The periods of a record, year by year. A period may be cut into years in several ways.

    Attributes:
        edges: The sorted samples at which any of the years begins or ends.
        spans: ``(cut, year, 2)``, the positions in ``edges`` of each year's two ends.
        periods: ``(cut,)``, the period that each way of cutting belongs to.
        starts: ``(cut, year)``, the valid samples in each year.
    """

    edges: Ints
    spans: Ints
    periods: Ints
    starts: Ints


@kernel
def record_waits(
    runs: Ints,
    segments: Ints,
    needs: Ints,
    edges: Ints,
    spans: Ints,
    first_span: Ints,
    starts: Ints,
    year_arrays: tuple[Ints, Ints, Ints, Ints],
    shares: Floats,
    histograms: Counts,
    statistics: Floats,
    errors: Floats,
    censored_share: Floats,
    status: NDArray[np.uint8],
) -> None:
    """Fill the last four arrays ``(duration, period[, statistic])``, with waits in samples.

    ``runs`` are the workable runs and ``segments`` the runs of valid samples. ``needs`` holds the
    durations in samples and ``shares`` the percentiles as fractions, both ascending. Period p has
    ``starts[p]`` valid samples. It consists of ``spans[first_span[p]:first_span[p + 1]]``, which
    are pairs of positions in the sorted ``edges``. The ``histograms`` are empty before and after.
    ``errors`` gets the relative standard error of the mean wait, from the differences between the
    years, which ``year_arrays`` describes as `_Years` does. Of several ways to cut a period into
    years, the one with the largest error counts.
    """
    years = _Years(*year_arrays)  # a plain tuple is passed in much faster than a named one
    ended, cut = histograms[0], histograms[1]
    count = len(runs)
    firsts, stops = _column(runs, 0), _column(runs, 1)
    delayed, moved = np.empty(count + 1, np.int32), np.empty(count + 1, np.int32)
    gaps, censored = _column(segments, 1), np.zeros(len(segments) + 1, np.int32)
    windows_by_edge, windows_by_gap = _count_up_to(firsts, edges), _count_up_to(firsts, gaps[:-1])
    gaps_by_edge = _count_up_to(gaps, edges)
    windows_by_year, gaps_by_year = (
        _count_up_to(firsts, years.edges),
        _count_up_to(gaps, years.edges),
    )
    waited, sums = np.empty(len(years.edges), np.int64), np.empty(years.spans.shape[1])
    running = np.empty(max(count, len(segments)) + 1, np.int64)
    for duration in range(len(needs)):
        need = needs[duration]
        count = _keep_windows(firsts, stops, count, need, moved)
        _renumber(windows_by_edge, moved)
        _renumber(windows_by_gap, moved)
        _renumber(windows_by_year, moved)
        _count_starts(firsts, stops, segments, windows_by_gap, need, delayed, censored)
        for period in range(len(starts)):
            own = spans[first_span[period] : first_span[period + 1]]
            result = statistics[duration, period]
            waiting = _enter_delayed(firsts, delayed, windows_by_edge, edges, own, ended)
            lost, informative = _enter_censored(gaps, censored, gaps_by_edge, edges, own, need, cut)
            at_once = starts[period] - waiting - lost
            ended[0] += at_once
            ended[1] -= at_once
            kaplan_meier(ended, cut, at_once + waiting + informative, shares, result)
            censored_share[duration, period] = lost / starts[period]
            status[duration, period] = Status.OK.value
            if at_once + waiting == 0:
                result[:] = np.nan
                status[duration, period] = (Status.NO_WINDOW if lost else Status.NO_DATA).value
        waited[:] = 0
        _add_waits_before(years.edges, firsts, delayed, windows_by_year, 0, running, waited)
        _add_waits_before(years.edges, gaps, censored, gaps_by_year, need - 1, running, waited)
        _find_errors(years, waited, statistics[duration], sums, errors[duration])


@kernel
def _column(runs: Ints, column: int) -> Counts:
    """Copy the runs' first samples or their ends, and append a time after any record."""
    times = np.empty(len(runs) + 1, np.int32)
    for index in range(len(runs)):
        times[index] = runs[index, column]
    times[-1] = _NEVER
    return times


@kernel
def _count_up_to(times: Counts, edges: Ints | Counts) -> Counts:
    """Count the sorted times that lie at or before each of the sorted edges."""
    counts = np.empty(len(edges), np.int32)
    count = unsigned(0)
    for edge in range(len(edges)):
        while times[count] <= edges[edge]:
            count += ONE
        counts[edge] = count
    return counts


@borrowing_kernel
def _keep_windows(firsts: Counts, stops: Counts, count: int, need: int, moved: Counts) -> int:
    """Move the runs of at least ``need`` samples to the front, noting how many precede each."""
    kept = unsigned(0)
    for index in range(unsigned(count)):
        first, stop = firsts[index], stops[index]
        firsts[kept], stops[kept], moved[index] = first, stop, kept
        kept += unsigned(stop - first >= need)
    firsts[kept], moved[count] = _NEVER, kept
    return int(moved[count])


@borrowing_kernel
def _renumber(counts: Counts, moved: Counts) -> None:
    for index in range(len(counts)):
        counts[index] = moved[unsigned(counts[index])]


@borrowing_kernel
def _count_starts(
    firsts: Counts,
    stops: Counts,
    segments: Ints,
    windows_by_gap: Counts,
    need: int,
    delayed: Counts,
    censored: Counts,
) -> None:
    """Count the starts that wait for each window, and those that meet the end of each segment."""
    first = 0
    for segment in range(len(segments)):
        cursor, stop = segments[segment, 0], windows_by_gap[segment]
        if first < stop:
            delayed[first] = firsts[first] - cursor
            cursor = stops[stop - 1] - need + 1
        for index in range(unsigned(first + 1), unsigned(stop)):
            delayed[index] = firsts[index] - stops[index - ONE] + need - 1
        censored[segment] = segments[segment, 1] - cursor
        first = stop
    delayed[first] = 0


@borrowing_kernel
def _add_waits_before(
    edges: Ints,
    ends: Counts,
    waiting: Counts,
    by_edge: Counts,
    unseen: int,
    running: Ints,
    waited: Ints,
) -> None:
    """Add to ``waited`` the sum of the waits of the starts before each edge.

    The ``waiting[i]`` starts before ``ends[i]`` wait for that window, or meet that gap. The last
    ``unseen`` samples before a gap do not count as waiting, since a window may have begun there.
    ``running`` is room for the sums up to and including each of the ``ends``.
    """
    total = 0
    for index in range(unsigned(by_edge[-1]) + ONE):
        total += _sum_up_to(waiting[index] - unseen)
        running[index] = total
    first_start = ends[0] - waiting[0]
    for edge in range(len(edges) - 1, -1, -1):
        if edges[unsigned(edge)] <= first_start:
            break
        at = unsigned(by_edge[unsigned(edge)])
        after_edge = min(ends[at] - edges[unsigned(edge)], waiting[at])
        waited[unsigned(edge)] += running[at] - _sum_up_to(after_edge - unseen)


@borrowing_kernel
def _sum_up_to(last: int) -> int:
    """Give 1 + 2 + ... + last."""
    last = max(last, 0)
    return (last * (last + 1)) >> 1


@borrowing_kernel
def _find_errors(
    years: _Years, waited: Ints, statistics: Floats, sums: Floats, errors: Floats
) -> None:
    errors[:] = 0
    for cut in range(len(years.periods)):
        for year in range(len(sums)):
            first, stop = unsigned(years.spans[cut, year, 0]), unsigned(years.spans[cut, year, 1])
            sums[year] = waited[stop] - waited[first]
        period = years.periods[cut]
        error = relative_ratio_error(sums, years.starts[cut], statistics[period, MEAN])
        errors[period] = max(errors[period], error)


@borrowing_kernel
def _enter_delayed(
    firsts: Counts, delayed: Counts, by_edge: Counts, edges: Ints, spans: Ints, ended: Counts
) -> int:
    """Enter the waits of the starts in the spans that wait for a window, and count them.

    A span takes all starts of the windows that begin in it. Then, at each of its two edges, the
    starts that lie before the edge and wait beyond it are taken out or added.
    """
    total = windows = 0
    for span in range(len(spans)):
        begin, end = unsigned(spans[span, 0]), unsigned(spans[span, 1])
        first, stop = unsigned(by_edge[begin]), unsigned(by_edge[end])
        for window in range(first, stop):
            ended[unsigned(delayed[window] + 1)] -= 1
            total += delayed[window]
        windows += by_edge[end] - by_edge[begin]
        for window, edge, sign in ((first, begin, -1), (stop, end, 1)):
            after = min(firsts[window] - edges[edge], delayed[window])
            ended[unsigned(after + 1)] += sign
            ended[unsigned(delayed[window] + 1)] -= sign
            total += sign * (delayed[window] - after)
    ended[1] += windows
    return total


@borrowing_kernel
def _enter_censored(
    gaps: Counts,
    censored: Counts,
    by_edge: Counts,
    edges: Ints,
    spans: Ints,
    need: int,
    cut: Counts,
) -> tuple[int, int]:
    """Enter the starts in the spans that meet a gap, at their time to it less the duration.

    Returns their number, and the number entered: a negative time says nothing about the wait.
    """
    total = entered = 0
    for span in range(len(spans) - 1, -1, -1):
        begin, end = edges[unsigned(spans[span, 0])], edges[unsigned(spans[span, 1])]
        if end <= gaps[0] - censored[0]:
            break
        gap = unsigned(by_edge[unsigned(spans[span, 0])])
        while gaps[gap] - censored[gap] < end:
            first, stop = max(gaps[gap] - censored[gap], begin), min(gaps[gap], end)
            low, high = max(gaps[gap] - need - stop + 1, 0), max(gaps[gap] - need - first + 1, 0)
            cut[low] += 1
            cut[high] -= 1
            total, entered = total + stop - first, entered + high - low
            gap += ONE
    return total, entered
