"""The power law of the wind profile: fitting its exponent, and scaling a wind to another height."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BeforeValidator, Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array, Layout
from metocean_dist.core.settings import Number, Settings, Unit, Whole
from metocean_dist.core.variable_names import at_height, heights_in
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.wind.shear import shear_exponents
from metocean_dist.methods.keys import bounded_list

Height = Annotated[Number, Field(gt=0, le=2000), Unit("m")]
Exponent = Annotated[Number, Field(ge=-1, le=1)]
ReadSeries = Callable[[str], Array]
"""A function that gives one site's series of the variable with a name."""

FIXED_EXPONENT_REMEDY = "Give an exponent, such as 0.11."

_Heights = Annotated[
    tuple[Height, ...],
    BeforeValidator(bounded_list),
    AfterValidator(lambda heights: tuple(sorted(set(heights)))),
]
_ROTOR_HEIGHTS = (30, 300)  # m
_LARGEST_EXPONENT, _STRONG_WIND = 1.0, 10.0  # above this speed in m/s, no real exponent is larger


class ProfileKeys(Settings):
    """The keys that choose the heights through which a power law is fitted."""

    heights: _Heights | None = Field(
        None,
        description=(
            "The heights of the wind speeds to which the shear exponent is fitted. By default all "
            "heights from 30 to 300 m are used, or every height if fewer than two lie there."
        ),
    )
    min_heights: Whole = Field(
        2,
        ge=2,
        description="The number of heights that must have a valid speed for a time to be fitted.",
    )


@dataclass(frozen=True)
class Profile:
    """The fitted shear exponent at each time.

    Attributes:
        exponents: The exponents. They are NaN where too few heights have a valid speed, and
            infinite where fewer than two heights have any wind.
        faulty: Where the profile is so steep that a sensor must be wrong. The exponent is NaN.
    """

    exponents: Floats
    faulty: NDArray[np.bool_]


def choose_heights(keys: ProfileKeys, layout: Layout, remedy: str) -> tuple[float, ...]:
    """Choose the heights of the fit, in m. If there are too few, the error ends in ``remedy``."""
    available = tuple(heights_in(layout))
    heights = keys.heights
    if heights is None:
        rotor = tuple(each for each in available if _ROTOR_HEIGHTS[0] <= each <= _ROTOR_HEIGHTS[1])
        heights = rotor if len(rotor) > 1 else available
    listed = ", ".join(f"{height:g} m" for height in available)
    has = f"The hindcast has wind speeds at {listed or 'no height'}."
    for height in heights:
        if height not in available:
            raise InputError(f"heights: there is no wind speed at {height:g} m. {has}")
    if len(heights) < keys.min_heights:
        raise InputError(
            f"a shear exponent needs wind speeds at {keys.min_heights} heights or more, not at "
            f"{len(heights)}. {has} {remedy}"
        )
    return heights


def profile_variables(keys: ProfileKeys) -> tuple[str, ...]:
    """Name the wind speeds at the heights of the fit."""
    return tuple(map(at_height, keys.heights or ()))


def fit_profile(keys: ProfileKeys, read: ReadSeries) -> Profile:
    """Fit ln(speed) to ln(height) by least squares at each time (C2Wind 2024, section 4.3)."""
    speeds = np.array([read(name) for name in profile_variables(keys)], np.float64)
    strong = np.fmax.reduce(speeds, axis=0) > _STRONG_WIND
    with np.errstate(divide="ignore"):
        np.log(np.maximum(speeds, 0, out=speeds), out=speeds)
    exponents = shear_exponents(speeds, np.log(keys.heights or ()), keys.min_heights)
    faulty = strong & (np.abs(exponents) > _LARGEST_EXPONENT)
    exponents[faulty] = np.nan
    return Profile(exponents, faulty)


def extrapolate_wind(
    keys: ProfileKeys, read: ReadSeries, name: str, height_ratio: float, exponent: float | None
) -> tuple[Array, int]:
    """Scale the wind speed ``name`` to ``height_ratio`` times its height, by a power law.

    Without an ``exponent``, one is fitted at each time and limited to the range from -1 to 1.

    Returns:
        The speeds, and the number of times that were set to NaN because of a faulty profile.
    """
    speeds = read(name)
    if exponent is not None or height_ratio == 1:
        return speeds * speeds.dtype.type(height_ratio ** (exponent or 0)), 0
    profile = fit_profile(keys, read)
    exponents = np.clip(profile.exponents, -_LARGEST_EXPONENT, _LARGEST_EXPONENT)
    exponents[np.isinf(profile.exponents)] = 0
    scaled = speeds * np.exp(exponents * np.log(height_ratio))
    return scaled.astype(speeds.dtype), int(profile.faulty.sum())


def warm_up_profile() -> None:
    """Compile the kernel that fits the exponents."""
    shear_exponents(np.zeros((2, 2)), np.arange(2.0), 2)
