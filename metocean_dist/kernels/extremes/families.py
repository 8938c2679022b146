"""The distributions, each as a curve of level against hazard: minus the log of the exceedance.

A fit is ``(location, scale, shape)``. With H the hazard and r = -log(-log(1 - exp(-H))):

    GPD, exponential    scale (exp(shape H) - 1) / shape
    Weibull             scale H^exp(-shape)
    truncated Weibull   location ((1 + c H)^(scale / c) - 1), where c = exp(shape) - 1
    GEV, Gumbel         location + scale (exp(shape r) - 1) / shape

The first four describe excesses over a threshold. The truncated Weibull's location is that
threshold, and is not fitted. The Weibulls' parameters are not the usual ones: in these, estimates
are nearly normal, and they stay finite as the truncated one approaches a Pareto distribution.
"""

import math

import numpy as np

from metocean_dist.kernels.compiler import Floats, kernel

GPD, EXPONENTIAL, WEIBULL, TRUNCATED_WEIBULL, GEV, GUMBEL = range(6)

Fit = tuple[float, float, float]
NO_FIT = (math.nan, math.nan, math.nan)


@kernel
def has_location(family: int) -> bool:
    """Tell whether a family of distributions has a fitted location."""
    return family >= GEV


@kernel
def shape_range(family: int) -> tuple[float, float]:
    """Give the range in which a family's shape is searched; one point if it is not fitted."""
    if family == WEIBULL:
        return -4.0, 4.0
    if family == TRUNCATED_WEIBULL:
        return 1e-4, 30.0
    return (-1.0, 3.0) if family in (GPD, GEV) else (0.0, 0.0)


@kernel
def stretch(shape: float, x: float) -> float:
    """(exp(shape x) - 1) / shape, which is x at a shape of zero."""
    return math.expm1(shape * x) / shape if shape else x


@kernel
def shrink(shape: float, x: float) -> float:
    """Give the inverse of `stretch`, infinite beyond its reach."""
    return math.log1p(max(shape * x, -1.0)) / shape if shape else x


@kernel
def variate_of(family: int, hazard: float) -> float:
    """Convert a hazard to the family's reduced variate: itself, its logarithm (Weibull) or r."""
    if family == WEIBULL:
        return math.log(hazard)
    return -math.log(-math.log1p(-math.exp(-hazard))) if has_location(family) else hazard


@kernel
def level_at(family: int, fit: Fit, variate: float) -> float:
    """Give the level at a `variate_of` a hazard."""
    location, scale, shape = fit
    if family == WEIBULL:
        return scale * math.exp(variate * math.exp(-shape))
    if family == TRUNCATED_WEIBULL:
        return location * math.expm1(scale * shrink(math.expm1(shape), variate))
    return location + scale * stretch(shape, variate)


@kernel
def hazard_and_density(family: int, fit: Fit, level: float) -> tuple[float, float]:
    """Give the hazard at a level, and the logarithm of the density there."""
    location, scale, shape = fit
    if level < 0 and not has_location(family):
        return 0.0, -math.inf
    if family == WEIBULL:
        log_hazard = math.exp(shape) * math.log(level / scale)
        return math.exp(log_hazard), shape + log_hazard - math.log(level) - math.exp(log_hazard)
    if family == TRUNCATED_WEIBULL:
        bend, reduced = math.expm1(shape), math.log1p(level / location) / scale
        hazard = stretch(bend, reduced)
        return hazard, bend * reduced - math.log(scale * (location + level)) - hazard
    reduced = shrink(shape, (level - location) / scale)
    if math.isinf(reduced):
        return max(reduced, 0.0), -math.inf
    density = -(1 + shape) * reduced - math.log(scale)
    if not has_location(family):
        return reduced, density
    rate = math.exp(-reduced)
    return -math.log(-math.expm1(-rate)), density - rate


@kernel
def log_likelihood(family: int, fit: Fit, sample: Floats) -> float:
    """Minus infinity if a value is impossible, or if the fit is no distribution."""
    total = 0.0
    for value in sample:
        total += hazard_and_density(family, fit, value)[1]
    return -math.inf if math.isnan(total) else total


@kernel
def levels(family: int, fits: Floats, hazards: Floats) -> Floats:
    """Give the levels ``(fit, k)`` of fits ``(fit, 3)`` at hazards ``(fit, k)``."""
    found = np.empty(hazards.shape)
    for row in range(len(fits)):
        fit = (fits[row, 0], fits[row, 1], fits[row, 2])
        for k in range(hazards.shape[1]):
            found[row, k] = level_at(family, fit, variate_of(family, hazards[row, k]))
    return found


@kernel
def hazards_at(family: int, fit: Fit, values: Floats) -> Floats:
    """Give the hazard at each of these levels."""
    found = np.empty(len(values))
    for index in range(len(values)):
        found[index] = hazard_and_density(family, fit, values[index])[0]
    return found
