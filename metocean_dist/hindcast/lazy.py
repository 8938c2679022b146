"""Variables whose values are fetched only when they are asked for, without Dask."""

import math
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from metocean_dist.core.layout import Array

Key = tuple[slice, ...]
"""An ascending, non-empty slice for each dimension, with start, stop and step all given."""

_RUN_VALUES = 2**18


class _Fetched(BackendArray):
    def __init__(self, shape: tuple[int, ...], dtype: Any, read: Callable[[Key], Array]) -> None:
        self.shape, self.dtype, self._read = shape, np.dtype(dtype), read

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.BASIC, self._basic
        )

    def _basic(self, key: tuple[Any, ...]) -> Array:
        spans = [
            range(size)[part if isinstance(part, slice) else slice(part, part + 1 or None)]
            for part, size in zip(key, self.shape, strict=True)
        ]
        if all(spans):
            values = self._read(tuple(slice(s.start, s.stop, s.step) for s in spans))
        else:
            values = np.empty([len(span) for span in spans])
        kept = tuple(slice(None) if isinstance(part, slice) else 0 for part in key)
        return np.asarray(values[kept], self.dtype)


def lazy_variable(
    sizes: Mapping[Any, int],
    dtype: Any,
    read: Callable[[Key], Array],
    attrs: Mapping[Any, Any],
    encoding: Mapping[Any, Any] | None = None,
) -> xr.Variable:
    """Make a variable that calls ``read`` for the values of a box."""
    data = indexing.LazilyIndexedArray(_Fetched(tuple(sizes.values()), dtype, read))
    return xr.Variable(tuple(sizes), data, dict(attrs), dict(encoding or {}))


def is_in_memory(variable: xr.Variable) -> bool:
    """Tell whether a variable's values are at hand without reading or computing."""
    return bool(variable._in_memory)


def contiguous_chunks(sizes: Mapping[Hashable, int]) -> dict[Hashable, int]:
    """Choose chunks of about a megabyte for values that are stored in one unbroken run."""
    chunks = {dim: max(size, 1) for dim, size in sizes.items()}
    for first, size in list(chunks.items())[:1]:
        chunks[first] = min(size, max(_RUN_VALUES * size // math.prod(chunks.values()), 1))
    return chunks
