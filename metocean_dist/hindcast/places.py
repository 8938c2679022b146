"""Find the positions and names of the sites in a file, wherever the file keeps them."""

import re
from collections.abc import Hashable

import numpy as np
import xarray as xr

from metocean_dist.core.axes import axis_of

PLACES = {"latitude", "longitude", "lat", "lon", "x", "y", "easting", "northing"}

_PROJECTED = ("projection_x_coordinate", "projection_y_coordinate")
_LABEL = re.compile(r"(?i)(station|site|platform|point)s?_?(name|id|code)s?")
_MOORED = 0.1  # in degrees: how far a fixed site's positions may lie apart
_MOST_POSITIONS = 2**20


def has_compass_axes(raw: xr.Dataset) -> bool:
    """Return whether the axes of the grid point east and north."""
    axes = {axis_of(dim, raw.variables[dim]) for dim in raw.dims if dim in raw.variables}
    return {"latitude", "longitude"} <= axes


def with_places(raw: xr.Dataset) -> xr.Dataset:
    """Turn positions and station names into coordinates, and mark latitudes and longitudes."""
    raw, places = _without_topology(raw).copy(), []
    for name, variable in list(raw.variables.items()):
        if "time" in variable.dims:
            continue
        stated = str(variable.attrs.get("standard_name"))
        if axis := axis_of(name, variable):
            variable.attrs["standard_name"] = axis
        if axis or stated in _PROJECTED or {str(name).lower(), stated} & PLACES:
            places.append(name)
        elif variable.dtype.kind in "SUO" and name not in raw.dims and _is_label(name, variable):
            raw = raw.drop_vars([name]).assign_coords({name: _as_text(variable)})
            spelt = set(variable.dims) - {d for v in raw.data_vars.values() for d in v.dims}
            raw = raw.drop_vars(spelt - set(raw[name].dims), errors="ignore")
    return raw.set_coords(places)


def settled(raw: xr.Dataset) -> tuple[xr.Dataset, tuple[str, ...]]:
    """Remove the time dimension from positions that a file repeats at every step.

    If the positions really move, the Dataset is returned as it is, with a note that says so.
    """
    fixed = {}
    for name, variable in raw.variables.items():
        if "time" in variable.dims and variable.size and axis_of(name, variable):
            rows = [0, -1] if variable.size > _MOST_POSITIONS else slice(None)
            values = variable.isel(time=rows).compute()
            place = values.isel(time=0).copy(data=usual(values.transpose("time", ...).to_numpy()))
            away = abs((values - place + 180) % 360 - 180) > _MOORED
            if away.sum() > 0.01 * away.size:
                return raw, (f"'{name}' changes with time, so the sites have no position",)
            fixed[name] = xr.Variable(place.dims, place.to_numpy(), variable.attrs)
    return (raw.drop_vars(fixed).assign_coords(fixed) if fixed else raw), ()


def usual(values: np.ndarray) -> np.ndarray:
    """Return the lower median of the valid values along the first axis."""
    middle = np.maximum(np.isfinite(values).sum(axis=0, keepdims=True) - 1, 0) // 2
    return np.take_along_axis(np.sort(values, axis=0), middle, axis=0)[0, ...]


def _is_label(name: Hashable, variable: xr.Variable) -> bool:
    return variable.attrs.get("cf_role") == "timeseries_id" or bool(_LABEL.fullmatch(str(name)))


def _as_text(variable: xr.Variable) -> xr.Variable:
    values, dims = variable.to_numpy(), variable.dims
    if values.dtype == "S1" and values.ndim == 2:  # letter by letter
        values, dims = np.array([b"".join(row) for row in values]), dims[:1]
    words = [v.decode(errors="replace") if isinstance(v, bytes) else str(v) for v in values.flat]
    text = np.array([word.strip("\0 ") for word in words], object).reshape(values.shape)
    return xr.Variable(dims, text, variable.attrs)


def _without_topology(raw: xr.Dataset) -> xr.Dataset:
    """Drop a mesh's tables of connectivity, and the positions on which no variable lies."""
    tables = [
        name
        for name, variable in raw.variables.items()
        if re.search("connectivity|mesh_topology", str(variable.attrs.get("cf_role")))
        or (name in ("tri", "nv", "ele", "element") and variable.ndim == 2)
    ]
    if not tables:
        return raw
    used = {dim for v in raw.variables.values() if "time" in v.dims for dim in v.dims}
    unused = [n for n, v in raw.variables.items() if axis_of(n, v) and not set(v.dims) <= used]
    return raw.drop_vars({*tables, *unused})
