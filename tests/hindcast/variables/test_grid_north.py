"""Directions and components that follow a grid, against geometry that is worked out here."""

import numpy as np
import pytest
import xarray as xr

import metocean_dist as md
from tests.hindcast.conventions import assert_bearings, corrections, hours, series

WW3 = {"direction_reference": "Rotated Pole Grid North"}
POLE = {"grid_north_pole_latitude": 37.5, "grid_north_pole_longitude": 177.5}


def rotated_grid(positions=True, pole=True):
    """Return a rotated grid and the true bearing of its y axis, from a rotation matrix."""
    rlat, rlon = np.array([-1.0, 0, 1]), np.array([-12.0, -11, -10, -9])
    tilt = np.radians(90 - 37.5)
    matrix = [[np.cos(tilt), 0, -np.sin(tilt)], [0, 1, 0], [np.sin(tilt), 0, np.cos(tilt)]]

    def true(rlat):
        lon, lat = np.radians(np.meshgrid(rlon, rlat))
        unit = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
        x, y, z = np.tensordot(matrix, unit, 1)
        return np.degrees(np.arcsin(z)), np.degrees(np.arctan2(y, x)) - 2.5

    (lat, lon), (up_lat, up_lon) = true(rlat), true(rlat + 1e-6)
    bearing = np.degrees(np.arctan2((up_lon - lon) * np.cos(np.radians(lat)), up_lat - lat))
    data = xr.Dataset(coords={"time": hours(2), "rlat": rlat, "rlon": rlon})
    if positions:
        data = data.assign_coords(lat=(("rlat", "rlon"), lat), lon=(("rlat", "rlon"), lon))
    if pole:
        data["rotated_pole"] = ((), 0, {"grid_mapping_name": "rotated_latitude_longitude", **POLE})
    return data, bearing


def with_fields(grid, dims=("rlat", "rlon"), **fields):
    shape = (2, *(grid.sizes[dim] for dim in dims))
    dims = ("time", *dims)
    return grid.assign({n: (dims, np.full(shape, v, float), a) for n, (v, a) in fields.items()})


@pytest.mark.parametrize(("positions", "pole"), [(True, True), (False, True), (True, False)])
@pytest.mark.slow
def test_wavewatch_on_a_rotated_grid(by_every_route, positions, pole):
    grid, bearing = rotated_grid(positions, pole)
    assert (bearing < -10).all()  # west of the grid's middle, its north lies west of true north
    data = with_fields(
        grid,
        hs=(2, {}),
        dir=(5, {"standard_name": "sea_surface_wave_from_direction", **WW3}),
        uwnd=(0, {"standard_name": "eastward_wind", **WW3}),
        vwnd=(8, {"standard_name": "northward_wind", **WW3}),
        ucur=(0.5, WW3),
        vcur=(0, WW3),
    )
    found = by_every_route(data)
    assert_bearings(found["wave_direction"], 5 + bearing, atol=0.02)
    assert_bearings(found["wind_direction"], 180 + bearing, atol=0.02)
    assert_bearings(found["current_direction"], 90 + bearing, atol=0.02)
    assert (found["wind_speed"] == 8).all()
    assert (found["wave_direction"] >= 0).all()


@pytest.mark.parametrize("names", [("u10", "v10"), ("U", "V")])
@pytest.mark.parametrize("standard", ["x y", "grid_eastward grid_northward"])
def test_components_with_the_standard_names_of_a_grid(tmp_path, names, standard):
    grid, bearing = rotated_grid()
    fields = zip(names, (3, 3), standard.split(), strict=True)
    data = with_fields(grid, **{n: (v, {"standard_name": f"{s}_wind"}) for n, v, s in fields})
    data.to_netcdf(path := tmp_path / "a.nc")
    assert_bearings(md.open_hindcast(path)["wind_direction"], 225 + bearing)
    assert corrections(path) == (["grid_north"] if "u10" in names else [])


@pytest.mark.parametrize("order", [1, -1])
def test_a_polar_stereographic_grid_in_either_order(order):
    """With 0 E along the negative y axis, the y axis has the bearing of the longitude."""
    x, y = np.arange(500.0, 540, 10), np.arange(-3000.0, -2970, 10)[::order]
    east, north = np.meshgrid(x, y)
    longitude = np.degrees(np.arctan2(east, -north))
    latitude = 90 - 2 * np.degrees(np.arctan(np.hypot(east, north) / (2 * 6371)))
    places = {"latitude": (("y", "x"), latitude), "longitude": (("y", "x"), longitude)}
    grid = xr.Dataset(coords={"time": hours(2), "x": x, "y": y, **places})
    parts = {"a": (0, {"standard_name": "x_wind"}), "b": (-5, {"standard_name": "y_wind"})}
    found = md.open_hindcast(with_fields(grid, ("y", "x"), **parts))
    assert_bearings(found["wind_direction"], longitude)


def test_wrf_turns_by_its_own_angle(by_every_route):
    dims = ("south_north", "west_east")
    grid = xr.Dataset(coords={"time": hours(2), dims[0]: [0, 1], dims[1]: [0, 1]})
    data = with_fields(grid, dims, U10=(3, {}), V10=(4, {}), SINALPHA=(0.6, {}), COSALPHA=(0.8, {}))
    found = by_every_route(data)
    # WRF's formulas give east = 3 * 0.8 - 4 * 0.6 = 0 and north = 4 * 0.8 + 3 * 0.6 = 5.
    assert_bearings(found["wind_direction"], 180)
    assert (found["wind_speed"] == 5).all()


def test_components_that_name_no_north_get_a_note_and_obey_the_key(tmp_path):
    grid, bearing = rotated_grid()
    with_fields(grid, u10=(0, {}), v10=(-5, {})).to_netcdf(path := tmp_path / "a.nc")
    assert_bearings(md.open_hindcast(path)["wind_direction"], 0)
    assert 'north = { wind_direction = "grid" }' in " ".join(md.inspect(path)["notes"])
    found = md.open_hindcast(path, north={"wind_direction": "grid"})
    assert_bearings(found["wind_direction"], bearing)


def test_true_north_on_a_rotated_grid_is_left_alone(tmp_path):
    parts = {
        "uas": (0, {"standard_name": "eastward_wind"}),
        "vas": (-5, {"standard_name": "northward_wind"}),
        "mwd": (40, {"direction_reference": "True North"}),
    }
    with_fields(rotated_grid()[0], **parts).to_netcdf(path := tmp_path / "a.nc")
    found = md.open_hindcast(path)
    assert (found["wind_direction"] == 0).all()
    assert (found["wave_direction"] == 40).all()
    assert corrections(path) == []


def test_without_the_grids_angle_there_is_no_direction(by_every_route):
    data = series(wave_direction=([5, 6], WW3), uwnd=([3, 3], WW3), vwnd=([4, 4], WW3))
    found = by_every_route(data)
    assert set(found) == {"wave_direction_grid", "wind_speed", "uwnd", "vwnd"}


def test_the_key_overrides_the_file(by_every_route):
    found = by_every_route(series(wave_direction=([5, 6], WW3)), north={"wave_direction": "true"})
    assert found["wave_direction"].to_numpy().tolist() == [5, 6]


@pytest.mark.parametrize("names", [("u10", "v10"), ("uwnd", "vwnd")])
def test_components_in_two_files_give_only_the_speed(opened, names):
    grid, _ = rotated_grid()
    found = opened(
        *(with_fields(grid, **{n: (v, WW3)}) for n, v in zip(names, (3, 4), strict=True))
    )
    assert (found["wind_speed"] == 5).all()
    assert "wind_direction" not in found


def test_a_code_is_not_turned_into_a_direction(opened):
    found = opened(with_fields(rotated_grid()[0], hs=(1, {}), mwd=(-999, WW3)))
    assert found["wave_direction"].isnull().all()
