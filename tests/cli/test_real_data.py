"""Jobs through the command on real files, against the oracles on an independent reading."""

import json
import re

import netCDF4
import numpy as np
import pandas as pd
import pytest

import metocean_dist as md
from tests.comparing import check_persistence, check_waiting_time, check_weather_windows


def read_netcdf(paths, time_name, variables):
    """For each cell ``(row, column)``, a DataFrame in order of time."""
    times, arrays = [], {name: [] for name in variables}
    for path in paths:
        with netCDF4.Dataset(path) as file:
            time = file[time_name]
            times += list(netCDF4.num2date(time[:], time.units, only_use_cftime_datetimes=False))
            for name, theirs in variables.items():
                arrays[name].append(file[theirs][:].filled(np.nan))
    arrays = {name: np.concatenate(parts) for name, parts in arrays.items()}
    index = pd.DatetimeIndex(times)
    return {
        cell: pd.DataFrame({name: a[:, *cell] for name, a in arrays.items()}, index).sort_index()
        for cell in np.ndindex(next(iter(arrays.values())).shape[1:])
    }


@pytest.fixture
def check(command, client, tmp_path):
    def check(pattern, frames, limits, durations, periods):
        tables = re.sub(r'"(\w+)":', r"\1 =", json.dumps(limits))
        shared = f"limits = {tables}\nperiods = {periods}"
        (tmp_path / "job.toml").write_text(
            f"output = 'out.zarr'\n[hindcast]\npaths = ['{pattern}']\n"
            f"[analyses.waits]\nkind = 'waiting_time'\n{shared}\ndurations = {durations}\n"
            f"[analyses.uptime]\nkind = 'persistence'\n{shared}\ndurations = {durations}\n"
            f"[analyses.windows]\nkind = 'weather_windows'\n{shared}\n"
        )
        done = command("run", tmp_path / "job.toml", "--scheduler", client.scheduler.address)
        assert done.exit_code == 0, done.stderr
        results = md.open_results(tmp_path / "out.zarr").compute()
        for cell, frame in frames.items():
            site = results.isel(dict(zip(("latitude", "longitude"), cell, strict=False)))
            check_waiting_time(site["waits"].to_dataset(), frame, limits)
            check_persistence(site["uptime"].to_dataset(), frame, limits, overlapping=True)
            check_weather_windows(site["windows"].to_dataset(), frame, limits)
        return set(np.unique(results["waits"]["status"]))

    return check


def test_era5_waves(real_data, check):
    folder = real_data / "era5_waves"
    frames = read_netcdf(folder.glob("*.nc"), "valid_time", {"hs": "swh", "te": "mwp"})
    limits = [{"hs": 1.2}, {"hs": 2, "te": {"min": 4, "max": 7}}]
    statuses = check(folder / "*.nc", frames, limits, [6, 20], ["year", "DJF"])
    assert {md.Status.OK, md.Status.NO_DATA} <= statuses


def test_era5_wind(real_data, check):
    folder = real_data / "era5_wind"
    frames = read_netcdf(folder.glob("*.nc"), "valid_time", {n: n for n in ("u100", "v100")})
    for frame in frames.values():
        frame["wind_speed_100m"] = np.hypot(frame["u100"], frame["v100"])
    limits = [{"wind_speed_100m": 10}]
    assert check(folder / "*.nc", frames, limits, [18.5], ["year", "Jul"]) == {md.Status.OK}


def test_era5_packed_storm(real_data, check):
    path = real_data / "layouts" / "ERA5_DutchCoast.nc"
    frames = read_netcdf([path], "time", {"hs": "swh"})
    statuses = check(path, frames, [{"hs": 1.5}], [6], ["Oct"])
    assert statuses == {md.Status.OK, md.Status.NO_DATA, md.Status.NO_WINDOW}


def test_coastdat(real_data, coastdat, check):
    path = real_data / "series" / "coastdat2_north_sea.txt"
    limits = [{"hs": 1.5, "wind_speed": 12}, {"hs": 0.75}]
    assert check(path, {(): coastdat}, limits, [12, 48], ["year", "DJF"]) == {md.Status.OK}
