"""Directions that are not nautical and coming-from. The expected bearings are worked by hand."""

import numpy as np
import pytest

import metocean_dist as md
from tests.hindcast.conventions import corrections, series

# Towards east, north, west, south and south-south-west, anticlockwise from east.
ANGLES, COMING_FROM = [0, 90, 180, -90, -120], [270, 180, 90, 0, 30]
FROM = {"standard_name": "sea_surface_wave_from_direction"}


def test_cartesian_waves_and_currents(by_every_route):
    said = {"long_name": "direction, Cartesian convention", "units": "degree"}
    found = by_every_route(series(wave_direction=(ANGLES, said), current_direction=(ANGLES, said)))
    assert found["wave_direction"].to_numpy().tolist() == COMING_FROM
    assert found["current_direction"].to_numpy().tolist() == [90, 0, 270, 180, 210]


@pytest.mark.parametrize(
    ("attrs", "expected"),
    [
        ({"comment": "measured counter-clockwise from the positive x-axis"}, 240),
        ({"units": "degrees anticlockwise from east"}, 240),
        ({"units": "degrees_cartesian"}, 240),
        ({"convention": "cartesian"}, 240),
        ({"description": "mathematical convention (0 = east, positive CCW)"}, 240),
        ({"comment": "Cartesian: the direction towards which waves travel", **FROM}, 240),
        ({"long_name": "coming from, anticlockwise from east"}, 60),
        ({"long_name": "coming from, counterclockwise from north"}, 330),
        ({"long_name": "going to, clockwise from south"}, 30),
        ({"direction_convention": "oceanographic"}, 210),
        ({"convention": "going_to"}, 210),
        ({"description": "The direction from which the waves are travelling"}, 30),
        ({"long_name": "nautical, not Cartesian"}, 30),
        ({"comment": "converted from Cartesian to nautical"}, 30),
        ({"comment": "clockwise from north, on a Cartesian grid"}, 30),
        ({"comment": "0 is north and 90 is from east, clockwise"}, 30),
    ],
)
def test_ways_of_stating_a_convention(attrs, expected):
    assert md.open_hindcast(series(mwd=([30, 30], attrs)))["wave_direction"][0] == expected


@pytest.mark.parametrize(
    "attrs",
    [
        {"long_name": "direction, anticlockwise"},
        {"long_name": "Cartesian or nautical direction"},
        {"long_name": "Cartesian direction", **FROM},
    ],
)
def test_half_a_convention_is_refused_and_the_key_settles_it(attrs):
    data = series(mwd=(ANGLES, attrs))
    with pytest.raises(md.InputError, match=r'directions = \{ "mwd" = "cartesian" \}'):
        md.open_hindcast(data)
    found = md.open_hindcast(data, directions={"mwd": "cartesian"})
    assert found["wave_direction"].to_numpy().tolist() == COMING_FROM


def test_the_key_for_a_file_that_says_nothing(by_every_route):
    keys = {"wave_direction": "cartesian", "wind_direction": "cartesian_from"}
    found = by_every_route(series(wave_direction=ANGLES, wind_direction=ANGLES), directions=keys)
    assert found["wave_direction"].to_numpy().tolist() == COMING_FROM
    assert found["wind_direction"].to_numpy().tolist() == [90, 0, 270, 180, 210]


def test_a_global_attribute_holds_for_canonical_names_too(by_every_route):
    data = series({"Directional_convention": "cartesian"}, wave_direction=ANGLES)
    assert by_every_route(data)["wave_direction"].to_numpy().tolist() == COMING_FROM


def test_a_global_comment_counts_unless_the_variable_contradicts_it(tmp_path):
    comment = {"comment": "Hourly output. All directions are Cartesian."}
    series(comment, mwd=ANGLES).to_netcdf(path := tmp_path / "a.nc")
    assert md.open_hindcast(path)["wave_direction"].to_numpy().tolist() == COMING_FROM
    assert corrections(path) == ["cartesian_directions"]
    with pytest.raises(md.InputError, match="does not make clear"):
        md.open_hindcast(series(comment, mwd=(ANGLES, FROM)))


def test_cartesian_radians_and_codes_in_a_table(tmp_path):
    path = tmp_path / "a.csv"
    rows = "".join(f"2001-01-01 0{n}:00,{v}\n" for n, v in enumerate([np.pi / 2, -999, np.pi]))
    path.write_text("time,mwd (rad anticlockwise from east)\n" + rows)
    np.testing.assert_allclose(md.open_hindcast(path)["wave_direction"], [180, np.nan, 90])


def test_only_directions_that_were_misread_count_as_corrected(tmp_path):
    swan = series({"Directional_convention": "cartesian"}, theta0=[0, 90], tps=[5, 5])
    swan.to_netcdf(tmp_path / "swan.nc")
    series(mwd=([0, 90], {"convention": "cartesian"})).to_netcdf(tmp_path / "other.nc")
    assert corrections(tmp_path / "swan.nc") == []
    assert corrections(tmp_path / "other.nc") == ["cartesian_directions"]


@pytest.mark.parametrize(
    ("name", "long_name", "going_to"),
    [
        ("curdir", "direction from of sea water velocity", [190, 20]),
        ("cdir", "current direction (toward)", [10, 200]),
    ],
)
def test_wavewatch_currents(by_every_route, name, long_name, going_to):
    attrs = {"standard_name": "direction_of_sea_water_velocity", "long_name": long_name}
    found = by_every_route(series(hs=[1, 2], **{name: ([10, 200], attrs | {"units": "degree"})}))
    assert found["current_direction"].to_numpy().tolist() == going_to
