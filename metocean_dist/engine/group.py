"""One analysis's group in a result store.

Beside the results lies the subgroup ``progress``. Its attributes hold the group's *record*, which
describes the group and marks it as written by metocean-dist. Its array ``done`` has a completion
flag for each chunk. The record is written first and deleted last, while ``done`` is created last
and deleted first. An interrupted run therefore never leaves a half-made group that looks complete.
"""

import contextlib
import json
import re
import uuid
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import zarr
from numpy.typing import NDArray

from metocean_dist.core import storage
from metocean_dist.core.cuts import Cut
from metocean_dist.core.errors import InputError, RunError
from metocean_dist.core.flags import WarningFlag, flag_kind
from metocean_dist.core.layout import Arrays, window_shape
from metocean_dist.core.paths import Location
from metocean_dist.engine import chunks
from metocean_dist.engine.chunks import Grid
from metocean_dist.engine.template import (
    DONE,
    DONE_FILE,
    METADATA,
    PROGRESS,
    RECORD,
    RECORD_FILE,
    WARNING_COUNT,
    node_checksum,
    parse,
    template,
    warning_count,
)
from metocean_dist.framework.schema import Schema

TALLY = f"{DONE}/tally"
DAMAGE_MARK = f"{DONE}/damaged"
"""A file that asks the next run to write the group's metadata and coordinates again."""

MALFORMED = (ValueError, RuntimeError, LookupError, TypeError)
"""What Zarr raises for damaged metadata or chunks."""

Chunk = tuple[int, int]
"""A tile and a block."""

_OUR_FILE = re.compile(
    r"zarr\.json|(tally|damaged|c(/\d+)*)|(zarr|tally|damaged|c(/\d+)*)\.[0-9a-f]{32}\.partial"
)
_DELETE_PASSES = 100
_FLAG = re.compile(r"(\d+)/(\d+)")


@dataclass(frozen=True)
class ResultGroup:
    """The results of one analysis.

    Attributes:
        path: the group's folder.
        record: the analysis's parameters, its input, its arrays and its chunk grid.
        damaged: whether the metadata or the coordinates are known to need writing again.
    """

    path: Location
    record: Mapping[str, Any]
    damaged: bool = False

    def __getstate__(self) -> dict[str, Any]:
        return {"path": self.path, "record": self.record, "damaged": self.damaged}

    @classmethod
    def find(cls, path: Location, copies: Mapping[str, Any] | None = None) -> "ResultGroup | None":
        """Open the group in a folder, or return None if metocean-dist did not write it there.

        A copy of a group under another name belongs to the user, and gives None. ``copies`` is the
        root's consolidated metadata, which is used if the record is damaged.
        """
        first, last, mark = storage.read_all(path, (RECORD_FILE, DONE_FILE, DAMAGE_MARK))
        node, copy = parse(first), (copies or {}).get(f"{path.name}/{PROGRESS}", {})
        wanted = parse(last).get("attributes", {}).get("checksums", {}).get(RECORD_FILE)
        lost = not _record(node) or node_checksum(node) != wanted == node_checksum(copy)
        record = _record(copy if lost else node)
        if record.get("name") != path.name:
            return None
        if last is None:  # A run that deletes a group takes its copy from the root beforehand.
            damaged = record == _record(copy) and storage.exists(path / DONE / "c")
            return cls(path, record, damaged) if damaged or not lost else None
        return cls(path, record, lost or mark is not None or not parse(last))

    @classmethod
    def create(
        cls, path: Location, schema: Schema, grid: Grid, provenance: Mapping[str, Any]
    ) -> "ResultGroup":
        """Create a group with its metadata and coordinates, but no results yet."""
        record = {
            "name": path.name,
            "token": uuid.uuid4().hex,
            "receipts": True,
            WARNING_COUNT: len(WarningFlag),
            "parameters": schema.parameters(),
            "seed": schema.seed,
            "revision": schema.kind.revision,
            "grid": asdict(grid),
            "arrays": [*schema.coords, *schema.outputs],
            **provenance,
        }
        return cls(path, record).write_template(schema)

    def write_template(self, schema: Schema) -> "ResultGroup":
        """Write the metadata and the coordinates, and return the undamaged group."""
        files = template(schema, self.grid, self.record)
        last = files.pop(DONE_FILE)
        storage.write(self.path / RECORD_FILE, files.pop(RECORD_FILE), durable=True)
        storage.write_all(self.path, files)
        storage.write_all(self.path, {DONE_FILE: last, DAMAGE_MARK: None}, durable=True)
        return ResultGroup(self.path, self.record)

    @cached_property
    def grid(self) -> Grid:
        """How the results are cut into chunks."""
        return Grid(**{name: Cut(**cut) for name, cut in self.record["grid"].items()})

    @property
    def is_laid_out(self) -> bool:
        """Whether the group's metadata is complete. An interruption can leave only a part."""
        return self.damaged or storage.exists(self.path / DONE_FILE)

    @cached_property
    def _arrays(self) -> dict[str, Any]:
        return {}

    def array(self, name: str) -> Any:
        """Open one of the group's Zarr arrays for reading."""
        if name not in self._arrays:
            with storage.plain_errors(self.path, *MALFORMED):
                store = storage.zarr_store(self.path / name, read_only=True)
                self._arrays[name] = zarr.open_array(store, mode="r", zarr_format=3)
        return self._arrays[name]

    def done(self) -> NDArray[np.bool_]:
        """List which chunks ``(tile, block)`` are complete, without reading their flags."""
        done = np.zeros((self.grid.tiles.count, self.grid.blocks.count), bool)
        with self.reading():
            if not self.is_laid_out:
                return done
            for name, size in storage.files(self.path / DONE / "c"):
                if size and (flag := _FLAG.fullmatch(name)):
                    tile, block = map(int, flag.groups())
                    done[tile : tile + 1, block : block + 1] = True
        return done

    @contextlib.contextmanager
    def reading(self) -> Iterator[None]:
        """Turn errors from reading the arrays into an `InputError` that names the remedy."""
        try:
            yield
        except InputError:
            raise
        except (OSError, *MALFORMED) as error:
            if isinstance(error, OSError) and not isinstance(error, FileNotFoundError):
                advice = storage.advice(self.path, error)
                raise InputError(f"{self.path} cannot be read {advice}") from error
            raise self.damage(error) from error

    def damage(self, cause: object) -> InputError:
        """Return the error which says that the group is damaged, and how to repair it."""
        return InputError(
            f"{self.path} is damaged ({cause}). Run 'metocean-dist status --verify' on the store "
            "and then run its job again, which computes only what was lost. Or replace the "
            "results with --overwrite."
        )

    def region(self, name: str, tile: int, block: int) -> tuple[slice, ...]:
        """Return the slices that a chunk occupies in an array."""
        slices = self.grid.tiles.slices(tile) | self.grid.blocks.slices(block)
        dims = self.array(name).metadata.dimension_names or ()
        return tuple(slices.get(dim, slice(None)) for dim in dims)

    def files(self, names: Iterable[str], tile: int, block: int) -> dict[str, str]:
        """Name the file that a chunk writes in each of these outputs, if it writes one."""
        blocks = self.grid.blocks.slices(block)
        slices, files = self.grid.tiles.slices(tile) | blocks, {}
        # Blocks share the chunk of an output that lacks one of their dimensions. The first owns it.
        moved = {dim for dim, part in blocks.items() if part.start}
        for name in names:
            array = self.array(name)
            if moved <= set(dims := array.metadata.dimension_names or ()) and array.size:
                starts = (slices[dim].start if dim in slices else 0 for dim in dims)
                index = tuple(at // side for at, side in zip(starts, array.chunks, strict=True))
                files[name] = f"{name}/{array.metadata.encode_chunk_key(index)}"
        return files

    def flag_kind(self, name: str) -> str | None:
        """Return ``status`` or ``warnings`` if an array holds such flags, or else None."""
        return name if name in ("status", "warnings") else flag_kind(self.array(name).attrs)

    def write(
        self, tile: int, block: int, arrays: Arrays, inputs: chunks.Counts | None = None
    ) -> None:
        """Store one chunk of outputs ``(site, *dims)``, and then its completion flag.

        ``inputs`` counts the values that were removed from the input or added to it. These counts
        are stored with the first block of each tile.
        """
        self.check_current()
        sites = window_shape(tuple(self.grid.tiles.slices(tile).values()))
        files = {}
        counts = {chunks.INPUT + name: own for name, own in (inputs or {}).items() if not block}
        # A group that an earlier version began is finished with the outputs and warnings it has.
        names = [name for name in arrays if name in self.record["arrays"]]
        for name, file in self.files(names, tile, block).items():
            values = np.moveaxis(arrays[name], 0, -1)
            if self.flag_kind(name) == "warnings" and warning_count(self.record) < len(WarningFlag):
                values = values & (2 ** warning_count(self.record) - 1)
            files[file] = chunks.encode(self.array(name), values.reshape(values.shape[:-1] + sites))
            if self.flag_kind(name):
                counts[name] = chunks.count(self.array(name).attrs, values)
        flag = chunks.BARE_FLAG
        if self.record.get("receipts"):
            sums = {file: chunks.checksum(content) for file, content in files.items()}
            flag = chunks.flag_with({"files": sums, "counts": counts})
        flags = {flag_file((tile, block)): flag}
        if not storage.is_remote(self.path):
            storage.write_all(self.path, files | flags, check=self.check_current)
            return
        storage.write_all(self.path, files, check=self.check_current)
        with self._taking_back(files, flags):
            storage.write_all(self.path, flags, check=self.check_current)
            self.check_current()

    def is_current(self) -> bool:
        """Tell whether the folder still holds this group, and not one that has replaced it."""
        stored = storage.read(self.path / (DONE_FILE if "receipts" in self.record else RECORD_FILE))
        return self.record["token"].encode() in (stored or b"")

    def check_current(self) -> None:
        """Raise a `RunError` if the group was replaced, since a task can outlive its run."""
        if not self.is_current():
            raise RunError(f"{self.path} was replaced or removed, or this worker cannot see it")

    @contextlib.contextmanager
    def _taking_back(self, files: Collection[str], flags: Collection[str]) -> Iterator[None]:
        """Undo a write to a bucket that came after the group had been replaced.

        A bucket cannot refuse such a write. The flags of the new group's chunks that it hit are
        deleted, so that those chunks are computed again.
        """
        try:
            yield
        except RunError:
            hit, new = list(flags), ResultGroup.find(self.path)
            if new and new.is_laid_out:
                names = {file.partition("/")[0] for file in files} & {*new.record["arrays"]}
                done = ((tile, block) for tile, block in np.argwhere(new.done()).tolist())
                hit += [flag_file(c) for c in done if {*new.files(names, *c).values()} & {*files}]
            storage.delete(self.path, hit if new else [*hit, *files])
            raise

    def copy_to(self, path: Location) -> "ResultGroup":
        """Copy the group to another folder, with the record first and ``done`` last."""
        names = {name for name, _ in storage.files(self.path) if not name.endswith(".partial")}
        names -= {RECORD_FILE, DONE_FILE}
        # Other Zarr readers see an array as soon as its metadata is there.
        metadata = {name for name in names if name.endswith(METADATA)}
        for step in ([RECORD_FILE], sorted(names - metadata), sorted(metadata), [DONE_FILE]):
            storage.copy(self.path, path, step)
        return ResultGroup(path, self.record, self.damaged)

    def delete(self) -> None:
        """Delete the files that metocean-dist wrote, and any folders that become empty."""
        storage.delete(self.path, [DONE_FILE])
        for name in (DONE, *self.record["arrays"]):
            _delete_node(self.path / name)
        storage.delete(self.path, filter(_OUR_FILE.fullmatch, _own_files(self.path)))
        _delete_node(self.path / PROGRESS)
        storage.prune(self.path, lambda name: False)


def flag_file(chunk: Chunk) -> str:
    """Return the name of a chunk's completion flag, relative to its group."""
    return f"{DONE}/c/{chunk[0]}/{chunk[1]}"


def batches(which: NDArray[np.bool_], size: int) -> Iterator[list[Chunk]]:
    """Yield the chunks that are True in an array ``(tile, block)``, ``size`` at a time."""
    found = np.argwhere(which)
    for start in range(0, len(found), size):
        yield [(tile, block) for tile, block in found[start : start + size].tolist()]


@contextlib.contextmanager
def ignoring_foreign_files() -> Iterator[None]:
    """Let Zarr list a store in which users keep files of their own, without a warning."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Object at .* is not recognized")
        yield


def _record(node: Mapping[str, Any]) -> dict[str, Any]:
    try:
        return dict(json.loads(node["attributes"][RECORD]))
    except (ValueError, LookupError, TypeError):
        return {}


def _own_files(folder: Location) -> list[str]:
    return [name for name in storage.children(folder) if name.startswith("zarr.")]


def _delete_node(node: Location) -> None:
    # A task that outlived its run may rename a file after it was listed, so list again.
    for _ in range(_DELETE_PASSES):
        names = [name for name, _ in storage.files(node) if _OUR_FILE.fullmatch(name)]
        storage.delete(node, names)
        if not names or storage.is_remote(node):
            break
    else:
        raise RunError(f"{node} cannot be emptied, because another process keeps writing to it.")
    storage.prune(node, _OUR_FILE.fullmatch)
