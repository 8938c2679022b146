"""Find which dimensions of a Dataset are sites, and describe its variables and coordinates."""

from collections.abc import Hashable, Iterable, Mapping

import numpy as np
import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Field, Layout, TimeAxis
from metocean_dist.core.variables import quantity
from metocean_dist.hindcast.dimensions.expver import final_first
from metocean_dist.hindcast.places import with_places
from metocean_dist.hindcast.variables.levels import NOT_SITES, by_height
from metocean_dist.hindcast.variables.recipes import Column, Recipe, float_type

_GRIB_SCALARS = ("number", "step", "surface", "expver", "meanSea")


def site_sizes(raw: xr.Dataset, variables: Iterable[tuple[str, Hashable]]) -> dict[str, int]:
    """Return the size of each dimension that holds sites.

    Args:
        raw: a file's variables under their own names.
        variables: pairs of a variable's name in the hindcast and its name in ``raw``.
    """
    timed = [(name, raw[source]) for name, source in variables if "time" in raw[source].dims]
    judged = [array for name, array in timed if quantity(name)] or [array for _, array in timed]
    grids = {a.name: [str(d) for d in a.dims if d != "time" and d not in NOT_SITES] for a in judged}
    widest = max(grids, key=lambda name: len(grids[name]), default=None)
    dims = grids.get(widest, [])
    for name, own in grids.items():
        if not set(own) <= set(dims):
            raise InputError(
                f"'{widest}' and '{name}' are on different grids ({', '.join(dims)} against "
                f"{', '.join(own)}). Put them on one grid."
            )
    for dim in dims:
        if not raw.sizes[dim]:
            raise InputError(
                f"there are no sites along '{dim}'. Check how the region was selected."
            )
    return {dim: raw.sizes[dim] for dim in dims}


def with_places_as_coords(raw: xr.Dataset) -> xr.Dataset:
    """Make the positions coordinates and the water depth a variable, however the input has them.

    Also split the wind into one variable for each height, and merge ERA5's two versions.
    """
    raw = with_places(by_height(final_first(raw)))
    # A single depth, or an axis of them, says where in the water something was measured.
    is_field = "depth" in raw.coords and "depth" not in raw.dims and raw["depth"].ndim > 0
    return raw.reset_coords(["depth"] if is_field else [])


def describe_field(raw: xr.Dataset, recipe: Recipe, sites: Mapping[str, int]) -> Field:
    """Describe the dimensions, type and attributes of the variable that a recipe gives."""
    arrays = [raw.variables[column.name] for column in recipe.columns]
    sizes = arrays[0].sizes
    extra = {str(dim): sizes[dim] for dim in sizes if dim != "time" and dim not in sites}
    dtype = np.result_type(*(float_type(array.dtype) for array in arrays))
    return Field("time" in sizes, dtype, recipe.attrs, extra)


def static_coords(raw: xr.Dataset) -> dict[str, xr.Variable]:
    """Load the coordinates that do not change with time, without the file's encoding."""
    coords = {}
    for name, coord in raw.coords.items():
        # GRIB's scalar coordinates describe the file's records, not the sites.
        if "time" in coord.dims or (name in _GRIB_SCALARS and name not in coord.dims):
            continue
        values = coord.to_numpy()
        if values.dtype.kind in "SUOT":
            values = (np.char.decode(values) if values.dtype.kind == "S" else values).astype(object)
        attrs = {key: value for key, value in coord.attrs.items() if key != "bounds"}
        coords[str(name)] = xr.Variable(coord.dims, values, attrs)
    return coords


def layout_of(hindcast: xr.Dataset) -> Layout:
    """Return the layout of a Dataset that is already canonical."""
    index = hindcast.indexes["time"]
    sites = site_sizes(hindcast, [(str(name), name) for name in hindcast.data_vars])
    fields = {
        str(name): describe_field(hindcast, Recipe((Column(str(name)),), array.attrs), sites)
        for name, array in hindcast.data_vars.items()
    }
    time = TimeAxis(index[0], index[1] - index[0], len(index))
    return Layout(time, sites, fields, static_coords(hindcast), hindcast.attrs)
