from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md
from tests.comparing import assert_same_bits, status

STATES, WEIGHTINGS = ["low", "high"], ["number", "duration"]
ECN = pd.read_csv(Path(__file__).parents[2] / "reference" / "ecn_ym6.csv")


def intervals(p_low, shape, scale):
    dims = ("case", "state", "weighting")
    shape, scale = (np.broadcast_to(values, (len(p_low), 2, 2)) for values in (shape, scale))
    return xr.Dataset(
        {"p_low": ("case", p_low), "weibull_shape": (dims, shape), "weibull_scale": (dims, scale)},
        {"state": STATES, "weighting": WEIGHTINGS},
    )


def published(rows):
    shape, scale = (
        rows[[f"{s}_{w}_{part}" for s in STATES for w in WEIGHTINGS]].to_numpy().reshape(-1, 2, 2)
        for part in ("shape", "scale")
    )
    return intervals(rows["p_low"].to_numpy(), shape, scale)


EXAMPLE = published(ECN.query("season == 'year' and hs_max == 1.5 and wind_max == 12"))


def test_the_preset_is_ecns_table(basin):
    result = md.weather_windows(basin.isel(latitude=0, longitude=0), limits="ecn")
    rows = ECN.query("season == 'year'")
    assert result["hs_max"].values.tolist() == rows["hs_max"].tolist()
    assert result["wind_speed_max"].values.tolist() == rows["wind_max"].tolist()


def test_check_values():
    result = md.waiting_time_from_intervals(EXAMPLE, durations=[10, 25, 50, 100])
    np.testing.assert_allclose(
        result["wait_mean"].squeeze(), [17.94, 32.68, 67.92, 183.92], atol=0.005
    )


@pytest.mark.parametrize("method", ["renewal", "monte_carlo"])
def test_annex_c_gives_annex_d(method):
    missions = np.array([10, 25, 50])
    theirs = np.vander(missions, 4, increasing=True) @ ECN[["c0", "c1", "c2", "c3"]].to_numpy().T
    result = md.waiting_time_from_intervals(published(ECN), durations=missions, method=method)
    ratios = result["wait_mean"].to_numpy()[theirs >= 20] / theirs[theirs >= 20]
    assert len(ratios) == 218
    assert np.mean(abs(ratios - 1) <= 0.2) >= 0.98


def test_the_closed_form_equals_a_plain_simulation():
    shape, scale = (EXAMPLE[name].to_numpy()[0] for name in ("weibull_shape", "weibull_scale"))
    p_low, generator = EXAMPLE["p_low"].item(), np.random.default_rng(1)

    def one_wait():
        state = int(generator.random() > p_low)
        clock, length = 0, generator.random() * scale[state, 1] * generator.weibull(shape[state, 1])
        while state == 1 or length <= 25:
            clock, state = clock + length, 1 - state
            length = scale[state, 0] * generator.weibull(shape[state, 0])
        return clock

    waits = np.array([one_wait() for _ in range(100_000)])
    exact = md.waiting_time_from_intervals(EXAMPLE, durations=25).squeeze()
    mean, std = exact["wait_mean"].item(), exact["wait_std"].item()
    for values, expected in ((waits, mean), (waits**2, mean**2 + std**2)):
        assert abs(values.mean() - expected) < 3 * values.std() / np.sqrt(len(values))
    simulated = md.waiting_time_from_intervals(
        EXAMPLE, durations=25, method="monte_carlo", trials=100_000, percentiles=[70, 90]
    )
    below = [np.mean(waits <= hours) for hours in simulated["wait_percentile"].squeeze().values]
    assert below == pytest.approx([0.7, 0.9], abs=3 * np.sqrt(2 * 0.7 * 0.3 / 100_000))


@pytest.mark.slow
def test_monte_carlo_scatters_about_the_closed_form_by_its_standard_error():
    cases = published(ECN.query("window in [1, 6, 11, 16] and season != 'winter'"))
    asked = {"durations": [50, 10, 25]}
    exact = md.waiting_time_from_intervals(cases, **asked)
    runs = [
        md.waiting_time_from_intervals(cases, **asked, method="monte_carlo", trials=2000, seed=seed)
        for seed in range(100)
    ]
    simulated = xr.concat(runs, "seed")
    errors = (simulated["wait_mean"] - exact["wait_mean"]) / simulated["wait_mean_error"]
    assert (abs(errors) < 1).mean() == pytest.approx(0.683, abs=0.05)
    assert abs(errors.mean("seed")).max() < 4 / np.sqrt(100)
    np.testing.assert_allclose(simulated["wait_std"].mean("seed"), exact["wait_std"], rtol=0.03)


def test_equal_cases_get_equal_draws_and_seeds_differ():
    twice = xr.concat([EXAMPLE, EXAMPLE], "case")
    one, other = (
        md.waiting_time_from_intervals(twice, durations=25, method="monte_carlo", seed=seed)
        for seed in (0, 1)
    )
    assert_same_bits(one.isel(case=0), one.isel(case=1))
    assert (one["wait_mean"] != other["wait_mean"]).all()


def test_rare_windows_get_a_status_and_do_not_hang():
    # A low interval outlasts 12 h with a chance of exp(-12).
    rare = intervals([0.5], 1, 1)
    result = md.waiting_time_from_intervals(rare, durations=[1, 12, 900], method="monte_carlo")
    found = [status(result.isel(case=0, duration=index)) for index in range(3)]
    assert found == ["ok", "not_converged", "no_window"]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (EXAMPLE.drop_vars("p_low"), "no 'p_low'"),
        (EXAMPLE.drop_vars("state"), "dimension 'state'"),
        (intervals([71.3], 1, 1), "not a percentage"),
        (intervals([0.5], -1, 1), "not positive"),
    ],
)
def test_bad_intervals_are_refused(bad, message):
    with pytest.raises(md.InputError, match=message):
        md.waiting_time_from_intervals(bad, durations=[10])
