"""The kind ``monthly_extremes``: return levels and design sets by month or season."""

from typing import Any, ClassVar

import numpy as np

from metocean_dist.core.layout import Layout
from metocean_dist.framework.kind import Bound, Correction, Inputs, Kind
from metocean_dist.framework.tile import Tile
from metocean_dist.methods.extremes.events import FindPeaks, PeakRecord, SiteSeries
from metocean_dist.methods.extremes.subsets import (
    SHARED_SHAPE,
    FindSubsetPeaks,
    SubsetKeys,
    Subsets,
    bind_subsets,
)
from metocean_dist.methods.periods import Calendar, Periods, months_of, period_coordinate


class MonthlyExtremes(SubsetKeys, Kind):
    """Estimate return levels by month or season, and sets that together have the return period.

    A period's T-year level is exceeded once in T of these periods. Its events come from the series
    with the samples of other periods taken as calm. Sets are given, and fits are borrowed, only if
    the periods cover every month once. By default those periods share what they say about the shape
    of the tail. With another `fit` than bayes, or with a `distribution` alone, each is fitted
    separately as DHI does, and the sets get the warning unsafe_set.
    """

    kind: ClassVar[str] = "monthly_extremes"
    revision: ClassVar[int] = 2
    corrections: ClassVar[tuple[Correction, ...]] = (SHARED_SHAPE,)
    shape_weight: ClassVar[float] = 0.5  # few storms give an event in two periods
    usual_subset_rate: ClassVar[float] = 2.0  # five would be nearly all of a month's storms
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"variable": "hs", "periods": "seasons", "events_per_year": 4, "interval": "percentile"},
    )

    periods: Periods = ("months",)

    def bind(self, layout: Layout) -> Bound:
        search, count = FindPeaks.of(self, self.subset_events_per_year), len(self.periods)
        step = FindSubsetPeaks(search, _period_peaks, (self.periods,), count)
        periods = Subsets(period_coordinate(self.periods), _calendar_order(self.periods), step)
        masks = count * layout.time.size
        return bind_subsets(self, layout, periods, Inputs((self.variable,)), task_bytes=masks)


def _calendar_order(periods: tuple[str, ...]) -> list[int] | None:
    """Sort the periods' positions round the year. Give None unless they cover each month once."""
    months = [months_of(period) for period in periods]
    if sorted(month for each in months for month in each) != list(range(12)):
        return None
    return sorted(range(len(months)), key=months.__getitem__)


def _period_peaks(
    search: FindPeaks, periods: tuple[str, ...], tile: Tile
) -> list[list[PeakRecord]]:
    """Find the peaks of each period at each site."""
    settings, calendar, records = search.settings, Calendar(tile.time, ["year", *periods]), []
    lengths = np.diff(calendar.edges.clip(0, tile.time.size))
    # Periods that do not overlap are searched together.
    months, places = calendar.months[1:], list(range(len(periods)))
    groups = [places] if months.sum(axis=0).max() == 1 else [[place] for place in places]
    searches = []
    for group in groups:
        by_month = np.where(months[group].any(axis=0), months[group].argmax(axis=0), -1)
        labels = np.repeat(np.resize(by_month.astype(np.int8), len(lengths)), lengths)
        searches.append((labels, [place + 1 for place in group]))
    for values in tile.series[settings.variable]:
        series = SiteSeries(values, settings, tile.time, calendar)
        records.append([each for one in searches for each in series.find_subset_peaks(*one)])
    return records
