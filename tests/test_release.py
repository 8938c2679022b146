"""What every release must keep: its interface, the stores of earlier ones, and a quick start."""

import json
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pytest

import metocean_dist as md
from metocean_dist.core.flags import flag_kind
from metocean_dist.engine.group import flag_file
from metocean_dist.engine.store import ResultStore
from tests import interface
from tests.jobs import snapshot

REFERENCE = Path(__file__).parent / "reference"


def test_the_interface_is_the_pinned_one():
    current, pinned = interface.current(), interface.pinned()
    assert pinned - current == interface.CORRECTED_DEFAULTS, "this breaks what users rely on"
    assert not sorted(current - pinned), "pin what is new with: python -m tests.interface"


@pytest.fixture
def format_1(tmp_path):
    """A folder with the store, its job and input, and each array's finite count and sum."""
    with tarfile.open(REFERENCE / "store_format_1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


def numbers(variable):
    values = variable.to_numpy()
    return (
        (values - np.datetime64("1970")) / np.timedelta64(1, "s")
        if values.dtype.kind == "M"
        else values
    )


@pytest.mark.slow
def test_a_store_of_format_1_opens_whole(format_1, command):
    results = md.open_results(format_1 / "results.zarr").compute(scheduler="sync")
    expected = json.loads((format_1 / "sums.json").read_text())
    assert len({results[name].attrs["kind"] for name in results}) == 21
    for path, (count, total) in expected.items():
        finite = (values := numbers(results[path]))[np.isfinite(values)]
        assert (finite.size, finite.sum(dtype=float)) == (count, pytest.approx(total, 1e-12)), path
    assert command("status", format_1 / "results.zarr", "--verify").exit_code == 0


RELEASED_JOBS = json.loads((REFERENCE / "jobs_1.0.0.json").read_text())
CORRECTED = {"directional_extremes_0", "monthly_extremes_0", "joint_defaults_0"}
"""The analyses of those jobs whose numbers have been corrected since."""


def lose_first_chunks(path, names):
    """Make groups look as if their run had been stopped."""
    results, groups = md.open_results(path), ResultStore(path).groups
    for name in names:
        group, outputs = groups[name], results[name].data_vars
        for file in (flag_file((0, 0)), *group.files(outputs, 0, 0).values()):
            (group.path / file).unlink(missing_ok=True)


def assert_same_numbers(old, new):
    for key, variable in old.data_vars.items():
        found = numbers(new[key])
        if flag_kind(variable.attrs) == "warnings":
            found = found & (2**27 - 1)  # the warnings that the release knew
        np.testing.assert_allclose(found, numbers(variable), 1e-5, 1e-7, err_msg=key)


def test_a_store_of_format_1_resumes(format_1, run):
    path, job = format_1 / "results.zarr", json.loads((format_1 / "job.json").read_text())
    job["hindcast"]["paths"] = [format_1 / "basin.nc"]
    before = md.open_results(path).compute(scheduler="sync")
    corrected = run(job)["corrected"]
    kinds = {job["analyses"][name]["kind"] for name in corrected}
    assert kinds <= {"directional_extremes", "monthly_extremes", "joint_extremes"}
    lose_first_chunks(path, before.keys() - corrected.keys())
    done = run(job)
    assert done["tasks"]
    assert done["complete"]
    after = md.open_results(path).compute(scheduler="sync")
    for name in before:
        assert_same_numbers(before[name], after[name])


@pytest.fixture(scope="module")
def archives(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(REFERENCE / "store_format_1.tar.xz") as archive:
        archive.extract("basin.nc", folder, filter="data")
    with tarfile.open(REFERENCE / "stores_1.0.0.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.mark.parametrize("kind", RELEASED_JOBS)
def test_a_released_job_on_its_released_store(kind, archives, run, tmp_path, command):
    """It is left alone, it resumes or says why not, and the job still gives its numbers."""
    job = RELEASED_JOBS[kind] | {"hindcast": {"paths": [archives / "basin.nc"]}}
    path = shutil.copytree(archives / f"{kind}.zarr", tmp_path / "results.zarr")
    before, files = md.open_results(path).compute(scheduler="sync"), snapshot(path)
    assert set(before) == set(job["analyses"])
    again = run(job)
    assert (again["tasks"], again["complete"], snapshot(path)) == (0, True, files)
    corrected = again.get("corrected", {})
    assert corrected.keys() == CORRECTED & set(before)
    assert all("corrects them" in note and "--overwrite" in note for note in corrected.values())

    lose_first_chunks(path, before.keys() - corrected.keys())
    assert run(job)["complete"]
    assert command("status", path, "--verify").exit_code == 0
    after = md.open_results(path).compute(scheduler="sync")
    for name in before:
        assert after[name].data_vars.keys() == before[name].data_vars.keys()
        assert_same_numbers(before[name], after[name])
    if corrected:
        lose_first_chunks(path, corrected)
        with pytest.raises(md.InputError, match=r"cannot be resumed.*corrects them.*--overwrite"):
            run(job)
        assert "corrected" not in run(job, overwrite=True)


def test_a_changed_job_is_not_taken_for_a_corrected_one(archives, run, tmp_path):
    job = RELEASED_JOBS["directional_extremes"] | {"hindcast": {"paths": [archives / "basin.nc"]}}
    shutil.copytree(archives / "directional_extremes.zarr", tmp_path / "results.zarr")
    table = job["analyses"]["directional_extremes_0"] | {"separation": 48}
    with pytest.raises(md.InputError, match=r"separation was 36\.0 and is now 48\.0"):
        run(job | {"analyses": {"directional_extremes_0": table}})


def test_the_command_names_what_an_old_store_lacks_and_repairs_it(
    archives, tmp_path, command, client
):
    path = shutil.copytree(archives / "persistence.zarr", tmp_path / "results.zarr")
    before = md.open_results(path)["persistence_0"].to_dataset().compute()
    (path / "persistence_0" / "warnings" / "zarr.json").write_text("{")
    assert command("status", path, "--verify").exit_code == 1
    (tmp_path / "job.toml").write_text(
        f"seed = 5\noutput = 'results.zarr'\n[hindcast]\npaths = ['{archives / 'basin.nc'}']\n"
        "[analyses.persistence_0]\nkind = 'persistence'\nlimits = [{ hs = 1.5 }]\n"
        "durations = [12, 24]\n"
    )
    done = command("run", tmp_path / "job.toml", "--scheduler", client.scheduler.address)
    assert done.exit_code == 0
    assert "To add window_mean_lower, window_mean_upper, newer warnings" in " ".join(
        done.stderr.split()
    )
    after = md.open_results(path)["persistence_0"].to_dataset().compute()
    assert after["warnings"].dtype == np.uint32
    assert after.equals(before)


def test_a_released_ingested_hindcast_opens_and_runs(archives, run):
    copy, original = (md.open_hindcast(archives / name) for name in ("ingested.zarr", "maps.nc"))
    assert copy["hs"].compute().equals(original["hs"].compute())
    analyses = {"x": {"kind": "statistics", "variables": ["hs"]}}
    assert run({"hindcast": {"paths": [archives / "ingested.zarr"]}, "analyses": analyses})[
        "complete"
    ]


def run_python(code, **options):
    return subprocess.run(
        [sys.executable, "-c", code], check=True, capture_output=True, text=True, **options
    ).stdout


def test_help_imports_nothing_heavy():
    code = """
import sys
from metocean_dist.cli.main import app
for words in ([], ["run"], ["report"]):
    app([*words, "--help"], standalone_mode=False)
heavy = {"numpy", "xarray", "dask", "numba", "metocean_dist.job", "matplotlib"}
print(sorted(heavy & set(sys.modules)))
"""
    assert run_python(code).splitlines()[-1] == "[]"


@pytest.mark.slow
def test_importing_compiles_nothing():
    code = """
import gc, importlib, pkgutil, numba, metocean_dist as md
for module in pkgutil.walk_packages(md.__path__, "metocean_dist."):
    if module.name != "metocean_dist.__main__":
        importlib.import_module(module.name)
kernels = [each for each in gc.get_objects() if type(each) is numba.core.registry.CPUDispatcher]
print(len(kernels), sum(len(kernel.signatures) for kernel in kernels))
"""
    kernels, compiled = map(int, run_python(code).split())
    assert (kernels > 50, compiled) == (True, 0)
