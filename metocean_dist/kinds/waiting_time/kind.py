"""The kind ``waiting_time``: how long a mission waits for its weather window."""

from collections.abc import Iterable
from functools import partial
from typing import Any, ClassVar

import numpy as np

from metocean_dist.core.flags import WarningFlag, flag
from metocean_dist.core.layout import Arrays, Layout
from metocean_dist.framework.kind import Bound, Inputs, Kind, Memory
from metocean_dist.framework.outputs import Block
from metocean_dist.framework.tile import Tile
from metocean_dist.kernels.alternating import LOW
from metocean_dist.kernels.kaplan_meier import MEAN, PERCENTILES, REMAINING, STD, empty_histograms
from metocean_dist.kernels.record_wait import record_waits
from metocean_dist.kernels.runs import find_runs
from metocean_dist.kinds.waiting_time.interval_model import IntervalModel, simulation_bytes
from metocean_dist.kinds.waiting_time.waits import (
    WaitKeys,
    add_polynomials,
    keep_warnings_that_apply,
    wait_coordinates,
    wait_outputs,
)
from metocean_dist.methods.constants import BLIND_SHARE, REMAINING_MASS
from metocean_dist.methods.limits import Limits, limit_coordinates, limited_variables
from metocean_dist.methods.percentiles import ascending_shares
from metocean_dist.methods.periods import MakeCalendar, Periods, period_coordinate
from metocean_dist.methods.weather_intervals import Fit, describe_intervals
from metocean_dist.methods.workability import (
    Case,
    Workability,
    warm_up_with_limits,
    workability_bytes,
)
from metocean_dist.methods.yearly_intervals import (
    Confidence,
    effective_years,
    interval_outputs,
    mean_interval,
    student_factor,
)


class WaitingTime(Kind, WaitKeys):
    """Compute the wait from a start to the beginning of the first weather window.

    The wait does not include the mission itself. With the method record, every valid sample is a
    start. A start that meets a gap or the record's end before its window is complete is censored,
    and the statistics are those of the Kaplan-Meier distribution. A start belongs to its own
    period, wherever its window lies. The mean wait then comes with a confidence interval, which
    follows from how much the years differ.

    The polynomials give the mean and the standard deviation of the wait for any duration up to the
    longest one, and never decrease.
    """

    kind: ClassVar[str] = "waiting_time"
    examples: ClassVar[tuple[dict[str, Any], ...]] = tuple(
        {"limits": [{"hs": 1.5}], "durations": [6, 12, 24], "method": method}
        for method in ("record", "monte_carlo", "renewal")
    )

    limits: Limits
    periods: Periods = ("year",)
    fit: Fit = "ml"
    confidence: Confidence = 0.9

    def bind(self, layout: Layout) -> Bound:
        outputs = wait_outputs(self, ("limit",), ("period",))
        if self.method == "record":
            outputs |= interval_outputs("wait_mean", outputs["wait_mean"], self.confidence)
        return Bound(
            keys=self,
            inputs=Inputs(limited_variables(self.limits)),
            coords={
                **limit_coordinates(self.limits, layout),
                "period": period_coordinate(self.periods),
                **wait_coordinates(self),
            },
            outputs=outputs,
            flag_dims=("limit", "duration", "period"),
            split_dims=("limit",),
            steps=(MakeCalendar(self.periods),),
            compute=partial(_compute, self),
            memory=Memory(per_task=workability_bytes(self.limits, layout) + simulation_bytes(self)),
            warm_up=partial(warm_up_with_limits, self),
        )


def _compute(keys: WaitingTime, tile: Tile, block: Block) -> Arrays:
    workability = Workability(tile, tile.prepared(MakeCalendar(keys.periods)))
    out = block.allocate(tile.size)
    cases = workability.cases(keys.limits[block.slices["limit"]])
    if keys.method == "record":
        _from_record(keys, workability, cases, out)
    else:
        _from_model(keys, workability, cases, IntervalModel(keys, block.seed), out)
    keep_warnings_that_apply(out)
    add_polynomials(keys, out, axis=2)
    return out


def _from_record(
    keys: WaitingTime, workability: Workability, cases: Iterable[Case], out: Arrays
) -> None:
    time = workability.tile.time
    stretches = workability.calendar.stretches(time.size)
    # The kernel takes durations and percentiles in ascending order.
    needs, by_duration = np.unique(time.samples(keys.durations), return_inverse=True)
    shares, by_percentile = ascending_shares(keys.percentiles)
    shape = (*out["status"].shape[:2], len(needs), len(keys.periods))
    found = np.empty((*shape, PERCENTILES + len(shares)))
    censored, status = np.empty(shape), np.empty(shape, np.uint8)
    errors, factors = np.empty(shape), np.empty((*shape[:2], 1, len(keys.periods)))
    spans, cut_periods = workability.calendar.year_cuts()
    samples = np.clip(workability.calendar.edges[spans], 0, time.size)
    edges, positions = np.unique(samples, return_inverse=True)
    histograms, coverage = empty_histograms(time.size), None
    for case in cases:
        if case.coverage is not coverage:
            coverage = case.coverage
            starts = workability.calendar.by_year(coverage.monthly, spans)
            years = (edges, positions.reshape(spans.shape), cut_periods, starts)
            fewest = np.full(len(keys.periods), np.inf)
            np.minimum.at(fewest, cut_periods, effective_years(starts))
            factor = student_factor(fewest, keys.confidence)
            # Whatever the weather, a start says nothing if no window fits before its gap.
            blind = workability.share_before_gaps(coverage, needs - 1)[by_duration]
            warnings = coverage.warnings | flag(blind > BLIND_SHARE, WarningFlag.MANY_GAPS)
        record_waits(
            find_runs(case.workable),
            case.coverage.segments,
            needs,
            *stretches,
            case.coverage.by_period,
            years,
            shares,
            histograms,
            found[case.index],
            errors[case.index],
            censored[case.index],
            status[case.index],
        )
        out["warnings"][case.index], factors[case.index] = warnings, factor
    found = found.take(by_duration, axis=2)
    out["censored_fraction"] = censored.take(by_duration, axis=2)
    out["status"] = status.take(by_duration, axis=2)
    out["wait_mean"] = found[..., MEAN] * time.step_hours
    out["wait_std"] = found[..., STD] * time.step_hours
    out["wait_percentile"] = found.take(PERCENTILES + by_percentile, axis=-1) * time.step_hours
    out["warnings"] |= flag(found[..., REMAINING] > REMAINING_MASS, WarningFlag.CENSORED_TAIL)
    widths = factors * errors.take(by_duration, axis=2)
    out |= mean_interval("wait_mean", out["wait_mean"], widths, out["status"])


def _from_model(
    keys: WaitingTime,
    workability: Workability,
    cases: Iterable[Case],
    model: IntervalModel,
    out: Arrays,
) -> None:
    for case in cases:
        fitted = describe_intervals(workability, case, keys.fit)
        for period, p_low in enumerate(fitted.p_low):
            at = (*case.index, slice(None), period)
            shape, scale = fitted.shape[period], fitted.scale[period]
            model.fill(out, at, p_low, shape, scale, fitted.status[period])
        beyond = model.extrapolation(fitted.p_low, fitted.longest[:, LOW])
        out["warnings"][case.index] = fitted.warnings | beyond.T
