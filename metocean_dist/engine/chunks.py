"""The chunks of a result: their grid, their bytes, and the flags that mark them as complete.

A completion flag is a chunk of the Zarr array ``done``, compressed with gzip. The comment in its
gzip header, which Zarr readers skip, holds a *receipt*: the checksums of the chunk's files and the
counts of its statuses and warnings. A receipt thus needs no file of its own, and never exists
without its flag.
"""

import gzip
import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numcodecs import Zstd

from metocean_dist.core.cuts import Cut
from metocean_dist.core.layout import Array

Counts = dict[str, dict[str, int]]
"""For each array of flags, the number of cases with each meaning."""

INPUT = "input/"
"""What comes before a variable's name in the counts of what was removed from it and added."""

ZSTD: dict[str, Any] = {"level": 1, "checksum": True}
BARE_FLAG = b"\x01"
"""The flag in a group without receipts."""

_GZIPPED = gzip.compress(BARE_FLAG, mtime=0)
_HEADER, _BODY = _GZIPPED[:3] + b"\x10" + _GZIPPED[4:10], b"\0" + _GZIPPED[10:]  # RFC 1952


@dataclass(frozen=True)
class Grid:
    """How a result is cut into chunks, each of one tile of sites and one block of parameters.

    The grid is fixed when the result's group is created.
    """

    tiles: Cut
    blocks: Cut


def encode(array: Any, values: Array) -> bytes | None:
    """Encode one chunk of a Zarr array. Return None if it holds only the fill value."""
    chunk = np.full(array.chunks, array.fill_value, array.dtype.newbyteorder("<"))
    cells = chunk.reshape(-1).view(np.uint8).reshape(-1, chunk.itemsize)
    fill = cells[0].copy()
    chunk[tuple(slice(size) for size in values.shape)] = values
    if chunk.itemsize <= 8:
        cells, fill = (each.view(f"u{chunk.itemsize}") for each in (cells, fill))
    return None if (cells == fill).all() else bytes(Zstd(**ZSTD).encode(chunk.reshape(-1)))


def decode(array: Any, content: bytes | None) -> Array:
    """Decode a whole chunk. Corrupt content raises a ValueError or a RuntimeError."""
    if content is None:
        return np.full(array.chunks, array.fill_value, array.dtype)
    if not content:
        raise ValueError("a chunk's file is empty")
    values = np.frombuffer(Zstd().decode(content), array.dtype.newbyteorder("<"))
    return values.reshape(array.chunks)


def count(attrs: Mapping[str, Any], values: Array) -> dict[str, int]:
    """Count how many values of a CF flag variable have each meaning that occurs."""
    found = list(zip(*(each.tolist() for each in np.unique_counts(values)), strict=True))
    if "flag_masks" in attrs:
        hits = [sum(n for value, n in found if value & mask) for mask in attrs["flag_masks"]]
    else:
        hits = [sum(n for value, n in found if value == code) for code in attrs["flag_values"]]
    return {word: n for word, n in zip(attrs["flag_meanings"].split(), hits, strict=True) if n}


def checksum(content: bytes | memoryview | None) -> int | None:
    """Compute the CRC-32 of a file's content. A missing file gives None."""
    return None if content is None else zlib.crc32(content)


def seal(table: Mapping[str, Any]) -> bytes:
    """Encode a table as JSON, preceded by the checksum of that JSON."""
    text = json.dumps(table, separators=(",", ":")).encode()
    return b"%08x%s" % (zlib.crc32(text), text)


def unseal(content: bytes | None) -> dict[str, Any]:
    """Decode what `seal` returned. Corrupt content gives an empty table."""
    if content and content[8:] and content[:8] == b"%08x" % zlib.crc32(content[8:]):
        return dict(json.loads(content[8:]))
    return {}


def flag_with(receipt: Mapping[str, Any]) -> bytes:
    """Encode a completion flag that carries a receipt."""
    return _HEADER + seal(receipt) + _BODY


def receipt_in(flag: bytes | None) -> dict[str, Any] | None:
    """Extract a flag's receipt: empty if the flag has none, None if it is missing or corrupt."""
    if flag is None:
        return None
    if flag[:4] == _HEADER[:4]:
        receipt = unseal(flag[len(_HEADER) :].partition(b"\0")[0])
        if not receipt:
            return None
    else:
        receipt = {}
    try:
        return receipt if flag == BARE_FLAG or gzip.decompress(flag) == BARE_FLAG else None
    except (OSError, EOFError, zlib.error):
        return None
