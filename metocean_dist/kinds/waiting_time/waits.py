"""The keys and outputs of a waiting time, whether from a hindcast or from intervals."""

from typing import Literal

import numpy as np
import xarray as xr
from pydantic import Field

from metocean_dist.core.flags import WARNING_TYPE, Status, WarningFlag
from metocean_dist.core.layout import Arrays
from metocean_dist.core.settings import Settings, Whole
from metocean_dist.framework.outputs import Output
from metocean_dist.kernels.polynomial import fit_rising
from metocean_dist.methods.coordinates import count_coordinate
from metocean_dist.methods.durations import Durations, duration_coordinate
from metocean_dist.methods.percentiles import (
    DEFAULT_PERCENTILES,
    Percentiles,
    percentile_coordinate,
)

_POLYNOMIALS = {"wait_mean": "mean wait", "wait_std": "standard deviation of the wait"}


def keep_warnings_that_apply(out: Arrays) -> None:
    """Clear the warnings of cases without a waiting time, except many_gaps, a possible cause."""
    out["warnings"][out["status"] != Status.OK] &= WARNING_TYPE(WarningFlag.MANY_GAPS)


class WaitKeys(Settings):
    """The keys that ``waiting_time`` and ``waiting_time_from_intervals`` share."""

    durations: Durations
    method: Literal["record", "monte_carlo", "renewal"] = Field(
        "record",
        description=(
            "How waits are found. record measures the wait from every valid sample of the record. "
            "monte_carlo simulates ECN's model, in which workable and unworkable intervals of "
            "Weibull-distributed length alternate. renewal solves that model in closed form, and "
            "gives no percentiles."
        ),
    )
    percentiles: Percentiles = DEFAULT_PERCENTILES
    trials: Whole = Field(
        10_000,
        ge=2,
        le=10_000_000,
        description="The number of waits that the method monte_carlo simulates for each case.",
    )
    degree: Literal[2, 3] = Field(
        3,
        description=(
            "The degree of the polynomials that give the wait for any duration. With only three "
            "durations the polynomials are quadratic, and with fewer there are none."
        ),
    )


def _fitted_degree(keys: WaitKeys) -> int | None:
    return min(keys.degree, len(keys.durations) - 1) if len(keys.durations) > 2 else None


def wait_outputs(
    keys: WaitKeys, before: tuple[str, ...], after: tuple[str, ...]
) -> dict[str, Output]:
    """Declare the outputs, with these dimensions before and after ``duration``."""
    dims = (*before, "duration", *after)
    outputs = {name: Output(dims, "h", meaning) for name, meaning in _POLYNOMIALS.items()}
    if keys.method != "renewal":
        by_percentile = (*dims, "percentile")
        outputs["wait_percentile"] = Output(by_percentile, "h", "percentile of the wait")
    if keys.method == "record":
        meaning = "share of the starts that meet a gap or the record's end before a window"
        outputs["censored_fraction"] = Output(dims, "1", meaning)
    if keys.method == "monte_carlo":
        outputs["wait_mean_error"] = Output(dims, "h", "standard error of the mean wait")
    if not _fitted_degree(keys):
        return outputs
    for name, meaning in _POLYNOMIALS.items():
        outputs[f"{name}_polynomial"] = Output(
            (*before, *after, "power"), "h", f"{meaning}: coefficient of (duration / h)^power"
        )
        outputs[f"{name}_polynomial_error"] = Output(
            (*before, *after), "h", f"{meaning}: largest error of the polynomial"
        )
    return outputs


def wait_coordinates(keys: WaitKeys) -> dict[str, xr.Variable]:
    """Make the coordinates of the dimensions that `wait_outputs` adds."""
    coords = {"duration": duration_coordinate(keys.durations)}
    if keys.method != "renewal":
        coords["percentile"] = percentile_coordinate(keys.percentiles)
    if _fitted_degree(keys):
        coords["power"] = count_coordinate("power", keys.degree + 1, "power of the duration")
    return coords


def add_polynomials(keys: WaitKeys, out: Arrays, axis: int) -> None:
    """Fit the polynomials in ``out`` to its waits, whose durations lie along ``axis``."""
    if not (degree := _fitted_degree(keys)):
        return
    for name in _POLYNOMIALS:
        waits = np.moveaxis(out[name], axis, -1)
        rows = np.ascontiguousarray(waits).reshape(-1, len(keys.durations))
        coefficients, errors = fit_rising(np.array(keys.durations), rows, degree)
        coefficients = coefficients.reshape(*waits.shape[:-1], 4)
        out[f"{name}_polynomial"][...] = coefficients[..., : keys.degree + 1]
        out[f"{name}_polynomial_error"][...] = errors.reshape(waits.shape[:-1])
