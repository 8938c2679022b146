"""A power curve."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from metocean_dist.kernels.compiler import Counts, Floats, kernel, unsigned


@kernel
def add_up_power(
    speeds: NDArray[Any], tags: Counts, size: int, knots: Floats, power: Floats
) -> Floats:
    """Sums ``(2, tag)`` of the cubes of nearly sorted speeds, and of a power curve at them.

    The curve is linear between its knots, and zero over a relative 1e-6 outside them.
    """
    sums, at = np.zeros((2, size)), 0
    slopes = (power[1:] - power[:-1]) / (knots[1:] - knots[:-1])
    for index in range(len(speeds)):
        speed, tag = np.float64(speeds[index]), unsigned(tags[index])
        sums[0, tag] += speed * speed * speed
        if knots[0] * (1 - 1e-6) <= speed <= knots[-1] * (1 + 1e-6):
            speed = min(max(speed, knots[0]), knots[-1])
            while speed > knots[at + 1]:
                at += 1
            while speed < knots[at]:
                at -= 1
            sums[1, tag] += power[at] + slopes[at] * (speed - knots[at])
    return sums
