"""Heffernan and Tawn's model of one variable given that another is extreme, on bare arrays.

The 5, 50 and 95% periods of waves whose height is exceeded by one pair in 1,000 are::

    given = Conditioning(heights)
    model = Conditional(given, periods)
    if model.status == Status.OK:
        model.percentiles(laplace_exceeded([0.001]), (5, 50, 95))

For a given height instead, take ``given.margin.to_laplace([height])``. The model holds for Laplace
values of at least ``given.start``.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from metocean_dist.core.flags import Status, WarningFlag
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.joint.dependence import fit_dependence
from metocean_dist.methods.constants import FEW_EVENTS
from metocean_dist.methods.joint.margins import QUANTILE, Margin, laplace_exceeded, sorted_quantile
from metocean_dist.methods.percentiles import percentile_ranks

_FEWEST_VALUES = 3
_UNUSUAL_B = -0.5  # below it, the spread all but vanishes at long return periods


class Conditioning:
    """The conditioning variable on the Laplace scale, and which of its values are extreme.

    ``values`` must be finite, with the extremes as the largest, and may come in any order. Both
    quantiles must lie above 0.5. If the margin's tail cannot be fitted, the ranks are used instead.

    Attributes:
        extreme: Which values lie above the ``dependence_quantile``.
        laplace: The extreme values on the Laplace scale.
        start: The Laplace value of the ``dependence_quantile``.
    """

    def __init__(
        self,
        values: Floats,
        margin_quantile: float = QUANTILE,
        dependence_quantile: float = QUANTILE,
    ) -> None:
        self.margin_quantile = margin_quantile
        self.margin = Margin(values, margin_quantile)
        laplace = self.margin.to_laplace(values)
        self.extreme = laplace > max(sorted_quantile(np.sort(laplace), dependence_quantile), 0.0)
        self.laplace: Floats = laplace[self.extreme]
        self.start = float(laplace_exceeded(1 - dependence_quantile))


class Conditional:
    """The fit of Y = a X + X^b Z on Laplace margins, to ``values`` paired with ``given``.

    Pairs whose value is NaN are left out. Unless ``status`` is ok, only ``count`` and ``warnings``
    may be used.

    Attributes:
        count: The number of pairs above the dependence threshold. A fit needs ``fewest``.
        residuals: Z for each of ``given.laplace``, NaN where the value is missing. So the residuals
            of several variables with one ``given`` line up as rows.
        ordered: The residuals without NaN, in ascending order.
    """

    def __init__(
        self,
        given: Conditioning,
        values: Floats,
        both_tails: bool = False,
        constrained: bool = True,
        fewest: int = 10,
    ) -> None:
        own = values[given.extreme]
        paired = ~np.isnan(own)
        x = given.laplace[paired]
        self.count, self.a, self.b = len(x), math.nan, math.nan
        self.status, self.warnings = Status.TOO_FEW_EVENTS, 0
        if self.count < fewest or len(np.unique(x)) < _FEWEST_VALUES or np.ptp(own[paired]) == 0:
            return
        self.margin = Margin(values[~np.isnan(values)], given.margin_quantile, both_tails)
        self.status = self.margin.status
        if self.status != Status.OK:
            return
        y = self.margin.to_laplace(own)
        self.a, self.b = fit_dependence(x, y[paired], constrained)
        if math.isnan(self.a):
            self.status = Status.NOT_CONVERGED
            return
        self.residuals: Floats = (y - self.a * given.laplace) / given.laplace**self.b
        self.ordered: Floats = np.sort(self.residuals[paired])
        self.warnings = (
            self.margin.warnings
            | (WarningFlag.FEW_EVENTS if self.count < FEW_EVENTS else 0)
            | (WarningFlag.UNUSUAL_SHAPE if self.b < _UNUSUAL_B else 0)
        )

    def transform(self, values: ArrayLike) -> Floats:
        """Convert values of the variable to the Laplace scale, on which `predict` works."""
        return self.margin.to_laplace(values)

    def predict(self, x: Floats, residuals: Floats) -> Floats:
        """Compute Y for Laplace values of the conditioning variable and for residuals."""
        return np.asarray(self.a * x + x**self.b * residuals)

    def values(self, x: Floats, residuals: Floats) -> Floats:
        """Compute the variable ``(x, residual)`` in its own unit."""
        return self.margin.from_laplace(self.predict(x[:, None], residuals))

    def percentiles(self, x: Floats, percentiles: Sequence[float]) -> Floats:
        """Compute the variable ``(x, percentile)``, given the conditioning one at exactly ``x``."""
        return self.values(x, self.ordered[percentile_ranks(percentiles, self.count)])
