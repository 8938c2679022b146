"""The position of a single series, as the header of a table states it."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import xarray as xr

_NEAR = 0.1  # in degrees of latitude, 11 km: the nearest cells of two models differ by less


class Position(NamedTuple):
    """A latitude in degrees north, and a longitude in degrees east."""

    latitude: float
    longitude: float

    def coords(self) -> dict[str, xr.Variable]:
        """Return the position as scalar coordinates."""
        units = ("degrees_north", "degrees_east")
        return {
            name: xr.Variable((), value, {"standard_name": name, "units": unit})
            for name, value, unit in zip(self._fields, self, units, strict=True)
        }

    def is_near(self, other: "Position") -> bool:
        """Return whether two positions are close enough, within 11 km, to be one site."""
        east = (other.longitude - self.longitude + 180) % 360 - 180
        east *= math.cos(math.radians(self.latitude))
        return math.hypot(east, other.latitude - self.latitude) <= _NEAR


def stated_position(text: str) -> Position | None:
    """Find the position in text such as ``LATITUDE: 60.36, LONGITUDE: 3.36``, if it has one."""
    latitude, longitude = _degrees(text, "LATITUDE", "NS"), _degrees(text, "LONGITUDE", "EW")
    if latitude is None or longitude is None or abs(latitude) > 90 or abs(longitude) > 360:
        return None
    return Position(latitude, longitude)


def shared_position(positions: Iterable[Position | None]) -> Position | None:
    """Return the first known position if all others are near it, and otherwise None."""
    stated = [position for position in positions if position]
    return stated[0] if stated and all(map(stated[0].is_near, stated)) else None


def far_apart(positions: Mapping[str, Position | None]) -> list[str]:
    """Return a note if two files, given by name, state positions that are not one site."""
    stated = [(name, position) for name, position in positions.items() if position]
    for name, position in stated[1:]:
        if not stated[0][1].is_near(position):
            both = (
                f"{n} ({p.latitude:g}, {p.longitude:g})" for n, p in (stated[0], (name, position))
            )
            return [
                f"{' and '.join(both)} state different positions, but are joined as one site. If "
                "they are two, give each a job of its own."
            ]
    return []


def _degrees(text: str, label: str, sides: str) -> float | None:
    number = r"[-+]?\d+(?:[.,]\d+)?"
    # Whatever else follows, such as minutes, would change the number.
    end = r'(?=\s*(?:$|[;"]|,(?!\d)|LATITUDE|LONGITUDE))'
    match = re.search(rf"(?im){label}:\s*({number})\s*°?\s*([{sides}]?){end}", text)
    if not match:
        return None
    value = float(match[1].replace(",", "."))
    return -abs(value) if match[2].upper() == sides[1] else value
