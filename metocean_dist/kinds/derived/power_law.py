"""The derived kind ``power_law``: a wind speed at another height."""

from functools import partial
from typing import ClassVar

from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import HEIGHT, Layout
from metocean_dist.core.settings import distinct
from metocean_dist.core.variable_names import named_height, nearest_wind, require_height
from metocean_dist.framework.derivations import (
    BoundDerived,
    DerivedKind,
    DerivedSeries,
    inherited_attrs,
)
from metocean_dist.framework.kind import Inputs
from metocean_dist.framework.tile import Tile
from metocean_dist.methods.input_checks import require_speed
from metocean_dist.methods.keys import Name
from metocean_dist.methods.wind.profile import (
    FIXED_EXPONENT_REMEDY,
    Exponent,
    Height,
    ProfileKeys,
    choose_heights,
    extrapolate_wind,
    profile_variables,
    warm_up_profile,
)


class PowerLaw(ProfileKeys, DerivedKind):
    """Scale a wind speed to another height by a power law."""

    kind: ClassVar[str] = "power_law"

    variable: Name | None = Field(
        None, description="The wind speed to scale. By default it is the nearest to the new height."
    )
    height: Height | None = Field(
        None,
        description=(
            "The new height. By default it is read from the derived variable's name, such as "
            "wind_speed_150m."
        ),
    )
    exponent: Exponent | None = Field(
        None, description="The shear exponent. By default it is fitted at each time."
    )

    def bind(self, name: str, layout: Layout) -> BoundDerived:
        if not (height := self.height or named_height(name)):
            raise InputError(
                "the new height is unknown. Give height, or a name like wind_speed_150m."
            )
        heights = None
        if self.exponent is None:
            heights = choose_heights(self, layout, FIXED_EXPONENT_REMEDY)
        variable = self.variable or nearest_wind(layout, height) or "wind_speed"
        require_speed(layout, variable)
        keys = self.model_copy(update={"variable": variable, "height": height, "heights": heights})
        return BoundDerived(
            keys=keys,
            inputs=Inputs(distinct((variable, *profile_variables(keys)))),
            attrs=inherited_attrs(layout, variable) | {HEIGHT: height},
            compute=partial(_compute, keys, height / require_height(variable, layout)),
            warm_up=warm_up_profile,
        )


def _compute(keys: PowerLaw, height_ratio: float, tile: Tile, site: int) -> DerivedSeries:
    speeds, faulty = extrapolate_wind(
        keys, lambda name: tile.series[name][site], str(keys.variable), height_ratio, keys.exponent
    )
    return DerivedSeries(speeds, impossible=faulty)
