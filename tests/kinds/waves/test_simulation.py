from dataclasses import replace

import numpy as np
import pytest

from metocean_dist.kernels.random import stream_key
from metocean_dist.methods.waves import simulation
from metocean_dist.methods.waves.simulation import elevation, jonswap_spectrum, simulate, waves_of
from tests.maximum_oracles import highest_waves

KEY, HOURS_3, REPLICATES = stream_key(0, "test"), 10_800, 400
SEA = jonswap_spectrum(4, 10, 3.3)


def sampled_heights(record):
    """Without any interpolation, and with the record turned to begin at a down-crossing."""
    starts = np.flatnonzero((np.roll(record, 1) > 0) & (record <= 0))
    return np.array(
        [np.ptp(w) for w in np.split(np.roll(record, -starts[0]), starts[1:] - starts[0])]
    )


def test_two_waves_by_hand():
    # Crossings at 1.75 and 5.5. The second crest's parabola, through -1, 3, 3, turns at 3.5.
    record = np.array([3, 3, -1, -2, -1, 1, -1, -4, -1], np.float32)
    heights, periods = waves_of(record, 18)
    np.testing.assert_allclose(heights, [2 + 1, 4 + 3.5])
    np.testing.assert_allclose(periods, [7.5, 10.5])


@pytest.mark.parametrize("level", [-1, 0, 1])
def test_a_level_surface_has_no_waves(level):
    assert len(waves_of(np.full(8, level, np.float32), 8).heights) == 0


def test_a_sine_keeps_its_height_and_period_between_the_samples():
    record = np.sin(2 * np.pi * 7 * np.arange(100) / 100 + 1).astype(np.float32)
    heights, periods = waves_of(record, 70)
    np.testing.assert_allclose(heights, [2] * 7, rtol=1e-3)
    np.testing.assert_allclose(periods, [10] * 7, rtol=1e-3)


@pytest.mark.slow
def test_the_check_values():
    """Within three standard errors and the rounding. They are of heights read off the samples."""
    rows = []
    for replicate in range(REPLICATES):
        record = elevation(SEA, HOURS_3, KEY, replicate)
        (heights, periods), plain = waves_of(record, HOURS_3), np.sort(sampled_heights(record))
        third = plain[-len(plain) // 3 :].mean() / (4 * record.std())
        rows.append((len(heights), third, heights.max() / 4, periods[heights.argmax()] / 10))
    means, deviations = np.mean(rows, axis=0), np.std(rows, axis=0)
    errors = 3 * deviations / np.sqrt(REPLICATES) + [0.5, 0.0005, 0.005, 0.005]
    np.testing.assert_array_less(np.abs(means - [1382, 0.965, 1.85, 0.92]), errors)
    np.testing.assert_allclose(deviations[[0, 2]], [18, 0.14], rtol=0.15)


def test_the_variance_scatters_as_that_of_a_gaussian_sea():
    frequencies = np.arange(1, 1200) / 600
    density = simulation.jonswap.shape(frequencies * 10, 3.3)
    variances = [elevation(SEA, 600, KEY, replicate).var() for replicate in range(2000)]
    assert np.mean(variances) == pytest.approx(1, rel=0.012)
    assert np.std(variances) == pytest.approx(np.linalg.norm(density) / density.sum(), rel=0.05)


def test_the_step_does_not_lower_the_large_waves():
    heights = simulate(SEA, HOURS_3, KEY, 0).heights
    fine = sampled_heights(elevation(replace(SEA, step=0.02), HOURS_3, KEY, 0))
    assert (heights**5).sum() == pytest.approx((fine**5).sum(), rel=2e-3)


def test_the_highest_waves_scale_and_follow_key_and_replicate():
    heights, periods = highest_waves(SEA, HOURS_3, KEY, [0, 1, 0])
    unit = highest_waves(jonswap_spectrum(1, 1, 3.3), HOURS_3 / 10, KEY, [0, 1, 0])
    np.testing.assert_allclose([heights / 4, periods / 10], unit, rtol=1e-5)
    assert heights[0] == heights[2] == simulate(SEA, HOURS_3, KEY, 0).heights.max() != heights[1]
    assert heights[0] != simulate(SEA, HOURS_3, stream_key(1, "test"), 0).heights.max()
