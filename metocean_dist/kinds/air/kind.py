"""The analysis ``air``."""

from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import Status, WarningFlag, earliest, flag
from metocean_dist.core.layout import Array, Arrays, Layout, TimeAxis
from metocean_dist.core.settings import Number, distinct
from metocean_dist.core.variable_names import height_of, nearest_wind
from metocean_dist.framework.kind import Inputs
from metocean_dist.framework.outputs import Block, Output
from metocean_dist.framework.tile import Tile
from metocean_dist.kernels.constants import GRAVITY, TOLERANCE
from metocean_dist.kinds.air import precipitation as rain
from metocean_dist.methods.coordinates import label_coordinate
from metocean_dist.methods.extremes.events import SiteSeries, select_events
from metocean_dist.methods.extremes.return_levels import describe_tail, warm_up_fit
from metocean_dist.methods.extremes.settings import EventRate, TailSettings
from metocean_dist.methods.extremes.tail import Tail
from metocean_dist.methods.extremes.wind_scaling import scale_to_height
from metocean_dist.methods.input_checks import require_series, require_speed, require_units
from metocean_dist.methods.keys import Choice
from metocean_dist.methods.outputs import Found, status_of, with_flags
from metocean_dist.methods.periods import Calendar, period_coordinate
from metocean_dist.methods.tabulation import Site, Tabulation
from metocean_dist.methods.weibull import FEWEST_FITTED
from metocean_dist.methods.wind.profile import Height

_GAS_CONSTANT, _MOLAR_MASS, _KELVIN = 8.3144, 0.02896, 273.15  # J/(mol K), kg/mol
_USUAL = {
    "temperature": ("air_temperature", "degC"),
    "pressure": ("air_pressure", "hPa"),
    "humidity": ("relative_humidity", "%"),
    "precipitation": (rain.ERA5_NAME, ""),
}
_UNITS = {"temperature": "degC", "pressure": "hPa", "humidity": "%", "density": "kg m-3"}
_DESIGN_YEARS, _FEW_SAMPLES = 5, 100
_CHOICE = "true for the usual variable, if any; false for none."


def _key(what: str) -> Any:
    return Field(True, description=f"The variable of {what}; {_CHOICE}")


class Air(Tabulation):
    """Temperature, pressure and density at hub height, humidity, and monthly precipitation.

    Each is given if its variables are there. The density is that of dry air. The normal and the
    extreme range of the temperature are return levels, from a Weibull fitted to peaks over a day
    apart. The design temperature is the lowest of the long-term means of the days of the year.
    """

    kind: ClassVar[str] = "air"
    flag_dims: ClassVar[tuple[str, ...]] = ()
    sample_bytes: ClassVar[int] = 140
    warns_by_variable: ClassVar[bool] = True
    examples: ClassVar[tuple[dict[str, Any], ...]] = ({"hub_height": 150},)

    hub_height: Height = Field(description="The height in m of the results.")
    temperature: Choice = _key("temperature")
    pressure: Choice = _key("pressure")
    humidity: Choice = _key("relative humidity, which is not taken to the hub")
    precipitation: Choice = _key("precipitation")
    wind: Choice = _key("wind speed, which is taken to the hub with an exponent of 0.11")
    temperature_height: Number = Field(2, ge=0, description="Where that was measured, in m.")
    pressure_height: Number = Field(0, ge=0, description="Where that was measured, in m.")
    lapse_rate: Number = Field(0.005, ge=-0.02, le=0.02, description="The cooling in K/m.")
    strong_wind: Number = Field(25, gt=0, description="A strong wind at the hub, in m/s.")
    normal_period: Number = Field(1, gt=0, description="The normal range's return period, years.")
    extreme_period: Number = Field(25, gt=0, description="The extreme range's.")
    events_per_year: EventRate = Field(3, description="The peaks a year of those fits.")
    precipitation_hours: Number | None = Field(
        None, gt=0, description="The hours in which each amount fell. For ERA5's, 1."
    )

    def for_hindcast(self, layout: Layout) -> Self:
        usual = {key: name in layout.fields and name for key, (name, _) in _USUAL.items()}
        usual["wind"] = nearest_wind(layout, self.hub_height) or False
        filled = self.model_copy(
            update={k: v for k, v in usual.items() if getattr(self, k) is True}
        )
        if not any(getattr(filled, key) for key in _USUAL):
            raise InputError(
                "the hindcast has no air_temperature, air_pressure, relative_humidity or "
                'precipitation. Name one, as in variables = { air_temperature = "..." }.'
            )
        return filled if filled._has_density else filled.model_copy(update={"wind": False})

    @property
    def _has_density(self) -> bool:
        return bool(self.temperature and self.pressure)

    def inputs(self) -> Inputs:
        names = (getattr(self, key) for key in (*_USUAL, "wind"))
        return Inputs(distinct(tuple(str(name) for name in names if name)))

    def notes(self) -> dict[str, str]:
        alone = self.pressure and not self.temperature
        return (
            {"pressure": "as measured: without a temperature it cannot be taken to the hub"}
            if alone
            else {}
        )

    def outputs(self) -> dict[str, Output]:
        outputs: dict[str, Output] = {}
        for what, units in _UNITS.items():
            if self._has_density if what == "density" else getattr(self, what):
                meanings = {"mean": "mean", "min": "lowest", "max": "highest"}
                outputs |= {
                    f"{what}_{n}": Output((), units, f"{m} {what}") for n, m in meanings.items()
                }
        if self.temperature:
            ranges = {
                f"{name}_temperature": Output(
                    ("bound",), "degC", f"{name} range of the temperature"
                )
                for name in ("normal", "extreme")
            }
            design = {"design_temperature": Output((), "degC", "lowest mean of a day of the year")}
            outputs |= with_flags("range", ("bound",), ranges, True) | with_flags(
                "design", (), design
            )
        if self.wind:
            strong = {
                "strong_wind_density": Output((), "kg m-3", "mean density in strong wind"),
                "strong_wind_count": Output((), "1", "number of samples in strong wind", "int32"),
            }
            outputs |= with_flags("strong_wind", (), strong, warns=True)
        return outputs | (rain.precipitation_outputs() if self.precipitation else {})

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        coords = {}
        for key, (_, unit) in _USUAL.items():
            if name := getattr(self, key):
                require_series(layout, name)
                if unit:
                    require_units(layout, name, unit, key)
        if self.wind:
            require_speed(layout, str(self.wind))
        if self.temperature:
            coords["bound"] = label_coordinate("bound", ("lower", "upper"), "end of the range")
        if self.precipitation:
            rain.rate_factor(layout, str(self.precipitation), self.precipitation_hours)
            coords["period"] = period_coordinate(rain.PERIODS)
        return coords

    def warm_up(self) -> None:
        warm_up_fit(self._tails[1])

    @cached_property
    def _tails(self) -> list[TailSettings]:
        keys = {"variable": "air_temperature", "distribution": "weibull", "resamples": 0}
        keys |= {"declustering": "runs", "separation": 24, "events_per_year": self.events_per_year}
        keys |= {"return_periods": [self.normal_period, self.extreme_period]}
        return [TailSettings.parse(keys | {"tail": tail}) for tail in ("lower", "upper")]

    def compute(self, prepared: Tile, block: Block) -> Arrays:
        out = super().compute(prepared, block)
        sources = {
            "warnings": (self.temperature, self.pressure, self.humidity),
            "range_warnings": (self.temperature,),
            "strong_wind_warnings": (self.temperature, self.pressure, self.wind),
            "precipitation_warnings": (self.precipitation,),
        }
        for output in sources.keys() & out.keys():
            names = tuple(str(name) for name in sources[output] if name)
            out[output].T[...] |= prepared.survey(names)[1]
        return out

    def tabulate(self, site: Site) -> Found:
        series = {
            what: np.where(np.isinf(site[name]), np.nan, site[name]).astype(float)
            for what in _USUAL
            if (name := getattr(self, what))
        }
        found: Found = {}
        if self.precipitation:
            factor = rain.rate_factor(
                site.layout, str(self.precipitation), self.precipitation_hours
            )
            rates, step = factor * series.pop("precipitation"), site.tile.time.step_hours
            found |= rain.precipitation_sums(rates, site.months, step)
        if self.temperature:
            kelvin = series["temperature"] + _KELVIN
            series["temperature"] -= self.lapse_rate * (self.hub_height - self.temperature_height)
            found |= self._ranges(series["temperature"], site.tile.time)
            found |= _design_temperature(series["temperature"], site.tile.time)
        if self._has_density:
            climb = GRAVITY * _MOLAR_MASS * (self.hub_height - self.pressure_height)
            series["pressure"] *= np.exp(-climb / (_GAS_CONSTANT * kelvin))
            moles = 100 * series["pressure"] / (_GAS_CONSTANT * (series["temperature"] + _KELVIN))
            series["density"] = _MOLAR_MASS * moles
        if self.wind:
            found |= self._in_strong_wind(site, series["density"])
        statuses, warnings = [Status.OK], 0
        for what, values in series.items():
            monthly = site.months.counts(np.isfinite(values))
            statuses.append(Status.OK if monthly.any() else Status.NO_DATA)
            warnings |= int(site.months.warnings(monthly))
            found[f"{what}_mean"] = site.months.mean(values)
            found[f"{what}_min"], found[f"{what}_max"] = (
                np.fmin.reduce(values),
                np.fmax.reduce(values),
            )
        return found | {"status": earliest(*statuses), "warnings": warnings}

    def _ranges(self, temperatures: Array, time: TimeAxis) -> Found:
        calendar, each = Calendar(time, ["year"]), []
        for settings in self._tails:
            series = SiteSeries(temperatures, settings, time, calendar)
            record = series.find_peaks(self.events_per_year)
            tail = Tail(select_events(record, settings, self.events_per_year), settings)
            each.append(describe_tail(settings, tail, 0))
        return {
            "normal_temperature": [found["return_level"][0] for found in each],
            "extreme_temperature": [found["return_level"][-1] for found in each],
            "range_status": [earliest(*found["status"]) for found in each],
            "range_warnings": [np.bitwise_or.reduce(found["warnings"]) for found in each],
        }

    def _in_strong_wind(self, site: Site, densities: Array) -> Found:
        height = height_of(str(self.wind), site.layout) or self.hub_height
        speeds = scale_to_height(site[self.wind], height, self.hub_height)
        strong = densities[(speeds >= self.strong_wind * (1 - TOLERANCE)) & np.isfinite(densities)]
        enough = len(strong) >= FEWEST_FITTED
        return {
            "strong_wind_density": strong.mean() if enough else np.nan,
            "strong_wind_count": len(strong),
            "strong_wind_status": Status.OK if enough else Status.TOO_FEW_EVENTS,
            "strong_wind_warnings": flag(
                enough and len(strong) < _FEW_SAMPLES, WarningFlag.FEW_EVENTS
            ),
        }


def _design_temperature(temperatures: Array, time: TimeAxis) -> Found:
    """The 29th of February counts as the 28th."""
    valid = np.isfinite(temperatures)
    dates = pd.date_range(time.start.floor("D"), time.end, freq="D")
    firsts = np.maximum(-((time.start - dates) // time.step), 0)
    of_sample = np.repeat(np.arange(len(dates)), np.diff(firsts, append=time.size))[valid]
    of_date = np.asarray(dates.day_of_year - 1 - (dates.is_leap_year & (dates.day_of_year >= 60)))
    days, observed = of_date[of_sample], np.bincount(of_sample, minlength=len(dates)) > 0
    seen = np.unique((365 * np.asarray(dates.year) + of_date)[observed]) % 365
    if np.bincount(seen, minlength=365).min() < _DESIGN_YEARS:
        return {"design_status": earliest(status_of(valid.sum()), Status.TOO_FEW_YEARS)}
    means = np.bincount(days, temperatures[valid]) / np.bincount(days)
    return {"design_temperature": means.min(), "design_status": Status.OK}
