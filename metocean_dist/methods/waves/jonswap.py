"""The JONSWAP spectrum, and the ratios of its periods."""

import functools
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from metocean_dist.kernels.compiler import Floats

PeriodType = Literal["tp", "t01", "t02", "te"]

LOWEST_GAMMA, HIGHEST_GAMMA = 1.0, 10.0

_STEEP, _GENTLE = 3.6, 5.0  # Tp / sqrt(Hs), outside which the peak enhancement is constant


def peak_enhancement(hs: ArrayLike, tp: ArrayLike) -> Floats:
    """Compute JONSWAP's peak enhancement gamma from Hs in m and Tp in s.

    Gamma is 5 up to Tp / sqrt(Hs) = 3.6, exp(5.75 - 1.15 Tp / sqrt(Hs)) up to 5, and 1 above.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.divide(tp, np.sqrt(hs), dtype=np.float64)
    return np.asarray(np.clip(np.exp(5.75 - 1.15 * ratio), 1.0, 5.0))


def shape(relative: ArrayLike, gamma: ArrayLike) -> Floats:
    """Compute the spectral density, up to a factor, at positive multiples of the peak frequency."""
    relative = np.asarray(relative, np.float64)
    width = np.where(relative <= 1, 0.07, 0.09)
    peak = np.exp(-0.5 * ((relative - 1) / width) ** 2)
    return np.asarray(relative**-5 * np.exp(-1.25 * relative**-4) * np.power(gamma, peak))


@functools.cache
def _ratio_table() -> tuple[Floats, dict[str, Floats]]:
    gammas = np.geomspace(LOWEST_GAMMA, HIGHEST_GAMMA, 100)
    relative = np.geomspace(0.3, 1000, 2000)
    weights = shape(relative, gammas[:, None]) * relative  # the steps are equal in the logarithm
    below, m0, m1, m2 = ((weights * relative**power).sum(axis=1) for power in (-1, 0, 1, 2))
    return gammas, {"tp": m0 / m0, "t01": m0 / m1, "t02": np.sqrt(m0 / m2), "te": below / m0}


def period_ratio(period_type: PeriodType, gamma: ArrayLike) -> Floats:
    """Give the ratio of a type of period to the peak period, for a JONSWAP spectrum."""
    gammas, ratios = _ratio_table()
    return np.asarray(np.interp(np.asarray(gamma, np.float64), gammas, ratios[period_type]))


def peak_period(hs: ArrayLike, period: ArrayLike, period_type: PeriodType) -> Floats:
    """Derive Tp from another type of period, for JONSWAP with the usual `peak_enhancement`."""
    peaks = np.linspace(_STEEP, _GENTLE, 100)
    ratios = period_ratio(period_type, peak_enhancement(1.0, peaks))
    with np.errstate(divide="ignore", invalid="ignore"):
        own = np.divide(period, np.sqrt(hs), dtype=np.float64)
    return np.asarray(np.divide(period, np.interp(own, peaks * ratios, ratios)))
