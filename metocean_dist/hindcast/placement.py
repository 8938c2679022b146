"""Which rows of which file fill which steps of the time axis."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array, TimeAxis
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.times import Times, chosen_rows, describe_step, positions, usual_step

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Placement:
    """The ``rows`` of file number ``file`` go to ``steps``, which ascend."""

    file: int
    rows: slice | Indices
    steps: slice | Indices
    size: int


@dataclass(frozen=True)
class Repeat:
    """Rows of a file that state the same ``steps`` as rows of the file that is used."""

    file: int
    rows: Indices
    used_file: int
    used_rows: Indices
    steps: Indices


def place(
    name: str, times: dict[int, Times], axis: TimeAxis, options: HindcastOptions
) -> tuple[list[Placement], list[Repeat]]:
    """Place a variable, given the times of each file with it. The first to state a time wins."""
    rows = {file: chosen_rows(stated, options) for file, stated in times.items()}
    files = np.concatenate([np.full(len(chosen), file) for file, chosen in rows.items()])
    steps = np.concatenate([positions(times[file][rows[file]], axis) for file in rows])
    all_rows = np.concatenate(list(rows.values()))
    distinct, used, inverse = np.unique(steps, return_index=True, return_inverse=True)
    if (
        len(distinct) > 1
        and (own := usual_step(distinct * axis.step.to_timedelta64())) != axis.step
    ):
        raise InputError(
            f"'{name}' has a step of {describe_step(own)}, but other variables have "
            f"{describe_step(axis.step)} or other times. Resample the files to the same times."
        )
    placements = []
    for file in rows:
        if len(mine := used[files[used] == file]):
            placements.append(
                Placement(file, _compact(all_rows[mine]), _compact(steps[mine]), len(mine))
            )
    again = np.flatnonzero(used[inverse] != np.arange(len(steps)))
    firsts = used[inverse[again]]
    repeats = []
    for file, used_file in sorted(set(zip(files[again], files[firsts], strict=True))):
        pair = (files[again] == file) & (files[firsts] == used_file)
        later, earlier = again[pair], firsts[pair]
        repeats.append(Repeat(file, all_rows[later], used_file, all_rows[earlier], steps[later]))
    return placements, repeats


def check_repeats(
    name: str,
    repeats: Sequence[Repeat],
    load: Callable[[int, Indices], tuple[Array, float]],
    labels: Sequence[str],
    axis: TimeAxis,
    rows_at_once: int,
) -> None:
    """Refuse a time that is stated twice with different values.

    ``load`` gives the values ``(time, ...)`` of some rows of a file, and the error of its packing.
    """
    for repeat in repeats:
        for start in range(0, len(repeat.steps), rows_at_once):
            batch = slice(start, start + rows_at_once)
            one, one_error = load(repeat.file, repeat.rows[batch])
            other, other_error = load(repeat.used_file, repeat.used_rows[batch])
            same = np.isclose(one, other, 1e-6, one_error + other_error, equal_nan=True)
            differs = ~same.reshape(len(same), -1).all(axis=1)
            if differs.any():
                time = axis.start + int(repeat.steps[batch][np.argmax(differs)]) * axis.step
                where = " and ".join(dict.fromkeys((labels[repeat.used_file], labels[repeat.file])))
                raise InputError(
                    f"{where}: the time {time} occurs twice, with different values of '{name}'. "
                    "Remove the wrong one or, if these are local times, state the timezone."
                )


def _compact(indices: Indices) -> slice | Indices:
    """Evenly ascending indices as a slice, which is smaller to send and faster to use."""
    strides = np.diff(indices)
    if (strides != strides[:1]).any() or (strides <= 0).any():
        return indices
    return slice(int(indices[0]), int(indices[-1]) + 1, int(strides[0]) if len(strides) else 1)
