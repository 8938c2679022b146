"""A hindcast that has been looked over but not read. It is small, and travels to the workers."""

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
    """Contiguous ``values`` ``(site, *trailing)`` and their ``counts`` ``(site, count)``."""

    values: Arrays
    counts: Arrays

    @classmethod
    def empty(cls, layout: Layout, names: Sequence[str], window: Window) -> "Reading":
        """Uninitialised values, and counts of zero."""
        sites = math.prod(window_shape(window))
        values = {
            name: np.empty((sites, *layout.trailing(name).values()), layout.fields[name].dtype)
            for name in names
        }
        return cls(values, {name: no_counts(sites) for name in names})

    def only(self, names: Sequence[str]) -> "Reading":
        """Some of the variables."""
        return Reading({n: self.values[n] for n in names}, {n: self.counts[n] for n in names})


class Need(NamedTuple):
    """A variable to read from the files of one ``grid``, where the mask ``sites`` is true."""

    grid: "Source"
    name: str
    sites: Array


class Source(ABC):
    """Reads any window of sites of a canonical hindcast.

    Attributes:
        layout: its dimensions, variables and coordinates.
        site_chunks: the sites that are stored together, and so are best read together.
        options: how it was opened.
        inner: the sources that it reads from.
        notes: how it changed times and sites, besides what those did.
        assumptions: what it took the files to mean.
    """

    layout: Layout
    site_chunks: tuple[int, ...]
    options: HindcastOptions
    inner: Sequence["Source"] = ()
    notes: Sequence[str] = ()
    assumptions: Sequence[str] = ()

    @abstractmethod
    def counted(self, names: Sequence[str], window: Window) -> Reading:
        """Variables at the window's sites in C order, with what was removed and added."""

    @abstractmethod
    def overhead(self, names: Iterable[str], sites: int) -> int:
        """The memory, besides what it returns, that `read` takes for this many sites."""

    def opening_bytes(self) -> int:
        """The memory that a worker's first `read` takes on top, to open the files again."""
        return sum(source.opening_bytes() for source in self.inner)

    def read(self, names: Iterable[str], window: Window) -> Arrays:
        """Variables as arrays ``(site, [time, ...])``, with the window's sites in C order."""
        return self.counted(list(names), window).values

    def identity(self) -> dict[str, Any]:
        """Everything that decides the values, as JSON. It does not say where the files are."""
        if self.inner:
            return self.inner[0].identity()
        return self.options.model_dump(mode="json", exclude={"paths"}, exclude_defaults=True)

    def walk(self) -> Iterator["Source"]:
        """The sources that this one rests on, innermost first, and then itself."""
        for source in self.inner:
            yield from source.walk()
        yield self

    def all_notes(self, assumptions: bool = True) -> list[str]:
        """What was changed, and assumed, on the way from the files."""
        assumed = [note for source in self.walk() for note in source.assumptions if assumptions]
        return list(dict.fromkeys([*assumed, *(n for source in self.walk() for n in source.notes)]))

    def all_counts(self) -> dict[str, dict[str, int]]:
        """What is removed from each variable and added to it. This reads everything."""
        everywhere = whole_window(self.layout.sites)
        found = {n: totals(self.counted([n], everywhere).counts[n]) for n in self.layout.fields}
        return {name: counts for name, counts in found.items() if counts}

    def check_readable(self) -> None:
        """Raise `InputError` unless this process sees the input as it was looked over."""
        for source in self.inner:
            source.check_readable()

    def needs(self, name: str, sites: Array) -> list[Need]:
        """What is read from files to give a variable at the sites of a mask."""
        return []

    def has_data(self, window: Window) -> Array:
        """Which of a window's sites are sea, judged by the waves if there are any."""
        name = self.main_variable
        values = self.read([name], window)[name]
        return np.asarray(~np.isnan(values).reshape(len(values), -1).all(axis=1))

    @property
    def main_variable(self) -> str:
        """Hs, or else the first series of a known kind, or else the first."""
        series = [name for name, field in self.layout.fields.items() if field.timed]
        return min(series, key=lambda name: (name != "hs", quantity(name) is None))

    def coordinates(self, window: Window) -> Arrays:
        """The coordinates of a window's sites, as arrays ``(site,)``."""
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


def with_counts(hindcast: xr.Dataset, source: Source) -> xr.Dataset:
    """Say in each variable's attributes what was removed and added, if it is a single series.

    A grid would have to be read for that.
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
