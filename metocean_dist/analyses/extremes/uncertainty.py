"""Intervals of return levels."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from metocean_dist.analyses.extremes.tail import Tail
from metocean_dist.analyses.shared.percentiles import interval_percentiles, percentile_ranks
from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.extremes import families, resampling
from metocean_dist.kernels.extremes.profile import profile_bounds
from metocean_dist.kernels.random import stream_key

BATCH = 2**15  # random numbers at a time, which stay in the processor's cache


@dataclass(frozen=True)
class Interval:
    """Upright bounds and the resamples' median, each ``(hazard,)``. NaN if most resamples fail."""

    lower: Floats
    median: Floats
    upper: Floats
    failed: int = 0


def find_interval(tail: Tail, hazards: Floats, seed: int) -> Interval:
    """The interval that a tail's settings ask for, of its levels at these hazards."""
    settings = tail.settings
    if settings.interval == "profile":
        root = float(ndtri(0.5 + settings.confidence / 2))
        lower, upper = profile_bounds(tail.family, tail.fit, tail.sample, hazards, root)
        return Interval(tail.origin + lower, tail.levels(hazards), tail.origin + upper)
    return bootstrap(tail, hazards, seed, lambda levels: levels)


def bootstrap(
    tail: Tail, hazards: Floats, seed: int, derive: Callable[[Floats], Floats]
) -> Interval:
    """The interval of what follows, row by row, from the levels ``(resample, hazard)``."""
    settings = tail.settings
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
    """Which resamples have a fit, and their levels. The rate and the threshold stay as they are."""
    key, resamples = stream_key(seed, "extremes percentile"), tail.settings.resamples
    fits = resampling.refit_resamples(tail.estimator, tail.sample, key, resamples)
    levels = families.levels(tail.family, fits, np.tile(hazards, (resamples, 1)))
    return ~np.isnan(fits[:, 1]), tail.origin + levels


def _calibrated(tail: Tail, hazards: Floats, seed: int) -> tuple[Array, Floats]:
    """The same for distributions, and rates, from which the events might have come."""
    count, resamples = len(tail.sample), tail.settings.resamples
    key, rows = stream_key(seed, "extremes calibrated"), max(BATCH // count, 1)
    fits = np.empty((resamples, 3))
    for first in range(0, resamples, rows):
        logs = resampling.uniform_rows(key, first, min(rows, resamples - first), count)
        np.log(logs, out=logs)
        fits[first : first + rows] = resampling.invert_resamples(tail.estimator, tail.fit, logs)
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
    """log(true rate / seen rate), given a Poisson count: Gamma(count + 1/2) over the count.

    The cube root of a gamma variable is nearly normal.
    """
    order = count + 0.5
    normal = ndtri(
        resampling.uniform_rows(stream_key(seed, "extremes rate"), 0, resamples, 1)[:, 0]
    )
    roots = np.maximum(1 - 1 / (9 * order) + normal / (3 * math.sqrt(order)), 1e-3)
    return np.asarray(math.log(order / count) + 3 * np.log(roots))
