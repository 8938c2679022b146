import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist.core.flags import WarningFlag
from metocean_dist.hindcast.joining.read_blocks import BlockReader

TIMES = pd.date_range("2001", periods=200, freq="h")
CALM = np.round(2 + np.sin(np.arange(200) / 7), 1)
SHORTS = {"dtype": "i2", "scale_factor": 0.01, "_FillValue": -32767}


def series(values, encoding=None, name="hs", times=TIMES, **attrs):
    return xr.Dataset({name: xr.Variable("time", values, attrs, encoding)}, {"time": times})


def changed(values, *new):
    values = values.copy()
    values[50 : 50 + len(new)] = new
    return values


def counts(variable):
    return json.loads(variable.attrs.get("removed_and_added", "{}"))


@pytest.mark.parametrize(
    ("encoding", "attrs"),
    [
        ({}, {"valid_range": [0.0, 20.0]}),
        ({}, {"valid_max": 20}),
        ({}, {"valid_range": "0, 20"}),
        (SHORTS, {"valid_min": np.int16(0), "valid_max": np.int16(2000)}),
        (SHORTS | {"add_offset": 10.0}, {"valid_range": np.array([-1000, 1000], "i4")}),
        (SHORTS | {"scale_factor": -0.01}, {"valid_range": np.array([-2000, 0], "i2")}),
        (SHORTS, {"valid_range": np.array([0, 20], "f4")}),
        (SHORTS, {"valid_range": np.array([0, 20], "i2")}),
        (
            {"dtype": "i1", "scale_factor": 0.1, "_Unsigned": "true", "_FillValue": -1},
            {"valid_range": np.array([0, 200], "u1").view("i1")},
        ),
    ],
)
def test_a_possible_value_outside_the_range_goes_and_its_edge_stays(opened, encoding, attrs):
    data = series(changed(CALM, 25.4, 20, 25.4), encoding, **attrs)
    found = opened(data)["hs"]
    np.testing.assert_allclose(found, changed(CALM, np.nan, 20, np.nan))
    assert counts(found) == {"invalid": 2}
    assert not attrs.keys() & found.attrs.keys()
    np.testing.assert_allclose(opened(data, quality={"flags": False})["hs"], data["hs"])


def test_spikes_go_and_the_usual_codes_stay_codes(opened):
    found = opened(series(changed(CALM, 14, 27, 18, -999), valid_range=[0, 10]))["hs"]
    np.testing.assert_array_equal(found, changed(CALM, *[np.nan] * 4))
    assert counts(found) == {"missing_code": 1, "invalid": 3}


@pytest.mark.parametrize(
    ("name", "values", "stated", "outside"),
    [
        ("air_temperature", CALM, [200, 330], 200),
        ("wave_direction", np.linspace(1, 359, 200), [-180, 180], 100),
        ("hs", changed(CALM, 4, 5.9, 6.1, 7.5, 6.8, 5), [0, 6], 3),
    ],
    ids=["kelvin", "half a circle", "below a storm"],
)
def test_a_careless_range_removes_nothing(opened, name, values, stated, outside):
    found = opened(series(values, name=name, valid_range=stated))[name]
    np.testing.assert_array_equal(found, values)
    assert counts(found) == {"beyond_valid_range": outside}


@pytest.mark.parametrize("stated", [[5, 0], [0, 0], "none", [np.nan, np.nan], [0, 1, 2]])
def test_what_is_no_range_is_ignored(opened, stated):
    found = opened(series(CALM, valid_range=stated))["hs"]
    np.testing.assert_array_equal(found, CALM)
    assert counts(found) == {}


def test_a_range_holds_in_its_own_file_and_unit_and_for_what_follows_from_it(opened):
    east, later = changed(CALM, 40), TIMES + pd.Timedelta(hours=200)
    found = opened(
        series(100 * east, name="u10", units="cm/s", valid_range=[-3000, 3000]),
        series(100 * east, name="u10", units="cm/s", times=later),
        series(np.zeros(400), name="v10", times=TIMES.append(later)),
    )
    np.testing.assert_allclose(found["wind_speed"], [*changed(CALM, np.nan), *east])
    assert np.flatnonzero(found["wind_direction"].isnull()).tolist() == [50]


@pytest.fixture
def job(tmp_path):
    """Four sites: sound, with a code, with a storm beyond the range, and land by that code."""
    sites = [CALM, changed(CALM, 25.5), changed(CALM, 5.9, 6.1, 7.5, 6.8), np.full(200, 25.5)]
    hs = xr.Variable(("time", "node"), np.transpose(sites), {"valid_max": np.int16(600)}, SHORTS)
    xr.Dataset({"hs": hs}, {"time": TIMES}).to_netcdf(tmp_path / "waves.nc")
    table = {"kind": "waiting_time", "limits": [{"hs": 9}], "durations": [2]}
    return {"hindcast": {"paths": [tmp_path / "waves.nc"]}, "analyses": {"a": table}}


@pytest.mark.parametrize("execution", [{"tile_sites": 1}, {"ingest": "always"}])
def test_a_job_counts_them_and_warns(job, run, tmp_path, execution):
    summary = run(job | {"execution": execution})["analyses"]["a"]
    assert summary["input_counts"] == {"hs": {"invalid": 201, "beyond_valid_range": 3}}
    found = md.open_results(tmp_path / "results.zarr")["a"].to_dataset().squeeze()
    warned = found["warnings"].to_numpy() & WarningFlag.IMPLAUSIBLE_VALUES.value
    assert (warned[:3] > 0).tolist() == [False, True, True]
    assert found["status"][3] == md.Status.NO_DATA


def test_a_lazy_grid_logs_them(job, caplog):
    caplog.set_level("WARNING")  # a running cluster has silenced the handlers
    md.open_hindcast(**job["hindcast"]).compute()
    assert "201 were removed and 3 kept" in caplog.text


def test_results_of_a_release_that_ignored_the_range_are_not_kept(job, run, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(BlockReader, "has_valid_range", lambda *arguments: False)
        run(job)
    with pytest.raises(md.InputError, match=r"valid_ranges was not set.*--overwrite"):
        run(job)
