"""Reading a result group so that a lost or corrupt file is reported, and never read as NaN.

Each chunk that is read is compared with the checksum in the receipt of its completion flag.
"""

import collections
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numcodecs import Zstd

from metocean_dist.core import storage
from metocean_dist.core.checked_store import CheckedStore, Content
from metocean_dist.core.errors import InputError
from metocean_dist.engine import chunks
from metocean_dist.engine.group import Chunk, ResultGroup, flag_file
from metocean_dist.engine.template import DONE_FILE, METADATA, parse

_RECEIPTS_KEPT = 1024
_SMALL_GROUP = 64  # chunks; such a group is checked for lost files as soon as it is opened


def checked_store(group: ResultGroup, finished: bool) -> CheckedStore:
    """Open a group for xarray. Reading a damaged chunk from it raises an `InputError`.

    Unless the group is ``finished``, a chunk without a completion flag reads as not computed.
    """
    if group.grid.tiles.count * group.grid.blocks.count <= _SMALL_GROUP:
        _check_for_lost_files(group)
    return CheckedStore(group.path, _ChunkCheck(group, finished))


def _check_for_lost_files(group: ResultGroup) -> None:
    done = [(tile, block) for tile, block in np.argwhere(group.done()).tolist()]
    flags = storage.read_all(group.path, map(flag_file, done))
    receipts = [chunks.receipt_in(flag) or {} for flag in flags]
    present = dict(storage.files(group.path))  # after the flags, since a run may be at work
    for receipt in receipts:
        for name, checksum in receipt.get("files", {}).items():
            if checksum is not None and name not in present:
                raise group.damage(f"the chunk {name} is missing")


class _ChunkCheck:
    """The check of each file that is read from one group."""

    def __init__(self, group: ResultGroup, finished: bool) -> None:
        self._group, self._finished = group, finished
        attributes = parse(storage.read(group.path / DONE_FILE)).get("attributes", {})
        self._template_checksums: Mapping[str, int] = attributes.get("checksums", {})
        self._output_dims: dict[str, list[str]] = {}
        self._receipts = collections.OrderedDict[Chunk, dict[str, Any]]()
        names = group.record["arrays"]
        contents = storage.read_all(group.path, (f"{name}/{METADATA}" for name in names))
        for name, node in zip(names, map(parse, contents), strict=True):
            if "codecs" not in node:
                raise group.damage(f"{name}/{METADATA} is missing or unreadable")
            # Only outputs have Zstandard's own checksum. The other arrays are coordinates.
            if any(codec.get("configuration", {}).get("checksum") for codec in node["codecs"]):
                self._output_dims[name] = node.get("dimension_names") or []

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_receipts": collections.OrderedDict()}

    def __call__(self, name: str, content: Content) -> Content:
        array, *key = name.split("/")
        if key[:1] != ["c"]:
            return content
        if array not in self._output_dims:
            if name in self._template_checksums:
                return self._compared(name, content, self._template_checksums[name])
            return content
        position = dict(zip(self._output_dims[array], map(int, key[1:]), strict=True))
        receipt = self._receipt(self._chunk_at(position))
        if receipt is None:
            return None
        if not receipt:
            return self._decodable(name, content)
        return self._compared(name, content, receipt["files"].get(name))

    def _chunk_at(self, position: Mapping[str, int]) -> Chunk:
        """Return the tile and the block that own the chunk at a position of an output."""
        numbers = []
        for cut in (self._group.grid.tiles, self._group.grid.blocks):
            number = 0
            for dim, size in cut.sizes.items():
                number = number * math.ceil(size / cut.sides[dim]) + position.get(dim, 0)
            numbers.append(number)
        return numbers[0], numbers[1]

    def _receipt(self, chunk: Chunk) -> dict[str, Any] | None:
        """Return a chunk's receipt: None if it is not computed, empty if it has no checksums."""
        if (receipt := self._receipts.get(chunk)) is not None:
            return receipt
        flag = storage.read(self._group.path / flag_file(chunk))
        self._check_not_replaced()
        if not flag and not self._finished:
            return None
        if (receipt := chunks.receipt_in(flag)) is None:
            raise self._group.damage(f"the flag {flag_file(chunk)} is missing or corrupt")
        self._receipts[chunk] = receipt
        if len(self._receipts) > _RECEIPTS_KEPT:
            self._receipts.popitem(last=False)
        return receipt

    def _compared(self, name: str, content: Content, checksum: int | None) -> Content:
        if chunks.checksum(content) != checksum:
            content = storage.read(self._group.path / name)  # a run may just have written it
            if chunks.checksum(content) != checksum:
                self._check_not_replaced()
                problem = "missing" if content is None else "corrupt"
                raise self._group.damage(f"the chunk {name} is {problem}")
        return content

    def _decodable(self, name: str, content: Content) -> Content:
        """Check what can be checked in a group that was written without checksums."""
        if content is None:
            if name.startswith("status/"):  # the only output that is never all fill values
                raise self._group.damage(f"the chunk {name} is missing")
            return None
        try:
            Zstd().decode(content)
        except (ValueError, RuntimeError, MemoryError):
            raise self._group.damage(f"the chunk {name} is corrupt") from None
        return content

    def _check_not_replaced(self) -> None:
        if not self._group.is_current():
            raise InputError(
                f"{self._group.path} has been replaced or removed since it was opened. Open the "
                "results again."
            )
