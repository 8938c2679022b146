"""Lost, corrupt or changed chunks are reported when they are read."""

import pickle
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist.core import storage
from metocean_dist.core.paths import locate
from metocean_dist.engine import checked_reading, execute, failures, schedule
from metocean_dist.engine.store import ResultStore
from metocean_dist.hindcast.opening import open_source, watch_for_changes
from metocean_dist.hindcast.options import HindcastOptions
from tests.buckets import new_bucket
from tests.grids import regular
from tests.jobs import ANALYSES, job

# Three years are too short for a 100-year level, so that the group "storms" has warnings.
STORMS = {"kind": "extremes", "variable": "hs", "return_periods": [100]}
JOB = job(analyses={"uptime": ANALYSES["uptime"], "storms": STORMS}, execution={"tile_sites": 4})
REFERENCE = Path(__file__).parents[1] / "reference"
REMEDY = r"is damaged.*status --verify.*run its job again"


def corrupt(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def first_chunk(array):
    return min(path for path in (array / "c").rglob("*") if path.is_file())


def loaded(store):
    return md.open_results(store).compute(scheduler="sync")


@pytest.fixture(scope="module")
def sound(client, tmp_path_factory):
    path = tmp_path_factory.mktemp("sound") / "results.zarr"
    md.run(JOB, output=path, scheduler=client.scheduler.address, progress=False)
    return path


@pytest.fixture
def store(sound, tmp_path):
    return shutil.copytree(sound, tmp_path / "results.zarr")


@pytest.fixture
def large(monkeypatch):
    """Treat every group as too large to be checked when it is opened."""
    monkeypatch.setattr(checked_reading, "_SMALL_GROUP", 0)


@pytest.mark.parametrize("harm", [Path.unlink, corrupt])
@pytest.mark.parametrize(
    "array", ["uptime/window_mean", "uptime/status", "storms/warnings", "uptime/latitude"]
)
def test_damaged_results_are_never_read_and_the_remedy_works(
    store, sound, large, command, run, array, harm
):
    harm(first_chunk(store / array))
    with pytest.raises(md.InputError, match=REMEDY):
        loaded(store)
    assert command("status", store, "--verify").exit_code == 1
    run(JOB)
    assert loaded(store).identical(loaded(sound))


@pytest.mark.parametrize("harm", [Path.unlink, corrupt])
def test_every_product_says_that_the_store_is_damaged(store, large, tmp_path, harm):
    harm(first_chunk(store / "storms/return_level"))
    for make in (
        lambda: md.screen(store, {"criteria": {"storms/return_level": {"max": 30}}}),
        lambda: md.write_report(store, tmp_path / "a.html"),
        lambda: md.export(store, tmp_path / "a.csv"),
        lambda: md.export(store, tmp_path / "a.nc"),
        lambda: md.export(md.open_results(store), tmp_path / "a.xlsx"),
    ):
        with pytest.raises(md.InputError, match=REMEDY):
            make()
    assert list(tmp_path.iterdir()) == [store]


def test_a_small_store_is_checked_when_it_is_opened(store):
    first_chunk(store / "storms/warnings").unlink()
    with pytest.raises(md.InputError, match=REMEDY):
        md.open_results(store)


def test_opening_a_large_store_does_not_read_it_through(store, large, monkeypatch):
    read, names = storage.read, []
    monkeypatch.setattr(storage, "read", lambda path: names.append(str(path)) or read(path))
    first_chunk(store / "storms/warnings").unlink()
    results = pickle.loads(pickle.dumps(md.open_results(store)))
    # xarray looks at the first and the last value of an array of times.
    assert not [name for name in names if "done/c/1/" in name or "uptime/progress/done/c" in name]
    assert results["uptime"]["window_mean"].count() > 0


@pytest.mark.parametrize("file", ["uptime/window_mean/zarr.json", "_depth/c.0.0"])
def test_a_lost_array_or_depth_is_damage(store, large, file):
    (store / file).unlink()
    with pytest.raises(md.InputError, match="is damaged"):
        md.open_results(store)


def test_a_chunk_that_verify_took_back_reads_as_not_computed(store, command):
    corrupt(first_chunk(store / "uptime/window_mean"))
    command("status", store, "--verify")
    with pytest.warns(UserWarning, match="not finished"):
        status = loaded(store)["uptime"]["status"]
    assert (status.isel(latitude=0) == md.Status.NOT_COMPUTED).all()
    assert (status.isel(latitude=1) != md.Status.NOT_COMPUTED).all()


def test_results_that_were_replaced_after_opening_are_not_mixed(store, run):
    results = md.open_results(store)
    run(JOB | {"seed": 1}, overwrite=True)
    with pytest.raises(md.InputError, match="replaced or removed since it was opened"):
        results.compute(scheduler="sync")


@pytest.mark.slow
def test_damage_is_found_in_the_stores_of_earlier_releases(tmp_path, large):
    with tarfile.open(REFERENCE / "store_format_1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    shutil.unpack_archive(REFERENCE / "store_0.1.0.zip", tmp_path / "older.zarr")
    for store in (tmp_path / "results.zarr", tmp_path / "older.zarr"):
        name = min(ResultStore(store).groups)
        first_chunk(store / name / "status").unlink()
        with pytest.raises(md.InputError, match=REMEDY):
            md.open_results(store)[name].compute(scheduler="sync")


@pytest.fixture
def ingest(client, tmp_path):
    data = regular([54, 55], range(3))
    data.to_netcdf(tmp_path / "waves.nc")
    keys = {"scheduler": client.scheduler.address, "progress": False}
    return lambda **more: md.ingest(tmp_path / "waves.nc", tmp_path / "in.zarr", **keys, **more)


@pytest.mark.parametrize(
    ("file", "harm"),
    [
        ("hs/c/0/0/0", Path.unlink),
        ("hs/c/0/0/0", corrupt),
        ("hs/zarr.json", Path.unlink),
        ("latitude/c/0", Path.unlink),
        ("time/c/0", corrupt),
    ],
)
def test_a_damaged_ingested_store_is_never_read_and_the_remedy_works(ingest, tmp_path, file, harm):
    ingest()
    assert ingest(overwrite=True)["added"] == []
    harm(tmp_path / "in.zarr" / file)
    with pytest.raises(md.InputError, match=r"is damaged.*ingest' with --overwrite"):
        md.open_hindcast(tmp_path / "in.zarr").compute()
    assert ingest(overwrite=True)["added"] == ["hs"]
    xr.testing.assert_equal(*(md.open_hindcast(tmp_path / n) for n in ("in.zarr", "waves.nc")))


def test_a_users_copy_of_an_ingested_store_may_leave_out_empty_chunks(ingest, tmp_path):
    ingest()
    data = xr.open_zarr(tmp_path / "in.zarr").compute().drop_encoding()
    data["hs"][0] = np.nan
    copy = tmp_path / "copy.zarr"
    encoding = {"hs": {"chunks": (1, 3, 10**4), "fill_value": np.nan}}
    data.to_zarr(copy, consolidated=False, encoding=encoding, write_empty_chunks=False)
    assert not (copy / "hs/c/0/0/0").exists()
    assert md.open_hindcast(copy)["hs"].count() == data["hs"].count()


def write_zarr(store, version=3):
    data = regular([54], range(4))
    chunks = {"hs": {"chunks": (data.sizes["time"], 1, 1)}}
    data.to_zarr(store, consolidated=False, zarr_format=version, encoding=chunks)


@pytest.mark.parametrize(("version", "chunk"), [(3, "c/0/0/{}"), (2, "0.0.{}")])
@pytest.mark.parametrize("change", ["rewritten", "deleted"])
def test_a_zarr_input_that_changes_stops_the_run_and_the_resume(
    run, tmp_path, monkeypatch, version, chunk, change
):
    write_zarr(path := tmp_path / "in.zarr", version)
    first, third = (path / "hs" / chunk.format(site) for site in (0, 2))
    plan = {"hindcast": {"paths": [path]}, "analyses": {"a": {"kind": "statistics"}}}
    plan["execution"] = {"tile_sites": 1}

    def change_the_input(*arguments):
        third.unlink()
        if change == "rewritten":
            third.write_bytes(first.read_bytes())
        schedule.run_tasks(*arguments)

    monkeypatch.setattr(schedule, "PAUSES", failures.PAUSES[:0])
    monkeypatch.setattr(execute, "run_tasks", change_the_input)
    with pytest.raises(md.RunError, match="has changed since it was opened"):
        run(plan)
    done = ResultStore(tmp_path / "results.zarr").groups["a"].done()
    assert done.all(axis=1).tolist() == [True, True, False, True]
    with pytest.raises(md.InputError, match=r"input changed: in\.zarr"):
        run(plan)


@pytest.mark.slow
def test_a_zarr_input_that_changes_in_a_bucket_is_noticed(tmp_path):
    write_zarr(path := tmp_path / "in.zarr")
    with new_bucket() as bucket:
        copy = locate(f"{bucket}/Lot [3]/in.zarr")
        storage.write_all(
            copy, {name: (path / name).read_bytes() for name, _ in storage.files(path)}
        )
        source = open_source(HindcastOptions.parse({"paths": str(copy)}), Path())
        watch_for_changes(source)
        storage.write(copy / "hs/c/0/0/2", (path / "hs/c/0/0/0").read_bytes())
        assert np.isfinite(source.read(["hs"], (slice(0, 1), slice(0, 2)))["hs"]).all()
        with pytest.raises(md.InputError, match="has changed since it was opened"):
            source.read(["hs"], (slice(0, 1), slice(2, 3)))
