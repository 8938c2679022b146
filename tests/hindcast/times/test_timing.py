import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import metocean_dist as md

HOUR = pd.Timedelta(hours=1)


def series(times, **variables):
    return xr.Dataset(
        {n: ("time", np.asarray(v, float)) for n, v in variables.items()}, {"time": times}
    )


def every(step, periods, start="2001"):
    return pd.date_range(start, periods=periods, freq=step)


def counts(variable):
    return json.loads(variable.attrs.get("removed_and_added", "{}"))


@given(
    seed=st.integers(0, 10**6),
    minutes=st.sampled_from([10, 30, 60, 180]),
    phase=st.sampled_from([0, 0, 5]),
)
@pytest.mark.slow
def test_jittered_times_with_gaps_land_on_their_steps(seed, minutes, phase):
    random = np.random.default_rng(seed)
    true = every(f"{minutes}min", 120) + pd.Timedelta(minutes=phase)
    jitter = pd.to_timedelta(random.uniform(-0.02, 0.02, 120) * minutes, unit="min")
    values, kept = random.uniform(0, 5, 120), random.random(120) > 0.1
    kept[[0, -1]] = True
    found = md.open_hindcast(series((true + jitter)[kept], hs=values[kept]))
    np.testing.assert_array_equal(found["time"], true)
    np.testing.assert_array_equal(found["hs"], np.where(kept, values, np.nan))


def test_more_jitter_is_refused_with_the_key_that_settles_it(opened):
    jitter = np.random.default_rng(0).uniform(-0.03, 0.03, 100)
    jitter[40] = 0.2
    data = series(every("h", 100) + jitter * HOUR, hs=np.arange(100) / 10)
    with pytest.raises(md.InputError, match=r"off the regular step of 1 h.*step = 1\."):
        opened(data)
    np.testing.assert_array_equal(opened(data, step=1)["hs"], data["hs"])


@pytest.mark.parametrize("in_memory", [False, True])
@pytest.mark.parametrize(("coarse", "fine"), [(20, 40), (100, 30)])
def test_a_step_that_changes_is_interpolated_to_the_shorter(opened, in_memory, coarse, fine):
    hours = np.r_[np.arange(coarse) * 3, 3 * coarse + np.arange(fine)]
    data = series(pd.Timestamp("2001") + hours * HOUR, hs=1 + hours / 100).drop_isel(time=10)
    found = md.open_hindcast(data) if in_memory else opened(data)
    expected = 1 + np.arange(hours[-1] + 1) / 100
    expected[28:33] = np.nan  # a missing 3-hourly sample stays a gap
    np.testing.assert_allclose(found["hs"], expected)
    assert counts(found["hs"]) == {"interpolated": 2 * (coarse - 2)}


def test_scattered_gaps_are_no_change_of_step(opened):
    data = series(every("h", 60), hs=np.ones(60)).drop_isel(time=[5, 7, 9, 30, 31])
    assert opened(data)["hs"].isnull().sum() == 5


def test_waves_and_wind_on_different_steps(opened):
    waves = series(every("3h", 9), hs=np.arange(9), wave_direction=[350, 20] * 4 + [350])
    wind = series(every("h", 25), wind_speed=np.arange(25), wind_direction=[350, 0, 40] * 8 + [0])
    found = opened(waves, wind)
    np.testing.assert_allclose(found["hs"], np.arange(25) / 3)
    np.testing.assert_allclose(found["wave_direction"][:7], [350, 0, 10, 20, 10, 0, 350])
    np.testing.assert_array_equal(found["wind_speed"], np.arange(25))

    found = opened(waves, wind, step=3)
    np.testing.assert_array_equal(found["hs"], np.arange(9))
    np.testing.assert_allclose(found["wind_speed"], [0.5, *range(3, 24, 3), 23.5])
    # atan((sin 40 - sin 10) / (cos 40 + cos 10 + 1)); the plain mean would be 130
    np.testing.assert_allclose(found["wind_direction"][[0, 1]], [355, 9.678], atol=1e-3)
    assert found["wind_speed"].attrs["averaging_time"] == "3 h"
    assert "averaging_time" not in found["hs"].attrs
    assert counts(found["wind_speed"]) == {"averaged": 25}


def test_a_step_over_six_hours_is_not_interpolated(opened):
    found = opened(series(every("D", 10), tp=np.ones(10)), series(every("h", 217), hs=np.ones(217)))
    assert found["tp"].count() == 10


def test_a_clock_that_is_set_anew_moves_to_the_nearest_step(opened):
    times = every("h", 30).append(every("h", 12, "2001-01-02 05:50"))
    found = opened(series(times, hs=np.arange(42) / 10))
    np.testing.assert_array_equal(found["time"], every("h", 42))
    np.testing.assert_array_equal(found["hs"], np.arange(42) / 10)
    assert counts(found["hs"]) == {"moved": 12}


def test_a_short_burst_at_a_shorter_step_is_refused(opened):
    times = every("h", 2000).union(every("10min", 60, "2001-02-01"))
    with pytest.raises(md.InputError, match=r"2001-02-01 00:10:00.*step = 1"):
        opened(series(times, hs=np.ones(len(times))))


@pytest.mark.parametrize("wrong", ["2101-01-03", "1701-01-03", "2011-01-03"])
def test_a_mistyped_year_is_named(opened, wrong):
    times = every("6h", 40).insert(9, pd.Timestamp(wrong))
    with pytest.raises(md.InputError, match=f"jump.*{wrong}"):
        opened(series(times, hs=np.ones(41)))
    assert opened(series(times, hs=np.ones(41)), start="2000", end="2002").sizes["time"] == 40


def test_the_length_of_the_axis_is_limited(opened):
    with pytest.raises(md.InputError, match="290 years"):
        md.open_hindcast(series(every("10D", 12_000, "1800"), hs=np.ones(12_000)))
    with pytest.raises(md.InputError, match="67,108,864 steps"):
        opened(series(every("D", 1000), hs=np.ones(1000)), step=1 / 3600)


@pytest.mark.parametrize("calendar", ["360_day", "noleap", "all_leap"])
def test_other_calendars_are_refused_by_name(opened, calendar):
    times = xr.date_range("2001", periods=9, freq="D", calendar=calendar, use_cftime=True)
    with pytest.raises(md.InputError, match=calendar):
        opened(series(times, hs=np.ones(9)))


def test_monthly_values_open_but_are_not_analysed(opened):
    found = opened(series(every("MS", 24), hs=np.arange(24) / 10))
    np.testing.assert_array_equal(found["hs"].dropna("time")["time"], every("MS", 24))
    with pytest.raises(md.InputError, match="one value a month"):
        md.extremes(found, variable="hs")
