"""One analysis's group in a result store.

Beside the results lies the subgroup ``progress``. Its attributes are the group's record, which
marks the group as ours, and its array ``done`` has a flag for each chunk. The record is written
first and deleted last; ``done`` is created last and deleted first. So whenever a run is stopped,
what it leaves is either known to be incomplete or whole.
"""

import contextlib
import json
import os
import re
import uuid
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import zarr
from numpy.typing import NDArray
from zarr.codecs import ZstdCodec

from metocean_dist.analyses.schema import Schema
from metocean_dist.core.errors import InputError, RunError
from metocean_dist.core.layout import Arrays, window_shape
from metocean_dist.engine.grid import Cut, Grid

PROGRESS = "progress"
METADATA = "zarr.json"

_RECORD = "metocean_dist_record"
_OUR_FILE = re.compile(r"(zarr\.json|c(/\d+)*)|(zarr|c(/\d+)*)\.[0-9a-f]{32}\.partial")


@dataclass(frozen=True)
class ResultGroup:
    """A group's folder and its record: what it holds, from what, and in which chunks."""

    path: Path
    record: Mapping[str, Any]

    def __getstate__(self) -> dict[str, Any]:
        return {"path": self.path, "record": self.record}

    @classmethod
    def find(cls, path: Path) -> "ResultGroup | None":
        """The group in this folder, if it is ours. A copy under another name is the user's."""
        record = json.loads(read_attributes(path / PROGRESS).get(_RECORD, "{}"))
        return cls(path, record) if record.get("name") == path.name else None

    @classmethod
    def create(
        cls, path: Path, schema: Schema, grid: Grid, provenance: Mapping[str, Any]
    ) -> "ResultGroup":
        """Lay out an empty result."""
        record = {
            "name": path.name,
            "token": uuid.uuid4().hex,
            "parameters": schema.parameters(),
            "seed": schema.seed,
            "revision": schema.analysis.revision,
            "grid": asdict(grid),
            "arrays": [*schema.coords, *schema.outputs],
            **provenance,
        }
        progress = zarr.create_group(path / PROGRESS, attributes={_RECORD: json.dumps(record)})
        group = zarr.open_group(path, mode="a", zarr_format=3, use_consolidated=False)
        with ignoring_foreign_files():
            xr.Dataset(coords=schema.coords).to_zarr(path, mode="a", consolidated=False)
        group.attrs.put(_plain(schema.attrs()))
        sizes = {**schema.sizes, **schema.layout.sites}
        sides = {**sizes, **grid.blocks.sides, **grid.tiles.sides}
        for name, output in schema.outputs.items():
            dims = (*output.dims, *schema.layout.sites)
            labels = [k for k, v in schema.coords.items() if k not in dims and {*v.dims} <= {*dims}]
            attrs = {"coordinates": " ".join(labels)} if labels else {}
            zarr.create_array(
                path / name,
                shape=[sizes[dim] for dim in dims],
                chunks=tuple(sides[dim] for dim in dims),
                dtype=output.dtype,
                fill_value=output.fill,
                compressors=ZstdCodec(level=1, checksum=True),
                dimension_names=dims,
                attributes=_plain(schema.variable_attrs(name) | attrs),
            )
        progress.create_array(
            "done",
            shape=(grid.tiles.count, grid.blocks.count),
            chunks=(1, 1),
            dtype="uint8",
            fill_value=0,
            compressors=None,
            dimension_names=("tile", "block"),
        )
        return cls(path, record)

    @cached_property
    def grid(self) -> Grid:
        """The chunk grid."""
        return Grid(**{name: Cut(**cut) for name, cut in self.record["grid"].items()})

    @property
    def is_laid_out(self) -> bool:
        """False if a run was stopped while it created or deleted the group."""
        return (self.path / PROGRESS / "done" / METADATA).is_file()

    @cached_property
    def _arrays(self) -> dict[str, Any]:
        return {}

    def array(self, name: str) -> Any:
        """One of the group's Zarr arrays."""
        if name not in self._arrays:
            self._arrays[name] = zarr.open_array(self.path / name, mode="r+", zarr_format=3)
        return self._arrays[name]

    def done(self) -> NDArray[np.bool_]:
        """Which chunks ``(tile, block)`` are complete."""
        if not self.is_laid_out:
            return np.zeros((self.grid.tiles.count, self.grid.blocks.count), bool)
        with self.reading():
            return np.asarray(self.array(f"{PROGRESS}/done")[...] == 1)

    @contextlib.contextmanager
    def reading(self) -> Iterator[None]:
        """Hold this while reading arrays, to have damage named."""
        try:
            yield
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(
                f"{self.path} is damaged ({error}). Run its job again with --overwrite."
            ) from error

    def region(self, name: str, tile: int, block: int) -> tuple[slice, ...]:
        """Where a chunk lies in an array."""
        slices = self.grid.tiles.slices(tile) | self.grid.blocks.slices(block)
        dims = self.array(name).metadata.dimension_names or ()
        return tuple(slices.get(dim, slice(None)) for dim in dims)

    def write(self, tile: int, block: int, arrays: Arrays) -> None:
        """Store one chunk of outputs ``(site, *dims)``: the values, ``status``, then the flag."""
        sites = window_shape(tuple(self.grid.tiles.slices(tile).values()))
        # Blocks share the chunk of an output that lacks one of their dimensions. The first owns it.
        moved = {dim for dim, part in self.grid.blocks.slices(block).items() if part.start}
        for name in sorted(arrays, key="status".__eq__):
            values = np.moveaxis(arrays[name], 0, -1)
            if moved <= set(self.array(name).metadata.dimension_names or ()):
                values = values.reshape(values.shape[:-1] + sites)
                self._put(name, self.region(name, tile, block), values)
        self._put(f"{PROGRESS}/done", (tile, block), 1)

    def _put(self, name: str, where: tuple[slice | int, ...], values: Any) -> None:
        # A task can outlive an interrupted run, and the next run may have replaced the group.
        stored = self.path / PROGRESS / METADATA
        if not stored.is_file() or self.record["token"].encode() not in stored.read_bytes():
            raise RunError(f"{self.path} was replaced or removed, or this worker cannot see it")
        self.array(name)[where] = values

    def delete(self) -> None:
        """Delete the files that we wrote, and the folders that this leaves empty."""
        (self.path / PROGRESS / "done" / METADATA).unlink(missing_ok=True)
        for name in (f"{PROGRESS}/done", *self.record["arrays"]):
            _delete_node(self.path / name)
        (self.path / METADATA).unlink(missing_ok=True)
        _delete_node(self.path / PROGRESS)
        with contextlib.suppress(OSError):
            self.path.rmdir()


def read_attributes(folder: Path) -> dict[str, Any]:
    """The attributes of the Zarr node in a folder; none if it is no such thing."""
    try:
        return dict(json.loads((folder / METADATA).read_bytes())["attributes"])
    except (FileNotFoundError, NotADirectoryError, ValueError, LookupError, TypeError):
        return {}


@contextlib.contextmanager
def ignoring_foreign_files() -> Iterator[None]:
    """Let Zarr list a store in which users keep files of their own, without a warning."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Object at .* is not recognized")
        yield


def _delete_node(node: Path) -> None:
    for folder, _, files in os.walk(node, topdown=False):
        for file in (Path(folder, name) for name in files):
            if _OUR_FILE.fullmatch(file.relative_to(node).as_posix()):
                file.unlink()
        if Path(folder) == node or _OUR_FILE.fullmatch(Path(folder).relative_to(node).as_posix()):
            with contextlib.suppress(OSError):
                os.rmdir(folder)


def _plain(attrs: Mapping[str, Any]) -> dict[str, Any]:
    return {
        k: v.tolist() if isinstance(v, np.ndarray | np.generic) else v for k, v in attrs.items()
    }
