"""Conversion to the canonical units."""

import functools
import math
import re
from typing import Any

_SAME = (1.0, 0.0)

# For each canonical unit, the spellings that convert to it, with their factor and offset.
_SPELLINGS: dict[str, dict[str, tuple[float, float]]] = {
    "m": {
        "m meter meters metre metres": _SAME,
        "cm": (0.01, 0),
        "mm": (0.001, 0),
        "ft foot feet": (0.3048, 0),
    },
    "s": {"s sec secs second seconds": _SAME},
    "Hz": {"hz hertz s-1 1/s /s persec": _SAME, "rad/s rads-1": (0.5 / math.pi, 0)},
    "m s-1": {
        "ms-1 m/s m/sec mps meter/second meters/second meterspersecond metrespersecond": _SAME,
        "metersecond-1 meterseconds-1 meterpersec": _SAME,
        "cms-1 cm/s": (0.01, 0),
        "kmh-1 km/h kph kmh kmph": (1 / 3.6, 0),
        "kn kt kts knot knots": (1852 / 3600, 0),
        "mph": (0.44704, 0),
    },
    "degree": {
        "degree degrees deg degr ° º degreetrue degreestrue degt degtrue °t °n degn": _SAME,
        "degreet degreest degreesclockwisefromtruenorth": _SAME,
        "degreesclockwisefromnorth degreesclockwisefromnorth(meteorological)": _SAME,
        "rad radian radians": (180 / math.pi, 0),
    },
    "degC": {
        "degc °c ºc ℃ c celsius degreec degreesc degreecelsius degreescelsius": _SAME,
        "k kelvin degk degreek degreesk degreekelvin degreeskelvin": (1, -273.15),
        "degf °f ºf f fahrenheit degreef degreesf": (5 / 9, -160 / 9),
        "degreefahrenheit degreesfahrenheit": (5 / 9, -160 / 9),
    },
    "hPa": {"hpa mbar mb millibar": _SAME, "pa": (0.01, 0), "kpa": (10, 0)},
    "%": {"% percent %rh": _SAME, "1 fraction": (100, 0)},
}

# The only words that pint is shown. Left alone, it reads ms as milliseconds, kt as kilotonnes,
# mb as millibarns, C as coulombs and nm as nanometres.
_WORDS = re.compile(
    r"(kilo|deci|centi|milli)?met(er|re)s?|[kdcm]?m|ft|foot|feet|in|inch(es)?|miles?|mi|nmi"
    r"|s|sec|seconds?|min|minutes?|h|hr|hours?|per"
    r"|(hecto|kilo)?pascals?|(milli)?bars?|atm|psi|inhg|mmhg|n"
)
_CAPITALS = {"inhg": "inHg", "mmhg": "mmHg", "n": "N"}


def quick_conversion(units: str, canonical: str) -> tuple[float, float] | None:
    """As `conversion`, for the common spellings alone."""
    spelling = re.sub(r"[\s_.*^]", "", units.lower()).replace("⁻¹", "-1")
    for spellings, change in _SPELLINGS[canonical].items():
        if spelling in spellings.split():
            return change
    return None


def conversion(units: str, canonical: str) -> tuple[float, float] | None:
    """The factor and offset that take ``units`` to the canonical unit, or None if none is known."""
    change = quick_conversion(units, canonical)
    if change is None and canonical in ("m", "m s-1", "hPa"):
        return _by_pint(units, canonical)
    return change


@functools.cache
def _by_pint(units: str, canonical: str) -> tuple[float, float] | None:
    text = re.sub(r"[_.·]", " ", units.lower()).replace("⁻¹", "-1").strip()
    words = re.findall(r"[a-z]+", text)
    if not words or not all(map(_WORDS.fullmatch, words)):
        return None
    text, powers = re.subn(r"(?<=[a-z])(?:\*\*|\^)?(-?\d)\b", r"**\1", text)
    if len(re.findall(r"\d", text)) > powers or re.search(r"[^a-z\d\s*/-]", text):
        return None
    text = re.sub(r"[a-z]+", lambda word: _CAPITALS.get(word[0], word[0]), text)
    try:
        return float(_registry().Quantity(1.0, text).m_as(canonical.replace(" s-1", "/s"))), 0.0
    except Exception:  # pint's parser raises whatever Python's does
        return None


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
