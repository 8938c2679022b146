"""The analysis ``persistence``."""

from typing import Any, ClassVar

import numpy as np
import xarray as xr
from pydantic import Field

from metocean_dist.analyses.base import Block, Memory, Output
from metocean_dist.analyses.operability.base import Durations, Operability, duration_coordinate
from metocean_dist.analyses.operability.workability import Case, Workability
from metocean_dist.analyses.shared.constants import COVERED
from metocean_dist.analyses.shared.outputs import put
from metocean_dist.analyses.shared.percentiles import (
    DEFAULT_PERCENTILES,
    Percentiles,
    percentile_coordinate,
    percentile_ranks,
)
from metocean_dist.analyses.shared.periods import Periods
from metocean_dist.core.flags import Status, WarningFlag, flag
from metocean_dist.core.layout import Arrays, Layout
from metocean_dist.kernels.persistence import window_samples
from metocean_dist.kernels.runs import find_runs

_DOUBTFUL_SHARE = 0.02


class Persistence(Operability):
    """The share of the time that lies in weather windows, summarised over the years.

    Each year gives the share of the period's valid samples that lie in a window, if at least 90%
    of its samples are valid. DJF takes the December before. A gap ends a run. The standard
    deviation has n - 1, so it needs two years. Downtime is 100% minus the share.
    """

    kind: ClassVar[str] = "persistence"
    flag_dims: ClassVar[tuple[str, ...]] = ("limit", "duration", "period")
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"limits": [{"hs": 1.5}], "durations": [12, 24]},
    )

    periods: Periods = ("months",)
    durations: Durations
    overlapping: bool = Field(
        True,
        description=(
            "Count all of each run that is long enough, or (false) only the whole windows laid "
            "from its start."
        ),
    )
    percentiles: Percentiles = DEFAULT_PERCENTILES

    def outputs(self) -> dict[str, Output]:
        dims = self.flag_dims
        share = "share of the time in windows"
        return {
            "window_mean": Output(dims, "%", f"{share}, mean over the years"),
            "window_std": Output(dims, "%", f"{share}, standard deviation over the years"),
            "window_percentile": Output(
                (*dims, "percentile"), "%", f"{share}, percentile over the years"
            ),
            "year_count": Output(("limit", "period"), "1", "number of years used", "int32"),
        }

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        return super().coordinates(layout) | {
            "duration": duration_coordinate(self.durations),
            "percentile": percentile_coordinate(self.percentiles),
        }

    def memory(self, layout: Layout) -> Memory:
        # For each duration and year, three arrays hold the months and seven the periods.
        years = layout.time.end.year - layout.time.start.year + 3
        counts = len(self.durations) * years * (3 * 12 + 7 * len(self.periods))
        return Memory(per_task=super().memory(layout).per_task + 8 * counts)

    def compute(self, prepared: Workability, block: Block) -> Arrays:
        out = block.allocate(prepared.tile.size)
        for case in prepared.cases(self.limits[block.slices["limit"]]):
            put(out, case.index, self._summarise(prepared, case))
        return out

    def _summarise(self, prepared: Workability, case: Case) -> Arrays:
        calendar, time, coverage = prepared.calendar, prepared.tile.time, case.coverage
        valid = calendar.by_year(coverage.monthly)
        possible = calendar.by_year(np.diff(calendar.edges))
        used = (100 * valid >= 100 * COVERED * possible) & (valid > 0)
        years = used.sum(axis=-1)
        status = np.where(years > 1, Status.OK, Status.TOO_FEW_YEARS)
        status[coverage.by_period == 0] = Status.NO_DATA
        if not years.any():
            return {"status": status}

        runs, needs = find_runs(case.workable), time.samples(self.durations)
        monthly = window_samples(
            runs, coverage.bits, time.size, needs, self.overlapping, calendar.edges
        )
        inside, doubtful = (calendar.by_year(counts) * used for counts in monthly)
        shares = 100 * inside / np.maximum(valid, 1)
        mean = shares.sum(axis=-1) / np.where(years > 0, years, np.nan)
        squares = ((shares - mean[..., None]) ** 2 * used).sum(axis=-1)
        ordered = np.sort(np.where(used, shares, np.nan), axis=-1)
        ranks = percentile_ranks(self.percentiles, years)
        gappy = doubtful.sum(axis=-1) > _DOUBTFUL_SHARE * inside.sum(axis=-1)
        return {
            "window_mean": mean,
            "window_std": np.sqrt(squares / np.where(years > 1, years - 1, np.nan)),
            "window_percentile": np.take_along_axis(ordered, ranks[None], axis=-1),
            "year_count": years,
            "status": status,
            "warnings": flag(gappy, WarningFlag.MANY_GAPS),
        }
