"""One table as people save and type it."""

import gzip

import fsspec
import numpy as np
import pytest

import metocean_dist as md
from metocean_dist.core.paths import locate
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.columns import MOST
from metocean_dist.hindcast.tables.reading import read_table
from metocean_dist.hindcast.variables.conversions import ALSO
from tests.tables import frame_of, times_of

HEAD = "time,hs,air_pressure\n"
ROWS = [
    "2020-01-13 00:00,1.5,998.5\n",
    "2020-01-13 01:00,,1013\n",
    "2020-01-13 02:00,2.25,1020.5\n",
]
BODY = "".join(ROWS)
CLEAN = HEAD + BODY
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
FILLED = CLEAN.replace(",,", ",NaN,")
DEGREES = CLEAN.replace("\n", ",7\n").replace("pressure,7", "pressure,mwd (°)")


def each_line(spell, text=CLEAN):
    return "".join(spell(line) + "\n" for line in text.splitlines())


FORMS = {
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "old Mac": CLEAN.replace("\n", "\r"),
    "end of file of DOS": CLEAN + "\x1a",
    "bars": CLEAN.replace(",", " | "),
    "blanks": FILLED.replace(",", "   "),
    "blanks, date and time": FILLED.replace("time", "date time").replace(",", " "),
    "blanks, units": FILLED.replace("hs", "hs (m)").replace(",", " "),
    "blanks, quotes": FILLED.replace("2020", '"2020').replace(":00", ':00"').replace(",", " "),
    "blanks, decimal commas": "Buoy 7, raw\n" + FILLED.replace(",", " ").replace(".", ","),
    "decimal commas": GERMAN,
    "quoted decimal commas": each_line(lambda x: '"' + x.replace(";", '","') + '"', GERMAN),
    "sep": "sep=;\n" + GERMAN,
    "thousands points": GERMAN.replace("1013", "1.013").replace("1020", "1.020"),
    "thousands commas": CLEAN.replace("1013", '"1,013"').replace("1020.5", '"1,020.5"'),
    "thousands spaces": GERMAN.replace("1013", "1\xa0013").replace("1020", "1\u202f020"),
    "thousands apostrophes": CLEAN.replace("1013", "1'013"),
    "exponents": CLEAN.replace("1013", "1.013E+03").replace("2.25", "0.225D1"),
    "exponents with commas": GERMAN.replace("1013", "1,013E+03"),
    "full-width digits": CLEAN.replace("2.25", "\uff12\uff0e\uff12\uff15"),
    "titles": "Buoy 7\nDate,2024-05-06\nTime,UTC\nLatitude,55.5\n\n" + CLEAN,
    "padded titles": "Buoy 7,,\nExported,2024-05-06,\n,,\n" + CLEAN,
    "groups above": ",Waves,Air\n" + CLEAN,
    "names under groups": "time,Waves,Air\n,hs,air_pressure\n" + BODY,
    "header in a comment": "# Buoy 7, raw, unchecked\n# " + CLEAN,
    "header in a comment, units": "% " + HEAD + "UTC,m,hPa\n" + BODY,
    "comments": "# time, height, pressure\n"
    + HEAD
    + ROWS[0]
    + "# serviced\n#,,\n"
    + "".join(ROWS[1:]),
    "two rows of units": HEAD + "TS,m,hPa\n,Avg,Avg\n" + BODY,
    "rule": HEAD + "----,--,---\n" + BODY,
    "capitals": CLEAN.upper(),
    "padding": CLEAN.replace(",", "\xa0, \t"),
    "full-width brackets": CLEAN.replace("hs", "hs\uff08m\uff09"),
    "line break in a heading": CLEAN.replace("hs", '"hs\n(m)"'),
    "empty rows": HEAD + "\n" + ",,\n \n".join(ROWS) + ",,\n\n",
    "empty columns": each_line(lambda line: f",{line},,"),
    "index of pandas": CLEAN.replace("time", ""),
    "time last": each_line(lambda line: ",".join(line.split(",")[::-1])),
    "unknown name of the time": "Site,Horns Rev\n" + CLEAN.replace("time", "when"),
    "repeated header": "".join("\ufeffBuoy 7\n" + HEAD + "UTC,m,hPa\n" + row for row in ROWS),
    "footer": CLEAN + "\nMean,1.9,1010\n3 rows\nExported on 2024-05-06 at 12:00\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "text": each_line(lambda line: line + ',"a, b\nc"', BODY).join([HEAD[:-1] + ",note\n", ""]),
    **{
        f"encoded in {name}": CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    **{
        f"title in {name}": f"{title}\n{CLEAN}".encode(name)
        for name, title in {"cp1252": "Bøye", "cp1251": "Буй", "cp932": "波浪表"}.items()
    },
    **{
        f"missing as {word}": CLEAN.replace(",,", f",{word},")
        for word in ("NA", "n/a", "#N/A", "#DIV/0!", "NULL", "missing", "--", "MM", "?")
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_table(table, form):
    found = table(FORMS[form])
    assert times_of(found) == [f"2020-01-13 0{hour}:00:00" for hour in range(3)]
    expected = {"air_pressure": [998.5, 1013, 1020.5], "hs": [1.5, np.nan, 2.25]}
    np.testing.assert_equal(frame_of(found).rename(columns=str.lower).to_dict("list"), expected)


@pytest.mark.parametrize(
    "content",
    [DEGREES.encode("cp1252"), b"B\xf8ye\n" + DEGREES.encode(), DEGREES.encode("utf-16-be")],
)
def test_the_degree_sign_survives(table, content):
    assert table(content).columns[-1].units == "°"


@pytest.mark.parametrize("start", [HEAD + "[UTC],[cm],[mm]\n", "#" + HEAD + "#UTC,cm,mm\n"])
def test_a_row_of_units(table, start):
    assert [column.units for column in table(start + BODY).columns] == ["cm", "mm"]


@pytest.mark.parametrize(
    ("heading", "units", "gives"),
    [
        ("wind_speed_50m_m/s", "m/s", "wind_speed_50m"),
        ("Hs_cm", "cm", "hs"),
        ("Hm0 m", "m", "hs"),
        ("Hs / ft", "ft", "hs"),
        ("wind speed in knots", "knots", "wind_speed"),
        ("Anemometer_km/h", "km/h", None),
        ("tp_mm", "mm", None),
        ("anemometer 100 m", "", None),
        ("anemometer 33 ft", "", None),
        ("wind_speed_80m_S", "", None),
    ],
)
def test_a_unit_at_the_end_of_a_name(table, heading, units, gives):
    column = table(CLEAN.replace("hs", heading)).columns[0]
    assert (column.name, column.units, column.attrs.get(ALSO)) == (heading, units, gives)


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        (["1,234;7", "2,345;8"], {"decimal": ","}, [1.234, 2.345]),
        (["1,234;7", "2,345;8"], {"decimal": "."}, [1234, 2345]),
        (["1,234;7", "0,345;8"], {}, [1.234, 0.345]),
        (["1,234;7,5", "2,345;8"], {}, [1.234, 2.345]),
        (["1,234;7.5", "2,345;8"], {}, [1234, 2345]),
        (["1.234;7,5", "998;8"], {}, [1234, 998]),
        (["1.234;7,5", "0.998;8"], {}, [1.234, 0.998]),
        (["1.234;7", "2.345;8"], {}, [1.234, 2.345]),
        (["1.234;7", "2.345;8"], {"decimal": ","}, [1234, 2345]),
        (["85%;7", "2,5 %;8"], {}, [85, 2.5]),
        (["1,5;7", "2.5;8"], {}, [1.5, 2.5]),
        (["-999;7", "\N{MINUS SIGN}2;8"], {}, [-999, -2]),
    ],
)
def test_the_decimal_mark(table, rows, options, expected):
    found = table("time;a;b\n2020-01-01;{}\n2020-01-02;{}\n".format(*rows), **options)
    assert list(frame_of(found)["a"]) == expected


def test_the_table_of_swan(table):
    found = table("% Run: 1\n%  Time  Hsig\n%  [ ]  [m]\n%\n20200101.003000  1.5\n")
    assert (times_of(found), found.columns[0].units) == (["2020-01-01 00:30:00"], "m")


def test_what_is_assumed_or_left_out_is_noted(table):
    rows = "".join(f"{row[:-1]},Ekofisk,4\n" for row in ROWS).replace(",,", ",#REF!,")
    assert table(HEAD[:-1] + ",site,\n,Avg,Avg,,\n,m,hPa,,\n" + rows + "Total,3.75\n").notes == (
        "the footer, from line 7 on, is left out",
        "line 2 is left out: Avg Avg",
        "column 5 has no heading, and is left out",
        "the rows are of the station 'Ekofisk'",
        "the times state no zone, and are taken as UTC",
        "1 error cell(s) under 'hs' are taken as missing",
        "'site' holds text, and is left out",
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time;hs\n2020-01-01;2\n2020-01-02;1,234\n", "line 3: '1,234' under 'hs'.*decimal = "),
        ("time;a\n2020-01-01;2,5\n2020-01-02;1.5\n2020-01-03;1.234\n", "line 4.*decimal = "),
        (CLEAN.replace("2.25", "1.2.3"), "line 4: '1.2.3'"),
        (CLEAN.replace("2.25", "<0.1"), "line 4: '<0.1'"),
        (CLEAN.replace("2020-01-13 00:00", ""), "line 2: '' under 'time' is not a time"),
        (CLEAN.replace("2020-01-13 00:00", "about noon"), "line 2: 'about noon'"),
        (CLEAN.replace("2020-01-13 02:00", ""), "line 4: '' under 'time' is not a time"),
        (CLEAN.replace("2020-01-13 02:00", "2020-01-13 02:00 approx"), "line 4.*not a time"),
        (CLEAN + "time,air_pressure,hs\n" + BODY, "line 5: 'time'"),
        (HEAD + "UTC,m,hPa\n" + BODY + HEAD + "UTC,ft,hPa\n" + BODY, "line 7: 'UTC'"),
        ("#" + CLEAN + "#time,air_pressure,hs\n" + BODY, "line 5 is a header unlike"),
        (ROWS[0] + HEAD + ROWS[1], "line 1 holds data"),
        (HEAD + "cm,hPa\n" + BODY, "line 2 has 2 units"),
        (CLEAN.replace(",1.5", ',"1.5'), "line 2 opens a quote"),
        (CLEAN[:-20], "line 4 has 1 fields.*cut short"),
        (CLEAN.encode("utf-16")[:-1], "UTF-16 is cut short"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "gzip file is cut short"),
        (CLEAN + "\0" * 512, "damaged"),
        (bytes(range(256)), "no text"),
        ("<!DOCTYPE html><title>404, sorry</title>", "web page"),
        ("Nothing\nhere\n", "no line has columns"),
    ],
)
def test_doubt_and_damage_are_named(table, content, message):
    with pytest.raises(md.InputError, match=message):
        table(content)


@pytest.mark.parametrize(
    ("what", "most", "content"),
    [
        ("bytes", 100, CLEAN + 100 * "\n"),
        ("bytes", 1000, gzip.compress(CLEAN.encode() + 1000 * b"\n", mtime=0)),
        ("rows", 3, CLEAN),
        ("columns", 2, CLEAN),
        ("cells", 8, CLEAN),
    ],
)
def test_the_limits_on_size(table, monkeypatch, what, most, content):
    assert len(table(content).times) == 3
    monkeypatch.setitem(MOST, what, most)
    with pytest.raises(md.InputError, match=f"more than {most:,} {what}"):
        table(content)


def test_a_table_at_a_url():
    fsspec.filesystem("memory").pipe("/tables/a.csv", CLEAN.encode())
    found = read_table(locate("memory://tables/a.csv"), HindcastOptions())
    assert frame_of(found)["hs"].iloc[2] == 2.25
