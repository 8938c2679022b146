"""What the analyses of extremes share: the search of a tile, and the outputs of one fit."""

import math
from abc import abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
import xarray as xr
from pydantic import Field

from metocean_dist.core.flags import WARNING_TYPE, Status, WarningFlag, flag
from metocean_dist.core.layout import Array, Layout, TimeAxis
from metocean_dist.core.settings import Whole
from metocean_dist.core.variable_names import is_impossible
from metocean_dist.framework.analysis import Analysis
from metocean_dist.framework.kind import Inputs, Memory
from metocean_dist.framework.outputs import TIME_UNITS, Output
from metocean_dist.framework.tile import Tile
from metocean_dist.framework.warm_up import run_on_sample
from metocean_dist.methods.constants import FAILED_SHARE, FARTHEST, YEAR_HOURS
from metocean_dist.methods.coordinates import (
    count_coordinate,
    key_units,
    return_period_coordinate,
)
from metocean_dist.methods.extremes.events import Events, Pool
from metocean_dist.methods.extremes.settings import FitSettings
from metocean_dist.methods.extremes.tail import Tail
from metocean_dist.methods.extremes.uncertainty import RANDOM_BYTES, find_interval
from metocean_dist.methods.input_checks import require_linear_series
from metocean_dist.methods.outputs import in_units_of

Searched = tuple[TimeAxis, list[list[Pool]]]
"""For each site, the pool of its whole record and then those of its subsets."""

_STORED_A_YEAR, _STORED_AT_LEAST = 50, 1000


class TailAnalysis(FitSettings, Analysis[Searched]):
    """An analysis that fits tails to the events of one variable."""

    padded_dims: ClassVar[tuple[str, ...]] = ("event",)

    stored_events: Whole | None = Field(
        None,
        ge=1,
        description=(
            "Room for the events of one fit; the largest are kept. By default twice as many as "
            "are asked for, or with a threshold 50 a year and at least 1,000."
        ),
    )

    @abstractmethod
    def search(self, tile: Tile) -> list[list[Pool]]:
        """The pools of each site."""

    def inputs(self) -> Inputs:
        return Inputs((self.variable,))

    def prepare(self, tile: Tile) -> Searched:
        return tile.time, self.search(tile)

    def prepare_key(self) -> Hashable:
        return self.search_key()

    def preparer(self, variants: Sequence[Self]) -> Self:
        if self.threshold is not None:
            return min(variants, key=lambda each: each.sign * (each.threshold or 0))
        return max(variants, key=lambda each: each.events_per_year or 0)

    def key_attrs(self, key: str, layout: Layout) -> dict[str, Any]:
        own = layout.fields[self.variable].attrs.get("units")
        return {"units": own} if own and key == "threshold" else key_units(key)

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        require_linear_series(layout, self.variable)
        annual = self.convention == "annual"
        meaning = "1 / annual probability" if annual else "mean recurrence interval"
        event = "number of the event, in the order of time"
        return {
            "return_period": return_period_coordinate(self.return_periods, meaning),
            "event": count_coordinate("event", self._room(layout.time), event),
        }

    @property
    def stored_rate(self) -> float | None:
        """The events a year that are asked of the fits whose events are stored."""
        return self.events_per_year

    def _room(self, time: TimeAxis) -> int:
        years = time.size * time.step_hours / YEAR_HOURS
        if self.annual:
            possible = usual = math.ceil(years) + 1
        else:
            possible = time.size // int(time.samples(self.separation)) + 1
            usual = max(math.ceil(_STORED_A_YEAR * years), _STORED_AT_LEAST)
            if self.stored_rate is not None:
                usual = math.ceil(2 * self.stored_rate * (years + 1)) + 10  # ties add events
        return min(self.stored_events or usual, possible)

    def memory(self, layout: Layout) -> Memory:
        # A pool may hold every storm, or for runs every other sample. At worst, a search sorts
        # all of the samples.
        time = layout.time
        apart = int(time.samples(self.separation)) if self.declustering == "storms" else 2
        peaks = self._room(time) if self.annual else time.size // min(apart, time.size)
        resampling = 8 * self.resamples * (8 + 6 * len(self.return_periods)) + RANDOM_BYTES
        return Memory(24 * peaks + 2000, 80 * time.size + resampling)

    def warm_up(self) -> None:
        random = np.random.default_rng(0)
        values = [random.weibull(1.5, (1, 11_000)), random.uniform(0, 360, (1, 11_000))]
        values[0][0, 0] = np.nan
        quick: dict[str, Any] = {
            "threshold": None,
            "separation": 36.0,
            "level": 0.7,
            "min_coverage": 0.9,
        }
        quick |= {"min_events": 3, "return_periods": (10.0,), "resamples": min(self.resamples, 20)}
        rates = {key: 2.0 for key in type(self).model_fields if key.endswith("events_per_year")}
        example = self.model_copy(update=quick | ({} if self.annual else rates))
        for dtype in (np.float32, np.float64):
            names = self.inputs().names
            series = {name: each.astype(dtype) for name, each in zip(names, values, strict=False)}
            run_on_sample(example, 24, series)

    def in_its_units(self, dims: tuple[str, ...], meaning: str) -> Output:
        """An output in the units of the variable."""
        return in_units_of(self.variable, dims, meaning)

    def level_outputs(self, dims: tuple[str, ...], whose: str = "") -> dict[str, Output]:
        """The return level and its interval, over these dimensions and the return period."""
        level = f"{whose}return level"
        meanings = {"return_level": level}
        if self.has_interval:
            for side in ("lower", "upper"):
                meanings[f"return_level_{side}"] = f"{level}: {side} bound of the interval"
        if self.bootstraps and self.interval == "percentile":
            meanings["return_level_median"] = f"{level}: median of the resamples"
        by_period = (*dims, "return_period")
        outputs = {name: self.in_its_units(by_period, text) for name, text in meanings.items()}
        method = {
            "variable": self.variable,
            "interval": self.interval,
            "confidence": self.confidence,
        }
        bounds = outputs.keys() & {"return_level_lower", "return_level_upper"}
        return outputs | {name: replace(outputs[name], attrs=method) for name in bounds}

    def fit_outputs(self, dims: tuple[str, ...]) -> dict[str, Output]:
        """The outputs of `describe_events` and `describe_tail`, with these leading dimensions."""
        outputs = self.level_outputs(dims) | {
            "event_count": Output((), "1", "number of events", "int32"),
            "event_rate": Output((), "year-1", "events a year of valid data"),
            "event_threshold": self.in_its_units((), "threshold of the events"),
            "event_value": self.in_its_units(("event",), "value at the event's peak"),
            "event_time": Output(("event",), TIME_UNITS, "time of the event's peak"),
            "record_years": Output((), "year", "valid data, or years that gave a maximum"),
            "location": self.in_its_units((), "location of the distribution"),
            "scale": self.in_its_units((), "scale of the distribution"),
            "shape": Output((), "1", "shape of the distribution"),
            "log_likelihood": Output((), "1", "log-likelihood of the events"),
            "ks_distance": Output((), "1", "Kolmogorov-Smirnov distance"),
            "anderson_darling": Output((), "1", "Anderson-Darling statistic"),
            "quantile_error": self.in_its_units((), "root mean square error of the quantiles"),
            "failed_resamples": Output((), "1", "number of resamples without a fit", "int32"),
        }
        if self.annual:
            del outputs["event_threshold"]
        if not self.bootstraps:
            del outputs["failed_resamples"]
        return {
            name: out if "return_period" in out.dims else replace(out, dims=(*dims, *out.dims))
            for name, out in outputs.items()
        }

    def describe_events(self, events: Events, time: TimeAxis, room: int) -> dict[str, Any]:
        """The outputs that need no fit."""
        order = np.argsort(events.samples[:room])
        values, seconds = np.full((2, room), np.nan)
        values[: len(order)] = self.sign * events.values[order]
        since_start = events.samples[order] * time.step.total_seconds()
        seconds[: len(order)] = time.start.timestamp() + since_start
        return {
            "event_count": len(events.values),
            "event_rate": events.rate,
            "event_threshold": self.sign * events.threshold,
            "event_value": values,
            "event_time": seconds,
            "record_years": events.pool.years,
        }

    def describe_tail(self, tail: Tail, seed: int, room: float = math.inf) -> dict[str, Any]:
        """The outputs of a fit, with ``status`` and ``warnings`` for each return period."""
        periods = np.array(self.return_periods)
        status = np.full(len(periods), tail.status, np.uint8)
        names = self.level_outputs(())
        found: dict[str, Any] = {name: np.full(len(periods), np.nan) for name in names}
        if tail.status != Status.OK:
            return found | {"status": status, "warnings": np.zeros(len(periods), WARNING_TYPE)}
        hazards = tail.hazards(self.exceedance_rates())
        exists = ~np.isnan(hazards)
        status[~exists] = Status.PERIOD_TOO_SHORT
        found["return_level"] = self.sign * tail.levels(hazards)
        warnings = np.full(len(periods), tail.warnings(), WARNING_TYPE)
        if self.has_interval:
            interval = find_interval(tail, hazards[exists], seed)
            bounds = (interval.lower, interval.median, interval.upper)[:: self.sign]
            for side, upright in zip(("lower", "median", "upper"), bounds, strict=True):
                if f"return_level_{side}" in found:
                    found[f"return_level_{side}"][exists] = self.sign * upright
            status[exists & np.isnan(found["return_level_upper"])] = Status.NOT_CONVERGED
            found["failed_resamples"] = interval.failed
            failing = interval.failed > FAILED_SHARE * self.resamples
            warnings |= flag(failing, WarningFlag.FAILED_RESAMPLES)
        warnings |= flag(periods > FARTHEST * tail.events.pool.years, WarningFlag.EXTRAPOLATED)
        warnings |= flag(len(tail.sample) > room, WarningFlag.EVENTS_NOT_STORED)
        warnings |= self.implausible(found["return_level"])
        flags = {"status": status, "warnings": warnings * exists}
        return found | tail.parameters() | tail.goodness() | flags

    def implausible(self, levels: Array) -> Array:
        """The warning where levels lie outside what nature allows the variable."""
        return flag(is_impossible(self.variable, levels), WarningFlag.IMPLAUSIBLE_LEVEL)
