"""The return period of exceeding several values in one event, by simulation."""

import math
from dataclasses import dataclass

import numpy as np

from metocean_dist.core.flags import Status, WarningFlag, earliest
from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.constants import TOLERANCE
from metocean_dist.kernels.extremes.resampling import uniform_rows
from metocean_dist.kernels.random import stream_key
from metocean_dist.kinds.joint_extremes.combinations import SIDES, Combination
from metocean_dist.kinds.joint_extremes.site_model import SiteModel
from metocean_dist.methods.extremes.settings import return_periods_of
from metocean_dist.methods.joint.margins import laplace_exceeded

_BATCH = 2**13  # trials at a time, which stay in the processor's cache
_FEW_ROWS = 5


def draw_trials(seed: int, trials: int) -> Floats:
    """Draw ``(2, trial)`` numbers: standard exponential ones, and uniform ones that pick events."""
    draws = uniform_rows(stream_key(seed, "joint trials"), 0, 2, trials)
    draws[0] = -np.log(draws[0])
    return draws


@dataclass(frozen=True)
class Exceedance:
    """A return period in years and its standard error from the simulation; NaN unless ok."""

    status: Status
    period: float = math.nan
    error: float = math.nan
    warnings: int = 0


def exceed_together(model: SiteModel, combination: Combination, draws: Floats) -> Exceedance:
    """Compute the return period of an event that meets all bounds of a combination."""
    tail, settings = model.tail, model.settings
    names = [name for name in combination if name != settings.variable]
    status = Status(earliest(tail.status, *(model.statuses[name] for name in names)).item())
    if status != Status.OK:
        return Exceedance(status)
    level = settings.sign * combination[settings.variable][SIDES[settings.sign]]
    if level < (tail.events.values[-1] if settings.annual else tail.events.threshold):
        return Exceedance(Status.OUT_OF_RANGE)
    share, error, warnings = math.exp(-model.hazard_of(level)), 0.0, 0
    if names and model.fitted is not None and share:
        bounds = {name: _bounds(combination[name]) for name in names}
        rows = np.flatnonzero(~np.isnan(sum(model.fits[name].residuals for name in names)))
        if not len(rows):
            return Exceedance(Status.GAPS_AT_EVENTS)
        share *= model.event_ratio  # of the events to which the joint model is fitted
        modelled = min(share, 1 - model.unfitted_share)
        hits = _simulate(model, bounds, rows, modelled, draws)
        seen, events = _count_below(model, ~model.fitted, bounds, share - modelled)
        met = hits.sum() / draws.shape[1]
        share, error = modelled * met + seen, modelled * math.sqrt(met * (1 - met) / draws.shape[1])
        share, error = share / model.event_ratio, error / model.event_ratio
        warnings = WarningFlag.BEYOND_SAMPLE if np.count_nonzero(hits) + events < _FEW_ROWS else 0
    with np.errstate(divide="ignore"):
        rate = -np.log1p(-min(share, 1.0)) if settings.annual else tail.events.rate * share
    period = float(return_periods_of(settings, np.array(rate)))
    if math.isinf(period):
        return Exceedance(Status.TOO_RARE)
    return Exceedance(Status.OK, period, period * error / share, warnings)


def _bounds(sides: dict[str, float]) -> Floats:
    """Give the values between which a variable must lie. A value at a bound is below it."""
    bounds = np.array([sides.get("above", -math.inf), sides.get("below", math.inf)])
    return np.asarray(bounds * (1 + TOLERANCE * np.sign(bounds)))


def _simulate(
    model: SiteModel, bounds: dict[str, Floats], rows: Array, share: float, draws: Floats
) -> Array:
    """Simulate the largest ``share`` of the events, each with the residuals of one of ``rows``.

    Returns, for each row, the number of its trials that meet all bounds.
    """
    limits = {name: model.fits[name].transform(bounds[name]) for name in bounds}
    hits = np.zeros(len(rows), np.int64)
    for first in range(0, draws.shape[1], _BATCH):
        excesses, picks = draws[:, first : first + _BATCH]
        picked = (picks * len(rows)).astype(np.int64)
        if model.settings.power_law:
            x = model.covariates(excesses + max(math.log(model.event_ratio) - math.log(share), 0.0))
        else:
            x = float(laplace_exceeded(share)) + excesses
        for name, (low, high) in limits.items():
            y = model.fits[name].predict(x, model.fits[name].residuals[rows][picked])
            met = np.flatnonzero((y > low) & (y <= high))
            x, picked = x[met], picked[met]
        hits += np.bincount(picked, minlength=len(rows))
    return hits


def _count_below(
    model: SiteModel, below: Array, bounds: dict[str, Floats], share: float
) -> tuple[float, float]:
    """Count the events ``below`` the dependence threshold that meet all bounds.

    The events there stand for equal parts of the distribution, from the largest down, and count
    until their parts add up to ``share``. Returns their share of all events, and their number.
    """
    values = np.array([model.associated[name].values[below] for name in bounds]).T
    values = values[~np.isnan(values).any(axis=1)]
    if share <= 0 or not len(values):
        return 0.0, 0.0
    low, high = np.array(list(bounds.values())).T
    running = np.r_[0, ((values > low) & (values <= high)).all(axis=1).cumsum()]
    part = model.unfitted_share / len(values)
    events = float(np.interp(share / part, np.arange(len(running)), running))
    return events * part, events
