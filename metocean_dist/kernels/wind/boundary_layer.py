"""The wind profile of the marine boundary layer."""

import math

import numpy as np

from metocean_dist.kernels.compiler import Floats, kernel
from metocean_dist.kernels.constants import GRAVITY

_KARMAN = 0.4

_VISCOSITY, _SMOOTH = 1.5e-5, 0.11  # of air in m2/s, and the roughness factor of a smooth sea
_FRICTION = (1e-3, 10.0)  # the range in which the friction velocity is sought, in m/s


@kernel
def profile_speed(
    height: float, friction: float, roughness: float, coriolis: float, top: float, stability: float
) -> float:
    """Compute the mean wind speed at a height by the profile of Gryning et al. (2007), in SI units.

    ``friction`` is the friction velocity, ``stability`` is 1 / L for the Obukhov length L, and
    ``top`` is the height of the boundary layer. Above that height, the wind is that at the top.
    """
    z, scale = min(height, top), friction / coriolis
    shape = 1 - z / (2 * top)
    ratio = (55 - 2 * math.log(scale / roughness)) * math.exp(-((scale * stability) ** 2) / 400)
    psi = -4.7 * z * stability * shape
    if stability < 0:
        x, root = (1 - 12 * z * stability) ** (1 / 3), math.sqrt(3)
        psi = 1.5 * math.log((1 + x + x * x) / 3) - root * math.atan((1 + 2 * x) / root)
        psi += math.pi / root
    return friction / _KARMAN * (math.log(z / roughness) - psi + z * ratio / scale * shape)


@kernel
def boundary_layer(
    speeds: Floats,
    tops: Floats,
    stabilities: Floats,
    heights: tuple[float, float],
    coriolis: float,
    charnock: float,
) -> Floats:
    """Fit the profile to ``speeds`` at the first of the ``heights``, and evaluate it at the second.

    The result ``(3, time)`` holds the friction velocity u*, the height of the boundary layer, and
    the wind speed at the second height. A zero in ``tops`` asks for the default height 0.1 u* / f.
    All three are NaN where an input is. In a wind too light for the profile, u* is zero.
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
    """Evaluate the profile for a friction velocity, with Charnock's roughness of the sea."""
    coriolis, charnock, top, stability = state
    roughness = charnock * friction**2 / GRAVITY + _SMOOTH * _VISCOSITY / friction
    top = top or 0.1 * friction / coriolis
    return profile_speed(height, friction, roughness, coriolis, top, stability)


@kernel
def _friction(speed: float, height: float, state: tuple[float, float, float, float]) -> float:
    """Find the friction velocity that gives a speed at a height, by a bracketed secant method."""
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
