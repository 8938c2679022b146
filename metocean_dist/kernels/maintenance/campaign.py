"""A sequence of operations from many starts. No start walks through the weather itself."""

import numpy as np
from numpy.typing import NDArray

from metocean_dist.kernels.compiler import Counts, Ints, kernel, unsigned

_Mask = NDArray[np.bool_]


@kernel
def samples_ahead(workable: _Mask) -> Counts:
    """Count the workable samples in a row from each sample on, with zero at the end."""
    ahead = np.zeros(len(workable) + 1, np.int32)
    for time in range(len(workable) - 1, -1, -1):
        ahead[time] = ahead[time + 1] + 1 if workable[time] else 0
    return ahead


@kernel
def unbroken_ends(may_begin: _Mask, need: int) -> Counts:
    """Give the end of work that is ready at each time. One past the record stands for never."""
    size = len(may_begin)
    ends = np.full(size + 2, size + 1, np.int32)
    for time in range(size - 1, -1, -1):
        ends[time] = time + need if may_begin[time] else ends[time + 1]
    return ends


@kernel
def pausing_ends(ahead: Counts, window: int, need: int) -> Counts:
    """As `unbroken_ends`, for work that pauses, and begins or resumes with a ``window`` ahead."""
    size = len(ahead) - 1
    worked, ranks, count, working = np.empty(size, np.int32), np.empty(size, np.int32), 0, False
    for time in range(size):
        working = ahead[time] >= window or (working and ahead[time] > 0)
        ranks[time] = count
        if working:
            worked[count] = time
            count += 1
    ends = np.full(size + 2, size + 1, np.int32)
    for time in range(size - 1, -1, -1):
        if ahead[time] < window:
            ends[time] = ends[time + 1]
        elif ranks[time] + need <= count:
            ends[time] = worked[ranks[time] + need - 1] + 1
    return ends


@kernel
def run_campaigns(ends: Counts, starts: Ints, units: int) -> Counts:
    """Count the samples ``(start, part)`` that each part takes over all units, with its waits."""
    spent, times = np.zeros((len(ends), len(starts)), np.int32), starts.astype(np.int32)
    for _ in range(units):
        for part in range(len(ends)):
            for start in range(len(starts)):
                end = ends[part, unsigned(times[start])]
                spent[part, start] += end - times[start]
                times[start] = end
    return spent.T
