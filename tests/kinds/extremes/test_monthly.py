"""Fits by month and season against masked series and the calendar, and their design sets."""

import numpy as np
import pandas as pd
import pytest

import metocean_dist as md
from tests.comparing import assert_same_bits
from tests.oracles import MONTHS_OF
from tests.series import hourly
from tests.tail_oracles import DISTRIBUTIONS, EVERY_EXCEEDANCE, SETS, Law, check_sets, flagged

BARE = {"variable": "hs", "fit": "ml", "resamples": 0, **EVERY_EXCEEDANCE}
DAYS_OF = {"Jan": 31, "Feb": 28.2425, "Jun": 30, "DJF": 90.2425, "JJA": 92, "year": 365.2425}


def seasonal(seed=0):
    """Independent days from 1990 to 2019, twice as rough in January as in July."""
    days = pd.date_range("1990-01-01", "2019-12-31")
    scale = 1.5 + 0.5 * np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 15) / 365)
    return hourly(scale * np.random.default_rng(seed).weibull(1.6, len(days)), days[0], "24h")


def within(frame, period):
    return frame.index.month.isin(MONTHS_OF[period])


@pytest.mark.parametrize("keys", [{"threshold": 2.0}, {"threshold": 2.0, "declustering": "runs"}])
def test_a_period_is_the_series_with_other_periods_calm(coastdat, keys):
    keys = {"variable": "hs", "distribution": "weibull", "resamples": 0, **keys}
    result = md.monthly_extremes(coastdat, periods=list(DAYS_OF), **keys)
    whole = md.extremes(coastdat, **keys)
    np.testing.assert_array_equal(result["omni_return_level"], whole["return_level"])
    for period in DAYS_OF:
        masked = md.extremes(coastdat[["hs"]].mul(within(coastdat, period), axis=0), **keys)
        own = result.sel(period=period)
        for name in ("event_value", "event_time"):
            np.testing.assert_array_equal(own[name].dropna("event"), masked[name].dropna("event"))
        for name in ("location", "scale", "shape"):
            np.testing.assert_allclose(own[name], masked[name], rtol=1e-12)
        # The record's share of leap days is not quite the calendar's.
        np.testing.assert_allclose(own["return_level"], masked["return_level"], rtol=1e-4)


def test_rates_are_per_period_of_valid_data():
    frame = seasonal()["1990-06-11":"2015-01-20"].copy()
    frame.loc[within(frame, "Jan") & (frame.index.year % 2 == 0)] = np.nan
    result = md.monthly_extremes(frame, periods=list(DAYS_OF), threshold=2, **BARE)
    for period, days in DAYS_OF.items():
        values, own = frame["hs"][within(frame, period)], result.sel(period=period)
        years = values.count() / days
        assert own["record_years"] == pytest.approx(years)
        assert own["event_rate"] == pytest.approx((values > 2).sum() / years)
        levels = Law.of("gpd", own).level(own["return_period"])
        np.testing.assert_allclose(own["return_level"], levels)


@pytest.mark.parametrize(
    ("keys", "rate"), [({}, 2), ({"events_per_year": 4}, 4), ({"subset_events_per_year": 3}, 3)]
)
def test_events_a_year_are_the_largest_of_each_period(keys, rate):
    frame = seasonal()
    frame.loc[within(frame, "Jan") & (frame.index.year < 2000)] = np.nan
    result = md.monthly_extremes(frame, periods=["Jan", "JJA"], **BARE, **keys)
    for period, years in [("Jan", 20), ("JJA", 30)]:
        largest = frame["hs"][within(frame, period)].nlargest(rate * years).sort_index()
        np.testing.assert_array_equal(
            result["event_value"].sel(period=period).dropna("event"), largest
        )


def test_winter_maxima_take_the_december_before():
    frame = seasonal()
    keys = {"variable": "hs", "sampling": "annual_maxima", "resamples": 0}
    result = md.monthly_extremes(frame, periods=["DJF", "Dec", "year"], **keys)
    winter, december = (frame["hs"][within(frame, period)] for period in ("DJF", "Dec"))
    maxima = {
        "DJF": winter.groupby(winter.index.year + (winter.index.month == 12)).max()[1:-1],
        "Dec": december.groupby(december.index.year).max(),
        "year": frame["hs"].groupby(frame.index.year).max(),
    }
    for period, expected in maxima.items():
        own = result.sel(period=period)
        np.testing.assert_array_equal(own["event_value"].dropna("event"), expected)
        assert (own["record_years"], own["event_rate"]) == (len(expected), 1)


@pytest.mark.parametrize(
    "keys",
    [{}, {"sampling": "annual_maxima"}, {"sampling": "annual_maxima", "first_month": 7}],
    ids=str,
)
def test_the_year_as_a_period_is_the_whole(keys):
    keys = keys or {"events_per_year": 5}
    result = md.monthly_extremes(seasonal(), periods="year", **BARE, **keys).squeeze("period")
    np.testing.assert_allclose(result["return_level"], result["omni_return_level"])


def test_a_storm_over_new_year_is_one_in_winter_and_one_in_each_month():
    frame = hourly(np.zeros(24 * 90), "2000-12-01")
    frame.loc["2000-12-31 20:00":"2001-01-01 02:00", "hs"] = [3, 4, 5, 6, 7, 5, 3]
    result = md.monthly_extremes(frame, variable="hs", threshold=2, periods=["DJF", "Dec", "Jan"])
    np.testing.assert_array_equal(result["event_count"], 1)
    np.testing.assert_array_equal(result["event_value"].isel(event=0), [7, 6, 7])


@pytest.mark.parametrize("name", DISTRIBUTIONS)
@pytest.mark.parametrize(("periods", "headroom"), [("months", 0.03), ("seasons", 0)])
@pytest.mark.slow
def test_sets(name, periods, headroom):
    keys = BARE | {"return_periods": [1, 100]}
    check_sets(md.monthly_extremes, seasonal(), name, {"periods": periods}, headroom, **keys)


@pytest.mark.parametrize(
    ("name", "keys"), [("weibull", {}), ("gpd", {}), ("gumbel", {}), ("weibull", {"threshold": 5})]
)
def test_sets_on_real_data(coastdat, name, keys):
    check_sets(md.monthly_extremes, coastdat, name, {}, variable="hs", return_periods=50, **keys)


def test_neighbours_follow_the_calendar_across_new_year_in_any_order():
    frame = seasonal()
    frame.loc[within(frame, "Jan") | within(frame, "Jul")] = 0.0
    frame.loc[within(frame, "Dec") | within(frame, "Aug")] *= 2
    keys = BARE | {"threshold": 1.5, "distribution": "exponential"}
    result = md.monthly_extremes(frame, **keys)
    assert (result["fit_source"].T == [11, 1, 2, 3, 4, 5, 7, 7, 8, 9, 10, 11]).all()
    assert (flagged(result, "borrowed_fit") == result["period"].isin(["Jan", "Jul"])).all()
    order = np.random.default_rng(0).permutation(result["period"].values).tolist()
    shuffled = md.monthly_extremes(frame, periods=order, **keys).sel(period=result["period"])
    assert_same_bits(shuffled[["return_level"]], result[["return_level"]])
    for name in SETS:
        np.testing.assert_allclose(
            shuffled[f"return_level_{name}"], result[f"return_level_{name}"], 1e-6
        )


def test_months_and_seasons_may_be_mixed():
    periods = {"periods": ["JJA", "Mar", "DJF", "May", "SON", "Apr"]}
    check_sets(md.monthly_extremes, seasonal(), "weibull", periods, return_periods=50, **BARE)


@pytest.mark.parametrize("periods", [["Jun", "Jul"], ["seasons", "Jul"], ["year", "months"]])
def test_periods_that_do_not_divide_the_year_have_no_sets_and_borrow_nothing(periods):
    frame = seasonal()
    frame.loc[within(frame, "Jul")] = 0.0
    result = md.monthly_extremes(frame, periods=periods, threshold=1.5, **BARE)
    assert not {"fit_source", *(f"return_level_{name}" for name in SETS)} & result.keys()
    empty = result["period"] == "Jul"
    assert (result["return_level"].isnull() == empty).all()
    assert ((result["status"] == md.Status.TOO_FEW_EVENTS) == empty).all()


def test_a_month_without_data_has_no_level_but_keeps_its_share_of_the_sets():
    frame = seasonal()
    frame.loc[within(frame, "Jan")] = np.nan
    result = md.monthly_extremes(frame, distribution="weibull", **BARE)
    january = result.sel(period="Jan")
    assert ((january["status"] == md.Status.NO_DATA) & january["return_level"].isnull()).all()
    others = result.drop_sel(period="Jan")
    assert ((others["status"] == md.Status.OK) & flagged(others, "uneven_coverage")).all()
    np.testing.assert_allclose(result["overall_return_period_equal"], result["return_period"])
