import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import metocean_dist as md
from tests.comparing import assert_same_bits, status, warned
from tests.series import hourly

KINDS = [md.extremes, md.directional_extremes, md.monthly_extremes]
PEAKS = ["gpd", "exponential", "weibull", "truncated_weibull"]
DAYS = 7305  # 20 years
SHARES = (np.arange(100) + 0.5) / 100


def daily(values):
    turning = 137.5 * np.arange(len(values)) % 360
    return hourly(values, step="24h", wave_direction=turning)


def spikes(values):
    """Twenty calm years with these peaks, in a scrambled order."""
    series, days = np.zeros(DAYS), np.linspace(5, DAYS - 5, len(values), dtype=int)
    series[days] = np.random.default_rng(0).permutation(values)
    return daily(series)


def noise():
    return np.random.default_rng(0).weibull(1.5, DAYS)


def analyse(frame, kind=md.extremes, **keys):
    return kind(frame, **{"variable": "hs", "resamples": 20} | keys)


def statuses(result):
    return [md.Status(code).name.lower() for code in result["status"].values.ravel().tolist()]


def assert_explained(result):
    """Where all is ok every value is given, and a level that is given is finite and in order."""
    ok = result["status"] == md.Status.OK
    assert (result["status"] != md.Status.NOT_COMPUTED).all()
    for name, values in result.data_vars.items():
        if "event" not in values.dims:
            fine = ok.all([dim for dim in ok.dims if dim not in values.dims])
            assert not (values.isnull() & fine).any(), name
        if "return_level" in name:
            assert not np.isinf(values).any(), name
    if "return_level_lower" in result:
        assert not (result["return_level_lower"] > result["return_level_upper"]).any()


def assert_refused(result, *causes):
    assert set(statuses(result)) <= set(causes)
    assert result["return_level"].isnull().all()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("keys", [{}, {"threshold": 1}, {"sampling": "annual_maxima"}])
@pytest.mark.parametrize(
    ("values", "causes"),
    [
        pytest.param(np.full(DAYS, np.nan), ["no_data"], id="no data"),
        pytest.param(np.full(DAYS, 2.0), ["too_few_events"], id="constant"),
        pytest.param(np.zeros(DAYS), ["too_few_events"], id="zero"),
        pytest.param(np.resize([0, 0, 0, 3.0], DAYS), ["too_few_events"], id="equal peaks"),
        pytest.param([1.0, 3], ["too_few_events", "no_data"], id="two samples"),
        pytest.param([1.0, 3, 2], ["too_few_events", "no_data"], id="three samples"),
        pytest.param([np.nan, 3, np.nan], ["too_few_events", "no_data"], id="one valid sample"),
    ],
)
@pytest.mark.slow
def test_hopeless_series_get_a_status(kind, keys, values, causes):
    assert_refused(analyse(daily(values), kind, **keys), *causes)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("values", [[], [2.0]])
def test_a_record_without_a_step_is_an_error(kind, values):
    with pytest.raises(md.InputError, match="time"):
        analyse(daily(values), kind)


@pytest.mark.parametrize(
    ("count", "keys", "fitted"),
    [(9, {}, False), (10, {}, True), (5, {"min_events": 5}, True), (19, {"min_events": 20}, False)],
)
def test_too_few_events(count, keys, fitted):
    frame = spikes(2 - np.log((np.arange(count) + 0.5) / count))
    result = analyse(frame, threshold=2, distribution="exponential", return_periods=50, **keys)
    assert result["event_count"] == count
    assert statuses(result) == ["ok" if fitted else "too_few_events"]
    assert result["return_level"].notnull().all() == fitted
    assert ("few_events" in warned(result.squeeze())) == fitted


def test_an_empty_sector_has_no_unexplained_threshold():
    result = analyse(daily(noise()).assign(wave_direction=0.0), md.directional_extremes, sectors=2)
    empty = result.sel(sector=180, return_period=10)
    assert status(empty) != "ok" or empty["event_threshold"].notnull()


def test_a_season_without_data_has_no_unexplained_rate():
    frame = daily(noise())
    frame[frame.index.month.isin([6, 7, 8])] = np.nan
    result = analyse(frame, md.monthly_extremes, periods="seasons")
    unseen = result.sel(period="JJA", return_period=10)
    assert status(unseen) != "ok" or unseen["event_rate"].notnull()


def test_a_threshold_above_everything():
    result = analyse(daily(noise()), threshold=1e300)
    assert_refused(result, "too_few_events")
    assert (result["event_count"], result["event_rate"]) == (0, 0)


@pytest.mark.parametrize("kind", KINDS)
def test_bad_sites_leave_a_good_one_alone(kind):
    sites = [np.full(DAYS, np.nan), np.ones(DAYS), noise(), np.where(noise() > 3, np.inf, 1)]
    data = xr.concat([daily(values).to_xarray() for values in sites], "node")
    result = analyse(data, kind)
    assert_same_bits(result.isel(node=2), analyse(daily(noise()), kind))
    assert ["ok" in statuses(result.isel(node=n)) for n in range(4)] == [False, False, True, False]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("keys", [{}, {"declustering": "runs"}, {"sampling": "annual_maxima"}])
@pytest.mark.parametrize("tail", ["upper", "lower"])
@pytest.mark.parametrize("value", [np.inf, -np.inf, 9.97e36, -999])
@pytest.mark.slow
def test_impossible_values_give_no_unflagged_level(kind, keys, tail, value):
    values = noise()
    values[[1000, 4000]] = value
    result = analyse(daily(values), kind, tail=tail, **keys)
    assert_explained(result)
    flagged = (result["warnings"] & md.WarningFlag.IMPLAUSIBLE_VALUES) > 0
    assert (flagged | result["return_level"].isnull()).all()


@pytest.mark.parametrize("fit", ["ml", "least_squares"])
@pytest.mark.parametrize("distribution", PEAKS)
@pytest.mark.parametrize(
    "peaks",
    [
        pytest.param(np.minimum(2 - np.log(SHARES), 2.5), id="clipped"),
        pytest.param(2 + (SHARES**-2.5 - 1) / 1e5, id="no mean"),
        pytest.param(3 - SHARES**4, id="crowded at the top"),
        pytest.param(np.append(2 - 0.1 * np.log(SHARES), 25), id="one spike"),
    ],
)
def test_absurd_tails_give_no_unflagged_level(peaks, distribution, fit):
    keys = {"distribution": distribution, "fit": fit, "return_periods": 50}
    result = analyse(spikes(peaks), threshold=2, **keys).squeeze()
    assert_explained(result)
    if status(result) == "ok":
        assert warned(result) & {"poor_fit", "unusual_shape"}
    else:
        assert_refused(result, "absurd_shape", "not_converged")


def test_a_tail_without_a_mean_is_absurd():
    assert_refused(analyse(spikes(2 + (SHARES**-1.5 - 1) / 1e3), threshold=2), "absurd_shape")


@pytest.mark.parametrize("declustering", ["storms", "runs"])
@pytest.mark.parametrize("separation", [24 * DAYS, 1e18, 1e308])
def test_a_huge_separation_leaves_one_event(declustering, separation):
    keys = {"declustering": declustering, "separation": separation}
    result = analyse(daily(noise()), threshold=1, **keys)
    assert_refused(result, "too_few_events")
    assert result["event_value"].dropna("event").values.tolist() == [noise().max()]
    assert_refused(analyse(daily(noise()), **keys), "too_few_events")


@pytest.mark.parametrize("separation", [0, 1e-300])
def test_runs_without_a_separation_take_every_exceedance(separation):
    result = analyse(daily(noise()), threshold=2, declustering="runs", separation=separation)
    assert result["event_count"] == (noise() > 2).sum()
    assert set(statuses(result)) == {"ok"}


@pytest.mark.parametrize("interval", ["calibrated", "percentile", "profile"])
def test_less_than_one_expected_event_is_explained(interval):
    keys = {"threshold": 2, "return_periods": [0.1, 0.199, 0.201, 10], "interval": interval}
    result = analyse(spikes(2 - np.log(SHARES)), **keys)  # 5 events a year
    assert statuses(result) == ["period_too_short"] * 2 + ["ok"] * 2
    assert result["return_level"].isnull().values.tolist() == [True, True, False, False]
    assert 2 < result["return_level"][2] < 2.01
    assert_explained(result)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("sampling", ["peaks", "annual_maxima"])
def test_the_annual_convention_has_no_level_for_a_year_or_less(kind, sampling):
    keys = {"sampling": sampling, "convention": "annual", "return_periods": [0.5, 1, 10]}
    keys["distribution"] = "exponential" if sampling == "peaks" else "gumbel"
    result = analyse(daily(noise()), kind, **keys)
    assert_refused(result.sel(return_period=[0.5, 1]), "period_too_short")
    assert set(statuses(result.sel(return_period=10))) == {"ok"}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"threshold": 2, "events_per_year": 3}, "both threshold and events_per_year"),
        ({"threshold": 2, "sweep": {"events_per_year": [3]}}, "threshold and events_per_year"),
        ({"sampling": "annual_maxima", "threshold": 2}, "take no threshold"),
        ({"sampling": "annual_maxima", "events_per_year": 2}, "take no events_per_year"),
        ({"sampling": "annual_maxima", "distribution": "gpd"}, "gev or gumbel"),
        ({"distribution": "truncated_weibull", "fit": "l_moments"}, "no fit by l_moments"),
        ({"interval": "profile", "fit": "l_moments"}, 'needs fit = "ml"'),
        ({"tail": "lower", "heights_from": "zero"}, "Remove heights_from"),
        ({"resamples": 19}, "at least 20"),
        ({"variable": "wave_direction"}, "is a direction"),
        ({"variable": "tp"}, "'tp'"),
        ({"treshold": 2}, "threshold"),
        ({"distribution": "gumble"}, "gumbel"),
        *(
            ({key: value}, key)
            for key, values in {
                "threshold": [np.nan, np.inf, "high"],
                "events_per_year": [0, np.inf],
                "separation": [-1, np.inf],
                "level": [0, 70],
                "first_month": [0, 13],
                "min_coverage": [0, 90],
                "confidence": [1, 90],
                "return_periods": [[], [0], [np.inf]],
                "stored_events": [0],
            }.items()
            for value in values
        ),
    ],
)
def test_bad_keys_are_named(kind, keys, message):
    with pytest.raises(md.InputError, match=message):
        analyse(daily([1.0, 2, 3]), kind, **keys)


@st.composite
def records(draw):
    random = np.random.default_rng(draw(st.integers(0, 2**16)))
    size = draw(st.sampled_from([3, 200, 1500, 4400, DAYS]))
    shapes = [
        lambda u: (-np.log(u)) ** 0.6,
        lambda u: u,
        lambda u: u**-0.7,
        lambda u: np.log(u / (1 - u)),
        lambda u: np.round(-np.log(u)),
        lambda u: np.minimum(-np.log(u), 4),
        lambda u: np.where(u < 0.005, 1 / u / 200, 0),
        lambda u: 2 + 1e-6 * u,
    ]
    values = draw(st.sampled_from(shapes))(random.random(size))
    values *= draw(st.sampled_from([1, 1, 1, 1e-12, 1e12]))
    spread = draw(st.sampled_from([360, 100, 1]))
    frame = hourly(values, step="24h", wave_direction=random.uniform(0, spread, size))
    for column, share in enumerate(draw(st.tuples(*[st.sampled_from([0, 0, 0.05, 0.9])] * 2))):
        frame.iloc[random.random(size) < share, column] = np.nan
    if draw(st.booleans()):
        frame[frame.index.month == 2] = np.nan
    return frame.astype(draw(st.sampled_from(["f4", "f8"])))


@st.composite
def tables(draw):
    def one(*choices):
        return draw(st.sampled_from(choices))

    keys = one(
        {"events_per_year": one(5, 0.01, 1, 30, 1000)},
        {"threshold": one(2, -1, 0, 0.9, 4)},
        {"sampling": "annual_maxima", "min_coverage": one(0.9, 0.05), "first_month": one(1, 7)},
    )
    keys["distribution"] = one(*(() if "sampling" in keys else PEAKS), "gev", "gumbel")
    moments = () if keys["distribution"] == "truncated_weibull" else ("l_moments",)
    keys["fit"] = one("ml", "least_squares", *moments)
    return keys | {
        "interval": one("calibrated", "percentile", *["profile"] * (keys["fit"] == "ml")),
        "tail": one("upper", "lower"),
        "declustering": one("storms", "runs"),
        "separation": one(36, 0, 500),
        "min_events": one(10, 3),
        "convention": one("recurrence", "annual"),
        "return_periods": one([1, 100], [0.01, 2, 1e9]),
    }


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        (md.extremes, {}),
        (md.directional_extremes, {"sectors": 4}),
        (md.monthly_extremes, {"periods": "seasons"}),
    ],
)
@given(frame=records(), table=tables())
@pytest.mark.slow
def test_no_nan_goes_unexplained(kind, keys, frame, table):
    assert_explained(analyse(frame, kind, **keys, **table))


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        (md.extremes, {}),
        (md.directional_extremes, {"sectors": 4}),
        (md.monthly_extremes, {"periods": "seasons"}),
    ],
)
@given(
    frame=records(),
    table=tables(),
    prior=st.sampled_from([None, None, {"mean": -0.9, "std": 1e-9}, {"mean": 0.9, "std": 100}]),
)
@pytest.mark.slow
def test_no_nan_of_a_bayesian_fit_goes_unexplained(kind, keys, frame, table, prior):
    table |= {"sampling": "peaks", "distribution": "gpd", "fit": "bayes", "shape_prior": prior}
    assert_explained(analyse(frame, kind, **keys, **table))
