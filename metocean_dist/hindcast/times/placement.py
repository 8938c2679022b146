"""Decide which rows of which file fill which slots of a variable.

A slot is a step of the time axis or, if values are to be averaged, one of the variable's own times.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array, TimeAxis
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.times.timing import Timing, fit
from metocean_dist.hindcast.times.utc import Times

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Rows:
    """Some rows of a file: their numbers, their times, and which hold preliminary data."""

    numbers: Indices
    times: Times
    preliminary: NDArray[np.bool_]

    @classmethod
    def of(cls, times: Times, preliminary: Array | None = None) -> "Rows":
        """Make the rows of a whole file from its times."""
        marks = np.zeros(len(times), bool) if preliminary is None else np.asarray(preliminary)
        return cls(np.arange(len(times)), times, marks)

    def where(self, mask: Array) -> "Rows":
        """Return the rows where a mask is true."""
        return Rows(self.numbers[mask], self.times[mask], self.preliminary[mask])


@dataclass(frozen=True)
class Placement:
    """The ``size`` ``rows`` of file number ``file``, and the ascending ``slots`` that they fill."""

    file: int
    rows: slice | Indices
    slots: slice | Indices
    size: int


@dataclass(frozen=True)
class Repeat:
    """Rows of a file that have the same ``times`` as the ``used_rows`` of the ``used_file``."""

    file: int
    rows: Indices
    used_file: int
    used_rows: Indices
    times: Times


@dataclass(frozen=True)
class Schedule:
    """The timing of a variable, the rows that give its samples, and how many are preliminary."""

    timing: Timing
    placements: list[Placement]
    preliminary: int


def place(
    name: str, stated: Mapping[int, Rows], axis: TimeAxis, options: HindcastOptions
) -> tuple[Schedule, list[Repeat]]:
    """Schedule a variable, given its rows in each file, and list the rows that repeat a time.

    Where a time occurs twice, final data win over preliminary data, and then the first file wins.
    """
    files = np.concatenate([np.full(len(rows.numbers), file) for file, rows in stated.items()])
    rows, times, preliminary = (
        np.concatenate([getattr(each, key) for each in stated.values()])
        for key in ("numbers", "times", "preliminary")
    )
    timing, slots = fit(name, times, axis, options)
    order = np.lexsort((preliminary, slots))[np.count_nonzero(slots < 0) :]
    is_first = np.diff(slots[order], prepend=-1) > 0
    used = order[is_first]
    by_file = used[np.argsort(files[used], kind="stable")]
    placements = [
        Placement(int(files[mine[0]]), _compact(rows[mine]), _compact(slots[mine]), len(mine))
        for mine in np.split(by_file, np.flatnonzero(np.diff(files[by_file])) + 1)
        if len(mine)
    ]
    again, firsts = order[~is_first], used[np.cumsum(is_first) - 1][~is_first]
    equals = preliminary[again] == preliminary[firsts]
    again, firsts = again[equals], firsts[equals]
    repeats = []
    for file, used_file in sorted(set(zip(files[again], files[firsts], strict=True))):
        pair = (files[again] == file) & (files[firsts] == used_file)
        later, earlier = again[pair], firsts[pair]
        repeats.append(Repeat(int(file), rows[later], int(used_file), rows[earlier], times[later]))
    return Schedule(timing, placements, int(preliminary[used].sum())), repeats


def check_repeats(
    name: str,
    repeats: Sequence[Repeat],
    load: Callable[[int, Indices], tuple[Array, float]],
    labels: Sequence[str],
    angle: bool,
    rows_at_once: int,
    advice: str = "",
) -> None:
    """Refuse a time that is stated twice with different values.

    ``load`` gives the values ``(time, ...)`` of some rows of a file, and the error of its packing.
    ``advice`` ends the message if the two rows are in different files.
    """
    for repeat in repeats:
        for start in range(0, len(repeat.times), rows_at_once):
            batch = slice(start, start + rows_at_once)
            one, one_error = load(repeat.file, repeat.rows[batch])
            other, other_error = load(repeat.used_file, repeat.used_rows[batch])
            same = np.zeros(np.broadcast_shapes(one.shape, other.shape), bool)
            for turn in (0, -360, 360) if angle else (0,):
                same |= np.isclose(one + turn, other, 1e-6, one_error + other_error, True)
            differs = ~same.reshape(len(same), -1).all(axis=1)
            if differs.any():
                time = pd.Timestamp(repeat.times[batch][np.argmax(differs)])
                where = " and ".join(dict.fromkeys((labels[repeat.used_file], labels[repeat.file])))
                raise InputError(
                    f"{where}: the time {time} occurs twice, with different values of '{name}'. "
                    "Remove the wrong one or, if these are local times, state the timezone."
                    + (advice if repeat.file != repeat.used_file else "")
                )


def span_of(rows: slice | Indices) -> slice:
    """Return the slice that covers some rows. A slice reads quickly, and scattered rows slowly."""
    if isinstance(rows, slice):
        return slice(rows.start, rows.stop)
    return slice(int(rows.min()), int(rows.max()) + 1)


def _compact(indices: Indices) -> slice | Indices:
    """Turn evenly ascending indices into a slice, which is smaller to send and faster to use."""
    strides = np.diff(indices)
    if (strides != strides[:1]).any() or (strides <= 0).any():
        return indices
    return slice(int(indices[0]), int(indices[-1]) + 1, int(strides[0]) if len(strides) else 1)
