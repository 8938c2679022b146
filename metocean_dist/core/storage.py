"""Reading, writing and listing files in the same way in a local folder and at a URL.

Nothing here is cached, because other processes write too. Every failure is an `OSError` whose
message holds no credentials.
"""

import contextlib
import errno
import math
import os
import re
import shutil
import sys
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import fsspec
from upath import UPath

from metocean_dist.core.errors import InputError, RunError
from metocean_dist.core.paths import Location

if TYPE_CHECKING:
    from zarr.abc.store import Store

_REQUESTS_AT_ONCE = 16
_KEYS_PER_DELETE = 1000  # the most that S3 takes in one request
_WINDOWS = sys.platform == "win32"
_BUSY_PAUSES = (0.01, 0.05, 0.2, 0.5, 1.0)  # seconds
_SECRET_NAME = re.compile(r"(?i)key|secret|token|password")
_SECRET_TEXT = re.compile(r"(?i)(?<=://)[^/\s]+(?=@)|(?:(?<=credential=)|(?<=signature=))[^\s,&]+")
_FULL_TEXT = re.compile(r"(?i)no space left|quota ?exceeded|storage ?full|minimum free drive")
_ABSENT = (FileNotFoundError, NotADirectoryError, IsADirectoryError)

T = TypeVar("T")


def is_remote(path: Location) -> bool:
    """Tell whether a location is a URL that is reached through fsspec."""
    return isinstance(path, UPath) and path.protocol not in ("", "file", "local")


def absolute(path: Location) -> Location:
    """Make a local path absolute, so that it also works in a worker's working folder."""
    return path if is_remote(path) else path.absolute()


def zarr_store(path: Location, read_only: bool = False) -> "Store":
    """Open a location as a store for Zarr or xarray. Use it inside `plain_errors`."""
    from fsspec.implementations.asyn_wrapper import AsyncFileSystemWrapper
    from zarr.storage import FsspecStore, LocalStore

    if not is_remote(path):
        return LocalStore(str(path), read_only=read_only)
    # A connection of Zarr's own would never be closed, and would say so when Python ends.
    fs = _fs(path)
    wrapped = AsyncFileSystemWrapper(fs, asynchronous=True)
    return FsspecStore(wrapped, read_only=read_only, path=fs._strip_protocol(str(path)))


def read(path: Location) -> bytes | None:
    """Read a whole file. Return None if there is no such file."""
    with contextlib.suppress(*_ABSENT), plain_errors(path):
        if is_remote(path):
            return bytes(_fs(path).cat_file(str(path)))
        if not (_WINDOWS and path.is_dir()):  # Windows reports a folder as a denied permission
            return _when_not_busy(path.read_bytes)
    return None


def read_into(path: Location, start: int, target: memoryview) -> int:
    """Fill ``target`` from byte ``start`` of a file, and return how many bytes were read."""
    target = target.cast("B")
    with contextlib.suppress(*_ABSENT), plain_errors(path):
        if is_remote(path):
            content = _fs(path).cat_file(str(path), start=start, end=start + len(target))
            target[: len(content)] = content
            return len(content)
        with open(str(path), "rb") as file:
            file.seek(start)
            return file.readinto(target)
    return 0


def read_all(folder: Location, names: Iterable[str]) -> list[bytes | None]:
    """Read several files below a folder, in parallel at a URL. A missing file gives None."""
    return _each(folder, lambda name: read(folder / name), names)


def write(path: Location, content: bytes | memoryview, durable: bool = False) -> None:
    """Write a file atomically. If ``durable``, it has reached the disk when this returns."""
    write_all(path.parent, {path.name: content}, durable=durable)


def write_all(
    folder: Location,
    files: Mapping[str, bytes | memoryview | None],
    *,
    check: Callable[[], None] = lambda: None,
    durable: bool = False,
) -> None:
    """Write files below a folder, each atomically, and delete those whose content is None.

    ``check`` is called before any file changes, and may raise to prevent the write. In a local
    folder, the new contents already exist as ``*.partial`` files at that moment. A process that
    deletes those files therefore also prevents the write.
    """
    contents = {name: content for name, content in files.items() if content is not None}
    unwanted = [name for name in files if name not in contents]
    if is_remote(folder):
        check()
        with plain_errors(folder):
            fs = _fs(folder)
            _each(folder, lambda n: fs.pipe_file(str(folder / n), bytes(contents[n])), contents)
        delete(folder, unwanted)
        return
    suffix, base = f".{uuid.uuid4().hex}.partial", Path(str(folder))
    ready = {base / name: (base / name).with_suffix(suffix) for name in contents}
    try:
        for partial, content in zip(ready.values(), contents.values(), strict=True):
            partial.parent.mkdir(parents=True, exist_ok=True)
            with partial.open("wb") as file:
                file.write(content)
                if durable:
                    file.flush()
                    os.fsync(file.fileno())
        unwanted = [name for name in unwanted if (base / name).exists()]
        check()
        for path, partial in ready.items():
            replace(partial, path)
    except BaseException:
        for partial in ready.values():
            with contextlib.suppress(OSError):
                partial.unlink()
        raise
    delete(folder, unwanted)


def is_clutter(name: str) -> bool:
    """Tell whether a file is one that macOS or Windows leaves in the folders that a user opens."""
    return name in (".DS_Store", "Thumbs.db", "desktop.ini") or name.startswith("._")


def exists(path: Location) -> bool:
    """Tell whether a file or a folder exists. At a URL, a folder exists while it holds a file."""
    if not is_remote(path):
        return os.path.lexists(str(path))
    with plain_errors(path):
        return bool(_fs(path).exists(str(path)))


def children(folder: Location) -> list[str]:
    """List the sorted names directly inside a folder. Anything but a folder gives no names."""
    with contextlib.suppress(*_ABSENT), plain_errors(folder):
        if not is_remote(folder):
            return sorted(os.listdir(str(folder)))
        fs = _fs(folder)
        below = fs._strip_protocol(str(folder)).rstrip("/") + "/"
        names = fs.ls(str(folder), detail=False)
        return sorted({n[len(below) :].strip("/") for n in names if n.startswith(below)} - {""})
    return []


def files(folder: Location) -> Iterator[tuple[str, int]]:
    """Yield the relative name and the size in bytes of every file below a folder, in any order."""
    if not is_remote(folder):
        yield from _walk(str(folder), "")
    else:
        yield from ((name, details["size"]) for name, details in _remote_files(folder))


def delete(folder: Location, names: Iterable[str]) -> None:
    """Delete files below a folder by their exact names. Names that do not exist are skipped."""
    paths = [str(folder / name) for name in names]
    if not is_remote(folder):
        for path in paths:
            with contextlib.suppress(FileNotFoundError, NotADirectoryError):
                _when_not_busy(os.unlink, path)
        return
    # fsspec's rm is not used: it expands names as patterns, and s3fs drops its errors.
    with plain_errors(folder):
        fs = _fs(folder)
        if "s3" in fs.protocol:
            for start in range(0, len(paths), _KEYS_PER_DELETE):
                _delete_from_s3(fs, paths[start : start + _KEYS_PER_DELETE])
        else:
            for path in paths:
                with contextlib.suppress(FileNotFoundError):
                    fs.rm_file(path)


def delete_folder(folder: Location) -> None:
    """Delete a folder with everything in it."""
    delete(folder, [name for name, _ in files(folder)])
    prune(folder)


def copy(source: Location, target: Location, names: Iterable[str]) -> None:
    """Copy files from below one folder to below another, in the same file system or bucket.

    Local files are hard-linked where the file system allows it, which takes no further room.
    """
    if is_remote(source):
        with plain_errors(source):
            fs = _fs(source)
            _each(source, lambda name: fs.cp_file(str(source / name), str(target / name)), names)
        return
    for name in names:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        try:
            os.link(str(source / name), str(target / name))
        except OSError:
            write(target / name, (source / name).read_bytes())


def replace(source: Path, target: Path) -> None:
    """Rename a local file over another in one step."""
    _when_not_busy(source.replace, target)


def total_bytes(folder: Location) -> int:
    """Add up the sizes of all files below a folder."""
    return sum(size for _, size in files(folder))


def free_bytes(path: Location) -> float:
    """Return the free room on the disk of a path, which need not exist. A bucket has no limit."""
    if is_remote(path):
        return math.inf
    nearest = next(folder for folder in (path, *path.parents) if folder.exists())
    return shutil.disk_usage(str(nearest)).free


def stamp(path: Location) -> str | None:
    """Return a text that changes when a file is written again, or None if there is no such file."""
    with contextlib.suppress(*_ABSENT), plain_errors(path):
        if is_remote(path):
            return _remote_stamp(_fs(path).info(str(path)))
        status = os.stat(str(path))
        return f"{status.st_size} {status.st_mtime_ns}"
    return None


def stamps(folder: Location) -> Iterator[tuple[str, str]]:
    """Yield the relative name and the `stamp` of every file below a folder, following links."""
    if is_remote(folder):
        yield from ((name, _remote_stamp(details)) for name, details in _remote_files(folder))
        return
    for parent, _, names in os.walk(str(folder), followlinks=True):
        prefix = Path(parent).relative_to(str(folder))
        for name in names:
            if found := stamp(Path(parent, name)):
                yield (prefix / name).as_posix(), found


def prune(folder: Location, ours: Callable[[str], object] = lambda name: True) -> None:
    """Remove the empty subfolders whose names ``ours`` accepts, then the folder if it is empty."""
    if is_remote(folder):
        return
    for path, _, _ in os.walk(str(folder), topdown=False):
        if path == str(folder) or ours(Path(path).relative_to(str(folder)).as_posix()):
            with contextlib.suppress(OSError):
                os.rmdir(path)


def is_full(error: BaseException | None) -> bool:
    """Tell whether an error, or one of its causes, means that the disk or the quota is full."""
    while error is not None:
        if isinstance(error, OSError) and (
            error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
            or _FULL_TEXT.search(str(error))
        ):
            return True
        error = error.__cause__
    return False


@contextlib.contextmanager
def plain_errors(path: Location, *but: type[Exception]) -> Iterator[None]:
    """Turn any error of a URL's client library into an `OSError` without credentials.

    Errors of the types in ``but`` keep their type.
    """
    try:
        yield
    except Exception as error:
        if not is_remote(path) or isinstance(error, InputError | RunError):
            raise
        kinds: tuple[type[Exception], ...] = (*_ABSENT, PermissionError, *but)
        kind = next((kind for kind in kinds if isinstance(error, kind)), OSError)
        raise kind(redact(str(error) or type(error).__name__)) from None


def advice(path: Location, error: OSError) -> str:
    """Return the cause and the remedy, to follow "PATH cannot be read" in a message."""
    remedy = "Check its permissions"
    if is_full(error):
        remedy = "Make room"
    elif is_remote(path):
        remedy = "Check the bucket, the endpoint (AWS_ENDPOINT_URL) and the credentials"
    elif not isinstance(error, PermissionError):
        remedy = "Check the path and its permissions"
    elif _WINDOWS:
        remedy = "Close any program that has it open, and check its permissions"
    return f"({redact(error.strerror or str(error)).rstrip('.')}). {remedy}."


def redact(text: str) -> str:
    """Mask the credentials of the environment and of fsspec's configuration in a text."""
    settings = {k: v for k, v in os.environ.items() if k.startswith(("AWS_", "FSSPEC_"))}
    for secret in sorted(_secrets(settings | fsspec.config.conf), key=len, reverse=True):
        text = text.replace(secret, "***")
    return _SECRET_TEXT.sub("***", text)


def _secrets(settings: Mapping[str, Any]) -> Iterator[str]:
    for name, value in settings.items():
        if isinstance(value, Mapping):
            yield from _secrets(value)
        elif isinstance(value, str) and _SECRET_NAME.search(name):
            yield from (word for word in value.split() if len(word) >= 8)  # not "test" or "key"


def _fs(path: Location) -> Any:
    # With more than one request a file, s3fs asks for each file's size before it reads it.
    single = {"max_concurrency": 1} if str(path).startswith(("s3://", "s3a://")) else {}
    return fsspec.url_to_fs(str(path), use_listings_cache=False, **single)[0]


def _remote_files(folder: Location) -> Iterator[tuple[str, Mapping[str, Any]]]:
    with contextlib.suppress(*_ABSENT), plain_errors(folder):
        fs = _fs(folder)
        below = fs._strip_protocol(str(folder)).rstrip("/") + "/"
        for name, details in fs.find(str(folder), detail=True).items():
            if name.startswith(below) and details["type"] == "file":
                yield name[len(below) :], details


def _remote_stamp(details: Mapping[str, Any]) -> str:
    tag = details.get("ETag") or details.get("etag") or ""
    return f"{details['size']} {tag}"


def _delete_from_s3(fs: Any, paths: list[str]) -> None:
    """Delete objects of one bucket in one request, and raise if the server refuses any of them."""
    bucket = fs.split_path(paths[0])[0]
    objects = [{"Key": fs.split_path(path)[1]} for path in paths]
    answer = fs.call_s3("delete_objects", Bucket=bucket, Delete={"Objects": objects, "Quiet": True})
    if refused := [each for each in answer.get("Errors", ()) if each.get("Code") != "NoSuchKey"]:
        first = refused[0]
        raise OSError(
            f"{len(refused)} file(s) could not be deleted from the bucket {bucket}, such as "
            f"{first.get('Key')}: {first.get('Message') or first.get('Code')}"
        )


def _when_not_busy(action: Callable[..., T], *arguments: Any) -> T:
    """Do something to a file, and on Windows try again while another process has the file open."""
    if _WINDOWS:
        for pause in _BUSY_PAUSES:
            with contextlib.suppress(PermissionError):
                return action(*arguments)
            time.sleep(pause)
    return action(*arguments)


def _each(folder: Location, function: Callable[[str], T], names: Iterable[str]) -> list[T]:
    names = list(names)
    if len(names) < 2 or not is_remote(folder):
        return list(map(function, names))
    with ThreadPoolExecutor(_REQUESTS_AT_ONCE) as pool:
        return list(pool.map(function, names))


def _walk(folder: str, prefix: str) -> Iterator[tuple[str, int]]:
    with contextlib.suppress(*_ABSENT), os.scandir(folder) as entries:
        for entry in entries:
            if entry.is_dir(follow_symlinks=False):
                yield from _walk(entry.path, f"{prefix}{entry.name}/")
            else:
                with contextlib.suppress(FileNotFoundError):
                    yield prefix + entry.name, entry.stat().st_size
