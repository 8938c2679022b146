"""Peak periods for the climates of `known_climates`, and how often a contour is truly crossed.

Tp is the period at which the sea would have the steepness 0.06, plus a lognormal excess that
changes slowly and is widest in low seas, as swell makes it. No contour method assumes this form.

The truth comes from one run of `LONG_RUN` years, and shares no code with the package.
"""

from functools import lru_cache

import numpy as np
from matplotlib.path import Path
from scipy import signal

from tests import known_climates

LONG_RUN = 2000  # years, in which a 50-year level is crossed 40 times
STORM = 12  # samples: crossings that are up to 36 h apart are one event
ANGLES = np.radians(np.arange(0, 91, 15))  # from the highest Hs to the longest period


def peak_periods(hs, seed):
    """Return a Tp in s for each Hs of one 3-hourly record."""
    noise = np.random.default_rng(seed).standard_normal(hs.size + 200)
    normal = signal.lfilter([np.sqrt(1 - 0.9**2)], [1, -0.9], noise)[200:]
    excess = 3.0 * np.exp((0.22 + 0.2 * np.exp(-0.3 * hs)) * normal)
    return np.sqrt(2 * np.pi * hs / (9.81 * 0.06)) + excess


def with_periods(data, seed):
    """Add ``tp`` to a hindcast of `known_climates`, independently at each node."""
    periods = [peak_periods(hs, [*seed, node]) for node, hs in enumerate(data["hs"].values)]
    return data.assign(tp=(data["hs"].dims, np.array(periods, np.float32), {"units": "s"}))


@lru_cache(maxsize=1)
def long_run(climate):
    """Return the samples, Hs and Tp of a long run's severe states, and the spread of Hs and Tp^2.

    A severe state has either variable above its median. Only the outer 1% in some direction are
    kept, since no contour of a year or more passes inside them.
    """
    kept, spread, limits = [], None, None
    directions = np.radians(np.arange(-90, 181, 15))
    for part in range(LONG_RUN // 100):
        hs = known_climates.series(climate, 100, [55, part])[0][0]
        tp = peak_periods(hs, [56, part])
        if spread is None:
            spread, medians = (hs.std(), (tp**2).std()), (np.median(hs), np.median(tp))
            limits = [np.quantile(_project(hs, tp, spread, at)[::7], 0.99) for at in directions]
        outer = np.zeros(hs.size, bool)
        for angle, limit in zip(directions, limits, strict=True):
            outer |= _project(hs, tp, spread, angle) > limit
        at = np.flatnonzero(outer & ((hs > medians[0]) | (tp > medians[1])))
        kept.append([at + part * hs.size, hs[at], tp[at]])
    return (*np.hstack(kept), spread)


def _project(hs, tp, spread, angle):
    return np.cos(angle) / spread[0] * hs + np.sin(angle) / spread[1] * tp**2


def _yearly(samples):
    return np.count_nonzero(np.diff(samples, prepend=-np.inf) > STORM) / LONG_RUN


def tangent_rates(climate, hs, tp):
    """Return how many storms a year truly cross a contour's tangents at the `ANGLES`.

    The tangents are straight lines in the plane of Hs and Tp^2.
    """
    samples, true_hs, true_tp, spread = long_run(climate)
    return np.array(
        [
            _yearly(
                samples[_project(true_hs, true_tp, spread, at) > _project(hs, tp, spread, at).max()]
            )
            for at in ANGLES
        ]
    )


def leaving_rate(climate, hs, tp):
    """Return how many spells of severe states a year truly lie outside a contour."""
    samples, true_hs, true_tp, _ = long_run(climate)
    inside = Path(np.c_[hs, tp]).contains_points(np.c_[true_hs, true_tp])
    return _yearly(samples[~inside])
