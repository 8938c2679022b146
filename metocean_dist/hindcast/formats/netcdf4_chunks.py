"""Read the compressed chunks of NetCDF 4 with libdeflate, which is over twice as fast as zlib."""

import functools
import itertools
import math

import deflate
import h5py
import numpy as np
import xarray as xr
from h5py.h5z import FILTER_DEFLATE, FILTER_SHUFFLE

from metocean_dist.core.layout import Array
from metocean_dist.hindcast.lazy import Key, lazy_variable

_LEAST_CHUNK_BYTES = 2**13  # HDF5's own loop is faster over smaller chunks


def with_fast_reads(raw: xr.Dataset, path: str) -> xr.Dataset:
    """Make the deflated variables of a local, undecoded file read their chunks directly."""
    fast = {}
    for name, variable in raw.data_vars.variables.items():
        encoding, dtype = variable.encoding, variable.dtype
        chunk = math.prod(encoding.get("chunksizes") or ()) * dtype.itemsize
        plain = dtype.kind in "fiu" and name not in raw.dims
        if plain and encoding.get("zlib") and chunk >= _LEAST_CHUNK_BYTES:
            read = functools.partial(_read, path, str(name), variable)
            fast[name] = lazy_variable(variable.sizes, dtype, read, variable.attrs, encoding)
    return raw.assign(fast)


def _read(path: str, name: str, variable: xr.Variable, key: Key) -> Array:
    """Read a box of values. The NetCDF library takes over for unusual, damaged or absent chunks."""
    try:
        with h5py.File(path, "r", locking=False) as file:
            return _inflate(file[name], variable.shape, key)
    except (OSError, RuntimeError, LookupError, ValueError, deflate.DeflateError):
        return variable[key].to_numpy()


def _inflate(stored: h5py.Dataset, shape: tuple[int, ...], key: Key) -> Array:
    plan, sides, dtype = stored.id.get_create_plist(), stored.chunks, stored.dtype
    filters = [plan.get_filter(at)[0] for at in range(plan.get_nfilters())]
    if stored.shape != shape or filters not in ([FILTER_DEFLATE], [FILTER_SHUFFLE, FILTER_DEFLATE]):
        raise ValueError("another layout")
    values = np.empty([len(range(s.start, s.stop, s.step)) for s in key], dtype)
    chunk, read = np.empty(sides, dtype), stored.id.read_direct_chunk
    planes = [
        chunk.reshape(-1).view(np.uint8)[at :: dtype.itemsize] for at in range(dtype.itemsize)
    ]
    for parts in itertools.product(*map(_parts, key, sides)):
        corner, source, target = zip(*parts, strict=True)
        skipped, packed = read(corner)
        content = deflate.zlib_decompress(packed, chunk.nbytes)
        if skipped or len(content) != chunk.nbytes:
            raise ValueError("another layout")
        if len(filters) == 1:
            values[target] = np.frombuffer(content, dtype).reshape(sides)[source]
            continue
        shuffled = np.frombuffer(content, np.uint8).reshape(len(planes), -1)
        for plane, own in zip(planes, shuffled, strict=True):
            plane[:] = own
        values[target] = chunk[source]
    return values


def _parts(wanted: slice, side: int) -> list[tuple[int, slice, slice]]:
    """Split a slice along one dimension by chunk: its start, the part to take, and its target."""
    indices, parts, done = range(wanted.start, wanted.stop, wanted.step), [], 0
    while done < len(indices):
        start = indices[done] // side * side
        within = range(indices[done] - start, min(wanted.stop - start, side), wanted.step)
        source = slice(within.start, within.stop, within.step)
        parts.append((start, source, slice(done, done + len(within))))
        done += len(within)
    return parts
