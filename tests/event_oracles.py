"""Events by their definitions, slowly. Values are of an upper tail; negate them for a lower one."""

import itertools
from fractions import Fraction

import numpy as np
import pandas as pd

YEAR = pd.Timedelta(days=365.2425)


def above(value, other):
    """Greater, and by more than rounding."""
    return value - other > 1e-6 * abs(other)


def in_steps(hours, times):
    return Fraction(str(hours)) * 3600 / int((times[1] - times[0]).total_seconds())


def valid_years(series):
    return series.count() * ((series.index[1] - series.index[0]) / YEAR)


def _stretches(values):
    """The first index, the length and the value of each stretch of equals; None for a gap."""
    first = 0
    for value, group in itertools.groupby(None if np.isnan(v) else v for v in values):
        length = len(list(group))
        yield first, length, value
        first += length


def local_maxima(values):
    edge = (None, None, None)
    stretches = [edge, *_stretches(values), edge]
    return [
        first
        for (*_, before), (first, _, value), (*_, after) in zip(
            stretches, stretches[1:], stretches[2:], strict=False
        )
        if value is not None and all(v is None or v < value for v in (before, after))
    ]


def storms(values, separation, level, datum):
    """The indices of all storms' peaks. The separation is in steps."""

    def independent(smaller, larger):
        if abs(smaller - larger) < separation:
            return False
        between = values[min(smaller, larger) + 1 : max(smaller, larger)]
        if above(datum + level * (values[smaller] - datum), between).any():
            return True
        return any(v is None and length >= separation for _, length, v in _stretches(between))

    kept = []
    for peak in sorted(local_maxima(values), key=lambda i: (-values[i], i)):
        if all(independent(peak, other) for other in kept):
            kept.append(peak)
    return sorted(kept)


def runs(values, separation, threshold):
    """The index of each run's largest value, the first of equals."""
    groups = []
    for index in np.flatnonzero(above(values, threshold)).tolist():
        if not groups or index - groups[-1][-1] > separation:
            groups.append([])
        groups[-1].append(index)
    return [max(group, key=lambda i: values[i]) for group in groups]


def largest(values, peaks, wanted):
    """The largest peaks with any that tie with the last, and the threshold below them."""
    ranked = sorted((values[i] for i in peaks), reverse=True)
    if not ranked:
        return [], np.nan
    # One peak must be left to set the threshold, so the smallest may be given up.
    last = ranked[min(wanted, len(ranked)) - 1]
    left = [v for v in ranked if above(last, v)] or [v for v in ranked if not above(v, last)]
    taken = [i for i in peaks if values[i] > left[0]]
    return taken, (min(values[taken]) + left[0]) / 2 if taken else np.nan


def enough_runs(values, separation, wanted):
    """The runs at the highest threshold with so many, or else with the most; and that threshold.

    It lies midway between their smallest peak and the next value at which the runs change.
    """
    levels = np.unique(values[~np.isnan(values)])[::-1]
    floors = [low for high, low in itertools.pairwise(levels) if above(high, low)]
    found = [runs(values, separation, floor) for floor in (*floors, min(levels, default=0) - 1)]
    choices = [
        (peaks, (min(values[peaks]) + floor) / 2)
        for floor, (peaks, following) in zip(floors, itertools.pairwise(found), strict=True)
        if peaks != following
    ]
    return max(choices, key=lambda choice: min(len(choice[0]), wanted), default=([], np.nan))


def annual_maxima(series, first_month=1, min_coverage=0.9):
    """The time of the maximum of each year of which enough is valid."""
    step, times = series.index[1] - series.index[0], []
    for year in range(series.index[0].year - 1, series.index[-1].year + 1):
        start, end = pd.Timestamp(year, first_month, 1), pd.Timestamp(year + 1, first_month, 1)
        part = series[(series.index >= start) & (series.index < end)].dropna()
        if len(part) and len(part) * step / (end - start) >= min_coverage:
            times.append(part.idxmax())
    return times
