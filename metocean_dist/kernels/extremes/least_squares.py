"""Fits that bring the quantiles at given plotting positions nearest to the ascending sample."""

import math

from metocean_dist.kernels.compiler import Floats, kernel
from metocean_dist.kernels.extremes.families import (
    NO_FIT,
    TRUNCATED_WEIBULL,
    WEIBULL,
    Fit,
    has_location,
    shape_range,
    shrink,
    stretch,
)

_ITERATIONS = 200


@kernel
def fit_squares(family: int, sample: Floats, variates: Floats, start: Fit, tolerance: float) -> Fit:
    """Gauss-Newton with halved steps. The shape stays within its `shape_range`."""
    least, most = shape_range(family)
    fit = (start[0], start[1], min(max(start[2], least), most))
    cost, step = _cost_and_step(family, fit, sample, variates)
    share = 1.0
    for _ in range(_ITERATIONS):
        size = (abs(step[0]) + abs(step[1])) / fit[1] + abs(step[2])
        if math.isnan(size):
            break
        if share * size < tolerance**2:
            return fit
        shape = min(max(fit[2] + share * step[2], least), most)
        trial = (fit[0] + share * step[0], fit[1] + share * step[1], shape)
        trial_cost, trial_step = _cost_and_step(family, trial, sample, variates)
        if trial_cost < cost and trial[1] > 0:
            fit, cost, step, share = trial, trial_cost, trial_step, min(2 * share, 1.0)
        else:
            share /= 2
    return NO_FIT


@kernel
def _cost_and_step(family: int, fit: Fit, sample: Floats, variates: Floats) -> tuple[float, Fit]:
    """Give the sum of squares, and the regression of the residuals r on the derivatives a and b."""
    location, scale, shape = fit
    power, bend = math.exp(-shape), math.expm1(shape)
    cost = a1 = b1 = r1 = aa = ab = bb = ar = br = 0.0
    for index in range(len(sample)):
        x = variates[index]
        if family == WEIBULL:
            a = math.exp(power * x)
            level, b = scale * a, -scale * a * power * x
        elif family == TRUNCATED_WEIBULL:
            shrunk = shrink(bend, x)
            level = location * math.expm1(scale * shrunk)
            a = (location + level) * shrunk
            b = (location + level) * scale * (x / (1 + bend * x) - shrunk) * (1 + bend) / bend
        else:
            a = stretch(shape, x)
            level = location + scale * a
            b = scale * (x * a + (x - a) / shape if abs(shape) > 1e-7 else x * x / 2)
        r = sample[index] - level
        cost, a1, b1, r1 = cost + r * r, a1 + a, b1 + b, r1 + r
        aa, ab, bb, ar, br = aa + a * a, ab + a * b, bb + b * b, ar + a * r, br + b * r
    centring = 1 / len(sample) if has_location(family) else 0.0
    aa, ab, bb = aa - centring * a1 * a1, ab - centring * a1 * b1, bb - centring * b1 * b1
    ar, br = ar - centring * a1 * r1, br - centring * b1 * r1
    least, most = shape_range(family)
    by_shape = min(max((aa * br - ab * ar) / (aa * bb - ab * ab), least - shape), most - shape)
    by_scale = (ar - ab * by_shape) / aa
    return cost, (centring * (r1 - a1 * by_scale - b1 * by_shape), by_scale, by_shape)
