"""The reference sweep, beside a bare read of its input and beside metocean-stats.

The input takes 3.5 GB of disk under build/benchmarks and is kept for the next run.
"""

import json
import resource
import shutil
import statistics
import subprocess
import sys
import time
import venv
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import zarr
from distributed import Client

import metocean_dist as md
from benchmarks.measuring import FOLDER, describe_machine, median_seconds, verdict
from metocean_dist.engine.cluster import LocalWorkers
from metocean_dist.engine.store import ResultStore

BASIN = {"rows": 25, "columns": 40, "years": 30, "coast": False}
SITES = BASIN["rows"] * BASIN["columns"]
VARIABLES = ["hs", "wind_speed"]
DURATIONS = [3, 6, 9, 12, 18, 24, 36, 48, 72, 96]
SWEEP = {"limits": "ecn", "durations": DURATIONS, "periods": ["year", "seasons"]}
LAYOUTS = {
    "time first": ("time", "latitude", "longitude"),
    "time last": ("latitude", "longitude", "time"),
}
PEER = "metocean-stats==1.2.0"
WORKERS, ROUNDS = 2, 5
OUTPUT = FOLDER / "results.zarr"


def make_input(layout: str) -> Path:
    """The basin in Zarr with its default codec, ten whole records to a chunk."""
    path = FOLDER / f"{layout.replace(' ', '-')}.zarr"
    if not path.exists():
        basin = md.open_hindcast(synthetic=BASIN)[VARIABLES].transpose(*LAYOUTS[layout])
        partial = path.with_suffix(".partial")
        basin.chunk(time=-1, latitude=1, longitude=10).to_zarr(
            partial, mode="w", consolidated=False
        )
        partial.rename(path)
    return path


def job(path: Path) -> dict[str, Any]:
    """The sweep as a job."""
    analyses = {"access": {"kind": "waiting_time", **SWEEP}}
    return {"output": OUTPUT, "hindcast": {"paths": [path]}, "analyses": analyses}


def read_tile(path: Path, window: dict[str, slice]) -> None:
    """Decode a tile's input into memory, and do nothing with it."""
    arrays = [zarr.open_array(path / name, mode="r") for name in VARIABLES]
    for array in arrays:
        array[tuple(window.get(dim, slice(None)) for dim in array.metadata.dimension_names)]


def time_sweep(client: Client, path: Path) -> dict[str, float]:
    """The seconds of the whole job, from checking it to its summary, and of the bare read."""

    def sweep() -> None:
        md.run(job(path), scheduler=client.scheduler.address, overwrite=True, progress=False)

    def read() -> None:
        tiles = ResultStore(OUTPUT).groups["access"].grid.tiles
        windows = [tiles.slices(tile) for tile in range(tiles.count)]
        client.gather(client.map(read_tile, [path] * tiles.count, windows, pure=False))

    return median_seconds({"sweep": sweep, "read": read}, ROUNDS)


def time_command(path: Path) -> float:
    """The seconds of the sweep in a new process, which starts its own workers."""
    code = f"import json, metocean_dist as md; md.run(json.loads(input()), workers={WORKERS})"
    shutil.rmtree(OUTPUT)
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
    python = FOLDER / "peer" / "bin" / "python"
    if not python.exists():
        venv.create(python.parents[1], with_pip=True)
    subprocess.run([python, "-m", "pip", "install", "-q", PEER], check=True, capture_output=True)
    centre = {"latitude": BASIN["rows"] // 2, "longitude": BASIN["columns"] // 2}
    site = xr.open_zarr(path, consolidated=False).isel(centre)
    np.savez(FOLDER / "site.npz", **{name: site[name].to_numpy() for name in (*VARIABLES, "time")})
    waits = md.open_results(OUTPUT)["access"]["wait_mean"].isel(centre).sel(period="year").compute()
    ours = [waits.sel(limit=3 * i, duration=d) for i, d in enumerate(DURATIONS)]
    cases = [[w.hs_max.item(), w.wind_speed_max.item(), w.duration.item()] for w in ours]
    command = [python, Path(__file__).with_name("peer.py"), FOLDER / "site.npz", json.dumps(cases)]
    theirs = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    differences = [abs(t["wait"] / w.item() - 1) for t, w in zip(theirs, ours, strict=True) if w]
    return statistics.mean(t["seconds"] for t in theirs), max(differences)


def peak_bytes() -> int:
    """The most memory that this process has ever held."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


def main() -> bool:
    """Measure, print, and say whether every target is met."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    print(f"Reference sweep: {SITES:,} sites, {WORKERS} workers ({describe_machine()})")
    paths = {layout: make_input(layout) for layout in LAYOUTS}
    with LocalWorkers(WORKERS, None).client(WORKERS) as client:
        seconds = {layout: time_sweep(client, path) for layout, path in paths.items()}
        peak = max(client.run(peak_bytes).values())
    cold = time_command(paths["time first"])
    combination, difference = time_peer(paths["time first"])

    met = [verdict("worker memory under 1 GiB", f"{peak / 2**20:.0f} MiB", peak < 2**30)]
    peer = combination * 30 * len(DURATIONS)
    print(f"{PEER}: {combination:.2f} s a combination, {peer:.0f} s a site without seasons")
    print(f"  its mean waits are within {difference:.2%} of ours")
    for layout, took in seconds.items():
        sweep, read = (WORKERS * took[name] / SITES for name in ("sweep", "read"))
        print(f"{layout}: {1e3 * sweep:.1f} ms a site and core; bare read {1e3 * read:.1f} ms")
        met.append(verdict("at most 3 times the read", f"{sweep / read:.2f}", sweep <= 3 * read))
        met.append(verdict("10,000 times the peer", f"{peer / sweep:,.0f}", peer >= 1e4 * sweep))
    warm = seconds["time first"]["sweep"]
    print(f"time first, whole job: {warm:.1f} s on running workers, {cold:.1f} s from a cold start")
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
