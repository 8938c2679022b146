"""A distribution fitted to events: its levels, and how well it describes them."""

import math
from functools import cached_property

import numpy as np

from metocean_dist.core.flags import Status, WarningFlag
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.extremes import families, fitting
from metocean_dist.kernels.extremes.families import NO_FIT, Fit
from metocean_dist.methods.constants import FEW_EVENTS
from metocean_dist.methods.extremes.events import Events, PeakRecord
from metocean_dist.methods.extremes.settings import FitSettings

_FEWEST_VALUES = 3
_KS_BOUND = 1.36  # over sqrt(count): the 5% bound of a distribution that was not fitted
_IMPROBABLE = 0.01


class Tail:
    """A distribution fitted to some events. Unless ``status`` is ok, ``fit`` is NaN.

    Levels are addressed by their *hazard*: minus the log of the probability that one event exceeds
    the level.

    Attributes:
        origin: The sign-adjusted value from which ``sample`` and the fit's levels are measured.
        sample: The events minus the origin, in ascending order.
        fit: The location, scale and shape, in the form that `families` uses.
    """

    def __init__(self, events: Events, settings: FitSettings) -> None:
        self.events, self.settings = events, settings
        self.family: int = getattr(families, str(settings.distribution).upper())
        self._on_excesses = settings.distribution not in ("gev", "gumbel")
        self.origin = events.threshold if self._on_excesses else 0.0
        self.fit: Fit = NO_FIT
        self.status = self._sample_status()
        if self.status != Status.OK:
            return
        self.sample: Floats = events.values[::-1] - self.origin
        variates = fitting.plotting_variates(
            self.family, len(self.sample), settings.plotting_position
        )
        method: int = getattr(fitting, settings.fit.upper())
        self.estimator = (self.family, method, self.origin - events.record.base, variates)
        self.fit = fitting.fit_sample(self.estimator, self.sample, fitting.FINE)
        if math.isnan(self.fit[1]):
            self.status = Status.NOT_CONVERGED
        elif not self._shape_within(-0.999, 1.0, 0.2, 20.0):
            self.status, self.fit = Status.ABSURD_SHAPE, NO_FIT

    def _sample_status(self) -> Status:
        values = self.events.values
        if not self.events.record.has_data:
            return Status.NO_DATA
        if len(values) < self.settings.min_events or len(np.unique(values)) < _FEWEST_VALUES:
            return Status.TOO_FEW_EVENTS
        below_base = self.family == families.TRUNCATED_WEIBULL and (
            self.origin <= self.events.record.base
        )
        return Status.NOT_CONVERGED if below_base or math.isinf(values[0]) else Status.OK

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
        with np.errstate(divide="ignore"):
            hazards = np.log(self.events.rate / per_year)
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
        largest = np.array([record.largest - self.origin])
        (hazard,) = families.hazards_at(self.family, self.fit, largest)
        return self.events.rate * record.years * math.exp(-hazard)

    @cached_property
    def _sample_hazards(self) -> Floats:
        return families.hazards_at(self.family, self.fit, self.sample)

    def goodness(self) -> dict[str, float]:
        """Measure how well the fit describes the events."""
        count, hazards = len(self.sample), self._sample_hazards
        shares, ranks = -np.expm1(-hazards), np.arange(count)
        offset = self.settings.plotting_position
        positions = -np.log((count - ranks - offset) / (count + 1 - 2 * offset))
        errors = self.levels(positions) - self.origin - self.sample
        with np.errstate(divide="ignore"):
            weighed = ((2 * ranks + 1) * (np.log(shares) - hazards[::-1])).mean()
        return {
            "log_likelihood": families.log_likelihood(self.family, self.fit, self.sample),
            "ks_distance": np.abs(shares - (ranks + 0.5) / count).max() + 0.5 / count,
            "anderson_darling": -count - weighed,
            "quantile_error": math.sqrt((errors**2).mean()),
        }

    def warnings(self) -> int:
        """Give the warnings that apply to every level. The status must be ok."""
        count, record = len(self.sample), self.events.record
        # Rounded values tie. Each is compared with the middle of the step that the ties make.
        middles = sum(np.searchsorted(self.sample, self.sample, side) for side in ("left", "right"))
        distance = np.abs(-np.expm1(-self._sample_hazards) - middles / (2 * count)).max()
        poor = (
            distance * math.sqrt(count) > _KS_BOUND
            or self.expected_above(record) < _IMPROBABLE
            or not (self._on_excesses or self.settings.annual)
        )
        return (
            self.events.warnings
            | (WarningFlag.FEW_EVENTS if count < FEW_EVENTS else 0)
            | (WarningFlag.POOR_FIT if poor else 0)
            | (0 if self._shape_within(-0.5, 0.5, 0.5, 5.0) else WarningFlag.UNUSUAL_SHAPE)
        )
