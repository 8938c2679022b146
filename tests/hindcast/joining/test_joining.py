import numpy as np
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md
from tests.grids import as_curvilinear, as_mesh, mark, regular

WAVES = regular([56, 55.5, 55], [359.5, 0, 0.5])


def wind(latitude, longitude):
    return regular(latitude, longitude, "wind_speed")


@pytest.mark.parametrize("form", [lambda grid: grid, as_mesh, as_curvilinear])
def test_wind_comes_to_the_grid_of_the_waves(opened, form):
    fine = wind(np.arange(54, 57, 0.25), np.arange(-1, 1, 0.25))
    found = opened(form(fine), WAVES)
    xr.testing.assert_equal(found["hs"], WAVES["hs"])
    np.testing.assert_array_equal(found["wind_speed"], WAVES["hs"])


def test_the_nearest_cell_serves_and_none_beyond_the_grid(opened):
    found = opened(WAVES, wind([55.1, 55.3, 55.45], np.arange(-0.6, 0.7, 0.2)))
    at = found["wind_speed"].isel(time=0).sel(longitude=0)
    np.testing.assert_allclose(at, [np.nan, mark(55.45, 0), mark(55.1, 0)], rtol=1e-6)


def test_grids_that_do_not_overlap_or_have_no_places_are_refused(opened):
    with pytest.raises(md.InputError, match="do not overlap"):
        opened(WAVES, wind([10, 11], [0, 1]))
    with pytest.raises(md.InputError, match="without latitudes and longitudes"):
        opened(WAVES, wind([55], [0]).squeeze(drop=True))


def test_two_points_near_each_other_are_one_site(opened):
    found = opened(WAVES.isel(latitude=0, longitude=1), wind([56.25], [0.25]))
    assert found["wind_speed"].dims == ("time",)
    assert found["latitude"] == 56


def test_one_grid_spelled_in_several_ways(opened):
    grid = regular([56, 55, 54], np.arange(0, 360, 60.0))
    turned = grid.assign_coords(longitude=(grid["longitude"] + 180) % 360 - 180).sortby("longitude")
    rounded = grid.assign_coords(latitude=grid["latitude"] + 2e-6)
    flipped = grid.sortby("latitude").rename(latitude="lat", longitude="lon", time="valid_time")
    parts = (grid.isel(time=[0, 1]), turned.isel(time=[2, 3]), rounded.isel(time=[4, 5]))
    xr.testing.assert_equal(
        opened(*parts, flipped.isel(valid_time=slice(5, None)))["hs"], grid["hs"]
    )


def test_final_data_replace_preliminary_data_in_any_order(opened):
    final = WAVES.isel(time=slice(8)).assign_coords(expver=("time", ["0001"] * 8))
    early = (WAVES + 1).isel(time=slice(4, None)).assign_coords(expver=("time", ["0005"] * 8))
    expected = np.concatenate([WAVES["hs"][:8], WAVES["hs"][8:] + 1])
    for parts in ((final, early), (early, final)):
        np.testing.assert_array_equal(opened(*parts)["hs"], expected)


def test_a_conflict_names_both_files_and_the_time(opened):
    other = WAVES.isel(time=slice(5, None)).copy(deep=True)
    other["hs"][1, 2, 2] += 0.01
    with pytest.raises(md.InputError, match=r"0\.nc and .*1\.nc: the time 2001-01-01 06:00"):
        opened(WAVES.isel(time=slice(8)), other)


def test_repeats_of_differently_packed_components_merge(opened):
    random, times = np.random.default_rng(1), pd.date_range("2001", periods=200, freq="h")
    data = xr.Dataset(
        {n: ("time", random.normal(0, 1, 200)) for n in ("u10", "v10")}, {"time": times}
    )
    parts = [data.isel(time=slice(150)), data.isel(time=slice(50, None))]
    for part, scale in zip(parts, (1e-3, 7e-4), strict=True):
        for name in part:
            part[name].encoding = {"dtype": "int16", "scale_factor": scale, "_FillValue": -32767}
    np.testing.assert_allclose(
        opened(*parts)["wind_speed"], np.hypot(data.u10, data.v10), atol=1e-3
    )


def test_a_speed_under_another_name_gives_way_to_components(opened):
    components = xr.Dataset({"u10": WAVES["hs"] * 0 + 3, "v10": WAVES["hs"] * 0 + 4})
    found = opened(components, WAVES.rename(hs="si10"))
    assert (found["wind_speed"] == 5).all()
    np.testing.assert_array_equal(found["si10"], WAVES["hs"])


def test_one_of_several_depths_is_not_taken_for_the_nearest_cell(opened):
    currents = regular([55, 56, 57], [0, 1], "current_speed").expand_dims(depth=[0.0, 10.0])
    with pytest.raises(md.InputError, match="several values along 'depth'"):
        opened(WAVES, currents)
    with pytest.raises(md.InputError, match="several values along 'depth'"):
        opened(currents, region={"points": {"a": {"latitude": 55, "longitude": 0}}})
