"""The analysis against published figures, known copulas, real records and bad input."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import metocean_dist as md
from benchmarks import copulas
from benchmarks.copulas import DAYS, EVERY_ROW, HS, LEVEL
from tests.comparing import assert_same_bits, status, warned
from tests.jobs import BASIN, job

OK = md.Status.OK
BOTH = {"variable": "hs", "associated": ["wind_speed", "water_level"]}


@pytest.fixture(scope="module")
def site():
    basin = md.open_hindcast(synthetic={"rows": 1, "columns": 1, "years": 20, "coast": False})
    return basin[["hs", "wind_speed", "water_level"]].squeeze(drop=True).compute()


@pytest.fixture
def days():
    """300 events, one a day, with a Gaussian copula."""
    return copulas.simulate("gaussian", 300, 1).squeeze().to_dataframe()


def of_days(frame, **keys):
    usual = {"variable": "hs", "associated": [name for name in frame if name != "hs"]}
    return md.joint_extremes(frame, **usual | EVERY_ROW | {"return_periods": 1} | keys)


def flags(result, name):
    one = result.sel(associated=name).squeeze("return_period")
    return status(one), warned(one)


def test_the_published_winter_data(real_data):
    frame = pd.read_csv(real_data / "classic" / "winter.csv")
    frame.index = pd.date_range("2000", periods=len(frame), freq="24h")
    keys = EVERY_ROW | {
        "variable": "NO",
        "threshold": 0,
        "associated": ["O3", "NO2", "SO2", "PM10"],
    }
    published = [(-0.2558, -0.2986), (0.6850, 0.2335), (0.2851, -0.3101), (0.7084, -0.0980)]
    for constrained in (True, False):
        found = md.joint_extremes(frame, constrained=constrained, **keys)
        pairs = np.transpose([found["dependence_a"], found["dependence_b"]])
        np.testing.assert_allclose(pairs, published, rtol=0, atol=0.002)
        published[1] = (0.7480, 0.3095)


@pytest.mark.parametrize("copula", copulas.COPULAS)
def test_a_known_copula_is_recovered(copula):
    """Within the errors that the documentation states for 5,000 events."""
    found = copulas.estimate(copulas.simulate(copula, 5000, 20, seed=5))
    values, period = copulas.truth(copula)
    assert (found["status"] == OK).all()
    np.testing.assert_allclose(found["associated_value"].mean("node"), values, rtol=0, atol=0.15)
    assert found["joint_return_period"].median().item() == pytest.approx(period, rel=0.15)


def test_the_copulas_truth_by_closed_forms():
    assert copulas.truth("independent")[1] == pytest.approx(500 / DAYS)
    both = np.exp(-(((-np.log(0.98)) ** (1 / 0.6) + (-np.log(0.9)) ** (1 / 0.6)) ** 0.6))
    assert copulas.truth("logistic")[1] == pytest.approx(1 / (DAYS * (1 - 0.98 - 0.9 + both)))
    normal = 0.6 * stats.norm.isf(1 / 500) + 0.8 * stats.norm.ppf([0.1, 0.5, 0.9])
    np.testing.assert_allclose(copulas.truth("gaussian")[0], 0.5 + 0.4 * normal)


@pytest.mark.parametrize(
    "keys",
    [
        {"resamples": 20},
        {"resamples": 20, "fit": "bayes"},
        {"distribution": "weibull", "fit": "least_squares", "threshold": 4.0},
        {"distribution": "truncated_weibull", "convention": "annual", "declustering": "runs"},
        {"sampling": "annual_maxima", "distribution": "gumbel", "min_events": 5},
        {"variable": "water_level", "tail": "lower"},
    ],
)
def test_everything_rests_on_the_level_of_extremes(site, keys):
    keys = {"variable": "hs", "return_periods": [10, 100], "resamples": 0} | keys
    alone = md.extremes(site, **keys)
    levels = {keys["variable"]: alone["return_level"].values}
    found = md.joint_extremes(site, associated="wind_speed", combinations=levels, **keys)
    shared = [name for name in alone if name.startswith(("return_level", "event_"))]
    assert_same_bits(found[shared], alone[shared])
    np.testing.assert_allclose(found["joint_return_period"], [10, 100], rtol=1e-9)
    np.testing.assert_allclose(found["curve_level"].sel(vertex=20), alone["return_level"], 1e-6)
    times = found["event_time"].dropna("event")
    read = found["event_associated"].squeeze().dropna("event")
    np.testing.assert_array_equal(read, site["wind_speed"].sel(time=times))


def test_lower_tails_mirror_upper_ones(days):
    together = {"hs": 6, "water_level": 1}
    upper = of_days(days, combinations=together, percentiles=[15, 85])
    mirrored = {"hs": -6, "water_level": {"below": -1}}
    keys = {"tail": "lower", "threshold": -4, "combinations": mirrored, "percentiles": [85, 15]}
    lower = of_days(-days, **keys)
    np.testing.assert_allclose(-lower["dependence_a"], upper["dependence_a"], rtol=1e-5)
    for name in ("associated_value", "curve_level", "dependence_threshold"):
        np.testing.assert_allclose(-lower[name].values, upper[name], rtol=1e-5)
    np.testing.assert_allclose(lower["joint_return_period"], upper["joint_return_period"], 1e-3)


def test_rows_of_residuals_stay_whole(days):
    days["surge"] = days["water_level"]
    one = {"hs": 6, "water_level": 1}
    opposed = one | {"surge": {"below": 0.9}}
    found = of_days(days, combinations=[one, one | {"surge": 1}, opposed])
    single, double, never = found["joint_return_period"].values
    assert single == double
    assert np.isnan(never)
    assert found["joint_status"].values.tolist() == [OK, OK, md.Status.TOO_RARE]


def test_sides_add_up_on_both_sides_of_the_dependence_threshold(days):
    levels = np.linspace(4.01, 7, 30)
    tables = [{}, {"water_level": 0.7}, {"water_level": {"below": 0.7}}]
    found = of_days(days, combinations=[{"hs": levels} | each for each in tables], trials=20_000)
    alone, high, low = 1 / found["joint_return_period"].values.reshape(3, -1)
    np.testing.assert_allclose(high + low, alone)
    assert (np.diff(high) <= 0).all()
    counted = DAYS * (days["water_level"] > 0.7).mean()
    assert high[0] == pytest.approx(counted, rel=0.05)


def test_the_monte_carlo_error_is_the_spread_over_seeds(days):
    keys = {"combinations": {"hs": 6, "water_level": 1.1}, "trials": 1000, "curve_points": 0}
    runs = [of_days(days, seed=seed, **keys) for seed in range(50)]
    spread = np.std([each["joint_return_period"].item() for each in runs])
    assert runs[0]["joint_return_period_error"].item() == pytest.approx(spread, rel=0.3)


def test_curves_follow_the_true_density():
    records = copulas.simulate("independent", 20_000, 1).squeeze()
    keys = {"variable": "hs", "associated": "water_level", "return_periods": 100 / DAYS}
    found = md.joint_extremes(records, **EVERY_ROW, **keys).squeeze()
    true = HS.pdf(found["curve_level"]) * LEVEL.pdf(found["curve_value"])
    np.testing.assert_allclose(true, found["curve_density"].item(), rtol=0.25)
    assert found["curve_value"][0] < -0.2 < 1.2 < found["curve_value"][-1]


@pytest.mark.slow
def test_intervals_have_the_width_of_the_sampling_error():
    records = copulas.simulate("gaussian", 600, 100, seed=3)
    many = copulas.estimate(records, trials=5000)
    few = copulas.estimate(records.isel(node=slice(5)), trials=5000, resamples=100)
    for name in ("associated_value", "dependence_a", "dependence_b", "joint_return_period"):
        low, high = many[name].quantile([0.05, 0.95], "node")
        width = (few[f"{name}_upper"] - few[f"{name}_lower"]).median("node")
        assert (abs(np.log(width / (high - low))) < np.log(2)).all(), name
        np.testing.assert_array_equal(few[name], many[name].isel(node=slice(5)))


def test_a_bad_variable_does_not_condemn_the_others(days):
    level, order = days["water_level"], np.argsort(-days["hs"].to_numpy())
    sound = of_days(days, resamples=20)
    cases = {
        "absent": (np.nan, "no_data"),
        "constant": (1.0, "too_few_events"),
        "heavy": (np.exp(20 * level), "absurd_shape"),
        "storm_gaps": (level.mask(np.isin(np.arange(300), order[:10])), "gaps_at_events"),
        "calm_gaps": (level.mask(np.isin(np.arange(300), order[-31:])), "gaps_at_events"),
        "few_gaps": (level.mask(np.isin(np.arange(300), order[:9]), np.inf), "ok"),
        "tied": ((4 * level).round() / 4, "ok"),
    }
    frame = days.assign(**{name: values for name, (values, _) in cases.items()})
    together = [{"hs": 6, name: 0.8} for name in cases]
    found = of_days(frame, combinations=together, resamples=20)
    for at, (name, (_, expected)) in enumerate(cases.items()):
        assert flags(found, name)[0] == expected
        assert found["joint_status"][at] == md.Status[expected.upper()]
        for output in ("associated_value", "associated_value_upper", "curve_value", "dependence_a"):
            assert (found[output].sel(associated=name).notnull() == (expected == "ok")).all()
    assert "many_gaps" in flags(found, "few_gaps")[1]
    assert "tied_values" in flags(found, "tied")[1]
    values = found["associated_value"]
    np.testing.assert_allclose(values.sel(associated="tied"), values[0], atol=0.25)
    assert flags(found, "water_level")[1] - flags(sound, "water_level")[1] == {"implausible_values"}
    own = [name for name in sound if "associated" in sound[name].dims and name != "warnings"]
    assert_same_bits(found[own].sel(associated=["water_level"]), sound[own])


def test_levels_below_the_thresholds_and_beyond_the_tail(days):
    together = {"hs": [3.9, 1e6], "water_level": 0}
    found = of_days(days, return_periods=[3.2 / DAYS, 3.4 / DAYS], combinations=together).squeeze()
    assert found["status"].values.tolist() == [md.Status.PERIOD_TOO_SHORT, OK]
    assert found["return_level"].notnull().all()
    assert found["associated_value"].notnull().all("percentile").values.tolist() == [False, True]
    assert found["joint_status"].values.tolist() == [md.Status.OUT_OF_RANGE, md.Status.TOO_RARE]


def test_the_dependence_outlives_the_levels_fit(days):
    found = of_days(days.assign(hs=4 + HS.cdf(days["hs"]) ** 0.3), resamples=20)
    assert flags(found, "water_level")[0] == "absurd_shape"
    assert found["associated_value"].isnull().all()
    assert found["dependence_a"].item() > 0


def test_values_that_the_sample_cannot_resolve_are_flagged(days):
    assert "beyond_sample" not in flags(of_days(days), "water_level")[1]
    assert "beyond_sample" in flags(of_days(days, percentiles=99.5), "water_level")[1]
    falling = days.assign(water_level=0.1 * days["water_level"] - days["hs"])
    cut, free = (of_days(falling, return_periods=100, both_tails=keys) for keys in ([], None))
    assert cut["associated_value"].min() == falling["water_level"].min()
    assert free["associated_value"].min() < falling["water_level"].min()
    assert "beyond_sample" in flags(cut, "water_level")[1] - flags(free, "water_level")[1]


@pytest.mark.parametrize(
    ("hs", "expected"), [(5.0, "too_few_events"), (np.nan, "no_data"), (np.inf, "too_few_events")]
)
def test_a_conditioning_variable_without_events(days, hs, expected):
    found = of_days(days.assign(hs=hs), combinations={"hs": 6, "water_level": 1}, resamples=20)
    assert flags(found, "water_level")[0] == expected
    assert found["joint_status"] == found["curve_status"] == md.Status[expected.upper()]


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_no_nan_goes_unexplained(seed):
    random = np.random.default_rng(seed)
    hs = random.weibull(2, random.choice([30, 150, 1500])).round(random.choice([1, 2, 9]))
    noise = random.standard_t(random.choice([1, 9]), len(hs)) * random.choice([0, 0.01, 1])
    level = (random.choice([-1, 0, 1]) * hs + noise).round(random.choice([0, 1, 9]))
    for values in (hs, level):
        values[random.random(len(hs)) < random.choice([0, 0.03])] = random.choice([np.nan, np.inf])
    times = pd.date_range("1900", periods=len(hs), freq="1440h")
    frame = pd.DataFrame({"hs": hs, "water_level": level}, times, dtype=random.choice(["f4", "f8"]))
    events = [{"threshold": 0}, {"threshold": None, "sampling": "annual_maxima"}][seed % 4 == 0]
    quantiles = {f"{k}_quantile": random.choice([0.51, 0.7, 0.9]) for k in ("margin", "dependence")}
    together = {"hs": [0.01, 1, 2.5], "water_level": [-99, 0.5]}
    keys = {"combinations": together, "trials": 200, "resamples": 20, "return_periods": [1, 1e4]}
    found = of_days(frame, min_events=3, **events, **quantiles, **keys)
    for flag, names in {
        "status": ["associated_value", "associated_value_lower", "dependence_b_upper"],
        "joint_status": ["joint_return_period_error", "joint_return_period_lower"],
        "curve_status": ["curve_value", "curve_level", "curve_density"],
    }.items():
        for name in names:
            assert (np.isfinite(found[name]) | (found[flag] > OK)).all(), name


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"associated": ["wave_direction"]}, "is a direction"),
        ({"associated": ["hs"]}, "is the conditioning variable"),
        ({"associated": ["depth"]}, "does not change with time"),
        ({"associated": ["current_speed"]}, "no variable 'current_speed'"),
        ({"associated": []}, "empty"),
        ({"averaging": {"tp": 3}}, "averaging names 'tp'"),
        ({"averaging": {"water_level": -3}}, "averaging.*greater than or equal to 0"),
        ({"both_tails": "tp"}, "both_tails names 'tp'"),
        ({"combinations": {"hs": 8, "tp": 9}}, "combinations names 'tp'"),
        ({"combinations": {"water_level": 1}}, "with a value of 'hs'"),
        ({"combinations": {"hs": {"below": 8}}}, "lie above a threshold"),
        ({"combinations": {"hs": 8, "water_level": {"min": 1}}}, "unknown key 'min'"),
        ({"combinations": {"hs": 8, "water_level": {"above": 1, "below": 0}}}, "at once"),
        ({"combinations": {"hs": "high"}}, "finite number"),
        ({"curve_points": 40}, "must be odd"),
        ({"interval": "profile", "resamples": 100}, "return level alone"),
    ],
)
def test_bad_keys(basin, keys, message):
    with pytest.raises(md.InputError, match=message):
        md.joint_extremes(basin, **BOTH | keys)


def test_a_job_a_lazy_input_and_a_sweep_give_the_same_bits(basin, run, tmp_path):
    keys = BOTH | {"combinations": {"hs": 4, "water_level": 0.3}, "trials": 500, "resamples": 20}
    swept = keys | {"sweep": {"events_per_year": [15, 25], "averaging": [0, 3]}}
    analyses = {"joint": {"kind": "joint_extremes", **swept}}
    run(job(analyses=analyses, execution={"tile_sites": 5}))
    stored = md.open_results(tmp_path / "results.zarr")["joint"].to_dataset().compute()
    keys |= {"events_per_year": 15, "averaging": 3, "seed": 7}
    direct = md.joint_extremes(basin, **keys)
    lazy = md.joint_extremes(md.open_hindcast(synthetic=BASIN), **keys)
    assert lazy["associated_value"].chunks
    assert_same_bits(lazy.compute(), direct)
    one = stored.sel(events_per_year=15, averaging=3).isel(event=slice(direct.sizes["event"]))
    assert_same_bits(one, direct)
    assert stored["associated_units"].values.tolist() == ["m s-1", "m"]
    land = basin["hs"].isnull().all("time")
    assert land.any()
    for name in ("status", "joint_status", "curve_status"):
        assert ((direct[name] == md.Status.NO_DATA) == land).all()


def test_nora3(real_data):
    hindcast = md.open_hindcast(real_data / "series" / "nora3_north_sea.csv").compute()
    keys = {"associated": ["wind_speed", "tp"], "events_per_year": 15, "averaging": 3}
    found = md.joint_extremes(hindcast, variable="hs", return_periods=1, **keys).squeeze()
    assert (found["status"] == OK).all()
    near = abs(found["event_value"] - found["return_level"]) < 0.4
    seen = found["event_associated"].where(near).median("event")
    np.testing.assert_allclose(found["associated_value"].sel(percentile=50), seen, rtol=0.1)
    smooth = hindcast["wind_speed"].rolling(time=3, center=True).mean()
    expected = smooth.sel(time=found["event_time"].dropna("event"))
    np.testing.assert_allclose(found["event_associated"][0].dropna("event"), expected, rtol=1e-6)


def test_the_worked_example_on_nora10(real_data):
    page = (Path(__file__).parents[3] / "docs" / "joint.md").read_text()
    table = tomllib.loads(re.findall(r"```toml\n(.*?)```", page, re.DOTALL)[0])
    (keys,) = table["analyses"].values()
    del keys["kind"]
    hindcast = md.open_hindcast(real_data / "series" / "nora10.txt").compute()
    found = md.joint_extremes(hindcast, **keys | {"resamples": 0})
    for period in found["return_period"].values:
        one = found.sel(return_period=period)
        cells = [", ".join(f"{v:.1f}" for v in row) for row in one["associated_value"].values]
        assert f"| {period:g} | {one['return_level']:.2f} | {' | '.join(cells)} |" in page
    assert "tied_values" in warned(one.sel(associated="tp"))
    storms = (found["event_value"] > 9.05) & (found["event_associated"][0] > 22)
    years = found["record_years"] / storms.sum()
    assert found["joint_return_period"][0].item() == pytest.approx(years.item(), rel=0.2)
