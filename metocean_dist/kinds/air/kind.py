"""The kind ``air``: temperature, pressure, density, humidity and precipitation."""

from functools import partial
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import Status, WarningFlag, earliest, flag
from metocean_dist.core.layout import Array, Arrays, Layout, TimeAxis
from metocean_dist.core.settings import Number, Unit, distinct
from metocean_dist.core.variable_names import height_of, nearest_wind
from metocean_dist.framework.kind import Bound, Inputs
from metocean_dist.framework.outputs import Block, Output
from metocean_dist.framework.tile import Tile
from metocean_dist.kernels.constants import GRAVITY, TOLERANCE
from metocean_dist.kinds.air import precipitation as rain
from metocean_dist.methods.coordinates import label_coordinate
from metocean_dist.methods.extremes.events import SiteSeries, select_events
from metocean_dist.methods.extremes.return_levels import describe_tail, fit_notes, warm_up_fit
from metocean_dist.methods.extremes.settings import EventRate, ShapePrior, TailSettings
from metocean_dist.methods.extremes.tail import Tail
from metocean_dist.methods.extremes.wind_scaling import scale_to_height
from metocean_dist.methods.group_statistics import FEWEST_FITTED
from metocean_dist.methods.input_checks import require_series, require_speed, require_units
from metocean_dist.methods.keys import Choice
from metocean_dist.methods.outputs import Found, status_of, with_flags
from metocean_dist.methods.periods import Calendar, period_coordinate
from metocean_dist.methods.tabulation import (
    Site,
    TableKeys,
    table_memory,
    table_steps,
    tabulate_sites,
)
from metocean_dist.methods.wind.profile import Height

_GAS_CONSTANT, _MOLAR_MASS, _KELVIN = 8.3144, 0.02896, 273.15  # J/(mol K), kg/mol, K at 0 °C
_DEFAULT_VARIABLES = {
    "temperature": "air_temperature",
    "pressure": "air_pressure",
    "humidity": "relative_humidity",
    "precipitation": rain.ERA5_NAME,
}
_UNITS = {"temperature": "degC", "pressure": "hPa", "humidity": "%", "density": "kg m-3"}
_DESIGN_YEARS = 5  # the design temperature needs each day of the year in this many years
_FEW_SAMPLES = 100  # of strong wind


def _variable_key(key: str, what: str) -> Any:
    default = f"With true, it is {_DEFAULT_VARIABLES[key]} if the hindcast has that."
    return Field(True, description=f"The variable of {what}. {default} With false, none is used.")


class Air(TableKeys):
    """Compute the air's temperature, pressure and density at the hub, humidity and precipitation.

    Each result is given if the hindcast has the variables that it needs. The density is that of
    dry air. The normal and the extreme range of the temperature are return levels, from a Weibull
    distribution or a Bayesian GPD fitted to peaks that are over a day apart. The design temperature
    is the lowest of the long-term means of the days of the year.
    """

    kind: ClassVar[str] = "air"
    examples: ClassVar[tuple[dict[str, Any], ...]] = ({"hub_height": 150},)

    hub_height: Height = Field(
        description="The height to which temperature, pressure and density are taken."
    )
    temperature: Choice = _variable_key("temperature", "air temperature")
    pressure: Choice = _variable_key("pressure", "air pressure")
    humidity: Choice = _variable_key("humidity", "relative humidity, which stays at its own height")
    precipitation: Choice = _variable_key("precipitation", "precipitation")
    wind: Choice = Field(
        True,
        description=(
            "The wind speed variable for the density in strong wind. It is taken to the hub with a "
            "shear exponent of 0.11. With true, it is the one nearest to the hub, if there is any. "
            "With false, none is used."
        ),
    )
    temperature_height: Annotated[Number, Unit("m")] = Field(
        2, ge=0, description="The height of the input's air temperature."
    )
    pressure_height: Annotated[Number, Unit("m")] = Field(
        0, ge=0, description="The height of the input's air pressure. Sea level is 0."
    )
    lapse_rate: Annotated[Number, Unit("K m-1")] = Field(
        0.005, ge=-0.02, le=0.02, description="The rate at which the temperature falls with height."
    )
    strong_wind: Annotated[Number, Unit("m s-1")] = Field(
        25,
        gt=0,
        description="The wind speed at the hub from which samples count for strong_wind_density.",
    )
    normal_period: Annotated[Number, Unit("year")] = Field(
        1, gt=0, description="The return period of the normal minimum and maximum air temperature."
    )
    extreme_period: Annotated[Number, Unit("year")] = Field(
        25,
        gt=0,
        description="The return period of the extreme minimum and maximum air temperature.",
    )
    events_per_year: EventRate = Field(
        3,
        description=(
            "The mean number of warm peaks, and of cold peaks, to which the return levels of the "
            "temperature are fitted."
        ),
    )
    fit: Literal["ml", "bayes"] = Field(
        "ml",
        description=(
            "How those peaks are fitted: ml is a Weibull distribution by maximum likelihood, and "
            "bayes a GPD with a prior on its shape."
        ),
    )
    shape_prior: ShapePrior | None = Field(
        None, description="For bayes, the normal prior of the shape, as in extremes."
    )
    precipitation_hours: Annotated[Number | None, Unit("h")] = Field(
        None,
        gt=0,
        description=(
            "The time over which each amount of precipitation fell. It is not needed for a rate, "
            "or for ERA5's total precipitation, which is of one hour."
        ),
    )

    def bind(self, layout: Layout) -> Bound:
        keys = _choose_variables(self, layout)
        names = (getattr(keys, key) for key in (*_DEFAULT_VARIABLES, "wind"))
        notes = fit_notes(_tail_settings(keys, "upper"))
        if keys.pressure and not keys.temperature:
            notes["pressure"] = "as measured: without a temperature it cannot be taken to the hub"
        return Bound(
            keys=keys,
            inputs=Inputs(distinct(tuple(name for name in names if name))),
            coords=_coordinates(keys),
            outputs=_outputs(keys),
            notes=notes,
            warns_by_variable=True,
            steps=table_steps(keys),
            compute=partial(_compute, keys),
            memory=table_memory(layout, 140),
            warm_up=partial(_warm_up, keys),
        )


def _choose_variables(keys: Air, layout: Layout) -> Air:
    """Replace each true by the default variable or by false, and check the variables."""
    defaults = {key: name in layout.fields and name for key, name in _DEFAULT_VARIABLES.items()}
    defaults["wind"] = nearest_wind(layout, keys.hub_height) or False
    keys = keys.model_copy(update={k: v for k, v in defaults.items() if getattr(keys, k) is True})
    names = {key: name for key in _DEFAULT_VARIABLES if (name := getattr(keys, key))}
    if not names:
        raise InputError(
            "the hindcast has no air_temperature, air_pressure, relative_humidity or "
            'precipitation. Name one, as in variables = { air_temperature = "..." }.'
        )
    for key, name in names.items():
        require_series(layout, name)
        if key == "precipitation":
            rain.rate_factor(layout, name, keys.precipitation_hours)
        else:
            require_units(layout, name, _UNITS[key], key)
    if not _has_density(keys):
        return keys.model_copy(update={"wind": False})
    if keys.wind:
        require_speed(layout, str(keys.wind))
    return keys


def _has_density(keys: Air) -> bool:
    return bool(keys.temperature and keys.pressure)


def _coordinates(keys: Air) -> dict[str, xr.Variable]:
    coords = {}
    if keys.temperature:
        coords["bound"] = label_coordinate("bound", ("lower", "upper"), "end of the range")
    if keys.precipitation:
        coords["period"] = period_coordinate(rain.PERIODS)
    return coords


def _outputs(keys: Air) -> dict[str, Output]:
    outputs = {}
    for what, units in _UNITS.items():
        if _has_density(keys) if what == "density" else getattr(keys, what):
            for statistic, meaning in (("mean", "mean"), ("min", "lowest"), ("max", "highest")):
                outputs[f"{what}_{statistic}"] = Output((), units, f"{meaning} {what}")
    if keys.temperature:
        ranges = {
            f"{name}_temperature": Output(("bound",), "degC", f"{name} range of the temperature")
            for name in ("normal", "extreme")
        }
        design = Output((), "degC", "design temperature (lowest long-term daily mean)")
        outputs |= with_flags("range", ("bound",), ranges, warns=True)
        outputs |= with_flags("design", (), {"design_temperature": design})
    if keys.wind:
        strong = {
            "strong_wind_density": Output((), "kg m-3", "mean density in strong wind"),
            "strong_wind_count": Output((), "1", "number of samples in strong wind", "int32"),
        }
        outputs |= with_flags("strong_wind", (), strong, warns=True)
    if keys.precipitation:
        outputs |= rain.precipitation_outputs()
    return outputs


def _tail_settings(keys: Air, tail: str) -> TailSettings:
    """Give the settings for the return levels of the temperature's lower or upper tail."""
    return TailSettings.parse(
        {
            "variable": "air_temperature",
            "tail": tail,
            "distribution": "gpd" if keys.fit == "bayes" else "weibull",
            "fit": keys.fit,
            "shape_prior": keys.shape_prior,
            "declustering": "runs",
            "separation": 24,
            "events_per_year": keys.events_per_year,
            "return_periods": [keys.normal_period, keys.extreme_period],
            "resamples": 0,
        }
    )


def _warm_up(keys: Air) -> None:
    warm_up_fit(_tail_settings(keys, "upper"))


def _compute(keys: Air, tile: Tile, block: Block) -> Arrays:
    """Describe every site, and give each result the input warnings of its own variables."""
    tails = [_tail_settings(keys, tail) for tail in ("lower", "upper")]
    out = tabulate_sites(partial(_describe_site, tails), keys, tile, block)
    sources = {
        "warnings": (keys.temperature, keys.pressure, keys.humidity),
        "range_warnings": (keys.temperature,),
        "strong_wind_warnings": (keys.temperature, keys.pressure, keys.wind),
        "precipitation_warnings": (keys.precipitation,),
    }
    for output in sources.keys() & out.keys():
        names = tuple(str(name) for name in sources[output] if name)
        out[output].T[...] |= tile.survey(names)[1]
    return out


def _describe_site(tails: list[TailSettings], keys: Air, site: Site) -> Found:
    series = {
        what: np.where(np.isinf(site[name]), np.nan, site[name]).astype(float)
        for what in _DEFAULT_VARIABLES
        if (name := getattr(keys, what))
    }
    found: Found = {}
    time = site.tile.time
    if keys.precipitation:
        factor = rain.rate_factor(site.layout, str(keys.precipitation), keys.precipitation_hours)
        rates = factor * series.pop("precipitation")
        found |= rain.precipitation_sums(rates, site.months, time.step_hours)
    if keys.temperature:
        kelvin = series["temperature"] + _KELVIN
        series["temperature"] -= keys.lapse_rate * (keys.hub_height - keys.temperature_height)
        found |= _temperature_ranges(tails, series["temperature"], time)
        found |= _design_temperature(series["temperature"], time)
    if _has_density(keys):
        lifting_work = GRAVITY * _MOLAR_MASS * (keys.hub_height - keys.pressure_height)  # J/mol
        series["pressure"] *= np.exp(-lifting_work / (_GAS_CONSTANT * kelvin))
        moles = 100 * series["pressure"] / (_GAS_CONSTANT * (series["temperature"] + _KELVIN))
        series["density"] = _MOLAR_MASS * moles
    if keys.wind:
        found |= _density_in_strong_wind(keys, site, series["density"])
    statuses, warnings = [Status.OK], 0
    for what, values in series.items():
        monthly = site.months.counts(np.isfinite(values))
        statuses.append(Status.OK if monthly.any() else Status.NO_DATA)
        warnings |= int(site.months.warnings(monthly))
        found[f"{what}_mean"] = site.months.mean(values)
        found[f"{what}_min"] = np.fmin.reduce(values)
        found[f"{what}_max"] = np.fmax.reduce(values)
    return found | {"status": earliest(*statuses), "warnings": warnings}


def _temperature_ranges(tails: list[TailSettings], temperatures: Array, time: TimeAxis) -> Found:
    """Fit the lower and the upper tail of the temperature, and give their return levels."""
    calendar, each = Calendar(time, ["year"]), []
    for settings in tails:
        series = SiteSeries(temperatures, settings, time, calendar)
        peaks = series.find_peaks(settings.events_per_year)
        tail = Tail(select_events(peaks, settings, settings.events_per_year), settings)
        each.append(describe_tail(settings, tail, 0))
    return {
        "normal_temperature": [found["return_level"][0] for found in each],
        "extreme_temperature": [found["return_level"][-1] for found in each],
        "range_status": [earliest(*found["status"]) for found in each],
        "range_warnings": [np.bitwise_or.reduce(found["warnings"]) for found in each],
    }


def _density_in_strong_wind(keys: Air, site: Site, densities: Array) -> Found:
    """Average the density, without weights, over the samples with strong wind at the hub."""
    height = height_of(str(keys.wind), site.layout) or keys.hub_height
    speeds = scale_to_height(site[keys.wind], height, keys.hub_height)
    strong = densities[(speeds >= keys.strong_wind * (1 - TOLERANCE)) & np.isfinite(densities)]
    enough = len(strong) >= FEWEST_FITTED
    return {
        "strong_wind_density": strong.mean() if enough else np.nan,
        "strong_wind_count": len(strong),
        "strong_wind_status": Status.OK if enough else Status.TOO_FEW_EVENTS,
        "strong_wind_warnings": flag(enough and len(strong) < _FEW_SAMPLES, WarningFlag.FEW_EVENTS),
    }


def _design_temperature(temperatures: Array, time: TimeAxis) -> Found:
    """Find the lowest long-term mean of any day of the year. 29 February counts as the 28th."""
    valid = np.isfinite(temperatures)
    dates = pd.date_range(time.start.floor("D"), time.end, freq="D")
    first_samples = np.maximum(-((time.start - dates) // time.step), 0)
    date = np.repeat(np.arange(len(dates)), np.diff(first_samples, append=time.size))[valid]
    day = np.asarray(dates.day_of_year - 1 - (dates.is_leap_year & (dates.day_of_year >= 60)))
    observed = np.bincount(date, minlength=len(dates)) > 0
    observed_days = np.unique((365 * np.asarray(dates.year) + day)[observed]) % 365
    if np.bincount(observed_days, minlength=365).min() < _DESIGN_YEARS:
        return {"design_status": earliest(status_of(valid.sum()), Status.TOO_FEW_YEARS)}
    day_of_sample = day[date]
    means = np.bincount(day_of_sample, temperatures[valid]) / np.bincount(day_of_sample)
    return {"design_temperature": means.min(), "design_status": Status.OK}
