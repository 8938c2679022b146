"""The positions and names of a result's sites, and their layout on a map."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import xarray as xr

from metocean_dist.core.axes import axis_of
from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import SITE_DIMS, Array
from metocean_dist.core.sphere import on_sphere

_FEWEST_CELLS = 13  # fewer sites along one dimension are drawn as points
_NEIGHBOURS = 6


def site_dims(data: xr.Dataset) -> tuple[str, ...]:
    """List the site dimensions that a result has, without those that were selected away."""
    return tuple(dim for dim in json.loads(data.attrs[SITE_DIMS]) if dim in data.dims)


def site_coords(data: xr.Dataset) -> list[str]:
    """List the coordinates that describe a result's sites."""
    dims = set(site_dims(data))
    return [
        str(name)
        for name, coord in data.coords.variables.items()
        if set(coord.dims) <= dims and (coord.dims or axis_of(name, coord) or not dims)
        if coord.dims or axis_of(name, coord) or name in json.loads(data.attrs[SITE_DIMS])
    ]


@dataclass(frozen=True)
class Plane:
    """The positions of the sites on a map.

    The sites are the cells of a ``grid``, the nodes of a ``mesh``, or separate ``points``. One unit
    of ``y`` is drawn ``aspect`` times as long as one unit of ``x``. If ``is_globe``, then ``x`` and
    ``y`` are longitude and latitude.
    """

    kind: Literal["grid", "mesh", "points"]
    x: Array
    y: Array
    x_label: str
    y_label: str
    aspect: float = 1.0
    is_globe: bool = False

    def east(self, longitude: Any) -> Array:
        """Shift longitudes by whole turns into the range that this map uses."""
        middle = (np.nanmin(self.x) + np.nanmax(self.x)) / 2
        return np.asarray(longitude + 360 * np.round((middle - longitude) / 360))

    @cached_property
    def reach(self) -> Array:
        """The radius around each mesh node that takes the node's colour, in units of ``x``."""
        from scipy.spatial import KDTree

        known = np.isfinite(self.x + self.y)
        nodes = np.column_stack([self.x[known], self.y[known] * self.aspect])
        reach = np.zeros(len(self.x))
        distances, _ = KDTree(nodes).query(nodes, [min(_NEIGHBOURS + 1, len(nodes))])
        reach[known] = 0.9 * np.ravel(distances)
        return reach


class Places:
    """The sites of a result, numbered from 0 in the order of the store."""

    def __init__(self, data: xr.Dataset) -> None:
        self.sizes = {dim: data.sizes[dim] for dim in site_dims(data)}
        self.count = math.prod(self.sizes.values())
        self.coords = {name: data.variables[name].to_base_variable() for name in site_coords(data)}
        self._axes: dict[str | None, str] = {}
        for name, coord in self.coords.items():
            self._axes.setdefault(axis_of(name, coord), name)
        self.on_globe = "latitude" in self._axes and "longitude" in self._axes
        self.latitude, self.longitude = (
            _decimal(self.flat(self._axes[axis])) if self.on_globe else np.full(self.count, np.nan)
            for axis in ("latitude", "longitude")
        )

    def flat(self, name: str) -> Array:
        """Give a coordinate's value at each site, as a one-dimensional array."""
        return np.asarray(self.coords[name].set_dims(self.sizes)).ravel()

    def require_globe(self, what: str) -> None:
        """Raise an error that names ``what`` if the sites have no latitude and longitude."""
        if not self.on_globe:
            raise InputError(
                f"{what} needs the sites' latitude and longitude, which these results lack. Leave "
                "it out, or add those coordinates to the hindcast and run the job again."
            )

    @cached_property
    def stacked(self) -> list[str]:
        """The site dimensions that do not change the position, such as an ensemble's members."""
        if not self.on_globe:
            return []
        axes = [self.coords[self._axes[axis]] for axis in ("latitude", "longitude")]
        spatial = {dim for coord in axes for dim in coord.dims}
        return [dim for dim, size in self.sizes.items() if size > 1 and dim not in spatial]

    def along_stacked(self, numbers: Sequence[int] | Array) -> dict[str, Array]:
        """Give some sites' coordinates, or else indices, along the `stacked` dimensions."""
        indices = np.unravel_index(np.asarray(numbers, int), tuple(self.sizes.values()) or (1,))
        return {
            dim: self.coords[dim].to_numpy()[index] if dim in self.coords else index
            for dim, index in zip(self.sizes, indices, strict=False)
            if dim in self.stacked
        }

    @property
    def unmappable(self) -> str | None:
        """The reason why the sites cannot be drawn on one map, or None if they can."""
        if not self.stacked:
            return None
        return (
            f"Several sites share each position, along {', '.join(self.stacked)}. To get maps, "
            "open the store with open_results and select one value along that dimension."
        )

    @cached_property
    def located(self) -> Array:
        """Whether each site has a latitude and a longitude."""
        return np.asarray(np.isfinite(self.latitude + self.longitude))

    @cached_property
    def vectors(self) -> Array:
        """The sites as unit vectors ``(site, 3)``."""
        return on_sphere(self.latitude, self.longitude)

    @cached_property
    def labels(self) -> Array | None:
        """The sites' names, or None unless the hindcast gives each site a different name."""
        texts = [name for name, coord in self.coords.items() if coord.dtype.kind in "OUT"]
        for name in sorted(texts, key=lambda name: name not in self.sizes):
            if len(set(labels := self.flat(name).tolist())) == self.count:
                return np.array([str(label) for label in labels], object)
        return None

    def names(self, numbers: Sequence[int] | Array) -> list[str]:
        """Give some sites' names from the hindcast, or else their numbers as text."""
        if self.labels is None:
            return [str(number) for number in numbers]
        return list(self.labels[np.asarray(numbers, int)])

    def columns(self, numbers: Sequence[int] | Array) -> dict[str, Array]:
        """Give the latitude, the longitude and the other coordinates of some sites."""
        at = np.asarray(numbers, int)
        found = {"latitude": self.latitude[at], "longitude": self.longitude[at]}
        taken = {self._axes["latitude"], self._axes["longitude"]} if self.on_globe else set()
        indices = np.unravel_index(at, tuple(self.sizes.values()) or (1,))
        where = {
            dim: xr.Variable("_", index) for dim, index in zip(self.sizes, indices, strict=False)
        }
        others = {
            name: np.broadcast_to(coord.isel(where, missing_dims="ignore").to_numpy(), at.shape)
            for name, coord in self.coords.items()
            if name not in taken and name != "site"
        }
        return (found if self.on_globe else {}) | self.along_stacked(at) | others

    def describe(self, number: int) -> str:
        """Describe a site's position, such as "54.200°N 3.100°E"."""
        north, east = self.latitude[number], (self.longitude[number] + 180) % 360 - 180
        if np.isfinite(north + east):
            place = f"{abs(north):.3f}°{'NS'[int(north < 0)]} {abs(east):.3f}°{'EW'[int(east < 0)]}"
            others = self.along_stacked([number]).items()
            return ", ".join([place, *(f"{dim} {values[0]}" for dim, values in others)])
        return ", ".join(f"{name} {values[0]}" for name, values in self.columns([number]).items())

    @cached_property
    def plane(self) -> Plane:
        """The map's layout: by latitude and longitude, by x and y, or else by indices."""
        shape = [size for size in self.sizes.values() if size > 1]
        by_name = {name.lower(): name for name, c in self.coords.items() if c.dtype.kind in "fiu"}
        pairs = [p for p in (("x", "y"), ("easting", "northing")) if set(p) <= set(by_name)]
        if self.located.any():
            x, y = _unbroken(self.longitude), self.latitude
            middle = min(abs(np.nanmin(y) + np.nanmax(y)) / 2, 80)
            rest: tuple[Any, ...] = ("Longitude (°E)", "Latitude (°N)")
            rest += (1 / math.cos(math.radians(middle)), True)
        elif pairs:
            names = [by_name[axis] for axis in pairs[0]]
            x, y = (self.flat(name).astype(float) for name in names)
            rest = tuple(f"{n} ({self.coords[n].attrs.get('units', 'no unit')})" for n in names)
        else:
            width = shape[-1] if shape else 1
            y, x = (part.astype(float) for part in np.divmod(np.arange(self.count), width))
            rest = ("Column (index)", "Row (index)")
        if len(shape) == 2 and np.isfinite(x + y).all() and _is_grid(x, y, shape, len(rest) > 2):
            return Plane("grid", x, y, *rest)
        apart = "point" in self.sizes or self.count < _FEWEST_CELLS or not (_span(x) and _span(y))
        return Plane("points" if apart else "mesh", x, y, *rest)


def _decimal(values: Array) -> Array:
    """Convert degrees to double precision, so that a single-precision 54.1 stays 54.1."""
    return np.round(values.astype(float), 5) if values.dtype == np.float32 else values.astype(float)


def _span(values: Array) -> float:
    return float(np.nanmax(values) - np.nanmin(values))


def _unbroken(longitude: Array) -> Array:
    """Shift longitudes so that they do not jump by 360 degrees within the region."""
    turns = [(longitude + 180) % 360 - 180, longitude % 360]
    spans = [_span(each) for each in turns]
    if _span(longitude) <= min(spans) + 10 and np.nanmin(longitude) <= 180:
        return longitude
    return np.asarray(turns[int(spans[1] < spans[0] - 10)])


def _is_grid(x: Array, y: Array, shape: Sequence[int], is_globe: bool) -> bool:
    """Tell whether neighbours in the arrays are neighbours on the map, and form proper cells."""
    (xa, xb), (ya, yb) = (
        [np.diff(each.reshape(shape), axis=0)[:, :-1], np.diff(each.reshape(shape), axis=1)[:-1]]
        for each in (x, y)
    )
    has_seam = is_globe and max(np.abs(xa).max(), np.abs(xb).max()) > 90
    areas = xa * yb - xb * ya
    return not has_seam and bool((areas > 0).all() or (areas < 0).all())
