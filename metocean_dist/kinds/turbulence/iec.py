"""The classes and turbulence models of IEC 61400-1."""

from typing import Any

import numpy as np

from metocean_dist.core.layout import Array
from metocean_dist.kernels.constants import TOLERANCE

MEAN_SPEEDS = {"III": 7.5, "II": 8.5, "I": 10.0}
"""The highest annual mean wind speed Vave of each wind class, in m/s."""

INTENSITIES = {"C": 0.12, "B": 0.14, "A": 0.16, "A+": 0.18}
"""The reference turbulence intensity Iref of each turbulence category."""


def normal_intensity(speeds: Array, reference: float) -> Array:
    """Compute the intensity of the normal turbulence model (NTM), for speeds in m/s and an Iref."""
    return np.asarray(reference * (0.75 * speeds + 5.6) / speeds)


def extreme_intensity(speeds: Array, reference: float, mean_speed: float) -> Array:
    """Compute the intensity of the extreme turbulence model (ETM), for an Iref and a Vave."""
    deviation = 2 * reference * (0.072 * (mean_speed / 2 + 3) * (speeds / 2 - 4) + 10)
    return np.asarray(deviation / speeds)


def lowest_class(limits: dict[str, float], value: float) -> tuple[int, float]:
    """Find the lowest class that covers a value, and give its code, from 1, and its limit.

    A value above all limits is of the special class S, whose limit is the value itself.
    """
    for code, limit in enumerate(limits.values(), 1):
        if value <= limit * (1 + TOLERANCE):
            return code, limit
    return len(limits) + 1, value


def class_attrs(limits: dict[str, float]) -> dict[str, Any]:
    """Make the CF attributes that name the codes of `lowest_class`."""
    return {
        "flag_values": np.arange(len(limits) + 2, dtype=np.uint8),
        "flag_meanings": " ".join(["unknown", *limits, "S"]),
    }
