"""What the readers of binary formats share."""

import importlib
import shutil
import tempfile
import threading
import weakref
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
    """A file's variables, and the ``handle`` to close after each reading, if there is one."""

    data: xr.Dataset
    format: str
    notes: tuple[str, ...] = ()
    measured: bool = False
    handle: NetCDF4DataStore | None = None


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
