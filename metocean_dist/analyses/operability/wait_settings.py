"""The parameters and outputs of a waiting time, whether from a hindcast or from intervals."""

from typing import Literal

import numpy as np
import xarray as xr
from pydantic import Field

from metocean_dist.analyses.base import Output
from metocean_dist.analyses.operability.base import Durations, duration_coordinate
from metocean_dist.analyses.shared.coordinates import count_coordinate
from metocean_dist.analyses.shared.percentiles import (
    DEFAULT_PERCENTILES,
    Percentiles,
    percentile_coordinate,
)
from metocean_dist.core.flags import Status, WarningFlag
from metocean_dist.core.layout import Arrays
from metocean_dist.core.settings import Settings, Whole
from metocean_dist.kernels.polynomial import fit_rising

_POLYNOMIALS = {"wait_mean": "mean wait", "wait_std": "standard deviation of the wait"}


def keep_warnings_that_apply(out: Arrays) -> None:
    """Where there is no wait, keep only the warning that may be the reason: too many gaps."""
    out["warnings"][out["status"] != Status.OK] &= np.uint32(WarningFlag.MANY_GAPS)


class WaitSettings(Settings):
    """The keys that `WaitingTime` and ``waiting_time_from_intervals`` share."""

    durations: Durations
    method: Literal["record", "monte_carlo", "renewal"] = Field(
        "record",
        description=(
            "record: every valid sample is a start. monte_carlo: ECN's alternating Weibull "
            "intervals, simulated. renewal: that model in closed form, without percentiles."
        ),
    )
    percentiles: Percentiles = DEFAULT_PERCENTILES
    trials: Whole = Field(10_000, ge=2, le=10_000_000, description="Trials of monte_carlo.")
    degree: Literal[2, 3] = Field(
        3,
        description=(
            "Degree of the polynomials. Three durations give a quadratic, and fewer give none."
        ),
    )

    @property
    def _fitted_degree(self) -> int | None:
        return min(self.degree, len(self.durations) - 1) if len(self.durations) > 2 else None

    def wait_outputs(self, before: tuple[str, ...], after: tuple[str, ...]) -> dict[str, Output]:
        """The outputs, with these dimensions before and after ``duration``."""
        dims = (*before, "duration", *after)
        outputs = {name: Output(dims, "h", meaning) for name, meaning in _POLYNOMIALS.items()}
        if self.method != "renewal":
            by_percentile = (*dims, "percentile")
            outputs["wait_percentile"] = Output(by_percentile, "h", "percentile of the wait")
        if self.method == "record":
            meaning = "share of the starts that meet a gap or the record's end before a window"
            outputs["censored_fraction"] = Output(dims, "1", meaning)
        if self.method == "monte_carlo":
            outputs["wait_mean_error"] = Output(dims, "h", "standard error of the mean wait")
        for name, meaning in _POLYNOMIALS.items() if self._fitted_degree else ():
            outputs[f"{name}_polynomial"] = Output(
                (*before, *after, "power"), "h", f"{meaning}: coefficient of (duration / h)^power"
            )
            outputs[f"{name}_polynomial_error"] = Output(
                (*before, *after), "h", f"{meaning}: largest error of the polynomial"
            )
        return outputs

    def wait_coordinates(self) -> dict[str, xr.Variable]:
        """The coordinates of the dimensions that `wait_outputs` adds."""
        coords = {"duration": duration_coordinate(self.durations)}
        if self.method != "renewal":
            coords["percentile"] = percentile_coordinate(self.percentiles)
        if self._fitted_degree:
            coords["power"] = count_coordinate("power", self.degree + 1, "power of the duration")
        return coords

    def add_polynomials(self, out: Arrays, axis: int) -> None:
        """Fit the polynomials in ``out`` to its waits, whose durations lie along ``axis``."""
        if not self._fitted_degree:
            return
        for name in _POLYNOMIALS:
            waits = np.moveaxis(out[name], axis, -1)
            rows = np.ascontiguousarray(waits).reshape(-1, len(self.durations))
            coefficients, errors = fit_rising(np.array(self.durations), rows, self._fitted_degree)
            coefficients = coefficients.reshape(*waits.shape[:-1], 4)
            out[f"{name}_polynomial"][...] = coefficients[..., : self.degree + 1]
            out[f"{name}_polynomial_error"][...] = errors.reshape(waits.shape[:-1])
