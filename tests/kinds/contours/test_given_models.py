import numpy as np
import pytest
from scipy import stats

import metocean_dist as md
from tests.comparing import status, warned

DNV = {
    "scale": 2.776,
    "shape": 1.471,
    "location": 0.8888,
    "a": [0.1, 1.489, 0.1901],
    "b": [0.04, 0.1748, -0.2243],
}


def draw(**keys):
    usual = {"model": DNV, "associated": "t02", "state_duration": 3, "return_periods": 25}
    return md.contours_from_parameters(**usual | keys).squeeze()


def test_the_published_contours():
    iform, isorm = draw(), draw(method="isorm")
    assert iform["variable_max"] == pytest.approx(15.23, abs=0.005)
    assert iform["associated_max"] == pytest.approx(13.96, abs=0.005)
    assert isorm["variable_max"] == pytest.approx(17.35, abs=0.005)
    assert (iform["variable_max"].units, iform["associated_max"].units) == ("m", "s")


@pytest.mark.parametrize("family", ["lognormal", "weibull", "exponentiated_weibull"])
def test_every_point_lies_on_the_circle(family):
    model = DNV if family == "lognormal" else DNV | {"a": [2, 3, 0.8], "b": [2, 0.5, 1.1]}
    found = draw(model=model, associated="wind_speed", conditional=family)
    x, y = found["contour_variable"].values, found["contour_associated"].values
    if family == "lognormal":
        law = stats.lognorm(0.04 + 0.1748 * np.exp(-0.2243 * x), 0, np.exp(0.1 + 1.489 * x**0.1901))
    else:
        size, shape = 2 + 3 * x**0.8, 2 + 0.5 * x**1.1
        law = stats.weibull_min(shape, 0, size)
        if family == "exponentiated_weibull":
            law = stats.exponweib(5, shape, 0, size / stats.exponweib.median(5, shape))
    normals = stats.norm.ppf([stats.weibull_min.cdf(x, 1.471, 0.8888, 2.776), law.cdf(y)])
    np.testing.assert_allclose(np.hypot(*normals), stats.norm.isf(3 / (25 * 8765.82)), rtol=1e-8)
    assert (x[0], y[0]) == (x[-1], y[-1])


def test_the_extremes_do_not_depend_on_the_stored_points():
    few, many = draw(points=5), draw(curve_points=10_000)
    x, y = many["contour_variable"].values, many["contour_associated"].values
    assert few["associated_max"] == pytest.approx(y.max(), rel=1e-5)
    assert few["variable_at_associated_max"] == pytest.approx(x[y.argmax()], rel=1e-3)
    assert few["associated_at_variable_max"] == pytest.approx(y[x.argmax()])


@pytest.mark.parametrize(("name", "limit"), [("t02", 0.1), ("tp", 0.1 * 0.7774**2)])
@pytest.mark.parametrize("factor", [0.99, 1.01])
def test_steepness_is_flagged_from_its_limit(name, limit, factor):
    # With all but one period, the steepest state is the highest.
    period = np.sqrt(2 * np.pi * 15.23 / (9.81 * limit * factor))
    found = draw(model=DNV | {"a": [np.log(period), 0, 1], "b": [1e-9, 0, 0]}, associated=name)
    assert found["contour_steepness"].max() == pytest.approx(limit * factor, rel=1e-3)
    assert warned(found) == ({"too_steep"} if factor > 1 else set())
    assert found["too_steep_up_to"] == pytest.approx(15.23 * (factor > 1), abs=0.005)


def test_impossible_models():
    assert "implausible_level" in warned(draw(model=DNV | {"scale": 8, "a": [3.3, 0, 1]}))
    assert draw(model=DNV | {"location": -1})["contour_variable"].min() == 0
    negative_deviation = draw(model=DNV | {"b": [-0.02, 0.1748, -0.2243]})
    assert status(negative_deviation) == "out_of_range"
    assert negative_deviation["contour_associated"].isnull().all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"state_duration": None}, "state_duration"),
        ({"return_periods": 1e-4}, "no longer than two states"),
        ({"model": DNV | {"a": [1, 2]}}, "3 coefficients, not 2"),
        ({"model": DNV | {"scale": -1}}, "model.scale"),
        ({"associated": "wind_speed"}, "Give conditional"),
        ({"associated": "TM"}, "give its period_type"),
        ({"associated": "hs"}, "both 'hs'"),
        ({"associated": "water_level"}, "needs two magnitudes"),
        ({"variable": "wind_direction"}, "needs two magnitudes"),
        ({"period_type": "tp"}, "not a period of the type tp"),
    ],
)
def test_bad_keys(keys, message):
    with pytest.raises(md.InputError, match=message):
        draw(**keys)


def test_the_former_names_of_keys_are_still_taken(basin):
    found = md.contours(
        basin.isel(latitude=0, longitude=0), points=9, sweep={"min_states": [20, 50]}
    )
    assert (found.sizes["vertex"], found.sizes["min_samples"]) == (9, 2)
    with pytest.raises(md.InputError, match="unknown key 'points'"):
        md.contours(basin, points=9, curve_points=11)
