"""An associated variable at the peaks of another's events."""

import math
from dataclasses import dataclass

import numpy as np

from metocean_dist.core.flags import Status, WarningFlag
from metocean_dist.core.layout import Array, TimeAxis
from metocean_dist.core.variable_names import is_never_negative
from metocean_dist.kernels.compiler import Floats, Ints
from metocean_dist.kinds.joint_extremes.joint_settings import JointSettings
from metocean_dist.methods.joint.margins import spread_ties

_MISSING_SHARE = 0.1


@dataclass(frozen=True)
class Associated:
    """One value for each event, NaN where it is missing.

    Attributes:
        read: as the record has them.
        values: to be fitted, with heavy ties spread.
    """

    read: Floats
    values: Floats
    both_tails: bool
    status: Status
    warnings: int

    @classmethod
    def at_peaks(
        cls, name: str, series: Array, peaks: Ints, settings: JointSettings, time: TimeAxis
    ) -> "Associated":
        """Read a series at peaks that go from the largest down."""
        read = centred_mean(series, peaks, settings.averaging_of(name) / time.step_hours)
        missing = np.isnan(read)
        largest = missing[: math.ceil(round((1 - settings.dependence_quantile) * len(peaks), 9))]
        status = Status.OK
        if any(part.sum() > _MISSING_SHARE * len(part) for part in (missing, largest)):
            empty = missing.all() and np.isnan(series).all()
            status = Status.NO_DATA if empty else Status.GAPS_AT_EVENTS
        if settings.both_tails is not None:
            both_tails = name in settings.both_tails
        else:
            both_tails = not is_never_negative(name, series)
        warnings = WarningFlag.MANY_GAPS if missing.any() else 0
        if (spread := spread_ties(read)) is None:
            return cls(read, read, both_tails, status, warnings)
        return cls(read, spread, both_tails, status, warnings | WarningFlag.TIED_VALUES)


def centred_mean(series: Array, peaks: Ints, steps: float) -> Floats:
    """The mean over a window of this many steps, each sample weighted by its part inside.

    It is NaN if under half of the window is finite and within the record.
    """
    steps = max(steps, 1.0)
    reach = math.ceil(round((steps - 1) / 2, 9))
    total, weights = np.zeros((2, len(peaks)))
    for offset in range(-reach, reach + 1):
        samples = peaks + offset
        values = series.take(samples, mode="clip").astype(np.float64)
        valid = np.isfinite(values) & (samples >= 0) & (samples < len(series))
        weight = min((steps + 1) / 2 - abs(offset), 1.0)
        total += weight * np.where(valid, values, 0.0)
        weights += weight * valid
    return total / np.where(weights >= steps / 2 - 1e-9, weights, np.nan)
