"""The joint distribution behind IFORM and ISORM contours, and its fit to a record.

The main variable x has a three-parameter Weibull distribution. The associated variable y has a
distribution that depends on x. In every family of those, ln y = centre(x) + spread(x) z, where the
reduced variable z has one fixed distribution. Two dependence functions, with the coefficients
``a`` and ``b``, give the centre and the spread.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple, Self

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import log_ndtr, ndtri_exp

from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Floats, Ints
from metocean_dist.kernels.weibull import fit_likelihood
from metocean_dist.kinds.contours.grouped_samples import GroupedSample

MarginalFit = Literal["least_squares", "moments", "ml"]
Family = Literal["lognormal", "weibull", "exponentiated_weibull"]
_Coefficients = tuple[float, float, float]

_SHAPES = (0.2, 20.0)  # the range in which the Weibull shape of the main variable is believable
_POWERS = np.geomspace(0.05, 5, 12)  # where the search for a power of x begins
_RATES = np.linspace(-20, 4, 12)  # likewise for b2 times the highest bin, in exp(b2 x)
_EXPONENT = 5  # of the exponentiated Weibull distribution


class Weibull(NamedTuple):
    """The distribution with the exceedance Q(x) = exp(-((x - location) / scale)^shape).

    With a negative location, the values that it would put below zero are calms, and equal zero.
    """

    scale: float
    shape: float
    location: float

    def from_normal(self, normal: Array) -> Floats:
        """Find the values that are as rare as these standard normal ones."""
        return np.maximum(self.location + self.scale * (-log_ndtr(-normal)) ** (1 / self.shape), 0)

    def hazard(self, values: Array) -> Floats:
        """Compute the cumulative hazard -ln Q of some values."""
        return np.asarray((np.maximum(values - self.location, 0) / self.scale) ** self.shape)

    def to_normal(self, values: Array) -> Floats:
        """Invert `from_normal`. A value at or below the location gives minus infinity."""
        return np.asarray(-ndtri_exp(-self.hazard(values)))


def fit_marginal(sample: GroupedSample, fit: MarginalFit) -> Weibull | Status:
    """Fit the Weibull distribution of the main variable, or give the reason why that fails."""
    return _FITS[fit](sample)


def _least_squares(sample: GroupedSample) -> Weibull | Status:
    """Fit the quantiles by least squares, each weighted by its value squared.

    The location is at most the smallest value. For a given shape, the quantiles are linear in the
    other two parameters, so only the shape needs a search.
    """
    values, lowest = sample.values, float(sample.values[0])
    weights = sample.counts * values**2
    weights /= weights.sum()
    logs, mean = np.log(-np.log1p(-sample.shares)), (weights * values).sum()

    def solve(log_shape: float) -> tuple[float, Weibull]:
        reduced = np.exp(logs / math.exp(log_shape))
        centre = (weights * reduced).sum()
        pull = weights * (reduced - centre)
        scale = (pull * values).sum() / (pull * reduced).sum()
        location = mean - scale * centre
        if location > lowest:
            pull, location = weights * reduced, lowest
            scale = (pull * (values - lowest)).sum() / (pull * reduced).sum()
        cost = (weights * (values - location - scale * reduced) ** 2).sum()
        return cost, Weibull(scale, math.exp(log_shape), location)

    best = _minimise(lambda log_shape: solve(log_shape)[0], np.log(np.geomspace(*_SHAPES, 20)))
    return Status.ABSURD_SHAPE if math.isnan(best) else solve(best)[1]


def _moments(sample: GroupedSample) -> Weibull | Status:
    """Find the distribution with the sample's mean, variance and skewness."""
    mean = sample.mean(sample.values)
    variance, third = (sample.mean((sample.values - mean) ** power) for power in (2, 3))

    def standard(shape: float) -> tuple[float, float, float]:
        one, two, three = (math.gamma(1 + power / shape) for power in (1, 2, 3))
        return one, two - one**2, (three - 3 * one * two + 2 * one**3) / (two - one**2) ** 1.5

    def excess(shape: float) -> float:
        return float(standard(shape)[2] * variance**1.5 - third)

    if not excess(_SHAPES[0]) > 0 > excess(_SHAPES[1]):
        return Status.ABSURD_SHAPE
    shape = brentq(excess, *_SHAPES)
    scale = math.sqrt(variance / standard(shape)[1])
    return Weibull(scale, shape, mean - scale * standard(shape)[0])


def _likelihood(sample: GroupedSample) -> Weibull | Status:
    """Find the likelihood's local maximum, by varying the location below the smallest value.

    With a shape under 1 there is no maximum, since the likelihood grows without bound as the
    location approaches that value.
    """
    above, censored = sample.values - sample.values[0], np.zeros_like(sample.counts)

    def solve(log_distance: float) -> tuple[float, Weibull]:
        distance = above[-1] * math.exp(log_distance)
        shape, scale = fit_likelihood(above + distance, sample.counts, censored)
        cost = np.log(scale / shape) - (shape - 1) * sample.mean(np.log((above + distance) / scale))
        return cost, Weibull(scale, shape, sample.values[0] - distance)

    best = _minimise(lambda log_distance: solve(log_distance)[0], np.arange(-25.0, 3.0))
    if math.isnan(best):
        return Status.NOT_CONVERGED
    found = solve(best)[1]
    return found if _SHAPES[0] < found.shape < _SHAPES[1] else Status.ABSURD_SHAPE


_FITS: dict[MarginalFit, Callable[[GroupedSample], Weibull | Status]] = {
    "least_squares": _least_squares,
    "moments": _moments,
    "ml": _likelihood,
}


@dataclass(frozen=True)
class Conditional(ABC):
    """The distribution of y given x: a family, and the coefficients of its dependence functions."""

    a: _Coefficients
    b: _Coefficients

    formulas: ClassVar[tuple[str, str]]

    @classmethod
    @abstractmethod
    def fit(cls, centres: Floats, bins: Sequence[GroupedSample]) -> Self:
        """Fit the distribution in each bin, and then the dependence functions to the bins."""

    @abstractmethod
    def centre_and_spread(self, given: Array) -> tuple[Floats, Floats]:
        """Compute the centre and the spread of ln y at these values of x."""

    @staticmethod
    @abstractmethod
    def reduced(normal: Array) -> Floats:
        """Find the reduced values z that are as rare as these standard normal values."""

    @staticmethod
    @abstractmethod
    def to_normal(reduced: Array) -> Floats:
        """Find the standard normal values that are as rare as these reduced ones."""


class Lognormal(Conditional):
    """DNV's model of the wave period, fitted by maximum likelihood in each bin."""

    formulas = ("mean of ln y = a0 + a1 x^a2", "deviation of ln y = b0 + b1 exp(b2 x)")

    @classmethod
    def fit(cls, centres: Floats, bins: Sequence[GroupedSample]) -> Self:
        means, deviations = np.empty((2, len(bins)))
        for at, sample in enumerate(bins):
            logs = np.log(sample.values)
            means[at] = sample.mean(logs)
            deviations[at] = math.sqrt(sample.mean((logs - means[at]) ** 2))
        rates = _RATES / centres[-1]
        b = _fit_curve(lambda rate: np.exp(rate * centres), deviations, rates, floor=0.0)
        return cls(_fit_power(centres, means, floor=None), b)

    def centre_and_spread(self, given: Array) -> tuple[Floats, Floats]:
        return _power(self.a, given), self.b[0] + self.b[1] * np.exp(self.b[2] * given)

    @staticmethod
    def reduced(normal: Array) -> Floats:
        return normal

    @staticmethod
    def to_normal(reduced: Array) -> Floats:
        return reduced


class PlainWeibull(Conditional):
    """F = 1 - exp(-(y / scale)^shape), fitted by maximum likelihood in each bin."""

    formulas = ("scale of y = a0 + a1 x^a2", "shape of y = b0 + b1 x^b2")

    @classmethod
    def fit(cls, centres: Floats, bins: Sequence[GroupedSample]) -> Self:
        shapes, sizes = np.array([cls._fit_bin(sample) for sample in bins]).T
        # A shape that went on falling below the lowest bin would put a spike of y in the calms.
        return cls(_fit_power(centres, sizes, 0.0), _fit_power(centres, shapes, shapes.min()))

    @classmethod
    def _fit_bin(cls, sample: GroupedSample) -> tuple[float, float]:
        return fit_likelihood(sample.values, sample.counts, np.zeros_like(sample.counts))

    def centre_and_spread(self, given: Array) -> tuple[Floats, Floats]:
        return np.log(_power(self.a, given)), 1 / _power(self.b, given)

    @staticmethod
    def reduced(normal: Array) -> Floats:
        return np.asarray(np.log(-log_ndtr(-normal)))

    @staticmethod
    def to_normal(reduced: Array) -> Floats:
        return np.asarray(-ndtri_exp(-np.exp(reduced)))


def _log_hazard(log_shares: Array) -> Floats:
    """Compute ln((y / scale)^shape) at these values of ln F of the exponentiated Weibull."""
    return np.asarray(np.log(-np.log(-np.expm1(log_shares / _EXPONENT))))


_MEDIAN = float(_log_hazard(np.log(0.5)))


class ExponentiatedWeibull(PlainWeibull):
    """The distribution F = (1 - exp(-(y / scale)^shape))^5.

    In each bin, a straight line is fitted to the quantiles of ln y, with the weights y^2.
    """

    formulas = ("median of y = a0 + a1 x^a2", "shape of y = b0 + b1 x^b2")

    @classmethod
    def _fit_bin(cls, sample: GroupedSample) -> tuple[float, float]:
        reduced, logs = _log_hazard(np.log(sample.shares)) - _MEDIAN, np.log(sample.values)
        weights = sample.counts * sample.values**2
        weights /= weights.sum()
        pull = weights * (reduced - (weights * reduced).sum())
        spread = (pull * logs).sum() / (pull * reduced).sum()
        return 1 / spread, np.exp((weights * (logs - spread * reduced)).sum())

    @staticmethod
    def reduced(normal: Array) -> Floats:
        return _log_hazard(log_ndtr(normal)) - _MEDIAN

    @staticmethod
    def to_normal(reduced: Array) -> Floats:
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
    """Fit c0 + c1 term(c2) to the bins' values by least squares, with c2 in the grid's range.

    All bins have the same weight. With a ``floor``, c0 is at least that and c1 is not negative.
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

    return solve(_minimise(lambda last: solve(last)[0], grid, ends=True))[1]


@dataclass(frozen=True)
class JointModel:
    """The joint distribution, as a map between sea states and two standard normal variables."""

    marginal: Weibull
    conditional: Conditional

    def parameters(self) -> dict[str, float]:
        """List the nine parameters by the names of their outputs."""
        a, b = self.conditional.a, self.conditional.b
        names = ("a0", "a1", "a2", "b0", "b1", "b2")
        return self.marginal._asdict() | dict(zip(names, (*a, *b), strict=True))

    def map_circles(self, radii: Floats, angles: Floats) -> tuple[Floats, Floats]:
        """Compute x and y ``(radius, angle)`` along circles. The largest x lies at the angle 0."""
        x = self.marginal.from_normal(radii[:, None] * np.cos(angles))
        centre, spread = self.conditional.centre_and_spread(x)
        reduced = self.conditional.reduced(radii[:, None] * np.sin(angles))
        return x, np.exp(centre + spread * reduced)

    def outer_states(self, x: Array, y: Array, radius: float) -> tuple[Ints, Floats, Floats]:
        """Find the positions and both normal values of the sea states that may lie beyond a radius.

        The sea states in the square inside that circle are dropped first, since the conversion to
        normal values is slow.
        """
        x = x.astype(np.float64)
        centre, spread = self.conditional.centre_and_spread(x)
        reduced = (np.log(y, dtype=np.float64) - centre) / spread
        sides = np.array([-radius, radius]) / math.sqrt(2)
        (left, right), (low, high) = (
            self.marginal.from_normal(sides),
            self.conditional.reduced(sides),
        )
        far = np.flatnonzero(~((x > left) & (x < right) & (reduced > low) & (reduced < high)))
        return far, self.marginal.to_normal(x[far]), self.conditional.to_normal(reduced[far])


def _minimise(cost: Callable[[float], float], grid: Floats, ends: bool = False) -> float:
    """Find the lowest local minimum of a cost on a grid, and refine it. Give NaN without one.

    The first and the last point of the grid can be that minimum only if ``ends`` is true.
    """
    beyond = math.inf if ends else -math.inf
    costs = np.array([beyond, *map(cost, grid), beyond])
    dips = np.flatnonzero((costs[1:-1] <= costs[:-2]) & (costs[1:-1] <= costs[2:]))
    if not len(dips):
        return math.nan
    best = dips[costs[dips + 1].argmin()]
    bounds = (grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)])
    return float(minimize_scalar(cost, bounds=bounds, method="bounded").x)
