"""The events of one site: in all of its record, or in a subset such as a sector or a month."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from metocean_dist.core.flags import WarningFlag
from metocean_dist.core.layout import Array, TimeAxis
from metocean_dist.core.variable_names import is_never_negative
from metocean_dist.kernels.compiler import Floats, Ints
from metocean_dist.kernels.extremes.peaks import calm_long_gaps, calm_outside
from metocean_dist.methods.extremes.catalogue import Catalogue, find_peaks
from metocean_dist.methods.extremes.settings import EventSettings
from metocean_dist.methods.periods import Calendar

_SHORT_GAPS = 0.05  # of the valid samples; the rate of events is too high by up to as much


@dataclass(frozen=True)
class Pool:
    """Upright peaks or maxima, and what the record says of them.

    Attributes:
        years: the valid data, or the number of years that could give a maximum.
        base: the upright value from which heights count.
        largest: the largest value, even if its year was left out.
    """

    catalogue: Catalogue
    has_data: bool
    years: float
    base: float
    largest: float
    warnings: int


@dataclass(frozen=True)
class Events:
    """Upright events from the largest down. Annual maxima have a threshold of minus infinity."""

    pool: Pool
    samples: Ints
    values: Floats
    threshold: float
    warnings: int

    @property
    def rate(self) -> float:
        """Events a year of valid data."""
        return len(self.values) / self.pool.years if self.pool.years else math.nan


def select_events(pool: Pool, settings: EventSettings, per_year: float | None) -> Events:
    """The events over the threshold, or this many a year, or all annual maxima."""
    threshold, warnings = -math.inf, pool.warnings
    if settings.threshold is not None:
        threshold = settings.sign * settings.threshold
    elif per_year is not None:
        wanted = round(per_year * pool.years)
        threshold, found = pool.catalogue.threshold_for(wanted)
        warnings |= WarningFlag.FEW_EVENTS if found < wanted else 0
    return Events(pool, *pool.catalogue.above(threshold), threshold, warnings)


class Record:
    """One site's series, made upright, with its gaps counted.

    ``calendar`` has the year as its first period. Samples that are ``unknown`` count as missing.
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

    def pool(
        self, per_year: float | None, inside: NDArray[np.bool_] | None = None, period: int = 0
    ) -> Pool:
        """Search the samples ``inside`` a subset, within a period. All others count as calm."""
        series, monthly, settings = self._series, self._monthly, self._settings
        if inside is not None:
            series = calm_outside(series, inside)
        if settings.annual:
            catalogue, years, monthly = self._maxima(series, period)
        else:
            years = float(self._calendar.years(monthly)[period])
            count = round((per_year or 0) * years)
            catalogue = find_peaks(series, self._base, settings, self._time, count)
        uneven = self._calendar.uneven(monthly)[period]
        warnings = self._warnings | (WarningFlag.UNEVEN_COVERAGE if uneven else 0)
        largest = series.max() if settings.annual else catalogue.values.max(initial=-np.inf)
        has_data = bool(self._calendar.by_period(self._monthly)[period])
        return Pool(catalogue, has_data, years, self._base, float(largest), warnings)

    def _maxima(self, series: Array, period: int) -> tuple[Catalogue, float, Ints]:
        """The maxima of the years that are well covered, their number, and their valid samples."""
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
        return Catalogue.of(series, np.array(samples, np.int64)), years, monthly


def _base(upright: Array, settings: EventSettings) -> float:
    """Zero for a magnitude. A variable that is not canonical is one if it is never negative."""
    origin = settings.heights_from
    if origin is None and settings.tail == "upper":
        origin = "zero" if is_never_negative(settings.variable, upright) else "median"
    if origin == "zero":
        return 0.0
    finite = upright[np.isfinite(upright)]
    return float(np.median(finite, overwrite_input=True)) if len(finite) else 0.0
