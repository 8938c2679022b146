"""Tell whether input files have changed."""

import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from metocean_dist.core.paths import Location
from metocean_dist.core.replacement import REPLACEMENT
from metocean_dist.hindcast.formats.opened import is_zarr, unreadable_as_bad_input

_HASHED_BYTES = 256 * 2**20
"""Input up to this size is known by its content; larger input by sizes and modification times."""

_ZARR_METADATA = ("zarr.json", ".zmetadata", ".zattrs", ".zgroup")
_SIGNS_OF_CHANGE = ("ETag", "etag", "md5Hash", "LastModified", "Last-Modified", "mtime", "created")


def _stamp(path: Path) -> tuple[int, int]:
    """Return a file's size and modification time."""
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def version(path: Location) -> list[Any]:
    """Return a cheap value that changes if a file, or an array of a Zarr store, is rewritten."""
    if not isinstance(path, Path):
        path.fs.invalidate_cache()
        names = [path / name for name in _ZARR_METADATA] if is_zarr(path) else [path]
        return [_remote_stamp(path.fs.info(name.path)) for name in names if name.exists()]
    files = [*path.glob("*/zarr.json"), *path.glob("*/.zarray")] if path.is_dir() else [path]
    return [_stamp(file) for file in sorted(files) if file.exists()]


def fingerprints(paths: Sequence[Location]) -> dict[str, str]:
    """Return a digest of each file or Zarr store, by its name."""
    local = [path for path in paths if isinstance(path, Path)]
    contents = [_store_files(p) if p.is_dir() else [p] for p in local]
    stamps = {file: _stamp(file) for files in contents for file in files}
    by_content = sum(size for size, _ in stamps.values()) <= _HASHED_BYTES
    digests: dict[str, hashlib._Hash] = {}
    for path, files in zip(local, contents, strict=True):
        digest = digests.setdefault(path.name, hashlib.sha256())
        for file in files:
            digest.update(file.relative_to(path).as_posix().encode())
            digest.update(file.read_bytes() if by_content else str(stamps[file]).encode())
    for url in (path for path in paths if not isinstance(path, Path)):
        with unreadable_as_bad_input(url):
            listed = url.fs.find(url.path, detail=True) if is_zarr(url) else {}
            signs = [
                _remote_stamp(listed[name])
                for name in sorted(listed)
                if not _is_hidden(name.removeprefix(url.path))
            ] or version(url)
        digests.setdefault(url.name, hashlib.sha256()).update(str(signs).encode())
    return {name: digest.hexdigest()[:16] for name, digest in digests.items()}


def _store_files(store: Path) -> list[Path]:
    files = filter(Path.is_file, store.rglob("*"))
    return sorted(file for file in files if not _is_hidden(file.relative_to(store).as_posix()))


def _is_hidden(name: str) -> bool:
    """Tell whether a file of a store belongs to an ingest that is preparing to replace it."""
    return name.lstrip("/").startswith((f"{REPLACEMENT}/", ".claims/"))


def _remote_stamp(info: Mapping[str, Any]) -> tuple[Any, str]:
    """Return a remote object's size, and the best sign of its content that the storage gives."""
    return info.get("size"), str(next((info[k] for k in _SIGNS_OF_CHANGE if k in info), ""))
