"""Conversion to the canonical units."""

import math
import re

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
    "m s-1": {
        "ms-1 m/s m/sec mps meter/second meters/second meterspersecond metrespersecond": _SAME,
        "metersecond-1 meterseconds-1": _SAME,
        "cms-1 cm/s": (0.01, 0),
        "kmh-1 km/h kph": (1 / 3.6, 0),
        "kn kt kts knot knots": (1852 / 3600, 0),
        "mph": (0.44704, 0),
    },
    "degree": {
        "degree degrees deg ° degreetrue degreestrue degt": _SAME,
        "degreesclockwisefromnorth degreesclockwisefromnorth(meteorological)": _SAME,
        "rad radian radians": (180 / math.pi, 0),
    },
    "degC": {"degc °c c celsius degreecelsius degreescelsius": _SAME, "k kelvin": (1, -273.15)},
    "hPa": {"hpa mbar mb millibar": _SAME, "pa": (0.01, 0), "kpa": (10, 0)},
    "%": {"% percent": _SAME, "1": (100, 0)},
}


def conversion(units: str, canonical: str) -> tuple[float, float] | None:
    """The factor and offset that take ``units`` to the canonical unit, or None if none is known."""
    spelling = re.sub(r"[\s_.*^]", "", units.lower()).replace("⁻¹", "-1")
    for spellings, change in _SPELLINGS[canonical].items():
        if spelling in spellings.split():
            return change
    return None
