"""Writing an output file atomically, without replacing a file that the user made."""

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
"""The mark near the start of a written file, by which `is_ours` recognises it."""

CSV_STARTS = ('"analysis","output","site",', '"site","rank",')


def target(path: Path, suffixes: Collection[str], overwrite: bool) -> Path:
    """Check that an output path has a known extension and may be written, and return it.

    An existing file may be replaced only if metocean-dist wrote it, or with ``overwrite``.
    """
    if path.suffix.lower() not in suffixes:
        raise InputError(
            f"the extension of {path} is not that of a format that can be written here. "
            f"{suggest(path.suffix, suffixes)}"
        )
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Give the name of a file as the output.")
    if os.path.exists(path) and not overwrite and not is_ours(path):
        raise InputError(
            f"{path} exists, and was not written by metocean-dist or has been edited since. "
            "Choose another name, or replace it with --overwrite."
        )
    return path


@contextlib.contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Yield a temporary file beside ``path``, and rename it to ``path`` if no error occurs."""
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
    """Tell whether a file is empty, or is a report or an export that metocean-dist wrote.

    A workbook that a spreadsheet program has saved since then counts as the user's file.
    """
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
