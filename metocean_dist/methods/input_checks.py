"""Checks, made before a run, that a variable suits the use that an analysis makes of it."""

import re

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Layout

_SPELLINGS = {"m": "m|met(er|re)s?", "s": "s|sec(ond)?s?", "degree": ".*(deg|°).*"}
_SPELLINGS |= {"m s-1": r"m ?(/ ?s|s(\*\*|\^)?-1)", "degC": "degC|°C", "hPa": "hPa|mbar", "%": "%"}
_ANGLE = r"(deg(rees?)?|°)([ _](true|t|n|north|clockwise.*|from.*))?"


def require_series(layout: Layout, name: str) -> None:
    """Raise `InputError` unless the variable changes with time."""
    if not layout.fields[name].timed:
        raise InputError(f"'{name}' does not change with time. Name a series instead.")


def is_in_degrees(layout: Layout, name: str) -> bool:
    """Tell whether a variable's unit is degrees of angle, which marks it as a direction."""
    return bool(re.fullmatch(_ANGLE, str(layout.fields[name].attrs.get("units")), re.IGNORECASE))


def require_direction(layout: Layout, name: str) -> None:
    """Raise `InputError` unless the variable is a time series of directions in degrees."""
    require_series(layout, name)
    require_units(layout, name, "degree", "direction")


def require_speed(layout: Layout, name: str) -> None:
    """Raise `InputError` unless the variable is a time series of speeds in m/s."""
    require_series(layout, name)
    require_units(layout, name, "m s-1", "speed")


def require_linear_series(layout: Layout, name: str) -> None:
    """Raise `InputError` unless the variable is a time series that is not a direction."""
    require_series(layout, name)
    if is_in_degrees(layout, name):
        raise InputError(
            f"'{name}' is in degrees, so it is taken for a direction, which has no high or low "
            "values. Name another variable, or if this is not a direction, give it other units."
        )


def require_units(layout: Layout, name: str, unit: str, what: str) -> None:
    """Raise `InputError` if the variable states another unit. ``what`` names it in the message."""
    stated = str(layout.fields[name].attrs.get("units") or unit)
    if not re.fullmatch(_SPELLINGS[unit], stated, re.IGNORECASE):
        raise InputError(
            f"'{name}' is in '{stated}', which is no {what} in {unit}. Name another variable, or "
            "convert it by giving it its usual name in the hindcast's variables."
        )
