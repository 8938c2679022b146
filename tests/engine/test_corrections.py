"""Stores that were made from input whose reading has since been corrected."""

import contextlib
import shutil

import numpy as np
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist.engine.template import DONE
from metocean_dist.hindcast.joining import files
from tests.engine.test_ingest import in_process
from tests.hindcast.conventions import corrections, hours


@pytest.fixture
def job(tmp_path):
    values = np.random.default_rng(0).uniform(1, 3, (9000, 2))
    cartesian = {"convention": "cartesian"}
    variables = {"hs": (("time", "number"), values), "mwd": (("time", "number"), values, cartesian)}
    xr.Dataset(variables, {"time": hours(9000), "number": [4, 9]}).to_netcdf(tmp_path / "a.nc")
    analyses = {"means": {"kind": "statistics", "variables": ["hs"]}}
    return {"hindcast": {"paths": [str(tmp_path / "a.nc")]}, "analyses": analyses}


@contextlib.contextmanager
def before_the_correction():
    """Record identities as release 1.0.0 did, without corrections."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(files, "correction_codes", lambda notes: [])
        yield


def test_finished_results_stay_with_a_warning_and_unfinished_ones_are_refused(
    job, run, client, tmp_path, capsys
):
    with before_the_correction():
        run(job)
    store = tmp_path / "results.zarr"
    loudly = {"output": store, "scheduler": client.scheduler.address}
    md.run(job, **loudly)
    said = capsys.readouterr().err
    assert "(cartesian directions)" in said
    assert "--overwrite" in said
    assert "Nothing to compute" in said

    shutil.copytree(store, tmp_path / "unfinished.zarr")
    shutil.rmtree(tmp_path / "unfinished.zarr" / "means" / DONE / "c")
    with pytest.raises(md.InputError, match=r"cannot be resumed.*cartesian directions.*overwrite"):
        run(job, "unfinished.zarr")

    run(job, overwrite=True)
    md.run(job, **loudly)
    assert "misread" not in capsys.readouterr().err
    assert md.open_results(store)["means"]["number"].to_numpy().tolist() == [4, 9]


def test_an_ingested_copy_still_opens_but_is_not_reused(job, tmp_path):
    with before_the_correction():
        in_process(tmp_path / "a.nc", tmp_path / "copy.zarr", 10**6)
    assert md.open_hindcast(tmp_path / "copy.zarr")["hs"].shape == (9000, 2)
    with pytest.raises(md.InputError, match=r"misread.*cartesian directions.*--overwrite"):
        md.ingest(tmp_path / "a.nc", tmp_path / "copy.zarr")


@pytest.mark.parametrize(
    ("head", "unit", "codes"),
    [
        ("# tz = +02:00\ntime,hs", "", ["zone_in_table"]),
        ("# Time Zone: -8\ntime,hs", "", []),
        ("# Times are in UTC+1\ntime,hs", "", []),
        ("time (UTC+1),hs", "", []),
        ("# Time Zone: 0\ntime,hs", "", []),
        ("time,hs,unit", ",ft", ["unit_in_table"]),
        ("time,hs,unit", ",m", []),
        ("# Unit: cm\ntime,hs", "", ["unit_in_table"]),
    ],
)
def test_only_tables_that_were_misread_count_as_corrected(tmp_path, head, unit, codes):
    rows = "".join(f"2001-01-01 0{hour}:00,1.5{unit}\n" for hour in range(3))
    (tmp_path / "a.csv").write_text(f"{head}\n{rows}")
    assert corrections(tmp_path / "a.csv") == codes


def test_results_are_not_taken_for_a_hindcast(job, run, command, tmp_path):
    run(job)
    store = tmp_path / "results.zarr"
    assert command("export", store, "--output", tmp_path / "out.nc").exit_code == 0
    results = md.open_results(store)["means"]
    for given in (store, store / "means", tmp_path / "out.nc", xr.Dataset(attrs=results.attrs)):
        with pytest.raises(md.InputError, match="holds results of metocean-dist"):
            md.open_hindcast(given)
