"""The kind ``weather_windows``: the lengths of workable and unworkable intervals."""

from functools import partial
from typing import Any, ClassVar

import numpy as np

from metocean_dist.core.layout import Arrays, Layout
from metocean_dist.framework.kind import Bound, Inputs, Kind, Memory
from metocean_dist.framework.outputs import Block, Output
from metocean_dist.framework.tile import Tile
from metocean_dist.methods.coordinates import label_coordinate
from metocean_dist.methods.limits import Limits, limit_coordinates, limited_variables
from metocean_dist.methods.periods import MakeCalendar, Periods, period_coordinate
from metocean_dist.methods.weather_intervals import (
    STATES,
    WEIGHTINGS,
    Fit,
    describe_intervals,
)
from metocean_dist.methods.workability import Workability, warm_up_with_limits, workability_bytes

_DIMS = ("limit", "period")
_BY_STATE = (*_DIMS, "state")
_BY_WEIGHTING = (*_BY_STATE, "weighting")
_OUTPUTS = {
    "p_low": Output(_DIMS, "1", "workable share of the valid samples"),
    "interval_count": Output(_BY_STATE, "1", "number of intervals", "int32"),
    "interval_mean": Output(_BY_STATE, "h", "mean length of the intervals, as seen"),
    "interval_longest": Output(_BY_STATE, "h", "length of the longest interval, as seen"),
    "weibull_shape": Output(_BY_WEIGHTING, "1", "Weibull shape of the interval length"),
    "weibull_scale": Output(_BY_WEIGHTING, "h", "Weibull scale of the interval length"),
}


class WeatherWindows(Kind):
    """Find the workable and unworkable intervals, and fit Weibull distributions to their lengths.

    A low interval is an unbroken run of samples within the limits, and a high interval is a run
    outside them. An interval belongs, with its whole length, to the period in which it starts. An
    interval that ends at a gap or at the record's end is counted, and is right-censored in the
    fits. An interval whose start was not observed is left out. The distribution
    F(t) = 1 - exp(-(t / scale)^shape) is fitted twice: for an interval picked at random (the
    weighting `number`), and for the interval around a random moment (the weighting `duration`).
    """

    kind: ClassVar[str] = "weather_windows"
    examples: ClassVar[tuple[dict[str, Any], ...]] = ({"limits": [{"hs": 1.5, "wind_speed": 12}]},)

    limits: Limits
    periods: Periods = ("year",)
    fit: Fit = "ml"

    def bind(self, layout: Layout) -> Bound:
        weighting = "whether intervals count once or by their length"
        return Bound(
            keys=self,
            inputs=Inputs(limited_variables(self.limits)),
            coords={
                **limit_coordinates(self.limits, layout),
                "period": period_coordinate(self.periods),
                "state": label_coordinate("state", STATES, "workable (low) or not (high)"),
                "weighting": label_coordinate("weighting", WEIGHTINGS, weighting),
            },
            outputs=_OUTPUTS,
            flag_dims=_DIMS,
            split_dims=("limit",),
            steps=(MakeCalendar(self.periods),),
            compute=partial(_compute, self),
            memory=Memory(per_task=workability_bytes(self.limits, layout)),
            warm_up=partial(warm_up_with_limits, self),
        )


def _compute(keys: WeatherWindows, tile: Tile, block: Block) -> Arrays:
    workability = Workability(tile, tile.prepared(MakeCalendar(keys.periods)))
    out = block.allocate(tile.size)
    for case in workability.cases(keys.limits[block.slices["limit"]]):
        intervals = describe_intervals(workability, case, keys.fit)
        out["p_low"][case.index] = intervals.p_low
        out["interval_count"][case.index] = intervals.count
        out["interval_mean"][case.index] = intervals.mean
        out["interval_longest"][case.index] = np.where(intervals.count, intervals.longest, np.nan)
        out["weibull_shape"][case.index] = intervals.shape
        out["weibull_scale"][case.index] = intervals.scale
        out["status"][case.index] = intervals.status
        out["warnings"][case.index] = intervals.warnings
    return out
