"""The analysis ``campaign``."""

from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import Field, model_validator

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.flags import WARNING_TYPE, Status, WarningFlag, flag
from metocean_dist.core.layout import DERIVED, Array, Arrays, Layout, TimeAxis
from metocean_dist.core.settings import Whole
from metocean_dist.core.variable_names import height_of
from metocean_dist.framework.analysis import Analysis
from metocean_dist.framework.kind import Inputs, Memory
from metocean_dist.framework.outputs import Block, Output, put
from metocean_dist.framework.tile import Tile
from metocean_dist.kernels import kaplan_meier as km
from metocean_dist.kernels.maintenance.campaign import run_campaigns
from metocean_dist.kinds.campaign.alpha import Alpha, alpha_for, is_forecast
from metocean_dist.kinds.campaign.steps import Part, Step
from metocean_dist.methods.constants import BLIND_SHARE, REMAINING_MASS
from metocean_dist.methods.coordinates import count_coordinate, key_units, label_coordinate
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
    WeatherSettings,
    YearGrid,
    few_years,
)
from metocean_dist.methods.weighting import Months

_FIRST_DAY = pd.Timestamp(2001, 1, 1)
_EXAMPLE = [
    {"name": "transit", "duration": 8, "limits": {"hs": 2.5}, "pausable": True},
    {"name": "lift", "duration": 6, "window": 12, "limits": {"hs": 1.5, "wind_speed": 12}},
]


class Campaign(WeatherSettings, Analysis[Tile]):
    """How long a sequence of steps takes for some units, from every day on which it could start.

    A start that meets a gap or the record's end is censored, and the statistics are those of the
    Kaplan-Meier distribution. The waits of the steps are means over the starts that finish.
    """

    kind: ClassVar[str] = "campaign"
    flag_dims: ClassVar[tuple[str, ...]] = ("period",)
    file_keys: ClassVar[tuple[str, ...]] = ("alpha",)
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"steps": _EXAMPLE, "units": 20, "by_start": True},
        {"steps": _EXAMPLE, "weather": "synthetic"},
    )

    steps: tuple[Step, ...] = Field(min_length=1, max_length=200, description="In their order.")
    units: Whole = Field(1, ge=1, le=10_000, description="How often the steps are repeated.")
    alpha: Alpha | None = Field(
        None,
        description=(
            "A factor of the limits of Hs and wind speed; or by variable a factor or a table with "
            "the lists duration, limit and alpha; or a CSV file with those columns, for Hs."
        ),
    )
    start_hour: Whole = Field(0, ge=0, le=23, description="The hour of each day's start.")
    periods: Periods = ("year", "months")
    percentiles: Percentiles = DEFAULT_PERCENTILES
    years: Whole = Field(100, ge=1, le=1000, description="Of resampled or synthetic weather.")
    by_start: bool = Field(False, description="Whether to give each start of the record too.")

    @model_validator(mode="after")
    def _check_steps(self) -> Self:
        names = [step.name for step in self.steps]
        if len(set(names)) < len(names):
            raise ValueError("two steps have one name. Rename one of them.")
        for before, step in zip((None, *self.steps), self.steps, strict=False):
            if step.follows and (before is None or before.pausable or step.pausable):
                raise ValueError(
                    f"'{step.name}' cannot follow without a break if it is the first, or if it or "
                    "the step before is pausable. Remove follows or pausable."
                )
        if not (limited := self.inputs().names):
            raise ValueError("no step has limits. Add some, as in limits = { hs = 1.5 }.")
        for name in self.alpha if isinstance(self.alpha, dict) else ():
            if name not in limited:
                raise ValueError(f"alpha: no step limits '{name}'. {suggest(name, limited)}")
        if self.weather == "record" and (self.first_year or self.year_count):
            raise ValueError("the record is used whole. Give the hindcast a start and an end.")
        if self.weather != "record" and self.by_start:
            raise ValueError('by_start needs weather = "record". Remove one of the two.')
        self._parts()
        return self

    def _parts(self) -> list[Part]:
        """Each step's limits are lowered for the hours from its part's start to its own end."""
        parts: list[Part] = []
        for step in self.steps:
            part = parts.pop() if step.follows else Part((), ())
            hours, limit = step.duration + sum(each.duration for each in part.steps), {}
            for name, sides in step.limits.items():
                limit[name] = dict(sides)
                if "max" in sides:
                    limit[name]["max"] *= alpha_for(
                        step.alpha or self.alpha, name, hours, sides["max"]
                    )
            parts.append(Part((*part.steps, step), (*part.limits, limit)))
        return parts

    def _upper_limits(self) -> dict[str, list[float]]:
        limits = [limit for part in self._parts() for limit in part.limits]
        names = (name for limit in limits for name, sides in limit.items() if "max" in sides)
        return {
            n: [own.get(n, {}).get("max", np.nan) for own in limits] for n in names if "/" not in n
        }

    def inputs(self) -> Inputs:
        return Inputs(limited_variables([step.limits for step in self.steps]))

    def outputs(self) -> dict[str, Output]:
        dims, total = ("period",), "the campaign's duration"
        outputs = {
            "duration_mean": Output(dims, "h", f"mean of {total}"),
            "duration_std": Output(dims, "h", f"standard deviation of {total}"),
            "duration_percentile": Output((*dims, "percentile"), "h", f"percentile of {total}"),
            "net_duration": Output((), "h", "work alone, in whole samples"),
            "step_wait": Output((*dims, "step"), "h", "mean wait for weather and working hours"),
            "start_count": Output(dims, "1", "number of starts", "int32"),
            "censored_fraction": Output(
                dims, "1", "share of the starts that meet a gap or the record's end"
            ),
        }
        for name in self._upper_limits():
            meaning, attrs = f"upper limit of {name} after alpha", {"comment": "NaN for none."}
            outputs[f"{name}_max"] = Output(("step",), None, meaning, attrs=attrs, units_of=name)
        if self.by_start:
            attrs = {"comment": "NaN where the start is censored or has no data."}
            outputs["start_duration"] = Output(("start",), "h", total, attrs=attrs)
        return outputs

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        self.check_weather(layout, self.inputs().names)
        self._check_alpha(layout)
        time = self._fine(self.local(layout.time))
        for part in self._parts():
            if not part.fits_its_hours(time):
                names = " and ".join(f"'{step.name}'" for step in part.steps)
                raise InputError(
                    f"the working hours never leave room for {names}, even in a calm. Lengthen "
                    "them, or make the work pausable."
                )
        labels = (step.name for step in self.steps)
        coords = {"step": label_coordinate("step", labels, "step of the campaign")}
        if self.by_start:
            first, starts = self._starts(time)
            meaning = f"days after {first:%Y-%m-%d %H:%M} on the working clock"
            coords["start"] = count_coordinate("start", len(starts), meaning)
        return coords | {
            "period": period_coordinate(self.periods),
            "percentile": percentile_coordinate(self.percentiles),
        }

    def _check_alpha(self, layout: Layout) -> None:
        """A single factor goes by the variables' names, and must not miss any in silence."""
        factors = [(step, step.alpha or self.alpha) for step in self.steps]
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

    def key_attrs(self, key: str, layout: Layout) -> dict[str, Any]:
        return key_units(key)

    def memory(self, layout: Layout) -> Memory:
        time, names = self._fine(layout.time), len(self.inputs().names)
        size = time.size if self.weather == "record" else self.years * 365 * (DAY // time.step)
        fitted = 0 if self.weather == "record" else (40 + 50 * names) * layout.time.size
        drawn = (24 * names + 40) * size * (self.weather == "synthetic")
        return Memory(per_task=size * (40 + 10 * names + 8 * len(self.steps)) + fitted + drawn)

    def warm_up(self) -> None:
        time = TimeAxis(_FIRST_DAY, HOUR, 48)
        steps = [Step.parse(step) for step in _EXAMPLE]
        example = self.model_copy(update={"steps": steps, "alpha": None, "units": 1})
        example._summarise(dict.fromkeys(("hs", "wind_speed"), np.zeros(48)), time, None)
        warm_up_model()

    def prepare(self, tile: Tile) -> Tile:
        return tile

    def compute(self, prepared: Tile, block: Block) -> Arrays:
        out, time = block.allocate(prepared.size), self.local(prepared.time)
        grid = YearGrid(prepared.time)
        samples = None if self.weather == "record" else grid.samples(self.chosen_years(grid))
        for name, limits in self._upper_limits().items():
            out[f"{name}_max"][:] = limits
        for site in range(prepared.size):
            series = {name: prepared.series[name][site] for name in self.inputs().names}
            if any(np.isnan(values).all() for values in series.values()):
                found: Found = {"status": Status.NO_DATA}
            elif samples is None:
                found = self._summarise(series, time, None)
            elif climate := self.climate(series, samples, grid):
                years = self.drawn(climate, self.years, block.seed, 0)
                axis = TimeAxis(_FIRST_DAY + grid.lag, time.step, self.years * samples.shape[1])
                axis = self.local(axis)
                found = self._summarise({n: v.ravel() for n, v in years.items()}, axis, grid.months)
                found["warnings"] |= WARNING_TYPE(climate.warnings)
            else:
                found = {"status": Status.TOO_FEW_YEARS}
            put(out, site, found)
        return out

    def _fine(self, time: TimeAxis) -> TimeAxis:
        """Working hours do not fall on the samples of a longer step, so those are repeated."""
        if time.step > HOUR and any(step.hours for step in self.steps):
            return TimeAxis(time.start, HOUR, time.size * (time.step // HOUR))
        return time

    def _starts(self, time: TimeAxis) -> tuple[pd.Timestamp, Array]:
        first = (time.start - self.start_hour * HOUR).ceil("D") + self.start_hour * HOUR
        return first, np.arange(-((time.start - first) // time.step), time.size, DAY // time.step)

    def _summarise(self, series: Arrays, coarse: TimeAxis, day_months: Array | None) -> Found:
        """``day_months`` are those of a year of 365 days, if such follow from `_FIRST_DAY`."""
        time, parts = self._fine(coarse), self._parts()
        if time != coarse:
            series = {name: v.repeat(time.size // coarse.size) for name, v in series.items()}
        valid = np.all([np.isfinite(values) for values in series.values()], axis=0)
        gaps, (first, starts) = np.append(np.flatnonzero(~valid), time.size), self._starts(time)
        months = pd.date_range(first, periods=len(starts), freq="D", unit="s").month.to_numpy() - 1
        if day_months is not None:
            months = day_months[((first - _FIRST_DAY).days + np.arange(len(starts))) % 365]
        spent = run_campaigns(
            np.array([part.ends(series, time) for part in parts]), starts, self.units
        )
        nets = self.units * np.array([sum(part.needs(time)) for part in parts])
        next_gaps = gaps[np.searchsorted(gaps, starts)]
        # The most delay that the record could show. Beyond that, a start is censored.
        seen = next_gaps - starts - nets.sum() - max(part.overhang(time) for part in parts)
        delays = spent.sum(axis=1) - nets.sum()
        finished, inside = delays <= seen, month_mask(self.periods)[:, months] & valid[starts]

        shares, order = ascending_shares(self.percentiles)
        found = np.full((len(inside), km.PERCENTILES + len(shares)), np.nan)
        waits, leading = (
            np.full((len(inside), len(self.steps)), np.nan),
            [not s.follows for s in self.steps],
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
            np.bincount(months[valid[starts]], minlength=12), month_mask(self.periods)
        )
        warnings |= flag(found[:, km.REMAINING] > REMAINING_MASS, WarningFlag.CENSORED_TAIL)
        if day_months is None:
            warnings |= WARNING_TYPE(few_years(valid.sum() * hours / 8760))
        status = np.where(np.isnan(found[:, km.MEAN]), Status.NO_WINDOW, Status.OK)
        return {
            "duration_mean": (found[:, km.MEAN] + nets.sum()) * hours,
            "duration_std": found[:, km.STD] * hours,
            "duration_percentile": (found[:, km.PERCENTILES + order] + nets.sum()) * hours,
            "net_duration": nets.sum() * hours,
            "step_wait": waits * hours,
            "start_count": counts,
            "censored_fraction": ratio((inside & ~finished).sum(axis=1), counts),
            "start_duration": np.where(finished, (delays + nets.sum()) * hours, np.nan),
            "status": np.where(counts > 0, status, Status.NO_DATA),
            "warnings": warnings | flag(blind, WarningFlag.MANY_GAPS),
        }


def _estimate(ended: Array, cut: Array, shares: Array, result: Array) -> None:
    """Kaplan and Meier's estimate, from times that ended and from times that were exceeded."""
    changes = km.empty_histograms(int(max(ended.max(), cut.max(initial=0))) + 1)
    for own, times in zip(changes, (ended, cut), strict=True):
        own[:] = np.diff(np.bincount(times, minlength=len(own)), prepend=0)
    km.kaplan_meier(changes[0], changes[1], len(ended) + len(cut), shares, result)
