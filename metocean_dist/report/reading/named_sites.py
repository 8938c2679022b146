"""Finding the sites that a user gives by name, by position, or in a GeoJSON file."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from metocean_dist.core import geojson, sphere
from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.paths import PathLike, local_path
from metocean_dist.core.sphere import Point
from metocean_dist.report.reading.result_reader import Results

AnySites: TypeAlias = PathLike | int | Sequence[Any] | Mapping[str, Any]
"""One or more sites, in any of the forms that `choose` describes."""

_MAX_DISTANCE = 100.0  # in km, as for the points of a job
_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*"
_POSITION = re.compile(rf"(?:(.+)=)?{_NUMBER},{_NUMBER}")


@dataclass(frozen=True)
class Site:
    """A site that the user chose.

    Attributes:
        name: The name under which the site is shown.
        number: The site's position in the order of the store, counted from 0.
        distance: The distance in km from the position that the user gave, if one was given.
    """

    name: str
    number: int
    distance: float | None = None


def choose(results: Results, sites: AnySites) -> list[Site]:
    """Find the sites that the user names. A position gives the nearest site with data.

    An entry is a site's name in the hindcast, ``"54.2,3.1"``, ``"Name=54.2,3.1"``, a pair of
    latitude and longitude, a table with those two keys, or a GeoJSON file of points. ``sites`` is
    one entry, a list of entries, or a dictionary of positions by name.
    """
    if isinstance(sites, Mapping) and "latitude" not in sites:
        chosen = [_nearest(results, str(name), _point(at)) for name, at in sites.items()]
    else:
        is_one = isinstance(sites, str | os.PathLike | Mapping | Integral) or _is_pair(sites)
        entries: Any = [sites] if is_one else sites
        chosen = [site for entry in entries for site in _entry(results, entry)]
    if not chosen:
        raise InputError("the list of sites is empty. Give at least one, or leave it out.")
    names = [site.name for site in chosen]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two sites are named '{repeated[0]}'. Rename one, or give it only once.")
    return chosen


def _is_pair(entry: Any) -> bool:
    is_two = isinstance(entry, Sequence | np.ndarray) and len(entry) == 2
    return is_two and all(isinstance(each, int | float | np.number) for each in entry)


def _entry(results: Results, entry: Any) -> list[Site]:
    entry = str(entry) if isinstance(entry, Integral) else entry
    if not isinstance(entry, str | os.PathLike):
        return [_nearest(results, None, _point(entry))]
    text, labels = os.fspath(entry), results.places.labels
    if labels is not None and text in labels:
        return [Site(text, int(np.argmax(labels == text)))]
    if match := _POSITION.fullmatch(text):
        return [_nearest(results, match[1], _point((float(match[2]), float(match[3]))))]
    if text.lower().endswith((".geojson", ".json")):
        points = geojson.read_points(local_path(text))
        return [_nearest(results, name, point) for name, point in points.items()]
    if labels is None and text.isdecimal() and float(text) < results.places.count:
        return [Site(text, int(text))]
    hint = "" if labels is None else f" {suggest(text, labels[:50])}"
    raise InputError(
        f"'{text}' is not a site of these results. Give a latitude and a longitude such as "
        f"54.2,3.1, a site's name or number, or a GeoJSON file of points.{hint}"
    )


def _point(entry: Any) -> Point:
    if _is_pair(entry):
        entry = {"latitude": entry[0], "longitude": entry[1]}
    return Point.parse(entry, "site")


def _nearest(results: Results, name: str | None, point: Point) -> Site:
    """Find the nearest site with data, which must lie within 100 km of the point."""
    places = results.places
    places.require_globe("choosing a site by its position")
    vector = sphere.on_sphere(point.latitude, point.longitude)
    chords = np.linalg.norm(places.vectors - vector, axis=1)
    number = int(np.argmin(np.where(results.sea, chords, np.inf)))
    distance = float(sphere.kilometres(chords[number]))
    if distance > _MAX_DISTANCE or not results.sea[number]:
        raise InputError(
            f"no site with data lies within {_MAX_DISTANCE:g} km of latitude {point.latitude:g}, "
            f"longitude {point.longitude:g}. The nearest is at {places.describe(number)}. Check "
            "the position: the latitude comes first."
        )
    if places.stacked:
        raise InputError(
            f"several sites share each position, along {', '.join(places.stacked)}, so a position "
            f"does not identify one. Give a site's number: {number} is at "
            f"{places.describe(number)}."
        )
    position = f"{point.latitude:g},{point.longitude:g}"
    own = position if places.labels is None else places.labels[number]
    return Site((name or own).strip(), number, distance)


def middle_site(results: Results) -> Site:
    """Find the site with data that lies nearest to the centre of all sites with data."""
    plane, numbers = results.places.plane, np.flatnonzero(results.sea)
    if not len(numbers):
        raise InputError("no site has any data. Check the hindcast with 'metocean-dist inspect'.")
    x, y = (np.nan_to_num(each[numbers]) for each in (plane.x, plane.y * plane.aspect))
    number = int(numbers[np.argmin(np.hypot(x - x.mean(), y - y.mean()))])
    return Site(results.places.names([number])[0], number)
