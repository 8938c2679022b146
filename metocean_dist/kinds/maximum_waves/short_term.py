"""The heights and crests of the waves of one sea state, and the height at which waves break."""

import functools
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, gammaincc

from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.constants import GRAVITY

Heights = Literal["forristall", "rayleigh", "battjes_groenendijk"]
Crests = Literal["short_crested", "long_crested"]

_STEEPEST, _HIGHEST_URSELL = 0.1, 1.0  # the range in which Forristall's crests are trusted
_SURF_SHAPE = 3.6  # Battjes and Groenendijk's Weibull shape above the transition height
_DEEP = 50.0  # a wave number x depth beyond which the seabed has no effect


@dataclass(frozen=True)
class WaveLaw:
    """A Weibull distribution: a share exp(-hazard) exceeds x, with hazard = (x / scale)^shape.

    With a ``surf_scale``, the hazard is (x / surf_scale)^3.6 wherever that is larger.
    """

    scale: Floats
    shape: Floats | float
    surf_scale: Floats | None = None

    def hazard(self, x: Floats) -> tuple[Floats, Floats | float]:
        """Compute the hazard at a height, and give the shape that holds there."""
        hazard = np.exp(self.shape * np.log(x / self.scale))
        if self.surf_scale is None:
            return hazard, self.shape
        surf = (x / self.surf_scale) ** _SURF_SHAPE
        return np.maximum(hazard, surf), np.where(surf > hazard, _SURF_SHAPE, self.shape)

    def level(self, hazard: Floats | float) -> Floats:
        """Find the height at which the hazard has this value."""
        level = self.scale * np.exp(np.log(hazard) / self.shape)
        if self.surf_scale is not None:
            level = np.minimum(level, self.surf_scale * hazard ** (1 / _SURF_SHAPE))
        return np.asarray(level)


def wave_heights(law: Heights, hs: Floats, depth: Floats, slope: float | None) -> WaveLaw:
    """Give the distribution of wave heights. Only Battjes and Groenendijk's uses the depth."""
    if law == "rayleigh":
        return WaveLaw(hs / math.sqrt(2), 2.0)
    if law == "forristall":
        return WaveLaw(hs * (8.42 ** (1 / 2.126) / 4), 2.126)
    rms = (0.6725 + 0.2025 * hs / depth) * hs
    transition = (0.35 + 5.8 * (slope or 0)) * depth
    # Beyond the table's upper end, no wave reaches the transition.
    lower = rms * np.exp(np.interp(np.log(transition / rms), *_composite_table()))
    return WaveLaw(lower, 2.0, transition * (lower / transition) ** (2 / _SURF_SHAPE))


@functools.cache
def _composite_table() -> tuple[Floats, Floats]:
    """Tabulate ln(Htr / Hrms) and ln(H1 / Hrms) of Battjes and Groenendijk's distribution."""
    hazards, order = np.geomspace(1e-12, 50, 8000), 1 + 2 / _SURF_SHAPE
    above = hazards ** (2 - order) * gammaincc(order, hazards) * math.gamma(order)
    log_rms = np.log(gammainc(2, hazards) + above) / 2  # with H1 = 1
    return np.log(hazards) / 2 - log_rms, -log_rms


def wave_crests(law: Crests, hs: Floats, t01: Floats, depth: Floats) -> tuple[WaveLaw, Array]:
    """Give Forristall's distribution of crests, and mark the sea states outside its range.

    Those sea states get the parameters at the edge of the range.
    """
    steepness = 2 * math.pi / GRAVITY * hs / t01**2
    ursell = hs / (relative_depth(t01, depth) ** 2 * depth)
    outside = (steepness > _STEEPEST) | (ursell > _HIGHEST_URSELL)
    steepness, ursell = np.minimum(steepness, _STEEPEST), np.minimum(ursell, _HIGHEST_URSELL)
    if law == "long_crested":
        alpha = 0.3536 + 0.2892 * steepness + 0.1060 * ursell
        beta = 2 - 2.1597 * steepness + 0.0968 * ursell**2
    else:
        alpha = 0.3536 + 0.2568 * steepness + 0.0800 * ursell
        beta = 2 - 1.7912 * steepness - 0.5302 * ursell + 0.2824 * ursell**2
    return WaveLaw(alpha * hs, beta), outside


def relative_depth(period: Floats, depth: ArrayLike) -> Floats:
    """Solve the linear dispersion relation for the wave number times the depth, to 1e-8."""
    deep = (2 * math.pi / period) ** 2 / GRAVITY * np.asarray(depth)
    bounded = np.minimum(deep, _DEEP)
    found = bounded / np.sqrt(np.tanh(bounded))
    for _ in range(2):
        tanh = np.tanh(found)
        found -= (found * tanh - bounded) / (tanh + found * (1 - tanh**2))
    return np.asarray(np.maximum(found, deep))


def breaking_height(period: Floats, depth: float) -> Floats:
    """Compute the lower of 0.78 depth and 0.142 L tanh(2 pi depth / L), for the wavelength L."""
    tanh = np.tanh(relative_depth(period, depth))
    length = GRAVITY * period**2 / (2 * math.pi) * tanh
    return np.asarray(np.minimum(0.78 * depth, 0.142 * length * tanh))


def iec_periods(hs: Floats) -> tuple[Floats, Floats]:
    """Compute IEC 61400-3's shortest and longest period of the design wave in a sea state."""
    root = np.sqrt(np.maximum(hs, 0) / GRAVITY)
    return 11.1 * root, 14.3 * root
