import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist import Status, WarningFlag
from metocean_dist.framework.evaluate import Evaluation
from metocean_dist.framework.registry import find_kind
from metocean_dist.framework.schema import Schema
from metocean_dist.framework.steps import SharedSteps
from metocean_dist.framework.tile import Tile
from metocean_dist.hindcast.dimensions.structure import layout_of
from metocean_dist.methods.extremes import events
from tests import maximum_oracles as oracles

PERIODS = [1, 10, 100]
NAMES = ["hs", "t01", "t02", "water_level", "depth"]


@pytest.fixture(scope="module")
def site():
    basin = md.open_hindcast(synthetic={"rows": 1, "columns": 1, "years": 12, "coast": False})
    return basin[[*NAMES, "tp"]].squeeze(drop=True).compute()


@pytest.fixture(scope="module")
def plain(site):
    return md.maximum_waves(site)


def levels(result, quantity):
    return result["return_level"].sel(quantity=quantity).values


def statuses(result):
    """Of each quantity. Every NaN must have a cause, and every cause a NaN."""
    assert (result["return_level"].isnull() == (result["status"] != Status.OK)).all()
    assert (result["breaking_height"].notnull() | (result["status"][1] != Status.OK)).all()
    return [Status(code).name.lower() for code in result["status"][:, -1].values]


def warned(result, warning):
    return (result["warnings"] & warning > 0).values


def changed(site, name, value, at=slice(None)):
    site = site.copy(deep=True)
    site[name].values[at if site[name].ndim else ()] = value
    return site


@pytest.fixture(scope="module")
def brute():
    """The highest wave and crest of the storms of 50,000 years, in 50 m of water."""
    random = np.random.default_rng(1)
    peaks = oracles.peaks_exceeded(random.random(1_000_000))
    return oracles.highest_by_brute_force(peaks, 50, random)


@pytest.mark.parametrize("tide", [0, 1.5, 6])
@pytest.mark.slow
def test_against_a_brute_force_simulation_of_storms_and_waves(brute, tide):
    """The record holds even quantiles of peak and tide. The GPD is not their true tail."""
    heights, crests = brute
    above = crests + np.random.default_rng(2).uniform(-tide, tide, len(crests))
    seen = oracles.ideal_peaks(200)
    phases = np.argsort(np.argsort(-seen)) * (5**0.5 - 1) / 2 % 1
    hindcast = oracles.record(seen, tide * (2 * ((phases + 0.5) % 1) - 1))
    hindcast["depth"] = xr.full_like(hindcast["hs"], 50)
    result = md.maximum_waves(hindcast, return_periods=PERIODS)
    for name, maxima in {"hmax": heights, "crest": crests, "crest_above_datum": above}.items():
        assert levels(result, name) == pytest.approx(oracles.return_levels(maxima, PERIODS), 0.02)


def test_storms_below_the_threshold_add_to_the_1_year_height(brute):
    hindcast = oracles.record(oracles.ideal_peaks(100))
    result = md.maximum_waves(hindcast, depth=50, events_per_year=1.1, return_periods=1)
    assert levels(result, "hmax") == pytest.approx(oracles.return_levels(brute[0], [1]), rel=0.005)


def test_the_highest_crests_above_the_datum_are_found_outside_storms(site):
    """Surges of up to 15 m come in calms, where a search of Hs alone would not look."""
    calms = np.flatnonzero(site["hs"].values < 0.8)[::100]
    surges = 10 + np.random.default_rng(0).exponential(1, len(calms))
    result = md.maximum_waves(changed(site, "water_level", surges, calms), return_periods=1)
    yearly = np.sort(surges)[-12]
    assert yearly < levels(result, "crest_above_datum") < yearly + 1


def test_the_stored_modes_are_those_of_the_storms():
    peaks = oracles.ideal_peaks(5)
    hindcast = oracles.record(peaks)
    result = md.maximum_waves(hindcast, depth="deep", heights="rayleigh").sel(quantity="hmax")
    largest = np.sort(np.argsort(-peaks)[:25])
    assert (result["event_time"][:25] == hindcast["time"].values[largest * oracles.SLOT + 14]).all()
    hs, _, t02 = oracles.storm_states(peaks[largest])
    above = np.exp(-2 * (result["event_value"].values[:25, None] / hs) ** 2)
    assert ((1 - above) ** (10_800 / t02)).prod(axis=1) == pytest.approx(np.exp(-1), rel=1e-4)


@pytest.mark.parametrize("keys", [{}, {"threshold": 4.5, "distribution": "weibull"}])
def test_hs_is_that_of_extremes_and_gives_the_iec_range(site, keys):
    result = md.maximum_waves(site, resamples=100, **keys)
    theirs = md.extremes(site, variable="hs", resamples=100, **keys)
    for name in ("return_level", "return_level_upper", "event_count"):
        assert np.array_equal(result[name].sel(quantity="hs"), theirs[name])
    assert (result["event_count"] == theirs["event_count"]).all()
    root = np.sqrt(theirs["return_level"].values / 9.81)
    assert result["period_iec_lower"].values == pytest.approx(11.1 * root)
    assert result["period_iec_upper"].values == pytest.approx(14.3 * root)


@pytest.mark.parametrize("distribution", ["gpd", "truncated_weibull"])
def test_the_datum_only_shifts_the_crest_above_it(site, distribution):
    site = site.astype(float)
    moved = site.assign(water_level=site["water_level"] - 12, depth=site["depth"] + 12)
    one, other = (md.maximum_waves(each, distribution=distribution) for each in (site, moved))
    shift = (one["return_level"] - other["return_level"]).values
    assert shift == pytest.approx(np.outer([0, 0, 0, 12], np.ones(4)), abs=1e-6)


def test_a_constant_level_deepens_the_water_and_lifts_the_crest(site):
    raised = md.maximum_waves(site, depth=20, water_level=3)
    deeper = md.maximum_waves(site.drop_vars("water_level"), depth=23)
    assert levels(raised, "crest") == pytest.approx(levels(deeper, "crest"))
    assert levels(raised, "crest_above_datum") == pytest.approx(levels(deeper, "crest") + 3)
    assert "datum" in deeper.attrs["water_level"]


def test_a_depth_that_changes_includes_the_water_level(site, plain):
    total = md.maximum_waves(site.assign(depth=site["depth"] + site["water_level"]))
    xr.testing.assert_allclose(total["return_level"], plain["return_level"], rtol=1e-6)


def test_the_conventions(site):
    annual = md.maximum_waves(site, convention="annual", return_periods=[1, 2])
    recurrence = md.maximum_waves(site, return_periods=[0.1, 1 / np.log(2)])
    assert annual["return_level"][:, 1].values == pytest.approx(recurrence["return_level"][:, 1])
    for result in (annual, recurrence):
        assert statuses(result) == ["ok"] * 4
        assert (result["status"][:, 0] == Status.PERIOD_TOO_SHORT).all()


def test_breaking_is_flagged_and_not_applied():
    hindcast = oracles.record(oracles.ideal_peaks(20) / 2)
    shallow, deep = (md.maximum_waves(hindcast, depth=depth) for depth in (14, "deep"))
    assert np.array_equal(levels(shallow, "hmax"), levels(deep, "hmax"))
    numbers = np.array([oracles.wave_number(t, 14) for t in shallow["period_iec_upper"].values])
    limit = np.minimum(0.78 * 14, 0.142 * 2 * np.pi / numbers * np.tanh(14 * numbers))
    assert shallow["breaking_height"].values == pytest.approx(limit)
    breaks = levels(shallow, "hmax") > limit
    assert set(breaks) == {False, True}
    assert (warned(shallow, WarningFlag.BREAKING)[1:] == breaks).all()
    assert not warned(deep, WarningFlag.BREAKING).any()
    surf = md.maximum_waves(hindcast, depth=14, heights="battjes_groenendijk", slope=0.01)
    assert (levels(surf, "hmax") < levels(shallow, "hmax")).all()


def test_crests_that_disagree_are_flagged(site, plain):
    """Without a level in the largest storms, the crest above the datum comes out too low."""
    result = md.maximum_waves(changed(site, "water_level", np.nan, site["hs"].values > 4.5))
    assert warned(result, WarningFlag.LEVELS_DISAGREE)[2:].all()
    assert warned(result, WarningFlag.INCOMPLETE_STORMS)[1:].all()
    assert not plain["warnings"].any()


def test_a_derived_period_is_named(site, plain):
    result = md.maximum_waves(site.drop_vars(["t01", "t02"]), gamma=3.3)
    assert result.attrs["derived_periods"].startswith("t01 from tp, t02 from tp")
    assert "derived_periods" not in plain.attrs
    xr.testing.assert_allclose(result["return_level"], plain["return_level"], rtol=1e-3)


def test_missing_periods_keep_the_steepness():
    hindcast = oracles.record(oracles.ideal_peaks(10))
    gappy = changed(hindcast, "t02", np.nan, hindcast["hs"].values > 5)
    whole, bridged = (md.maximum_waves(each, depth=40) for each in (hindcast, gappy))
    xr.testing.assert_allclose(whole["return_level"], bridged["return_level"])
    assert warned(bridged, WarningFlag.INCOMPLETE_STORMS)[1:].all()


def test_years_without_data_do_not_count(site):
    half = site.isel(time=slice(60_000))
    gappy = md.maximum_waves(half.reindex(time=site["time"]))
    xr.testing.assert_allclose(gappy["return_level"], md.maximum_waves(half)["return_level"], 1e-6)


OUT, NONE, FEW = "out_of_range", "no_data", "too_few_events"


@pytest.mark.parametrize(
    ("name", "value", "everywhere", "expected"),
    [
        ("depth", -2, True, ["ok", OUT, OUT, OUT]),
        ("depth", 9, True, ["ok", "ok", OUT, OUT]),
        ("depth", np.nan, True, ["ok", NONE, NONE, NONE]),
        ("t02", 0, False, ["ok", OUT, OUT, OUT]),
        ("t02", 1e-3, False, ["ok", OUT, OUT, OUT]),
        ("t02", np.inf, False, ["ok", OUT, OUT, OUT]),
        ("t01", -999, False, ["ok", "ok", OUT, OUT]),
        ("t01", 4, False, ["ok", "ok", OUT, OUT]),
        ("t02", np.nan, True, ["ok", NONE, NONE, NONE]),
        ("water_level", np.nan, True, ["ok", "ok", "ok", NONE]),
        ("water_level", -999, False, ["ok", OUT, OUT, "ok"]),
        ("hs", np.nan, True, [NONE] * 4),
        ("hs", np.inf, False, ["not_converged", OUT, OUT, OUT]),
        ("hs", 2, True, [FEW, FEW, FEW, OUT]),  # high tides, at which 2 m is too steep
        ("hs", 0, True, [FEW] * 4),
    ],
)
def test_a_bad_site_gets_a_status(site, name, value, everywhere, expected):
    at = slice(None) if everywhere else site["hs"].values.argmax()
    result = md.maximum_waves(changed(site, name, value, at), resamples=20)
    assert statuses(result) == expected


@pytest.mark.parametrize(
    ("dropped", "keys", "message"),
    [
        (["depth"], {}, 'no depth.*depth = 30.*"deep"'),
        (["t01", "t02", "tp"], {}, "no wave period"),
        ([], {"water_level": "surge"}, "no variable 'surge'"),
        ([], {"tail": "lower"}, "unknown key 'tail'"),
        ([], {"depth": -30}, "positive"),
        ([], {"depth": True}, "not a number"),
        ([], {"depth": "nan"}, "no variable 'nan'"),
        ([], {"variable": "tp"}, "not a significant wave height"),
        ([], {"heights": "battjes_groenendijk"}, "slope"),
        ([], {"threshold": 4, "events_per_year": 3}, "^maximum_waves: both threshold and"),
        ([], {"resamples": 5}, "at least 20"),
    ],
)
def test_bad_input_is_named_before_the_run(site, dropped, keys, message):
    with pytest.raises(md.InputError, match=message):
        md.maximum_waves(site.drop_vars(dropped), **keys)


@pytest.mark.slow
def test_the_interval_covers_the_truth(brute):
    """Of 90% intervals, 5% should lie below the truth and 5% above."""
    random = np.random.default_rng(3)
    peaks = oracles.peaks_exceeded(random.random(40_000))
    truth = oracles.return_levels(brute[0], [1, 100])
    sites = [oracles.record(each) for each in peaks.reshape(100, 400)]
    keys = {"depth": 50, "resamples": 100, "return_periods": [1, 100]}
    result = md.maximum_waves(xr.concat(sites, "node"), **keys).sel(quantity="hmax")
    low = (result["return_level_upper"].values < truth[:, None]).mean(axis=1)
    high = (result["return_level_lower"].values > truth[:, None]).mean(axis=1)
    assert (np.maximum(low, high) <= 0.11).all()  # three standard errors
    assert ((low + high) >= 0.01).all()


def test_a_sweep_equals_its_variants(site):
    sweep = {"events_per_year": [2, 8], "distribution": ["exponential", "gev"], "depth": [25, 60]}
    result = md.maximum_waves(site, sweep=sweep, fit="l_moments")
    assert (result["status"] == Status.OK).all()
    for at in [(0, 0, 1), (1, 1, 0), (0, 1, 0)]:
        keys = {key: values[index] for (key, values), index in zip(sweep.items(), at, strict=True)}
        alone = md.maximum_waves(site, fit="l_moments", **keys)
        assert np.array_equal(result["return_level"].sel(keys), alone["return_level"])


def test_a_job_and_lazy_input_give_the_functions_bits(basin, run):
    keys = {"resamples": 20, "events_per_year": 8}
    expected = md.maximum_waves(basin, seed=7, **keys)
    assert set(np.unique(expected["status"][:2])) >= {Status.OK, Status.NO_DATA}
    lazy = md.maximum_waves(basin.chunk(latitude=1), seed=7, **keys)
    assert lazy["return_level"].chunks
    xr.testing.assert_identical(lazy.compute(), expected)
    job = {"seed": 7, "hindcast": {"synthetic": {"rows": 3, "columns": 4, "years": 3}}}
    job |= {"execution": {"tile_sites": 2}, "analyses": {"top": {"kind": "maximum_waves", **keys}}}
    stored = md.open_results(run(job)["output"])["top"].to_dataset()
    xr.testing.assert_equal(stored.compute(), expected)


def test_the_docs_example_on_nora10(real_data):
    page = (Path(__file__).parents[3] / "docs" / "maximum_waves.md").read_text()
    table = tomllib.loads(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1])["analyses"]["waves"]
    del table["kind"]
    result = md.maximum_waves(
        md.open_hindcast(real_data / "series" / "nora10.txt"), **table
    ).compute()
    for name in ("hs", "hmax", "crest"):
        assert " | ".join(f"{level:.1f}" for level in levels(result, name)) in page
    assert " | ".join(f"{each:.1f}" for each in result["period_simulated"][:, 1].values) in page


def test_nora3_keeps_the_ratios_of_practice(real_data):
    hindcast = md.open_hindcast(real_data / "series" / "nora3_north_sea.csv")
    result = md.maximum_waves(hindcast, depth=25).compute()
    assert statuses(result) == ["ok"] * 3
    assert levels(result, "hmax") / levels(result, "hs") == pytest.approx(1.9, abs=0.15)
    assert levels(result, "crest") / levels(result, "hmax") == pytest.approx(0.62, abs=0.05)


def test_the_bayesian_fit_gives_every_quantity_a_level_with_an_interval(site, plain):
    found = md.maximum_waves(site, fit="bayes", resamples=200)
    assert statuses(found) == ["ok"] * 4
    alone = md.extremes(site, variable="hs", fit="bayes", resamples=200)
    lower, level, upper = (found[f"return_level{side}"] for side in ("_lower", "", "_upper"))
    for side in ("_lower", "", "_upper"):
        np.testing.assert_array_equal(found[f"return_level{side}"][0], alone[f"return_level{side}"])
    assert ((lower < level) & (level < upper)).all()
    # The highest wave follows its storm, so its interval is about as wide as that of Hs.
    widths = ((upper - lower) / level).sel(return_period=100)
    np.testing.assert_allclose(widths[1:3], widths[0].item(), rtol=0.35)
    # Within the record, the prior has next to no say.
    np.testing.assert_allclose(level[:, 0], plain["return_level"][:, 0], rtol=0.02)


def test_the_prior_reaches_the_heights_and_the_crests(site):
    light, heavy = (
        md.maximum_waves(site, fit="bayes", shape_prior={"mean": mean, "std": 0.001})
        for mean in (-0.2, 0.2)
    )
    np.testing.assert_allclose(light["shape"], -0.2, atol=0.005)
    np.testing.assert_allclose(heavy["shape"], 0.2, atol=0.005)
    assert (heavy["return_level"][:, -1] > 1.1 * light["return_level"][:, -1]).all()


@pytest.mark.parametrize("fit", ["ml", "bayes"])
def test_rare_storms_of_another_kind_warn_for_every_quantity(site, plain, fit):
    cyclones, peak = site.copy(deep=True), int(site["hs"].argmax("time"))
    around = slice(max(peak - 24, 0), peak + 24)
    for name in ("hs", "t01", "t02"):
        cyclones[name].values[around] *= 2.5 if name == "hs" else np.sqrt(2.5)
    found = md.maximum_waves(cyclones, depth="deep", fit=fit, return_periods=[10, 30])
    assert warned(found, WarningFlag.MIXED_POPULATION).all()
    assert warned(found, WarningFlag.BELOW_RECORD).tolist() == [[False, True]] * 4
    assert not warned(plain, WarningFlag.MIXED_POPULATION).any()


def test_one_search_for_storms_serves_extremes_too(site, monkeypatch):
    searches, decluster = [], events.decluster
    monkeypatch.setattr(events, "decluster", lambda *args: searches.append(1) or decluster(*args))
    site = site[["hs", "t01", "t02"]]
    layout = layout_of(site)
    tile = Tile(layout, 1, {name: site[name].to_numpy()[None] for name in site})
    tables = {
        "maximum_waves": {"depth": 40},
        "extremes": {"variable": "hs", "events_per_year": 50, "resamples": 0},
    }
    schemas = [Schema.bind(find_kind(k).parse(table), layout, 0) for k, table in tables.items()]
    shared = SharedSteps([schema.steps for schema in schemas])
    together = [Evaluation(s, tile, shared=shared).result(s.block()) for s in schemas]
    assert len(searches) == 1
    for schema, result in zip(schemas, together, strict=True):
        np.testing.assert_equal(result, Evaluation(schema, tile).result(schema.block()))
