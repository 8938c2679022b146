"""The most probable maximum (the mode) of a storm, and the scatter of its maximum about that."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Floats, Ints
from metocean_dist.kernels.waves.convolution import exceeded_at
from metocean_dist.kinds.maximum_waves.short_term import WaveLaw

_ITERATIONS = 50


def _quadrature() -> tuple[Floats, Floats]:
    edges = np.concatenate([[0, 0.002, 0.02, 0.1], np.linspace(0.4, 40, 100)])
    nodes, weights = np.polynomial.legendre.leggauss(4)
    halves = np.diff(edges)[:, None] / 2
    hazards = edges[:-1, None] + halves * (1 + nodes)
    return hazards.ravel(), (halves * weights * np.exp(-hazards)).ravel()


HAZARDS, SHARES = _quadrature()
"""The nodes, as -ln(exceedance) up to 40, and the weights with which a tail is integrated."""


@dataclass(frozen=True)
class Modes:
    """For each storm, the level that its highest wave exceeds with the probability 1 - 1/e.

    Attributes:
        values: The modes in m.
        slopes: How fast ln(number of waves above a level) falls with the level, at the mode.
        shapes: The mean Weibull shape of the waves above the mode.
        still_water: The mean still water level in m under those waves.
        outside: The share of those waves that come from sea states outside the formula's range.
    """

    values: Floats
    slopes: Floats
    shapes: Floats
    still_water: Floats
    outside: Floats

    def take(self, storms: Array) -> Self:
        """Select some of the storms."""
        return replace(self, **{name: values[storms] for name, values in vars(self).items()})


def find_modes(
    waves: WaveLaw,
    counts: Floats,
    starts: Ints,
    still_water: Floats | float = 0.0,
    outside: Array | bool = False,
) -> Modes:
    """Solve prod((1 - Q(mode - still_water))^counts) = 1/e over the sea states of each storm.

    ``counts`` is the number of waves in each sea state. A storm's sea states begin at its entry of
    ``starts``. A storm without a solution gets NaN.
    """
    lengths = np.diff(starts, append=len(counts))
    alone = still_water + waves.level(-np.log(-np.expm1(-1 / counts)))
    modes = least = np.maximum.reduceat(alone, starts)
    for _ in range(_ITERATIONS):  # Newton's method on the log of the number of waves above
        heights = np.repeat(modes, lengths) - still_water
        hazards, shapes = waves.hazard(heights)
        shares = np.exp(-hazards)
        total = -np.add.reduceat(counts * np.log1p(-shares), starts)
        weights = counts * shares / (1 - shares)
        slopes = np.add.reduceat(weights * hazards * shapes / heights, starts)
        misses = np.log(total)
        modes = np.maximum(modes + misses * total / slopes, least)
        if not (unsettled := np.abs(misses) > 1e-4).any():
            break
    weights /= np.repeat(sums := np.add.reduceat(weights, starts), lengths)
    means = (np.add.reduceat(weights * each, starts) for each in (shapes, still_water, outside))
    return Modes(np.where(unsettled, np.nan, modes), slopes / sums, *means)


@dataclass(frozen=True)
class Scatter:
    """The distribution of a storm's maximum x, given its mode m, both measured from ``origin``.

    P(x | m) = exp(-exp(-log_waves ((x / m)^shape - 1))).
    """

    log_waves: float
    shape: float
    origin: float = 0.0

    @classmethod
    def of(cls, modes: Modes, threshold: float) -> Self:
        """Average the distributions of the storms above a threshold, keeping their mean slope."""
        # Where tides dwarf the waves, the mean still water can lie above the smaller modes.
        lowest = threshold - (modes.values - modes.still_water).min() / 2
        origin, shape = min(modes.still_water.mean(), lowest), modes.shapes.mean()
        return cls((modes.slopes * (modes.values - origin)).mean() / shape, shape, origin)

    def levels(self, modes: Floats, weights: Floats, rates: Floats) -> Floats:
        """Find the levels that the storms' maxima exceed at these yearly rates.

        ``modes`` must ascend, and ``weights`` says how many storms a year have each of them.
        """
        with np.errstate(over="ignore"):
            powers = np.maximum(modes - self.origin, 0) ** self.shape
        found = exceeded_at(powers, weights, self.log_waves, rates)
        return np.asarray(self.origin + found ** (1 / self.shape))
