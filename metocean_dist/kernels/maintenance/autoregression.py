"""Fitting and running a multivariate autoregressive model."""

import math

import numpy as np

from metocean_dist.kernels.compiler import Floats, kernel, summing_kernel


@kernel
def _cholesky(matrix: Floats) -> Floats:
    """Compute the lower Cholesky factor. Unlike LAPACK's, its bits do not depend on threads."""
    factor = np.zeros_like(matrix)
    for row in range(len(matrix)):
        for column in range(row + 1):
            rest = matrix[row, column]
            for inner in range(column):
                rest -= factor[row, inner] * factor[column, inner]
            factor[row, column] = (
                math.sqrt(rest) if row == column else rest / factor[column, column]
            )
    return factor


@kernel
def yule_walker(covariances: Floats) -> tuple[Floats, Floats]:
    """Solve for the weights ``(variable, past)`` and noise factor that give these covariances.

    ``covariances[lag, i, j]`` is that of i now with j earlier. The past runs from its oldest step.
    """
    steps, count = covariances.shape[:2]
    joint, past = np.empty((steps * count, steps * count)), (steps - 1) * count
    for row in range(len(joint)):
        for column in range(row + 1):
            lag = row // count - column // count
            joint[row, column] = covariances[lag, row % count, column % count]
    factor = _cholesky(joint)
    weights = factor[past:, :past].copy()
    for own in weights:
        for column in range(past - 1, -1, -1):
            for later in range(column + 1, past):
                own[column] -= own[later] * factor[later, column]
            own[column] /= factor[column, column]
    return weights, factor[past:, past:].copy()


@summing_kernel
def autoregress(weights: Floats, mixing: Floats, noise: Floats) -> Floats:
    """Give the series ``(time, variable)`` that unit noise of that shape drives, from rest."""
    count, past = weights.shape
    series = np.zeros(past + noise.size)
    for time in range(len(noise)):
        earlier = series[time * count : time * count + past]
        for variable in range(count):
            value, own = 0.0, weights[variable]
            for at in range(past):
                value += own[at] * earlier[at]
            for other in range(variable + 1):
                value += mixing[variable, other] * noise[time, other]
            series[past + time * count + variable] = value
    return series[past:].reshape(noise.shape)
