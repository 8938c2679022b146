"""The keys that choose events, and those that fit a distribution to them."""

import math
from collections.abc import Hashable, Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from metocean_dist.core.settings import Number, Settings, Whole, distinct
from metocean_dist.core.variables import is_direction
from metocean_dist.kernels.compiler import Floats
from metocean_dist.methods.keys import bounded_list

EVENTS_PER_YEAR = 5.0

Distribution = Literal["gpd", "exponential", "weibull", "truncated_weibull", "gev", "gumbel"]
EventRate = Annotated[Number, Field(gt=0, le=10_000)]
ReturnPeriods = Annotated[
    tuple[Annotated[Number, Field(gt=0, le=1e9)], ...],
    Field(min_length=1, max_length=1000, description="Return periods in years."),
    BeforeValidator(bounded_list),
    AfterValidator(distinct),
]


def with_default(table: Any, key: str, value: Any) -> Any:
    """A table in which a key that is not set has a default that follows from the other keys."""
    return {**table, key: value} if isinstance(table, Mapping) and table.get(key) is None else table


def wants_maxima(table: Any) -> bool:
    """Whether a table that is yet to be validated asks for annual maxima."""
    return isinstance(table, Mapping) and str(table.get("sampling")) == "annual_maxima"


class EventSettings(Settings):
    """Which values of a series are its extreme events."""

    variable: str = Field(description="The variable whose extremes are wanted.")
    tail: Literal["upper", "lower"] = Field("upper", description="upper or lower.")
    sampling: Literal["peaks", "annual_maxima"] = Field(
        "peaks", description="peaks or annual_maxima."
    )
    threshold: Number | None = Field(
        None, description="Take the peaks beyond this value, in the variable's unit."
    )
    events_per_year: EventRate | None = Field(
        None, description="Or take this many of the largest peaks a year. The default is 5."
    )
    declustering: Literal["storms", "runs"] = Field(
        "storms",
        description=(
            "storms: peaks lie separation apart, and the series falls below level times the "
            "smaller between them. runs: exceedances over separation apart start a new event."
        ),
    )
    separation: Number = Field(36.0, ge=0, description="Hours between independent events.")
    level: Number = Field(0.7, gt=0, le=1, description="The share to which a storm must fall.")
    heights_from: Literal["zero", "median"] | None = Field(
        None,
        description=(
            "zero or median: where heights count from. By default zero for the upper tail of a "
            "magnitude, such as Hs or a speed, and the site's median otherwise."
        ),
    )
    first_month: Whole = Field(1, ge=1, le=12, description="Years of maxima begin in this month.")
    min_coverage: Number = Field(
        0.9, gt=0, le=1, description="A year gives a maximum if this share of it is valid."
    )

    @model_validator(mode="before")
    @classmethod
    def _default_rate(cls, table: Any) -> Any:
        if wants_maxima(table) or not isinstance(table, Mapping):
            return table
        if table.get("threshold") is not None:
            return table
        return with_default(table, "events_per_year", EVENTS_PER_YEAR)

    @model_validator(mode="after")
    def _check_events(self) -> Self:
        given = [key for key in ("threshold", "events_per_year") if getattr(self, key) is not None]
        if len(given) > 1:
            raise ValueError("both threshold and events_per_year are given. Keep one of them.")
        if given and self.annual:
            raise ValueError(
                f'annual maxima take no {given[0]}. Remove it, or set sampling = "peaks".'
            )
        if is_direction(self.variable):
            raise ValueError(
                f"'{self.variable}' is a direction, which has no extremes. Give a magnitude, and "
                "use directional_extremes for its extremes by direction."
            )
        if self.heights_from == "zero" and self.tail == "lower":
            raise ValueError('a lower tail counts from the median. Remove heights_from = "zero".')
        return self

    @property
    def annual(self) -> bool:
        """Whether the events are annual maxima."""
        return self.sampling == "annual_maxima"

    @property
    def sign(self) -> int:
        """Values times this have their tail at the top. They are then called upright."""
        return 1 if self.tail == "upper" else -1

    def search_key(self) -> Hashable:
        """Settings with equal keys can take their events from one search of the record."""
        return (
            *(self.variable, self.tail, self.sampling, self.threshold is None, self.declustering),
            *(self.separation, self.level, self.heights_from, self.first_month, self.min_coverage),
        )


class FitSettings(EventSettings):
    """How the events are turned into return levels."""

    distribution: Distribution | None = Field(
        None,
        description=(
            "For peaks gpd (the default), exponential, weibull or truncated_weibull. For annual "
            "maxima gev (the default) or gumbel."
        ),
    )
    fit: Literal["ml", "least_squares", "l_moments"] = Field(
        "ml", description="ml (maximum likelihood), least_squares or l_moments."
    )
    plotting_position: Number = Field(
        0.44, ge=0, lt=1, description="The a of the non-exceedances (i - a) / (n + 1 - 2a)."
    )
    min_events: Whole = Field(10, ge=3, description="The fewest events that are fitted.")
    return_periods: ReturnPeriods = (1.0, 10.0, 50.0, 100.0)
    convention: Literal["recurrence", "annual"] = Field(
        "recurrence",
        description=(
            "recurrence: the level is exceeded once in T years on average. annual: it is "
            "exceeded in a year with the probability 1 / T."
        ),
    )
    interval: Literal["calibrated", "percentile", "profile"] = Field(
        "calibrated",
        description=(
            "calibrated: a bootstrap that keeps its stated coverage. percentile: the plain "
            "bootstrap, whose upper bound is too low. profile: the profile likelihood."
        ),
    )
    resamples: Whole = Field(
        1000, ge=0, le=100_000, description="Resamples of a bootstrap; 0 for no interval."
    )
    confidence: Number = Field(0.9, gt=0, lt=1, description="The coverage of the interval.")

    @model_validator(mode="before")
    @classmethod
    def _default_distribution(cls, table: Any) -> Any:
        return with_default(table, "distribution", "gev" if wants_maxima(table) else "gpd")

    @model_validator(mode="after")
    def _check_fit(self) -> Self:
        if self.annual and self.distribution not in ("gev", "gumbel"):
            raise ValueError(
                f"{self.distribution} describes peaks over a threshold. For annual maxima choose "
                'gev or gumbel, or set sampling = "peaks".'
            )
        if (self.distribution, self.fit) == ("truncated_weibull", "l_moments"):
            raise ValueError("truncated_weibull has no fit by l_moments. Choose another fit.")
        if self.interval == "profile" and self.fit != "ml":
            raise ValueError('the profile interval needs fit = "ml". Change one of the two.')
        needed = math.ceil(round(2 / (1 - self.confidence), 6))
        if self.bootstraps and self.resamples < needed:
            raise ValueError(
                f"{self.resamples} resamples leave none outside a {100 * self.confidence:g}% "
                f"interval. Give at least {needed:,}, or 0 for no interval."
            )
        return self

    @property
    def bootstraps(self) -> bool:
        """Whether there is an interval from resamples."""
        return self.interval != "profile" and self.resamples > 0

    @property
    def has_interval(self) -> bool:
        """Whether there is any interval."""
        return self.interval == "profile" or self.bootstraps

    def exceedance_rates(self) -> Floats:
        """How often a year each return level is exceeded; infinite if there is no such level."""
        rates = 1 / np.array(self.return_periods)
        with np.errstate(divide="ignore"):
            annual = -np.log1p(-np.minimum(rates, 1))
        return np.asarray(annual if self.convention == "annual" else rates)

    def periods_of(self, rates: Floats) -> Floats:
        """The return periods of levels that are exceeded this often a year."""
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(1 / (-np.expm1(-rates) if self.convention == "annual" else rates))
