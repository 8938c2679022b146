"""Join variables from several grids on the grid of the waves."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from scipy.spatial import KDTree

from metocean_dist.core import sphere
from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array, Layout, Window, synthetic_mark
from metocean_dist.hindcast.joining.files import FileSource, describe_files
from metocean_dist.hindcast.sites import geography
from metocean_dist.hindcast.sites.selection import SelectedSource
from metocean_dist.hindcast.source import Need, Reading, Source

_REACH_OF_A_POINT = 50.0  # km
_NEIGHBOURS = 8


class JoinedSource(Source):
    """Several grids as one source, with the sites of the grid with Hs, or else of the largest.

    Each site takes the nearest cell of the other grids, as interpolation would lower storm peaks.
    """

    def __init__(self, grids: Sequence[FileSource]) -> None:
        self._grids = grids
        main, *others = sorted(
            grids, key=lambda grid: ("hs" not in grid.layout.fields, -grid.layout.site_count)
        )
        self.options, self.site_chunks = main.options, main.site_chunks
        self.inner = [main, *(_nearest(other, main) for other in others)]
        self._holders = {name: s for s in reversed(self.inner) for name in s.layout.fields}
        layouts = [source.layout for source in self.inner]
        fields = {
            name: self._holders[name].layout.fields[name] for e in layouts for name in e.fields
        }
        coords = {name: coord for each in reversed(layouts) for name, coord in each.coords.items()}
        attrs = {**main.layout.attrs, **synthetic_mark(*(each.attrs for each in layouts))}
        self.layout = replace(main.layout, fields=fields, coords=coords, attrs=attrs)

    def identity(self) -> dict[str, Any]:
        return super().identity() | describe_files(self._grids)

    def overhead(self, names: Iterable[str], sites: int) -> int:
        shares = self._shares(list(names))
        return max((source.overhead(own, sites) for source, own in shares), default=0)

    def needs(self, name: str, sites: Array) -> list[Need]:
        return self._holders[name].needs(name, sites)

    def has_data(self, window: Window) -> Array:
        return self.inner[0].has_data(window)

    def counted(self, names: Sequence[str], window: Window) -> Reading:
        reading = Reading({}, {})
        for source, own in self._shares(names):
            part = source.counted(own, window)
            reading.values.update(part.values)
            reading.counts.update(part.counts)
        return reading

    def _shares(self, names: Sequence[str]) -> list[tuple[Source, list[str]]]:
        shares = [(s, [name for name in names if self._holders[name] is s]) for s in self.inner]
        return [(source, own) for source, own in shares if own]


def _nearest(other: FileSource, main: FileSource) -> Source:
    ours, theirs = geography.places(main.layout), geography.places(other.layout)
    files = f"{main.input_files[0].path} and {other.input_files[0].path}"
    series = ", ".join(name for name, field in other.layout.fields.items() if field.timed)
    if ours is not None and theirs is not None:
        geography.require_places_only(
            other.layout, f"{other.input_files[0].path}: the nearest cell"
        )
        cells = sphere.on_sphere(*theirs)
        tree = KDTree(cells)
        chords, picks = tree.query(sphere.on_sphere(*ours))
        distances = sphere.kilometres(chords)
        near = distances <= _reach(other.layout, tree, cells[picks])
        if not near.any():
            raise InputError(
                f"{files} do not overlap: one covers {geography.describe_extent(*ours)}, the other "
                f"{geography.describe_extent(*theirs)}. Give files of the same area."
            )
        note = (
            f"{series}: from the nearest cell of their grid, up to {distances[near].max():.1f} km"
        )
        note += " away." if near.all() else f" away; none at {(~near).sum():,} site(s) outside it."
        picks = np.where(near, picks, -1)
    elif main.layout.site_count == other.layout.site_count == 1:
        picks, note = np.zeros(1, int), f"{series}: taken to be from the same place."
    else:
        raise InputError(
            f"{files} are on different grids, and without latitudes and longitudes in both they "
            "cannot be joined. Add those, put the files on one grid, or give each a job of its own."
        )
    sites = main.layout.sites
    shaped = xr.Variable(tuple(sites), picks.reshape(tuple(sites.values())))
    return SelectedSource(other, shaped, {}, notes=[note])


def _reach(layout: Layout, tree: Any, cells: Array) -> Array:
    """Return how far from each cell, in km, a position still belongs to the grid: about a cell."""
    if layout.site_count == 1:
        return np.array(_REACH_OF_A_POINT)
    chords = tree.query(cells, [min(_NEIGHBOURS + 1, layout.site_count)])[0][:, 0]
    reach = 0.75 * sphere.kilometres(chords)
    north = layout.coords[(geography.place_names(layout) or ("",))[0]]
    if len(layout.sites) > 1 and north.ndim == 1 and north.size > 1:
        # Near a pole, all of a cell's nearest neighbours lie in its own row.
        row = np.radians(np.abs(np.diff(north.to_numpy())).max()) * sphere.EARTH_RADIUS
        return np.asarray(np.maximum(reach, 0.75 * row))
    # Stations far apart say nothing of the sea between them.
    return reach if len(layout.sites) > 1 else np.minimum(reach, _REACH_OF_A_POINT)
