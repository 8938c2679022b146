from collections import Counter

import numpy as np
import pytest
import xarray as xr
from distributed import get_task_stream

import metocean_dist as md
from tests import plugins
from tests.comparing import assert_same_bits
from tests.jobs import ANALYSES, BASIN, job, snapshot

ONE_SITE = {"rows": 1, "columns": 1, "years": 10, "coast": False}


@pytest.fixture(scope="module")
def expected(basin):
    """The results of the Python functions, which know no tiles, blocks or workers."""
    tables = {name: dict(table) for name, table in ANALYSES.items()}
    return {name: getattr(md, t.pop("kind"))(basin, seed=7, **t) for name, t in tables.items()}


def assert_store_equals(path, expected):
    for name, wanted in expected.items():
        stored = xr.open_zarr(path, group=name).compute()
        assert_same_bits(stored, wanted)
        assert stored.attrs == wanted.attrs
        for label, coord in wanted.coords.items():
            assert stored[label].values.tolist() == coord.values.tolist()


@pytest.mark.parametrize("tile_sites", [1, 3, 8, 100])
def test_any_tile_size_gives_the_same_bits(run, tmp_path, expected, tile_sites):
    assert run(job(execution={"tile_sites": tile_sites}))["complete"]
    assert_store_equals(tmp_path / "results.zarr", expected)


def test_a_resume_on_fewer_workers_does_only_what_is_missing(run, tmp_path, expected):
    store = tmp_path / "results.zarr"
    run(job(execution={"tile_sites": 4}))
    # As after a kill: a chunk that was written in part, and is not flagged as done.
    (store / "record/progress/done/c/1/0").unlink()
    (store / "record/wait_mean/c/0/0/0/1/0").write_bytes(b"half")
    (store / "record/status/c/0/0/0/1/0").unlink()
    with pytest.warns(UserWarning, match=r"not finished \(record\)"):
        assert (md.open_results(store)["record"]["status"][..., 1, :] == 0).all()
    before = snapshot(store)
    outcome = md.run(job(execution={"tile_sites": 1}), output=store, workers=1, progress=False)
    assert (outcome["tasks"], outcome["complete"]) == (1, True)
    assert_store_equals(store, expected)
    touched = [path for path, state in snapshot(store).items() if before.get(path) != state]
    assert all(path.parts[-2:] == ("1", "0") and "record" in path.parts for path in touched)


@pytest.mark.slow
def test_more_workers_than_cores_give_the_same_bits(tmp_path, expected):
    md.run(job(), output=tmp_path / "three.zarr", workers=3, progress=False)
    assert_store_equals(tmp_path / "three.zarr", expected)


def test_a_subset_of_the_sites_gives_the_same_bits(run, tmp_path, basin, expected):
    subset = {"latitude": [2], "longitude": [1, 3]}
    basin[["hs", "wind_speed"]].isel(subset).to_netcdf(tmp_path / "subset.nc")
    run(job(hindcast={"paths": [tmp_path / "subset.nc"]}))
    results = md.open_results(tmp_path / "results.zarr")
    for name, whole in expected.items():
        assert_same_bits(results[name].to_dataset(), whole.isel(subset))
        assert "synthetic" in results[name].attrs


def test_one_site_with_a_large_sweep_keeps_every_worker_busy(client, run):
    sweep = ANALYSES["simulated"] | {"limits": "ecn", "periods": ["seasons"], "trials": 20_000}
    with get_task_stream(client) as stream:
        outcome = run(job(basin=ONE_SITE, analyses={"sweep": sweep}))
    by_worker = Counter(task["worker"] for task in stream.data if task["key"].startswith("tile"))
    assert outcome["tasks"] >= 8
    assert by_worker.keys() == client.nthreads().keys()


def test_a_failed_task_leaves_the_others_and_is_done_by_the_next_run(run, tmp_path):
    (tmp_path / "trap").touch()
    fragile = {"x": {"kind": "fragile", "trap": str(tmp_path / "trap")}}
    plan = job(analyses=fragile, execution={"tile_sites": 4})
    with pytest.raises(md.RunError, match=r"1 of 3 tasks failed.*latitude 2 to 2.*trapped.*again"):
        run(plan)
    assert run(plan, dry_run=True)["tile_sites"] == 4
    (tmp_path / "trap").unlink()
    before = snapshot(tmp_path / "results.zarr")
    assert run(plan)["complete"]
    assert before.items() < snapshot(tmp_path / "results.zarr").items()


def test_blocks_share_an_output_that_lacks_their_dimension(run, tmp_path):
    assert run(job(basin=ONE_SITE, analyses={"x": {"kind": "fragile"}}))["tasks"] == 5
    result = md.open_results(tmp_path / "results.zarr")["x"].to_dataset().squeeze()
    largest = md.open_hindcast(synthetic=ONE_SITE)["hs"].max().values
    assert result["largest"] == largest
    np.testing.assert_array_equal(result["scaled"], largest * np.arange(5))


@pytest.mark.parametrize(("tile_sites", "shared"), [(4, False), (12, True)])
def test_replicates_references_and_static_fields(client, run, tmp_path, basin, tile_sites, shared):
    buoy = {"synthetic": ONE_SITE | {"years": 1, "step": 3}}
    keys = {"references": {"buoy": buoy}, "execution": {"tile_sites": tile_sites}}
    with get_task_stream(client) as stream:
        run(job(basin=BASIN, analyses={"x": {"kind": "resampled"}}, **keys))
    assert any(task["key"].startswith("replicates") for task in stream.data) == shared
    function = md.as_function(plugins.Resampled)
    wanted = function(basin, seed=7, references={"buoy": md.open_hindcast(**buoy)})
    assert_store_equals(tmp_path / "results.zarr", {"x": wanted})
    np.testing.assert_array_equal(wanted["north"][:, 0], basin["latitude"])


def test_local_workers_listen_on_loopback_alone(client):
    def listening():
        import psutil

        return [c.laddr.ip for c in psutil.Process().net_connections() if c.status == "LISTEN"]

    addresses = [*listening(), *(ip for ips in client.run(listening).values() for ip in ips)]
    assert set(addresses) == {"127.0.0.1"}
