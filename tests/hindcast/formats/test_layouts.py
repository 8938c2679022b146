"""NetCDF as different models write it."""

import numpy as np
import psutil
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist.hindcast.dimensions import expver
from tests.reading import HOURS, assert_wind, made_up, open_file, read_file

GRID = ("time", "lat", "lon")
AXES = {"time": HOURS, "lat": [50.0, 51], "lon": [1.0, 2, 3]}


@pytest.fixture
def saved(tmp_path):
    def saved(variables, coords=AXES, **keys):
        xr.Dataset(variables, coords).to_netcdf(tmp_path / "a.nc", **keys)
        return tmp_path / "a.nc"

    return saved


def test_each_height_becomes_a_variable(saved):
    dims, speed = ("time", "height", "lat", "lon"), made_up(6, 2, 2, 3)
    going = {"standard_name": "wind_to_direction"}
    variables = {"wind_speed": (dims, speed), "wind_direction": (dims, speed, going)}
    found = md.open_hindcast(saved(variables, AXES | {"height": [10, 100]}))
    assert set(found.dims) == set(GRID)
    np.testing.assert_array_equal(found["wind_speed"], speed[:, 0])
    np.testing.assert_array_equal(found["wind_speed_100m"], speed[:, 1])
    np.testing.assert_array_equal(found["wind_direction_100m"], speed[:, 1] + 180)


def test_dimensions_of_one_height_or_depth(saved):
    values = made_up(6, 1, 2, 3)
    variables = {
        name: (("time", level, "lat", "lon"), values * sign, {"standard_name": standard})
        for name, level, sign, standard in [
            ("a", "height2", 1, "x_wind"),
            ("b", "height2", -1, "y_wind"),
            ("uo", "depth", 1, "unknown"),
            ("vo", "depth", 0, "unknown"),
        ]
    }
    found = read_file(saved(variables, AXES | {"height2": [80.0], "depth": [0.49]}))
    assert set(found.dims) == set(GRID)
    assert_wind(found, values[:, 0], -values[:, 0], "_80m")
    np.testing.assert_array_equal(found["current_speed"], values[:, 0])
    assert "current_speed" not in read_file(saved(variables, AXES | {"depth": [200.0]}))


def test_wind_on_a_pressure_level_is_not_at_10_m(saved):
    variables = {name: (GRID, made_up(6, 2, 3)) for name in ("uwnd", "vwnd")}
    assert "wind_speed" in read_file(saved(variables))
    assert "wind_speed" not in read_file(saved(variables, AXES | {"level": 850}))


@pytest.mark.parametrize(("dim", "word"), [("number", "ensemble members"), ("depth", "depths")])
def test_members_and_depths_are_pointed_out(saved, dim, word):
    path = saved({"hs": (("time", dim, "lat", "lon"), made_up(6, 4, 2, 3))})
    assert f"'{dim}' holds 4 {word}, not sites" in open_file(path).notes[0]


def test_a_rotated_grid(saved):
    dims, pole = ("rlat", "rlon"), {"standard_name": "grid_latitude", "units": "degrees_north"}
    variables = {"hs": (("time", *dims), made_up(6, 2, 3)), "nav_lat": (dims, 60 * made_up(2, 3))}
    found = open_file(saved(variables, {"time": HOURS, "rlat": ("rlat", [0.0, 1], pole)})).data
    assert found.coords["nav_lat"].attrs["standard_name"] == "latitude"
    assert found.coords["rlat"].attrs["standard_name"] == "grid_latitude"


@pytest.mark.parametrize(
    ("table", "attrs"), [("tri", {}), ("faces", {"cf_role": "face_node_connectivity"})]
)
def test_a_mesh(saved, table, attrs):
    variables = {
        "hs": (("time", "node"), made_up(6, 4)),
        table: (("cell", "corner"), [[1, 2, 3], [2, 3, 4]], attrs),
        "mesh_node_x": ("node", made_up(4), {"units": "degrees_east"}),
        "mesh_face_x": ("cell", made_up(2), {"units": "degrees_east"}),
    }
    found = md.open_hindcast(saved(variables, {"time": HOURS}))
    assert dict(found.sizes) == {"time": 6, "node": 4}
    assert found.coords["mesh_node_x"].attrs["standard_name"] == "longitude"


@pytest.mark.parametrize("as_coords", [False, True])
def test_wavewatch_points(saved, as_coords):
    dims, letters = ("time", "station"), np.array([list("K13 "), list("EURO")], "S1")
    places = {"latitude": (dims, np.tile([53.0, 52], (6, 1)))}
    variables = {"hs": (dims, made_up(6, 2)), "station_name": (("station", "string4"), letters)}
    coords = {"time": HOURS, "string4": [0, 1, 2, 3]} | (places if as_coords else {})
    found = md.open_hindcast(saved(variables | ({} if as_coords else places), coords))
    assert dict(found.sizes) == {"time": 6, "station": 2}
    assert found.coords["latitude"].to_numpy().tolist() == [53, 52]
    assert found.coords["station_name"].to_numpy().tolist() == ["K13", "EURO"]


def test_a_track_has_no_position(saved):
    opened = open_file(saved({n: ("time", made_up(6)) for n in ("hs", "lat")}, {"time": HOURS}))
    assert "lat" not in opened.data.coords
    assert "changes with time" in opened.notes[0]


@pytest.mark.parametrize("scanned", [0, 2**22])
@pytest.mark.parametrize("form", ["dimension", "names"])
def test_versions_side_by_side(saved, monkeypatch, form, scanned):
    monkeypatch.setattr(expver, "_SCANNED_VALUES", scanned)
    final, early = made_up(6, 2, 3), made_up(6, 2, 3) + 5
    final[4:], early[:3] = np.nan, np.nan
    variables = {"swh_0001": (GRID, final), "swh_0005": (GRID, early)}
    if form == "dimension":
        variables = {"swh": (("expver", *GRID), [early, final]), "expver": [5, 1]}
    path = saved(variables)
    expected = np.concatenate([final[:4], early[4:]])
    np.testing.assert_array_equal(read_file(path)["hs"], expected)
    assert open_file(path).preliminary.tolist() == [False] * 4 + [True] * 2
    np.testing.assert_array_equal(md.open_hindcast(xr.Dataset(variables, AXES))["hs"], expected)


@pytest.mark.parametrize(
    ("versions", "rows", "early"),
    [
        (("time", ["0005", "0001", "0005"]), [1, 2], [False, True]),
        ("0005", [0, 1, 2], [True] * 3),
        (1, [0, 1, 2], None),
    ],
)
def test_versions_by_row_or_file(saved, versions, rows, early):
    coords = {"time": HOURS[[0, 0, 1]], "expver": versions}
    opened = open_file(saved({"swh": ("time", made_up(3))}, coords))
    np.testing.assert_array_equal(opened.data["swh"], made_up(3)[rows])
    np.testing.assert_array_equal(opened.preliminary, early)


def test_forecast_steps_and_single_maps(saved):
    times = {"time": HOURS[::3], "valid_time": (("time", "step"), HOURS.to_numpy().reshape(2, 3))}
    opened = open_file(saved({"hs": (("step", "time", "x"), made_up(3, 2, 4))}, times))
    np.testing.assert_array_equal(opened.data["time"], HOURS)
    expected = made_up(3, 2, 4).transpose(1, 0, 2).reshape(6, 4)
    with opened.reading():
        np.testing.assert_array_equal(opened.data["hs"][4:0:-2, 1:], expected[4:0:-2, 1:])
    found = read_file(saved({"hs": ("x", made_up(4))}, {"time": HOURS[2]}))
    np.testing.assert_array_equal(found["hs"].sel(time=HOURS[2]), made_up(4))


def test_no_file_is_left_open(saved):
    opened = open_file(path := saved({"hs": (GRID, made_up(6, 2, 3))}))
    for _ in range(2):
        with opened.reading():
            opened.data["hs"].to_numpy()
        assert str(path) not in [file.path for file in psutil.Process().open_files()]


def test_an_in_situ_mooring_with_several_levels(saved):
    dims, none = ("TIME", "DEPTH"), np.full(6, np.nan)
    variables = {
        "DEPH": (dims, np.tile([-4.0, 3, 20], (6, 1))),
        "TIME_QC": ("TIME", np.ones(6, "i1")),
        "WSPD": (dims, np.transpose([made_up(6), none, none])),
        "HCSP": (
            dims,
            np.transpose([none, made_up(6), made_up(6) / 2]),
            {"standard_name": "sea_water_speed"},
        ),
        "HCSP_QC": (dims, np.tile(np.int8([9, 1, 4]), (6, 1))),
    }
    found = read_file(saved(variables, {"TIME": HOURS, "LATITUDE": [54.0], "LONGITUDE": [6.0]}))
    assert set(found.dims) == {"time"}
    for name in ("wind_speed_4m", "current_speed"):
        np.testing.assert_array_equal(found[name], made_up(6))
    assert (found["HCSP_20m_QC"] == 4).all()
    assert found["LATITUDE"] == 54


@pytest.mark.parametrize(
    ("keys", "steps"),
    [
        ({"format": "NETCDF3_64BIT"}, 2),
        ({}, 2),
        ({"encoding": {"hs": {"chunksizes": (3, 2**17)}}}, 3),
    ],
)
def test_what_is_cheap_to_read_together(saved, keys, steps):
    path = saved({"hs": (("valid_time", "x"), made_up(6, 2**17))}, {"valid_time": HOURS}, **keys)
    stored = open_file(path).data.variables["hs"]
    assert stored.encoding["preferred_chunks"] == {"time": steps, "x": 2**17}
    assert not stored._in_memory


@pytest.mark.parametrize(("content", "message"), [(b"PK\3\4", "Unpack"), (b"<html>", "not a Net")])
def test_a_download_that_is_something_else(tmp_path, content, message):
    (tmp_path / "a.nc").write_bytes(content)
    with pytest.raises(md.InputError, match=message):
        open_file(tmp_path / "a.nc")
