"""A hindcast whose metadata has been read, but not its values. Workers receive it in this form."""

import functools
import json
import logging
import math
import uuid
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
import xarray as xr
from dask.array.core import normalize_chunks

from metocean_dist.core.counts import COUNTED, Count, no_counts, totals
from metocean_dist.core.faults import naming_coords
from metocean_dist.core.layout import Array, Arrays, Layout, Window, whole_window, window_shape
from metocean_dist.core.variables import quantity
from metocean_dist.hindcast.options import HindcastOptions

_log = logging.getLogger("metocean_dist")


@dataclass(frozen=True)
class Reading:
    """The values that were read at some sites, with counts of what was removed and added.

    Attributes:
        values: a contiguous array ``(site, time, ...)`` for each variable.
        counts: an array ``(site, count)`` for each variable, with the columns of `Count`.
    """

    values: Arrays
    counts: Arrays

    @classmethod
    def empty(cls, layout: Layout, names: Sequence[str], window: Window) -> "Reading":
        """Allocate a reading whose values are not yet set, and whose counts are zero."""
        sites = math.prod(window_shape(window))
        values = {
            name: np.empty((sites, *layout.trailing(name).values()), layout.fields[name].dtype)
            for name in names
        }
        return cls(values, {name: no_counts(sites) for name in names})

    def only(self, names: Sequence[str]) -> "Reading":
        """Return a reading of only these variables."""
        return Reading({n: self.values[n] for n in names}, {n: self.counts[n] for n in names})


class Need(NamedTuple):
    """A variable to read from the files of one ``grid``, where the mask ``sites`` is true."""

    grid: "Source"
    name: str
    sites: Array


class Source(ABC):
    """A canonical hindcast from which any rectangle of sites, called a window, can be read.

    Attributes:
        layout: the dimensions, variables and coordinates.
        site_chunks: how many sites along each dimension are stored, and best read, together.
        options: the keys with which the hindcast was opened.
        inner: the sources from which this one reads.
        notes: what this source changed in the times and sites, besides what the inner ones did.
        assumptions: what this source took the files to mean.
    """

    layout: Layout
    site_chunks: tuple[int, ...]
    options: HindcastOptions
    inner: Sequence["Source"] = ()
    notes: Sequence[str] = ()
    assumptions: Sequence[str] = ()

    @abstractmethod
    def counted(self, names: Sequence[str], window: Window) -> Reading:
        """Read variables at a window's sites, in C order, and count what is removed and added."""

    @abstractmethod
    def overhead(self, names: Iterable[str], sites: int) -> int:
        """Estimate the bytes that `read` needs for this many sites, besides what it returns."""

    def opening_bytes(self) -> int:
        """Estimate the further bytes that a worker's first `read` needs to open the files again."""
        return sum(source.opening_bytes() for source in self.inner)

    def read(self, names: Iterable[str], window: Window) -> Arrays:
        """Read variables as arrays ``(site, [time, ...])``, with the window's sites in C order."""
        return self.counted(list(names), window).values

    def identity(self) -> dict[str, Any]:
        """Return, as JSON, everything that decides the values. The files' location is left out."""
        if self.inner:
            return self.inner[0].identity()
        return self.options.model_dump(mode="json", exclude={"paths"}, exclude_defaults=True)

    def walk(self) -> Iterator["Source"]:
        """Yield all sources from which this one reads, the innermost first, and then this one."""
        for source in self.inner:
            yield from source.walk()
        yield self

    def all_notes(self, assumptions: bool = True) -> list[str]:
        """Collect the notes of all sources on what they changed and, optionally, assumed."""
        assumed = [note for source in self.walk() for note in source.assumptions if assumptions]
        return list(dict.fromkeys([*assumed, *(n for source in self.walk() for n in source.notes)]))

    def all_counts(self) -> dict[str, dict[str, int]]:
        """Count what is removed from each variable and added to it. This reads all values."""
        everywhere = whole_window(self.layout.sites)
        found = {n: totals(self.counted([n], everywhere).counts[n]) for n in self.layout.fields}
        return {name: counts for name, counts in found.items() if counts}

    def check_readable(self) -> None:
        """Raise `InputError` if this process cannot see the input, or the input has changed."""
        for source in self.inner:
            source.check_readable()

    def needs(self, name: str, sites: Array) -> list[Need]:
        """List what must be read from files to give a variable where the mask ``sites`` is true."""
        return []

    def has_data(self, window: Window) -> Array:
        """Find which of a window's sites are sea: those where the main variable has a value."""
        name = self.main_variable
        values = self.read([name], window)[name]
        return np.asarray(~np.isnan(values).reshape(len(values), -1).all(axis=1))

    @property
    def main_variable(self) -> str:
        """The variable that tells sea from land: Hs, or else the first known series, or any."""
        series = [name for name, field in self.layout.fields.items() if field.timed]
        return min(series, key=lambda name: (name != "hs", quantity(name) is None))

    def coordinates(self, window: Window) -> Arrays:
        """Return the coordinates of a window's sites, as arrays ``(site,)``."""
        sides = dict(zip(self.layout.sites, window, strict=True))
        sizes = dict(zip(sides, window_shape(window), strict=True))
        return {
            name: coord.isel(sides, missing_dims="ignore").set_dims(sizes).to_numpy().ravel()
            for name, coord in self.layout.site_coords.items()
        }

    def site_labels(self, window: Window) -> Arrays:
        """Return arrays ``(site,)`` that name a window's sites: coordinates, or else indices."""
        coordinates = self.coordinates(window)
        if names := naming_coords(self.layout):
            return {name: coordinates[name] for name in names}
        indices = np.meshgrid(*(np.arange(side.start, side.stop) for side in window), indexing="ij")
        return {
            f"{dim} index": at.ravel() for dim, at in zip(self.layout.sites, indices, strict=True)
        }

    def to_dataset(self) -> xr.Dataset:
        """Return the hindcast as a lazy Dataset. Each chunk has the whole record of some sites."""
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


def with_counts(hindcast: xr.Dataset, source: Source) -> xr.Dataset:
    """Put the counts of removed and added values into the attributes of a single series.

    A grid is returned as it is, because counting would mean reading all of it.
    """
    if all(each.layout.site_count == 1 for each in source.walk()):
        for name, counts in source.all_counts().items():
            hindcast[name].attrs[COUNTED] = json.dumps(counts)
    return hindcast


def _read_block(source: Source, name: str, block_info: Mapping[Any, Any] | None = None) -> Array:
    assert block_info is not None  # Dask gives it to a function that has this keyword
    bounds = block_info[None]["array-location"][: len(source.layout.sites)]
    reading = source.counted([name], tuple(slice(*side) for side in bounds))
    if impossible := reading.counts[name][:, Count.IMPOSSIBLE].sum():
        _log.warning(
            "%d physically impossible value(s) of %s were removed. Check its unit and its codes.",
            impossible,
            name,
        )
    removed, kept = reading.counts[name][:, [Count.INVALID, Count.BEYOND_VALID_RANGE]].sum(axis=0)
    if removed or kept:
        _log.warning(
            "%s has values outside its file's own valid range: %d were removed and %d kept. If "
            "the range is wrong, give quality={'flags': False}.",
            name,
            removed,
            kept,
        )
    return reading.values[name].reshape(block_info[None]["chunk-shape"])
