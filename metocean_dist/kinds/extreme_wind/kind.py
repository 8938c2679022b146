"""The kind ``extreme_wind``: design wind speeds at hub height."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from metocean_dist.core.flags import earliest
from metocean_dist.core.layout import AVERAGING, Arrays, Layout
from metocean_dist.core.settings import Number, Unit
from metocean_dist.core.variable_names import require_height
from metocean_dist.framework.kind import Bound, Kind
from metocean_dist.framework.outputs import Block, Output
from metocean_dist.framework.tile import Tile
from metocean_dist.methods.extremes.return_levels import level_outputs
from metocean_dist.methods.extremes.settings import as_wave_or_wind
from metocean_dist.methods.extremes.single_fit import SingleFitKeys, bind_single_fit
from metocean_dist.methods.extremes.wind_scaling import (
    SEA_ROUGHNESS,
    STORM_EXPONENT,
    eurocode_wind,
    scale_by_ratio,
    scale_to_height,
)
from metocean_dist.methods.input_checks import require_series, require_speed
from metocean_dist.methods.keys import Name
from metocean_dist.methods.wind.profile import Exponent, Height


class ExtremeWind(SingleFitKeys, Kind):
    """Estimate extreme wind speeds, and convert them to hub height and to an averaging time.

    Design winds are 10-minute means, and a hindcast's values are usually smoother. The averaging
    time is converted only if a factor is given. The outputs that `extremes` also has, such as
    `return_level`, keep the variable's own height and averaging time.
    """

    kind: ClassVar[str] = "extreme_wind"
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"variable": "wind_speed_100m", "hub_height": 150, "anchor_speed": 38, "basic_speed": 28.5},
    )

    hub_height: Annotated[Height | None, Unit("m")] = Field(
        None, description="The height of the design wind. The default is the variable's height."
    )
    height: Annotated[Height | None, Unit("m")] = Field(
        None, description="The height of the variable. Give it if the variable's name has none."
    )
    exponent: Exponent = Field(
        STORM_EXPONENT, description="The power law's exponent that takes a storm wind to the hub."
    )
    factor: Number = Field(
        1,
        gt=0,
        le=3,
        description="The factor that converts the variable's averaging time to averaging_time.",
    )
    averaging_time: Name | None = Field(
        None,
        description=(
            'The averaging time of the design wind, such as "10 min". It only labels the results, '
            "and must be given together with factor."
        ),
    )
    anchor_speed: Annotated[Number | None, Unit("m s-1")] = Field(
        None,
        gt=0,
        description=(
            "A design wind speed that you have chosen for the return period anchor_period. It is "
            "scaled to the other return periods by the ratios of the return levels."
        ),
    )
    anchor_period: Annotated[Number, Unit("year")] = Field(
        50, gt=0, description="The return period of anchor_speed. It must be among return_periods."
    )
    basic_speed: Annotated[Number | None, Unit("m s-1")] = Field(
        None,
        gt=0,
        description="Eurocode's basic wind speed, which is taken to the hub for comparison.",
    )
    roughness: Annotated[Number, Unit("m")] = Field(
        SEA_ROUGHNESS, gt=0, le=1, description="The roughness length of Eurocode's wind profile."
    )

    @model_validator(mode="after")
    def _check_scaling(self) -> Self:
        if self.tail != "upper":
            raise ValueError("design winds are fitted to the upper tail only. Remove the key tail.")
        if self.factor != 1 and not self.averaging_time:
            raise ValueError(
                "factor needs the averaging time that it converts to. Add one, as in "
                'averaging_time = "10 min".'
            )
        if self.averaging_time and "factor" not in self.model_fields_set:
            raise ValueError(
                "averaging_time alone converts nothing. Give the factor, or factor = 1."
            )
        if self.anchor_speed and self.anchor_period not in self.return_periods:
            raise ValueError(f"add the anchor_period of {self.anchor_period:g} to return_periods.")
        return self

    def bind(self, layout: Layout) -> Bound:
        require_series(layout, self.variable)
        height = self.height or require_height(self.variable, layout)
        require_speed(layout, self.variable)
        keys = self.model_copy(update={"height": height, "hub_height": self.hub_height or height})
        eurocode = math.nan
        if keys.basic_speed:
            eurocode = eurocode_wind(keys.basic_speed, keys.hub_height, keys.roughness)
        extremes = bind_single_fit(as_wave_or_wind(keys), layout)
        return replace(
            extremes,
            outputs={**extremes.outputs, **_design_outputs(keys)},
            compute=partial(_compute, keys, extremes.compute, eurocode),
        )


def _design_outputs(keys: ExtremeWind) -> dict[str, Output]:
    outputs, attrs = {}, {AVERAGING: keys.averaging_time} if keys.averaging_time else {}
    for name, level in level_outputs(keys).items():
        meaning = level.long_name.replace("return level", "design wind at the hub")
        outputs[name.replace("return_level", "design_speed")] = Output(
            ("return_period",), None, meaning, attrs=attrs, units_of=keys.variable
        )
    if keys.anchor_speed:
        meaning = "anchor_speed times the return level over that at anchor_period"
        attrs = {AVERAGING: "that of anchor_speed"}
        outputs["anchored_speed"] = Output(("return_period",), "m s-1", meaning, attrs=attrs)
    if keys.basic_speed:
        meaning = "Eurocode's wind at the hub, for the return period of basic_speed"
        outputs["eurocode_speed"] = Output((), "m s-1", meaning, attrs={AVERAGING: "10 min"})
    return outputs


def _compute(
    keys: ExtremeWind,
    fit_extremes: Callable[[Tile, Block], Arrays],
    eurocode_speed: float,
    tile: Tile,
    block: Block,
) -> Arrays:
    out = fit_extremes(tile, block)
    for name in level_outputs(keys):
        at_hub = scale_to_height(out[name], keys.height, keys.hub_height, keys.exponent)
        out[name.replace("return_level", "design_speed")][...] = keys.factor * at_hub
    if keys.anchor_speed:
        levels, at = out["return_level"], [keys.return_periods.index(keys.anchor_period)]
        out["anchored_speed"][...] = scale_by_ratio(keys.anchor_speed, levels[:, at], levels)
        unanchored = np.isnan(levels[:, at]) * np.ones_like(out["status"], bool)
        out["status"][unanchored] = earliest(out["status"], out["status"][:, at])[unanchored]
    if keys.basic_speed:
        out["eurocode_speed"][...] = eurocode_speed
    return out
