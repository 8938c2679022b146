"""The waves of a record of surface elevation, between its zero down-crossings."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from metocean_dist.kernels.compiler import Floats, kernel


@kernel
def _vertex(record: NDArray[Any], at: int) -> float:
    """Refine a crest or a trough by the parabola through its sample and the two neighbours."""
    before, here = np.float64(record[at - 1]), np.float64(record[at])
    after = np.float64(record[at + 1 if at + 1 < len(record) else 0])
    bend = before - 2 * here + after
    return float(here - (after - before) ** 2 / (8 * bend) if bend else here)


@kernel
def down_crossing_waves(record: NDArray[Any]) -> tuple[Floats, Floats]:
    """Find the wave heights, and the periods in samples, of a record whose end joins its start.

    A wave is a trough and the crest after it. Crossings are interpolated linearly, and troughs
    and crests by parabolas. The periods add up to the record's length, unless it has no crossing.
    """
    size = len(record)
    first = 0
    while first < size and not record[first - 1] > 0 >= record[first]:
        first += 1
    heights, periods = np.empty(size // 2), np.empty(size // 2)
    if first == size:
        return heights[:0], periods[:0]
    count, trough, crest = 0, first, first
    previous = lowest = highest = record[first]
    began = first - previous / (np.float64(previous) - record[first - 1])
    for position in range(first + 1, first + size + 1):
        at = position if position < size else position - size
        value = record[at]
        if previous > 0 >= value:
            ended = position - value / (np.float64(value) - previous)
            heights[count] = _vertex(record, crest) - _vertex(record, trough)
            periods[count] = ended - began
            count, began, trough, lowest, highest = count + 1, ended, at, value, value
        elif value > highest:
            crest, highest = at, value
        elif value < lowest:
            trough, lowest = at, value
        previous = value
    return heights[:count].copy(), periods[:count].copy()
