"""Weibull distributions of groups of samples: the WAsP fit, and the status of any fit."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import gamma, gammaln

from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Floats

FEWEST_FITTED = 10


@dataclass(frozen=True)
class Weibull:
    """Fits ``(group,)``, with the reason for any NaN."""

    shape: Floats
    scale: Floats
    status: NDArray[np.uint8]


def checked(shape: Floats, scale: Floats, count: Floats, signed: Array | bool = False) -> Weibull:
    """Fits with their status. A shape of zero says that the values were too much alike."""
    status = np.full(len(count), Status.OK, np.uint8)
    status[np.isnan(shape)] = Status.NOT_CONVERGED
    status[shape == 0] = Status.TOO_FEW_EVENTS
    status[signed] = Status.OUT_OF_RANGE
    status[count < FEWEST_FITTED] = Status.TOO_FEW_EVENTS
    status[count == 0] = Status.NO_DATA
    kept = np.where(status == Status.OK, 1, math.nan)
    return Weibull(shape * kept, scale * kept, status)


def wasp_fit(mean: Array, cube: Array, above: Array, count: Array) -> Weibull:
    """The Weibull with this mean cube, and this share ``above`` this mean."""
    with np.errstate(all="ignore"):
        wanted, excess = np.log(-np.log(above)), np.log(mean) - np.log(cube) / 3

        def miss(shape: Array) -> Array:  # it falls as the shape grows
            return np.asarray(shape * (excess + gammaln(1 + 3 / shape) / 3) - wanted)

        low, high = np.full(len(mean), 0.1), np.full(len(mean), 100.0)
        bracketed = (miss(low) > 0) & (miss(high) < 0)
        for _ in range(45):
            shape = np.sqrt(low * high)
            higher = miss(shape) > 0
            low, high = np.where(higher, shape, low), np.where(higher, high, shape)
        scale = np.cbrt(cube / gamma(1 + 3 / shape))
    alike = ~(excess < -1e-9)
    return checked(np.where(alike, 0, np.where(bracketed, shape, np.nan)), scale, count)
