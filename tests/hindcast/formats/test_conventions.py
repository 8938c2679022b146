"""Made-up files that follow the conventions of GRIB, SWAN, WAVEWATCH III, rex, Zarr and MIKE."""

import importlib
import itertools

import eccodes
import h5py
import numpy as np
import pytest
import xarray as xr
import zarr

import metocean_dist as md
from tests.hindcast.conventions import assert_bearings, corrections, hours, series
from tests.hindcast.formats.test_other_formats import VALUES, write_dfs2, write_rex

LAMBERT = {
    "gridDefinitionTemplateNumber": 30,
    "Nx": 4,
    "Ny": 3,
    "latitudeOfFirstGridPointInDegrees": 55,
    "longitudeOfFirstGridPointInDegrees": 30,
    "LoVInDegrees": 10,
    **dict.fromkeys(("LaDInDegrees", "Latin1InDegrees", "Latin2InDegrees"), 50),
    **dict.fromkeys(("DxInMetres", "DyInMetres"), 20_000),
    "jScansPositively": 1,
}
WAVES = {"discipline": 10, "parameterCategory": 0, "parameterNumber": 3}


def write_grib(path, sample, *fields):
    """Write two hours of each field: its keys, and a function from places to values."""
    with path.open("wb") as file:
        for (keys, values), hour in itertools.product(fields, (0, 1)):
            message = eccodes.codes_grib_new_from_samples(sample)
            for key, value in (keys | {"hour": hour, "bitsPerValue": 24}).items():
                eccodes.codes_set(message, key, value)
            eccodes.codes_set_values(message, np.arange(12.0))
            places = (eccodes.codes_get_array(message, key) for key in ("latitudes", "longitudes"))
            eccodes.codes_set_values(message, values(*places) + np.zeros(12))
            eccodes.codes_write(message, file)
            eccodes.codes_release(message)
    return path


def scanned(westwards=0, northwards=0, by_column=0, west=2):
    """Return the keys of a grid of 3 rows and 4 columns."""
    latitudes, longitudes = (52, 50), (west, (west + 3) % 360)
    return {
        "Ni": 4,
        "Nj": 3,
        "iScansNegatively": westwards,
        "jScansPositively": northwards,
        "jPointsAreConsecutive": by_column,
        "latitudeOfFirstGridPointInDegrees": latitudes[northwards],
        "latitudeOfLastGridPointInDegrees": latitudes[1 - northwards],
        "longitudeOfFirstGridPointInDegrees": longitudes[westwards],
        "longitudeOfLastGridPointInDegrees": longitudes[1 - westwards],
        "iDirectionIncrementInDegrees": 1,
        "jDirectionIncrementInDegrees": 1,
    }


def signature(latitude, longitude):
    """Return a wave height that tells the place."""
    return latitude / 10 + ((longitude + 180) % 360 - 180) / 100


def assert_in_place(path):
    found = md.open_hindcast(path).isel(time=1)
    expected = signature(found["latitude"], found["longitude"])
    assert len(np.unique(expected.round(6))) == 12
    np.testing.assert_allclose(found["hs"], expected, atol=1e-5)
    return found


@pytest.mark.parametrize("west", [2, 358])
@pytest.mark.parametrize("order", list(itertools.product((0, 1), repeat=3)))
@pytest.mark.parametrize("sample", ["regular_ll_sfc_grib1", "regular_ll_sfc_grib2"])
@pytest.mark.slow
def test_grib_scanning_orders(tmp_path, sample, order, west):
    keys = scanned(*order, west) | {"shortName": "swh"}
    found = assert_in_place(path := write_grib(tmp_path / "a.grib", sample, (keys, signature)))
    assert (np.abs(np.diff(found["longitude"])) == 1).all()
    assert bool(corrections(path)) == bool(order[0] or order[2] or west == 358)


@pytest.mark.parametrize("order", list(itertools.product((0, 1), repeat=3)))
@pytest.mark.parametrize("sample", ["regular_ll_sfc_grib2", "rotated_ll_sfc_grib2"])
def test_grib_rows_or_columns_that_alternate(tmp_path, sample, order):
    def to_and_fro(*places):  # ecCodes' own positions do not alternate
        lines = signature(*places).reshape((4, 3) if order[2] else (3, 4))
        return np.concatenate([line[:: -1 if n % 2 else 1] for n, line in enumerate(lines)])

    keys = scanned(*order) | {"alternativeRowScanning": 1} | WAVES
    if "rotated" in sample:
        keys["latitudeOfSouthernPoleInDegrees"] = -80
    assert_in_place(write_grib(tmp_path / "a.grib", sample, (keys, to_and_fro)))


def test_grib_parameters_in_different_orders(tmp_path):
    fields = [
        (scanned() | {"shortName": "swh"}, signature),
        (scanned(1, 1, 1) | {"shortName": "mp2"}, signature),
    ]
    found = assert_in_place(write_grib(tmp_path / "a.grib", "regular_ll_sfc_grib2", *fields))
    np.testing.assert_allclose(found["t02"], found["hs"], atol=1e-5)


def test_a_projected_grib_grid_by_columns(tmp_path):
    keys = LAMBERT | WAVES | {"jPointsAreConsecutive": 1}
    field = (keys, lambda *places: signature(*places).reshape(3, 4).T.ravel())
    assert_in_place(write_grib(tmp_path / "a.grib", "regular_ll_sfc_grib2", field))


def test_a_projected_grib_grid_that_eccodes_misplaces_has_no_positions(tmp_path):
    keys = LAMBERT | WAVES | {"jScansPositively": 0}
    path = write_grib(tmp_path / "a.grib", "regular_ll_sfc_grib2", (keys, signature))
    assert "latitude" not in md.open_hindcast(path).coords
    assert "misplaces" in " ".join(md.inspect(path)["notes"])


@pytest.mark.parametrize("relative", [0, 1])
def test_grib_wind_relative_to_a_lambert_grid(tmp_path, relative):
    keys = LAMBERT | {"resolutionAndComponentFlags": 8 * relative}
    parts = [(keys | {"shortName": n}, lambda *_, v=v: v) for n, v in (("10u", 0), ("10v", -6))]
    found = md.open_hindcast(write_grib(tmp_path / "a.grib", "regular_ll_sfc_grib2", *parts))
    convergence = np.sin(np.radians(50)) * (found["longitude"].to_numpy() - 10)
    assert_bearings(found["wind_direction"], relative * convergence, atol=0.01)


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_grib_wind_relative_to_a_rotated_grid(tmp_path, order):
    keys = scanned(*order, west=358) | {"latitudeOfSouthernPoleInDegrees": -80}
    keys |= {"longitudeOfSouthernPoleInDegrees": 0, "uvRelativeToGrid": 1}
    parts = [(keys | {"shortName": n}, lambda *_, v=v: v) for n, v in (("10u", 0), ("10v", -6))]
    found = md.open_hindcast(write_grib(tmp_path / "a.grib", "rotated_ll_sfc_grib2", *parts))
    # The sine rule, in the triangle of the two poles and a site at the rotated latitude 51.
    sine = np.sin(np.radians(found["longitude"][1])) * np.sin(np.radians(10))
    expected = np.degrees(np.arcsin(sine.to_numpy() / np.cos(np.radians(51))))
    assert np.abs(expected).max() > 0.5
    assert_bearings(found["wind_direction"][:, 1], expected, atol=0.01)


@pytest.mark.parametrize(
    ("centre", "numbers", "expected"),
    [(7, (6, 11), {"tp_sea": 6, "tp": 11}), (7, (6,), {"tp_sea": 6}), (98, (6,), {"te_sea": 6})],
)
def test_grib_periods_of_wavewatch(tmp_path, centre, numbers, expected):
    keys = scanned() | WAVES | {"centre": centre}
    fields = [(keys | {"parameterNumber": n}, lambda *_, n=n: n) for n in numbers]
    path = write_grib(tmp_path / "a.grib", "regular_ll_sfc_grib2", *fields)
    found = md.open_hindcast(path)
    assert {n: float(found[n].mean()) for n in found if n.startswith("t")} == expected
    assert corrections(path) == (["wavewatch_periods"] if centre == 7 else [])


def swan_spectra(convention):
    """Return 12 m2 s rad-1, as 300 * 0.04, at the angle of 90 degrees, and half of it later."""
    density = np.zeros((2, 1, 3, 4), "i2")
    density[..., 1] = 300
    sense = "from" if convention == "nautical" else "to"
    axis = {"units": "radians", "mdc": 4, "standard_name": f"sea_surface_wave_{sense}_direction"}
    variables = {
        "density": (("time", "points", "frequency", "direction"), density, {"units": "m2 s rad-1"}),
        "scale_density": (("time", "points"), np.array([[0.04], [0.02]], "f4")),
    }
    coords = {
        "time": hours(2),
        "frequency": ("frequency", [0.1, 0.2, 0.3], {"units": "s-1"}),
        "direction": ("direction", np.arange(4) * np.pi / 2, axis),
    }
    attrs = {"Directional_convention": convention} if convention else {}
    return xr.Dataset(variables, coords, attrs)


@pytest.mark.parametrize(
    ("convention", "bearing"), [("cartesian", 180), ("", 180), ("nautical", 90)]
)
def test_swans_spectra(by_every_route, convention, bearing):
    found = by_every_route(swan_spectra(convention))
    assert list(found) == ["density"]
    assert found["direction"].attrs["standard_name"] == "sea_surface_wave_from_direction"
    peak = found["density"].sel(direction=np.radians(bearing), method="nearest")
    np.testing.assert_allclose(peak.isel(points=0, frequency=0), [12, 6], rtol=1e-6)
    assert float(found["density"].sum()) == pytest.approx(3 * 18)


def test_wavewatch_levels_below_their_valid_min_are_kept(by_every_route):
    levels = [-0.8, *np.linspace(0.5, 1, 30)]
    data = series(wlv=(levels, {"valid_min": 0.0, "valid_max": 100.0, "units": "m"}))
    found = by_every_route(data, quality={"flags": True})
    assert found["water_level"].to_numpy().tolist() == levels


def test_rex_multiplies_by_its_factor_if_there_is_an_offset(tmp_path):
    write_rex(path := tmp_path / "a.h5")
    assert corrections(path) == []
    with h5py.File(path, "a") as file:
        table = file.create_dataset("peak_period", data=np.full((6, 6), 250, "i2"))
        table.attrs.update(scale_factor=0.01, add_offset=5, units="s")
        file["mean_wave_direction"] = np.full((6, 6), 20.0)
    assert (md.open_hindcast(path)["tp"] == 7.5).all()
    assert corrections(path) == ["rex_offset"]
    assert 'directions = { mean_wave_direction = "cartesian" }' in str(md.inspect(path)["notes"])
    found = md.open_hindcast(path, directions={"mean_wave_direction": "cartesian"})
    assert (found["wave_direction"] == 250).all()


def write_zarr2(path, dtype="f4", stored=(0, 4, 0), **attrs):
    root = zarr.open_group(path, mode="w", zarr_format=2)
    arrays = {
        "time": ("i4", (0, 1, 2), {"units": "hours since 2001-01-01"}),
        "wind_speed": (dtype, stored, attrs),
    }
    for name, (kind, values, own) in arrays.items():
        array = root.create_array(name, shape=(3,), chunks=(1,), dtype=kind, fill_value=0)
        array[:] = values
        array.attrs.update({"_ARRAY_DIMENSIONS": ["time"], **own})
    return path


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, [0, 4, 0]),
        ({"dtype": "i2", "scale_factor": 0.5, "add_offset": 10}, [10, 12, 10]),
        ({"stored": (0, 4, 50), "_FillValue": 50}, [0, 4, np.nan]),
        ({"_FillValue": 0}, [np.nan, 4, np.nan]),
        ({"dtype": "u2", "add_offset": -1}, [np.nan, 3, np.nan]),
    ],
)
def test_zarrs_default_fill_value_is_not_a_missing_value(tmp_path, keys, expected):
    path = write_zarr2(tmp_path / "a.zarr", **keys)
    np.testing.assert_array_equal(md.open_hindcast(path)["wind_speed"], expected)
    assert corrections(path) == ([] if np.isnan(expected[0]) else ["zarr_zeros"])


def test_zeros_that_xarray_has_masked_raise_a_warning(tmp_path, caplog):
    caplog.set_level("WARNING")
    data = xr.open_zarr(write_zarr2(tmp_path / "a.zarr"), consolidated=False, decode_times=False)
    md.open_hindcast(data.assign_coords(time=hours(3)))
    assert "every zero in 'wind_speed'" in caplog.text


def test_ensemble_members_keep_their_labels(by_every_route):
    heights = (("time", "number"), [[1.0, 2, 3], [1, 2, 3]])
    found = by_every_route(xr.Dataset({"hs": heights}, {"time": hours(2), "number": [7, 3, 5]}))
    assert found["hs"].sel(number=3).to_numpy().tolist() == [2, 2]


@pytest.mark.parametrize("folder", ["Łódź 海", "Tromsø"])
def test_a_mike_file_with_any_letters_in_its_path(tmp_path, folder):
    (tmp_path / folder).mkdir()
    path = write_dfs2(tmp_path / "a.dfs2").rename(tmp_path / folder / f"{folder}.dfs2")
    np.testing.assert_array_equal(md.open_hindcast(path)["hs"], VALUES)
    assert path.exists()


def test_a_platform_on_which_mikecore_does_not_load(tmp_path, monkeypatch):
    def refuse(name, package=None):
        if name.startswith("mike"):
            raise Exception("Unsupported platform: Darwin")
        return load(name, package)

    path, load = write_dfs2(tmp_path / "a.dfs2"), importlib.import_module
    monkeypatch.setattr(importlib, "import_module", refuse)
    with pytest.raises(md.InputError, match=r"cannot be read on this computer.*Darwin.*Linux"):
        md.open_hindcast(path)
