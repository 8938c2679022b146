"""Margins, dependence and density curves on bare arrays, against SciPy and slow searches."""

import numpy as np
import pytest
from scipy import optimize, stats

from metocean_dist.core.flags import Status, WarningFlag
from metocean_dist.kernels.joint.density import density_edges
from metocean_dist.kernels.joint.dependence import fit_dependence
from metocean_dist.kinds.joint_extremes.site_model import centred_mean
from metocean_dist.methods.joint.margins import Margin, spread_ties

nan = np.nan


@pytest.mark.parametrize("both_tails", [False, True])
@pytest.mark.parametrize("digits", [1, 9])
def test_a_margin_is_ranks_between_gpds(both_tails, digits):
    sample = np.random.default_rng(1).standard_t(8, 400).round(digits)
    shares = stats.rankdata(sample, "max") / 401
    for sign in (1, -1)[: 1 + both_tails]:
        excesses = sign * sample - np.quantile(sign * sample, 0.7)
        beyond = excesses > 1e-12
        shape, _, scale = stats.genpareto.fit(excesses[beyond], floc=0)
        outside = beyond.mean() * stats.genpareto.sf(excesses[beyond], shape, 0, scale)
        shares[beyond] = 1 - outside if sign > 0 else outside
    margin = Margin(sample, both_tails=both_tails)
    np.testing.assert_allclose(margin.to_laplace(sample), stats.laplace.ppf(shares), atol=2e-3)
    np.testing.assert_allclose(margin.from_laplace(margin.to_laplace(sample)), sample, atol=1e-12)
    values = margin.from_laplace(np.linspace(-12, 12, 5000))
    assert (np.diff(values) >= 0).all()
    assert (values[0] < sample.min()) == both_tails


def test_a_very_short_tail_is_held_at_minus_a_half():
    sample = np.linspace(0, 1, 100)
    margin = Margin(sample)
    excesses = sample[70:] - 0.7
    best = optimize.minimize_scalar(
        lambda scale: stats.genpareto.nnlf((-0.5, 0, scale), excesses), bounds=(0.1501, 1)
    )
    assert (margin.status, margin.warnings) == (Status.OK, WarningFlag.UNUSUAL_SHAPE)
    assert (margin.tails[1].scale, margin.tails[1].shape) == pytest.approx((best.x, -0.5), 1e-4)


def test_ties_are_spread_halfway_to_their_neighbours():
    spread = spread_ties(np.array([0, 0, 2, 2, nan, 2, 2, 6]))
    groups = [sorted(spread[:2]), sorted(spread[[2, 3, 5, 6]]), spread[7:]]
    assert np.concatenate(groups).tolist() == [0.25, 0.75, 1.375, 2.125, 2.875, 3.625, 6]
    assert np.isnan(spread[4])
    assert spread_ties(np.arange(100.0) // 10) is None
    within = spread_ties(np.repeat([1.0, 2, 3], 100))[:100]
    assert abs(stats.spearmanr(within, np.arange(100)).statistic) < 0.1


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        (0, [1, 4, nan, 32]),
        (2, [4 / 3, (1 + 4 + 4) / 2, 20, 32]),
        (3, [1.5, 14 / 3, 20, nan]),
        (5, [7 / 3, 15 / 4, 44 / 3, nan]),
    ],
)
def test_the_average_is_centred_and_needs_half_of_its_window(steps, expected):
    series = np.array([1, 2, 4, 8, nan, 32], np.float32)
    np.testing.assert_allclose(centred_mean(series, np.array([0, 2, 4, 5]), steps), expected)


def costs(x, y, a, b):
    """Minus the working log-likelihood, and whether the constraints hold as Keef defines them."""
    z = (y - np.multiply.outer(a, x)) / x**b
    far, allowed = np.geomspace(10, 1e12, 150), True
    for pick in (np.min, np.max):
        quantile = np.multiply.outer(a, far) + np.multiply.outer(pick(z, axis=-1), far**b)
        allowed &= (quantile <= far * (1 + 1e-12) + pick(y - x) + 1e-6).all(axis=-1)
        allowed &= (quantile >= -far * (1 + 1e-12) + pick(y + x) - 1e-6).all(axis=-1)
    return np.log(z.std(axis=-1)) + b * np.log(x).mean(), allowed


@pytest.mark.parametrize(("a", "b"), [(0, 0), (0.9, 0.4), (-0.9, 0.5), (1, -0.5), (0.4, 0.9)])
@pytest.mark.parametrize("count", [15, 60])
def test_no_point_of_a_grid_fits_better(a, b, count):
    random = np.random.default_rng(count)
    x = 0.5 + random.exponential(size=count)
    y = a * x + x**b * random.gumbel(size=count)
    grid = [costs(x, y, np.linspace(-1, 1, 101), each) for each in np.arange(-200, 99) / 100]
    cost, allowed = map(np.array, zip(*grid, strict=True))
    assert costs(x, y, *fit_dependence(x, y, False))[0] <= cost.min() + 1e-9
    found, holds = costs(x, y, *fit_dependence(x, y, True))
    assert holds
    assert found <= cost[allowed].min() + 1e-6


@pytest.mark.parametrize("sign", [1, -1])
def test_full_dependence(sign):
    x = np.linspace(0.5, 5, 30)
    assert fit_dependence(x, sign * x, True) == pytest.approx((sign, 0))


def test_a_curve_has_one_density_by_scipys_smoothing():
    sample = np.random.default_rng(2).gumbel(size=45)
    samples, factors = (
        np.array([sample + 3, 2 * sample, sample, sample]),
        np.array([1, 9, 500, 0.9]),
    )
    width = 1.06 * 45**-0.2

    def density(row, values):
        mean = samples[row].mean()
        shrunk = mean + (samples[row] - mean) / np.sqrt(1 + width**2)
        return factors[row] * stats.gaussian_kde(shrunk, width * np.sqrt(44 / 45))(values)

    wanted, lower, upper = density_edges(samples, factors)
    assert wanted == pytest.approx(density(0, np.linspace(0, 9, 2000)).max(), 1e-3)
    for row in range(3):
        np.testing.assert_allclose(density(row, [lower[row], upper[row]]), wanted, rtol=0.01)
    assert lower[0] == upper[0]
    assert lower[1] < np.median(samples[1]) < upper[1]
    assert np.isnan([lower[3], upper[3]]).all()
