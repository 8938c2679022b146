"""The one check that keeps every command from writing over what it reads.

Paths are compared as the file system resolves them, not as they are spelt. Symbolic links, hard
links, ``..``, ``file://`` URLs and a file system that ignores letter case therefore hide nothing.
"""

import contextlib
import functools
import os
import posixpath
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from metocean_dist.core import storage
from metocean_dist.core.errors import InputError
from metocean_dist.core.paths import Location, is_url, local_path
from metocean_dist.core.patterns import expand, matches, split_pattern

_Keys = frozenset[Hashable]


def check_output(output: Location, inputs: Iterable[Location], role: str = "the input") -> None:
    """Refuse an output that is one of the ``inputs``, lies inside one, or contains one.

    ``role`` is what the error message calls the inputs.
    """
    keys_of = functools.cache(_keys)  # thousands of files share a few folders
    output_keys, around_output = _footprint(output, keys_of)
    for path in inputs:
        input_keys, around_input = _footprint(path, keys_of)
        if input_keys & output_keys:
            problem = "would replace"
        elif input_keys & around_output:
            problem = "lies inside"
        elif output_keys & around_input:
            problem = "contains"
        else:
            continue
        raise InputError(f"the output {output} {problem} {role} {path}. Choose another output.")


def check_patterns(output: Location, patterns: Iterable[str], folder: Path) -> None:
    """Refuse an output that overlaps the files of the ``patterns``, or would become one of them.

    Relative patterns start at ``folder``.
    """
    for pattern in patterns:
        base, wildcards = split_pattern(pattern, folder)
        below = _parts_below(output, base)
        if below is not None and matches(below, wildcards):
            raise InputError(
                f"the output {output} would be part of the input '{pattern}'. Choose another "
                "output."
            )
        check_output(output, expand(pattern, folder))


def lies_within(path: Location, folder: Location) -> bool:
    """Tell whether ``path`` is ``folder`` or lies below it. Neither has to exist."""
    return _parts_below(path, folder) is not None


def files_named_in(keys: Any, folder: Path) -> Iterator[str]:
    """Yield every text in nested tables and lists that is the path of an existing local file.

    Relative paths start at ``folder``. This finds lookup tables and GeoJSON files without a list
    of the keys that may name them, so it also covers the keys of plug-ins.
    """
    if isinstance(keys, str | os.PathLike):
        with contextlib.suppress(InputError):  # most texts are not paths
            if not is_url(keys) and os.path.isfile(folder / local_path(keys)):
                yield os.fspath(keys)
    elif isinstance(keys, Mapping | list | tuple):
        for value in keys.values() if isinstance(keys, Mapping) else keys:
            yield from files_named_in(value, folder)


def _footprint(path: Location, keys_of: Callable[[str], _Keys]) -> tuple[_Keys, _Keys]:
    """Return the keys of what a path stands for, and the keys of all folders around that.

    A folder also stands for the targets of its own links, as when a Zarr store links its arrays
    from another one.
    """
    names = [_resolved(path)]
    around: set[str] = set()
    if not storage.is_remote(path):
        with contextlib.suppress(OSError), os.scandir(names[0]) as entries:
            names += [os.path.realpath(entry) for entry in entries if entry.is_symlink()]
        around.update(_upwards(os.path.realpath(Path(os.path.abspath(str(path))).parent)))
        around.discard(names[0])
    for name in names:
        around.update(list(_upwards(name))[1:])
    return frozenset().union(*map(keys_of, names)), frozenset().union(*map(keys_of, around))


def _parts_below(path: Location, folder: Location) -> Sequence[str] | None:
    """Return the names that lead from ``folder`` down to ``path``, or None if it lies elsewhere."""
    wanted, parts = _keys(_resolved(folder)), list[str]()
    for name in _upwards(_resolved(path)):
        if _keys(name) & wanted:
            return parts
        parts.insert(0, os.path.basename(name))
    return None


def _resolved(path: Location) -> str:
    """Return the one spelling of a local path or of a URL."""
    if not storage.is_remote(path):
        return os.path.realpath(str(path))
    scheme, _, rest = str(path).rpartition("::")[2].partition("://")  # "::" chains a cache
    scheme = {"s3a": "s3", "gcs": "gs"}.get(scheme.lower(), scheme.lower())
    return f"{scheme}://{posixpath.normpath(rest.strip('/'))}"


def _upwards(name: str) -> Iterator[str]:
    """Yield a resolved path, and then each folder above it."""
    yield name
    if is_url(name):
        while "/" in name.partition("://")[2]:
            yield (name := name.rpartition("/")[0])
    else:
        yield from map(str, Path(name).parents)


def _keys(name: str) -> _Keys:
    """Return what identifies a resolved path. Two paths that share any key are the same file."""
    if is_url(name):
        return frozenset([name])
    keys: list[Hashable] = [os.path.normcase(name)]
    with contextlib.suppress(OSError):
        status = os.stat(name)
        if status.st_ino:  # some network drives on Windows report 0 for every file
            keys.append((status.st_dev, status.st_ino))
    return frozenset(keys)
