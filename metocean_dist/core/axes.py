"""Telling latitudes and longitudes from other coordinates."""

import re
from collections.abc import Hashable

import xarray as xr

_NAMES = {
    "latitude": re.compile(r"(?i)(nav_|x|station_)?lat(itude)?(_rho|c)?"),
    "longitude": re.compile(r"(?i)(nav_|x|station_)?lon(g|gitude)?(_rho|c)?"),
}
_UNITS = {"latitude": "n(orth)?", "longitude": "e(ast)?"}


def axis_of(name: Hashable, variable: xr.Variable) -> str | None:
    """Tell whether a variable is a ``latitude``, a ``longitude`` or neither (None).

    The coordinates of a rotated-pole grid are neither.
    """
    stated, units = variable.attrs.get("standard_name"), str(variable.attrs.get("units", ""))
    if variable.dtype.kind not in "fiu" or stated:
        return stated if stated in _NAMES else None
    for axis, names in _NAMES.items():
        if names.fullmatch(str(name)) and re.match(r"(?i)$|deg|°|decimal", units):
            return axis
        placelike = re.search("(?i)lat|lon|[xy]", str(name))  # some directions are degrees_north
        if placelike and re.fullmatch(rf"(?i)degrees?_{_UNITS[axis]}", units):
            return axis
    return None
