"""Give one time dimension to files that have none, or have two."""

import math

import numpy as np
import xarray as xr

from metocean_dist.core.layout import Array
from metocean_dist.hindcast.lazy import Key, contiguous_chunks, lazy_variable


def with_one_time(raw: xr.Dataset) -> xr.Dataset:
    """Put a single map, or forecasts by start time and step, on one axis of valid times."""
    valid = raw.variables.get("valid_time", raw.variables.get("time"))
    if valid is None or valid.dtype.kind != "M" or valid.dims not in ((), ("time", "step")):
        return raw
    if not valid.ndim and any(v.ndim and v.dtype.kind == "M" for v in raw.variables.values()):
        return raw
    variables = {
        name: _flattened(variable, valid)
        for name, variable in raw.data_vars.variables.items()
        if set(valid.dims) <= set(variable.dims) and name not in ("time", "valid_time")
    }
    stale = [n for n, v in raw.variables.items() if set(v.dims) & set(valid.dims)]
    rest = raw.drop_vars({*stale, "time", "valid_time"}, errors="ignore")
    return rest.assign(variables).assign_coords(time=valid.to_numpy().ravel())


def _flattened(variable: xr.Variable, valid: xr.Variable) -> xr.Variable:
    others = {dim: size for dim, size in variable.sizes.items() if dim not in valid.dims}
    steps = math.prod(valid.shape[1:])

    def read(key: Key) -> Array:
        rows = np.arange(valid.size)[key[0]]
        first = rows[0] // steps
        box = dict(zip(others, key[1:], strict=True))
        box |= {"time": slice(first, rows[-1] // steps + 1)} if valid.ndim else {}
        values = variable.isel(box).compute().transpose(*valid.dims, *others).to_numpy()
        return np.asarray(values.reshape(-1, *values.shape[valid.ndim :])[rows - first * steps])

    sizes = {"time": valid.size, **others}
    encoding = variable.encoding | {"preferred_chunks": contiguous_chunks(sizes)}
    return lazy_variable(sizes, variable.dtype, read, variable.attrs, encoding)
