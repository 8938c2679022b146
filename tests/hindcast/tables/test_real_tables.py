"""Real files against readings that do not use the package."""

import datetime
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.reading import read_table
from tests.tables import frame_of


def assert_reads(path, expected):
    """The table has these rows and columns, in this order."""
    table = read_table(path, HindcastOptions())
    found = frame_of(table)
    assert list(found) == list(expected)
    np.testing.assert_array_equal(found.index, expected.index)
    np.testing.assert_allclose(found, expected, rtol=1e-12)
    return table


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


@pytest.mark.parametrize(
    ("name", "skipped", "rows"),
    [
        ("42040_1998", 1, 8784),
        ("42040_2000", 1, 8172),
        ("42040_2005", 1, 8251),
        ("42040_2007", 2, 8677),
        ("46097_realtime", 2, 6490),
    ],
)
def test_ndbc(real_data, name, skipped, rows):
    path = real_data / "ndbc" / f"{name}.txt"
    lines = [line.split() for line in path.read_text().splitlines()]
    parts = 4 + ("mm" in lines[0])
    names = ["wind_direction", "wind_speed", "GST", "hs", "tp", "t02", "peak_direction"]
    names += ["air_pressure", "air_temperature", "WTMP", "DEWP", "VIS"]
    names += ["PTDY"] * ("PTDY" in lines[0]) + ["water_level"] * ("TIDE" in lines[0])
    times = [datetime.datetime(*map(int, row[:parts])) for row in lines[skipped:]]
    times = [time.replace(year=1998) if time.year == 98 else time for time in times]
    values = [[float(x.replace("MM", "nan")) for x in row[parts:]] for row in lines[skipped:]]
    values = [row + [np.nan] * (len(names) - len(row)) for row in values]
    table = assert_reads(path, pd.DataFrame(values, times, names))
    assert (table.format, table.measured, len(table.times)) == ("NDBC", True, rows)


def test_ndbcs_years_combine_and_katrinas_waves_survive(real_data):
    found = md.open_hindcast(real_data / "ndbc" / "42040_*.txt").compute()
    assert found["hs"].max() == 16.91
    assert found["hs"].idxmax().dt.strftime("%Y-%m-%d") == "2005-08-29"
    assert (found["wind_direction"] == 99).any()
    assert found["wind_direction"].max() == 360
    assert found["air_pressure"].max() < 1040


@pytest.mark.parametrize(
    ("name", "gives"),
    [
        (
            "WaveData",
            {"hs": "hm0 m", "tp": "tp s", "t01": "tm01 s", "t02": "tm02 s"}
            | {"wave_direction": "mdir deg", "peak_direction": "thtp deg"},
        ),
        (
            "WindSpeedDirectionTI",
            {
                "wind_speed_4m": "WindSpeed004m m/s",
                "wind_speed_100m": "WindSpeed100m m/s",
                "wind_direction_30m": "WindDir030m deg",
                "wind_speed_std_270m": "StandardDeviation270m m/s",
            },
        ),
    ],
)
def test_fugro(real_data, name, gives):
    path = real_data / "lidar" / f"{name}.csv"
    frame = pd.read_csv(path, sep=";", skiprows=2, index_col=0, skipinitialspace=True)
    frame.index = pd.to_datetime(frame.index, format="%Y-%m-%dT%H:%M:%SZ")
    table = assert_reads(path, frame)
    assert (table.format, table.measured) == ("Fugro", True)
    found = md.open_hindcast(path)
    for ours, theirs in gives.items():
        np.testing.assert_allclose(found[ours], frame[theirs].asfreq("10min"), rtol=1e-12)


@pytest.mark.parametrize("name", ["mast", "merra2"])
def test_mast(real_data, name):
    path = real_data / "mast" / f"{name}.csv"
    assert_reads(path, with_time_index(path))


def test_units_at_the_end_of_merras_names(real_data):
    path = real_data / "mast" / "merra2.csv"
    found, frame = md.open_hindcast(path), with_time_index(path)
    for ours, theirs in {"wind_speed_50m": "WS50m_m/s", "wind_direction_50m": "WD50m_deg"}.items():
        np.testing.assert_allclose(found[ours], frame[theirs], rtol=1e-12)
        assert theirs in found


def test_coastdat(real_data, coastdat):
    names = {"wind_speed": "wind speed", "hs": "significant wave height"}
    assert_reads(real_data / "series" / "coastdat2_north_sea.txt", coastdat.rename(columns=names))


def test_workbook(real_data):
    """The sheet's XML, read without openpyxl."""
    path = real_data / "series" / "era5.xlsx"
    with zipfile.ZipFile(path) as archive:
        cells = re.findall(r"<v>(.*?)</v>", archive.read("xl/worksheets/sheet1.xml").decode())
    serial, *values = np.array(cells[5:], float).reshape(-1, 5).T
    times = pd.to_datetime(serial, unit="D", origin="1899-12-30").round("s")
    assert_reads(path, pd.DataFrame(np.transpose(values), times, ["Dir", "Tp", "Hs", "wsp"]))


def test_parquet(real_data):
    path = real_data / "series" / "alpha_ventus.parquet"
    assert_reads(path, pd.read_parquet(path).set_index("datetime"))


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
