"""Read NetCDF files and Zarr stores, on this machine or at a URL."""

import contextlib
import os
from typing import IO, Any

import xarray as xr
import zarr
from netCDF4 import default_fillvals
from xarray.backends import NetCDF4DataStore

from metocean_dist.core.corrections import Correction
from metocean_dist.core.errors import InputError, first_few
from metocean_dist.core.paths import Location
from metocean_dist.core.storage import is_remote
from metocean_dist.hindcast.formats import netcdf3_header
from metocean_dist.hindcast.formats.netcdf4_chunks import with_fast_reads
from metocean_dist.hindcast.formats.opened import CUT_SHORT, LOCK, Opened, refuse_results
from metocean_dist.hindcast.formats.zarr_checks import input_store
from metocean_dist.hindcast.times.cf_units import without_zones

_READ_AHEAD = 2**18  # an open file keeps this many bytes; S3's default is 50 MB


def open_bytes(path: Location) -> IO[bytes]:
    """Open a file for reading small parts of it."""
    keys: dict[str, Any] = {"block_size": _READ_AHEAD} if is_remote(path) else {}
    file: IO[bytes] = path.open("rb", **keys)
    return file


def open_zarr(path: Location) -> Opened:
    """Open a Zarr store without reading more than its metadata and its axes.

    Consolidated metadata may be out of date, so it is used only where a store cannot be listed.
    """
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
    refuse_results(data)
    notes = _keep_zeros(data, store) if version == 2 else ()
    decoded = xr.decode_cf(without_zones(data), decode_timedelta=False)
    return Opened(decoded, f"Zarr {version}", notes)


def _keep_zeros(raw: xr.Dataset, store: Any) -> tuple[str, ...]:
    """Stop Zarr 2's default ``fill_value`` of 0 from marking true zeros as missing, in place.

    xarray takes ``fill_value`` for CF's ``_FillValue``, even where an attribute states another.
    """
    kept = []
    for name, variable in raw.variables.items():
        attrs = variable.attrs
        if variable.dtype.kind not in "fiu" or attrs.get("_FillValue") != 0:
            continue
        stated: Any = zarr.open_array(store, path=str(name), mode="r", zarr_format=2).attrs
        # Packing into unsigned integers with an offset usually reserves 0 for missing values.
        is_reserved = variable.dtype.kind == "u" and attrs.get("add_offset", 0) != 0
        if is_reserved or stated.get("_FillValue") == 0 or attrs.get("missing_value") == 0:
            continue
        del attrs["_FillValue"]
        if isinstance(stated.get("_FillValue"), int | float):
            attrs["_FillValue"] = variable.dtype.type(stated["_FillValue"])
        # A time of zero made the store unreadable, so no results can rest on it.
        if " since " not in str(attrs.get("units")):
            kept.append(f"'{name}'")
    if not kept:
        return ()
    note = (
        f"zeros in {first_few(kept)} are kept as values, since a fill_value of 0 is only Zarr's "
        "default. If they stand for land or for gaps, give missing_values = [0]"
    )
    return (Correction(note, code="zarr_zeros"),)


def open_netcdf(path: Location, is_classic: bool) -> Opened:
    """Open a NetCDF file without reading more than its header and its axes."""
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
        refuse_results(raw)
        data = _decode(raw)
    measured = "NDBC" in str(raw.attrs.get("institution"))
    return Opened(data, "NetCDF", measured=measured, handle=handle)


def _decode(raw: xr.Dataset) -> xr.Dataset:
    """Decode CF's packing, fill values and times. NetCDF's default fill value counts too."""
    for array in raw.data_vars.variables.values():
        measured = array.dtype.kind == "f" or "scale_factor" in array.attrs
        if (
            measured
            and not {"_FillValue", "missing_value"} & {*array.attrs}
            and array.dtype.itemsize > 1
        ):
            array.attrs["_FillValue"] = array.dtype.type(default_fillvals[array.dtype.str[1:]])
    return xr.decode_cf(without_zones(raw), decode_timedelta=False)
