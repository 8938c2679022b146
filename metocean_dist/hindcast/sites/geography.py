"""The latitudes and longitudes of a hindcast's sites."""

import numpy as np
import xarray as xr

from metocean_dist.core.axes import axis_of
from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array, Layout


def place_names(layout: Layout) -> tuple[str, str] | None:
    """Return the names of the sites' latitude and longitude, or None if one is missing."""
    found: dict[str | None, str] = {}
    for name, coord in layout.site_coords.items():
        found.setdefault(axis_of(name, coord), name)
    both = "latitude" in found and "longitude" in found
    return (found["latitude"], found["longitude"]) if both else None


def places(layout: Layout) -> tuple[Array, Array] | None:
    """Return the latitude and longitude of every site, in the shape of the grid, if known."""
    names = place_names(layout)
    if names is None:
        return None
    latitude, longitude = (spread(layout.coords[name], layout).astype(float) for name in names)
    return latitude, longitude


def require_places_only(layout: Layout, what: str) -> None:
    """Refuse a hindcast with several sites at one position, such as depths or ensemble members."""
    spanned = {dim for name in place_names(layout) or () for dim in layout.coords[name].dims}
    for dim in (dim for dim, size in layout.sites.items() if size > 1 and dim not in spanned):
        raise InputError(f"{what} has several values along '{dim}'. Select one from the input.")


def spread(coord: xr.Variable, layout: Layout) -> Array:
    """Broadcast a coordinate to every site."""
    return np.asarray(coord.set_dims(dict(layout.sites)))


def describe_extent(latitude: Array, longitude: Array) -> str:
    """Describe the range of some latitudes and longitudes in words."""

    def between(values: Array) -> str:
        lowest, highest = np.nanmin(values), np.nanmax(values)
        return f"{lowest:.5g}" + (f" to {highest:.5g}" if highest > lowest else "")

    return f"latitude {between(latitude)}, longitude {between(longitude)}"
