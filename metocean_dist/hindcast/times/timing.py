"""Find one regular time axis for all variables, and bring their samples to it.

Inside this module, times are whole seconds since 1970.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from metocean_dist.core.counts import Count, count_by_site
from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array, TimeAxis, describe_step
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.times.slow_reports import LONGEST_INTERVAL_HOURS
from metocean_dist.hindcast.times.utc import Times, chosen_rows

_JITTER = 0.02
"""The share of a step by which a time may be off."""
_LASTING = 8
"""This many equal intervals in a row count as a step. Fewer count as gaps."""
_LONGEST_BRIDGED = LONGEST_INTERVAL_HOURS * 3600
_MOST_STEPS, _MOST_YEARS = 2**26, 290

_DAY, _YEAR = 86400, 31_556_952
_ROUND_STEPS = np.array(
    [1, 2, 5, 10, 15, 20, 30]
    + [60 * minutes for minutes in (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30)]
    + [3600 * hours for hours in (1, 2, 3, 4, 6, 8, 12, 24)]
)
# An axis this long and this empty comes from a mistyped time, not from gaps.
_LONG_AXIS, _MOST_STEPS_A_SAMPLE = 1_000_000, 20
_SHORTEST_SHARE = 0.05  # of a record, that a shorter step must cover to become the axis's


@dataclass(frozen=True)
class Timing:
    """How the samples of a variable get onto the time axis.

    Attributes:
        size: the number of slots into which the samples are read.
        step_hours: the usual time between two slots.
        bins: the step of the axis into which each slot is averaged; None if slots are the steps.
        bridges: for each stretch with a longer step, its first and last sample on the axis, and
            the number of steps between two of its samples.
        moved: the number of samples that lay off the axis and were moved to the nearest step.
        notes: what to tell the user about all this.
    """

    size: int
    step_hours: float
    bins: Array | None = None
    bridges: tuple[tuple[int, int, int], ...] = ()
    moved: int = 0
    notes: tuple[str, ...] = ()


def _seconds(times: Times) -> Array:
    """Convert times to whole seconds since 1970."""
    return times.astype("datetime64[s]").astype(np.int64)


def is_regular(times: Times) -> bool:
    """Return whether all times lie exactly on their commonest step.

    A record of over 64 times must also keep one interval eight times in a row somewhere.
    """
    distances = np.diff(_distinct(_seconds(times)))
    kept = len(distances) < _LASTING**2 or _runs(distances)[1].max() >= _LASTING
    return bool(kept) and _exact_step(distances) is not None


def is_monthly(times: Times) -> bool:
    """Return whether the times fall on the same day of three or more different months."""
    days = np.diff(_distinct(_seconds(times))) / _DAY
    whole = len(days) > 1 and (days % 1 == 0).all() and len(set(days)) > 1
    return bool(whole and days.min() >= 28 and np.median(days) <= 31)


def common_axis(
    stated: Mapping[str, Times], options: HindcastOptions, leading: Collection[str] = ()
) -> TimeAxis:
    """Find the time axis for variables with these times.

    Its step is the key ``step``, or else the shortest step of any variable. If some variables are
    named as ``leading``, only their steps count.
    """
    records = {name: _chosen(times, options) for name, times in stated.items()}
    every = _distinct(np.concatenate(list(records.values())))
    if len(every) < 2:
        raise _too_few(np.concatenate(list(stated.values())), len(every))
    records = {n: records[n] for n in leading or records if len(records[n]) > 1} or {"": every}
    steps = {name: _own_step(times) for name, times in records.items()}
    lead = min(steps, key=lambda name: (steps[name], name != "hs"))
    step = round(options.step * 3600) if options.step else steps[lead]
    phase = _phase(records[lead], steps[lead]) if step <= steps[lead] else 0
    first, last = (int((time - phase + step // 2) // step) for time in every[[0, -1]])
    size = last - first + 1
    _check_length(every, size, step < steps[lead])
    if size < 2:
        raise InputError("the record is no longer than one step. Give a shorter step.")
    return TimeAxis(_stamp(first * step + phase).as_unit("ns"), pd.Timedelta(seconds=step), size)


def fit(name: str, stated: Times, axis: TimeAxis, options: HindcastOptions) -> tuple[Timing, Array]:
    """Return a variable's timing, and the slot of each stated time, or -1 if it is left out."""
    step, start = int(axis.step.total_seconds()), int(_seconds(np.array(axis.start.asm8)))
    rows, slots = chosen_rows(stated, options), np.full(len(stated), -1)
    nearest = (_seconds(stated[rows]) - start + step // 2) // step
    inside = (nearest >= 0) & (nearest < axis.size)
    rows, nearest = rows[inside], nearest[inside]
    times = _distinct(_seconds(stated[rows]))
    steps, offsets = np.divmod(times - start + step // 2, step)
    offsets -= step // 2
    own = _own_step(times) if len(times) > 1 else step
    slack = _JITTER * step + (step >= 60)  # times were rounded to seconds
    off = np.abs(offsets) > max(slack, _JITTER * own)
    crowded = (np.diff(steps) == 0) & (np.diff(times) > 2 * slack)
    notes = []
    if options.step and crowded.any():
        slots[rows] = np.searchsorted(times, _seconds(stated[rows]))
        note = f"averaged from {_describe(own)} to {_describe(step)}, centred on each step"
        timing = Timing(len(times), own / 3600, steps, _bridges(times, steps, step)[0], 0, (note,))
        return timing, slots
    if not options.step:
        # A clock that was reset keeps its new offset. Any other time off the step is a fault.
        stray = off & ~_in_lasting_run(np.abs(np.diff(offsets)) <= 2 * slack)
        stray[1:] |= crowded & off[1:]
        stray[:-1] |= crowded & off[:-1]
        if stray.any():
            nearest_round = _ROUND_STEPS[np.argmin(np.abs(np.log(_ROUND_STEPS / step)))]
            proposed = int(nearest_round) if abs(nearest_round / step - 1) < 0.1 else step
            raise InputError(
                f"the time {_stamp(times[stray][0])} of '{name}' is off the regular step of "
                f"{_describe(proposed)}. Correct it, or average all samples to the nearest step: "
                f"step = {proposed / 3600:.6g}."
            )
    if off.any():
        notes.append(f"times moved by up to {_describe(np.abs(offsets).max())} to the nearest step")
    elif offsets.any():
        notes.append(f"times that are up to {np.abs(offsets).max()} s off put on the step")
    bridges, longer = _bridges(times, steps, step)
    for each in longer:
        verb = "interpolated" if each <= _LONGEST_BRIDGED else "left with gaps"
        notes.append(f"{verb} where the step is {_describe(each)}, not {_describe(step)}")
    slots[rows] = nearest
    return Timing(axis.size, step / 3600, None, bridges, int(off.sum()), tuple(notes)), slots


def _chosen(times: Times, options: HindcastOptions) -> Array:
    return _distinct(_seconds(times[chosen_rows(times, options)]))


def _distinct(values: Array) -> Array:
    if (values[1:] > values[:-1]).all():
        return values
    values = np.sort(values, kind="stable")
    return values[np.r_[True, values[1:] > values[:-1]]]


def _stamp(time: int) -> pd.Timestamp:
    return pd.Timestamp(int(time), unit="s")


def _describe(step: int) -> str:
    return describe_step(pd.Timedelta(seconds=int(step)))


def _commonest(values: Array) -> int:
    """Return the commonest value, and the smallest if several are equally common."""
    if (values == values[0]).all():
        return int(values[0])
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[np.argmax(counts)])


def _exact_step(distances: Array) -> int | None:
    step = _commonest(distances) if len(distances) else 1
    return None if (distances % step).any() else step


def _labels(times: Array) -> Array:
    """Return the intervals between times, each replaced by a round step if it is close to one."""
    distances = np.diff(times)
    if _exact_step(distances):
        return distances
    above = np.searchsorted(_ROUND_STEPS * (1 + 2.1 * _JITTER), distances)
    rounded = _ROUND_STEPS[above.clip(max=len(_ROUND_STEPS) - 1)]
    return np.where(np.abs(distances - rounded) <= 2.1 * _JITTER * rounded, rounded, distances)


def _runs(values: Array) -> tuple[Array, Array]:
    """Return the starts and the lengths of the runs of equal values."""
    starts = np.flatnonzero(np.r_[True, values[1:] != values[:-1]][: len(values)])
    return starts, np.diff(starts, append=len(values))


def _in_lasting_run(linked: Array) -> Array:
    """Mark the samples that lie in a chain of eight or more, given which neighbours are linked."""
    lengths = _runs(np.r_[0, np.cumsum(~linked)])[1]
    return np.repeat(lengths >= _LASTING, lengths)


def _own_step(times: Array) -> int:
    """Return the commonest step, or a shorter one if that covers at least 5% of the record."""
    if is_monthly(times.astype("datetime64[s]")):
        return _DAY
    labels = _labels(times)
    usual, (starts, lengths) = _commonest(labels), _runs(labels)
    steps, lengths = labels[starts][lengths >= _LASTING], lengths[lengths >= _LASTING]
    for step in np.unique(steps[steps < usual]).tolist():
        if step * lengths[steps == step].sum() >= _SHORTEST_SHARE * (times[-1] - times[0]):
            return int(step)
    return usual


def _phase(times: Array, step: int) -> int:
    """Return the seconds within a step at which most times lie, rounded if the times allow it."""
    phases = times % step
    if (phases == phases[0]).all():
        return int(phases[0])
    width = max(int(2 * _JITTER * step), 1)
    guess = _commonest(phases // width) * width + width // 2
    offsets = (phases - guess + step // 2) % step - step // 2
    near = guess + offsets[np.abs(offsets) <= 1.5 * width]
    for unit in (step, 600, 300, 60):
        rounded = round(float(np.median(near)) / unit) * unit
        if np.abs(near - rounded).max() <= _JITTER * step + 1:
            return int(rounded % step)
    return int(np.median(near)) % step


def _bridges(
    times: Array, steps: Array, step: int
) -> tuple[tuple[tuple[int, int, int], ...], list[int]]:
    """Find the stretches to interpolate, and the steps of the record that exceed the axis's.

    An interval is interpolated if it is no longer than the lasting step before or after it.
    """
    if len(times) < 2 or np.diff(steps).max() <= 1:
        return (), []
    labels = _labels(times)
    starts, lengths = _runs(labels)
    lasting = starts[lengths >= _LASTING]
    local = np.full(len(labels), _commonest(labels))
    if len(lasting):
        after = np.searchsorted(lasting, np.arange(len(labels)), side="right")
        before = labels[lasting[(after - 1).clip(min=0)]]
        following = labels[lasting[after.clip(max=len(lasting) - 1)]]
        within = np.repeat(lengths >= _LASTING, lengths)
        local = np.where(within, labels, np.maximum(before, following))
    spacing = np.diff(steps)
    longer = (spacing > 1) & (spacing * step <= local)
    spacing = np.where(longer & (local <= _LONGEST_BRIDGED), spacing, 0)
    bridges = tuple(
        (int(steps[start]), int(steps[start + length]), int(spacing[start]))
        for start, length in zip(*_runs(spacing), strict=True)
        if spacing[start]
    )
    return bridges, np.unique(local[longer]).tolist()


def _check_length(times: Array, size: int, refined: bool) -> None:
    distances = np.diff(times)
    jump = int(np.argmax(distances))
    few = min(jump + 1, len(distances) - jump) <= max(2, len(times) // 1000)
    empty = not refined and size > max(_LONG_AXIS, _MOST_STEPS_A_SAMPLE * len(times))
    if empty or (few and distances[jump] > 5 * _YEAR):
        raise InputError(
            f"the times jump from {_stamp(times[jump])} to {_stamp(times[jump + 1])}. "
            "Correct the wrong time, or leave it out with start and end."
        )
    if size > _MOST_STEPS or times[-1] - times[0] > _MOST_YEARS * _YEAR:
        raise InputError(
            f"the record has {size:,} steps from {_stamp(times[0])} to {_stamp(times[-1])}, and "
            f"the limits are {_MOST_STEPS:,} steps and {_MOST_YEARS} years. Shorten it with start "
            "and end, or give a longer step."
        )


def _too_few(stated: Times, left: int) -> InputError:
    span = f" ({pd.Timestamp(stated.min())} to {pd.Timestamp(stated.max())})" if len(stated) else ""
    remedy = "Change start and end." if left < len(np.unique(stated)) else "Give a longer record."
    return InputError(f"fewer than two times of the input{span} are left to use. {remedy}")


def onto_axis(values: Array, counts: Array, timing: Timing, size: int, angle: bool) -> Array:
    """Average samples with a shorter step, interpolate those with a longer one, and count both."""
    if timing.moved:
        counts[:, Count.MOVED] += np.minimum(count_by_site(~np.isnan(values)), timing.moved)
    if timing.bins is not None:
        values = _average(values, counts, timing.bins, size, angle)
    for first, last, spacing in timing.bridges:
        before = values[:, first:last:spacing]
        change = values[:, first + spacing : last + 1 : spacing] - before
        if angle:
            change = (change + 180) % 360 - 180
        counts[:, Count.INTERPOLATED] += (spacing - 1) * count_by_site(~np.isnan(change))
        for part in range(1, spacing):
            between = before + change * (part / spacing)
            values[:, first + part : last : spacing] = between % 360 if angle else between
    return values


def _average(values: Array, counts: Array, bins: Array, size: int, angle: bool) -> Array:
    """Average the valid samples of each bin. Directions are averaged as unit vectors."""
    starts = np.flatnonzero(np.r_[True, bins[1:] != bins[:-1]])
    means = np.full((len(values), size, *values.shape[2:]), np.nan, values.dtype)
    for site, series in enumerate(values):
        valid = ~np.isnan(series)
        number = np.add.reduceat(valid, starts, dtype=np.int64)
        counts[site, Count.AVERAGED] += number[number > 1].sum()
        terms = np.exp(1j * np.radians(series, dtype=float)) if angle else series.astype(float)
        sums = np.add.reduceat(np.where(valid, terms, 0), starts)
        with np.errstate(invalid="ignore"):
            mean = sums / number
        if angle:  # directions that cancel have no mean
            mean = np.where(np.abs(mean) > 1e-6, np.angle(mean, deg=True).round(9) % 360, np.nan)
        means[site, bins[starts]] = mean
    return means
