"""The kind ``campaign``: how long a sequence of operations takes."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Annotated, Any, ClassVar, Self

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import Field, model_validator

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.flags import WARNING_TYPE, Status, WarningFlag, flag
from metocean_dist.core.layout import DERIVED, Array, Arrays, Layout, TimeAxis
from metocean_dist.core.settings import FileKey, Unit, Whole
from metocean_dist.core.variable_names import height_of
from metocean_dist.framework.kind import Bound, Inputs, Kind, Memory
from metocean_dist.framework.outputs import Block, Output, put
from metocean_dist.framework.tile import Tile
from metocean_dist.kernels import kaplan_meier as km
from metocean_dist.kernels.maintenance.campaign import run_campaigns
from metocean_dist.kernels.ratio_error import relative_ratio_error
from metocean_dist.kinds.campaign.alpha import Alpha, alpha_for, is_forecast
from metocean_dist.kinds.campaign.steps import Part, Step
from metocean_dist.methods.constants import BLIND_SHARE, REMAINING_MASS, YEAR_HOURS
from metocean_dist.methods.coordinates import count_coordinate, label_coordinate
from metocean_dist.methods.limits import limited_variables
from metocean_dist.methods.moments import ratio
from metocean_dist.methods.outputs import Found
from metocean_dist.methods.percentiles import (
    DEFAULT_PERCENTILES,
    Percentiles,
    ascending_shares,
    percentile_coordinate,
)
from metocean_dist.methods.periods import Periods, month_mask, period_coordinate
from metocean_dist.methods.simulation.autoregressive import warm_up_model
from metocean_dist.methods.simulation.weather import (
    DAY,
    HOUR,
    WeatherKeys,
    YearGrid,
    check_weather,
    chosen_years,
    draw_years,
    few_years,
    on_working_clock,
    site_weather,
)
from metocean_dist.methods.weighting import Months
from metocean_dist.methods.yearly_intervals import (
    Confidence,
    effective_years,
    interval_outputs,
    mean_interval,
    student_factor,
)

_FIRST_DAY = pd.Timestamp(2001, 1, 1)
_EXAMPLE = [
    {"name": "transit", "duration": 8, "limits": {"hs": 2.5}, "pausable": True},
    {"name": "lift", "duration": 6, "window": 12, "limits": {"hs": 1.5, "wind_speed": 12}},
]


class Campaign(Kind, WeatherKeys):
    """Compute how long a sequence of operations takes, from every day on which it could start.

    The steps are done in order, once for each unit, and each step waits for its own weather. A
    start that meets a gap or the record's end before the campaign is over is censored, and the
    statistics are those of the Kaplan-Meier distribution. The waits of the steps are means over the
    starts that finish. Except on synthetic weather, the mean duration comes with a confidence
    interval, which follows from how much the years differ.
    """

    kind: ClassVar[str] = "campaign"
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"steps": _EXAMPLE, "units": 20, "by_start": True},
        {"steps": _EXAMPLE, "weather": "synthetic"},
    )

    steps: tuple[Step, ...] = Field(
        min_length=1,
        max_length=200,
        description=(
            "The operations for one unit, in order. Each is a table with a name, a duration and "
            "limits."
        ),
    )
    units: Whole = Field(
        1,
        ge=1,
        le=10_000,
        description="How many times the steps are done, such as the number of turbines to install.",
    )
    alpha: Annotated[Alpha | None, FileKey()] = Field(
        None,
        description=(
            "Alpha factors, which lower the upper limits to allow for the uncertainty of the "
            "forecast. One number lowers the limits of Hs and wind speed. A table by variable "
            "gives each variable a number, or the lists duration, limit and alpha. A CSV file with "
            "those three columns applies to Hs."
        ),
    )
    start_hour: Annotated[Whole, Unit("h")] = Field(
        0, ge=0, le=23, description="The hour of the day, on the local clock, of each start."
    )
    periods: Periods = ("year", "months")
    percentiles: Percentiles = DEFAULT_PERCENTILES
    years: Annotated[Whole, Unit("year")] = Field(
        100, ge=1, le=1000, description="How much resampled or synthetic weather is drawn."
    )
    confidence: Confidence = 0.9
    by_start: bool = Field(
        False, description="If true, the duration from each start in the record is stored too."
    )

    @model_validator(mode="after")
    def _check_steps(self) -> Self:
        names = [step.name for step in self.steps]
        if len(set(names)) < len(names):
            raise ValueError("two steps have the same name. Rename one of them.")
        for before, step in zip((None, *self.steps), self.steps, strict=False):
            if step.follows and (before is None or before.pausable or step.pausable):
                raise ValueError(
                    f"the step '{step.name}' has follows = true, but it is the first step, or it "
                    "or the step before it is pausable. Remove follows or pausable."
                )
        if not (limited := _variables(self)):
            raise ValueError("no step has limits. Add some, as in limits = { hs = 1.5 }.")
        for name in self.alpha if isinstance(self.alpha, dict) else ():
            if name not in limited:
                raise ValueError(
                    f"alpha: no step has a limit on '{name}'. {suggest(name, limited)}"
                )
        if self.weather == "record" and (self.first_year or self.year_count):
            raise ValueError(
                'with weather = "record", first_year and year_count do not apply. Remove them, and '
                "give the hindcast a start and an end."
            )
        if self.weather != "record" and self.by_start:
            raise ValueError('by_start needs weather = "record". Remove one of the two.')
        _parts(self)  # which refuses a table of alpha that does not cover the steps
        return self

    def bind(self, layout: Layout) -> Bound:
        check_weather(self, layout, _variables(self))
        _check_alpha(self, layout)
        return Bound(
            keys=self,
            inputs=Inputs(_variables(self)),
            coords=_coordinates(self, layout),
            outputs=_outputs(self),
            flag_dims=("period",),
            compute=partial(_compute, self),
            memory=_memory(self, layout),
            warm_up=partial(_warm_up, self),
        )


def _variables(keys: Campaign) -> tuple[str, ...]:
    return limited_variables([step.limits for step in keys.steps])


def _parts(keys: Campaign) -> list[Part]:
    """Group the steps into parts that run without a break, and apply the alpha factors.

    A step's factor is that for the hours from the start of its part to the end of the step.
    """
    parts: list[Part] = []
    for step in keys.steps:
        part = parts.pop() if step.follows else Part((), ())
        hours, limit = step.duration + sum(each.duration for each in part.steps), {}
        for name, sides in step.limits.items():
            limit[name] = dict(sides)
            if "max" in sides:
                limit[name]["max"] *= alpha_for(step.alpha or keys.alpha, name, hours, sides["max"])
        parts.append(Part((*part.steps, step), (*part.limits, limit)))
    return parts


def _upper_limits(keys: Campaign) -> dict[str, list[float]]:
    """List each step's upper limit after alpha, by variable, with NaN where a step has none."""
    limits = [limit for part in _parts(keys) for limit in part.limits]
    names = (name for limit in limits for name, sides in limit.items() if "max" in sides)
    return {n: [own.get(n, {}).get("max", np.nan) for own in limits] for n in names if "/" not in n}


def _outputs(keys: Campaign) -> dict[str, Output]:
    dims, total = ("period",), "the campaign's duration"
    outputs = {
        "duration_mean": Output(dims, "h", f"mean of {total}"),
        "duration_std": Output(dims, "h", f"standard deviation of {total}"),
        "duration_percentile": Output((*dims, "percentile"), "h", f"percentile of {total}"),
        "net_duration": Output((), "h", "duration without any waiting, in whole time steps"),
        "step_wait": Output((*dims, "step"), "h", "mean wait for weather and working hours"),
        "start_count": Output(dims, "1", "number of starts", "int32"),
        "censored_fraction": Output(
            dims, "1", "share of the starts that meet a gap or the record's end"
        ),
    }
    if keys.weather != "synthetic":  # whose years differ less than real ones
        outputs |= interval_outputs("duration_mean", outputs["duration_mean"], keys.confidence)
    for name in _upper_limits(keys):
        meaning, attrs = f"upper limit of {name} after alpha", {"comment": "NaN for none."}
        outputs[f"{name}_max"] = Output(("step",), None, meaning, attrs=attrs, units_of=name)
    if keys.by_start:
        attrs = {"comment": "NaN where the start is censored or has no data."}
        outputs["start_duration"] = Output(("start",), "h", total, attrs=attrs)
    return outputs


def _coordinates(keys: Campaign, layout: Layout) -> dict[str, xr.Variable]:
    time = _hourly_if_needed(keys, on_working_clock(keys, layout.time))
    for part in _parts(keys):
        if not part.fits_its_hours(time):
            names = " and ".join(f"'{step.name}'" for step in part.steps)
            raise InputError(
                f"the working hours never leave room for {names}, even in a calm. Lengthen "
                "them, or make the work pausable."
            )
    labels = (step.name for step in keys.steps)
    coords = {"step": label_coordinate("step", labels, "step of the campaign")}
    if keys.by_start:
        first, starts = _starts(keys, time)
        meaning = f"days after {first:%Y-%m-%d %H:%M} on the working clock"
        coords["start"] = count_coordinate("start", len(starts), meaning)
    return coords | {
        "period": period_coordinate(keys.periods),
        "percentile": percentile_coordinate(keys.percentiles),
    }


def _check_alpha(keys: Campaign, layout: Layout) -> None:
    """Refuse a single alpha that would leave out a wave height or a wind with an unusual name."""
    factors = [(step, step.alpha or keys.alpha) for step in keys.steps]
    names = [
        name
        for step, alpha in factors
        if isinstance(alpha, float) and alpha < 1
        for name, sides in step.limits.items()
        if "max" in sides
    ]
    missed = [name for name in names if not is_forecast(name)]
    for name in missed:
        attrs = layout.fields[name].attrs
        alike = height_of(name, layout) or (DERIVED in attrs and attrs.get("units") == "m")
        if alike or len(missed) == len(names):
            raise InputError(
                f"a single alpha lowers only the limits of hs and wind_speed, not that of "
                f"'{name}'. Give alpha by variable, as in alpha = {{ {name} = 0.8 }}."
            )


def _memory(keys: Campaign, layout: Layout) -> Memory:
    time, names = _hourly_if_needed(keys, layout.time), len(_variables(keys))
    size = time.size if keys.weather == "record" else keys.years * 365 * (DAY // time.step)
    fitted = 0 if keys.weather == "record" else (40 + 50 * names) * layout.time.size
    drawn = (24 * names + 40) * size * (keys.weather == "synthetic")
    return Memory(per_task=size * (40 + 10 * names + 8 * len(keys.steps)) + fitted + drawn)


def _warm_up(keys: Campaign) -> None:
    time = TimeAxis(_FIRST_DAY, HOUR, 48)
    steps = [Step.parse(step) for step in _EXAMPLE]
    example = keys.model_copy(update={"steps": steps, "alpha": None, "units": 1})
    _summarise(example, dict.fromkeys(("hs", "wind_speed"), np.zeros(48)), time, None)
    warm_up_model()


def _compute(keys: Campaign, tile: Tile, block: Block) -> Arrays:
    out, time = block.allocate(tile.size), on_working_clock(keys, tile.time)
    grid = YearGrid(tile.time)
    samples = None if keys.weather == "record" else grid.samples(chosen_years(keys, grid))
    for name, limits in _upper_limits(keys).items():
        out[f"{name}_max"][:] = limits
    for site in range(tile.size):
        series = {name: tile.series[name][site] for name in _variables(keys)}
        if any(np.isnan(values).all() for values in series.values()):
            found: Found = {"status": Status.NO_DATA}
        elif samples is None:
            found = _summarise(keys, series, time, None)
        elif weather := site_weather(keys, series, samples, grid):
            years = draw_years(keys, weather, keys.years, block.seed, 0)
            axis = TimeAxis(_FIRST_DAY + grid.lag, time.step, keys.years * samples.shape[1])
            axis = on_working_clock(keys, axis)
            found = _summarise(
                keys, {n: v.ravel() for n, v in years.items()}, axis, grid.months, weather.count
            )
            found["warnings"] |= WARNING_TYPE(weather.warnings)
        else:
            found = {"status": Status.TOO_FEW_YEARS}
        put(out, site, found)
    return out


def _hourly_if_needed(keys: Campaign, time: TimeAxis) -> TimeAxis:
    """Give an hourly time axis if the steps have working hours and the record is coarser."""
    if time.step > HOUR and any(step.hours for step in keys.steps):
        return TimeAxis(time.start, HOUR, time.size * (time.step // HOUR))
    return time


def _starts(keys: Campaign, time: TimeAxis) -> tuple[pd.Timestamp, Array]:
    """Give the time of the first start, and the sample of each day's start."""
    first = (time.start - keys.start_hour * HOUR).ceil("D") + keys.start_hour * HOUR
    return first, np.arange(-((time.start - first) // time.step), time.size, DAY // time.step)


def _summarise(
    keys: Campaign, series: Arrays, coarse: TimeAxis, day_months: Array | None, drawn_from: int = 0
) -> Found:
    """Run the campaign from every day of one site's weather, and summarise each period.

    For drawn weather, which consists of years of 365 days from `_FIRST_DAY`, ``day_months`` gives
    the month of each day of such a year. For the record it is None. ``drawn_from`` is the number
    of the record's years from which the weather was drawn.
    """
    time, parts = _hourly_if_needed(keys, coarse), _parts(keys)
    if time != coarse:
        series = {name: v.repeat(time.size // coarse.size) for name, v in series.items()}
    valid = np.all([np.isfinite(values) for values in series.values()], axis=0)
    gaps, (first, starts) = np.append(np.flatnonzero(~valid), time.size), _starts(keys, time)
    months = pd.date_range(first, periods=len(starts), freq="D", unit="s").month.to_numpy() - 1
    if day_months is not None:
        months = day_months[((first - _FIRST_DAY).days + np.arange(len(starts))) % 365]
    spent = run_campaigns(np.array([part.ends(series, time) for part in parts]), starts, keys.units)
    nets = keys.units * np.array([sum(part.needs(time)) for part in parts])
    next_gaps = gaps[np.searchsorted(gaps, starts)]
    # The most delay that the record could show. Beyond that, a start is censored.
    seen = next_gaps - starts - nets.sum() - max(part.overhang(time) for part in parts)
    delays = spent.sum(axis=1) - nets.sum()
    finished, inside = delays <= seen, month_mask(keys.periods)[:, months] & valid[starts]

    shares, order = ascending_shares(keys.percentiles)
    found = np.full((len(inside), km.PERCENTILES + len(shares)), np.nan)
    waits, leading = (
        np.full((len(inside), len(keys.steps)), np.nan),
        [not s.follows for s in keys.steps],
    )
    for period, own in enumerate(inside):
        if (own & finished).any():
            _estimate(
                delays[own & finished],
                seen[own & ~finished & (seen >= 0)],
                shares,
                found[period],
            )
            waits[period] = 0
            waits[period, leading] = spent[own & finished].mean(axis=0) - nets
    counts, hours = inside.sum(axis=1), time.step_hours
    blind = (inside & (seen < 0) & (next_gaps < time.size)).sum(axis=1) > BLIND_SHARE * counts
    days = Months(TimeAxis(first, DAY, 1), "none")
    warnings = days.warnings(
        np.bincount(months[valid[starts]], minlength=12), month_mask(keys.periods)
    )
    warnings |= flag(found[:, km.REMAINING] > REMAINING_MASS, WarningFlag.CENSORED_TAIL)
    if day_months is None:
        warnings |= WARNING_TYPE(few_years(valid.sum() * hours / 8760))
    status = np.where(np.isnan(found[:, km.MEAN]), Status.NO_WINDOW, Status.OK)
    status = np.where(counts > 0, status, Status.NO_DATA)
    # A censored start counts with the delay that it is known to exceed.
    observed = np.where(finished, delays, np.maximum(seen, 0))
    blocks = _blocks_of_years(months, (found[:, km.MEAN] + nets.sum()) * hours)
    widths = [
        _log_width(observed, own & (seen >= 0), own_blocks, mean, drawn_from, keys.confidence)
        for own, own_blocks, mean in zip(inside, blocks, found[:, km.MEAN], strict=True)
    ]
    interval = mean_interval("duration_mean", found[:, km.MEAN], np.array(widths), status)
    for side in ("lower", "upper"):  # only the delay is uncertain, not the work itself
        interval[f"duration_mean_{side}"] = (interval[f"duration_mean_{side}"] + nets.sum()) * hours
    return interval | {
        "duration_mean": (found[:, km.MEAN] + nets.sum()) * hours,
        "duration_std": found[:, km.STD] * hours,
        "duration_percentile": (found[:, km.PERCENTILES + order] + nets.sum()) * hours,
        "net_duration": nets.sum() * hours,
        "step_wait": waits * hours,
        "start_count": counts,
        "censored_fraction": ratio((inside & ~finished).sum(axis=1), counts),
        "start_duration": np.where(finished, (delays + nets.sum()) * hours, np.nan),
        "status": status,
        "warnings": warnings | flag(blind, WarningFlag.MANY_GAPS),
    }


def _blocks_of_years(months: Array, mean_hours: Array) -> Iterator[tuple[list[Array], int]]:
    """Group the days of the starts into nearly independent blocks of whole years, for each period.

    The years are cut in two ways, in January and in July. A campaign that lasts over half a year
    on average shares weather with the next year's, so its blocks are several years long. Each
    period gets the block of every day for both cuts, and the number of years in a block.
    """
    years = [np.cumsum((months == cut) & (np.roll(months, 1) != cut)) for cut in (0, 6)]
    for hours in np.nan_to_num(mean_hours):
        length = max(math.ceil(2 * hours / YEAR_HOURS), 1)
        yield [(year - year[0]) // length for year in years], length


def _log_width(
    delays: Array,
    used: Array,
    blocks: tuple[list[Array], int],
    mean: float,
    drawn_from: int,
    confidence: float,
) -> float:
    """Give the half-width, on a logarithmic scale, of the interval of the starts' mean delay."""
    cuts, length = blocks
    error, count = 0.0, math.inf
    for block in cuts:
        sums, starts = (
            np.bincount(block, delays * used),
            np.bincount(block[used], None, block[-1] + 1),
        )
        error = max(error, relative_ratio_error(sums.astype(float), starts, mean))
        count = min(count, float(effective_years(starts)))
    if drawn_from:
        # The record's years are themselves a sample of the climate, however many are drawn.
        error *= math.sqrt(1 + count * length / drawn_from)
        count = min(count, drawn_from)
    return error * float(student_factor(count, confidence))


def _estimate(ended: Array, cut: Array, shares: Array, result: Array) -> None:
    """Fill in the Kaplan-Meier statistics, from delays that ended and ones that were censored."""
    changes = km.empty_histograms(int(max(ended.max(), cut.max(initial=0))) + 1)
    for own, times in zip(changes, (ended, cut), strict=True):
        own[:] = np.diff(np.bincount(times, minlength=len(own)), prepend=0)
    km.kaplan_meier(changes[0], changes[1], len(ended) + len(cut), shares, result)
