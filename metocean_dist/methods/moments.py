"""Means and standard deviations from weighted sums."""

import numpy as np

from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Floats


def ratio(sums: Array, weights: Array | float) -> Floats:
    """Divide sums by their weights. The result is NaN where the weight is not positive."""
    return np.asarray(sums / np.where(np.greater(weights, 0), weights, np.nan))


def deviation(sums: Array, squares: Array, weights: Array) -> Floats:
    """Compute standard deviations from sums and sums of squares, with n in the denominator."""
    return np.asarray(np.sqrt(np.maximum(ratio(squares, weights) - ratio(sums, weights) ** 2, 0)))


def circular(east: Array, north: Array, weights: Array) -> tuple[Floats, Floats]:
    """Compute the circular mean and standard deviation of directions, in degrees.

    ``east`` and ``north`` are the weighted sums of the directions' sines and cosines. The standard
    deviation is sqrt(-2 ln R), where R is the length of the mean unit vector.
    """
    length = np.clip(ratio(np.hypot(east, north), weights), 1e-12, 1)
    mean = np.degrees(np.arctan2(east, north)).round(4) % 360  # so that north is never 360
    return np.where(np.isnan(length), np.nan, mean), np.degrees(np.sqrt(2 * np.log(1 / length)))
