"""Real files against readings that do not use the package."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md


def assert_holds(found, expected, step):
    times = pd.date_range(expected.index[0], expected.index[-1], freq=step)
    assert found.indexes["time"].equals(times)
    assert set(found) == set(expected)
    for name, values in expected.reindex(times).items():
        np.testing.assert_allclose(found[name], values, rtol=1e-12, err_msg=name)


def off_the_strong_wind(hindcast, name):
    """The median angle between a wave direction and winds of over 15 m/s."""
    turn = (hindcast[name] - hindcast["wind_direction"] + 180) % 360 - 180
    return np.median(abs(turn.to_numpy()[hindcast["wind_speed"].to_numpy() > 15]))


def with_time_index(path):
    return pd.read_csv(path, comment="#", index_col=0, parse_dates=True)


@pytest.fixture(scope="module")
def nora3(real_data):
    return md.open_hindcast(real_data / "series" / "nora3_north_sea.csv").compute()


def test_nora10(real_data):
    path = real_data / "series" / "nora10.txt"
    names = [
        *("year", "month", "day", "hour"),
        *("air_pressure", "air_temperature", "relative_humidity", "RR", "wind_speed"),
        *(f"wind_speed_{height}m" for height in (50, 80, 100, 150)),
        *("wind_direction", "wind_direction_100m", "wind_direction_150m"),
        *("hs", "tp", "TM", "peak_direction", "wave_direction"),
        *("hs_sea", "tp_sea", "peak_direction_sea", "hs_swell", "tp_swell", "peak_direction_swell"),
    ]
    frame = pd.DataFrame(np.loadtxt(path, skiprows=4), columns=names)
    found = md.open_hindcast(path).compute()
    assert_holds(found, frame[names[4:]].set_index(pd.to_datetime(frame[names[:4]])), "3h")
    assert set(found.coords) == {"time"}  # its position is blanked out
    for name in ("wave_direction", "peak_direction", "peak_direction_sea"):
        assert off_the_strong_wind(found, name) < 25


def test_nora3(real_data, nora3):
    frame = with_time_index(real_data / "series" / "nora3_north_sea.csv")
    frame = frame.rename(columns=lambda name: name.removesuffix("_10m"))
    frame = frame.assign(t01=frame["tm1"], t02=frame["tm2"], te=frame["tmp"])
    frame["peak_direction"] = (frame["Pdir"] + 180) % 360
    for part in ("", "_sea", "_swell"):
        frame[f"wave_direction{part}"] = (frame[f"thq{part}"] + 180) % 360
    assert_holds(nora3, frame, "h")
    assert (nora3["latitude"], nora3["longitude"]) == (53.3249, 1.3358)


@pytest.mark.parametrize("name", ["wave_direction", "peak_direction", "wave_direction_sea"])
def test_nora3_waves_come_with_strong_winds(nora3, name):
    assert off_the_strong_wind(nora3, name) < 25


def test_norkyst(real_data):
    path = real_data / "series" / "norkyst.csv"
    frame = with_time_index(path)
    surface = frame[["zeta_0m", "current_speed_0m", "current_direction_0m"]]
    surface = surface.set_axis(["water_level", "current_speed", "current_direction"], axis=1)
    found = md.open_hindcast(path).compute()
    assert_holds(found, frame.join(surface), "2h")
    assert [found[name].attrs["units"] for name in surface] == ["m", "m s-1", "degree"]
    assert [found["latitude"], found["longitude"]] == pytest.approx([64.595376, 3.744504])


def test_buoy_gaps_become_nan(real_data):
    path = real_data / "series" / "buoy_a.txt"
    frame = pd.read_csv(path, sep=";", header=0, names=["time", "hs", "t02"])
    frame = frame.set_index(pd.to_datetime(frame.pop("time"), format="%Y-%m-%d-%H"))
    found = md.open_hindcast(path).compute()
    assert_holds(found, frame, "h")
    assert found["hs"].count() == len(frame) < found.sizes["time"]


def test_daily_rain(real_data):
    path = real_data / "classic" / "rain.csv"
    assert_holds(md.open_hindcast(path).compute(), with_time_index(path), "D")


def test_a_job_takes_either_name_and_keeps_the_position(real_data, nora3, run, tmp_path):
    limits = [{"t02": 4}, {"tm2": 4}, {"wave_direction": 90}]
    hindcast = {"paths": [str(real_data / "series" / "nora3_north_sea.csv")]}
    run({"hindcast": hindcast, "analyses": {"a": {"kind": "weather_windows", "limits": limits}}})
    found = xr.open_zarr(tmp_path / "results.zarr", group="a", consolidated=False)
    short, northeast = (nora3["t02"] <= 4).mean(), (nora3["wave_direction"] <= 90).mean()
    np.testing.assert_allclose(found["p_low"].squeeze(), [short, short, northeast], rtol=1e-6)
    assert found["latitude"] == 53.3249
