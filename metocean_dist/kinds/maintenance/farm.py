"""The keys of ``maintenance``: the farm, its tasks and its fleet."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from metocean_dist.core.errors import suggest
from metocean_dist.core.layout import Array
from metocean_dist.core.settings import FileKey, Number, Settings, Unit, Whole
from metocean_dist.core.sphere import Point
from metocean_dist.kernels.maintenance.lifetime import Farm
from metocean_dist.kernels.random import stream_key
from metocean_dist.kinds.maintenance.vessels import Amount, Cost, Positive, Shift, Vessel
from metocean_dist.methods.keys import Name
from metocean_dist.methods.wind.power import PowerCurve
from metocean_dist.methods.wind.profile import Exponent, Height

_SERVICE = "service"
_YearlyCost = Annotated[Amount, Unit("{currency} year-1")]


def _by_name(tables: Mapping[str, Any]) -> dict[str, Any]:
    """Sort tables by name, so that the order in which they are written changes no result."""
    return dict(sorted(tables.items()))


class _Task(Settings):
    hours: Annotated[Number, Field(gt=0, le=8760), Unit("h")] = Field(
        description="How long the team works on the turbine, which may take several days."
    )
    technicians: Whole = Field(ge=1, description="The number of technicians in the team.")
    vessel: Name = Field(description="The name of the type of vessel that the team needs.")
    parts: Cost = Field(0, description="The cost of the spare parts for one repair or service.")


class Failure(_Task):
    """A class of failures, each of which stops a turbine until it is repaired."""

    rate: Annotated[Number, Field(ge=0, le=1000), Unit("year-1")] = Field(
        description=(
            "The expected failures of one turbine in its first year of operation. With shape = 1 "
            "this is the rate in every year."
        )
    )
    shape: Annotated[Number, Field(ge=0.1, le=10)] = Field(
        1,
        description=(
            "The Weibull shape of the failure rate; above 1 the turbines wear out. After t years "
            "of operation, failures come at rate x shape x t^(shape - 1) a year."
        ),
    )


class Service(_Task):
    """The yearly service. A turbine stops only while it is worked on."""

    month: Whole = Field(
        4,
        ge=1,
        le=12,
        description="The month (1 to 12) on whose first day every turbine's service falls due.",
    )


class FarmKeys(Settings):
    """The keys that describe a wind farm, its crews and its vessels."""

    turbines: Whole = Field(ge=1, le=10_000, description="The number of turbines in the farm.")
    years: Annotated[Whole, Unit("year")] = Field(
        25, ge=1, le=100, description="The length of the farm's lifetime."
    )
    failures: Annotated[dict[Name, Failure], AfterValidator(_by_name)] = Field(
        min_length=1, description="A table for each class of failures, under the class's name."
    )
    service: Service | None = Field(
        None, description="The yearly service of each turbine. By default there is none."
    )
    vessels: Annotated[dict[Name, Vessel], AfterValidator(_by_name)] = Field(
        min_length=1, description="A table for each type of vessel, under the type's name."
    )
    technicians: Whole = Field(
        ge=1, le=10**9, description="The number of technicians on duty each day."
    )
    shift: Shift = Field(
        (7, 19),
        description="The hours of the day, on the local clock, between which vessels may be out.",
    )
    transfer: Annotated[Amount, Unit("h")] = Field(
        0,
        description=(
            "The time from a vessel's arrival until the team starts work. Leaving takes as long."
        ),
    )
    min_work: Annotated[Positive, Unit("h")] = Field(
        1, description="A vessel stays in port unless its teams can work at least this long."
    )
    distance: Annotated[Amount | None, Unit("km")] = Field(
        None, description="The sailing distance from port to the farm. Give this or ports."
    )
    ports: dict[Name, Point] | None = Field(
        None,
        min_length=1,
        description=(
            "Ports by name, each with a latitude and a longitude. Each site is served from the "
            "nearest. Give this or distance."
        ),
    )
    detour: Number = Field(
        1, ge=1, description="The sailing distance divided by the great circle to the nearest port."
    )
    power_curve: Annotated[PowerCurve, FileKey()] = Field(
        "nrel_5mw",  # type: ignore[assignment]
        description=(
            'The power curve of one turbine: "nrel_5mw", a CSV file, or a table with the lists '
            "speed (m/s) and power (kW)."
        ),
    )
    hub_height: Annotated[Height, Unit("m")] = Field(
        description="The height of the turbines' hubs above sea level."
    )
    wind: Name | None = Field(
        None,
        description="The wind speed variable for the energy. By default the one nearest the hub.",
    )
    exponent: Exponent = Field(
        0.11, description="The power-law shear exponent that takes the wind speed to hub height."
    )
    losses: Number = Field(
        0, ge=0, lt=1, description="The fraction of the energy that is lost to wakes and in cables."
    )
    salary: _YearlyCost = Field(0, description="The yearly cost of employing one technician.")
    fixed_cost: _YearlyCost = Field(
        0, description="The farm's yearly costs other than vessels, technicians and parts."
    )
    price: Annotated[Amount | None, Unit("{currency} MWh-1")] = Field(
        None, description="The price of electricity. If it is given, the lost revenue is computed."
    )
    currency: Name = Field("EUR", description="The currency in which all costs are given.")

    @model_validator(mode="after")
    def _check_farm(self) -> Self:
        if _SERVICE in self.failures:
            raise ValueError(f"a failure cannot be called '{_SERVICE}'. Rename it.")
        sailing = not all(vessel.offshore for vessel in self.vessels.values())
        if (self.distance is not None) + bool(self.ports) not in ((1,) if sailing else (0, 1)):
            raise ValueError("give either the distance to port in km, or ports.")
        if self.detour != 1 and not self.ports:
            raise ValueError("detour applies only to ports. Remove it, and include it in distance.")
        for name, vessel in self.vessels.items():
            if (hours := vessel.shift or self.shift)[0] >= hours[1]:
                raise ValueError(
                    f"the shift of '{name}' does not end after it begins. Give hours within one "
                    "day, such as [7, 19], and move the clock of a night shift with utc_offset."
                )
        for name, task in self.tasks.items():
            if problem := _obstacle(self, task):
                raise ValueError(f"'{name}' can never be done: {problem}")
        return self

    @property
    def tasks(self) -> dict[str, _Task]:
        """The classes of failures by name, followed by the yearly service if there is one."""
        return {**self.failures, **({_SERVICE: self.service} if self.service else {})}


def _obstacle(keys: FarmKeys, task: _Task) -> str:
    """Say why a task can never be done, or give an empty text if it can."""
    if not (vessel := keys.vessels.get(task.vessel)):
        return f"there is no vessel '{task.vessel}'. {suggest(task.vessel, keys.vessels)}"
    first, last = vessel.shift or keys.shift
    travel = 2 * ((keys.distance or 0) / vessel.best_speed + keys.transfer)
    if not vessel.number:
        return f"the number of '{task.vessel}' is 0. Raise it."
    if task.technicians > min(keys.technicians, vessel.seats):
        return (
            f"it needs {task.technicians} technicians, but there are {keys.technicians}, and "
            f"'{task.vessel}' has {vessel.seats} seats. Raise the one that is short."
        )
    if last - first - travel < keys.min_work:
        return (
            f"'{task.vessel}' spends {travel:.1f} h of a {last - first} h shift on its way. "
            "Lengthen the shift, or give a faster vessel or one that stays offshore."
        )
    return ""


def farm_arrays(keys: FarmKeys, seed: int, months: Array) -> Farm:
    """Put the farm into arrays for the kernel. ``months`` has the month of each day of a year."""
    failures, vessels, names = keys.failures.values(), keys.vessels.values(), list(keys.vessels)
    tasks = [*failures, keys.service or next(iter(failures))]  # which then never falls due
    starts = [(vessel.shift or keys.shift)[0] for vessel in vessels]
    charters = [vessel.charter_days or 0 for vessel in vessels]
    service_day = -1
    if keys.service:
        inside = months == keys.service.month - 1
        service_day = int((inside & ~np.roll(inside, 1)).argmax())
    return Farm(
        keys.turbines,
        keys.technicians,
        service_day,
        np.array([failure.rate for failure in failures], float),
        np.array([failure.shape for failure in failures], float),
        np.array([stream_key(seed, f"failures: {name}") for name in keys.failures]),
        np.array([task.hours for task in tasks], float),
        np.array([task.technicians for task in tasks]),
        np.array([names.index(task.vessel) for task in tasks]),
        np.lexsort(np.array([np.equal(charters, 0), starts])),
        np.array([vessel.number for vessel in vessels]),
        np.array([vessel.seats for vessel in vessels]),
        np.array([vessel.teams for vessel in vessels]),
        np.array(starts),
        np.array([vessel.mobilisation_days for vessel in vessels]),
        np.array(charters),
    )
