"""Check that this checkout gives the same bits as another revision, for that revision's jobs.

    python -m benchmarks.same_bits REVISION [JOB ...] [--keep FOLDER]

The jobs are the examples in the revision's ``jobs/``, and those in
``tests/reference/jobs_1.0.0.json``, which has one for each kind. A JOB is the name of one of them,
or the path of a further job file. Every array and coordinate of the revision's results must be
equal in this checkout's results, bit for bit. New outputs and new warnings are no failure.
If a job differs because a default was corrected, it must give the same bits with the defaults that
the revision recorded.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

ROOT = Path(__file__).parents[1]
_RUN = """
import json, sys, metocean_dist as md
for job, output in json.loads(sys.argv[1]):
    md.run(job, output=output, overwrite=True, progress=False)
"""


def check_out(revision: str, folder: Path) -> None:
    """Unpack the package and the example jobs of a revision."""
    command = ["git", "archive", revision, "metocean_dist", "jobs"]
    archive = subprocess.run(command, cwd=ROOT, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")


def run_jobs(code: Path, jobs: dict[str, object], folder: Path) -> None:
    """Run jobs with the package that lies in ``code``, each into a store of its name."""
    calls = [(job, str(folder / f"{name}.zarr")) for name, job in jobs.items()]
    path = os.pathsep.join([str(code), os.environ.get("PYTHONPATH", "")])
    environment = os.environ | {"PYTHONPATH": path}
    command = [sys.executable, "-c", _RUN, json.dumps(calls)]
    if subprocess.run(command, cwd=code, env=environment).returncode:
        sys.exit(f"A job failed with the code in {code}.")


def arrays_of(store: Path) -> Iterator[tuple[str, xr.Variable]]:
    """Yield every result and coordinate of a store, by its path."""
    tree = xr.open_datatree(store, engine="zarr", decode_times=False, decode_timedelta=False)
    for group, node in tree.children.items():
        yield from ((f"{group}/{name}", array) for name, array in node.variables.items())


def have_same_bits(old: xr.Variable, new: xr.Variable) -> bool:
    """Compare two arrays. Whole numbers may be stored in a wider type."""
    if (old.dims, old.shape, old.attrs.get("units") or new.attrs.get("units")) != (
        new.dims,
        new.shape,
        new.attrs.get("units"),
    ):
        return False
    if old.dtype.kind == "f":
        return old.to_numpy().tobytes() == new.to_numpy().tobytes()
    if "flag_masks" in old.attrs:
        new = new & sum(old.attrs["flag_masks"])
    return np.array_equal(old, new)


def compare(name: str, old_store: Path, new_store: Path) -> bool:
    """Print how two stores differ, and tell whether the new one has all bits of the old one."""
    old, new = dict(arrays_of(old_store)), dict(arrays_of(new_store))
    changed = [path for path in old if path not in new or not have_same_bits(old[path], new[path])]
    print(f"{name}: {len(old) - len(changed)} of {len(old)} arrays have the same bits")
    for label, paths in (("DIFFERENT", changed), ("new", sorted(new.keys() - old.keys()))):
        if paths:
            print(f"  {label}: {', '.join(paths)}", flush=True)
    return not changed


def recorded_job(store: Path) -> dict[str, object]:
    """Read the job that made a store, in which every default is stated."""
    return json.loads(json.loads((store / "zarr.json").read_text())["attributes"]["job"])


def main() -> int:
    """Run the jobs with both versions, and print what differs."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("revision")
    parser.add_argument("jobs", nargs="*")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the revision's results")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        old_code, kept = scratch / "code", (arguments.keep or scratch / "old").resolve()
        check_out(arguments.revision, old_code)
        known = {f"jobs-{path.stem}": str(path) for path in sorted(old_code.glob("jobs/*.toml"))}
        del known["jobs-era5"]  # which needs the user's own files
        known |= json.loads((ROOT / "tests/reference/jobs_1.0.0.json").read_text())
        jobs = {
            Path(job).stem: known.get(job) or str(Path(job).resolve())
            for job in arguments.jobs or known
        }
        run_jobs(
            old_code, {n: j for n, j in jobs.items() if not (kept / f"{n}.zarr").exists()}, kept
        )
        run_jobs(ROOT, jobs, scratch)
        differing = [n for n in jobs if not compare(n, kept / f"{n}.zarr", scratch / f"{n}.zarr")]
        run_jobs(ROOT, {n: recorded_job(kept / f"{n}.zarr") for n in differing}, scratch)
        same = [
            compare(f"{n}, with the former defaults", kept / f"{n}.zarr", scratch / f"{n}.zarr")
            for n in differing
        ]
    return int(not all(same))


if __name__ == "__main__":
    sys.exit(main())
