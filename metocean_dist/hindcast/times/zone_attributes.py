"""The time zone that a binary file states in an attribute, and not in the unit of its times."""

import re

import xarray as xr

from metocean_dist.core.errors import InputError

_KEY = re.compile(r"(?i)time_?zone|tz|utc_?offset")
_UTC = re.compile(r"(?i)\W*(?:(?:etc/)?(?:utc|gmt|ut|z|zulu)\W*)?(?:0[0:.]*)?\W*|none|unknown")
_NAMES_UTC = re.compile(r"(?i)\b(?:utc|gmt)\b(?! ?[+-] ?0?[1-9])|universal")
_OFFSET = re.compile(r"(?i)(?:(?:utc|gmt) ?|^)([+-]) ?(0?\d|1[0-4])(?::?([0-5]\d))?(?![\d.:])")
_OTHER_ZONE = re.compile(
    r"(?i:\blocal\b|(?:standard|daylight|summer) time|(?:utc|gmt) ?[+-] ?0?[1-9])"
    r"|\b(?:(?:[ECMPAHJKBIL]|AK|A[ECW]|NZ)[SD]T|[CWE]ES?T)\b"
)


def zone_in_attributes(raw: xr.Dataset) -> str | None:
    """Return the offset, such as ``+08:00``, that an attribute of the times states, or None.

    Raises:
        InputError: if an attribute names a zone other than UTC, but gives no offset. A global
            attribute is refused too, because it may describe the site and not the times.
    """
    clocks = [v for v in raw.variables.values() if v.ndim == 1 and v.dtype.kind == "M"]
    if len(clocks) != 1:
        return None
    for key, value in clocks[0].attrs.items():
        text, is_key = str(value).strip(), bool(_KEY.fullmatch(str(key)))
        if not is_key and key not in ("long_name", "comment", "description"):
            continue
        if _NAMES_UTC.search(text) or (is_key and _UTC.fullmatch(text)):
            return None
        if is_key and (offset := _OFFSET.fullmatch(text)):
            return _as_key(offset)
        if is_key or _OTHER_ZONE.search(text):
            raise _unclear(f"the attribute {key} of the times", text)
    for key, value in raw.attrs.items():
        text = str(value).strip()
        if _KEY.fullmatch(str(key)) and not _UTC.fullmatch(text) and not _NAMES_UTC.search(text):
            raise _unclear(f"the global attribute {key}", text)
    return None


def without_zone_attributes(raw: xr.Dataset) -> xr.Dataset:
    """Drop the global attributes that name a zone, once the times are converted from it."""
    raw = raw.copy()
    raw.attrs = {key: value for key, value in raw.attrs.items() if not _KEY.fullmatch(str(key))}
    return raw


def _as_key(offset: re.Match[str]) -> str:
    return f"{offset[1]}{int(offset[2]):02}:{offset[3] or '00'}"


def _unclear(place: str, text: str) -> InputError:
    return InputError(
        f"{place} says '{text[:80]}', but the unit of the times has no zone. State their zone: "
        'timezone = "...". Give "UTC", an offset in the form "+01:00" or, if the clock follows '
        'summer time, a region in the form "Europe/Oslo".'
    )
