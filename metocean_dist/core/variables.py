"""The canonical variables: their names, their units and their physically possible ranges."""

import functools
import re
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Quantity:
    """A canonical variable, such as the significant wave height.

    Values outside ``lowest`` to ``highest``, in ``units``, are impossible. The bounds leave room
    for the rounding of packed files and for any real storm.
    """

    long_name: str
    units: str
    lowest: float
    highest: float

    @property
    def attrs(self) -> dict[str, str]:
        """The variable's CF attributes."""
        return {"long_name": self.long_name, "units": self.units}


def _direction(long_name: str) -> Quantity:
    return Quantity(long_name, "degree", -0.1, 360.1)


_WAVES = {
    "hs": Quantity("significant wave height", "m", -0.01, 30),
    "tp": Quantity("peak period", "s", -0.01, 50),
    "t01": Quantity("mean period", "s", -0.01, 50),
    "t02": Quantity("zero-crossing period", "s", -0.01, 50),
    "te": Quantity("energy period", "s", -0.01, 50),
    "wave_direction": _direction("mean wave direction (from)"),
    "peak_direction": _direction("peak wave direction (from)"),
}
_WIND = {
    "wind_speed": Quantity("wind speed", "m s-1", -0.01, 95),
    "wind_speed_std": Quantity("standard deviation of wind speed", "m s-1", -0.01, 50),
    "wind_direction": _direction("wind direction (from)"),
}
_OTHERS = {
    "current_speed": Quantity("current speed", "m s-1", -0.01, 15),
    "current_direction": _direction("current direction (to)"),
    "water_level": Quantity("water level", "m", -20, 20),
    "tide": Quantity("tidal part of the water level", "m", -20, 20),
    "surge": Quantity("non-tidal part of the water level", "m", -20, 20),
    "depth": Quantity("water depth", "m", -20, 11_000),
    "air_temperature": Quantity("air temperature", "degC", -90, 60),
    "air_pressure": Quantity("air pressure", "hPa", 800, 1100),
    "relative_humidity": Quantity("relative humidity", "%", -0.01, 110),
}


@functools.lru_cache(1024)
def quantity(name: str) -> Quantity | None:
    """Look up a name such as ``hs_swell`` or ``wind_speed_100m``. Other names give None."""
    if (match := re.fullmatch(r"(.+?)(?:_(\d+(?:\.\d+)?)m)?", name)) and match[1] in _WIND:
        wind = _WIND[match[1]]
        return replace(wind, long_name=f"{wind.long_name} at {match[2] or 10} m")
    if (match := re.fullmatch(r"(.+)_(sea|swell)", name)) and match[1] in _WAVES:
        waves = _WAVES[match[1]]
        return replace(waves, long_name=f"{waves.long_name} of the {match[2]}")
    return _WAVES.get(name) or _OTHERS.get(name)


def is_direction(name: str) -> bool:
    """Tell whether a name is that of a canonical direction."""
    known = quantity(name)
    return known is not None and known.units == "degree"
