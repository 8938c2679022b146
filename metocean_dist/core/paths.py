"""Paths as users write them: on this machine, or at an fsspec URL such as ``s3://bucket/a``."""

import os
from pathlib import Path
from typing import TypeAlias
from urllib.request import url2pathname

from upath import UPath

from metocean_dist.core.errors import InputError

PathLike = str | os.PathLike[str]
Location: TypeAlias = Path | UPath
"""A `Path` if it is local. It never holds credentials, so it may be shown and stored."""

_LOCAL_SCHEMES = ("file", "local")
_EXTRAS = {"s3": "s3", "s3a": "s3", "http": "s3", "https": "s3"}


def is_url(path: PathLike) -> bool:
    """Tell whether a path is the URL of something that is not in this machine's folders."""
    scheme, separator, _ = os.fspath(path).partition("://")
    # A single letter is a Windows drive, as in C://data.
    return bool(separator) and len(scheme) > 1 and scheme.lower() not in _LOCAL_SCHEMES


def local_path(path: PathLike) -> Path:
    """Convert a path or a ``file://`` URL to a `Path`, with ``~`` expanded."""
    text = os.fspath(path)
    if not text or "\0" in text:
        raise InputError(f"{text!r} is not a path. Give the name of a file or a folder.")
    scheme, separator, rest = text.partition("://")
    if is_url(text):
        raise InputError(
            f"'{scheme}://' addresses are not supported here. Use a local or mounted folder."
        )
    if not separator or scheme.lower() not in _LOCAL_SCHEMES:
        return Path(os.path.expanduser(text))
    host, slash, below = rest.partition("/")
    if host.lower() in ("", "localhost"):
        return Path(url2pathname(slash + below))
    if os.name == "nt":  # a drive, or a network share
        return Path(url2pathname(rest if host.endswith(":") else f"//{rest}"))
    raise InputError(
        f"{text} names the host '{host}'. Give a plain path, or a URL with three slashes such as "
        "file:///data/waves.nc."
    )


def locate(path: PathLike | UPath, folder: Path = Path()) -> Location:
    """Convert a path or a URL to a `Location`. A relative path starts at ``folder``."""
    text = str(path) if isinstance(path, UPath) else os.fspath(path)
    if not is_url(text):
        return folder / local_path(text)
    scheme, _, rest = text.partition("://")
    if "@" in rest.partition("/")[0] or "=" in rest.partition("?")[2]:
        raise InputError(
            f"a '{scheme}://' address holds a user, a password or a token, which would be stored "
            "with the results. Remove it, and give it in the environment, as in AWS_ACCESS_KEY_ID."
        )
    try:
        location = UPath(text)
        _ = location.fs
    except ImportError as error:
        remedy = str(error).rstrip(".")
        if scheme in _EXTRAS:
            remedy = f"Install it: pip install 'metocean-dist[{_EXTRAS[scheme]}]'"
        raise InputError(f"'{scheme}://' addresses need a further package. {remedy}.") from None
    except ValueError:
        raise InputError(
            f"'{scheme}://' is not a known kind of address. Use a folder, or one such as s3://."
        ) from None
    return location
