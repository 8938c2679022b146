import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import optimize, stats

import metocean_dist as md
from tests.comparing import assert_same_bits, status, warned

TRUTH = {"scale": 2.0, "shape": 1.5, "location": 0.5, "a": [1.2, 0.6, 0.4], "b": [0.04, 0.1, -0.3]}
FITS = ["least_squares", "moments", "ml"]


def frame(step="3h", **columns):
    size = len(next(iter(columns.values())))
    return pd.DataFrame(columns, pd.date_range("1990", periods=size, freq=step))


def period_law(hs):
    return stats.lognorm(0.04 + 0.1 * np.exp(-0.3 * hs), 0, np.exp(1.2 + 0.6 * hs**0.4))


@pytest.fixture(scope="module")
def sea():
    """Thirty years of independent states from the true model."""
    random = np.random.default_rng(0)
    hs = 0.5 + 2 * random.weibull(1.5, 87_660)
    return frame(hs=hs, t02=period_law(hs).rvs(random_state=random))


def contour(data, **keys):
    return md.contours(data, **{"return_periods": 10} | keys).squeeze()


def assert_same_line(one, other, rtol):
    for name in ("contour_variable", "contour_associated"):
        np.testing.assert_allclose(one[name], other[name], rtol=rtol)


@pytest.mark.parametrize("fit", FITS)
def test_a_known_model_is_recovered(sea, fit):
    found, truth = contour(sea, fit=fit), contour(sea, model=TRUTH)
    for name in ("variable_max", "associated_at_variable_max", "associated_max"):
        assert found[name] == pytest.approx(truth[name].item(), rel=0.02)
    assert (status(found), warned(found)) == ("ok", set())


@pytest.mark.parametrize(("family", "exponent"), [("weibull", 1), ("exponentiated_weibull", 5)])
def test_a_known_model_of_wind_and_waves_is_recovered(family, exponent):
    random = np.random.default_rng(0)
    wind = 10 * random.weibull(2.2, 87_660)
    shape, size = 2 + 0.02 * wind**1.5, 1 + 0.02 * wind**1.8
    scale = size / (stats.exponweib.median(5, shape) if exponent == 5 else 1)
    data = frame(
        wind_speed=wind, hs=stats.exponweib(exponent, shape, 0, scale).rvs(random_state=random)
    )
    keys = {"variable": "wind_speed", "conditional": family}
    model = {"scale": 10, "shape": 2.2, "a": [1, 0.02, 1.8], "b": [2, 0.02, 1.5]}
    found, truth = contour(data, **keys), contour(data, model=model, **keys)
    for name in ("variable_max", "associated_at_variable_max", "associated_max"):
        assert found[name] == pytest.approx(truth[name].item(), rel=0.03)


@pytest.mark.parametrize("bound", [False, True])
def test_least_squares_against_a_fit_to_every_state(sea, bound):
    data = sea[:20_000].copy()
    data.iloc[0, 0] = 0.1 if bound else 1
    data["hs"] = data["hs"] if bound else np.sqrt(data["hs"])
    x = np.sort(data["hs"])
    shares = (np.arange(len(x)) + 0.5) / len(x)
    slow = optimize.least_squares(
        lambda p: x * (stats.weibull_min.ppf(shares, *p) - x),
        [1.5, 0, 2],
        bounds=([0.1, -np.inf, 0], [np.inf, x[0], np.inf]),
    )
    assert bool(slow.active_mask[1]) == bound
    found = contour(data)
    np.testing.assert_allclose([found["shape"], found["location"], found["scale"]], slow.x, 2e-3)


@pytest.mark.parametrize("method", ["iform", "isorm"])
def test_the_states_outside_against_a_transform_of_every_state(sea, method):
    found = contour(sea, model=TRUTH, method=method, return_periods=[0.05, 1, 10])
    along = stats.norm.ppf(stats.weibull_min.cdf(sea["hs"], 1.5, 0.5, 2))
    across = stats.norm.ppf(period_law(sea["hs"]).cdf(sea["t02"]))
    outside = np.hypot(along, across) > found["radius"].values[:, None]
    severe = outside & ((along > 0) | (across > 0))
    for name, states in (("outside", outside), ("severe_outside", severe)):
        assert found[f"{name}_count"].values.tolist() == states.sum(axis=1).tolist()
        expected = found[f"{name}_expected"]
        assert (abs(states.sum(axis=1) - expected) < 3 * np.sqrt(expected)).all()
    if method == "isorm":
        np.testing.assert_allclose(found["outside_expected"], [600, 30, 3], rtol=1e-4)


def test_a_state_lasts_a_step_unless_given(sea):
    for keys, hours in (({}, 3), ({"state_duration": 1}, 1)):
        level = stats.weibull_min.isf(hours / (10 * 8765.82), 1.5, 0.5, 2)
        assert contour(sea, model=TRUTH, **keys)["variable_max"] == pytest.approx(level)


@pytest.mark.parametrize(
    "wrong",
    [{"scale": 1.6}, {"scale": 2.8}, {"location": 0.7}, {"b": [0.03, 0.07, -0.3]}],
    ids=["low tail", "high tail", "location above states", "narrow periods"],
)
def test_the_record_contradicts_a_wrong_model(sea, wrong):
    assert "poor_fit" not in warned(contour(sea, model=TRUTH))
    assert "poor_fit" in warned(contour(sea, model=TRUTH | wrong))


def test_separate_spells_weigh_more_than_one_storm(sea):
    # ISORM expects 0.0225 severe states outside here: two storms are too many, and one is not.
    for places, spells in (([100, 112], 1), ([100, 113], 2)):
        data = sea.copy()
        data.iloc[places] = 3.0, 3.0  # outside, without passing the largest period
        found = contour(data, model=TRUTH, method="isorm", return_periods=1000)
        assert (found["severe_outside_count"], found["severe_outside_spells"]) == (2, spells)
        assert ("poor_fit" in warned(found)) == (spells == 2)


def test_a_long_return_period_should_pass_the_record(sea):
    data = sea[: 3 * 2922].copy()
    hs = 1.01 * contour(data, model=TRUTH)["variable_max"].item()
    data.iloc[0] = hs, period_law(hs).median()
    found = contour(data, model=TRUTH, return_periods=[5, 10, 20])
    poor = ["poor_fit" in warned(found.isel(return_period=at)) for at in range(3)]
    assert poor == [False, True, False]


def test_rounded_heights_and_discrete_periods(sea):
    coarse = frame(
        hs=sea["hs"].values.round(1), t02=1.1 ** np.rint(np.log(sea["t02"].values) / np.log(1.1))
    )
    found, exact = contour(coarse), contour(sea)
    for name in ("variable_max", "associated_at_variable_max"):
        assert found[name] == pytest.approx(exact[name].item(), rel=0.02)
    assert "few_events" in warned(
        contour(sea.assign(t02=3 * np.rint(sea["t02"] / 2) + 0.1), min_samples=10)
    )


def test_calms_are_states_and_gaps_are_not(sea):
    # Half of the states at zero: the 10-year level is the 5-year level of the others.
    calm, gaps = sea.copy(), sea.copy()
    calm[::2], gaps[np.arange(len(sea)) % 8 < 4] = 0.0, np.nan
    level = {years: stats.weibull_min.isf(3 / (years * 8765.82), 1.5, 0.5, 2) for years in (5, 10)}
    assert contour(gaps)["variable_max"] == pytest.approx(level[10], rel=0.02)
    assert contour(gaps)["record_years"] == pytest.approx(15, abs=0.01)
    found = contour(calm)
    assert found["variable_max"] == pytest.approx(level[5], rel=0.05)
    assert (found["sample_count"], found["contour_variable"].min()) == (43_830, 0)
    assert status(contour(calm, fit="ml")) == "not_converged"


def test_warnings_on_the_record(sea):
    assert "uneven_coverage" in warned(contour(sea[sea.index.month != 1].asfreq("3h")))
    assert "many_gaps" in warned(contour(sea.assign(t02=sea["t02"].where(sea["hs"] < 7))))
    assert "extrapolated" in warned(contour(sea[:3000], return_periods=11))
    assert "extrapolated" in warned(contour(sea, min_samples=6000))
    assert "few_events" in warned(contour(sea, bin_width=2))


@pytest.mark.parametrize("fit", FITS)
def test_bad_sites_get_a_status(sea, fit):
    hs, t02 = sea["hs"].values[:6000], sea["t02"].values[:6000]
    first = np.arange(6000) == 0
    sites = [
        (hs, t02, "ok"),
        (hs * np.nan, t02 * np.nan, "no_data"),
        (hs, t02 * np.nan, "no_data"),
        (hs * np.nan, t02, "no_data"),
        (hs * 0, t02 * 0, "too_few_events"),
        (hs, t02 * 0, "too_few_events"),
        (hs * 0 + 2, t02, "too_few_events"),
        (hs, t02 * 0 + 8, "too_few_events"),
        (np.where(first, hs, np.nan), t02, "too_few_events"),
        (np.where(first, -999, hs), t02, "out_of_range"),
        (np.where(first, 9999, hs), t02, "out_of_range"),
        (hs, np.where(first, np.inf, t02), "out_of_range"),
        (hs.max() - hs, t02, "not_converged" if fit == "ml" else "absurd_shape"),
    ]
    heights, periods, expected = zip(*sites, strict=True)
    series = {"hs": np.array(heights), "t02": np.array(periods)}
    data = xr.Dataset(
        {k: (("node", "time"), v) for k, v in series.items()}, {"time": sea.index[:6000].values}
    )
    found = contour(data, fit=fit)
    assert [status(found.isel(node=at)) for at in range(len(sites))] == list(expected)
    for name in ("contour_associated", "a0", "outside_expected"):
        assert (found[name].notnull() == (found["status"] == md.Status.OK)).all()


def test_what_is_missing_is_named_before_the_run(basin):
    with pytest.raises(md.InputError, match="no wave period: none of tp, t02"):
        md.contours(basin[["hs"]])
    with pytest.raises(md.InputError, match="no variable 'hs'"):
        md.contours(basin[["wind_speed"]], variable="wind_speed")
    with pytest.raises(md.InputError, match="Give associated"):
        md.contours(basin, variable="current_speed")
    with pytest.raises(md.InputError, match="'bed' does not change"):
        md.contours(basin.rename(depth="bed"), associated="bed", conditional="weibull")


def test_a_period_under_another_name(sea):
    named = contour(sea.rename(columns={"t02": "TM"}), associated="TM", period_type="t02")
    assert_same_bits(named, contour(sea))


def test_single_precision(sea):
    assert_same_line(contour(sea.astype(np.float32)), contour(sea), 1e-3)


def test_a_job_a_sweep_and_lazy_input_give_the_functions_bits(basin, run, tmp_path):
    basin[["hs", "tp"]].to_netcdf(tmp_path / "basin.nc")
    sweep = {"method": ["iform", "isorm"], "bin_width": [0.25, 0.5]}
    analyses = {"c": {"kind": "contours", "sweep": sweep}}
    job = {"hindcast": {"paths": [tmp_path / "basin.nc"]}, "execution": {"tile_sites": 5}}
    run(job | {"analyses": analyses})
    stored = md.open_results(tmp_path / "results.zarr")["c"].to_dataset().compute()
    keys = {"method": "isorm", "bin_width": 0.5}
    direct, lazy = md.contours(basin, **keys), md.contours(basin.chunk(latitude=1), **keys)
    assert lazy["variable_max"].chunks
    assert_same_bits(lazy.compute(), direct)
    assert_same_bits(stored.sel(keys), direct)
    assert set(np.unique(direct["status"])) == {md.Status.OK, md.Status.NO_DATA}
