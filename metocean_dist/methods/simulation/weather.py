"""The years of weather that a simulation runs on: the record's, drawn from it, or synthetic."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import WarningFlag
from metocean_dist.core.layout import Array, Arrays, Layout, TimeAxis, describe_step
from metocean_dist.core.settings import Settings, Unit, Whole
from metocean_dist.kernels.random import stream_key
from metocean_dist.methods.constants import COVERED
from metocean_dist.methods.input_checks import require_linear_series, require_series
from metocean_dist.methods.simulation.autoregressive import Autoregressive

DAY, HOUR = pd.Timedelta(days=1), pd.Timedelta(hours=1)

_GAPPY, _FEW_YEARS = 0.02, 5


class YearGrid:
    """A record cut into years of 365 days, without the 29th of February.

    The years are calendar years in UTC. If the record holds no calendar year, or only one that
    lacks over a week, its single year begins on the record's first day.

    Attributes:
        labels: The calendar year in which each year begins.
        months: The month of each day of a year, with January as 0.
        lag: The time from midnight to the first sample of each day.
    """

    def __init__(self, time: TimeAxis) -> None:
        self._time, self.daily = time, DAY // time.step
        years = range(time.start.year, time.end.year + 1)
        self._firsts = [
            each for year in years if self._share(each := pd.Timestamp(year, 1, 1)) >= COVERED
        ]
        if len(self._firsts) < 2 and sum(map(self._share, self._firsts)) < 1 - _GAPPY:
            self._firsts = [time.start.ceil("D")]
        self.lag = (time.start - time.start.floor("D")) % time.step
        self.labels = [first.year for first in self._firsts]
        self.months: Array = _days_from(self._firsts[0]).month.to_numpy(np.int64) - 1

    def _share(self, first: pd.Timestamp) -> float:
        inside = min(self._time.end, first + 365 * DAY) - max(self._time.start, first)
        return float(inside / (365 * DAY))

    def samples(self, labels: Sequence[int]) -> Array:
        """Give the sample numbers ``(year, sample)`` of some years. They may lie off the record."""
        days = np.array([_days_from(self._firsts[self.labels.index(label)]) for label in labels])
        firsts = -((self._time.start.to_datetime64() - days) // self._time.step.to_timedelta64())
        return np.asarray(firsts[..., None] + np.arange(self.daily)).reshape(len(labels), -1)


def _days_from(first: pd.Timestamp) -> pd.DatetimeIndex:
    days = pd.date_range(first, periods=366, freq="D")
    return days[(days.month != 2) | (days.day != 29)][:365]


@dataclass(frozen=True)
class SiteWeather:
    """One site's usable ``years`` ``(year, sample)``, their ``count``, and any synthetic model."""

    years: Arrays
    count: int
    model: Autoregressive | None
    warnings: int


class WeatherKeys(Settings):
    """The keys that choose the weather on which a simulation runs."""

    weather: Literal["record", "resampled", "synthetic"] = Field(
        "record",
        description=(
            "The weather of the simulation. record uses the hindcast's years in their order. "
            "resampled draws whole years of it at random. synthetic draws years from an "
            "autoregressive model that is fitted to the hindcast."
        ),
    )
    first_year: Whole | None = Field(
        None,
        description="The first calendar year of the hindcast to use. By default, the earliest.",
    )
    year_count: Annotated[Whole | None, Unit("year")] = Field(
        None,
        ge=1,
        description=(
            "How many of the hindcast's years to use, counted from first_year. If the hindcast "
            "ends before that, its earliest years make up the number. By default all that follow."
        ),
    )
    utc_offset: Annotated[Whole, Unit("h")] = Field(
        0,
        ge=-12,
        le=14,
        description="How far the local clock, on which working hours are given, is ahead of UTC.",
    )


def on_working_clock(keys: WeatherKeys, time: TimeAxis) -> TimeAxis:
    """Shift a time axis from UTC to the local clock of the working hours."""
    return replace(time, start=time.start + keys.utc_offset * HOUR)


def check_weather(keys: WeatherKeys, layout: Layout, names: Sequence[str]) -> None:
    """Refuse a record from which the chosen kind of weather cannot be made."""
    time, step = layout.time, layout.time.step
    if time.size * step < 365 * DAY:
        raise InputError(
            f"the record lasts {time.size * step / DAY:.0f} days, so it lacks some seasons. "
            "Give one of a year or more."
        )
    if DAY % step or max(step, HOUR) % min(step, HOUR):
        raise InputError(
            f"a step of {describe_step(step)} does not fit into hours and days. Give the "
            "hindcast step = 1, or another that does."
        )
    if keys.weather == "synthetic" and step < HOUR:
        raise InputError("synthetic weather needs a step of an hour or more. Give step = 1.")
    for name in names:
        if keys.weather == "synthetic":
            require_linear_series(layout, name)
        else:
            require_series(layout, name)
    chosen_years(keys, YearGrid(time))


def chosen_years(keys: WeatherKeys, grid: YearGrid) -> list[int]:
    """List the calendar years of the record that the keys choose, in ascending order."""
    labels, first = grid.labels, keys.first_year or grid.labels[0]
    if first not in labels or (keys.year_count or 0) > len(labels):
        raise InputError(
            f"the record has the {len(labels)} year(s) from {labels[0]} to {labels[-1]}. Keep "
            "first_year and year_count within them."
        )
    turned = labels[labels.index(first) :]
    return sorted((turned + labels)[: keys.year_count] if keys.year_count else turned)


def site_weather(
    keys: WeatherKeys, series: Mapping[str, Array], samples: Array, grid: YearGrid
) -> SiteWeather | None:
    """Cut a site's series into the years of `YearGrid.samples`, and fit any synthetic model.

    Years with under 90% valid samples are left out. If none remains, the result is None.
    """
    size = len(next(iter(series.values())))
    inside, places = (samples >= 0) & (samples < size), np.clip(samples, 0, size - 1)
    years = {name: np.where(inside, values[places], np.nan) for name, values in series.items()}
    valid = np.all([np.isfinite(values) for values in years.values()], axis=0).mean(axis=1)
    usable = valid >= COVERED
    if not usable.any():
        return None
    years = {name: values[usable] for name, values in years.items()}
    warnings, model = WarningFlag.MANY_GAPS * bool(valid.mean() < 1 - _GAPPY), None
    if keys.weather == "synthetic":
        model = Autoregressive.fit(years, grid.months.repeat(grid.daily))
        if model is None:
            return None
    warnings |= few_years(usable.sum())
    return SiteWeather(years, int(usable.sum()), model, warnings)


def year_order(
    keys: WeatherKeys,
    weather: SiteWeather,
    count: int,
    seed: int,
    replicate: int,
    replicates: int = 1,
) -> Array:
    """Choose the sequence of the record's years that one replicate runs on.

    With the record in its order, each replicate begins a year later than the one before, or so
    many years later that the replicates spread over the whole record.
    """
    if keys.weather == "record":
        first = replicate * max(weather.count, replicates) // replicates
        return np.asarray((first + np.arange(count)) % weather.count)
    return np.asarray(weather_stream(seed, replicate).random(count) * weather.count, np.int64)


def draw_years(
    keys: WeatherKeys, weather: SiteWeather, count: int, seed: int, replicate: int
) -> Arrays:
    """Draw ``count`` years ``(year, sample)`` of each variable for one replicate."""
    if weather.model:
        return weather.model.draw(count, weather_stream(seed, replicate))
    order = year_order(keys, weather, count, seed, replicate)
    return {name: values[order] for name, values in weather.years.items()}


def few_years(valid_years: float) -> int:
    """Give the warning ``few_years`` for under five years, allowing for a tenth being missing."""
    return WarningFlag.FEW_YEARS * bool(valid_years < COVERED * _FEW_YEARS)


def weather_stream(seed: int, replicate: int) -> np.random.Generator:
    """Make the random stream of a replicate's weather, which is the same at every site."""
    return np.random.Generator(np.random.PCG64([int(stream_key(seed, "weather")), replicate]))


def record_years(time: TimeAxis) -> int:
    """Give an upper bound on the number of years in a record."""
    return math.ceil(time.size * time.step / (365 * DAY)) + 1
