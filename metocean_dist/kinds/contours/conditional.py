"""The distribution of the second variable y, given the first, x.

In every family, ln y = centre(x) + spread(x) z, where z has one fixed distribution. Two dependence
functions with the coefficients ``a`` and ``b`` give the centre and the spread.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, Self

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.weibull import fit_likelihood
from metocean_dist.kinds.contours.search import minimum
from metocean_dist.kinds.contours.tables import Table

Family = Literal["lognormal", "weibull", "exponentiated_weibull"]
_Coefficients = tuple[float, float, float]

_POWERS = np.geomspace(0.05, 5, 12)
_RATES = np.linspace(-20, 4, 12)  # over the range of the bins
_EXPONENT = 5


@dataclass(frozen=True)
class Conditional(ABC):
    """One family, with the coefficients of its two dependence functions."""

    a: _Coefficients
    b: _Coefficients

    formulas: ClassVar[tuple[str, str]]

    @classmethod
    @abstractmethod
    def fit(cls, centres: Floats, bins: Sequence[Table]) -> Self:
        """Fit the distribution in each bin, and then the dependence functions to the bins."""

    @abstractmethod
    def centre_and_spread(self, given: Array) -> tuple[Floats, Floats]:
        """Of ln y, at these values of x."""

    @staticmethod
    @abstractmethod
    def reduced(normal: Array) -> Floats:
        """The z that are as rare as these standard normal values."""

    @staticmethod
    @abstractmethod
    def normal(reduced: Array) -> Floats:
        """The inverse of `reduced`."""


class Lognormal(Conditional):
    """DNV's model of the period, by maximum likelihood in each bin."""

    formulas = ("mean of ln y = a0 + a1 x^a2", "deviation of ln y = b0 + b1 exp(b2 x)")

    @classmethod
    def fit(cls, centres: Floats, bins: Sequence[Table]) -> Self:
        means, deviations = np.empty((2, len(bins)))
        for at, table in enumerate(bins):
            logs = np.log(table.values)
            means[at] = table.mean(logs)
            deviations[at] = math.sqrt(table.mean((logs - means[at]) ** 2))
        rates = _RATES / centres[-1]
        b = _fit_curve(lambda rate: np.exp(rate * centres), deviations, rates, floor=0.0)
        return cls(_fit_power(centres, means, floor=None), b)

    def centre_and_spread(self, given: Array) -> tuple[Floats, Floats]:
        return _power(self.a, given), self.b[0] + self.b[1] * np.exp(self.b[2] * given)

    @staticmethod
    def reduced(normal: Array) -> Floats:
        return normal

    @staticmethod
    def normal(reduced: Array) -> Floats:
        return reduced


class PlainWeibull(Conditional):
    """F = 1 - exp(-(y / scale)^shape), by maximum likelihood in each bin."""

    formulas = ("scale of y = a0 + a1 x^a2", "shape of y = b0 + b1 x^b2")

    @classmethod
    def fit(cls, centres: Floats, bins: Sequence[Table]) -> Self:
        shapes, sizes = np.array([cls._fit_bin(table) for table in bins]).T
        # A shape that went on falling below the lowest bin would put a spike of y in the calms.
        return cls(_fit_power(centres, sizes, 0.0), _fit_power(centres, shapes, shapes.min()))

    @classmethod
    def _fit_bin(cls, table: Table) -> tuple[float, float]:
        return fit_likelihood(table.values, table.counts, np.zeros_like(table.counts))

    def centre_and_spread(self, given: Array) -> tuple[Floats, Floats]:
        return np.log(_power(self.a, given)), 1 / _power(self.b, given)

    @staticmethod
    def reduced(normal: Array) -> Floats:
        return np.asarray(np.log(-log_ndtr(-normal)))

    @staticmethod
    def normal(reduced: Array) -> Floats:
        return np.asarray(-ndtri_exp(-np.exp(reduced)))


def _log_hazard(log_shares: Array) -> Floats:
    """ln (y / scale)^shape, where the exponentiated Weibull has these ln F."""
    return np.asarray(np.log(-np.log(-np.expm1(log_shares / _EXPONENT))))


_MEDIAN = float(_log_hazard(np.log(0.5)))


class ExponentiatedWeibull(PlainWeibull):
    """F = (1 - exp(-(y / scale)^shape))^5: in each bin a line through ln y, weighted by y^2."""

    formulas = ("median of y = a0 + a1 x^a2", "shape of y = b0 + b1 x^b2")

    @classmethod
    def _fit_bin(cls, table: Table) -> tuple[float, float]:
        reduced, logs = _log_hazard(np.log(table.shares)) - _MEDIAN, np.log(table.values)
        weights = table.counts * table.values**2
        weights /= weights.sum()
        pull = weights * (reduced - (weights * reduced).sum())
        spread = (pull * logs).sum() / (pull * reduced).sum()
        return 1 / spread, np.exp((weights * (logs - spread * reduced)).sum())

    @staticmethod
    def reduced(normal: Array) -> Floats:
        return _log_hazard(log_ndtr(normal)) - _MEDIAN

    @staticmethod
    def normal(reduced: Array) -> Floats:
        return np.asarray(ndtri_exp(_EXPONENT * np.log1p(-np.exp(-np.exp(reduced + _MEDIAN)))))


FAMILIES: dict[Family, type[Conditional]] = {
    "lognormal": Lognormal,
    "weibull": PlainWeibull,
    "exponentiated_weibull": ExponentiatedWeibull,
}


def _power(coefficients: _Coefficients, given: Array) -> Floats:
    return np.asarray(coefficients[0] + coefficients[1] * given ** coefficients[2])


def _fit_power(centres: Floats, values: Floats, floor: float | None) -> _Coefficients:
    return _fit_curve(lambda power: centres**power, values, _POWERS, floor)


def _fit_curve(
    term: Callable[[float], Floats], values: Floats, grid: Floats, floor: float | None
) -> _Coefficients:
    """c0 + c1 term(c2) in least squares, with c2 in the grid's range. Every bin counts alike.

    With a floor, c0 is at least that and c1 is not negative.
    """
    count, mean = len(values), values.mean()

    def solve(last: float) -> tuple[float, _Coefficients]:
        terms = term(last)
        centre = terms.sum() / count
        slope = ((terms - centre) * values).sum() / ((terms - centre) ** 2).sum()
        if floor is not None:
            slope = max(slope, 0.0)
        start = mean - slope * centre
        if floor is not None and start < floor:
            start, slope = floor, (terms * (values - floor)).sum() / (terms**2).sum()
        return ((values - start - slope * terms) ** 2).sum(), (start, slope, last)

    return solve(minimum(lambda last: solve(last)[0], grid, ends=True))[1]
