"""Heffernan and Tawn's Y = a X + X^b Z on Laplace margins, with the constraints of Keef et al.

For a given b, the working likelihood is a regression with a closed form in a, and the constraints
leave an interval of a. So only b is searched: on a grid, and then around each minimum of the grid.
"""

import math

import numpy as np

from metocean_dist.kernels.compiler import Floats, kernel
from metocean_dist.kernels.golden_section import narrow, probe

_LOWEST_B, _B_STEP, _B_COUNT = -4.0, 0.125, 41  # up to 1. The grid holds 0, which is always allowed
_FROM = 10.0  # Keef's v: the constraints hold for every X beyond it
_PRECISION = 1e-6
_HALVINGS = 30
_EXACT = 1e-16  # a variance of Z that is only rounding


@kernel
def fit_dependence(x: Floats, y: Floats, constrained: bool) -> tuple[float, float]:
    """Fit a and b to finite pairs with x > 0, by a normal working likelihood; NaN on failure."""
    logs, v = np.log(x), max(_FROM, x.max()) if constrained else 0.0
    best, best_a = _profile(0.0, x, y, logs, v)
    best_b = 0.0
    if best == -math.inf:
        return best_a, best_b
    costs = np.full(_B_COUNT + 1, math.inf)  # the last also serves as index -1
    for index in range(_B_COUNT - 1):
        costs[index] = _profile(_LOWEST_B + index * _B_STEP, x, y, logs, v)[0]
    for index in range(_B_COUNT - 1):
        if costs[index] < costs[index - 1] and costs[index] <= costs[index + 1]:
            b = _LOWEST_B + index * _B_STEP
            search = (max(b - _B_STEP, _LOWEST_B), b + _B_STEP, b, -costs[index])
            while search[1] - search[0] > _PRECISION:
                trial = probe(search)
                search = narrow(search, trial, -_profile(trial, x, y, logs, v)[0])
            b, cost = search[2], -search[3]
            if cost < best:
                best, best_a, best_b = cost, _profile(b, x, y, logs, v)[1], b
    return (best_a, best_b) if best < math.inf else (math.nan, math.nan)


@kernel
def _profile(b: float, x: Floats, y: Floats, logs: Floats, v: float) -> tuple[float, float]:
    """Find the best a for a given b. Returns minus the mean log-likelihood, and that a.

    Keef's constraints are applied for X beyond ``v``, and not at all if ``v`` is 0.
    """
    count = len(x)
    weights = np.empty(count)
    mean_x = mean_y = mean_log = xx = xy = variance = 0.0
    for index in range(count):
        weights[index] = math.exp(-b * logs[index])
        mean_x += weights[index] * x[index] / count
        mean_y += weights[index] * y[index] / count
        mean_log += logs[index] / count
    for index in range(count):
        xx += (weights[index] * x[index] - mean_x) ** 2
        xy += (weights[index] * x[index] - mean_x) * (weights[index] * y[index] - mean_y)
    if not xx > 0:
        return math.inf, math.nan
    a = min(max(xy / xx, -1.0), 1.0)
    for sign in (1.0, -1.0):
        if v and not _allowed(sign, a, b, x, y, weights, v):
            good = -sign
            for _ in range(_HALVINGS):
                middle = (a + good) / 2
                if _allowed(sign, middle, b, x, y, weights, v):
                    good = middle
                else:
                    a = middle
            a = good
            if not (
                _allowed(1.0, a, b, x, y, weights, v) and _allowed(-1.0, a, b, x, y, weights, v)
            ):
                return math.inf, math.nan
    for index in range(count):
        variance += (weights[index] * (y[index] - a * x[index]) - mean_y + a * mean_x) ** 2 / count
    return (0.5 * math.log(variance) + b * mean_log if variance > _EXACT else -math.inf), a


@kernel
def _allowed(
    sign: float, a: float, b: float, x: Floats, y: Floats, weights: Floats, v: float
) -> bool:
    """Test that, for X beyond v, the extremes of sign x Y stay under those of full dependence."""
    least_z = least_w = math.inf
    most_z = most_w = -math.inf
    for index in range(len(x)):
        z, w = sign * weights[index] * (y[index] - a * x[index]), sign * y[index] - x[index]
        least_z, most_z = min(least_z, z), max(most_z, z)
        least_w, most_w = min(least_w, w), max(most_w, w)
    room, power = 1 - sign * a, v**b
    for z, w in ((least_z, least_w), (most_z, most_w)):
        if room * v >= b * z * power:  # the gap between the two is narrowest at v
            gap = room * v - z * power + w
        else:
            gap = (1 - 1 / b) * b * z * (b * z / room) ** (b / (1 - b)) + w
        if not gap > -1e-12:
            return False
    return True
