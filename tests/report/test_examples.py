"""Every example job, and jobs on real files, give reports and exports with the store's numbers."""

import os
import tomllib
from pathlib import Path

import pytest

from tests.report.products import check_all

JOBS = Path(__file__).parents[2] / "jobs"


def smaller(job):
    """Fewer sites and replicates, unless ``WHOLE_JOBS`` is set."""
    for table in (job["hindcast"], *job.get("references", {}).values()):
        if table["synthetic"]["rows"] > 1 and "region" not in table:
            table["synthetic"] |= {"rows": 2, "columns": 2}
    for table in job["analyses"].values():
        if table["kind"] == "maintenance":
            table |= {"lifetimes": 2, "years": 2}
        if table.get("method") == "monte_carlo":
            table["trials"] = 100
        if table["kind"].endswith("extremes") and table["kind"] != "joint_extremes":
            table["resamples"] = 40
    return job


@pytest.mark.parametrize("name", sorted({p.stem for p in JOBS.glob("*.toml")} - {"era5"}))
def test_an_example_job(name, run, tmp_path):
    job = tomllib.loads((JOBS / f"{name}.toml").read_text())
    run(job if os.environ.get("WHOLE_JOBS") else smaller(job))
    check_all(tmp_path / "results.zarr", tmp_path)


def test_the_real_era5_grid(real_data, run, tmp_path):
    analyses = {
        "access": {"kind": "waiting_time", "limits": {"hs": [1.5, 2.5]}, "durations": [12, 48]},
        "waves": {"kind": "extremes", "variable": "hs", "resamples": 100},
    }
    run({"hindcast": {"paths": [real_data / "era5_waves" / "*.nc"]}, "analyses": analyses})
    check_all(tmp_path / "results.zarr", tmp_path)
