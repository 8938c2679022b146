"""Random tables, written in random dialects, are read back."""

import csv
import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import metocean_dist as md
from tests.tables import frame_of

CLOCKS = [
    {"time": "%Y-%m-%d %H:%M:%S"},
    {"Timestamp": "%Y-%m-%dT%H:%MZ"},
    {"when": "%d/%m/%Y %H:%M"},
    {"Date/Time": "%m/%d/%Y %I:%M %p"},
    {"time": "%d-%b-%Y %H:%M"},
    {"time": "%B %d, %Y %H:%M"},
    {"time": "%Y%m%d%H%M"},
    {"Date": "%d.%m.%Y", "Time": "%H:%M"},
    {"date": "%Y%m%d", "time": "%H%M"},
    {"Year": "%Y", "Month": "%m", "Day": "%d", "Hour": "%H", "Minute": "%M"},
    {"year": "%Y", "doy": "%j", "time": "%H:%M"},
]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
TITLES = ["Bøye 7", "Exported: 2024-05-06", "# raw, unchecked; v2", "", "Depth, 30 m"]


@st.composite
def frames(draw):
    start = draw(st.datetimes(pd.Timestamp("1950"), pd.Timestamp("2090")))
    step = draw(st.sampled_from(["10min", "1h", "3h", "24h", "240h"]))
    times = pd.date_range(
        pd.Timestamp(start).floor("10min"), periods=draw(st.integers(2, 30)), freq=step
    )
    random = np.random.default_rng(draw(st.integers(0, 2**16)))
    values = (random.uniform(-1, 1, (len(times), 3)) * [1, 30, 20_000]).round(3)
    values[random.random(values.shape) < draw(st.sampled_from([0, 0.3]))] = np.nan
    return pd.DataFrame(values, times.as_unit("s"), ["surge", "air_temperature", "power"])


@st.composite
def dialects(draw):
    """A function that writes a frame, and the keys that say what the file may not show."""

    def one(*choices):
        return draw(st.sampled_from(choices))

    clock, mark, decimals = one(*CLOCKS), one(".", ","), one(3, 4)
    group = one("", "\xa0", {".": ",", ",": "."}[mark])
    delimiter, missing = one(",", ";", "\t", "|"), one("", "NaN", "n/a", "-", "#N/A")
    case, pad, ending = (
        one(str, str.upper, str.lower),
        one("", " ", "\xa0"),
        one("\n", "\r\n", "\r"),
    )
    quoting, encoding = one(csv.QUOTE_MINIMAL, csv.QUOTE_ALL), one(*ENCODINGS)
    titles = draw(st.lists(st.sampled_from(TITLES), max_size=3))
    order = draw(st.permutations(range(len(clock) + 3)))
    units, repeat, footer, gaps, packed, backwards = (draw(st.booleans()) for _ in range(6))

    def number(value):
        text = f"{value:,.{decimals}f}".translate({ord(","): group, ord("."): mark})
        return missing if np.isnan(value) else text

    def write(frame):
        head = [[*map(case, [*clock, *frame])], *[[""] * len(clock) + ["m", "°C", "kW"]] * units]
        rows = list(head)
        for time, values in frame.iloc[:: -1 if backwards else 1].iterrows():
            rows.append([*map(time.strftime, clock.values()), *map(number, values)])
            rows += [[""] * len(order)] * gaps + head * repeat
        text = io.StringIO(newline="")
        text.writelines(title + ending for title in titles)
        writer = csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=ending)
        writer.writerows([row[index] + pad for index in order] for row in rows)
        content = (text.getvalue() + f"End of file{ending}" * footer).encode(encoding)
        return gzip.compress(content) if packed else content

    return write, {"decimal": mark, "day_first": "%d" in next(iter(clock.values()))[:2]}


def assert_same(found, frame):
    found = frame_of(found).rename(columns=str.lower).sort_index()
    pd.testing.assert_frame_equal(found, frame, check_like=True, check_exact=True, check_freq=False)


@given(frames(), dialects())
@pytest.mark.slow
def test_a_table_is_read_back_or_asks_for_the_key_that_settles_it(table, frame, dialect):
    write, keys = dialect
    content, given_keys = write(frame), {}
    while True:
        try:
            assert_same(table(content, **given_keys), frame)
            break
        except md.InputError as error:
            asked = {key for key in keys if f"{key} = " in str(error)} - set(given_keys)
            if not asked:
                raise
            given_keys |= {key: keys[key] for key in asked}
