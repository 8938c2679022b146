"""The keys of ``maximum_waves``."""

import copy
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from metocean_dist.core.errors import InputError
from metocean_dist.core.settings import Number, Unit, Whole
from metocean_dist.kinds.maximum_waves.short_term import Crests, Heights
from metocean_dist.kinds.maximum_waves.storms import DEEP
from metocean_dist.methods.extremes.settings import (
    EVENTS_PER_YEAR,
    Distribution,
    EventRate,
    FitMethod,
    ReturnPeriods,
    ShapePrior,
    TailSettings,
    as_wave_or_wind,
    with_default,
)
from metocean_dist.methods.percentiles import Percentiles
from metocean_dist.methods.waves.wave_periods import SeaStateKeys


def _as_in_extremes(key: str) -> Any:
    return copy.copy(TailSettings.model_fields[key])


class MaximumWaveKeys(SeaStateKeys):
    """The water depth, the short-term distributions, and those keys of ``extremes`` that apply."""

    depth: Annotated[Number | str, Unit("m")] = Field(
        "depth",
        description=(
            'The water depth below the datum: the name of a variable, a number, or "deep". A '
            "variable that changes with time is taken to include the water level."
        ),
    )
    water_level: Annotated[Number | str | None, Unit("m")] = Field(
        None,
        description=(
            "The still water level above the datum: the name of a variable, or a number. The "
            "default is the hindcast's water_level, if it has one."
        ),
    )
    heights: Heights = Field(
        "forristall",
        description=(
            "The distribution of the wave heights within one sea state. battjes_groenendijk is for "
            "shallow foreshores, and needs the depth and the slope."
        ),
    )
    slope: Number | None = Field(
        None,
        ge=0,
        le=0.1,
        description="The slope of the seabed (0.01 for 1:100), for battjes_groenendijk heights.",
    )
    crests: Crests = Field(
        "short_crested",
        description=(
            "Which of Forristall's distributions of crest heights is used: that for a "
            "directionally spread sea (short_crested), or for a unidirectional one (long_crested)."
        ),
    )
    associated_period: Literal["iec", "simulated"] = Field(
        "iec",
        description=(
            "How the period of the highest wave is found. iec gives the range of IEC 61400-3. "
            "simulated also gives percentiles from simulated pairs of wave height and period."
        ),
    )
    percentiles: Percentiles = (5.0, 50.0, 95.0)
    threshold: Annotated[Number | None, Unit(of_key="variable")] = Field(
        None,
        gt=0,
        description=(
            "Fit as many storms as have a peak Hs above this value. Give either this or "
            "events_per_year."
        ),
    )
    events_per_year: EventRate | None = Field(
        None,
        description=(
            "Fit this many of the largest storms a year. Without a threshold, the default is 5."
        ),
    )
    separation: Number = _as_in_extremes("separation")
    level: Number = _as_in_extremes("level")
    distribution: Distribution = Field(
        "gpd",
        description=(
            "The distribution that is fitted to the storms' peaks of Hs, and to their most "
            "probable highest waves and crests."
        ),
    )
    fit: FitMethod = _as_in_extremes("fit")
    shape_prior: ShapePrior | None = _as_in_extremes("shape_prior")
    plotting_position: Number = _as_in_extremes("plotting_position")
    min_events: Whole = _as_in_extremes("min_events")
    return_periods: ReturnPeriods = (1.0, 10.0, 50.0, 100.0)
    convention: Literal["recurrence", "annual"] = _as_in_extremes("convention")
    resamples: Whole = Field(
        0,
        ge=0,
        le=10_000,
        description="The number of resamples, or of draws for bayes. With 0, there is no interval.",
    )
    interval: Literal["calibrated", "percentile"] = Field(
        "calibrated",
        description=(
            "The kind of bootstrap: calibrated keeps its stated coverage, and percentile is the "
            "plain bootstrap, whose upper bound is too low."
        ),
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
            tail_settings(self)
        except InputError as error:
            raise ValueError(str(error)) from None
        return self


def tail_settings(keys: MaximumWaveKeys) -> TailSettings:
    """Give the keys with which ``extremes`` makes the same fit to Hs."""
    shared = TailSettings.model_fields.keys() & MaximumWaveKeys.model_fields.keys()
    table = {key: getattr(keys, key) for key in shared}
    return as_wave_or_wind(TailSettings.parse(table | {"heights_from": "zero"}))
