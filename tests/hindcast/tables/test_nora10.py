import numpy as np
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md

CLEAN = """\
 NORA10 DATA
 LATITUDE: 61.25, LONGITUDE:   -2.50
                         WIND SPEED  TOTAL SEA            WIND SEA  SWELL
YEAR  M  D  H   MSLP  W10 W100  D10   HS   TM DIRP DIRM   HS DIRP   HS DIRP
1990 12 31 18  990.5 11.0 13.5 200.  5.0  7.5 210. 215.  4.0 195.  3.0 270.
1990 12 31 21  991.5 12.0 14.5 201.  5.1  7.6 211. 216.  4.1 196.  3.1 271.
1991  1  1  3  992.5 13.0 15.5 202.  5.2  7.7 212. 217.  4.2 197.  3.2 272.
"""


@pytest.fixture
def read(tmp_path):
    def read(content, encoding="utf-8", **options):
        (tmp_path / "a.txt").write_bytes(content.encode(encoding))
        return md.open_hindcast(tmp_path / "a.txt", **options).compute()

    return read


def test_columns_are_named_after_their_groups(read):
    found = read(CLEAN)
    assert found.indexes["time"].equals(pd.date_range("1990-12-31 18:00", periods=4, freq="3h"))
    assert {name: float(values[0]) for name, values in found.items()} == {
        "air_pressure": 990.5,
        "wind_speed": 11,
        "wind_speed_100m": 13.5,
        "wind_direction": 200,
        "hs": 5,
        "TM": 7.5,
        "peak_direction": 210,
        "wave_direction": 215,
        "hs_sea": 4,
        "peak_direction_sea": 195,
        "hs_swell": 3,
        "peak_direction_swell": 270,
    }
    np.testing.assert_array_equal(found["hs"], [5, 5.1, np.nan, 5.2])


def test_the_headings_decide_the_order_of_the_groups(read):
    found = read(CLEAN.replace("WIND SEA  SWELL", "SWELL  WIND SEA"))
    assert (found["hs_swell"][0], found["hs_sea"][0]) == (4, 3)


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        (CLEAN.replace("\n", "\r\n"), "utf-16"),
        (CLEAN.replace("\n", "\n\n"), "utf-8-sig"),
        (CLEAN.replace("  ", "\t"), "utf-8"),
        (CLEAN.rstrip(), "utf-8"),
        (CLEAN.replace(" NORA10 DATA", "Blåkveite"), "cp1252"),
    ],
)
def test_spellings_of_one_file(read, content, encoding):
    xr.testing.assert_identical(read(content, encoding), read(CLEAN))


@pytest.mark.parametrize(
    ("longitude", "expected"),
    [("-2.50", -2.5), ("2.5 W", -2.5), ("2,5E", 2.5), ("XXX", None), ("2 30.0", None)],
)
def test_the_position_is_kept_only_if_it_is_plain(read, longitude, expected):
    found = read(CLEAN.replace("-2.50", longitude))
    assert found.coords.get("longitude") == expected
    assert found.coords.get("latitude") == (expected and 61.25)


def test_columns_can_be_chosen_by_their_headings(read):
    found = read(CLEAN, variables={"t02": "TM", "wind_speed": "W100", "hs": "SWELL HS"})
    assert [found[name][0] for name in ("t02", "wind_speed", "hs")] == [7.5, 13.5, 3]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN[:-12], "line 7 has 14 fields.*cut short"),
        (CLEAN[:-3], "line 7 ends in '27'.*cut short"),
        (CLEAN.replace("  7.6", ""), "line 6 has 15 fields, but the header has 16. Correct"),
        (CLEAN.replace("  7.6", " 7.6 1"), "line 6 has 17 fields"),
        (CLEAN.replace("  5.1", " ****"), r"line 6: '\*+' under 'HS'"),
        (CLEAN.replace("12 31 21", "11 31 21"), "line 6: '1990 11 31 21'.*not a time"),
        (CLEAN.replace("1991", "  91"), "line 7.*not a time"),
        (CLEAN.replace("WIND SEA", ""), "do not fit the group headings"),
        (CLEAN.replace("DIRM   HS DIRP", "DIRM DIRP   HS"), "do not fit the group headings"),
        (CLEAN.replace("W100", " W10"), "two columns"),
        (CLEAN[: CLEAN.index("1990")], "no rows"),
    ],
)
def test_a_damaged_file_is_refused(read, content, message):
    with pytest.raises(md.InputError, match=message):
        read(content)
