"""Periods of the year, and where they lie in a record."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field

from metocean_dist.core.errors import suggest
from metocean_dist.core.layout import Array, Layout, TimeAxis
from metocean_dist.core.settings import distinct
from metocean_dist.framework.tile import PreparationStep, Tile
from metocean_dist.kernels.compiler import Floats, Ints
from metocean_dist.methods.coordinates import label_coordinate
from metocean_dist.methods.keys import bounded_list

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_SEASONS = {"DJF": range(-1, 2), "MAM": range(2, 5), "JJA": range(5, 8), "SON": range(8, 11)}
# Months count from the January of the year to which the period belongs.
_PERIODS = {"year": range(12)} | _SEASONS | {m: range(i, i + 1) for i, m in enumerate(MONTHS)}
_MASKS = {name: np.isin(range(12), np.mod(months, 12)) for name, months in _PERIODS.items()}
_EXPANSIONS = {name: (name,) for name in _PERIODS} | {"seasons": (*_SEASONS,), "months": MONTHS}
_FEWEST_DAYS, _HALF = 14, 0.49  # with room for a short February
MONTH_DAYS = np.array([31, 28.2425, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def _expand(value: Any) -> tuple[str, ...]:
    by_spelling = {name.lower(): labels for name, labels in _EXPANSIONS.items()}
    labels: list[str] = []
    for name in map(str, bounded_list(value)):
        if name.lower() not in by_spelling:
            raise ValueError(f"'{name}' is not a period. {suggest(name, _EXPANSIONS)}")
        labels += by_spelling[name.lower()]
    return distinct(tuple(labels))


Periods = Annotated[
    tuple[str, ...],
    Field(
        min_length=1,
        description=(
            "The parts of the year for which results are given: any of year, DJF, MAM, JJA, SON "
            "and Jan to Dec. seasons stands for all four seasons, and months for all twelve months."
        ),
    ),
    BeforeValidator(_expand, json_schema_input_type=str | Sequence[str]),
]


def months_of(period: str) -> list[int]:
    """List a period's calendar months in their order, with January as 0."""
    return [month % 12 for month in _PERIODS[period]]


def month_mask(periods: Sequence[str]) -> NDArray[np.bool_]:
    """Tell which calendar months belong to each period, as an array ``(period, 12)``."""
    return np.array([_MASKS[period] for period in periods])


def month_coordinate() -> xr.Variable:
    """Make the coordinate of the ``month`` dimension."""
    return label_coordinate("month", MONTHS, "calendar month")


def period_coordinate(periods: Sequence[str]) -> xr.Variable:
    """Make the coordinate of the ``period`` dimension."""
    return label_coordinate("period", periods, "period of the year")


def unevenly_covered(days: Array, months: Array, lengths: Array | None) -> NDArray[np.bool_]:
    """Tell whether the valid ``days`` ``(..., 12)`` cover the ``months`` ``(..., 12)`` unevenly.

    Coverage is uneven if a month has under two weeks of data. If the months' ``lengths`` are given,
    it is also uneven if one month is covered under half as often as another.
    """
    thin = days < _FEWEST_DAYS
    if lengths is not None:
        years = np.where(months, days / lengths, 0)
        thin = thin | (years < _HALF * years.max(axis=-1, keepdims=True))
    return np.asarray((thin & months).any(axis=-1))


class Calendar:
    """The months of a record, and the spans of them that make up each period.

    A span is one period in one year. The months cover whole calendar years and one year more on
    either side, so that every span that touches the record is whole.

    Attributes:
        edges: the first sample of each month, and the end; outside the record for the outer ones.
        months: ``(period, 12)``, whether a calendar month belongs to a period.
        spans: ``(period, year, 2)``, the positions in ``edges`` of each span's two ends.
    """

    def __init__(self, time: TimeAxis, periods: Sequence[str]) -> None:
        years = time.end.year - time.start.year + 3
        first = np.datetime64(f"{time.start.year - 1:04}-01") + np.arange(12 * years + 1)
        since_start = first.astype("datetime64[s]") - np.datetime64(time.start, "s")
        seconds = time.step // pd.Timedelta(seconds=1)
        self.edges: Ints = -(-since_start.astype(np.int64) // seconds)
        self.months = month_mask(periods)
        bounds = np.array([(_PERIODS[p].start, _PERIODS[p].stop) for p in periods])
        self.spans: Ints = bounds[:, None, :] + 12 * np.arange(1, years)[None, :, None]
        self._step_days = time.step_hours / 24

    def stretches(self, samples: int) -> tuple[Ints, Ints, Ints]:
        """Describe the periods as the fewest unbroken stretches of a record of this length.

        Returns their sorted ends, the stretches as pairs of positions in those, and where each
        period's stretches begin in that list.
        """
        periods = []
        for spans in np.clip(self.edges[self.spans], 0, samples):
            # An end that occurs twice joins two spans, or belongs to an empty one.
            ends, counts = np.unique(spans, return_counts=True)
            periods.append(ends[counts % 2 == 1])
        ends, positions = np.unique(np.concatenate(periods), return_inverse=True)
        return ends, positions.reshape(-1, 2), np.cumsum([0, *map(len, periods)]) // 2

    def year_cuts(self) -> tuple[Ints, Ints]:
        """Give the ways to cut each period into years: their ``spans``, and the period of each.

        The whole year is cut both in January and in July, since a cut through the stormy season
        would hide how much the winters differ. Every other period has just its own spans.
        """
        whole = np.flatnonzero(self.months.all(axis=1))
        spans = np.concatenate([self.spans, self.spans[whole] - 6])
        return spans, np.concatenate([np.arange(len(self.spans)), whole])

    def counts(self, valid: NDArray[np.bool_]) -> Ints:
        """Count the valid samples in each month of the record."""
        edges = np.clip(self.edges, 0, len(valid))
        return np.asarray(np.diff(edges - np.searchsorted(np.flatnonzero(~valid), edges)))

    def by_year(self, monthly: Ints, spans: Ints | None = None) -> Ints:
        """Add counts ``(..., month)`` up to ``(..., period, year)``, or over other spans."""
        spans = self.spans if spans is None else spans
        running = np.zeros((*monthly.shape[:-1], monthly.shape[-1] + 1), np.int64)
        np.cumsum(monthly, axis=-1, out=running[..., 1:])
        return running[..., spans[..., 1]] - running[..., spans[..., 0]]

    def by_period(self, monthly: Ints) -> Ints:
        """Add counts ``(month,)`` up to ``(period,)``."""
        return np.asarray(self.months @ monthly.reshape(-1, 12).sum(axis=0))

    def years(self, monthly: Ints) -> Floats:
        """Convert the valid samples ``(month,)`` into the years of data that each period has."""
        return np.asarray(self.by_period(monthly) * self._step_days / (self.months @ MONTH_DAYS))

    def uneven(self, monthly: Ints) -> NDArray[np.bool_]:
        """Tell for each period whether the valid samples ``(month,)`` cover its months unevenly."""
        days = monthly.reshape(-1, 12).sum(axis=0) * self._step_days
        return unevenly_covered(days, self.months, MONTH_DAYS)


@dataclass(frozen=True)
class MakeCalendar(PreparationStep[Calendar]):
    """The step that finds where the months and these periods lie in the record."""

    periods: tuple[str, ...]

    def run(self, tile: Tile) -> Calendar:
        return Calendar(tile.time, self.periods)

    def site_bytes(self, layout: Layout) -> int:
        return 0
