"""Screening 330,000 sites, the report of 100,000, and the time of the demo.

The two stores come from real jobs on a short synthetic record. They take some minutes and 2 GB of
disk, and are kept for the next run. Opening the report needs Chromium and the extra ``dev``.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import metocean_dist as md
from benchmarks.measuring import FOLDER, describe_machine, verdict
from benchmarks.reference_sweep import SWEEP

ROOT = Path(__file__).parents[1]
WAVES = {"kind": "extremes", "variable": "hs", "events_per_year": 10, "resamples": 50}
ACCESS = SWEEP | {"limits": {"hs": [1.5, 2, 2.5]}, "durations": [12, 24]}
STORES = {
    "report": ({"rows": 330, "columns": 370}, {"access": SWEEP, "waves": WAVES}),
    "screen": ({"rows": 550, "columns": 600}, {"access": ACCESS, "waves": WAVES}),
}
CRITERIA = """
spacing = 20
ports.Harbour = { latitude = 53.0, longitude = 4.6 }
criteria.depth = { min = 20, max = 60, prefer = "low" }
criteria.port_distance = { prefer = "low" }
criteria.return_level = { at = { return_period = 50 }, max = 10, prefer = "low" }
criteria.wait_mean = { at = { limit = 2, duration = 24, period = "JJA" }, prefer = "low" }
"""


def make_store(name: str) -> Path:
    """One of `STORES`, or what is missing of it."""
    path, (grid, analyses) = FOLDER / f"{name}.zarr", STORES[name]
    job = {"hindcast": {"synthetic": grid | {"years": 2, "step": 6}}, "analyses": analyses}
    try:
        md.run(job, output=path, progress=False)
    except md.InputError:  # another version made it
        md.run(job, output=path, progress=False, overwrite=True)
    return path


def command(*words: Any, **environment: str) -> tuple[float, float, Any]:
    """The seconds and the peak MiB of a command in a new process, and the JSON that it prints."""
    line = [sys.executable, "-m", "metocean_dist", *map(str, words), "--json"]
    with tempfile.TemporaryFile() as printed:
        start, env = time.perf_counter(), os.environ | environment
        process = subprocess.Popen(line, stdout=printed, stderr=subprocess.DEVNULL, env=env)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, status
        printed.seek(0)
        if status:
            raise RuntimeError(f"{' '.join(line)} failed: {printed.read().decode()}")
        return seconds, usage.ru_maxrss / 1024, json.load(printed)


def demo_seconds(cache: str) -> float:
    """The commands of ``make demo``, with the kernels kept in this folder."""
    store, criteria = FOLDER / "demo.zarr", ("--criteria", ROOT / "jobs/criteria/demo.toml")
    steps = [
        ("run", ROOT / "jobs/demo.toml", "--output", store, "--overwrite"),
        ("screen", store, *criteria),
        ("report", store, *criteria, "--output", FOLDER / "demo.html"),
    ]
    return sum(command(*step, NUMBA_CACHE_DIR=cache)[0] for step in steps)


def open_in_browser(path: Path) -> tuple[float, float]:
    """The seconds until the first map is drawn, and until another analysis's is."""
    from tests.report.browser import Page, chromium

    with chromium() as browser:
        start = time.perf_counter()
        page = Page(browser, path)
        opened = time.perf_counter()
        page.choose(analysis="access: Waiting time")
        page.choose(period="DJF")
        changed = (time.perf_counter() - opened) / 2
        if errors := page.console():
            raise RuntimeError(f"the report logged {errors}")
    return opened - start, changed


def main() -> bool:
    """Measure, print, and say whether the targets are met."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    print(f"Screening, the report and the demo ({describe_machine()})")
    criteria, page = FOLDER / "criteria.toml", FOLDER / "report.html"
    criteria.write_text(CRITERIA)
    stores = {name: make_store(name) for name in STORES}

    seconds, peak, found = command("screen", stores["screen"], "--criteria", criteria)
    left, front = found["removed"][-1]["left"], len(found["pareto"])
    print(f"screen, 330,000 sites: {seconds:.1f} s, {peak:.0f} MiB; {left:,} left, front {front:,}")
    seconds, peak, found = command(
        "report", stores["report"], "--criteria", criteria, "--output", page
    )
    print(f"report, 122,100 sites: {seconds:.0f} s, {peak:.0f} MiB")
    met = [
        verdict("the report under 25 MB", f"{found['bytes'] / 1e6:.1f} MB", found["bytes"] < 25e6)
    ]
    if shutil.which("chromium"):
        opened, changed = open_in_browser(page)
        figure = f"{opened:.1f} s, and {changed:.1f} s for another map"
        met.append(verdict("it opens within 10 s", figure, opened < 10))
    else:
        met.append(verdict("it opens within 10 s", "not measured without Chromium", False))
    with tempfile.TemporaryDirectory() as cache:
        for which, most in (("first", 90), ("second", 30)):
            seconds = demo_seconds(cache)
            met.append(
                verdict(f"the {which} demo within {most} s", f"{seconds:.0f} s", seconds <= most)
            )
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
