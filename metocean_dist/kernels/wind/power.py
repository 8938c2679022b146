"""Evaluating a turbine's power curve at many wind speeds."""

import numpy as np

from metocean_dist.kernels.compiler import ONE, Floats, kernel, unsigned
from metocean_dist.kernels.constants import TOLERANCE
from metocean_dist.kernels.tables import Values

_GUESSES = 1024  # a table with this many even steps of speed says where each search begins


@kernel
def power_at(speeds: Values, knots: Floats, power: Floats) -> Floats:
    """Interpolate the power linearly between the speeds ``knots``, with zero outside. Keep NaN."""
    found = np.empty(len(speeds))
    slopes = (power[1:] - power[:-1]) / (knots[1:] - knots[:-1])
    first, last = knots[0], knots[-1]
    scale = _GUESSES / (last - first)
    guesses = np.searchsorted(knots[1:-1], first + np.arange(_GUESSES + 1) / scale)
    for index in range(len(speeds)):
        speed = np.float64(speeds[index])
        if first * (1 - TOLERANCE) <= speed <= last * (1 + TOLERANCE):
            speed = min(max(speed, first), last)
            at = unsigned(guesses[unsigned((speed - first) * scale)])
            while speed > knots[at + ONE]:
                at += ONE
            while speed < knots[at]:
                at -= ONE
            between = power[at] + slopes[at] * (speed - knots[at])
            found[index] = power[at + ONE] if speed == knots[at + ONE] else between
        else:
            found[index] = speed if np.isnan(speed) else 0.0
    return found
