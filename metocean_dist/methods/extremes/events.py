"""The extreme events of one site: in its whole record, or in a subset such as a sector or a month.

All values here are sign-adjusted, so that the extremes are the largest values.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from metocean_dist.core.flags import WarningFlag
from metocean_dist.core.layout import Array, Layout, TimeAxis
from metocean_dist.core.variable_names import is_never_negative
from metocean_dist.framework.tile import PreparationStep, Tile
from metocean_dist.kernels.compiler import Floats, Ints
from metocean_dist.kernels.constants import TOLERANCE
from metocean_dist.kernels.extremes.peaks import (
    Labels,
    calm_long_gaps,
    calm_outside,
    local_maxima,
    run_merges,
    storm_peaks,
    subset_floors,
    subset_maxima,
    subset_storm_peaks,
)
from metocean_dist.methods.constants import YEAR_HOURS
from metocean_dist.methods.extremes.settings import EventSettings
from metocean_dist.methods.periods import Calendar

_SHORT_GAPS = 0.05  # of the valid samples; the rate of events is too high by up to as much
_STRIDE = 13  # of the samples from which a search level is guessed; it shares no factor with a day
_HOURS_A_STORM = 48


@dataclass(frozen=True)
class RankedPeaks:
    """Independent peaks from the largest down, from which any higher threshold takes its events.

    Attributes:
        samples: The position of each peak in the series. Of equal peaks, the earlier comes first.
        values: The value of each peak.
        merges: The threshold below which a peak joins the run of a larger one, and is no event.
            It is minus infinity unless the peaks were declustered by runs.
    """

    samples: Ints
    values: Floats
    merges: Floats

    @classmethod
    def of(cls, series: Array, samples: Ints) -> "RankedPeaks":
        """Rank these samples, given in the order of time, as peaks that never merge."""
        samples = samples[_largest_first(series, samples)]
        return cls(samples, series[samples].astype(np.float64), np.full(len(samples), -np.inf))

    def above(self, threshold: float) -> tuple[Ints, Floats]:
        """Give the samples and values of the events. A peak at the threshold is not above it."""
        cut = threshold + TOLERANCE * abs(threshold) if math.isfinite(threshold) else threshold
        taken = (self.values > cut) & (self.merges <= cut)
        return self.samples[taken], self.values[taken]

    def threshold_for(self, count: int) -> tuple[float, int]:
        """Find the highest threshold with at least ``count`` events, and its number of events.

        If no threshold has so many, take the one with the most. The threshold lies midway between
        two of the levels at which the number of events changes.
        """
        merges = self.merges[self.merges > -np.inf]
        if not len(merges) and 0 < count < len(self.values):  # the usual case, without a search
            last, following = self.values[count - 1 : count + 1].tolist()
            if last - following > 3 * TOLERANCE * abs(following):
                return (last + following) / 2, count
        levels = np.concatenate([self.values, merges])
        order = np.argsort(-levels, kind="stable")
        levels, counts = levels[order], np.cumsum(np.where(order < len(self.values), 1, -1))
        upper, lower = levels[:-1], levels[1:]
        with np.errstate(invalid="ignore"):
            apart = upper - lower > 3 * TOLERANCE * np.abs(lower)
        if not (found := np.minimum(counts[:-1], max(count, 1)) * apart).any():
            return (float(levels[0]) if len(levels) else math.nan), 0
        at = int(found.argmax())
        return float(upper[at] + lower[at]) / 2, int(counts[at])


@dataclass(frozen=True)
class PeakRecord:
    """The peaks or annual maxima of a record, with the facts about the record that a fit needs.

    Attributes:
        peaks: The candidates from which `select_events` chooses.
        has_data: Whether the record has any valid sample.
        years: The length of the valid data, or the number of years that gave a maximum.
        base: The value from which the height of a peak is measured: zero or the median.
        largest: The largest value, even if its year had too many gaps to give a maximum.
        warnings: The warnings about gaps and uneven coverage.
    """

    peaks: RankedPeaks
    has_data: bool
    years: float
    base: float
    largest: float
    warnings: int


@dataclass(frozen=True)
class Events:
    """The events to fit, from the largest down. Annual maxima have a threshold of -infinity."""

    record: PeakRecord
    samples: Ints
    values: Floats
    threshold: float
    warnings: int

    @property
    def rate(self) -> float:
        """The number of events in a year of valid data."""
        return len(self.values) / self.record.years if self.record.years else math.nan


def select_events(record: PeakRecord, settings: EventSettings, per_year: float | None) -> Events:
    """Take the peaks over the settings' threshold, or ``per_year`` a year, or all annual maxima."""
    threshold, warnings = -math.inf, record.warnings
    if settings.threshold is not None:
        threshold = settings.sign * settings.threshold
    elif per_year is not None:
        wanted = round(per_year * record.years)
        threshold, found = record.peaks.threshold_for(wanted)
        if found < wanted:
            warnings |= WarningFlag.FEW_EVENTS
    return Events(record, *record.peaks.above(threshold), threshold, warnings)


@dataclass(frozen=True)
class FindPeaks(PreparationStep[list[PeakRecord]]):
    """The step that finds the peaks or annual maxima of a variable at each site. Make it by `of`.

    A search with a lower threshold, or for more events a year, serves the others too. Its record
    then holds more peaks than were asked for, so always choose among them by `select_events`.
    """

    settings: EventSettings

    @classmethod
    def of(cls, keys: EventSettings, events_per_year: float | None = None) -> Self:
        """Make the step for an analysis's keys, optionally with another number of events a year."""
        table = {name: getattr(keys, name) for name in EventSettings.model_fields}
        if events_per_year is not None:
            table |= {"events_per_year": events_per_year, "threshold": None}
        if keys.heights_from is None and keys.tail == "upper" and is_never_negative(keys.variable):
            table["heights_from"] = "zero"  # the default, spelt out so that equal searches match
        return cls(EventSettings.model_construct(**table))

    def run(self, tile: Tile) -> list[PeakRecord]:
        settings, calendar = self.settings, Calendar(tile.time, ["year"])
        return [
            SiteSeries(values, settings, tile.time, calendar).find_peaks(settings.events_per_year)
            for values in tile.series[settings.variable]
        ]

    def site_bytes(self, layout: Layout) -> int:
        # At worst the record holds every storm, or for runs every other sample.
        settings, time = self.settings, layout.time
        if settings.annual:
            return 24 * most_events(settings, time) + 2000
        apart = int(time.samples(settings.separation)) if settings.declustering == "storms" else 2
        return 24 * (time.size // min(apart, time.size)) + 2000

    def family(self) -> Hashable:
        rules = vars(self.settings) | {"threshold": self.settings.threshold is None}
        del rules["events_per_year"]
        return type(self), *rules.values()

    def cover(self, other: Self) -> Self:
        if self.settings.threshold is not None:
            sign = self.settings.sign
            return min(self, other, key=lambda step: sign * (step.settings.threshold or 0))
        return max(self, other, key=lambda step: step.settings.events_per_year or 0)


def most_events(settings: EventSettings, time: TimeAxis) -> int:
    """Give the largest number of events that a record on this time axis can have."""
    if settings.annual:
        return math.ceil(time.size * time.step_hours / YEAR_HOURS) + 1
    return time.size // int(time.samples(settings.separation)) + 1


class SiteSeries:
    """One site's series, sign-adjusted and with its gaps counted, ready to be searched for peaks.

    The first period of ``calendar`` must be the year. Samples marked ``unknown`` count as missing.
    """

    def __init__(
        self,
        values: Array,
        settings: EventSettings,
        time: TimeAxis,
        calendar: Calendar,
        unknown: NDArray[np.bool_] | None = None,
    ) -> None:
        self._settings, self._time, self._calendar = settings, time, calendar
        self._series = values if settings.sign > 0 else -values
        self._base = _base(self._series, settings)
        if unknown is not None:
            self._series = np.where(unknown, np.nan, self._series)
        self._edges = np.clip(calendar.edges, 0, time.size)
        self._monthly = calendar.counts(~np.isnan(self._series))
        self._warnings = 0
        if (valid := self._monthly.sum()) < time.size:
            self._series = self._series.copy()
            length = 1 if settings.annual else int(time.samples(settings.separation))
            if calm_long_gaps(self._series, length) > _SHORT_GAPS * valid:
                self._warnings = WarningFlag.MANY_GAPS

    def find_peaks(
        self, per_year: float | None, inside: NDArray[np.bool_] | None = None, period: int = 0
    ) -> PeakRecord:
        """Find the annual maxima, the peaks over the threshold, or at least ``per_year`` a year.

        Samples that are not ``inside`` the subset count as calm. ``period`` is the position of the
        calendar's period in which the years of valid data are counted.
        """
        series, monthly, settings = self._series, self._monthly, self._settings
        if inside is not None:
            series = calm_outside(series, inside)
        if settings.annual:
            peaks, years, monthly = self._annual_maxima(series, period)
        else:
            years = float(self._calendar.years(monthly)[period])
            count = round((per_year or 0) * years)
            peaks = decluster(series, self._base, settings, self._time, count)
        uneven = self._calendar.uneven(monthly)[period]
        warnings = self._warnings | (WarningFlag.UNEVEN_COVERAGE if uneven else 0)
        largest = series.max() if settings.annual else peaks.values.max(initial=-np.inf)
        has_data = bool(self._calendar.by_period(self._monthly)[period])
        return PeakRecord(peaks, has_data, years, self._base, float(largest), warnings)

    def find_subset_peaks(self, labels: Labels, periods: Sequence[int]) -> list[PeakRecord]:
        """Do `find_peaks` for subsets that do not overlap, and for storms in one pass.

        ``labels`` gives each sample's subset, or -1. ``periods`` gives each subset's ``period``.
        """
        settings, calendar, per_year = (
            self._settings,
            self._calendar,
            self._settings.events_per_year,
        )
        if settings.annual or settings.declustering == "runs":
            return [self.find_peaks(per_year, labels == at, p) for at, p in enumerate(periods)]
        years, uneven, valid = (
            count(self._monthly)[list(periods)].tolist()
            for count in (calendar.years, calendar.uneven, calendar.by_period)
        )
        counts = [round((per_year or 0) * each) for each in years]
        found = _decluster_subsets(self._series, labels, self._base, settings, self._time, counts)
        records = []
        for at, peaks in enumerate(found):
            warnings = self._warnings | (WarningFlag.UNEVEN_COVERAGE if uneven[at] else 0)
            largest = float(peaks.values[0]) if len(peaks.values) else -math.inf
            records.append(
                PeakRecord(peaks, valid[at] > 0, years[at], self._base, largest, warnings)
            )
        return records

    def _annual_maxima(self, series: Array, period: int) -> tuple[RankedPeaks, float, Ints]:
        """Give the maxima of the well covered years, their number, and their samples by month."""
        calendar, samples, years = self._calendar, [], 0
        spans = calendar.spans[period]
        if calendar.months[period].all():
            spans = spans - (1 - self._settings.first_month) % 12
        monthly = np.zeros_like(self._monthly)
        for first, stop in spans.tolist():
            valid = self._monthly[first:stop]
            possible = calendar.edges[stop] - calendar.edges[first]
            if valid.any() and valid.sum() >= self._settings.min_coverage * possible:
                years, monthly[first:stop] = years + 1, valid
                start = self._edges[first]
                samples.append(start + series[start : self._edges[stop]].argmax())
        return RankedPeaks.of(series, np.array(samples, np.int64)), years, monthly


def _base(series: Array, settings: EventSettings) -> float:
    """Give the value from which heights count: zero for a magnitude, and otherwise the median."""
    origin = settings.heights_from
    if origin is None and settings.tail == "upper":
        origin = "zero" if is_never_negative(settings.variable, series) else "median"
    if origin == "zero":
        return 0.0
    finite = series[np.isfinite(series)]
    return float(np.median(finite, overwrite_input=True)) if len(finite) else 0.0


def decluster(
    series: Array, base: float, settings: EventSettings, time: TimeAxis, count: int
) -> RankedPeaks:
    """Find the independent peaks over the threshold, or without one at least ``count`` of them.

    Gaps that are as long as the separation must already have been made calm.
    """
    if settings.threshold is not None:
        return _peaks_above(series, base, settings, time, settings.sign * settings.threshold)
    # Most of a record lies far below its largest storms, so the floor is lowered only as needed.
    thinned = -series[::_STRIDE]
    rank = _first_rank(count, time)
    while True:
        floor = -np.partition(thinned, rank)[rank] if rank < len(thinned) else math.nan
        floor = -math.inf if math.isnan(floor) else floor
        peaks = _peaks_above(series, base, settings, time, floor)
        if floor == -math.inf or peaks.threshold_for(count)[1] >= max(count, 1):
            return peaks
        rank *= 4


def _first_rank(count: int, time: TimeAxis) -> int:
    """Guess how many of the thinned samples lie above a floor that leaves ``count`` storms."""
    return math.ceil((count + 1) * max(_HOURS_A_STORM / time.step_hours, 4) / _STRIDE)


def _decluster_subsets(
    series: Array,
    labels: Labels,
    base: float,
    settings: EventSettings,
    time: TimeAxis,
    counts: Sequence[int],
) -> list[RankedPeaks]:
    """Do `decluster` by storms for all subsets, with the samples of the others taken as calm."""
    ranks = np.array([_first_rank(count, time) for count in counts])
    found: dict[int, RankedPeaks] = {}
    rules = (int(time.samples(settings.separation)), base, settings.level)
    while len(found) < len(counts):
        if settings.threshold is None:
            floors = subset_floors(series[::_STRIDE], labels[::_STRIDE], ranks)
        else:
            with np.errstate(over="ignore"):
                floor = series.dtype.type(settings.sign * settings.threshold)
            floors = np.full(len(counts), floor, np.float64)
        floors[list(found)] = np.inf
        maxima = subset_maxima(series, labels, floors)
        owners = labels[maxima]
        for subset in set(range(len(counts))) - found.keys():
            own, count = maxima[owners == subset], counts[subset]
            kept = subset_storm_peaks(series, labels, own, _largest_first(series, own), *rules)
            peaks = RankedPeaks(kept, series[kept].astype(np.float64), np.full(len(kept), -np.inf))
            complete = settings.threshold is not None or floors[subset] == -np.inf
            if complete or peaks.threshold_for(count)[1] >= max(count, 1):
                found[subset] = peaks
        ranks *= 4
    return [found[subset] for subset in range(len(counts))]


def _peaks_above(
    series: Array, base: float, settings: EventSettings, time: TimeAxis, floor: float
) -> RankedPeaks:
    with np.errstate(over="ignore"):
        above = np.flatnonzero(series > floor)
    if settings.declustering == "storms":
        maxima, separation = local_maxima(series, above), int(time.samples(settings.separation))
        order = _largest_first(series, maxima)
        kept = storm_peaks(series, maxima, order, separation, base, settings.level)
        return RankedPeaks.of(series, np.sort(kept))
    reach = int(min(settings.separation / time.step_hours * (1 + 1e-12), time.size))
    order = _largest_first(series, above)
    merges = run_merges(series, above, order, reach)
    values, merges = series[above[order]].astype(np.float64), merges[order]
    summits = merges < values * (1 - TOLERANCE * np.sign(values))
    return RankedPeaks(above[order][summits], values[summits], merges[summits])


def _largest_first(series: Array, samples: Ints) -> Ints:
    return (-series[samples]).argsort(kind="stable")
