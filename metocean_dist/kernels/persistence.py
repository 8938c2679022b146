"""The time that lies in weather windows, month by month."""

import numpy as np

from metocean_dist.kernels.compiler import Bits, Ints, kernel
from metocean_dist.kernels.runs import covered, is_set


@kernel
def window_samples(
    runs: Ints, valid: Bits, samples: int, needs: Ints, overlapping: bool, edges: Ints
) -> tuple[Ints, Ints]:
    """Count the samples in windows between the ``edges``, shaped ``(duration, month)``.

    The second array counts the workable samples that are in no window but whose run touches a
    gap: those that might have been in one if the record were whole.
    """
    at_gap = np.empty(len(runs), np.bool_)
    for index in range(len(runs)):
        first, stop = runs[index, 0], runs[index, 1]
        at_gap[index] = (first > 0 and not is_set(valid, first - 1)) or (
            stop < samples and not is_set(valid, stop)
        )
    inside = np.empty((len(needs), len(edges) - 1), np.int64)
    doubtful = np.empty_like(inside)
    windows, rests = np.empty_like(runs), np.empty_like(runs)
    for duration in range(len(needs)):
        need = needs[duration]
        count = 0
        for index in range(len(runs)):
            first, stop = runs[index, 0], runs[index, 1]
            length = stop - first
            used = length * (length >= need) if overlapping else length - length % need
            windows[index, 0], windows[index, 1] = first, first + used
            if at_gap[index]:
                rests[count, 0], rests[count, 1] = first + used, stop
                count += 1
        in_windows, in_rests = covered(windows, edges), covered(rests[:count], edges)
        for month in range(len(edges) - 1):
            inside[duration, month] = in_windows[month]
            doubtful[duration, month] = in_rests[month]
    return inside, doubtful
