"""Vessels: their limits, their hire, and their speed in waves."""

import math
from functools import cached_property
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, StrictBool, model_validator

from metocean_dist.core.layout import Array, Arrays
from metocean_dist.core.settings import Number, Settings, Unit, Whole, distinct
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.constants import GRAVITY
from metocean_dist.methods.keys import bounded_list
from metocean_dist.methods.limits import OneLimit
from metocean_dist.methods.waves import jonswap

Amount = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Cost = Annotated[Amount, Unit("{currency}")]
Shift = Annotated[
    tuple[Annotated[Whole, Field(ge=0, le=23)], Annotated[Whole, Field(ge=1, le=24)]], Unit("h")
]

KNOT = 1.852
"""One knot in km/h."""

_Column = Annotated[tuple[Amount, ...], Field(min_length=1), BeforeValidator(bounded_list)]
_DENSITY, _GAMMA, _FASTEST = 1025, 3.3, 0.43
_PERIODS = np.arange(0.5, 30, 0.05)


class SpeedTable(Settings):
    """A vessel's speed against Hs. It is linear between the rows, and constant outside them."""

    hs: Annotated[_Column, Unit("m")] = Field(
        description="The significant wave heights at which the vessel's speed is given, ascending."
    )
    speed: Annotated[_Column, Unit("knot")] = Field(
        description="The vessel's transit speed at each significant wave height in hs."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.hs) != len(self.speed) or (np.diff(self.hs) <= 0).any() or not any(self.speed):
            raise ValueError("give ascending values of hs, and a speed for each, not all zero.")
        return self


class Hull(Settings):
    """The inputs of the added resistance in head seas (Jinkine and Ferdinande 1974)."""

    length: Annotated[Positive, Unit("m")] = Field(description="The length of the hull.")
    beam: Annotated[Positive, Unit("m")] = Field(description="The breadth of the hull.")
    power: Annotated[Positive, Unit("kW")] = Field(
        description="The effective power at the calm-water speed."
    )
    gyradius: Positive = Field(
        0.25, description="The radius of gyration in pitch, divided by the length."
    )

    def froude(self, knots: float) -> float:
        """Give the Froude number at a speed in knots."""
        return knots * KNOT / 3.6 / math.sqrt(GRAVITY * self.length)

    def added_resistance(self, knots: float, periods: Array) -> Floats:
        """Compute the added resistance in N, in JONSWAP seas of Hs 1 m and these peak periods."""
        froude, relative = self.froude(knots), np.geomspace(0.3, 30, 400)
        energy = jonswap.shape(relative, _GAMMA) * relative  # of equal steps in the logarithm
        worst = (
            1.17 * froude ** (-1 / 7) * self.gyradius ** (-1 / 3) * math.sqrt(GRAVITY / self.length)
        )
        x = np.multiply.outer(2 * np.pi / periods, relative) / worst
        b, e = np.where(x <= 1, 11, -8.5), np.where(x <= 1, 14, -14)
        highest = 3600 * self.gyradius**2 * froude**1.5 * math.exp(-3.5 * froude)
        response = highest * x**b * np.exp(b / e * (1 - x**e)) * _DENSITY * GRAVITY
        mean = (response * energy).sum(axis=-1) / energy.sum()
        return np.asarray(2 * mean / 16 * self.beam**2 / self.length)


def speed_share(ratios: Array) -> Floats:
    """Give the share of its calm-water speed that a vessel keeps at constant power.

    It is the root of v^3 + q v = 1, where q is the added resistance over the calm-water drag.
    """
    cube_root = np.cbrt(0.5 + np.sqrt(0.25 + ratios**3 / 27))
    return np.asarray(cube_root - ratios / (3 * cube_root))


class Vessel(Settings):
    """One type of vessel."""

    number: Whole = Field(
        1,
        ge=0,
        le=1000,
        description="How many vessels of this type the farm has, or hires at each charter.",
    )
    limits: OneLimit = Field(
        description="The weather limits for both the transit and the work, such as { hs = 1.5 }."
    )
    seats: Whole = Field(
        12, ge=1, le=10**9, description="The most technicians that one vessel carries."
    )
    teams: Whole = Field(
        4, ge=1, le=10**9, description="The most turbines that one vessel serves in a shift."
    )
    day_rate: Annotated[Amount, Unit("{currency} d-1")] = Field(
        0, description="The cost of one vessel for each day on hire."
    )
    charter_days: Annotated[Whole | None, Unit("d")] = Field(
        None,
        ge=1,
        le=10**9,
        description=(
            "The length of a charter. If it is given, the vessel is hired only when a task needs "
            "it. By default the vessel is on hire all year."
        ),
    )
    mobilisation_days: Annotated[Whole, Unit("d")] = Field(
        0, ge=0, le=10**9, description="The time from ordering a charter until the vessel arrives."
    )
    mobilisation_cost: Cost = Field(
        0, description="The cost of mobilising one vessel for one charter."
    )
    shift: Shift | None = Field(
        None, description="This vessel's working hours, such as [0, 24], in place of the farm's."
    )
    offshore: StrictBool = Field(
        False, description="If true, the vessel stays at the farm, and spends no time in transit."
    )
    speed: Annotated[Positive | None, Unit("knot")] = Field(
        None, description="The transit speed in calm water."
    )
    hull: Hull | None = Field(
        None, description="The hull's particulars. If they are given, waves slow the vessel down."
    )
    speed_table: SpeedTable | None = Field(
        None, description="The transit speed as a function of Hs, in place of speed and hull."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(map(bool, (self.offshore, self.speed, self.speed_table))) != 1:
            raise ValueError("give one of speed, speed_table and offshore = true.")
        if self.hull and not self.speed:
            raise ValueError("a hull needs the speed in calm water. Add that, or remove the hull.")
        if not self.charter_days and (self.mobilisation_days or self.mobilisation_cost):
            raise ValueError(
                "the mobilisation keys apply only to a chartered vessel. Give charter_days."
            )
        return self

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables on which the vessel's limits and speed depend."""
        waves = ("hs", "tp") if self.hull else ("hs",) if self.speed_table else ()
        return distinct((*self.limits, *waves))

    @property
    def best_speed(self) -> float:
        """The vessel's highest speed, in km/h."""
        knots = max(self.speed_table.speed) if self.speed_table else self.speed
        return KNOT * (knots or math.inf)

    @property
    def is_too_fast(self) -> bool:
        """Whether the vessel is too fast for the resistance formula, which is for cargo ships."""
        return bool(self.hull and self.hull.froude(self.speed or 0) > _FASTEST)

    @cached_property
    def _drag_ratios(self) -> tuple[float, ...]:
        assert self.hull
        assert self.speed
        calm = 1000 * self.hull.power / (self.speed * KNOT / 3.6)
        return tuple(self.hull.added_resistance(self.speed, _PERIODS) / calm)

    def speeds(self, weather: Arrays, shape: tuple[int, ...]) -> Floats:
        """Give the vessel's speed at each sample of the weather, in km/h."""
        if self.speed_table:
            return KNOT * np.interp(weather["hs"], self.speed_table.hs, self.speed_table.speed)
        if not self.hull:
            return np.full(shape, self.best_speed)
        ratios = np.interp(weather["tp"], _PERIODS, self._drag_ratios) * np.square(weather["hs"])
        return self.best_speed * speed_share(ratios)
