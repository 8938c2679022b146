"""The sites that a user names: by name, by position, or in a GeoJSON file."""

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

AnySites: TypeAlias = PathLike | Sequence[Any] | Mapping[str, Any]
"""Sites as `choose` takes them."""

_REACH = 100.0  # in km, as for the points of a job
_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*"
_POSITION = re.compile(rf"(?:(.+)=)?{_NUMBER},{_NUMBER}")


@dataclass(frozen=True)
class Site:
    """A chosen site. ``distance`` is in km from the position that was asked for, if one was."""

    name: str
    number: int
    distance: float | None = None


def choose(results: Results, sites: AnySites) -> list[Site]:
    """The sites that some entries name. A position moves to the nearest site with data.

    An entry is a site's own name, ``"54.2,3.1"``, ``"Name=54.2,3.1"``, a pair of latitude and
    longitude, a table of those two, or a GeoJSON file of points. A mapping gives positions names.
    """
    if isinstance(sites, Mapping) and "latitude" not in sites:
        chosen = [_nearest(results, str(name), _point(at)) for name, at in sites.items()]
    else:
        is_one = isinstance(sites, str | os.PathLike | Mapping | Integral) or _is_pair(sites)
        entries: Any = [sites] if is_one else sites
        chosen = [site for entry in entries for site in _entry(results, entry)]
    if not chosen:
        raise InputError("no site is named. Give at least one, or leave the sites out.")
    names = [site.name for site in chosen]
    for name in (name for name in names if names.count(name) > 1):
        raise InputError(f"two sites are named '{name}'. Rename one, or name it only once.")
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
        f"'{text}' is no site. Give a latitude and a longitude such as 54.2,3.1, a site's name or "
        f"number, or a GeoJSON file of points.{hint}"
    )


def _point(entry: Any) -> Point:
    if _is_pair(entry):
        entry = {"latitude": entry[0], "longitude": entry[1]}
    return Point.parse(entry, "site")


def _nearest(results: Results, name: str | None, point: Point) -> Site:
    places = results.places
    places.require_globe("choosing a site by its position")
    vector = sphere.on_sphere(point.latitude, point.longitude)
    chords = np.linalg.norm(places.vectors - vector, axis=1)
    number = int(np.argmin(np.where(results.sea, chords, np.inf)))
    distance = float(sphere.kilometres(chords[number]))
    if distance > _REACH or not results.sea[number]:
        raise InputError(
            f"no site with data lies within {_REACH:g} km of latitude {point.latitude:g}, "
            f"longitude {point.longitude:g}. The nearest is at {places.describe(number)}. Check "
            "the position: the latitude comes first."
        )
    if places.stacked:
        raise InputError(
            f"several sites lie at each place, along {', '.join(places.stacked)}. Give a site's "
            f"number: {number} is at {places.describe(number)}."
        )
    position = f"{point.latitude:g},{point.longitude:g}"
    own = position if places.labels is None else places.labels[number]
    return Site((name or own).strip(), number, distance)


def middle_site(results: Results) -> Site:
    """The site with data that lies nearest to the middle of all such sites."""
    plane, numbers = results.places.plane, np.flatnonzero(results.sea)
    if not len(numbers):
        raise InputError("no site has any data. Check the hindcast with 'metocean-dist inspect'.")
    x, y = (np.nan_to_num(each[numbers]) for each in (plane.x, plane.y * plane.aspect))
    number = int(numbers[np.argmin(np.hypot(x - x.mean(), y - y.mean()))])
    return Site(results.places.names([number])[0], number)
