"""Intervals of levels from the profile likelihood."""

import math

import numpy as np

from metocean_dist.kernels.compiler import Floats, kernel
from metocean_dist.kernels.extremes.families import (
    TRUNCATED_WEIBULL,
    Fit,
    has_location,
    level_at,
    log_likelihood,
    shape_range,
    shrink,
    variate_of,
)
from metocean_dist.kernels.golden_section import narrow, probe

_PROBES = 32
_FARTHEST = 40.0


@kernel
def profile_bounds(family: int, fit: Fit, sample: Floats, hazards: Floats, root: float) -> Floats:
    """Find the lower and upper levels ``(2, hazard)`` whose deviance is ``root`` squared.

    ``fit`` is the maximum-likelihood fit. A bound is infinite if the deviance never gets there.
    """
    bounds = np.empty((2, len(hazards)))
    for k in range(len(hazards)):
        variate = variate_of(family, hazards[k])
        for side in range(2):
            bounds[side, k] = _bound(family, fit, sample, variate, root, 2 * side - 1)
    return bounds


@kernel
def _bound(family: int, fit: Fit, sample: Floats, variate: float, root: float, sign: int) -> float:
    """Step outwards until the bound is passed, then close in by the Illinois rule."""
    most, centre = log_likelihood(family, fit, sample), level_at(family, fit, variate)
    if centre == 0 and not has_location(family):
        return 0.0
    inner, outer, short, over = 0.0, math.inf, -root, math.inf
    away, level, last = 0.25, centre, 0
    for _ in range(80):
        if has_location(family):
            level = centre + sign * fit[1] * math.sinh(away)
        else:
            level = centre * math.exp(sign * away)
        missed = math.sqrt(2 * max(most - _best(family, fit, sample, variate, level), 0.0)) - root
        if abs(missed) < 1e-6 or outer - inner < 1e-9:
            break
        if missed < 0:
            inner, short, over, last = away, missed, over / 2 if last < 0 else over, -1
        else:
            outer, over, short, last = away, missed, short / 2 if last > 0 else short, 1
        if inner > _FARTHEST:
            return sign * math.inf
        share = 0.5 if math.isinf(over) else short / (short - over)
        away = 2 * away if math.isinf(outer) else inner + share * (outer - inner)
    return level


@kernel
def _best(family: int, fit: Fit, sample: Floats, variate: float, level: float) -> float:
    """Give the largest log-likelihood of any distribution that has this level.

    Between impossible points the search goes upwards: larger shapes and scales allow more values.
    """
    least, most = shape_range(family)
    if family == TRUNCATED_WEIBULL:
        least = 0.0  # its Pareto limit, which is often the likeliest way to a high level
    search = (least, most, fit[2], _best_scale(family, fit, sample, variate, level, fit[2]))
    for _ in range(_PROBES if least < most else 0):
        shape = probe(search)
        search = narrow(search, shape, _best_scale(family, fit, sample, variate, level, shape))
    return search[3]


@kernel
def _best_scale(
    family: int, fit: Fit, sample: Floats, variate: float, level: float, shape: float
) -> float:
    """Maximise the log-likelihood at one level and shape. Only a location is still free."""
    if family == TRUNCATED_WEIBULL:
        scale = math.log1p(level / fit[0]) / shrink(math.expm1(shape), variate)
        return log_likelihood(family, (fit[0], scale, shape), sample)
    unit = level_at(family, (0.0, 1.0, shape), variate)
    if not has_location(family):
        return log_likelihood(family, (0.0, level / unit, shape), sample)
    search, log_ratio = (-5.0, 5.0, 0.0, -math.inf), 0.0
    for _ in range(_PROBES):
        scale = fit[1] * math.exp(log_ratio)
        value = log_likelihood(family, (level - scale * unit, scale, shape), sample)
        search = narrow(search, log_ratio, value) if log_ratio else (-5.0, 5.0, 0.0, value)
        log_ratio = probe(search)
    return search[3]
