"""Seas of known storms, and their highest waves by brute force."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.optimize import brentq

from metocean_dist.methods.waves.simulation import Waves, simulate

HOURS_A_YEAR = 24 * 365.2425
PROFILE = np.array([0.5, 0.7, 0.85, 0.95, 1, 0.95, 0.85, 0.7, 0.5])
STEP, SLOT = 3, 146  # hours, and samples for each storm: 20 a year


def storm_states(peaks):
    """Hs, T01 and T02 ``(storm, sample)``."""
    hs = np.multiply.outer(peaks, PROFILE)
    return hs, 3.6 * np.sqrt(hs), 3.3 * np.sqrt(hs)


def peaks_exceeded(shares):
    """Peak Hs: 4 m plus a Weibull."""
    return 4 + 1.6 * (-np.log(shares)) ** (1 / 1.3)


def ideal_peaks(years):
    """Peaks at even quantiles and in a random order, so that no sampling error is left."""
    count = 20 * years
    return np.random.default_rng(0).permutation(peaks_exceeded((np.arange(count) + 0.5) / count))


def record(peaks, levels=None):
    """A hindcast of these storms with calms between, and a water level for each storm."""
    hs = np.full((len(peaks), SLOT), 0.5)
    hs[:, 10 : 10 + len(PROFILE)] = storm_states(peaks)[0]
    series = {"hs": hs, "t01": 3.6 * np.sqrt(hs), "t02": 3.3 * np.sqrt(hs)}
    if levels is not None:
        series["water_level"] = np.repeat(levels, SLOT)
    time = pd.date_range("1900", periods=hs.size, freq=f"{STEP}h")
    return xr.Dataset(
        {name: ("time", each.ravel()) for name, each in series.items()}, {"time": time}
    )


def wave_number(period, depth):
    return brentq(lambda k: 9.81 * k * np.tanh(k * depth) - (2 * np.pi / period) ** 2, 1e-6, 1e3)


def highest_by_brute_force(peaks, depth, random):
    """Draw the highest wave and short-crested crest of every sea state, and keep each storm's."""
    hs, t01, t02 = storm_states(peaks)
    periods = np.geomspace(t01.min(), t01.max(), 200)
    numbers = np.interp(t01, periods, [wave_number(period, depth) for period in periods])
    steepness, ursell = 2 * np.pi * hs / (9.81 * t01**2), hs / (numbers**2 * depth**3)
    alpha = 0.3536 + 0.2568 * steepness + 0.08 * ursell
    beta = 2 - 1.7912 * steepness - 0.5302 * ursell + 0.2824 * ursell**2
    hazards = -np.log(1 - random.random(hs.shape) ** (t02 / (3600 * STEP)))
    heights = hs / 4 * (8.42 * hazards) ** (1 / 2.126)
    return heights.max(axis=1), (alpha * hs * hazards ** (1 / beta)).max(axis=1)


def return_levels(maxima, periods):
    """Of storms that come 20 times a year."""
    return np.quantile(maxima, 1 - 1 / (20 * np.asarray(periods)))


def highest_waves(spectrum, duration, key, replicates):
    """Hmax and its period T_Hmax in each replicate of a sea state, each simulated anew."""
    seas = (simulate(spectrum, duration, key, replicate) for replicate in replicates)
    pairs = [(heights.max(), periods[heights.argmax()]) for heights, periods in seas]
    return Waves(*np.array(pairs, np.float64).T)
