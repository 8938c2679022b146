"""Parse the header of a classic (version 3) NetCDF file.

This serves two ends. The NetCDF library reads zeros for the missing end of a truncated file, so
the length that the header promises must be checked. And at a URL the libraries would download the
whole file, where the header tells which bytes are needed.
"""

import functools
import math
from typing import IO, Any, NamedTuple

import numpy as np
import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array
from metocean_dist.hindcast.formats.opened import CUT_SHORT
from metocean_dist.hindcast.lazy import Key, lazy_variable

MAGIC = (b"CDF\1", b"CDF\2", b"CDF\5")

_TYPES = dict(enumerate(("i1", "S1", "i2", "i4", "f4", "f8", "u1", "u2", "u4", "i8", "u8"), 1))
_LONGEST_FIELD = 2**26


class _Stored(NamedTuple):
    sizes: dict[str, int]
    attrs: dict[str, Any]
    dtype: np.dtype[Any]
    begin: int
    in_records: bool

    @property
    def row_bytes(self) -> int:
        return self.dtype.itemsize * math.prod(list(self.sizes.values())[1:])


class Header:
    """A file's attributes, and the place of each variable's values in it."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        version = self._take(4)[3]
        self._width = 8 if version == 5 else 4
        records = max(self._number(), 0)
        dims = [(self._name(), self._number()) for _ in self._entries()]
        self._attrs = self._attributes()
        self._variables: dict[str, _Stored] = {}
        for _ in self._entries():
            name, own = self._name(), [dims[self._number()] for _ in range(self._number())]
            attrs, dtype = self._attributes(), self._type()
            self._number()  # the stated size, which overflows for large variables
            sizes = {dim: size or records for dim, size in own}  # zero marks the record dimension
            begin = self._number(4 if version == 1 else 8)
            self._variables[name] = _Stored(sizes, attrs, dtype, begin, 0 in dict(own).values())
        rows = [stored.row_bytes for stored in self._variables.values() if stored.in_records]
        self._record_bytes = sum(size + -size % 4 if len(rows) > 1 else size for size in rows)

    @property
    def promised_bytes(self) -> int:
        """The length that the file must have to hold all of its values."""
        ends = [
            self._start(stored, rows - 1) + stored.row_bytes
            for stored in self._variables.values()
            if (rows := next(iter(stored.sizes.values()), 1))
        ]
        return max(ends, default=0)

    def dataset(self, url: Any) -> xr.Dataset:
        """Return the undecoded variables, which are fetched from ``url`` by ranges of bytes."""
        variables = {
            name: lazy_variable(
                stored.sizes,
                stored.dtype.newbyteorder("="),
                functools.partial(self._fetch, url, stored),
                stored.attrs,
            )
            for name, stored in self._variables.items()
        }
        return xr.Dataset(variables, attrs=self._attrs)

    def _start(self, stored: _Stored, row: int) -> int:
        return stored.begin + row * (self._record_bytes if stored.in_records else stored.row_bytes)

    def _fetch(self, url: Any, stored: _Stored, key: Key) -> Array:
        shape = list(stored.sizes.values()) or [1]
        rows = range(shape[0])[key[0] if key else slice(None)]
        stride = (self._start(stored, 1) - stored.begin) * rows.step
        # Rows that lie close together come in one request, with whatever is between them.
        batch = max(2**23 // stride, 1) if stride - stored.row_bytes < 2**16 else 1
        parts = []
        for some in (rows[at : at + batch] for at in range(0, len(rows), batch)):
            end = self._start(stored, some[-1]) + stored.row_bytes
            content = url.fs.cat_file(url.path, start=self._start(stored, some[0]), end=end)
            flat = (len(some), math.prod(shape[1:]))
            values = np.ndarray(flat, stored.dtype, content, 0, (stride, stored.dtype.itemsize))
            parts.append(values.reshape(-1, *shape[1:])[:, *key[1:]].copy())
        return np.concatenate(parts) if key else parts[0].reshape(())

    def _take(self, size: int) -> bytes:
        if not 0 <= size <= _LONGEST_FIELD:
            raise InputError("its header is damaged. Download it again.")
        content = self._file.read(size + -size % 4)
        if len(content) < size:
            raise InputError(CUT_SHORT)
        return content[:size]

    def _number(self, width: int = 0) -> int:
        return int.from_bytes(self._take(width or self._width), signed=True)

    def _entries(self) -> range:
        self._number(4)  # the list's tag
        return range(self._number())

    def _name(self) -> str:
        return self._take(self._number()).decode(errors="replace")

    def _type(self) -> np.dtype[Any]:
        return np.dtype(_TYPES[self._number(4)]).newbyteorder(">")

    def _attributes(self) -> dict[str, Any]:
        attrs: dict[str, Any] = {}
        for _ in self._entries():
            name, dtype = self._name(), self._type()
            content = self._take(dtype.itemsize * self._number())
            values = np.frombuffer(content, dtype).astype(dtype.newbyteorder("="))
            text = content.decode(errors="replace").rstrip("\0")
            attrs[name] = text if dtype.kind == "S" else values[0] if len(values) == 1 else values
        return attrs
