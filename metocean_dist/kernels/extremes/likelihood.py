"""Maximum-likelihood fits to ascending samples, by Newton's method on profiled likelihoods.

The likelihoods of the GPD and the GEV grow without bound where the shape is below -1. The fit is
the maximum above that, or the best distribution with a shape of exactly -1 if there is none.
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
from metocean_dist.kernels.extremes.families import GEV, NO_FIT, Fit, stretch
from metocean_dist.kernels.extremes.moments import fit_moments, l_moments
from metocean_dist.kernels.weibull import fit_likelihood

_ITERATIONS = 100
_FACTORS = 256  # multiplied before a logarithm is taken
_LEAST_POWER = 0.01  # of the truncated Weibull


@borrowing_kernel
def fit_gpd(excesses: Floats, tolerance: float) -> Fit:
    """Search in t = log(1 + shape x largest / scale), on which alone the profile depends."""
    count, largest = len(excesses), excesses[-1]
    mean, spread, _ = l_moments(excesses)
    shape = min(max(2 - mean / spread, -0.7), 0.7)
    t = math.log(max(1 + shape * largest / ((1 - shape) * mean), 0.5 * count ** min(shape, 0.0)))
    low, high = -math.inf, math.inf
    for _ in range(_ITERATIONS):
        ratio = math.expm1(t) / largest
        scale, slope, curve = _mean_shrunk(ratio, excesses)
        if ratio * scale <= -1 or t < -30:
            return 0.0, largest, -1.0
        # Derivatives of -log(scale) - ratio x scale by the ratio, and then by t.
        score = -slope / scale - scale - ratio * slope
        bend = (slope / scale) ** 2 - curve / scale - 2 * slope - ratio * curve
        speed = ratio + 1 / largest
        step = score / abs(bend * speed + score)
        if abs(step) < tolerance or high - low < tolerance**2:
            moved = speed * math.expm1(step) if abs(step) < tolerance else 0.0
            scale += moved * (slope + 0.5 * moved * curve)
            return 0.0, scale, (ratio + moved) * scale
        low, high = (t, high) if score > 0 else (low, t)
        t += min(max(step, -0.5), 2.0)
        if not low < t < high:
            t = (low + high) / 2
    return NO_FIT


@summing_kernel
def _mean_shrunk(ratio: float, values: Floats) -> tuple[float, float, float]:
    """Give the means of `_shrunk`, with one logarithm for many values."""
    count = len(values)
    plain = once = twice = 0.0
    if abs(ratio * values[-1]) > 1e-3:
        for first in range(0, count, _FACTORS):
            product = 1.0
            for index in range(first, min(first + _FACTORS, count)):
                value = values[unsigned(index)]
                factor = 1 + ratio * value
                product *= factor
                once += value / factor
                twice += (value / factor) ** 2
            plain += math.log(product) if 1e-250 < product < 1e250 else math.nan
        if not math.isnan(plain):
            plain /= count * ratio
            once = (once / count - plain) / ratio
            return plain, once, (-twice / count - 2 * once) / ratio
    plain = once = twice = 0.0
    for value in values:
        own = _shrunk(ratio, value)
        plain, once, twice = plain + own[0], once + own[1], twice + own[2]
    return plain / count, once / count, twice / count


@kernel
def _shrunk(ratio: float, value: float) -> tuple[float, float, float]:
    """log(1 + ratio x value) / ratio, and its first two derivatives by the ratio."""
    z = ratio * value
    if abs(z) <= 1e-3:
        plain = 1 - z * (1 / 2 - z * (1 / 3 - z * (1 / 4 - z / 5)))
        once = -1 / 2 + z * (2 / 3 - z * (3 / 4 - z * 4 / 5))
        return value * plain, value**2 * once, value**3 * (2 / 3 - z * (3 / 2 - z * 12 / 5))
    plain = math.log1p(z) / ratio
    once = (value / (1 + z) - plain) / ratio
    return plain, once, (-((value / (1 + z)) ** 2) - 2 * once) / ratio


@kernel
def fit_weibull(excesses: Floats) -> Fit:
    """Fit a Weibull distribution to the excesses by maximum likelihood."""
    power, scale = fit_likelihood(excesses, np.ones(len(excesses)), np.zeros(len(excesses)))
    return 0.0, scale, math.log(power)


@kernel
def fit_gumbel(sample: Floats) -> Fit:
    """Fit a Gumbel distribution, using that exp(-x) of a Gumbel variable is a Weibull one."""
    mean, spread, _ = l_moments(sample)
    flipped = np.empty(len(sample))
    for index in range(len(sample)):
        flipped[-1 - index] = math.exp(max((mean - sample[index]) / spread, -700.0))
    _, scale, shape = fit_weibull(flipped)
    return mean - spread * math.log(scale), spread * math.exp(-shape), 0.0


@kernel
def fit_truncated_weibull(excesses: Floats, threshold: float, tolerance: float) -> Fit:
    """Search in the usual shape, the power, in which the profile is concave."""
    count = len(excesses)
    logs, mean = np.empty(count), 0.0
    for index in range(count):
        logs[index] = math.log1p(excesses[index] / threshold)
        mean += logs[index] / count
    low, high = 0.0, 300 / logs[-1]
    power = max(min(0.3 / mean, high / 2), _LEAST_POWER)
    for _ in range(_ITERATIONS):
        plain = once = twice = 0.0
        for value in logs:
            grown = math.expm1(power * value)
            plain += grown
            once += value * (grown + 1)
            twice += value * value * (grown + 1)
        score = mean + 1 / power - once / plain
        step = score / (1 / power**2 + twice / plain - (once / plain) ** 2)
        if abs(step) * mean < tolerance**2 or (power == _LEAST_POWER and score < 0):
            return threshold, plain / count / power, math.log1p(plain / count)
        low, high = (power, high) if score > 0 else (low, power)
        power = max(power + step, _LEAST_POWER)
        if not low < power < high:
            power = (low + high) / 2
    return NO_FIT


@kernel
def fit_gev(sample: Floats, tolerance: float) -> Fit:
    """Search for the ratio at which the `_shrunk` values are most like a Gumbel's, and its rate."""
    mean, spread, _ = l_moments(sample)
    values = np.empty(len(sample))
    for index in range(len(sample)):
        values[index] = (sample[index] - mean) / spread
    least, most = -1 / values[-1], -1 / values[0]
    shape = fit_moments(GEV, values)[2]
    rate = 0.7
    ratio = 0.0 if math.isnan(shape) else min(max(shape * rate, 0.7 * least), 0.7 * most)
    best, middle, by_ratio, by_rate = _gev_profile(ratio, rate, values)
    for _ in range(_ITERATIONS):
        if ratio <= -rate:
            return mean, sample[-1] - mean, -1.0
        if ratio > 3 * rate or math.isnan(by_ratio + by_rate):
            break
        if abs(by_ratio) + abs(by_rate) < tolerance**2:
            location = mean + spread * stretch(ratio, middle)
            return location, spread * math.exp(ratio * middle) / rate, ratio / rate
        # No step goes over half of the way to the edge of what is possible.
        room = (most - ratio if by_ratio > 0 else ratio - least) / abs(by_ratio)
        share = min(1.0, 0.5 * room, 0.5 * rate / abs(by_rate))
        for _ in range(30):
            trial = _gev_profile(ratio + share * by_ratio, rate + share * by_rate, values)
            if trial[0] > best - 1e-13:
                break
            share /= 2
        ratio, rate = ratio + share * by_ratio, rate + share * by_rate
        best, middle, by_ratio, by_rate = trial
    return NO_FIT


@kernel
def _gev_profile(ratio: float, rate: float, values: Floats) -> tuple[float, float, float, float]:
    """Give the mean log-likelihood plus 1, the Gumbel location, and each argument's uphill step.

    w, d and dd are `_shrunk`. Their means are plain, and those named e are weighted by
    exp(-rate x w).
    """
    count = len(values)
    mean_w = mean_d = mean_dd = total = e_w = e_d = e_dd = e_ww = e_wd = e_d2 = 0.0
    for value in values:
        w, d, dd = _shrunk(ratio, value)
        weight = math.exp(-rate * w)
        mean_w, mean_d, mean_dd = mean_w + w / count, mean_d + d / count, mean_dd + dd / count
        total += weight
        e_w, e_d, e_dd = e_w + weight * w, e_d + weight * d, e_dd + weight * dd
        e_ww, e_wd, e_d2 = e_ww + weight * w * w, e_wd + weight * w * d, e_d2 + weight * d * d
    e_w, e_d, e_dd = e_w / total, e_d / total, e_dd / total
    by_rate = 1 / rate - mean_w + e_w
    by_ratio = rate * e_d - mean_w - (rate + ratio) * mean_d
    rate_rate = -1 / rate**2 - (e_ww / total - e_w**2)
    mixed = e_d - mean_d - rate * (e_wd / total - e_w * e_d)
    ratio_ratio = rate * e_dd - 2 * mean_d - (rate + ratio) * mean_dd
    ratio_ratio -= rate**2 * (e_d2 / total - e_d**2)
    step = (by_ratio - mixed * by_rate / rate_rate) / abs(ratio_ratio - mixed**2 / rate_rate)
    middle = -math.log(total / count) / rate
    value = math.log(rate) - (rate + ratio) * mean_w + rate * middle
    return value, middle, step, -(by_rate + mixed * step) / rate_rate
