"""The classes and turbulence models of IEC 61400-1."""

from typing import Any

import numpy as np

from metocean_dist.core.layout import Array
from metocean_dist.kernels.constants import TOLERANCE

MEAN_SPEEDS = {"III": 7.5, "II": 8.5, "I": 10.0}
"""Vave of each wind class, in m/s."""

INTENSITIES = {"C": 0.12, "B": 0.14, "A": 0.16, "A+": 0.18}
"""Iref of each turbulence category."""


def normal_intensity(speeds: Array, reference: float) -> Array:
    """The turbulence intensity of the normal model (NTM)."""
    return np.asarray(reference * (0.75 * speeds + 5.6) / speeds)


def extreme_intensity(speeds: Array, reference: float, mean_speed: float) -> Array:
    """The turbulence intensity of the extreme model (ETM)."""
    deviation = 2 * reference * (0.072 * (mean_speed / 2 + 3) * (speeds / 2 - 4) + 10)
    return np.asarray(deviation / speeds)


def lowest_class(limits: dict[str, float], value: float) -> tuple[int, float]:
    """The code and the limit of the lowest class that covers a value; class S has the value."""
    for code, limit in enumerate(limits.values(), 1):
        if value <= limit * (1 + TOLERANCE):
            return code, limit
    return len(limits) + 1, value


def class_attrs(limits: dict[str, float]) -> dict[str, Any]:
    """The CF attributes of the codes of `lowest_class`."""
    return {
        "flag_values": np.arange(len(limits) + 2, dtype=np.uint8),
        "flag_meanings": " ".join(["unknown", *limits, "S"]),
    }
