"""NetCDF and Zarr, on this machine or at a URL."""

import contextlib
import os
from typing import IO, Any

import xarray as xr
from netCDF4 import default_fillvals
from xarray.backends import NetCDF4DataStore

from metocean_dist.core.errors import InputError
from metocean_dist.core.paths import Location
from metocean_dist.core.storage import is_remote
from metocean_dist.hindcast.formats import netcdf3_header
from metocean_dist.hindcast.formats.netcdf4_chunks import with_fast_reads
from metocean_dist.hindcast.formats.opened import CUT_SHORT, LOCK, Opened
from metocean_dist.hindcast.formats.zarr_checks import input_store
from metocean_dist.hindcast.times.cf_units import without_zones

_READ_AHEAD = 2**18  # an open file keeps this many bytes; S3's default is 50 MB


def open_bytes(path: Location) -> IO[bytes]:
    """A file to seek in and read small parts of."""
    keys: dict[str, Any] = {"block_size": _READ_AHEAD} if is_remote(path) else {}
    file: IO[bytes] = path.open("rb", **keys)
    return file


def open_zarr(path: Location) -> Opened:
    """Consolidated metadata may be stale, so it serves only where a store cannot be listed."""
    version = 3 if (path / "zarr.json").is_file() else 2
    store: Any = input_store(path)
    data = xr.open_dataset(
        store,
        engine="zarr",
        consolidated=None if str(path).startswith(("http://", "https://")) else False,
        decode_cf=False,
        cache=False,
        zarr_format=version,
    )
    return Opened(xr.decode_cf(without_zones(data), decode_timedelta=False), f"Zarr {version}")


def open_netcdf(path: Location, is_classic: bool) -> Opened:
    """Open a file without reading more than its header and its axes."""
    handle = None
    if is_classic:
        with open_bytes(path) as file:
            header = netcdf3_header.Header(file)
        if path.stat().st_size < header.promised_bytes:
            raise InputError(CUT_SHORT)
    with LOCK, contextlib.ExitStack() as stack:
        if not is_remote(path):
            # A Dataset closes its file only once, and would then keep it open with its caches.
            handle = stack.enter_context(NetCDF4DataStore.open(os.path.abspath(str(path))))
            raw = xr.open_dataset(handle, engine="store", decode_cf=False, cache=False)
            raw = with_fast_reads(raw, os.path.abspath(str(path)))
        elif is_classic:
            raw = header.dataset(path)
        else:
            source: Any = open_bytes(path)
            raw = xr.open_dataset(source, engine="h5netcdf", decode_cf=False, cache=False)
        data = _decode(raw)
    measured = "NDBC" in str(raw.attrs.get("institution"))
    return Opened(data, "NetCDF", measured=measured, handle=handle)


def _decode(raw: xr.Dataset) -> xr.Dataset:
    """Apply CF, and NetCDF's own rule that a variable that names no fill value has the default."""
    for array in raw.data_vars.variables.values():
        measured = array.dtype.kind == "f" or "scale_factor" in array.attrs
        if (
            measured
            and not {"_FillValue", "missing_value"} & {*array.attrs}
            and array.dtype.itemsize > 1
        ):
            array.attrs["_FillValue"] = array.dtype.type(default_fillvals[array.dtype.str[1:]])
    return xr.decode_cf(without_zones(raw), decode_timedelta=False)
