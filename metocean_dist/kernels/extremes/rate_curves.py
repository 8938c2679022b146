"""Yearly rates of exceedance averaged over a posterior, and the sets of levels that share a rate.

A curve is an array ``(3, NODES)`` with the rows `LEVEL` (ascending from the threshold), `LOG_RATE`
and `LOG_FALL`, the logarithm of how fast the rate falls with the level. Both are linear between
the nodes, and beyond the last.
"""

import math

import numpy as np

from metocean_dist.kernels.compiler import Floats, borrowing_kernel, kernel
from metocean_dist.kernels.extremes.posterior import mean_exceedance

LEVEL, LOG_RATE, LOG_FALL = range(3)
NODES = 96

_STEP = 0.5  # the fall of the log rate from one node to the next
_SMALLEST = 1e-300


@kernel
def rate_curve(table: Floats, threshold: float, yearly: float, rarest: float) -> Floats:
    """Tabulate the mean rate of a posterior with ``yearly`` events, down to the rate ``rarest``."""
    curve, excess, node = np.empty((3, NODES)), 0.0, 0
    while node < NODES and (node < 2 or curve[LOG_RATE, node - 1] > math.log(rarest)):
        share, density = mean_exceedance(table, excess)
        curve[LEVEL, node] = threshold + excess
        curve[LOG_RATE, node] = math.log(max(yearly * share, _SMALLEST))
        curve[LOG_FALL, node] = math.log(max(yearly * density, _SMALLEST))
        for row in (LOG_RATE, LOG_FALL):
            if node and not curve[row, node] < curve[row, node - 1] - 1e-3:
                curve[row, node] = curve[row, node - 1] - 1e-3
        node += 1
        if not density > 0:
            break
        excess += _STEP * share / density
    for rest in range(node, NODES):
        for row in range(3):
            curve[row, rest] = 2 * curve[row, rest - 1] - curve[row, rest - 2]
    return curve


@borrowing_kernel
def _read(curves: Floats, curve: int, given: int, value: float, wanted: int) -> float:
    """Interpolate one row of a curve at a value of another. It stops at the threshold."""
    sign = 1.0 if given == LEVEL else -1.0
    low, high = 0, NODES - 1
    while high - low > 1:
        middle = (low + high) // 2
        if sign * curves[curve, given, middle] <= sign * value:
            low = middle
        else:
            high = middle
    start, end = curves[curve, given, low], curves[curve, given, high]
    share = max((value - start) / (end - start), 0.0)
    first, last = curves[curve, wanted, low], curves[curve, wanted, high]
    return float(first + share * (last - first))


@kernel
def levels_at(curves: Floats, rates: Floats) -> Floats:
    """Return the levels ``(curve, rate)``; a curve's threshold where its events are rarer."""
    levels = np.empty((len(curves), len(rates)))
    for curve in range(len(curves)):
        for index in range(len(rates)):
            levels[curve, index] = _read(curves, curve, LOG_RATE, math.log(rates[index]), LEVEL)
    return levels


@kernel
def rates_at(curves: Floats, levels: Floats) -> Floats:
    """Return the yearly rates at which the levels ``(curve, k)`` are exceeded."""
    rates = np.empty(levels.shape)
    for curve in range(len(curves)):
        for index in range(levels.shape[1]):
            level = levels[curve, index]
            rates[curve, index] = math.exp(_read(curves, curve, LEVEL, level, LOG_RATE))
    return rates


@kernel
def cheapest_levels(curves: Floats, weights: Floats, total: float, cap: float) -> Floats:
    """Find the levels up to ``cap`` whose weighted rates add up to ``total`` with the least sum.

    At the optimum, a higher level buys the same fall in the weighted rate on every curve that is
    not at a bound. The logarithm of that fall, the price, is found by bisection.
    """
    levels, offsets = np.empty(len(curves)), -np.log(weights)
    low, high = -200.0, 200.0
    for _ in range(44):
        price, rate = (low + high) / 2, 0.0
        for curve in range(len(curves)):
            levels[curve] = min(_read(curves, curve, LOG_FALL, price + offsets[curve], LEVEL), cap)
            rate += weights[curve] * math.exp(_read(curves, curve, LEVEL, levels[curve], LOG_RATE))
        if rate > total:
            high = price
        else:
            low = price
    return levels
