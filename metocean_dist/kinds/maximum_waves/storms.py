"""One site's storms: their sea states, and the modes of their highest waves and crests."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Array
from metocean_dist.framework.tile import Tile
from metocean_dist.kernels.compiler import Floats, Ints
from metocean_dist.kernels.waves.storms import storm_samples
from metocean_dist.kinds.maximum_waves.associated_period import StormStates
from metocean_dist.kinds.maximum_waves.maximum_settings import DEEP, MaximumSettings
from metocean_dist.kinds.maximum_waves.modes import Modes, find_modes
from metocean_dist.kinds.maximum_waves.short_term import wave_crests, wave_heights
from metocean_dist.methods.extremes.events import PeakRecord, SiteSeries
from metocean_dist.methods.periods import Calendar
from metocean_dist.methods.waves.jonswap import PeriodType, peak_period, period_ratio

_FEWEST_A_YEAR, _SPARE = 20.0, 3
_REACH = 0.35  # of the peak; an hour that far below it has under 1e-4 of its highest waves
_SHORTEST, _LONGEST = 0.1, 50.0  # seconds
_CALM = 0.01  # metres of Hs, at which a period means nothing


def searched_rate(fitted: float) -> float:
    """How many storms a year get a mode. It rises in steps, so that a sweep can share them."""
    return float(
        _FEWEST_A_YEAR * 2 ** math.ceil(math.log2(max(_SPARE * fitted / _FEWEST_A_YEAR, 1)))
    )


@dataclass(frozen=True)
class Storms:
    """The storms of a pool, in the order of time. Unless ``status`` is ok, they have no modes.

    Attributes:
        peaks: the sample of each one's peak.
        incomplete: whether a period or a water level is missing in it.
        depths, levels: the water's depth and level at its peak.
        zero: the level above the datum from which the modes count.
    """

    pool: PeakRecord
    peaks: Ints
    incomplete: Array
    depths: Floats
    levels: Floats
    status: Status
    modes: Modes | None = None
    zero: float = 0.0

    def largest(self, per_year: float) -> Array:
        """Which are among this many a year with the highest peaks."""
        count = round(per_year * self.pool.years)
        return np.isin(self.peaks, self.pool.peaks.samples[:count])


@dataclass(frozen=True)
class _StormSamples:
    """The samples that matter to storms. Those of each storm begin at its entry of ``starts``."""

    samples: Ints
    starts: Ints
    hs: Floats
    periods: Mapping[PeriodType, Floats]
    depths: Floats
    incomplete: Array


@dataclass(frozen=True)
class Site:
    """The peaks of Hs, the storms of each quantity, and the sea states if they are simulated."""

    pool: PeakRecord
    storms: Mapping[str, Storms]
    states: StormStates | None


class Search:
    """The search of one site of a tile."""

    def __init__(
        self, settings: MaximumSettings, tile: Tile, site: int, calendar: Calendar
    ) -> None:
        self._settings, self._tile, self._site, self._calendar = settings, tile, site, calendar
        self._hs = tile.series[settings.variable][site]
        self._level, self._mean_level = self._values(settings.water_level or 0.0), 0.0
        if (known := np.isfinite(self._level)).any():
            valid = self._level if known.all() else self._level[known]
            self._mean_level = float(valid.mean(dtype=np.float64))

    def run(self) -> Site:
        """Find the storms. What bad input makes of their modes ends in a status."""
        with np.errstate(all="ignore"):
            return self._run()

    def _run(self) -> Site:
        settings, fitted = self._settings, self._settings.events_per_year
        if fitted is None:
            pool = SiteSeries(
                self._hs, settings.extremes(), self._tile.time, self._calendar
            ).find_peaks(None)
            fitted = len(pool.peaks.values) / pool.years if pool.years else 0.0
        pool, peaks, states = self._find(self._hs, searched_rate(fitted))
        storms = {name: self._storms(name, pool, peaks, states) for name in ("hmax", "crest")}
        if settings.water_level is not None:
            # A crest is about as high as Hs, so the highest ones come where this sum peaks.
            tide = np.where(np.isfinite(self._level), self._level - self._mean_level, np.nan)
            found = self._find(self._hs + tide.astype(self._hs.dtype), searched_rate(fitted))
            storms["crest_above_datum"] = self._storms("crest_above_datum", *found)
        if not settings.simulates:
            return Site(pool, storms, None)
        # Where swell and sea mix, the highest waves follow the mean period and not the peak's.
        if settings.gamma:
            tp = states.periods["t01"] / period_ratio("t01", settings.gamma)
        else:
            tp = peak_period(states.hs, states.periods["t01"], "t01")
        seconds = self._tile.time.step.total_seconds()
        kept = StormStates(states.hs, tp, states.starts, seconds, pool.years)
        return Site(pool, storms, kept)

    def _values(self, source: str | float) -> Array:
        """A series, or a single value."""
        if not isinstance(source, str):
            return np.array(source)
        tile = self._tile
        return np.asarray(
            (tile.series if source in tile.series else tile.static)[source][self._site]
        )

    def _find(self, series: Array, per_year: float) -> tuple[PeakRecord, Ints, _StormSamples]:
        time = self._tile.time
        search = self._settings.extremes(threshold=None)
        pool = SiteSeries(series, search, time, self._calendar).find_peaks(per_year)
        peaks = np.sort(pool.peaks.samples[: max(round(per_year * pool.years), 1) + 1])
        tops = series[peaks].astype(float)
        reach = _REACH * np.maximum(tops, self._hs[peaks])
        floors = tops - reach
        if len(peaks) > per_year * pool.years / _SPARE + 1:
            # What is too low to matter to a fitted storm is mostly left out of the others too.
            common = np.sort(floors)[::-1][math.ceil(per_year * pool.years / _SPARE)]
            floors = np.clip(common, floors, tops - reach / 4)
        gap = int(time.samples(search.separation))
        return pool, peaks, self._states(*storm_samples(series, peaks, floors, gap))

    def _states(self, samples: Ints, starts: Ints) -> _StormSamples:
        settings = self._settings
        hs = np.maximum(_at(self._hs, samples), _CALM)
        levels = _at(self._level, samples)
        incomplete = ~np.isfinite(levels)
        depths = _at(self._values(math.inf if settings.depth == DEEP else settings.depth), samples)
        if settings.depth not in self._tile.series:
            depths += np.where(incomplete, self._mean_level, levels)
        elif (unknown := np.isnan(depths)).any():
            depths, incomplete = _bridged(depths, samples, unknown), incomplete | unknown
        given = {settings.variable: hs}
        for name in settings.period_names:
            given[name] = _at(self._values(name), samples)
            if (unknown := np.isnan(given[name]) | (hs <= _CALM)).any():
                given[name] = _bridged(given[name] / np.sqrt(hs), samples, unknown) * np.sqrt(hs)
                incomplete |= unknown & (hs > _CALM)
        periods = {kind: settings.period(kind, given) for kind in settings.period_types}
        return _StormSamples(samples, starts, hs, periods, depths, incomplete)

    def _storms(
        self, quantity: str, pool: PeakRecord, peaks: Ints, states: _StormSamples
    ) -> Storms:
        settings, hs, depths = self._settings, states.hs, states.depths
        incomplete = np.logical_or.reduceat(states.incomplete, states.starts)
        at_peaks = depths[np.searchsorted(states.samples, peaks)], _at(self._level, peaks)
        found = (pool, peaks, incomplete, *at_peaks)
        if not (hs > _CALM).any():
            return Storms(*found, Status.TOO_FEW_EVENTS if pool.has_data else Status.NO_DATA)
        t01, t02 = states.periods["t01"], states.periods["t02"]
        periods = (t02,) if quantity == "hmax" else (t01, t02)
        least = np.min([depths.min(), *(each.min() - _SHORTEST for each in periods)])
        if not least > 0 or any(each.max() > _LONGEST for each in periods):
            lacking = math.isnan(least) and np.isfinite(hs).all()
            return Storms(*found, Status.NO_DATA if lacking else Status.OUT_OF_RANGE)
        counts, zero = self._tile.time.step.total_seconds() / t02, 0.0
        if quantity == "hmax":
            waves = wave_heights(settings.heights, hs, depths, settings.slope)
            modes = find_modes(waves, counts, states.starts)
        else:
            waves, outside = wave_crests(settings.crests, hs, t01, depths)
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


def _bridged(values: Floats, samples: Ints, unknown: Array) -> Floats:
    """The values, with the unknown ones interpolated in time if any is known."""
    if unknown.all():
        return np.full(len(values), np.nan)
    return np.where(unknown, np.interp(samples, samples[~unknown], values[~unknown]), values)
