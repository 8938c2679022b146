"""The water depth of the sites, which a store keeps beside its groups for screening and maps."""

from typing import Any

import numpy as np
import xarray as xr
import zarr
from zarr.codecs import Crc32cCodec, ZstdCodec
from zarr.storage import MemoryStore

from metocean_dist.core import storage
from metocean_dist.core.paths import Location
from metocean_dist.engine.group import MALFORMED

DEPTH = "_depth"
"""An array at the root. No analysis can have this name."""

_ATTRS = {"long_name": "water depth", "units": "m"}
_FILES = ("zarr.json", "c")


def depth_changes(store: Location, depth: xr.Variable | None) -> dict[str, bytes | None]:
    """Work out which files below `DEPTH` must change for the store to hold this depth.

    The result maps each name to its new content, or to None if the file must be deleted.
    """
    wanted = _encode(depth) if depth is not None and _has_values(depth) else {}
    ours = [name for name in storage.children(store / DEPTH) if name.partition(".")[0] == "c"]
    names = list(dict.fromkeys([*wanted, *ours, *_FILES]))
    stored = dict(zip(names, storage.read_all(store / DEPTH, names), strict=True))
    return {name: wanted.get(name) for name in names if wanted.get(name) != stored[name]}


def stored_depth(store: Location) -> xr.Variable | None:
    """Read the depth that a store keeps, in m. Return None if it is absent or damaged."""
    try:
        with storage.plain_errors(store, *MALFORMED):
            files = storage.zarr_store(store / DEPTH, read_only=True)
            array = zarr.open_array(files, mode="r", zarr_format=3)
            dims = getattr(array.metadata, "dimension_names", None) or ()
            depth = xr.Variable(dims, np.asarray(array[...]), dict(_ATTRS))
    except (FileNotFoundError, *MALFORMED):
        return None
    return depth if _has_values(depth) else None


def _has_values(depth: xr.Variable) -> bool:
    """Tell whether any site has a depth. A lost chunk reads as NaN everywhere."""
    return not np.isnan(depth.to_numpy()).all()


def _encode(depth: xr.Variable) -> dict[str, bytes]:
    memory: dict[str, Any] = {}
    zarr.create_array(
        MemoryStore(memory),
        data=depth.to_numpy(),
        chunks=depth.shape,
        fill_value=np.nan,
        compressors=[ZstdCodec(), Crc32cCodec()],
        chunk_key_encoding={"name": "default", "separator": "."},
        dimension_names=[str(dim) for dim in depth.dims],
        attributes=dict(_ATTRS),
    )
    return {name: content.to_bytes() for name, content in memory.items()}
