"""A Bayesian generalised Pareto distribution (GPD): from excesses to posterior return levels."""

import functools
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, ndtri

from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.extremes import posterior

MANY_DRAWS, FEW_DRAWS = 8192, 1024
"""The draws of a posterior whose quantiles hold to about 0.3% and 1% of the level."""

# The generators that gave the best 5 and 95% points of random sums of three normal variables.
_LATTICES = {MANY_DRAWS: (2943, 2027), FEW_DRAWS: (275, 421)}
_PLASTIC_STEPS = 1.324717957244746 ** np.array([[-1.0], [-2.0]])  # for any other number of draws
_NARROWEST = 1e-4  # a prior with a smaller deviation gives the same levels
_MIXED_SIGNIFICANCE = 0.05
_BETWEEN_SUBSETS = 0.05  # the deviation of a subset's true shape from the shared one
_SHAPES = np.linspace(-5, 5, 81)  # in deviations of the prior


class Prior(NamedTuple):
    """A normal prior of the GPD's shape, which is positive for a heavy tail."""

    mean: float
    std: float

    @property
    def worth(self) -> float:
        """The number of events that would say as much about the shape as the prior does."""
        return (max(1 + self.mean, 0.5) / max(self.std, _NARROWEST)) ** 2


STORM_PRIOR = Prior(-0.1, 0.15)
"""For the upper tails of wave heights and wind speeds."""

GENERAL_PRIOR = Prior(0.0, 0.25)
"""For all other tails."""

VAGUE_PRIOR = Prior(0.0, 0.5)
"""For a record with storms of two kinds, to which experience of ordinary tails does not apply."""


def usual_prior(variable: str, upper: bool = True) -> Prior:
    """Choose the default prior for a tail of the variable with this name."""
    stormy = re.fullmatch(r"hs(_sea|_swell)?|wind_speed(_\d+(\.\d+)?m)?", variable)
    return STORM_PRIOR if stormy and upper else GENERAL_PRIOR


def is_mixed(excesses: Floats, years: float) -> bool:
    """Test whether the largest of some ascending excesses belong to storms of another kind.

    With k = max(3, years / 4), the mean excess of the k largest events over the next one is
    compared with the mean excess of all. The limit is the ratio that an exponential tail exceeds
    in 5% of the records.
    """
    top = max(3, round(years / 4))
    if len(excesses) <= top:
        return False
    spread = excesses[-top:].sum() / top - excesses[-top - 1]
    return bool(spread > _mixed_limit(top) * excesses.sum() / len(excesses))


@functools.cache
def _mixed_limit(top: int) -> float:
    return float(gammaincinv(top, 1 - _MIXED_SIGNIFICANCE)) / top


@functools.lru_cache(maxsize=4)
def _normal_scores(draws: int) -> Floats:
    """Give the second and third coordinates of evenly spread points, as normal scores."""
    if draws not in _LATTICES:
        return np.asarray(ndtri((0.5 + _PLASTIC_STEPS * np.arange(draws)) % 1))
    generators = np.array(_LATTICES[draws])[:, None]
    return np.asarray(ndtri((generators * np.arange(draws) % draws + 0.5) / draws))


class Posterior:
    """The posterior of a GPD and of the rate of events, given at least three excesses.

    The excesses must be ascending, positive and finite. The prior of ln(scale) is flat, and that of
    the rate is Jeffreys's. The draws are a fixed lattice, so no result depends on a seed.

    Attributes:
        table: the posterior as `kernels.extremes.posterior` tabulates it.
        scales, shapes: the parameters ``(draw,)``.
        log_rate_ratios: for each draw, ln(true rate of events / rate in the record).
    """

    def __init__(self, excesses: Floats, prior: Prior, draws: int = MANY_DRAWS) -> None:
        self.table = posterior.tabulate(excesses, prior.mean, max(prior.std, _NARROWEST))
        drawn = posterior.draw(self.table, excesses[-1], len(excesses), _normal_scores(draws))
        self.scales, self.shapes, self.log_rate_ratios = drawn[0], drawn[1], np.log(drawn[2])
        self.shapes[self.shapes == 0] = 1e-12

    def medians(self) -> tuple[float, float]:
        """Return the posterior medians of the scale and of the shape."""
        middle = len(self.scales) // 2
        # NumPy sorts the lattice's draws several times faster than it partitions them.
        return float(np.sort(self.scales)[middle]), float(np.sort(self.shapes)[middle])

    def excesses(self, hazards: Floats) -> Floats:
        """Compute the excess ``(hazard, draw)`` of the return level in each draw.

        A hazard is ln(events a year in the record x return period).
        """
        found: Floats = hazards[:, None] + self.log_rate_ratios
        found *= self.shapes
        with np.errstate(over="ignore"):
            np.expm1(found, out=found)
            found *= self.scales / self.shapes
        return found

    def quantiles(self, hazards: Floats, confidence: float) -> Floats:
        """Compute the lower bound, median and upper bound ``(3, hazard)`` of these excesses."""
        drawn, count = self.excesses(hazards), len(self.scales)
        drawn.sort(axis=1)
        outside = int(count * (1 - confidence) / 2)
        return drawn[:, [outside, count // 2, count - 1 - outside]].T


def posterior_levels(
    excesses: Floats,
    years: float,
    return_periods: Sequence[float] | Floats,
    prior: Prior = GENERAL_PRIOR,
    confidence: float = 0.9,
    draws: int = MANY_DRAWS,
) -> Floats:
    """Estimate return levels, as excesses over the threshold, with their credible interval.

    Args:
        excesses: the positive excesses of independent peaks over a threshold, in any order.
        years: the length of the valid record.
        return_periods: mean recurrence intervals in years.

    Returns:
        The lower bound, the posterior median and the upper bound, ``(3, return period)``. They are
        NaN where less than one event is expected in the return period, and everywhere if the
        excesses have under three different values or one that is not finite.
    """
    ascending = np.sort(np.asarray(excesses, np.float64))
    levels = np.full((3, len(return_periods)), np.nan)
    if len(np.unique(ascending)) >= 3 and ascending[0] >= 0 and math.isfinite(ascending[-1]):
        hazards = np.log(len(ascending) / years * np.asarray(return_periods))
        exists = hazards > -1e-9
        levels[:, exists] = Posterior(ascending, prior, draws).quantiles(
            hazards[exists], confidence
        )
    return levels


def shared_prior(samples: Sequence[Floats], weights: Floats, prior: Prior) -> Prior:
    """Combine a prior with what several subsets of a record say about the shape that they share.

    Each sample of ascending excesses adds its log-likelihood times its weight. The result is
    widened for the differences between subsets, but never beyond the prior itself.
    """
    lowest, highest = np.clip(prior.mean + prior.std * _SHAPES[[0, -1]], -1.0, 1.0)
    shapes = np.linspace(lowest, highest, len(_SHAPES))
    logs = -(((shapes - prior.mean) / max(prior.std, _NARROWEST)) ** 2) / 2
    for sample, weight in zip(samples, weights, strict=True):
        logs += weight * posterior.shape_log_likelihood(sample, shapes)
    shares = np.exp(logs - logs.max())
    mean = float(shares @ shapes / shares.sum())
    variance = float(shares @ (shapes - mean) ** 2 / shares.sum())
    return Prior(mean, min(math.sqrt(variance + _BETWEEN_SUBSETS**2), prior.std))
