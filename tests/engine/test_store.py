import json
import os
import shutil

import numpy as np
import pytest
import xarray as xr
import zarr

import metocean_dist as md
from metocean_dist.engine.store import ResultStore
from metocean_dist.kinds.waiting_time.kind import WaitingTime
from tests.jobs import ANALYSES, BASIN, job, snapshot


def small(*names, **keys):
    return job(*(names or ["record"]), execution={"tile_sites": 8}, **keys)


@pytest.fixture
def store(run, tmp_path):
    run(small())
    return tmp_path / "results.zarr"


def test_the_store_describes_itself(store, tmp_path):
    root = zarr.open_group(store, mode="r")
    assert (root.metadata.zarr_format, root.attrs["metocean_dist_format"]) == (3, 1)
    assert json.loads(root.attrs["job"])["analyses"]["record"]["method"] == "record"
    assert json.loads(root.attrs["input"])["hindcast"]["synthetic"]["rows"] == 3
    assert json.loads(root.attrs["software"])["metocean-dist"] == md.__version__
    tree = md.open_results(store)
    assert list(tree.children) == ["record"]
    result = tree["record"].to_dataset()
    assert result["wait_mean"].sel(period="DJF").attrs["units"] == "h"
    assert result["hs_max"].attrs["units"] == "m"
    assert result["status"].attrs["flag_meanings"].split()[:3] == ["not_computed", "ok", "no_data"]
    assert all("synthetic" in each.attrs for each in (tree, result, *result.data_vars.values()))
    result.to_netcdf(tmp_path / "export.nc")
    assert xr.load_dataset(tmp_path / "export.nc")["period"].values.tolist() == ["year", "DJF"]


def test_the_stored_job_runs_again_and_touches_nothing(run, store):
    before = snapshot(store)
    assert run(json.loads(md.open_results(store).attrs["job"]))["tasks"] == 0
    assert snapshot(store) == before


def test_an_added_analysis_is_computed_and_a_dropped_one_kept(run, store):
    before = snapshot(store / "record")
    assert list(run(small("windows"))["analyses"]) == ["record", "windows"]
    assert snapshot(store / "record") == before
    assert xr.open_zarr(store, group="windows")["p_low"].notnull().any()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"seed": 8}, "seed was 7 and is now 8"),
        ({"basin": BASIN | {"years": 2}}, "hindcast.synthetic.years was 3 and is now 2"),
        (
            {"analyses": {"record": ANALYSES["record"] | {"durations": [6]}}},
            r"analyses.record.durations was \[6.0, 12.5, 48.0\] and is now \[6.0\]",
        ),
        ({"analyses": {"record": ANALYSES["uptime"]}}, "kind was waiting_time"),
    ],
)
def test_a_change_is_named_and_needs_overwrite(run, store, tmp_path, keys, message):
    before = snapshot(store)
    with pytest.raises(md.InputError, match=f"{message}.*--overwrite"):
        run(small(**keys))
    run(small(**keys), overwrite=True, dry_run=True)
    assert snapshot(store) == before
    run(small(**keys), overwrite=True)
    run(small(**keys), output="fresh.zarr")
    assert md.open_results(store).identical(md.open_results(tmp_path / "fresh.zarr"))


def test_a_corrected_method_is_not_mixed_with_the_old(run, store, monkeypatch):
    monkeypatch.setattr(WaitingTime, "revision", WaitingTime.revision + 1)
    with pytest.raises(md.InputError, match="computes waiting_time differently"):
        run(small())


def test_input_is_known_by_its_content_not_its_place(run, tmp_path, basin):
    data = basin[["hs", "wind_speed"]]
    data.to_netcdf(tmp_path / "waves.nc")
    run(small(hindcast={"paths": [tmp_path / "waves.nc"]}))
    (tmp_path / "moved").mkdir()
    moved = shutil.copy(tmp_path / "waves.nc", tmp_path / "moved")
    assert run(small(hindcast={"paths": [moved]}))["tasks"] == 0

    status = os.stat(moved)
    data.assign(hs=data["hs"] * 2).to_netcdf(moved)
    os.utime(moved, ns=(status.st_atime_ns, status.st_mtime_ns))
    other = small("windows", hindcast={"paths": [moved]})
    with pytest.raises(md.InputError, match=r"input changed: waves\.nc.*also deletes record"):
        run(other)
    shutil.copytree(tmp_path / "results.zarr/record", tmp_path / "results.zarr/backup")
    outcome = run(other, overwrite=True)
    assert (list(outcome["analyses"]), outcome["deleted"]) == (["windows"], ["record"])
    assert (tmp_path / "results.zarr/backup/wait_mean/c").is_dir()


def test_overwrite_deletes_nothing_but_our_results(run, store):
    notes = [store / place / "notes.txt" for place in (".", "record", "record/wait_mean/c")]
    md.open_results(store)["record"].to_dataset().to_zarr(store / "copy", consolidated=False)
    for note in notes:
        note.write_text("mine")
    theirs = snapshot(store / "copy")
    run(small(basin=BASIN | {"seed": 1}), overwrite=True)
    assert [note.read_text() for note in notes] == ["mine"] * 3
    assert snapshot(store / "copy") == theirs
    assert list(md.open_results(store).children) == ["record"]
    with pytest.raises(md.InputError, match="copy was not written by metocean-dist"):
        run(small(analyses={"copy": ANALYSES["record"]}), overwrite=True)


@pytest.mark.parametrize("theirs", ["folder", "zarr", "file"])
def test_a_foreign_output_is_refused_even_with_overwrite(run, tmp_path, theirs):
    path = tmp_path / "results.zarr"
    if theirs == "zarr":
        zarr.create_group(path)
    else:
        file = path / "thesis.txt" if theirs == "folder" else path
        file.parent.mkdir(exist_ok=True)
        file.write_text("mine")
    before = snapshot(tmp_path)
    with pytest.raises(md.InputError, match="is not a result store"):
        run(small(), overwrite=True)
    assert snapshot(tmp_path) == before


def test_a_group_that_was_laid_out_in_part_is_begun_again(run, store):
    whole = md.open_results(store).compute()
    shutil.rmtree(store / "record/progress/done")
    shutil.rmtree(store / "record/wait_std")
    with pytest.warns(UserWarning, match="not finished"):
        assert not md.open_results(store).children
    run(small())
    assert md.open_results(store).identical(whole)


def test_a_newer_format_is_refused(store):
    zarr.open_group(store, mode="r+").attrs["metocean_dist_format"] = 99
    with pytest.raises(md.InputError, match="Upgrade"):
        md.open_results(store)


def test_a_task_of_an_earlier_run_cannot_write_to_a_new_group(run, store):
    earlier = ResultStore(store).groups["record"]
    run(small(seed=8), overwrite=True)
    before = snapshot(store)
    with pytest.raises(md.RunError, match="replaced"):
        earlier.write(0, 0, {"wait_mean": np.zeros((8, 8, 3, 2))})
    assert snapshot(store) == before


def test_a_group_removed_by_hand_is_forgotten(run, store):
    run(small("windows"))
    shutil.rmtree(store / "windows")
    assert run(small())["complete"]
    assert list(zarr.open_group(store, mode="r").group_keys()) == ["record"]


def test_damage_is_named_and_overwrite_mends_it(run, store):
    (store / "record/status/c/0/0/0/0/0").write_bytes(b"")
    with pytest.raises(md.InputError, match=r"record is damaged.*--overwrite"):
        run(small())
    assert run(small(), overwrite=True)["complete"]
