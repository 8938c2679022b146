"""Finding input files, and telling whether they have changed."""

import glob
import hashlib
from collections.abc import Iterable, Sequence
from pathlib import Path

from metocean_dist.core.errors import InputError
from metocean_dist.core.paths import local_path

HASHED_BYTES = 256 * 2**20
"""Input up to this size is known by its content; larger input by sizes and modification times."""


def find_files(patterns: Iterable[str], folder: Path) -> list[Path]:
    """The files that paths and patterns name, relative to a folder: each once, sorted by name."""
    found: dict[Path, Path] = {}
    for pattern in map(local_path, patterns):
        exact = folder / pattern
        names = (
            [exact] if exact.exists() else glob.glob(str(pattern), root_dir=folder, recursive=True)
        )
        if not names:
            raise InputError(
                f"no file matches {exact}. Check the path; in a job it is relative to the job file."
            )
        for name in names:
            found.setdefault((folder / name).resolve(), (folder / name).absolute())
    return sorted(found.values(), key=lambda path: (path.name, path))


def stamp(path: Path) -> tuple[int, int]:
    """A file's size and modification time."""
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def version(path: Path) -> list[tuple[int, int]]:
    """A quick sign of whether a file, or an array of a Zarr store, has been written anew."""
    files = [*path.glob("*/zarr.json"), *path.glob("*/.zarray")] if path.is_dir() else [path]
    return [stamp(file) for file in sorted(files) if file.exists()]


def fingerprints(paths: Sequence[Path]) -> dict[str, str]:
    """A digest for each file or Zarr store, by its name."""
    members = [sorted(filter(Path.is_file, p.rglob("*"))) if p.is_dir() else [p] for p in paths]
    stamps = {file: stamp(file) for files in members for file in files}
    by_content = sum(size for size, _ in stamps.values()) <= HASHED_BYTES
    digests: dict[str, hashlib._Hash] = {}
    for path, files in zip(paths, members, strict=True):
        digest = digests.setdefault(path.name, hashlib.sha256())
        for file in files:
            digest.update(file.relative_to(path).as_posix().encode())
            digest.update(file.read_bytes() if by_content else str(stamps[file]).encode())
    return {name: digest.hexdigest()[:16] for name, digest in digests.items()}
