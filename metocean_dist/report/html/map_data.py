"""The data behind the report's maps, thinned if it would make the file too large.

Each output gets a share of the bytes that are available. If that is too little for every case at
every site, the output's default case is kept at as many sites as fit, and all cases at fewer sites.
A site that is left out shows the value of a neighbour, and the page says so.
"""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
import xarray as xr

from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Array
from metocean_dist.report.figures.maps import (
    FAILED,
    LAND,
    LOGARITHMIC_FROM,
    PENDING,
    SCALES,
    colour_scale,
)
from metocean_dist.report.html.packing import INFINITE, four_digits, pack, pack_coordinate
from metocean_dist.report.presentation import main_outputs, presentation_for
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.named_sites import Site
from metocean_dist.report.reading.places import Places
from metocean_dist.report.reading.result_reader import SITE, Results, site_size
from metocean_dist.report.reading.selection import own_dims, usual_case
from metocean_dist.report.reading.values import (
    PADDED,
    classes,
    outputs,
    read,
    status_name,
    warning_names,
    with_flags,
)
from metocean_dist.report.screening.screening_result import Screening

_REMOVED = "#F3EEE2"
_MOST_CORNERS = 20_000
_MOST_NAMES = 2_000
_BYTES_A_VALUE = 2.6  # for packed noise; a smooth map needs less, which later maps can use
_MOST_VALUES = 6_000_000  # of one output, which a browser unpacks in a moment
_FEWEST_SITES = 300
_MAIN_WEIGHT, _FIRST_WEIGHT = 3, 12
_UNMAPPED = {PADDED, "vertex", "start"}


@dataclass(frozen=True)
class _MapRequest:
    """An output to be mapped, its number of values at a site, and its weight in sharing bytes."""

    analysis: str
    output: str
    cases: int
    weight: float


class Layers:
    """A packer of map layers into ``room`` bytes.

    Attributes:
        levels: For each degree of thinning, the sites that are kept, and which of them each site
            shows.
        omitted: The outputs that did not fit.
    """

    def __init__(self, results: Results, room: float) -> None:
        self._results, self._room = results, room
        self._sea = np.flatnonzero(results.sea)
        self._kept: dict[int, Array] = {}
        self._thinned: dict[int, tuple[Array, Array]] = {}
        self.levels: dict[int, dict[str, Any]] = {}
        self.omitted: list[str] = []

    def of_screening(self, screening: Screening) -> list[dict[str, Any]]:
        """Pack the map of the score, which also names the step that removed each other site."""
        level = self._level(self._side_for(self._room / 10 / _BYTES_A_VALUE))
        scores, steps, bits = (
            screening.sites[name].to_numpy().ravel()[self._kept[level]]
            for name in ("score", "removed_by", "warnings")
        )
        names, step = np.unique(steps, return_inverse=True)
        # A negative code is the step that removed the site. Any other holds a score's flags.
        codes = np.where(steps == "", bits.astype(np.int64) << 8 | int(Status.OK), -1 - step)
        distinct, which = np.unique(codes, return_inverse=True)
        meanings = [
            {"kind": "removed", "text": f"removed by {names[-1 - c]}"} if c < 0 else _meaning(c)
            for c in distinct.tolist()
        ]
        packed = {"values": pack(four_digits(scores)), "flags": pack(which)}
        self._room -= sum(map(len, packed.values()))
        block = {"level": level, "meanings": meanings, **packed}
        about = {"name": "score", "label": "Score of the screening", "unit": "", "scale": "viridis"}
        return [about | {"dims": [], "classes": {}, "all": block}]

    def of_analyses(self) -> dict[str, list[dict[str, Any]]]:
        """Pack a map of each output that can have one, by analysis and with main outputs first."""
        requests = [request for name in self._results.analyses for request in self._requests(name)]
        found, weights = {}, sum(request.weight for request in requests)
        for request in sorted(requests, key=lambda request: request.cases / request.weight):
            found[request] = self._layer(request, self._room * request.weight / weights)
            weights -= request.weight
        layers: dict[str, list[dict[str, Any]]] = {}
        for request in requests:
            if layer := found[request]:
                layers.setdefault(request.analysis, []).append(layer)
            else:
                self.omitted.append(f"{request.analysis}/{request.output}")
        return layers

    def _requests(self, analysis: str) -> list[_MapRequest]:
        data = self._results.analyses[analysis]
        main = main_outputs(data)
        weights = dict.fromkeys(main, _MAIN_WEIGHT) | {main[0]: _FIRST_WEIGHT}
        return [
            _MapRequest(analysis, name, cases, weights.get(name, 1))
            for name in dict.fromkeys([*main, *outputs(data)])
            if (cases := site_size(data, [name])) and not _UNMAPPED & set(own_dims(data, name))
        ]

    def _layer(self, request: _MapRequest, share: float) -> dict[str, Any] | None:
        """Pack one output into about ``share`` bytes, or return None if it does not fit."""
        data = with_flags(self._results.analyses[request.analysis], [request.output])
        name, values = request.output, min(share / _BYTES_A_VALUE, _MOST_VALUES)
        dims, fewest = own_dims(data, name), min(_FEWEST_SITES, len(self._sea))
        usual, blocks = usual_case(data, dims), {}
        if request.cases * len(self._sea) > values and request.cases > 1:
            if values / 2 < fewest:
                return None
            blocks["usual"] = self._block(data.isel(usual), name, [], values / 2)
            values -= len(self._kept[blocks["usual"]["level"]])
        if values / request.cases >= fewest:
            blocks["all"] = self._block(data, name, dims, values / request.cases)
        if not blocks:
            return None
        selectors = [self._selector(data, name, dim) | {"usual": usual[dim]} for dim in dims]
        unit = labels.unit_of(data, name)
        return {
            "name": name,
            "label": labels.capital(labels.long_name(data, name)),
            "unit": unit,
            "scale": colour_scale(name, unit),
            "classes": classes(data, name),
            "dims": selectors,
            **blocks,
        }

    @staticmethod
    def _selector(data: xr.Dataset, name: str, dim: str) -> dict[str, Any]:
        along, units = labels.axis(data, dim), labels.unit_coordinate(data, name)
        selector: dict[str, Any] = {
            "name": dim,
            "label": labels.capital(along.name),
            "options": along.texts,
        }
        if units and data[units].dims == (dim,):
            selector["units"] = [labels.unit(each) for each in data[units].values]
        return selector

    def _block(
        self, data: xr.Dataset, name: str, dims: Sequence[str], sites: float
    ) -> dict[str, Any]:
        """Pack an output's values ``(*dims, site)``, thinned to at most ``sites`` sites."""
        level = self._level(self._side_for(sites))
        wanted = np.zeros(self._results.places.count, bool)
        wanted[self._kept[level]] = True
        codes, flags = [], []
        for _, batch in self._results.batches(data, wanted):
            found = read(batch, name, [*dims, SITE])
            codes.append(four_digits(found.numbers()))
            flags.append(found.warnings.astype(np.int64) * found.given << 8 | found.status)
        distinct, which = np.unique(np.concatenate(flags, axis=-1), return_inverse=True)
        packed = {"values": pack(np.concatenate(codes, axis=-1)), "flags": pack(which)}
        self._room -= sum(map(len, packed.values())) + 80 * len(distinct) + 1000
        return {"level": level, "meanings": [_meaning(int(each)) for each in distinct], **packed}

    def _side_for(self, sites: float) -> int:
        """Find the least thinning that keeps at most ``sites`` sites.

        Thinning keeps one site in each square box. The result is the side of the boxes, in cells.
        """
        side = 1
        while len(self._thin(side)[0]) > max(sites, 1):
            side = math.ceil(side * 1.4)
        return side

    def _level(self, side: int) -> int:
        """Record the sites that a thinning keeps, and deduct their bytes when it is first used."""
        if side not in self.levels:
            self._kept[side], shown = self._thin(side)
            self.levels[side] = {"sites": pack(self._kept[side]), "shown": pack(shown)}
            self._room -= sum(map(len, self.levels[side].values()))
        return side

    def _thin(self, side: int) -> tuple[Array, Array]:
        """Give the sites that a thinning keeps, and which of them each site shows (-1 for land)."""
        if side not in self._thinned:
            kept, which = self._sea, np.arange(len(self._sea))
            if side > 1:
                x, y = (each / side for each in self._in_cells())
                boxes = np.unique(np.floor(x) * 2**26 + np.floor(y), return_inverse=True)[1]
                order = np.lexsort((np.hypot(x % 1 - 0.5, y % 1 - 0.5), boxes))
                central = order[np.unique(boxes[order], return_index=True)[1]]
                kept = np.sort(self._sea[central])
                which = np.searchsorted(kept, self._sea[central[boxes]])
            shown = np.full(self._results.places.count, -1)
            shown[self._sea] = which
            self._thinned[side] = kept, shown
        return self._thinned[side]

    def _in_cells(self) -> tuple[Array, Array]:
        """Give the positions of the sites with data, in units of about one grid cell."""
        places = self._results.places
        if places.plane.kind == "grid":
            row, column = np.divmod(self._sea, [n for n in places.sizes.values() if n > 1][-1])
            return column + 0.5, row + 0.5
        plane = places.plane
        x, y = (
            np.nan_to_num(v - np.nanmin(v))[self._sea] for v in (plane.x, plane.y * plane.aspect)
        )
        cell = max(x.max(), y.max()) / math.sqrt(len(x)) / 4 or 1
        return x / cell, y / cell


def _meaning(flags: int) -> dict[str, str]:
    """Describe a packed flag, which has the status in its low byte and the warnings above it."""
    status, bits = flags & 255, flags >> 8
    if status == Status.OK:
        return {"kind": "warned" if bits else "ok", "text": ", ".join(warning_names(bits))}
    kinds = {int(Status.NO_DATA): "land", int(Status.NOT_COMPUTED): "pending"}
    return {"kind": kinds.get(status, "failed"), "text": status_name(status)}


def atlas(
    results: Results, sites: Sequence[Site], screening: Screening | None, room: float
) -> tuple[dict[str, Any], list[str]]:
    """Pack the data of all maps into about ``room`` bytes of JSON.

    Returns:
        The data for the page's script, and the names of the outputs that did not fit.
    """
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
    """Pack the positions of the sites, and the colours that all maps share."""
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
    """Give the outlines of a screening's areas, and its ports, in the map's coordinates."""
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
