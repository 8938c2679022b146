"""Fits of resamples, ``(resample, 3)``, with NaN for those that fail.

A resample's random numbers depend on the key and its own number alone.
"""

import math

import numpy as np

from metocean_dist.kernels.compiler import (
    Floats,
    borrowing_kernel,
    kernel,
    summing_kernel,
    unsigned,
)
from metocean_dist.kernels.extremes.families import (
    GEV,
    GPD,
    NO_FIT,
    Fit,
    has_location,
    level_at,
    shape_range,
    variate_of,
)
from metocean_dist.kernels.extremes.fitting import COARSE, Estimator, fit_sample
from metocean_dist.kernels.random import draw_bits, draw_uniform

_ATTEMPTS = 30
_CLOSE = 0.02  # in standard errors of the shape, which are about 1 / sqrt(count)


@kernel
def refit_resamples(estimator: Estimator, sample: Floats, key: np.uint64, resamples: int) -> Floats:
    """Run the plain bootstrap: draw from the ascending sample with replacement, and fit."""
    count = len(sample)
    fits, drawn = np.empty((resamples, 3)), np.empty(count)
    times, steps = np.zeros(count, np.int64), np.zeros(count + 1, np.int64)
    for row in range(resamples):
        own = draw_bits(key, row)
        for index in range(count):
            times[unsigned(draw_uniform(own, index) * count)] += 1
        # A counting sort without branches: mark where the next value takes over, and add up.
        position = taken = 0
        for index in range(count):
            position += times[index]
            steps[unsigned(position)] += 1
            times[index] = 0
        for index in range(count):
            taken += steps[index]
            drawn[index] = sample[unsigned(taken)]
            steps[index] = 0
        fits[row, 0], fits[row, 1], fits[row, 2] = fit_sample(estimator, drawn, COARSE)
    return fits


@kernel
def uniform_rows(key: np.uint64, first: int, rows: int, count: int) -> Floats:
    """``count`` uniform numbers for each of the resamples from ``first`` on."""
    uniforms = np.empty((rows, count))
    for row in range(rows):
        own = draw_bits(key, first + row)
        for index in range(count):
            uniforms[row, index] = draw_uniform(own, index)
    return uniforms


@kernel
def invert_resamples(estimator: Estimator, fit: Fit, logs: Floats, count: int) -> Floats:
    """Solve each resample for the parameters under which its random numbers reproduce ``fit``.

    ``logs`` are the logarithms of `uniform_rows`, of which the first ``count`` columns are used.
    This is the implicit bootstrap of Orso, Karemera, Victoria-Feser and Guerrier (2024). It is
    exact where the shape is fixed.
    """
    family, rows = estimator[0], len(logs)
    fits, variates, drawn = np.empty((rows, 3)), np.empty(count), np.empty(count)
    spacings = 1 / np.arange(count, 0, -1)
    for row in range(rows):
        hazard = 0.0
        for index in range(count):  # sorted exponentials are sums of independent spacings
            hazard -= logs[row, index] * spacings[index]
            variates[index] = hazard
        if family != GPD:
            for index in range(count):
                variates[index] = variate_of(family, variates[index])
        fits[row, 0], fits[row, 1], fits[row, 2] = _invert(estimator, fit, variates, drawn)
    return fits


@borrowing_kernel
def _invert(estimator: Estimator, seen: Fit, variates: Floats, drawn: Floats) -> Fit:
    """Find the shape by a bracketed secant search. Location and scale follow by proportion."""
    family, close = estimator[0], _CLOSE / math.sqrt(len(drawn))
    least, most = shape_range(family)
    low, high = -math.inf, math.inf
    trial, found = seen, NO_FIT
    before = missed_before = math.nan
    for _ in range(_ATTEMPTS):
        location, scale, shape = trial
        if family in (GPD, GEV) and 1e-9 < abs(shape) < 16 / max(variates[-1], -variates[0]):
            _stretch_all(trial, variates, drawn)
        else:
            for index in range(len(drawn)):
                drawn[index] = level_at(family, trial, variates[index])
        fitted = fit_sample(estimator, drawn, COARSE)
        missed = fitted[2] - seen[2]
        if not math.isnan(missed):
            factor = seen[1] / fitted[1]
            if has_location(family):
                location = seen[0] - (fitted[0] - location) * factor
            found = (location, scale * factor, shape)
        # Fits fail where the tail is too heavy, so a failure counts as too high a shape.
        low, high = (shape, high) if missed < 0 else (low, shape)
        if abs(missed) < close or high - low < close or high <= least or low >= most:
            return found
        slope = (missed - missed_before) / (shape - before)
        before, missed_before = shape, missed
        shape -= 0.5 if math.isnan(missed) else missed / (slope if slope > 0.1 else 1.0)
        if not low < shape < high:
            shape = (low + high) / 2
        kept = trial if math.isnan(found[1]) else found
        trial = (kept[0], kept[1], min(max(shape, least), most))
    return NO_FIT


@summing_kernel
def _stretch_all(fit: Fit, variates: Floats, drawn: Floats) -> None:
    """Compute GPD or GEV levels in vector registers, to 1e-11 while |shape x variate| < 16."""
    location, scale, shape = fit
    for index in range(len(drawn)):
        x = variates[index] * (shape / 64)
        grown = 1 / 24 + x * (
            1 / 120 + x * (1 / 720 + x * (1 / 5040 + x * (1 / 40320 + x * (1 / 362880))))
        )
        grown = x * (1 + x * (1 / 2 + x * (1 / 6 + x * grown)))
        for _ in range(6):  # exp(2x) - 1 from exp(x) - 1
            grown *= grown + 2
        drawn[index] = location + grown * (scale / shape)
