"""Exporting results as GeoJSON, with a point for each site."""

import itertools
import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.flags import Status
from metocean_dist.report.export.scope import Scope
from metocean_dist.report.files import GENERATOR
from metocean_dist.report.reading.labels import unit_coordinate
from metocean_dist.report.reading.result_reader import SITE
from metocean_dist.report.reading.selection import fixed, own_dims, selectors
from metocean_dist.report.reading.values import outputs, read, status_name, warning_names
from metocean_dist.report.screening.screening_result import plain

_MOST_VALUES = 5_000_000  # a reader holds the whole file in memory


def write_features(scope: Scope, path: Path) -> None:
    """Write a point for each site, with a property for each value.

    A property has a name such as ``access/wait_mean[limit=0,duration=24,period=DJF]``. A missing
    value is null, and a further property that ends in ``:status`` says why. A value with warnings
    has a further property that ends in ``:warnings``.
    """
    scope.results.places.require_globe("GeoJSON")
    scope.check_size(_MOST_VALUES, "a GeoJSON file")
    rows = [
        {"name" if key == "site" else key: plain(each[at]) for key, each in scope.columns.items()}
        for at in range(len(scope.numbers))
    ]
    units, limits = {}, {}
    for analysis, whole in scope.results.analyses.items():
        data = scope.whole(whole)
        for name in outputs(data):
            path_of = f"{analysis}/{name}"
            by_coordinate = unit_coordinate(data, name)
            stated = data[name].attrs.get("units")
            units[path_of] = f"see {by_coordinate}" if by_coordinate else stated
            for site, key, value in _properties(data, name, path_of):
                rows[site][key] = value
        limits[analysis] = {name: [*map(plain, data[name].values)] for name in selectors(data)}
        limits[analysis] |= {name: [plain(value)] for name, value in fixed(data).items()}
    write_points(rows, path, {"remarks": scope.remarks, "units": units, "coordinates_of": limits})


def write_points(rows: Iterable[Mapping[str, Any]], path: Path, about: Mapping[str, Any]) -> None:
    """Write a point for each row. ``about`` holds further members of the collection."""
    head = {"type": "FeatureCollection", "generator": GENERATOR, **about}
    with path.open("w", encoding="utf-8") as file:
        file.write(json.dumps(head, default=str)[:-1] + ', "features": [')
        for at, row in enumerate(rows):
            north, east, geometry = row["latitude"], row["longitude"], None
            if north is not None and east is not None:
                east = east if -180 <= east <= 180 else round((east + 180) % 360 - 180, 10)
                geometry = {"type": "Point", "coordinates": [east, north]}
            feature = {"type": "Feature", "geometry": geometry, "properties": row}
            file.write(",\n" if at else "\n")
            file.write(json.dumps(feature, allow_nan=False, default=str))
        file.write("\n]}\n")


def _properties(data: xr.Dataset, name: str, path: str) -> Iterator[tuple[int, str, Any]]:
    """Yield the site, the name and the value of each of an output's properties."""
    dims = own_dims(data, name)
    found = read(data, name, [SITE, *dims])
    parts = [[f"{dim}={_text(value)}" for value in data[dim].values.tolist()] for dim in dims]
    keys = [f"{path}[{','.join(each)}]" if dims else path for each in itertools.product(*parts)]
    values = found.values
    if values.dtype.kind == "M":
        values = np.datetime_as_string(values, "s", "UTC")
    arrays = (values, found.given, found.status, found.warnings)
    for site, cells in enumerate(
        zip(*(a.reshape(len(values), -1).tolist() for a in arrays), strict=True)
    ):
        for key, value, given, status, bits in zip(keys, *cells, strict=True):
            yield site, key, plain(value) if given else None
            if status != Status.OK:
                yield site, f"{key}:status", status_name(status)
            elif bits and given:
                yield site, f"{key}:warnings", " ".join(warning_names(bits))


def _text(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)
