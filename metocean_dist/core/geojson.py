"""Reading the polygons and the points of a GeoJSON file."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array
from metocean_dist.core.sphere import Point

_EDGE = 1e-5  # in degrees; single precision can move a site on an edge by this much


def read_area(path: Path) -> Any:
    """Read all polygons of a file as one shapely geometry."""
    return shapely.union_all(list(read_areas(path).values()))


def read_areas(path: Path) -> dict[str, Any]:
    """Read a file's polygons by each feature's property ``name``, or else its number from 1."""
    named: dict[str, list[Any]] = {}
    for number, properties, part in _parts(path):
        if part.geom_type == "Polygon":
            named.setdefault(_name(properties, number), []).append(part)
    polygons = [polygon for parts in named.values() for polygon in parts]
    if not polygons:
        raise InputError(f"{path} holds no polygon. Give a GeoJSON file with at least one.")
    for polygon in polygons:
        east = shapely.get_coordinates(polygon.exterior)[:, 0]
        if ((np.abs(np.diff(east)) > 180) & (np.abs(np.diff(east)) < 360)).any():
            raise InputError(
                f"{path} has an edge that spans over 180 degrees of longitude, so it could go "
                "either way round the globe. To cross the 180th meridian, continue the longitudes "
                "(170 to 190), or cut the polygon in two."
            )
        if not polygon.is_valid:
            reason = shapely.is_valid_reason(polygon)
            raise InputError(
                f"{path} has a polygon that is not valid ({reason}). Repair it in a GIS program."
            )
    return {name: shapely.union_all(parts) for name, parts in named.items()}


def is_within(area: Any, latitude: Array, longitude: Array) -> Array:
    """Tell whether each position lies in an area or on its edge.

    Longitudes may run from -180 to 180 or from 0 to 360, in the area and in the positions alike.
    """
    wider = area.buffer(_EDGE, join_style="mitre")
    shapely.prepare(wider)
    turns = [shapely.intersects_xy(wider, longitude + turn, latitude) for turn in (-360, 0, 360)]
    return np.asarray(np.any(turns, axis=0))


def read_points(path: Path) -> dict[str, Point]:
    """Read a file's points by their property ``name``, or else by their number from 1."""
    points: dict[str, Point] = {}
    for _, properties, part in _parts(path):
        if part.geom_type == "Point":
            name = _name(properties, len(points) + 1)
            if name in points:
                raise InputError(f"{path} has two points named '{name}'. Rename one of them.")
            points[name] = Point(latitude=part.y, longitude=part.x)
    if not points:
        raise InputError(f"{path} holds no point. Give a GeoJSON file with at least one.")
    return points


def _name(properties: dict[str, Any], number: int) -> str:
    names = [value for key, value in properties.items() if key.lower() == "name" and value]
    return str(names[0] if names else number)


def _parts(path: Path) -> list[tuple[int, dict[str, Any], Any]]:
    """List each single geometry of a file, with the number and the properties of its feature."""
    try:
        content = json.loads(path.read_bytes())
        features = content.get("features", [content])
        parts = [
            (number, dict(feature.get("properties") or {}), part)
            for number, feature in enumerate(features, 1)
            if (geometry := feature.get("geometry", feature))
            for part in shapely.get_parts(shapely.get_parts(shape(geometry)))
            if not part.is_empty
        ]
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check the path.") from None
    except (
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        RecursionError,
        shapely.errors.ShapelyError,
    ) as error:
        raise InputError(f"{path} is not GeoJSON ({error}). Export it as GeoJSON.") from None
    for *_, part in parts:
        west, south, east, north = part.bounds
        if not (west >= -180 and east <= 360 and south >= -90 and north <= 90):
            raise InputError(
                f"{path} has coordinates that are not [longitude, latitude] in degrees. Export it "
                "in WGS 84 (EPSG:4326)."
            )
    return parts
