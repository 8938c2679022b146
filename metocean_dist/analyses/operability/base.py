"""What the operability analyses share: limits, periods and durations."""

from collections.abc import Sequence
from typing import Annotated, ClassVar, Self

import numpy as np
import xarray as xr
from pydantic import AfterValidator, Field

from metocean_dist.analyses.base import Analysis, Inputs, Memory
from metocean_dist.analyses.operability.limits import Limits, limit_coordinates, limited_variables
from metocean_dist.analyses.operability.workability import LIMITS_AT_ONCE, Workability
from metocean_dist.analyses.shared.keys import Listed
from metocean_dist.analyses.shared.periods import Periods, period_coordinate
from metocean_dist.analyses.shared.rehearsal import rehearse
from metocean_dist.analyses.tile import Tile
from metocean_dist.core.layout import Layout
from metocean_dist.core.settings import Number


def _positive(hours: float) -> float:
    if hours <= 0:
        raise ValueError(f"{hours:g} is not a duration. Give a positive number of hours.")
    return hours


Durations = Annotated[
    Listed[Annotated[Number, AfterValidator(_positive)]],
    Field(description="Mission durations in hours."),
]


def duration_coordinate(durations: Sequence[float]) -> xr.Variable:
    """The coordinate of the ``duration`` dimension."""
    attrs = {"long_name": "mission duration", "units": "h"}
    return xr.Variable("duration", np.array(durations), attrs)


class Operability(Analysis[Workability]):
    """An analysis of the runs of workable samples, which is split by sets of limits."""

    split_dims: ClassVar[tuple[str, ...]] = ("limit",)

    limits: Limits
    periods: Periods = ("year",)

    def inputs(self) -> Inputs:
        return Inputs(limited_variables(self.limits))

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        return limit_coordinates(self.limits, layout) | {"period": period_coordinate(self.periods)}

    def memory(self, layout: Layout) -> Memory:
        # One case is worked on at a time. At worst every other sample begins a run.
        masks = 2 * len(self.inputs().names) * (min(len(self.limits), LIMITS_AT_ONCE) + 1)
        return Memory(per_task=layout.time.size * (masks // 8 + 64))

    def preparer(self, variants: Sequence[Self]) -> Self:
        return variants[0]  # `prepare` reads only the periods, which cannot be swept

    def prepare(self, tile: Tile) -> Workability:
        return Workability(tile, self.periods)

    def warm_up(self) -> None:
        values = np.sin(np.sqrt(np.arange(2000)) * 3)[None]
        series = {"double": values, "single": values.astype(np.float32)}
        limits = [{name: {"max": 0.0} for name in series}]
        example = self.model_copy(update={"limits": limits, "periods": ("year",)})
        rehearse(example, 1, series)
