"""Direct contours: their geometry, known truth, bad input and the real series."""

import functools

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.path import Path
from scipy import spatial, stats

import metocean_dist as md
from benchmarks.scorecard import contours as scorecard
from metocean_dist.kinds.contours import half_planes
from metocean_dist.methods.extremes import events
from metocean_dist.report.presentation import presentation_of
from tests import known_climates, known_periods
from tests.comparing import assert_same_bits, status, warned


def direct(data, **keys):
    return md.contours(data, **{"method": "direct", "return_periods": 50} | keys).squeeze()


def line(found, edge=""):
    return np.c_[found[f"{edge}contour_variable"], found[f"{edge}contour_associated"]]


def steepness(hs, period):
    return 2 * np.pi * hs / (9.81 * period**2)


@pytest.fixture(scope="module")
def sea():
    """Twenty years of a known climate."""
    hs = known_climates.series("north_sea", 20, 1)[0][0]
    columns = {"hs": hs, "tp": known_periods.peak_periods(hs, 2)}
    columns["wind_speed"] = 7 * np.sqrt(hs) * np.random.default_rng(3).lognormal(0, 0.1, hs.size)
    return pd.DataFrame(columns, pd.date_range("1990", periods=hs.size, freq="3h"))


@pytest.mark.parametrize("seed", range(5))
def test_polygons_against_qhull(seed):
    random = np.random.default_rng(seed)
    angles = random.permutation(36) * np.pi / 18
    normals, levels = np.c_[np.cos(angles), np.sin(angles)], random.uniform(1, 1.5, 36)
    qhull = spatial.HalfspaceIntersection(np.c_[normals, -levels], np.zeros(2)).intersections
    corners = half_planes.corners(normals, levels)
    np.testing.assert_allclose(np.sort(corners, axis=0), np.sort(qhull, axis=0), atol=1e-9)
    points = random.normal(size=(2000, 2))
    beyond = np.flatnonzero((points @ normals.T > levels).any(axis=1))
    assert half_planes.outside(corners, *points.T).tolist() == beyond.tolist()


def test_a_rectangle_by_hand():
    normals = np.array([[1.0, 0], [0, 1], [-1, 0], [0, -1]])
    corners = half_planes.starting_at_top(half_planes.corners(normals, np.array([2.0, 1, 0, 0])))
    assert corners.tolist() == [[2, 0.5], [2, 1], [0, 1], [0, 0], [2, 0]]
    outline = half_planes.outline(corners, np.array([0.5, 2, 1, 2, 0.5]), 13).tolist()
    assert outline[0] == outline[-1] == [2, 0.5]
    assert all(corner in outline for corner in corners.tolist())
    assert half_planes.corners(normals, np.array([2.0, 1, -3, 0])) is None  # empty
    assert half_planes.corners(normals, np.array([2.0, np.inf, 0, 0])) is None  # open


@pytest.mark.parametrize("fit", ["bayes", "ml", "l_moments"])
def test_the_tops_and_their_intervals_are_those_of_extremes(sea, fit):
    keys = {"fit": fit, "return_periods": [1, 50], "confidence": 0.8, "events_per_year": 4}
    found = direct(sea, variable="wind_speed", **keys)
    for name, top in (("wind_speed", "variable_max"), ("hs", "associated_max")):
        alone = md.extremes(sea, variable=name, **keys)
        for side in ("", "_lower", "_upper"):
            np.testing.assert_allclose(found[top + side], alone[f"return_level{side}"], 1e-9)
    np.testing.assert_allclose(found["contour_variable"][:, 0], found["variable_max"])
    np.testing.assert_allclose(found["contour_associated"].max("vertex"), found["associated_max"])


def test_independent_normal_states_give_the_known_ellipse():
    # Every other day has a storm of independent normal values, so every projection is normal.
    normal = np.random.default_rng(0).standard_normal((2, 36_524))
    storms = np.c_[30 + 3 * normal[0], 10 + 0.6 * normal[0] + 0.8 * normal[1]]
    values = np.repeat(storms, 2, axis=0)
    values[1::2] = 1.0
    time = pd.date_range("1800", periods=len(values), freq="24h")
    data = pd.DataFrame(values, time, ["wind_speed", "hs"])
    wind, hs = line(direct(data, variable="wind_speed", return_periods=5, separation=24)).T
    u = (wind - 30) / 3
    v = (hs - 10 - 0.6 * u) / 0.8
    rising = (u > 0.6 * (hs - 10)) & (v > 0)  # the tangents at which both variables grow
    assert rising.sum() > 5
    np.testing.assert_allclose(np.hypot(u, v)[rising], stats.norm.isf(2 / 365.24 / 5), 0.03)


def test_the_band_and_longer_return_periods_enclose_the_contour(sea):
    found = direct(sea, return_periods=[1, 10, 100])
    rings = [line(found.isel(return_period=at)) for at in range(3)]
    band = [line(found.isel(return_period=2), edge) for edge in ("inner_", "", "outer_")]
    for inner, outer in [rings[:2], rings[1:], band[:2], band[1:]]:
        shrunk = inner + 1e-3 * (inner.mean(axis=0) - inner)
        assert Path(outer).contains_points(shrunk).all()
    assert (rings[0][0] == rings[0][-1]).all()


@pytest.mark.slow
def test_the_states_outside_against_a_test_of_every_state(sea):
    found = direct(sea, return_periods=1, curve_points=5000)
    outside = ~Path(line(found)).contains_points(sea[["hs", "tp"]].to_numpy())
    severe = outside & ((sea["hs"] > sea["hs"].median()) | (sea["tp"] > sea["tp"].median()))
    spells = 1 + (np.diff(np.flatnonzero(severe)) > 12).sum()
    counts = [found[name].item() for name in ("outside_count", "severe_outside_count")]
    assert [*counts, found["severe_outside_spells"]] == [outside.sum(), severe.sum(), spells]


def test_the_steepness_is_limited_and_a_steeper_record_is_flagged(sea):
    found = direct(sea, return_periods=10_000)
    hs, tp = line(found, "outer_").T
    assert steepness(hs[hs > 0], tp[hs > 0]).max() <= 0.1 * 0.7774**2 * 1.001
    assert (found["too_steep_up_to"], warned(found)) == (0, {"extrapolated"})
    wrong = direct(sea.assign(tp=0.6 * sea["tp"]))  # as if a mean period had been named tp
    assert "too_steep" in warned(wrong)
    assert wrong["too_steep_up_to"] == wrong["variable_max"]


@pytest.mark.slow
def test_known_truth():
    data = scorecard.records_with_periods("southern_ocean", 30, 12)
    scores = scorecard.score_contours("southern_ocean", data, "direct")
    assert abs(scores.top.bias) < 4
    assert 0.5 < np.median(scores.tangents) < 2
    assert scores.covered > 80


def test_long_gaps_shorten_the_record_and_leave_the_rate_alone(sea):
    kept = sea.index.year % 2 == 0
    gappy = direct(sea.where(pd.Series(kept, sea.index), axis=0), return_periods=5)
    joined = sea[kept].set_axis(sea.index[: kept.sum()])
    whole = direct(joined, return_periods=5)
    assert gappy["record_years"] == pytest.approx(10, abs=0.02)
    for name in ("variable_max", "associated_max", "associated_at_variable_max"):
        assert gappy[name] == pytest.approx(whole[name].item(), rel=0.01)
    assert warned(gappy) == set()


def test_periods_that_are_missing_in_storms_leave_the_top_and_warn(sea):
    found = direct(sea.assign(tp=sea["tp"].where(sea["hs"] < 7)))
    assert found["variable_max"] == pytest.approx(direct(sea)["variable_max"].item())
    assert "many_gaps" in warned(found)


def test_calms_without_a_period_are_no_gaps(sea):
    calm = sea["hs"] < sea["hs"].median()
    found = direct(sea.assign(hs=sea["hs"].mask(calm, 0), tp=sea["tp"].mask(calm, 0)))
    assert found["associated_at_variable_max"] == pytest.approx(
        direct(sea)["associated_at_variable_max"].item(), rel=0.03
    )
    assert "many_gaps" not in warned(found)


def test_rounded_heights_and_discrete_periods(sea):
    coarse = sea.assign(hs=sea["hs"].round(1), tp=1.1 ** np.rint(np.log(sea["tp"]) / np.log(1.1)))
    found, exact = direct(coarse), direct(sea)
    for name in ("variable_max", "associated_at_variable_max", "associated_max"):
        assert found[name] == pytest.approx(exact[name].item(), rel=0.1)


def test_a_heavier_prior_gives_a_larger_contour(sea):
    light, heavy = (direct(sea, shape_prior={"mean": mean, "std": 0.02}) for mean in (-0.2, 0.2))
    for name in ("variable_max", "associated_max"):
        assert heavy[name] > 1.1 * light[name]


@pytest.mark.parametrize("fit", ["bayes", "ml"])
def test_bad_sites_get_a_status(sea, fit):
    hs, tp = sea["hs"].values[:15_000], sea["tp"].values[:15_000]
    sample = np.arange(len(hs))
    sites = [
        (hs, tp, "ok"),
        (hs, tp * np.nan, "no_data"),
        (hs * np.nan, tp, "no_data"),
        (hs * 0, tp * 0, "too_few_events"),
        (hs, tp * 0, "too_few_events"),
        (hs * 0 + 2, tp, "too_few_events"),
        (hs, tp * 0 + 8, "too_few_events"),
        (np.where(sample < 3000, hs, np.nan), tp, "too_few_events"),
        (hs, np.where(sample < 3000, tp, np.nan), "too_few_events"),
        (np.where(sample == 0, -999, hs), tp, "out_of_range"),
        (hs, np.where(sample == 0, np.inf, tp), "out_of_range"),
    ]
    heights, periods, expected = zip(*sites, strict=True)
    series = {"hs": np.array(heights), "tp": np.array(periods)}
    time = {"time": sea.index[: len(hs)].values}
    found = direct(xr.Dataset({k: (("node", "time"), v) for k, v in series.items()}, time), fit=fit)
    assert [status(found.isel(node=at)) for at in range(len(sites))] == list(expected)
    for name in ("contour_associated", "outer_contour_variable", "variable_max_upper"):
        assert (found[name].notnull() == (found["status"] == md.Status.OK)).all()


def test_a_return_period_with_under_one_storm(sea):
    found = direct(sea, return_periods=[0.1, 1])
    assert found["status"].values.tolist() == [md.Status.PERIOD_TOO_SHORT, md.Status.OK]
    assert found["variable_max"].isnull().values.tolist() == [True, False]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"method": "iform", "fit": "bayes"}, 'set method = "direct"'),
        ({"method": "isorm", "confidence": 0.8}, "confidence is for contours from storm peaks"),
        ({"fit": "moments"}, "no fit by moments"),
        ({"fit": "ml", "shape_prior": {"mean": 0}}, "takes no shape_prior"),
        ({"shape_prior": {"std": -1}}, "shape_prior.std"),
        ({"model": {"scale": 1, "shape": 1, "a": [1] * 3, "b": [1] * 3}}, "has no model"),
        ({"variable": "tp", "associated": "hs"}, "wave height as its main variable"),
        ({"associated": "TM"}, "Give its period_type"),
        ({"associated": "water_level"}, "two magnitudes"),
    ],
)
def test_bad_keys(basin, keys, message):
    with pytest.raises(md.InputError, match=message):
        direct(basin.assign(TM=basin["tp"].copy().drop_attrs().assign_attrs(units="s")), **keys)


def test_a_sweep_of_methods_gives_the_bits_of_single_runs(sea):
    swept = md.contours(sea, return_periods=50, sweep={"method": ["iform", "direct"]})
    for method in ("iform", "direct"):
        np.testing.assert_array_equal(
            line(swept.sel({"method": method}).squeeze()), line(direct(sea, method=method))
        )


def test_a_sweep_of_fits_searches_for_storms_once(sea, monkeypatch):
    calls, search = [], events.decluster
    monkeypatch.setattr(events, "decluster", lambda *args: calls.append(1) or search(*args))
    swept = direct(sea, sweep={"fit": ["bayes", "l_moments"]})
    assert len(calls) == 1 + 36
    assert_same_bits(swept.sel(fit="bayes"), direct(sea))


def test_the_figure_shows_the_band(sea):
    figure = md.site_figures(md.contours(sea, method="direct"))["contours/contours"]
    assert "90% band" in [text.get_text() for text in figure.axes[0].get_legend().get_texts()]
    assert len([patch for patch in figure.axes[0].patches if len(patch.get_xy()) > 700]) == 2


@pytest.fixture(scope="module")
def series(real_data):
    return functools.cache(lambda name: md.open_hindcast(real_data / "series" / name).compute())


WAVES = [("buoy_a.txt", "t02"), ("nora10.txt", "tp")]
WAVES += [("nora3_north_sea.csv", "tp"), ("nora3_north_sea.csv", "t02")]
WINDS = [("nora10.txt", "wind_speed_100m"), ("nora3_north_sea.csv", "wind_speed_100m")]
WINDS += [("coastdat2_north_sea.txt", "wind_speed")]


@pytest.mark.parametrize(
    ("name", "variable", "associated"),
    [(name, "hs", period) for name, period in WAVES] + [(name, wind, "hs") for name, wind in WINDS],
)
def test_the_50_year_contour_holds_the_real_records(series, name, variable, associated):
    site = series(name)
    found = direct(site, variable=variable, associated=associated)
    alone = md.extremes(site, variable=variable, fit="bayes", return_periods=50)
    assert found["variable_max"] == pytest.approx(alone["return_level"].item())
    # In the known climates, storms leave a good contour about five times in its return period.
    assert found["severe_outside_spells"] <= stats.poisson.ppf(0.9, found["record_years"] / 10)
    assert warned(found) <= {"below_record"}
    if variable == "hs":
        limit = max({"tp": 0.0605, "t02": 0.1}[associated], found["record_steepness_max"].item())
        hs, period = line(found).T
        assert steepness(hs[hs > 0], period[hs > 0]).max() <= limit * 1.001
        assert found["associated_max"] < 1.15 * site[associated].max()


@pytest.mark.parametrize(("name", "period"), WAVES)
@pytest.mark.parametrize("method", ["iform", "isorm"])
def test_a_model_contour_of_a_real_series_warns_and_names_the_direct_method(
    series, name, period, method
):
    found = md.contours(series(name), associated=period, method=method)
    assert all("too_steep" in warned(found.isel(return_period=at)) for at in range(4))
    assert 'method = "direct"' in presentation_of("contours").explain("too_steep")
