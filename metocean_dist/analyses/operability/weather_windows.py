"""The analysis ``weather_windows``."""

from typing import Any, ClassVar

import numpy as np
import xarray as xr

from metocean_dist.analyses.base import Block, Output
from metocean_dist.analyses.operability.base import Operability
from metocean_dist.analyses.operability.intervals import (
    STATES,
    WEIGHTINGS,
    Fit,
    describe_intervals,
)
from metocean_dist.analyses.operability.workability import Workability
from metocean_dist.analyses.shared.coordinates import label_coordinate
from metocean_dist.core.layout import Arrays, Layout


class WeatherWindows(Operability):
    """Low (workable) and high intervals, and the Weibull distributions of their lengths.

    An interval belongs, with its whole length, to the period in which it starts. One that ends at
    a gap or at the record's end is counted, and is right-censored in the fits. One whose start
    was not seen is left out. The distributions are F(t) = 1 - exp(-(t / scale)^shape), for an
    interval picked at random (number) and for the one around a random moment (duration).
    """

    kind: ClassVar[str] = "weather_windows"
    flag_dims: ClassVar[tuple[str, ...]] = ("limit", "period")
    examples: ClassVar[tuple[dict[str, Any], ...]] = ({"limits": [{"hs": 1.5, "wind_speed": 12}]},)

    fit: Fit = "ml"

    def outputs(self) -> dict[str, Output]:
        by_state = (*self.flag_dims, "state")
        by_weighting = (*by_state, "weighting")
        return {
            "p_low": Output(self.flag_dims, "1", "workable share of the valid samples"),
            "interval_count": Output(by_state, "1", "number of intervals", "int32"),
            "interval_mean": Output(by_state, "h", "mean length of the intervals, as seen"),
            "interval_longest": Output(by_state, "h", "length of the longest interval, as seen"),
            "weibull_shape": Output(by_weighting, "1", "Weibull shape of the interval length"),
            "weibull_scale": Output(by_weighting, "h", "Weibull scale of the interval length"),
        }

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        state = "workable (low) or not (high)"
        weighting = "whether intervals count once or by their length"
        return super().coordinates(layout) | {
            "state": label_coordinate("state", STATES, state),
            "weighting": label_coordinate("weighting", WEIGHTINGS, weighting),
        }

    def compute(self, prepared: Workability, block: Block) -> Arrays:
        out = block.allocate(prepared.tile.size)
        for case in prepared.cases(self.limits[block.slices["limit"]]):
            intervals = describe_intervals(prepared, case, self.fit)
            out["p_low"][case.index] = intervals.p_low
            out["interval_count"][case.index] = intervals.count
            out["interval_mean"][case.index] = intervals.mean
            out["interval_longest"][case.index] = np.where(
                intervals.count, intervals.longest, np.nan
            )
            out["weibull_shape"][case.index] = intervals.shape
            out["weibull_scale"][case.index] = intervals.scale
            out["status"][case.index] = intervals.status
            out["warnings"][case.index] = intervals.warnings
        return out
