"""One known series in the layouts of many makers, read by detection and by keys alone."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import metocean_dist as md
from tests.hindcast.conventions import corrections
from tests.tables import as_workbook

TIMES = pd.date_range("2021-03-13 20:00", periods=40, freq="h")
HS = np.round(1 + np.arange(40) * 7 % 23 / 10, 2)
WIND = np.round(5 + np.arange(40) * 5 % 17 / 2, 1)
KNOT = 1852 / 3600
ISO = "{t:%Y-%m-%d %H:%M}"
PLAIN = ISO + ",{hs},{wind}"
HEAD = "time,hs,wind_speed\n"
BOTH = {"hs": HS, "wind_speed": WIND}
WAVES = {"hs": HS}


def rows(pattern=PLAIN, hours=0):
    """The series, by a clock that is ``hours`` ahead of UTC."""
    lines = []
    for index, (time, hs, wind) in enumerate(zip(TIMES, HS, WIND, strict=True)):
        local = time + pd.Timedelta(hours=hours)
        mixed = f"{wind / KNOT},kn" if index % 3 else f"{wind},m/s"
        values = {"hs": hs, "wind": wind, "cm": round(100 * hs), "knots": wind / KNOT}
        other = {"n": index + 1, "mixed": mixed, "later": local + pd.Timedelta(minutes=30)}
        lines.append(pattern.format(t=local, hhmm=100 * local.hour, **values, **other) + "\n")
    return "".join(lines)


@pytest.fixture
def read(tmp_path):
    def read(content, **keys):
        (tmp_path / "a").write_bytes(content if isinstance(content, bytes) else content.encode())
        return md.open_hindcast(tmp_path / "a", **keys).compute()

    return read


def assert_series(found, expected):
    np.testing.assert_array_equal(found["time"], TIMES)
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, rtol=1e-9, err_msg=name)


SENSORS = "".join(
    f"Channel,{n}\nDate,2020-01-01 00:00\nHeight,80\nUnits,m/s\n\n" for n in range(90)
)
TWO = ISO + ",{hs},A\n{later:%Y-%m-%d %H:%M},9.5,B"
# Text with commas, which is also tried with semicolons, with tabs and as a workbook.
LAYOUTS = {
    "long preamble": (SENSORS + HEAD + rows(), {}, BOTH),
    "long preamble, unknown time": (SENSORS + "when,hs\n" + rows(ISO + ",{hs}"), {}, WAVES),
    "long preamble, zone": ("Time zone,UTC-3\n" + SENSORS + HEAD + rows(hours=-3), {}, BOTH),
    "table of calibrations above": (
        "Date,Slope,Offset\n" + "2019-05-06,0.76,0.3\n" * 3 + "\n" + HEAD + rows(),
        {},
        BOTH,
    ),
    "long list of numbers above": (
        "Logger\n" + "Ch1,2,0.765,0.35\n" * 300 + "\n" + HEAD + rows(),
        {},
        BOTH,
    ),
    "HHMM": ("YYYYMMDD,HHMM,hs\n" + rows("{t:%Y%m%d},{t:%H%M},{hs}"), {}, WAVES),
    "HrMn, unpadded": ("Date,HrMn,hs\n" + rows("{t:%Y%m%d},{hhmm},{hs}"), {}, WAVES),
    "YYMMDD": (
        "YYMMDD,HHMM,hs\n" + rows("{t:%y%m%d,%H%M},{hs}"),
        {"time_format": "%y%m%d %H%M"},
        WAVES,
    ),
    "HHMMSS": ("date,hhmmss,hs\n" + rows("{t:%Y-%m-%d},{t:%H%M%S},{hs}"), {}, WAVES),
    "parts and HHMM": ("Year,Month,Day,HHMM,hs\n" + rows("{t:%Y,%m,%d,%H%M},{hs}"), {}, WAVES),
    "clock of unknown name": ("date,GMT,hs\n" + rows("{t:%Y-%m-%d,%H%M},{hs}"), {}, WAVES),
    "repeated unused": ("time,hs,T,T\n" + rows(ISO + ",{hs},{n},{wind}"), {}, WAVES),
    "repeated copy": ("time,hs,hs\n" + rows(ISO + ",{hs},{hs}"), {}, WAVES),
    "repeated, by number": (
        "time,hs,hs\n" + rows(ISO + ",{n},{hs}"),
        {"variables": {"hs": 3}},
        WAVES,
    ),
    "repeated, by heading": (
        "time,H (ft),H (cm)\n" + rows(ISO + ",{n},{cm}"),
        {"variables": {"hs": "H (cm)"}},
        WAVES,
    ),
    **{
        f"heights under '{label}'": (
            f"time,wind_speed,wind_speed\n{label},10,80\n" + rows(ISO + ",{wind},{n}"),
            {},
            {"wind_speed": WIND, "wind_speed_80m": np.arange(1, 41)},
        )
        for label in ("height", "Height (m)", "z", "")
    },
    "heights and units": (
        "time,WS,hs\nheight,100,0\nUTC,kn,m\n" + rows(ISO + ",{knots},{hs}"),
        {},
        {"wind_speed_100m": WIND, "hs": HS},
    ),
    "heights above": (
        "height,40,80\ntime,wind_speed,wind_speed\n" + rows(ISO + ",{n},{wind}"),
        {},
        {"wind_speed_80m": WIND},
    ),
    **{
        heading: (f"time,{heading}\n" + rows(ISO + ",{cm}"), {}, WAVES)
        for heading in (
            "Significant wave height (Hm0) (cm)",
            "Wave height (Hs) [cm]",
            "Hs (cm) (measured)",
            "Wave height (significant) (cm)",
            "Hs (30 min avg) (cm)",
            "Significant (spectral) wave height (cm)",
        )
    },
    "bracket of a name alone": (
        "time,Significant wave height (Hm0)\n" + rows(ISO + ",{hs}"),
        {},
        WAVES,
    ),
    "sense in a second bracket": (
        "time,wave_direction (going to) (deg)\n" + rows(ISO + ",{n}"),
        {},
        {"wave_direction": np.arange(181, 221)},
    ),
    **{
        f"unit under '{name}'": (
            f"time,hs,wind_speed,{name}\n" + rows(ISO + ",{hs},{knots},knots"),
            {},
            BOTH,
        )
        for name in ("Wind Speed Units", "unit_wind_speed", "wind_uom", "Unit", "Einheit", "", "x")
    },
    "a unit after each value": (
        "time,hs,unit,wind_speed,unit\n" + rows(ISO + ",{cm},cm,{knots},kt"),
        {},
        BOTH,
    ),
    "a unit before each value": (
        "time,unit,hs,unit,wind_speed\n" + rows(ISO + ",cm,{cm},kt,{knots}"),
        {},
        BOTH,
    ),
    "a unit that changes": (
        "time,wind_speed,unit\n" + rows(ISO + ",{mixed}"),
        {},
        {"wind_speed": WIND},
    ),
    "a unit in each cell": (HEAD + rows(ISO + ",{cm} cm,{knots}kt"), {}, BOTH),
    "a unit in a title": ("Unit: cm\ntime,hs\n" + rows(ISO + ",{cm}"), {}, WAVES),
    "an instrument under 'Unit'": ("time,hs,Unit\n" + rows(ISO + ",{hs},WS191"), {}, WAVES),
    "one parameter of several": (
        "time,parameter,value,unit\n" + rows(ISO + ",Hs,{cm},cm\n" + ISO + ",U,{wind},m/s"),
        {"select_rows": {"parameter": "Hs"}, "variables": {"hs": "value"}},
        WAVES,
    ),
    "station": ("time,hs,Site name\n" + rows(TWO), {"station": "a"}, WAVES),
    "numbered station": (
        "time,hs,STN\n" + rows(TWO.replace("A", "62").replace("B", "7")),
        {"station": 62},
        WAVES,
    ),
    "station under any heading": ("time,hs,wo\n" + rows(TWO), {"station": "A"}, WAVES),
    "renamed station": (
        "time,hs,station\n" + rows(ISO + ",{hs},A").replace("A", "B", 9),
        {"station": ["A", "B"]},
        WAVES,
    ),
    "columns in comments": (
        "# Column 1: time\n# Column 2: Hs (cm)\n# Column 3: wind speed (kn)\n"
        + rows(ISO + ",{cm},{knots}"),
        {},
        BOTH,
    ),
    "no header, names": (rows(ISO + ",{cm},{n}"), {"column_names": ["time", "hs (cm)", ""]}, WAVES),
    "no header, numbers": ("Buoy 7\n" + rows(), {"variables": {"hs": 2, "wind_speed": 3}}, BOTH),
    "no header, time in parts": (
        rows("{hs},{t:%d,%m,%Y,%H}"),
        {"header_row": 0, "variables": {"time": [4, 3, 2, 5], "hs": 1}},
        WAVES,
    ),
    "no header, named parts": (
        rows("{t:%Y,%m,%d,%H},{hs}"),
        {"column_names": ["year", "month", "day", "hour", "hs"]},
        WAVES,
    ),
    "no header, own spelling": (
        rows("{t:%Hh %j/%Y},{hs}"),
        {"column_names": ["time", "hs"], "time_format": "%Hh %j/%Y"},
        WAVES,
    ),
    "names keep units and zone": (
        "Zeit (UTC+2),a (cm),b_knots\n" + rows(ISO + ",{cm},{knots}", 2),
        {"column_names": ["time", "hs", "wind_speed"]},
        BOTH,
    ),
    "no header, month first": (
        rows("{t:%b-%d-%Y_%H},{hs}"),
        {"column_names": ["time", "hs"], "time_format": "%b-%d-%Y_%H"},
        WAVES,
    ),
    "names keep the sense": (
        "time,going to\n" + rows(ISO + ",{n}"),
        {"column_names": ["time", "wave_direction"]},
        {"wave_direction": np.arange(181, 221)},
    ),
    "number of a column without heading": (
        "time,a,\n" + rows(ISO + ",{n},{hs}"),
        {"variables": {"hs": 3}},
        WAVES,
    ),
    "time by number": (
        "time,time,hs\n" + rows("{later}," + ISO + ",{hs}"),
        {"variables": {"time": 2}},
        WAVES,
    ),
    "time with AM apart": (
        "a,b,c,hs\n" + rows("{t:%Y-%m-%d,%I:%M,%p},{hs}"),
        {"variables": {"time": [1, 2, 3]}},
        WAVES,
    ),
    "header_row": (HEAD + rows(ISO + ",9,9") + "\n" + HEAD + rows(), {"header_row": 43}, BOTH),
    "header_row keeps the zone": (
        "Times in UTC+1\n" + HEAD + rows(hours=1),
        {"header_row": 2},
        BOTH,
    ),
    "skip_rows": (HEAD + "sensor,4,5\n" + rows() + "40,1,2\n\n", {"skip_rows": [2, -1]}, BOTH),
    "skip_rows, a range": (
        HEAD + rows() + "time,tp\n" + rows(ISO + ",9"),
        {"skip_rows": ["42--1"]},
        BOTH,
    ),
    "skip_rows, a count": (
        "Times in UTC+1\n2020-01-01,1,2\n" + HEAD + rows(hours=1),
        {"skip_rows": 2},
        BOTH,
    ),
    "flags and words": (
        HEAD + rows(ISO + ",{hs}T,{wind}").replace("T", "M", 1).replace(",5.0\n", ",***\n", 1),
        {"number_flags": {"M": "remove", "T": "keep"}, "missing_text": "***"},
        {"hs": [np.nan, *HS[1:]], "wind_speed": [np.nan, *WIND[1:]]},
    ),
}


@pytest.mark.parametrize("form", [",", ";", "\t", "xlsx"])
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.slow
def test_a_layout_gives_the_series(read, layout, form):
    text, keys, expected = LAYOUTS[layout]
    content = as_workbook(text) if form == "xlsx" else text.replace(",", form)
    assert_series(read(content, **keys), expected)


BODC = """\
Port:              P9
Contributor:       Some Centre, Somewhere
Datum information: The data refer to Admiralty Chart Datum (ACD)
  Cycle    Date      Time    ASLVTD02   Residual
 Number yyyy mm dd hh mi ssf           f          f
"""
TEXTS = {
    "BODC": (
        BODC
        + rows("{n:6}) {t:%Y/%m/%d %H:%M:%S} {hs}T 0.1").replace("T", "M", 1).replace("T", "N", 1),
        {},
        {"water_level": [np.nan, np.nan, *HS[2:]]},
    ),
    "units after a picture of the time": (
        "Date Time hs wind_speed\nyyyy mm dd hh mi ss cm kn\n"
        + rows("{t:%Y/%m/%d %H:%M:%S} {cm} {knots}"),
        {},
        BOTH,
    ),
    "NOOS": (
        "# Unit : wave_height_hm0\n# Timezone : GMT+1\n" + rows("{t:%Y%m%d%H%M} {hs}", 1),
        {},
        WAVES,
    ),
    "columns listed in a comment": (
        "# Columns: date, time, Hs (cm)\n" + rows(ISO + " {cm}"),
        {},
        WAVES,
    ),
    "blanks, no header": (rows(ISO + " {hs}"), {"column_names": ["time", "hs"]}, WAVES),
    "blanks, no header, date and time": (
        rows(ISO + " {hs}"),
        {"column_names": ["date", "time", "hs"]},
        WAVES,
    ),
    "blanks, no header, by number": (rows(ISO + " {hs}"), {"variables": {"hs": 3}}, WAVES),
    "blanks within headings": (
        "Date Time Wave height\n" + rows(ISO + " {hs}"),
        {"column_names": ["date", "time", "hs"]},
        WAVES,
    ),
    "a long log above": ("2020-01-05 10:00 battery 2 changed\n" * 300 + HEAD + rows(), {}, BOTH),
    "BODC with commas": (
        "Cycle,Date,Time,hs\nNumber,yyyy/mm/dd,hh:mi:ss,f\n" + rows("{n},{t:%Y/%m/%d,%H:%M},{hs}"),
        {},
        WAVES,
    ),
    "another delimiter": ((HEAD + rows()).replace(",", "~"), {"delimiter": "~"}, BOTH),
    "fixed widths": (
        rows("{t:%Y%m%d%H}{cm:3}{wind:4}"),
        {"column_widths": [10, 3, 4], "column_names": ["time", "hs (cm)", "wind_speed"]},
        BOTH,
    ),
    "NDBC's older continuous winds": (
        "YYYY MM DD hh mm DIR SPD GDR GSP GMN\n"
        + rows("{t:%Y %m %d %H %M} 10 {wind} 999 99.0 9999"),
        {},
        {"wind_speed": WIND, "GDR": np.nan},
    ),
    "NDBC's ocean data": (
        "#YY MM DD hh mm DEPTH OTMP COND SAL O2PPM TURB\n#yr mo dy hr mn m degC mS/cm psu ppm FTU\n"
        + rows("{t:%Y %m %d %H %M} 2 {wind} 1 2 3 4"),
        {},
        {"OTMP": WIND},
    ),
    "metocean-api with commas": (
        "#ERA5,LONGITUDE:2.5,LATITUDE:56.5,\n#Variable_name,standard_name,long_name,units\n"
        "#swh,-,height, "
        "total,cm\n#thq,sea_surface_wave_to_direction,-,degree\ntime,swh,thq\n"
        + rows(ISO + ",{cm},{n}"),
        {},
        {"hs": HS, "wave_direction": np.arange(181, 221), "latitude": 56.5},
    ),
}


@pytest.mark.parametrize("layout", TEXTS)
def test_a_layout_of_text_gives_the_series(read, layout):
    text, keys, expected = TEXTS[layout]
    assert_series(read(text, **keys), expected)


def test_the_keys_apply_to_parquet(read):
    frame = pd.DataFrame({"a": TIMES.repeat(2), "b": np.tile([5, 7], 40), "c": HS.repeat(2)})
    frame.loc[frame["b"] == 7, "c"] = 9
    frame.loc[80] = [TIMES[0], 5, 3.0]
    keys = {"skip_rows": [-1], "column_names": ["time", "station", "x"], "variables": {"hs": 3}}
    assert_series(read(frame.to_parquet(), station=5, **keys), WAVES)


@pytest.mark.parametrize(
    ("title", "hours"),
    [
        ("Site Timezone,-8,Data Timezone,0,Longitude,-125", 0),
        ("Source,Time Zone,Elevation,Local Time Zone\nNSRDB,-7,1500,-6", -7),
        ("Lat=12.3  Lon=109.9  Hub-Height=120  Timezone=07.0   ASL-Height=0", 7),
        ("utc_offset_seconds,timezone,timezone_abbreviation\n19800,Asia/Kolkata,GMT+5:30", 5.5),
        ("# time_zone = +0930", 9.5),
        ("UTC offset (minutes): -210", -3.5),
        ("Time zone: UTC+5.75", 5.75),
        ("Time zone: (UTC+01:00) Amsterdam, Berlin", 1),
        ("Time zone: EST (UTC-5)", -5),
        ("Time zone: Asia/Tokyo", 9),
        ("# tz=+02:00", 2),
        ("Time reference: -03:00", -3),
        ("Times are 2 hours behind UTC", -2),
        ("Times in UTC\N{MINUS SIGN}03:00", -3),
        ("Australian Eastern Standard Time (UTC+10)", 10),
        ("All times in JST", 9),
        ("Times are local standard time (UTC-4).", -4),
        ("Period: 13 to 15 March 2021 (GMT+3)", 3),
        ("Start: 2021-03-13 22:00 UTC+2", 2),
        ("Created: 2024-05-06 12:00 UTC+2", 0),
        ("Tz: zero-crossing period", 0),
        ("-BEGIN HEADER-\nDates: 03/13/2021 in LST\nLatitude 40 Longitude -71.2", -5),
    ],
)
@pytest.mark.slow
def test_a_title_states_the_zone(read, title, hours):
    text = f"{title}\n{HEAD}{rows(hours=hours)}"
    assert_series(read(text), BOTH)
    assert_series(read(as_workbook(text)), BOTH)


def test_a_zone_in_a_footer_or_on_a_sheet_of_notes(read):
    assert_series(read(HEAD + rows(hours=2) + "All times are UTC+2\n"), BOTH)
    book = openpyxl.load_workbook(io.BytesIO(as_workbook(HEAD + rows(hours=2))))
    book.create_sheet("About").append(["Time zone", "UTC+2"])
    book.save(saved := io.BytesIO())
    assert_series(read(saved.getvalue()), BOTH)


@pytest.mark.parametrize(
    ("head", "row", "expected"),
    [
        ("time,hs", "", []),
        ("Times in UTC\ntime,hs", "", []),
        ("Time zone: UTC+2\ntime,hs", "", []),
        ("Timezone,-3\ntime,hs", "", []),
        ("UTC offset: 1\ntime,hs", "", []),
        ("time (UTC+1),hs", "", []),
        ("time,hs,unit", ",m", []),
        ("Site,7,Data Timezone,-8\ntime,hs", "", ["zone_in_table"]),
        ("Period: March (GMT+3)\ntime,hs", "", ["zone_in_table"]),
        ("time,hs,unit", ",ft", ["unit_in_table"]),
        ("Unit: ft\ntime,hs", "", ["unit_in_table"]),
    ],
)
def test_only_what_the_first_release_misread_outdates_its_results(tmp_path, head, row, expected):
    (tmp_path / "a.csv").write_text(f"{head}\n" + rows(ISO + ",{hs}" + row))
    assert corrections(tmp_path / "a.csv") == expected


def test_a_region_follows_summer_time(read):
    local = TIMES.tz_localize("UTC").tz_convert("America/New_York")  # which changes on 14 March
    body = "".join(f"{time:%Y-%m-%d %H:%M},{hs}\n" for time, hs in zip(local, HS, strict=True))
    assert_series(read("Time zone: America/New_York\ntime,hs\n" + body), WAVES)


@pytest.mark.parametrize(
    "title",
    [
        "Dates in LST",
        "Data are in Australian Eastern Standard Time",
        "Zeitangaben in Ortszeit",
        "Hourly values, local solar time",
        "Time zone: 8",
        "Time zone: +5\nLongitude: 75 W",
        "Site Timezone,-8",
        "Time zone: Europe/Oslo (UTC+2)",
        "Time zone: CET/CEST (UTC+1)",
        "Local time (UTC+1), with daylight saving",
        "Times are local, not UTC",
        "Start: 2021-03-13 21:00 CET",
    ],
)
def test_a_zone_in_doubt_is_refused(read, title):
    with pytest.raises(md.InputError, match="timezone = "):
        read(f"{title}\n{HEAD}{rows()}")


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ("time,hs,buoy\n" + rows(TWO), {}, "2 stations under 'buoy': A, B"),
        ("time,hs,name\n" + rows(TWO), {}, "several stations.*'name'"),
        ("time,hs,wo\n" + rows(TWO), {}, "several stations.*'wo'"),
        ("time,hs,wo\n" + rows(ISO + ",1,A") + rows("{later},2,B"), {}, "several stations"),
        ("time,hs,lat\n" + rows(TWO.replace("A", "55.1").replace("B", "55.4")), {}, "'lat'"),
        (
            "time,hs,site,q\n" + rows(TWO.replace("A", "A,1") + ",2"),
            {"select_rows": {"q": [1, 2]}},
            "2 stations",
        ),
        ("time,hs,site\n" + rows(TWO), {"station": "C"}, "no row has 'C'.*A, B"),
        (HEAD + rows(), {"station": "C"}, "no column names the station"),
        ("time,hs,hs\n" + rows(), {}, "columns 2 and 3.*hs = 2"),
        ("time,a,a\n" + rows(), {"variables": {"hs": "a"}}, "columns 2 and 3.*hs = 2"),
        ("time,hs,water_level,unit\n" + rows(PLAIN + ",ft"), {}, "could be that of 'hs' or"),
        ("time,hs (m),hs_unit\n" + rows(ISO + ",{hs},ft"), {}, "by its heading, but in 'ft'"),
        (HEAD + rows()[:100] + "\ntime,hs\n" + rows(ISO + ",{hs}"), {}, "another table begins"),
        (rows(), {}, r'no header.*\["time", "...", "..."\]'),
        (rows(), {"column_names": ["time", "...", "..."]}, "replace each"),
        (rows(), {"column_names": list("abcde")}, "has 5 names, but line 30 has 3 fields"),
        (HEAD + rows(), {"header_row": 99}, "beyond the end"),
        (HEAD + rows(), {"skip_rows": [0]}, "names no rows"),
        (HEAD + rows(), {"variables": {"tp": 0}}, "Count the columns from 1"),
        (HEAD + rows(), {"variables": {"tp": 7}}, "no numeric variable 'column 7'"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_a_layout_in_doubt_is_refused(read, content, keys, message):
    with pytest.raises(md.InputError, match=message):
        read(content, **keys)


@pytest.mark.parametrize(
    "heading", ["Wave height (max) (m)", "Swell height (Hm0) (m)", "Hs (m) (std)"]
)
def test_a_remark_that_changes_the_meaning_gives_no_hs(read, heading):
    assert "hs" not in read(f"time,{heading},wind_speed\n" + rows())


def test_neither_of_two_columns_with_one_name_is_taken(read):
    found = read("time,hs,WSPD,WSPD\n" + rows(PLAIN + ",{n}"))
    assert set(found) == {"hs", "WSPD column 3", "WSPD column 4"}


@pytest.mark.parametrize(
    "labels", [["HW", "LW"], ["good"] * 5 + ["poor"] * 3, ["N", "NE", "N", "E"]]
)
def test_flags_and_the_state_of_the_tide_are_no_stations(read, labels):
    lines = rows().splitlines()
    body = "".join(f"{line},{labels[n % len(labels)]}\n" for n, line in enumerate(lines))
    assert_series(read("time,hs,wind_speed,remark\n" + body), BOTH)
