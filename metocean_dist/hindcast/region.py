"""Select the sites within a box or a polygon, or the sea cells nearest to some points."""

import functools
import hashlib
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core import geojson, sphere
from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array, Layout
from metocean_dist.core.paths import local_path
from metocean_dist.core.sphere import Point
from metocean_dist.hindcast.options import RegionOptions
from metocean_dist.hindcast.sites import geography
from metocean_dist.hindcast.sites.selection import SelectedSource
from metocean_dist.hindcast.source import Source

_EDGE = 1e-4  # in degrees: a site on the edge of a box is inside, also in single precision
_POINTS_NOTED = 10


def in_region(source: Source, region: RegionOptions, folder: Path) -> Source:
    """Return the part of a source in a region. Paths of GeoJSON files begin at ``folder``."""
    places = geography.places(source.layout)
    if places is None:
        raise InputError(
            "region: the hindcast's sites have no latitude and longitude. Add them as "
            "coordinates, or remove the region."
        )
    identity: dict[str, Any] = region.model_dump(mode="json", exclude_defaults=True)
    if region.points:
        points = region.points
        if isinstance(points, str):
            points = geojson.read_points(folder / local_path(points))
        identity["points"] = [[name, p.latitude, p.longitude] for name, p in points.items()]
        return _at_points(source, places, points, region.max_distance, {"region": identity})
    if region.polygon:
        area = geojson.read_area(folder / local_path(region.polygon))
        inside = geojson.is_within(area, *places)
        identity["polygon"] = hashlib.sha256(np.packbits(inside).tobytes()).hexdigest()[:16]
    else:
        inside = _in_box(region, *places)
    if not inside.any():
        raise InputError(
            "region: no site lies in it. The hindcast covers "
            f"{geography.describe_extent(*places)}. Widen the region, or give points, which move "
            "to the nearest cell."
        )
    picks, coords = _cut_out(source.layout, inside)
    notes = [f"The region holds {inside.sum():,} of the {inside.size:,} sites."]
    return SelectedSource(source, picks, coords, {"region": identity}, notes)


def _in_box(box: RegionOptions, latitude: Array, longitude: Array) -> Array:
    south, north = -90 if box.south is None else box.south, 90 if box.north is None else box.north
    inside = (latitude >= south - _EDGE) & (latitude <= north + _EDGE)
    if box.west is not None and box.east is not None and box.east - box.west < 360:
        inside &= (longitude - box.west + _EDGE) % 360 <= (box.east - box.west) % 360 + 2 * _EDGE
    return np.asarray(inside)


def _cut_out(layout: Layout, inside: Array) -> tuple[xr.Variable, dict[str, xr.Variable]]:
    """Pick the rows and columns, or the nodes, that have a site inside the region.

    Returns the flat number of each picked site, or -1 if it is outside, and their coordinates.
    """
    dims = tuple(layout.sites)
    picks = xr.Variable(dims, np.where(inside, np.arange(inside.size).reshape(inside.shape), -1))
    kept = {
        dim: np.flatnonzero(inside.any(axis=tuple(a for a in range(len(dims)) if a != axis)))
        for axis, dim in enumerate(dims)
    }
    coords = dict(layout.site_coords)
    _, name = geography.place_names(layout) or ("", "")
    east = coords[name]
    seam = len(dims) > 1 and east.ndim == 1 and (np.diff(kept[str(east.dims[0])]) > 1).any()
    if seam:  # the region may lie at both ends of the grid: join its halves
        dim = str(east.dims[0])
        kept[dim], coords[name] = _eastwards(east, kept[dim])
    for dim in dims if len(dims) > 1 else ():  # a map keeps the empty rows between two polygons
        if not (seam and dim in east.dims):
            kept[dim] = np.arange(kept[dim][0], kept[dim][-1] + 1)
    return picks.isel(kept), {n: c.isel(kept, missing_dims="ignore") for n, c in coords.items()}


def _eastwards(east: xr.Variable, wanted: Array) -> tuple[Array, xr.Variable]:
    """Find the shortest run of columns that holds the wanted ones, with rising longitudes."""
    values = east.to_numpy()
    around = np.sort(values[wanted] % 360)
    after_gap = (int(np.argmax(np.diff(around, append=around[0] + 360))) + 1) % len(around)
    west = around[after_gap]
    beyond = (values % 360 - west) % 360
    columns = np.flatnonzero(beyond <= beyond[wanted].max())
    columns = columns[np.unique(beyond[columns], return_index=True)[1]]
    if not (np.diff(values[columns]) > 0).all():
        start = west - 360 if west >= 180 else west
        values = values + 360 * np.round((start + beyond - values) / 360).astype(values.dtype)
    return columns, xr.Variable(east.dims, values, east.attrs)


def _at_points(
    source: Source,
    places: tuple[Array, Array],
    points: Mapping[str, Point],
    reach: float,
    identity: Mapping[str, Any],
) -> Source:
    layout, cells = source.layout, sphere.on_sphere(*places)
    shape = tuple(layout.sites.values())
    geography.require_places_only(layout, "region: a point")

    @functools.cache
    def sea_in(chunk: tuple[int, ...]) -> Array:
        bounds = zip(chunk, source.site_chunks, shape, strict=True)
        window = tuple(slice(at * side, min((at + 1) * side, size)) for at, side, size in bounds)
        return source.has_data(window).reshape([side.stop - side.start for side in window])

    def is_sea(site: int) -> bool:
        chunk, within = np.divmod(np.unravel_index(site, shape), np.array(source.site_chunks, int))
        return bool(sea_in(tuple(chunk.tolist()))[tuple(within.astype(int))])

    picks, distances = [], []
    for name, point in points.items():
        chords = np.linalg.norm(cells - sphere.on_sphere(point.latitude, point.longitude), axis=1)
        near = np.flatnonzero(chords <= 2 * math.sin(min(reach / sphere.EARTH_RADIUS, 3.14) / 2))
        site = next(filter(is_sea, near[np.argsort(chords[near], kind="stable")].tolist()), None)
        if site is None:
            raise InputError(
                f"region: no sea cell lies within {reach:g} km of '{name}' (latitude "
                f"{point.latitude:g}, longitude {point.longitude:g}). The hindcast covers "
                f"{geography.describe_extent(*places)}. Check the point, or raise max_distance."
            )
        picks.append(site)
        distances.append(float(sphere.kilometres(chords[site])))

    def along(values: Any, **attrs: str) -> xr.Variable:
        return xr.Variable("point", np.array(values), attrs)

    coords = {
        name: along(geography.spread(coord, layout).ravel()[picks], **coord.attrs)
        for name, coord in layout.site_coords.items()
    }
    coords["point"] = along(np.array(list(points), object), long_name="name of the point")
    coords["distance"] = along(distances, long_name="distance from point to cell", units="km")
    for axis in ("latitude", "longitude"):
        asked = [getattr(point, axis) for point in points.values()]
        coords[f"point_{axis}"] = along(asked, long_name=f"{axis} asked for", units="degree")
    moves = sorted(zip(distances, points, strict=True), reverse=True)
    listing = ", ".join(f"{name} {km:.1f} km" for km, name in moves[:_POINTS_NOTED])
    more = " and less" if len(moves) > _POINTS_NOTED else ""
    notes = [f"Points moved to the nearest sea cell: {listing}{more}."]
    return SelectedSource(source, along(picks), coords, identity, notes)
