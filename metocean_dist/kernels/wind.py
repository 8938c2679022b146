"""Wind profiles: the power law through some heights, and the marine boundary layer."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metocean_dist.kernels.compiler import Counts, Floats, kernel, unsigned

KARMAN = 0.4

_GRAVITY, _VISCOSITY, _SMOOTH = 9.81, 1.5e-5, 0.11
_FRICTION = (1e-3, 10.0)  # m/s: the range in which the friction velocity is sought


@kernel
def shear_exponents(log_speeds: NDArray[Any], log_heights: Floats, fewest: int) -> Floats:
    """The slope of least squares through logarithms ``(height, time)``, at each time.

    It is NaN if under ``fewest`` heights have a speed, and else infinite if under two have wind.
    """
    exponents = np.empty(log_speeds.shape[1])
    for time in range(len(exponents)):
        known = count = x = y = xx = xy = 0.0
        for height in range(len(log_heights)):
            log, at = log_speeds[height, time], log_heights[height] - log_heights[0]
            known += log < math.inf
            if abs(log) < math.inf:
                count, x, y, xx, xy = count + 1, x + at, y + log, xx + at * at, xy + at * log
        slope = (count * xy - x * y) / (count * xx - x * x) if count > 1 else math.inf
        exponents[time] = slope if known >= fewest else math.nan
    return exponents


@kernel
def profile_speed(
    height: float, friction: float, roughness: float, coriolis: float, top: float, stability: float
) -> float:
    """The mean wind by Gryning et al. (2007). ``stability`` is 1 / L, and ``top`` the layer's.

    Above the top, the wind is that at the top.
    """
    z, scale = min(height, top), friction / coriolis
    shape = 1 - z / (2 * top)
    ratio = (55 - 2 * math.log(scale / roughness)) * math.exp(-((scale * stability) ** 2) / 400)
    psi = -4.7 * z * stability * shape
    if stability < 0:
        x, root = (1 - 12 * z * stability) ** (1 / 3), math.sqrt(3)
        psi = 1.5 * math.log((1 + x + x * x) / 3) - root * math.atan((1 + 2 * x) / root)
        psi += math.pi / root
    return friction / KARMAN * (math.log(z / roughness) - psi + z * ratio / scale * shape)


@kernel
def boundary_layer(
    speeds: Floats,
    tops: Floats,
    stabilities: Floats,
    heights: tuple[float, float],
    coriolis: float,
    charnock: float,
) -> Floats:
    """The friction velocity, the top and the wind at the second height, ``(3, time)``.

    ``speeds`` are at the first height. A top of zero stands for 0.1 u* / f. All is NaN where an
    input is, and the friction velocity is zero in a wind too light for the profile.
    """
    found = np.full((3, len(speeds)), np.nan)
    for time in range(len(speeds)):
        speed, state = speeds[time], (coriolis, charnock, tops[time], stabilities[time])
        if not abs(speed + state[2] + state[3]) < math.inf:
            continue
        friction = _friction(speed, heights[0], state)
        found[0, time], found[1, time], found[2, time] = friction, state[2], speed
        if friction > 0:
            found[1, time] = state[2] or 0.1 * friction / coriolis
            if heights[1] != heights[0]:
                found[2, time] = _speed(heights[1], friction, state)
    return found


@kernel
def _speed(height: float, friction: float, state: tuple[float, float, float, float]) -> float:
    coriolis, charnock, top, stability = state
    roughness = charnock * friction**2 / _GRAVITY + _SMOOTH * _VISCOSITY / friction
    top = top or 0.1 * friction / coriolis
    return profile_speed(height, friction, roughness, coriolis, top, stability)


@kernel
def _friction(speed: float, height: float, state: tuple[float, float, float, float]) -> float:
    """The secant method, kept inside a bracket."""
    low, high = _FRICTION
    last, last_miss = low, _speed(height, low, state) - speed
    if last_miss >= 0:
        return 0.0
    friction = min(max(speed / 30, 2 * low), high / 2)
    for _ in range(100):
        miss = _speed(height, friction, state) - speed
        if abs(miss) < 1e-9 * speed:
            return friction
        low, high = (friction, high) if miss < 0 else (low, friction)
        guess = friction - miss * (friction - last) / (miss - last_miss)
        last, last_miss = friction, miss
        friction = guess if low < guess < high else math.sqrt(low * high)
    return math.nan


@kernel
def add_up_power(
    speeds: NDArray[Any], tags: Counts, size: int, knots: Floats, power: Floats
) -> Floats:
    """Sums ``(2, tag)`` of the cubes of nearly sorted speeds, and of a power curve at them.

    The curve is linear between its knots, and zero over a relative 1e-6 outside them.
    """
    sums, at = np.zeros((2, size)), 0
    slopes = (power[1:] - power[:-1]) / (knots[1:] - knots[:-1])
    for index in range(len(speeds)):
        speed, tag = np.float64(speeds[index]), unsigned(tags[index])
        sums[0, tag] += speed * speed * speed
        if knots[0] * (1 - 1e-6) <= speed <= knots[-1] * (1 + 1e-6):
            speed = min(max(speed, knots[0]), knots[-1])
            while speed > knots[at + 1]:
                at += 1
            while speed < knots[at]:
                at -= 1
            sums[1, tag] += power[at] + slopes[at] * (speed - knots[at])
    return sums
