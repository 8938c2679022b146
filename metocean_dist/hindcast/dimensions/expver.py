"""Merge ERA5's final data (``expver`` 1) and its preliminary data (5) into one series."""

import bisect
import re

import numpy as np
import xarray as xr

from metocean_dist.core.layout import Array
from metocean_dist.hindcast.lazy import Key, is_in_memory, lazy_variable

_SCANNED_VALUES = 2**22


def preliminary_rows(raw: xr.Dataset) -> Array | None:
    """Return, for each time, whether its values are preliminary; None if the file does not say."""
    if finals := [final for final, _ in _versions(raw).values() if "time" in final.dims]:
        order = np.argsort(raw["time"].to_numpy(), kind="stable")
        return np.asarray(np.any([_absent(final, order) for final in finals], axis=0))
    if "expver" in raw.variables and set(raw["expver"].dims) <= {"time", "expver"}:
        return np.array(np.broadcast_to(_is_preliminary(raw["expver"]), raw.sizes["time"]))
    return None


def final_first(raw: xr.Dataset) -> xr.Dataset:
    """Merge the two versions of each variable, using preliminary values only where needed."""
    merged = {name: _merged(*versions) for name, versions in _versions(raw).items()}
    raw = raw.assign(merged) if merged else raw
    if "expver" in raw.dims:
        raw = raw.isel(expver=0)
    return raw.drop_vars(["expver"] if merged or "expver" in raw.data_vars else [], errors="ignore")


def _is_preliminary(expver: xr.DataArray) -> Array:
    labels, where = np.unique(expver.to_numpy().astype(str), return_inverse=True)
    early = [bool(re.fullmatch(r"0*5(\.0)?", label.strip())) for label in labels]
    return np.take(np.array(early, bool), where)


def _versions(raw: xr.Dataset) -> dict[str, tuple[xr.Variable, xr.Variable]]:
    """Find the final and preliminary values, along a dimension or as swh_0001 and swh_0005."""
    found = {}
    for name in map(str, raw.data_vars):
        variable, stem = raw.variables[name], name.removesuffix("_0001")
        if variable.sizes.get("expver", 0) > 1:
            order = np.argsort(_is_preliminary(raw["expver"]), kind="stable")
            found[name] = variable.isel(expver=order[0]), variable.isel(expver=order[-1])
        elif stem != name and f"{stem}_0005" in raw.variables and stem not in raw.variables:
            found[stem] = variable, raw.variables[f"{stem}_0005"]
    return found


def _merged(final: xr.Variable, early: xr.Variable) -> xr.Variable:
    if final.chunks or is_in_memory(final):
        return final.copy(data=final.fillna(early).data)

    def read(key: Key) -> Array:
        values = final[key].to_numpy()
        absent = np.isnan(values)
        return np.where(absent, early[key].to_numpy(), values) if absent.any() else values

    return lazy_variable(final.sizes, final.dtype, read, final.attrs, final.encoding)


def _absent(final: xr.Variable, order: Array) -> Array:
    """Find the times without any final value. In a large file they are taken to be the latest."""
    if final.size <= _SCANNED_VALUES:
        sites = [dim for dim in final.dims if dim != "time"]
        return np.asarray(final.compute().isnull().all(sites))
    first = bisect.bisect(order, False, key=lambda row: bool(final.isel(time=row).isnull().all()))
    absent = np.zeros(len(order), bool)
    absent[order[first:]] = True
    return absent
