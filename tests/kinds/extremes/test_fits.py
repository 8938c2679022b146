"""Fits to bare samples against SciPy and direct formulas."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import metocean_dist as md
from tests import tail_oracles as oracles
from tests.comparing import status, warned
from tests.tail_oracles import DISTRIBUTIONS, FOR_MAXIMA, SHAPED, TYPICAL, Law, fitted, flagged

SHAPES = {
    "gpd": (-0.6, 0.7),
    "weibull": (0.5, 4),
    "truncated_weibull": (0.7, 6),
    "gev": (-0.6, 0.6),
}
SOUND = {
    "gpd": (-0.999, 1),
    "weibull": (0.2, 20),
    "truncated_weibull": (0.05, np.inf),
    "gev": (-0.999, 1),
}
METHODS = [
    (name, fit)
    for name in DISTRIBUTIONS
    for fit in ("ml", "least_squares", "l_moments")
    if (name, fit) != ("truncated_weibull", "l_moments")
]


def varied(name, count, seed, **keys):
    """The truth, a sample and our fit, for many sizes, shapes, scales and offsets."""
    random = np.random.default_rng(seed)
    for offset, unit in [(4.0, 1.0), (0.02, 0.01), (1e5, 1e3)]:
        cases = []
        for index in range(count // 3):
            scale = unit * 10 ** random.uniform(-0.5, 0.5)
            law = Law(name, offset, scale, random.uniform(*SHAPES.get(name, (0, 0))), offset)
            if name == "truncated_weibull":
                law = replace(law, location=0, scale=offset * random.uniform(0.5, 1.5))
            sample = law.draw(random, random.choice([10, 12, 15, 20, 30, 60, 150, 280]))
            if index % 4 == 0:  # rounded, with the threshold between two steps
                step = sample.std() / 5
                sample = offset + step * ((sample - offset) // step + 0.5)
            cases.append(
                (
                    law,
                    np.sort(
                        np.maximum(sample, -np.inf if name in FOR_MAXIMA else offset * 1.00001)
                    ),
                )
            )
        result = fitted(name, [sample for _, sample in cases], offset, return_periods=100, **keys)
        for site, (law, sample) in enumerate(cases):
            ours = result.isel(node=site, return_period=0)
            assert ours["event_count"] == len(sample)
            yield law, sample, ours


def is_sound(law):
    low, high = SOUND.get(law.name, (-1, 1))
    return low < law.shape < high


def is_sound_maximum(law, sample):
    """SciPy may stall on the way to a shape of -1, where the likelihood has a closed form."""
    at_the_edge = {
        "gpd": -np.log(sample.max() - law.threshold),
        "gev": -np.log(sample.max() - sample.mean()) - 1,
    }
    return is_sound(law) and law.logpdf(sample).mean() > at_the_edge.get(law.name, -np.inf)


def against_scipy(name, count, seed):
    """Our lead in log-likelihood where we have a fit, and SciPy's fits where we have none."""
    leads, refused = [], []
    for truth, sample, ours in varied(name, count, seed):
        theirs = oracles.scipy_fit(name, sample, truth.threshold)
        if status(ours) != "ok":
            refused.append((theirs, sample, status(ours)))
        elif theirs.shape > -1:  # below that, the likelihood has no bound
            leads.append(Law.of(name, ours).logpdf(sample).sum() - theirs.logpdf(sample).sum())
    return np.array(leads), refused


def squares(law, sample, offset=0.44):
    ranks = np.arange(1, len(sample) + 1)
    return ((law.isf(1 - (ranks - offset) / (len(sample) + 1 - 2 * offset)) - sample) ** 2).sum()


def least_squares(truth, sample, offset):
    """SciPy's search from the truth."""
    keys = [
        "scale",
        *["shape"] * (truth.name in SHAPED),
        *["location"] * (truth.name in FOR_MAXIMA),
    ]
    positions = stats.mstats.plotting_positions(sample, offset, offset).data

    def law(point):
        moved = {"scale": truth.scale * np.exp(point[0])}
        for key, value in zip(keys[1:], point[1:], strict=True):
            moved[key] = getattr(truth, key) + value * (truth.scale if key == "location" else 1)
        if truth.name != "truncated_weibull":
            return replace(truth, **moved)
        level = truth.threshold + (truth.level(5) - truth.threshold) * np.exp(point[0])
        return replace(truth, shape=max(moved["shape"], 0.03)).through(5, level)  # less correlated

    def misses(point):
        return (law(point).isf(1 - positions) - sample) / sample.std()

    with oracles.quietly():
        return law(optimize.least_squares(misses, np.zeros(len(keys)), xtol=1e-12, ftol=1e-12).x)


def against_least_squares(name, count, seed, offset):
    """Our sums of squares over SciPy's, and SciPy's fits where we have none."""
    ratios, refused = [], []
    cases = varied(name, count, seed, fit="least_squares", plotting_position=offset)
    for truth, sample, ours in cases:
        theirs = least_squares(truth, sample, offset)
        if status(ours) != "ok":
            refused.append((theirs, sample, status(ours)))
        else:
            own = squares(Law.of(name, ours), sample, offset)
            ratios.append(own / squares(theirs, sample, offset))
    return np.array(ratios), refused


@pytest.mark.parametrize("name", DISTRIBUTIONS)
@pytest.mark.slow
def test_the_likelihood_is_never_worse_than_scipys(name):
    leads, refused = against_scipy(name, 300, seed=0)
    assert len(leads) > 240
    assert leads.min() > -1e-8
    assert [theirs for theirs, sample, _ in refused if is_sound_maximum(theirs, sample)] == []


@pytest.mark.parametrize("name", DISTRIBUTIONS)
@pytest.mark.parametrize("offset", [0, 0.44])
@pytest.mark.slow
def test_least_squares_are_never_worse_than_scipys(name, offset):
    ratios, refused = against_least_squares(name, 24, 1, offset)
    assert len(ratios) > 18
    assert ratios.max() < 1 + 1e-9
    assert [theirs for theirs, *_ in refused if is_sound(theirs)] == []


@pytest.mark.parametrize("name", [name for name, fit in METHODS if fit == "l_moments"])
def test_the_fit_by_l_moments_has_the_samples(name):
    orders = range(1, 1 + (name in SHAPED) + 1 + (name in FOR_MAXIMA))
    cases = [case for case in varied(name, 18, 2, fit="l_moments") if status(case[2]) == "ok"]
    assert len(cases) > 14
    for _, sample, ours in cases:
        law = Law.of(name, ours)
        for order, expected in zip(
            orders, stats.lmoment(sample, orders, standardize=False), strict=True
        ):
            found = integrate.tanhsinh(
                lambda q, law=law, order=order: (
                    law.isf(q) * special.eval_sh_legendre(order - 1, 1 - q)
                ),
                0,
                1,
            )
            assert found.integral == pytest.approx(expected, abs=1e-6 * sample.std())


def drawn(name, size=80, seed=0, **changes):
    return np.sort(replace(TYPICAL[name], **changes).draw(np.random.default_rng(seed), size))


@pytest.mark.parametrize(("name", "fit"), METHODS)
def test_levels_and_goodness_follow_from_the_parameters(name, fit):
    sample, periods = drawn(name), np.array([1, 1.5, 100, 1e6])
    keys = {"days": 5000, "fit": fit, "plotting_position": 0.3, "return_periods": list(periods)}
    result = fitted(name, [sample], **keys).squeeze()
    law, ranks = Law.of(name, result), np.arange(1, 81)
    shares = 1 - law.sf(sample)
    with np.errstate(divide="ignore"):
        logs = np.log(shares) + np.log(law.sf(sample))[::-1]
    expected = {
        "event_rate": 1 if name in FOR_MAXIMA else 80 / 5000 * oracles.YEAR,
        "return_level": law.level(periods),
        "log_likelihood": law.logpdf(sample).sum(),
        "ks_distance": stats.kstest(shares, "uniform").statistic,
        "anderson_darling": -80 - ((2 * ranks - 1) * logs).mean(),
        "quantile_error": np.sqrt(squares(law, sample, 0.3) / 80),
    }
    for output, value in expected.items():
        np.testing.assert_allclose(
            result[output], value, rtol=1e-8, equal_nan=False, err_msg=output
        )


def test_anderson_darling_is_scipys():
    sample = drawn("gumbel")
    theirs = stats.goodness_of_fit(stats.gumbel_r, sample, statistic="ad", n_mc_samples=1, rng=0)
    assert fitted("gumbel", [sample])["anderson_darling"].item() == pytest.approx(theirs.statistic)


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_the_annual_convention(name):
    periods = np.array([0.5, 1, 1.5, 10, 100])
    keys = {"days": 5000, "convention": "annual", "return_periods": list(periods)}
    result = fitted(name, [drawn(name)], **keys).squeeze()
    law, levels = Law.of(name, result), result["return_level"].values
    shares = law.sf(levels[2:])
    in_a_year = shares if name in FOR_MAXIMA else stats.poisson.sf(0, law.rate * shares)
    np.testing.assert_allclose(in_a_year, 1 / periods[2:])
    assert np.isnan(levels[:2]).all()
    assert list(result["status"]) == [md.Status.PERIOD_TOO_SHORT] * 2 + [md.Status.OK] * 3


LEVELS = ["return_level", "return_level_lower", "return_level_upper"]
WITH_INTERVALS = [
    *((name, fit, "calibrated") for name, fit in METHODS),
    *((name, "ml", interval) for name in DISTRIBUTIONS for interval in ("percentile", "profile")),
]


@pytest.mark.parametrize(("name", "fit", "interval"), WITH_INTERVALS)
@pytest.mark.slow
def test_a_change_of_unit_changes_nothing_else(name, fit, interval):
    keys = {"days": 5000, "fit": fit, "interval": interval, "resamples": 40, "return_periods": 50}
    plain = fitted(name, [drawn(name)], **keys)
    for unit in (1e-6, 3.7e5):
        scaled = fitted(name, [unit * drawn(name)], 4 * unit, **keys)
        for output in [*LEVELS, "location", "scale", "quantile_error"]:
            np.testing.assert_allclose(scaled[output] / unit, plain[output], 1e-6, equal_nan=False)
        np.testing.assert_allclose(scaled["shape"], plain["shape"], atol=1e-6)


@pytest.mark.parametrize(("name", "fit", "interval"), [c for c in WITH_INTERVALS if c[1] == "ml"])
def test_the_lower_tail_mirrors_the_upper_at_any_datum(name, fit, interval):
    keys = {"variable": "load", "distribution": name, "interval": interval, "resamples": 40}
    keys |= {"return_periods": 50}
    if name in FOR_MAXIMA:
        data, keys = oracles.as_maxima([drawn(name)]), keys | {"sampling": "annual_maxima"}
    else:
        data, keys = oracles.as_peaks([drawn(name)], 5000), keys | oracles.EVERY_EXCEEDANCE
    upper, lower = md.extremes(data, **keys), md.extremes(1000 - data, tail="lower", **keys)
    swapped = dict(zip(LEVELS[1:], LEVELS[:0:-1], strict=True))
    values = [*LEVELS, "return_level_median", "location", "event_threshold", "event_value"]
    for output in upper.keys() & set(values):
        np.testing.assert_allclose(1000 - lower[swapped.get(output, output)], upper[output], 1e-6)
    same = ["scale", "shape", "log_likelihood", "ks_distance", "mean_excess", "status", "warnings"]
    for output in upper.keys() & set(same):
        np.testing.assert_allclose(lower[output], upper[output], 1e-6, equal_nan=False)


@pytest.mark.parametrize("keys", [{"name": "gpd"}, {"name": "weibull", "fit": "least_squares"}])
def test_threshold_diagnostics(keys):
    sample = drawn("gpd", 300)
    result = fitted(samples=[sample], threshold=4.5, **keys).squeeze()
    over = sample[sample > 4.5]
    theirs = oracles.scipy_fit("gpd", over, 4.5)
    assert result["mean_excess"] == pytest.approx(over.mean() - 4.5)
    assert result["mean_excess_error"] == pytest.approx(stats.sem(over))
    assert result["gpd_shape"] == pytest.approx(theirs.shape, abs=2e-4)
    assert result["gpd_modified_scale"] == pytest.approx(
        theirs.scale - 4.5 * theirs.shape, abs=1e-3
    )


@pytest.mark.parametrize("shape", [-0.1, 0.2])
def test_the_diagnostics_errors_are_their_scatter(shape):
    """Of 600 samples, the standard deviation is itself uncertain by 3%."""
    samples = [drawn("gpd", 1000, seed, shape=shape) for seed in range(600)]
    result = fitted("gpd", samples, stored_events=1)
    for name in ("mean_excess", "gpd_shape", "gpd_modified_scale"):
        assert result[f"{name}_error"].mean() == pytest.approx(result[name].std().item(), rel=0.1)


@pytest.mark.parametrize("name", DISTRIBUTIONS)
@pytest.mark.slow
def test_warnings_are_rare_if_the_distribution_is_right(name):
    samples = [drawn(name, 50 if name in FOR_MAXIMA else 150, seed) for seed in range(300)]
    result = fitted(name, samples, days=11_000, variable="hs", return_periods=100)
    assert (result["status"] == md.Status.OK).mean() > 0.97
    of_the_record = md.WarningFlag.BELOW_RECORD | md.WarningFlag.MIXED_POPULATION
    assert (result["warnings"] & ~of_the_record.value > 0).mean() < 0.03
    assert flagged(result, "mixed_population").mean() < 0.1
    # Thirty years top even the true 100-year level in 26% of the records.
    assert flagged(result, "below_record").mean() < 0.26


def quantiles(name, size=100, **changes):
    return replace(TYPICAL[name], **changes).isf((np.arange(size) + 0.5) / size)


@pytest.mark.parametrize(
    ("name", "sample"),
    [
        ("exponential", quantiles("weibull", shape=2.5)),
        ("weibull", np.r_[quantiles("exponential", scale=0.1), quantiles("exponential") + 3]),
        ("gumbel", np.r_[quantiles("gumbel", 50), 20]),
        ("exponential", np.r_[quantiles("exponential"), 15]),
    ],
    ids=["another shape", "two populations", "an outlying year", "an outlying peak"],
)
def test_poor_fit(name, sample):
    assert flagged(fitted(name, [sample], days=11_000), "poor_fit").all()


def test_rounding_is_no_poor_fit():
    sample = np.round(quantiles("gpd", 2000, location=4.05), 1)
    result = fitted("gpd", [sample], 4.05, days=11_000)
    assert result["ks_distance"] > 1.36 / np.sqrt(2000)
    assert not flagged(result, "poor_fit").any()


def test_a_distribution_of_maxima_on_peaks_is_a_poor_fit():
    keys = {"distribution": "gumbel", "days": 11_000}
    assert flagged(fitted("gpd", [quantiles("gumbel")], **keys), "poor_fit").all()


@pytest.mark.parametrize(
    ("name", "usual", "unusual", "absurd"),
    [
        ("gpd", [-0.4, 0.4], [-0.6, 0.6], [-1.3, 1.3]),
        ("gev", [-0.4, 0.4], [-0.6, 0.6], [-1.3, 1.3]),
        ("weibull", [0.6, 4.5], [0.4, 6], [25]),
    ],
)
def test_unusual_and_absurd_shapes(name, usual, unusual, absurd):
    shapes = np.array(usual + unusual + absurd)
    samples = [quantiles(name, shape=shape) for shape in shapes]
    result = fitted(name, samples, return_periods=10).squeeze()
    assert list(flagged(result, "unusual_shape")) == list(np.isin(shapes, unusual))
    assert list(result["status"] == md.Status.ABSURD_SHAPE) == list(np.isin(shapes, absurd))
    assert list(result["return_level"].isnull()) == list(np.isin(shapes, absurd))


@pytest.mark.parametrize(("size", "expected"), [(19, {"few_events"}), (20, set())])
def test_few_events(size, expected):
    assert (
        warned(fitted("gumbel", [quantiles("gumbel", size)], return_periods=10).squeeze())
        == expected
    )


@pytest.mark.parametrize("name", ["gpd", "gev"])
def test_extrapolated_beyond_ten_times_the_record(name):
    result = fitted(name, [quantiles(name, 30)], days=10_957, return_periods=[299, 301]).squeeze()
    assert list(flagged(result, "extrapolated")) == [False, True]


@pytest.mark.parametrize("variable", ["hs", "load"])
def test_an_implausible_level_is_one_that_nature_does_not_allow(variable):
    keys = {"days": 11_000, "variable": variable, "return_periods": [10, 1e5]}
    result = fitted("gpd", [quantiles("gpd", shape=0.3)], **keys).squeeze()
    assert list(result["return_level"] > 30) == [False, True]
    assert list(flagged(result, "implausible_level")) == [False, variable == "hs"]
