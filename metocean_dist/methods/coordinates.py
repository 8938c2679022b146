"""Coordinates that several analyses have, so that one idea has one label and one unit."""

from collections.abc import Iterable, Sequence

import numpy as np
import xarray as xr

from metocean_dist.core.layout import Layout


def label_coordinate(dim: str, labels: Iterable[str], long_name: str) -> xr.Variable:
    """Make a coordinate of text labels."""
    return xr.Variable(dim, np.array(list(labels), object), {"long_name": long_name})


def units_coordinate(dim: str, names: Iterable[str], layout: Layout) -> xr.Variable:
    """Make a coordinate that gives the unit of each variable along a dimension of variables."""
    units = (str(layout.fields[name].attrs.get("units", "")) for name in names)
    return label_coordinate(dim, units, "units of the variable")


def count_coordinate(dim: str, size: int, long_name: str) -> xr.Variable:
    """Make a coordinate that counts from 0."""
    return xr.Variable(dim, np.arange(size), {"long_name": long_name})


def return_period_coordinate(periods: Sequence[float], meaning: str) -> xr.Variable:
    """Make the coordinate ``return_period``, in years. ``meaning`` says how it is defined."""
    attrs = {"long_name": f"return period ({meaning})", "units": "year"}
    return xr.Variable("return_period", np.array(periods), attrs)
