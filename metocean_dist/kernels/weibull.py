"""Two-parameter Weibull fits to tabulated, weighted and right-censored values."""

import math

import numpy as np

from metocean_dist.kernels.compiler import Floats, kernel

_ITERATIONS = 200
_SHAPES = (0.01, 100.0)  # a fit that leaves this range has not converged


@kernel
def fit_likelihood(values: Floats, ended: Floats, cut: Floats) -> tuple[float, float]:
    """Fit a Weibull shape and scale by `fit_likelihood_from`, starting at a shape of 1."""
    return fit_likelihood_from(values, ended, cut, 1.0)


@kernel
def fit_likelihood_from(
    values: Floats, ended: Floats, cut: Floats, shape: float
) -> tuple[float, float]:
    """Fit a Weibull shape and scale by maximum likelihood, starting at this ``shape``.

    ``values`` must ascend. ``ended`` is the weight of the exact observations at each value, and
    ``cut`` that of the right-censored ones. With the scale profiled out, the score falls steadily
    with the shape, so Newton's method can be kept inside a bracket. Both results are NaN if the
    likelihood has no maximum.
    """
    logs = np.empty(len(values))
    events = mean_log = 0.0
    for index in range(len(values)):
        logs[index] = math.log(values[index] / values[-1])
        events += ended[index]
        mean_log += ended[index] * logs[index]
    mean_log /= events
    low, high = _SHAPES
    for _ in range(_ITERATIONS):
        total = first = second = 0.0
        for index in range(len(values)):
            term = (ended[index] + cut[index]) * math.exp(shape * logs[index])
            total += term
            first += term * logs[index]
            second += term * logs[index] ** 2
        score = 1.0 / shape + mean_log - first / total
        step = score / (1.0 / shape**2 + second / total - (first / total) ** 2)
        if abs(step) < 1e-10 * shape:
            return shape, values[-1] * (total / events) ** (1.0 / shape)
        low, high = (shape, high) if score > 0 else (low, shape)
        shape = shape + step if low < shape + step < high else math.sqrt(low * high)
    return math.nan, math.nan


@kernel
def fit_distribution(
    values: Floats, shares: Floats, shape: float, scale: float
) -> tuple[float, float]:
    """Fit a Weibull shape and scale by least squares to the ``shares`` at or below ``values``.

    The Levenberg-Marquardt method works on the logarithms of both parameters, from the given start.
    Both results are NaN if it does not converge.
    """
    logs = np.log(values)
    log_shape, log_scale = math.log(shape), math.log(scale)
    cost, aa, ab, bb, pull_a, pull_b = _normal_equations(logs, shares, log_shape, log_scale)
    damping = 1e-3
    for _ in range(_ITERATIONS):
        damped_a, damped_b = aa * (1 + damping), bb * (1 + damping)
        determinant = damped_a * damped_b - ab * ab
        step_a = (damped_b * pull_a - ab * pull_b) / determinant
        step_b = (damped_a * pull_b - ab * pull_a) / determinant
        if abs(step_a) + abs(step_b) < 1e-9:
            if _SHAPES[0] < math.exp(log_shape) < _SHAPES[1]:
                return math.exp(log_shape), math.exp(log_scale)
            break
        trial = _normal_equations(logs, shares, log_shape + step_a, log_scale + step_b)
        if trial[0] < cost:
            cost, aa, ab, bb, pull_a, pull_b = trial
            log_shape, log_scale = log_shape + step_a, log_scale + step_b
            damping *= 0.3
        else:
            damping *= 10
    return math.nan, math.nan


@kernel
def _normal_equations(
    logs: Floats, shares: Floats, log_shape: float, log_scale: float
) -> tuple[float, float, float, float, float, float]:
    """Give the sum of squares, and the entries of J'J and J'r, for Jacobian J and residuals r."""
    shape = math.exp(log_shape)
    cost = aa = ab = bb = pull_a = pull_b = 0.0
    for index in range(len(logs)):
        exponent = shape * (logs[index] - log_scale)
        power = math.exp(min(exponent, 50.0))
        survival = math.exp(-power)
        residual = shares[index] - (1.0 - survival)
        by_shape, by_scale = survival * power * exponent, -survival * power * shape
        cost += residual * residual
        aa += by_shape * by_shape
        ab += by_shape * by_scale
        bb += by_scale * by_scale
        pull_a += by_shape * residual
        pull_b += by_scale * residual
    return cost, aa, ab, bb, pull_a, pull_b
