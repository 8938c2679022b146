"""Exporting results as CF NetCDF, with a group for each analysis."""

import datetime as dt
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import dask
import numpy as np
import xarray as xr

from metocean_dist.core.layout import SITE_DIMS
from metocean_dist.report.export.scope import Scope
from metocean_dist.report.files import GENERATOR
from metocean_dist.report.reading.result_reader import SITE

_SLAB_BYTES = 2**26
_PLACES = {
    "latitude": {"standard_name": "latitude", "units": "degrees_north"},
    "longitude": {"standard_name": "longitude", "units": "degrees_east"},
}


def write_netcdf(scope: Scope, path: Path, flat: bool) -> None:
    """Write the results on their own grid, land included, or else at the chosen sites.

    If ``flat``, the single analysis is written at the root, for programs that cannot read groups.
    """
    results = scope.results
    attrs = {name: value for name, value in results.root.attrs.items() if isinstance(value, str)}
    attrs |= {
        "Conventions": "CF-1.11",
        "title": "Metocean results",
        "history": f"{dt.datetime.now(dt.UTC):%Y-%m-%dT%H:%M:%SZ} exported by {GENERATOR}",
        **({"comment": " ".join(scope.remarks)} if scope.remarks else {}),
    }
    if not flat:
        xr.Dataset(attrs=attrs).to_netcdf(path, engine="netcdf4")
    for name, whole in results.analyses.items():
        data = _at_chosen(scope, whole) if scope.chosen is not None else _in_slabs(scope, whole)
        data.attrs = _attrs(data.attrs | (attrs if flat else {}))
        encoding = {key: _encode(key in data.coords, own) for key, own in data.variables.items()}
        # The NetCDF library is not safe in threads.
        with results.reading(), dask.config.set(scheduler="synchronous"):
            data.to_netcdf(
                path,
                "w" if flat else "a",
                group=None if flat else name,
                engine="netcdf4",
                encoding=encoding,
            )


def _at_chosen(scope: Scope, whole: xr.Dataset) -> xr.Dataset:
    """Load an analysis at the chosen sites, with their names and positions as coordinates."""
    data, theirs = scope.whole(whole), scope.results.places.coords
    coords = {
        name: xr.Variable(SITE, values, _PLACES.get(name) or getattr(theirs.get(name), "attrs", {}))
        for name, values in scope.columns.items()
        if name not in data.variables
    }
    coords[SITE].attrs["long_name"] = "name of the site"
    return data.assign_coords(coords).assign_attrs({SITE_DIMS: f'["{SITE}"]'})


def _in_slabs(scope: Scope, whole: xr.Dataset) -> xr.Dataset:
    """Cut an analysis into lazy slabs of about 64 MiB that end on the store's chunk edges."""
    data, sizes = whole.copy(), scope.results.places.sizes
    if sizes:
        first, rows = next(iter(sizes.items()))
        for name in list(data.data_vars):
            variable = data.variables[name]
            stored = variable.encoding.get("preferred_chunks", {}).get(first, 1)
            step = max(_SLAB_BYTES * rows // max(variable.nbytes, 1) // stored, 1) * stored
            data[name] = variable.chunk(dict.fromkeys(variable.dims, -1) | {first: step})
    return data


def _encode(is_coordinate: bool, variable: xr.Variable) -> dict[str, Any]:
    """Give a variable attributes that CF allows, and return its NetCDF encoding."""
    variable.encoding, variable.attrs = {}, _attrs(variable.attrs)
    for key in {"flag_values", "flag_masks"} & variable.attrs.keys():
        variable.attrs[key] = np.asarray(variable.attrs[key], variable.dtype)
    if variable.dtype.kind == "M":
        return {"units": "seconds since 1970-01-01", "dtype": "float64", "calendar": "standard"}
    if is_coordinate:
        return (
            {"_FillValue": None} if variable.dtype.kind == "f" and variable.notnull().all() else {}
        )
    chunks = {"chunksizes": [own[0] for own in variable.chunks]} if variable.chunks else {}
    return {"zlib": True, "complevel": 1, **chunks} if variable.ndim and variable.size else {}


def _attrs(attrs: Mapping[Any, Any]) -> dict[Any, Any]:
    return {
        k: str(v).lower() if isinstance(v, bool) else v for k, v in attrs.items() if v is not None
    }
