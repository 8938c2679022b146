"""Variables that are reported less often than the rows of their file."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist.hindcast.opening import open_source
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.times.slow_reports import interpolate_slow_reports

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
    assert not interpolate_slow_reports("hs", {}, values, 1 / 6).any()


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


@pytest.mark.parametrize("lazy", [False, True])
def test_a_function_interpolates_each_site_of_a_grid_by_itself(opened, lazy):
    grid = xr.concat([buoy(ROWS[::6]), buoy(ROWS)], "station")
    keys = {"limits": [{"hs": 3}], "durations": [12]}
    found = md.waiting_time(grid.chunk(time=500) if lazy else grid, **keys).compute()
    for station in range(2):
        alone = md.waiting_time(opened(grid.isel(station=station)), **keys)
        xr.testing.assert_equal(found.isel(station=station), alone)
    assert (found["status"] == md.Status.OK).all()
    assert (found["wait_mean"] == 0).all()


def test_real_hourly_waves_in_ten_minute_rows_give_the_hourly_results(real_data):
    hourly = md.open_hindcast(real_data / "series" / "buoy_a.txt")[["hs"]].compute()
    rows = hourly["hs"].to_series().shift(freq="40min").asfreq("10min").to_frame()
    levels, waits = [], []
    for data in (hourly, rows):
        levels.append(md.extremes(data, variable="hs", return_periods=[1])["return_level"].item())
        waits.append(md.waiting_time(data, limits=[{"hs": 1}], durations=[12])["wait_mean"].item())
    assert levels[1] == pytest.approx(levels[0], rel=0.005)
    # Twelve hourly samples span 11 h, and 72 of ten minutes nearly 12 h, so windows are rarer.
    assert waits[1] == pytest.approx(waits[0], rel=0.03)


def test_the_real_time_file_of_a_buoy_keeps_its_reports(real_data):
    path = real_data / "ndbc" / "46097_realtime.txt"
    cells = pd.read_csv(path, sep=r"\s+", skiprows=[1], na_values="MM").dropna(subset="WVHT")
    parts = cells.iloc[:, :5].set_axis(["year", "month", "day", "hour", "minute"], axis=1)
    hs = md.open_hindcast(path)["hs"].compute()
    np.testing.assert_allclose(hs.sel(time=pd.to_datetime(parts).to_numpy()), cells["WVHT"])
    assert hs.notnull().mean() > 0.98  # a third of the rows have a value
