"""Input, ingested hindcasts and results in a bucket."""

import json
import subprocess
import sys

import numpy as np
import pytest

import metocean_dist as md
from metocean_dist.core import storage
from metocean_dist.core.paths import locate
from metocean_dist.engine.cluster_health import check_writable
from metocean_dist.engine.store import ResultStore
from metocean_dist.report.summary import summarise, verify
from tests.buckets import KEYS, new_bucket
from tests.comparing import assert_same_bits
from tests.jobs import job
from tests.traps import Traps, assert_undisturbed

JOB = """
hindcast.synthetic = { rows = 1, columns = 2, years = 2 }
analyses.x = { kind = "persistence", limits = [{ hs = 2 }], durations = [6] }
"""


@pytest.fixture(scope="module")
def bucket():
    with new_bucket() as url:
        yield url


@pytest.fixture(scope="module")
def written(bucket, tmp_path_factory):
    traps = Traps(tmp_path_factory.mktemp("remote") / "traps")
    outcome = md.run(traps.job, output=f"{bucket}/written.zarr", workers=1, progress=False)
    assert (outcome["output"], outcome["complete"]) == (f"{bucket}/written.zarr", True)
    return locate(outcome["output"]), traps.job


@pytest.fixture
def store(written, bucket, tmp_path):
    names = [name for name, _ in storage.files(written[0])]
    files = dict(zip(names, storage.read_all(written[0], names), strict=True))
    storage.write_all(copy := locate(f"{bucket}/{tmp_path.name}"), files)
    return copy


@pytest.mark.slow
def test_results_in_a_bucket_are_verified_and_repaired(store, written):
    assert_undisturbed(str(store))
    storage.delete(store, ["x/first/c/0/0/3", "x/longitude/c/0"])
    found = verify(ResultStore.existing(store))["verified"]
    assert found["files"] == {"x/longitude/c/0": "missing", "x/first/c/0/0/3": "missing"}
    assert md.run(written[1], output=store, workers=1, progress=False)["tasks"] == 1
    assert verify(ResultStore.existing(store))["complete"]
    assert_undisturbed(store)


@pytest.mark.slow
def test_deleting_a_group_leaves_only_the_users_files(store):
    storage.write(store / "x/notes.txt", b"mine")
    ResultStore(store).groups["x"].delete()
    assert dict(storage.files(store / "x")) == {"notes.txt": 4}
    assert not summarise(ResultStore(store))["complete"]


def test_a_write_that_comes_too_late_is_taken_back(store, monkeypatch):
    earlier, write_all = ResultStore(store).groups["x"], storage.write_all

    def replace_the_group():
        monkeypatch.undo()
        for file in ("x/progress/zarr.json", "x/progress/done/zarr.json"):
            token = earlier.record["token"].encode()
            storage.write(store / file, storage.read(store / file).replace(token, b"other"))

    monkeypatch.setattr(
        storage, "write_all", lambda *args, check: write_all(*args, check=replace_the_group)
    )
    with pytest.raises(md.RunError, match="replaced"):
        earlier.write(5, 0, {"first": np.ones((1, 8000))})
    assert np.flatnonzero(~ResultStore(store).groups["x"].done()).tolist() == [5]


@pytest.mark.slow
def test_input_is_ingested_from_a_bucket_into_it_and_a_job_runs_on_that(bucket, basin, tmp_path):
    waves = basin[["hs"]].isel(time=slice(2000))
    for number, part in enumerate((slice(900), slice(900, None))):
        maps = waves.isel(time=part).transpose("time", ...)
        maps.to_netcdf(file := tmp_path / f"{number}.nc", encoding={"hs": {"zlib": True}})
        storage.write(locate(f"{bucket}/maps/{file.name}"), file.read_bytes())
    copy, results = f"{bucket}/ingested.zarr", f"{bucket}/on-ingested.zarr"
    assert md.ingest(f"{bucket}/maps/*.nc", copy, workers=1, progress=False)["added"] == ["hs"]
    np.testing.assert_array_equal(
        md.open_hindcast(copy)["hs"].transpose(*waves["hs"].dims), waves["hs"]
    )

    keys = {"limits": [{"hs": 1.5}], "durations": [6]}
    plan = {"hindcast": {"paths": [copy]}, "analyses": {"x": {"kind": "waiting_time", **keys}}}
    assert md.run(plan, output=results, workers=1, progress=False)["complete"]
    expected = md.waiting_time(waves, **keys)
    assert expected["wait_mean"].count() > 0
    assert_same_bits(md.open_results(results)["x"].to_dataset(), expected)

    names = [name for name, _ in storage.files(locate(copy))]
    assert not [name for name in names if name.startswith(".")]
    everything = b"".join(storage.read_all(locate(copy), names))
    assert not [key for key in KEYS.values() if key.encode() in everything]


def test_a_range_of_bytes_is_read_from_the_middle_of_a_file(bucket):
    storage.write(file := locate(f"{bucket}/letters"), b"abcdefgh")
    assert storage.read_into(file, 2, memoryview(part := bytearray(3))) == 3
    assert part == b"cde"
    assert storage.read_into(file, 6, memoryview(part)) == 2


def test_places_that_will_not_do(bucket):
    storage.write(locate(f"{bucket}/theirs/thesis.txt"), b"mine")
    for output, message in [
        (f"{bucket}/theirs", "is not a result store"),
        (f"{bucket}/theirs/thesis.txt", "is not a result store"),
        (f"{bucket}-not/a", "Check the bucket"),
        (bucket.replace("//", "//me:secret@"), "holds a user"),
    ]:
        with pytest.raises(md.InputError, match=message):
            md.run(job("uptime"), output=output, overwrite=True, progress=False)
    with pytest.raises(md.InputError, match="does not exist"):
        md.open_results(f"{bucket}/nothing")
    with pytest.raises(md.InputError, match="does not see the output"):
        check_writable(locate(f"{bucket}/theirs/.claims/a.json"))
    assert list(storage.files(locate(f"{bucket}/theirs"))) == [("thesis.txt", 4)]


@pytest.mark.slow
def test_credentials_reach_no_store_log_or_report(bucket, tmp_path, monkeypatch):
    def command(*words):
        program = [sys.executable, "-m", "metocean_dist", *words, "--json"]
        done = subprocess.run(program, capture_output=True, text=True, timeout=300)
        said.append(done.stdout + done.stderr)
        assert "Traceback" not in done.stderr
        assert "Unclosed" not in done.stderr
        return done.returncode, json.loads(done.stdout)

    said, output = [], f"{bucket}/keys.zarr"
    (tmp_path / "job.toml").write_text(f'output = "{output}"\n{JOB}')
    assert command("run", tmp_path / "job.toml", "--workers", "1")[0] == 0
    # A key with a stray line break makes the client library quote the whole header.
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", KEYS["AWS_ACCESS_KEY_ID"] + "\n")
    assert command("status", output, "--verify")[0] == 2
    names = [name for name, _ in storage.files(locate(output))]
    everything = "".join(said).encode() + b"".join(storage.read_all(locate(output), names))
    assert not [key for key in KEYS.values() if key.encode() in everything]
