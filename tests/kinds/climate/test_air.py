import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import metocean_dist as md
from tests.climate_oracles import frame_of

NO_LAPSE = {"hub_height": 2, "lapse_rate": 0}


def test_the_density_is_the_standard_atmospheres():
    """ISO 2533 has 1.2250 kg/m3 at sea level, and 989.45 hPa and 1.2017 kg/m3 at 200 m."""
    frame = frame_of(air_temperature=[15] * 9, air_pressure=1013.25)
    keys = {"temperature_height": 0, "lapse_rate": 0.0065}
    assert md.air(frame, hub_height=1e-3, **keys)["density_mean"] == pytest.approx(1.225, abs=3e-4)
    aloft = md.air(frame, hub_height=200, **keys)
    assert aloft["density_mean"] == pytest.approx(1.2017, abs=3e-4)
    assert aloft["pressure_mean"] == pytest.approx(989.45, abs=0.1)
    assert aloft["temperature_mean"] == pytest.approx(13.7)


def test_the_density_in_strong_wind():
    # From 10 to 100 m the wind grows by 1.288, so 19.5 m/s becomes 25.1 and 19.3 becomes 24.9.
    frame = frame_of(
        wind_speed=[19.5] * 12 + [19.3] * 12,
        air_pressure=[960] * 12 + [1030] * 12,
        air_temperature=0,
    )
    result = md.air(frame, hub_height=100, pressure_height=100, lapse_rate=0)
    assert result["strong_wind_count"] == 12
    assert result["strong_wind_density"] == pytest.approx(96_000 / 287.1 / 273.15, rel=1e-4)
    assert md.air(frame, hub_height=10)["strong_wind_status"] == md.Status.TOO_FEW_EVENTS


def test_the_ranges_and_the_design_temperature(real_data):
    nora = md.open_hindcast(real_data / "series/nora10.txt").compute()
    result, series = md.air(nora, **NO_LAPSE), nora["air_temperature"].to_series()
    days = series.groupby(series.index.strftime("%m-%d").str.replace("02-29", "02-28")).mean()
    assert result["design_temperature"] == pytest.approx(days.min())
    for bound, sign in (("lower", -1), ("upper", 1)):
        own = result.sel(bound=bound)
        found = [sign * float(own[f"{name}_temperature"]) for name in ("normal", "extreme")]
        keys = {"declustering": "runs", "separation": 24, "events_per_year": 3, "resamples": 0}
        events = md.extremes(nora, variable="air_temperature", tail=bound, **keys)
        threshold = sign * float(events["event_threshold"])
        over = (sign * series).loc[lambda values, least=threshold: values > least]
        peaks = over.groupby((over.index.diff() > pd.Timedelta(days=1)).cumsum()).max()
        fit = stats.weibull_min(*stats.weibull_min.fit(peaks - threshold, floc=0))
        expected = threshold + fit.isf(22 / len(peaks) / np.array([1, 25]))
        np.testing.assert_allclose(found, expected, atol=0.01)
    assert result["humidity_max"] == nora["relative_humidity"].max()
    short = md.air(nora.sel(time=slice("1961")), **NO_LAPSE)
    assert short["design_status"] == md.Status.TOO_FEW_YEARS


@pytest.mark.parametrize(
    ("name", "units", "value", "keys"),
    [
        ("total_precipitation", "m", 1e-4, {}),  # ERA5's is of one hour, whatever the step
        ("rain", "mm", 0.6, {"precipitation_hours": 6}),
        ("rain", "kg m-2 s-1", 0.1 / 3600, {}),
        ("rain", "mm/day", 2.4, {}),
    ],
)
def test_precipitation(name, units, value, keys):
    times = pd.date_range("2001", "2002-12-31 18:00", freq="6h")
    values = value * np.where(times.year == 2001, 1.0, 3.0)
    values[times.strftime("%m-%d") == "01-09"] = np.nan
    data = xr.Dataset({name: ("time", values, {"units": units})}, {"time": times})
    result = md.air(data, precipitation=name, **NO_LAPSE, **keys)
    sums = result[[f"precipitation_{each}" for each in ("min", "mean", "max")]].to_array()
    np.testing.assert_allclose(sums.sel(period="Jan"), [74.4, 148.8, 223.2])
    np.testing.assert_allclose(sums.sel(period="year"), [876, 4.8 * 365.2425, 2628])


def test_what_is_unclear_is_refused():
    data = frame_of(hs=[1, 2], rain=[0, 1]).rename_axis("time").to_xarray()
    with pytest.raises(md.InputError, match="no air_temperature"):
        md.air(data, hub_height=100)
    with pytest.raises(md.InputError, match="no known unit"):
        md.air(data, hub_height=100, precipitation="rain")
    data["rain"].attrs["units"] = "mm"
    with pytest.raises(md.InputError, match="precipitation_hours"):
        md.air(data, hub_height=100, precipitation="rain")


def test_an_infinity_is_no_sample():
    result = md.air(frame_of(air_temperature=[5, np.inf, 7, -np.inf]), **NO_LAPSE)
    assert [result[f"temperature_{name}"] for name in ("min", "mean", "max")] == [5, 6, 7]


def january_of(millimetres):
    data = frame_of(rain=millimetres).rename_axis("time").to_xarray()
    data["rain"].attrs["units"] = "mm/h"
    return md.air(data, precipitation="rain", **NO_LAPSE).sel(period="Jan")


@pytest.mark.parametrize("code", [-999, 999])
def test_a_code_is_no_precipitation(code):
    result = january_of([0.5] * 743 + [code])
    assert result["precipitation_mean"] == pytest.approx(372)
    assert result["precipitation_warnings"] == md.WarningFlag.IMPLAUSIBLE_VALUES


def test_daily_running_totals_are_not_summed():
    hourly = np.random.default_rng(0).exponential(0.3, (31, 24))
    assert january_of(hourly.ravel())["precipitation_mean"] == pytest.approx(hourly.sum())
    totals = january_of(hourly.cumsum(axis=1).ravel())
    assert totals["precipitation_status"] == md.Status.OUT_OF_RANGE
    assert np.isnan(totals["precipitation_mean"])


def test_a_warning_of_the_pressure_is_not_the_temperatures():
    result = md.air(frame_of(air_temperature=[5, 6], air_pressure=[1000, -999]), **NO_LAPSE)
    assert int(result["warnings"]) & md.WarningFlag.IMPLAUSIBLE_VALUES
    assert not (result["range_warnings"] & md.WarningFlag.IMPLAUSIBLE_VALUES).any()
