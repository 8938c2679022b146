"""Intervals of the joint model's estimates, from resamples of its events."""

import copy
import math
from dataclasses import dataclass, replace

import numpy as np

from metocean_dist.core.flags import Status
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.extremes.families import Fit
from metocean_dist.kernels.extremes.fitting import GPD_BY_LIKELIHOOD, Estimator
from metocean_dist.kernels.extremes.resampling import invert_resamples, uniform_rows
from metocean_dist.kernels.random import stream_key
from metocean_dist.kinds.joint_extremes.joint_return_periods import exceed_together
from metocean_dist.kinds.joint_extremes.site_model import SiteModel
from metocean_dist.methods.joint.dependence import Conditional
from metocean_dist.methods.percentiles import interval_percentiles, percentile_ranks

_FEWEST = 3  # pairs of a resample. The events themselves have passed min_events
_TRIALS = 10_000


@dataclass(frozen=True)
class Bounds:
    """An interval and the share of the resamples that failed. It is NaN if over half did."""

    lower: Floats
    upper: Floats
    failed: Floats


def find_bounds(
    model: SiteModel, estimates: dict[str, Floats], draws: Floats, seed: int
) -> dict[str, Bounds]:
    """Take percentiles of the resamples' estimates, widened to hold the model's own estimate.

    A resample in which a combination is never met counts as an infinite return period.
    """
    settings, hazards = model.settings, model.hazards()
    drawn = {name: np.empty((settings.resamples, *own.shape)) for name, own in estimates.items()}
    for number in range(settings.resamples):
        other = _resample(model, seed, number)
        for name, values in other.estimates(hazards).items():
            drawn[name][number] = values
        for at, combination in enumerate(settings.combinations or ()):
            found = exceed_together(other, combination, draws[:, :_TRIALS])
            never = found.status == Status.TOO_RARE
            drawn["joint_return_period"][number, at] = math.inf if never else found.period
    return {name: _bounds(drawn[name], own, settings.confidence) for name, own in estimates.items()}


def _resample(model: SiteModel, seed: int, number: int) -> SiteModel:
    """Refit the dependence to whole events that are drawn with replacement.

    The tails of the level and of the margins are drawn as for the calibrated interval instead.
    Tails that are refitted to such a resample are too short, and put upper bounds far too low.
    The level's tail of a Bayesian fit is a draw from its posterior.
    """
    tail, count = copy.copy(model.tail), len(model.events.values)

    def uniforms(purpose: str, size: int) -> Floats:
        return uniform_rows(stream_key(seed, f"joint {purpose}"), number, 1, size)

    def calibrated(estimator: Estimator, fit: Fit, purpose: str, size: int) -> Fit:
        logs = np.log(uniforms(purpose, size))
        ((location, scale, shape),) = invert_resamples(estimator, fit, logs, size)
        return location, scale, shape

    rows = np.sort((uniforms("rows", count)[0] * count).astype(np.int64))
    events = replace(model.events, values=model.events.values[rows])
    if (posterior := tail.posterior) is not None:
        draw = int(uniforms("level", 1)[0, 0] * len(posterior.scales))
        tail.fit, tail.posterior = (0.0, posterior.scales[draw], posterior.shapes[draw]), None
    elif tail.status == Status.OK:
        tail.fit = calibrated(tail.estimator, tail.fit, "level", len(tail.sample))
        tail.status = Status.NOT_CONVERGED if math.isnan(tail.fit[1]) else Status.OK
    associated = {
        name: replace(own, values=own.values[rows], status=model.statuses[name])
        for name, own in model.associated.items()
    }
    other = SiteModel(tail, events, associated, model.settings, _FEWEST)
    for name, fit in list(other.fits.items()):
        original = model.fits[name]
        if not (isinstance(fit, Conditional) and isinstance(original, Conditional)):
            continue
        for sign, own in original.margin.tails.items():
            seen = (0.0, own.scale, own.shape)
            _, scale, shape = calibrated(GPD_BY_LIKELIHOOD, seen, f"tail {name} {sign}", own.count)
            fit.margin.tails[sign] = replace(fit.margin.tails[sign], scale=scale, shape=shape)
        if any(math.isnan(each.scale) for each in fit.margin.tails.values()):
            del other.fits[name]
            other.statuses[name] = Status.NOT_CONVERGED
    return other


def _bounds(drawn: Floats, own: Floats, confidence: float) -> Bounds:
    drawn.sort(axis=0)  # NaN goes last
    count = np.count_nonzero(~np.isnan(drawn), axis=0)
    ranks = np.moveaxis(percentile_ranks(interval_percentiles(confidence), count), -1, 0)
    lower, upper = np.where(2 * count < len(drawn), np.nan, np.take_along_axis(drawn, ranks, 0))
    return Bounds(np.minimum(lower, own), np.maximum(upper, own), 1 - count / len(drawn))
