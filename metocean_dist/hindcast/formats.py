"""Opening one file or store, whatever its format."""

import contextlib
import threading
from collections.abc import Iterator
from pathlib import Path

import xarray as xr
from netCDF4 import default_fillvals

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array
from metocean_dist.hindcast import classic
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.position import Position
from metocean_dist.hindcast.structure import with_places_as_coords
from metocean_dist.hindcast.tables.reading import read_table
from metocean_dist.hindcast.times import with_utc_time

_NETCDF_LOCK = threading.RLock()  # the NetCDF library is not safe in threads
_SUPPORTED = "Give NetCDF files, Zarr stores or CSV files."


def is_zarr(path: Path) -> bool:
    """Whether a path is a Zarr store, of version 2 or 3."""
    return any((path / name).is_file() for name in ("zarr.json", ".zgroup"))


@contextlib.contextmanager
def unreadable_as_bad_input(path: Path) -> Iterator[None]:
    """Name the file in whatever goes wrong while it is read."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except MemoryError:
        raise
    except Exception as error:  # each library has its own classes for a damaged file
        cause = getattr(error, "strerror", None) or str(error).partition("\n")[0]
        raise InputError(
            f"{path} cannot be read ({cause}). Check its permissions, or download or export it "
            "again."
        ) from error


class OpenFile:
    """A file's variables under their own names, with the time axis in UTC. Values stay on disk.

    Attributes:
        format: the name of its format or layout.
        notes: what was assumed in reading it.
        measured: whether it is known to come from instruments, which can stick.
        preliminary: for each time, whether final data from elsewhere replace it; None if never.
    """

    def __init__(self, path: Path, options: HindcastOptions) -> None:
        self._handle: xr.Dataset | None = None
        self.format, self.measured = "NetCDF", False
        self.notes: tuple[str, ...] = ()
        self.preliminary: Array | None = None
        self.position: Position | None = None  # as stated in the header of a table
        with unreadable_as_bad_input(path):
            with _NETCDF_LOCK:
                raw = self._open(path, options)
            with self.reading():
                self.data = with_places_as_coords(with_utc_time(raw, options))

    @contextlib.contextmanager
    def reading(self) -> Iterator[None]:
        """Hold this while loading values. No file is left open afterwards."""
        if self._handle is None:
            yield
        else:
            with _NETCDF_LOCK, contextlib.closing(self._handle):
                yield

    def _open(self, path: Path, options: HindcastOptions) -> xr.Dataset:
        if path.is_dir():
            if not is_zarr(path):
                raise InputError(f"this folder is no Zarr store. Name its files: {path / '*.nc'}.")
            return xr.open_dataset(
                path, engine="zarr", consolidated=False, decode_timedelta=False, cache=False
            )
        with path.open("rb") as file:
            magic = file.read(4)
        if not magic:
            raise InputError("the file is empty. Download or export it again.")
        if magic == b"PK\3\4":
            raise InputError(f"this is a zip archive or a workbook. Unpack it. {_SUPPORTED}")
        if magic not in (*classic.MAGIC, b"\x89HDF"):
            if magic in (b"GRIB", b"PAR1") or path.suffix.lower() in (".nc", ".nc4"):
                raise InputError(f"this is not a NetCDF file. {_SUPPORTED}")
            table = read_table(path, options)
            self.position, self.format = table.position, table.format
            self.notes, self.measured = table.notes, table.measured
            return table.to_dataset(options)
        self._handle = xr.open_dataset(path, engine="netcdf4", decode_cf=False, cache=False)
        with self.reading(), path.open("rb") as file:
            if magic in classic.MAGIC and path.stat().st_size < classic.promised_bytes(file):
                raise InputError("the file is cut short. Download it again.")
            return _decode(self._handle)


def _decode(raw: xr.Dataset) -> xr.Dataset:
    """Apply CF, and NetCDF's own rule that a variable that names no fill value has the default."""
    for array in raw.data_vars.values():
        measured = array.dtype.kind == "f" or "scale_factor" in array.attrs
        if (
            measured
            and not {"_FillValue", "missing_value"} & {*array.attrs}
            and array.dtype.itemsize > 1
        ):
            array.attrs["_FillValue"] = array.dtype.type(default_fillvals[array.dtype.str[1:]])
    return xr.decode_cf(raw, decode_timedelta=False)
