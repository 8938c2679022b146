import numpy as np
import pytest
import xarray as xr

from metocean_dist.hindcast.variables.recipes import Column, Recipe

PAIR = (Column("u"), Column("v"))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_components_against_numpy(dtype):
    u, v = np.random.default_rng(0).normal(0, 8, (2, 300, 201)).astype(dtype)
    u[0, :3], v[0, :3] = (0, np.nan, -0.0), (-1, 1, -1)
    parts = {"u": u.T, "v": np.ascontiguousarray(v.T)}
    speed, coming, going = (
        Recipe(PAIR, {}, operation).apply(parts).T
        for operation in ("speed", "direction", "heading")
    )
    assert speed.dtype == coming.dtype == going.dtype == dtype
    np.testing.assert_array_equal(speed, np.hypot(u, v))
    np.testing.assert_array_equal(coming, (np.degrees(np.arctan2(u, v)) + 180) % 360)
    np.testing.assert_allclose(going, np.angle(v + 1j * u, deg=True) % 360, atol=1e-4)


def test_lazy_components_stay_lazy_and_are_matched_by_dimension():
    u = xr.DataArray(np.float32([[3, 0], [6, 5]]), dims=("time", "x")).chunk(1)
    v = xr.DataArray(np.float32([[4, 8], [1, 12]]), dims=("x", "time"))
    speed = Recipe(PAIR, {}, "speed").apply({"u": u, "v": v})
    assert speed.chunks
    assert speed.dtype == np.float32
    assert speed.to_numpy().tolist() == [[5, 1], [10, 13]]


@pytest.mark.parametrize(
    ("operation", "signed", "expected"),
    [
        ("wrap", True, [180, 261, 350, 0, 200, 360]),
        ("wrap", None, [180, -99, 350, 0, 200, 360]),
        ("reverse", True, [0, 81, 170, 180, 20, 180]),
        ("reverse", False, [-180, -99, -10, 180, 20, 180]),
    ],
)
def test_turning_leaves_codes_alone(operation, signed, expected):
    codes = [-999, 999, 9999, np.nan]
    values = np.array([-180, -99, -10, 0, 200, 360, *codes])
    found = Recipe((Column("a"),), {}, operation, signed=signed).apply({"a": values})
    np.testing.assert_array_equal(found, [*expected, *codes])
    assert values[0] == -180


def test_a_frequency_that_is_a_code_gives_no_possible_period():
    found = Recipe((Column("f"),), {}, "period").apply({"f": np.array([0.125, 0, -999, 99, 9999])})
    assert found[0] == 8
    assert (found[1:] < -1).all()
