"""Real records on which a set by DHI's method, or a sector, would be too low without a word."""

import numpy as np
import pytest

import metocean_dist as md

PERIODS = {"return_periods": [10, 50, 100, 10_000], "resamples": 0, "fit": "ml"}


@pytest.fixture(scope="module")
def nora10(real_data):
    return md.open_hindcast(real_data / "series" / "nora10.txt").compute()


def has(result, warning):
    return result["warnings"] & warning.value > 0


@pytest.mark.parametrize("kind", [md.directional_extremes, md.monthly_extremes])
@pytest.mark.parametrize("variable", ["hs", "wind_speed"])
def test_an_unflagged_set_is_above_the_record_and_the_own_fits(nora10, kind, variable):
    result = kind(nora10, variable=variable, **PERIODS)
    sound = ~has(result, md.WarningFlag.INCONSISTENT_FITS)
    assert not sound.all()
    level = result["return_level_optimised"].where(sound)
    assert not (
        level < 0.999 * np.minimum(result["return_level"], result["omni_return_level"])
    ).any()
    assert not (result["event_value"] > level.sel(return_period=10_000)).any()


def test_a_steady_fit_is_not_flagged(nora10):
    result = md.directional_extremes(
        nora10, variable="wind_speed", distribution="weibull", **PERIODS
    )
    assert not has(result.sel(return_period=[10, 50]), md.WarningFlag.INCONSISTENT_FITS).any()


def test_the_largest_storm_without_a_direction_is_flagged(nora10):
    near = abs(nora10["time"] - nora10["hs"].idxmax()) <= np.timedelta64(24, "h")
    blind = nora10.assign(wave_direction=nora10["wave_direction"].where(~near))
    for data, expected in ((nora10, False), (blind, True)):
        result = md.directional_extremes(data, variable="hs", **PERIODS)
        assert (has(result, md.WarningFlag.MANY_GAPS) == expected).all()


def test_pyextremes_is_not_loaded_from_another_hindcast(nora10):
    result = md.extremes(nora10, variable="hs", resamples=0)
    with pytest.raises(md.InputError, match="other events"):
        md.to_pyextremes(nora10.assign(hs=1.1 * nora10["hs"]), result)
