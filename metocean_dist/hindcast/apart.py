"""Keeping what a command writes out of what it reads."""

import fnmatch
import os
from collections.abc import Iterable
from pathlib import Path

from metocean_dist.core import storage
from metocean_dist.core.errors import InputError
from metocean_dist.core.paths import Location, is_url, local_path
from metocean_dist.hindcast.formats.opened import is_zarr
from metocean_dist.hindcast.options import HindcastOptions


def check_apart(inputs: Iterable[HindcastOptions], folder: Path, output: Location) -> None:
    """Refuse an output that a path of the input would match, or that lies in an input's store."""
    for pattern in (pattern for options in inputs for pattern in options.paths):
        if _is_within(output, pattern, folder):
            raise InputError(
                f"the output {output} would be part of the input '{pattern}'. Put it elsewhere."
            )


def _is_within(output: Location, pattern: str, folder: Path) -> bool:
    if is_url(pattern) != storage.is_remote(output):
        return False
    if is_url(pattern):
        wanted, parts = (str(each).rstrip("/").split("/") for each in (pattern, output))
        inside = parts[: len(wanted)]
        return (
            len(inside) == len(wanted)
            and all(map(fnmatch.fnmatchcase, inside, wanted))
            and (inside == parts or inside[-1].endswith(".zarr"))
        )
    absolute = os.path.abspath(folder / local_path(pattern))
    target = Path(os.path.abspath(str(output)))
    return any(p.match(absolute) for p in (target, *filter(is_zarr, target.parents)))
