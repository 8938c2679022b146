import errno
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import zarr
from typer.testing import CliRunner

import metocean_dist as md
from metocean_dist.cli.main import app
from metocean_dist.core import storage
from metocean_dist.engine import flag_counts
from metocean_dist.engine.lock import claim
from metocean_dist.engine.store import ResultStore
from metocean_dist.report.summary import summarise
from tests.jobs import job, snapshot

JOB = job("uptime", execution={"tile_sites": 4})
VALUES, FLAG = "uptime/window_mean/c/0/0/0/1/0", "uptime/progress/done/c/1/0"


def status(store, *options):
    result = CliRunner().invoke(app, ["status", str(store), *options], catch_exceptions=False)
    return result.exit_code, json.loads(result.stdout) if "--json" in options else result.stdout


def contents(store):
    """Every file but the root's, whose copies of the metadata come in any order."""
    files = {path.relative_to(store): state[0] for path, state in snapshot(store).items()}
    return files | {Path("zarr.json"): json.loads(files[Path("zarr.json")])}


@pytest.fixture(scope="module")
def sound(client, tmp_path_factory):
    path = tmp_path_factory.mktemp("sound") / "results.zarr"
    md.run(JOB, output=path, scheduler=client.scheduler.address, progress=False)
    return path


@pytest.fixture
def store(sound, tmp_path):
    return shutil.copytree(sound, tmp_path / "results.zarr")


@pytest.fixture
def old(tmp_path):
    archive = Path(__file__).parents[1] / "reference" / "store_0.1.0.zip"
    shutil.unpack_archive(archive, tmp_path / "results.zarr")
    return tmp_path / "results.zarr"


def flip(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def empty(path):
    path.write_bytes(b"")


def swap(path):
    shutil.copy(path.parents[1] / "2/0", path)


def edit(old, new):
    return lambda path: path.write_text(path.read_text().replace(old, new))


def test_a_sound_store_verifies_untouched_and_zarr_reads_its_flags(store):
    before = snapshot(store)
    code, found = status(store, "--verify", "--json")
    assert (code, found["verified"]["damaged"], found["verified"]["unchecked_chunks"]) == (0, 0, 0)
    assert snapshot(store) == before
    assert zarr.open_array(store / "uptime/progress/done")[...].tolist() == [[1], [1], [1]]


@pytest.mark.parametrize(
    ("file", "harm", "tasks"),
    [
        (VALUES, Path.unlink, 1),
        (VALUES, flip, 1),
        (VALUES, swap, 1),
        ("uptime/status/c/0/0/0/1/0", empty, 1),
        (FLAG, flip, 1),
        ("uptime/latitude/c/0", Path.unlink, 0),
        ("uptime/status/zarr.json", empty, 0),
        ("uptime/window_mean/zarr.json", edit('"%"', '"h"'), 0),
        ("uptime/zarr.json", Path.unlink, 0),
        ("uptime/progress/zarr.json", empty, 0),
        ("uptime/progress/zarr.json", edit('seed\\": 7', 'seed\\": 6'), 0),
        ("uptime/progress/done/zarr.json", Path.unlink, 0),
        ("zarr.json", empty, 0),
        ("zarr.json", Path.unlink, 0),
    ],
)
def test_damage_is_found_and_the_next_run_repairs_just_that(run, store, sound, file, harm, tasks):
    harm(store / file)
    code, text = status(store, "--verify")
    assert (code, "DAMAGED" in text, f": {file}\n" in text) == (1, True, True)
    assert "NOT FINISHED" in status(store)[1]
    with pytest.warns(UserWarning, match="not finished"):
        md.open_results(store)
    assert run(JOB)["tasks"] == tasks
    assert contents(store) == contents(sound)


def test_a_file_where_none_belongs_is_found_and_removed(run, store, sound):
    (store / "uptime/warnings/c/0/0/0/1").mkdir(parents=True, exist_ok=True)
    shutil.copy(store / VALUES, store / "uptime/warnings/c/0/0/0/1/0")
    assert status(store, "--verify")[0] == 1
    assert run(JOB)["tasks"] == 1
    assert contents(store) == contents(sound)


def test_a_store_that_cannot_be_written_is_verified_all_the_same(store, monkeypatch):
    def refuse(*args, **keys):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(storage, "write_all", refuse)
    assert status(store, "--verify")[0] == 0
    (store / VALUES).unlink()
    code, text = status(store, "--verify")
    assert code == 1
    assert all(part in text for part in (VALUES, "Nothing is marked", "2 of 3 chunks done"))


def test_after_a_power_loss_a_plain_run_finds_flags_without_their_data(run, store, sound):
    with claim(store) as held:
        keys = json.loads(held.file.read_bytes())
    storage.write(held.file, json.dumps(keys | {"born": -100}).encode())
    empty(store / VALUES)
    empty(store / "uptime/progress/done/c/2/0")
    assert run(JOB)["tasks"] == 2
    assert contents(store) == contents(sound)


def test_a_store_without_checksums_opens_verifies_and_resumes(run, old):
    whole = md.open_results(old).compute()
    stored_job = json.loads(whole.attrs["job"])
    code, found = status(old, "--verify", "--json")
    assert (code, found["verified"]["unchecked_chunks"]) == (0, 2)
    assert found["analyses"]["uptime"]["status"]["ok"] == (whole["uptime"]["status"] == 1).sum()
    assert run(stored_job)["tasks"] == 0

    flip(old / VALUES)
    (old / "uptime/status/c/0/0/0/0/0").unlink()
    (old / "uptime/longitude/c/0").unlink()
    code, found = status(old, "--verify", "--json")
    assert (code, found["verified"]["damaged_chunks"]) == (1, 2)
    assert found["analyses"]["uptime"]["metadata_damaged"]
    assert run(stored_job)["tasks"] == 2
    assert status(old, "--verify")[0] == 0
    xr.testing.assert_allclose(md.open_results(old)["uptime"].dataset, whole["uptime"].dataset)
    assert zarr.open_array(old / "uptime/progress/done")[...].all()


def test_a_large_group_is_summarised_from_its_tally(run, tmp_path, monkeypatch):
    monkeypatch.setattr(flag_counts, "SMALL", 2)
    store, plan = tmp_path / "results.zarr", job("uptime", execution={"tile_sites": 3})
    counts = run(plan)["analyses"]["uptime"]["status"]
    codes = xr.open_zarr(store, group="uptime")["status"].values
    assert counts == {md.Status(c).name.lower(): (codes == c).sum() for c in np.unique(codes)}
    read, names = storage.read, []
    monkeypatch.setattr(storage, "read", lambda path: names.append(str(path)) or read(path))
    assert summarise(ResultStore(store))["analyses"]["uptime"]["status"] == counts
    assert not [name for name in names if "/c/" in name]

    (store / "uptime/progress/done/c/0/0").unlink()
    fewer = summarise(ResultStore(store))["analyses"]["uptime"]["status"]
    assert fewer["not_computed"] == codes[..., :1, :2].size
    assert run(plan)["analyses"]["uptime"]["status"] == counts


def test_a_task_that_wakes_after_its_group_was_replaced_changes_nothing(run, store, monkeypatch):
    earlier, replace = ResultStore(store).groups["uptime"], Path.replace

    def overwrite_first(partial, path):
        monkeypatch.undo()
        run(JOB | {"seed": 8}, overwrite=True)
        replace(partial, path)

    monkeypatch.setattr(Path, "replace", overwrite_first)
    with pytest.raises(FileNotFoundError):
        earlier.write(1, 0, {"window_mean": np.ones((4, 8, 1, 12))})
    assert status(store, "--verify")[0] == 0
