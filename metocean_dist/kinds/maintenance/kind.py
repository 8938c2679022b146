"""The kind ``maintenance``: the availability, energy and cost of a wind farm."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import WARNING_TYPE, Status, WarningFlag, flag
from metocean_dist.core.layout import Array, Arrays, Layout, TimeAxis
from metocean_dist.core.settings import Whole, distinct
from metocean_dist.core.sphere import kilometres, on_sphere
from metocean_dist.core.variable_names import nearest_wind, place_name, require_height
from metocean_dist.framework.kind import Bound, Inputs, Kind, Memory
from metocean_dist.framework.outputs import Block, Output
from metocean_dist.framework.tile import PreparationStep, Tile
from metocean_dist.kernels.maintenance.access import working_hours
from metocean_dist.kernels.maintenance.lifetime import Days, simulate
from metocean_dist.kinds.maintenance.accounts import CATEGORIES, CAUSES, figure_outputs, figures
from metocean_dist.kinds.maintenance.farm import FarmKeys, farm_arrays
from metocean_dist.methods.bins import Axis, even_edges
from metocean_dist.methods.coordinates import label_coordinate
from metocean_dist.methods.input_checks import require_speed
from metocean_dist.methods.percentiles import (
    DEFAULT_PERCENTILES,
    Percentiles,
    percentile_coordinate,
    percentile_ranks,
)
from metocean_dist.methods.periods import month_coordinate
from metocean_dist.methods.simulation.autoregressive import warm_up_model
from metocean_dist.methods.simulation.weather import (
    HOUR,
    SiteWeather,
    WeatherKeys,
    YearGrid,
    check_weather,
    chosen_years,
    draw_years,
    few_years,
    record_years,
    site_weather,
    year_order,
)
from metocean_dist.methods.workability import meets

_BLOCK, _BACKLOG = 10, 0.1
_AVAILABILITY = Axis(even_edges(0, 1, 99))
_NOT_OF_THE_DAYS = {
    *("turbines", "years", "technicians", "lifetimes", "percentiles"),
    *("salary", "fixed_cost", "price", "currency"),
}
_EXAMPLE = {
    "turbines": 20,
    "years": 10,
    "lifetimes": 20,
    "technicians": 8,
    "hub_height": 90,
    "distance": 40,
    "price": 80,
    "failures": {"minor": {"rate": 5, "hours": 6, "technicians": 2, "vessel": "crew"}},
    "vessels": {"crew": {"limits": {"hs": 1.5}, "speed": 20}},
}


class Maintenance(Kind, FarmKeys, WeatherKeys):
    """Simulate the availability, energy and cost of a wind farm over many lifetimes.

    Each output is the mean over the lifetimes. It comes with its standard error (the suffix
    `_error`) and its percentiles over the lifetimes (`_percentile`). While the weather is missing,
    every vessel whose limits or speed depend on it stays in port.
    """

    kind: ClassVar[str] = "maintenance"
    examples: ClassVar[tuple[dict[str, Any], ...]] = (_EXAMPLE, _EXAMPLE | {"weather": "synthetic"})

    lifetimes: Whole = Field(
        100, ge=2, le=100_000, description="The number of lifetimes of the farm to simulate."
    )
    percentiles: Percentiles = DEFAULT_PERCENTILES

    def bind(self, layout: Layout) -> Bound:
        wind = self.wind or nearest_wind(layout, self.hub_height) or "wind_speed"
        keys = self.model_copy(update={"wind": wind})
        firsts = range(0, keys.lifetimes, _BLOCK)
        return Bound(
            keys=keys,
            inputs=Inputs(_variables(keys)),
            coords=_coordinates(keys, layout),
            outputs=_outputs(keys),
            steps=(_PrepareSites(keys),),
            replicates=[range(first, min(first + _BLOCK, keys.lifetimes)) for first in firsts],
            compute=partial(_simulate, keys),
            combine=partial(_combine, keys),
            memory=_memory(keys, layout),
            warm_up=partial(_warm_up, keys),
        )


@dataclass(frozen=True)
class Site:
    """One site, ready for its lifetimes. ``days`` is set if the record's years are used."""

    status: Status
    distance: float
    weather: SiteWeather | None = None
    days: Days | None = None


@dataclass(frozen=True)
class _PrepareSites(PreparationStep[list[Site]]):
    """The step that works out when each vessel can work, and what a turbine makes, on each day."""

    keys: Maintenance = field(compare=False)
    deciding: str = field(init=False)

    def __post_init__(self) -> None:
        # The keys hold tables, which cannot be hashed, so their text stands in for them.
        object.__setattr__(self, "deciding", self.keys.model_dump_json(exclude=_NOT_OF_THE_DAYS))

    def run(self, tile: Tile) -> list[Site]:
        return _prepare_sites(self.keys, tile)

    def site_bytes(self, layout: Layout) -> int:
        return _memory(self.keys, layout).per_site


def _variables(keys: Maintenance) -> tuple[str, ...]:
    names = (name for vessel in keys.vessels.values() for name in vessel.variables)
    return tuple(sorted(distinct((*names, str(keys.wind)))))


def _to_hub(keys: Maintenance, layout: Layout) -> float:
    """Give the factor that takes the wind speed to the hub's height."""
    return float((keys.hub_height / require_height(str(keys.wind), layout)) ** keys.exponent)


def _outputs(keys: Maintenance) -> dict[str, Output]:
    outputs = {}
    for name, out in figure_outputs(keys).items():
        outputs[name] = out
        outputs[f"{name}_error"] = replace(out, long_name=f"standard error of {name}")
        outputs[f"{name}_percentile"] = Output(
            (*out.dims, "percentile"), out.units, f"percentile of {name} over the lifetimes"
        )
    annual = "single years' time availability"
    return outputs | {
        "annual_availability_percentile": Output(("percentile",), "%", f"percentile of {annual}"),
        "annual_availability_frequency": Output(("availability",), "%", f"share of {annual}"),
        "port_distance": Output((), "km", "length of the route from port"),
        "record_years": Output((), "year", "years of the record that were used", "int32"),
    }


def _coordinates(keys: Maintenance, layout: Layout) -> dict[str, xr.Variable]:
    check_weather(keys, layout, _variables(keys))
    require_speed(layout, str(keys.wind))
    require_height(str(keys.wind), layout)
    if keys.ports and not (place_name(layout, "latitude") and place_name(layout, "longitude")):
        raise InputError("the sites have no latitude and longitude. Give distance, not ports.")
    labels: dict[str, tuple[Iterable[str], str]] = {
        "task": (keys.tasks, "class of failures, or the service"),
        "cause": (CAUSES, "cause of downtime"),
        "category": (CATEGORIES, "category of cost"),
        "vessel": (keys.vessels, "type of vessel"),
    }
    bins = _AVAILABILITY.coordinates("availability", "%", "time availability")
    return {
        **{dim: label_coordinate(dim, *own) for dim, own in labels.items()},
        "availability": bins["availability"],
        "month": month_coordinate(),
        "percentile": percentile_coordinate(keys.percentiles),
    }


def _memory(keys: Maintenance, layout: Layout) -> Memory:
    names, years = len(_variables(keys)), record_years(layout.time)
    samples = max(layout.time.size, 8760 * years)
    figures = 8 * keys.lifetimes * (keys.years + 40 + 6 * len(keys.tasks) + 4 * len(keys.vessels))
    record = 8 * 365 * years * (25 + 2 * len(keys.vessels)) * (keys.weather != "synthetic")
    drawn = 8760 * keys.years * (100 + 24 * names) * (keys.weather == "synthetic")
    return Memory(record + 3 * figures + 2**16 * (1 + names), (70 + 50 * names) * samples + drawn)


def _warm_up(keys: Maintenance) -> None:
    grid = YearGrid(TimeAxis(pd.Timestamp(2001, 1, 1), 24 * HOUR, 365))
    calm = dict.fromkeys(_variables(keys), np.ones((1, 365)))
    simulate(farm_arrays(keys, 0, grid.months), _days(keys, calm, grid, 0, 1), np.arange(365), 0)
    warm_up_model()


def _prepare_sites(keys: Maintenance, tile: Tile) -> list[Site]:
    """Check each site's weather, and work out its days if the record's years are used."""
    grid, sites = YearGrid(tile.time), []
    to_hub = _to_hub(keys, tile.layout)
    samples = grid.samples(chosen_years(keys, grid))
    needed = [list(keys.vessels).index(task.vessel) for task in keys.tasks.values()]
    for row, distance in enumerate(_port_distances(keys, tile)):
        series = {name: tile.series[name][row] for name in _variables(keys)}
        if np.isnan(distance) or any(np.isnan(values).all() for values in series.values()):
            sites.append(Site(Status.NO_DATA, distance))
        elif climate := site_weather(keys, series, samples, grid):
            days = _days(keys, climate.years, grid, distance, to_hub)
            reachable = days.access[:, needed, 1].any(axis=0).all()
            status = Status.OK if reachable else Status.NO_WINDOW
            kept = replace(climate, years={}), None if climate.model else days
            sites.append(Site(status, distance, *kept))
        else:
            sites.append(Site(Status.TOO_FEW_YEARS, distance))
    return sites


def _port_distances(keys: Maintenance, tile: Tile) -> Array:
    if not keys.ports:
        return np.full(tile.size, keys.distance or 0.0)
    north, east = (tile.coords[str(place_name(tile.layout, a))] for a in ("latitude", "longitude"))
    ports = on_sphere(*zip(*((p.latitude, p.longitude) for p in keys.ports.values()), strict=True))
    chords = np.linalg.norm(
        on_sphere(north.astype(float), east.astype(float))[:, None] - ports, axis=2
    )
    return np.asarray(keys.detour * kilometres(chords.min(axis=1)) + 0 * (north + east))


def _days(keys: Maintenance, years: Arrays, grid: YearGrid, distance: float, to_hub: float) -> Days:
    """Work out each vessel's working hours and a turbine's energy for years ``(year, sample)``."""
    shape, access = next(iter(years.values())).shape, []
    months, late = grid.months, grid.lag // HOUR + keys.utc_offset
    for vessel in keys.vessels.values():
        speeds = vessel.speeds(years, shape)
        workable = meets(years, vessel.limits) & ~np.isnan(speeds)
        hours = working_hours(
            _hourly(workable, np.all, late),
            _hourly(speeds, np.mean, late),
            vessel.shift or keys.shift,
            0.0 if vessel.offshore else float(distance),
        )
        hours += [keys.transfer, -keys.transfer]
        access.append(hours * (np.diff(hours) >= keys.min_work - 1e-9))
    power = keys.power_curve.at(to_hub * years[str(keys.wind)].astype(float))
    power = _hourly(power * (1 - keys.losses) / 1000, np.mean, late)
    if (gaps := np.isnan(power)).any():  # gaps get the mean power of their month
        of_day = np.resize(months, len(power))
        known, sums = (np.bincount(of_day, v.sum(axis=1)) for v in (~gaps, np.nan_to_num(power)))
        means = np.where(known > 0, sums / np.maximum(known, 1), sums.sum() / known.sum())
        power = np.where(gaps, means[of_day, None], power)
    energy = np.zeros((len(power), 25))
    np.cumsum(power, axis=1, out=energy[:, 1:])
    return Days(np.stack(access, axis=1), energy, months)


def _simulate(keys: Maintenance, tile: Tile, block: Block) -> Arrays:
    """Simulate the block's lifetimes, and give the figures ``(site, lifetime, ...)`` of each."""
    sites = tile.prepared(_PrepareSites(keys))
    grid, to_hub = YearGrid(tile.time), _to_hub(keys, tile.layout)
    farm, found = farm_arrays(keys, block.seed, grid.months), {}
    for row, site in enumerate(sites):
        if site.status != Status.OK or not site.weather:
            continue
        ledgers, possible = [], []
        for lifetime in block.replicates:
            weather, days = site.days, np.arange(365 * keys.years)
            if weather:
                order = year_order(
                    keys, site.weather, keys.years, block.seed, lifetime, keys.lifetimes
                )
                days = (365 * order[:, None] + np.arange(365)).ravel()
            else:
                years = draw_years(keys, site.weather, keys.years, block.seed, lifetime)
                weather = _days(keys, years, grid, site.distance, to_hub)
            ledgers.append(simulate(farm, weather, days, lifetime))
            possible.append(weather.energy[days, 24].sum())
        for name, values in figures(keys, ledgers, np.array(possible), grid.months).items():
            if name not in found:
                found[name] = np.full((len(sites), *values.shape), np.nan)
            found[name][row] = values
    return found | {
        "status": np.array([site.status for site in sites]),
        "warnings": np.array([site.weather.warnings if site.weather else 0 for site in sites]),
        "port_distance": np.array([site.distance for site in sites]),
        "record_years": np.array([site.weather.count if site.weather else 0 for site in sites]),
    }


def _combine(keys: Maintenance, parts: Sequence[Arrays], block: Block) -> Arrays:
    """Summarise all lifetimes."""
    # The lifetimes reach no more years of the record than they last together.
    most_years = np.inf if keys.weather == "synthetic" else keys.years * keys.lifetimes
    out = block.allocate(len(parts[0]["status"]))
    for name in ("status", "warnings", "port_distance", "record_years"):
        out[name][:] = parts[0][name]
    fast = any(vessel.is_too_fast for vessel in keys.vessels.values())
    for site in np.flatnonzero(out["status"] == Status.OK):
        out["record_years"][site] = min(out["record_years"][site], most_years)
        out["warnings"][site] |= WARNING_TYPE(few_years(out["record_years"][site]))
        names = (*figure_outputs(keys), "annual", "services_left")
        own = {name: np.concatenate([part[name][site] for part in parts]) for name in names}
        if not np.isfinite(own["cost_per_mwh"]).all():
            out["status"][site] = Status.OUT_OF_RANGE
            continue
        for name in figure_outputs(keys):
            out[name][site] = own[name].mean(axis=0)
            out[f"{name}_error"][site] = own[name].std(axis=0, ddof=1) / keys.lifetimes**0.5
            out[f"{name}_percentile"][site] = _percentiles(keys, own[name])
        annual = own["annual"].ravel()
        counts = np.bincount(_AVAILABILITY.labels(annual), minlength=_AVAILABILITY.size)
        out["annual_availability_percentile"][site] = _percentiles(keys, annual)
        out["annual_availability_frequency"][site] = 100 * counts / len(annual)
        out["warnings"][site] |= flag(own["services_left"].mean() > _BACKLOG, WarningFlag.BACKLOG)
        out["warnings"][site] |= flag(fast, WarningFlag.EXTRAPOLATED)
    return out


def _percentiles(keys: Maintenance, values: Array) -> Array:
    ranks = percentile_ranks(keys.percentiles, len(values))
    return np.moveaxis(np.sort(values, axis=0)[ranks], 0, -1)


def _hourly(values: Array, reduce: Any, late: int) -> Array:
    """Reshape years ``(year, sample)`` to ``(day, hour)``. A sample fills each hour of its step.

    The first sample falls on the hour ``late``. The hours that this shifts off the end are put at
    the start.
    """
    days = values.reshape(365 * len(values), -1)
    if days.shape[1] > 24:
        days = reduce(days.reshape(len(days), 24, -1), axis=2)
    elif days.shape[1] < 24:
        days = days.repeat(24 // days.shape[1], axis=1)
    return np.roll(days, late) if late else days
