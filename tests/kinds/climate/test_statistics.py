import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import metocean_dist as md
from tests import climate_oracles as oracle
from tests.climate_oracles import frame_of
from tests.comparing import status, warned
from tests.oracles import MONTHS_OF

PERCENTILES = [90, 0, 10, 50, 62.5, 100]


def row(result, prefix):
    names = ("mean", "std", "min", "max", "percentile")
    return np.hstack([result[f"{prefix}_{name}"] for name in names])


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=2e-7)


@settings(max_examples=30)
@given(
    oracle.records(), st.sampled_from(["monthly", "none"]), st.sampled_from(["hs", "water_level"])
)
@pytest.mark.slow
def test_every_table_equals_the_oracle(frame, weighting, name):
    keys = {"variables": name, "direction": "wave_direction", "sectors": 4, "weighting": weighting}
    # Periods that fill the year give its figures in another way.
    periods = (
        ["Feb", "year", "DJF", "Jul", "JJA"]
        if len(frame) % 2
        else ["SON", "year", "DJF", "MAM", "JJA"]
    )
    result = md.statistics(frame, periods=periods, percentiles=PERCENTILES, **keys).isel(variable=0)
    values = frame[name]
    weight = oracle.weights(values.notna(), weighting)
    for period in periods:
        own, case = weight[weight.index.month.isin(MONTHS_OF[period])], result.sel(period=period)
        assert_close(row(case, "value"), oracle.describe(values, own, PERCENTILES))
        assert status(case) == ("ok" if len(own) else "no_data")
        assert np.isfinite(case["weibull_scale"]) == (case["weibull_status"] == md.Status.OK)
        if len(own):
            possible = frame.index.month.isin(MONTHS_OF[period]).sum()
            assert_close(case["coverage"], 100 * len(own) / possible)
    for year in result["year"].values:
        own = oracle.weights(values.notna() & (frame.index.year == year), weighting)
        assert_close(
            row(result.sel(year=year), "annual"), oracle.describe(values, own, PERCENTILES)
        )
    calm = (values == 0) & (name == "hs")
    weight = oracle.weights(values.notna() & (frame["wave_direction"].notna() | calm), weighting)
    sector = oracle.sectors(frame["wave_direction"], 4).mask(calm)[weight.index]
    for at in range(4):
        own, case = weight[sector == at], result.isel(sector=at)
        assert_close(row(case, "sector"), oracle.describe(values, own, PERCENTILES))
        if len(weight):
            assert_close(case["sector_frequency"], 100 * own.sum() / weight.sum())


def test_c2winds_weights():
    three_years = md.statistics(frame_of(step="10min", hs=np.ones(3 * 365 * 144))).isel(variable=0)
    assert three_years["month_weight"].sel(month="Jan") == pytest.approx(1 / 3)
    leap_year = md.statistics(frame_of("2004", "10min", hs=np.ones(366 * 144))).isel(variable=0)
    assert leap_year["month_weight"].sel(month="Feb") == pytest.approx(28 / 29)


def test_a_record_from_mid_year_counts_each_month_once():
    times = pd.date_range("2001-07-01", "2002-12-31", freq="D")
    frame = pd.DataFrame({"hs": np.where(times.month > 6, 3.0, 1.0)}, times)
    result = md.statistics(frame, periods="year").squeeze()
    assert result["value_mean"] == pytest.approx((184 * 3 + 181) / 365)
    assert warned(result) == set()
    assert result["annual_coverage"].values == pytest.approx([100 * 184 / 365, 100])
    assert (result["annual_warnings"] & md.WarningFlag.MISSING_MONTH > 0).values.tolist() == [1, 0]
    plain = md.statistics(frame, periods="year", weighting="none").squeeze()
    assert plain["value_mean"] == pytest.approx((368 * 3 + 181) / 549)


def test_a_missing_calendar_month_is_flagged(basin):
    site = basin["hs"].isel(latitude=0, longitude=0).to_series()
    result = md.statistics(site.mask(site.index.month == 3).to_frame(), periods=["year", "seasons"])
    flagged = [p for p in result["period"].values if warned(result.sel(period=p).squeeze())]
    assert flagged == ["year", "MAM"]
    assert "missing_month" in warned(result.sel(period="year").squeeze())


@settings(max_examples=15)
@given(st.integers(0, 1000), st.sets(st.integers(2002, 2010), min_size=4, max_size=8))
def test_removing_whole_winters_leaves_the_weighted_mean(seed, winters):
    times = pd.date_range("2001", "2010-12-31", freq="6h")
    noise = np.random.default_rng(seed).normal(0, 0.3, len(times))
    frame = pd.DataFrame({"hs": 3 + np.cos(2 * np.pi * times.day_of_year / 365.25) + noise}, times)
    gone = times.month.isin([12, 1, 2]) & (times.year + (times.month == 12)).isin(winters)

    def mean(frame, **keys):
        return md.statistics(frame, periods="year", annual=False, **keys)["value_mean"].item()

    kept = (times.month.isin([12, 1, 2]) & ~gone).sum()
    error = 0.25 * 0.3 / np.sqrt(kept)  # winter is a quarter of the weight
    assert abs(mean(frame[~gone]) - mean(frame)) < 4 * error
    assert mean(frame[~gone], weighting="none") < mean(frame) - 10 * error


@pytest.mark.parametrize("shape", [0.9, 2, 6])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_the_weibull_is_scipys(shape, dtype):
    values = (2 * np.random.default_rng(1).weibull(shape, 20_000)).astype(dtype)
    frame = frame_of(x=np.append(values, np.zeros(500))).astype(dtype)
    result = md.statistics(frame, variables="x", periods="year", weighting="none").squeeze()
    found = stats.weibull_min.fit(values.astype(float), floc=0)
    assert result["weibull_shape"] == pytest.approx(found[0], rel=1e-3)
    assert result["weibull_scale"] == pytest.approx(found[2], rel=1e-3)


def test_what_has_no_weibull_keeps_its_other_statistics():
    wave = np.sin(np.arange(9000))
    frame = frame_of(water_level=wave, hs=1.0, wave_direction=100 + wave, tp=0.0)
    result = md.statistics(frame, periods="year").squeeze()
    assert (result["status"] == md.Status.OK).all()
    names = [md.Status(code).name for code in result["weibull_status"].values]
    assert names == ["OUT_OF_RANGE", "TOO_FEW_EVENTS", "OUT_OF_RANGE", "TOO_FEW_EVENTS"]


def test_directions_are_circular_and_calms_have_none():
    directions = np.array([350, 10, 360, 0, 40, 180])
    frame = frame_of(wind_direction=directions, wind_speed=[5, 5, 5, 5, 5, 0])
    result = md.statistics(frame, periods="year").sel(variable="wind_direction").squeeze()
    assert result["value_mean"] == pytest.approx(stats.circmean(directions[:5], 360), abs=1e-3)
    assert result["value_std"] == pytest.approx(stats.circstd(directions[:5], 360))
    north = md.statistics(frame_of(wave_direction=[350, 10, 360]), periods="year")
    assert north["value_mean"].item() == 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"variables": "depth"}, "does not change with time"),
        ({"variables": "hs", "direction": "tp"}, "no direction"),
        ({"variables": "hs", "direction": {"tp": "wave_direction"}}, "not among the variables"),
        ({"variables": "Hs"}, "Did you mean 'hs'"),
    ],
)
def test_bad_keys(basin, keys, message):
    with pytest.raises(md.InputError, match=message):
        md.statistics(basin, **keys)


def test_a_warning_of_the_input_stays_with_its_variable():
    frame = frame_of(step="24h", hs=[1.0] * 365, tp=8, wind_speed=5, wind_direction=90)
    frame.iloc[3, [0, 3]] = -999
    result = md.statistics(frame, variables=["hs", "tp", "wind_speed"], periods="year")
    for name, expected in (("", [1, 0, 0]), ("annual_", [1, 0, 0]), ("sector_", [1, 0, 1])):
        flags = result[f"{name}warnings"].values[:, 0]
        assert (flags // md.WarningFlag.IMPLAUSIBLE_VALUES).tolist() == expected
