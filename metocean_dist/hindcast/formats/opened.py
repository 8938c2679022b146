"""What the readers of files share."""

import contextlib
import importlib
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
"""The libraries of NetCDF, GRIB and MIKE are not safe in threads."""

CUT_SHORT = "the file is cut short. Download it again."


@dataclass(frozen=True)
class Opened:
    """A file's variables, and the ``handle`` to close after each reading, if there is one.

    ``ends_early`` names the variables that stop before the others, as in a file that was cut.
    """

    data: xr.Dataset
    format: str
    notes: tuple[str, ...] = ()
    measured: bool = False
    handle: NetCDF4DataStore | None = None
    ends_early: tuple[str, ...] = ()


class OnDisk:
    """A file for a library that reads no URLs. A copy lasts as long as this object."""

    def __init__(self, path: Location) -> None:
        self.name = str(path)
        if is_remote(path):
            folder = tempfile.mkdtemp(prefix="metocean-dist-")
            weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
            self.name = str(Path(folder, path.name))
            with path.open("rb") as source, open(self.name, "wb") as copy:
                shutil.copyfileobj(source, copy, 2**22)


def extra(module: str, name: str) -> Any:
    """Import the library of a format that is optional."""
    try:
        return importlib.import_module(module)
    except (ImportError, OSError, RuntimeError) as error:  # the last two if its C part is absent
        raise InputError(
            f"{name.upper()} files need a further package ({error}). Install it: "
            f"pip install 'metocean-dist[{name}]'."
        ) from None


def is_zarr(path: Location) -> bool:
    """Whether a path is a Zarr store, of version 2 or 3."""
    return any((path / name).is_file() for name in ("zarr.json", ".zgroup"))


@contextlib.contextmanager
def unreadable_as_bad_input(path: Location) -> Iterator[None]:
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
            f"{path} cannot be read ({cause or type(error).__name__}). Check its permissions, or "
            "download or export it again."
        ) from error
