"""Refusing, before a run, a variable that cannot be what an analysis takes it for."""

import re

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Layout

_SPELLINGS = {"m": "m|met(er|re)s?", "s": "s|sec(ond)?s?", "degree": ".*(deg|°).*"}
_SPELLINGS |= {"m s-1": r"m ?(/ ?s|s(\*\*|\^)?-1)", "degC": "degC|°C", "hPa": "hPa|mbar", "%": "%"}
_ANGLE = r"(deg(rees?)?|°)([ _](true|t|n|north|clockwise.*|from.*))?"


def require_series(layout: Layout, name: str) -> None:
    """The variable must change with time."""
    if not layout.fields[name].timed:
        raise InputError(f"'{name}' does not change with time. Name a series instead.")


def is_in_degrees(layout: Layout, name: str) -> bool:
    """Whether a variable is taken for a direction."""
    return bool(re.fullmatch(_ANGLE, str(layout.fields[name].attrs.get("units")), re.IGNORECASE))


def require_direction(layout: Layout, name: str) -> None:
    """The variable must be a series of directions."""
    require_series(layout, name)
    require_units(layout, name, "degree", "direction")


def require_speed(layout: Layout, name: str) -> None:
    """The variable must be a series of speeds."""
    require_series(layout, name)
    require_units(layout, name, "m s-1", "speed")


def require_linear_series(layout: Layout, name: str) -> None:
    """The variable must be a series with high and low values, which an angle has not."""
    require_series(layout, name)
    if is_in_degrees(layout, name):
        raise InputError(
            f"'{name}' is in degrees, so it is taken for a direction, which has no high or low "
            "values. Name another variable, or if it is none, give it other units."
        )


def require_units(layout: Layout, name: str, unit: str, what: str) -> None:
    """The variable must be in this unit, if it states any."""
    stated = str(layout.fields[name].attrs.get("units") or unit)
    if not re.fullmatch(_SPELLINGS[unit], stated, re.IGNORECASE):
        raise InputError(
            f"'{name}' is in '{stated}', which is no {what} in {unit}. Name another variable, or "
            "convert it by giving it its usual name in the hindcast's variables."
        )
