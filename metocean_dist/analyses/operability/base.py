"""What the operability analyses share: limits, periods and durations."""

from collections.abc import Sequence
from typing import Annotated, ClassVar, Self

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import AfterValidator, BeforeValidator, Field

from metocean_dist.analyses.base import Analysis, Inputs, Memory
from metocean_dist.analyses.evaluate import Evaluation
from metocean_dist.analyses.lists import bounded_list
from metocean_dist.analyses.operability.limits import Limits, limit_coordinates, limited_variables
from metocean_dist.analyses.operability.workability import LIMITS_AT_ONCE, Workability
from metocean_dist.analyses.periods import Periods, period_coordinate
from metocean_dist.analyses.schema import Schema
from metocean_dist.analyses.tile import Tile
from metocean_dist.core import layout as shape
from metocean_dist.core.layout import Layout, TimeAxis
from metocean_dist.core.settings import Number, distinct


def _positive(hours: float) -> float:
    if hours <= 0:
        raise ValueError(f"{hours:g} is not a duration. Give a positive number of hours.")
    return hours


Durations = Annotated[
    tuple[Annotated[Number, AfterValidator(_positive)], ...],
    Field(min_length=1, description="Mission durations in hours."),
    BeforeValidator(bounded_list),
    AfterValidator(distinct),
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
        time = TimeAxis(pd.Timestamp(2000, 1, 1), pd.Timedelta(hours=1), 2000)
        values = np.sin(np.sqrt(np.arange(time.size)) * 3)[None]
        series = {"double": values, "single": values.astype(np.float32)}
        fields = {name: shape.Field(True, each.dtype, {}) for name, each in series.items()}
        layout = Layout(time, {}, fields, {}, {})
        limits = [{name: {"max": 0.0} for name in series}]
        example = self.model_copy(update={"limits": limits, "periods": ("year",)})
        schema = Schema.bind(example, layout, seed=0)
        Evaluation(schema, Tile(layout, 1, series)).result(schema.block())
