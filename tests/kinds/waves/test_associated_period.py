from dataclasses import replace

import numpy as np
import pytest

import metocean_dist as md
from metocean_dist.kinds.maximum_waves.associated_period import StormStates, simulated_pairs
from metocean_dist.methods.waves import jonswap
from metocean_dist.methods.waves.simulation import jonswap_spectrum
from tests import maximum_oracles as oracles

KEY, GAMMA = np.uint64(5), 3.3


@pytest.fixture(scope="module")
def direct():
    """Hmax / Hs and T_Hmax / Tp of 4,000 records of 1,000 peak periods, each simulated anew."""
    spectrum = replace(jonswap_spectrum(1, 1, GAMMA), step=0.05)
    return oracles.highest_waves(spectrum, 1000, KEY, range(4000))


@pytest.mark.slow
def test_the_library_gives_the_pairs_of_direct_simulation(direct):
    hs, tp = np.tile([3.8, 4.0], 100), np.full(200, 10.0)
    states = StormStates(hs, tp, np.arange(0, 200, 2), 10_000, 1)
    heights, periods = simulated_pairs(states, np.full(200, GAMMA), 0)
    storms = direct.heights.reshape(-1, 2) * [3.8, 4]
    theirs = 10 * direct.periods.reshape(-1, 2)[np.arange(2000), storms.argmax(axis=1)]
    for ours, own in ((heights, storms.max(axis=1)), (periods, theirs)):
        assert np.percentile(ours, [5, 50, 95]) == pytest.approx(
            np.percentile(own, [5, 50, 95]), 0.02
        )


@pytest.mark.slow
def test_the_period_of_the_t_year_wave_against_direct_simulation(direct):
    """A million storms take their waves from the direct records, with no joint model."""
    random, years, periods = np.random.default_rng(0), 50_000, [0.3, 1, 10, 100]
    hs, t01, _ = oracles.storm_states(oracles.peaks_exceeded(random.random(20 * years)))
    drawn = random.integers(4000, size=hs.shape)
    heights = hs * direct.heights[drawn]
    at = (np.arange(len(hs)), heights.argmax(axis=1))
    own = (t01 / jonswap.period_ratio("t01", GAMMA) * direct.periods[drawn])[at]
    ranked = own[np.argsort(-heights[at])]
    truth = [
        np.percentile(ranked[int(years / t / 1.3) : int(years / t * 1.3)], [5, 50, 95])
        for t in periods
    ]
    keys = {"associated_period": "simulated", "gamma": GAMMA, "return_periods": periods}
    result = md.maximum_waves(oracles.record(oracles.ideal_peaks(30)), depth="deep", **keys)
    assert result["period_simulated"].values == pytest.approx(np.array(truth), rel=0.06)
    assert (result["status"] == md.Status.OK).all()


def test_a_site_without_a_height_or_a_period_has_a_status(basin):
    hindcast = basin[["hs", "t01", "t02", "depth"]].copy(deep=True)
    hindcast["t01"].loc[{"latitude": basin["latitude"][0]}] = 0
    hindcast["hs"].loc[{"latitude": basin["latitude"][1]}] *= 0
    keys = {"associated_period": "simulated", "gamma": GAMMA, "distribution": "exponential"}
    result = md.maximum_waves(hindcast, **keys).sel(quantity="hmax")
    fine = result["status"] == md.Status.OK
    assert fine.all(("return_period", "longitude")).values.tolist() == [False, False, True]
    assert (result["period_simulated"].notnull() == fine).all()
    alone = md.maximum_waves(hindcast.isel(latitude=2, longitude=1), **keys)
    assert np.array_equal(alone["period_simulated"], result["period_simulated"][..., 2, 1])
