"""Read the HDF5 files of NREL's rex, such as the WPTO wave hindcast and the WIND Toolkit."""

import contextlib
import functools
import re
from collections.abc import Iterator
from typing import IO, Any

import h5py
import numpy as np
import pandas as pd
import xarray as xr

from metocean_dist.core.corrections import Correction
from metocean_dist.core.errors import first_few
from metocean_dist.core.layout import Array
from metocean_dist.core.paths import Location
from metocean_dist.core.storage import is_remote
from metocean_dist.hindcast.formats.netcdf import open_bytes
from metocean_dist.hindcast.formats.opened import Opened
from metocean_dist.hindcast.lazy import Key, lazy_variable
from metocean_dist.hindcast.variables.recipes import float_type

_DESCRIPTIVE = re.compile(r"(?i)units|description|\w*convention")


def matches(file: IO[bytes]) -> bool:
    """Tell whether an HDF5 file has rex's tables. A damaged file counts as not having them."""
    try:
        with h5py.File(file, "r") as root:
            tables = "time_index" in root and ("meta" in root or "coordinates" in root)
            return bool(tables and root["time_index"].dtype.kind in "SO")
    except OSError:
        return False


def open_rex(path: Location) -> Opened:
    """Open a rex file. Each table of ``(time, site)`` becomes a variable along ``node``."""
    with _root(path) as root:
        stated = pd.to_datetime(root["time_index"][:].astype(str), format="ISO8601", utc=True)
        meta = root["meta"][:] if "meta" in root else None
        fields = {name: meta[name] for name in meta.dtype.names} if meta is not None else {}
        if "latitude" not in fields:
            fields["latitude"], fields["longitude"] = root["coordinates"][:].T
        sizes = {"time": len(stated), "node": len(fields["latitude"])}
        variables = {
            name: _variable(path, name, table, sizes)
            for name, table in root.items()
            if getattr(table, "shape", None) in (tuple(sizes.values()), (sizes["node"],))
            and table.dtype.kind in "fiu"
            and name != "coordinates"
        }
        attrs = {key: _plain(value) for key, value in root.attrs.items()}
        shifted = [f"'{name}'" for name in variables if root[name].attrs.get("add_offset", 0)]
    notes = _direction_notes(variables, attrs)
    if shifted:
        note = f"add_offset is applied to {first_few(shifted)}"
        notes += (Correction(note, code="rex_offset"),)
    for name in {"water_depth", "depth"} & fields.keys():
        variables.setdefault(name, xr.Variable("node", fields[name], {"units": "m"}))
    coords = {
        name: xr.Variable("node", fields[name], {"units": f"degrees_{side}"})
        for name, side in (("latitude", "north"), ("longitude", "east"))
    }
    return Opened(xr.Dataset(variables, {"time": stated, **coords}, attrs), "rex HDF5", notes)


def _direction_notes(variables: dict[str, xr.Variable], attrs: dict[str, Any]) -> tuple[str, ...]:
    """Warn of wave directions without a convention, which are Cartesian in some WPTO files."""
    waves = [name for name in variables if re.fullmatch(r"\w*wave_direction", name)]
    said = f"{attrs} {[variables[name].attrs for name in waves]}".lower()
    if not waves or "nautical" in said or "cartesian" in said:
        return ()
    return (
        "the file does not say how its wave directions are counted. Those of WPTO's West Coast "
        "virtual buoys (1979-2010) appear to be Cartesian: for such a file, give directions = "
        f'{{ {waves[0]} = "cartesian" }}',
    )


@contextlib.contextmanager
def _root(path: Location) -> Iterator[Any]:
    source = open_bytes(path) if is_remote(path) else contextlib.nullcontext(str(path))
    with source as file, h5py.File(file, "r") as root:
        yield root


def _plain(value: Any) -> Any:
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _variable(path: Location, name: str, table: Any, sizes: dict[str, int]) -> xr.Variable:
    stated = {key: _plain(value) for key, value in table.attrs.items()}
    scale = float(stated.get("scale_factor", 1))
    offset = float(stated.get("add_offset", 0) or stated.get("offset", 0))
    # Unlike CF, rex divides by its scale factor, unless there is an offset too.
    factor = scale if offset else 1 / scale
    dtype = np.dtype(np.float32) if table.dtype.itemsize <= 2 else float_type(table.dtype)
    own = sizes if table.ndim == 2 else {"node": sizes["node"]}
    encoding: dict[str, Any] = {"scale_factor": factor} if table.dtype.kind != "f" else {}
    if table.chunks:
        encoding["preferred_chunks"] = dict(zip(own, table.chunks, strict=True))
    read = functools.partial(_read, path, name, stated.get("fill_value"), factor, offset)
    attrs = {key: stated[key] for key in stated if _DESCRIPTIVE.fullmatch(key)}
    return lazy_variable(own, dtype, read, attrs, encoding)


def _read(path: Location, name: str, fill: Any, factor: float, offset: float, key: Key) -> Array:
    with _root(path) as root:
        values: Array = root[name][key]
    if fill is not None:
        values = np.where(values == fill, np.nan, values)
    return values if (factor, offset) == (1, 0) else values * factor + offset
