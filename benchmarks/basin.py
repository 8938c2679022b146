"""The benchmarks' basin on disk, and a job on it timed beside a bare read of its input.

The input takes 3.5 GB of disk under build/benchmarks and is kept for the next run.
"""

import shutil
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import zarr
from distributed import Client

import metocean_dist as md
from benchmarks.measuring import FOLDER, median_seconds
from metocean_dist.engine.allocator import call_reusing_memory
from metocean_dist.engine.store import ResultStore

BASIN = {"rows": 25, "columns": 40, "years": 30, "coast": False}
SITES = BASIN["rows"] * BASIN["columns"]
VARIABLES = ["hs", "wind_speed"]
LAYOUTS = {
    "time first": ("time", "latitude", "longitude"),
    "time last": ("latitude", "longitude", "time"),
}
WORKERS, ROUNDS = 2, 5


def make_input(layout: str, further: Sequence[str] = (), sites: int = SITES) -> Path:
    """The basin in Zarr with its default codec, ten whole records to a chunk.

    It holds `VARIABLES`. Those of the ``further`` ones that it lacks are added, at up to 0.9 GB
    each, and only in the layout "time last". Fewer ``sites`` are the first ones, in a store of
    their own: whole rows, or a part of the first.
    """
    if further and layout != "time last":
        raise ValueError('further variables are kept in the layout "time last" only')
    if not 0 < sites <= SITES or (sites > BASIN["columns"] and sites % BASIN["columns"]):
        raise ValueError(f"give up to {BASIN['columns']} sites, or a multiple up to {SITES}")
    path = FOLDER / f"{layout.replace(' ', '-')}{f'-{sites}' * (sites < SITES)}.zarr"
    unfinished = path.with_suffix(".partial")

    def write(names: Sequence[str]) -> None:
        basin = md.open_hindcast(synthetic=BASIN)[list(names)]
        basin = basin.isel(latitude=slice(-(-sites // BASIN["columns"])), longitude=slice(sites))
        basin = basin.transpose(*LAYOUTS[layout], missing_dims="ignore")
        chunks = {"time": -1, "latitude": 1, "longitude": 10}
        basin = basin.chunk({dim: chunks[dim] for dim in basin.dims})
        basin.to_zarr(unfinished, mode="w", consolidated=False)

    if not path.exists():
        write(VARIABLES)
        unfinished.rename(path)
    if absent := [name for name in dict.fromkeys(further) if not (path / name).exists()]:
        write(absent)
        for name in absent:
            (unfinished / name).rename(path / name)
        shutil.rmtree(unfinished)
    return path


def read_tile(path: Path, variables: Sequence[str], window: dict[str, slice]) -> None:
    """Decode a tile's input into memory, and do nothing with it."""
    for array in [zarr.open_array(path / name, mode="r") for name in variables]:
        array[tuple(window.get(dim, slice(None)) for dim in array.metadata.dimension_names)]


def time_jobs(
    client: Client, path: Path, variables: Sequence[str], tables: Mapping[str, dict[str, Any]]
) -> dict[str, float]:
    """Seconds a site and core of `jobs_and_reads`. A job is timed from its check to its summary."""
    seconds = median_seconds(jobs_and_reads(client, path, variables, tables), ROUNDS)
    return {name: WORKERS * each / SITES for name, each in seconds.items()}


def jobs_and_reads(
    client: Client,
    path: Path,
    variables: Sequence[str],
    tables: Mapping[str, dict[str, Any]],
    **execution: Any,
) -> dict[str, Callable[[], None]]:
    """Calls that run each table's job, and then the reads ``bare`` and ``tuned`` of its tiles.

    A table is that of one analysis, or holds several by name. The tuned read gets the allocator
    setting that the product's tasks give themselves.
    """
    folder, outputs = FOLDER / "rounds", []
    shutil.rmtree(folder, ignore_errors=True)

    def run(table: dict[str, Any]) -> None:
        outputs.append(folder / f"{len(outputs)}.zarr")
        analyses = {"timed": table} if "kind" in table else table
        job = {"hindcast": {"paths": [path]}, "execution": execution, "analyses": analyses}
        md.run(job, output=outputs[-1], scheduler=client.scheduler.address, progress=False)

    def read(task: Callable[..., None]) -> None:
        tiles = next(iter(ResultStore(outputs[0]).groups.values())).grid.tiles
        windows = [tiles.slices(tile) for tile in range(tiles.count)]
        client.gather(client.map(partial(task, path, variables), windows, pure=False))

    contenders = {name: partial(run, table) for name, table in tables.items()}
    contenders["bare"] = partial(read, read_tile)
    contenders["tuned"] = partial(read, partial(call_reusing_memory, read_tile))
    return contenders
