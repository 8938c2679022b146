"""The analysis ``extreme_wind``, and the scalings of C2Wind (2024), 8.3."""

import math
from typing import Any, ClassVar, Self

import numpy as np
import xarray as xr
from pydantic import Field, model_validator

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import earliest
from metocean_dist.core.layout import AVERAGING, Arrays, Layout
from metocean_dist.core.settings import Number
from metocean_dist.core.variable_names import require_height
from metocean_dist.framework.outputs import Block, Output
from metocean_dist.kinds.extremes.kind import Extremes
from metocean_dist.methods.extremes.base import Searched
from metocean_dist.methods.input_checks import require_speed
from metocean_dist.methods.keys import Name
from metocean_dist.methods.wind.profile import Exponent, Height

_SEA_ROUGHNESS, _EXTREME_EXPONENT = 0.003, 0.11

_TERRAIN_II, _HIGHEST = 0.05, 200  # m: Eurocode's reference roughness, and the end of its profile


def eurocode_wind(basic_speed: Any, height: Any, roughness: float = _SEA_ROUGHNESS) -> Any:
    """The 10-minute mean at a height in m, by the profile of EN 1991-1-4, section 4.3.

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


def scale_to_height(speed: Any, height: Any, to: Any, exponent: float = _EXTREME_EXPONENT) -> Any:
    """An extreme wind at another height, by a power law. Its averaging time stays."""
    if np.any(np.asarray(height) <= 0) or np.any(np.asarray(to) <= 0):
        raise InputError("a height is not above zero. Give both in m above the sea.")
    return speed * (to / height) ** exponent


def scale_by_ratio(speed: Any, level: Any, other_level: Any) -> Any:
    """A design wind at another return period, in the ratio that two return levels have.

    ``level`` has the return period of ``speed``, and ``other_level`` that of the result.
    """
    return speed * other_level / level


class ExtremeWind(Extremes):
    """The extremes of a wind speed, taken to hub height and to the averaging time of a design.

    Design winds are 10-minute means, and a hindcast's values are usually smoother. Nothing is
    converted unless a factor is given. The outputs of extremes stay those of the variable.
    """

    kind: ClassVar[str] = "extreme_wind"
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"variable": "wind_speed_100m", "hub_height": 150, "anchor_speed": 38, "basic_speed": 28.5},
    )

    hub_height: Height | None = Field(
        None, description="The height in m of the design wind. By default, that of variable."
    )
    height: Height | None = Field(None, description="That of variable, if its name has none.")
    exponent: Exponent = Field(_EXTREME_EXPONENT, description="The shear exponent in a storm.")
    factor: Number = Field(
        1, gt=0, le=3, description="From the variable's averaging time to yours."
    )
    averaging_time: Name | None = Field(
        None, description='What the factor gives, such as "10 min". It needs to be given with one.'
    )
    anchor_speed: Number | None = Field(
        None, gt=0, description="A chosen design wind in m/s, to be scaled to the other periods."
    )
    anchor_period: Number = Field(50, gt=0, description="Its return period, one of return_periods.")
    basic_speed: Number | None = Field(
        None, gt=0, description="Eurocode's basic wind speed in m/s, for a comparison."
    )
    roughness: Number = Field(_SEA_ROUGHNESS, gt=0, le=1, description="Eurocode's roughness in m.")

    @model_validator(mode="after")
    def _check_scaling(self) -> Self:
        if self.tail != "upper":
            raise ValueError("a design wind is an upper tail. Remove tail.")
        if self.factor != 1 and not self.averaging_time:
            raise ValueError('say what the factor gives, as in averaging_time = "10 min".')
        if self.averaging_time and "factor" not in self.model_fields_set:
            raise ValueError(
                "averaging_time alone converts nothing. Give the factor, or factor = 1."
            )
        if self.anchor_speed and self.anchor_period not in self.return_periods:
            raise ValueError(f"add the anchor_period of {self.anchor_period:g} to return_periods.")
        return self

    def for_hindcast(self, layout: Layout) -> Self:
        if self.variable not in layout.fields:
            return self
        height = self.height or require_height(self.variable, layout)
        return self.model_copy(update={"height": height, "hub_height": self.hub_height or height})

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        require_speed(layout, self.variable)
        if self.basic_speed:
            eurocode_wind(self.basic_speed, self.hub_height, self.roughness)
        return super().coordinates(layout)

    def warm_up(self) -> None:
        Extremes.warm_up(self.model_copy(update={"anchor_speed": None}))

    def outputs(self) -> dict[str, Output]:
        outputs, attrs = (
            super().outputs(),
            {AVERAGING: self.averaging_time} if self.averaging_time else {},
        )
        for name in self.level_outputs(()):
            meaning = outputs[name].long_name.replace("return level", "design wind at the hub")
            outputs[name.replace("return_level", "design_speed")] = Output(
                ("return_period",), None, meaning, attrs=attrs, units_of=self.variable
            )
        if self.anchor_speed:
            meaning = "anchor_speed times the return level over that at anchor_period"
            theirs = {AVERAGING: "that of anchor_speed"}
            outputs["anchored_speed"] = Output(("return_period",), "m s-1", meaning, attrs=theirs)
        if self.basic_speed:
            meaning = "Eurocode's wind at the hub, for the return period of basic_speed"
            outputs["eurocode_speed"] = Output((), "m s-1", meaning, attrs={AVERAGING: "10 min"})
        return outputs

    def compute(self, prepared: Searched, block: Block) -> Arrays:
        out = super().compute(prepared, block)
        for name in self.level_outputs(()):
            at_hub = scale_to_height(out[name], self.height, self.hub_height, self.exponent)
            out[name.replace("return_level", "design_speed")][...] = self.factor * at_hub
        if self.anchor_speed:
            levels, at = out["return_level"], [self.return_periods.index(self.anchor_period)]
            out["anchored_speed"][...] = scale_by_ratio(self.anchor_speed, levels[:, at], levels)
            unanchored = np.isnan(levels[:, at]) * np.ones_like(out["status"], bool)
            out["status"][unanchored] = earliest(out["status"], out["status"][:, at])[unanchored]
        if self.basic_speed:
            speed = eurocode_wind(self.basic_speed, self.hub_height or math.nan, self.roughness)
            out["eurocode_speed"][...] = speed
        return out
