"""Curves of constant joint density, from kernel density estimates of samples."""

import math

import numpy as np

from metocean_dist.kernels.compiler import Floats, kernel, unsigned

_STEPS = 4  # of the grid in a bandwidth
_REACH = 8 * _STEPS


@kernel
def density_edges(samples: Floats, factors: Floats) -> tuple[float, Floats, Floats]:
    """Trace a curve of constant joint density through slices, with its tip at the first's mode.

    A slice is the distribution of the associated variable at one level of the conditioning one.
    The joint density of a slice is its factor times the density of its row of ``samples``. Returns
    the curve's density, and for each slice the lowest and highest value that has it; NaN if none.
    """
    lower, upper = np.full(len(samples), np.nan), np.full(len(samples), np.nan)
    wanted = math.nan
    for row in range(len(samples)):
        start, step, grid = _smooth(samples[row])
        if not step > 0:
            continue
        top = int(np.argmax(grid))
        before, middle, after = (
            math.log(grid[top - 1]),
            math.log(grid[top]),
            math.log(grid[top + 1]),
        )
        shift = 0.5 * (after - before) / (2 * middle - before - after)
        summit = middle + 0.25 * (after - before) * shift
        if row == 0:
            wanted = factors[0] * math.exp(summit)
        height = wanted / factors[row] if row else math.exp(summit)
        if row == 0 or grid[top] < height <= math.exp(summit):
            lower[row] = upper[row] = start + step * (top + shift)
        elif grid[top] >= height > max(grid[0], grid[-1]):
            lower[row] = start + step * _crossing(grid, height, 0, 1)
            upper[row] = start + step * _crossing(grid, height, len(grid) - 1, -1)
    return wanted, lower, upper


@kernel
def _crossing(grid: Floats, height: float, index: int, way: int) -> float:
    """Find where a grid first reaches a height, going from ``index`` in steps of ``way``."""
    while grid[index + way] < height:
        index += way
    inner = grid[index + way]
    return index + way - way * math.log(inner / height) / math.log(inner / grid[index])


@kernel
def _smooth(sample: Floats) -> tuple[float, float, Floats]:
    """Estimate a sample's density with a normal kernel, on an even grid.

    Returns the grid's start, step and values. The step is 0 if the sample has no spread. The
    bandwidth is 1.06 n^(-1/5) standard deviations. The density is then shrunk towards the mean, so
    that it has the variance of the sample.
    """
    count, mean, deviation = len(sample), sample.mean(), sample.std()
    if not 1e-7 * abs(mean) < deviation < math.inf:
        return 0.0, 0.0, np.zeros(1)
    width = 1.06 * count**-0.2
    shrink = 1 / math.sqrt(1 + width**2)
    step, least = shrink * width * deviation / _STEPS, sample.min()
    grid = np.zeros(int(shrink * (sample.max() - least) / step) + 2 * _REACH + 2)
    bend = math.exp(-1 / _STEPS**2)
    for value in sample:
        place = shrink * (value - least) / step
        first = int(place)
        away = first - place - _REACH
        # On an even grid, the ratio of a normal density's neighbours falls by a constant factor.
        density = math.exp(-0.5 * (away / _STEPS) ** 2) / (count * _STEPS * step * math.tau**0.5)
        ratio = math.exp(-(away + 0.5) / _STEPS**2)
        for index in range(first, first + 2 * _REACH + 2):
            grid[unsigned(index)] += density
            density *= ratio
            ratio *= bend
    return mean + shrink * (least - mean) - _REACH * step, step, grid
