"""The Bayesian GPD against a slow integration on a grid."""

import numpy as np
import pytest
from scipy import optimize, stats

from metocean_dist.kernels.extremes import rate_curves
from metocean_dist.methods.extremes.bayes import (
    Posterior,
    Prior,
    is_mixed,
    posterior_levels,
    shared_prior,
)
from tests.posterior_oracles import GridPosterior

THRESHOLD = 5.0


def excesses(count, shape, scale=1.0, seed=0):
    return np.sort(stats.genpareto(shape, scale=scale).rvs(count, random_state=count + seed))


def curve_of(sample, threshold=0.0):
    table, years = Posterior(sample, Prior(-0.1, 0.1)).table, len(sample) / 5
    return rate_curves.rate_curve(table, threshold, (len(sample) + 0.5) / years, 1e-9)


@pytest.mark.parametrize(
    ("count", "shape", "prior"),
    [
        (10, 0.0, Prior(-0.1, 0.15)),
        (20, -0.3, Prior(0, 0.25)),
        (50, -0.1, Prior(-0.1, 0.15)),
        (50, 0.3, Prior(-0.1, 0.15)),
        (50, 0.0, Prior(0, 0.5)),
        (150, -0.4, Prior(-0.1, 0.15)),
        (150, 0.0, Prior(0.1, 0.01)),
        (150, 0.2, Prior(0, 1e-6)),
    ],
)
@pytest.mark.slow
def test_levels_and_bounds_agree_with_a_grid_within_half_a_percent(count, shape, prior):
    sample, periods = excesses(count, shape), [1, 10, 100, 1000]
    grid = GridPosterior(sample, count / 5, *prior)
    expected = [[grid.quantile(period, share) for period in periods] for share in (0.05, 0.5, 0.95)]
    found = posterior_levels(sample[::-1], count / 5, periods, prior)
    np.testing.assert_allclose(THRESHOLD + found, THRESHOLD + np.array(expected), rtol=0.005)


def test_levels_are_nan_below_the_threshold_and_without_a_sample():
    levels = posterior_levels(excesses(20, 0), 10, [0.4, 0.5, 10])
    assert np.isnan(levels).all(axis=0).tolist() == [True, False, False]
    for sample in ([], [1, 1, 2, 2], [1, 2, 3, np.inf], [1, 2, 3, np.nan]):
        assert np.isnan(posterior_levels(np.array(sample), 1, [10])).all()


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_levels_follow_the_unit(unit):
    sample = excesses(50, -0.1)
    scaled = posterior_levels(unit * sample, 10, [100])
    np.testing.assert_allclose(scaled, unit * posterior_levels(sample, 10, [100]), rtol=1e-6)


@pytest.mark.parametrize(("count", "shape"), [(20, 0.1), (60, -0.3), (150, -0.1)])
def test_mean_rates_agree_with_a_grid(count, shape):
    sample, rates = excesses(count, shape), np.array([1, 1e-2, 1e-3, 1e-4])
    grid = GridPosterior(sample, count / 5, -0.1, 0.1)
    expected = [optimize.brentq(lambda x, r=r: grid.mean_rate(x) - r, 0, 100) for r in rates]
    curves = curve_of(sample, THRESHOLD)[None]
    found = rate_curves.levels_at(curves, rates)
    np.testing.assert_allclose(found[0], THRESHOLD + np.array(expected), rtol=0.005)
    np.testing.assert_allclose(rate_curves.rates_at(curves, found)[0], rates, rtol=1e-9)


def test_no_other_set_with_the_same_rate_has_a_lower_sum():
    scales = [1.0, 0.8, 0.5, 0.2]
    curves = np.array([curve_of(excesses(100, -0.1, s, at), 4 * s) for at, s in enumerate(scales)])
    weights = np.array([1, 0.4, 1, 1])
    cap = rate_curves.levels_at(curves, np.array([0.003]))[0, 0]
    found = rate_curves.cheapest_levels(curves, weights, 0.01, cap)

    def log_total(levels):
        return np.log(100 * weights @ rate_curves.rates_at(curves, levels[:, None])[:, 0])

    peer = optimize.minimize(
        np.sum,
        rate_curves.levels_at(curves, np.array([0.002]))[:, 0].clip(max=cap),
        method="SLSQP",
        bounds=[(curve[0, 0], cap) for curve in curves],
        constraints={"type": "eq", "fun": log_total},
    )
    assert log_total(found) == pytest.approx(0, abs=1e-8)
    assert found.max() <= cap
    assert found.sum() == pytest.approx(peer.fun, rel=1e-3)


def test_subsets_teach_a_shared_shape_by_their_weights():
    heavy, short = ([excesses(500, shape, seed=s) for s in range(4)] for shape in (0.2, -0.3))
    prior = Prior(0, 0.25)
    for weights, shape in (([1, 0], 0.2), ([0, 1], -0.3)):
        shared = shared_prior(heavy + short, np.repeat(weights, 4), prior)
        assert shared.mean == pytest.approx(shape, abs=0.06)  # two standard errors
        assert 0.05 < shared.std < 0.06
    assert shared_prior(heavy, np.ones(4), Prior(0, 0.001)) == pytest.approx((0, 0.001), abs=0.003)


def test_an_exponential_tail_is_called_mixed_in_under_one_record_of_twenty():
    records = np.sort(np.random.default_rng(0).exponential(size=(2000, 150)))
    assert 0.025 < np.mean([is_mixed(record, 30) for record in records]) < 0.055
    assert is_mixed(np.append(records[0, :-3], [12, 13, 15]), 30)
