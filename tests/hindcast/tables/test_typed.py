"""Workbooks and Parquet, whose cells have types."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import metocean_dist as md
from metocean_dist.hindcast.tables.columns import MOST
from tests.tables import frame_of, times_of

TIMES = [datetime.datetime(2020, 2, 1, 23), datetime.datetime(2020, 2, 2)]
CLEAN = [["time", "hs"], [TIMES[0], 1.234], [TIMES[1], 2]]
DAY = datetime.date(2020, 2, 1)
FRAME = pd.DataFrame({"hs": [1.234, 2]}, pd.DatetimeIndex(TIMES))


def workbook(rows=None, mac=False, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    if mac:
        book.epoch = CALENDAR_MAC_1904
    for title, content in (sheets or {"Data": rows}).items():
        page = book.create_sheet(title)
        for row in content:
            page.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def zipped(members):
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return saved.getvalue()


def edited(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in member for member in members.values())
    return zipped({name: member.replace(old, new) for name, member in members.items()})


def timed(headings, first, second, **options):
    return workbook([[*headings, "hs"], [*first, 1.234], [*second, 2]], **options)


FORMULA = workbook([*CLEAN[:2], [TIMES[1], "=1+1"]])
FORMS = {
    "dates": workbook(CLEAN),
    "1904": workbook(CLEAN, mac=True),
    "titles and margins": workbook([["Buoy 7"], ["Date", DAY], [], *([None, *x] for x in CLEAN)]),
    "units and footer": workbook([CLEAN[0], [None, "m"], *CLEAN[1:], [], ["Mean", 1.6]]),
    "notes beside": workbook(Notes=[["By", "Kari"], ["On", DAY]], Data=CLEAN, Empty=[]),
    "serial numbers": timed(["time"], [43862 + 23 / 24], [43863]),
    "serial numbers, 1904": timed(["time"], [42400 + 23 / 24], [42401], mac=True),
    "one serial number": timed(["time"], [TIMES[0]], [43863]),
    "drift of a filled series": timed(["time"], [TIMES[0]], [TIMES[1] - pd.Timedelta("5ms")]),
    "date and time": timed(
        ["Date", "Time"], [DAY, datetime.time(23)], [DAY, datetime.timedelta(1)]
    ),
    "date and fraction": timed(["Date", "Time"], [DAY, 23 / 24], [TIMES[1], 0]),
    "parts": timed(["year", "month", "day", "hour"], [2020, 2, 1, 23], [2020, 2, 2, 0]),
    "text": workbook([CLEAN[0], ["1 Feb 2020 23:00", 1.234], ["2 Feb 2020", " 2,0 "]]),
    "formula": edited(FORMULA, b"</f><v />", b"</f><v>2</v>"),
    "wrong dimensions": edited(workbook(CLEAN), b'ref="A1:B3"', b'ref="A1"'),
    "Parquet, index": FRAME.to_parquet(),
    "Parquet, named index": FRAME.rename_axis("when").to_parquet(),
    "Parquet, column": FRAME.reset_index(names="time").set_axis([5, 3]).to_parquet(),
    "Parquet, last column": FRAME.assign(when=TIMES).to_parquet(index=False),
    "Parquet, two times": FRAME.assign(valid_time=TIMES, time=TIMES[0]).to_parquet(index=False),
    "Parquet, zone": FRAME.tz_localize("UTC").tz_convert("Asia/Tokyo").to_parquet(),
    "Parquet, text": FRAME.assign(time=list(map(str, TIMES)), a=[[1], [2]]).to_parquet(index=False),
    "Parquet, number": FRAME.assign(time=[2020020123, 2020020200]).to_parquet(index=False),
    "Parquet, parts": FRAME.assign(year=2020, doy=[32, 33], hour=[23, 0]).to_parquet(index=False),
    "Parquet, date and time": FRAME.assign(
        date=[t.date() for t in TIMES], time=[t.time() for t in TIMES]
    ).to_parquet(index=False),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_table(table, form):
    found = table(FORMS[form])
    assert found.format == ("Parquet" if "Parquet" in form else "xlsx")
    assert times_of(found) == ["2020-02-01 23:00:00", "2020-02-02 00:00:00"]
    assert frame_of(found).to_dict("list") == {"hs": [1.234, 2]}


def test_a_stored_number_has_no_thousands(table):
    assert frame_of(table(workbook(CLEAN), decimal=","))["hs"].iloc[0] == 1.234


def test_a_percentage_is_read_as_shown(table):
    book = openpyxl.load_workbook(io.BytesIO(workbook(CLEAN)))
    for (cell,) in book.active["B2:B3"]:
        cell.number_format = "0.0%"
    book.save(saved := io.BytesIO())
    (column,) = table(saved.getvalue()).columns
    assert (column.cells.tolist(), column.units) == ([123.4, 200], "%")


def test_an_error_cell_is_a_gap(table):
    found = table(workbook([*CLEAN[:2], [TIMES[1], "#DIV/0!"]]))
    assert np.isnan(frame_of(found)["hs"].iloc[1])
    assert "1 error cell(s) under 'hs' are taken as missing" in found.notes


def test_the_sheet_is_chosen(table):
    content = workbook(North=CLEAN, South=[CLEAN[0], [TIMES[0], 7]])
    with pytest.raises(md.InputError, match=r"'North', 'South' each.*sheet = .North"):
        table(content)
    assert frame_of(table(content, sheet="south"))["hs"].tolist() == [7]
    with pytest.raises(md.InputError, match="Did you mean 'South'"):
        table(content, sheet="Suth")


def test_parquet_keeps_single_precision(table):
    frame = FRAME.astype("float32").assign(count=pd.array([3, None], "Int16"))
    found = frame_of(table(frame.to_parquet()))
    assert found.dtypes.tolist() == [np.float32, np.float64]
    np.testing.assert_array_equal(found, [[np.float32(1.234), 3], [2, np.nan]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FORMULA, "formula in B3 has no stored value"),
        (timed(["time"], [TIMES[0]], ["13/02/2020"]), "row 3: '13/02/2020'.*swapped"),
        (timed(["time"], [1], [2]), "row 2: '1'.*not a time"),
        (workbook([*CLEAN[:2], [TIMES[1], "calm"]]), "row 3: 'calm' under 'hs'"),
        (workbook(CLEAN[:1]), "no header with rows under it on the sheet 'Data'"),
        (workbook(CLEAN)[:-100], "cut short"),
        (zipped({"a.csv": "time,hs"}), "zip archive, not a workbook"),
        (zipped({"content.xml": ""}), "ods"),
        (bytes.fromhex("d0cf11e0a1b11ae1") + bytes(504), r"old \.xls"),
        (FRAME.to_parquet()[:-20], "Parquet file is cut short"),
        (FRAME[:0].to_parquet(), "no rows"),
        (FRAME.set_axis(pd.DatetimeIndex([TIMES[0], None])).to_parquet(), "row 2: 'NaT'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_doubt_and_damage_are_named(table, content, message):
    with pytest.raises(md.InputError, match=message):
        table(content)


@pytest.mark.parametrize(
    ("form", "what"), [("dates", "bytes"), ("dates", "rows"), ("Parquet, index", "rows")]
)
def test_the_limits_on_size(table, monkeypatch, form, what):
    monkeypatch.setitem(MOST, what, len(FORMS[form]) if what == "bytes" else 1)
    with pytest.raises(md.InputError, match=f"{what}, which is the limit"):
        table(FORMS[form])
