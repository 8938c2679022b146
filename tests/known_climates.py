"""Seeded 3-hourly storm climates whose return levels, rates of exceedance and waits are known.

Hs = cap tanh(max(background, storms) / cap). Storms arrive as a Poisson process. One storm is
E^(1/k) times a track, with E a standard exponential variable. The track holds the season, a
factor for the year, the rise and fall, the veering and the fetch of each direction.

The truth is a quadrature over the tracks, and shares no code with the package. It counts storms
alone, so it holds for levels above the background, which stays under `background_top`.
"""

from functools import lru_cache

import numpy as np
import pandas as pd
import xarray as xr
from scipy import optimize, signal, special, stats

YEAR = 2922  # samples a year
LAG = np.arange(-16, 17)  # samples of one storm, counted from its peak
MONTH_ENDS = np.cumsum([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) / 365.25

# A type of storm: (storms a year, Weibull k, scale in m, seasonal swing, mean direction, spread).
CLIMATES = {
    "north_sea": {"types": [(70, 2.3, 4.4, 0.28, 270, 75)], "calm": 1.7, "cap": 1e4},
    "shallow": {"types": [(70, 2.0, 3.6, 0.28, 270, 75)], "calm": 1.5, "cap": 7.0},
    "long_tail": {"types": [(60, 1.3, 1.7, 0.28, 270, 75)], "calm": 0.9, "cap": 1e4},
    "cyclone": {
        "types": [(50, 2.6, 2.6, 0.2, 270, 75), (0.3, 1.8, 7.0, 0.0, 240, 60)],
        "calm": 1.2,
        "cap": 1e4,
    },
    # Storms from all sides. In the climates above, sheltered sectors mix storms with calm weather.
    "rose": {"types": [(100, 2.3, 4.4, 0.28, 270, 120)], "calm": 0.8, "cap": 1e4},
    "rose_shallow": {"types": [(100, 2.0, 3.6, 0.28, 270, 120)], "calm": 0.7, "cap": 7.0},
    # No method was chosen or tuned on the climates below. Keep it so.
    "southern_ocean": {"types": [(120, 3.0, 6.5, 0.12, 250, 100)], "calm": 1.5, "cap": 1e4},
    "monsoon": {"types": [(80, 1.8, 2.2, 0.5, 215, 90)], "calm": 0.5, "cap": 1e4},
    "two_seas": {
        "types": [(70, 2.6, 3.6, 0.3, 300, 70), (30, 1.7, 3.6, 0.15, 100, 50)],
        "calm": 0.7,
        "cap": 1e4,
    },
}
HELD_OUT = ("southern_ocean", "monsoon", "two_seas")


def fetch(direction):
    """Return 1 from the north-west, less from the south-west, and about 0.5 from the east."""

    def lobe(centre, kappa):
        return np.exp(kappa * (np.cos(np.radians(direction - centre)) - 1))

    return 0.5 + 0.5 * lobe(315, 2.5) + 0.3 * lobe(205, 4.0)


def background_top(climate):
    """Return an Hs, in m, that the weather between storms never reaches."""
    own = CLIMATES[climate]
    return 1.2 * own["calm"] * (1 + own["types"][0][3]) * fetch(np.arange(360)).max()


def tracks(kind, phase, year_z, z):
    """Return storms' heights (for E = 1) and directions, from their season and three normals."""
    _, _, scale, swing, centre, spread = kind
    direction = (centre + spread * z[0][:, None] + (2.0 + 3.0 * z[1][:, None]) * LAG) % 360
    profile = np.exp(-(np.abs(LAG / (8 * np.exp(0.3 * z[2][:, None]))) ** 1.6))
    size = scale * (1 + swing * np.cos(2 * np.pi * (phase - 0.02))) * np.exp(0.06 * year_z)
    return size[:, None] * profile * fetch(direction), direction


def storms(climate, years, rng):
    """Yield, for each type of storm: the peaks' samples, tracks, directions and E^(1/k)."""
    year_z = rng.standard_normal(years + 1)  # one for each year from July to June
    for kind in CLIMATES[climate]["types"]:
        at = np.sort(rng.integers(0, years * YEAR, rng.poisson(kind[0] * years)))
        normals = rng.standard_normal((3, at.size))
        track = tracks(kind, at / YEAR, year_z[(at + YEAR // 2) // YEAR], normals)
        exponential = -special.log_ndtr(rng.standard_normal((1, at.size)))
        yield at, *track, exponential ** (1 / kind[1])


def series(climate, years, seed):
    """Return a record of Hs (m) and of its direction (degrees), each of the shape (1, time)."""
    rng, own, count = np.random.default_rng(seed), CLIMATES[climate], years * YEAR

    def smooth(r):
        noise = rng.standard_normal(count + 200)
        return signal.lfilter([np.sqrt(1 - r * r)], [1, -r], noise)[200:]

    direction = (270 + 100 * smooth(0.97)) % 360
    season = 1 + own["types"][0][3] * np.cos(2 * np.pi * (np.arange(count) / YEAR - 0.02))
    hs = own["calm"] * season * fetch(direction) * (0.2 + special.ndtr(smooth(0.96)))
    for at, track, heading, size in storms(climate, years, rng):
        index = np.clip(at[:, None] + LAG, 0, count - 1).ravel()
        height = (size[0][:, None] * track).ravel()
        np.maximum.at(hs, index, height)
        wins = height == hs[index]
        direction[index[wins]] = heading.ravel()[wins]
    return own["cap"] * np.tanh(hs[None] / own["cap"]), direction[None]


def hindcast(climate, years, seeds):
    """Return a Dataset of ``hs`` and ``wave_direction``, with one independent node a seed."""
    records = [series(climate, years, seed) for seed in seeds]
    hs, direction = (np.concatenate(each, dtype=np.float32) for each in zip(*records, strict=True))
    dims = ("node", "time")
    return xr.Dataset(
        {
            "hs": (dims, hs, {"units": "m"}),
            "wave_direction": (dims, direction, {"units": "degree"}),
        },
        {"time": pd.date_range("1990", periods=years * YEAR, freq="3h")},
    )


@lru_cache
def catalogue(climate, sectors=12, bits=14):
    """List, for each type: its rate, k, and each quadrature storm's top in each sector.

    With ``sectors="months"``, the subsets are the twelve calendar months.
    """
    uniform, found = stats.qmc.Sobol(5, seed=1).random_base2(bits).T, []
    for kind in CLIMATES[climate]["types"]:
        normal = special.ndtri(uniform[1:])
        track, direction = tracks(kind, uniform[0], normal[0], normal[1:])
        if sectors == "months":
            subset = np.searchsorted(MONTH_ENDS, (uniform[0][:, None] + LAG / YEAR) % 1)
        else:
            subset = (direction * sectors / 360 + 0.5).astype(int) % sectors
        tops = [np.where(subset == s, track, 1e-9).max(1) for s in range(_count(sectors))]
        found.append((kind[0], kind[1], np.stack(tops)))
    return found


def _count(sectors):
    return 12 if sectors == "months" else sectors


def rate(climate, levels, sectors=12, bits=14):
    """Return the true number of storms a year that top any level.

    Give one level, or one for each sector or month. An infinite level leaves its subset out.
    """
    cap = CLIMATES[climate]["cap"]
    shares = np.broadcast_to(levels, _count(sectors)) / cap
    raw = np.where(shares < 1, cap * np.arctanh(np.clip(shares, 1e-9, 1 - 1e-15)), 1e9)
    return sum(
        yearly * np.exp(-((tops / raw[:, None]).max(0) ** -k)).mean()
        for yearly, k, tops in catalogue(climate, sectors, bits)
    )


@lru_cache(maxsize=1024)
def level(climate, period, sector=None, sectors=12):
    """Return the true Hs that is topped once in ``period`` years, overall or in one subset."""
    only = 1.0 if sector is None else np.where(np.arange(_count(sectors)) == sector, 1.0, np.inf)
    return optimize.brentq(lambda x: rate(climate, x * only, sectors) - 1 / period, 0.1, 60)


def waits(hs, limit, hours):
    """Return the hours from each sample to the first window; NaN where the record ends first."""
    need, bad = int(np.ceil(hours / 3)), np.r_[0, np.cumsum(hs > limit)]
    opens = np.where(bad[need:] == bad[:-need], np.arange(hs.size - need + 1), np.inf)
    wait = 3.0 * (np.minimum.accumulate(opens[::-1])[::-1] - np.arange(opens.size))
    return np.r_[np.where(np.isfinite(wait), wait, np.nan), np.full(need - 1, np.nan)]


def mean_wait(climate, limit, hours, years=4000):
    """Return the true mean wait in hours, from a long run."""
    runs = (series(climate, 200, [987, i])[0][0] for i in range(years // 200))
    return np.mean([np.nanmean(waits(hs, limit, hours)) for hs in runs])
