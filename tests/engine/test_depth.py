import numpy as np
import pytest
import xarray as xr

import metocean_dist as md
from tests.jobs import BASIN, job, snapshot


def test_a_store_keeps_the_depth_of_its_present_input(run, tmp_path, basin):
    store = tmp_path / "results.zarr"
    run(job("uptime"))
    results = md.open_results(store)
    np.testing.assert_array_equal(results["depth"], basin["depth"])
    assert list(results) == ["uptime"]
    assert results.sel(latitude=54, longitude=1, method="nearest")["depth"].ndim == 0
    run(job("uptime", basin=BASIN | {"rows": 2}), overwrite=True)
    assert xr.open_datatree(store, engine="zarr")["_depth"].shape == (2, 4)
    basin[["hs", "wind_speed"]].to_netcdf(tmp_path / "waves.nc")
    run(job("uptime") | {"hindcast": {"paths": [tmp_path / "waves.nc"]}}, overwrite=True)
    assert "depth" not in md.open_results(store).coords
    assert not (store / "_depth").exists()


def test_a_damaged_depth_is_absent_until_the_next_run(run, tmp_path):
    store, criteria = tmp_path / "results.zarr", {"criteria": {"depth": {"max": 40}}}
    run(job("uptime"))
    before = snapshot(store / "_depth")
    run(job("uptime"))
    assert snapshot(store / "_depth") == before
    (store / "_depth" / "c.0.0").write_bytes(b"damage")
    with pytest.raises(md.InputError, match="have no depth"):
        md.screen(store, criteria)
    run(job("uptime"))
    assert len(md.screen(store, criteria).shortlist)
