"""The kinds of analysis that a job can name. A kind's code is imported when it is first needed."""

import importlib
from typing import TYPE_CHECKING, TypeVar, cast

from metocean_dist.core.errors import InputError, suggest

if TYPE_CHECKING:
    from metocean_dist.framework.kind import Keys

BUILT_IN = {
    "weather_windows": "WeatherWindows",
    "persistence": "Persistence",
    "waiting_time": "WaitingTime",
    "extremes": "Extremes",
    "directional_extremes": "DirectionalExtremes",
    "monthly_extremes": "MonthlyExtremes",
    "joint_extremes": "JointExtremes",
    "maximum_waves": "MaximumWaves",
    "wave_by_wave": "WaveByWave",
    "contours": "Contours",
    "statistics": "Statistics",
    "scatter": "Scatter",
    "misalignment": "Misalignment",
    "air": "Air",
    "wind_climate": "WindClimate",
    "shear": "Shear",
    "turbulence": "Turbulence",
    "long_term_correction": "LongTermCorrection",
    "extreme_wind": "ExtremeWind",
    "campaign": "Campaign",
    "maintenance": "Maintenance",
}
"""The name of each built-in kind, and its class in ``kinds/NAME/kind.py``."""

_ENTRY_POINTS = "metocean_dist.analyses"
_REGISTERED: "dict[str, type[Keys]]" = {}
_Class = TypeVar("_Class", bound="type[Keys]")


def register(record: _Class) -> _Class:
    """Make a kind of analysis available to the jobs that this process runs.

    Args:
        record: The class of the kind, a `Kind` or an `Analysis`. Jobs name it by its ``kind``.

    Returns:
        The class, so that this function can be used as a decorator.
    """
    if record.kind in BUILT_IN and record is not find_kind(record.kind):
        raise InputError(f"the kind '{record.kind}' is built in. Give your analysis another kind.")
    _REGISTERED[record.kind] = record
    return record


def find_kind(kind: str) -> "type[Keys]":
    """Find the class of a kind that is built in, registered, or offered by an installed package."""
    if kind in BUILT_IN:
        module = importlib.import_module(f"metocean_dist.kinds.{kind}.kind")
        return cast("type[Keys]", getattr(module, BUILT_IN[kind]))
    if kind in _REGISTERED:
        return _REGISTERED[kind]
    from importlib.metadata import entry_points  # which is slow to import

    offered = entry_points(group=_ENTRY_POINTS)
    if kind not in offered.names:
        choices = suggest(kind, [*BUILT_IN, *_REGISTERED, *offered.names])
        raise InputError(f"unknown kind '{kind}'. {choices}", code="unknown_kind")
    return cast("type[Keys]", offered[kind].load())


def built_in_kinds() -> "list[type[Keys]]":
    """Import the classes of all built-in kinds."""
    return [find_kind(kind) for kind in BUILT_IN]
