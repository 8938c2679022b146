"""One known series in random layouts. It is read right or refused for its true cause."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, note
from hypothesis import strategies as st

import metocean_dist as md
from tests.tables import as_workbook

TIMES = pd.date_range("2019-06-13 21:00", periods=49, freq="10min")
MINUTES = 10 * np.arange(len(TIMES))
# Both are linear in time, so that a variable with a longer step is known between its samples too.
SERIES = {"hs": 1 + MINUTES / 200, "wind_speed": 20 - MINUTES / 40}
UNITS = {
    "hs": {"m": 1, "cm": 0.01, "ft": 0.3048},
    "wind_speed": {"m/s": 1, "knots": 1852 / 3600, "km/h": 1 / 3.6},
}
NAMES = {"hs": ["hs", "Hm0", "Significant wave height"], "wind_speed": ["wind_speed", "Wind speed"]}
CLOCKS = [
    {"time": "%Y-%m-%d %H:%M"},
    {"when": "%Y-%m-%dT%H:%M:%S"},
    {"Date": "%d.%m.%Y", "Time": "%H:%M"},
    {"YYYYMMDD": "%Y%m%d", "HHMM": "%H%M"},
    {"Year": "%Y", "Month": "%m", "Day": "%d", "Hour": "%H", "Minute": "%M"},
]
ZONE_TITLES = ["Time zone: UTC{offset}", "Timezone,{hours:+g}", "All times are GMT{offset}"]
ZONE_TITLES += ["Site,utc_offset_seconds\nA,{seconds}", "Times are local", "Dates in LST"]
PREAMBLES = [
    "",
    "Buoy 7\nExported,2024-05-06\n\n",
    "Depth,30\nPosition,55.5,7.8\n",
    "Channel,1\nDate,2018-01-01 00:00\nHeight,80\nScale,0.76\n\n" * 60,
]


@st.composite
def layouts(draw):
    """The content of a file, and the keys that it may rightly be asked for."""

    def one(*choices):
        return draw(st.sampled_from(choices))

    hours, clock = one(0, -8, 1, 5.5), one(*CLOCKS)
    offset = f"{'-' if hours < 0 else '+'}{int(abs(hours)):02}:{int(hours % 1 * 60):02}"
    local = TIMES + pd.Timedelta(hours=hours)
    keys, titles, form = {}, one(*PREAMBLES), one(",", ";", "\t", "xlsx")
    has_header = one(True, True, True, False)
    # Each column is its heading, its entry in a row of units, its cells, and its true name.
    columns = [[name, "", local.strftime(code), name] for name, code in clock.items()]
    zone = one("title", "heading", "column") if has_header else "title"
    if zone == "title":
        title = one(*ZONE_TITLES).format(offset=offset, hours=hours, seconds=int(3600 * hours))
        titles = one(f"{title}\n{titles}", f"{titles}{title}\n")
        unsigned = form == "xlsx" and ",+" in title and hours  # a numeric cell loses its plus
        if "local" in title or "LST" in title or unsigned:
            keys["timezone"] = offset
    elif zone == "heading":
        columns[-1][0] += f" (UTC{offset})"
    else:
        columns.append(["utc_offset", "", [offset] * len(TIMES), ""])

    steps = dict(zip(SERIES, one((1, 1), (3, 1), (6, 1), (1, 3), (1, 6)), strict=True))
    missing = one("", "NaN", "MM")
    place = one("heading", "two brackets", "row", "column") if has_header else "heading"
    for variable in one(list(SERIES), list(SERIES)[::-1]):
        unit, name = one(*UNITS[variable]), one(*NAMES[variable])
        values = SERIES[variable] / UNITS[variable][unit]
        cells = [missing if n % steps[variable] else f"{x:.6f}" for n, x in enumerate(values)]
        suffix = {"heading": f" ({unit})", "two brackets": f" (measured) [{unit}]"}.get(place, "")
        column = [name + suffix, unit, cells, f"{variable} ({unit})"]
        if variable == "hs" and one(False, False, True):  # a second column with its heading
            at = len(columns) + 1
            keys["variables"] = {"hs": at}
            columns += [column, [*column[:2], ["9.5"] * len(TIMES), ""]]
        else:
            columns.append(column)
        if place == "column":
            columns.append([f"{name} unit", "", [unit] * len(TIMES), ""])
    for count in range(one(0, 1, 2)):
        columns.append([one("Battery", ""), "", [f"12.{count}"] * len(TIMES), ""])
    if not has_header:
        keys["column_names"] = [column[3] for column in columns]

    head = [[column[0] for column in columns]] if has_header else []
    head += [[column[1] for column in columns]] if place == "row" else []
    body = list(zip(*(column[2] for column in columns), strict=True))
    table = [*head, *body[:35], *one([], head), *body[35:]]
    text = titles + "".join(",".join(row) + "\n" for row in table)
    note(f"{form!r}\n{text[max(len(titles) - 150, 0) :][:700]}")
    return as_workbook(text) if form == "xlsx" else text.replace(",", form).encode(), keys


@given(layouts())
@pytest.mark.slow
def test_a_series_is_read_right_or_asks_for_the_key_that_it_needs(tmp_path_factory, layout):
    content, needed = layout
    path = tmp_path_factory.getbasetemp() / "any_layout"
    path.write_bytes(content)
    keys = {}
    while True:
        try:
            found = md.open_hindcast(path, **keys).compute()
            break
        except md.InputError as error:
            asked = set(re.findall(r"(\w+) = ", str(error))) & needed.keys() - keys.keys()
            if not asked:
                raise
            keys |= {key: needed[key] for key in asked}
    np.testing.assert_array_equal(found["time"], TIMES)
    for variable, values in SERIES.items():
        np.testing.assert_allclose(found[variable], values, atol=1e-5, err_msg=variable)
