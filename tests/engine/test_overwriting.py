"""An overwrite that fails at any point leaves the old or the new store whole, and can go on."""

import contextlib
import itertools
import shutil

import numpy as np
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist.core import storage
from metocean_dist.core.paths import locate
from metocean_dist.core.replacement import REPLACEMENT, Replacement
from metocean_dist.engine.store import ResultStore
from metocean_dist.hindcast.ingest.store import IngestStore
from tests.buckets import new_bucket
from tests.grids import regular
from tests.jobs import job, snapshot
from tests.traps import BASIN


def loaded(store):
    return md.open_results(store).compute(scheduler="sync")


def other_weather(plan):
    return plan | {"hindcast": {"synthetic": BASIN | {"seed": 5}}}


def no_room(monkeypatch):
    usage = shutil.disk_usage(".")._replace(free=100)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)


@contextlib.contextmanager
def failing_at(step):
    """Let the given call among those that change stored files fail."""
    calls = itertools.count()

    def failing(function):
        def call(*arguments, **keys):
            if next(calls) == step:
                raise OSError("the connection broke")
            return function(*arguments, **keys)

        return call

    with pytest.MonkeyPatch.context() as patch:
        for name in ("write_all", "delete", "copy"):
            patch.setattr(storage, name, failing(getattr(storage, name)))
        yield


@contextlib.contextmanager
def stopping_when_ready(store_class):
    """Stop a run at the moment at which its replacement is ready."""
    finish = store_class.finish_replacement

    def stop(store):
        if Replacement(store.path).is_ready():
            raise OSError("the connection broke")
        finish(store)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(store_class, "finish_replacement", stop)
        with pytest.raises(md.RunError, match="connection broke"):
            yield


def test_a_failed_overwrite_leaves_the_old_results_and_resumes(run, traps, tmp_path, command):
    store, new_job = tmp_path / "results.zarr", other_weather(traps.job)
    run(traps.job)
    old, files = loaded(store), snapshot(store)
    traps.set("divide", 3)
    with pytest.raises(md.RunError, match="old results are unchanged"):
        run(new_job, overwrite=True)
    assert loaded(store).identical(old)
    assert files.items() <= snapshot(store).items()
    assert "--overwrite has not finished" in command("status", store).stdout
    assert run(traps.job)["tasks"] == 0
    with pytest.raises(md.InputError, match="different job"):  # the permission was for one job
        run(new_job | {"seed": 3})

    traps.clear()
    assert run(new_job)["complete"]
    assert traps.sites() == [3]
    run(new_job, output="fresh.zarr")
    assert loaded(store).identical(loaded(tmp_path / "fresh.zarr"))
    assert not loaded(store)["x"].equals(old["x"])
    assert not (store / REPLACEMENT).exists()


def test_the_new_results_are_whole_wherever_putting_them_in_place_stops(run, traps, tmp_path):
    store, new_job = tmp_path / "results.zarr", other_weather(traps.job) | {"execution": {}}
    run(traps.job | {"analyses": traps.job["analyses"] | {"outdated": {"kind": "trapped"}}})
    run(new_job, output="fresh.zarr")
    expected = loaded(tmp_path / "fresh.zarr")
    with stopping_when_ready(ResultStore):
        run(new_job, overwrite=True)
    for step in itertools.count(step=3):
        copy = shutil.copytree(store, tmp_path / f"{step}.zarr")
        with contextlib.suppress(OSError), failing_at(step):
            ResultStore(copy).finish_replacement()
            break
        assert loaded(copy).identical(expected), step
        ResultStore(copy).finish_replacement()
        assert xr.open_zarr(copy, group="x").equals(expected["x"].to_dataset()), step
    assert step > 20
    assert run(new_job)["tasks"] == 0
    assert sorted(path.name for path in store.iterdir()) == ["_depth", "x", "zarr.json"]


def test_overwriting_one_analysis_keeps_the_others(run, tmp_path):
    run(job("uptime", "windows"))
    before = snapshot(tmp_path / "results.zarr/windows")
    assert run(job("uptime"), overwrite=True)["deleted"] == ["uptime"]
    assert snapshot(tmp_path / "results.zarr/windows") == before
    assert set(xr.open_datatree(tmp_path / "results.zarr", engine="zarr").children) == {
        "uptime",
        "windows",
    }


def test_without_room_for_both_nothing_is_touched(run, traps, tmp_path, monkeypatch):
    run(traps.job)
    before = snapshot(tmp_path)
    no_room(monkeypatch)
    for dry_run in (True, False):
        with pytest.raises(md.InputError, match=r"no room for both.*--delete-first"):
            run(other_weather(traps.job), overwrite=True, dry_run=dry_run)
    with pytest.raises(md.InputError, match="Give both or neither"):
        run(traps.job, delete_first=True)
    assert snapshot(tmp_path) == before
    assert run(other_weather(traps.job), overwrite=True, delete_first=True)["tasks"] == 8


@pytest.mark.slow
def test_a_failed_overwrite_in_a_bucket_leaves_the_old_results(traps):
    plan = traps.job | {"execution": {"tile_sites": 4}}
    with new_bucket() as bucket:
        keys = {"output": f"{bucket}/Lot [3]/r.zarr", "workers": 1, "progress": False}
        md.run(plan, **keys)
        old = loaded(keys["output"])
        traps.set("divide", 4)
        with pytest.raises(md.RunError, match="old results are unchanged"):
            md.run(other_weather(plan), overwrite=True, **keys)
        assert loaded(keys["output"]).identical(old)
        traps.clear()
        assert md.run(other_weather(plan), **keys)["tasks"] == 1
        weather = md.open_hindcast(**other_weather(plan)["hindcast"])["hs"][:8000]
        np.testing.assert_array_equal(loaded(keys["output"])["x"]["first"], weather)
        assert storage.children(locate(keys["output"])) == ["_depth", "x", "zarr.json"]


@pytest.fixture
def ingested(client, tmp_path):
    """A store of old waves, and a function that ingests waves of twice the height into it."""
    data, store = regular([54, 55], range(3)), tmp_path / "waves.zarr"
    data.to_netcdf(tmp_path / "old.nc")
    data.assign(hs=data["hs"].copy(data=data["hs"] * 2)).to_netcdf(tmp_path / "new.nc")

    def ingest(name="new.nc", **keys):
        address = client.scheduler.address
        return md.ingest(tmp_path / name, store, scheduler=address, progress=False, **keys)

    ingest("old.nc")
    return store, ingest


def assert_holds(store, file):
    xr.testing.assert_equal(md.open_hindcast(store), md.open_hindcast(file))


def test_a_failed_overwrite_leaves_the_old_ingested_store(ingested, run, tmp_path, monkeypatch):
    store, ingest = ingested
    plan = {"hindcast": {"paths": [store]}, "analyses": {"a": {"kind": "statistics"}}}
    run(plan)
    with monkeypatch.context() as patch:
        patch.setattr(IngestStore, "finish", lambda self: storage.write(tmp_path, b""))
        with pytest.raises(md.RunError):
            ingest(overwrite=True)
    assert_holds(store, tmp_path / "old.nc")
    assert run(plan)["tasks"] == 0
    assert ingest()["added"] == []  # all was written before the failure
    assert_holds(store, tmp_path / "new.nc")
    assert not (store / REPLACEMENT).exists()


def test_the_new_ingested_store_is_whole_wherever_putting_it_in_place_stops(ingested, tmp_path):
    store, ingest = ingested
    with stopping_when_ready(IngestStore):
        ingest(overwrite=True)
    for step in itertools.count():
        copy = shutil.copytree(store, tmp_path / f"{step}.zarr")
        with contextlib.suppress(OSError), failing_at(step):
            IngestStore(copy).finish_replacement()
            break
        assert_holds(copy, tmp_path / "new.nc")
    assert step > 8
    ingest()
    assert not (store / REPLACEMENT).exists()
    assert_holds(store, tmp_path / "new.nc")


def test_an_ingest_without_room_for_both_says_so_first(ingested, tmp_path, monkeypatch):
    store, ingest = ingested
    before = snapshot(store)
    no_room(monkeypatch)
    with pytest.raises(md.InputError, match="--delete-first"):
        ingest(overwrite=True)
    assert snapshot(store) == before
    ingest(overwrite=True, delete_first=True)
    assert_holds(store, tmp_path / "new.nc")
