"""The layouts of NDBC and Fugro."""

import numpy as np
import pytest

import metocean_dist as md
from metocean_dist.hindcast.variables.conversions import ALSO
from tests.tables import frame_of, times_of

NDBC = """\
#YY  MM DD hh mm WDIR WSPD  WVHT   APD MWD   PRES  TIDE
#yr  mo dy hr mn degT m/s      m   sec degT   hPa    ft
2011 03 04 05 50  99  99.0  1.25  4.50 999  999.0 10.00
2011 03 04 06 50 999   7.5 99.00    MM  99 9999.0 99.00
2011 03 04 07 50 100   8.5  1.50  5.50 101 1001.0 -1.00
"""
FUGRO = """\
LOCATION: Lot 9
SYSTEM SERIAL: WS1
TIMESTAMP (ISO-8601) UTC;hm0 m;hs m;tz s;WindSpeed010m m/s;VerticalWindSpeed010m m/s
2021-01-01T00:00:00Z;  1.50;  1.40;  5.00;  9.00; -0.10
"""


@pytest.mark.parametrize("options", [{}, {"timezone": "+05:00", "time_format": "%d/%m/%Y"}])
def test_each_of_ndbcs_columns_has_its_own_code(tmp_path, options):
    (tmp_path / "a.txt").write_text(NDBC)
    found = md.open_hindcast(tmp_path / "a.txt", **options).compute()
    assert str(found.indexes["time"][0]) == "2011-03-04 05:50:00"
    expected = {
        "wind_direction": [99, np.nan, 100],
        "wind_speed": [np.nan, 7.5, 8.5],
        "hs": [1.25, np.nan, 1.5],
        "t02": [4.5, np.nan, 5.5],
        "peak_direction": [np.nan, 99, 101],
        "air_pressure": [999, np.nan, 1001],
        "water_level": [3.048, np.nan, -0.3048],
    }
    assert set(found) == set(expected)
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, err_msg=name)


def test_ndbcs_assumptions_are_noted(table):
    (period,) = table(NDBC).notes
    assert "APD is taken as t02" in period


@pytest.mark.parametrize(
    "content",
    [
        "".join(",".join(line.split()) + "\n" for line in NDBC.splitlines()),
        NDBC.replace("#", ""),
        NDBC.replace("\n2011 03 04 07", "\n" + NDBC[: NDBC.index("2011")] + "2011 03 04 07"),
    ],
)
def test_ndbc_after_a_spreadsheet_or_a_join(table, content):
    assert frame_of(table(content)).equals(frame_of(table(NDBC)))


def test_ndbcs_two_digit_years_need_no_note(table):
    found = table("YY MM DD hh WD WSPD BAR\n79 12 31 23 10 5.0 1000.0\n")
    assert times_of(found) == ["1979-12-31 23:00:00"]
    assert not found.notes


def test_only_the_first_rows_may_lack_the_tide(table):
    found = frame_of(table(NDBC.replace(" 10.00", "")))
    np.testing.assert_array_equal(found["water_level"], [np.nan, 99, -1])
    with pytest.raises(md.InputError, match="line 4 has 11 fields"):
        table(NDBC.replace("   7.5", ""))
    with pytest.raises(md.InputError, match=r"line 5 has 11 fields.*cut short"):
        table(NDBC[:-7])


def test_fugros_spectral_height_comes_before_the_counted_one(table):
    found = table(FUGRO)
    assert [(c.name, c.units, c.attrs.get(ALSO)) for c in found.columns] == [
        ("hm0 m", "m", "hs"),
        ("hs m", "m", None),
        ("tz s", "s", "t02"),
        ("WindSpeed010m m/s", "m/s", "wind_speed"),
        ("VerticalWindSpeed010m m/s", "m/s", None),
    ]
    assert found.notes == ("hs is the spectral hm0, not the column hs of counted waves",)
