"""A power law for one positive variable given another, such as the peak period given Hs.

With d = ln x - mean(ln x), the model is ln y = mean(ln y) + b d + Z exp(c d). The median of y grows
as x^b, and its relative spread shrinks as x^c. The distribution of Z is that of the residuals.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from metocean_dist.core.flags import Status, WarningFlag
from metocean_dist.kernels.compiler import Floats
from metocean_dist.methods.constants import FEW_EVENTS

_FEWEST_VALUES = 3
_PRIOR_MEAN, _PRIOR_STD = 0.5, 0.2  # of b. At 0.5, waves keep their steepness as they grow
_SPREAD_EXPONENTS = np.linspace(0, -1, 41)  # the values of c that are tried
_SIGNIFICANCE, _ROUNDING = 0.05, 1e-5


class PowerLaw:
    """The power law of ``values`` given ``levels``, fitted to the pairs whose value is not NaN.

    Set ``given_waves`` for a wave period or a wind speed given a wave height. The exponent b is
    then drawn towards 0.5, and kept between 0 and 1. Otherwise it is the least-squares slope.

    Attributes:
        status: ``out_of_range`` if a level or a value is not positive, and ``too_few_events`` with
            under ``fewest`` pairs. Unless it is ok, only ``count`` and ``warnings`` may be used.
        warnings: ``poor_fit`` if ln y bends upwards against ln x, so that the law falls short.
        count: The number of pairs.
        mean_log_level, mean_log_value: The means of ln x and of ln y.
        residuals: Z for each of ``levels``, NaN where the value is missing.
        ordered: The residuals without NaN, in ascending order.
    """

    def __init__(
        self, levels: Floats, values: Floats, given_waves: bool = False, fewest: int = 10
    ) -> None:
        paired = ~np.isnan(values)
        x, y = levels[paired], values[paired]
        self.count, self.b, self.c = len(x), math.nan, math.nan
        self.status, self.warnings = Status.TOO_FEW_EVENTS, 0
        if self.count < fewest or len(np.unique(x)) < _FEWEST_VALUES or np.ptp(y) == 0:
            return
        if min(x.min(), y.min()) <= 0:
            self.status = Status.OUT_OF_RANGE
            return
        self.mean_log_level, self.mean_log_value = np.log(x).mean(), np.log(y).mean()
        d, centred = np.log(x) - self.mean_log_level, np.log(y) - self.mean_log_value
        self.b = _exponent(d, centred, given_waves)
        errors = centred - self.b * d
        # The d sum to zero, so the least weighted sum of squares is the greatest likelihood.
        squares = (np.exp(-2 * np.outer(_SPREAD_EXPONENTS, d)) * errors**2).sum(axis=1)
        self.c = float(_SPREAD_EXPONENTS[squares.argmin()])
        self.residuals: Floats = np.full(len(values), np.nan)
        self.residuals[paired] = errors * np.exp(-self.c * d)
        self.ordered: Floats = np.sort(self.residuals[paired])
        self.status = Status.OK
        self.warnings = WarningFlag.FEW_EVENTS if self.count < FEW_EVENTS else 0
        if _bends_upwards(d, centred, self.c):
            self.warnings |= WarningFlag.POOR_FIT

    def transform(self, values: ArrayLike) -> Floats:
        """Convert values to the scale of `predict`: their logs, or -infinity if not positive."""
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(np.maximum(values, 0.0)))

    def predict(self, levels: Floats, residuals: Floats) -> Floats:
        """Compute ln y for positive levels and for residuals, which broadcast."""
        d = np.log(levels) - self.mean_log_level
        return np.asarray(self.mean_log_value + self.b * d + residuals * np.exp(self.c * d))

    def values(self, levels: Floats, residuals: Floats) -> Floats:
        """Compute the variable ``(level, residual)`` in its own unit."""
        with np.errstate(over="ignore"):
            return np.asarray(np.exp(self.predict(levels[:, None], residuals)))

    def percentiles(self, levels: Floats, percentiles: Sequence[float]) -> Floats:
        """Compute the variable ``(level, percentile)``. The i-th residual lies at i / (n + 1)."""
        ranks = np.multiply(percentiles, (self.count + 1) / 100) - 1
        return self.values(levels, np.interp(ranks, np.arange(self.count), self.ordered))


def _exponent(d: Floats, centred: Floats, given_waves: bool) -> float:
    """Estimate b from the centred logs of the levels (d) and of the values."""
    spread = (d**2).sum()
    slope = float((d * centred).sum() / spread)
    if not given_waves:
        return slope
    variance = ((centred - slope * d) ** 2).sum() / (len(d) - 2) / spread
    prior_weight = variance / (variance + _PRIOR_STD**2)
    return float(np.clip(slope + prior_weight * (_PRIOR_MEAN - slope), 0, 1))


def _bends_upwards(d: Floats, centred: Floats, c: float) -> bool:
    """Test whether a weighted parabola in d has a positive curvature, by a one-sided t-test."""
    freedom, weights = len(d) - 3, np.exp(-c * d)
    if freedom < 1:
        return False
    basis, triangle = np.linalg.qr(weights[:, None] * np.vander(d, 3, increasing=True))
    projections = basis.T @ (weights * centred)
    error = np.linalg.norm(weights * centred - basis @ projections) / math.sqrt(freedom)
    curvature = projections[2] * np.sign(triangle[2, 2])  # scaled to have that standard error
    return bool(curvature > max(stdtrit(freedom, 1 - _SIGNIFICANCE) * error, _ROUNDING))
