"""Handle the dimensions that are neither time nor place: heights, depths and ensemble members."""

import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.hindcast.variables.names import canonical_name, company_of, meaning
from metocean_dist.hindcast.variables.sensors import at_height
from metocean_dist.hindcast.variables.units import conversion

NOT_SITES = {"frequency", "freq", "direction", "dir", "height", "level", "bnds", "nv"}

_HEIGHT = re.compile(r"(?i)height\d*|height_?above_?(ground|msl)\d*|altitude")
_ALOFT = re.compile(r"(?i)(pressure_|model_)?level|lev|plev|pressure\d*|isobaric.*|hybrid\d*")
_DEPTH = re.compile(r"(?i)depth[tuvw]?|zlev|s_rho|s_w|siglay|siglev|layer")
_MEMBER = re.compile(r"(?i)number|member|realization|ens|ensemble(_member)?")


def layers(raw: xr.Dataset) -> dict[str, str]:
    """Return the dimensions along which one site has several series, with what each holds."""
    found = {}
    for dim in map(str, raw.dims):
        attrs = raw.variables[dim].attrs if dim in raw.variables else {}
        if _MEMBER.fullmatch(dim) or attrs.get("standard_name") == "realization":
            found[dim] = "ensemble members"
        elif _DEPTH.fullmatch(dim) or attrs.get("standard_name") == "depth":
            found[dim] = "depths"
        elif _ALOFT.fullmatch(dim) or (attrs.get("axis") == "Z" and not _is_height(raw, dim)):
            found[dim] = "levels"
    return found


def without_single_layers(raw: xr.Dataset) -> xr.Dataset:
    """Drop the dimensions that hold one depth or one member. A depth becomes ``sensor_depth``."""
    for dim, kind in layers(raw).items():
        if raw.sizes[dim] == 1 and kind != "levels":
            users = [name for name in raw.data_vars if dim in raw.variables[name].dims]
            depth = raw[dim].item() if kind == "depths" and dim in raw.variables else None
            raw = raw.isel({dim: 0}, drop=True)
            for name in users if isinstance(depth, int | float) else ():
                raw.variables[name].attrs["sensor_depth"] = round(abs(depth or 0), 1)
    return raw


def by_height(raw: xr.Dataset) -> xr.Dataset:
    """Split the wind into one variable for each height, and drop dimensions of one height."""
    for dim in [dim for dim in raw.dims if _is_height(raw, dim)]:
        units = str(raw.variables[dim].attrs.get("units") or "m")
        if not (change := conversion(units, "m")):
            raise InputError(
                f"'{dim}' is in '{units}', which is not a known unit of height. Correct its "
                "attribute 'units' in the file."
            )
        heights = np.round(raw.variables[dim].to_numpy().astype(float) * change[0], 2)
        if len(set(heights)) < len(heights):
            raise InputError(f"a value of '{dim}' occurs twice. Keep one sensor at each height.")
        company, added, gone = company_of([str(name) for name in raw.variables]), {}, []
        for name in [str(name) for name in raw.data_vars if dim in raw.variables[name].dims]:
            variable, known = raw.variables[name], canonical_name(name) or ""
            whole = known in ("wind_speed", "wind_direction", "wind_speed_std")
            if len(heights) > 1 and not (whole or meaning(name, variable.attrs, company)):
                continue
            gone += [name] if whole else []
            for index, height in enumerate(heights):
                own = name if len(heights) == 1 else f"{name}_{height:g}m"
                level = variable.isel({dim: index}).copy(deep=False)
                level.attrs["height"] = float(height)
                added[at_height(known, height) if whole else own] = level
        fresh = {
            name: level
            for name, level in added.items()
            if name not in raw.variables or dim in raw.variables[name].dims
        }
        raw = raw.drop_vars(gone).assign(fresh)
        if not any(dim in raw.variables[name].dims for name in raw.data_vars):
            raw = raw.drop_dims([dim])
    return raw


def surroundings(raw: xr.Dataset, name: str) -> dict[str, Any]:
    """Return what a variable's coordinates say about its level: ``height`` in m, or ``aloft``."""
    variable, found = raw.variables[name], dict[str, Any]()
    listed = variable.encoding.get("coordinates")
    for key in map(str, (*raw.coords, *variable.dims)):
        coord = raw.variables.get(key)
        scalar = coord is not None and not coord.ndim and (not listed or key in listed.split())
        if _ALOFT.fullmatch(key) and (scalar or key in variable.dims):
            found["aloft"] = True
        elif scalar and _HEIGHT.fullmatch(key) and raw[key].dtype.kind in "fiu":
            found["height"] = float(raw[key])
    return found


def _is_height(raw: xr.Dataset, dim: Hashable) -> bool:
    coord = raw.variables.get(dim)
    if coord is None or coord.dtype.kind not in "fiu":
        return False
    return bool(_HEIGHT.fullmatch(str(dim))) or coord.attrs.get("standard_name") == "height"
