import numpy as np
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist.hindcast.joining import read_blocks
from tests.series import hourly


@pytest.fixture
def waves():
    values = np.random.default_rng(0).uniform(0, 4, (48, 3, 5)).astype(np.float32)
    coords = {"time": pd.date_range("2001", periods=48, freq="h"), "y": [1, 2, 3], "x": range(5)}
    return xr.Dataset({"hs": (("time", "y", "x"), values, {"units": "m"})}, coords)


def test_files_in_any_order_with_overlaps_and_holes(waves, opened):
    pieces = (slice(30, None), slice(1, 20, 2), slice(0, 20, 2), slice(40, 35, -1))
    found = opened(*(waves.isel(time=piece) for piece in pieces))
    expected = waves["hs"].copy()
    expected[20:30] = np.nan
    xr.testing.assert_equal(found["hs"], expected)


def test_each_file_keeps_its_own_packing(waves, opened):
    parts = [waves.isel(time=slice(24)), waves.isel(time=slice(24, None))]
    for part, scale in zip(parts, (1e-3, 2e-4), strict=True):
        part["hs"].encoding = {"dtype": "int16", "scale_factor": scale, "_FillValue": -32767}
    np.testing.assert_allclose(opened(*parts)["hs"], waves["hs"], atol=5.1e-4)


def test_wind_components_from_another_file(waves, opened):
    ones = xr.ones_like(waves["hs"]).assign_attrs(units="m s**-1")
    found = opened(waves, xr.Dataset({"u10": ones * 3, "v10": ones * -3}))
    np.testing.assert_allclose(found["wind_speed"], np.sqrt(18), rtol=1e-6)
    np.testing.assert_allclose(found["wind_direction"], 315, rtol=1e-6)
    assert "hs" in found


def test_era5_precipitation_is_no_peak_period(waves, opened):
    found = opened(xr.Dataset({"swh": waves["hs"], "tp": waves["hs"]}))
    assert set(found.data_vars) == {"hs", "total_precipitation"}


def test_names_units_codes_and_span(waves, opened):
    theirs = (waves["hs"] * 100).where(waves["y"] < 3, 9999).assign_attrs(units="cm")
    span = {"start": "2001-01-01T06:00", "end": "2001-01-01"}
    found = opened(theirs.to_dataset(name="H"), variables={"hs": "H"}, missing_values=9999, **span)
    xr.testing.assert_allclose(found["hs"], waves["hs"].where(waves["y"] < 3)[6:24])


@pytest.mark.parametrize("zarr_format", [2, 3])
@pytest.mark.parametrize("order", [("time", "y", "x"), ("y", "x", "time"), ("y", "time", "x")])
def test_zarr_in_any_layout(waves, tmp_path, monkeypatch, zarr_format, order):
    monkeypatch.setattr(read_blocks, "_PIECE_VALUES", 1)  # read chunk by chunk, as for long records
    stored = waves.transpose(*order).chunk(time=20, y=2, x=2)
    stored.to_zarr(tmp_path / "a.zarr", zarr_format=zarr_format, consolidated=False)
    xr.testing.assert_equal(md.open_hindcast(tmp_path / "a.zarr")["hs"].compute(), waves["hs"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.assign(hs=d["hs"] + 1), "occurs twice, with different values"),
        (lambda d: d.assign_coords(x=d["x"] + 0.5), "different grids"),
        (lambda d: d.assign(hs=d["hs"].assign_attrs(units="furlong")), "not a known unit"),
        (
            lambda d: d.isel(time=[0]).assign_coords(time=[pd.Timestamp("2001-03-01 00:20")]),
            "off the",
        ),
        (lambda d: d.isel(time=0, drop=True), "no time axis"),
    ],
)
def test_files_that_do_not_fit_together_are_refused(waves, opened, change, message):
    with pytest.raises(md.InputError, match=message):
        opened(waves, change(waves))


@pytest.mark.parametrize(
    "version", ["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF3_64BIT_DATA"]
)
@pytest.mark.parametrize("unlimited", [[], ["time"]])
def test_a_file_cut_short_is_named(waves, tmp_path, version, unlimited):
    path = tmp_path / "cut.nc"
    waves.to_netcdf(path, format=version, engine="netcdf4", unlimited_dims=unlimited)
    xr.testing.assert_equal(md.open_hindcast(path)["hs"].compute(), waves["hs"])
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(md.InputError, match=r"cut\.nc.*again"):
        md.open_hindcast(path)


def test_a_damaged_chunk_is_named(waves, tmp_path):
    waves.to_zarr(tmp_path / "a.zarr", consolidated=False)
    (tmp_path / "a.zarr/hs/c/0/0/0").write_bytes(b"damaged")
    with pytest.raises(md.InputError, match=r"a\.zarr cannot be read"):
        md.open_hindcast(tmp_path / "a.zarr").compute()


def test_canonical_input_passes_through(basin):
    again = md.open_hindcast(basin)
    xr.testing.assert_identical(again, basin)
    assert np.shares_memory(again["hs"].values, basin["hs"].values)


def test_short_gaps_are_bridged_and_directions_turn_the_short_way(opened):
    gap = np.nan
    frame = hourly([gap, 1, gap, 3, gap, gap, 9], wave_direction=[0, 350, gap, 30, 0, 0, 0])
    for found in (md.open_hindcast(frame, fill_gaps=1), opened(frame.to_xarray(), fill_gaps=1)):
        np.testing.assert_array_equal(found["hs"], [gap, 1, 2, 3, gap, gap, 9])
        assert found["wave_direction"][2] == 10


def test_components_pair_across_files_however_they_are_split(waves, opened):
    east, north = waves.rename(hs="u10"), (waves + 1).rename(hs="v10")
    early, late = {"time": slice(20)}, {"time": slice(20, None)}
    found = opened(
        east.merge(north).isel(early),
        east.isel(late),
        north.isel(late),
        units={"wind_speed": "m/s"},
    )
    assert set(found.data_vars) == {"wind_speed", "wind_direction"}
    np.testing.assert_allclose(found["wind_speed"], np.hypot(waves["hs"], waves["hs"] + 1))


def test_nodes_in_another_order_are_refused(waves, opened):
    nodes = waves.isel(y=0, drop=True).drop_vars("x").rename(x="node")
    nodes["latitude"] = ("node", np.linspace(50, 51, 5))
    assert "latitude" in opened(nodes).coords
    with pytest.raises(md.InputError, match="'latitude' differs"):
        opened(nodes.isel(time=slice(20)), nodes.isel(time=slice(20, None), node=[4, 3, 2, 1, 0]))


def test_two_points_are_not_joined_into_one_series(waves, opened):
    with pytest.raises(md.InputError, match="'x' differs"):
        opened(waves.isel(time=slice(20), y=0, x=0), waves.isel(time=slice(20, None), y=0, x=1))


def test_two_grids_in_one_file_and_an_empty_grid_are_refused(waves, opened):
    with pytest.raises(md.InputError, match="different grids"):
        opened(waves.assign(hs_sea=waves["hs"].rename(y="lat", x="lon")))
    with pytest.raises(md.InputError, match="no sites along 'y'"):
        opened(waves.sel(y=slice(3, 1)))


def test_depth_at_a_single_point_and_as_a_coordinate(waves, opened):
    assert opened(waves.isel(y=0, x=0).assign(depth=30.0))["depth"] == 30
    assert "depth" in opened(waves.assign_coords(depth=("y", [10.0, 20, 30]))).data_vars


def test_netcdfs_default_fill_value_is_missing(waves, opened):
    waves["hs"][:, 0, 0] = 9.969209968386869e36
    waves["hs"].encoding["_FillValue"] = None
    assert opened(waves)["hs"].isnull().sum() == 48


@pytest.mark.parametrize("name", ["a.nc", "a.zarr"])
def test_input_that_is_rewritten_after_opening_is_refused(waves, tmp_path, name):
    def write(data):
        if name == "a.nc":
            return data.to_netcdf(tmp_path / name)
        return data.to_zarr(tmp_path / name, mode="w", consolidated=False)

    write(waves)
    hindcast = md.open_hindcast(tmp_path / name)
    write(waves + 1)
    with pytest.raises(md.InputError, match="has changed since"):
        hindcast.compute()
