"""The workable (low) and unworkable (high) intervals of one limit, and their Weibull fits.

Each of the two states has two Weibull distributions of the intervals' lengths: one that weights the
intervals by number, and one that weights them by duration.
"""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from metocean_dist.core.flags import Status, WarningFlag, Warnings, flag
from metocean_dist.kernels import intervals as kernels
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.runs import covered, find_runs
from metocean_dist.methods.constants import FEW_EVENTS
from metocean_dist.methods.workability import Case, Workability

STATES = ("low", "high")
WEIGHTINGS = ("number", "duration")

Fit = Annotated[
    Literal["ml", "least_squares"],
    Field(
        description=(
            "The method of fitting Weibull distributions to the lengths of the workable and "
            "unworkable intervals: ml (maximum likelihood), or least_squares on the tabulated "
            "distribution function, as ECN did."
        )
    ),
]

_SHARE_AT_GAPS = 0.02


@dataclass(frozen=True)
class Intervals:
    """The statistics of the intervals in each period. The states are low and then high.

    Attributes:
        p_low: The fraction of the valid time that is workable, ``(period,)``.
        count: The number of intervals, ``(period, state)``.
        mean: The mean length of the intervals in hours, ``(period, state)``.
        longest: The length of the longest interval in hours, ``(period, state)``.
        shape: The Weibull shape, ``(period, state, weighting)``.
        scale: The Weibull scale in hours, ``(period, state, weighting)``.
    """

    p_low: Floats
    count: Floats
    mean: Floats
    longest: Floats
    shape: Floats
    scale: Floats
    status: NDArray[np.uint8]
    warnings: Warnings


def describe_intervals(workability: Workability, case: Case, fit: Fit) -> Intervals:
    """Find, count and fit the intervals that start in each period."""
    calendar, time, valid = workability.calendar, workability.tile.time, case.coverage.bits
    low, high = find_runs(case.workable), find_runs(valid & ~case.workable)
    by_state = []
    for runs in (low, high):
        codes = np.sort(kernels.encode_intervals(runs, valid, time.size, calendar.edges))
        by_state.append(kernels.fit_intervals(codes, calendar.months, fit == "least_squares"))
    summary, parameters, fitted = (np.stack(pair, axis=1) for pair in zip(*by_state, strict=True))

    samples = case.coverage.by_period
    workable = calendar.by_period(covered(low, calendar.edges))
    status = fitted.max(axis=1)
    status[(fitted == Status.TOO_FEW_EVENTS).any(axis=1)] = Status.TOO_FEW_EVENTS
    status[workable == 0] = Status.NO_WINDOW
    status[samples == 0] = Status.NO_DATA

    few = (summary[..., kernels.ENDED] < FEW_EVENTS) & (fitted == Status.OK)
    length = summary[..., kernels.COUNT] * summary[..., kernels.MEAN]
    gappy = summary[..., kernels.AT_GAPS] > _SHARE_AT_GAPS * length
    # Where gaps are very many, most intervals have no known start and are not in the summary.
    (broken,) = workability.share_before_gaps(case.coverage, np.array([1])) > _SHARE_AT_GAPS
    warnings = (
        case.coverage.warnings
        | flag(few.any(axis=1), WarningFlag.FEW_EVENTS)
        | flag(gappy.any(axis=1) | broken, WarningFlag.MANY_GAPS)
    )
    return Intervals(
        p_low=workable / np.where(samples > 0, samples, np.nan),
        count=summary[..., kernels.COUNT],
        mean=summary[..., kernels.MEAN] * time.step_hours,
        longest=summary[..., kernels.LONGEST] * time.step_hours,
        shape=np.ascontiguousarray(parameters[..., 0]),
        scale=parameters[..., 1] * time.step_hours,
        status=status,
        warnings=warnings * (samples > 0),
    )
