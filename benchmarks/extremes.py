"""Extremes over a basin, beside a bare read of their input and beside pyextremes and xclim."""

import json
import os
import statistics
import subprocess
import sys
from pathlib import Path

import numpy as np
import xarray as xr
from pyextremes import EVA

import metocean_dist as md
from benchmarks.basin import LAYOUTS, SITES, WORKERS, make_input, time_jobs
from benchmarks.measuring import FOLDER, describe_machine, median_seconds, peer_python, verdict
from metocean_dist.engine.cluster import LocalWorkers

DEFAULTS = {"kind": "extremes", "variable": "hs"}
TABLES = {
    "storms, calibrated": DEFAULTS,
    "runs, percentile": DEFAULTS | {"declustering": "runs", "interval": "percentile"},
}
XCLIM = "xclim==0.62.0"
PYEXTREMES_SITES, XCLIM_SITES = 3, 200


def time_pyextremes(sites: xr.Dataset) -> tuple[float, float]:
    """Its processor seconds a site, its helper processes' included, and its distance from us."""
    seconds, differences = [], []
    for node in np.linspace(0, sites.sizes["node"] - 1, PYEXTREMES_SITES, dtype=int):
        series = sites["hs"][node].to_series().astype(float)
        ours = md.extremes(series.to_frame(), variable="hs", declustering="runs", resamples=0)
        start = sum(os.times()[:4])
        eva = EVA(series)
        eva.get_extremes(method="POT", threshold=ours["event_threshold"].item(), r="36h")
        eva.fit_model(distribution="genpareto")
        levels, *_ = eva.get_return_value(ours["return_period"].values, alpha=0.9, n_samples=1000)
        seconds.append(sum(os.times()[:4]) - start)
        differences.append(np.abs(levels / ours["return_level"].values - 1).max())
    return statistics.median(seconds), max(differences)


def compare_with_xclim(sites: xr.Dataset) -> None:
    """Annual maxima, a GEV fit and the 100-year level, from series in memory and on one core."""
    np.savez(FOLDER / "sites.npz", hs=sites["hs"].to_numpy(), time=sites["time"].to_numpy())
    script = Path(__file__).with_name("peer_xclim.py")
    command = [peer_python(XCLIM), script, FOLDER / "sites.npz", "100"]
    theirs = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    keys = {"sampling": "annual_maxima", "convention": "annual", "return_periods": 100}

    def fit() -> xr.Dataset:
        return md.extremes(sites, variable="hs", resamples=0, **keys)

    ours = median_seconds({"fit": fit}, 3)["fit"] / XCLIM_SITES
    peer = theirs["seconds"] / XCLIM_SITES
    differences = np.abs(fit()["return_level"].values.ravel() / theirs["levels"] - 1)
    print(f"GEV of annual maxima at {XCLIM_SITES} sites, without an interval:")
    print(
        f"  {1e3 * ours:.2f} ms a site; {XCLIM} {1e3 * peer:.1f} ms, {peer / ours:.0f} times that"
    )
    print(f"  100-year levels within 0.1% at {np.count_nonzero(differences < 1e-3)} sites")


def main() -> bool:
    """Measure, print, and say whether every target is met."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    print(f"Extremes: {SITES:,} sites, {WORKERS} workers ({describe_machine()})")
    paths = {layout: make_input(layout) for layout in LAYOUTS}
    basin = xr.open_zarr(paths["time last"], consolidated=False)[["hs"]]
    nodes = basin.stack(node=["latitude", "longitude"], create_index=False).transpose("node", ...)
    sites = nodes.isel(node=slice(None, None, SITES // XCLIM_SITES)).compute()
    sites["hs"].values = np.ascontiguousarray(sites["hs"])
    compare_with_xclim(sites)
    peer, difference = time_pyextremes(sites)
    print(f"pyextremes: {peer:.1f} s a site and core; its levels are within {difference:.3%}")
    met = []
    with LocalWorkers(WORKERS, None).client(WORKERS) as client:
        for layout, path in paths.items():
            seconds = time_jobs(client, path, ["hs"], TABLES)
            read, tuned = seconds.pop("bare"), seconds.pop("tuned")
            for name, ours in seconds.items():
                print(f"{layout}, {name}: {1e3 * ours:.1f} ms a site and core")
                ratio, speed = f"{ours / read:.2f} times {1e3 * read:.1f} ms", peer / ours
                met.append(verdict("at most 5 times a bare read", ratio, ours <= 5 * read))
                met.append(verdict("500 times pyextremes", f"{speed:,.0f} times", speed >= 500))
                print(f"  a read reusing memory too: {ours / tuned:.2f} times {1e3 * tuned:.1f} ms")
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
