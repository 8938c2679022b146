"""A site's storms: their sea states, and the most probable highest wave and crest of each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Array, Layout
from metocean_dist.framework.tile import PreparationStep, Tile
from metocean_dist.kernels.compiler import Floats, Ints
from metocean_dist.kernels.waves.storms import storm_samples
from metocean_dist.kinds.maximum_waves.associated_period import StormStates
from metocean_dist.kinds.maximum_waves.modes import Modes, find_modes
from metocean_dist.kinds.maximum_waves.short_term import Crests, Heights, wave_crests, wave_heights
from metocean_dist.methods.extremes.events import FindPeaks, PeakRecord, SiteSeries
from metocean_dist.methods.periods import Calendar
from metocean_dist.methods.waves.jonswap import PeriodType
from metocean_dist.methods.waves.wave_periods import WavePeriods

DEEP = "deep"
"""The value of the key ``depth`` for infinitely deep water."""

PERIOD_TYPES: tuple[PeriodType, ...] = ("t01", "t02")
"""The periods that are needed: T01 for the crests, and T02 for the number of waves."""

_FEWEST_A_YEAR = 20.0  # storms that get a mode
_SPARE = 3  # at least this many times as many storms get a mode as are fitted
_REACH = 0.35  # of the peak; an hour that far below it has under 1e-4 of the storm's highest waves
_SHORTEST, _LONGEST = 0.1, 50.0  # s: the range of possible wave periods
_CALM = 0.01  # m: an Hs at which a period means nothing


def searched_rate(fitted: float) -> float:
    """Choose how many storms a year get a mode, given how many a year are to be fitted.

    The number is 20 times a power of two, so that the variants of a sweep can share the modes.
    """
    doublings = math.ceil(math.log2(max(_SPARE * fitted / _FEWEST_A_YEAR, 1)))
    return float(_FEWEST_A_YEAR * 2**doublings)


@dataclass(frozen=True)
class Storms:
    """A site's largest storms for one quantity, in the order of time.

    Attributes:
        record: The peaks of the series in which the storms were found.
        peaks: The sample of each storm's peak.
        incomplete: Whether a period, a depth or a water level is missing in each storm.
        depths: The water depth in m at each storm's peak.
        levels: The water level in m above the datum at each storm's peak.
        status: Why there are no modes, or ok.
        modes: The most probable maximum of each storm.
        zero: The level in m above the datum from which the modes are measured.
    """

    record: PeakRecord
    peaks: Ints
    incomplete: Array
    depths: Floats
    levels: Floats
    status: Status
    modes: Modes | None = None
    zero: float = 0.0

    def largest(self, per_year: float) -> Array:
        """Mark the storms with the highest peaks, this many a year."""
        count = round(per_year * self.record.years)
        return np.isin(self.peaks, self.record.peaks.samples[:count])


@dataclass(frozen=True)
class SiteStorms:
    """A site's peaks of Hs, its storms for each quantity, and any sea states to be simulated."""

    record: PeakRecord
    storms: Mapping[str, Storms]
    states: StormStates | None


@dataclass(frozen=True)
class FindStormModes(PreparationStep[list[SiteStorms]]):
    """The step that finds each site's storms, and the modes of their highest waves and crests.

    Attributes:
        search: The search for the peaks of Hs: `searched_rate` of them a year, or those over a
            threshold. With a threshold, each site's number of storms follows from its own peaks.
        keeps_states: Whether the storms' sea states are kept, for simulating the wave period.

    The other attributes are the keys of ``maximum_waves`` with the same names.
    """

    search: FindPeaks
    periods: WavePeriods
    depth: float | str
    water_level: float | str | None
    heights: Heights
    slope: float | None
    crests: Crests
    keeps_states: bool

    def run(self, tile: Tile) -> list[SiteStorms]:
        calendar = Calendar(tile.time, ["year"])
        with np.errstate(all="ignore"):  # whatever bad input makes of the modes gets a status
            return [_SiteSearch(self, tile, site, calendar).run() for site in range(tile.size)]

    def site_bytes(self, layout: Layout) -> int:
        states = 16 * layout.time.size if self.keeps_states else 0
        return 250 * self.most_storms(layout) + 8000 + states

    def most_storms(self, layout: Layout) -> int:
        """Give the number of storms in a record that has one in every separation."""
        time = layout.time
        return time.size // min(int(time.samples(self.search.settings.separation)), time.size) + 1


@dataclass(frozen=True)
class _StormSamples:
    """The sea states of all storms in a row. Each storm begins at its entry of ``starts``."""

    samples: Ints
    starts: Ints
    hs: Floats
    periods: Mapping[PeriodType, Floats]
    depths: Floats
    incomplete: Array


class _SiteSearch:
    """The work of `FindStormModes` for one site."""

    def __init__(self, step: FindStormModes, tile: Tile, site: int, calendar: Calendar) -> None:
        self._step, self._tile, self._site, self._calendar = step, tile, site, calendar
        self._settings = step.search.settings
        self._hs = tile.series[self._settings.variable][site]
        self._level, self._mean_level = self._values(step.water_level or 0.0), 0.0
        if (known := np.isfinite(self._level)).any():
            valid = self._level if known.all() else self._level[known]
            self._mean_level = float(valid.mean(dtype=np.float64))

    def run(self) -> SiteStorms:
        """Find the storms and their modes for each quantity."""
        step = self._step
        if (per_year := self._settings.events_per_year) is not None:
            record = self._tile.prepared(step.search)[self._site]
        else:
            over = SiteSeries(self._hs, self._settings, self._tile.time, self._calendar)
            record = over.find_peaks(None)
            per_year = searched_rate(len(record.peaks.values) / record.years if record.years else 0)
            record = self._find_peaks(self._hs, per_year)
        peaks, states = self._cut_storms(self._hs, record, per_year)
        storms = {name: self._storms(name, record, peaks, states) for name in ("hmax", "crest")}
        if step.water_level is not None:
            # A crest is about as high as Hs, so the highest crests come where this sum peaks.
            tide = np.where(np.isfinite(self._level), self._level - self._mean_level, np.nan)
            total = self._hs + tide.astype(self._hs.dtype)
            own = self._find_peaks(total, per_year)
            cut = self._cut_storms(total, own, per_year)
            storms["crest_above_datum"] = self._storms("crest_above_datum", own, *cut)
        if not step.keeps_states:
            return SiteStorms(record, storms, None)
        # Where swell and sea mix, the highest waves follow the mean period, not the peak period.
        tp = step.periods.peak_period(states.hs, states.periods["t01"], "t01")
        seconds = self._tile.time.step.total_seconds()
        kept = StormStates(states.hs, tp, states.starts, seconds, record.years)
        return SiteStorms(record, storms, kept)

    def _values(self, source: str | float) -> Array:
        """Give the site's series or static value of a variable, or a number as an array."""
        if not isinstance(source, str):
            return np.array(source)
        variables = self._tile.series if source in self._tile.series else self._tile.static
        return np.asarray(variables[source][self._site])

    def _find_peaks(self, series: Array, per_year: float) -> PeakRecord:
        settings = FindPeaks.of(self._settings, per_year).settings
        return SiteSeries(series, settings, self._tile.time, self._calendar).find_peaks(per_year)

    def _cut_storms(
        self, series: Array, record: PeakRecord, per_year: float
    ) -> tuple[Ints, _StormSamples]:
        """Take this many of the largest peaks a year, and collect the sea states around them."""
        peaks = np.sort(record.peaks.samples[: max(round(per_year * record.years), 1) + 1])
        tops = series[peaks].astype(float)
        reach = _REACH * np.maximum(tops, self._hs[peaks])
        floors = tops - reach
        if len(peaks) > per_year * record.years / _SPARE + 1:
            # What is too low to matter to a fitted storm is mostly left out of the others too.
            common = np.sort(floors)[::-1][math.ceil(per_year * record.years / _SPARE)]
            floors = np.clip(common, floors, tops - reach / 4)
        gap = int(self._tile.time.samples(self._settings.separation))
        return peaks, self._sea_states(*storm_samples(series, peaks, floors, gap))

    def _sea_states(self, samples: Ints, starts: Ints) -> _StormSamples:
        """Read Hs, the depth and the periods at some samples, and estimate what is missing."""
        depth, periods = self._step.depth, self._step.periods
        hs = np.maximum(_at(self._hs, samples), _CALM)
        levels = _at(self._level, samples)
        incomplete = ~np.isfinite(levels)
        depths = _at(self._values(math.inf if depth == DEEP else depth), samples)
        if depth not in self._tile.series:
            depths += np.where(incomplete, self._mean_level, levels)
        elif (unknown := np.isnan(depths)).any():
            depths, incomplete = _interpolated(depths, samples, unknown), incomplete | unknown
        read = {}
        for name in periods.names:
            read[name] = _at(self._values(name), samples)
            if (unknown := np.isnan(read[name]) | (hs <= _CALM)).any():
                read[name] = _interpolated(read[name] / np.sqrt(hs), samples, unknown) * np.sqrt(hs)
                incomplete |= unknown & (hs > _CALM)
        by_type = {kind: periods.period(kind, hs, read) for kind in PERIOD_TYPES}
        return _StormSamples(samples, starts, hs, by_type, depths, incomplete)

    def _storms(
        self, quantity: str, record: PeakRecord, peaks: Ints, states: _StormSamples
    ) -> Storms:
        """Find each storm's mode of one quantity, or the reason why there are none."""
        step, hs, depths = self._step, states.hs, states.depths
        incomplete = np.logical_or.reduceat(states.incomplete, states.starts)
        at_peaks = depths[np.searchsorted(states.samples, peaks)], _at(self._level, peaks)
        found = (record, peaks, incomplete, *at_peaks)
        if not (hs > _CALM).any():
            return Storms(*found, Status.TOO_FEW_EVENTS if record.has_data else Status.NO_DATA)
        t01, t02 = states.periods["t01"], states.periods["t02"]
        periods = (t02,) if quantity == "hmax" else (t01, t02)
        least = np.min([depths.min(), *(each.min() - _SHORTEST for each in periods)])
        if not least > 0 or any(each.max() > _LONGEST for each in periods):
            lacking = math.isnan(least) and np.isfinite(hs).all()
            return Storms(*found, Status.NO_DATA if lacking else Status.OUT_OF_RANGE)
        counts, zero = self._tile.time.step.total_seconds() / t02, 0.0
        if quantity == "hmax":
            waves = wave_heights(step.heights, hs, depths, step.slope)
            modes = find_modes(waves, counts, states.starts)
        else:
            waves, outside = wave_crests(step.crests, hs, t01, depths)
            tide: Floats | float = 0.0
            if quantity == "crest_above_datum":
                zero = self._mean_level
                tide = _at(self._level, states.samples) - zero
            modes = find_modes(waves, counts, states.starts, tide, outside)
        if not np.isfinite(modes.values).all():
            return Storms(*found, Status.OUT_OF_RANGE)
        return Storms(*found, Status.OK, modes, zero)


def _at(values: Array, samples: Ints) -> Floats:
    return values[samples].astype(float) if values.ndim else np.full(len(samples), float(values))


def _interpolated(values: Floats, samples: Ints, unknown: Array) -> Floats:
    """Interpolate the unknown values in time. If none is known, all stay missing."""
    if unknown.all():
        return np.full(len(values), np.nan)
    return np.where(unknown, np.interp(samples, samples[~unknown], values[~unknown]), values)
