"""Decoding the bytes of a text file into lines."""

import codecs
import gzip
import io
import re
import zlib

from metocean_dist.core.errors import InputError
from metocean_dist.hindcast.tables.columns import check_size

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CUT_SHORT = "is cut short or damaged. Download or export it again."
_AS_CP1252 = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}


def unpack(content: bytes) -> bytes:
    """Decompress a gzip file, up to the limit on a table's size."""
    unpacked = io.BytesIO()
    try:
        with gzip.open(io.BytesIO(content)) as file:
            while piece := file.read(2**22):
                check_size(bytes=unpacked.tell() + len(piece))
                unpacked.write(piece)
    except (EOFError, OSError, zlib.error):
        raise InputError(f"the gzip file {_CUT_SHORT}") from None
    return unpacked.getvalue()


def text_lines(content: bytes) -> list[str]:
    """Decode a file into lines. The last line is empty if a line break ends the file."""
    text = _decode(content).removesuffix("\x1a")  # the end of file of DOS
    if "\0" in text:
        # Fixed-width exports pad a text with a few. A longer run is a lost piece of the file.
        if re.search(r"\0{64}|[\d.,]\0+[\d.]|[\x01-\x08]", text):
            raise InputError(
                "this file is no text, or it is damaged. Export it again as CSV, xlsx, Parquet or "
                "NetCDF."
            )
        text = text.replace("\0", "")
    text = text.replace("\N{BYTE ORDER MARK}", "")  # joined files have several
    check_size(rows=max(text.count("\n"), text.count("\r")))
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.split("\n")


def _decode(content: bytes) -> str:
    wide = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    start = content[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if not wide and max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 50:
        wide = "utf-16-be" if even > odd else "utf-16-le"
    try:
        return content.decode(wide or "utf-8-sig")
    except UnicodeDecodeError:
        if wide:
            raise InputError(f"the text in {wide.upper()} {_CUT_SHORT}") from None
    # Digits are the same in any code page. Only the degree sign and the like depend on it.
    if b"\xc2\xb0" in content or content.startswith(codecs.BOM_UTF8):
        return content.decode("utf-8", "surrogateescape").translate(_AS_CP1252)
    return content.decode("cp1252", "replace")
