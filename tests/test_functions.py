import inspect

import dask
import numpy as np
import pytest
import xarray as xr

import metocean_dist as md
from tests.comparing import assert_same_bits, status
from tests.jobs import ANALYSES


def refuse_to_compute(*args, **kwargs):
    raise AssertionError("computed early")


@pytest.mark.parametrize("name", ANALYSES)
@pytest.mark.slow
def test_lazy_input_gives_the_same_result_lazily(basin, name):
    table = dict(ANALYSES[name])
    function = getattr(md, table.pop("kind"))
    with dask.config.set(scheduler=refuse_to_compute):
        lazy = function(basin.chunk(time=5000, latitude=2), **table)
    assert all(array.chunks for array in lazy.data_vars.values())
    assert_same_bits(lazy.compute(), function(basin, **table))


def test_any_site_dimensions_are_kept(basin):
    options = {"limits": [{"hs": 1.5}], "durations": [12]}
    grid = md.waiting_time(basin, **options)["wait_mean"]
    nodes = basin.stack(node=["latitude", "longitude"]).reset_index("node")
    mesh = md.waiting_time(nodes, **options)["wait_mean"]
    assert mesh.dims == ("limit", "duration", "period", "node")
    np.testing.assert_array_equal(mesh.values.ravel(), grid.values.ravel())
    np.testing.assert_array_equal(mesh["latitude"], nodes["latitude"])


def test_limits_on_static_and_unknown_variables(basin):
    data = basin.assign(visibility=xr.full_like(basin["hs"], 5)).isel(latitude=0, longitude=0)
    limits = [{"depth": {"min": 1}, "visibility": {"min": 5}}, {"depth": 1}]
    result = md.waiting_time(data, limits=limits, durations=[12]).squeeze()
    assert [status(result.isel(limit=index)) for index in (0, 1)] == ["ok", "no_window"]
    np.testing.assert_array_equal(result["depth_max"], [np.nan, 1])


def test_lists_give_every_combination(basin):
    result = md.weather_windows(basin, limits={"hs": [1, 2], "tp": {"min": [3, 4], "max": 9}})
    assert result["hs_max"].values.tolist() == [1, 1, 2, 2]
    assert result["tp_min"].values.tolist() == [3, 4, 3, 4]
    assert result["tp_max"].values.tolist() == [9] * 4


def test_the_averaging_time_is_carried_on(basin):
    data = basin.assign(wind_speed=basin["wind_speed"].assign_attrs(averaging_time="10 min"))
    result = md.weather_windows(data, limits=[{"wind_speed": 10}])
    assert result.attrs["wind_speed_averaging_time"] == "10 min"


def test_the_keywords_are_the_job_keys(basin):
    assert inspect.signature(md.persistence).parameters["overlapping"].default is True
    with pytest.raises(md.InputError, match="Did you mean 'durations'"):
        md.persistence(basin, limits="ecn", duration=[3])
