"""Fits by L-moments. They also start the other fits."""

import math

from metocean_dist.kernels.compiler import Floats, kernel, summing_kernel
from metocean_dist.kernels.extremes.families import (
    EXPONENTIAL,
    GPD,
    GUMBEL,
    NO_FIT,
    WEIBULL,
    Fit,
    stretch,
)

_EULER = 0.5772156649015329
_LOG2, _LOG3 = math.log(2), math.log(3)


@summing_kernel
def l_moments(sample: Floats) -> tuple[float, float, float]:
    """Give the unbiased first three L-moments of an ascending sample."""
    count = len(sample)
    plain = once = twice = 0.0
    for rank in range(count):
        plain += sample[rank]
        once += sample[rank] * rank
        twice += sample[rank] * rank * (rank - 1.0)
    plain /= count
    once /= count * (count - 1.0)
    twice /= count * (count - 1.0) * (count - 2.0)
    return plain, 2 * once - plain, 6 * twice - 6 * once + plain


@kernel
def fit_moments(family: int, sample: Floats) -> Fit:
    """Fit an ascending sample. The truncated Weibull has no such fit."""
    mean, spread, skew = l_moments(sample)
    if family == EXPONENTIAL:
        return 0.0, mean, 0.0
    if family == GPD:
        shape = 2 - mean / spread
        return 0.0, (1 - shape) * mean, shape
    if family == WEIBULL:
        power = -math.log1p(-spread / mean) / _LOG2
        return 0.0, mean / math.gamma(1 + power), -math.log(power)
    shape = 0.0 if family == GUMBEL else _gev_shape(skew / spread)
    if not shape < 1:
        return NO_FIT
    gamma = math.gamma(1 - shape)
    scale = spread / (gamma * stretch(shape, _LOG2))
    return mean - scale * ((gamma - 1) / shape if abs(shape) > 1e-8 else _EULER), scale, shape


@kernel
def _gev_shape(skewness: float) -> float:
    """Solve (3^shape - 1) / (2^shape - 1) = (3 + skewness) / 2, from Hosking's approximation."""
    wanted = math.log((3 + skewness) / 2)
    off = 2 / (3 + skewness) - _LOG2 / _LOG3
    shape, before, missed_before = -7.859 * off - 2.9554 * off**2, 0.0, 0.0
    for attempt in range(30):
        missed = math.log(stretch(shape, _LOG3) / stretch(shape, _LOG2)) - wanted
        if abs(missed) < 1e-13:
            return shape
        slope = (missed - missed_before) / (shape - before) if attempt else 0.2
        before, missed_before = shape, missed
        shape -= missed / slope
    return math.nan
