"""The three-parameter Weibull distribution of the first variable, and its fits."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import log_ndtr, ndtri_exp

from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.weibull import fit_likelihood
from metocean_dist.kinds.contours.search import minimum
from metocean_dist.kinds.contours.tables import Table

Fit = Literal["least_squares", "moments", "ml"]

_SHAPES = (0.2, 20.0)


class Weibull(NamedTuple):
    """Q(x) = exp(-((x - location) / scale)^shape). What it puts below zero is a calm, of zero."""

    scale: float
    shape: float
    location: float

    def value(self, normal: Array) -> Floats:
        """The values that are as rare as these standard normal ones."""
        return np.maximum(self.location + self.scale * (-log_ndtr(-normal)) ** (1 / self.shape), 0)

    def hazard(self, values: Array) -> Floats:
        """-ln Q."""
        return np.asarray((np.maximum(values - self.location, 0) / self.scale) ** self.shape)

    def normal(self, values: Array) -> Floats:
        """The inverse of `value`: minus infinity up to the location."""
        return np.asarray(-ndtri_exp(-self.hazard(values)))


def fit_marginal(table: Table, fit: Fit) -> Weibull | Status:
    """The distribution of a sample, or why it has none."""
    return _FITS[fit](table)


def _least_squares(table: Table) -> Weibull | Status:
    """The nearest quantiles, each weighted by its value squared, with no value below the location.

    For a given shape the quantiles are linear in the other two parameters.
    """
    values, lowest = table.values, float(table.values[0])
    weights = table.counts * values**2
    weights /= weights.sum()
    logs, mean = np.log(-np.log1p(-table.shares)), (weights * values).sum()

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

    best = minimum(lambda log_shape: solve(log_shape)[0], np.log(np.geomspace(*_SHAPES, 20)))
    return Status.ABSURD_SHAPE if math.isnan(best) else solve(best)[1]


def _moments(table: Table) -> Weibull | Status:
    """The distribution with the sample's mean, variance and skewness."""
    mean = table.mean(table.values)
    variance, third = (table.mean((table.values - mean) ** power) for power in (2, 3))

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


def _likelihood(table: Table) -> Weibull | Status:
    """The likelihood's local maximum, along the location's distance below the smallest value.

    With a shape under 1 there is none: it grows without bound as that distance shrinks.
    """
    above, uncut = table.values - table.values[0], np.zeros_like(table.counts)

    def solve(log_distance: float) -> tuple[float, Weibull]:
        distance = above[-1] * math.exp(log_distance)
        shape, scale = fit_likelihood(above + distance, table.counts, uncut)
        cost = np.log(scale / shape) - (shape - 1) * table.mean(np.log((above + distance) / scale))
        return cost, Weibull(scale, shape, table.values[0] - distance)

    best = minimum(lambda log_distance: solve(log_distance)[0], np.arange(-25.0, 3.0))
    if math.isnan(best):
        return Status.NOT_CONVERGED
    found = solve(best)[1]
    return found if _SHAPES[0] < found.shape < _SHAPES[1] else Status.ABSURD_SHAPE


_FITS: dict[Fit, Callable[[Table], Weibull | Status]] = {
    "least_squares": _least_squares,
    "moments": _moments,
    "ml": _likelihood,
}
