"""The analysis ``waiting_time``."""

from collections.abc import Iterable
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from metocean_dist.analyses.base import Block, Memory, Output
from metocean_dist.analyses.operability.base import Operability
from metocean_dist.analyses.operability.interval_model import IntervalModel, simulation_bytes
from metocean_dist.analyses.operability.intervals import Fit, describe_intervals
from metocean_dist.analyses.operability.wait_settings import WaitSettings, keep_warnings_that_apply
from metocean_dist.analyses.operability.workability import Case, Workability
from metocean_dist.analyses.shared.constants import BLIND_SHARE, REMAINING_MASS
from metocean_dist.analyses.shared.percentiles import ascending_shares
from metocean_dist.core.flags import WarningFlag, flag
from metocean_dist.core.layout import Arrays, Layout
from metocean_dist.kernels.alternating import LOW
from metocean_dist.kernels.kaplan_meier import MEAN, PERCENTILES, REMAINING, STD, empty_histograms
from metocean_dist.kernels.record_wait import record_waits
from metocean_dist.kernels.runs import find_runs


class WaitingTime(WaitSettings, Operability):
    """The time from a start to the beginning of the first window; the mission is not included.

    With the method record, a start that meets a gap or the record's end before its window is
    complete is censored, and the statistics are those of the Kaplan-Meier distribution. Starts
    are grouped by their own period, wherever the window lies. The polynomials give the mean and
    the standard deviation for any duration up to the longest, and never decrease.
    """

    kind: ClassVar[str] = "waiting_time"
    flag_dims: ClassVar[tuple[str, ...]] = ("limit", "duration", "period")
    examples: ClassVar[tuple[dict[str, Any], ...]] = tuple(
        {"limits": [{"hs": 1.5}], "durations": [6, 12, 24], "method": method}
        for method in ("record", "monte_carlo", "renewal")
    )

    fit: Fit = "ml"

    def outputs(self) -> dict[str, Output]:
        return self.wait_outputs(("limit",), ("period",))

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        return super().coordinates(layout) | self.wait_coordinates()

    def memory(self, layout: Layout) -> Memory:
        return Memory(per_task=super().memory(layout).per_task + simulation_bytes(self))

    def compute(self, prepared: Workability, block: Block) -> Arrays:
        out = block.allocate(prepared.tile.size)
        cases = prepared.cases(self.limits[block.slices["limit"]])
        if self.method == "record":
            self._from_record(prepared, cases, out)
        else:
            self._from_model(prepared, cases, IntervalModel(self, block.seed), out)
        keep_warnings_that_apply(out)
        self.add_polynomials(out, axis=2)
        return out

    def _from_record(self, prepared: Workability, cases: Iterable[Case], out: Arrays) -> None:
        time = prepared.tile.time
        stretches = prepared.calendar.stretches(time.size)
        # The kernel takes durations and percentiles in ascending order.
        needs, by_duration = np.unique(time.samples(self.durations), return_inverse=True)
        shares, by_percentile = ascending_shares(self.percentiles)
        shape = (*out["status"].shape[:2], len(needs), len(self.periods))
        found = np.empty((*shape, PERCENTILES + len(shares)))
        censored, status = np.empty(shape), np.empty(shape, np.uint8)
        histograms, coverage = empty_histograms(time.size), None
        for case in cases:
            record_waits(
                find_runs(case.workable),
                case.coverage.segments,
                needs,
                *stretches,
                case.coverage.by_period,
                shares,
                histograms,
                found[case.index],
                censored[case.index],
                status[case.index],
            )
            if case.coverage is not coverage:
                # Whatever the weather, a start says nothing if no window fits before its gap.
                coverage = case.coverage
                blind = prepared.share_before_gaps(coverage, needs - 1)[by_duration]
                warnings = coverage.warnings | flag(blind > BLIND_SHARE, WarningFlag.MANY_GAPS)
            out["warnings"][case.index] = warnings
        found = found.take(by_duration, axis=2)
        out["censored_fraction"] = censored.take(by_duration, axis=2)
        out["status"] = status.take(by_duration, axis=2)
        out["wait_mean"] = found[..., MEAN] * time.step_hours
        out["wait_std"] = found[..., STD] * time.step_hours
        out["wait_percentile"] = found.take(PERCENTILES + by_percentile, axis=-1) * time.step_hours
        out["warnings"] |= flag(found[..., REMAINING] > REMAINING_MASS, WarningFlag.CENSORED_TAIL)

    def _from_model(
        self, prepared: Workability, cases: Iterable[Case], model: IntervalModel, out: Arrays
    ) -> None:
        for case in cases:
            fitted = describe_intervals(prepared, case, self.fit)
            for period, p_low in enumerate(fitted.p_low):
                at = (*case.index, slice(None), period)
                shape, scale = fitted.shape[period], fitted.scale[period]
                model.fill(out, at, p_low, shape, scale, fitted.status[period])
            beyond = model.extrapolation(fitted.p_low, fitted.longest[:, LOW])
            out["warnings"][case.index] = fitted.warnings | beyond.T
