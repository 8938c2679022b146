"""A hindcast that has been looked over but not read. It is small, and travels to the workers."""

import functools
import math
import uuid
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask.array.core import normalize_chunks

from metocean_dist.core.layout import Array, Arrays, Layout, Window, window_shape
from metocean_dist.hindcast.gaps import fill_gaps, is_angle
from metocean_dist.hindcast.options import HindcastOptions


class Source(ABC):
    """Reads any window of sites of a canonical hindcast.

    Attributes:
        layout: its dimensions, variables and coordinates.
        site_chunks: the sites that are stored together, and so are best read together.
        options: how it was opened.
    """

    layout: Layout
    site_chunks: tuple[int, ...]
    options: HindcastOptions

    @abstractmethod
    def _read(self, names: list[str], window: Window) -> Arrays:
        """Contiguous arrays ``(site, *trailing)``, with the window's sites in C order."""

    @abstractmethod
    def overhead(self, names: Iterable[str], sites: int) -> int:
        """The memory, besides what it returns, that `read` takes for this many sites."""

    def identity(self) -> dict[str, Any]:
        """Everything that decides the values, as JSON. It does not say where the files are."""
        return self.options.model_dump(mode="json", exclude={"paths"}, exclude_defaults=True)

    def read(self, names: Iterable[str], window: Window) -> Arrays:
        """Variables as arrays ``(site, [time, ...])``, with the window's sites in C order."""
        arrays = self._read(list(names), window)
        for name, values in arrays.items():
            if (field := self.layout.fields[name]).timed:
                angle = is_angle(name, field.attrs)
                arrays[name] = fill_gaps(values, angle, self.options.fill_gaps, self.layout.time, 1)
        return arrays

    def coordinates(self, window: Window) -> Arrays:
        """The coordinates of a window's sites, as arrays ``(site,)``."""
        sides = dict(zip(self.layout.sites, window, strict=True))
        sizes = dict(zip(sides, window_shape(window), strict=True))
        return {
            name: coord.isel(sides, missing_dims="ignore").set_dims(sizes).to_numpy().ravel()
            for name, coord in self.layout.site_coords.items()
        }

    def to_dataset(self) -> xr.Dataset:
        """The hindcast as a lazy Dataset whose chunks hold the whole record of some sites."""
        layout = self.layout
        record = max(map(layout.site_bytes, layout.fields))
        chunks = normalize_chunks(
            "auto",
            tuple(layout.sites.values()),
            limit=max(2**26 // record, 1),
            dtype=np.dtype("u1"),
            previous_chunks=self.site_chunks,
        )
        variables = {}
        for name, field in layout.fields.items():
            trailing = layout.trailing(name)
            array = da.map_blocks(
                functools.partial(_read_block, self, name),
                name=f"{name}-{uuid.uuid4().hex}",
                chunks=(*chunks, *((size,) for size in trailing.values())),
                meta=np.empty((0,) * (len(chunks) + len(trailing)), field.dtype),
            )
            variable = xr.Variable((*layout.sites, *trailing), array, dict(field.attrs))
            variables[name] = variable.transpose("time", ..., missing_dims="ignore")
        return xr.Dataset(variables, {"time": layout.time.index(), **layout.coords}, layout.attrs)


def _read_block(source: Source, name: str, block_info: Mapping[Any, Any] | None = None) -> Array:
    assert block_info is not None  # Dask gives it to a function that has this keyword
    bounds = block_info[None]["array-location"][: len(source.layout.sites)]
    values = source.read([name], tuple(slice(*side) for side in bounds))[name]
    return values.reshape(block_info[None]["chunk-shape"])


def empty_series(layout: Layout, name: str, window: Window) -> Array:
    """An uninitialised array of the shape that `Source.read` gives."""
    shape = (math.prod(window_shape(window)), *layout.trailing(name).values())
    return np.empty(shape, layout.fields[name].dtype)
