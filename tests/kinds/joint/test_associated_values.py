"""The events behind associated values, the power law, and both models against known truth."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import metocean_dist as md
from benchmarks.copulas import DAYS, EVERY_ROW, HS
from benchmarks.scorecard import associated_values as scorecard
from benchmarks.scorecard.scoring import flagged
from metocean_dist.kinds.joint_extremes.kind import JointExtremes
from metocean_dist.methods.joint.power_law import PowerLaw
from tests.comparing import assert_same_bits, status, warned

TP = {"variable": "hs", "associated": "tp"}
POWER_LAW = {"dependence": "power_law"}
MODELS = ("heffernan_tawn", "power_law")


@pytest.fixture(scope="module")
def site():
    return scorecard.records_of("wind sea", 10, 12).isel(node=0)


def daily(count=2000, **relations):
    """Make one event a day, with each further variable a function of Hs and a normal number."""
    random = np.random.default_rng(3)
    hs, z = HS.rvs(count, random_state=random), random.standard_normal(count)
    columns = {"hs": hs} | {name: relation(hs, z) for name, relation in relations.items()}
    return pd.DataFrame(columns, pd.date_range("2000", periods=count, freq="24h"))


def steep(hs, z):
    return 4 * np.sqrt(hs) * np.exp(0.1 * z)


def test_the_level_rests_on_5_events_a_year_and_the_dependence_on_20(site):
    keys = TP | {"combinations": {"hs": 8, "tp": 0}}
    found, dense = (
        md.joint_extremes(site, **keys | more) for more in ({}, {"events_per_year": 20})
    )
    alone = md.extremes(site, variable="hs", resamples=0)
    shared = [name for name in alone if name.startswith(("return_level", "event_"))]
    assert_same_bits(found[shared], alone[shared])
    assert (found["event_count"].item(), found["dependence_count"].item()) == (50, 60)
    for name in ("associated_value", "dependence_a", "dependence_threshold", "margin_shape"):
        np.testing.assert_allclose(found[name], dense[name], rtol=1e-9)
    times = found["event_time"].dropna("event")
    np.testing.assert_array_equal(found["event_associated"][0, :50], site["tp"].sel(time=times))
    gpd = stats.genpareto(*(alone[name].item() for name in ("shape", "location", "scale")))
    period = 1 / (alone["event_rate"].item() * gpd.sf(8))
    assert found["joint_return_period"].item() == pytest.approx(period)
    assert found["curve_level"].min() == pytest.approx(alone["event_threshold"].item())
    assert (found["curve_status"] == md.Status.OK).all()


@pytest.mark.parametrize(
    ("keys", "rate"),
    [
        ({}, 20),
        (POWER_LAW, 10),
        ({"events_per_year": 5}, None),
        ({"threshold": 6}, None),
        ({"sampling": "annual_maxima"}, None),
        ({"threshold": 6, "dependence_events_per_year": 12}, 12),
    ],
)
def test_the_recorded_parameters_give_the_same_result(site, keys, rate):
    found = md.joint_extremes(site, **TP | keys)
    table = json.loads(found.attrs["parameters"])
    del table["kind"]
    assert table.get("dependence_events_per_year") == rate
    again = md.joint_extremes(site, **table)
    assert_same_bits(again, found)
    assert again.attrs["parameters"] == found.attrs["parameters"]
    (correction,) = JointExtremes.corrections
    assert correction.affects(JointExtremes.parse(TP | keys)) == (rate is not None)


def test_a_sweep_of_the_models_and_their_events_equals_single_runs(site):
    sweep = {"dependence": MODELS, "dependence_events_per_year": [30, 12]}
    swept = md.joint_extremes(site, **TP, sweep=sweep)
    for model in MODELS:
        keys = {"dependence": model, "dependence_events_per_year": 12}
        alone = md.joint_extremes(site, **TP | keys)
        np.testing.assert_array_equal(
            swept["associated_value"].sel(keys), alone["associated_value"]
        )


@pytest.mark.parametrize("given_waves", [True, False])
def test_the_power_law_against_general_solvers(given_waves):
    frame = daily(40, tp=lambda hs, z: 2 * hs**0.8 * np.exp(0.6 * z / hs**0.7))
    x, y = np.log(frame["hs"].to_numpy()), np.log(frame["tp"].to_numpy())
    line, d = stats.linregress(x, y), x - x.mean()
    b = line.slope
    if given_waves:
        b = (b / line.stderr**2 + 0.5 / 0.04) / (1 / line.stderr**2 + 1 / 0.04)
    errors = y - y.mean() - b * d
    c = optimize.minimize_scalar(lambda c: ((errors / np.exp(c * d)) ** 2).sum(), bounds=(-1, 0)).x
    fit = PowerLaw(frame["hs"].to_numpy(), frame["tp"].to_numpy(), given_waves)
    assert (fit.b, fit.c) == (pytest.approx(b), pytest.approx(c, abs=0.0125))
    z, far = np.percentile(errors / np.exp(fit.c * d), [10, 90], method="weibull"), 2.5 - x.mean()
    expected = np.exp(y.mean() + b * far + z * np.exp(fit.c * far))
    np.testing.assert_allclose(fit.percentiles(np.exp([2.5]), [10, 90])[0], expected)


def test_only_periods_and_winds_given_waves_have_a_bounded_exponent():
    frame = daily(**dict.fromkeys(("tp", "load"), lambda hs, z: 0.1 * hs**2 * np.exp(0.05 * z)))
    found = md.joint_extremes(
        frame, variable="hs", associated=["tp", "load"], **EVERY_ROW | POWER_LAW
    )
    np.testing.assert_allclose(found["power_law_exponent"], [1, 2], atol=0.02)


def test_joint_periods_and_curves_of_a_power_law_follow_the_truth():
    keys = {"combinations": {"hs": 7, "tp": 12}, "return_periods": 100 / DAYS}
    found = md.joint_extremes(
        daily(20_000, tp=steep), **TP | EVERY_ROW | POWER_LAW | keys
    ).squeeze()

    def given(hs):
        return stats.lognorm(0.1, scale=4 * np.sqrt(hs))

    share = HS.expect(lambda hs: given(hs).sf(12), lb=7)
    assert found["joint_return_period"].item() == pytest.approx(1 / (DAYS * share), rel=0.15)
    hs, tp = found["curve_level"].values, found["curve_value"].values
    near = hs > 5.5  # further down, the curve lies among the outermost residuals
    true = (HS.pdf(hs) * given(hs).pdf(tp))[near]
    np.testing.assert_allclose(true, found["curve_density"].item(), rtol=0.25)
    fitted = (
        found["power_law_value"] * (8 / found["power_law_level"]) ** found["power_law_exponent"]
    )
    assert fitted.item() == pytest.approx(4 * np.sqrt(8), rel=0.01)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (POWER_LAW | {"associated": ["tp", "water_level"]}, "'water_level' is a signed.*heffernan"),
        (POWER_LAW | {"variable": "surge"}, "'surge' is a signed"),
        (POWER_LAW | {"tail": "lower"}, "upper tail only"),
        ({"dependence": "copula"}, "heffernan_tawn"),
        ({"sampling": "annual_maxima", "dependence_events_per_year": 9}, "no meaning"),
    ],
)
def test_bad_keys(site, keys, message):
    with pytest.raises(md.InputError, match=message):
        md.joint_extremes(site, **TP | keys)


def test_a_power_law_gives_bad_variables_a_status():
    cases = {
        "tp": (steep, "ok"),
        "signed": (lambda hs, z: z, "out_of_range"),
        "constant": (lambda hs, z: 1 + 0 * z, "too_few_events"),
        "absent": (lambda hs, z: np.nan * z, "no_data"),
        "gappy": (lambda hs, z: np.where(z > 2, np.nan, hs + z), "ok"),
    }
    frame = daily(300, **{name: relation for name, (relation, _) in cases.items()})
    keys = {"resamples": 20, "return_periods": 1, "trials": 1000}
    keys["combinations"] = [{"hs": 6, name: 0.5} for name in cases]
    found = md.joint_extremes(
        frame, variable="hs", associated=[*cases], **EVERY_ROW | POWER_LAW | keys
    )
    for at, (_, expected) in enumerate(cases.values()):
        one = found.isel(associated=at, combination=at).squeeze()
        assert status(one) == expected
        for name in ("associated_value_upper", "power_law_exponent_lower", "joint_return_period"):
            assert (one[name].notnull() == (expected == "ok")).all()


@pytest.mark.parametrize("periods", [[100], [100, 1, 10]])
def test_a_falling_period_is_flagged_and_a_falling_level_of_water_is_not(periods):
    def falling(hs, z):
        return 14 - 0.5 * hs + 0.3 * z

    frame = daily(tp=falling, t02=steep, wind_speed=falling, water_level=falling)
    keys = {"associated": list(frame)[1:], "both_tails": list(frame)[1:], "return_periods": periods}
    found = md.joint_extremes(frame, variable="hs", **EVERY_ROW | keys).sel(return_period=100)
    falls = flagged(found["warnings"], md.WarningFlag.FALLS_WITH_LEVEL)
    assert falls.tolist() == [True, False, True, False]


def test_a_power_law_that_falls_short_is_flagged():
    frame = daily(tp=steep, wind_speed=lambda hs, z: 10 * np.exp(0.01 * hs**2 + 0.1 * z))
    keys = {"associated": ["tp", "wind_speed"], "return_periods": 1}
    found = md.joint_extremes(frame, variable="hs", **EVERY_ROW | POWER_LAW | keys)
    assert flagged(found["warnings"], md.WarningFlag.POOR_FIT).ravel().tolist() == [False, True]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("fit", ["ml", "bayes"])
def test_the_warnings_of_the_level_reach_the_associated_values(site, model, fit):
    hs = site["hs"].copy()
    hs[[3000, 9000, 20_000]] = [15.0, 16.0, 24.0]
    keys = {"dependence": model, "fit": fit, "return_periods": 25, "combinations": {"hs": 9}}
    found = md.joint_extremes(site.assign(hs=hs), **TP | keys).squeeze()
    assert {"mixed_population", "below_record"} <= warned(found)
    assert flagged(found["joint_warnings"], md.WarningFlag.MIXED_POPULATION)


def test_a_power_law_is_read_at_the_bayesian_level(site):
    keys = TP | POWER_LAW | {"return_periods": 1000, "resamples": 39, "percentiles": 50}
    ml, bayes = (md.joint_extremes(site, fit=fit, **keys).squeeze() for fit in ("ml", "bayes"))
    growth = (bayes["return_level"] / ml["return_level"]) ** bayes["power_law_exponent"]
    np.testing.assert_allclose(bayes["associated_value"] / ml["associated_value"], growth, 1e-3)
    widths = [one["associated_value_upper"] - one["associated_value_lower"] for one in (bayes, ml)]
    assert 0 < widths[0] < widths[1]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.slow
def test_a_part_of_the_scorecard(model):
    """Twelve records give the bias to about 2.5 points, and the coverage to about 8."""
    data = scorecard.records_of("wind sea", 10, 12)
    found = scorecard.with_intervals(data, dependence=model)
    scores = scorecard.scores_of(found, scorecard.truth("wind sea"))
    assert scores.missing == 0
    assert abs(scores.bias) < 7
    assert scores.rmse < 13
    assert scores.coverage >= 75


def test_the_period_on_nora3_rises_with_hs(real_data):
    hindcast = md.open_hindcast(real_data / "series" / "nora3_north_sea.csv").compute()
    for keys, rises in (({}, True), (POWER_LAW, True), ({"events_per_year": 5}, False)):
        found = md.joint_extremes(hindcast, **TP | keys).squeeze()
        assert (found["associated_value"].diff("return_period") > 0).all() == rises
        assert ("falls_with_level" in warned(found.sel(return_period=100))) != rises


@pytest.mark.parametrize(
    ("file", "name", "exponent"),
    [
        ("nora10.txt", "tp", 0.40),
        ("nora3_north_sea.csv", "tp", 0.71),
        ("nora10.txt", "wind_speed", 0.505),
        ("nora3_north_sea.csv", "wind_speed", 0.505),
    ],
)
def test_the_exponents_of_an_independent_implementation(real_data, file, name, exponent):
    """That gave 0.49 to 0.52 for wind, and did not spread tied periods."""
    hindcast = md.open_hindcast(real_data / "series" / file)[["hs", name]].compute()
    found = md.joint_extremes(hindcast, variable="hs", associated=name, **POWER_LAW)
    assert found["power_law_exponent"].item() == pytest.approx(exponent, abs=0.02)
