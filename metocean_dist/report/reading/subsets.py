"""Results that a user has cut, masked or stacked with xarray."""

import json

import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import Status, flag_kind
from metocean_dist.core.layout import SITE_DIMS
from metocean_dist.report.reading.selection import parameters


def restored(name: str, data: object) -> xr.Dataset:
    """A result with its sites, flags and swept keys in the form that a store gives them."""
    if not (
        isinstance(data, xr.Dataset)
        and {"status", "warnings"} <= data.variables.keys()
        and SITE_DIMS in data.attrs
    ):
        raise InputError(
            f"'{name}' is not the result of an analysis, or has lost its attributes, its "
            "status or its warnings. Give a store, or what a function returned."
        )
    if empty := [dim for dim, size in data["status"].sizes.items() if not size]:
        raise InputError(
            f"'{name}' has nothing left along '{empty[0]}'. Check what was selected: a slice "
            "must run the same way as its coordinate."
        )
    swept = [key for key in parameters(data).get("sweep") or () if key in data.coords]
    data = data.expand_dims([key for key in swept if not data[key].ndim])
    return _with_whole_flags(name, _with_its_sites(data))


def _with_its_sites(data: xr.Dataset) -> xr.Dataset:
    """Selecting points or stacking moves the sites to a dimension of the user's."""
    stated = json.loads(data.attrs[SITE_DIMS])
    moved = [name for name in stated if name in data.coords and name not in data.dims]
    dims = [str(dim) for name in moved for dim in data[name].dims]
    if not dims:
        return data
    stacked = [dim for dim in dict.fromkeys(dims) if dim in data.indexes]
    stacked = [dim for dim in stacked if data.indexes[dim].nlevels > 1]
    sites = json.dumps(list(dict.fromkeys([*stated, *dims])))
    return data.reset_index(stacked).assign_attrs({SITE_DIMS: sites})


def _with_whole_flags(name: str, data: xr.Dataset) -> xr.Dataset:
    """``where`` turns flags into floats, with NaN at what it masks. That counts as no data."""
    for key, flags in data.data_vars.items():
        if flags.dtype.kind == "f" and (kind := flag_kind(flags.attrs)):
            masked, dtype = (int(Status.NO_DATA), "u1") if kind == "status" else (0, "i8")
            codes = flags.fillna(masked)
            if (codes % 1).any():
                raise InputError(
                    f"'{name}' has been averaged or interpolated, so its {key} has lost its "
                    "meaning. Select from results with sel, isel or where only."
                )
            data = data.assign({key: codes.astype(dtype).assign_attrs(flags.attrs)})
    return data
