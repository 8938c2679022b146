"""What every release must keep: its interface, the stores of earlier ones, and a quick start."""

import json
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pytest

import metocean_dist as md
from metocean_dist.engine.group import flag_file
from metocean_dist.engine.store import ResultStore
from metocean_dist.framework.registry import find_kind
from tests import interface


def test_the_interface_is_the_pinned_one():
    current, pinned = interface.current(), interface.pinned()
    assert not sorted(pinned - current), "this breaks what users rely on"
    assert not sorted(current - pinned), "pin what is new with: python -m tests.interface"


@pytest.fixture
def format_1(tmp_path):
    """A folder with the store, its job and input, and each array's finite count and sum."""
    with tarfile.open(Path(__file__).parent / "reference" / "store_format_1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


def numbers(variable):
    values = variable.to_numpy()
    return (
        (values - np.datetime64("1970")) / np.timedelta64(1, "s")
        if values.dtype.kind == "M"
        else values
    )


def test_a_store_of_format_1_opens_whole(format_1, command):
    results = md.open_results(format_1 / "results.zarr").compute(scheduler="sync")
    expected = json.loads((format_1 / "sums.json").read_text())
    assert len({results[name].attrs["kind"] for name in results}) == 21
    for path, (count, total) in expected.items():
        finite = (values := numbers(results[path]))[np.isfinite(values)]
        assert (finite.size, finite.sum(dtype=float)) == (count, pytest.approx(total, 1e-12)), path
    assert command("status", format_1 / "results.zarr", "--verify").exit_code == 0


def test_a_store_of_format_1_resumes(format_1, run):
    path, job = format_1 / "results.zarr", json.loads((format_1 / "job.json").read_text())
    job["hindcast"]["paths"] = [format_1 / "basin.nc"]
    before = md.open_results(path).compute(scheduler="sync")
    for name, group in ResultStore(path).groups.items():
        if group.record["revision"] != find_kind(job["analyses"][name]["kind"]).revision:
            # Its numbers were corrected since, and the two must not mix.
            with pytest.raises(md.InputError, match="differently"):
                run(job | {"analyses": {name: job["analyses"].pop(name)}})
            continue
        for file in (flag_file((0, 0)), *group.files(before[name].data_vars, 0, 0).values()):
            (group.path / file).unlink(missing_ok=True)
    done = run(job)
    assert done["tasks"]
    assert done["complete"]
    after = md.open_results(path).compute(scheduler="sync")
    for name in before:
        for key, variable in before[name].data_vars.items():
            np.testing.assert_allclose(
                numbers(after[name][key]), numbers(variable), 1e-5, 1e-7, err_msg=key
            )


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
