"""Sharing a yearly rate of exceedance among sectors.

A curve is a row of numbers: a fit, then the height from which its levels count, its events a year,
and a weight on its rate of exceedance. Where events are ``annual`` maxima, a probability p a year
is the rate -log(1 - p).
"""

import math

import numpy as np

from metocean_dist.kernels.compiler import Floats, borrowing_kernel, kernel
from metocean_dist.kernels.extremes.families import hazard_and_density, level_at, variate_of

ORIGIN, EVENTS, WEIGHT = 3, 4, 5

_HALVINGS = 60
_RAREST = 1e-100


@borrowing_kernel
def rate_above(family: int, annual: bool, curve: Floats, height: float) -> tuple[float, float]:
    """Give the unweighted rate at which a height is exceeded, and the log of its fall there."""
    fit = (curve[0], curve[1], curve[2])
    hazard, density = hazard_and_density(family, fit, height - curve[ORIGIN])
    rate, fall = curve[EVENTS] * math.exp(-hazard), density + math.log(curve[EVENTS])
    return (-math.log1p(-rate), fall - math.log1p(-rate)) if annual else (rate, fall)


@borrowing_kernel
def height_at(family: int, annual: bool, curve: Floats, rate: float) -> float:
    """Give the height with this unweighted rate, or the curve's lowest if events are rarer."""
    hazard = math.log(curve[EVENTS] / (-math.expm1(-rate) if annual else rate))
    variate = variate_of(family, max(hazard, 0.0))
    return float(curve[ORIGIN] + level_at(family, (curve[0], curve[1], curve[2]), variate))


@kernel
def common_height(family: int, annual: bool, curves: Floats, total: float) -> float:
    """Give the height at which the weighted rates add up to ``total``; NaN if below a threshold."""
    low = high = -math.inf
    for curve in curves:
        low = max(low, height_at(family, annual, curve, total / curve[WEIGHT]))
        high = max(high, height_at(family, annual, curve, total / curve[WEIGHT] / len(curves)))
    if not _total_rate(family, annual, curves, low) > total * (1 - 1e-6):
        return math.nan
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        if _total_rate(family, annual, curves, middle) > total:
            low = middle
        else:
            high = middle
    return high


@borrowing_kernel
def _total_rate(family: int, annual: bool, curves: Floats, height: float) -> float:
    total = 0.0
    for curve in curves:
        total += curve[WEIGHT] * rate_above(family, annual, curve, height)[0]
    return total


@kernel
def cheapest_rates(
    family: int, annual: bool, curves: Floats, costs: Floats, total: float, cap: float
) -> Floats:
    """Find the rates with the weighted sum ``total`` whose heights up to ``cap`` cost least.

    The ``cap`` is at least the `common_height`. At the optimum, a unit of cost buys the same fall
    in rate in every sector that is not at a bound. That price is found by bisection.
    """
    few, many = np.empty(len(curves)), np.empty(len(curves))
    for k, curve in enumerate(curves):
        few[k] = max(rate_above(family, annual, curve, cap)[0], _RAREST)
        most = -math.log1p(-curve[EVENTS]) if annual else curve[EVENTS]
        many[k] = max(min(total / curve[WEIGHT], most), few[k])
    low, high = -300.0, 100.0
    for _ in range(_HALVINGS // 2 + 5):
        price, rates = (low + high) / 2, np.empty(len(curves))
        for k, curve in enumerate(curves):
            wanted = price + math.log(costs[k] / curve[WEIGHT])
            rates[k] = _rate_with_fall(family, annual, curve, wanted, few[k], many[k])
        if _weighted(curves, rates) > total:
            high, many = price, rates
        else:
            low, few = price, rates
    least, most = _weighted(curves, few), _weighted(curves, many)
    share = min(max((total - least) / (most - least), 0.0), 1.0) if most > least else 0.0
    for k in range(len(curves)):
        few[k] += share * (many[k] - few[k])
    return few


@kernel
def _weighted(curves: Floats, rates: Floats) -> float:
    total = 0.0
    for k in range(len(curves)):
        total += curves[k, WEIGHT] * rates[k]
    return total


@borrowing_kernel
def _rate_with_fall(
    family: int, annual: bool, curve: Floats, wanted: float, few: float, many: float
) -> float:
    """Give the rate between two at which the fall is as wanted, or else the nearer of the two."""
    low, high = few, many
    while high > low * (1 + 1e-7):
        rate = math.sqrt(low * high)
        if rate_above(family, annual, curve, height_at(family, annual, curve, rate))[1] > wanted:
            high = rate
        else:
            low = rate
    return high if high == many and low > few else low
