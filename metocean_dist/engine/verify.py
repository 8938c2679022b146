"""Finding missing or corrupt files in a result store, and marking them for the next run."""

import contextlib
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metocean_dist.core import storage
from metocean_dist.core.errors import InputError
from metocean_dist.engine import chunks
from metocean_dist.engine.group import DAMAGE_MARK, Chunk, ResultGroup, batches, flag_file
from metocean_dist.engine.store import ResultStore
from metocean_dist.engine.template import (
    DONE_FILE,
    METADATA,
    RECORD_FILE,
    file_checksum,
    node_checksum,
    parse,
)

_RECENT_SECONDS = 600
"""A file that was written this long before a power loss has reached the disk."""

_FILES_NAMED = 10
_FILES_AT_ONCE = 32


@dataclass
class Findings:
    """The damage that was found in one group.

    Attributes:
        chunks: the chunks that are flagged as complete but have a missing or corrupt file.
        template: whether the metadata or the coordinates are damaged.
        files: the first few bad files, each with "missing" or "damaged".
        unchecked: how many chunks have no checksums, so that a lost file might go unnoticed.
    """

    chunks: set[Chunk] = field(default_factory=set)
    template: bool = False
    files: dict[str, str] = field(default_factory=dict)
    unchecked: int = 0

    def add(self, chunk: Chunk | None, file: str, content: bytes | None) -> None:
        """Record a bad file of a chunk, or of the metadata and coordinates if ``chunk`` is None."""
        if chunk is None:
            self.template = True
        else:
            self.chunks.add(chunk)
        if len(self.files) < _FILES_NAMED:
            self.files[file] = "missing" if content is None else "damaged"


def examine(store: ResultStore, name: str, recent: bool = False) -> Findings:
    """Check the files of a group. With ``recent``, check only the chunks written last."""
    group, found = store.groups[name], Findings()
    if not group.is_laid_out:
        return found
    with group.reading():
        for file, content in _bad_template(group, store.copies):
            found.add(None, file, content)
        found.template |= group.damaged
        done = group.done()
        for batch in batches(_latest(group, done) if recent else done, _FILES_AT_ONCE):
            _examine_chunks(group, batch, found)
    return found


def mark(group: ResultGroup, found: Findings) -> None:
    """Delete the flags of damaged chunks and mark damaged metadata, for the next run to repair."""
    files: dict[str, bytes | None] = dict.fromkeys(map(flag_file, found.chunks))
    if found.template:
        files[DAMAGE_MARK] = b"metadata or coordinates\n"
    storage.write_all(group.path, files)


def mark_losses(store: ResultStore) -> int:
    """Mark and count the files that a power loss damaged. This cannot happen in a bucket."""
    if storage.is_remote(store.path):
        return 0
    losses = 0
    for name in store.groups:
        found = examine(store, name, recent=True)
        mark(store.groups[name], found)
        losses += len(found.chunks) + found.template
    return losses


def _latest(group: ResultGroup, done: NDArray[np.bool_]) -> NDArray[np.bool_]:
    times = np.zeros(done.shape)
    for (chunk,) in batches(done, 1):
        times[chunk] = os.stat(f"{group.path}/{flag_file(chunk)}").st_mtime
    return np.asarray(done & (times >= times.max() - _RECENT_SECONDS))


def _examine_chunks(group: ResultGroup, batch: list[Chunk], found: Findings) -> None:
    wanted: list[tuple[Chunk, str, int | None]] = []
    for chunk, flag in zip(batch, storage.read_all(group.path, map(flag_file, batch)), strict=True):
        receipt = chunks.receipt_in(flag)
        if receipt is None or (flag == chunks.BARE_FLAG) == bool(group.record.get("receipts")):
            found.add(chunk, flag_file(chunk), flag)
        elif receipt:
            wanted += [(chunk, file, checksum) for file, checksum in receipt["files"].items()]
        else:
            found.unchecked += 1
            for file, content in _undecodable(group, chunk):
                found.add(chunk, file, content)
    for start in range(0, len(wanted), _FILES_AT_ONCE):
        part = wanted[start : start + _FILES_AT_ONCE]
        contents = storage.read_all(group.path, (file for _, file, _ in part))
        for (chunk, file, checksum), content in zip(part, contents, strict=True):
            if chunks.checksum(content) != checksum:
                found.add(chunk, file, content)


def _bad_template(
    group: ResultGroup, copies: Mapping[str, Any]
) -> Iterator[tuple[str, bytes | None]]:
    sums = parse(storage.read(group.path / DONE_FILE)).get("attributes", {}).get("checksums", {})
    nodes = (METADATA, RECORD_FILE, DONE_FILE, *(f"{a}/{METADATA}" for a in group.record["arrays"]))
    for file in dict.fromkeys((*nodes, *sums)):
        content = storage.read(group.path / file)
        actual = file_checksum(file, content)
        copy = copies.get(f"{group.path.name}/{file}".removesuffix(f"/{METADATA}"))
        if (
            (file in nodes and not parse(content))
            or actual != sums.get(file, actual)
            or (copy is not None and actual != node_checksum(copy))
        ):
            yield file, content
    if sums:
        return
    for name in group.record["arrays"]:  # a group without checksums
        try:
            with group.reading():
                if not _is_output(array := group.array(name)):
                    values = np.asarray(array[...])
                    if array.metadata.dimension_names == (name,) and _is_lost(values):
                        yield name, None
        except InputError:
            yield name, b""


def _is_lost(labels: NDArray[Any]) -> bool:
    """Tell whether a dimension's labels are fill values, as they are if their file is lost."""
    if labels.dtype.kind == "f":
        return bool(np.isnan(labels).any())
    return labels.size > 1 and not any(labels.tolist())


def _is_output(array: Any) -> bool:
    """Tell an output from a coordinate. Only outputs have Zstandard's own checksum."""
    return any(getattr(codec, "checksum", False) for codec in array.compressors)


def _undecodable(group: ResultGroup, chunk: Chunk) -> Iterator[tuple[str, bytes | None]]:
    """Yield the damage that shows without checksums: corrupt files, and a lost status."""
    names = []
    for name in group.record["arrays"]:
        with contextlib.suppress(InputError), group.reading():  # the template's damage
            names += [name] if _is_output(group.array(name)) else []
    files = group.files(names, *chunk)
    contents = storage.read_all(group.path, files.values())
    for (name, file), content in zip(files.items(), contents, strict=True):
        try:
            chunks.decode(group.array(name), content)
        except (ValueError, RuntimeError, MemoryError):
            yield file, content
        if content is None and name == "status":
            yield file, content
