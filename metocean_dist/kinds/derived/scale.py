"""The derived kind ``scale``: a variable times a factor."""

from functools import partial
from typing import ClassVar

from pydantic import Field

from metocean_dist.core.layout import AVERAGING, Layout
from metocean_dist.core.settings import Number
from metocean_dist.framework.derivations import (
    BoundDerived,
    DerivedKind,
    DerivedSeries,
    inherited_attrs,
)
from metocean_dist.framework.kind import Inputs
from metocean_dist.framework.tile import Tile
from metocean_dist.methods.input_checks import require_linear_series
from metocean_dist.methods.keys import Name


class Scale(DerivedKind):
    """Multiply a variable by a factor, for example to convert a wind's averaging time."""

    kind: ClassVar[str] = "scale"

    variable: Name = Field(description="The variable to multiply. It cannot be a direction.")
    factor: Number = Field(gt=0, description="The factor by which every value is multiplied.")
    averaging_time: Name | None = Field(
        None,
        description=(
            'The averaging time that the scaled values stand for, such as "10 min". It only labels '
            "the results. By default it is that of the input variable."
        ),
    )

    def bind(self, name: str, layout: Layout) -> BoundDerived:
        require_linear_series(layout, self.variable)
        stated = {AVERAGING: self.averaging_time} if self.averaging_time else {}
        return BoundDerived(
            keys=self,
            inputs=Inputs((self.variable,)),
            attrs=inherited_attrs(layout, self.variable) | stated,
            compute=partial(_compute, self),
        )


def _compute(keys: Scale, tile: Tile, site: int) -> DerivedSeries:
    return DerivedSeries(keys.factor * tile.series[keys.variable][site])
