"""Coordinates that several analyses have, so that one idea has one label and one unit."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.layout import Layout
from metocean_dist.core.variables import quantity

_KEYS_BY_UNITS = {
    "m": ("hub_height", "height", "temperature_height", "pressure_height", "roughness"),
    "km": ("distance",),
    "h": (
        "separation",
        "state_duration",
        "averaging",
        "precipitation_hours",
        "utc_offset",
        "start_hour",
        "transfer",
        "min_work",
        "duration",
        "window",
        "hours",
    ),
    "d": ("charter_days", "mobilisation_days"),
    "knot": ("speed",),
    "year": ("years", "year_count", "anchor_period", "normal_period", "extreme_period"),
    "year-1": ("events_per_year", "subset_events_per_year", "rate"),
    "m s-1": ("strong_wind", "min_speed", "reference_speed", "anchor_speed", "basic_speed"),
    "kg m-3": ("air_density",),
    "K m-1": ("lapse_rate",),
    "%": ("fit_percentile",),
}


def key_units(key: str) -> dict[str, Any]:
    """The `Analysis.key_attrs` of a key that has the same units in every built-in kind."""
    if limited := re.search(r"(?:^|\.)limits\.(\w+)(\.min|\.max)?$", key):
        return {"units": known.units} if (known := quantity(limited[1])) else {}
    key = key.rpartition(".")[2]
    return next(({"units": units} for units, keys in _KEYS_BY_UNITS.items() if key in keys), {})


def label_coordinate(dim: str, labels: Iterable[str], long_name: str) -> xr.Variable:
    """Texts along a dimension."""
    return xr.Variable(dim, np.array(list(labels), object), {"long_name": long_name})


def units_coordinate(dim: str, names: Iterable[str], layout: Layout) -> xr.Variable:
    """The units of the variables that lie along a dimension."""
    units = (str(layout.fields[name].attrs.get("units", "")) for name in names)
    return label_coordinate(dim, units, "units of the variable")


def count_coordinate(dim: str, size: int, long_name: str) -> xr.Variable:
    """A dimension that counts from 0."""
    return xr.Variable(dim, np.arange(size), {"long_name": long_name})


def return_period_coordinate(periods: Sequence[float], meaning: str) -> xr.Variable:
    """The coordinate of the ``return_period`` dimension."""
    attrs = {"long_name": f"return period ({meaning})", "units": "year"}
    return xr.Variable("return_period", np.array(periods), attrs)
