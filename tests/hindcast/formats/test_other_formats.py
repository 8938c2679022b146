"""Made-up GRIB, MIKE and rex files, and all formats at URLs."""

import sys

import eccodes
import fsspec
import h5py
import mikeio
import numpy as np
import pytest
import xarray as xr

import metocean_dist as md
from tests.buckets import new_bucket
from tests.reading import HOURS, assert_wind, made_up, open_file, read_file

VALUES = made_up(6, 2, 3)


def write_grib(path, messages):
    """Each message is a name, an hour, a map from 52 N, 0 E to 51 N, 2 E, and further keys."""
    with path.open("wb") as file:
        for name, hour, values, keys in messages:
            rows, columns = values.shape
            message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib1")
            grid = {
                "Ni": columns,
                "Nj": rows,
                "latitudeOfFirstGridPointInDegrees": 52,
                "longitudeOfFirstGridPointInDegrees": 0,
                "latitudeOfLastGridPointInDegrees": 51,
                "longitudeOfLastGridPointInDegrees": 2,
                "iDirectionIncrementInDegrees": 2 / (columns - 1),
                "jDirectionIncrementInDegrees": 1 / (rows - 1),
            }
            about = {"shortName": name, "date": 20010101, "hour": hour, "bitsPerValue": 24}
            for key, value in (grid | about | {"bitmapPresent": 1} | keys).items():
                eccodes.codes_set(message, key, value)
            eccodes.codes_set_values(message, np.nan_to_num(values, nan=9999).ravel().astype(float))
            eccodes.codes_write(message, file)
            eccodes.codes_release(message)
    return path


def write_rex(path):
    with h5py.File(path, "w") as file:
        file["time_index"] = HOURS.astype(str).to_numpy().astype("S")
        file["coordinates"] = np.transpose([made_up(6) * 30, made_up(6) * -40])
        stored = np.round(VALUES.reshape(6, 6) * 10_000).astype("u2")
        table = file.create_dataset("significant_wave_height", data=stored, chunks=(6, 2))
        table.attrs.update(scale_factor=10_000, units=np.bytes_("m"))


def write_dfs2(path, values=VALUES, **grid):
    geometry = mikeio.Grid2D(nx=3, ny=2, **(grid or {"dx": 1, "projection": "LONG/LAT"}))
    item = mikeio.ItemInfo("Sign. Wave Height", mikeio.EUMType.Significant_wave_height)
    mikeio.DataArray(values, time=HOURS, geometry=geometry, item=item).to_dfs(path)
    return path


def write_any(path):
    data = xr.Dataset({"hs": (("time", "y", "x"), VALUES), "crs": 1}, {"time": HOURS})
    match path.name.split("."):
        case [version, "zarr"]:
            data.to_zarr(path, zarr_format=int(version), consolidated=False)
        case [version, "nc"]:
            data["hs"].encoding = {"dtype": "i2", "scale_factor": 1e-4, "_FillValue": -1}
            records = [] if "CLASSIC" in version else ["time"]
            data.to_netcdf(path, format=version, engine="netcdf4", unlimited_dims=records)
        case [_, "grib"]:
            write_grib(path, [("swh", hour, VALUES[hour], {}) for hour in range(6)])
        case [_, "csv"]:
            data["hs"][:, 0, 0].to_pandas().to_csv(path)
        case [_, suffix]:
            {"h5": write_rex, "dfs2": write_dfs2}[suffix](path)


def test_grib_with_land_steps_and_two_grids(tmp_path):
    waves, fine = VALUES.copy(), made_up(6, 3, 5)
    waves[:, 0, 1] = np.nan
    messages = [("10u", 0, fine[step], {"step": step}) for step in range(6)]
    messages += [("10v", hour, -fine[hour], {}) for hour in range(6)]
    messages += [("swh", hour, waves[hour], {}) for hour in range(5, -1, -1)]
    path = write_grib(tmp_path / "download", messages)
    found = read_file(path)
    np.testing.assert_array_equal(found["time"], HOURS)
    np.testing.assert_allclose(found["hs"], waves, rtol=1e-6)
    assert_wind(found, fine[:, ::2, ::2], -fine[:, ::2, ::2])
    assert found["latitude"].to_numpy().tolist() == [52, 51]
    assert "another grid" in open_file(path).notes[0]
    assert list(tmp_path.iterdir()) == [path]


def test_grib_messages_for_one_time(tmp_path):
    early = {"experimentVersionNumber": "0005"}
    messages = [
        ("swh", 0, VALUES[5], early),
        ("swh", 0, VALUES[0], {}),
        ("swh", 1, VALUES[1], early),
    ]
    path = write_grib(tmp_path / "a.grib", messages)
    np.testing.assert_allclose(read_file(path)["hs"], VALUES[:2], rtol=1e-6)
    assert open_file(path).preliminary.tolist() == [False, True]
    with pytest.raises(md.InputError, match="occurs twice"):
        open_file(write_grib(path, [*messages, ("swh", 0, VALUES[2], {})]))


def cut_notes(paths):
    return [note for note in md.inspect(paths)["notes"] if "cut short" in note]


@pytest.mark.parametrize(
    ("order", "lost", "ending"),
    [("by time", 1, "(mwd)"), ("by name", 2, "(mwd)"), ("by member", 1, "(swh)")],
)
def test_grib_that_is_cut_between_messages_is_named(tmp_path, order, lost, ending):
    names, hours = ("swh", "mwd"), range(6)
    keys = {
        "by time": [(name, hour, {}) for hour in hours for name in names],
        "by name": [(name, hour, {}) for name in names for hour in hours],
        "by member": [("swh", hour, {"number": n}) for hour in hours for n in (0, 1)],
    }
    messages = [(name, hour, VALUES[hour], more) for name, hour, more in keys[order]]
    assert cut_notes(write_grib(tmp_path / "whole.grib", messages)) == []
    (note,) = cut_notes(write_grib(tmp_path / "cut.grib", messages[:-lost]))
    assert f"cut.grib {ending}" in note


def test_grib_with_a_longer_step_for_one_variable_is_not_taken_for_cut(tmp_path):
    messages = [("swh", hour, VALUES[hour], {}) for hour in (0, 3)]
    messages += [("mwd", hour, VALUES[hour], {}) for hour in range(6)]
    assert cut_notes(write_grib(tmp_path / "a.grib", messages)) == []


def test_grib_that_ends_before_a_gap_is_named_unless_its_month_is_whole(tmp_path):
    def write(name, date, hours):
        return write_grib(tmp_path / name, [("swh", h, VALUES[0], {"date": date}) for h in hours])

    whole, cut = write("a.grib", 20010131, (0, 6, 12, 18)), write("b.grib", 20010131, (0, 6, 12))
    march = write("c.grib", 20010301, (0, 6, 12, 18))
    assert cut_notes([whole, march]) == []
    (note,) = cut_notes([cut, march])
    assert "b.grib" in note


def test_grib_members_and_levels(tmp_path):
    messages = [("swh", 0, VALUES[number], {"number": number}) for number in range(3)]
    messages += [
        (name, 0, VALUES[0], {"typeOfLevel": "isobaricInhPa", "level": 850}) for name in "uv"
    ]
    found = read_file(write_grib(tmp_path / "a.grib", messages))
    np.testing.assert_allclose(found["hs"][0], VALUES[:3], rtol=1e-6)
    assert set(found) == {"hs", "u_isobaricInhPa_850", "v_isobaricInhPa_850"}


@pytest.mark.parametrize("orientation", [0, 90])
def test_a_projected_mike_grid(tmp_path, orientation):
    values = np.where(VALUES > 1.9, np.nan, VALUES)
    place = {"origin": (500_000, 0), "projection": "UTM-31", "orientation": orientation}
    found = read_file(write_dfs2(tmp_path / "a.dfs2", values, dx=1000, **place))
    np.testing.assert_array_equal(found["hs"], values)
    # Zone 31 has its middle at 3 E, and 2 km are 0.018 degrees on the equator.
    end = (-0.018, 3) if orientation else (0, 3.018)
    assert (found["latitude"][0, 2], found["longitude"][0, 2]) == pytest.approx(end, abs=2e-4)


@pytest.mark.parametrize(("name", "module"), [("a.grib", "cfgrib"), ("a.dfs2", "mikeio")])
def test_an_absent_extra_gives_the_command(tmp_path, monkeypatch, name, module):
    write_any(tmp_path / name)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(md.InputError, match=r"pip install 'metocean-dist\[(grib|mike)\]'"):
        open_file(tmp_path / name)


@pytest.fixture(scope="module")
def bucket():
    with new_bucket() as url:
        yield url


@pytest.mark.parametrize("place", ["folder", "memory", "s3"])
@pytest.mark.parametrize(
    "name",
    [
        *("NETCDF4.nc", "NETCDF3_CLASSIC.nc", "NETCDF3_64BIT.nc", "NETCDF3_64BIT_DATA.nc"),
        *("2.zarr", "3.zarr", "a.grib", "a.h5", "a.dfs2", "a.csv"),
    ],
)
@pytest.mark.slow
def test_every_format_in_every_place(tmp_path, request, name, place):
    write_any(url := tmp_path / name)
    if place != "folder":
        url = f"{request.getfixturevalue('bucket') if place == 's3' else 'memory://formats'}/{name}"
        fsspec.filesystem(place).put(str(tmp_path / name), url, recursive=True)
    found = read_file(url)
    np.testing.assert_array_equal(found["time"], HOURS)
    expected = VALUES[:, 0, 0] if name == "a.csv" else VALUES.reshape(found["hs"].shape)
    np.testing.assert_allclose(found["hs"], expected, atol=5.1e-5)
    opened, part = open_file(url), (slice(1, None, 2), -1)[: expected.ndim]
    with opened.reading():
        (stored,) = (array for array in opened.data.values() if array.ndim)
        np.testing.assert_allclose(stored[part], expected[part], atol=5.1e-5)
