"""Weighted statistics, sample by sample in pandas. Nothing here is shared with the package."""

import numpy as np
import pandas as pd
from hypothesis import strategies as st

DAYS = dict(enumerate([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], 1))


def weights(valid, weighting="monthly"):
    """The weight of each valid sample of a regular series of booleans."""
    daily = pd.Timedelta(days=1) / (valid.index[1] - valid.index[0])
    months = pd.Series(valid.index.month, valid.index)[valid]
    if weighting == "none":
        return months * 0 + 1.0
    return (months.map(DAYS) * daily / months.map(months.value_counts())).astype(float)


def describe(values, weight, percentiles=()):
    """Mean, deviation, lowest, highest and percentiles of the values that have a weight."""
    values, weight = values.loc[weight.index].to_numpy(float), weight.to_numpy()
    if not len(values):
        return [np.nan] * (4 + len(percentiles))
    mean = np.average(values, weights=weight)
    shares = {v: weight[values <= v].sum() / weight.sum() for v in np.unique(values)}
    found = [min(v for v in shares if shares[v] >= p / 100 - 1e-11) for p in percentiles]
    std = np.sqrt(np.average((values - mean) ** 2, weights=weight))
    return [mean, std, values.min(), values.max(), *found]


def sectors(directions, count):
    return ((directions.astype(float) + 180 / count) % 360) // (360 / count)


@st.composite
def records(draw):
    """Rounded values with calms, gaps, and directions on the edges, from any day of the year."""
    random = np.random.default_rng(draw(st.integers(0, 10_000)))
    start = pd.Timestamp(2003, draw(st.integers(1, 12)), draw(st.sampled_from([1, 17])))
    step, size = draw(st.sampled_from(["6h", "24h", "72h"])), draw(st.integers(2, 900))
    columns = {
        "hs": (2 * random.weibull(1.3, size)).round(1),
        "tp": random.uniform(2, 27, size).round(),
        "wind_speed": (9 * random.weibull(1.6, size)).round(),
        "wave_direction": 15.0 * random.integers(0, 25, size),
        "wind_direction": 15.0 * random.integers(0, 25, size),
        "water_level": random.normal(0, 2.5, size).round(1),
    }
    frame = pd.DataFrame(columns, pd.date_range(start, periods=size, freq=step))
    frame = frame.mask(random.random(frame.shape) < draw(st.sampled_from([0, 0.05, 0.6])))
    return frame.astype(draw(st.sampled_from([np.float32, np.float64])))


def frame_of(start="2001", step="1h", **columns):
    size = max(np.size(values) for values in columns.values())
    return pd.DataFrame(columns, pd.date_range(start, periods=size, freq=step), dtype=float)
