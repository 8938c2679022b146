"""Find the directions and components that follow a rotated or projected grid, and its angle.

Such a direction counts from the grid's y axis ("grid north") and not from true north. The recipes
turn it by adding `GRID_NORTH`, a variable that `with_grid_north` adds to the file's own.
"""

import functools
import re
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.axes import axis_of
from metocean_dist.core.layout import Array
from metocean_dist.hindcast.lazy import Key, lazy_variable
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.places import has_compass_axes
from metocean_dist.hindcast.variables.names import is_component, meaning

GRID_NORTH = "bearing of grid north"
"""The variable with the true bearing of the grid's y axis at each site, in degrees clockwise."""

REFERENCE = "direction_reference"
"""The attribute in which WAVEWATCH III says which north a variable refers to. We use it too."""

UNSTATED = "not stated"
"""The `REFERENCE` of a component on a rotated or projected grid that names neither north."""

_GEOGRAPHIC_GRIB_GRIDS = ("regular_ll", "regular_gg", "reduced_ll", "reduced_gg", "mercator")
_ALONG_AXIS = re.compile(r"(^|_)[xy]_|^grid_|^[xy](wnd|cur)$")
_AXIS_NAMES = {
    "X": r"(?i)x\d?|rlon|west_east|xi_\w+|grid_longitude|projection_x_coordinate",
    "Y": r"(?i)y\d?|rlat|south_north|eta_\w+|grid_latitude|projection_y_coordinate",
}
_MOST_SKEW = 2.0  # degrees by which a grid's axes may be off a right angle


def states_grid_north(attrs: Mapping[str, Any]) -> bool:
    """Tell whether a variable's `REFERENCE` says that it counts from the grid's y axis."""
    stated = str(attrs.get(REFERENCE, "")).lower()
    return bool(re.search("grid|rotated", stated)) and "true" not in stated


def is_along_grid(name: str, attrs: Mapping[str, Any], compass_axes: bool) -> bool:
    """Tell whether a vector's component follows the axis of a grid, and not east or north.

    Args:
        name: the component's name in the file.
        attrs: the component's attributes.
        compass_axes: whether the grid's axes are known to point east and north.
    """
    if states_grid_north(attrs):
        return True
    if "true" in str(attrs.get(REFERENCE, "")).lower():
        return False
    if attrs.get("GRIB_uvRelativeToGrid") == 1:
        return attrs.get("GRIB_gridType") not in _GEOGRAPHIC_GRIB_GRIDS
    return not compass_axes and bool(_ALONG_AXIS.search(str(attrs.get("standard_name", name))))


def with_grid_north(raw: xr.Dataset, options: HindcastOptions) -> xr.Dataset:
    """Mark the components that follow the grid, and add `GRID_NORTH` if it is needed and known."""
    compass_axes = has_compass_axes(raw)
    series = {str(n): v for n, v in raw.data_vars.variables.items() if "time" in v.dims}
    may_be_turned = not compass_axes or "SINALPHA" in raw.variables  # WRF's output, regridded
    marked = {}
    for name, variable in series.items():
        if may_be_turned and (reference := _implied_reference(raw, name, variable.attrs)):
            marked[name] = variable.copy(deep=False)
            marked[name].attrs[REFERENCE] = reference
    raw = raw.assign(marked) if marked else raw
    users = [v for n, v in (series | marked).items() if is_along_grid(n, v.attrs, compass_axes)]
    users.sort(key=lambda variable: variable.ndim)  # a spectrum has dimensions that are not sites
    if not users and "grid" in options.north.values():
        users = sorted(series.values(), key=lambda variable: -variable.ndim)
    bearing = _bearing_of_grid_north(raw, users[0]) if users else None
    if bearing is None:
        return raw
    # A recipe's columns all have a time axis. This one repeats its map without using memory.
    sizes = {"time": raw.sizes["time"], **bearing.sizes}
    read = functools.partial(_repeat, bearing.to_numpy().astype(np.float32), sizes["time"])
    encoding = {"preferred_chunks": users[0].encoding.get("preferred_chunks")}
    return raw.assign({GRID_NORTH: lazy_variable(sizes, np.float32, read, {}, encoding)})


def _repeat(values: Array, times: int, key: Key) -> Array:
    return np.broadcast_to(values, (times, *values.shape))[key]


def _implied_reference(raw: xr.Dataset, name: str, attrs: Mapping[str, Any]) -> str | None:
    """Return the `REFERENCE` of a component that has none, where its file implies one."""
    if REFERENCE in attrs or "GRIB_uvRelativeToGrid" in attrs or "header" in attrs:
        return None
    described = f"{attrs.get('standard_name')} {attrs.get('long_name')} {attrs.get('description')}"
    if is_along_grid(name, attrs, compass_axes=False):
        return "grid north" if is_component(name) else None
    if re.search(r"(?i)(east|north)ward|zonal|meridional|earth", described):
        return None
    is_wrf = "SINALPHA" in raw.variables or "MAP_PROJ" in raw.attrs or "west_east" in raw.dims
    if is_wrf and is_component(name):
        return "grid north"
    mappings = {v.attrs.get("grid_mapping_name") for v in raw.variables.values()}
    if mappings - {None, "latitude_longitude"}:
        meant = meaning(name, attrs, set())
        if is_component(name) or (meant and re.search("_(east|north)", meant.name)):
            return UNSTATED
    return None


def _bearing_of_grid_north(raw: xr.Dataset, user: xr.Variable) -> xr.Variable | None:
    """Return the bearing in degrees at the sites of the variable ``user``, or None if unknown."""
    for find in (_from_wrf, _from_rotated_pole, _from_positions):
        bearing = find(raw, user)
        if bearing is not None and set(bearing.dims) <= set(user.dims) - {"time"}:
            return bearing
    return None


def _from_wrf(raw: xr.Dataset, user: xr.Variable) -> xr.Variable | None:
    """Use WRF's own angle, by which the grid is turned anticlockwise. A moving nest has none."""
    if not {"SINALPHA", "COSALPHA"} <= raw.variables.keys():
        return None
    first, last = (
        _arctan(*(_map_at(raw.variables[name], row) for name in ("SINALPHA", "COSALPHA")))
        for row in (0, -1)
    )
    return -first if first.equals(last) else None


def _from_rotated_pole(raw: xr.Dataset, user: xr.Variable) -> xr.Variable | None:
    """Return the initial bearing of the great circle from each site to the grid's north pole."""
    poles = [v.attrs for v in raw.variables.values() if "grid_north_pole_latitude" in v.attrs]
    if len(poles) != 1 or "grid_north_pole_longitude" not in poles[0]:
        return None
    pole_latitude, pole_longitude, true_pole_longitude = (
        np.radians(float(np.ravel(poles[0].get(key, 0))[0]))
        for key in (
            "grid_north_pole_latitude",
            "grid_north_pole_longitude",
            "north_pole_grid_longitude",
        )
    )
    if place := _true_positions(raw, user):
        return _bearing_to(*place, pole_latitude, pole_longitude)
    # Seen from the rotated grid, the true pole has the same latitude as the grid's pole has.
    rotated = [
        _radians(variable)
        for names in (("grid_latitude", "rlat"), ("grid_longitude", "rlon"))
        for name, variable in raw.variables.items()
        if variable.attrs.get("standard_name", name) in names
    ]
    if len(rotated) != 2:
        return None
    return -_bearing_to(rotated[0], rotated[1], pole_latitude, true_pole_longitude)


def _from_positions(raw: xr.Dataset, user: xr.Variable) -> xr.Variable | None:
    """Measure the bearing of the grid's axes from the positions of neighbouring cells."""
    place = _true_positions(raw, user)
    if place is None:
        return None
    latitude, longitude = xr.broadcast(*map(xr.DataArray, place))
    estimates = []
    for axis, turn in (("Y", 0), ("X", -90)):
        dims = [dim for dim in latitude.dims if _is_axis(raw, dim, axis) and raw.sizes[dim] > 1]
        if len(dims) == 1:
            along = _bearing_along(
                latitude.to_numpy(), longitude.to_numpy(), latitude.dims.index(dims[0])
            )
            estimates.append(along + turn + 180 * _runs_backwards(raw, dims[0], axis, user))
    if not estimates:
        return None
    skew = np.abs((estimates[0] - estimates[-1] + 180) % 360 - 180)
    if not np.isfinite(skew).any() or np.nanmedian(skew) > _MOST_SKEW:
        return None
    return xr.Variable(latitude.dims, (estimates[0] + 180) % 360 - 180)


def _true_positions(raw: xr.Dataset, user: xr.Variable) -> tuple[xr.Variable, xr.Variable] | None:
    """Return the latitudes and longitudes of a variable's sites, in radians."""
    found: dict[str | None, xr.Variable] = {}
    by_size = sorted(raw.variables.items(), key=lambda item: -item[1].ndim)
    for name, variable in by_size:
        if set(variable.dims) <= set(user.dims) - {"time"}:
            found.setdefault(axis_of(name, variable), variable)
    if not {"latitude", "longitude"} <= found.keys():
        return None
    return _radians(found["latitude"]), _radians(found["longitude"])


def _is_axis(raw: xr.Dataset, dim: Hashable, axis: str) -> bool:
    attrs = raw.variables[dim].attrs if dim in raw.variables else {}
    names = (str(dim), str(attrs.get("standard_name")))
    return attrs.get("axis") == axis or any(re.fullmatch(_AXIS_NAMES[axis], n) for n in names)


def _runs_backwards(raw: xr.Dataset, dim: Hashable, axis: str, user: xr.Variable) -> bool:
    """Tell whether the cells along a dimension are stored against the direction of its axis."""
    if dim in raw.variables and raw.variables[dim].dtype.kind in "fiu":
        values = raw.variables[dim].to_numpy()
        return bool(values[1] < values[0])
    if axis == "X":
        return bool(user.attrs.get("GRIB_iScansNegatively") == 1)
    return bool(user.attrs.get("GRIB_jScansPositively") == 0)


def _bearing_along(latitude: Array, longitude: Array, axis: int) -> Array:
    """Return the bearing in degrees of a grid line, from positions in radians."""
    cosine, sine = np.cos(latitude), np.sin(latitude)
    points = (cosine * np.cos(longitude), cosine * np.sin(longitude), sine)
    order: Any = min(latitude.shape[axis] - 1, 2)
    dx, dy, dz = (np.gradient(part, axis=axis, edge_order=order) for part in points)
    east = dy * np.cos(longitude) - dx * np.sin(longitude)
    north = dz * cosine - sine * (dx * np.cos(longitude) + dy * np.sin(longitude))
    return np.asarray(np.degrees(np.arctan2(east, north)))


def _bearing_to(latitude: Any, longitude: Any, to_latitude: Any, to_longitude: Any) -> xr.Variable:
    """Return the initial bearing in degrees of a great circle, from positions in radians."""
    apart = to_longitude - longitude
    east = np.cos(to_latitude) * np.sin(apart)
    north = np.sin(to_latitude) * np.cos(latitude)
    north = north - np.cos(to_latitude) * np.sin(latitude) * np.cos(apart)
    return _arctan(east, north)


def _arctan(sine: Any, cosine: Any) -> xr.Variable:
    angle: xr.Variable = np.degrees(np.arctan2(sine, cosine))
    return angle


def _radians(variable: xr.Variable) -> xr.Variable:
    return xr.Variable(variable.dims, np.radians(variable.to_numpy().astype(float)))


def _map_at(variable: xr.Variable, row: int) -> xr.Variable:
    return variable.isel(time=row, missing_dims="ignore").compute()
