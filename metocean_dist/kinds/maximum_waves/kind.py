"""The kind ``maximum_waves``: return levels of individual wave heights and crests."""

import math
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import WARNING_TYPE, Status, WarningFlag, flag
from metocean_dist.core.layout import Array, Arrays, Layout
from metocean_dist.core.settings import distinct
from metocean_dist.framework.kind import Bound, Inputs, Kind, Memory
from metocean_dist.framework.outputs import Block, Output, put
from metocean_dist.framework.tile import Tile
from metocean_dist.framework.warm_up import run_on_sample
from metocean_dist.kinds.maximum_waves import associated_period
from metocean_dist.kinds.maximum_waves.associated_period import StormStates
from metocean_dist.kinds.maximum_waves.keys import MaximumWaveKeys, tail_settings
from metocean_dist.kinds.maximum_waves.long_term import describe_maxima
from metocean_dist.kinds.maximum_waves.modes import HAZARDS
from metocean_dist.kinds.maximum_waves.short_term import breaking_height, iec_periods
from metocean_dist.kinds.maximum_waves.storms import (
    DEEP,
    PERIOD_TYPES,
    FindStormModes,
    SiteStorms,
    searched_rate,
)
from metocean_dist.methods.coordinates import label_coordinate
from metocean_dist.methods.extremes.events import FindPeaks, select_events
from metocean_dist.methods.extremes.return_levels import (
    describe_events,
    describe_tail,
    fit_coordinates,
    fit_memory,
    fit_notes,
    fit_outputs,
)
from metocean_dist.methods.extremes.settings import TailSettings, exceedance_rates
from metocean_dist.methods.extremes.tail import Tail
from metocean_dist.methods.input_checks import require_units
from metocean_dist.methods.percentiles import percentile_coordinate
from metocean_dist.methods.waves.wave_periods import WavePeriods, check_sea_states, periods_to_read

_QUANTITIES = ("hs", "hmax", "crest", "crest_above_datum")
_HS, _HMAX, _CREST, _ABOVE_DATUM = range(4)
_WAVES = slice(_HMAX, None)
_USUAL_RATIO = 1.86  # Hmax / Hs of 1,000 Rayleigh waves
_NO_SCATTER = {"log_waves": math.inf, "short_term_shape": 1.0}  # Hs is its own mode
_DISAGREEMENT = 0.02  # the share of the crest by which crest_above_datum may be out of line
_HIGHEST_CREST = 0.8  # the largest believable share of a wave's height that is crest
_STRAYING = 0.1  # the relative change of (mode of hmax) / Hs allowed from storms to return levels
_LONGEST_STEP = 6  # h


class MaximumWaves(Kind, MaximumWaveKeys):
    """Estimate return levels of individual wave heights and crests, by Tromans and Vanderschuren.

    The dimension `quantity` holds `hs`, as `extremes` gives it; `hmax`, the height from trough to
    crest; `crest`, above the still water; and, given a water level, `crest_above_datum`. For all
    but `hs`, the events and the fitted distribution are those of the storms' most probable maxima,
    which are called modes. The period of the highest wave is given too. Nothing is capped where
    waves would break.
    """

    kind: ClassVar[str] = "maximum_waves"
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"resamples": 100, "interval": "percentile", "associated_period": "simulated"},
        {"heights": "battjes_groenendijk", "slope": 0.01, "threshold": 3},
    )

    def bind(self, layout: Layout) -> Bound:
        keys = _with_defaults(self, layout)
        _check_inputs(keys, layout)
        settings, periods = tail_settings(keys), WavePeriods.of(keys)
        rate = searched_rate(keys.events_per_year) if keys.events_per_year else None
        step = FindStormModes(
            search=FindPeaks.of(settings, rate),
            periods=periods,
            depth=keys.depth,
            water_level=keys.water_level,
            heights=keys.heights,
            slope=keys.slope,
            crests=keys.crests,
            keeps_states=keys.associated_period == "simulated",
        )
        notes = periods.notes(PERIOD_TYPES) | fit_notes(settings)
        if keys.water_level is None:
            notes["water_level"] = "none: the still water is taken to stay at the datum"
        return Bound(
            keys=keys,
            inputs=Inputs(distinct((keys.variable, *periods.names, *_water_variables(keys)))),
            coords=_coordinates(keys) | fit_coordinates(settings, layout),
            outputs=_outputs(keys, settings),
            flag_dims=("quantity", "return_period"),
            padded_dims=("event",),
            steps=(step.search, step) if rate else (step,),
            compute=partial(_compute, keys, settings, step),
            memory=_memory(keys, step, layout),
            notes=notes,
            warm_up=partial(_warm_up, keys),
        )


def _with_defaults(keys: MaximumWaves, layout: Layout) -> MaximumWaves:
    """Fill in the variables of the periods and of the water level."""
    if keys.depth == "depth" and "depth" not in layout.fields:
        raise InputError(
            "the hindcast has no depth, on which crests and breaking depend. Give it in "
            f'metres, as in depth = 30; name its variable; or set depth = "{DEEP}".'
        )
    periods = periods_to_read(keys.variable, keys.period_variables, PERIOD_TYPES, layout)
    defaults: dict[str, Any] = {"period_variables": periods}
    if keys.water_level is None and "water_level" in layout.fields:
        defaults["water_level"] = "water_level"
    return keys.model_copy(update=defaults)


def _water_variables(keys: MaximumWaves) -> list[str]:
    """Name the variables that hold the depth and the water level."""
    sources = (None if keys.depth == DEEP else keys.depth, keys.water_level)
    return [source for source in sources if isinstance(source, str)]


def _check_inputs(keys: MaximumWaves, layout: Layout) -> None:
    if (hours := layout.time.step_hours) > _LONGEST_STEP:
        raise InputError(
            f"each sample is taken as a steady sea, and a step of {hours:.3g} h misses the "
            f"tops of storms. Give a hindcast with a step of at most {_LONGEST_STEP} h."
        )
    check_sea_states(keys, layout)
    for name in _water_variables(keys):
        require_units(layout, name, "m", "depth or water level")


def _coordinates(keys: MaximumWaves) -> dict[str, xr.Variable]:
    quantities = _QUANTITIES[:_ABOVE_DATUM] if keys.water_level is None else _QUANTITIES
    coords = {"quantity": label_coordinate("quantity", quantities, "what is measured")}
    if keys.associated_period == "simulated":
        coords["percentile"] = percentile_coordinate(keys.percentiles)
    return coords


def _outputs(keys: MaximumWaves, settings: TailSettings) -> dict[str, Output]:
    each, by_period = ("quantity",), ("return_period",)
    outputs = {name: _in_metres(out) for name, out in fit_outputs(settings, each).items()}
    event = "storm's peak Hs, or its most probable maximum"
    scatter = "in the distribution of a storm's maximum, given its mode"
    outputs |= {
        "event_value": replace(outputs["event_value"], long_name=event),
        "return_mode": Output(
            (*each, *by_period), "m", "return level of the storms' most probable maxima"
        ),
        "log_waves": Output(each, "1", f"ln N (N is a number of waves) {scatter}"),
        "short_term_shape": Output(each, "1", f"power of the height {scatter}"),
        "breaking_height": Output(by_period, "m", "height above which hmax would break"),
        "period_iec_lower": Output(by_period, "s", "period of hmax: 11.1 sqrt(Hs / g)"),
        "period_iec_upper": Output(by_period, "s", "period of hmax: 14.3 sqrt(Hs / g)"),
    }
    if keys.associated_period == "simulated":
        meaning = "period of hmax, from simulated waves"
        outputs["period_simulated"] = Output((*by_period, "percentile"), "s", meaning)
    return outputs


def _in_metres(output: Output) -> Output:
    """Declare in metres an output that ``extremes`` gives in the unit of its variable."""
    if not output.units_of:
        return output
    attrs = {key: value for key, value in output.attrs.items() if key != "variable"}
    return replace(output, units="m", units_of=None, attrs=attrs)


def _memory(keys: MaximumWaves, step: FindStormModes, layout: Layout) -> Memory:
    """Estimate the memory for the worst case, in which every sample belongs to a storm."""
    per_task = 320 * layout.time.size
    per_task += 8 * keys.resamples * (4 * len(HAZARDS) + 12 * len(keys.return_periods))
    if keys.fit == "bayes":
        per_task += fit_memory(tail_settings(keys), layout, step.search).per_task
    if step.keeps_states:
        pairs = associated_period.REPLICATES * step.most_storms(layout)
        per_task += associated_period.LIBRARY_BYTES + 200 * pairs
    return Memory(step.site_bytes(layout), per_task)


def _warm_up(keys: MaximumWaves) -> None:
    hs = 2 * np.random.default_rng(0).weibull(1.5, (1, 16_000))
    hs[0, 0] = np.nan
    table = {key: getattr(keys, key) for key in ("distribution", "fit", "interval")}
    table |= {"depth": DEEP, "confidence": 0.5, "resamples": 4 if keys.resamples else 0}
    for dtype in (np.float32, np.float64):
        series = {"hs": hs.astype(dtype), "tp": 5 * np.sqrt(hs).astype(dtype)}
        run_on_sample(MaximumWaves.parse(table), 6, series)
    if keys.associated_period == "simulated":
        associated_period.warm_up()


def _compute(
    keys: MaximumWaves, settings: TailSettings, step: FindStormModes, tile: Tile, block: Block
) -> Arrays:
    out, room = block.allocate(tile.size), block.sizes["event"]
    for index, site in enumerate(tile.prepared(step)):
        own = {name: values[index] for name, values in out.items()}
        events = select_events(site.record, settings, keys.events_per_year)
        found = describe_events(settings, events, tile.time, room)
        found |= describe_tail(settings, Tail(events, settings), block.seed, room)
        put(own, _HS, found | {"return_mode": found["return_level"]} | _NO_SCATTER)
        per_year = keys.events_per_year or (events.rate if site.record.years else 0.0)
        for name, storms in site.storms.items():
            found = describe_maxima(settings, storms, per_year, tile.time, room, block.seed)
            put(own, _QUANTITIES.index(name), found)
        _add_breaking_and_checks(own, site, per_year)
        if site.states is not None:
            _add_simulated_periods(keys, settings, own, site.states, block.seed)
    return out


def _add_simulated_periods(
    keys: MaximumWaves, settings: TailSettings, out: Arrays, states: StormStates, seed: int
) -> None:
    """Add the periods of a site's highest waves. Where there is none, hmax's status says why."""
    if not (wanted := np.isfinite(out["return_level"][_HMAX])).any():
        return
    if not ((states.tp > 0) & np.isfinite(states.tp)).all():
        out["status"][_HMAX, wanted] = Status.OUT_OF_RANGE
        return
    gammas = WavePeriods.of(keys).gammas(states.hs, states.tp)
    pairs = associated_period.simulated_pairs(states, gammas, seed)
    periods, outcome, warnings = associated_period.period_percentiles(
        pairs, states.years, exceedance_rates(settings), keys.percentiles
    )
    out["period_simulated"][wanted] = periods[wanted]
    out["warnings"][_HMAX, wanted] |= WARNING_TYPE(warnings)
    if outcome != Status.OK:
        out["status"][_HMAX, wanted] = outcome


def _add_breaking_and_checks(out: Arrays, site: SiteStorms, per_year: float) -> None:
    """Add the IEC periods, the breaking height, and the warnings that compare the quantities."""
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
    out["warnings"][_WAVES] |= np.where(np.isnan(levels[_WAVES]), 0, warnings)
    out["warnings"] |= flag(_disagreeing(out, site, per_year), WarningFlag.LEVELS_DISAGREE)


def _disagreeing(out: Arrays, site: SiteStorms, per_year: float) -> Array:
    """Mark the levels ``(quantity, return_period)`` that conflict with another quantity's."""
    levels, storms = out["return_level"], site.storms["hmax"]
    odd = np.zeros(levels.shape, bool)
    odd[_WAVES] = levels[_CREST] > _HIGHEST_CREST * levels[_HMAX]
    if np.isfinite(levels[:_CREST]).any(axis=1).all():
        hs, modes = np.nanmean(out["event_value"][:_CREST], axis=1)
        odd[_HMAX] |= abs(out["return_mode"][_HMAX] / levels[_HS] * hs / modes - 1) > _STRAYING
    still = storms.levels[storms.largest(per_year) & np.isfinite(storms.levels)]
    if len(levels) > _ABOVE_DATUM and len(still):
        # A varying water level raises the highest crests by more than its mean during storms, and
        # by less than its highest value.
        seen = np.concatenate([still, site.storms["crest_above_datum"].levels])
        raised, slack = levels[_ABOVE_DATUM] - levels[_CREST], _DISAGREEMENT * levels[_CREST]
        odd[_CREST:] |= (raised < still.mean() - slack) | (raised > np.nanmax(seen) + slack)
    return odd & ~np.isnan(levels)
