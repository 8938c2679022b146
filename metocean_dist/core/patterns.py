"""File patterns such as ``Lot [3]/era5_*.nc``, on this machine or at a URL.

A name that exists is taken literally, even if it holds ``[``, ``*`` or ``?``. Only the other parts
of a pattern are wildcards.
"""

import fnmatch
import glob
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from upath import UPath

from metocean_dist.core import storage
from metocean_dist.core.errors import InputError
from metocean_dist.core.paths import Location, locate


def expand(pattern: str, folder: Path) -> list[Location]:
    """List the existing files and folders that a pattern names. It starts at ``folder``."""
    base, wildcards = split_pattern(pattern, folder)
    if not storage.is_remote(base):
        return list(_local_matches(Path(str(base)), wildcards))
    assert isinstance(base, UPath)
    try:
        with storage.plain_errors(base):
            base.fs.invalidate_cache()
            if not wildcards:
                # A web server may serve the files of a Zarr store, but not its folder.
                markers = (base, base / "zarr.json", base / ".zgroup")
                return [base] if any(path.exists() for path in markers) else []
            names = base.fs.glob("/".join([glob.escape(base.path.rstrip("/")), *wildcards]))
            return [UPath(base.fs.unstrip_protocol(name)) for name in names]
    except OSError as error:
        raise InputError(f"{pattern} cannot be read {storage.advice(base, error)}") from None


def split_pattern(pattern: str, folder: Path) -> tuple[Location, Sequence[str]]:
    """Split a pattern into its literal start, and the parts from the first wildcard on."""
    whole = locate(pattern, folder)
    base, wildcards = whole, list[str]()
    path, parts = whole, list[str]()
    while path.name:
        parts.insert(0, path.name)
        if glob.has_magic(path.name):
            if _exists(path):
                break
            base, wildcards = path.parent, list(parts)
        path = path.parent
    return base, wildcards


def matches(names: Sequence[str], wildcards: Sequence[str]) -> bool:
    """Tell whether the parts of a relative path match the parts of a pattern."""
    if not wildcards:
        return not names
    if wildcards[0] == "**":
        return any(matches(names[skip:], wildcards[1:]) for skip in range(len(names) + 1))
    if not names or (names[0].startswith(".") and not wildcards[0].startswith(".")):
        return False
    same = names[0] == wildcards[0] or fnmatch.fnmatch(names[0], wildcards[0])
    return same and matches(names[1:], wildcards[1:])


def _exists(path: Location) -> bool:
    try:
        return storage.exists(path)
    except OSError:  # listing the pattern fails too, and reports the cause
        return False


def _local_matches(base: Path, parts: Sequence[str]) -> Iterator[Path]:
    if not parts:
        if os.path.exists(base):
            yield base
        return
    part, rest = parts[0], parts[1:]
    if part == "**":
        below = glob.glob("**/" if rest else "**", root_dir=base, recursive=True)
        names = ["", *below] if rest else below
    elif not glob.has_magic(part) or os.path.lexists(base / part):
        names = [part]
    else:
        # The second try is for a name such as "Hs [m] *.csv", whose brackets are literal.
        names = glob.glob(part, root_dir=base) or glob.glob(part.replace("[", "[[]"), root_dir=base)
    for name in names:
        yield from _local_matches(base / name, rest)
