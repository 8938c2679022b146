"""Vessels: their limits, their hire, and their speed in waves."""

import math
from functools import cached_property
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, StrictBool, model_validator

from metocean_dist.core.layout import Array, Arrays
from metocean_dist.core.settings import Number, Settings, Whole, distinct
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.constants import GRAVITY
from metocean_dist.methods.keys import bounded_list
from metocean_dist.methods.limits import OneLimit
from metocean_dist.methods.waves import jonswap

Amount = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Shift = tuple[Annotated[Whole, Field(ge=0, le=23)], Annotated[Whole, Field(ge=1, le=24)]]

KNOT = 1.852
"""In km/h."""

_Column = Annotated[tuple[Amount, ...], Field(min_length=1), BeforeValidator(bounded_list)]
_DENSITY, _GAMMA, _FASTEST = 1025, 3.3, 0.43
_PERIODS = np.arange(0.5, 30, 0.05)


class SpeedTable(Settings):
    """Speeds in knots at heights in m. It is linear between them, and constant outside."""

    hs: _Column
    speed: _Column

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.hs) != len(self.speed) or (np.diff(self.hs) <= 0).any() or not any(self.speed):
            raise ValueError("give ascending values of hs, and a speed for each, not all zero.")
        return self


class Hull(Settings):
    """What the added resistance in head seas follows from (Jinkine and Ferdinande 1974)."""

    length: Positive = Field(description="In m.")
    beam: Positive = Field(description="In m.")
    power: Positive = Field(description="The effective power in kW at the calm-water speed.")
    gyradius: Positive = Field(0.25, description="The radius of gyration in pitch, over length.")

    def froude(self, knots: float) -> float:
        """The Froude number at a speed."""
        return knots * KNOT / 3.6 / math.sqrt(GRAVITY * self.length)

    def added_resistance(self, knots: float, periods: Array) -> Floats:
        """In N, in JONSWAP seas with an Hs of 1 m and these peak periods."""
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
    """The root of v^3 + q v = 1: the speed at constant power, if waves add q times the drag."""
    cube_root = np.cbrt(0.5 + np.sqrt(0.25 + ratios**3 / 27))
    return np.asarray(cube_root - ratios / (3 * cube_root))


class Vessel(Settings):
    """One type of vessel."""

    number: Whole = Field(1, ge=0, le=1000, description="How many there are, or come at a charter.")
    limits: OneLimit = Field(description="One set of limits, for the transit and for the work.")
    seats: Whole = Field(12, ge=1, le=10**9, description="The technicians that each carries.")
    teams: Whole = Field(
        4, ge=1, le=10**9, description="The most turbines that each serves in a shift."
    )
    day_rate: Amount = Field(0, description="The cost of each, for every day on hire.")
    charter_days: Whole | None = Field(
        None, ge=1, le=10**9, description="If given, it is chartered for so long when it is needed."
    )
    mobilisation_days: Whole = Field(
        0, ge=0, le=10**9, description="From the order to the first day."
    )
    mobilisation_cost: Amount = Field(0, description="For each vessel and charter.")
    shift: Shift | None = Field(None, description="Its own hours, such as [0, 24].")
    offshore: StrictBool = Field(
        False, description="Whether it stays in the farm, with no transit."
    )
    speed: Positive | None = Field(None, description="In knots, in calm water.")
    hull: Hull | None = Field(
        None, description="To slow it by added resistance: length, beam, power and gyradius."
    )
    speed_table: SpeedTable | None = Field(None, description="Or the lists hs and speed, in knots.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(map(bool, (self.offshore, self.speed, self.speed_table))) != 1:
            raise ValueError("give one of speed, speed_table and offshore = true.")
        if self.hull and not self.speed:
            raise ValueError("a hull needs the speed in calm water. Add that, or remove the hull.")
        if not self.charter_days and (self.mobilisation_days or self.mobilisation_cost):
            raise ValueError("only a chartered vessel is mobilised. Give charter_days.")
        return self

    @property
    def variables(self) -> tuple[str, ...]:
        """What its limits and its speed depend on."""
        waves = ("hs", "tp") if self.hull else ("hs",) if self.speed_table else ()
        return distinct((*self.limits, *waves))

    @property
    def best_speed(self) -> float:
        """In km/h."""
        knots = max(self.speed_table.speed) if self.speed_table else self.speed
        return KNOT * (knots or math.inf)

    @property
    def is_too_fast(self) -> bool:
        """Whether the formula of its resistance, which is of cargo ships, does not hold for it."""
        return bool(self.hull and self.hull.froude(self.speed or 0) > _FASTEST)

    @cached_property
    def _drag_ratios(self) -> tuple[float, ...]:
        assert self.hull
        assert self.speed
        calm = 1000 * self.hull.power / (self.speed * KNOT / 3.6)
        return tuple(self.hull.added_resistance(self.speed, _PERIODS) / calm)

    def speeds(self, weather: Arrays, shape: tuple[int, ...]) -> Floats:
        """In km/h."""
        if self.speed_table:
            return KNOT * np.interp(weather["hs"], self.speed_table.hs, self.speed_table.speed)
        if not self.hull:
            return np.full(shape, self.best_speed)
        ratios = np.interp(weather["tp"], _PERIODS, self._drag_ratios) * np.square(weather["hs"])
        return self.best_speed * speed_share(ratios)
