"""Convert the units that files state to those of the canonical variables."""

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
        "kn kt kts knot knots knoten knopen knop noeuds nœuds nudos nodi": (1852 / 3600, 0),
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

# Only units made of these words are passed to pint. It would read ms as milliseconds, kt as
# kilotonnes, mb as millibarns, C as coulombs and nm as nanometres.
_WORDS = re.compile(
    r"(kilo|deci|centi|milli)?met(er|re)s?|[kdcm]?m|ft|foot|feet|in|inch(es)?|miles?|mi|nmi"
    r"|s|sec|seconds?|min|minutes?|h|hr|hours?|per"
    r"|(hecto|kilo)?pascals?|(milli)?bars?|atm|psi|inhg|mmhg|n"
)
_CAPITALS = {"inhg": "inHg", "mmhg": "mmHg", "n": "N"}

_FACTOR_WORDS = {
    "tenths?|10ths?": 0.1,
    "hundredths?|100ths?": 0.01,
    "thousandths?|1000ths?": 0.001,
    "tens|10['\N{RIGHT SINGLE QUOTATION MARK}]?s": 10.0,
    "hundreds|100['\N{RIGHT SINGLE QUOTATION MARK}]?s": 100.0,
}
# A factor behind the unit, as in "m/s x 10", is not read: writers mean it either way round.
_WITH_FACTOR = re.compile(
    rf"(?i)(?:in )?(?:(?P<word>{'|'.join(_FACTOR_WORDS)})|1/(?P<divisor>[1-9]\d{{0,5}})(?:ths?)?"
    r"|10(?:\^|\*\*)(?P<power>-?\d)|(?P<number>\d*[.,]?\d+(?:e-?\d\d?)?))"
    r"[ _]*(?:of[ _](?:an?[ _])?|[x*] ?)?(?P<unit>[^\d\s/.,].*)"
)


def quick_conversion(units: str, canonical: str) -> tuple[float, float] | None:
    """Do what `conversion` does for the common spellings alone, without loading pint."""
    spelling = re.sub(r"[\s_.*^]", "", units.lower()).replace("⁻¹", "-1")
    for spellings, change in _SPELLINGS[canonical].items():
        if spelling in spellings.split():
            return change
    return None


def conversion(units: str, canonical: str, any_factor: bool = False) -> tuple[float, float] | None:
    """Return the factor and offset that convert ``units`` to a canonical unit, or None if unknown.

    Args:
        units: a unit as a file or the user spells it. It may begin with a factor.
        canonical: the unit of a canonical variable.
        any_factor: whether to accept any factor. Otherwise only those that data are usually stored
            in are accepted, since a heading such as ``Hs (20 m)`` states a depth and not a unit.

    >>> conversion("10s deg", "degree")
    (10.0, 0.0)
    """
    factor, unit = split_factor(units)
    usual = [0.1, 0.01, 0.001, *([10, 100] if canonical in ("degree", "hPa") else [])]
    if unit != units and not (factor > 0 if any_factor else factor in usual):
        return None
    change = quick_conversion(unit, canonical)
    if change is None and canonical in ("m", "m s-1", "hPa"):
        change = _by_pint(unit, canonical)
    return None if change is None else (factor * change[0], change[1])


def split_factor(units: str) -> tuple[float, str]:
    """Split a unit such as ``0.1 m/s`` or ``tens of degrees`` into its factor and the rest."""
    match = _WITH_FACTOR.fullmatch(units.strip())
    if match is None:
        return 1.0, units
    if word := match["word"]:
        factor = next(f for words, f in _FACTOR_WORDS.items() if re.fullmatch(words, word.lower()))
    elif match["divisor"]:
        factor = 1 / int(match["divisor"])
    elif match["power"]:
        factor = float(f"1e{match['power']}")
    else:
        factor = float(match["number"].replace(",", "."))
    return factor, match["unit"]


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
