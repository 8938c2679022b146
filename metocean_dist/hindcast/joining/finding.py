"""The files that paths and patterns name."""

import glob
from collections.abc import Iterable
from pathlib import Path

from upath import UPath

from metocean_dist.core.errors import InputError
from metocean_dist.core.paths import Location, is_url, local_path, locate
from metocean_dist.hindcast.formats.opened import is_zarr, unreadable_as_bad_input


def find_files(patterns: Iterable[str], folder: Path) -> list[Location]:
    """The files that paths and patterns name, relative to a folder: each once, sorted by name."""
    found: dict[object, Location] = {}
    for pattern in patterns:
        exact = locate(pattern, folder)
        if isinstance(exact, UPath) and is_url(pattern):
            matches: dict[object, Location] = {str(path): path for path in _remote_files(exact)}
        else:
            matches = {path.resolve(): path.absolute() for path in _local_files(pattern, folder)}
        if not matches:
            raise InputError(
                f"no file matches {exact}. Check the path; in a job it is relative to the job file."
            )
        found = matches | found
    return sorted(found.values(), key=lambda path: (path.name, path.parts))


def _local_files(pattern: str, folder: Path) -> list[Path]:
    if (exact := folder / local_path(pattern)).exists():
        return [exact]
    names = glob.glob(str(local_path(pattern)), root_dir=folder, recursive=True)
    return [folder / name for name in names]


def _remote_files(pattern: UPath) -> list[UPath]:
    with unreadable_as_bad_input(pattern):
        pattern.fs.invalidate_cache()
        if not glob.has_magic(pattern.path):
            return [pattern] if pattern.exists() or is_zarr(pattern) else []
        names = pattern.fs.glob(pattern.path)
        return [UPath(pattern.fs.unstrip_protocol(name)) for name in names]
