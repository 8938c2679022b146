import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist.hindcast.opening import open_source
from metocean_dist.hindcast.options import HindcastOptions
from tests.grids import regular

GAP = np.nan


def series(step="h", **variables):
    times = pd.date_range("2001", periods=len(next(iter(variables.values()))), freq=step)
    return xr.Dataset(
        {n: ("time", np.asarray(v, float)) for n, v in variables.items()}, {"time": times}
    )


def counts(variable):
    return json.loads(variable.attrs.get("removed_and_added", "{}"))


def test_codes_and_impossible_values_go_and_real_extremes_stay(opened):
    data = series(
        hs=[1, 16.91, 99, -999, 45, 2],
        wind_direction=[99, 999, 360, 0, 400, 10],
        air_pressure=[999, 9999, 905, 1000, 1000, 1060],
        other=[-999, 99, 9999, -5, -1500, 0],
    )
    found = opened(data)
    np.testing.assert_array_equal(found["hs"], [1, 16.91, GAP, GAP, GAP, 2])
    np.testing.assert_array_equal(found["wind_direction"], [99, GAP, 360, 0, GAP, 10])
    np.testing.assert_array_equal(found["air_pressure"], [999, GAP, 905, 1000, 1000, 1060])
    np.testing.assert_array_equal(found["other"], [GAP, 99, 9999, -5, -1500, 0])
    assert counts(found["hs"]) == {"missing_code": 2, "impossible": 1}
    np.testing.assert_array_equal(opened(data, quality={"ranges": "none"})["hs"], data["hs"])
    assert counts(opened(data, missing_values={"hs": 45})["hs"]) == {"missing_code": 3}


@pytest.mark.parametrize("hs", [[1, 2, 45, 1, 1], [120, 99, 25, 310, 150]])
def test_impossible_values_are_warned_of_whether_removed_or_not(opened, hs):
    found = opened(series(hs=hs))
    assert found["hs"].count() == (5 if hs[0] > 30 else 4)  # centimetres are not cut down to size
    result = md.weather_windows(found, limits=[{"hs": 1.5}])
    assert result["warnings"] & md.WarningFlag.IMPLAUSIBLE_VALUES


def test_the_ranges_of_c2wind_and_the_users_own(opened):
    data = series(
        wind_speed_80m=[5, 5, 0.4, 6],
        wind_speed_std_80m=[5.1, 0.001, 0, 1],
        air_pressure=[949, 950, 1050, 1051],
    )
    found = opened(data, quality={"ranges": "c2wind"})
    np.testing.assert_array_equal(found["wind_speed_80m"], [5, GAP, 0.4, 6])
    np.testing.assert_array_equal(found["wind_speed_std_80m"], [GAP, GAP, 0, 1])
    np.testing.assert_array_equal(found["air_pressure"], [GAP, 950, 1050, GAP])
    found = opened(data, quality={"ranges": {"wind_speed_80m": [1, 5.5]}})
    assert counts(found["wind_speed_80m"]) == {"out_of_range": 2}
    with pytest.raises(md.InputError, match="no variable 'wind_speed'"):
        opened(data, quality={"ranges": {"wind_speed": [1, 5.5]}})


def test_a_stuck_sensor_is_warned_of_and_removed_on_request(opened):
    speed = np.random.default_rng(0).uniform(1, 20, 600)
    speed[100:123], speed[200:225], speed[210] = 3, 0, GAP  # 23 h, and 24 h around a gap
    kept = opened(series(wind_speed=speed))
    np.testing.assert_array_equal(kept["wind_speed"], speed)
    assert counts(kept["wind_speed"]) == {"looks_stuck": 24}
    cleaned = opened(series(wind_speed=speed), quality={"stuck_hours": 24})
    assert np.flatnonzero(cleaned["wind_speed"].isnull()).tolist() == [*range(200, 225)]
    accepted = opened(series(wind_speed=speed), quality={"stuck_hours": 0})
    flags = [
        md.weather_windows(d, limits=[{"wind_speed": 9}])["warnings"]
        for d in (kept, cleaned, accepted)
    ]
    assert [bool(each & md.WarningFlag.STUCK_VALUES) for each in flags] == [True, False, False]


def test_the_files_own_flags(opened):
    data = series(hs=[1, 2, 3, 4])
    flags = {
        "flag_values": np.int8([1, 2, 4]),
        "flag_meanings": "good_data probably_good_data bad_data",
    }
    data["hs_QC"] = ("time", np.int8([1, 4, 2, 4]), flags)
    data["hs"].attrs["ancillary_variables"] = "hs_QC"
    found = opened(data)
    np.testing.assert_array_equal(found["hs"], [1, GAP, 3, GAP])
    assert counts(found["hs"]) == {"flagged": 2}
    assert opened(data, quality={"flags": False})["hs"].count() == 4


def test_what_is_excluded_is_not_filled(opened):
    data = series(
        wind_speed=[1, 2, 3, 4, GAP, 6, 7, 8], wind_direction=[349, 350, 360, 20, 90, GAP, 90, 90]
    )
    rules = [
        {"sector": [350, 20], "variables": "wind_speed"},
        {"start": "2001-01-01T06:00", "end": "2001-01-01T06:00"},
    ]
    for found in (
        opened(data, exclude=rules, fill_gaps=3),
        md.open_hindcast(data, exclude=rules, fill_gaps=3),
    ):
        np.testing.assert_array_equal(found["wind_speed"], [1, GAP, GAP, 4, 5, 6, GAP, 8])
        np.testing.assert_array_equal(found["wind_direction"], [349, 350, 360, 20, 90, 90, GAP, 90])
        assert counts(found["wind_speed"]) == {"excluded": 3, "filled": 1}


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({}, "exclude everything"),
        ({"sector": [10, 20]}, "no direction 'wind_direction'"),
        ({"end": "2001", "variables": ["Hs"]}, "Did you mean 'hs'"),
    ],
)
def test_exclusions_that_will_not_do(opened, rule, message):
    with pytest.raises(md.InputError, match=message):
        opened(series(hs=[1, 2]), exclude=[rule])


def test_a_store_counts_every_removed_and_filled_value_by_site(run, tmp_path):
    grid = regular([55, 56], [0, 1, 2], times=pd.date_range("2001", periods=100, freq="h"))
    grid["hs"][[3, 50], 0, 1], grid["hs"][7, 1, 2], grid["hs"][20:30, 1, 0] = -999, 50, GAP
    grid.to_netcdf(tmp_path / "a.nc")
    hindcast = {"paths": [tmp_path / "a.nc"], "fill_gaps": 1, "exclude": {"start": "2001-01-05"}}
    table = {"kind": "weather_windows", "limits": [{"hs": 4.4}, {"hs": 4.41}]}
    job = {"hindcast": hindcast, "analyses": {"a": table}, "execution": {"tile_sites": 1}}
    expected = {"hs": {"missing_code": 2, "impossible": 1, "excluded": 24, "filled": 3}}
    assert run(job)["analyses"]["a"]["input_counts"] == expected
    result = md.open_results(tmp_path / "results.zarr")["a"]
    assert json.loads(result.attrs["hs_removed_and_added"]) == expected["hs"]
    warned = (result["warnings"] & md.WarningFlag.IMPLAUSIBLE_VALUES > 0).any(["limit", "period"])
    np.testing.assert_array_equal(warned, [[0, 0, 0], [0, 0, 1]])


def test_wind_components_in_centimetres_keep_their_storms(opened, tmp_path):
    data = series(u10=[300, 3000, -999, 9999, 0], v10=[400, 4000, 0, 0, 100])
    units = {"u10": "cm/s", "v10": "cm/s"}
    found = opened(data, units=units)
    np.testing.assert_allclose(found["wind_speed"], [5, 50, GAP, GAP, 1])
    assert found["wind_direction"].isnull().values.tolist() == [False, False, True, True, False]
    source = open_source(HindcastOptions.parse({"paths": "0.nc", "units": units}), tmp_path)
    assert source.identity()["wind_components_in_cm"] == ["wind_speed"]
