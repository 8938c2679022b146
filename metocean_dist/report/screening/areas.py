"""The sites within areas, the range of their values, and each area's representative point.

The range and the representative point follow chapter 5 of C2Wind's wind assessment for Kriegers
Flak II.
"""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from metocean_dist.core import geojson, sphere
from metocean_dist.core.layout import Array
from metocean_dist.core.paths import local_path
from metocean_dist.report.reading.places import Places
from metocean_dist.report.reading.values import warning_names
from metocean_dist.report.screening.measures import Measure

_EDGE_STEP = 0.01  # in degrees


def read_areas(files: Sequence[str], folder: Path) -> dict[str, Any]:
    """Read the areas of GeoJSON files by name. With several files, each name has its file's too."""
    areas: dict[str, Any] = {}
    for file in files:
        for name, area in geojson.read_areas(folder / local_path(file)).items():
            areas[f"{file}: {name}" if len(files) > 1 else name] = area
    return areas


def within(areas: Mapping[str, Any], places: Places) -> Array:
    """Tell whether each site lies in any of the areas."""
    places.require_globe("an area")
    return geojson.is_within(
        shapely.union_all([*areas.values()]), places.latitude, places.longitude
    )


def distance_to_edge(areas: Mapping[str, Any], vectors: Array) -> Array:
    """Compute the distance in km from each site to the nearest edge of the areas."""
    from scipy.spatial import KDTree

    edge = shapely.union_all([*areas.values()]).boundary
    east, north = shapely.get_coordinates(shapely.segmentize(edge, _EDGE_STEP)).T
    return sphere.kilometres(KDTree(sphere.on_sphere(north, east)).query(vectors)[0])


def ranges(members: Mapping[str, Array], measures: Mapping[str, Measure]) -> pd.DataFrame:
    """Tabulate each criterion's minimum, mean, maximum and (max - min) / mean, in %, by area."""
    rows = []
    for area, inside in members.items():
        for name, measure in measures.items():
            values = measure.values[inside & np.isfinite(measure.values)]
            low, mean, high = (
                (values.min(), values.mean(), values.max()) if len(values) else [np.nan] * 3
            )
            share = 100 * (high - low) / abs(mean) if mean else np.nan
            rows.append((area, name, measure.unit, len(values), low, mean, high, share))
    columns = ["area", "criterion", "unit", "sites", "min", "mean", "max", "range"]
    return pd.DataFrame(rows, columns=columns)


def representatives(
    members: Mapping[str, Array], both: Sequence[Measure], places: Places
) -> pd.DataFrame:
    """Find a site in each area that is in the top quarter by both mean and extreme wind.

    ``both`` holds the mean wind and then the extreme wind. Of the sites that qualify, the one whose
    worse rank is the best is taken. A tie goes to the site with the higher mean wind.
    """
    rows = []
    for area, inside in members.items():
        mean, extreme = both
        numbers = np.flatnonzero(inside & np.isfinite(mean.values + extreme.values))
        winds = [measure.values[numbers] for measure in (mean, extreme)]
        higher = [len(wind) - np.searchsorted(np.sort(wind), wind, "right") for wind in winds]
        worse = np.maximum(*higher)
        overlap = int((worse < math.ceil(len(numbers) / 4)).sum())
        row: dict[str, Any] = {"area": area, "sites": len(numbers), "overlap": overlap}
        row["extreme_wind_max"] = winds[1].max() if len(numbers) else np.nan
        if overlap:
            best = numbers[np.lexsort((-winds[1], -winds[0], worse))[0]]
            row |= {
                "number": best,
                "latitude": places.latitude[best],
                "longitude": places.longitude[best],
                "mean_wind": mean.values[best],
                "extreme_wind": extreme.values[best],
                "warnings": ", ".join(warning_names(mean.warnings[best] | extreme.warnings[best])),
            }
        rows.append(row)
    columns = ["area", "sites", "overlap", "number", "latitude", "longitude", "mean_wind"]
    columns += ["extreme_wind", "extreme_wind_max", "warnings"]
    return pd.DataFrame(rows, columns=columns).astype({"number": "Int64"}).fillna({"warnings": ""})
