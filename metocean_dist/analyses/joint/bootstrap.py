"""Intervals of the joint model's estimates, from resamples of its events."""

import math
from dataclasses import dataclass, replace

import numpy as np

from metocean_dist.analyses.extremes.tail import Tail
from metocean_dist.analyses.joint.exceedance import exceed_together
from metocean_dist.analyses.joint.margins import laplace_exceeded
from metocean_dist.analyses.joint.site_model import SiteModel
from metocean_dist.analyses.percentiles import percentile_ranks
from metocean_dist.core.flags import Status
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.extremes.resampling import uniform_rows
from metocean_dist.kernels.random import stream_key

_FEWEST = 3  # pairs of a resample. The events themselves have passed min_events
_TRIALS = 10_000


@dataclass(frozen=True)
class Bounds:
    """An interval, NaN if over half of the resamples fail; and the share that does."""

    lower: Floats
    upper: Floats
    failed: Floats


def find_bounds(
    model: SiteModel, estimates: dict[str, Floats], draws: Floats, seed: int
) -> dict[str, Bounds]:
    """Percentiles of the estimates of resamples, widened to hold the model's own.

    A resample in which a combination is never met counts as an infinite return period.
    """
    settings, hazards = model.settings, model.hazards()
    drawn = {name: np.empty((settings.resamples, *own.shape)) for name, own in estimates.items()}
    for number in range(settings.resamples):
        other = _resample(model, stream_key(seed, "joint resamples"), number)
        for name, values in other.estimates(hazards).items():
            drawn[name][number] = values
        for at, combination in enumerate(settings.combinations or ()):
            found = exceed_together(other, combination, draws[:, :_TRIALS])
            never = found.status == Status.TOO_RARE
            drawn["joint_return_period"][number, at] = math.inf if never else found.period
    return {name: _bounds(drawn[name], own, settings.confidence) for name, own in estimates.items()}


def _resample(model: SiteModel, key: np.uint64, number: int) -> SiteModel:
    """Whole events drawn with replacement, which keep their ranks but take new values.

    Those are samples of the fitted margins, so that a resample's tails vary as a record's do.
    """
    tail, count = model.tail, len(model.tail.events.values)
    picks, own, *others = uniform_rows(
        key, number * (2 + len(model.associated)), 2 + len(model.associated), count
    )
    rows = np.sort((picks * count).astype(np.int64))
    levels = (
        tail.levels(-np.log(np.sort(own))) if tail.status == Status.OK else tail.events.values[rows]
    )
    events = replace(tail.events, samples=tail.events.samples[rows], values=levels)
    associated = {}
    for (name, old), shares in zip(model.associated.items(), others, strict=True):
        values = old.values[rows]
        if fit := model.fits.get(name):
            valid = np.flatnonzero(~np.isnan(values))
            order = valid[np.lexsort((picks[valid], values[valid]))]
            values[order] = np.sort(fit.margin.from_laplace(laplace_exceeded(shares[valid])))
        associated[name] = replace(old, values=values, status=model.statuses[name])
    return SiteModel(Tail(events, model.settings), associated, model.settings, _FEWEST)


def _bounds(drawn: Floats, own: Floats, confidence: float) -> Bounds:
    drawn.sort(axis=0)  # NaN goes last
    count = np.count_nonzero(~np.isnan(drawn), axis=0)
    outside = round(50 * (1 - confidence), 9)
    ranks = np.moveaxis(percentile_ranks((outside, 100 - outside), count), -1, 0)
    lower, upper = np.where(2 * count < len(drawn), np.nan, np.take_along_axis(drawn, ranks, 0))
    return Bounds(np.minimum(lower, own), np.maximum(upper, own), 1 - count / len(drawn))
