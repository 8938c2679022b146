"""Positions on the globe, and the great-circle distances between them."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from metocean_dist.core.layout import Array
from metocean_dist.core.settings import Number, Settings, Unit

EARTH_RADIUS = 6371.0
"""The mean radius of the Earth in km."""

Latitude = Annotated[Number, Field(ge=-90, le=90)]
Longitude = Annotated[Number, Field(ge=-180, le=360)]


class Point(Settings):
    """A position in degrees north and east."""

    latitude: Annotated[Latitude, Unit("degree")] = Field(
        description="The latitude, positive north, from -90 to 90."
    )
    longitude: Annotated[Longitude, Unit("degree")] = Field(
        description="The longitude, positive east, from -180 to 360."
    )


def on_sphere(latitude: Any, longitude: Any) -> Array:
    """Convert positions in degrees into unit vectors ``(position, 3)``.

    A position with NaN gets a vector far from the sphere, so that it is never the nearest.
    """
    north, east = np.radians(np.ravel(latitude)), np.radians(np.ravel(longitude))
    parts = (np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north))
    return np.asarray(np.nan_to_num(np.stack(parts, axis=1), nan=1e3))


def kilometres(chord: Any) -> Array:
    """Convert the straight distance between two unit vectors into a great circle in km."""
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.minimum(np.asarray(chord) / 2, 1)))
