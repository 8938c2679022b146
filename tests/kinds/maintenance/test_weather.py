import numpy as np
import pytest
import xarray as xr

import metocean_dist as md
from benchmarks.north_sea import synthetic_like, traits
from metocean_dist.kernels.maintenance.autoregression import autoregress, yule_walker
from tests.climate_oracles import frame_of
from tests.comparing import status, warned
from tests.kinds.maintenance.test_maintenance import SIMPLE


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


def test_a_sweep_over_part_of_the_record_gives_no_error_to_expect():
    frame = frame_of(step="6h", hs=0.5, wind_speed=np.repeat([4, 7, 10], 1460))
    sweep = {"year_count": [1, 2], "first_year": [2001, 2002]}
    with pytest.raises(md.InputError, match="longer than the sweep's 2 years"):
        md.record_length_error(md.maintenance(frame, **SIMPLE, sweep=sweep), "energy")


def test_a_year_from_february_has_its_january():
    frame = frame_of("2001-02-01", hs=np.full(8760, 0.5), wind_speed=10)
    for weather in ("record", "synthetic"):
        result = md.maintenance(frame, weather=weather, **SIMPLE)
        assert warned(result) == {"few_years", "stuck_values"}  # Hs never changes
        assert result["monthly_availability"].min() > 96


def test_few_lifetimes_are_spread_over_a_long_record():
    frame = frame_of(step="24h", hs=0.5, wind_speed=np.repeat([4, 10], [1461, 1461]))
    result = md.maintenance(frame, **SIMPLE | {"years": 2, "lifetimes": 2})
    kilowatts = (result["energy"] + result["lost_energy"]) / 87.6
    assert kilowatts == pytest.approx((177.7 + 3448.4) / 2)
    assert result["record_years"] == 4
    assert "few_years" in warned(result)


@pytest.mark.parametrize(("start", "utc_offset"), [("00:00", 2), ("00:00", -5), ("03:00", 0)])
def test_coarse_samples_keep_their_place_on_the_working_clock(start, utc_offset):
    """One sample of each day is calm, and a shift of just those hours can use all six."""
    frame = frame_of(f"2001-01-01 {start}", "6h", hs=np.tile([3, 1, 3, 3], 365), wind_speed=10)
    first = 6 + int(start[:2]) + utc_offset
    vessels = {"boat": SIMPLE["vessels"]["boat"] | {"shift": [first, first + 6]}}
    keys = SIMPLE | {"vessels": vessels, "min_work": 6, "utc_offset": utc_offset}
    result = md.maintenance(frame, **keys)
    assert status(result) == "ok"
    assert result["downtime"].sel(cause="weather") == 0
