"""Small grids whose every value tells its place and its time."""

import numpy as np
import pandas as pd
import xarray as xr


def mark(latitude, longitude):
    """A value between 0 and 10 that differs by place, whichever way longitudes count."""
    return ((np.asarray(latitude) + 90) * 0.03 + np.asarray(longitude) % 360 * 0.011).astype("f4")


def regular(latitude, longitude, name="hs", times=None):
    times = pd.date_range("2001", periods=12, freq="h") if times is None else times
    latitude, longitude = np.asarray(latitude, float), np.asarray(longitude, float)
    values = (
        mark(latitude[:, None], longitude) + np.arange(len(times), dtype="f4")[:, None, None] / 1e3
    )
    coords = {"time": times, "latitude": latitude, "longitude": longitude}
    return xr.Dataset({name: (("time", "latitude", "longitude"), values)}, coords)


def as_mesh(grid):
    return grid.stack(node=("latitude", "longitude")).reset_index("node")


def as_curvilinear(grid):
    latitude, longitude = (c.values for c in xr.broadcast(grid["latitude"], grid["longitude"]))
    bare = grid.drop_vars(["latitude", "longitude"]).rename(latitude="y", longitude="x")
    return bare.assign_coords(lat=(("y", "x"), latitude), lon=(("y", "x"), longitude))
