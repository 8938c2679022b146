"""The three intervals against brute force, exact theory and simulated truth."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests import tail_oracles as oracles
from tests.comparing import assert_same_bits, status, warned
from tests.tail_oracles import DISTRIBUTIONS, FOR_MAXIMA, TYPICAL, YEAR, Law, fitted

BOUNDS = ["return_level_lower", "return_level_upper"]
BOOTSTRAPS = ["percentile", "calibrated"]
THIRTY_YEARS = round(30 * YEAR)


def drawn(name, size, seed=0):
    return TYPICAL[name].draw(np.random.default_rng(seed), size)


def profile(law, sample, period, level):
    """The largest log-likelihood with this level: the best of a grid, refined."""
    shapes = {
        "gpd": np.linspace(-1, 3, 161),
        "gev": np.linspace(-1, 3, 81),
        "weibull": np.geomspace(0.05, 40, 100),
        "truncated_weibull": np.geomspace(1e-6, 60, 100),
    }.get(law.name, np.zeros(1))
    logs = np.linspace(-3, 3, 61) if law.name in FOR_MAXIMA else np.zeros(1)

    def cost(point):
        shape, log = point
        trial = replace(law, shape=shape.clip(shapes[0], shapes[-1]), scale=law.scale * np.exp(log))
        if law.name == "truncated_weibull":  # whose scale underflows at small shapes
            logs, shape = np.log(sample / 4), trial.shape
            factor = np.log(law.rate * period) / np.expm1(shape * np.log(level / 4))
            terms = np.log(factor * shape / sample) + shape * logs - factor * np.expm1(shape * logs)
            return -terms.sum(axis=-1)
        return -trial.through(period, level).logpdf(sample).sum(axis=-1)

    grid = np.reshape(np.meshgrid(shapes, logs), (2, -1))
    with oracles.quietly():
        start = grid[:, np.nanargmin(cost(grid[..., None]))]
    if law.name in FOR_MAXIMA:
        return -oracles.search(cost, start).fun
    return -oracles.search(lambda shape: cost((shape[0], 0)), start[:1]).fun


def deviances(name, sample, **keys):
    """The brute-force deviance at each of our bounds."""
    result = fitted(name, [sample], days=THIRTY_YEARS, interval="profile", **keys).isel(node=0)
    law = Law.of(name, result)
    assert (result[BOUNDS[0]] < result["return_level"]).all()
    assert (result[BOUNDS[1]] > result["return_level"]).all()
    return [
        2 * (law.logpdf(sample).sum() - profile(law, sample, period, level))
        for side in BOUNDS
        for period, level in result[side].to_series().items()
    ]


@pytest.mark.parametrize("name", DISTRIBUTIONS)
@pytest.mark.parametrize(("size", "confidence"), [(25, 0.9), (150, 0.95)])
@pytest.mark.slow
def test_profile_against_brute_force(name, size, confidence):
    found = deviances(name, drawn(name, size), return_periods=[2, 1000], confidence=confidence)
    np.testing.assert_allclose(found, stats.chi2.ppf(confidence, 1), atol=1e-3)


def assert_quantiles(result, levels, shares, resamples):
    """Each output has its share of the oracle's levels below it, within four standard errors."""
    for name, share in shares.items():
        error = np.sqrt(share * (1 - share) * (1 / resamples + 1 / len(levels)))
        below = (levels <= result[name].values).mean(axis=0)
        np.testing.assert_allclose(below, share, atol=4 * error, err_msg=name)


def refitted_by_scipy(name, sample, resamples, periods, rate):
    rows = np.random.default_rng(1).choice(sample, (resamples, len(sample)))
    laws = (replace(oracles.scipy_fit(name, row), rate=rate) for row in rows)
    return np.array([law.level(periods) for law in laws])


@pytest.mark.parametrize(
    ("name", "resamples"),
    [("exponential", 3000), ("gumbel", 600), ("truncated_weibull", 600), ("gpd", 200)],
)
@pytest.mark.slow
def test_percentile_against_a_scipy_bootstrap(name, resamples):
    sample, periods = drawn(name, 120), [2, 100]
    keys = {"interval": "percentile", "resamples": 5000, "confidence": 0.8}
    result = fitted(name, [sample], days=THIRTY_YEARS, return_periods=periods, **keys).squeeze()
    levels = refitted_by_scipy(name, sample, resamples, periods, result["event_rate"].item())
    shares = {BOUNDS[0]: 0.1, "return_level_median": 0.5, BOUNDS[1]: 0.9}
    assert_quantiles(result, levels, shares, 5000)
    assert result["failed_resamples"] == 0


def test_percentile_refits_by_the_chosen_method():
    sample, periods = drawn("gpd", 40), np.array([2, 100])
    keys = {"interval": "percentile", "resamples": 20_000, "fit": "l_moments"}
    result = fitted("gpd", [sample], days=THIRTY_YEARS, return_periods=list(periods), **keys)
    rows = np.random.default_rng(1).choice(sample - 4, (20_000, 40))
    mean, spread = stats.lmoment(rows, [1, 2], axis=1)[..., None]
    shape = 2 - mean / spread
    levels = Law("gpd", 4, (1 - shape) * mean, shape, 4, 40 * YEAR / THIRTY_YEARS).level(periods)
    shares = {BOUNDS[0]: 0.05, "return_level_median": 0.5, BOUNDS[1]: 0.95}
    assert_quantiles(result.squeeze(), levels, shares, 20_000)


@pytest.mark.parametrize("size", [12, 150])
def test_calibrated_exponential_is_the_chi_square_interval(size):
    """With Jeffreys's gamma distribution for the rate of a Poisson count."""
    sample, periods, years = drawn("exponential", size), np.array([1, 100, 1e9]), size / 5
    days, random = round(years * YEAR), np.random.default_rng(1)
    keys = {"resamples": 50_000, "return_periods": list(periods)}
    result = fitted("exponential", [sample], days=days, **keys).squeeze()
    scales = 2 * (sample - 4).sum() / random.chisquare(2 * size, (400_000, 1))
    rates = random.gamma(size + 0.5, YEAR / days, (400_000, 1))
    levels = 4 + scales * np.log(rates * periods)
    assert_quantiles(result, levels, {BOUNDS[0]: 0.05, BOUNDS[1]: 0.95}, 50_000)

    scales = 2 * (sample - 4).sum() / stats.chi2.ppf([[0.95], [0.05]], 2 * size)
    known_rate = scales * np.log(size * YEAR / days * periods)
    found = result[BOUNDS].to_array().values - 4
    np.testing.assert_allclose(found[:, -1], known_rate[:, -1], rtol=0.01)
    # The relative variances of the scale and of log(5 events) add up.
    widening = np.diff(found[:, 0]) / np.diff(known_rate[:, 0])
    assert widening == pytest.approx(np.hypot(1, 1 / np.log(5)), rel=0.05)


def test_calibrated_gumbel_is_the_pivotal_interval():
    """(level - fitted location) / fitted scale has one distribution, whatever the truth."""
    sample, periods = drawn("gumbel", 15), np.array([1, 100])
    result = fitted("gumbel", [sample], resamples=20_000, return_periods=list(periods)).squeeze()
    rows = np.random.default_rng(1).gumbel(size=(1500, 15))
    location, scale = np.transpose([stats.gumbel_r.fit(row) for row in rows])[..., None]
    seen = stats.gumbel_r.fit(sample)
    levels = seen[0] + seen[1] * (np.log(periods) - location) / scale
    assert_quantiles(result, levels, {BOUNDS[0]: 0.05, BOUNDS[1]: 0.95}, 20_000)


def coverage(name, trials, seed, **keys):
    """The shares of 30-year records whose interval holds the truth, and lies below it."""
    random, truth = np.random.default_rng(seed), TYPICAL[name]
    counts = np.full(trials, 30)
    if name not in FOR_MAXIMA:
        truth, counts = replace(truth, rate=5), random.poisson(150, trials)
    samples = [truth.draw(random, count) for count in counts]
    result = fitted(name, samples, days=THIRTY_YEARS, return_periods=[1, 100], **keys)
    level = truth.level([1, 100])
    lower, upper = (result[side].transpose("node", ...).values for side in BOUNDS)
    return ((lower <= level) & (level <= upper)).mean(axis=0), (level > upper).mean(axis=0)


@pytest.mark.slow
def test_coverage_of_gpd_peaks():
    covered, above = coverage("gpd", 800, seed=0, resamples=1000)
    assert ((covered >= 0.86) & (covered <= 0.95)).all()
    assert (above <= 0.08).all()


@pytest.mark.parametrize("interval", BOOTSTRAPS)
def test_seeds(interval):
    def bounds(seed):
        return fitted("gpd", [drawn("gpd", 80)], interval=interval, resamples=200, seed=seed)

    assert_same_bits(bounds(1), bounds(1))
    same = bounds(1) == bounds(2)
    assert same["return_level"].all()
    assert not same[BOUNDS].to_array().any()


@pytest.mark.parametrize("interval", BOOTSTRAPS)
@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_every_site_has_the_same_random_numbers(name, interval):
    sample, keys = drawn(name, 60), {"days": 3000, "interval": interval, "resamples": 100}
    together = fitted(name, [drawn(name, 45, seed=1), sample, sample[::-1]], **keys)[BOUNDS]
    alone = fitted(name, [sample], **keys)[BOUNDS].isel(node=0)
    assert np.isfinite(alone.to_array()).all()
    for site in (1, 2):
        assert_same_bits(together.isel(node=site), alone)


@pytest.mark.parametrize("interval", [*BOOTSTRAPS, "profile"])
def test_more_confidence_is_wider(interval):
    keys = {"days": 5000, "interval": interval, "resamples": 400}
    narrow, wide = (fitted("gpd", [drawn("gpd", 80)], confidence=c, **keys) for c in (0.8, 0.95))
    assert (wide[BOUNDS[0]] < narrow[BOUNDS[0]]).all()
    assert (wide[BOUNDS[1]] > narrow[BOUNDS[1]]).all()


@pytest.mark.parametrize(("ties", "warns"), [(3, False), (8, True)])
def test_failed_resamples_are_counted(ties, warns):
    """A resample of one value has no fit."""
    sample = np.array([5.0] * ties + [4.3, 6.5] + [4.6, 5.5, 4.1, 7.0, 4.8][: 8 - ties])
    keys = {"interval": "percentile", "resamples": 5000, "return_periods": 10}
    result = fitted("exponential", [sample], **keys).squeeze()
    chance = ((np.unique_counts(sample).counts / 10) ** 10).sum()
    low, high = stats.binom.interval(0.9999, 5000, chance)
    assert low <= result["failed_resamples"] <= high
    assert ("failed_resamples" in warned(result)) == warns
    assert status(result) == "ok"
    assert result[BOUNDS[0]] < result["return_level"] < result[BOUNDS[1]]
