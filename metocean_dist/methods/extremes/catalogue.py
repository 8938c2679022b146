"""A series's independent peaks, found once, from which any higher threshold takes its events."""

import math
from dataclasses import dataclass

import numpy as np

from metocean_dist.core.layout import Array, TimeAxis
from metocean_dist.kernels.compiler import Floats, Ints
from metocean_dist.kernels.constants import TOLERANCE
from metocean_dist.kernels.extremes.peaks import local_maxima, run_merges, storm_peaks
from metocean_dist.methods.extremes.settings import EventSettings

_STRIDE = 13  # of the samples from which a floor is guessed; it shares no factor with a day
_HOURS_A_STORM = 48


@dataclass(frozen=True)
class Catalogue:
    """Upright peaks from the largest down, the earlier of equals first.

    A peak is an event at the thresholds from its level in ``merges``, where it would join a larger
    one, up to its own value. Only runs merge; for the others that level is minus infinity.
    """

    samples: Ints
    values: Floats
    merges: Floats

    @classmethod
    def of(cls, series: Array, samples: Ints) -> "Catalogue":
        """These samples, given in the order of time, as peaks that never merge."""
        samples = samples[_largest_first(series, samples)]
        return cls(samples, series[samples].astype(np.float64), np.full(len(samples), -np.inf))

    def above(self, threshold: float) -> tuple[Ints, Floats]:
        """The samples and values of the events. One that equals the threshold is not above it."""
        cut = threshold + TOLERANCE * abs(threshold) if math.isfinite(threshold) else threshold
        taken = (self.values > cut) & (self.merges <= cut)
        return self.samples[taken], self.values[taken]

    def threshold_for(self, count: int) -> tuple[float, int]:
        """The highest threshold with this many events, or else that with the most; and its events.

        It lies midway between two of the levels at which the events change.
        """
        levels = np.concatenate([self.values, self.merges[self.merges > -np.inf]])
        order = np.argsort(-levels, kind="stable")
        levels, counts = levels[order], np.cumsum(np.where(order < len(self.values), 1, -1))
        upper, lower = levels[:-1], levels[1:]
        with np.errstate(invalid="ignore"):
            apart = upper - lower > 3 * TOLERANCE * np.abs(lower)
        if not (found := np.minimum(counts[:-1], max(count, 1)) * apart).any():
            return (float(levels[0]) if len(levels) else math.nan), 0
        at = int(found.argmax())
        return float(upper[at] + lower[at]) / 2, int(counts[at])


def find_peaks(
    series: Array, base: float, settings: EventSettings, time: TimeAxis, count: int
) -> Catalogue:
    """The peaks of an upright series over the threshold, or without one enough for ``count``.

    Gaps as long as the separation must have been made calm.
    """
    if settings.threshold is not None:
        return _peaks_above(series, base, settings, time, settings.sign * settings.threshold)
    # Most of a record lies far below its largest storms, so the floor is lowered only as needed.
    thinned = -series[::_STRIDE]
    rank = math.ceil((count + 1) * max(_HOURS_A_STORM / time.step_hours, 4) / _STRIDE)
    while True:
        floor = -np.partition(thinned, rank)[rank] if rank < len(thinned) else math.nan
        floor = -math.inf if math.isnan(floor) else floor
        catalogue = _peaks_above(series, base, settings, time, floor)
        if floor == -math.inf or catalogue.threshold_for(count)[1] >= max(count, 1):
            return catalogue
        rank *= 4


def _peaks_above(
    series: Array, base: float, settings: EventSettings, time: TimeAxis, floor: float
) -> Catalogue:
    with np.errstate(over="ignore"):
        above = np.flatnonzero(series > floor)
    if settings.declustering == "storms":
        maxima, separation = local_maxima(series, above), int(time.samples(settings.separation))
        order = _largest_first(series, maxima)
        kept = storm_peaks(series, maxima, order, separation, base, settings.level)
        return Catalogue.of(series, np.sort(kept))
    reach = int(min(settings.separation / time.step_hours * (1 + 1e-12), time.size))
    order = _largest_first(series, above)
    merges = run_merges(series, above, order, reach)
    values, merges = series[above[order]].astype(np.float64), merges[order]
    summits = merges < values * (1 - TOLERANCE * np.sign(values))
    return Catalogue(above[order][summits], values[summits], merges[summits])


def _largest_first(series: Array, samples: Ints) -> Ints:
    return np.argsort(-series[samples], kind="stable")
