"""The outputs of a fit to extreme events: declaring them, and filling them in for one site."""

import math
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import xarray as xr

from metocean_dist.core.flags import WARNING_TYPE, Status, WarningFlag, flag
from metocean_dist.core.layout import Array, Layout, TimeAxis
from metocean_dist.core.variable_names import is_impossible
from metocean_dist.framework.kind import Memory
from metocean_dist.framework.outputs import TIME_UNITS, Output
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.extremes import rate_curves
from metocean_dist.methods.constants import FAILED_SHARE, FARTHEST, YEAR_HOURS
from metocean_dist.methods.coordinates import count_coordinate, return_period_coordinate
from metocean_dist.methods.extremes.bayes import MANY_DRAWS, VAGUE_PRIOR
from metocean_dist.methods.extremes.events import (
    Events,
    FindPeaks,
    SiteSeries,
    most_events,
    select_events,
)
from metocean_dist.methods.extremes.settings import (
    FitSettings,
    TailSettings,
    exceedance_rates,
    prior_of,
)
from metocean_dist.methods.extremes.tail import Tail
from metocean_dist.methods.extremes.uncertainty import RANDOM_BYTES, Interval, find_interval
from metocean_dist.methods.input_checks import require_linear_series
from metocean_dist.methods.outputs import in_units_of
from metocean_dist.methods.periods import Calendar

_STORED_A_YEAR, _STORED_AT_LEAST = 50, 1000
_RARE = 2  # a return period of over so many times the record should hardly be exceeded in it
_Settings = TypeVar("_Settings", bound=FitSettings)


def fit_coordinates(
    settings: TailSettings, layout: Layout, stored_rate: float | None = None
) -> dict[str, xr.Variable]:
    """Check the variable, and give the coordinates ``return_period`` and ``event``.

    ``stored_rate`` is the number of events a year to make room for, if not ``events_per_year``.
    List ``event`` among the `Bound.padded_dims`.
    """
    require_linear_series(layout, settings.variable)
    annual = settings.convention == "annual"
    meaning = "1 / annual probability" if annual else "mean recurrence interval"
    room = _event_room(settings, layout.time, stored_rate or settings.events_per_year)
    return {
        "return_period": return_period_coordinate(settings.return_periods, meaning),
        "event": count_coordinate("event", room, "number of the event, in the order of time"),
    }


def _event_room(settings: TailSettings, time: TimeAxis, per_year: float | None) -> int:
    """Give the length of the dimension ``event``."""
    years, possible = time.size * time.step_hours / YEAR_HOURS, most_events(settings, time)
    if settings.annual:
        usual = possible
    elif per_year is None:
        usual = max(math.ceil(_STORED_A_YEAR * years), _STORED_AT_LEAST)
    else:
        usual = math.ceil(2 * per_year * (years + 1)) + 10  # ties add events
    return min(settings.stored_events or usual, possible)


def fit_memory(settings: FitSettings, layout: Layout, search: FindPeaks) -> Memory:
    """Estimate the memory of a search and of one fit. At worst, a search sorts all samples."""
    resampling = 8 * settings.resamples * (8 + 6 * len(settings.return_periods)) + RANDOM_BYTES
    if settings.fit == "bayes":
        resampling = 8 * max(MANY_DRAWS, settings.resamples) * (12 + len(settings.return_periods))
    return Memory(search.site_bytes(layout), 80 * layout.time.size + resampling)


def fit_notes(settings: FitSettings) -> dict[str, str]:
    """State the prior of a Bayesian fit, and that its interval is the posterior's."""
    if settings.fit != "bayes":
        return {}
    prior = prior_of(settings)
    text = f"normal with the mean {prior.mean:g} and the standard deviation {prior.std:g}"
    if settings.shape_prior is None:
        text += f", or {VAGUE_PRIOR.mean:g} and {VAGUE_PRIOR.std:g} at sites with mixed_population"
    notes = {"prior_of_the_shape": text}
    if settings.interval != "calibrated":
        notes["interval_method"] = f'the posterior; bayes does not use "{settings.interval}"'
    return notes


def _level_sides(settings: FitSettings) -> tuple[str, ...]:
    """Name what is given beside each return level."""
    median = ("median",) if settings.bootstraps and settings.interval == "percentile" else ()
    return ("lower", "upper", *median) if settings.has_interval else ()


def level_outputs(
    settings: FitSettings, dims: tuple[str, ...] = (), prefix: str = ""
) -> dict[str, Output]:
    """Declare the return level and its interval, over ``dims`` and the return period.

    ``prefix`` goes in front of the long names.
    """
    level = f"{prefix}return level"
    meanings = {"return_level": level}
    for side in _level_sides(settings):
        what = "median of the resamples" if side == "median" else f"{side} bound of the interval"
        meanings[f"return_level_{side}"] = f"{level}: {what}"
    variable, by_period = settings.variable, (*dims, "return_period")
    outputs = {name: in_units_of(variable, by_period, text) for name, text in meanings.items()}
    method = {
        "variable": variable,
        "interval": "posterior" if settings.fit == "bayes" else settings.interval,
        "confidence": settings.confidence,
    }
    bounds = outputs.keys() & {"return_level_lower", "return_level_upper"}
    return outputs | {name: replace(outputs[name], attrs=method) for name in bounds}


def fit_outputs(settings: FitSettings, dims: tuple[str, ...] = ()) -> dict[str, Output]:
    """Declare the outputs of `describe_events` and `describe_tail`, with ``dims`` in front."""
    variable, by_event = settings.variable, (*dims, "event")
    outputs = level_outputs(settings, dims) | {
        "event_count": Output(dims, "1", "number of events", "int32"),
        "event_rate": Output(dims, "year-1", "events a year of valid data"),
        "event_threshold": in_units_of(variable, dims, "threshold of the events"),
        "event_value": in_units_of(variable, by_event, "value at the event's peak"),
        "event_time": Output(by_event, TIME_UNITS, "time of the event's peak"),
        "record_years": Output(dims, "year", "valid data, or years that gave a maximum"),
        "location": in_units_of(variable, dims, "location of the distribution"),
        "scale": in_units_of(variable, dims, "scale of the distribution"),
        "shape": Output(dims, "1", "shape of the distribution"),
        "log_likelihood": Output(dims, "1", "log-likelihood of the events"),
        "ks_distance": Output(dims, "1", "Kolmogorov-Smirnov distance"),
        "anderson_darling": Output(dims, "1", "Anderson-Darling statistic"),
        "quantile_error": in_units_of(variable, dims, "root mean square error of the quantiles"),
        "failed_resamples": Output(dims, "1", "number of resamples without a fit", "int32"),
    }
    if settings.annual:
        del outputs["event_threshold"]
    if not settings.bootstraps:
        del outputs["failed_resamples"]
    return outputs


def describe_events(
    settings: FitSettings, events: Events, time: TimeAxis, room: int
) -> dict[str, Any]:
    """Give the outputs that need no fit. The ``room`` largest events are listed by time."""
    order = events.samples[:room].argsort()
    stored = np.empty((2, room))
    stored[0, : len(order)] = settings.sign * events.values[order]
    since_start = events.samples[order] * time.step.total_seconds()
    stored[1, : len(order)] = time.start.timestamp() + since_start
    stored[:, len(order) :] = np.nan
    return {
        "event_count": len(events.values),
        "event_rate": events.rate,
        "event_threshold": settings.sign * events.threshold,
        "event_value": stored[0],
        "event_time": stored[1],
        "record_years": events.record.years,
    }


def describe_tail(
    settings: FitSettings,
    tail: Tail,
    seed: int,
    room: float = math.inf,
    ceiling: Floats | None = None,
) -> dict[str, Any]:
    """Give the outputs of a fit, with ``status`` and ``warnings`` for each return period.

    ``room`` is the number of events that can be stored. A fit to more gets a warning. The levels
    of a Bayesian fit to a subset stay under ``ceiling``, the sign-adjusted overall levels.
    """
    periods, sign, sides = np.array(settings.return_periods), settings.sign, _level_sides(settings)
    status = np.full(len(periods), tail.status, np.uint8)
    levels, *bounds = np.full((1 + len(sides), len(periods)), np.nan)
    found: dict[str, Any] = {"return_level": levels, "status": status}
    found |= {f"return_level_{side}": bound for side, bound in zip(sides, bounds, strict=True)}
    if tail.status != Status.OK:
        return found | {"warnings": np.zeros(len(periods), WARNING_TYPE)}
    rates, record = exceedance_rates(settings), tail.events.record
    hazards = tail.hazards(rates)
    exists = ~np.isnan(hazards)
    status[~exists] = Status.PERIOD_TOO_SHORT
    always, interval = tail.warnings(), None
    if tail.posterior is None:
        own = tail.levels(hazards[exists])
        if sides:
            interval = find_interval(tail, hazards[exists], seed)
    else:
        highest = np.inf if ceiling is None else ceiling[exists]
        own, interval = _posterior_levels(tail, hazards[exists], rates[exists], highest)
    levels[exists] = sign * own
    if interval and sides:
        lower, upper = (interval.lower, interval.upper)[::sign]
        for bound, values in zip(bounds, (lower, upper, interval.median), strict=False):
            bound[exists] = sign * values
        status[exists & np.isnan(found["return_level_upper"])] = Status.NOT_CONVERGED
        found["failed_resamples"] = interval.failed
        if interval.failed > FAILED_SHARE * settings.resamples:
            always |= WarningFlag.FAILED_RESAMPLES
    if len(tail.sample) > room:
        always |= WarningFlag.EVENTS_NOT_STORED
    warnings = int(always) | flag_implausible(settings.variable, levels)
    warnings[periods > FARTHEST * record.years] |= WarningFlag.EXTRAPOLATED.value
    topped = (periods > _RARE * record.years) & (sign * levels < record.largest)
    warnings[topped] |= WarningFlag.BELOW_RECORD.value
    if tail.posterior is not None and not tail.in_set and len(tail.sample) < tail.prior.worth:
        warnings[periods > record.years] |= WarningFlag.PRIOR_DOMINATED.value
    return found | tail.parameters() | tail.goodness() | {"warnings": warnings * exists}


def _posterior_levels(
    tail: Tail, hazards: Floats, rates: Floats, ceiling: Floats | float
) -> tuple[Floats, Interval]:
    """Give the sign-adjusted levels of a Bayesian fit, and an interval that holds them.

    A level is the posterior median. In a design set, whose rates must add up, it is the level at
    which the rate of exceedance, averaged over the posterior, is as asked.
    """
    interval = find_interval(tail, hazards, seed=0)
    levels = interval.median
    if tail.in_set:
        (levels,) = rate_curves.levels_at(tail.rate_curve[None], rates)
    levels = np.fmin(levels, ceiling)
    lower, upper = np.minimum(interval.lower, levels), np.maximum(interval.upper, levels)
    return levels, Interval(lower, interval.median, upper)


def flag_implausible(variable: str, levels: Array) -> Array:
    """Give the warning ``implausible_level`` where a level is impossible for the variable."""
    return flag(is_impossible(variable, levels), WarningFlag.IMPLAUSIBLE_LEVEL)


def warm_up_settings(settings: _Settings) -> _Settings:
    """Change the keys so that they call the same kernels, and quickly fit `warm_up_series`."""
    quick: dict[str, Any] = {"threshold": None, "separation": 36.0, "level": 0.7}
    quick |= {"min_coverage": 0.9, "min_events": 3, "return_periods": (10.0,)}
    quick["resamples"] = min(settings.resamples, 20)
    if not settings.annual:
        rates = [key for key in type(settings).model_fields if key.endswith("events_per_year")]
        quick |= dict.fromkeys(rates, 2.0)
    return settings.model_copy(update=quick)


def warm_up_series() -> Array:
    """Make up 30 years of daily values with one gap."""
    values = np.random.default_rng(0).weibull(1.5, 11_000)
    values[0] = np.nan
    return values


def warm_up_fit(settings: FitSettings) -> None:
    """Compile the kernels that a search and a fit with these keys call."""
    quick, values = warm_up_settings(settings), warm_up_series()
    time = TimeAxis(pd.Timestamp(2000, 1, 1), pd.Timedelta(days=1), len(values))
    for dtype in (np.float32, np.float64):
        series = SiteSeries(values.astype(dtype), quick, time, Calendar(time, ["year"]))
        record = series.find_peaks(quick.events_per_year)
        describe_tail(quick, Tail(select_events(record, quick, quick.events_per_year), quick), 0)
