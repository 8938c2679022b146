"""The Bayesian fit in every kind that fits peaks, and the warnings about the record."""

import numpy as np
import pytest

import metocean_dist as md
from tests import known_climates
from tests.comparing import assert_same_bits
from tests.posterior_oracles import GridPosterior
from tests.tail_oracles import flagged

LEVELS = ["return_level_lower", "return_level", "return_level_upper"]
BAYES = {"variable": "hs", "fit": "bayes", "return_periods": [1, 100]}


def record(climate="north_sea", years=10):
    return known_climates.hindcast(climate, years, [1]).isel(node=0)


@pytest.fixture(scope="module")
def site():
    data = record()
    hs = data["hs"]
    others = {"t02": (3.3 * np.sqrt(hs), "s"), "wind_speed": (7 * hs**0.6, "m s-1")}
    others["air_temperature"] = (hs, "degC")
    return data.assign({k: v.assign_attrs(units=units) for k, (v, units) in others.items()})


def by_grid(result, prior, sign=1):
    """The lower bound, level and upper bound from the events that a result stores."""
    threshold = result["event_threshold"].item()
    excesses = sign * (result["event_value"].dropna("event").values - threshold)
    grid = GridPosterior(excesses, result["record_years"].item(), *prior)
    shares, periods = (0.05, 0.5, 0.95)[::sign], result["return_period"].values
    return threshold + sign * np.array([[grid.quantile(t, p) for t in periods] for p in shares])


@pytest.mark.parametrize(
    ("keys", "prior"),
    [
        ({}, (-0.1, 0.15)),
        ({"variable": "wind_speed"}, (-0.1, 0.15)),
        ({"variable": "t02"}, (0, 0.25)),
        ({"shape_prior": {"mean": 0.1, "std": 0.05}}, (0.1, 0.05)),
        ({"shape_prior": {"mean": 0.1}, "threshold": 5}, (0.1, 0.15)),
    ],
    ids=str,
)
@pytest.mark.slow
def test_levels_agree_with_a_grid_under_the_stated_prior(site, keys, prior):
    result = md.extremes(site, **BAYES | keys)
    np.testing.assert_allclose(result[LEVELS].to_array(), by_grid(result, prior), rtol=0.005)
    assert f"mean {prior[0]:g} and the standard deviation {prior[1]:g}" in str(result.attrs)


def test_a_lower_tail_agrees_with_a_grid(site):
    result = md.extremes(site.assign(low=-site["hs"]), **BAYES | {"variable": "low"}, tail="lower")
    np.testing.assert_allclose(result[LEVELS].to_array(), by_grid(result, (0, 0.25), -1), 0.005)


def test_the_level_depends_on_neither_the_seed_nor_the_interval(site):
    result = md.extremes(site, **BAYES)
    assert_same_bits(result, md.extremes(site, seed=5, **BAYES))
    bare = md.extremes(site, resamples=0, **BAYES)
    assert "return_level_upper" not in bare
    np.testing.assert_array_equal(bare["return_level"], result["return_level"])


def test_the_prior_can_be_swept(site):
    means = [-0.2, 0.0, 0.2]
    swept = md.extremes(site, sweep={"shape_prior.mean": means}, **BAYES)
    assert (swept["return_level"].sel(return_period=100).diff("shape_prior.mean") > 0).all()
    single = md.extremes(site, shape_prior={"mean": 0.2, "std": 0.15}, **BAYES)
    last = swept.sel({"shape_prior.mean": 0.2})
    np.testing.assert_array_equal(last[LEVELS].to_array(), single[LEVELS].to_array())


@pytest.mark.slow
def test_every_kind_makes_the_same_fit(site):
    keys = BAYES | {"shape_prior": {"mean": 0.05, "std": 0.1}, "resamples": 40}
    expected = md.extremes(site, **keys)[LEVELS].to_array()
    joint = md.joint_extremes(site, associated="wind_speed", curve_points=0, **keys)
    waves = md.maximum_waves(site, depth="deep", **keys)
    for found in (joint, waves.sel(quantity="hs")):
        np.testing.assert_array_equal(found[LEVELS].to_array(), expected)
    for kind in (md.directional_extremes, md.monthly_extremes):
        omni = kind(site, **keys)[[f"omni_{name}" for name in LEVELS]]
        np.testing.assert_array_equal(omni.to_array(), expected)
    # In deep water the highest wave is nearly proportional to Hs, and so is its interval.
    ratios = waves.sel(quantity="hmax")[LEVELS].to_array().values / expected.values
    assert ((ratios > 1.7) & (ratios < 2.1)).all()
    of_wind = keys | {"variable": "wind_speed"}
    wind, plain = md.extreme_wind(site, hub_height=100, **of_wind), md.extremes(site, **of_wind)
    np.testing.assert_allclose(wind["design_speed_upper"], 10**0.11 * plain["return_level_upper"])


def test_air_takes_the_bayesian_fit(site):
    keys = {"fit": "bayes", "shape_prior": {"mean": -0.2, "std": 0.1}, "events_per_year": 3}
    air = md.air(site, hub_height=2, **keys)
    runs = {"declustering": "runs", "separation": 24, "return_periods": 25}
    expected = by_grid(md.extremes(site, variable="air_temperature", **keys, **runs), (-0.2, 0.1))
    assert air["extreme_temperature"][1].item() == pytest.approx(expected[1, 0], rel=0.005)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        *(({"shape_prior": {"std": std}}, "shape_prior.std") for std in (0, -1, np.inf, np.nan)),
        *(({"shape_prior": {"mean": mean}}, "shape_prior.mean") for mean in (np.nan, 1, "low")),
        ({"shape_prior": {"sd": 0.1}}, "unknown key 'sd'"),
        ({"shape_prior": 0.1}, "not a table"),
        ({"shape_prior": {"std": 0.1}, "fit": "ml"}, "takes no shape_prior"),
        ({"distribution": "weibull"}, "gpd to peaks"),
        ({"sampling": "annual_maxima"}, "gpd to peaks"),
    ],
    ids=str,
)
def test_a_prior_or_fit_that_makes_no_sense_is_refused(site, keys, words):
    with pytest.raises(md.InputError, match=words):
        md.extremes(site, **BAYES | keys)


def test_too_few_events_give_a_status_and_not_the_prior(site):
    result = md.extremes(site, events_per_year=0.9, **BAYES)
    assert (result["status"] == md.Status.TOO_FEW_EVENTS).all()
    assert result["return_level"].isnull().all()


@pytest.mark.parametrize(
    ("keys", "warned"),
    [
        ({"events_per_year": 3.5}, True),  # the default prior is worth (0.9 / 0.15)^2 = 36 events
        ({"events_per_year": 3.7}, False),
        ({"shape_prior": {"mean": 0, "std": 0.1}}, True),
        ({"events_per_year": 2, "fit": "ml"}, False),
    ],
    ids=str,
)
def test_a_level_that_rests_on_the_prior_is_flagged(site, keys, warned):
    result = md.extremes(site, **BAYES | keys)
    assert flagged(result, "prior_dominated").values.tolist() == [False, warned]


def test_a_mixed_population_is_flagged_and_drops_the_default_prior(site):
    hs = site["hs"].copy()
    hs[[5000, 15_000, 25_000]] = [14, 16, 19]
    stormy, usual = site.assign(hs=hs), {"shape_prior": {"mean": -0.1, "std": 0.15}}
    for keys, prior in (({}, (0, 0.5)), (usual, (-0.1, 0.15))):
        result = md.extremes(stormy, **BAYES | keys)
        assert flagged(result, "mixed_population").all()
        np.testing.assert_allclose(result[LEVELS].to_array(), by_grid(result, prior), rtol=0.005)
    for kind in (md.extremes, md.directional_extremes, md.monthly_extremes):
        assert flagged(kind(stormy, variable="hs", resamples=0), "mixed_population").any()
        assert not flagged(kind(site, variable="hs", resamples=0), "mixed_population").any()


@pytest.mark.parametrize("tail", ["upper", "lower"])
@pytest.mark.parametrize("keys", [{"distribution": "exponential"}, {"fit": "bayes"}], ids=str)
def test_a_rare_level_that_the_record_has_topped_is_flagged(site, keys, tail):
    values, sign = site["hs"].copy(), 1 if tail == "upper" else -1
    values[5000] = 20
    data, periods = site.assign(x=sign * values), [19, 21, 1e9]
    result = md.extremes(data, variable="x", tail=tail, return_periods=periods, **keys)
    assert (sign * result["return_level"] < 20).values.tolist() == [True, True, False]
    assert flagged(result, "below_record").values.tolist() == [False, True, False]


def test_a_derived_wind_has_the_prior_of_winds(site):
    data = md.derive(site, design={"kind": "scale", "variable": "wind_speed", "factor": 1.1})
    expected = 1.1 * md.extremes(site, **BAYES | {"variable": "wind_speed"})["return_level"]
    keys = BAYES | {"variable": "design"}
    joint = md.joint_extremes(data, associated="hs", curve_points=0, **keys)
    unnamed = md.extreme_wind(site.assign(design=data["design"].drop_attrs()), height=10, **keys)
    for found in (md.extremes(data, **keys), joint, unnamed):
        np.testing.assert_allclose(found["return_level"], expected, rtol=1e-4)
