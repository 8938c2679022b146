"""A distribution fitted to events: its levels, and how well it describes them."""

import math
from functools import cached_property, lru_cache

import numpy as np

from metocean_dist.core.flags import Status, WarningFlag
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.extremes import families, fitting, rate_curves
from metocean_dist.kernels.extremes.families import NO_FIT, Fit
from metocean_dist.kernels.extremes.goodness import measure_fit
from metocean_dist.methods.constants import FEW_EVENTS
from metocean_dist.methods.extremes.bayes import FEW_DRAWS, MANY_DRAWS, Posterior, Prior, is_mixed
from metocean_dist.methods.extremes.events import Events, PeakRecord
from metocean_dist.methods.extremes.settings import FitSettings, prior_of

_FEWEST_VALUES = 3
_KS_BOUND = 1.36  # over sqrt(count): the 5% bound of a distribution that was not fitted
_IMPROBABLE = 0.01
_RAREST_SHARE = 1e-4  # of the rate of the longest return period: where a rate curve ends

_plotting_variates = lru_cache(maxsize=16)(fitting.plotting_variates)


def sample_status(events: Events, settings: FitSettings) -> Status:
    """Tell whether these events can be fitted at all."""
    values = events.values
    if not events.record.has_data:
        return Status.NO_DATA
    different = 1 + np.count_nonzero(values[1:] != values[:-1])
    if len(values) < settings.min_events or different < _FEWEST_VALUES:
        return Status.TOO_FEW_EVENTS
    no_height = settings.distribution == "truncated_weibull" and (
        events.threshold <= events.record.base
    )
    return Status.NOT_CONVERGED if no_height or math.isinf(values[0]) else Status.OK


@lru_cache(maxsize=16)
def _rank_terms(count: int, offset: float) -> tuple[Floats, Floats, Floats]:
    """Give each rank's Anderson-Darling weight, the middle of its step, and its plotted hazard."""
    ranks = np.arange(count)
    positions = -np.log((count - ranks - offset) / (count + 1 - 2 * offset))
    return 2.0 * ranks + 1, (ranks + 0.5) / count, positions


class Tail:
    """A distribution fitted to some events. Unless ``status`` is ok, ``fit`` is NaN.

    Levels are addressed by their *hazard*: minus the log of the probability that one event exceeds
    the level.

    Attributes:
        origin: The sign-adjusted value from which ``sample`` and the fit's levels are measured.
        sample: The events minus the origin, in ascending order.
        fit: The location, scale and shape, in the form that `families` uses. For a Bayesian fit
            they are the posterior medians, whose curve lies close to the median levels.
        posterior: The posterior of a Bayesian fit, and otherwise None.
        prior: The prior of the shape, which only a Bayesian fit uses.
        mixed: Whether the largest events seem to be of another kind than the rest.
    """

    def __init__(self, events: Events, settings: FitSettings, shared: Prior | None = None) -> None:
        """Fit the events. A sector or period of a design set gives the prior ``shared`` by all."""
        self.events, self.settings, self.in_set = events, settings, shared is not None
        self.family: int = getattr(families, str(settings.distribution).upper())
        self._on_excesses = settings.distribution not in ("gev", "gumbel")
        self.origin = events.threshold if self._on_excesses else 0.0
        self.fit: Fit = NO_FIT
        self.posterior: Posterior | None = None
        self.status = sample_status(events, settings)
        # In a sheltered sector a few storms among calm weather are normal, and no sign of cyclones.
        testable = self.status == Status.OK and not settings.annual and not self.in_set
        self.mixed = testable and is_mixed(
            events.values[::-1] - events.threshold, events.record.years
        )
        self.prior = shared or prior_of(settings, self.mixed)
        if self.status != Status.OK:
            return
        self.sample: Floats = events.values[::-1] - self.origin
        if settings.fit == "bayes":
            draws = max(FEW_DRAWS if self.in_set else MANY_DRAWS, settings.resamples)
            self.posterior = Posterior(self.sample, self.prior, draws)
            self.fit = (0.0, *self.posterior.medians())
        else:
            self.fit = fitting.fit_sample(self.estimator, self.sample, fitting.FINE)
        if math.isnan(self.fit[1]):
            self.status = Status.NOT_CONVERGED
        elif not self._shape_within(-0.999, 1.0, 0.2, 20.0):
            self.status, self.fit = Status.ABSURD_SHAPE, NO_FIT

    @cached_property
    def estimator(self) -> fitting.Estimator:
        """What the kernels need to repeat the fit on other samples. A Bayesian fit has none."""
        offset, threshold = self.settings.plotting_position, self.origin - self.events.record.base
        variates = _plotting_variates(self.family, len(self.sample), offset)
        return self.family, getattr(fitting, self.settings.fit.upper()), threshold, variates

    @cached_property
    def rate_curve(self) -> Floats:
        """The yearly rate of exceeding each level, averaged over a Bayesian fit's posterior."""
        assert self.posterior is not None
        yearly = (len(self.sample) + 0.5) / self.events.record.years
        rarest = _RAREST_SHARE / max(self.settings.return_periods)
        return rate_curves.rate_curve(self.posterior.table, self.origin, yearly, rarest)

    def _shape_within(self, least: float, most: float, weibull: float, sharpest: float) -> bool:
        """Test the shape against two bounds for the GPD and the GEV, or two for the Weibull."""
        shape = self.parameters()["shape"]
        if self.family == families.TRUNCATED_WEIBULL:
            return shape > 0.05 and self.fit[2] > families.shape_range(self.family)[0]
        return (
            weibull < shape < sharpest if self.family == families.WEIBULL else least < shape < most
        )

    def parameters(self) -> dict[str, float]:
        """Give the textbook parameters, with the location as a value of the variable."""
        location, scale, shape = self.fit
        if self.family == families.WEIBULL:
            shape = math.exp(shape)
        elif self.family == families.TRUNCATED_WEIBULL:
            bend = math.expm1(shape)
            shape = bend / scale
            location, scale = -location, location * bend ** (1 / shape)
        location = self.settings.sign * (self.origin + location)
        return {"location": location, "scale": scale, "shape": shape}

    def hazards(self, rates: Floats) -> Floats:
        """Give the hazards of the levels exceeded so often a year; NaN where there is none."""
        per_year = -np.expm1(-rates) if self.settings.annual else rates
        hazards = np.log(np.maximum(self.events.rate / per_year, 1e-300))
        exists = hazards > -1e-9 if self._on_excesses else hazards > 0
        return np.where(exists, np.maximum(hazards, 0.0), np.nan)

    def levels(self, hazards: Floats) -> Floats:
        """Give the sign-adjusted levels at these hazards."""
        return (
            self.origin + families.levels(self.family, np.array([self.fit]), hazards[None]).ravel()
        )

    def curve(self) -> Floats:
        """Give the fit as a curve of heights with a weight of 1, for `allocation`."""
        return np.array([*self.fit, self.origin - self.events.record.base, self.events.rate, 1.0])

    def expected_above(self, record: PeakRecord) -> float:
        """Give how many events above a record's largest value the fit expects in its years."""
        hazard, _ = families.hazard_and_density(self.family, self.fit, record.largest - self.origin)
        return self.events.rate * record.years * math.exp(-hazard)

    @cached_property
    def _measures(self) -> tuple[Floats, float, float]:
        return measure_fit(self.family, self.fit, self.sample)

    def goodness(self) -> dict[str, float]:
        """Measure how well the fit describes the events."""
        count, (hazards, likelihood, _) = len(self.sample), self._measures
        weights, middles, positions = _rank_terms(count, self.settings.plotting_position)
        shares, errors = -np.expm1(-hazards), self.levels(positions) - self.origin - self.sample
        with np.errstate(divide="ignore"):
            weighted = (weights * (np.log(shares) - hazards[::-1])).sum() / count
        return {
            "log_likelihood": likelihood,
            "ks_distance": np.abs(shares - middles).max() + 0.5 / count,
            "anderson_darling": -count - weighted,
            "quantile_error": math.sqrt((errors**2).sum() / count),
        }

    def warnings(self) -> int:
        """Give the warnings that apply to every level. The status must be ok."""
        count, record, distance = len(self.sample), self.events.record, self._measures[-1]
        poor = (
            distance * math.sqrt(count) > _KS_BOUND
            or self.expected_above(record) < _IMPROBABLE
            or not (self._on_excesses or self.settings.annual)
        )
        raised = {
            WarningFlag.FEW_EVENTS: count < FEW_EVENTS,
            WarningFlag.POOR_FIT: poor,
            WarningFlag.MIXED_POPULATION: self.mixed,
            WarningFlag.UNUSUAL_SHAPE: not self._shape_within(-0.5, 0.5, 0.5, 5.0),
        }
        return int(self.events.warnings) | sum(flag for flag, holds in raised.items() if holds)
