"""Read GRIB 1 and 2. The messages are listed on opening, and decoded when they are needed."""

import functools
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from metocean_dist.core.corrections import Correction
from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array
from metocean_dist.core.paths import Location
from metocean_dist.hindcast.formats.opened import LOCK, OnDisk, Opened, extra
from metocean_dist.hindcast.lazy import Key, lazy_variable
from metocean_dist.hindcast.variables.names import canonical_name

_NO_VALUE = float(np.finfo(np.float32).max)
_SURFACES = ("surface", "meanSea", "heightAboveGround", "heightAboveSea")
_KEPT_KEYS = (
    *("paramId", "typeOfLevel", "level", "gridType", "uvRelativeToGrid", "stepType", "dataType"),
    *("centre", "iScansNegatively", "jScansPositively"),
)
_BY_COLUMN_OR_ALTERNATING = 0b0011_0000  # two flags of the scanning mode
_PROJECTIONS = re.compile("lambert.*|albers|polar_stereographic|mercator")


class _Message(NamedTuple):
    """Where a message lies in the file, and how it ranks against another for the same time.

    The smaller tuple is used: final data come first, and then the shorter forecast.
    """

    preliminary: bool
    age: int
    offset: Any


@dataclass
class _Series:
    """One parameter at one level, with its messages by time and ensemble member."""

    attrs: dict[str, Any]
    grid: str
    messages: dict[tuple[int, int], _Message] = field(default_factory=dict)


def matches(head: bytes) -> bool:
    """Tell whether a file begins with a GRIB message, perhaps after a bulletin's heading."""
    return bool(re.search(rb"(?s)GRIB...[\1\2]", head))


def open_grib(path: Location) -> Opened:
    """Open a GRIB file, with all parameters on one grid and on one time axis."""
    cfgrib, disk = extra("cfgrib", "grib"), OnDisk(path)
    with LOCK:
        found, grids, notes = _listed(cfgrib, disk)
    series = _named(found)
    waves = [one for name, one in series.items() if canonical_name(name) == "hs"]
    target = (waves or list(series.values()))[0].grid
    slots = {slot for one in series.values() for slot in one.messages}
    times, members = (sorted(set(side)) for side in zip(*slots, strict=True))
    sizes = {"time": len(times), "number": len(members), **grids[target].sizes}
    variables = {}
    for name, one in series.items():
        cells = None
        if one.grid != target:
            cells = _nearest(name, grids[one.grid], grids[target])
            notes.append(f"'{name}' is on another grid: its nearest cells are taken")
        if absent := len(times) - len({time for time, _ in one.messages}):
            notes.append(f"'{name}' lacks {absent} of the file's {len(times)} times")
        table = [[one.messages.get((time, member)) for member in members] for time in times]
        read = functools.partial(_read, disk, table, tuple(grids[target].sizes.values()), cells)
        encoding = {"preferred_chunks": sizes | {"time": 1, "number": 1}}
        variables[name] = lazy_variable(sizes, np.float32, read, one.attrs, encoding)
    early = {t for one in series.values() for (t, _), m in one.messages.items() if m.preliminary}
    coords = {
        "time": pd.to_datetime([str(time) for time in times], format="%Y%m%d%H%M"),
        "number": members,
        "expver": ("time", [5 if time in early else 1 for time in times]),
    }
    data = xr.Dataset(variables, grids[target].coords).assign_coords(coords)
    unfinished = tuple(name for name, one in series.items() if _ends_early(one, times[-1]))
    return Opened(data, "GRIB", tuple(notes), ends_early=unfinished)


def _ends_early(one: _Series, last: int) -> bool:
    """Tell whether a series lacks a step at the file's end, or members at its own last time."""
    members = Counter(time for time, _ in one.messages)
    own = sorted(members)
    if members[own[-1]] < members[own[0]]:
        return True
    stamps = pd.to_datetime([str(time) for time in (*own, last)], format="%Y%m%d%H%M")
    steps = np.diff(stamps.to_numpy())
    return bool(own[-1] < last and (len(own) == 1 or steps[-1] >= steps[:-1].max()))


def _listed(
    cfgrib: Any, disk: OnDisk
) -> tuple[dict[tuple[str, str, float], _Series], dict[str, xr.Dataset], list[str]]:
    """Scan the messages. Return the series by name and level, the grids by digest, and notes."""
    found: dict[tuple[str, str, float], _Series] = {}
    grids: dict[str, xr.Dataset] = {}
    notes: dict[str, None] = {}
    stream = cfgrib.FileStream(disk.name, errors="raise")
    for offset, message in stream.items():
        name = message["cfVarName"]
        if name in ("unknown", "~"):
            name = f"p{message['paramId'] or message.get('parameterNumber', 0)}"
        grid = message["md5GridSection"]
        if grid not in grids:
            grids[grid], said = _grid(cfgrib, message)
            notes |= dict.fromkeys(said)
        key = (name, message["typeOfLevel"], message.get("level", 0))
        if key not in found:
            found[key] = _Series(_attrs(message), grid)
        one = found[key]
        if grid != one.grid and not grids[grid].equals(grids[one.grid]):
            raise InputError(f"'{name}' is on two grids. Split the file, as grib_copy can.")
        time = message["validityDate"] * 10_000 + message["validityTime"]
        begun = message["dataDate"] * 10_000 + message["dataTime"]
        early = str(message.get("experimentVersionNumber", "")) == "0005"
        new = _Message(early, time - begun, offset)
        slot = (time, message.get("number", 0))
        old = one.messages.setdefault(slot, new)
        if old.age != new.age:
            notes["where forecasts overlap, the latest is taken"] = None
        if new[:2] < old[:2]:
            one.messages[slot] = new
        elif old is not new and old[:2] == new[:2]:
            before = _values(stream[old.offset])
            if not np.array_equal(_values(message), before, equal_nan=True):
                raise InputError(
                    f"the time {pd.Timestamp(str(time))} occurs twice, with different values of "
                    f"'{name}'. Remove the wrong message."
                )
    for grid, points in grids.items():  # one grid may be spelt in several ways
        first = next(key for key, other in grids.items() if other.equals(points))
        for one in found.values():
            one.grid = first if one.grid == grid else one.grid
    return found, grids, list(notes)


def _grid(cfgrib: Any, message: Any) -> tuple[xr.Dataset, list[str]]:
    """Return the dimensions and coordinates of the cells in the order of `_values`, and notes."""
    build = cfgrib.dataset.build_geography_coordinates
    dims, shape, built = build(message, ("geography",), "raise")
    coords = {n: xr.Variable(c.dimensions, c.data, c.attributes) for n, c in built.items()}
    points = xr.Dataset({"cell": (dims, np.broadcast_to(0, shape))})
    by_column = _is_by_column(message)
    if _PROJECTIONS.fullmatch(message["gridType"]):
        # ecCodes lays these grids out in rows from the south-west, whatever the message says.
        if message.get("iScansNegatively", 0) or not message.get("jScansPositively", 1):
            note = (
                "the sites have no latitudes and longitudes, because ecCodes misplaces a projected "
                "grid that is not scanned from the south-west. To get them, regrid the file"
            )
            return points, [Correction(note, code="grib_scanning_order")]
        is_corrected = by_column
    elif len(dims) == 2:
        # cfgrib sorts the axes, and ignores a scan by columns. ecCodes gives each value's place.
        places = {
            name: _in_rows(np.array(message[f"{name}s"], ndmin=1), message).reshape(shape)
            for name in coords
        }
        if dims == ("latitude", "longitude"):
            places = {"latitude": places["latitude"][:, 0], "longitude": places["longitude"][0]}
        wrong = [name for name in coords if not np.array_equal(coords[name], places[name])]
        is_corrected = by_column or bool(wrong)
        for name in wrong:
            values = places[name]
            if name == "longitude" and values.ndim == 1:  # make 359, 360, 1 read -1, 0, 1
                values = np.unwrap(values, period=360)
                values -= 360 * (values.max() > 360)
            attrs = {k: v for k, v in coords[name].attrs.items() if k != "stored_direction"}
            coords[name] = xr.Variable(coords[name].dims, values, attrs)
    else:
        is_corrected = False
    note = "the values are placed by the scanning order of the GRIB messages"
    notes: list[str] = [Correction(note, code="grib_scanning_order")] if is_corrected else []
    return points.assign_coords(coords), notes


def _is_by_column(message: Any) -> bool:
    """Tell whether a message stores a rectangular grid column by column, and not row by row."""
    if not message.get("jPointsAreConsecutive", 0):
        return False
    columns, rows = (message.get(key) or 0 for key in ("Nx", "Ny"))
    return bool(min(columns, rows) > 1 and columns * rows == message["numberOfPoints"])


def _in_rows(values: Array, message: Any) -> Array:
    """Reorder a flat array from the message's own order to row by row."""
    if _is_by_column(message):
        return values.reshape(message["Nx"], message["Ny"]).T.ravel()
    return values


def _attrs(message: Any) -> dict[str, Any]:
    attrs = {"long_name": message["name"], "units": message["units"]}
    # A temperature or a wind at the ground or aloft must not pass for that at 2 m or 10 m.
    if message["typeOfLevel"] in _SURFACES[1:] and message.get("cfName", "unknown") != "unknown":
        attrs["standard_name"] = message["cfName"]
    for key in _KEPT_KEYS:
        if (value := message.get(key)) is not None:
            attrs[f"GRIB_{key}"] = value
    return attrs


def _named(found: dict[tuple[str, str, float], _Series]) -> dict[str, _Series]:
    """Name the series. One that is aloft, or at several levels, gets its level in its name."""
    count: dict[str, int] = defaultdict(int)
    for name, kind, _ in found:
        count[name] += kind in _SURFACES
    series = {}
    for (name, kind, level), one in found.items():
        if count[name] > 1 or (level and kind not in _SURFACES):
            name += f"_{level:g}m" if kind.startswith("heightAbove") else f"_{kind}_{level:g}"
        series[f"{name}_{kind}" if name in series else name] = one
    return series


def _nearest(name: str, source: xr.Dataset, target: xr.Dataset) -> Array:
    """Return, for each cell of the target, the index of the source's nearest, or -1 outside it."""
    axes = ("latitude", "longitude")
    if tuple(source["cell"].dims) != axes or tuple(target["cell"].dims) != axes:
        raise InputError(
            f"'{name}' is on another grid than the rest. Split the file by parameter, as in "
            "grib_copy all.grib '[shortName].grib'."
        )
    picks = []
    for axis in axes:
        theirs, ours = source[axis].to_numpy(), target[axis].to_numpy()
        apart = np.abs((ours[:, None] - theirs + 180) % 360 - 180)
        reach = np.abs(np.diff(theirs)).max() if len(theirs) > 1 else 0.25
        picks.append(np.where(apart.min(axis=1) <= reach, apart.argmin(axis=1), -1))
    rows, columns = picks[0][:, None], picks[1]
    return np.where((rows < 0) | (columns < 0), -1, rows * source.sizes["longitude"] + columns)


def _values(message: Any) -> Array:
    """Decode a message's values, row by row, with NaN where they are missing."""
    message["missingValue"] = _NO_VALUE
    values = np.array(message["values"], np.float32, ndmin=1)
    values[values == _NO_VALUE] = np.nan
    if not message.get("scanningMode", 0) & _BY_COLUMN_OR_ALTERNATING:
        return values
    if message.get("alternativeRowScanning", 0):  # which ecCodes' positions do not follow
        lines = values.reshape(-1, message["Ny" if _is_by_column(message) else "Nx"])
        lines[1::2] = lines[1::2, ::-1]
    return _in_rows(values, message)


def _read(
    disk: OnDisk,
    table: list[list[_Message | None]],
    shape: tuple[int, ...],
    cells: Array | None,
    key: Key,
) -> Array:
    stream = extra("cfgrib", "grib").FileStream(disk.name, errors="raise")
    wanted = [row[key[1]] for row in table[key[0]]]
    box = np.broadcast_to(0, shape)[key[2:]].shape
    out = np.full((len(wanted), len(wanted[0]), *box), np.nan, np.float32)
    with LOCK, open(disk.name, "rb") as file:
        for row, member in np.ndindex(out.shape[:2]):
            if message := wanted[row][member]:
                values = _values(stream.message_from_file(file, offset=message.offset))
                if cells is not None:
                    values = np.where(cells < 0, np.nan, values[cells])
                out[row, member] = values.reshape(shape)[key[2:]]
    return out
