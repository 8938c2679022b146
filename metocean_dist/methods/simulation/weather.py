"""The years of weather that a simulation runs on: the record's, drawn from it, or synthetic."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import WarningFlag
from metocean_dist.core.layout import Array, Arrays, Layout, TimeAxis, describe_step
from metocean_dist.core.settings import Settings, Whole
from metocean_dist.kernels.random import stream_key
from metocean_dist.methods.constants import COVERED
from metocean_dist.methods.input_checks import require_linear_series, require_series
from metocean_dist.methods.simulation.autoregressive import Autoregressive

DAY, HOUR = pd.Timedelta(days=1), pd.Timedelta(hours=1)

_GAPPY, _FEW_YEARS = 0.02, 5


class YearGrid:
    """A record cut into years of 365 days, without the 29th of February.

    They are calendar years in UTC. If the record holds none, or only one that it lacks over a week
    of, its year begins with its first day.

    Attributes:
        labels: the calendar year in which each begins.
        months: the month of each day of a year, with January as 0.
        lag: from midnight to the first sample of each day.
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
        """The samples ``(year, sample)`` of some years, which may reach beyond the record."""
        days = np.array([_days_from(self._firsts[self.labels.index(label)]) for label in labels])
        firsts = -((self._time.start.to_datetime64() - days) // self._time.step.to_timedelta64())
        return np.asarray(firsts[..., None] + np.arange(self.daily)).reshape(len(labels), -1)


def _days_from(first: pd.Timestamp) -> pd.DatetimeIndex:
    days = pd.date_range(first, periods=366, freq="D")
    return days[(days.month != 2) | (days.day != 29)][:365]


@dataclass(frozen=True)
class Climate:
    """One site's usable ``years`` ``(year, sample)``, and any ``model`` of them."""

    years: Arrays
    count: int
    model: Autoregressive | None
    warnings: int


class WeatherSettings(Settings):
    """The keys that choose the weather of a simulation."""

    weather: Literal["record", "resampled", "synthetic"] = Field(
        "record",
        description=(
            "record: its years in order. resampled: its years drawn at random. synthetic: years "
            "of an autoregressive model that is fitted to it."
        ),
    )
    first_year: Whole | None = Field(None, description="Use the record from this year on.")
    year_count: Whole | None = Field(
        None, ge=1, description="Use so many of its years. After the last comes the first."
    )
    utc_offset: Whole = Field(0, ge=-12, le=14, description="Hours from UTC to the working clock.")

    def local(self, time: TimeAxis) -> TimeAxis:
        """A time axis on the working clock."""
        return replace(time, start=time.start + self.utc_offset * HOUR)

    def check_weather(self, layout: Layout, names: Sequence[str]) -> None:
        """Refuse a record that gives no such weather."""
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
        if self.weather == "synthetic" and step < HOUR:
            raise InputError("synthetic weather needs a step of an hour or more. Give step = 1.")
        for name in names:
            (require_linear_series if self.weather == "synthetic" else require_series)(layout, name)
        self.chosen_years(YearGrid(time))

    def chosen_years(self, grid: YearGrid) -> list[int]:
        """The labels of the years to use, ascending."""
        labels, first = grid.labels, self.first_year or grid.labels[0]
        if first not in labels or (self.year_count or 0) > len(labels):
            raise InputError(
                f"the record has the {len(labels)} year(s) from {labels[0]} to {labels[-1]}. Keep "
                "first_year and year_count within them."
            )
        turned = labels[labels.index(first) :]
        return sorted((turned + labels)[: self.year_count] if self.year_count else turned)

    def climate(
        self, series: Mapping[str, Array], samples: Array, grid: YearGrid
    ) -> Climate | None:
        """From a site's series and the `YearGrid.samples`; None if no year is well covered."""
        size = len(next(iter(series.values())))
        inside, places = (samples >= 0) & (samples < size), np.clip(samples, 0, size - 1)
        years = {name: np.where(inside, values[places], np.nan) for name, values in series.items()}
        valid = np.all([np.isfinite(values) for values in years.values()], axis=0).mean(axis=1)
        usable = valid >= COVERED
        if not usable.any():
            return None
        years = {name: values[usable] for name, values in years.items()}
        warnings, model = WarningFlag.MANY_GAPS * bool(valid.mean() < 1 - _GAPPY), None
        if self.weather == "synthetic":
            model = Autoregressive.fit(years, grid.months.repeat(grid.daily))
            if model is None:
                return None
        warnings |= few_years(usable.sum())
        return Climate(years, int(usable.sum()), model, warnings)

    def year_order(
        self, climate: Climate, count: int, seed: int, replicate: int, replicates: int = 1
    ) -> Array:
        """Which of the record's years follow each other.

        In order, each replicate begins later: by a year, or by as many as spread them over all.
        """
        if self.weather == "record":
            first = replicate * max(climate.count, replicates) // replicates
            return np.asarray((first + np.arange(count)) % climate.count)
        return np.asarray(weather_stream(seed, replicate).random(count) * climate.count, np.int64)

    def drawn(self, climate: Climate, count: int, seed: int, replicate: int) -> Arrays:
        """So many years ``(year, sample)`` of each variable."""
        if climate.model:
            return climate.model.draw(count, weather_stream(seed, replicate))
        order = self.year_order(climate, count, seed, replicate)
        return {name: values[order] for name, values in climate.years.items()}


def few_years(valid_years: float) -> int:
    """The warning for weather of so many years, of which a tenth may be missing."""
    return WarningFlag.FEW_YEARS * bool(valid_years < COVERED * _FEW_YEARS)


def weather_stream(seed: int, replicate: int) -> np.random.Generator:
    """The random numbers of a replicate's weather, which are the same at every site."""
    return np.random.Generator(np.random.PCG64([int(stream_key(seed, "weather")), replicate]))


def record_years(time: TimeAxis) -> int:
    """A bound on the years of a record."""
    return math.ceil(time.size * time.step / (365 * DAY)) + 1
