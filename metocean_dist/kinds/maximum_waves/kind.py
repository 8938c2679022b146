"""The analysis ``maximum_waves``."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import WARNING_TYPE, Status, WarningFlag, flag
from metocean_dist.core.layout import Array, Arrays, Layout, TimeAxis
from metocean_dist.core.settings import distinct
from metocean_dist.framework.analysis import Analysis
from metocean_dist.framework.kind import Inputs, Memory
from metocean_dist.framework.outputs import Block, Output, put
from metocean_dist.framework.tile import Tile
from metocean_dist.framework.warm_up import run_on_sample
from metocean_dist.kinds.maximum_waves import associated_period
from metocean_dist.kinds.maximum_waves.associated_period import StormStates
from metocean_dist.kinds.maximum_waves.long_term import LongTerm
from metocean_dist.kinds.maximum_waves.maximum_settings import DEEP, MaximumSettings
from metocean_dist.kinds.maximum_waves.modes import HAZARDS
from metocean_dist.kinds.maximum_waves.short_term import breaking_height, iec_periods
from metocean_dist.kinds.maximum_waves.storms import Search, Site, searched_rate
from metocean_dist.methods.coordinates import key_units, label_coordinate
from metocean_dist.methods.extremes.events import select_events
from metocean_dist.methods.extremes.return_levels import (
    describe_events,
    describe_tail,
    fit_coordinates,
    fit_outputs,
)
from metocean_dist.methods.extremes.settings import exceedance_rates
from metocean_dist.methods.extremes.tail import Tail
from metocean_dist.methods.input_checks import require_units
from metocean_dist.methods.percentiles import percentile_coordinate
from metocean_dist.methods.periods import Calendar

Searched = tuple[TimeAxis, list[Site]]

_HS, _HMAX, _CREST, _ABOVE_DATUM = range(4)
_WAVES = slice(_HMAX, None)
_USUAL_RATIO = 1.86  # Hmax / Hs of 1,000 Rayleigh waves
_NO_SCATTER = {"log_waves": math.inf, "short_term_shape": 1.0}
_DISAGREEMENT = 0.02  # of the crest
_HIGHEST_CREST = 0.8  # of the wave's height
_STRAYING = 0.1  # of the mode of hmax over Hs, from that in the storms
_LONGEST_STEP = 6  # h
_SEARCH_KEYS = (
    *("variable", "gamma", "depth", "water_level", "heights", "slope", "crests"),
    *("associated_period", "threshold", "separation", "level"),
)


class MaximumWaves(MaximumSettings, Analysis[Searched]):
    """The T-year individual wave height and crest by Tromans and Vanderschuren, and their period.

    Along `quantity` lie `hs`, as `extremes` gives it; `hmax`; `crest`, above the still water; and,
    given a water level, `crest_above_datum`. For all but `hs`, the events and the distribution are
    those of the storms' most probable maxima, or modes. Nothing is capped where waves would break.
    """

    kind: ClassVar[str] = "maximum_waves"
    flag_dims: ClassVar[tuple[str, ...]] = ("quantity", "return_period")
    padded_dims: ClassVar[tuple[str, ...]] = ("event",)
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"resamples": 100, "interval": "percentile", "associated_period": "simulated"},
        {"heights": "battjes_groenendijk", "slope": 0.01, "threshold": 3},
    )

    def for_hindcast(self, layout: Layout) -> Self:
        if self.depth == "depth" and "depth" not in layout.fields:
            raise InputError(
                "the hindcast has no depth, on which crests and breaking depend. Give it in "
                f'metres, as in depth = 30; name its variable; or set depth = "{DEEP}".'
            )
        filled = self.with_periods(layout)
        if self.water_level is None and "water_level" in layout.fields:
            return filled.model_copy(update={"water_level": "water_level"})
        return filled

    @property
    def quantities(self) -> tuple[str, ...]:
        """The labels of the dimension ``quantity``."""
        return ("hs", "hmax", "crest", "crest_above_datum")[: 3 if self.water_level is None else 4]

    @property
    def _water_names(self) -> list[str]:
        water = [each for each in (self.depth, self.water_level) if isinstance(each, str)]
        return water[1:] if self.depth == DEEP else water

    def inputs(self) -> Inputs:
        return Inputs(distinct((self.variable, *self.period_names, *self._water_names)))

    def outputs(self) -> dict[str, Output]:
        each, by_period = ("quantity",), ("return_period",)
        outputs = {
            name: replace(out, units="m", units_of=None, attrs=_without_variable(out))
            if out.units_of
            else out
            for name, out in fit_outputs(self.extremes(), each).items()
        }
        outputs["event_value"] = replace(
            outputs["event_value"], long_name="peak Hs or storm's mode"
        )
        outputs |= {
            "return_mode": Output((*each, *by_period), "m", "return level of the storms' modes"),
            "log_waves": Output(each, "1", "ln N of a storm's maximum, given its mode"),
            "short_term_shape": Output(each, "1", "power of a storm's maximum, given its mode"),
            "breaking_height": Output(by_period, "m", "height above which hmax would break"),
            "period_iec_lower": Output(by_period, "s", "period of hmax: 11.1 sqrt(Hs / g)"),
            "period_iec_upper": Output(by_period, "s", "period of hmax: 14.3 sqrt(Hs / g)"),
        }
        if self.simulates:
            meaning = "period of hmax, from simulated pairs"
            outputs["period_simulated"] = Output((*by_period, "percentile"), "s", meaning)
        return outputs

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        if (hours := layout.time.step_hours) > _LONGEST_STEP:
            raise InputError(
                f"each sample is taken as a steady sea, and a step of {hours:.3g} h misses the "
                f"tops of storms. Give a hindcast with a step of at most {_LONGEST_STEP} h."
            )
        self.check_sea_states(layout)
        for name in self._water_names:
            require_units(layout, name, "m", "depth or water level")
        coords = {"quantity": label_coordinate("quantity", self.quantities, "what is measured")}
        if self.simulates:
            coords["percentile"] = percentile_coordinate(self.percentiles)
        return coords | fit_coordinates(self.extremes(), layout)

    def notes(self) -> dict[str, str]:
        level = {"water_level": "none: the still water is taken to stay at the datum"}
        return self.period_notes() | (level if self.water_level is None else {})

    def key_attrs(self, key: str, layout: Layout) -> dict[str, Any]:
        if key in ("depth", "water_level"):
            return {} if isinstance(getattr(self, key), str) else {"units": "m"}
        own = layout.fields[self.variable].attrs.get("units")
        return {"units": own} if own and key == "threshold" else key_units(key)

    def memory(self, layout: Layout) -> Memory:
        # At worst, every sample is in a storm, and there is a storm in each separation.
        time = layout.time
        storms = time.size // min(int(time.samples(self.separation)), time.size) + 1
        resampling = 8 * self.resamples * (4 * len(HAZARDS) + 12 * len(self.return_periods))
        simulating = associated_period.LIBRARY_BYTES + 200 * associated_period.REPLICATES * storms
        return Memory(
            250 * storms + 8000 + 16 * time.size * self.simulates,
            320 * time.size + resampling + simulating * self.simulates,
        )

    def prepare_key(self) -> Hashable:
        periods = tuple((self.period_variables or {}).items())
        rate = searched_rate(self.events_per_year or 0)
        return (*(getattr(self, key) for key in _SEARCH_KEYS), periods, rate)

    def preparer(self, variants: Sequence[Self]) -> Self:
        return variants[0]

    def warm_up(self) -> None:
        hs = 2 * np.random.default_rng(0).weibull(1.5, (1, 16_000))
        hs[0, 0] = np.nan
        kept = ("distribution", "fit", "interval")
        table = {key: getattr(self, key) for key in kept} | {"depth": DEEP, "confidence": 0.5}
        example = type(self).parse(table | {"resamples": min(self.resamples, 1) * 4})
        for dtype in (np.float32, np.float64):
            series = {"hs": hs.astype(dtype), "tp": 5 * np.sqrt(hs).astype(dtype)}
            run_on_sample(example, 6, series)
        if self.simulates:
            associated_period.warm_up()

    def prepare(self, tile: Tile) -> Searched:
        calendar = Calendar(tile.time, ["year"])
        return tile.time, [Search(self, tile, site, calendar).run() for site in range(tile.size)]

    def compute(self, prepared: Searched, block: Block) -> Arrays:
        (time, sites), room, of_hs = prepared, block.sizes["event"], self.extremes()
        out, long_term = block.allocate(len(sites)), LongTerm(of_hs, time, room, block.seed)
        for index, site in enumerate(sites):
            events = select_events(site.pool, of_hs, self.events_per_year)
            found = describe_events(of_hs, events, time, room)
            found |= describe_tail(of_hs, Tail(events, of_hs), block.seed, room)
            put(out, (index, _HS), found | {"return_mode": found["return_level"]} | _NO_SCATTER)
            per_year = self.events_per_year or (events.rate if site.pool.years else 0.0)
            for at, name in enumerate(self.quantities[_WAVES], _HMAX):
                put(out, (index, at), long_term.describe(site.storms[name], per_year))
            own = {name: values[index] for name, values in out.items()}
            _qualify(own, site, per_year)
            if site.states is not None:
                self._simulate(own, site.states, block.seed)
        return out

    def _simulate(self, out: Arrays, states: StormStates, seed: int) -> None:
        """Add the periods of a site's heights. Where there is none, the height's status says so."""
        if not (wanted := np.isfinite(out["return_level"][_HMAX])).any():
            return
        if not ((states.tp > 0) & np.isfinite(states.tp)).all():
            out["status"][_HMAX, wanted] = Status.OUT_OF_RANGE
            return
        gammas = self.enhancement(states.hs, states.tp)
        pairs = associated_period.simulated_pairs(states, gammas, seed)
        periods, outcome, warnings = associated_period.period_percentiles(
            pairs, states.years, exceedance_rates(self.extremes()), self.percentiles
        )
        out["period_simulated"][wanted] = periods[wanted]
        out["warnings"][_HMAX, wanted] |= WARNING_TYPE(warnings)
        if outcome != Status.OK:
            out["status"][_HMAX, wanted] = outcome


def _qualify(out: Arrays, site: Site, per_year: float) -> None:
    """Add the period, the breaking limit and the warnings that the quantities share at a site."""
    levels, hs = out["return_level"], out["return_level"][_HS]
    out["period_iec_lower"][:], out["period_iec_upper"][:] = iec_periods(hs)
    warnings = out["warnings"][_HS] & WARNING_TYPE(WarningFlag.IMPLAUSIBLE_LEVEL)
    storms = site.storms["hmax"]
    if storms.status == Status.OK:
        _, longest = iec_periods(np.where(np.isnan(hs), levels[_HMAX] / _USUAL_RATIO, hs))
        depth = storms.depths[storms.largest(per_year)].max(initial=0)
        out["breaking_height"][:] = breaking_height(longest, depth) if depth else math.nan
        warnings |= flag(levels[_HMAX] > out["breaking_height"], WarningFlag.BREAKING)
    incomplete = any(s.incomplete[s.largest(per_year)].any() for s in site.storms.values())
    warnings |= flag(incomplete, WarningFlag.INCOMPLETE_STORMS)
    out["warnings"][_WAVES] |= warnings * ~np.isnan(levels[_WAVES])
    out["warnings"] |= flag(_disagreeing(out, site, per_year), WarningFlag.LEVELS_DISAGREE)


def _disagreeing(out: Arrays, site: Site, per_year: float) -> Array:
    """The levels ``(quantity, return_period)`` that do not go with another quantity's."""
    levels, storms = out["return_level"], site.storms["hmax"]
    odd = np.zeros(levels.shape, bool)
    odd[_WAVES] = levels[_CREST] > _HIGHEST_CREST * levels[_HMAX]
    if np.isfinite(levels[:_CREST]).any(axis=1).all():
        hs, modes = np.nanmean(out["event_value"][:_CREST], axis=1)
        odd[_HMAX] |= abs(out["return_mode"][_HMAX] / levels[_HS] * hs / modes - 1) > _STRAYING
    still = storms.levels[storms.largest(per_year) & np.isfinite(storms.levels)]
    if len(levels) > _ABOVE_DATUM and len(still):
        # A level that varies raises the highest crests by more than its mean in storms, but by
        # less than its highest.
        seen = np.concatenate([still, site.storms["crest_above_datum"].levels])
        raised, slack = levels[_ABOVE_DATUM] - levels[_CREST], _DISAGREEMENT * levels[_CREST]
        odd[_CREST:] |= (raised < still.mean() - slack) | (raised > np.nanmax(seen) + slack)
    return odd & ~np.isnan(levels)


def _without_variable(output: Output) -> dict[str, Any]:
    return {key: value for key, value in output.attrs.items() if key != "variable"}
