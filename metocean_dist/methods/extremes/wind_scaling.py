"""Design winds at other heights and return periods, as in C2Wind (2024), section 8.3."""

from typing import Any

import numpy as np

from metocean_dist.core.errors import InputError

SEA_ROUGHNESS = 0.003
"""Eurocode's roughness length of the sea, in m."""

STORM_EXPONENT = 0.11
"""The usual exponent of the power law for extreme winds over the sea."""

_TERRAIN_II, _HIGHEST = 0.05, 200  # m: Eurocode's reference roughness, and the end of its profile


def eurocode_wind(basic_speed: Any, height: Any, roughness: float = SEA_ROUGHNESS) -> Any:
    """Compute the 10-minute mean wind at a height in m, by EN 1991-1-4, section 4.3.

    ``basic_speed`` is the national 10-minute mean at 10 m over open land. The result has its
    return period, usually 50 years. ``roughness`` is in m, and by default that of the sea.

    >>> round(float(eurocode_wind(28.5, 150)), 1)
    48.1
    """
    if not 0 < roughness <= 1 or np.any((np.asarray(height) < 1) | (np.asarray(height) > _HIGHEST)):
        raise InputError(
            f"Eurocode's profile holds from 1 to {_HIGHEST} m, for a roughness of up to 1 m. Take "
            "a wind further with scale_to_height."
        )
    return 0.19 * (roughness / _TERRAIN_II) ** 0.07 * np.log(height / roughness) * basic_speed


def scale_to_height(speed: Any, height: Any, to: Any, exponent: float = STORM_EXPONENT) -> Any:
    """Scale an extreme wind from one height to another by a power law. Heights are in m.

    The result has the same averaging time as ``speed``.
    """
    if np.any(np.asarray(height) <= 0) or np.any(np.asarray(to) <= 0):
        raise InputError("a height is not above zero. Give both in m above the sea.")
    return speed * (to / height) ** exponent


def scale_by_ratio(speed: Any, level: Any, other_level: Any) -> Any:
    """Scale a design wind to another return period, by the ratio of two return levels.

    ``level`` has the return period of ``speed``, and ``other_level`` that of the result.
    """
    return speed * other_level / level
