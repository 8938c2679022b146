"""Whether a direction says that it is coming-from or going-to."""

import re
from collections.abc import Mapping
from typing import Any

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
