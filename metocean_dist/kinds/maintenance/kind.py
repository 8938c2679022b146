"""The analysis ``maintenance``."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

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
from metocean_dist.framework.analysis import Analysis
from metocean_dist.framework.kind import Inputs, Memory
from metocean_dist.framework.outputs import Block, Output
from metocean_dist.framework.tile import Tile
from metocean_dist.kernels.maintenance.access import working_hours
from metocean_dist.kernels.maintenance.lifetime import Days, simulate
from metocean_dist.kinds.maintenance.accounts import CATEGORIES, CAUSES, figure_outputs, figures
from metocean_dist.kinds.maintenance.farm import FarmSettings
from metocean_dist.methods.bins import Axis, even_edges
from metocean_dist.methods.coordinates import key_units, label_coordinate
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
    Climate,
    WeatherSettings,
    YearGrid,
    few_years,
    record_years,
)
from metocean_dist.methods.workability import meets

_BLOCK, _BACKLOG = 10, 0.1
_AVAILABILITY = Axis(even_edges(0, 1, 99))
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


@dataclass(frozen=True)
class Place:
    """One site, ready for its lifetimes. ``days`` are those of the record, if that is used."""

    status: Status
    distance: float
    climate: Climate | None = None
    days: Days | None = None


Prepared = tuple[list[Place], YearGrid, float]
"""The sites, their years, and the factor that takes the wind to the hub."""


class Maintenance(WeatherSettings, FarmSettings, Analysis[Prepared]):
    """The availability, energy and cost of a wind farm, over many simulated lifetimes.

    Each figure is the mean over the lifetimes, and comes with its standard error (_error) and its
    percentiles (_percentile). Missing weather keeps every vessel that depends on it in port.
    """

    kind: ClassVar[str] = "maintenance"
    file_keys: ClassVar[tuple[str, ...]] = ("power_curve",)
    examples: ClassVar[tuple[dict[str, Any], ...]] = (_EXAMPLE, _EXAMPLE | {"weather": "synthetic"})

    lifetimes: Whole = Field(100, ge=2, le=100_000, description="How many are simulated.")
    percentiles: Percentiles = DEFAULT_PERCENTILES

    def for_hindcast(self, layout: Layout) -> Self:
        wind = self.wind or nearest_wind(layout, self.hub_height) or "wind_speed"
        return self.model_copy(update={"wind": wind})

    def inputs(self) -> Inputs:
        names = (name for vessel in self.vessels.values() for name in vessel.variables)
        return Inputs(tuple(sorted(distinct((*names, str(self.wind))))))

    def outputs(self) -> dict[str, Output]:
        outputs = {}
        for name, out in figure_outputs(self).items():
            outputs[name] = out
            outputs[f"{name}_error"] = replace(out, long_name=f"standard error of {name}")
            outputs[f"{name}_percentile"] = Output(
                (*out.dims, "percentile"), out.units, f"percentile of {name} over the lifetimes"
            )
        annual = "single years' time availability"
        return outputs | {
            "annual_availability_percentile": Output(
                ("percentile",), "%", f"percentile of {annual}"
            ),
            "annual_availability_frequency": Output(("availability",), "%", f"share of {annual}"),
            "port_distance": Output((), "km", "length of the route from port"),
            "record_years": Output((), "year", "years of the record that were used", "int32"),
        }

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        self.check_weather(layout, self.inputs().names)
        require_speed(layout, str(self.wind))
        require_height(str(self.wind), layout)
        if self.ports and not (place_name(layout, "latitude") and place_name(layout, "longitude")):
            raise InputError("the sites have no latitude and longitude. Give distance, not ports.")
        labels: dict[str, tuple[Iterable[str], str]] = {
            "task": (self.tasks, "class of failures, or the service"),
            "cause": (CAUSES, "cause of downtime"),
            "category": (CATEGORIES, "category of cost"),
            "vessel": (self.vessels, "type of vessel"),
        }
        bins = _AVAILABILITY.coordinates("availability", "%", "time availability")
        return {
            **{dim: label_coordinate(dim, *own) for dim, own in labels.items()},
            "availability": bins["availability"],
            "month": month_coordinate(),
            "percentile": percentile_coordinate(self.percentiles),
        }

    def key_attrs(self, key: str, layout: Layout) -> dict[str, Any]:
        each = {"day_rate": " d-1", "salary": " year-1", "fixed_cost": " year-1", "price": " MWh-1"}
        per = (each | {"parts": "", "mobilisation_cost": ""}).get(key.rpartition(".")[2])
        return key_units(key) if per is None else {"units": self.currency + per}

    def memory(self, layout: Layout) -> Memory:
        names, years = len(self.inputs().names), record_years(layout.time)
        samples = max(layout.time.size, 8760 * years)
        figures = (
            8 * self.lifetimes * (self.years + 40 + 6 * len(self.tasks) + 4 * len(self.vessels))
        )
        record = 8 * 365 * years * (25 + 2 * len(self.vessels)) * (self.weather != "synthetic")
        drawn = 8760 * self.years * (100 + 24 * names) * (self.weather == "synthetic")
        return Memory(
            record + 3 * figures + 2**16 * (1 + names), (70 + 50 * names) * samples + drawn
        )

    def replicate_blocks(self) -> Sequence[range]:
        return [
            range(at, min(at + _BLOCK, self.lifetimes)) for at in range(0, self.lifetimes, _BLOCK)
        ]

    def warm_up(self) -> None:
        grid = YearGrid(TimeAxis(pd.Timestamp(2001, 1, 1), 24 * HOUR, 365))
        calm = dict.fromkeys(self.inputs().names, np.ones((1, 365)))
        simulate(self.for_kernel(0, grid.months), self._days(calm, grid, 0, 1), np.arange(365), 0)
        warm_up_model()

    def prepare(self, tile: Tile) -> Prepared:
        grid, places = YearGrid(tile.time), []
        factor = (self.hub_height / require_height(str(self.wind), tile.layout)) ** self.exponent
        samples = grid.samples(self.chosen_years(grid))
        needed = [list(self.vessels).index(task.vessel) for task in self.tasks.values()]
        for site, distance in enumerate(self._distances(tile)):
            series = {name: tile.series[name][site] for name in self.inputs().names}
            if np.isnan(distance) or any(np.isnan(values).all() for values in series.values()):
                places.append(Place(Status.NO_DATA, distance))
            elif climate := self.climate(series, samples, grid):
                days = self._days(climate.years, grid, distance, factor)
                reachable = days.access[:, needed, 1].any(axis=0).all()
                status = Status.OK if reachable else Status.NO_WINDOW
                kept = replace(climate, years={}), None if climate.model else days
                places.append(Place(status, distance, *kept))
            else:
                places.append(Place(Status.TOO_FEW_YEARS, distance))
        return places, grid, factor

    def _distances(self, tile: Tile) -> Array:
        if not self.ports:
            return np.full(tile.size, self.distance or 0.0)
        north, east = (
            tile.coords[str(place_name(tile.layout, a))] for a in ("latitude", "longitude")
        )
        ports = on_sphere(
            *zip(*((p.latitude, p.longitude) for p in self.ports.values()), strict=True)
        )
        chords = np.linalg.norm(
            on_sphere(north.astype(float), east.astype(float))[:, None] - ports, axis=2
        )
        return np.asarray(self.detour * kilometres(chords.min(axis=1)) + 0 * (north + east))

    def _days(self, years: Arrays, grid: YearGrid, distance: float, to_hub: float) -> Days:
        """What years ``(year, sample)`` of weather allow and yield, hour by hour."""
        shape, access = next(iter(years.values())).shape, []
        months, late = grid.months, grid.lag // HOUR + self.utc_offset
        for vessel in self.vessels.values():
            speeds = vessel.speeds(years, shape)
            workable = meets(years, vessel.limits) & ~np.isnan(speeds)
            hours = working_hours(
                _hourly(workable, np.all, late),
                _hourly(speeds, np.mean, late),
                vessel.shift or self.shift,
                0.0 if vessel.offshore else float(distance),
            )
            hours += [self.transfer, -self.transfer]
            access.append(hours * (np.diff(hours) >= self.min_work - 1e-9))
        power = self.power_curve.at(to_hub * years[str(self.wind)].astype(float))
        power = _hourly(power * (1 - self.losses) / 1000, np.mean, late)
        if (gaps := np.isnan(power)).any():  # they have the mean power of their month
            of_day = np.resize(months, len(power))
            known, sums = (
                np.bincount(of_day, v.sum(axis=1)) for v in (~gaps, np.nan_to_num(power))
            )
            means = np.where(known > 0, sums / np.maximum(known, 1), sums.sum() / known.sum())
            power = np.where(gaps, means[of_day, None], power)
        energy = np.zeros((len(power), 25))
        np.cumsum(power, axis=1, out=energy[:, 1:])
        return Days(np.stack(access, axis=1), energy, months)

    def compute(self, prepared: Prepared, block: Block) -> Arrays:
        places, grid, to_hub = prepared
        farm, found = self.for_kernel(block.seed, grid.months), {}
        for site, place in enumerate(places):
            if place.status != Status.OK or not place.climate:
                continue
            ledgers, possible = [], []
            for lifetime in block.replicates:
                weather, days = place.days, np.arange(365 * self.years)
                if weather:
                    order = self.year_order(
                        place.climate, self.years, block.seed, lifetime, self.lifetimes
                    )
                    days = (365 * order[:, None] + np.arange(365)).ravel()
                else:
                    years = self.drawn(place.climate, self.years, block.seed, lifetime)
                    weather = self._days(years, grid, place.distance, to_hub)
                ledgers.append(simulate(farm, weather, days, lifetime))
                possible.append(weather.energy[days, 24].sum())
            for name, values in figures(self, ledgers, np.array(possible), grid.months).items():
                if name not in found:
                    found[name] = np.full((len(places), *values.shape), np.nan)
                found[name][site] = values
        return found | {
            "status": np.array([place.status for place in places]),
            "warnings": np.array(
                [place.climate.warnings if place.climate else 0 for place in places]
            ),
            "port_distance": np.array([place.distance for place in places]),
            "record_years": np.array(
                [place.climate.count if place.climate else 0 for place in places]
            ),
        }

    def combine(self, parts: Sequence[Arrays], block: Block) -> Arrays:
        out = block.allocate(len(parts[0]["status"]))
        for name in ("status", "warnings", "port_distance", "record_years"):
            out[name][:] = parts[0][name]
        fast = any(vessel.is_too_fast for vessel in self.vessels.values())
        for site in np.flatnonzero(out["status"] == Status.OK):
            out["record_years"][site] = min(out["record_years"][site], self._most_years)
            out["warnings"][site] |= WARNING_TYPE(few_years(out["record_years"][site]))
            names = (*figure_outputs(self), "annual", "services_left")
            own = {name: np.concatenate([part[name][site] for part in parts]) for name in names}
            if not np.isfinite(own["cost_per_mwh"]).all():
                out["status"][site] = Status.OUT_OF_RANGE
                continue
            for name in figure_outputs(self):
                out[name][site] = own[name].mean(axis=0)
                out[f"{name}_error"][site] = own[name].std(axis=0, ddof=1) / self.lifetimes**0.5
                out[f"{name}_percentile"][site] = self._percentiles(own[name])
            annual = own["annual"].ravel()
            counts = np.bincount(_AVAILABILITY.labels(annual), minlength=_AVAILABILITY.size)
            out["annual_availability_percentile"][site] = self._percentiles(annual)
            out["annual_availability_frequency"][site] = 100 * counts / len(annual)
            out["warnings"][site] |= flag(
                own["services_left"].mean() > _BACKLOG, WarningFlag.BACKLOG
            )
            out["warnings"][site] |= flag(fast, WarningFlag.EXTRAPOLATED)
        return out

    @property
    def _most_years(self) -> float:
        """How many years of a record the lifetimes can reach."""
        return np.inf if self.weather == "synthetic" else self.years * self.lifetimes

    def _percentiles(self, values: Array) -> Array:
        ranks = percentile_ranks(self.percentiles, len(values))
        return np.moveaxis(np.sort(values, axis=0)[ranks], 0, -1)


def _hourly(values: Array, reduce: Any, late: int) -> Array:
    """Years ``(year, sample)`` as ``(day, hour)``. A sample stands for each hour of its step.

    The first falls on the hour ``late``. The hours that this pushes out come in at the other end.
    """
    days = values.reshape(365 * len(values), -1)
    if days.shape[1] > 24:
        days = reduce(days.reshape(len(days), 24, -1), axis=2)
    elif days.shape[1] < 24:
        days = days.repeat(24 // days.shape[1], axis=1)
    return np.roll(days, late) if late else days
