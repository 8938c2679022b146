"""Return levels of the highest waves: a tail fitted to the storms' modes, and its convolution."""

from dataclasses import replace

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
from metocean_dist.methods.outputs import Found

_OUTSIDE = (
    0.1  # the share of a fitted storm's highest crests that may be beyond the formula's range
)
_LEVELS = ("return_level", "return_level_lower", "return_level_upper", "return_level_median")
_FROM_DATUM = (*_LEVELS, "return_mode", "event_threshold", "event_value", "location")


def describe_maxima(
    settings: TailSettings, storms: Storms, per_year: float, time: TimeAxis, room: int, seed: int
) -> Found:
    """Give the outputs of one quantity, from a fit to the modes of ``per_year`` storms a year.

    ``settings`` are those of the fit to Hs, and ``room`` is the number of events to be stored.
    """
    if (modes := storms.modes) is None:
        return {"status": storms.status}
    # The plausible range of Hs does not hold for modes, and their own interval is not wanted.
    of_modes = settings.model_copy(update={"variable": "mode", "threshold": None, "resamples": 0})
    order = np.argsort(-modes.values, kind="stable")
    ranked = RankedPeaks(storms.peaks[order], modes.values[order], np.full(len(order), -np.inf))
    record = replace(storms.record, peaks=ranked, largest=ranked.values[0])
    events = select_events(record, of_modes, per_year)
    fitted, tail = modes.take(order[: len(events.values)]), Tail(events, settings)
    if tail.status == Status.OK and (fitted.outside > _OUTSIDE).any():
        return {"status": Status.OUT_OF_RANGE}
    found = describe_events(of_modes, events, time, room)
    found |= describe_tail(of_modes, tail, seed, room)
    if tail.status == Status.OK:
        _convolve(tail, Scatter.of(fitted, events.threshold), seed, found)
    return found | {name: found[name] + storms.zero for name in _FROM_DATUM if name in found}


def _convolve(tail: Tail, scatter: Scatter, seed: int, found: Found) -> None:
    """Turn the return levels of the modes in ``found`` into those of the highest waves."""
    settings, record, exists = tail.settings, tail.events.record, found["status"] == Status.OK
    rates = exceedance_rates(settings)[exists]
    # Storms below the threshold count as they were observed, and the others as they were fitted.
    smaller = record.peaks.values[len(tail.sample) :][::-1]
    weights = np.append(np.full(len(smaller), 1 / record.years), tail.events.rate * SHARES)

    def convolve(tails: Floats) -> Floats:
        levels = [scatter.levels(np.append(smaller, row), weights, rates) for row in tails]
        return np.reshape(levels, (len(tails), len(rates)))

    levels = np.full((len(_LEVELS), len(exists)), np.nan)
    levels[0, exists] = convolve(tail.levels(HAZARDS)[None])
    if settings.bootstraps:
        interval = bootstrap(tail, HAZARDS, seed, convolve)
        levels[1:, exists] = interval.lower, interval.upper, interval.median
        found["failed_resamples"] = interval.failed
        failing = interval.failed > FAILED_SHARE * settings.resamples
        found["warnings"] |= flag(failing & exists, WarningFlag.FAILED_RESAMPLES)
    lacking = np.isnan(levels[: 3 if settings.bootstraps else 1]).any(axis=0)
    found["status"][exists & lacking] = Status.NOT_CONVERGED
    found["return_mode"] = found["return_level"]
    found |= {"log_waves": scatter.log_waves, "short_term_shape": scatter.shape}
    found |= dict(zip(_LEVELS, levels, strict=True))
