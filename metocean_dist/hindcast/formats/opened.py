"""What the readers of all formats share: their result, their lock and their errors."""

import contextlib
import importlib
import os
import shutil
import tempfile
import threading
import weakref
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xarray as xr
from xarray.backends import NetCDF4DataStore

from metocean_dist.core.errors import InputError
from metocean_dist.core.paths import Location
from metocean_dist.core.storage import is_remote

LOCK = threading.RLock()
"""Held while the NetCDF, GRIB or MIKE library is in use, since none of them is thread-safe."""

CUT_SHORT = "the file is cut short. Download it again."


@dataclass(frozen=True)
class Opened:
    """What the reader of a binary format returns.

    Attributes:
        data: the file's variables, whose values are read only when they are asked for.
        format: the name of the format, for the user.
        notes: what was assumed or corrected, for the user.
        measured: whether the file is known to come from instruments.
        handle: the NetCDF file to close after each reading, if there is one.
        ends_early: the variables that stop before the others, as in a file that was cut short.
    """

    data: xr.Dataset
    format: str
    notes: tuple[str, ...] = ()
    measured: bool = False
    handle: NetCDF4DataStore | None = None
    ends_early: tuple[str, ...] = ()


class OnDisk:
    """A local file for a library that cannot read URLs, or paths with letters beyond ASCII.

    Where it is needed, a temporary link or copy is made, which lasts as long as this object.

    Attributes:
        name: the path to give to the library.
    """

    def __init__(self, path: Location, ascii_only: bool = False) -> None:
        self.name = str(path)
        if not is_remote(path) and (not ascii_only or os.path.abspath(self.name).isascii()):
            return
        folder = tempfile.mkdtemp(prefix="metocean-dist-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        self.name = str(Path(folder, "input" + (path.suffix if path.suffix.isascii() else "")))
        if not is_remote(path):
            for link in (os.symlink, os.link):
                with contextlib.suppress(OSError):  # Windows allows few users a symbolic link
                    link(os.path.abspath(str(path)), self.name)
                    return
        with path.open("rb") as source, open(self.name, "wb") as copy:
            shutil.copyfileobj(source, copy, 2**22)


def extra(module: str, name: str) -> Any:
    """Import a module of the optional extra ``name``, or say how to get it."""
    try:
        return importlib.import_module(module)
    except (ImportError, OSError, RuntimeError) as error:  # the last two if its C part is absent
        raise InputError(
            f"{name.upper()} files need a further package ({error}). Install it: "
            f"pip install 'metocean-dist[{name}]'."
        ) from None
    except Exception as error:  # mikecore raises a bare Exception on macOS
        raise InputError(
            f"{name.upper()} files cannot be read on this computer, because their library does not "
            f"load ({error}). Read them on Linux or Windows, or convert them to NetCDF there."
        ) from None


def refuse_results(raw: xr.Dataset) -> None:
    """Refuse the results of an analysis, as a store, an export or a Dataset, given as input."""
    is_export = "exported by metocean-dist" in str(raw.attrs.get("history"))
    is_group = str(raw.attrs.get("source")).startswith("metocean-dist") and "kind" in raw.attrs
    if (is_export or is_group or "metocean_dist_format" in raw.attrs) and "time" not in raw.dims:
        raise InputError(
            "this holds results of metocean-dist, and not a time series. Give the hindcast that "
            "they were computed from. To read results, use metocean_dist.open_results for a result "
            "store, or xarray.open_datatree for a NetCDF export."
        )


def is_zarr(path: Location) -> bool:
    """Tell whether a path is a Zarr store, of version 2 or 3."""
    return any((path / name).is_file() for name in ("zarr.json", ".zgroup"))


@contextlib.contextmanager
def unreadable_as_bad_input(path: Location) -> Iterator[None]:
    """Turn any failure to read a file into an `InputError` that names the file."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except MemoryError:
        raise
    except Exception as error:  # each library has its own classes for a damaged file
        cause = getattr(error, "strerror", None) or str(error).partition("\n")[0]
        raise InputError(
            f"{path} cannot be read ({cause or type(error).__name__}). Check its permissions, or "
            "download or export it again."
        ) from error
