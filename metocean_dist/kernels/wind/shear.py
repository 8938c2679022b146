"""Fitting a power law to the wind speeds at several heights."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metocean_dist.kernels.compiler import Floats, kernel


@kernel
def shear_exponents(log_speeds: NDArray[Any], log_heights: Floats, fewest: int) -> Floats:
    """Fit the slope of ``log_speeds`` ``(height, time)`` against ``log_heights``, at each time.

    The slope is NaN if under ``fewest`` heights have a valid speed. Otherwise it is infinite if
    under two heights have a speed above zero.
    """
    exponents = np.empty(log_speeds.shape[1])
    for time in range(len(exponents)):
        known = count = x = y = xx = xy = 0.0
        for height in range(len(log_heights)):
            log, at = log_speeds[height, time], log_heights[height] - log_heights[0]
            known += log < math.inf
            if abs(log) < math.inf:
                count, x, y, xx, xy = count + 1, x + at, y + log, xx + at * at, xy + at * log
        slope = (count * xy - x * y) / (count * xx - x * x) if count > 1 else math.inf
        exponents[time] = slope if known >= fewest else math.nan
    return exponents
