"""Ingesting 8 GB of compressed monthly NetCDF, beside only decoding those files.

The input is made up to look like ERA5's downloads: Hs and both wind components in single
precision, one deflated map a chunk. It takes about 5 GB of disk under build/benchmarks and is kept
for the next run; the ingest needs 13 GB more while it lasts.
"""

import shutil
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import xarray as xr
from distributed import Client
from scipy.ndimage import gaussian_filter

import metocean_dist as md
from benchmarks.measuring import FOLDER, describe_machine, median_seconds, verdict
from metocean_dist.engine.allocator import call_reusing_memory
from metocean_dist.engine.cluster import LocalWorkers

ROWS, COLUMNS, YEARS = 80, 96, 10
VARIABLES = {"swh": "m", "u10": "m s**-1", "v10": "m s**-1"}
WORKERS, ROUNDS, GIB = 2, 3, 2**30


def write_month(folder: Path, month: pd.Period) -> Path:
    """Smooth weather that drifts eastwards, at the precision of GRIB's 16 bits, with some land."""
    path = folder / f"{month}.nc"
    if path.exists():
        return path
    times = pd.date_range(month.start_time, periods=24 * month.days_in_month, freq="h")
    random, data = np.random.default_rng(month.ordinal), {}
    for name, units in VARIABLES.items():
        wide = gaussian_filter(random.normal(size=(ROWS, COLUMNS + len(times))), 6)
        wide /= wide.std()
        maps = np.stack([wide[:, hour : hour + COLUMNS] for hour in range(len(times))][::-1])
        maps = maps * (1 + 0.2 * np.sin(np.arange(len(times)) / 9))[:, None, None]
        maps = 1.5 * np.exp(0.4 * maps) if name == "swh" else 6 * maps
        lowest = maps.min(axis=(1, 2), keepdims=True)
        maps = (lowest + np.round((maps - lowest) * 1024) / 1024).astype(np.float32)
        if name == "swh":
            maps[:, :, -COLUMNS // 8 :] = np.nan
        data[name] = (("valid_time", "latitude", "longitude"), maps, {"units": units})
    coords = {
        "valid_time": times,
        "latitude": 65 - 0.25 * np.arange(ROWS),
        "longitude": -15 + 0.25 * np.arange(COLUMNS),
    }
    packing = {"zlib": True, "complevel": 1, "shuffle": True, "chunksizes": (1, ROWS, COLUMNS)}
    partial_path = path.with_suffix(".partial")
    xr.Dataset(data, coords).to_netcdf(partial_path, encoding=dict.fromkeys(data, packing))
    return partial_path.rename(path)


def decode(path: Path) -> int:
    """Decode a file's variables, one at a time, and do nothing with them."""
    with xr.open_dataset(path, cache=False) as file:
        return sum(file[name].to_numpy().nbytes for name in VARIABLES)


def peak_bytes() -> int:
    """The most memory that this process has held."""
    status = Path(f"/proc/{psutil.Process().pid}/status").read_text()
    return 1024 * int(status.partition("VmHWM:")[2].split()[0])


def ingest(client: Client, paths: list[Path], output: Path) -> None:
    """The whole command on running workers, from looking the files over to the finished store."""
    md.ingest(paths, output, scheduler=client.scheduler.address, progress=False)


def check(paths: list[Path], output: Path) -> None:
    """Hold a site of the store to xarray's reading of the last file."""
    site = {"latitude": ROWS // 3, "longitude": COLUMNS // 3}
    with xr.open_dataset(paths[-1]) as file, xr.open_zarr(output) as store:
        theirs, ours = file.isel(site), store.isel(site).sel(time=file["valid_time"].values)
        np.testing.assert_array_equal(ours["hs"], theirs["swh"])
        np.testing.assert_allclose(ours["wind_speed"], np.hypot(theirs["u10"], theirs["v10"]), 1e-6)


def measure(years: int) -> dict[str, float]:
    """Times, the size and the workers' peak memory for the first years, on fresh workers."""
    folder, output = FOLDER / "monthly", FOLDER / "ingested.zarr"
    folder.mkdir(parents=True, exist_ok=True)
    months = list(pd.period_range("2001-01", periods=12 * years, freq="M"))
    with LocalWorkers(WORKERS, None).client(WORKERS) as client:
        paths = client.gather(client.map(partial(write_month, folder), months))
    with LocalWorkers(WORKERS, None).client(WORKERS) as client:
        sizes = []

        def read(task: object) -> None:
            sizes.append(sum(client.gather(client.map(task, paths, pure=False))))

        contenders = {
            "making room": partial(shutil.rmtree, output, ignore_errors=True),
            "ingest": partial(ingest, client, paths, output),
            "bare": partial(read, decode),
            "tuned": partial(read, partial(call_reusing_memory, decode)),
        }
        figures = median_seconds(contenders, ROUNDS)
        figures |= {"bytes": sizes[0], "peak": max(client.run(peak_bytes).values())}
    check(paths, output)
    shutil.rmtree(output)
    print(
        f"{sizes[0] / 1e9:.2f} GB in {len(paths)} files: ingest {figures['ingest']:.1f} s, "
        f"decoding {figures['bare']:.1f} s ({figures['tuned']:.1f} s when it reuses memory), "
        f"largest worker {figures['peak'] / 2**20:.0f} MiB"
    )
    return figures


def main() -> bool:
    """Measure a tenth and the whole."""
    print(describe_machine())
    tenth, whole = measure(YEARS // 10), measure(YEARS)
    ratio, growth = whole["ingest"] / whole["bare"], whole["ingest"] / tenth["ingest"]
    memory = whole["peak"] / tenth["peak"]
    return all(
        [
            verdict("ingest over decoding, at most 2.5", f"{ratio:.2f}", ratio <= 2.5),
            verdict("workers under 1 GiB", f"{whole['peak'] / GIB:.2f} GiB", whole["peak"] < GIB),
            verdict(
                "ten times the input, at most 11 times the time", f"{growth:.1f}", growth <= 11
            ),
            verdict("and at most 1.2 times the memory", f"{memory:.2f}", memory <= 1.2),
        ]
    )


if __name__ == "__main__":
    sys.exit(not main())
