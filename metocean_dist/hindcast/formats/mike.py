"""Read MIKE's point series (dfs0), grids (dfs2) and horizontal meshes (dfsu)."""

import contextlib
import functools
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array
from metocean_dist.core.paths import Location
from metocean_dist.hindcast.formats.opened import CUT_SHORT, LOCK, OnDisk, Opened, extra
from metocean_dist.hindcast.lazy import Key, lazy_variable

_CURRENTS = {
    "u velocity": "x",
    "v velocity": "y",
    "current velocity, u": "x",
    "current velocity, v": "y",
}
_SIDES = {"x": "eastward", "y": "northward"}
_UNSUPPORTED = "Extract points, a horizontal grid or one layer of the mesh from it."


def open_mike(path: Location) -> Opened:
    """Open a MIKE file. In a dfs0, an item such as ``K14: Wind speed`` belongs to a station."""
    # mikecore encodes a path as cp1252, whatever the file system uses.
    mikeio, disk = extra("mikeio", "mike"), OnDisk(path, ascii_only=True)
    with _file(disk) as file:
        times = _times(file)
        is_mesh = any(block.Name == "MIKE_FM" for block in file.FileInfo.CustomBlocks)
        axis = file.ItemInfo[0].SpatialAxis.AxisType.name
        if is_mesh:
            header = mikeio.Dfsu(disk.name)
            if not isinstance(header, mikeio.dfsu.Dfsu2DH):
                raise InputError(f"this mesh has layers or spectra. {_UNSUPPORTED}")
            sizes, data = _mesh(header.geometry)
        elif axis == "EqD2":
            header = mikeio.Dfs2(disk.name)
            sizes, data = _grid(header.geometry)
        elif axis == "EqD0":
            points = mikeio.Dfs0(disk.name).read()
            return Opened(_stations(points).assign_coords(time=times), "MIKE dfs0")
        else:
            raise InputError(f"this MIKE file is not a dfs0, dfs2 or dfsu. {_UNSUPPORTED}")
    shape, sizes = tuple(sizes.values()), {"time": len(times), **sizes}
    for number, item in enumerate(header.items, 1):
        if item.name in data:
            raise InputError(f"two items are named '{item.name}'. Rename one of them.")
        read = functools.partial(_read, disk, number, shape)
        attrs = _attrs(item.name, item, header.geometry.is_geo)
        encoding = {"preferred_chunks": sizes | {"time": 1}}
        data[item.name] = lazy_variable(sizes, np.float32, read, attrs, encoding)
    return Opened(data.assign_coords(time=times), "MIKE dfsu" if is_mesh else "MIKE dfs2")


@contextlib.contextmanager
def _file(disk: OnDisk) -> Iterator[Any]:
    with LOCK:
        file = extra("mikecore.DfsFileFactory", "mike").DfsFileFactory.DfsGenericOpen(disk.name)
        try:
            yield file
        finally:
            file.Close()


def _step(file: Any, item: int, step: int) -> Any:
    found = file.ReadItemTimeStep(item, step)
    if found is None:
        raise InputError(CUT_SHORT)
    return found


def _times(file: Any) -> pd.DatetimeIndex:
    axis = file.FileInfo.TimeAxis
    if not axis.IsCalendar():
        raise InputError("its times have no dates. Give the file a calendar time axis.")
    steps = range(axis.NumberOfTimeSteps)
    _step(file, len(file.ItemInfo), steps[-1])
    if axis.IsEquidistant():
        stated = axis.StartTimeOffset + axis.TimeStep * np.array(steps)
    else:
        stated = np.array([_step(file, 1, step).Time for step in steps])
    seconds = stated * axis.ToSeconds(1.0)
    return pd.DatetimeIndex(pd.Timestamp(axis.StartDateTime) + pd.to_timedelta(seconds, unit="s"))


def _read(disk: OnDisk, item: int, shape: tuple[int, ...], key: Key) -> Array:
    with _file(disk) as file:
        steps = range(key[0].start, key[0].stop, key[0].step)
        values = np.array([_step(file, item, s).Data.reshape(shape)[key[1:]].copy() for s in steps])
        info = file.FileInfo
        deleted = info.DeleteValueDouble if values.dtype == np.float64 else info.DeleteValueFloat
    return np.where(values == deleted, np.nan, values)


def _attrs(name: str, item: Any, geographic: bool) -> dict[str, str]:
    attrs = {} if item.unit.name == "undefined" else {"units": item.unit.name}
    if axis := _CURRENTS.get(name.lower()):
        along = f"{_SIDES[axis]}_sea_water" if geographic else f"sea_water_{axis}"
        attrs["standard_name"] = f"{along}_velocity"
    return attrs


def _stations(points: Any) -> xr.Dataset:
    labels = [array.name.partition(": ")[::2] for array in points]
    if not all(name for _, name in labels):
        labels = [("", array.name) for array in points]
    stations = list(dict.fromkeys(station for station, _ in labels))
    variables: dict[str, xr.Variable] = {}
    for (station, name), array in zip(labels, points, strict=True):
        empty = np.full((len(points.time), len(stations)), np.nan, np.float32)
        attrs = _attrs(name, array.item, geographic=True)
        variable = variables.setdefault(name, xr.Variable(("time", "station"), empty, attrs))
        if variable.attrs != attrs:
            raise InputError(f"the stations give '{name}' in different units. Make them the same.")
        variable.data[:, stations.index(station)] = array.to_numpy()
    data = xr.Dataset(variables, {"station": np.array(stations, object)})
    return data if len(stations) > 1 else data.isel(station=0, drop=True)


def _mesh(geometry: Any) -> tuple[dict[str, int], xr.Dataset]:
    x, y, z = geometry.element_coordinates.T
    data = xr.Dataset(coords=_positions(geometry, ("element",), x, y))
    if z.any():
        data["bed_level"] = ("element", z, {"units": "m", "positive": "up"})
    return {"element": len(x)}, data


def _grid(geometry: Any) -> tuple[dict[str, int], xr.Dataset]:
    if geometry.is_geo:
        axes = {"latitude": geometry.y, "longitude": geometry.x}
        return {dim: len(axis) for dim, axis in axes.items()}, xr.Dataset(coords=axes)
    x, y = np.meshgrid(geometry.x, geometry.y)
    if abs(geometry.orientation) > 1e-5:  # x and y then count from the origin, along the grid
        turned = (x + 1j * y) * np.exp(-1j * np.radians(geometry.orientation))
        x, y = turned.real + geometry.origin[0], turned.imag + geometry.origin[1]
    coords = _positions(geometry, ("y", "x"), x, y)
    return {"y": geometry.ny, "x": geometry.nx}, xr.Dataset(coords=coords)


def _positions(geometry: Any, dims: tuple[str, ...], x: Array, y: Array) -> dict[str, Any]:
    if geometry.is_geo:
        return {"latitude": (dims, y), "longitude": (dims, x)}
    coords = {"easting": (dims, x), "northing": (dims, y)}
    projections = extra("mikecore.Projections", "mike").MapProjection
    name = geometry.projection_string
    if name != "NON-UTM" and projections.IsValid(name):
        east, north = np.vectorize(projections(name).Proj2Geo)(x, y)
        coords |= {"latitude": (dims, north), "longitude": (dims, east)}
    return coords
