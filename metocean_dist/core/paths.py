"""Paths as users write them."""

import os
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from metocean_dist.core.errors import InputError

PathLike = str | os.PathLike[str]


def local_path(path: PathLike) -> Path:
    """A path or ``file://`` URL as a path, with ``~`` expanded."""
    text = os.fspath(path)
    if "://" not in text:
        return Path(os.path.expanduser(text))
    url = urlsplit(text)
    if url.scheme != "file":
        raise InputError(
            f"'{url.scheme}://' addresses are not supported. Use a local or mounted folder."
        )
    return Path(url2pathname(url.path))
