"""What the name of a variable says: its height, its direction, and its possible values."""

import re

import numpy as np

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import DERIVED, HEIGHT, Array, Layout
from metocean_dist.core.variables import quantity

WAVE_HEIGHT, WAVE_PERIOD = r"hs(_sea|_swell)?", r"t(?:p|01|02|e)(_sea|_swell)?"
"""Patterns of the canonical names. Their group is ``_sea`` or ``_swell``, if the name has one."""


def named_height(name: str, stem: str = "wind_speed") -> float | None:
    """Read the height in m from a name such as ``wind_speed_100m``. The bare stem means 10 m."""
    match = re.fullmatch(rf"{stem}(?:_(\d+(?:\.\d+)?)m)?", name)
    return float(match[1] or 10) if match else None


def at_height(height: float, stem: str = "wind_speed") -> str:
    """Give the canonical name of a wind variable at a height in m."""
    return stem if height == 10 else f"{stem}_{height:g}m"


def height_of(name: str, layout: Layout) -> float | None:
    """Give the height in m of a canonical or derived wind speed, and None for other variables."""
    attrs = layout.fields[name].attrs if name in layout.fields else {}
    return named_height(name) or (attrs.get(HEIGHT) if DERIVED in attrs else None)


def require_height(name: str, layout: Layout) -> float:
    """Give the height in m of a wind speed, or raise `InputError` if it has no known height."""
    if (height := height_of(name, layout)) is None:
        raise InputError(
            f"'{name}' is no wind speed of known height. Give it a name that has one, as in "
            f'variables = {{ wind_speed_80m = "{name}" }}.'
        )
    return height


def heights_in(layout: Layout, stem: str = "wind_speed") -> dict[float, str]:
    """Map each height in m at which the hindcast has a wind variable to that variable's name.

    The heights ascend. Derived variables are left out.
    """
    own = [n for n, field in layout.fields.items() if field.timed and DERIVED not in field.attrs]
    return dict(sorted((height, name) for name in own if (height := named_height(name, stem))))


def nearest_wind(layout: Layout, height: float | None, stem: str = "wind_speed") -> str | None:
    """Name the hindcast's wind variable whose height has the ratio nearest 1 to ``height``.

    If ``height`` is None, take the highest one at up to 300 m. Give None if there is no wind.
    """
    names = heights_in(layout, stem)
    if height is None:
        height = max((each for each in names if each <= 300), default=300)
    best = min(names, key=lambda each: max(each / height, height / each), default=None)
    return None if best is None else names[best]


def direction_for(name: str, layout: Layout) -> str | None:
    """Name the direction that belongs to a variable, or give None if the hindcast has none."""
    if (height := height_of(name, layout) or named_height(name, "wind_speed_std")) is not None:
        return nearest_wind(layout, height, "wind_direction")
    choices = ["current_direction"] if name == "current_speed" else []
    if match := re.fullmatch(WAVE_HEIGHT, name) or re.fullmatch(WAVE_PERIOD, name):
        choices = [f"{kind}_direction{match[1] or ''}" for kind in ("wave", "peak")]
    return next((each for each in choices if each in layout.fields), None)


def is_calm_of(name: str, direction: str, layout: Layout) -> bool:
    """Tell whether a zero of this variable is a calm, in which ``direction`` has no meaning."""
    if height_of(name, layout) is not None:
        return named_height(direction, "wind_direction") is not None
    if match := re.fullmatch(WAVE_HEIGHT, name):
        return direction in [f"{kind}_direction{match[1] or ''}" for kind in ("wave", "peak")]
    return (name, direction) == ("current_speed", "current_direction")


def is_magnitude(name: str, layout: Layout) -> bool:
    """Tell whether a variable is a canonical magnitude or a derived wind, and so never negative."""
    return is_never_negative(name) or height_of(name, layout) is not None


def place_name(layout: Layout, axis: str) -> str | None:
    """Name the coordinate that holds the sites' ``latitude`` or ``longitude``, if there is one."""
    coords = layout.site_coords.items()
    return next((name for name, c in coords if c.attrs.get("standard_name", name) == axis), None)


def is_wave_height(name: str) -> bool:
    """Tell whether a variable is a canonical significant wave height."""
    return re.fullmatch(WAVE_HEIGHT, name) is not None


def is_never_negative(name: str, values: Array | None = None) -> bool:
    """Tell whether a variable is a magnitude, such as a height or a speed, that starts at zero.

    A variable without a canonical name is one only if ``values`` are given and none is negative.
    """
    if known := quantity(name):
        return abs(known.lowest) < 1
    return values is not None and not np.fmin.reduce(values) < 0


def is_impossible(name: str, values: Array) -> Array:
    """Mark the values that are physically impossible for a canonical variable."""
    known = quantity(name)
    lowest, highest = (known.lowest, known.highest) if known else (-np.inf, np.inf)
    return np.asarray((values < lowest) | (values > highest))
