import json

import numpy as np
import pytest
import xarray as xr

import metocean_dist as md
from tests.grids import as_curvilinear, as_mesh, mark, regular

NORTH = np.arange(60, 49, -2)
TO_360, TO_180 = np.arange(0, 360, 5), np.arange(-180, 180, 5)


def assert_marks(found, latitude="latitude", longitude="longitude"):
    first = found["hs"].isel(time=0)
    expected = xr.apply_ufunc(mark, found[latitude], found[longitude]).where(first.notnull())
    np.testing.assert_allclose(first, expected.transpose(*first.dims), rtol=1e-6)


@pytest.mark.parametrize(
    ("grid", "west", "east", "expected"),
    [
        (TO_360, 10, 20, [10, 15, 20]),
        (TO_360, -20, -10, [340, 345, 350]),
        (TO_180, 340, 350, [-20, -15, -10]),
        (TO_360, -7, 6, [-5, 0, 5]),
        (TO_360, 353, 6, [-5, 0, 5]),
        (TO_180, 353, 6, [-5, 0, 5]),
        (TO_180, 172, -174, [175, 180, 185]),
        (TO_360, 172, -174, [175, 180, 185]),
        (np.arange(-180, 181, 5), 172, 186, [175, 180, 185]),
        (TO_360, -180, 180, TO_360),
    ],
)
def test_a_box_in_either_convention_and_across_either_seam(opened, grid, west, east, expected):
    box = {"west": west, "east": east, "south": 52, "north": 56}
    found = opened(regular(NORTH, grid), region=box)
    np.testing.assert_array_equal(found["longitude"], expected)
    np.testing.assert_array_equal(found["latitude"], [56, 54, 52])
    assert found["hs"].notnull().all()
    assert_marks(found)


def test_a_box_of_a_mesh_and_of_a_curvilinear_grid(opened):
    box, grid = {"west": -7, "east": 6, "south": 52, "north": 55}, regular(NORTH, TO_180)
    mesh = opened(as_mesh(grid), region=box)
    assert mesh["hs"].shape == (12, 6)
    assert_marks(mesh)
    curvilinear = opened(as_curvilinear(grid), region=box)
    assert curvilinear["hs"].count() == 12 * 6
    assert_marks(curvilinear, "lat", "lon")


def geojson(folder, *geometries, **properties):
    features = [{"type": "Feature", "geometry": g, "properties": properties} for g in geometries]
    path = folder / "shape.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def polygon(*rings):
    return {"type": "Polygon", "coordinates": [[*ring, ring[0]] for ring in rings]}


@pytest.mark.parametrize("longitudes", [TO_360, TO_180])
def test_a_triangle_with_a_hole_across_the_prime_meridian(opened, tmp_path, longitudes):
    hole = [(-6, 53), (-4, 53), (-5, 55)]
    area = geojson(tmp_path, polygon([(-10, 52), (10, 52), (-10, 60)], hole))
    found = opened(regular(NORTH, longitudes), region={"polygon": area})
    np.testing.assert_array_equal(found["longitude"], [-10, -5, 0, 5, 10])
    inside = [[1, 0, 0, 0, 0], [1, 1, 0, 0, 0], [1, 1, 1, 0, 0], [1, 0, 1, 1, 0], [1, 1, 1, 1, 1]]
    np.testing.assert_array_equal(found["hs"][0].notnull(), inside)
    assert_marks(found)


@pytest.mark.parametrize(
    ("geometry", "message"),
    [
        (polygon([(170, 52), (-170, 52), (-170, 56)]), "either way round"),
        (polygon([(4e5, 6e6), (5e5, 6e6), (5e5, 7e6)]), "WGS 84"),
        (polygon([(0, 52), (9, 56), (9, 52), (0, 56)]), "not valid"),
        (polygon([(0, 2), (9, 6), (9, 2)]), "no site lies in it.*latitude 50 to 60"),
        ({"type": "Point", "coordinates": [0, 52]}, "no polygon"),
        ({"type": "Circle"}, "not GeoJSON"),
    ],
)
def test_polygons_that_will_not_do(opened, tmp_path, geometry, message):
    with pytest.raises(md.InputError, match=message):
        opened(regular(NORTH, TO_180), region={"polygon": geojson(tmp_path, geometry)})


@pytest.fixture
def coast():
    grid = regular([54, 55, 56], [358, 359, 0, 1, 2])
    return grid.where(grid["longitude"] != 0)


@pytest.mark.parametrize("form", [lambda grid: grid, as_mesh, as_curvilinear])
@pytest.mark.parametrize("probed_bytes", [2**26, 0])
def test_points_move_to_the_nearest_sea_cell(opened, coast, form, probed_bytes, monkeypatch):
    monkeypatch.setattr("metocean_dist.hindcast.joining.files._PROBED_BYTES", probed_bytes)
    points = {"ashore": {"latitude": 55, "longitude": -0.1}, "on": {"latitude": 56, "longitude": 2}}
    found = opened(form(coast), region={"points": points})
    assert found["point"].values.tolist() == ["ashore", "on"]
    # 0.9 degrees along the parallel of 55: 0.9 x 111.195 x cos 55
    np.testing.assert_allclose(found["distance"], [57.40, 0], atol=0.01)
    np.testing.assert_allclose(found["hs"][0], mark([55, 56], [359, 2]))


def test_points_from_a_file_and_too_far_away(opened, coast, tmp_path):
    path = geojson(tmp_path, {"type": "Point", "coordinates": [1.1, 54]}, Name="Alpha")
    assert opened(coast, region={"points": path})["longitude"].sel(point="Alpha") == 1
    swapped = {"Alpha": {"latitude": 1.1, "longitude": 54}}
    with pytest.raises(md.InputError, match=r"within 100 km of 'Alpha'.*max_distance"):
        opened(coast, region={"points": swapped})


@pytest.mark.parametrize(
    ("region", "message"),
    [
        ({"west": 1}, "both west and east"),
        ({"south": 5, "north": 1}, "Swap"),
        ({"south": 5, "polygon": "a"}, "one of"),
        ({"points": [[55, 1]]}, "give each point a name"),
        ({"points": {"a": {"lat": 55, "longitude": 1}}}, "unknown key 'lat'"),
    ],
)
def test_keys_that_will_not_do(coast, region, message):
    with pytest.raises(md.InputError, match=message):
        md.open_hindcast(coast, region=region)


def test_a_region_needs_places(coast):
    with pytest.raises(md.InputError, match="no latitude and longitude"):
        md.open_hindcast(as_curvilinear(coast).drop_vars("lat"), region={"south": 0})


def test_a_region_of_a_job_gives_the_bits_of_the_whole(run, tmp_path):
    basin = {"rows": 4, "columns": 7, "years": 1}
    table = {"kind": "waiting_time", "limits": [{"hs": 1.5}], "durations": [12]}
    box = {"west": 0.4, "east": 2.6, "north": 54}
    points = {"points": {"a": {"latitude": 52.6, "longitude": 0.4}}}
    results = {}
    for name, keys in {"whole": {}, "box": {"region": box}, "at": {"region": points}}.items():
        run({"hindcast": {"synthetic": basin, **keys}, "analyses": {"a": table}}, name)
        results[name] = md.open_results(tmp_path / name)["a"]["wait_mean"].compute()
    xr.testing.assert_equal(results["box"], results["whole"][..., :2, 1:4])
    np.testing.assert_array_equal(results["at"][..., 0], results["whole"][..., 0, 1])
    assert results["at"]["distance"].item() == pytest.approx(13.0, abs=0.1)
