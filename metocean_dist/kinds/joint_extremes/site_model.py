"""The joint model of one site's events, and the values that go with its return levels."""

from collections.abc import Mapping

import numpy as np

from metocean_dist.core.flags import Status, earliest
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kinds.joint_extremes.associated import Associated
from metocean_dist.kinds.joint_extremes.joint_settings import JointSettings
from metocean_dist.methods.extremes.settings import exceedance_rates
from metocean_dist.methods.extremes.tail import Tail
from metocean_dist.methods.joint.dependence import Conditional, Conditioning
from metocean_dist.methods.joint.margins import laplace_exceeded


class SiteModel:
    """The associated variables given the events of ``tail``, which need not have a fit.

    The dependence is fitted on the margin of `Conditioning`. Levels and probabilities of the
    conditioning variable always come from ``tail``.

    Attributes:
        given: None if the events are too few, or not finite.
        statuses: for each associated variable.
        fits: of the variables whose status is ok.
    """

    def __init__(
        self, tail: Tail, associated: Mapping[str, Associated], settings: JointSettings, fewest: int
    ) -> None:
        self.tail, self.associated, self.settings = tail, associated, settings
        self.given: Conditioning | None = None
        self.fits: dict[str, Conditional] = {}
        self.statuses: dict[str, Status] = {}
        events = tail.events.values
        if len(events) >= fewest and np.isfinite(events[0]):
            quantiles = (settings.margin_quantile, settings.dependence_quantile)
            self.given = Conditioning(events, *quantiles)
        for name, own in associated.items():
            self.statuses[name] = own.status
            if self.given is None:
                few = Status.TOO_FEW_EVENTS if len(events) < fewest else Status.NOT_CONVERGED
                self.statuses[name] = Status(earliest(own.status, few).item())
            elif own.status == Status.OK:
                fit = Conditional(
                    self.given, own.values, own.both_tails, settings.constrained, fewest
                )
                self.statuses[name] = fit.status
                if fit.status == Status.OK:
                    self.fits[name] = fit

    @property
    def least_hazard(self) -> float:
        """Minus the log of the share of the events above the dependence threshold."""
        return float(-np.log1p(-self.settings.dependence_quantile))

    def hazards(self) -> Floats:
        """Those of the return levels; NaN without a fit, or below the dependence threshold."""
        rates = exceedance_rates(self.settings)
        if self.tail.status != Status.OK:
            return np.full(len(rates), np.nan)
        hazards = self.tail.hazards(rates)
        return np.where(hazards > self.least_hazard - 1e-9, hazards, np.nan)

    def estimates(self, hazards: Floats) -> dict[str, Floats]:
        """a, b and the percentiles given the levels at these hazards, by associated variable."""
        percentiles, x = self.settings.percentiles, laplace_exceeded(np.exp(-hazards))
        a, b = np.full((2, len(self.associated)), np.nan)
        values = np.full((len(self.associated), len(hazards), len(percentiles)), np.nan)
        for at, name in enumerate(self.associated):
            if fit := self.fits.get(name):
                a[at], b[at] = fit.a, fit.b
                values[at, ~np.isnan(x)] = fit.percentiles(x[~np.isnan(x)], percentiles)
        return {"dependence_a": a, "dependence_b": b, "associated_value": values}
