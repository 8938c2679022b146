"""Generate the weather of the synthetic basin.

A few Gaussian processes are drawn at the basin's four corners. A site blends them, so that
neighbours are alike, and sees them later the further east it lies, so that storms travel. Wind
follows from two of them, the wind sea from the wind of the past hours, and the rest from those.
The constants bring the basin's middle near the wind and wave statistics that ECN published for
IJmuiden. A site's values depend on its position and the seed alone.
"""

import math
from functools import cached_property

import numpy as np

from metocean_dist.core.layout import Array

REVISION = 1
"""Increase this whenever the weather changes, so that results of two versions are never mixed."""

_HEIGHTS = (50, 100, 150)
SERIES = (
    *("hs", "hs_sea", "hs_swell", "tp", "t01", "t02", "te", "wave_direction", "peak_direction"),
    *("wind_speed", "wind_direction"),
    *(f"wind_{part}_{height}m" for height in _HEIGHTS for part in ("speed", "direction")),
    *("water_level", "tide", "surge", "wave_direction_sea", "wave_direction_swell"),
    *("wind_speed_std_100m", "air_temperature", "air_pressure", "relative_humidity"),
)

_CROSSING = 12  # hours that weather takes from the west side to the east
_SPIN_UP = 1500
_SHARED = 0.6  # the share of the variance that the corners have in common
_GRAVITY = 9.81
_SWELL_FROM = math.radians(325)


def _smooth(values: Array, hours: float) -> Array:
    """Smooth exponentially along the last axis, with a time scale in hours."""
    from scipy.signal import lfilter  # a slow import, which jobs on files do not need

    memory = math.exp(-1 / hours)
    return np.asarray(lfilter([1 - memory], [1, -memory], values))


class Weather:
    """The random processes ``(corner, hour)`` and the seasonal cycle ``(hour,)`` of all sites."""

    def __init__(self, seed: int, hours: int) -> None:
        self.hours = hours
        self._generator = np.random.Generator(np.random.PCG64(seed))
        self.processes: dict[str, Array] = {}
        for name in ("east", "north"):
            wind = 0.93 * self._draw(34, 3) + 0.35 * self._draw(240, 24) + 0.11 * self._draw(2, 0.3)
            self._keep(name, wind)
            self._keep(f"past_{name}", _smooth(wind, 5))
        self._keep("swell", self._draw(50, 8))
        self._keep("storminess", self._draw(200, 24))
        # The windiest time is late December, and winter is shorter than summer.
        angle = 2 * np.pi * (np.arange(hours) / 24 + 6) / 365.2425
        self.season = (np.cos(angle) + 0.12 * np.cos(2 * angle)).astype(np.float32)

    def _draw(self, memory: float, smoothness: float) -> Array:
        """Draw a process of unit variance for each corner, with two time scales in hours."""
        noise = self._generator.standard_normal((5, _SPIN_UP + _CROSSING + self.hours))
        noise = math.sqrt(_SHARED) * noise[0] + math.sqrt(1 - _SHARED) * noise[1:]
        impulse = _smooth(_smooth(np.eye(1, 10 * _SPIN_UP)[0], memory), smoothness)
        return _smooth(_smooth(noise, memory), smoothness) / math.sqrt(math.fsum(impulse**2))

    def _keep(self, name: str, process: Array) -> None:
        self.processes[name] = process[:, _SPIN_UP:].astype(np.float32)


class Place:
    """The coast and the depth at a point. ``x`` (east) and ``y`` (north) run from 0 to 1."""

    def __init__(self, x: float, y: float, coast: bool) -> None:
        self._x, self._y = x, y
        shore = 0.62 + 0.42 * y + 0.06 * math.sin(9 * y)
        self.is_land = coast and x > shore
        self._offshore = max(shore - x, 0.0) if coast else 0.35 + 0.5 * (1 - x)
        self.depth = 10 + 45 * (1 - math.exp(-self._offshore / 0.35)) + 12 * y


class Site(Place):
    """The weather at a point, at the hours that ``samples`` selects."""

    def __init__(self, weather: Weather, x: float, y: float, samples: slice, coast: bool) -> None:
        super().__init__(x, y, coast)
        self._weather, self._samples = weather, samples
        self._exposure = (1 - 0.4 * math.exp(-self._offshore / 0.12)) * (0.87 + 0.36 * y)
        self._season = weather.season[samples]

    def variable(self, name: str) -> Array:
        """Return one of `SERIES`, ``depth`` or ``total_precipitation``, in its canonical unit."""
        for height in _HEIGHTS:
            if name == f"wind_speed_{height}m":
                shear = 0.09 + 0.025 * np.tanh(self._process("swell")) + 0.01 * self._season
                return np.asarray(self.wind_speed * np.exp(shear * math.log(height / 10)))
            if name == f"wind_direction_{height}m":
                return np.asarray((self.wind_direction + 0.04 * (height - 10)) % 360)
        return np.asarray(getattr(self, name))

    def _process(self, name: str) -> Array:
        x, y = self._x, self._y
        weights = ((1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y)
        spread = math.sqrt(_SHARED + (1 - _SHARED) * sum(weight**2 for weight in weights))
        lead = round(_CROSSING * (1 - x))
        corners = self._weather.processes[name][:, lead : lead + self._weather.hours]
        terms = (w / spread * row[self._samples] for w, row in zip(weights, corners, strict=True))
        return np.asarray(sum(terms))

    @cached_property
    def _strength(self) -> Array:
        level = 4.98 * (1 - 0.12 * math.exp(-self._offshore / 0.08)) * (0.95 + 0.1 * self._y)
        storminess = np.exp(0.06 * self._process("storminess"))
        return np.asarray(level * (1 + 0.135 * self._season) * storminess)

    def _flow(self, prefix: str) -> tuple[Array, Array, Array]:
        """Return the components of the mainly south-westerly wind, and its speed in m/s."""
        east, north = self._process(f"{prefix}east") + 0.6, self._process(f"{prefix}north") + 0.35
        return east, north, self._strength * np.sqrt(east * east + north * north + 0.04) ** 0.96

    @cached_property
    def _wind(self) -> tuple[Array, Array, Array]:
        return self._flow("")

    @cached_property
    def _past_wind(self) -> tuple[Array, Array, Array]:
        return self._flow("past_")

    @property
    def wind_speed(self) -> Array:
        return self._wind[2]

    @cached_property
    def wind_direction(self) -> Array:
        return _coming_from(*self._wind[:2])

    @cached_property
    def _heights(self) -> tuple[Array, Array]:
        """The heights of wind sea and swell, which together stay under 0.55 of the depth."""
        exposure = self._exposure * (1 + 0.06 * self._season)
        sea = 0.046 * exposure * self._past_wind[2] ** 1.55
        swell = 0.47 * exposure * np.exp(0.68 * self._process("swell") + 0.25 * self._season)
        shoaling = 1 / np.sqrt(1 + (sea * sea + swell * swell) / (0.55 * self.depth) ** 2)
        return sea * shoaling, swell * shoaling

    @property
    def hs_sea(self) -> Array:
        return self._heights[0]

    @property
    def hs_swell(self) -> Array:
        return self._heights[1]

    @cached_property
    def hs(self) -> Array:
        return np.asarray(np.sqrt(self.hs_sea**2 + self.hs_swell**2))

    @cached_property
    def _swell_share(self) -> Array:
        return np.asarray((self.hs_swell / self.hs) ** 2)

    @cached_property
    def tp(self) -> Array:
        sea, swell = 1.2 + 3.7 * np.sqrt(self.hs), 5.0 + 3.8 * np.sqrt(self.hs)
        return np.asarray(sea + (swell - sea) * self._swell_share)

    # The other periods keep the ratios of a JONSWAP spectrum with a peak enhancement of 3.3.
    @property
    def t02(self) -> Array:
        return 0.777 * self.tp

    @property
    def t01(self) -> Array:
        return 0.834 * self.tp

    @property
    def te(self) -> Array:
        return 0.903 * self.tp

    @property
    def wave_direction(self) -> Array:
        sea, share = np.radians(_coming_from(*self._past_wind[:2])), self._swell_share
        east = (1 - share) * np.sin(sea) + share * math.sin(_SWELL_FROM)
        north = (1 - share) * np.cos(sea) + share * math.cos(_SWELL_FROM)
        return _coming_from(-east, -north)

    @property
    def peak_direction(self) -> Array:
        sea = _coming_from(*self._past_wind[:2])
        return np.where(self._swell_share > 0.5, math.degrees(_SWELL_FROM), sea)

    @cached_property
    def tide(self) -> Array:
        hours = np.arange(self._weather.hours)[self._samples] - 5 * self._x - 3 * self._y
        lunar, solar = (np.cos(2 * np.pi * hours / period) for period in (12.4206, 12.0))
        return np.asarray((0.5 + 0.5 * self._x) * (lunar + 0.28 * solar), np.float32)

    @cached_property
    def surge(self) -> Array:
        """Wind from the north-west piles water up against the coast, most where it is shallow."""
        east, north, speed = self._past_wind
        onshore = self._strength * (0.8 * east - 0.6 * north)
        return np.asarray(0.7 * speed * onshore / (_GRAVITY * (self.depth + 10)))

    @property
    def water_level(self) -> Array:
        return np.asarray(self.tide + self.surge)

    @property
    def wave_direction_sea(self) -> Array:
        return _coming_from(*self._past_wind[:2])

    @property
    def wave_direction_swell(self) -> Array:
        return np.full_like(self._season, math.degrees(_SWELL_FROM))

    @property
    def wind_speed_std_100m(self) -> Array:
        scatter = np.exp(0.3 * np.sin(40 * self._process("east")))
        return np.asarray((0.2 + 0.045 * self.variable("wind_speed_100m")) * scatter)

    @property
    def air_temperature(self) -> Array:
        """Wind from the south is warm, and so is wind from the west in winter."""
        east, north, _ = self._past_wind
        return np.asarray(10.5 - 2 * self._y + self._season * (1.2 * east - 6.5) + 1.6 * north)

    @property
    def air_pressure(self) -> Array:
        return np.asarray(1023 - 1.3 * self._past_wind[2] - 7 * self._process("storminess"))

    @property
    def relative_humidity(self) -> Array:
        return np.asarray(80 + 17 * np.tanh(0.6 * self._past_wind[1]))

    @property
    def total_precipitation(self) -> Array:
        """The precipitation in m per hour, as in ERA5."""
        return np.asarray(6e-5 * np.maximum(1008 - self.air_pressure, 0))


def _coming_from(east: Array, north: Array) -> Array:
    return np.asarray((np.degrees(np.arctan2(east, north)) + 180) % 360)
