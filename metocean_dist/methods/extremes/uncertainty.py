"""Intervals of return levels."""

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.extremes import families, resampling
from metocean_dist.kernels.extremes.profile import profile_bounds
from metocean_dist.kernels.random import stream_key
from metocean_dist.methods.extremes.bayes import Posterior
from metocean_dist.methods.extremes.tail import Tail
from metocean_dist.methods.percentiles import interval_percentiles, percentile_ranks

_BATCH = 2**15  # random numbers at a time, which stay in the processor's cache
_KEPT = 2**18  # random numbers that a process keeps, since every site and subset takes the same
RANDOM_BYTES = 16 * _BATCH + 8 * _KEPT


@dataclass(frozen=True)
class Interval:
    """Sign-adjusted bounds and the resamples' median ``(hazard,)``; NaN if most resamples fail."""

    lower: Floats
    median: Floats
    upper: Floats
    failed: int = 0


def find_interval(tail: Tail, hazards: Floats, seed: int) -> Interval:
    """Compute the interval of the levels at these hazards, by the method in the tail's settings."""
    settings = tail.settings
    if tail.posterior is not None:
        return Interval(*tail.origin + tail.posterior.quantiles(hazards, settings.confidence))
    if settings.interval == "profile":
        root = float(ndtri(0.5 + settings.confidence / 2))
        lower, upper = profile_bounds(tail.family, tail.fit, tail.sample, hazards, root)
        return Interval(tail.origin + lower, tail.levels(hazards), tail.origin + upper)
    return bootstrap(tail, hazards, seed, lambda levels: levels)


def bootstrap(
    tail: Tail, hazards: Floats, seed: int, derive: Callable[[Floats], Floats]
) -> Interval:
    """Compute the interval of values that ``derive`` makes from levels ``(resample, hazard)``.

    For a Bayesian fit, each resample is a draw from the posterior.
    """
    settings = tail.settings
    if tail.posterior is not None:
        drawn = Posterior(tail.sample, tail.prior, settings.resamples).excesses(hazards)
        levels = derive(tail.origin + drawn.T).T
    else:
        draw = _calibrated if settings.interval == "calibrated" else _percentile
        fitted, levels = draw(tail, hazards, seed)
        levels = derive(levels[fitted]).T
    count = levels.shape[1]
    if 2 * count < settings.resamples:
        lower = median = upper = np.full(len(levels), np.nan)
    else:
        low, high = interval_percentiles(settings.confidence)
        ranks = percentile_ranks((low, 50.0, high), np.array(count))
        lower, median, upper = np.sort(levels, axis=1)[:, ranks].T
    if settings.interval == "calibrated":  # it corrects the fit's bias, which few events make large
        (own,) = derive(tail.levels(hazards)[None])
        lower, upper = np.minimum(lower, own), np.maximum(upper, own)
    return Interval(lower, median, upper, settings.resamples - count)


def _percentile(tail: Tail, hazards: Floats, seed: int) -> tuple[Array, Floats]:
    """Refit the events drawn with replacement, keeping the rate and the threshold.

    Returns which resamples have a fit, and their levels ``(resample, hazard)``.
    """
    key, resamples = stream_key(seed, "extremes percentile"), tail.settings.resamples
    fits = resampling.refit_resamples(tail.estimator, tail.sample, key, resamples)
    levels = families.levels(tail.family, fits, np.tile(hazards, (resamples, 1)))
    return ~np.isnan(fits[:, 1]), tail.origin + levels


def _calibrated(tail: Tail, hazards: Floats, seed: int) -> tuple[Array, Floats]:
    """Run an implicit parametric bootstrap, and return the same as `_percentile`.

    Each resample draws uniform numbers and solves for the parameters under which they reproduce
    the observed fit. The rate of the events is drawn too.
    """
    count, resamples = len(tail.sample), tail.settings.resamples
    batches = _log_uniforms(seed, resamples, count)
    fits = np.concatenate(
        [resampling.invert_resamples(tail.estimator, tail.fit, logs, count) for logs in batches]
    )
    if tail.settings.annual:
        levels = tail.origin + families.levels(tail.family, fits, np.tile(hazards, (resamples, 1)))
        return ~np.isnan(fits[:, 1]), levels
    drawn = hazards + _log_rate_ratios(count, resamples, seed)[:, None]
    levels = tail.origin + families.levels(tail.family, fits, drawn)
    # A lower rate may put the level below the threshold. An exponential tail is continued there.
    threshold = tail.events.threshold
    below = threshold + (tail.events.values.mean() - threshold) * drawn
    return ~np.isnan(fits[:, 1]), np.where(drawn > 0, levels, below)


def _log_rate_ratios(count: int, resamples: int, seed: int) -> Floats:
    """Draw log(true rate / observed rate) for a Poisson count, from Gamma(count + 1/2) / count.

    The cube root of a gamma variable is nearly normal.
    """
    order = count + 0.5
    normal = _normals(seed, resamples)
    roots = np.maximum(1 - 1 / (9 * order) + normal / (3 * math.sqrt(order)), 1e-3)
    return np.asarray(math.log(order / count) + 3 * np.log(roots))


def _log_uniforms(seed: int, resamples: int, count: int) -> Iterator[Floats]:
    """Yield batches of logs of uniform numbers: a row of at least ``count`` for each resample."""
    if resamples * count <= _KEPT:
        yield _kept_rows(seed, resamples)
        return
    rows = max(_BATCH // count, 1)
    for first in range(0, resamples, rows):
        yield _log_rows(seed, first, min(rows, resamples - first), count)


@functools.lru_cache(maxsize=1)
def _kept_rows(seed: int, resamples: int) -> Floats:
    return _log_rows(seed, 0, resamples, _KEPT // resamples)


def _log_rows(seed: int, first: int, rows: int, count: int) -> Floats:
    uniforms = resampling.uniform_rows(stream_key(seed, "extremes calibrated"), first, rows, count)
    return np.log(uniforms, out=uniforms)


@functools.lru_cache(maxsize=1)
def _normals(seed: int, resamples: int) -> Floats:
    uniforms = resampling.uniform_rows(stream_key(seed, "extremes rate"), 0, resamples, 1)
    return np.asarray(ndtri(uniforms[:, 0]))
