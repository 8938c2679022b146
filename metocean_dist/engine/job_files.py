"""Remembering which files a job read, so that no export or report is later written over one."""

import contextlib
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PureWindowsPath
from typing import Any

from metocean_dist.core import storage
from metocean_dist.core.errors import InputError
from metocean_dist.core.paths import Location, is_url, local_path
from metocean_dist.core.patterns import expand
from metocean_dist.engine.store import ResultStore

JOB_FILES = "job_files"
"""The key of a group's record that holds what `describe_job_files` returns."""


def describe_job_files(
    patterns: Sequence[str], files: Sequence[str], folder: Path, store: Location
) -> dict[str, Any]:
    """Describe a job's hindcast ``patterns`` and other ``files``, which start at ``folder``.

    The folder is given both absolutely and from the store, so that it is still found after the
    store has been moved alone or together with it.
    """
    folders = [os.path.realpath(folder)]
    if not storage.is_remote(store):
        with contextlib.suppress(ValueError):  # on Windows, they may be on different drives
            relative = os.path.relpath(folders[0], os.path.realpath(str(store)))
            folders.append(Path(relative).as_posix())
    return {"folders": folders, "patterns": list(patterns), "files": list(files)}


def find_job_files(store: ResultStore) -> tuple[list[Location], set[str]]:
    """Find the local input files of the jobs that wrote a store.

    Returns:
        The files that were found, and the bare names of those that were not. Release 1.0.0 did not
        record the job's folder, so only names are known for its stores.
    """
    found: dict[Location, None] = {}
    names = set(_region_files(store))
    searched = []
    last_input = json.loads(store.attrs.get("input", "{}"))  # with references that no group used
    for group in store.groups.values():
        tables = [*group.record["input"].values(), *last_input.values()]
        read = {name for table in tables for name in table.get("files", ())}
        recorded = group.record.get(JOB_FILES, {})
        names |= read | {_bare_name(file) for file in recorded.get("files", ())}
        if recorded and (recorded, read) not in searched:
            searched.append((recorded, read))
            found |= dict.fromkeys(_recorded_files(recorded, read, store.path))
    return list(found), names - {path.name for path in found}


def _recorded_files(
    recorded: Mapping[str, Any], read: set[str], store: Location
) -> Iterator[Location]:
    base = Path() if storage.is_remote(store) else Path(os.path.realpath(str(store)))
    for folder in {Path(os.path.normpath(base / each)) for each in recorded["folders"]}:
        for pattern in recorded["patterns"]:
            with contextlib.suppress(InputError):  # such as a path of another operating system
                matches = [] if is_url(pattern) else expand(pattern, folder)
                yield from (path for path in matches if path.name in read)
        for file in recorded["files"]:
            with contextlib.suppress(InputError):
                if os.path.exists(path := folder / local_path(file)):
                    yield path


def _region_files(store: ResultStore) -> Iterator[str]:
    """Yield the names of the GeoJSON files in the job that the store's root holds."""
    job = {} if store.damaged else json.loads(store.attrs.get("job", "{}"))
    for hindcast in (job.get("hindcast", {}), *job.get("references", {}).values()):
        for key in ("polygon", "points"):
            if isinstance(file := hindcast.get("region", {}).get(key), str):
                yield _bare_name(file)


def _bare_name(path: str) -> str:
    return PureWindowsPath(path).name  # which splits at both kinds of slash
