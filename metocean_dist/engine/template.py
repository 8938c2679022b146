"""The files of a result group that tasks never change: metadata and coordinates."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
import zarr
from zarr.codecs import GzipCodec, ZstdCodec
from zarr.storage import MemoryStore

from metocean_dist.core.flags import flag_kind, warning_attrs
from metocean_dist.engine.chunks import ZSTD, Grid, checksum
from metocean_dist.framework.schema import Schema

PROGRESS = "progress"
METADATA = "zarr.json"
DONE = f"{PROGRESS}/done"
RECORD = "metocean_dist_record"
RECORD_FILE, DONE_FILE = f"{PROGRESS}/{METADATA}", f"{DONE}/{METADATA}"
WARNING_COUNT = "warning_count"

_WARNINGS_OF_RELEASE_1_0 = 27


def warning_count(record: Mapping[str, Any]) -> int:
    """Give the number of warnings that were known when a group was created."""
    return int(record.get(WARNING_COUNT, _WARNINGS_OF_RELEASE_1_0))


def template(schema: Schema, grid: Grid, record: Mapping[str, Any]) -> dict[str, bytes]:
    """Build the files of an empty result group, by their paths within the group.

    The attributes of the array ``progress/done`` hold the checksums of all the other files.
    """
    memory: dict[str, Any] = {}
    store = MemoryStore(memory)
    xr.Dataset(coords=schema.coords).to_zarr(store, zarr_format=3, consolidated=False)
    group = zarr.open_group(store, mode="r+", zarr_format=3, use_consolidated=False)
    group.attrs.put(_plain(schema.attrs()))
    sizes = {**schema.sizes, **schema.layout.sites}
    sides = {**sizes, **grid.blocks.sides, **grid.tiles.sides}
    for name, output in schema.outputs.items():
        own_attrs, dtype = schema.variable_attrs(name), output.dtype
        if flag_kind(own_attrs) == "warnings":
            own_attrs |= warning_attrs(warning_count(record))
            dtype = own_attrs["flag_masks"].dtype.name
        dims = (*output.dims, *schema.layout.sites)
        labels = [k for k, v in schema.coords.items() if k not in dims and {*v.dims} <= {*dims}]
        attrs = {"coordinates": " ".join(labels)} if labels else {}
        group.create_array(
            name,
            shape=[sizes[dim] for dim in dims],
            chunks=tuple(sides[dim] for dim in dims),
            dtype=dtype,
            fill_value=output.fill,
            compressors=ZstdCodec(**ZSTD),
            dimension_names=dims,
            attributes=_plain(own_attrs | attrs),
        )
    progress = group.create_group(PROGRESS, attributes={RECORD: json.dumps(record)})
    ours = {METADATA, PROGRESS, *record["arrays"]}
    files = {k: v.to_bytes() for k, v in sorted(memory.items()) if k.partition("/")[0] in ours}
    progress.create_array(
        "done",
        shape=(grid.tiles.count, grid.blocks.count),
        chunks=(1, 1),
        dtype="uint8",
        fill_value=0,
        compressors=GzipCodec() if record.get("receipts") else None,
        dimension_names=("tile", "block"),
        attributes={
            "token": record["token"],
            "checksums": {name: file_checksum(name, content) for name, content in files.items()},
        },
    )
    return files | {DONE_FILE: memory[DONE_FILE].to_bytes()}


def root_file(attrs: Mapping[str, Any]) -> bytes:
    """Build the metadata file of a store's root, without its groups' consolidated metadata."""
    memory: dict[str, Any] = {}
    zarr.create_group(MemoryStore(memory), zarr_format=3, attributes=dict(attrs))
    return bytes(memory[METADATA].to_bytes())


def parse(content: bytes | None) -> dict[str, Any]:
    """Parse the metadata of a Zarr array or group. Missing or corrupt content gives ``{}``."""
    try:
        node = json.loads(content or b"")
        return dict(node) if isinstance(node["attributes"], dict) else {}
    except (ValueError, LookupError, TypeError):
        return {}


def node_checksum(node: Mapping[str, Any]) -> int | None:
    """Compute a checksum of metadata that ignores key order, spacing and consolidation."""
    own = {key: value for key, value in node.items() if key != "consolidated_metadata"}
    return checksum(json.dumps(own, sort_keys=True).encode())


def file_checksum(name: str, content: bytes | None) -> int | None:
    """Compute the checksum of one of the files that `template` builds."""
    return node_checksum(parse(content)) if name.endswith(METADATA) else checksum(content)


def _plain(attrs: Mapping[str, Any]) -> dict[str, Any]:
    return {
        k: v.tolist() if isinstance(v, np.ndarray | np.generic) else v for k, v in attrs.items()
    }
