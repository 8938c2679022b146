"""Reading the TOML of job, criteria and cluster files, and amounts of memory in them."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Annotated, Any

from dask.utils import parse_bytes
from pydantic import BeforeValidator

from metocean_dist.core.errors import InputError


def _bytes(value: Any) -> int:
    try:
        if isinstance(value, str) and re.fullmatch(r"(?i)\s*[\d.]+\s*[MGT]i?B\s*", value):
            return parse_bytes(value)
    except (ValueError, OverflowError):
        pass
    raise ValueError(f'{value!r} is not an amount of memory. Give one such as "2 GiB".')


Memory = Annotated[int, BeforeValidator(_bytes)]


def read_toml(path: Path, what: str) -> dict[str, Any]:
    """Read a TOML file in UTF-8 or UTF-16. ``what`` names its kind in errors, such as "job"."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"the {what} file {path} cannot be read ({error.strerror}). Check the path."
        ) from None
    utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return tomllib.loads(content.decode("utf-16" if utf16 else "utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError(f"{path} is not text in UTF-8. Give a TOML file saved as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = "Write paths with / or in 'single quotes'." if b"\\" in content else "Fix that line."
        raise InputError(f"{path} is not valid TOML: {error}. {hint}") from None
