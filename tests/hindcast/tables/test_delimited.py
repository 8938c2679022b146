import numpy as np
import pandas as pd
import pytest

import metocean_dist as md

CLEAN = (
    "time,hs\n2001-01-01 00:00,1.5\n2001-01-01 01:00,\n2001-01-01 02:00,2.25\n2001-01-01 04:00,1\n"
)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "a.csv").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return md.open_hindcast(tmp_path / "a.csv", **options).compute()

    return read


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (CLEAN, {}),
        (CLEAN.encode("utf-8-sig"), {}),
        (CLEAN.replace("\n", "\r\n").encode("utf-16"), {}),
        (CLEAN.replace(",", ";").replace(".", ","), {}),
        (CLEAN.replace(",", "\t"), {}),
        ("Buoy 7, exported\n\n" + CLEAN + "\n,\n", {}),
        (CLEAN.replace("time,hs", " Time , Hs (m) ").replace(",\n", ",NaN\n"), {}),
        (CLEAN.replace("hs\n", "hs\nUTC,m\n"), {}),
        ("\n".join(["time,hs", *CLEAN.splitlines()[:0:-1]]), {}),
        (CLEAN.replace("time", "date,time").replace(" ", ","), {}),
        (CLEAN.replace(":00", ":30+00:30"), {}),
        (CLEAN.replace(":00", ":30"), {"timezone": "+00:30"}),
        (CLEAN.replace("2001-01-01", "1/1/2001"), {"time_format": "%d/%m/%Y %H:%M"}),
        (CLEAN.replace(",\n", ",-999\n"), {"missing_values": [-999]}),
        (CLEAN.replace("hs", "height"), {"variables": {"hs": "height"}}),
    ],
)
def test_spellings_of_one_table(read, content, options):
    found = read(content, **options)
    assert found.indexes["time"].equals(pd.date_range("2001", periods=5, freq="h"))
    np.testing.assert_array_equal(found["hs"], [1.5, np.nan, 2.25, np.nan, 1])


def test_units_in_the_header_are_converted(read):
    found = read(CLEAN.replace("hs", "wind speed [kn]"))
    assert found["wind_speed"][0] == pytest.approx(1.5 * 1852 / 3600)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("time,hs\n", "no rows"),
        (CLEAN.removeprefix("time,hs\n"), "no header"),
        (CLEAN.replace("2.25", "2.2S"), "line 4: '2.2S' under 'hs'"),
        (CLEAN.replace("2.25", "2,25"), "line 4 has 3 fields"),
        (CLEAN.replace("2001-01-01", "01/02/2001"), "time_format"),
        (CLEAN.replace("04:00", "02:00"), "occurs twice"),
        (CLEAN.replace("2001-01-01 04", "2201-01-01 04"), "jump"),
        (CLEAN.replace("time", "time (CET)"), "timezone"),
    ],
)
def test_a_doubtful_table_is_refused(read, content, message):
    with pytest.raises(md.InputError, match=message):
        read(content)


def test_a_last_number_that_is_cut_is_refused(read):
    whole = "time,hs\n" + "".join(f"2001-01-{day:02},12.25\n" for day in range(1, 31))
    assert read(whole[:-1])["hs"][-1] == 12.25
    assert read(whole[:-4] + "\n")["hs"][-1] == 12
    assert read(CLEAN.rstrip())["hs"][-1] == 1  # too few rows to tell
    with pytest.raises(md.InputError, match=r"line 31 ends in '1'.*cut short"):
        read(whole[:-5])
