"""The power law: its exponent at each time, and the wind that it gives at hub height."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BeforeValidator, Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array, Layout
from metocean_dist.core.settings import Number, Settings, Whole, distinct
from metocean_dist.core.variable_names import (
    at_height,
    direction_for,
    heights_in,
    nearest_wind,
    require_height,
)
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.wind.shear import shear_exponents
from metocean_dist.methods.input_checks import require_direction, require_speed
from metocean_dist.methods.keys import Choice, Name, bounded_list

Height = Annotated[Number, Field(gt=0, le=2000)]
Exponent = Annotated[Number, Field(ge=-1, le=1)]
Series = Callable[[str], Array]
"""Gives one site's series by name."""

_ROTOR = (30, 300)  # m
_STEEPEST, _STRONG = 1.0, 10.0  # no real profile is steeper with this much wind in m/s


@dataclass(frozen=True)
class Profile:
    """An exponent for each time.

    Attributes:
        exponents: NaN where too few heights are valid, and infinite in a calm.
        faulty: where one sensor must be wrong. The exponent is NaN there.
    """

    exponents: Floats
    faulty: NDArray[np.bool_]


class ProfileSettings(Settings):
    """The heights through which a power law is fitted."""

    heights: (
        Annotated[
            tuple[Height, ...],
            BeforeValidator(bounded_list),
            AfterValidator(lambda heights: tuple(sorted(set(heights)))),
        ]
        | None
    ) = Field(
        None,
        description=(
            "The heights in m through which the exponent is fitted. By default all from 30 to "
            "300 m, or all if those are under two."
        ),
    )
    min_heights: Whole = Field(2, ge=2, description="A time needs this many valid heights.")

    def usual_heights(self, layout: Layout, remedy: str) -> tuple[float, ...]:
        """The heights of the fit, or an error that ends in a remedy."""
        there = tuple(heights_in(layout))
        rotor = tuple(height for height in there if _ROTOR[0] <= height <= _ROTOR[1])
        heights = (rotor if len(rotor) > 1 else there) if self.heights is None else self.heights
        listed = ", ".join(f"{height:g} m" for height in there)
        has = f"The hindcast has wind speeds at {listed or 'no height'}."
        for height in (height for height in heights if height not in there):
            raise InputError(f"heights: there is no wind speed at {height:g} m. {has}")
        if len(heights) < self.min_heights:
            raise InputError(
                f"a shear exponent needs wind speeds at {self.min_heights} heights or more, not at "
                f"{len(heights)}. {has} {remedy}"
            )
        return heights

    @property
    def profile_names(self) -> tuple[str, ...]:
        """The variables of the fit."""
        return tuple(map(at_height, self.heights or ()))

    def profile(self, series: Series) -> Profile:
        """Least squares of the logarithm of speed on that of height (C2Wind 2024, 4.3)."""
        speeds = np.array([series(name) for name in self.profile_names], np.float64)
        strong = np.fmax.reduce(speeds, axis=0) > _STRONG
        with np.errstate(divide="ignore"):
            np.log(np.maximum(speeds, 0, out=speeds), out=speeds)
        exponents = shear_exponents(speeds, np.log(self.heights or ()), self.min_heights)
        faulty = strong & (np.abs(exponents) > _STEEPEST)
        exponents[faulty] = np.nan
        return Profile(exponents, faulty)

    def extrapolated(
        self, series: Series, name: str, ratio: float, exponent: float | None
    ) -> tuple[Array, int]:
        """A wind at ``ratio`` times its height, and how many faulty profiles were removed."""
        speeds = series(name)
        if exponent is not None or ratio == 1:
            return speeds * speeds.dtype.type(ratio ** (exponent or 0)), 0
        profile = self.profile(series)
        exponents = np.clip(profile.exponents, -_STEEPEST, _STEEPEST)
        exponents[np.isinf(profile.exponents)] = 0
        scaled = speeds * np.exp(exponents * np.log(ratio))
        return scaled.astype(speeds.dtype), int(profile.faulty.sum())


def warm_up_profile() -> None:
    """Compile the fit."""
    shear_exponents(np.zeros((2, 2)), np.arange(2.0), 2)


class HubWind(ProfileSettings):
    """A wind speed, perhaps taken to hub height, and its direction."""

    variable: Name | None = Field(
        None,
        description=(
            "The wind speed. By default the one nearest to hub_height, or without that the highest "
            "up to 300 m."
        ),
    )
    direction: Choice = Field(
        True, description="Its direction; true for the nearest, if any; false for no sectors."
    )
    hub_height: Height | None = Field(
        None, description="The height in m of the results. By default, that of variable."
    )
    exponent: Exponent | None = Field(
        None, description="The shear exponent up to the hub. By default it is fitted at each time."
    )

    def with_wind(self, layout: Layout, fitted: bool = True) -> Self:
        """These settings with their variables, and with heights if the hub's wind is ``fitted``."""
        name = self.variable or nearest_wind(layout, self.hub_height) or "wind_speed"
        direction, heights = self.direction, self.heights
        if direction is True:
            direction = direction_for(name, layout) or False
        if name in layout.fields and self.hub_height and fitted and self.exponent is None:
            if require_height(name, layout) != self.hub_height:
                heights = self.usual_heights(layout, "Give an exponent, such as 0.11.")
        elif self.exponent is not None and not self.hub_height:
            raise InputError("exponent has no effect without hub_height. Add that.")
        return self.model_copy(
            update={"variable": name, "direction": direction, "heights": heights}
        )

    @property
    def wind_names(self) -> tuple[str, ...]:
        """All that is read of the wind."""
        directions = [str(self.direction)] if self.direction else []
        return distinct((str(self.variable), *self.profile_names, *directions))

    def check_wind(self, layout: Layout) -> None:
        """Refuse variables that are no wind."""
        require_speed(layout, str(self.variable))
        if self.hub_height:
            require_height(str(self.variable), layout)
        if self.direction:
            require_direction(layout, str(self.direction))

    def hub_speeds(self, series: Series, layout: Layout) -> tuple[Array, int]:
        """The speeds at the hub, and how many faulty profiles were removed."""
        name = str(self.variable)
        if not self.hub_height:
            return series(name), 0
        ratio = self.hub_height / require_height(name, layout)
        return self.extrapolated(series, name, ratio, self.exponent)

    def wind_notes(self) -> dict[str, str]:
        """Attributes that say which wind the results are of."""
        how = "fitted at each time" if self.exponent is None else f"of {self.exponent:g}"
        moved = self.hub_height and (self.heights or self.exponent is not None)
        hub = f", taken to {self.hub_height:g} m with an exponent {how}" if moved else ""
        return {"wind": f"{self.variable}{hub}"}
