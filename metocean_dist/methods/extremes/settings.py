"""The keys that choose events, and those that fit a distribution to them."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, TypeVar

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, model_validator

from metocean_dist.core.layout import Layout
from metocean_dist.core.settings import Number, Settings, Unit, Whole, distinct
from metocean_dist.core.variable_names import height_of
from metocean_dist.core.variables import is_direction
from metocean_dist.kernels.compiler import Floats
from metocean_dist.methods.extremes.bayes import STORM_PRIOR, VAGUE_PRIOR, Prior, usual_prior
from metocean_dist.methods.keys import bounded_list

EVENTS_PER_YEAR = 5.0

Distribution = Literal["gpd", "exponential", "weibull", "truncated_weibull", "gev", "gumbel"]
FitMethod = Literal["ml", "least_squares", "l_moments", "bayes"]
EventRate = Annotated[Number, Field(gt=0, le=10_000), Unit("year-1")]
ReturnPeriods = Annotated[
    tuple[Annotated[Number, Field(gt=0, le=1e9)], ...],
    Field(min_length=1, max_length=1000, description="The return periods of the levels."),
    Unit("year"),
    BeforeValidator(bounded_list),
    AfterValidator(distinct),
]


def with_default(table: Any, key: str, value: Any) -> Any:
    """Fill in a key of a table that is not yet validated, unless the user has set it."""
    return {**table, key: value} if isinstance(table, Mapping) and table.get(key) is None else table


def wants_maxima(table: Any) -> bool:
    """Tell whether a table that is not yet validated asks for annual maxima."""
    return isinstance(table, Mapping) and str(table.get("sampling")) == "annual_maxima"


class EventSettings(Settings):
    """The keys that decide which values of a series are its extreme events."""

    variable: str = Field(description="The variable whose extremes are wanted.")
    tail: Literal["upper", "lower"] = Field(
        "upper", description="Whether the highest (upper) or the lowest values are the extremes."
    )
    sampling: Literal["peaks", "annual_maxima"] = Field(
        "peaks",
        description=(
            "The events to fit: independent peaks over a threshold (peaks), or the most extreme "
            "value of each year (annual_maxima)."
        ),
    )
    threshold: Annotated[Number | None, Unit(of_key="variable")] = Field(
        None, description="Fit the peaks beyond this value. Give either this or events_per_year."
    )
    events_per_year: EventRate | None = Field(
        None,
        description=(
            "Choose each site's threshold so that this many peaks a year exceed it on average. "
            "Without a threshold, the default is 5."
        ),
    )
    declustering: Literal["storms", "runs"] = Field(
        "storms",
        description=(
            "How independent peaks are found. With storms, two peaks must be at least separation "
            "apart, and between them the series must fall below level times the smaller peak. "
            "With runs, exceedances that are more than separation apart start a new event."
        ),
    )
    separation: Annotated[Number, Unit("h")] = Field(
        36.0, ge=0, description="The shortest time between two independent events."
    )
    level: Number = Field(
        0.7,
        gt=0,
        le=1,
        description=(
            "Two peaks are separate storms only if the series falls below this fraction of the "
            "smaller peak's height between them."
        ),
    )
    heights_from: Literal["zero", "median"] | None = Field(
        None,
        description=(
            "Whether the height of a peak is measured from zero or from the site's median. The "
            "default is zero for the upper tail of a magnitude, such as Hs or a speed, and the "
            "median otherwise."
        ),
    )
    first_month: Whole = Field(
        1, ge=1, le=12, description="For annual maxima, the month (1 to 12) in which a year begins."
    )
    min_coverage: Number = Field(
        0.9,
        gt=0,
        le=1,
        description="A year gives an annual maximum only if this fraction of its samples is valid.",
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
        """1 for the upper tail and -1 for the lower. Values times this are sign-adjusted."""
        return 1 if self.tail == "upper" else -1


class ShapePrior(Settings):
    """A normal prior of the GPD's shape. A key that is left out keeps the variable's default."""

    mean: Number | None = Field(
        None, gt=-1, lt=1, description="The expected shape. It is positive for a heavy tail."
    )
    std: Number | None = Field(
        None, gt=0, le=100, description="The standard deviation of the shape about that mean."
    )


class FitSettings(EventSettings):
    """The keys that choose the events and turn them into return levels with intervals."""

    distribution: Distribution | None = Field(
        None,
        description=(
            "The distribution of the events. For peaks: gpd (the default), exponential, weibull "
            "or truncated_weibull. For annual maxima: gev (the default) or gumbel."
        ),
    )
    fit: FitMethod = Field(
        "ml",
        description=(
            "The method of fitting: bayes (a GPD with a prior on its shape, recommended for "
            "peaks), ml (maximum likelihood), least_squares or l_moments."
        ),
    )
    shape_prior: ShapePrior | None = Field(
        None,
        description=(
            "For bayes, the normal prior of the shape, as in { mean = -0.1, std = 0.15 }. That is "
            "the default for high waves and winds; other tails take a mean of 0 and a std of "
            "0.25. At a site with mixed_population, the default is 0 and 0.5."
        ),
    )
    plotting_position: Number = Field(
        0.44,
        ge=0,
        lt=1,
        description=(
            "The constant a in (i - a) / (n + 1 - 2a), the probability of non-exceedance that is "
            "given to the i-th smallest of n events. Gringorten's is 0.44, and Weibull's 0."
        ),
    )
    min_events: Whole = Field(
        10, ge=3, description="A site with fewer events gets no fit, and the status too_few_events."
    )
    return_periods: ReturnPeriods = (1.0, 10.0, 50.0, 100.0)
    convention: Literal["recurrence", "annual"] = Field(
        "recurrence",
        description=(
            "What a return period T means. With recurrence, the level is exceeded once in T years "
            "on average. With annual, it is exceeded in any one year with the probability 1 / T."
        ),
    )
    interval: Literal["calibrated", "percentile", "profile"] = Field(
        "calibrated",
        description=(
            "The method of the confidence interval: calibrated (a bootstrap that keeps its stated "
            "coverage), percentile (the plain bootstrap, whose upper bound is too low) or profile "
            "(the profile likelihood). With bayes, the interval always comes from the posterior."
        ),
    )
    resamples: Whole = Field(
        1000,
        ge=0,
        le=100_000,
        description="The number of bootstrap resamples. With 0, no interval is computed.",
    )
    confidence: Number = Field(
        0.9, gt=0, lt=1, description="The probability that the interval holds the true value."
    )
    _wave_or_wind: bool = PrivateAttr(False)  # see as_wave_or_wind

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
        if self.fit == "bayes" and self.distribution != "gpd":
            raise ValueError(
                'fit = "bayes" fits the distribution gpd to peaks. Remove distribution and '
                "sampling, or choose another fit."
            )
        if self.shape_prior is not None and self.fit != "bayes":
            raise ValueError(
                f'the fit {self.fit} takes no shape_prior. Remove it, or set fit = "bayes".'
            )
        if self.interval == "profile" and self.fit not in ("ml", "bayes"):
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


class TailSettings(FitSettings):
    """All keys of ``extremes``: those of the fit, and how many of its events are stored."""

    stored_events: Whole | None = Field(
        None,
        ge=1,
        description=(
            "The most events that are stored for one fit. If there are more, all are fitted and "
            "the largest are stored. The default is twice the number that is asked for, or with "
            "a threshold 50 a year and at least 1,000."
        ),
    )


_Settings = TypeVar("_Settings", bound=FitSettings)


def as_wave_or_wind(settings: _Settings) -> _Settings:
    """Mark the variable as a wave height or wind speed, whatever its name, for `prior_of`."""
    marked = settings.model_copy()
    marked._wave_or_wind = True
    return marked


def recognise_wind(settings: _Settings, layout: Layout) -> _Settings:
    """Give a derived wind speed the same default prior as the hindcast's own winds."""
    return settings if height_of(settings.variable, layout) is None else as_wave_or_wind(settings)


def prior_of(settings: FitSettings, mixed: bool = False) -> Prior:
    """Choose the prior of the shape. ``mixed`` says that the site has storms of two kinds."""
    usual, given = usual_prior(settings.variable, settings.sign > 0), settings.shape_prior
    if settings._wave_or_wind and settings.sign > 0:
        usual = STORM_PRIOR
    if given is None:
        return VAGUE_PRIOR if mixed else usual
    return Prior(usual.mean if given.mean is None else given.mean, given.std or usual.std)


def exceedance_rates(settings: FitSettings) -> Floats:
    """Give how often a year each return level is exceeded; infinity if it has no such level."""
    rates: Floats = 1 / np.array(settings.return_periods)
    if settings.convention == "recurrence":
        return rates
    with np.errstate(divide="ignore"):
        return np.asarray(-np.log1p(-np.minimum(rates, 1)))


def return_periods_of(settings: FitSettings, rates: Floats) -> Floats:
    """Give the return periods, in years, of levels that are exceeded so many times a year."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(1 / (-np.expm1(-rates) if settings.convention == "annual" else rates))
