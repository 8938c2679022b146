import numpy as np
import pytest
from hypothesis import given
from scipy import optimize, stats

import metocean_dist as md
from tests import oracles, series
from tests.comparing import check_weather_windows, status, warned
from tests.series import spelt

CALM = [{"hs": 1}]


def windows(frame, **options):
    return md.weather_windows(frame, limits=CALM, **options).squeeze()


def parameters(result, state, weighting):
    fit = result.sel(state=state, weighting=weighting)
    return fit["weibull_shape"].item(), fit["weibull_scale"].item()


@pytest.fixture
def site(basin):
    return basin["hs"].isel(latitude=1, longitude=1, drop=True).to_dataframe()


def test_by_hand():
    # The first low interval and the high one after the gap have no known start.
    result = windows(spelt("..###....#..?##."))
    assert result["p_low"] == pytest.approx(9 / 15)
    assert result["interval_count"].values.tolist() == [3, 2]
    np.testing.assert_allclose(result["interval_mean"], [7 / 3, 2])
    assert status(result) == "too_few_events"


@given(series.frames(), series.periods)
@pytest.mark.slow
def test_equals_the_oracle(frame, periods):
    result = md.weather_windows(frame, limits=series.LIMITS, periods=periods)
    check_weather_windows(result, frame, series.LIMITS)


@pytest.mark.parametrize("state", ["low", "high"])
def test_likelihood_with_censoring_equals_scipy(site, state):
    site.iloc[::301] = np.nan
    found = oracles.intervals(oracles.states(site, CALM[0]), site.index, "year", state == "low")
    hours, seen = map(np.array, zip(*found, strict=True))
    assert (~seen).sum() > 10
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(hours, ~seen), floc=0)
    result = windows(site)
    assert parameters(result, state, "number") == pytest.approx((shape, scale), rel=1e-4)
    assert "many_gaps" in warned(result)


@pytest.mark.parametrize("weighting", ["number", "duration"])
def test_both_fits_equal_scipy(site, weighting):
    site.iloc[-1] = 9  # so that every low interval ends
    found = oracles.intervals(oracles.states(site, CALM[0]), site.index, "year", True)
    hours = np.array([int(length) for length, _ in found])
    sample = np.repeat(hours, hours) if weighting == "duration" else hours
    shape, _, scale = stats.weibull_min.fit(sample, floc=0)
    assert parameters(windows(site), "low", weighting) == pytest.approx((shape, scale), rel=1e-4)

    table = stats.ecdf(sample).cdf
    expected, _ = optimize.curve_fit(
        lambda t, k, s: 1 - np.exp(-((t / s) ** k)), table.quantiles, table.probabilities, (1, 30)
    )
    fitted = parameters(windows(site, fit="least_squares"), "low", weighting)
    assert fitted == pytest.approx(expected, rel=1e-4)


def test_few_intervals_warn():
    assert "few_events" in warned(windows(spelt("#..##...#....###" * 4)))
    assert "few_events" not in warned(windows(spelt("#..##...#....###" * 9)))


def test_intervals_of_one_length_cannot_be_fitted():
    assert status(windows(spelt("..##" * 50))) == "too_few_events"
