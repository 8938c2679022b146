"""Writing one file, whole or not at all, and never over somebody's own."""

import contextlib
import os
import uuid
import zipfile
from collections.abc import Collection, Iterator
from pathlib import Path

from metocean_dist import __version__
from metocean_dist.core import storage
from metocean_dist.core.errors import InputError, suggest

GENERATOR = f"metocean-dist {__version__}"
"""Stands at the start of what we write."""

CSV_STARTS = ('"analysis","output","site",', '"site","rank",')


def target(path: Path, suffixes: Collection[str], overwrite: bool) -> Path:
    """Check that a file has a known ending, and does not replace a user's own file unasked."""
    if path.suffix.lower() not in suffixes:
        raise InputError(
            f"{path} has no ending that names a format. {suggest(path.suffix, suffixes)}"
        )
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Name a file.")
    if os.path.exists(path) and not overwrite and not is_ours(path):
        raise InputError(
            f"{path} exists and was not written like this by metocean-dist. Choose another name, "
            "or replace it with --overwrite."
        )
    return path


@contextlib.contextmanager
def writing(path: Path) -> Iterator[Path]:
    """A file beside this one, which takes its place if all goes well."""
    partial = path.with_name(f".{uuid.uuid4().hex}.partial{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.touch()
        yield partial
        with partial.open("r+b") as file:  # or a power loss could leave neither version
            os.fsync(file.fileno())
        storage.replace(partial, path)
    except OSError as error:
        raise InputError(f"{path} cannot be written {storage.advice(path, error)}") from None
    finally:
        with contextlib.suppress(OSError):
            os.unlink(partial)


def is_ours(path: Path) -> bool:
    """Whether a file is empty or an earlier product, and not a workbook that was saved since."""
    try:
        with path.open("rb") as file:
            start = file.read(400)
        if path.suffix.lower() == ".xlsx" and start:
            with zipfile.ZipFile(path) as book:
                properties = book.read("docProps/core.xml")
            return b">metocean-dist " in properties and b"lastModifiedBy>" not in properties
        if path.suffix.lower() == ".nc" and start:
            import h5py

            with h5py.File(path) as netcdf:
                return b"exported by metocean-dist " in bytes(netcdf.attrs["history"])
    except (OSError, KeyError, TypeError, zipfile.BadZipFile):
        return False
    text = start.decode("utf-8-sig", errors="replace")
    marks = ('"generator": "metocean-dist ', 'name="generator" content="metocean-dist ')
    return not start or text.startswith(CSV_STARTS) or any(mark in text for mark in marks)
