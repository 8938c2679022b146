"""The level that the highest waves of a population of storms exceed at a given rate."""

import math

import numpy as np

from metocean_dist.kernels.compiler import Floats, kernel

_ITERATIONS = 100
_NEVER, _ALWAYS = -45.0, 3.5  # limits of ln(number of a storm's waves above a level)


@kernel
def exceeded_at(modes: Floats, weights: Floats, log_waves: float, rates: Floats) -> Floats:
    """Find the levels that the highest waves of storms exceed at these yearly rates.

    A level y solves sum(weights (1 - exp(-exp(-log_waves (y / modes - 1))))) = rate. The storms'
    ``modes`` must ascend, and ``weights`` says how many of each occur in a year. A level is NaN if
    all storms together are rarer than its rate.
    """
    found, inverses = np.full(len(rates), np.nan), 1 / modes
    for index, rate in enumerate(rates):
        if not _rate_at(0.0, inverses, weights, log_waves)[0] > rate:
            continue
        start, above = len(modes), 0.0
        while above < rate and start:  # start from the mode that is exceeded as often
            start -= 1
            above += weights[start]
        level, low, high = modes[start], 0.0, math.inf
        for _ in range(_ITERATIONS):
            total, slope = _rate_at(level, inverses, weights, log_waves)
            low, high = (level, high) if total > rate else (low, level)
            step = math.log(total / rate) * total / slope
            if abs(step) < 1e-7 * level or high - low < 1e-12 * level:
                found[index] = min(max(level + step, low), high)
                break
            if low < level + step < min(high, 2 * level):
                level += step
            else:
                level = min((low + high) / 2, 2 * level)
    return found


@kernel
def _rate_at(
    level: float, inverses: Floats, weights: Floats, log_waves: float
) -> tuple[float, float]:
    """Compute the yearly rate at which a level is exceeded, and minus its derivative."""
    total = slope = 0.0
    for storm, inverse in enumerate(inverses):
        exponent = log_waves * (1 - level * inverse)
        if exponent > _ALWAYS:
            total += weights[storm]
        elif exponent > _NEVER and inverse < math.inf:
            waves = math.exp(exponent)
            share = waves * (1 - waves / 2) if waves < 1e-4 else -math.expm1(-waves)
            total += weights[storm] * share
            slope += weights[storm] * (1 - share) * waves * inverse
    return total, slope * log_waves
