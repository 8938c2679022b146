"""The ways to write a time."""

import pytest

import metocean_dist as md
from tests.tables import times_of

EXPECTED = ["2020-02-01 13:00:00", "2020-02-14 00:00:00"]


def text(heading, *times):
    return f"{heading};hs\n" + "".join(f"{time};1.5\n" for time in times)


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("time", "01/02/2020 13:00", "14/02/2020 00:00"),
        ("time", "2/1/2020 1:00 PM", "2/14/2020 12:00 AM"),
        ("time", "2/1/2020 1:00\u202fp.m.", "2/14/2020 12 a.m."),
        ("time", "1.2.2020 13.00", "14.2.2020"),
        ("time", "01-02-20 13:00:00", "14-02-20 00:00:00"),
        ("time", "1-Feb-2020 13:00", "13-Feb-2020 24:00"),
        ("time", "01-FEB-20 13:00", "14-FEB-20 0:00"),
        ("time", "01Feb2020:13:00:00", "14Feb2020:00:00:00"),
        ("time", "Feb 1 2020 1 pm", "Feb 14 2020"),
        ("time", "Saturday, February 1st, 2020 13:00", "Fri, 14 Feb 2020 00:00"),
        ("time", "2020/2/1 13:00", "2020/2/13 24:00"),
        ("time", "2020-02-01T13:00:00.000", "2020-02-13T24:00:00"),
        ("time", "2020-02-01_13", "2020-02-14_00"),
        ("time", "2020年2月1日 13:00", "2020年2月14日 0:00"),
        ("time", "2020020113", "2020021400"),
        ("time", "202002011300", "202002132400"),
        ("time", "20200201130000", "20200214000000"),
        ("time", "20200201.130000", "20200214.000000"),
        ("time", "20200201 1300", "20200214 0000"),
        ("time", "20200201T130000Z", "20200214T000000Z"),
        ("time", "2020-02-01 14:00+01:00", "2020-02-13 19:30-0430"),
        ("time", "01.02.2020 14:00 GMT+1", "14.02.2020 00:00 UTC"),
        ("time (UTC+01:00)", "2020-02-01 14:00", "2020-02-14 01:00"),
        ("Time UTC-5", "2020-02-01 08:00", "2020-02-13 19:00"),
        ("Time zone: UTC+2\ntime", "2020-02-01 15:00", "2020-02-14 02:00"),
        ("Timezone;-01:00\ntime", "2020-02-01 12:00", "2020-02-13 23:00"),
        ("Time series of a local buoy\ntime", "2020-02-01 13:00", "2020-02-14 00:00"),
        ("Export time: 12:00 CET\ntime", "2020-02-01 13:00", "2020-02-14 00:00"),
        ("time;utc_offset", "2020-02-01 14:00;1", "2020-02-14 02:00;+02:00"),
        ("time (hours since 2020-02-01)", "13", "312"),
        ("Date;Time", "1/2/2020;1:00 PM", "14/2/2020;12:00 AM"),
        ("Time;Date", "13:00;2020-02-01 00:00:00", "24:00;2020-02-13 00:00:00"),
        ("Datum;Uhrzeit", "01.02.2020;13:00", "14.02.2020;00:00"),
        ("date;time", "2020-02-01;14:00+01:00", "2020-02-14;00:00Z"),
        ("date;time", "20200201;1300", "20200214;0"),
        ("Year;Month;Day;Hour", "2020;2;1;13", "2020;2;13;24"),
        ("day;month;year;hour;minute;second", "1;Feb;2020;13;0;0", "14;Feb;2020;0;0;0"),
        ("YY;MM;DD;hh;mm", "20;02;01;13;00", "20;02;14;00;00"),
        ("year;month;day;time", "2020;2;1;13:00", "2020;2;14;0:00"),
        ("year;month;day;hour", "2020.0;2.0;1.0;13.0", "2020.0;2.0;14.0;0.0"),
        ("year;doy;hour", "2020;32;1300", "2020;45;0"),
        ("Year;Day of year", "2020;32.541667", "2020;45"),
        ("time_utc;time_local", "2020-02-01 13:00;2020-02-01 14:00", "2020-02-14;2020-02-14 01:00"),
    ],
)
def test_spellings(table, heading, first, second):
    assert times_of(table(text(heading, first, second))) == EXPECTED


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (text("time", "01/02/2020"), {"day_first": True}, "2020-02-01 00:00:00"),
        (text("time", "01/02/2020"), {"day_first": False}, "2020-01-02 00:00:00"),
        (text("time", "01/01/2020"), {}, "2020-01-01 00:00:00"),
        (text("time", "31/12/99", "01/01/00"), {}, "2000-01-01 00:00:00"),
        (text("time", "01/01/69", "31/12/68"), {}, "1968-12-31 00:00:00"),
        (text("time", "98/01/02"), {}, "1998-01-02 00:00:00"),
        (text("time", "13/01/58"), {"time_format": "%d/%m/19%y"}, "1958-01-13 00:00:00"),
        (text("time", "13/01/75"), {"time_format": "%d/%m/20%y"}, "2075-01-13 00:00:00"),
        (text("yy;mm;dd", "58;1;13"), {"time_format": "19%y %m %d"}, "1958-01-13 00:00:00"),
        (text("time", "1/2/20 24:00"), {"time_format": "%d/%m/%y %H:%M"}, "2020-02-02 00:00:00"),
        (text("time", "43862,5"), {"time_format": "days since 1899-12-30"}, "2020-02-01 12:00:00"),
        (text("t", "1580562000"), {"time_format": "seconds since 1970-01-01"}, EXPECTED[0]),
        (text("time", "13/01/20"), {"day_first": True}, "2020-01-13 00:00:00"),
        (text("time", "Jan 2020", "Feb 2020"), {"time_format": "%b %Y"}, "2020-02-01 00:00:00"),
        (
            text("when", *(f"2020:{day}" for day in range(1, 33))),
            {"time_format": "%Y:%j"},
            "2020-02-01 00:00:00",
        ),
        (text("year;doy;sunrise", "2020;31;8:02", "2020;32;8:00"), {}, "2020-02-01 00:00:00"),
        (text("year;doy;hour", "2020;32;012", "2020;32;013"), {}, EXPECTED[0]),
        (text("date;hour", "2020-02-01;12", "2020-02-01;13"), {}, EXPECTED[0]),
        (text("date;hour", "2020-02-01;12", "2020-02-01;12.5"), {}, "2020-02-01 12:30:00"),
        (text("a;b", "2020-02-01;12:00", "2020-02-01;13:00"), {}, EXPECTED[0]),
        (text("a;b;c", "2020-02-01;12:00;13:00"), {"variables": {"time": "a + c"}}, EXPECTED[0]),
    ],
)
def test_keys_and_evidence_settle_the_last_time(table, content, options, expected):
    assert times_of(table(content, **options))[-1] == expected


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (text("time;year;month;day;hour", "2020-02-01 13:00;1;2;3;4"), "year month day hour hs"),
        (text("time;Tz", "2020-02-01;5.5"), "Tz hs"),
        (text("date;hour", "2020-02-01;13", "2020-02-02;5"), "hour hs"),
        (text("year;month;day;H", "2020;2;1;2.5", "2020;2;2;3.5"), "H hs"),
        (text("year;month;day;hour;max;min", "2020;2;1;2;7;5"), "max min hs"),
    ],
)
def test_columns_that_only_look_like_a_part_of_the_time_stay(table, content, names):
    assert [column.name for column in table(content).columns] == names.split()


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (text("time", "01/01/2020", "02/01/2020"), {}, "line 3: '02/01/2020'.*day_first = true"),
        (text("time", "13/01/2020", "01/14/2020"), {}, "line 3: '01/14/2020'.*earlier dates"),
        (text("time", "13/01/2020"), {"day_first": False}, "line 2.*as day_first says"),
        (text("time", "2020-12-01", "13/01/2020"), {}, "line 3.*swapped"),
        (text("time", "13/01/58"), {}, "line 2: '13/01/58'.*either century.*time_format"),
        (text("yy;mm;dd", "58;1;13"), {}, "line 2: '58 1 13'.*either century"),
        (text("time", "20/01/13", "20/01/14"), {}, "year first or last.*time_format"),
        (text("time", "13/01/2020", "30/02/2020"), {}, "line 3.*not a time"),
        (text("time", "13/01/2020", "14/01/202"), {}, "line 3.*not a time"),
        (text("time", "13/01/2020 24:30"), {}, "line 2.*not a time"),
        (text("time", "13/01/2020 13:00 AM"), {}, "line 2.*not a time"),
        (text("time", "20200201.25"), {}, "line 2.*not a time"),
        (text("time", "13 Feb 2020", "14 Fbe 2020"), {}, "line 3.*not a time"),
        (text("time", "2020-01-01 6.5"), {}, "line 2.*not a time"),
        (text("Time zone: Eastern\ntime", "2020-01-01"), {}, "marked 'Eastern'.*timezone"),
        (
            text("timezone;timezone_abbreviation\nEurope/Oslo;CEST\n\ntime", "2020-01-01T00:00"),
            {},
            "marked 'Europe/Oslo CEST'.*timezone",
        ),
        (text("time", "2004.5"), {}, "line 2.*not a time"),
        (text("time", "43862.5"), {}, "line 2.*days since 1899-12-30"),
        (text("time", "1580562000"), {}, "line 2.*seconds since 1970-01-01"),
        (text("year;doy", "2021;366"), {}, "line 2: '2021 366'.*not a time"),
        (text("year;month;day;hour", "2021;1;1;25"), {}, "line 2: '25'.*not a time"),
        (text("date;time", "2020-01-01;01:00", "2020-01-01;"), {}, "line 3.*not a time"),
        (text("time", "2020-01-01 00:00Z", "2020-01-01 01:00"), {}, "line 3.*no UTC offset"),
        (text("time", "2020-01-01 00:00 CET"), {}, "line 2.*timezone"),
        (text("time", "1.1.2020 0:00 CET", "7.7.2020 0:00 CEST"), {"timezone": "+01"}, "zone's"),
        (text("time_local", "2020-01-01 00:00"), {}, "marked 'local'.*timezone"),
        (text("All times are local\ntime", "2020-01-01 00:00"), {}, "marked 'local'.*timezone"),
        (text("time;timestamp", "2020-01-01;2020-01-02"), {}, 'variables = { time = "time" }'),
        (text("id;start;end", "a;2020-01-01;2020-01-02"), {}, "both 'start' and 'end'"),
    ],
)
def test_a_doubtful_time_names_its_line_and_key(table, content, options, message):
    with pytest.raises(md.InputError, match=message):
        table(content, **options)


def test_summer_time_ends(tmp_path):
    hours = ["01:00 CEST", "02:00 CEST", "02:00 CET", "03:00 CET"]
    (tmp_path / "a.csv").write_text(text("time", *(f"25.10.2020 {hour}" for hour in hours)))
    found = md.open_hindcast(tmp_path / "a.csv", timezone="Europe/Oslo")
    assert found.indexes["time"].hour.tolist() == [23, 0, 1, 2]


def test_a_short_month_is_not_read_by_guess(tmp_path):
    (tmp_path / "1.csv").write_text(text("time", "30/01/2020", "31/01/2020"))
    (tmp_path / "2.csv").write_text(text("time", "01/02/2020", "02/02/2020"))
    with pytest.raises(md.InputError, match=r"2\.csv: line 2.*day_first"):
        md.open_hindcast(tmp_path / "*.csv")
    assert md.open_hindcast(tmp_path / "*.csv", day_first=True).sizes["time"] == 4
