"""Real binary files against readings that use neither the package nor xarray."""

import eccodes
import h5py
import mikeio
import netCDF4
import numpy as np
import pandas as pd
import pytest

import metocean_dist as md
from tests.reading import assert_wind, open_file, read_file

ERA5 = {"hs": "swh", "te": "mwp", "wave_direction": "mwd"}
CMEMS = {"hs": "VHM0", "tp": "VTPK", "t02": "VTM02"}
CMEMS_GRID = CMEMS | {"wave_direction": "VMDR", "hs_sea": "VHM0_WW", "VHM0_WW": "VHM0_WW"}


def plain(path):
    """The variables of a NetCDF file, with NaN for no value and with dates."""
    with netCDF4.Dataset(path) as file:
        found = {}
        for name, variable in file.variables.items():
            values = variable[:]
            if "since" in getattr(variable, "units", ""):
                dates = netCDF4.num2date(values, variable.units, only_use_cftime_datetimes=False)
                values = pd.DatetimeIndex(list(dates)).round("s").to_numpy()
            elif values.dtype.kind in "fi":
                values = np.ma.filled(values.astype(float), np.nan)
            found[name] = values
        return found


@pytest.mark.parametrize(
    ("name", "names"),
    [
        *[(f"era5_waves/hour_{hour:02}.nc", ERA5) for hour in (0, 6, 12, 18)],
        ("layouts/ERA5_DutchCoast.nc", ERA5 | {"tp": "pp1d", "t02": "mp2"}),
        *[(f"layouts/CMEMS_DutchCoast_2017-10-{day}.nc", CMEMS_GRID) for day in (28, 29)],
    ],
)
def test_wave_grids(real_data, name, names):
    found, expected = read_file(real_data / name), plain(real_data / name)
    for ours, theirs in names.items():
        np.testing.assert_allclose(found[ours], expected[theirs], rtol=1e-6)
    np.testing.assert_array_equal(found["time"], expected.get("valid_time", expected.get("time")))
    assert found["latitude"].attrs["standard_name"] == "latitude"
    assert "hs_swell" not in found
    if "expver" in expected:
        early = open_file(real_data / name).preliminary
        np.testing.assert_array_equal(early, expected["expver"] == "0005")


@pytest.mark.parametrize("first", [1997, 2000, 2003, 2006])
def test_era5_wind(real_data, first):
    path = real_data / "era5_wind" / f"{first}-{first + 2}.nc"
    found, expected = read_file(path), plain(path)
    assert_wind(found, expected["u10"], expected["v10"])
    assert_wind(found, expected["u100"], expected["v100"], "_100m")
    np.testing.assert_array_equal(found["time"], expected["valid_time"])


def test_expver_as_a_dimension(real_data):
    path = real_data / "layouts" / "era5_expver_dimension.nc"
    expected = plain(path)
    assert_wind(
        read_file(path), *(np.nansum(expected[n], axis=1) for n in ("u100", "v100")), "_100m"
    )
    early = np.isfinite(expected["u100"][:, 1, 0, 0])
    np.testing.assert_array_equal(open_file(path).preliminary, early)


def test_in_situ(real_data):
    path = real_data / "layouts" / "NO_TS_MO_FINO1_202209.nc"
    found, expected = read_file(path), plain(path)
    for ours, theirs in (CMEMS | {"peak_direction": "VPED", "VHM0_QC": "VHM0_QC"}).items():
        np.testing.assert_allclose(found[ours], expected[theirs][:, 0], rtol=1e-6)
    np.testing.assert_allclose(found["TEMP"], expected["TEMP"][:, 1], rtol=1e-6)
    np.testing.assert_array_equal(found["time"], expected["TIME"])
    assert found["LONGITUDE"] == expected["LONGITUDE"][0]
    assert open_file(path).measured


def test_wpto(real_data):
    path = real_data / "layouts" / "ri_wave_2010.h5"
    found = read_file(path)
    with h5py.File(path) as file:
        np.testing.assert_array_equal(found["hs"], file["significant_wave_height"])
        np.testing.assert_array_equal(found["te"], file["energy_period"])
        np.testing.assert_array_equal(found["depth"], file["meta"]["water_depth"])
        np.testing.assert_array_equal(found["longitude"], file["coordinates"][:, 1])
    np.testing.assert_array_equal(found["time"], pd.date_range("2010", periods=2920, freq="3h"))


def test_grib(real_data):
    path, series = real_data / "layouts" / "Godewind_001.grib", {}
    with path.open("rb") as file:
        while message := eccodes.codes_grib_new_from_file(file):
            name, day, hour, step = (
                eccodes.codes_get(message, key) for key in ("shortName", "date", "hour", "endStep")
            )
            time = pd.Timestamp(str(day)) + pd.Timedelta(hours=hour + step)
            series.setdefault(name, {})[time] = eccodes.codes_get_values(message)[0]
            eccodes.codes_release(message)
    expected, found = pd.DataFrame(series).sort_index(), read_file(path).squeeze()
    np.testing.assert_array_equal(found["time"], expected.index)
    for ours, theirs in (ERA5 | {"total_precipitation": "tp"}).items():
        np.testing.assert_allclose(found[ours], expected[theirs], rtol=1e-6)
    np.testing.assert_allclose(found["air_temperature"], expected["2t"] - 273.15, atol=1e-4)
    assert_wind(found, expected["10u"], expected["10v"])
    assert "tp" not in found


def test_mike_mesh(real_data):
    path = real_data / "layouts" / "HKZN_local_2017_DutchCoast.dfsu"
    found, expected = read_file(path), mikeio.read(path)
    np.testing.assert_array_equal(found["time"], expected.time)
    for name, item in {"hs": 0, "tp": 2, "t01": 3, "t02": 4, "wave_direction": 6}.items():
        np.testing.assert_array_equal(found[name], expected[item].values)
    np.testing.assert_allclose(found["peak_direction"], np.degrees(expected[5].values), rtol=1e-6)
    east = found["current_speed"] * np.sin(np.radians(found["current_direction"]))
    np.testing.assert_allclose(east, expected["Current velocity, U"].values, atol=1e-5)
    places = np.transpose([found["longitude"], found["latitude"], -found["depth"]])
    np.testing.assert_array_equal(places, expected.geometry.element_coordinates)


def test_mike_points(real_data):
    path = real_data / "layouts" / "ts_storm_4.dfs0"
    found, expected = read_file(path), mikeio.read(path)
    np.testing.assert_array_equal(found["time"], expected.time)
    items = {"hs_swell": "Sign. Wave Height, S", "wind_direction": "Wind direction"}
    for station in ("Europlatform", "K14", "F16", "F3"):
        for name, item in items.items():
            series = found[name].sel(station=station)
            np.testing.assert_allclose(series, expected[f"{station}: {item}"].values, rtol=1e-6)


@pytest.mark.parametrize("share", [0.0005, 0.3, 0.9999])
@pytest.mark.parametrize("pattern", ["*.h5", "*.grib", "*.dfsu", "*.dfs0", "era5_exp*"])
def test_a_file_cut_short_is_named(real_data, tmp_path, pattern, share):
    (path,) = (real_data / "layouts").glob(pattern)
    content = path.read_bytes()
    if pattern == "*.grib":
        content = content[:3650]  # some messages and a part of the next, as it is quicker
    (tmp_path / "cut").write_bytes(content[: max(int(share * len(content)), 9)])
    with pytest.raises(md.InputError, match=r"cut.*again"):
        open_file(tmp_path / "cut")
