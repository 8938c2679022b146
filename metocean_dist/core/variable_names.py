"""What the name of a variable says: its height, its direction, and its possible values."""

import re

import numpy as np

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import DERIVED, HEIGHT, Array, Layout
from metocean_dist.core.variables import quantity

WAVE_HEIGHT, WAVE_PERIOD = r"hs(_sea|_swell)?", r"t(?:p|01|02|e)(_sea|_swell)?"
"""Patterns of canonical names. The group is the partition."""


def named_height(name: str, stem: str = "wind_speed") -> float | None:
    """The height in m that a canonical name such as ``wind_speed_100m`` states."""
    match = re.fullmatch(rf"{stem}(?:_(\d+(?:\.\d+)?)m)?", name)
    return float(match[1] or 10) if match else None


def at_height(height: float, stem: str = "wind_speed") -> str:
    """The canonical name of a wind variable."""
    return stem if height == 10 else f"{stem}_{height:g}m"


def height_of(name: str, layout: Layout) -> float | None:
    """The height of a wind speed, canonical or derived; None for any other variable."""
    attrs = layout.fields[name].attrs if name in layout.fields else {}
    return named_height(name) or (attrs.get(HEIGHT) if DERIVED in attrs else None)


def require_height(name: str, layout: Layout) -> float:
    """The height of a variable that must be a wind speed."""
    if (height := height_of(name, layout)) is None:
        raise InputError(
            f"'{name}' is no wind speed of known height. Give it a name that has one, as in "
            f'variables = {{ wind_speed_80m = "{name}" }}.'
        )
    return height


def heights_in(layout: Layout, stem: str = "wind_speed") -> dict[float, str]:
    """The series of a wind variable that the hindcast itself has, by ascending height."""
    own = [n for n, field in layout.fields.items() if field.timed and DERIVED not in field.attrs]
    return dict(sorted((height, name) for name in own if (height := named_height(name, stem))))


def nearest_wind(layout: Layout, height: float | None, stem: str = "wind_speed") -> str | None:
    """The wind variable that is nearest to a height by ratio; without one, the highest to 300 m."""
    names = heights_in(layout, stem)
    if height is None:
        height = max((each for each in names if each <= 300), default=300)
    best = min(names, key=lambda each: max(each / height, height / each), default=None)
    return None if best is None else names[best]


def direction_for(name: str, layout: Layout) -> str | None:
    """The direction that goes with a variable, if the hindcast has one."""
    if (height := height_of(name, layout) or named_height(name, "wind_speed_std")) is not None:
        return nearest_wind(layout, height, "wind_direction")
    choices = ["current_direction"] if name == "current_speed" else []
    if match := re.fullmatch(WAVE_HEIGHT, name) or re.fullmatch(WAVE_PERIOD, name):
        choices = [f"{kind}_direction{match[1] or ''}" for kind in ("wave", "peak")]
    return next((each for each in choices if each in layout.fields), None)


def is_calm_of(name: str, direction: str, layout: Layout) -> bool:
    """Whether a direction means nothing where this variable is zero."""
    if height_of(name, layout) is not None:
        return named_height(direction, "wind_direction") is not None
    if match := re.fullmatch(WAVE_HEIGHT, name):
        return direction in [f"{kind}_direction{match[1] or ''}" for kind in ("wave", "peak")]
    return (name, direction) == ("current_speed", "current_direction")


def is_magnitude(name: str, layout: Layout) -> bool:
    """Whether a variable is known never to be negative."""
    return is_never_negative(name) or height_of(name, layout) is not None


def place_name(layout: Layout, axis: str) -> str | None:
    """The coordinate that gives the sites' ``latitude`` or ``longitude``."""
    coords = layout.site_coords.items()
    return next((name for name, c in coords if c.attrs.get("standard_name", name) == axis), None)


def is_wave_height(name: str) -> bool:
    """Whether a variable is a canonical significant wave height."""
    return re.fullmatch(WAVE_HEIGHT, name) is not None


def is_never_negative(name: str, values: Array | None = None) -> bool:
    """Whether a variable is a magnitude. One that is not canonical is judged by any values."""
    if known := quantity(name):
        return abs(known.lowest) < 1
    return values is not None and not np.fmin.reduce(values) < 0


def is_impossible(name: str, values: Array) -> Array:
    """Where values lie outside what nature allows a variable."""
    known = quantity(name)
    lowest, highest = (known.lowest, known.highest) if known else (-np.inf, np.inf)
    return np.asarray((values < lowest) | (values > highest))
