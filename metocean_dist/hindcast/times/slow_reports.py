"""Interpolate a variable that is reported less often than the rows of its file.

A buoy may give wind every 10 minutes and waves once an hour, in the same rows. The five rows
between two wave reports are no outage. Left as gaps, they would hide every weather window, and a
sixth of the record would seem to hold all of its storms.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from metocean_dist.core.layout import Array
from metocean_dist.hindcast.variables.directions import is_angle

LONGEST_INTERVAL_HOURS = 6
"""Values that are further apart than this are not interpolated."""

_VALUES_AT_ONCE = 2**18
_WINDOW, _FEWEST_INTERVALS = 24, 7
# Interpolation would multiply the sum of an amount, and make nonsense of a code.
_AMOUNT_OR_CODE = re.compile(
    r"(?i)(?<![a-z])rain|pre?ci?p|snow|accum|amount|time: sum|flag|(^|[\W_])qc"
)


def interpolate_slow_reports(
    name: str, attrs: Mapping[str, Any], values: Array, step_hours: float
) -> Array:
    """Fill the rows between the regular reports of a series ``(site, time)``, in place.

    Interpolation is linear, and directions turn the short way round. A report that is missing
    stays a gap. Each site is judged by its own values. Returns the number of values added to each.
    Spectra, amounts and codes are left as they are.
    """
    added = np.zeros(len(values), np.int32)
    longest = int(LONGEST_INTERVAL_HOURS / step_hours * (1 + 1e-9))
    texts = (name, *(attrs.get(key, "") for key in ("standard_name", "long_name", "cell_methods")))
    is_state = values.ndim == 2 and not _AMOUNT_OR_CODE.search(" ".join(map(str, texts)))
    if longest < 2 or not values.size or not is_state:
        return added
    at_once = max(_VALUES_AT_ONCE // values[0].size, 1)
    for first in range(0, len(values), at_once):
        missing = np.isnan(values[first : first + at_once])
        for site in np.flatnonzero(missing.any(axis=1) & ~missing.all(axis=1)):
            before, after = _pauses_between_reports(missing[site], longest)
            added[first + site] = _fill(values[first + site], before, after, is_angle(name, attrs))
    return added


def _fill(series: Array, before: Array, after: Array, angle: bool) -> int:
    """Interpolate between pairs of rows, and return the number of values that this adds."""
    added, lengths = 0, after - before
    for length in np.unique(lengths).tolist():
        first = before[lengths == length]
        change = series[first + length] - series[first]
        if angle:
            change = (change + 180) % 360 - 180
        for part in range(1, length):
            between = series[first] + change * (part / length)
            series[first + part] = between % 360 if angle else between
        added += (length - 1) * np.count_nonzero(~np.isnan(change))
    return added


def _pauses_between_reports(missing: Array, longest: int) -> tuple[Array, Array]:
    """Return the valid rows before and after each gap that is only a pause between two reports.

    A report is a run of valid rows, since some files repeat each value in a second row.
    """
    edges = np.flatnonzero(np.diff(missing, prepend=True, append=True))
    starts, stops = edges[::2], edges[1::2]
    intervals, lengths = np.diff(starts), (stops - starts)[:-1]
    before, after = stops[:-1] - 1, starts[1:]
    is_pause = np.zeros(len(intervals), bool)
    if len(intervals) >= _FEWEST_INTERVALS:
        seen = np.bincount(intervals[(intervals <= longest) & (2 * lengths <= intervals)])
        for interval in np.flatnonzero(seen >= _FEWEST_INTERVALS).tolist():
            jitter = max(interval // 6, 1) if interval > 2 else 0
            is_regular = _keeps_interval(intervals, lengths, interval, jitter)
            is_pause |= is_regular & (after - before <= interval + jitter)
    return before[is_pause], after[is_pause]


def _keeps_interval(intervals: Array, lengths: Array, interval: int, jitter: int) -> Array:
    """Mark the intervals that lie in or beside a stretch with a report every ``interval`` rows.

    Such a stretch has 24 intervals, or all of a shorter record, and only short reports. The shares
    are set so that rows that are missing at random hardly ever form one.
    """
    size = min(_WINDOW, len(intervals))

    def window_mean(terms: Array) -> Array:
        sums = np.concatenate([[0], np.cumsum(terms)])
        return np.asarray((sums[size:] - sums[:-size]) / size)

    exact = window_mean(intervals == interval)
    is_near = np.abs(intervals - interval) <= jitter
    drift = np.abs(window_mean(np.where(is_near, intervals - interval, 0)))
    # Reports that come a row early or late must do so in turn, or this is another interval.
    jitters = (window_mean(is_near) >= 0.85) & (drift <= 1 / 6)
    many_lost = (window_mean(intervals % interval == 0) == 1) & (exact >= 1 / 3)
    is_stretch = (window_mean(2 * lengths <= interval) == 1) & (
        (exact >= 0.6) | jitters | many_lost
    )
    return np.asarray(np.convolve(is_stretch, np.ones(size + 2, int))[1:-1] > 0)
