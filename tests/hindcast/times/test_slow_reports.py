"""Variables that are reported less often than the rows of their file."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist.core.slow_reports import interpolate_slow_reports
from metocean_dist.hindcast.opening import open_source
from metocean_dist.hindcast.options import HindcastOptions

ROWS = np.arange(1200)
TRUTH = 1 + ROWS / 1000


def buoy(reported, rows=ROWS):
    """Wind in every 10-minute row, and a steadily rising Hs in the rows that are reported."""
    times = pd.Timestamp("2020") + rows * pd.Timedelta("10min")
    hs = np.where(np.isin(rows, reported), TRUTH[rows], np.nan)
    return xr.Dataset({"hs": ("time", hs), "wind_speed": ("time", 5 + rows / 100)}, {"time": times})


PATTERNS = {
    "hourly at :40": ROWS[4::6],
    "half-hourly": ROWS[1::3],
    "every second row": ROWS[::2],
    "3-hourly": ROWS[::18],
    "in two rows": np.sort(np.r_[ROWS[1::6], ROWS[2::6]]),
    "at :40 or :50": ROWS[4::6] + np.random.default_rng(0).integers(0, 2, 200),
    "hourly, then half-hourly": np.r_[ROWS[:600:6], ROWS[600::3]],
    "hourly, then in every row": np.r_[ROWS[:600:6], ROWS[600:]],
}


@pytest.mark.parametrize("reported", PATTERNS.values(), ids=PATTERNS)
def test_the_rows_between_reports_are_interpolated(opened, reported):
    expected = np.where((reported[0] <= ROWS) & (reported[-1] >= ROWS), TRUTH, np.nan)
    data = buoy(reported)
    for found in (opened(data), md.open_hindcast(data), md.open_hindcast(data.to_dataframe())):
        np.testing.assert_allclose(found["hs"], expected)
    assert data["hs"].count() == len(reported)  # the caller's values are untouched


def test_a_lost_report_and_an_outage_stay_gaps(opened):
    reported = np.setdiff1d(ROWS[::6], [120, *range(600, 700)])
    missing = np.flatnonzero(opened(buoy(reported))["hs"].isnull())
    np.testing.assert_array_equal(missing, np.r_[115:126, 595:702, 1195:1200])


def test_hourly_years_join_years_of_ten_minute_rows(opened):
    early, late = ROWS[5:600:6], ROWS[600:]
    found = opened(buoy(early, early), buoy(late[4::6], late))
    np.testing.assert_allclose(found["hs"], np.where(ROWS <= 1198, TRUTH, np.nan)[5:])


@pytest.mark.parametrize("share", [0.1, 0.3, 0.5, 0.7, 0.9])
def test_rows_that_are_missing_at_random_stay_gaps(share):
    values = np.where(np.random.default_rng(1).random((3, 20_000)) < share, np.nan, 1)
    assert not interpolate_slow_reports(values, 1 / 6, angle=False).any()


def test_directions_turn_the_short_way_and_amounts_are_left(opened):
    data = buoy(ROWS[::2])
    data["wave_direction"] = ("time", np.resize([350, np.nan, 20, np.nan], len(ROWS)))
    data["precipitation"] = data["hs"].copy()
    found = opened(data)
    np.testing.assert_allclose(found["wave_direction"][:4], [350, 5, 20, 5])
    assert found["precipitation"].count() == 600


def test_only_a_slow_variable_changes_the_identity(tmp_path):
    for reported, corrections in ((ROWS[::6], ["slow_variable"]), (np.r_[:50, 60:1200], None)):
        buoy(reported).to_netcdf(tmp_path / "buoy.nc")
        source = open_source(HindcastOptions.parse({"paths": "buoy.nc"}), tmp_path)
        assert source.identity().get("corrections") == corrections
