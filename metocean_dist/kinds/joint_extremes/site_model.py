"""The joint model of one site: the associated variables at its events, and their dependence."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from metocean_dist.core.flags import Status, WarningFlag, earliest
from metocean_dist.core.layout import Array, TimeAxis
from metocean_dist.core.variable_names import is_never_negative
from metocean_dist.kernels.compiler import Floats, Ints
from metocean_dist.kernels.extremes import families
from metocean_dist.kinds.joint_extremes.outputs import PARAMETERS
from metocean_dist.kinds.joint_extremes.settings import (
    JointSettings,
    averaging_hours,
    grows_with_waves,
)
from metocean_dist.methods.extremes.events import Events
from metocean_dist.methods.extremes.settings import exceedance_rates
from metocean_dist.methods.extremes.tail import Tail
from metocean_dist.methods.joint.dependence import Conditional, Conditioning
from metocean_dist.methods.joint.margins import laplace_exceeded, spread_ties
from metocean_dist.methods.joint.power_law import PowerLaw

_MISSING_SHARE = 0.1
_TINY = 1e-6
_MEDIAN_HAZARDS = np.array([0.0, 2, 4, 6, 8, 11, 15, 20, 30])


@dataclass(frozen=True)
class Associated:
    """An associated variable at the peak of each event.

    Attributes:
        values: The values to fit, NaN where missing. Heavily tied values have been spread.
        both_tails: Whether the margin has a GPD in its lower tail too.
    """

    values: Floats
    both_tails: bool
    status: Status
    warnings: int

    @classmethod
    def at_peaks(
        cls, name: str, series: Array, peaks: Ints, settings: JointSettings, time: TimeAxis
    ) -> "Associated":
        """Read a series at the peaks, which are given from the largest down."""
        read = centred_mean(series, peaks, averaging_hours(settings, name) / time.step_hours)
        missing = np.isnan(read)
        largest = missing[: math.ceil(round((1 - settings.dependence_quantile) * len(peaks), 9))]
        status = Status.OK
        if any(part.sum() > _MISSING_SHARE * len(part) for part in (missing, largest)):
            empty = missing.all() and np.isnan(series).all()
            status = Status.NO_DATA if empty else Status.GAPS_AT_EVENTS
        if settings.both_tails is not None:
            both_tails = name in settings.both_tails
        else:
            both_tails = not is_never_negative(name, series)
        warnings = WarningFlag.MANY_GAPS if missing.any() else 0
        if (spread := spread_ties(read)) is None:
            return cls(read, both_tails, status, warnings)
        return cls(spread, both_tails, status, warnings | WarningFlag.TIED_VALUES)


def centred_mean(series: Array, peaks: Ints, steps: float) -> Floats:
    """Average a series over a window of so many time steps around each peak.

    A sample is weighted by the part of its step that lies inside the window. The mean is NaN if
    under half of the window is finite and within the record.
    """
    steps = max(steps, 1.0)
    reach = math.ceil(round((steps - 1) / 2, 9))
    total, weights = np.zeros((2, len(peaks)))
    for offset in range(-reach, reach + 1):
        samples = peaks + offset
        values = series.take(samples, mode="clip").astype(np.float64)
        valid = np.isfinite(values) & (samples >= 0) & (samples < len(series))
        weight = min((steps + 1) / 2 - abs(offset), 1.0)
        total += weight * np.where(valid, values, 0.0)
        weights += weight * valid
    return total / np.where(weights >= steps / 2 - 1e-9, weights, np.nan)


class SiteModel:
    """The distribution of the associated variables, given a level of the conditioning variable.

    The dependence is fitted to ``events``. Levels and their rates always come from ``tail``, which
    may have been fitted to fewer events, and need not have a fit. A *hazard* here is always the
    tail's: minus the log of the share of the tail's events that exceed a level.

    Attributes:
        fitted: Which of the events the dependence is fitted to; None if they are too few, or are
            not finite.
        event_ratio: The number of the tail's events over the number of ``events``.
        statuses: The status of each associated variable.
        fits: The dependence of each variable whose status is ok.
    """

    def __init__(
        self,
        tail: Tail,
        events: Events,
        associated: Mapping[str, Associated],
        settings: JointSettings,
        fewest: int,
    ) -> None:
        self.tail, self.events, self.associated, self.settings = tail, events, associated, settings
        self.fitted: Array | None = None
        self.fits: dict[str, Conditional | PowerLaw] = {}
        self.statuses: dict[str, Status] = {}
        levels, given = events.values, None
        self.event_ratio = max(len(tail.events.values), 1) / max(len(levels), 1)
        if len(levels) >= fewest and np.isfinite(levels[0]):
            if not settings.power_law:
                given = Conditioning(levels, settings.margin_quantile, settings.dependence_quantile)
            self.fitted = given.extreme if given else np.ones(len(levels), bool)
        for name, own in associated.items():
            self.statuses[name] = own.status
            if self.fitted is None:
                few = Status.TOO_FEW_EVENTS if len(levels) < fewest else Status.NOT_CONVERGED
                self.statuses[name] = Status(earliest(own.status, few).item())
            elif own.status == Status.OK:
                fit: Conditional | PowerLaw
                if given:
                    fit = Conditional(
                        given, own.values, own.both_tails, settings.constrained, fewest
                    )
                else:
                    fit = PowerLaw(levels, own.values, grows_with_waves(settings, name), fewest)
                self.statuses[name] = fit.status
                if fit.status == Status.OK:
                    self.fits[name] = fit

    @property
    def unfitted_share(self) -> float:
        """The share of ``events`` that lie below the dependence threshold."""
        return 0.0 if self.settings.power_law else self.settings.dependence_quantile

    @property
    def least_hazard(self) -> float:
        """The hazard of the lowest level at which both the dependence and the tail hold."""
        return max(float(-np.log1p(-self.unfitted_share)) + math.log(self.event_ratio), 0.0)

    def hazards(self) -> Floats:
        """Give the return levels' hazards; NaN without a fit, or below the dependence threshold."""
        rates = exceedance_rates(self.settings)
        if self.tail.status != Status.OK:
            return np.full(len(rates), np.nan)
        hazards = self.tail.hazards(rates)
        return np.where(hazards > self.least_hazard - 1e-9, hazards, np.nan)

    def levels(self, hazards: Floats) -> Floats:
        """Give the sign-adjusted levels at any hazards, on a curve through the return levels."""
        levels = self.tail.levels(hazards)
        if self._posterior_offsets is None:
            return levels
        return np.asarray(levels + np.interp(hazards, *self._posterior_offsets))

    def hazard_of(self, level: float) -> float:
        """Invert `levels`. The hazard is infinite beyond the end of the tail."""
        tail, highest = self.tail, _MEDIAN_HAZARDS[-1]
        if tail.posterior is None:
            return float(
                families.hazards_at(tail.family, tail.fit, np.array([level - tail.origin]))[0]
            )

        def shortfall(hazard: float) -> float:
            return float(level - self.levels(np.array([hazard]))[0])

        if shortfall(highest) > 0:
            return math.inf
        return float(brentq(shortfall, 0, highest)) if shortfall(0) > 0 else 0.0

    @cached_property
    def _posterior_offsets(self) -> tuple[Floats, Floats] | None:
        """For a Bayesian fit: hazards, and how far its median levels lie above ``tail.levels``."""
        tail = self.tail
        if tail.posterior is None:
            return None
        asked = tail.hazards(exceedance_rates(self.settings))
        hazards = np.union1d(_MEDIAN_HAZARDS, asked[~np.isnan(asked)])
        _, medians, _ = tail.posterior.quantiles(hazards, self.settings.confidence)
        return hazards, tail.origin + medians - tail.levels(hazards)

    def covariates(self, hazards: Floats) -> Floats:
        """Give the levels at these hazards as the ``fits`` take them.

        A power law takes the levels themselves, and Heffernan and Tawn's model Laplace values.
        """
        if not self.settings.power_law:
            return laplace_exceeded(np.exp(-hazards) * self.event_ratio)
        # The fit of annual maxima has no lower end, and may reach below zero.
        return np.maximum(self.levels(hazards), _TINY)

    def percentiles(self, hazards: Floats) -> Floats:
        """Compute the values ``(associated, hazard, percentile)`` that go with the levels."""
        percentiles, exists = self.settings.percentiles, ~np.isnan(hazards)
        values = np.full((len(self.associated), len(hazards), len(percentiles)), np.nan)
        if exists.any():
            covariates = self.covariates(hazards[exists])
            for at, name in enumerate(self.associated):
                if fit := self.fits.get(name):
                    values[at, exists] = fit.percentiles(covariates, percentiles)
        return values

    def estimates(self, hazards: Floats) -> dict[str, Floats]:
        """Give the associated values and the two parameters of each variable's dependence."""
        parameters = np.full((2, len(self.associated)), np.nan)
        for at, name in enumerate(self.associated):
            if fit := self.fits.get(name):
                parameters[:, at] = (fit.b, fit.c) if isinstance(fit, PowerLaw) else (fit.a, fit.b)
        named = dict(zip(PARAMETERS[self.settings.dependence], parameters, strict=True))
        return named | {"associated_value": self.percentiles(hazards)}
