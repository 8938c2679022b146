"""Places on the globe, and the distances between them."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from metocean_dist.core.layout import Array
from metocean_dist.core.settings import Number, Settings

EARTH_RADIUS = 6371.0
"""In km."""

Latitude = Annotated[Number, Field(ge=-90, le=90)]
Longitude = Annotated[Number, Field(ge=-180, le=360)]


class Point(Settings):
    """A place in degrees north and east."""

    latitude: Latitude
    longitude: Longitude


def on_sphere(latitude: Any, longitude: Any) -> Array:
    """Places as flat unit vectors ``(place, 3)``. One that is unknown lies far from all others."""
    north, east = np.radians(np.ravel(latitude)), np.radians(np.ravel(longitude))
    parts = (np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north))
    return np.asarray(np.nan_to_num(np.stack(parts, axis=1), nan=1e3))


def kilometres(chord: Any) -> Array:
    """The distance along the surface between places whose unit vectors differ by ``chord``."""
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.minimum(np.asarray(chord) / 2, 1)))
