"""Bridging short gaps."""

import numpy as np

from metocean_dist.core.layout import Array, TimeAxis


def fill_gaps(values: Array, angle: bool, hours: float, time: TimeAxis, axis: int) -> Array:
    """Interpolate linearly across gaps of up to ``hours``, along the time ``axis``.

    A gap of n missing samples lasts n steps. Longer gaps and the record's ends stay as they are.
    An ``angle`` turns the short way round.
    """
    longest = int(hours / time.step_hours * (1 + 1e-12))
    if longest == 0 or not np.isnan(values).any():
        return values
    filled = np.array(values)
    by_time = np.moveaxis(filled, axis, -1)
    for index in np.ndindex(by_time.shape[:-1]):
        series = by_time[index]
        known, missing = np.flatnonzero(~np.isnan(series)), np.flatnonzero(np.isnan(series))
        following = np.searchsorted(known, missing)
        inner = (following > 0) & (following < len(known))
        before, after = known[following[inner] - 1], known[following[inner]]
        short = after - before - 1 <= longest
        missing, before, after = missing[inner][short], before[short], after[short]
        change = series[after] - series[before]
        if angle:
            change = (change + 180) % 360 - 180
        bridged = series[before] + change * (missing - before) / (after - before)
        series[missing] = bridged % 360 if angle else bridged
    return filled
