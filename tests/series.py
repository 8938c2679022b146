"""Series to test with: written out by hand, or drawn by hypothesis."""

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from tests.oracles import MONTHS_OF


def hourly(hs, start="2001-01-01", step="1h", **others):
    times = pd.date_range(start, periods=len(hs), freq=step, name="time")
    return pd.DataFrame({"hs": np.asarray(hs, float), **others}, times)


def spelt(text, **options):
    """A series for a limit of 1: '.' is calm, '#' is rough and '?' is missing."""
    return hourly([{".": 0.5, "#": 2.0, "?": np.nan}[sample] for sample in text], **options)


@st.composite
def frames(draw, steps=("10min", "1h", "3h", "24h", "120h"), longest=150):
    """Runs of few distinct values, so that gaps and ties with `LIMITS` are common."""
    values = st.tuples(
        st.sampled_from([0.3, 0.3, 1.1, 1.1, 1.1000006, 1.10001, 2.5, np.nan]),
        st.sampled_from([5, 5, 5, 5, 4, 9, 3.9, 12, np.nan]),
    )
    lengths = st.integers(1, 6) | st.integers(1, longest)
    runs = draw(st.lists(st.tuples(values, lengths), min_size=2, max_size=40))
    table = np.repeat(*zip(*runs, strict=True), axis=0)
    start = pd.Timestamp(2003, draw(st.integers(1, 12)), draw(st.sampled_from([1, 15, 28])), 21)
    frame = hourly(table[:, 0], start, draw(st.sampled_from(steps)), tp=table[:, 1])
    return frame.astype(draw(st.sampled_from([np.float32, np.float64])))


LIMITS = [{"hs": 1.1}, {"hs": 1.1, "tp": {"min": 4, "max": 9}}, {"hs": {"min": 1.1}}]
periods = st.lists(st.sampled_from(list(MONTHS_OF)), max_size=2).map(lambda p: ["year", *p])
percentiles = st.lists(st.sampled_from([0, 1, 10, 25, 50, 62.5, 90, 100]), min_size=1, max_size=4)


def durations(frame):
    """In any order, and mostly no multiple of the step."""
    step = (frame.index[1] - frame.index[0]) / pd.Timedelta(hours=1)
    steps = st.sampled_from([0.4, 1, 1.5, 2, 3, 4.01, 6, 12, 63.5, 66, 130, 6000])
    return st.lists(steps.map(lambda n: round(n * step, 4)), min_size=1, max_size=3)
