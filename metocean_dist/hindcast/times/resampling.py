"""Bringing samples ``(site, slot, ...)`` to the step of the axis."""

import numpy as np

from metocean_dist.core.counts import Count, count_by_site
from metocean_dist.core.layout import Array
from metocean_dist.hindcast.times.timing import Timing


def onto_axis(values: Array, counts: Array, timing: Timing, size: int, angle: bool) -> Array:
    """Average a shorter step and interpolate a longer one, adding to ``counts``."""
    if timing.moved:
        counts[:, Count.MOVED] += np.minimum(count_by_site(~np.isnan(values)), timing.moved)
    if timing.bins is not None:
        values = _average(values, counts, timing.bins, size, angle)
    for first, last, spacing in timing.bridges:
        before = values[:, first:last:spacing]
        change = values[:, first + spacing : last + 1 : spacing] - before
        if angle:
            change = (change + 180) % 360 - 180
        counts[:, Count.INTERPOLATED] += (spacing - 1) * count_by_site(~np.isnan(change))
        for part in range(1, spacing):
            between = before + change * (part / spacing)
            values[:, first + part : last : spacing] = between % 360 if angle else between
    return values


def _average(values: Array, counts: Array, bins: Array, size: int, angle: bool) -> Array:
    """The mean of the valid samples of each bin. Angles are averaged as unit vectors."""
    starts = np.flatnonzero(np.r_[True, bins[1:] != bins[:-1]])
    means = np.full((len(values), size, *values.shape[2:]), np.nan, values.dtype)
    for site, series in enumerate(values):
        valid = ~np.isnan(series)
        number = np.add.reduceat(valid, starts, dtype=np.int64)
        counts[site, Count.AVERAGED] += number[number > 1].sum()
        terms = np.exp(1j * np.radians(series, dtype=float)) if angle else series.astype(float)
        sums = np.add.reduceat(np.where(valid, terms, 0), starts)
        with np.errstate(invalid="ignore"):
            mean = sums / number
        if angle:  # directions that cancel have no mean
            mean = np.where(np.abs(mean) > 1e-6, np.angle(mean, deg=True).round(9) % 360, np.nan)
        means[site, bins[starts]] = mean
    return means
