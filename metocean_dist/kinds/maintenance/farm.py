"""The keys of ``maintenance``: the farm, its tasks and its fleet."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from metocean_dist.core.errors import suggest
from metocean_dist.core.layout import Array
from metocean_dist.core.settings import Number, Settings, Whole
from metocean_dist.core.sphere import Point
from metocean_dist.kernels.maintenance.lifetime import Farm
from metocean_dist.kernels.random import stream_key
from metocean_dist.kinds.maintenance.vessels import Amount, Positive, Shift, Vessel
from metocean_dist.methods.keys import Name
from metocean_dist.methods.wind.power import PowerCurve
from metocean_dist.methods.wind.profile import Exponent, Height

_SERVICE = "service"


def _by_name(tables: Mapping[str, Any]) -> dict[str, Any]:
    """The order in which tables are written must not decide a result."""
    return dict(sorted(tables.items()))


class _Task(Settings):
    hours: Annotated[Number, Field(gt=0, le=8760)] = Field(description="Of work on the turbine.")
    technicians: Whole = Field(ge=1, description="The size of the team.")
    vessel: Name = Field(description="The name of the vessel that it needs.")
    parts: Amount = Field(0, description="The cost of its parts.")


class Failure(_Task):
    """A class of failures, each of which stops a turbine until it is repaired."""

    rate: Annotated[Number, Field(ge=0, le=1000)] = Field(
        description="Failures in a turbine's first year of operation. With shape 1, in every year."
    )
    shape: Annotated[Number, Field(ge=0.1, le=10)] = Field(
        1, description="After t years of operation, the hazard is rate x shape x t^(shape - 1)."
    )


class Service(_Task):
    """The yearly service. A turbine stops only while it is worked on."""

    month: Whole = Field(4, ge=1, le=12, description="It falls due on the first of this month.")


class FarmSettings(Settings):
    """A wind farm and what maintains it."""

    turbines: Whole = Field(ge=1, le=10_000, description="The number of turbines.")
    years: Whole = Field(25, ge=1, le=100, description="The length of a lifetime.")
    failures: Annotated[dict[Name, Failure], AfterValidator(_by_name)] = Field(
        min_length=1, description="The classes of failures by name."
    )
    service: Service | None = Field(None, description="The yearly service, if any.")
    vessels: Annotated[dict[Name, Vessel], AfterValidator(_by_name)] = Field(
        min_length=1, description="The types of vessel by name."
    )
    technicians: Whole = Field(ge=1, le=10**9, description="How many are on duty each day.")
    shift: Shift = Field((7, 19), description="The hours between which vessels may be out.")
    transfer: Amount = Field(0, description="Hours from a vessel's arrival to work, and back.")
    min_work: Positive = Field(1, description="No vessel sails for fewer hours of work.")
    distance: Amount | None = Field(None, description="From port to farm, in km.")
    ports: dict[Name, Point] | None = Field(
        None, min_length=1, description="Or ports by name, each with latitude and longitude."
    )
    detour: Number = Field(1, ge=1, description="The route over the great circle to the nearest.")
    power_curve: PowerCurve = Field(
        "nrel_5mw",  # type: ignore[assignment]
        description="nrel_5mw, a CSV file, or a table with the lists speed (m/s) and power (kW).",
    )
    hub_height: Height = Field(description="In m.")
    wind: Name | None = Field(
        None, description="The wind speed. By default the nearest to the hub."
    )
    exponent: Exponent = Field(0.11, description="The shear exponent from there to the hub.")
    losses: Number = Field(0, ge=0, lt=1, description="The share lost to wakes and in cables.")
    salary: Amount = Field(0, description="The cost of a technician for a year.")
    fixed_cost: Amount = Field(0, description="All other costs of a year.")
    price: Amount | None = Field(None, description="Of a MWh, for the lost revenue.")
    currency: Name = Field("EUR", description="The unit in which costs are given.")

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
            if problem := self._obstacle(task):
                raise ValueError(f"'{name}' can never be done: {problem}")
        return self

    def _obstacle(self, task: _Task) -> str:
        if not (vessel := self.vessels.get(task.vessel)):
            return f"there is no vessel '{task.vessel}'. {suggest(task.vessel, self.vessels)}"
        first, last = vessel.shift or self.shift
        travel = 2 * ((self.distance or 0) / vessel.best_speed + self.transfer)
        if not vessel.number:
            return f"the number of '{task.vessel}' is 0. Raise it."
        if task.technicians > min(self.technicians, vessel.seats):
            return (
                f"it needs {task.technicians} technicians, but there are {self.technicians}, and "
                f"'{task.vessel}' has {vessel.seats} seats. Raise the one that is short."
            )
        if last - first - travel < self.min_work:
            return (
                f"'{task.vessel}' spends {travel:.1f} h of a {last - first} h shift on its way. "
                "Lengthen the shift, or give a faster vessel or one that stays offshore."
            )
        return ""

    @property
    def tasks(self) -> dict[str, _Task]:
        """The failures, and then any service."""
        return {**self.failures, **({_SERVICE: self.service} if self.service else {})}

    def for_kernel(self, seed: int, months: Array) -> Farm:
        """The farm as arrays. ``months`` are those of the days of a year."""
        failures, vessels, names = self.failures.values(), self.vessels.values(), list(self.vessels)
        tasks = [*failures, self.service or next(iter(failures))]  # which then never falls due
        starts = [(vessel.shift or self.shift)[0] for vessel in vessels]
        charters = [vessel.charter_days or 0 for vessel in vessels]
        service_day = -1
        if self.service:
            inside = months == self.service.month - 1
            service_day = int((inside & ~np.roll(inside, 1)).argmax())
        return Farm(
            self.turbines,
            self.technicians,
            service_day,
            np.array([failure.rate for failure in failures], float),
            np.array([failure.shape for failure in failures], float),
            np.array([stream_key(seed, f"failures: {name}") for name in self.failures]),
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
