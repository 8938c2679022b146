"""The keys of ``maximum_waves``."""

import copy
from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from metocean_dist.core.errors import InputError
from metocean_dist.core.settings import Number, Whole
from metocean_dist.kinds.maximum_waves.short_term import Crests, Heights
from metocean_dist.methods.extremes.settings import (
    EVENTS_PER_YEAR,
    Distribution,
    EventRate,
    ReturnPeriods,
    TailSettings,
    with_default,
)
from metocean_dist.methods.percentiles import Percentiles
from metocean_dist.methods.waves.jonswap import PeriodType
from metocean_dist.methods.waves.sea_state import PeriodSettings

DEEP = "deep"


def _as_in_extremes(key: str) -> Any:
    return copy.copy(TailSettings.model_fields[key])


class MaximumSettings(PeriodSettings):
    """The water, the short-term distributions, and the keys of `extremes` that apply to storms."""

    period_types: ClassVar[tuple[PeriodType, ...]] = ("t01", "t02")

    depth: Number | str = Field(
        "depth",
        description=(
            'The depth below the datum: a variable, a number of metres, or "deep". A variable '
            "that changes with time is taken to include the water level."
        ),
    )
    water_level: Number | str | None = Field(
        None,
        description=(
            "The still water above the datum: a variable or a number of metres. By default "
            "water_level, if the hindcast has it."
        ),
    )
    heights: Heights = Field(
        "forristall", description="forristall, rayleigh or, for shallow water, battjes_groenendijk."
    )
    slope: Number | None = Field(
        None, ge=0, le=0.1, description="The seabed's rise over run, for battjes_groenendijk."
    )
    crests: Crests = Field(
        "short_crested", description="Forristall's short_crested or long_crested."
    )
    associated_period: Literal["iec", "simulated"] = Field(
        "iec", description="iec: the range of IEC 61400-3. simulated: also the simulated pairs."
    )
    percentiles: Percentiles = (5.0, 50.0, 95.0)
    threshold: Number | None = Field(
        None, gt=0, description="Fit as many storms as have an Hs above this, in metres."
    )
    events_per_year: EventRate | None = Field(
        None, description="Or fit this many of the largest storms a year. The default is 5."
    )
    separation: Number = _as_in_extremes("separation")
    level: Number = _as_in_extremes("level")
    distribution: Distribution = Field(
        "gpd", description="Of the storms' modes: any that extremes fits to peaks."
    )
    fit: Literal["ml", "least_squares", "l_moments"] = _as_in_extremes("fit")
    plotting_position: Number = _as_in_extremes("plotting_position")
    min_events: Whole = _as_in_extremes("min_events")
    return_periods: ReturnPeriods = (1.0, 10.0, 50.0, 100.0)
    convention: Literal["recurrence", "annual"] = _as_in_extremes("convention")
    resamples: Whole = Field(0, ge=0, le=10_000, description="Resamples of a bootstrap interval.")
    interval: Literal["calibrated", "percentile"] = Field(
        "calibrated", description="calibrated or percentile, as in extremes."
    )
    confidence: Number = _as_in_extremes("confidence")
    stored_events: Whole | None = _as_in_extremes("stored_events")

    @model_validator(mode="before")
    @classmethod
    def _default_rate(cls, table: Any) -> Any:
        if not isinstance(table, Mapping) or table.get("threshold") is not None:
            return table
        return with_default(table, "events_per_year", EVENTS_PER_YEAR)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not isinstance(self.depth, str) and self.depth <= 0:
            raise ValueError(f"a depth of {self.depth:g} m is dry. Give it as a positive number.")
        if self.heights == "battjes_groenendijk" and (self.slope is None or self.depth == DEEP):
            raise ValueError(
                "battjes_groenendijk needs the depth and the seabed's slope. Give both, as in "
                "depth = 15 and slope = 0.01, or choose other heights."
            )
        try:
            self.extremes()
        except InputError as error:
            raise ValueError(str(error)) from None
        return self

    @property
    def simulates(self) -> bool:
        """Whether the associated period is simulated."""
        return self.associated_period == "simulated"

    def extremes(self, **changes: Any) -> TailSettings:
        """The analysis of Hs with the keys that the two have in common."""
        shared = TailSettings.model_fields.keys() & MaximumSettings.model_fields.keys()
        table = {key: getattr(self, key) for key in shared}
        return TailSettings.parse(table | {"heights_from": "zero"} | changes)
