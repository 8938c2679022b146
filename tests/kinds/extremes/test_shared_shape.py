"""The default design sets, which rest on a shared shape and on rates averaged over a posterior."""

import numpy as np
import pytest

import metocean_dist as md
from tests import known_climates
from tests.tail_oracles import SETS, flagged

KINDS = [md.directional_extremes, md.monthly_extremes]
PERIODS = [1, 2, 5, 10, 25, 50, 100, 1000, 10_000]
LEVELS = ["return_level", *(f"return_level_{name}" for name in SETS)]


@pytest.fixture(scope="module")
def sites():
    return known_climates.hindcast("rose", 15, range(3))


def assert_coherent(result, sign=1, headroom=0.03):
    """Check what must hold of any sets, whatever the record."""
    result = result.sortby("return_period")
    levels, omni = sign * result[LEVELS].to_array(), sign * result["omni_return_level"]
    assert not (levels.diff("return_period") < 0).any()
    own, optimised = sign * result["return_level"], sign * result["return_level_optimised"]
    assert not (own > omni).any()
    assert not (levels < own - 1e-9).any()
    assert not (optimised > omni + headroom * abs(omni) + 1e-9).any()
    assert not (result["return_level_lower"] > result["return_level"]).any()
    assert not (result["return_level_upper"] < result["return_level"]).any()
    assert (levels.notnull() | (result["status"] != md.Status.OK)).all()
    assert not flagged(result, "unsafe_set").any()


@pytest.mark.parametrize("kind", KINDS)
def test_the_default_is_bayes_unless_a_fit_or_distribution_is_given(sites, kind):
    site = sites.isel(node=0)
    default, omni = kind(site, variable="hs"), md.extremes(site, variable="hs", fit="bayes")
    np.testing.assert_array_equal(default["omni_return_level"], omni["return_level"])
    assert (default["consistency_factor"] == 1).all()
    for keys in ({"fit": "ml"}, {"distribution": "gpd"}, {"sampling": "annual_maxima"}):
        separate = kind(site, variable="hs", resamples=20, **keys)
        assert (flagged(separate, "unsafe_set") == separate["consistency_factor"].notnull()).all()
        assert flagged(separate, "unsafe_set").any()
        assert set(separate) <= set(default)


@pytest.mark.parametrize("interval", ["percentile", "profile"])
def test_a_released_choice_of_interval_keeps_its_outputs(sites, interval):
    site, keys = sites.isel(node=0), {"variable": "hs", "sectors": 2, "interval": interval}
    result = md.directional_extremes(site, **keys)
    assert set(result) == set(md.directional_extremes(site, fit="ml", **keys))
    assert result["return_level_upper"].attrs["interval"] == "posterior"


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        (md.directional_extremes, {}),
        (md.directional_extremes, {"sectors": 1}),
        (md.directional_extremes, {"sectors": 36, "declustering": "runs"}),
        (md.directional_extremes, {"threshold": 5.5}),
        (md.directional_extremes, {"convention": "annual"}),
        (md.directional_extremes, {"subset_events_per_year": 0.8, "headroom": 0}),
        (md.monthly_extremes, {}),
        (md.monthly_extremes, {"periods": "seasons"}),
        (md.monthly_extremes, {"threshold": 5.5}),
    ],
)
def test_sets_are_coherent(sites, kind, keys):
    result = kind(sites, variable="hs", return_periods=PERIODS[::-1], **keys)
    assert_coherent(result, headroom=keys.get("headroom", 0.03))
    assert (result["status"].sel(return_period=100) == md.Status.OK).all()
    assert flagged(result, "borrowed_fit").any() or "threshold" not in keys


def test_the_stated_overall_period_follows_from_those_of_the_sectors(sites):
    result = md.directional_extremes(sites, variable="hs", return_periods=[10, 100])
    total = (1 / result["sector_return_period"]).sum("sector")
    np.testing.assert_allclose(1 / total, result["overall_return_period_optimised"])
    np.testing.assert_allclose(result["overall_return_period_equal"] / result["return_period"], 1)


def test_a_lower_tail_mirrors_the_upper(sites):
    data = sites.assign(high=sites["hs"] - 3, low=3 - sites["hs"])
    keys = {"direction": "wave_direction", "return_periods": [10, 100]}
    upper = md.directional_extremes(data, variable="high", **keys)
    lower = md.directional_extremes(data, variable="low", tail="lower", **keys)
    np.testing.assert_allclose(lower[LEVELS].to_array(), -upper[LEVELS].to_array())
    np.testing.assert_allclose(lower["return_level_lower"], -upper["return_level_upper"])


def test_the_annual_convention_gives_the_sets_of_the_same_rate(sites):
    annual = md.monthly_extremes(sites, variable="hs", convention="annual", return_periods=5)
    same = md.monthly_extremes(sites, variable="hs", return_periods=-1 / np.log(0.8))
    np.testing.assert_allclose(annual[LEVELS].to_array(), same[LEVELS].to_array(), rtol=1e-6)


def test_sectors_that_waves_never_come_from_borrow_and_leave_the_others_high(sites):
    one_way = sites.assign(wave_direction=sites["wave_direction"] * 0 + 270)
    result = md.directional_extremes(one_way, variable="hs", return_periods=PERIODS)
    assert_coherent(result)
    assert (flagged(result, "borrowed_fit") == (result["sector"] != 270)).all()
    assert (result["return_level_optimised"] >= result["omni_return_level"] - 1e-6).all()


def test_a_month_without_data_has_no_levels_and_the_others_keep_theirs(sites):
    result = md.monthly_extremes(sites.where(sites["time"].dt.month != 2), variable="hs")
    assert_coherent(result)
    assert (result["return_level_optimised"].isnull() == (result["period"] == "Feb")).all()
    assert (result["status"].sel(period="Feb") == md.Status.NO_DATA).all()


def test_periods_that_do_not_divide_the_year_are_fitted_one_by_one(sites):
    keys = {"variable": "hs", "events_per_year": 3}
    result = md.monthly_extremes(sites, periods=["Jan", "DJF", "JJA", "year"], **keys)
    assert "return_level_optimised" not in result
    assert (result["return_level"].sel(period="year") == result["omni_return_level"]).all()
    assert (result["return_level"] <= result["omni_return_level"]).all()
    alone = md.monthly_extremes(sites, periods=["JJA"], **keys)["return_level"]
    np.testing.assert_array_equal(alone, result["return_level"].sel(period=["JJA"]))


@pytest.mark.parametrize("keys", [{}, {"threshold": 3.0}, {"separation": 200, "level": 0.3}])
def test_one_pass_finds_the_storms_of_each_sector_searched_alone(keys):
    data, random = known_climates.hindcast("north_sea", 4, [0]).round(1), np.random.default_rng(0)
    data["hs"][0, random.integers(0, data.sizes["time"], 300)] = np.nan
    data["hs"][0, 2000:2400] = np.nan
    data["wave_direction"][0, random.integers(0, data.sizes["time"], 2000)] = 0
    keys = {"variable": "hs", "resamples": 0, **keys}
    result = md.directional_extremes(data, sectors=6, **keys)
    inside = (data["wave_direction"] - result["sector"] + 30) % 360 < 60
    masked = data["hs"].where(inside | data["hs"].isnull(), 0).squeeze("node", drop=True)
    alone = md.extremes(masked.rename(sector="node").to_dataset(name="hs"), **keys)
    assert alone["event_count"].sum() > 50
    for name in ("event_value", "event_time"):
        found = result[name].squeeze("node").transpose("sector", "event")
        np.testing.assert_array_equal(found, alone[name].transpose("node", "event"))


@pytest.mark.parametrize("file", ["nora10.txt", "nora3_north_sea.csv"])
def test_no_level_of_a_real_series_falls_or_tops_the_overall_one(real_data, file):
    data = md.open_hindcast(real_data / "series" / file)
    for variable in ("hs", "wind_speed"):
        for kind in KINDS:
            result = kind(data, variable=variable, return_periods=PERIODS)
            assert_coherent(result)
            assert (result["status"] == md.Status.OK).all()
