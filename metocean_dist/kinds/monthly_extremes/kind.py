"""The analysis ``monthly_extremes``."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from metocean_dist.core.layout import Layout
from metocean_dist.framework.kind import Memory
from metocean_dist.framework.tile import Tile
from metocean_dist.methods.extremes.events import Pool, Record
from metocean_dist.methods.extremes.subsets import SubsetExtremes
from metocean_dist.methods.periods import Calendar, Periods, months_of, period_coordinate


class MonthlyExtremes(SubsetExtremes):
    """Return levels by month or season, and sets of them that together have the return period.

    A period's T-year level is exceeded once in T of these periods. Its events come from the series
    with the samples of other periods taken as calm. Sets are given, and fits are borrowed, only if
    the periods cover every month once.
    """

    kind: ClassVar[str] = "monthly_extremes"
    dim: ClassVar[str] = "period"
    flag_dims: ClassVar[tuple[str, ...]] = ("period", "return_period")
    usual_subset_rate: ClassVar[float] = 2.0  # five would be nearly all of a month's storms
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"variable": "hs", "periods": "seasons", "events_per_year": 4, "interval": "percentile"},
    )

    periods: Periods = ("months",)

    @property
    def subset_count(self) -> int:
        return len(self.periods)

    @property
    def ring(self) -> Sequence[int] | None:
        months = [months_of(period) for period in self.periods]
        if sorted(month for each in months for month in each) != list(range(12)):
            return None
        return sorted(range(len(months)), key=months.__getitem__)

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        return super().coordinates(layout) | {"period": period_coordinate(self.periods)}

    def search(self, tile: Tile) -> list[list[Pool]]:
        calendar, pools = Calendar(tile.time, ["year", *self.periods]), []
        lengths = np.diff(calendar.edges.clip(0, tile.time.size))
        insides = [np.repeat(np.resize(own, len(lengths)), lengths) for own in calendar.months[1:]]
        for values in tile.series[self.variable]:
            record = Record(values, self, tile.time, calendar)
            pools.append([record.pool(self.events_per_year)])
            for period, inside in enumerate(insides, 1):
                pools[-1].append(record.pool(self.subset_events_per_year, inside, period))
        return pools

    def memory(self, layout: Layout) -> Memory:
        own = super().memory(layout)
        return replace(own, per_task=own.per_task + len(self.periods) * layout.time.size)
