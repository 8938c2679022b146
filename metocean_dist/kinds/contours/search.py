"""The minimum of a function of one number."""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from metocean_dist.kernels.compiler import Floats


def minimum(cost: Callable[[float], float], grid: Floats, ends: bool = False) -> float:
    """Refine the lowest of the local minima on a grid. NaN if there is none.

    The grid's first and last point count only with ``ends``.
    """
    beyond = math.inf if ends else -math.inf
    costs = np.array([beyond, *map(cost, grid), beyond])
    dips = np.flatnonzero((costs[1:-1] <= costs[:-2]) & (costs[1:-1] <= costs[2:]))
    if not len(dips):
        return math.nan
    best = dips[costs[dips + 1].argmin()]
    bounds = (grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)])
    return float(minimize_scalar(cost, bounds=bounds, method="bounded").x)
