"""Confidence intervals of means over a record, from how much its years differ.

Waits on neighbouring days are strongly correlated, but different years are nearly independent. A
mean wait is therefore treated as a ratio: the sum of the waits over the number of starts, with
each year as one observation of both. Its interval is symmetric on a logarithmic scale, because a
few stormy years make the distribution of the mean skewed.
"""

from dataclasses import replace
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from scipy.special import expit, logit, stdtrit

from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Array, Arrays
from metocean_dist.core.settings import Number
from metocean_dist.framework.outputs import Output
from metocean_dist.kernels.compiler import Floats
from metocean_dist.methods.outputs import with_flags

Confidence = Annotated[
    Number,
    Field(
        gt=0,
        lt=1,
        description=(
            "The chance that the confidence interval of the mean holds the climate's true mean."
        ),
    ),
]

_FEWEST_YEARS = 1.8  # two years, allowing for gaps and leap days


def bound_outputs(name: str, mean: Output, confidence: float) -> dict[str, Output]:
    """Declare the lower and the upper bound of a mean."""
    return {
        f"{name}_{side}": replace(
            mean,
            long_name=f"{mean.long_name}: {side} bound of the confidence interval",
            attrs={"confidence": confidence},
        )
        for side in ("lower", "upper")
    }


def interval_outputs(name: str, mean: Output, confidence: float) -> dict[str, Output]:
    """Declare the bounds of a mean, and ``interval_status``, which says why they are missing."""
    return with_flags("interval", mean.dims, bound_outputs(name, mean, confidence))


def effective_years(counts: Array) -> Floats:
    """Count the years of a record so that a partly observed year counts as less than one.

    ``counts`` has the starts in each year, ``(..., year)``. The result is sum(n)^2 / sum(n^2).
    """
    squares = np.square(counts, dtype=float).sum(axis=-1)
    return np.asarray(np.square(counts.sum(axis=-1), dtype=float) / np.maximum(squares, 1))


def student_factor(years: ArrayLike, confidence: float) -> Floats:
    """Give Student's t for an interval from this many years, or NaN if there are too few."""
    freedom = np.where(np.greater_equal(years, _FEWEST_YEARS), np.subtract(years, 1), np.nan)
    return np.asarray(stdtrit(freedom, (1 + confidence) / 2))


def mean_interval(name: str, mean: Array, log_width: Array, status: Array) -> Arrays:
    """Give a mean's bounds, mean / exp(log_width) and mean * exp(log_width), and their status."""
    factor = np.exp(log_width)
    too_short = (status == Status.OK) & np.isnan(factor)
    return {
        f"{name}_lower": mean / factor,
        f"{name}_upper": mean * factor,
        "interval_status": np.where(too_short, Status.TOO_FEW_YEARS, status).astype(np.uint8),
    }


def share_interval(mean: Array, std: Array, years: Array, factor: Array) -> tuple[Floats, Floats]:
    """Give the bounds of the mean of yearly shares in percent, which are symmetric in the logit.

    ``factor`` is the `student_factor`. If every year has 0%, or 100%, both bounds are that value.
    """
    share = np.clip(mean / 100, 0, 1)
    slope = share * (1 - share)
    width = factor * std / 100 / np.sqrt(np.maximum(years, 1)) / np.where(slope > 0, slope, 1)
    lower, upper = (100 * expit(logit(share) + sign * width) for sign in (-1, 1))
    return np.minimum(lower, mean), np.maximum(upper, mean)  # against rounding
