import numpy as np
import pytest
import xarray as xr

import metocean_dist as md
from benchmarks.north_sea import synthetic_like, traits
from metocean_dist.kernels.maintenance.autoregression import autoregress, yule_walker
from tests.analyses.maintenance.test_maintenance import SIMPLE
from tests.climate_oracles import frame_of
from tests.comparing import status


def test_a_known_process_is_found_and_run():
    """x(t) = A x(t - 1) + noise has the covariances A^lag C, where C = A C A' + Q."""
    a, q = np.array([[0.8, 0.3], [-0.1, 0.6]]), np.array([[1, 0.4], [0.4, 2]])
    c = np.linalg.solve(np.eye(4) - np.kron(a, a), q.ravel()).reshape(2, 2)
    weights, mixing = yule_walker(np.array([c, a @ c, a @ a @ c]))
    np.testing.assert_allclose(weights, np.hstack([0 * a, a]), atol=1e-12)
    np.testing.assert_allclose(mixing @ mixing.T, q)
    series = autoregress(weights, mixing, np.array([[1.0, 0], [0, 0], [0, 0]]))
    np.testing.assert_allclose(series[2], a @ a @ mixing[:, 0])


def test_synthetic_weather_keeps_the_records_traits(coastdat):
    ours, theirs = traits(synthetic_like(coastdat, 100)), traits(coastdat)
    np.testing.assert_allclose(ours.filter(like="month"), theirs.filter(like="month"), rtol=0.06)
    np.testing.assert_allclose(ours.filter(like="corr"), theirs.filter(like="corr"), atol=0.05)
    np.testing.assert_allclose(ours.filter(like="years"), theirs.filter(like="years"), rtol=0.25)
    np.testing.assert_allclose(*(t.filter(regex=r"wait.* (6|24)\.") for t in (ours, theirs)), 0.25)
    # Long calms are too rare in the model, as the docs say.
    assert (ours.filter(regex="wait.* 72") > theirs.filter(regex="wait.* 72")).all()


@pytest.mark.parametrize("step", ["1h", "6h"])
def test_constant_and_proportional_variables_can_be_synthetic(step):
    wave = 1 + np.sin(np.arange(8760) / 9)
    for wind in (10, 9 * wave):
        result = md.maintenance(
            frame_of(step=step, hs=wave, wind_speed=wind)[:"2001"], weather="synthetic", **SIMPLE
        )
        assert status(result) == "ok"


def test_the_years_that_are_chosen_make_the_climate():
    frame = frame_of(hs=0.5, wind_speed=np.repeat([4, 7, 10], 8760))
    sweep = {"year_count": [1, 2, 3], "first_year": [2001, 2002, 2003]}
    result = md.maintenance(frame, **SIMPLE | {"years": 6}, sweep=sweep)
    kilowatts = (result["energy"] + result["lost_energy"]) / 87.6
    each = np.array([177.7, 1187.2, 3448.4])
    np.testing.assert_allclose(kilowatts, [each, (each + np.roll(each, -1)) / 2, [each.mean()] * 3])
    drawn = md.maintenance(frame, weather="resampled", **SIMPLE | {"lifetimes": 400})
    per_lifetime = 87.6 * each.std() / 5**0.5 * drawn["time_availability"] / 100
    assert drawn["energy_error"] * 20 == pytest.approx(float(per_lifetime), rel=0.12)


def test_the_error_of_a_short_record_by_hand():
    values = [[90, 100, 104, 106], [95, 102, 105, 98], [100] * 4]
    coords = {"year_count": [1, 2, 4], "first_year": range(2001, 2005)}
    study = xr.Dataset({"energy": (tuple(coords), values)}, coords)
    found = md.record_length_error(study, ["energy"]).squeeze()
    np.testing.assert_allclose(found["worst"], [10, 5])
    np.testing.assert_allclose(found["deviation"] ** 2, [38, 14.5])
    assert found["expected_error"][0] == pytest.approx(np.std(values[0], ddof=1))
    with pytest.raises(md.InputError, match="all N years"):
        md.record_length_error(study.isel(first_year=[0, 1]), ["energy"])
