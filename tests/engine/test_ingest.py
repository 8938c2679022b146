import collections
import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist.engine import execute
from metocean_dist.hindcast.ingest import passes, store
from metocean_dist.hindcast.joining.input_file import InputFile
from metocean_dist.hindcast.opening import open_source
from metocean_dist.hindcast.options import HindcastOptions

TIMES = pd.date_range("2001", periods=240, freq="h")
DIMS = ("time", "latitude", "longitude")


@pytest.fixture
def truth():
    random = np.random.default_rng(0)
    values = {
        n: (DIMS, random.uniform(0.1, 4, (240, 6, 8)).astype("f4")) for n in ("hs", "u10", "v10")
    }
    coords = {
        "time": TIMES,
        "latitude": np.arange(60.0, 54, -1),
        "longitude": np.arange(0, 360.0, 45),
    }
    data = xr.Dataset(values, coords).assign(depth=(DIMS[1:], random.uniform(9, 90, (6, 8))))
    data["hs"][:, :2, :3], data["hs"][5, 4, 4] = np.nan, -999
    return data


def write(folder, data, chunks=(1, 6, 8), parts=(slice(100), slice(100, 170), slice(165, None))):
    folder.mkdir(exist_ok=True)
    for number, part in enumerate(parts):
        packing = {n: {"zlib": True, "chunksizes": chunks} for n in data if data[n].ndim == 3}
        data.isel(time=part).to_netcdf(folder / f"{number}-{next(iter(data))}.nc", encoding=packing)
    return folder / "*.nc"


def in_process(path, output, budget, stop_after=None, **keys):
    """Ingest with small pieces and bands. Returns how many tasks were done."""
    source = open_source(HindcastOptions.parse({"paths": path, **keys}), path.parent)
    target, done = store.IngestStore(output), 0
    names = target.missing(source.layout.fields, source.identity())
    target.begin(source, source.identity(), budget)
    for group in passes.batches(source, names):
        batch = passes.Batch(source, group, target, budget)
        batch.begin()
        for step, tasks in ((batch.stage, batch.pieces_left), (batch.assemble, batch.bands_left)):
            for task in tasks():
                if done == stop_after:
                    return done
                step(task)
                done += 1
        batch.end()
    target.finish()
    return done


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(store, "_CHUNK_BYTES", 3 * 240 * 4)


@pytest.mark.parametrize("chunks", [(1, 6, 8), (7, 4, 3), (70, 1, 8)])
@pytest.mark.parametrize("budget", [2_000, 10**6])
@pytest.mark.slow
def test_the_store_holds_the_files_values_and_each_chunk_is_decoded_once(
    truth, tmp_path, monkeypatch, small_chunks, chunks, budget
):
    path = write(tmp_path / "in", truth, chunks, (slice(100), slice(100, None)))
    decoded, load = collections.Counter(), InputFile.load

    def counting(self, column, where, dims):
        if column != "depth":
            sides = [
                range(where[d].start // c, -(-where[d].stop // c))
                for d, c in zip(DIMS, chunks, strict=True)
            ]
            decoded.update(
                (self.path, column, t, y, x) for t in sides[0] for y in sides[1] for x in sides[2]
            )
        return load(self, column, where, dims)

    monkeypatch.setattr(InputFile, "load", counting)
    in_process(path, tmp_path / "out.zarr", budget)
    assert set(decoded.values()) == {1}
    found = xr.open_zarr(tmp_path / "out.zarr")
    assert found["hs"].encoding["chunks"] == (1, 3, 240)
    np.testing.assert_array_equal(found["hs"].transpose(*DIMS), truth["hs"].where(truth["hs"] > 0))
    speed = np.hypot(truth["u10"], truth["v10"])
    np.testing.assert_allclose(found["wind_speed"].transpose(*DIMS), speed, rtol=1e-6)
    np.testing.assert_array_equal(found["depth"], truth["depth"])
    assert found["hs_counts"].sel(count="missing_code").sum() == 1
    assert not (tmp_path / "out.zarr" / store.WORK).exists()


POINTS = {"a": {"latitude": 56, "longitude": 180}, "b": {"latitude": 58, "longitude": -45}}


@pytest.mark.parametrize(
    "keys",
    [
        {"region": {"west": -50, "east": 50, "south": 56}, "start": "2001-01-02", "fill_gaps": 2},
        {"region": {"points": POINTS}, "step": 6},
        {"exclude": {"sector": [200, 230]}},
    ],
)
@pytest.mark.slow
def test_an_ingest_equals_reading_the_files_with_the_same_keys(truth, tmp_path, small_chunks, keys):
    halves = (slice(0, None, 6), slice(3, None, 6))  # 3-hourly waves in files that interleave
    write(tmp_path / "in", truth[["hs"]].isel(latitude=slice(0, None, 2)), (5, 2, 8), halves)
    write(tmp_path / "in", truth[["u10"]], (9, 3, 3))
    path = write(tmp_path / "in", truth[["v10"]].isel(time=slice(None, None, -1)))
    in_process(path, tmp_path / "out.zarr", 3_000, **keys)
    direct, ingested = md.open_hindcast(path, **keys), md.open_hindcast(tmp_path / "out.zarr")
    assert direct["hs"].count() > 0
    xr.testing.assert_equal(ingested, direct)


@pytest.mark.slow
def test_a_stopped_ingest_is_not_opened_and_goes_on_where_it_was(truth, tmp_path, small_chunks):
    path = write(tmp_path / "in", truth)
    tasks = in_process(path, tmp_path / "whole.zarr", 10_000)
    for stop in (1, tasks // 3, tasks // 2, tasks - 1):
        output = tmp_path / f"{stop}.zarr"
        in_process(path, output, 10_000, stop_after=stop)
        with pytest.raises(md.InputError, match="not finished"):
            md.open_hindcast(output)
        assert in_process(path, output, 10_000) == tasks - stop
        xr.testing.assert_identical(xr.open_zarr(output), xr.open_zarr(tmp_path / "whole.zarr"))


def test_a_staged_piece_that_was_cut_short_is_decoded_again(truth, tmp_path):
    path, output = write(tmp_path / "in", truth[["hs"]]), tmp_path / "out.zarr"
    in_process(path, output, 10_000, stop_after=2)
    next((output / store.WORK).glob("*/0/*")).write_bytes(b"")
    in_process(path, output, 10_000)
    xr.testing.assert_equal(md.open_hindcast(output), md.open_hindcast(path))


@pytest.fixture
def ingest(client):
    def ingest(*arguments, **keys):
        return md.ingest(*arguments, scheduler=client.scheduler.address, progress=False, **keys)

    return ingest


def test_ingest_adds_what_is_missing_and_replaces_only_when_told(truth, tmp_path, ingest):
    path, output = write(tmp_path / "in", truth), tmp_path / "out.zarr"
    assert ingest(path, output, only="hs")["added"] == ["hs"]
    assert set(ingest(path, output)["added"]) == {"wind_speed", "wind_direction", "depth"}
    assert ingest(path, output)["added"] == []
    xr.testing.assert_equal(md.open_hindcast(output), md.open_hindcast(path))
    with pytest.raises(md.InputError, match="--overwrite"):
        ingest(path, output, end="2001-01-03")
    (output / "notes.txt").write_text("mine")
    ingest(path, output, end="2001-01-03", only=["hs"], overwrite=True)
    assert (output / "notes.txt").exists()
    (output / "notes.txt").unlink()
    xr.testing.assert_equal(
        md.open_hindcast(output), md.open_hindcast(path, end="2001-01-03")[["hs"]]
    )


def test_what_ingest_refuses_before_it_writes(truth, tmp_path, ingest, monkeypatch):
    path = write(tmp_path / "in", truth)
    with pytest.raises(md.InputError, match="no ingested hindcast, so it is left alone"):
        ingest(path, tmp_path / "in", overwrite=True)
    with pytest.raises(md.InputError, match="part of the input"):
        ingest(tmp_path / "in" / "*", tmp_path / "in" / "out.zarr")
    with pytest.raises(md.InputError, match="Did you mean 'wind_speed'"):
        ingest(path, tmp_path / "out.zarr", only=["windspeed"])
    usage = shutil.disk_usage(tmp_path)._replace(free=100_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    with pytest.raises(md.InputError, match=r"needs up to 2\d\d\.\d\d kiB of disk"):
        ingest(path, tmp_path / "out.zarr")
    assert not (tmp_path / "out.zarr").exists()


TABLE = {"kind": "waiting_time", "limits": [{"hs": 3, "wind_speed": 5}], "durations": [2]}


def test_a_run_ingests_maps_and_keeps_the_copy_until_the_files_change(
    truth, tmp_path, run, monkeypatch
):
    job = {"hindcast": {"paths": [write(tmp_path / "in", truth)]}, "analyses": {"a": TABLE}}
    copy = tmp_path / "results.hindcast.zarr"
    direct = run(job, "direct.zarr")
    assert "ingest" not in direct
    monkeypatch.setattr(passes, "WORTH_BYTES", 10_000)
    assert run(job, dry_run=True)["ingest"]["variables"] == ["hs", "wind_speed"]
    assert not copy.exists()
    ingested = run(job)
    assert ingested["analyses"]["a"]["input_counts"] == {"hs": {"missing_code": 1}}
    trees = [
        md.open_results(tmp_path / name)["a"].to_dataset()
        for name in ("results.zarr", "direct.zarr")
    ]
    xr.testing.assert_identical(*trees)
    assert run(job, overwrite=True)["ingest"]["variables"] == []
    write(tmp_path / "in", truth.assign(hs=truth["hs"] / 2))
    assert run(job, overwrite=True)["ingest"]["variables"] == ["hs", "wind_speed"]
    assert xr.open_zarr(copy)["hs"].max() < 2

    next((copy / "hs" / "c").glob("*/*/*")).unlink()
    with pytest.raises(md.RunError, match="is damaged"):
        run(job, overwrite=True)
    assert "ingest" not in run(job | {"execution": {"ingest": "never"}})


def test_a_job_on_an_ingested_store_keeps_its_counts(truth, tmp_path, run, ingest):
    ingest(write(tmp_path / "in", truth), tmp_path / "in.zarr", fill_gaps=1)
    summary = run({"hindcast": {"paths": [tmp_path / "in.zarr"]}, "analyses": {"a": TABLE}})
    assert summary["analyses"]["a"]["input_counts"] == {"hs": {"missing_code": 1, "filled": 1}}


def test_a_run_stops_if_its_copy_is_replaced_by_one_of_other_input(
    truth, tmp_path, run, ingest, monkeypatch
):
    copy, run_tasks = tmp_path / "shared.zarr", execute.run_tasks
    job = {"hindcast": {"paths": [write(tmp_path / "in", truth)]}, "analyses": {"a": TABLE}}
    others = write(tmp_path / "others", truth.assign(hs=truth["hs"] / 2))

    def replace_the_copy(*arguments):
        monkeypatch.undo()
        ingest(others, copy, overwrite=True)
        run_tasks(*arguments)

    run(job, "direct.zarr")
    job["execution"] = {"ingest": "always", "ingest_store": str(copy)}
    monkeypatch.setattr(execute, "run_tasks", replace_the_copy)
    with pytest.raises(md.RunError, match="was removed or replaced during the run"):
        run(job)
    run(job | {"execution": {"ingest": "always"}})
    trees = [md.open_results(tmp_path / name)["a"] for name in ("results.zarr", "direct.zarr")]
    xr.testing.assert_identical(*(tree.to_dataset() for tree in trees))


@pytest.mark.parametrize("named", [True, False])
def test_a_job_replaces_a_store_of_other_input_only_when_told(truth, tmp_path, run, ingest, named):
    copy = tmp_path / ("theirs.zarr" if named else "results.hindcast.zarr")
    ingest(write(tmp_path / "others", truth.assign(hs=truth["hs"] / 4)), copy)
    before = xr.open_zarr(copy).compute()
    job = {
        "hindcast": {"paths": [write(tmp_path / "in", truth)]},
        "execution": {"ingest": "always"} | ({"ingest_store": str(copy)} if named else {}),
        "analyses": {"a": TABLE},
    }
    for dry_run in (True, False):
        with pytest.raises(md.InputError, match=r"from other files.*--overwrite"):
            run(job, dry_run=dry_run)
    xr.testing.assert_identical(xr.open_zarr(copy), before)
    assert run(job, overwrite=True)["complete"]
    assert xr.open_zarr(copy)["hs"].max() > 3


def test_a_store_of_the_same_input_from_an_earlier_release_is_made_anew(
    truth, tmp_path, ingest, monkeypatch
):
    path, output = write(tmp_path / "in", truth[["hs"]]), tmp_path / "out.zarr"
    with monkeypatch.context() as patch:
        patch.setattr(store, "_REVISION", 1)
        in_process(path, output, 10_000)
    assert ingest(path, output)["added"] == ["hs"]
