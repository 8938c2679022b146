"""All that the page needs to draw its maps."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from metocean_dist.report.figures.maps import FAILED, LAND, LOGARITHMIC_FROM, PENDING, SCALES
from metocean_dist.report.html.layers import Layers
from metocean_dist.report.html.packing import INFINITE, pack, pack_coordinate
from metocean_dist.report.presentation import presentation_for
from metocean_dist.report.reading.choosing import Site
from metocean_dist.report.reading.places import Places
from metocean_dist.report.reading.view import Results
from metocean_dist.report.screening.outcome import Screening

_REMOVED = "#F3EEE2"
_MOST_CORNERS = 20_000
_MOST_NAMES = 2_000


def atlas(
    results: Results, sites: Sequence[Site], screening: Screening | None, room: float
) -> tuple[dict[str, Any], list[str]]:
    """The maps' data in about ``room`` bytes of JSON, and the outputs that did not fit."""
    places = results.places
    ground = _ground(places) | {"marks": [{"name": s.name, "site": s.number} for s in sites]}
    ground |= _overlays(places, screening)
    layers = Layers(results, room - len(json.dumps(ground)))
    groups = []
    if screening is not None and len(screening.shortlist):
        groups.append({"name": "Screening", "layers": layers.of_screening(screening)})
    for name, own in layers.of_analyses().items():
        groups.append(
            {"name": f"{name}: {presentation_for(results.analyses[name]).title}", "layers": own}
        )
    return ground | {"groups": groups, "levels": layers.levels}, layers.omitted


def _ground(places: Places) -> dict[str, Any]:
    plane, shades = places.plane, np.linspace(0, 1, 64)
    named = places.labels is not None and places.count <= _MOST_NAMES
    ground = {
        "kind": plane.kind,
        "shape": [size for size in places.sizes.values() if size > 1],
        "x": pack_coordinate(plane.x),
        "y": pack_coordinate(plane.y),
        "xLabel": plane.x_label,
        "yLabel": plane.y_label,
        "aspect": plane.aspect,
        "globe": plane.is_globe,
        "names": places.names(range(places.count)) if named else None,
        "infinite": INFINITE,
        "logarithmicFrom": LOGARITHMIC_FROM,
        "colours": {"land": LAND, "failed": FAILED, "pending": PENDING, "removed": _REMOVED},
        "scales": {n: scale(shades, bytes=True)[:, :3].tolist() for n, scale in SCALES.items()},
    }
    if plane.kind == "mesh":  # in eighths of an octave, which pack well
        ground["reach"] = pack(np.ceil(8 * np.log2(np.maximum(plane.reach, 1e-9))))
    return ground


def _overlays(places: Places, screening: Screening | None) -> dict[str, Any]:
    if screening is None or not places.plane.is_globe:
        return {"outlines": [], "ports": []}
    plane, outlines = places.plane, []
    extent = max(np.nanmax(plane.y) - np.nanmin(plane.y), 0.01)
    for kind, areas in screening._outlines.items():
        rings = shapely.get_rings(shapely.get_parts(areas)) if areas else np.array([])
        tolerance = extent / 5000
        while len(rings) and shapely.get_num_coordinates(rings).sum() > _MOST_CORNERS:
            rings = shapely.simplify(rings[shapely.length(rings) > 4 * tolerance], tolerance)
            tolerance *= 2
        for east, north in (shapely.get_coordinates(ring).T for ring in rings):
            east = east + (plane.east(east.mean()) - east.mean())
            outlines.append(
                {"kind": kind, "x": east.round(5).tolist(), "y": north.round(5).tolist()}
            )
    ports = [
        {"name": name, "x": float(plane.east(port.longitude)), "y": port.latitude}
        for name, port in screening._ports.items()
    ]
    return {"outlines": outlines, "ports": ports}
