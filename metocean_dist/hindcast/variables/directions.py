"""Whether a variable is a direction, and whether it says that it is coming-from or going-to."""

import re
from collections.abc import Mapping
from typing import Any

from metocean_dist.core.variables import is_direction

_DEGREES = r"(?:deg[a-z]*|°|rad[a-z]*|dir(?:ection)?)"
# Pairs of coming-from and going-to, the plainest first.
_WORDINGS = (
    (r"coming[ -]from|\(from\)|from which", r"going[ -]to|\(to(wards?)?\)|to(wards?)? which"),
    (
        rf"\bfrom direction|{_DEGREES}\W*from\W*$|meteorological convention",
        rf"\bto direction|{_DEGREES}\W*to\W*$|oceanographic convention"
        r"|(propagat|travell?)ing to|\btowards?\W*$",
    ),
)
_IN_UNITS = re.compile(r"(?i)[\W_]*(?<![a-z])((coming[ _-])?from|(going[ _-])?to(wards?)?)\W*$")
_DIRECTION = re.compile(
    r"(?i)(^|[\W_]|[mpw]|wind|wave|mean|peak)dir(?!ect(?!ion))|^(m?wd|th(tp|hf))(?![a-z])"
)
_NO_DIRECTION = re.compile(
    r"(?i)std|sd\b|sd_|sig|dev|var|spr|width|diff|err|qc|flag|count|sector|dirt|ional|sol|rad"
)


def is_angle(name: str, attrs: Mapping[Any, Any]) -> bool:
    """Whether a variable is a direction in degrees, by its name or by its CF attributes."""
    stated = bool(re.search(r"_(to|from)_direction(_|$)", str(attrs.get("standard_name"))))
    units = str(attrs.get("units") or "").lower()
    in_degrees = units.startswith(("deg", "°")) and not re.fullmatch(r"\D+?[ _]?[cfk]", units)
    named = _DIRECTION.search(name) and not _NO_DIRECTION.search(name)
    return is_direction(name) or bool(
        (stated and in_degrees) or (named and (in_degrees or not units))
    )


def stated_sense(name: str, attrs: Mapping[str, Any]) -> str | None:
    """``from`` or ``to``, by the attributes, the heading or the name."""
    if match := re.search(r"(to|from)_direction", str(attrs.get("standard_name"))):
        return match[1]
    units = str(attrs.get("units") or "")
    texts = [attrs.get("long_name"), units and f"direction {units}", attrs.get("header"), name]
    comment = str(attrs.get("comment"))
    texts += [comment] if "direction" in comment.lower() else []
    for words in (str(text).lower().replace("_", " ") for text in texts if text):
        for wording in _WORDINGS:
            coming, going = (bool(re.search(pattern, words)) for pattern in wording)
            if coming or going:
                return None if coming and going else "to" if going else "from"
    return None


def without_sense(units: str) -> str:
    """``deg`` for ``deg, going to``."""
    return _IN_UNITS.sub("", units)
