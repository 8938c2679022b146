"""The formulas of `maximum_waves`, against check values and slow solutions."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from metocean_dist.kernels.waves.storms import storm_samples
from metocean_dist.kinds.maximum_waves import short_term
from metocean_dist.kinds.maximum_waves.modes import HAZARDS, SHARES, Scatter, find_modes
from metocean_dist.kinds.maximum_waves.short_term import wave_crests, wave_heights
from tests import maximum_oracles as oracles
from tests.maximum_oracles import wave_number

ONE, FIRST = np.ones(1), np.zeros(1, np.int64)


def mode_of_1000(waves):
    return find_modes(waves, 1000 * ONE, FIRST).values.item()


@pytest.mark.parametrize(("law", "expected"), [("rayleigh", 18.585), ("forristall", 16.903)])
def test_the_most_probable_height(law, expected):
    assert mode_of_1000(wave_heights(law, 10 * ONE, ONE, None)) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(("law", "expected"), [("long_crested", 11.019), ("short_crested", 11.24)])
def test_the_most_probable_crest(law, expected):
    waves, outside = wave_crests(law, 10 * ONE, 10 * ONE, 30 * ONE)
    assert mode_of_1000(waves) == pytest.approx(expected, abs=1e-3)
    assert not outside.any()


def test_battjes_and_groenendijks_heights():
    waves = wave_heights("battjes_groenendijk", 6 * ONE, 15 * ONE, 0.01)
    found = np.concatenate([waves.scale, waves.surf_scale, waves.level(np.log(1000))])
    assert found == pytest.approx([4.774, 5.331, 9.120], abs=5e-4)


@pytest.mark.parametrize("depth", [2, 6, 15, 40, 3000])
def test_the_composite_distribution_keeps_its_mean_square(depth):
    waves = wave_heights("battjes_groenendijk", 6 * ONE, depth * ONE, 0.02)
    heights = np.linspace(1e-9, 40, 100_000)
    square = np.trapezoid(2 * heights * np.exp(-waves.hazard(heights)[0]), heights)
    assert square**0.5 == pytest.approx((0.6725 + 0.2025 * 6 / depth) * 6, rel=1e-5)


def test_wave_numbers_and_breaking():
    periods = np.geomspace(1, 100, 60)
    numbers = np.array([wave_number(period, 20) for period in periods])
    assert short_term.relative_depth(periods, 20) == pytest.approx(20 * numbers, rel=1e-6)
    steepest = 0.142 * 2 * np.pi / numbers * np.tanh(20 * numbers)
    assert short_term.breaking_height(periods, 20) == pytest.approx(np.minimum(steepest, 15.6))
    assert short_term.breaking_height(10 * ONE, np.inf) == pytest.approx(0.142 * 156.131)


def test_a_storms_mode_and_its_number_of_waves():
    hs, t02 = np.array([[6.0, 8, 10, 8, 6], [8, 9, 10, 9, 8]])
    modes = find_modes(wave_heights("forristall", hs, hs, None), 10_800 / t02, FIRST)
    scatter = Scatter.of(modes, 10)
    assert [modes.values.item(), scatter.log_waves] == pytest.approx([17.028, 7.146], abs=1e-3)
    assert scatter.shape == pytest.approx(2.126)


def test_modes_above_a_moving_level_solve_their_equation():
    random = np.random.default_rng(1)
    hs, level, counts = random.uniform((0.5, -3, 5), (6, 3, 2000), (60, 3)).T
    scale, shape, starts = 0.37 * hs, random.uniform(1.7, 2, 60), np.array([0, 1, 5, 30])

    def miss(top, at):
        above = np.exp(-((np.maximum(top - level[at], 0) / scale[at]) ** shape[at]))
        return np.prod((1 - above) ** counts[at]) - np.exp(-1)

    slow = [brentq(miss, -3, 30, args=(at,)) for at in np.split(np.arange(60), starts[1:])]
    found = find_modes(short_term.WaveLaw(scale, shape), counts, starts, level)
    assert found.values == pytest.approx(slow, abs=1e-6)


def test_the_convolutions_check_values():
    rates = 1 / np.array([1, 50, 100, 10_000])
    levels = Scatter(8, 2.126).levels(10 + 2 * HAZARDS ** (1 / 1.3), 4 * SHARES, rates)
    assert levels == pytest.approx([13.103, 18.381, 19.219, 24.530], abs=1e-3)


@pytest.mark.parametrize("shape", [-0.9, -0.3, 0.1, 0.5])
@pytest.mark.parametrize("period", [0.3, 100, 1e6])
def test_the_convolution_of_short_and_heavy_tails(shape, period):
    def mode(hazard):
        return 10 + 2 * np.expm1(shape * hazard) / shape

    def miss(level):
        def exceeded(hazard):
            return -np.expm1(-np.exp(8 - 8 * (level / mode(hazard)) ** 2)) * np.exp(-hazard)

        return 4 * period * quad(exceeded, 0, 60, points=range(30), epsabs=0, limit=200)[0] - 1

    found = Scatter(8, 2).levels(mode(HAZARDS), 4 * SHARES, ONE / period).item()
    assert found == pytest.approx(brentq(miss, 5, 1e5), rel=1e-4)


@pytest.mark.parametrize(("crests", "tide"), [(False, 0), (True, 0), (True, 1.5), (True, 6)])
@pytest.mark.slow
def test_the_convolution_against_brute_force_without_a_fit(crests, tide):
    """The storms of 5,000 years are convolved as they are, and are simulated ten times."""
    random, periods = np.random.default_rng(4), np.array([1, 10, 100, 1000])
    peaks = oracles.ideal_peaks(5000)
    still = random.uniform(-tide, tide, len(peaks))
    drawn = oracles.highest_by_brute_force(np.tile(peaks, 10), 50, random)[crests]
    hs, t01, t02 = (each.ravel() for each in oracles.storm_states(peaks))
    waves = wave_heights("forristall", hs, hs, None)
    if crests:
        waves, _ = wave_crests("short_crested", hs, t01, np.full(len(hs), 50.0))
    modes = find_modes(waves, 10_800 / t02, np.arange(0, len(hs), 9), np.repeat(still, 9))
    modes = modes.take(np.argsort(modes.values))
    scatter = Scatter.of(modes.take(np.arange(-25_000, 0)), modes.values[-25_001])
    found = scatter.levels(modes.values, np.full(len(peaks), 1 / 5000), 1 / periods)
    expected = oracles.return_levels(drawn + np.tile(still, 10), periods)
    assert found == pytest.approx(expected, rel=0.02)


def test_storms_part_at_the_lowest_sample_or_a_long_gap():
    nan = np.nan
    values = np.array([1, 5, 9, nan, 7, 6, 7, 8, 7, nan, nan, 7, 5, 8, 1])
    samples, starts = storm_samples(values, np.array([2, 7, 13]), np.full(3, 5.0), 2)
    storms = [each.tolist() for each in np.split(samples, starts[1:])]
    assert storms == [[1, 2, 4], [5, 6, 7, 8], [11, 12, 13]]
