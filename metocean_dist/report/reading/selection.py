"""Selecting among an analysis's limits, durations, periods and swept values."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.layout import Array
from metocean_dist.core.settings import as_list
from metocean_dist.report.reading.labels import amount, axis, number, unit
from metocean_dist.report.reading.places import site_coords, site_dims

_USUAL = {
    "period": "year",
    "quantity": "hmax",
    "return_period": 50,
    "duration": 24,
    "percentile": 50,
}
_LISTED = 12


def flatten(table: Mapping[str, Any]) -> dict[str, Any]:
    """Flatten nested tables into one with dotted keys, such as ``limits.hs``."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        inner = flatten(value) if isinstance(value, Mapping) else None
        flat |= {key: value} if inner is None else {f"{key}.{k}": v for k, v in inner.items()}
    return flat


def own_dims(data: xr.Dataset, name: str) -> list[str]:
    """List an output's dimensions, without the site dimensions."""
    sites = site_dims(data)
    return [str(dim) for dim in data.variables[name].dims if dim not in sites]


def parameters(data: xr.Dataset) -> dict[str, Any]:
    """Give an analysis's settings. A swept key that was cut to one value has that value."""
    table = dict(json.loads(data.attrs.get("parameters", "{}")))
    swept = [key for key in table.get("sweep") or () if key in data.coords]
    return table | {key: data[key].item() for key in swept if data[key].size == 1}


def swept_dims(data: xr.Dataset) -> list[str]:
    """List the dimensions that an analysis's sweep added."""
    return [key for key in parameters(data).get("sweep") or () if key in data.dims]


def selectors(data: xr.Dataset) -> dict[str, str]:
    """Map each coordinate that ``at`` can name to its dimension."""
    sites = site_coords(data)
    found = data.coords.variables.items()
    return {str(n): str(c.dims[0]) for n, c in found if c.ndim == 1 and n not in sites}


def fixed(data: xr.Dataset) -> dict[str, Any]:
    """Give the coordinates that ``sel`` or ``squeeze`` reduced to one value without a dimension."""
    sites, found = site_coords(data), data.coords.variables.items()
    return {str(n): c.to_numpy()[()] for n, c in found if not c.ndim and n not in sites}


def fixed_in_words(data: xr.Dataset) -> str:
    """Describe the values that the user selected with xarray before passing the result."""
    pairs = [
        f"{name} = {amount(value, unit(data[name].attrs.get('units')), 6)}"
        for name, value in fixed(data).items()
        if not name.endswith("_units") and number(value)
    ]
    return f"selected at {', '.join(pairs)}" if pairs else ""


def selector(key: str) -> str:
    """Translate a key of ``at`` into a coordinate's name, such as ``limit.hs`` into ``hs_max``."""
    match = re.fullmatch(r"limits?\.(.+?)(?:\.(min|max))?", key)
    return f"{match[1]}_{match[2] or 'max'}" if match else key


def positions(data: xr.Dataset, at: Mapping[str, Any]) -> dict[str, Array]:
    """Find, for each dimension, the indices of the values or lists of values in ``at``."""
    known = selectors(data)
    chosen: dict[str, Array] = {}
    for given, wanted in flatten(at).items():
        key = given if given in known else selector(given)
        if key not in known:
            raise InputError(f"there is no '{given}' to choose from. {suggest(key, known)}")
        dim, values = known[key], data.variables[key].to_numpy()
        hits = [_equal(values, each) for each in as_list(wanted)]
        absent = [each for each, hit in zip(as_list(wanted), hits, strict=True) if not hit.any()]
        if absent or not hits:
            raise InputError(
                f"{given} = {absent[0] if absent else wanted!r} was not computed. Choose from: "
                f"{_listing(dict.fromkeys(values.tolist()))}. Or add it to the job."
            )
        chosen[dim] = chosen.get(dim, True) & np.any(hits, axis=0)
        if not chosen[dim].any():
            raise InputError(
                f"no {dim} has all of the values in 'at' together. {_choices(data, dim)}"
            )
    return {dim: np.flatnonzero(hit) for dim, hit in chosen.items()}


def one_case(data: xr.Dataset, name: str, at: Mapping[str, Any]) -> dict[str, int]:
    """Find the single index that ``at`` selects along each of an output's dimensions."""
    found, dims = positions(data, at), own_dims(data, name)
    if unused := sorted(found.keys() - set(dims)):
        raise InputError(f"{name} does not depend on {unused[0]}. Remove {unused[0]} from 'at'.")
    for dim in dims:
        if len(left := found.setdefault(dim, np.arange(data.sizes[dim]))) != 1:
            raise InputError(
                f"{name} has {len(left)} values along '{dim}'. Name one under 'at'. "
                f"{_choices(data, dim)}"
            )
    return {dim: int(found[dim][0]) for dim in dims}


def usual_case(data: xr.Dataset, dims: Iterable[str]) -> dict[str, int]:
    """Choose the index that is shown by default along each of these dimensions.

    The defaults are the whole year, Hmax, and the values nearest to 50 years, 24 h and P50. Any
    other dimension takes its first value.
    """
    case = dict.fromkeys(dims, 0)
    for dim in case.keys() & _USUAL.keys() & data.variables.keys():
        values, usual = data.variables[dim].to_numpy(), _USUAL[dim]
        if isinstance(usual, int) and values.dtype.kind in "fiu":
            case[dim] = int(np.argmin(np.abs(np.log(np.maximum(values, 1e-9) / usual))))
        else:
            case[dim] = int(np.argmax(_equal(values, usual)))
    return case


def _equal(values: Array, wanted: Any) -> Array:
    if values.dtype.kind not in "fiu":
        return np.array([str(value).lower() == str(wanted).lower() for value in values.tolist()])
    try:
        target = np.nan if isinstance(wanted, bool) else float(wanted)
    except (TypeError, ValueError):
        target = np.nan
    return np.asarray(np.isclose(values, target, rtol=1e-6, atol=0))


def _choices(data: xr.Dataset, dim: str) -> str:
    values = data[dim].values.tolist()
    if dim in ("limit", "combination"):
        values = [f"{v} ({text})" for v, text in zip(values, axis(data, dim).texts, strict=True)]
    return f"Choose {dim} from: {_listing(values)}."


def _listing(values: Iterable[Any]) -> str:
    texts = [f"{value:g}" if isinstance(value, float) else str(value) for value in values]
    more = f" and {len(texts) - _LISTED} more" if len(texts) > _LISTED else ""
    return ", ".join(texts[:_LISTED]) + more
