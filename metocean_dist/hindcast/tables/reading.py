"""Decoding a text file, and choosing its layout by its content."""

import codecs
import re
from pathlib import Path

from metocean_dist.core.errors import InputError
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables import delimited, metocean_api, nora10
from metocean_dist.hindcast.tables.cells import Table

_LAYOUTS = (
    (metocean_api.matches, metocean_api.read),
    (nora10.matches, nora10.read),
)


def read_table(path: Path, options: HindcastOptions) -> Table:
    """Read a file in the first layout that matches, or else as plain delimited text."""
    lines = re.split(r"\r\n?|\n", _decode(path.read_bytes()))
    for matches, read in _LAYOUTS:
        if matches(lines):
            return read(lines, options)
    return delimited.read(lines, options)


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    if b"\0" in content:
        raise InputError("this is neither NetCDF nor text in UTF-8. Export it as one of them.")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")  # digits are the same in any code page
