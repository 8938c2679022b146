"""The reference sweep, beside a bare read of its input and beside metocean-stats."""

import json
import resource
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import metocean_dist as md
from benchmarks.basin import BASIN, LAYOUTS, SITES, VARIABLES, WORKERS, make_input, time_jobs
from benchmarks.measuring import FOLDER, describe_machine, peer_python, verdict
from metocean_dist.engine.cluster import LocalWorkers

DURATIONS = [3, 6, 9, 12, 18, 24, 36, 48, 72, 96]
SWEEP = {
    "kind": "waiting_time",
    "limits": "ecn",
    "durations": DURATIONS,
    "periods": ["year", "seasons"],
}
PEER = "metocean-stats==1.2.0"
OUTPUT = FOLDER / "results.zarr"


def job(path: Path) -> dict[str, Any]:
    """The sweep as a job."""
    return {"output": OUTPUT, "hindcast": {"paths": [path]}, "analyses": {"access": SWEEP}}


def time_command(path: Path) -> float:
    """The seconds of the sweep in a new process, which starts its own workers."""
    code = f"import json, metocean_dist as md; md.run(json.loads(input()), workers={WORKERS})"
    shutil.rmtree(OUTPUT, ignore_errors=True)
    start = time.perf_counter()
    table = json.dumps(job(path), default=str)
    subprocess.run(
        [sys.executable, "-c", code], input=table.encode(), check=True, capture_output=True
    )
    return time.perf_counter() - start


def time_peer(path: Path) -> tuple[float, float]:
    """The peer's mean seconds a combination, and how far its mean waits are from ours.

    It is given one duration for each third set of limits, at one site and for the whole year.
    """
    centre = {"latitude": BASIN["rows"] // 2, "longitude": BASIN["columns"] // 2}
    site = xr.open_zarr(path, consolidated=False).isel(centre)
    np.savez(FOLDER / "site.npz", **{name: site[name].to_numpy() for name in (*VARIABLES, "time")})
    waits = md.open_results(OUTPUT)["access"]["wait_mean"].isel(centre).sel(period="year").compute()
    ours = [waits.sel(limit=3 * i, duration=d) for i, d in enumerate(DURATIONS)]
    cases = [[w.hs_max.item(), w.wind_speed_max.item(), w.duration.item()] for w in ours]
    python = peer_python(PEER)
    command = [
        python,
        Path(__file__).with_name("peer_metocean_stats.py"),
        FOLDER / "site.npz",
        json.dumps(cases),
    ]
    theirs = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    differences = [abs(t["wait"] / w.item() - 1) for t, w in zip(theirs, ours, strict=True) if w]
    return statistics.mean(t["seconds"] for t in theirs), max(differences)


def peak_bytes() -> int:
    """The most memory that this process has ever held."""
    # On Linux, getrusage would count what the parent held when it started this process.
    if (status := Path("/proc/self/status")).exists():
        return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def main() -> bool:
    """Measure, print, and say whether every target is met."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    print(f"Reference sweep: {SITES:,} sites, {WORKERS} workers ({describe_machine()})")
    paths = {layout: make_input(layout) for layout in LAYOUTS}
    cold = min(time_command(paths["time first"]) for _ in range(2))  # the first may compile
    combination, difference = time_peer(paths["time first"])
    peer = combination * 30 * len(DURATIONS)
    print(f"From a cold start, with workers of its own, the job takes {cold:.1f} s")
    print(f"{PEER}: {combination:.2f} s a combination, {peer:.0f} s a site without seasons")
    print(f"  its mean waits are within {difference:.2%} of ours")
    met = []
    with LocalWorkers(WORKERS, None).client(WORKERS) as client:
        for layout, path in paths.items():
            sweep, read, tuned = time_jobs(client, path, VARIABLES, {"sweep": SWEEP}).values()
            print(f"{layout}: {1e3 * sweep:.1f} ms a site and core")
            ratio, speed = f"{sweep / read:.2f} times {1e3 * read:.1f} ms", peer / sweep
            met.append(verdict("at most 3 times a bare read", ratio, sweep <= 3 * read))
            met.append(verdict("10,000 times the peer", f"{speed:,.0f} times", speed >= 1e4))
            print(f"  a read reusing memory too: {sweep / tuned:.2f} times {1e3 * tuned:.1f} ms")
        peak = max(client.run(peak_bytes).values())
    met.append(verdict("each worker under 1 GiB", f"{peak / 2**20:.0f} MiB", peak < 2**30))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
