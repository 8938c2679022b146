"""The kind ``persistence``: the share of the time that lies in weather windows."""

from functools import partial
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from metocean_dist.core.flags import Status, WarningFlag, flag
from metocean_dist.core.layout import Arrays, Layout
from metocean_dist.framework.kind import Bound, Inputs, Kind, Memory
from metocean_dist.framework.outputs import Block, Output, put
from metocean_dist.framework.tile import Tile
from metocean_dist.kernels.persistence import window_samples
from metocean_dist.kernels.runs import find_runs
from metocean_dist.methods.constants import COVERED
from metocean_dist.methods.durations import Durations, duration_coordinate
from metocean_dist.methods.limits import Limits, limit_coordinates, limited_variables
from metocean_dist.methods.percentiles import (
    DEFAULT_PERCENTILES,
    Percentiles,
    percentile_coordinate,
    percentile_ranks,
)
from metocean_dist.methods.periods import MakeCalendar, Periods, period_coordinate
from metocean_dist.methods.workability import (
    Case,
    Workability,
    warm_up_with_limits,
    workability_bytes,
)
from metocean_dist.methods.yearly_intervals import (
    Confidence,
    bound_outputs,
    share_interval,
    student_factor,
)

_DIMS = ("limit", "duration", "period")
_SHARE = "share of the time in windows"
_OUTPUTS = {
    "window_mean": Output(_DIMS, "%", f"{_SHARE}, mean over the years"),
    "window_std": Output(_DIMS, "%", f"{_SHARE}, standard deviation over the years"),
    "window_percentile": Output(
        (*_DIMS, "percentile"), "%", f"{_SHARE}, percentile over the years"
    ),
    "year_count": Output(("limit", "period"), "1", "number of years used", "int32"),
}
_DOUBTFUL_SHARE = 0.02  # of the time in windows, in runs that a gap may have cut too short


class Persistence(Kind):
    """Compute the share of the time that lies in weather windows, and how it varies by year.

    A weather window is a run of samples within the limits that lasts at least the duration. A gap
    in the record ends a run. Each year gives the share of the period's valid samples that lie in a
    window, provided that at least 90% of the period's samples are valid in that year. A winter
    (DJF) includes the December of the year before. The standard deviation divides by n - 1, so it
    needs two years, as does the confidence interval of the mean. Downtime is 100% minus the
    share.
    """

    kind: ClassVar[str] = "persistence"
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"limits": [{"hs": 1.5}], "durations": [12, 24]},
    )

    limits: Limits
    periods: Periods = ("months",)
    durations: Durations
    overlapping: bool = Field(
        True,
        description=(
            "If true, all of a run counts once the run is as long as the duration. If false, only "
            "the whole windows count that fit end to end from the run's start."
        ),
    )
    percentiles: Percentiles = DEFAULT_PERCENTILES
    confidence: Confidence = 0.9

    def bind(self, layout: Layout) -> Bound:
        # For each duration and year, three arrays hold the months and seven the periods.
        years = layout.time.end.year - layout.time.start.year + 3
        counts = len(self.durations) * years * (3 * 12 + 7 * len(self.periods))
        return Bound(
            keys=self,
            inputs=Inputs(limited_variables(self.limits)),
            coords={
                **limit_coordinates(self.limits, layout),
                "period": period_coordinate(self.periods),
                "duration": duration_coordinate(self.durations),
                "percentile": percentile_coordinate(self.percentiles),
            },
            outputs=_OUTPUTS
            | bound_outputs("window_mean", _OUTPUTS["window_mean"], self.confidence),
            flag_dims=_DIMS,
            split_dims=("limit",),
            steps=(MakeCalendar(self.periods),),
            compute=partial(_compute, self),
            memory=Memory(per_task=workability_bytes(self.limits, layout) + 8 * counts),
            warm_up=partial(warm_up_with_limits, self),
        )


def _compute(keys: Persistence, tile: Tile, block: Block) -> Arrays:
    workability = Workability(tile, tile.prepared(MakeCalendar(keys.periods)))
    out = block.allocate(tile.size)
    for case in workability.cases(keys.limits[block.slices["limit"]]):
        put(out, case.index, _summarise(keys, workability, case))
    factors = student_factor(np.arange(out["year_count"].max() + 1), keys.confidence)
    for site, years in enumerate(out["year_count"][:, :, None]):
        mean, std = out["window_mean"][site], out["window_std"][site]
        bounds = share_interval(mean, std, years, factors[years])
        out["window_mean_lower"][site], out["window_mean_upper"][site] = bounds
    return out


def _summarise(keys: Persistence, workability: Workability, case: Case) -> Arrays:
    """Summarise the years of one site under one set of limits, as arrays ``(duration, period)``."""
    calendar, time, coverage = workability.calendar, workability.tile.time, case.coverage
    valid = calendar.by_year(coverage.monthly)
    possible = calendar.by_year(np.diff(calendar.edges))
    used = (100 * valid >= 100 * COVERED * possible) & (valid > 0)
    years = used.sum(axis=-1)
    status = np.where(years > 1, Status.OK, Status.TOO_FEW_YEARS)
    status[coverage.by_period == 0] = Status.NO_DATA
    if not years.any():
        return {"status": status}

    runs, needs = find_runs(case.workable), time.samples(keys.durations)
    monthly = window_samples(
        runs, coverage.bits, time.size, needs, keys.overlapping, calendar.edges
    )
    inside, doubtful = (calendar.by_year(counts) * used for counts in monthly)
    shares = 100 * inside / np.maximum(valid, 1)
    mean = shares.sum(axis=-1) / np.where(years > 0, years, np.nan)
    squares = ((shares - mean[..., None]) ** 2 * used).sum(axis=-1)
    ordered = np.sort(np.where(used, shares, np.nan), axis=-1)
    ranks = percentile_ranks(keys.percentiles, years)
    gappy = doubtful.sum(axis=-1) > _DOUBTFUL_SHARE * inside.sum(axis=-1)
    return {
        "window_mean": mean,
        "window_std": np.sqrt(squares / np.where(years > 1, years - 1, np.nan)),
        "window_percentile": np.take_along_axis(ordered, ranks[None], axis=-1),
        "year_count": years,
        "status": status,
        "warnings": flag(gappy, WarningFlag.MANY_GAPS),
    }
