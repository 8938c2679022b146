"""The memory that a worker needs to open a file. The factors are fitted to measured peaks."""

from typing import NamedTuple

import xarray as xr


class Footprint(NamedTuple):
    """The bytes that opening a file takes at most, and those of them that stay in use."""

    peak: int = 0
    kept: int = 0


def of_binary(data: xr.Dataset, format: str) -> Footprint:
    """The values stay on disk, but the times are decoded, through several copies."""
    if format.startswith("Zarr"):  # whose reading reuses those copies
        return Footprint()
    return Footprint(80 * data.sizes["time"], 8 * data.sizes["time"])


def of_table(data: xr.Dataset, format: str, file_bytes: int) -> Footprint:
    """A table is parsed whole, with a Python object for each line and cell."""
    parsed = 480 * data.sizes["time"] + 6 * data.nbytes + 4 * file_bytes
    return Footprint(2**23 + parsed * (2 if format == "xlsx" else 1), data.nbytes)
