"""The return levels of the highest waves: a tail fitted to storms' modes, and its convolution."""

from dataclasses import replace
from typing import Any

import numpy as np

from metocean_dist.core.flags import Status, WarningFlag, flag
from metocean_dist.core.layout import TimeAxis
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kinds.maximum_waves.modes import HAZARDS, SHARES, Scatter
from metocean_dist.kinds.maximum_waves.storms import Storms
from metocean_dist.methods.constants import FAILED_SHARE
from metocean_dist.methods.extremes.events import RankedPeaks, select_events
from metocean_dist.methods.extremes.return_levels import describe_events, describe_tail
from metocean_dist.methods.extremes.settings import TailSettings, exceedance_rates
from metocean_dist.methods.extremes.tail import Tail
from metocean_dist.methods.extremes.uncertainty import bootstrap

_OUTSIDE = 0.1  # of a fitted storm's highest waves
_LEVELS = ("return_level", "return_level_lower", "return_level_upper", "return_level_median")
_FROM_DATUM = (*_LEVELS, "return_mode", "event_threshold", "event_value", "location")


class LongTerm:
    """Fits and convolves the modes of any site and quantity."""

    def __init__(self, settings: TailSettings, time: TimeAxis, room: int, seed: int) -> None:
        self._settings, self._time, self._room, self._seed = settings, time, room, seed
        # The plausible range of Hs does not hold for modes, nor is their own interval wanted.
        plain = {"variable": "mode", "threshold": None, "resamples": 0}
        self._of_modes = settings.model_copy(update=plain)

    def describe(self, storms: Storms, per_year: float) -> dict[str, Any]:
        """The outputs of one quantity, from a fit to this many storms a year."""
        if (modes := storms.modes) is None:
            return {"status": storms.status}
        order = np.argsort(-modes.values, kind="stable")
        ranked = RankedPeaks(storms.peaks[order], modes.values[order], np.full(len(order), -np.inf))
        pool = replace(storms.pool, peaks=ranked, largest=ranked.values[0])
        events = select_events(pool, self._of_modes, per_year)
        fitted, tail = modes.take(order[: len(events.values)]), Tail(events, self._settings)
        if tail.status == Status.OK and (fitted.outside > _OUTSIDE).any():
            return {"status": Status.OUT_OF_RANGE}
        found = describe_events(self._of_modes, events, self._time, self._room)
        found |= describe_tail(self._of_modes, tail, self._seed, self._room)
        if tail.status == Status.OK:
            self._convolve(tail, Scatter.of(fitted, events.threshold), found)
        return found | {name: found[name] + storms.zero for name in _FROM_DATUM if name in found}

    def _convolve(self, tail: Tail, scatter: Scatter, found: dict[str, Any]) -> None:
        """Turn the outputs of the modes' tail into those of the highest waves."""
        settings, pool, exists = self._settings, tail.events.record, found["status"] == Status.OK
        rates = exceedance_rates(settings)[exists]
        smaller = pool.peaks.values[len(tail.sample) :][::-1]
        weights = np.append(np.full(len(smaller), 1 / pool.years), tail.events.rate * SHARES)

        def convolve(tails: Floats) -> Floats:
            levels = [scatter.levels(np.append(smaller, row), weights, rates) for row in tails]
            return np.reshape(levels, (len(tails), len(rates)))

        levels = np.full((len(_LEVELS), len(exists)), np.nan)
        levels[0, exists] = convolve(tail.levels(HAZARDS)[None])
        if settings.bootstraps:
            interval = bootstrap(tail, HAZARDS, self._seed, convolve)
            levels[1:, exists] = interval.lower, interval.upper, interval.median
            found["failed_resamples"] = interval.failed
            failing = interval.failed > FAILED_SHARE * settings.resamples
            found["warnings"] |= flag(failing & exists, WarningFlag.FAILED_RESAMPLES)
        lacking = np.isnan(levels[: 3 if settings.bootstraps else 1]).any(axis=0)
        found["status"][exists & lacking] = Status.NOT_CONVERGED
        found["return_mode"] = found["return_level"]
        found |= {"log_waves": scatter.log_waves, "short_term_shape": scatter.shape}
        found |= dict(zip(_LEVELS, levels, strict=True))
