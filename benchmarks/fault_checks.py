"""The search for spikes and long runs in 30 hourly years of Hs, beside reading them from Zarr."""

import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

import metocean_dist as md
from benchmarks.measuring import describe_machine, median_seconds, verdict
from metocean_dist.core.faults import screen
from metocean_dist.hindcast.opening import open_source
from metocean_dist.hindcast.options import HindcastOptions

SITES, ROUNDS, LARGEST_SHARE = 8, 30, 0.1


def main() -> bool:
    """Print the time for one site, and return whether it is small beside reading."""
    print(describe_machine())
    basin = md.open_hindcast(synthetic={"rows": 1, "columns": SITES, "years": 30, "coast": False})
    hs = np.ascontiguousarray(basin["hs"].squeeze().T, np.float32)
    gappy = np.where(np.arange(hs.shape[1]) % 5000 < 30, np.float32("nan"), hs)
    cases = {"complete": hs, "rounded to 0.1 m": hs.round(1), "with 53 gaps": gappy}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "hs.zarr")
        variable = (("station", "time"), hs)
        xr.Dataset({"hs": variable}, {"time": basin["time"]}).to_zarr(path, consolidated=False)
        source = open_source(HindcastOptions.parse({"paths": path.name}), path.parent)
        calls = {name: partial(screen, "hs", values, 1.0) for name, values in cases.items()}
        calls["reading"] = partial(source.read, ["hs"], (slice(0, SITES),))
        seconds = median_seconds(calls, ROUNDS, time.process_time)
    for name, each in seconds.items():
        print(f"{name}: {1000 * each / SITES:.2f} ms a site")
    share = seconds["complete"] / seconds["reading"]
    figure = f"{share:.0%}, of at most {LARGEST_SHARE:.0%}"
    return verdict("Checks as a share of reading", figure, share <= LARGEST_SHARE)


if __name__ == "__main__":
    sys.exit(not main())
