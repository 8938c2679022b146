"""Noticing, while a Zarr input is read, that it has changed or that it has lost a chunk.

A run lists the store once at its start, and workers compare each file that they read with that
list. A hindcast that metocean-dist ingested has a file for every chunk, so a missing file in it
means damage.
"""

import contextlib
import hashlib
import json
import os
import zlib
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from typing import Any

import numpy as np

from metocean_dist.core import storage
from metocean_dist.core.checked_store import CheckedStore, Content
from metocean_dist.core.errors import InputError
from metocean_dist.core.paths import Location
from metocean_dist.core.replacement import Replacement

INGEST_RECORD = "metocean_dist_ingest"
"""The root attribute in which an ingested hindcast describes itself, as JSON."""

_METADATA = "zarr.json"
_expected: ContextVar["FileStamps | None"] = ContextVar("expected_stamps", default=None)


class FileStamps:
    """The size and the modification time (or ETag) of each file of a store, in 16 bytes a file."""

    def __init__(self, path: Location) -> None:
        self._path = path
        pairs = ((_hash(name), _hash(stamp)) for name, stamp in storage.stamps(path))
        table = np.fromiter(pairs, np.dtype((np.uint64, 2)))
        self._names, self._stamps = table[np.argsort(table[:, 0])].T.copy()

    def check(self, name: str) -> None:
        """Raise an `InputError` if a file has been written, added or deleted since the listing."""
        wanted = np.uint64(_hash(name))
        at = int(np.searchsorted(self._names, wanted))
        listed = at < len(self._names) and self._names[at] == wanted
        stamp = storage.stamp(self._path / name)
        if (int(self._stamps[at]) if listed else None) != (stamp and _hash(stamp)):
            raise InputError(
                f"the store has changed since it was opened (its file {name}). Run again when "
                "nothing writes to it any more."
            )


@contextlib.contextmanager
def expecting(stamps: FileStamps | None) -> Iterator[None]:
    """Compare the files that are read from an `input_store` inside this block with ``stamps``."""
    token = _expected.set(stamps)
    try:
        yield
    finally:
        _expected.reset(token)


def input_store(path: Location) -> CheckedStore:
    """Open a Zarr input for xarray, with the checks of this module."""
    return CheckedStore(path, _InputCheck(path))


def readable_store(path: Location) -> Location:
    """Return where a store's contents are whole, which differs while it is being replaced."""
    replacement = Replacement(path)
    with contextlib.suppress(OSError):  # opening the store reports the cause
        if (storage.is_remote(path) or os.path.isdir(str(path))) and replacement.is_ready():
            return replacement.path
    return path


def damage_message(cause: object) -> str:
    """Say that an ingested hindcast is damaged, and how to repair it."""
    return (
        f"this ingested hindcast is damaged ({cause}). Repeat its 'metocean-dist ingest' with "
        "--overwrite, or restore it from a backup."
    )


class _InputCheck:
    """The check of each file that is read from one Zarr input."""

    def __init__(self, path: Location) -> None:
        record = json.loads(_node(path).get("attributes", {}).get(INGEST_RECORD, "{}"))
        nodes = {name: _node(path / name) for name in record.get("arrays", ())}
        series = {name for name in nodes if f"{name}_counts" in nodes}
        # A copy that xarray wrote keeps the record, but may leave out variables and empty chunks.
        # It is recognised by the attribute _FillValue, which an ingest never gives its variables.
        if any("_FillValue" in nodes[name].get("attributes", {}) for name in series):
            record, nodes, series = {}, {}, set()
        if len(series) != len(record.get("whole", ())):  # release 1.0.0 lists abandoned variables
            series = {name for name in series if nodes[name]}
            nodes = {name: node for name, node in nodes.items() if node}
        self._with_crc = {*series, *(f"{name}_counts" for name in series)}
        self._axes = {name for name, node in nodes.items() if _is_axis(name, node)}
        self._checksums: dict[str, int] = record.get("checksums", {})
        if lost := [name for name, node in nodes.items() if not node]:
            raise InputError(damage_message(f"{lost[0]}/{_METADATA} is missing or unreadable"))

    def __call__(self, name: str, content: Content) -> Content:
        if stamps := _expected.get():
            stamps.check(name)
        array, _, file = name.partition("/")
        if file.partition("/")[0] != "c":
            return content
        if content is None:
            if array in self._with_crc or array in self._axes or name in self._checksums:
                raise InputError(damage_message(f"the chunk {name} is missing"))
        elif name in self._checksums and zlib.crc32(content) != self._checksums[name]:
            raise InputError(damage_message(f"the chunk {name} is corrupt"))
        return content


@contextlib.contextmanager
def naming_damage(is_ingested: bool) -> Iterator[None]:
    """Report a chunk of an ingested hindcast that fails its own checksum as damage."""
    try:
        yield
    except (ValueError, RuntimeError) as error:
        if isinstance(error, InputError) or not is_ingested:
            raise
        raise InputError(damage_message("a chunk is corrupt")) from error


def _node(path: Location) -> dict[str, Any]:
    try:
        return dict(json.loads(storage.read(path / _METADATA) or b""))
    except (ValueError, TypeError):
        return {}


def _is_axis(name: str, node: Mapping[str, Any]) -> bool:
    """Tell whether an array holds several distinct labels, so that its chunks are never empty."""
    sides = node.get("chunk_grid", {}).get("configuration", {}).get("chunk_shape", [0])
    return node.get("dimension_names") == [name] and sides[0] > 1


def _hash(text: str) -> int:
    digest = hashlib.blake2b(text.encode(errors="surrogateescape"), digest_size=8).digest()
    return int.from_bytes(digest, "little")
