"""Read Copernicus Marine's in-situ files (OceanSITES), which put all sensors on a depth axis."""

import numpy as np
import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.hindcast.places import usual

_PLACES = ("LATITUDE", "LONGITUDE")


def matches(raw: xr.Dataset) -> bool:
    """Tell whether a NetCDF file has the layout of Copernicus in-situ data."""
    return "TIME" in raw.dims and {"TIME_QC", *_PLACES} <= raw.variables.keys()


def flatten(raw: xr.Dataset) -> xr.Dataset:
    """Make one series for each variable and level with values, as ``TEMP_3m`` and ``TEMP_6m``."""
    depths = _depths(raw)
    series = {}
    for name in _PLACES:
        place = raw.variables[name]
        along = place.size == raw.sizes["TIME"]
        values = place.to_numpy().ravel()
        series[name] = xr.Variable(
            "TIME" if along else (), values if along else usual(values), place.attrs
        )
    timed = {str(n): v for n, v in raw.data_vars.variables.items() if "TIME" in v.dims}
    for name, variable in timed.items():
        if "DEPTH" not in variable.dims:
            series.setdefault(name, _at_level(variable, depths[0] if len(depths) == 1 else 0))
        elif not name.endswith(("_QC", "_DM")) and name != "DEPH" and variable.dtype.kind == "f":
            variable = variable.compute()
            levels = np.flatnonzero(variable.notnull().any("TIME"))
            for level in levels:
                own = name if len(levels) == 1 else f"{name}_{abs(depths[level]):g}m"
                if own in series:
                    raise InputError(f"'{name}' has two levels at one depth. Keep one of them.")
                series[own] = _at_level(variable.isel(DEPTH=level), depths[level])
                series[own].attrs.pop("ancillary_variables", None)
                if f"{name}_QC" in timed:
                    series[f"{own}_QC"] = timed[f"{name}_QC"].isel(DEPTH=level)
    for variable in series.values():
        variable.encoding.pop("preferred_chunks", None)
    return xr.Dataset(series, {"TIME": raw.variables["TIME"]}, raw.attrs)


def _depths(raw: xr.Dataset) -> list[float]:
    stated = raw.variables.get("DEPH", raw.variables.get("DEPTH"))
    if stated is None:
        if raw.sizes.get("DEPTH", 1) > 1:
            raise InputError("its levels have no fixed depths (DEPH). Give the file of a mooring.")
        return [0]
    values = stated.to_numpy()
    if "TIME" in stated.dims:
        values = usual(stated.transpose("TIME", ...).to_numpy())
    return [round(float(depth), 1) for depth in np.ravel(values)]


def _at_level(variable: xr.Variable, depth: float) -> xr.Variable:
    """Record a sensor's level in its attributes. A negative depth is a height above the water."""
    variable = variable.copy(deep=False)
    if abs(depth) > 0:
        variable.attrs.pop("sensor_depth", None)
        variable.attrs["height" if depth < 0 else "sensor_depth"] = abs(depth)
    return variable
