"""Assigning the samples of a series to storms."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metocean_dist.kernels.compiler import Floats, Ints, kernel, unsigned


@kernel
def storm_samples(values: NDArray[Any], peaks: Ints, floors: Floats, gap: int) -> tuple[Ints, Ints]:
    """List each storm's samples at or above its floor, and where each storm begins in that list.

    ``peaks`` must ascend. The boundary between two storms is the first run of ``gap`` missing
    samples between their peaks, or else the lowest sample between them.
    """
    samples, starts = np.empty(len(values), np.int64), np.empty(len(peaks), np.int64)
    count = first = 0
    for storm, peak in enumerate(peaks):
        stop = (
            len(values)
            if storm + 1 == len(peaks)
            else _boundary(values, peak, peaks[storm + 1], gap)
        )
        starts[storm], floor = count, floors[storm]
        for sample in range(first, stop):
            if values[unsigned(sample)] >= floor or sample == peak:
                samples[unsigned(count)] = sample
                count += 1
        first = stop
    return samples[:count].copy(), starts


@kernel
def _boundary(values: NDArray[Any], peak: int, following: int, gap: int) -> int:
    lowest, found, valid = math.inf, following, peak
    for sample in range(peak + 1, following):
        value = values[unsigned(sample)]
        if not math.isnan(value):
            valid = sample
            if value < lowest:
                lowest, found = value, sample
        elif sample - valid >= gap:
            return sample
    return found
