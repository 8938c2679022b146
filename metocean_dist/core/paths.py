"""Paths as users write them: on this machine, or at an fsspec URL such as ``s3://bucket/a``."""

import os
from pathlib import Path
from typing import TypeAlias
from urllib.parse import urlsplit
from urllib.request import url2pathname

from upath import UPath

from metocean_dist.core.errors import InputError

PathLike = str | os.PathLike[str]
Location: TypeAlias = Path | UPath
"""A `Path` if it is local. It never holds credentials, so it may be shown and stored."""

_EXTRAS = {"s3": "s3", "s3a": "s3", "http": "s3", "https": "s3"}


def is_url(path: PathLike) -> bool:
    """Whether a path lies elsewhere than in this machine's folders."""
    text = os.fspath(path)
    return "://" in text and not text.startswith("file://")


def local_path(path: PathLike) -> Path:
    """A path or ``file://`` URL as a path, with ``~`` expanded."""
    text = os.fspath(path)
    if is_url(text):
        raise InputError(
            f"'{text.partition('://')[0]}://' addresses are not supported here. Use a local or "
            "mounted folder."
        )
    return Path(url2pathname(urlsplit(text).path) if "://" in text else os.path.expanduser(text))


def locate(path: PathLike | UPath, folder: Path = Path()) -> Location:
    """A path or a URL. A relative path begins at ``folder``."""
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
            f"'{scheme}://' is no known kind of address. Use a folder, or one such as s3://."
        ) from None
    return location
