"""Sector fits against masked series, and DHI's sets against their definitions and SLSQP."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md
from tests.comparing import assert_same_bits
from tests.series import hourly
from tests.tail_oracles import (
    DISTRIBUTIONS,
    EVERY_EXCEEDANCE,
    FIT_OUTPUTS,
    SETS,
    Law,
    check_sets,
    flagged,
)

DAYS = 10_957  # thirty years
BARE = {"variable": "hs", "fit": "ml", "resamples": 0, **EVERY_EXCEEDANCE}


def climates(sites, sectors, seed, empty=0.0):
    """Independent days. Each sector has its own share of them, and its own Weibull distribution."""
    random, values, directions = np.random.default_rng(seed), [], []
    for _ in range(sites):
        shares = random.uniform(0.2, 1, sectors)
        shares[1:] *= np.where(random.uniform(size=sectors - 1) < empty, 0.001, 1)
        sector = random.choice(sectors, DAYS, p=shares / shares.sum())
        scale, shape = random.uniform(1, 2.5, sectors), random.uniform(1.3, 2.2, sectors)
        values.append(scale[sector] * random.weibull(shape[sector]))
        directions.append((sector + random.uniform(-0.49, 0.49, DAYS)) * 360 / sectors % 360)
    series = {"hs": values, "wave_direction": directions}
    time = pd.date_range("1990-01-01", periods=DAYS, freq="24h")
    return xr.Dataset(
        {k: (("node", "time"), np.array(v)) for k, v in series.items()}, {"time": time}
    )


def storms(by_direction):
    """Peaks from these directions, on calm seas from the north."""
    values, directions = np.zeros((2, DAYS))
    peaks = np.concatenate(list(by_direction.values()))
    days = np.linspace(5, DAYS - 5, len(peaks)).astype(int)
    values[days] = peaks
    directions[days] = np.repeat(list(by_direction), [len(each) for each in by_direction.values()])
    return hourly(values, "1990-01-01", "24h", wave_direction=directions)


def peaks(count, scale, threshold=4):
    """The quantiles of an exponential distribution."""
    return threshold - scale * np.log((np.arange(count) + 0.5) / count)


def over_four(frame, sectors, **keys):
    keys = BARE | {"threshold": 4, "distribution": "exponential", **keys}
    return md.directional_extremes(frame, sectors=sectors, **keys)


@pytest.fixture(scope="module")
def site():
    return climates(1, 8, seed=0).isel(node=0)


@pytest.fixture(scope="module")
def real(real_data):
    series = {
        name: md.open_hindcast(real_data / "series" / file)
        for name, file in [("nora10", "nora10.txt"), ("nora3", "nora3_north_sea.csv")]
    }
    names = ["hs", "wave_direction", "wind_speed", "wind_direction"]
    table = pd.read_csv(real_data / "classic" / "HsSP_drc.csv")  # storm peaks, without times
    frame = storms({0: table["HsSP"]})
    frame.loc[frame["hs"] > 0, "wave_direction"] = table["drc"].to_numpy()
    return {name: each[names].compute() for name, each in series.items()} | {"peaks": frame}


@pytest.mark.parametrize(
    "keys",
    [
        {"distribution": "weibull"},
        {"distribution": "truncated_weibull", "threshold": 2.55, "fit": "least_squares"},
        {"declustering": "runs", "events_per_year": 3, "interval": "percentile", "fit": "ml"},
        {"sampling": "annual_maxima", "distribution": "gumbel", "first_month": 7},
    ],
    ids=str,
)
def test_a_sector_is_the_series_with_other_sectors_calm(real, keys):
    data, keys = real["nora10"], {"variable": "hs", "resamples": 50, "seed": 3, **keys}
    result, whole = md.directional_extremes(data, sectors=6, **keys), md.extremes(data, **keys)
    for name in ("return_level", "return_level_lower", "return_level_upper"):
        np.testing.assert_array_equal(result[f"omni_{name}"], whole[name])
    for centre in range(0, 360, 60):
        inside = (data["wave_direction"] - centre + 30) % 360 < 60
        masked, own = md.extremes(data.where(inside, 0), **keys), result.sel(sector=centre)
        for name in ("event_value", "event_time"):
            np.testing.assert_array_equal(own[name].dropna("event"), masked[name].dropna("event"))
        for name in masked.keys() & set(FIT_OUTPUTS):
            np.testing.assert_allclose(own[name], masked[name], rtol=1e-12, err_msg=name)


def test_sectors_may_have_their_own_rate(site):
    result = md.directional_extremes(site, events_per_year=4, subset_events_per_year=2, **BARE)
    assert (result["event_count"] == 60).all()
    whole = md.extremes(site, events_per_year=4, **BARE)
    np.testing.assert_array_equal(result["omni_return_level"], whole["return_level"])


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(
    ("sectors", "centres"),
    [
        (12, {0: 0, 360: 0, 345: 0, 344.99: 330, 14.99: 0, 15: 30, 359.999: 0, 720: 0}),
        (12, {-15: 0, -15.01: 330, -180: 180, -165: 210, -1e-9: 0, -360: 0, 375: 30}),
        (16, {11.25: 22.5, 348.75: 0, 348.74: 337.5}),
        (25, {7.2: 14.4, 21.6: 28.8, 352.8: 0, 93.6: 100.8, 266.4: 273.6}),
        (1, {180: 0, 179.9: 0, -180: 0}),
    ],
)
def test_sectors_are_centred_on_north_and_closed_below(sectors, centres, dtype):
    frame = storms({direction: [5 + index] for index, direction in enumerate(centres)})
    events = over_four(frame.astype(dtype), sectors)["event_value"].to_series().dropna()
    np.testing.assert_allclose(
        [centre for centre, _ in events.sort_values().index], [*centres.values()]
    )


@pytest.mark.parametrize("turn", [1, -3])
def test_turning_the_directions_turns_the_result(turn):
    data = climates(3, 8, seed=1, empty=0.3)
    turned = data.assign(wave_direction=(data["wave_direction"] + 45 * turn) % 360)
    one, other = (md.directional_extremes(each, sectors=8, **BARE) for each in (data, turned))
    assert flagged(one, "borrowed_fit").any()
    one["fit_source"] = ((one["fit_source"] + turn) % 8).where(one["fit_source"] >= 0, -1)
    xr.testing.assert_allclose(one.roll(sector=turn), other, rtol=1e-6)


def test_directions_may_run_from_minus_180(site):
    signed = site.assign(wave_direction=(site["wave_direction"] + 180) % 360 - 180)
    one, other = (md.directional_extremes(each, sectors=8, **BARE) for each in (site, signed))
    assert_same_bits(one, other)
    signed["wave_direction"][5] = -999
    coded = md.directional_extremes(signed, sectors=8, **BARE)
    assert flagged(coded, "implausible_values").all()


def test_one_sector_is_the_whole(site):
    result = md.directional_extremes(site, sectors=1, **BARE).squeeze("sector")
    for name in ("consistent", "optimised", "equal"):
        np.testing.assert_allclose(result[f"return_level_{name}"], result["omni_return_level"])
    np.testing.assert_allclose(result["consistency_factor"], 1)


@pytest.mark.parametrize("name", DISTRIBUTIONS)
@pytest.mark.parametrize(
    ("sectors", "headroom", "empty"), [(4, 0.03, 0), (12, 0.03, 0.3), (8, 0, 0.3), (6, 0.5, 0)]
)
@pytest.mark.slow
def test_sets_on_random_climates(name, sectors, headroom, empty):
    data, keys = climates(2, sectors, seed=sectors, empty=empty), {"return_periods": [1, 100]}
    check_sets(md.directional_extremes, data, name, {"sectors": sectors}, headroom, **BARE, **keys)


@pytest.mark.parametrize("name", DISTRIBUTIONS)
@pytest.mark.parametrize(
    ("source", "variable"),
    [("nora10", "hs"), ("nora10", "wind_speed"), ("nora3", "hs"), ("peaks", "hs")],
)
def test_sets_on_real_data(real, source, variable, name):
    keys = {"variable": variable, "return_periods": [50]}
    check_sets(md.directional_extremes, real[source], name, {"sectors": 12}, **keys)


def test_overall_periods_without_borrowers(site):
    result = md.directional_extremes(site, sectors=8, distribution="weibull", **BARE)
    overall = {
        name: result[f"overall_return_period_{name}"] / result["return_period"] for name in SETS
    }
    np.testing.assert_allclose(overall["consistent"], 1 / 8)
    np.testing.assert_allclose([overall["equal"], overall["optimised"]], 1)
    assert ((overall["norsok"] > 1 / 8) & (overall["norsok"] <= 1 / 2)).all()


def test_annual_probabilities_multiply(site):
    keys = BARE | {"sectors": 8, "distribution": "weibull"}
    annual = md.directional_extremes(site, convention="annual", return_periods=5, **keys)
    same = md.directional_extremes(site, return_periods=-1 / np.log(0.8), **keys)
    assert (1 - 1 / annual["sector_return_period"]).prod() == pytest.approx(0.8)
    assert annual["overall_return_period_consistent"].item() == pytest.approx(1 / (1 - 0.8**8))
    for name in SETS:
        np.testing.assert_allclose(
            annual[f"return_level_{name}"], same[f"return_level_{name}"], 1e-6
        )


def test_a_signed_variable_is_scaled_about_its_median_in_either_tail(site):
    data = site.assign(level=site["hs"] - 3, mirrored=3 - site["hs"])
    keys = BARE | {"variable": "level", "return_periods": [50]}
    sectors, median = {"sectors": 8, "direction": "wave_direction"}, data["level"].median().item()
    check_sets(md.directional_extremes, data, "truncated_weibull", sectors, base=median, **keys)
    upper = md.directional_extremes(data, **sectors, **keys)
    lower = md.directional_extremes(
        data, **sectors, **keys | {"variable": "mirrored"}, tail="lower"
    )
    for name in SETS:
        np.testing.assert_allclose(lower[f"return_level_{name}"], -upper[f"return_level_{name}"])


def test_a_factor_beyond_a_tenth_warns():
    result = md.directional_extremes(climates(6, 12, seed=2), return_periods=[1, 1e4], **BARE)
    far = abs(result["consistency_factor"] - 1) > 0.1
    assert 0 < far.mean() < 1
    warned = flagged(result, "inconsistent_fits").all("sector")
    assert (warned | ~far).all()
    assert not warned.all()


@pytest.mark.parametrize(("share", "warns"), [(0.01, False), (0.3, True)])
def test_samples_without_a_direction_are_missing_for_the_sectors_only(site, share, warns):
    known = xr.DataArray(np.arange(DAYS) % 1000 >= 1000 * share, dims="time")
    keys = BARE | {"sectors": 8, "distribution": "weibull"}
    partly = site.assign(wave_direction=site["wave_direction"].where(known))
    result, gappy, full = (
        md.directional_extremes(each, **keys) for each in (partly, site.where(known), site)
    )
    names = [*FIT_OUTPUTS[:-2], "record_years"]
    assert_same_bits(result[names], gappy[names])
    np.testing.assert_allclose(result["record_years"], known.sum() / 365.2425)
    np.testing.assert_array_equal(result["omni_return_level"], full["omni_return_level"])
    assert (flagged(result, "many_gaps") == warns).all()


def test_without_any_direction_no_sector_has_a_level(site):
    result = md.directional_extremes(site.assign(wave_direction=site["hs"] * np.nan), **BARE)
    assert result["omni_return_level"].notnull().all()
    assert ((result["status"] == md.Status.NO_DATA) & flagged(result, "many_gaps")).all()
    assert (result["return_level"].isnull() & result["return_level_optimised"].isnull()).all()


def test_empty_sectors_borrow_from_the_more_severe_side_at_each_period():
    """Many small storms at 90 degrees are worse in a year, and few large ones at 300 in 100."""
    frame = storms({90: peaks(900, 0.4), 180: peaks(60, 0.2), 300: peaks(40, 1.0), 0: [4.1, 4.2]})
    result = over_four(frame, 12, return_periods=[1, 100], resamples=100)
    lenders = [
        [3, 3, 3, 3, 3, 3, 6, 10, 10, 10, 10, 3],
        [10, 10, 10, 3, 3, 3, 6, 10, 10, 10, 10, 10],
    ]
    np.testing.assert_array_equal(result["fit_source"].T, lenders)
    lent = result.isel(sector=result["fit_source"].drop_vars("sector"))
    for name in ("", "_lower", "_upper", *(f"_{name}" for name in SETS)):
        np.testing.assert_array_equal(result[f"return_level{name}"], lent[f"return_level{name}"])
    assert (result["status"] == md.Status.OK).all()
    assert (flagged(result, "borrowed_fit") == ~result["sector"].isin([90, 180, 300])).all()
    assert result["event_count"][0] == 2
    assert result["scale"][0] == result["scale"][10]


@pytest.mark.parametrize(("beyond", "lender"), [(-0.01, 1), (0.01, -1)])
def test_a_storm_beyond_what_the_neighbours_expect_takes_the_overall_fit(beyond, lender):
    east = peaks(100, 0.5)
    once = 4 + (east - 4).mean() * np.log(100)  # in the length of the record
    result = over_four(storms({90: east, 270: peaks(100, 0.3), 0: [once + beyond]}), 4)
    assert ([lender, 1, 1, 3] == result["fit_source"].T).all()
    lent = result["omni_return_level"] if lender < 0 else result["return_level"].sel(sector=90)
    np.testing.assert_array_equal(result["return_level"].sel(sector=0), lent)


def test_if_no_sector_has_a_fit_all_take_the_overall_one():
    result = over_four(storms({centre: peaks(9, 0.5) for centre in range(0, 360, 90)}), 4)
    assert (result["fit_source"] == -1).all()
    assert flagged(result, "borrowed_fit").all()
    assert (result["return_level"] == result["omni_return_level"]).all()


def test_empty_sectors_hardly_lower_the_real_one():
    """Each of the 11 counts as one storm beside its 150. In full, they would take 1.2 m off."""
    result = over_four(storms({270: peaks(150, 0.5)}), 12, return_periods=100).squeeze()
    law = Law.of("exponential", result.sel(sector=270))
    factor = law.level(100) / law.level(100 * 161 / 150)
    assert result["consistency_factor"] == pytest.approx(factor)
    np.testing.assert_allclose(result["return_level_optimised"], law.level(100))


def test_a_sector_with_under_one_event_in_the_period_has_no_level_of_its_own():
    frame = storms({0: peaks(150, 0.5), 180: peaks(15, 0.5)})
    result = over_four(frame, 2, return_periods=1).squeeze()
    assert list(result["status"]) == [md.Status.OK, md.Status.PERIOD_TOO_SHORT]
    assert list(result["return_level"].isnull()) == [False, True]
    keys = BARE | {"threshold": 4, "return_periods": 1}
    check_sets(md.directional_extremes, frame, "exponential", {"sectors": 2}, **keys)


def test_a_sector_without_a_maximum_in_most_years_has_no_infinite_level():
    frame = storms({180: peaks(11, 0.2), 0: peaks(19, 0.5)})  # one storm a year
    keys = {"sampling": "annual_maxima", "distribution": "gumbel", "return_periods": 1}
    result = md.directional_extremes(frame, sectors=2, **BARE, **keys).squeeze()
    assert (result["status"] == md.Status.PERIOD_TOO_SHORT).all()
    assert result["return_level"].notnull().values.tolist() == [True, False]
    for name in SETS:  # a set needs a level for every sector
        assert result[f"return_level_{name}"].isnull().all(), name
