"""Open one file or Zarr store, whatever its format."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr
from xarray.backends import NetCDF4DataStore

from metocean_dist.core.axes import axis_of
from metocean_dist.core.corrections import Correction
from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array
from metocean_dist.core.paths import Location
from metocean_dist.hindcast import places
from metocean_dist.hindcast.dimensions import expver
from metocean_dist.hindcast.dimensions.forecasts import with_one_time
from metocean_dist.hindcast.dimensions.structure import with_places_as_coords
from metocean_dist.hindcast.formats import (
    grib,
    in_situ,
    mike,
    netcdf,
    netcdf3_header,
    rex,
)
from metocean_dist.hindcast.formats.conventions import apply_conventions
from metocean_dist.hindcast.formats.opened import LOCK, Opened, is_zarr, unreadable_as_bad_input
from metocean_dist.hindcast.lazy import contiguous_chunks
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.sites.position import Position
from metocean_dist.hindcast.sites.station_names import StationName, names_in_dataset
from metocean_dist.hindcast.tables.reading import read_table
from metocean_dist.hindcast.times.cf_units import correct_times
from metocean_dist.hindcast.times.utc import states_zone, with_utc_time
from metocean_dist.hindcast.times.zone_attributes import without_zone_attributes, zone_in_attributes
from metocean_dist.hindcast.variables import levels

_BINARY = {
    ".nc .nc4": "NetCDF",
    ".h5 .hdf5": "HDF5",
    ".grib .grb .grib2 .grb2": "GRIB",
    ".dfs0 .dfs2 .dfsu": "MIKE",
}


class Footprint(NamedTuple):
    """The memory that a worker needs to open a file.

    Attributes:
        peak: the most bytes in use while the file is opened.
        kept: the bytes that stay in use afterwards.
    """

    peak: int = 0
    kept: int = 0


class OpenFile:
    """An open file. The values of a binary file stay on disk until they are asked for.

    Attributes:
        data: its variables under their own names, with the time axis in UTC. Each variable's
            ``encoding["preferred_chunks"]`` gives the block that is cheap to read at once.
        format: the name of its format or layout.
        notes: what was assumed or corrected in reading it, for the user.
        measured: whether it is known to come from instruments, whose values can get stuck.
        position: the latitude and longitude that a table states, if any.
        stations: the names that it gives its station.
        preliminary: for each time, whether its data are preliminary, so that final data from
            another file replace them. None if no time is.
        ends_early: the variables of a GRIB file that stop before its others.
        footprint: the memory that opening it takes.
    """

    def __init__(self, path: Location, options: HindcastOptions) -> None:
        self._handle: NetCDF4DataStore | None = None
        self.preliminary: Array | None = None
        self.position: Position | None = None
        self.stations: tuple[StationName, ...] = ()
        self.notes: tuple[str, ...] = ()
        self.ends_early: tuple[str, ...] = ()
        with unreadable_as_bad_input(path):
            if opened := _open_binary(path):
                self._handle, self.format = opened.handle, opened.format
                self.notes, self.measured = opened.notes, opened.measured
                self.ends_early = opened.ends_early
                with self.reading():
                    self.data = self._tidy(opened.data, options)
                    self.stations = names_in_dataset(self.data)
                self.footprint = _binary_footprint(self.data, self.format)
            else:
                table = read_table(path, options)
                self.position, self.format = table.position, table.format
                self.notes, self.measured = table.notes, table.measured
                self.stations = table.stations
                raw = with_utc_time(table.to_dataset(options), options)
                self.data = with_places_as_coords(self._final_first(raw))
                self._locate()
                size = path.stat().st_size or 0  # a server may not state the size
                self.footprint = _table_footprint(self.data, self.format, size)

    @contextlib.contextmanager
    def reading(self) -> Iterator[None]:
        """Lock the file's library while values are loaded, and close the file afterwards."""
        if self._handle is None:
            yield
        else:
            with LOCK, contextlib.closing(self._handle):
                yield

    def _locate(self) -> None:
        """Take a table's position from its columns of latitude and longitude, if it has any."""
        fixed, notes = places.settled(self.data)
        self.notes += notes
        found = {axis_of(n, c): c for n, c in fixed.coords.variables.items() if not c.ndim}
        if self.position is None and {"latitude", "longitude"} <= found.keys():
            stated = Position(*(float(found[axis].to_numpy()) for axis in Position._fields))
            self.position = stated if np.isfinite(stated).all() else None

    def _tidy(self, raw: xr.Dataset, options: HindcastOptions) -> xr.Dataset:
        """Give a binary file one time axis in UTC, fixed positions and no single layers."""
        raw, corrected = correct_times(raw, options)
        self.notes += corrected
        if in_situ.matches(raw):
            raw, self.format, self.measured = in_situ.flatten(raw), "Copernicus in-situ", True
        raw = with_one_time(raw)
        has_zone = _is_in_utc(raw, self.format) or states_zone(raw, options)
        if options.timezone and has_zone:
            options = options.model_copy(update={"timezone": None})
            self.notes += (
                f"timezone does not apply to the {self.format} file, which has a zone of its own",
            )
        elif options.timezone:
            self.notes += (f"times of the {self.format} file are taken as in {options.timezone}",)
            raw = without_zone_attributes(raw)
        elif not has_zone and (zone := zone_in_attributes(raw)):
            options = options.model_copy(update={"timezone": zone})
            raw = without_zone_attributes(raw)
            note = f"the times are converted from UTC{zone}, as their attribute states"
            self.notes += (Correction(note, code="zone_in_attribute"),)
        # with_utc_time drops the coordinates along time, and these are still needed.
        clocks = {v.dims[0] for v in raw.variables.values() if v.ndim == 1 and v.dtype.kind == "M"}
        needed = [
            name
            for name, coord in raw.coords.variables.items()
            if clocks & set(coord.dims) and (name == "expver" or axis_of(name, coord))
        ]
        timed = with_utc_time(raw.reset_coords(needed), options)
        renamed = dict.fromkeys(set(raw.dims) - set(timed.dims), "time")
        timed, notes = places.settled(self._final_first(timed))
        timed = timed.set_coords([name for name in needed if name in timed.variables])
        data = with_places_as_coords(levels.without_single_layers(timed))
        data = data.drop_vars([n for n in data.coords if n != "time" and "time" in data[n].dims])
        data, conventions = apply_conventions(data, options)
        self.notes += notes + conventions
        self.notes += tuple(
            f"'{dim}' holds {data.sizes[dim]} {kind}, not sites: each gets results of its own"
            for dim, kind in levels.layers(data).items()
            if dim not in levels.NOT_SITES
        )
        for variable in data.data_vars.variables.values():
            stored = variable.encoding.get("preferred_chunks") or contiguous_chunks(variable.sizes)
            chunks = {renamed.get(dim, dim): size for dim, size in stored.items()}
            variable.encoding["preferred_chunks"] = {
                dim: chunks.get(dim, size) for dim, size in variable.sizes.items()
            }
        return data

    def _final_first(self, raw: xr.Dataset) -> xr.Dataset:
        """Merge ERA5's final and preliminary data, and record which times are preliminary."""
        early = expver.preliminary_rows(raw)
        raw = expver.final_first(raw)
        if early is not None and early.any():
            times = raw["time"].to_numpy()
            kept = ~(early & np.isin(times, times[~early]))
            self.preliminary = early[kept]
            raw = raw if kept.all() else raw.isel(time=kept)
            if count := int(early[kept].sum()):
                self.notes += (f"{count} of its times hold preliminary data (expver 5)",)
        return raw


def _binary_footprint(data: xr.Dataset, format: str) -> Footprint:
    """Estimate the memory for decoding the times. The factors are fitted to measured peaks."""
    if format.startswith("Zarr"):  # reading it reuses that memory
        return Footprint()
    return Footprint(80 * data.sizes["time"], 8 * data.sizes["time"])


def _table_footprint(data: xr.Dataset, format: str, file_bytes: int) -> Footprint:
    """Estimate the memory for parsing a whole table. The factors are fitted to measured peaks."""
    parsed = 480 * data.sizes["time"] + 6 * data.nbytes + 4 * file_bytes
    return Footprint(2**23 + parsed * (2 if format == "xlsx" else 1), data.nbytes)


def _is_in_utc(raw: xr.Dataset, format: str) -> bool:
    """Tell whether a file is of a kind that is always in UTC, such as GRIB or an ingested store."""
    keys = [*map(str, raw.attrs), *(str(key) for v in raw.variables.values() for key in v.attrs)]
    return (
        format in ("GRIB", "Copernicus in-situ", "rex HDF5")
        or any(key.startswith(("GRIB_", "metocean_dist")) for key in keys)
        or "grib_to_netcdf" in str(raw.attrs.get("history"))
    )


def _open_binary(path: Location) -> Opened | None:
    """Open a binary file with the reader that its first bytes call for. A table gives None."""
    if is_zarr(path):
        return netcdf.open_zarr(path)
    if not path.is_file() and path.is_dir():
        raise InputError(
            f"this folder is not a Zarr store. Name the files in it, as in {path / '*.nc'}."
        )
    with netcdf.open_bytes(path) as file:
        head = file.read(64)
        if not head:
            raise InputError("the file is empty. Download or export it again.")
        is_rex = head.startswith(b"\x89HDF") and rex.matches(file)
    if is_rex:
        return rex.open_rex(path)
    if head.startswith((*netcdf3_header.MAGIC, b"\x89HDF")):
        return netcdf.open_netcdf(path, is_classic=head.startswith(netcdf3_header.MAGIC))
    if grib.matches(head):
        return grib.open_grib(path)
    if head.startswith(b"DHI_DFS_"):
        return mike.open_mike(path)
    for suffixes, name in _BINARY.items():
        if path.suffix.lower() in suffixes.split():
            if head.startswith(b"PK\3\4"):  # as ERA5 is delivered
                raise InputError("this is a zip archive. Unpack it, and name the files in it.")
            raise InputError(f"this is not a {name} file. Download or export it again.")
    return None
