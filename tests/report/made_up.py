"""Results whose values a test chooses."""

import json

import numpy as np
import xarray as xr

import metocean_dist as md
from metocean_dist.core.flags import status_attrs, warning_attrs


def result(latitude, longitude, status=None, warnings=0, **outputs):
    """A result on a mesh. NaN in its first output is land, unless ``status`` says otherwise."""
    outputs = {name: np.array(values, float) for name, values in outputs.items()}
    first = next(iter(outputs.values()))
    status = (
        np.where(np.isnan(first), md.Status.NO_DATA, md.Status.OK) if status is None else status
    )
    variables = {
        name: ("node", values, {"units": "m", "long_name": name})
        for name, values in outputs.items()
    }
    variables["status"] = ("node", np.array(status, np.uint8), status_attrs())
    variables["warnings"] = (
        "node",
        np.zeros(len(first), np.uint32) + np.uint32(warnings),
        warning_attrs(),
    )
    places = {"latitude": latitude, "longitude": longitude}
    coords = {name: ("node", np.zeros(len(first)) + values) for name, values in places.items()}
    attrs = {"kind": "mine", "site_dimensions": '["node"]', "time_step_hours": 1.0}
    attrs |= {"time_coverage_start": "2000-01-01", "time_coverage_end": "2000-12-31"}
    return xr.Dataset(variables, coords, attrs)


def boxes(path, **named):
    """A GeoJSON file of boxes ``(west, east, south, north)`` by name."""
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[w, s], [e, s], [e, n], [w, n], [w, s]]],
            },
        }
        for name, (w, e, s, n) in named.items()
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path
