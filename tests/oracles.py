"""Slow, obvious versions of the statistics, sample by sample. They use nothing of the package."""

import math
import statistics
from collections import Counter, defaultdict
from fractions import Fraction

import pandas as pd

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
MONTHS_OF = {
    "year": range(1, 13),
    "DJF": (12, 1, 2),
    "MAM": (3, 4, 5),
    "JJA": (6, 7, 8),
    "SON": (9, 10, 11),
} | {name: (number,) for number, name in enumerate(MONTHS, 1)}


def states(frame, limit):
    """For each sample: True if it is workable, False if not, None if it is missing."""

    def meets(value, sides):
        sides = sides if isinstance(sides, dict) else {"max": sides}
        return all(
            abs(value - bound) <= 1e-6 * abs(bound)
            or (value < bound if side == "max" else value > bound)
            for side, bound in sides.items()
        )

    return [
        None if any(map(math.isnan, row)) else all(map(meets, row, limit.values()))
        for row in zip(*(frame[name].tolist() for name in limit), strict=True)
    ]


def needed(duration, times):
    step = Fraction(int((times[1] - times[0]).total_seconds()), 3600)
    return math.ceil(Fraction(str(duration)) / step)


def wait_from(start, workable, need):
    """Walk on from a start: (wait, True), or (what the wait is known to exceed, False)."""
    calm = 0
    for now in range(start, len(workable) + 1):
        if now == len(workable) or workable[now] is None:
            return now - start - need, False
        calm = calm + 1 if workable[now] else 0
        if calm == need:
            return now - need + 1 - start, True


def waits_backwards(workable, need):
    """`wait_from` for every valid start, in one walk from the end: for long records."""
    waits, calm, window, gap = {}, 0, None, len(workable)
    for now in reversed(range(len(workable))):
        calm = calm + 1 if workable[now] else 0
        if workable[now] is None:
            window, gap = None, now
            continue
        window = now if calm >= need else window
        waits[now] = (gap - now - need, False) if window is None else (window - now, True)
    return waits


def kaplan_meier(observations):
    """The probability of each time, and how much of the longest one's is only a remainder."""
    ended = Counter(time for time, seen in observations if seen)
    cut = Counter(time for time, seen in observations if not seen and time >= 0)
    at_risk, survival, masses = ended.total() + cut.total(), 1.0, defaultdict(float)
    for time in sorted({*ended, *cut}):
        masses[time] = survival * ended[time] / at_risk
        survival *= 1 - ended[time] / at_risk
        at_risk -= ended[time] + cut[time]
    masses[time] += survival
    return masses, survival


def percentile(masses, percent):
    below = 0.0
    for value, mass in sorted(masses.items()):
        below += mass
        if mass > 0 and below >= percent / 100 - 1e-11:
            return value


def waiting_time(waits, times, period, percentiles):
    """The statistics of one period, from the wait of each valid start."""
    months, hours = times.month.tolist(), (times[1] - times[0]).total_seconds() / 3600
    own = [wait for start, wait in waits.items() if months[start] in MONTHS_OF[period]]
    if not own:
        return {"status": "no_data"}
    censored = sum(not seen for _, seen in own) / len(own)
    if censored == 1:
        return {"status": "no_window", "censored_fraction": censored}
    masses, remainder = kaplan_meier(own)
    mean = math.fsum(time * mass for time, mass in masses.items())
    variance = math.fsum((time - mean) ** 2 * mass for time, mass in masses.items())
    return {
        "status": "ok",
        "censored_fraction": censored,
        "wait_mean": hours * mean,
        "wait_std": hours * math.sqrt(variance),
        "wait_percentile": [hours * percentile(masses, percent) for percent in percentiles],
        "remainder": remainder,
    }


def runs(workable):
    """(state, first sample, length) of each stretch of equal samples."""
    found = []
    for now, state in enumerate(workable):
        if found and found[-1][0] is state:
            found[-1][2] += 1
        else:
            found.append([state, now, 1])
    return found


def intervals(workable, times, period, state):
    """(hours, whether the end was seen) of the intervals whose start was seen in the period."""
    months, hours = times.month.tolist(), (times[1] - times[0]).total_seconds() / 3600
    padded = [*workable, None]  # so that sample -1 is missing too
    return [
        (length * hours, padded[first + length] is not None)
        for own, first, length in runs(workable)
        if own is state and padded[first - 1] is not None and months[first] in MONTHS_OF[period]
    ]


def p_low(workable, times, period):
    pairs = zip(workable, times.month.tolist(), strict=True)
    own = [state for state, month in pairs if state is not None and month in MONTHS_OF[period]]
    return sum(own) / len(own) if own else math.nan


def persistence(workable, times, need, overlapping, period, percentiles):
    inside = set()
    for state, first, length in runs(workable):
        if state and length >= need:
            inside.update(range(first, first + (length if overlapping else length // need * need)))

    # The same steps, carried on for over a year each way, show how many a whole period has.
    step = times[1] - times[0]
    margin = pd.Timedelta(days=400) // step
    calendar = pd.date_range(times[0] - margin * step, times[-1] + margin * step, freq=step)
    possible, valid, counted = Counter(), Counter(), Counter()
    dates = zip(calendar.year.tolist(), calendar.month.tolist(), strict=True)
    for now, (year, month) in enumerate(dates, -margin):
        if month in MONTHS_OF[period]:
            label = year + (period == "DJF" and month == 12)
            possible[label] += 1
            valid[label] += 0 <= now < len(workable) and workable[now] is not None
            counted[label] += now in inside
    shares = [100 * counted[y] / valid[y] for y in possible if 10 * valid[y] >= 9 * possible[y]]
    status = "no_data" if not valid.total() else "ok" if len(shares) > 1 else "too_few_years"
    result = {"status": status, "year_count": len(shares)}
    if shares:
        masses = {share: count / len(shares) for share, count in Counter(shares).items()}
        result["window_mean"] = statistics.fmean(shares)
        result["window_percentile"] = [percentile(masses, percent) for percent in percentiles]
    if len(shares) > 1:
        result["window_std"] = statistics.stdev(shares)
    return result
