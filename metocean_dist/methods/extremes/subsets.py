"""Extremes by sector or by period: each subset's own fit, borrowed fits, and the design sets."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
import xarray as xr
from pydantic import Field, model_validator

from metocean_dist.core.flags import WARNING_TYPE, Status, WarningFlag, earliest, flag
from metocean_dist.core.layout import Array, Arrays, Layout
from metocean_dist.core.settings import Number
from metocean_dist.framework.kind import Bound, Correction, Inputs, Keys, Memory
from metocean_dist.framework.outputs import Block, Output, put
from metocean_dist.framework.tile import PreparationStep, Tile
from metocean_dist.framework.warm_up import run_on_sample
from metocean_dist.kernels.compiler import Floats, Ints
from metocean_dist.methods.extremes.bayes import MANY_DRAWS, Prior, shared_prior
from metocean_dist.methods.extremes.design_sets import SETS, SubsetFits, posterior_sets, scaled_sets
from metocean_dist.methods.extremes.events import Events, FindPeaks, PeakRecord, select_events
from metocean_dist.methods.extremes.return_levels import (
    describe_events,
    describe_tail,
    fit_coordinates,
    fit_memory,
    fit_notes,
    fit_outputs,
    flag_implausible,
    level_outputs,
    warm_up_series,
    warm_up_settings,
)
from metocean_dist.methods.extremes.settings import (
    EVENTS_PER_YEAR,
    EventRate,
    FitMethod,
    TailSettings,
    exceedance_rates,
    recognise_wind,
    return_periods_of,
    wants_maxima,
    with_default,
)
from metocean_dist.methods.extremes.tail import Tail, sample_status
from metocean_dist.methods.outputs import in_units_of

_OF_THE_RECORD = WarningFlag.MANY_GAPS | WarningFlag.UNEVEN_COVERAGE
_SET_MEANINGS = {
    "consistent": "return level times the consistency factor",
    "optimised": "level in the set with the lowest sum that has the return period overall",
    "equal": "level at n times the return period",
    "norsok": "level at n / 2 times the return period, at most the overall level",
}


SHARED_SHAPE = Correction(
    revision=2,
    text=(
        "The default design sets came from a separate fit to each sector or period, and were "
        "exceeded about ten times as often as their return period said. Do not design for them."
    ),
    former_defaults={"fit": "ml", "distribution": "gpd"},
    affects=lambda keys: keys.fit == "bayes",
)


class SubsetKeys(TailSettings, Keys):
    """The keys of a kind that fits each sector or period, as well as the whole record."""

    usual_subset_rate: ClassVar[float] = EVENTS_PER_YEAR
    shape_weight: ClassVar[float] = 0.25
    """How much a subset's likelihood counts for the shared shape. A storm that veers gives an
    event in several sectors, and each subset's events are used again in its own fit."""

    fit: FitMethod = Field(
        "bayes",
        description=(
            "The method of fitting: bayes, ml (maximum likelihood), least_squares or l_moments. "
            "Only bayes gives safe design sets. If a distribution is given, or for annual maxima, "
            "the default is ml."
        ),
    )
    subset_events_per_year: EventRate | None = Field(
        None,
        description=(
            "The number of peaks a year that are fitted in each sector or period. The default is "
            "events_per_year if that is given, and otherwise 5 for a sector and 2 for a period."
        ),
    )
    headroom: Number = Field(
        0.03,
        ge=0,
        le=1,
        description=(
            "The fraction by which a level of the optimised set may exceed the return level of "
            "the whole record."
        ),
    )

    @model_validator(mode="before")
    @classmethod
    def _default_fit(cls, table: Any) -> Any:
        # This runs before the base class fills in the default distribution.
        chosen = isinstance(table, Mapping) and table.get("distribution") is not None
        return with_default(table, "fit", "ml" if chosen or wants_maxima(table) else "bayes")

    @model_validator(mode="before")
    @classmethod
    def _default_subset_rate(cls, table: Any) -> Any:
        if not isinstance(table, Mapping) or wants_maxima(table):
            return table
        if table.get("threshold") is not None:
            return table
        rate = table.get("events_per_year")
        rate = cls.usual_subset_rate if rate is None else rate
        return with_default(table, "subset_events_per_year", rate)

    @model_validator(mode="after")
    def _check_subset_rate(self) -> Self:
        if self.subset_events_per_year is not None and self.events_per_year is None:
            raise ValueError(
                "subset_events_per_year has no meaning with a threshold or for annual maxima. "
                "Remove it."
            )
        return self


@dataclass(frozen=True)
class FindSubsetPeaks(PreparationStep[list[list[PeakRecord]]]):
    """The step that finds the peaks of each subset at each site.

    Attributes:
        search: The rules and the depth of the search in each subset.
        split: The function that does the work, as ``split(search, *arguments, tile)``.
        arguments: What defines the subsets, such as the direction and the number of sectors.
        count: The number of subsets.
    """

    search: FindPeaks
    split: Callable[..., list[list[PeakRecord]]]
    arguments: tuple[Hashable, ...]
    count: int

    def run(self, tile: Tile) -> list[list[PeakRecord]]:
        return self.split(self.search, *self.arguments, tile)

    def site_bytes(self, layout: Layout) -> int:
        peaks = min(self.search.site_bytes(layout) * self.count, 36 * layout.time.size)
        return peaks + 2000 * self.count

    def family(self) -> Hashable:
        return self.search.family(), self.split, self.arguments

    def cover(self, other: Self) -> Self:
        return replace(self, search=self.search.cover(other.search))


@dataclass(frozen=True)
class Subsets:
    """How a kind divides the record.

    Attributes:
        coordinate: The coordinate of the subsets' dimension.
        ring: The subsets in their order round the compass or the year. It is None if they do not
            cover all of it exactly once; there are then no borrowed fits and no design sets.
        step: The search for the peaks of each subset.
        overall_warnings: A function of the tile, the site and the events of the whole record
            that gives further warnings for the overall fit.
    """

    coordinate: xr.Variable
    ring: Sequence[int] | None
    step: FindSubsetPeaks
    overall_warnings: Callable[[Tile, int, Events], int] | None = None

    @property
    def dim(self) -> str:
        """The name of the subsets' dimension."""
        return str(self.coordinate.dims[0])


def bind_subsets(
    keys: SubsetKeys, layout: Layout, subsets: Subsets, inputs: Inputs, task_bytes: int = 0
) -> Bound:
    """Describe the fits to the subsets and to the whole record, and the design sets.

    ``task_bytes`` is the memory that dividing the record takes.
    """
    keys = recognise_wind(keys, layout)
    search, dim = FindPeaks.of(keys), subsets.dim
    coords = fit_coordinates(keys, layout, keys.subset_events_per_year)
    one = fit_memory(keys, layout, search)
    if keys.fit == "bayes":  # each subset's draws are kept until the sets are done
        task_bytes += subsets.step.count * 32 * max(MANY_DRAWS, keys.resamples)
    return Bound(
        keys=keys,
        inputs=inputs,
        coords=coords | {dim: subsets.coordinate},
        outputs=_outputs(keys, subsets),
        flag_dims=(dim, "return_period"),
        padded_dims=("event",),
        steps=(search, subsets.step),
        compute=partial(_compute, keys, search, subsets),
        memory=Memory(one.per_site + subsets.step.site_bytes(layout), one.per_task + task_bytes),
        notes=fit_notes(keys),
        warm_up=partial(_warm_up, keys, inputs),
    )


def _warm_up(keys: SubsetKeys, inputs: Inputs) -> None:
    values = warm_up_series()
    directions = np.random.default_rng(1).uniform(0, 360, len(values))
    for dtype in (np.float32, np.float64):
        made_up = zip(inputs.names, (values, directions), strict=False)
        series = {name: each[None].astype(dtype) for name, each in made_up}
        run_on_sample(warm_up_settings(keys), 24, series)


def _outputs(keys: SubsetKeys, subsets: Subsets) -> dict[str, Output]:
    dim, period = subsets.dim, ("return_period",)
    dims = (dim, *period)
    outputs = {f"omni_{name}": out for name, out in level_outputs(keys, (), "overall ").items()}
    outputs |= fit_outputs(keys, (dim,))
    if subsets.ring is None:
        return outputs
    lender = f"position along {dim} of the fit that is used; -1 for the overall fit"
    outputs["fit_source"] = Output(dims, "1", lender, "int16")
    outputs["consistency_factor"] = Output(period, "1", "factor on the heights of all fits")
    for name in SETS:
        outputs[f"return_level_{name}"] = in_units_of(keys.variable, dims, _SET_MEANINGS[name])
        meaning = f"return period of exceeding any level of the {name} set"
        outputs[f"overall_return_period_{name}"] = Output(period, "year", meaning)
    meaning = "return period of the optimised level"
    return outputs | {f"{dim}_return_period": Output(dims, "year", meaning)}


def _compute(
    keys: SubsetKeys, search: FindPeaks, subsets: Subsets, tile: Tile, block: Block
) -> Arrays:
    out, room = block.allocate(tile.size), block.sizes["event"]
    records = zip(tile.prepared(search), tile.prepared(subsets.step), strict=True)
    for site, (whole, parts) in enumerate(records):
        own = {name: values[site] for name, values in out.items()}
        events = select_events(whole, keys, keys.events_per_year)
        if subsets.overall_warnings:
            more = subsets.overall_warnings(tile, site, events)
            events = replace(events, warnings=events.warnings | more)
        omni = Tail(events, keys)
        overall = describe_tail(keys, omni, block.seed)
        put(own, ..., {f"omni_{name}": values for name, values in overall.items()})
        rate = keys.subset_events_per_year
        chosen = [select_events(record, keys, rate) for record in parts]
        shared = None if subsets.ring is None else _shared_prior(keys, chosen, omni)
        tails = [Tail(each, keys, shared) for each in chosen]
        ceiling = keys.sign * overall["return_level"]
        for subset, tail in enumerate(tails):
            put(own, subset, describe_events(keys, tail.events, tile.time, room))
            put(own, subset, describe_tail(keys, tail, block.seed, room, ceiling))
        if subsets.ring is not None:
            own["fit_source"][...] = _lenders(keys, tails, own["return_level"], subsets.ring)
            _borrow(keys, [*tails, omni], overall, own)
            _add_sets(keys, subsets.dim, [*tails, omni], own)
            _blank_unobserved(block.outputs, subsets.dim, tails, own)
        own["status"][...] = earliest(own["status"], overall["status"])
        own["warnings"] |= overall["warnings"]
    return out


def _shared_prior(keys: SubsetKeys, subsets: Sequence[Events], omni: Tail) -> Prior:
    """Learn the shape that the subsets share, as the prior of each one's Bayesian fit.

    A subset with less than an even share of the record's large events counts for less. A sheltered
    sector mixes a few storms with calm weather, and its shape says little about the others.
    """
    usable = [each for each in subsets if sample_status(each, keys) == Status.OK]
    if keys.fit != "bayes" or not usable:
        return omni.prior
    large = np.array([np.count_nonzero(e.values > omni.events.threshold) + 0.5 for e in usable])
    weights = keys.shape_weight * np.minimum(large / large.mean(), 1)
    samples = [each.values[::-1] - each.threshold for each in usable]
    return shared_prior(samples, weights, omni.prior)


def _lenders(keys: SubsetKeys, tails: list[Tail], levels: Array, ring: Sequence[int]) -> Ints:
    """Choose whose fit each ``(subset, return period)`` takes, with -1 for the overall fit.

    A subset takes its own fit, or else the more severe of the nearest fits on either side. If it
    has had a larger event than those fits expect in its years, it takes the overall fit.
    """
    lenders = np.full(levels.shape, -1)
    fitted = [place for place, subset in enumerate(ring) if tails[subset].status == Status.OK]
    if not fitted:
        return lenders
    if len(fitted) == len(ring):
        return np.broadcast_to(np.arange(len(ring))[:, None], levels.shape)
    # A shared search may have found peaks below this analysis's threshold.
    floor = -np.inf if keys.threshold is None else keys.sign * keys.threshold
    severity = np.nan_to_num(keys.sign * levels, nan=-np.inf)
    for place, subset in enumerate(ring):
        before = ring[min(fitted, key=lambda other: (place - other) % len(ring))]
        after = ring[min(fitted, key=lambda other: (other - place) % len(ring))]
        lenders[subset] = np.where(severity[after] > severity[before], after, before)
        record = tails[subset].events.record
        if place not in fitted and record.largest > floor:
            expected = [tails[lender].expected_above(record) for lender in (before, after)]
            lenders[subset] = lenders[subset] if max(expected) >= 1 else -1
    return lenders


def _borrow(keys: SubsetKeys, tails: list[Tail], overall: dict[str, Any], own: Arrays) -> None:
    """Copy each lender's results to its borrowers. The last of ``tails`` is the overall fit."""
    longest = int(np.argmax(keys.return_periods))
    for (subset, period), lender in np.ndenumerate(own["fit_source"]):
        if lender == subset or tails[lender].status != Status.OK:
            continue
        for name in (*level_outputs(keys), "status", "warnings"):
            lent = overall[name] if lender < 0 else own[name][lender]
            own[name][subset, period] = lent[period]
        warnings = WarningFlag.BORROWED_FIT | (tails[subset].events.warnings & _OF_THE_RECORD)
        own["warnings"][subset, period] |= int(warnings)
        if period == longest:
            put(own, subset, tails[lender].parameters() | tails[lender].goodness())
            if math.isnan(tails[subset].events.threshold):
                own["event_threshold"][subset] = keys.sign * tails[lender].events.threshold


def _blank_unobserved(
    outputs: Mapping[str, Output], dim: str, tails: list[Tail], own: Arrays
) -> None:
    """Set the results of sectors or periods without data to NaN.

    The design sets need their borrowed fits, which must not be reported as estimates.
    """
    unseen = [subset for subset, tail in enumerate(tails) if not tail.events.record.years]
    if not unseen:
        return
    for name, output in outputs.items():
        if dim in output.dims and math.isnan(output.fill) and name != "record_years":
            own[name][unseen] = np.nan
    own["status"][unseen] = np.array([tails[subset].status for subset in unseen])[:, None]
    own["warnings"][unseen] &= WARNING_TYPE(_OF_THE_RECORD)


def _add_sets(keys: SubsetKeys, dim: str, tails: list[Tail], own: Arrays) -> None:
    """Add the design sets to a site's outputs. The last of ``tails`` is the overall fit."""
    omni, lenders = tails[-1], own["fit_source"]
    base, rates = omni.events.record.base, exceedance_rates(keys)
    overall, single = (keys.sign * own[f"{of}return_level"] - base for of in ("omni_", ""))
    if omni.status != Status.OK:
        return
    shares: Floats = np.ones(lenders.shape)
    for subset, period in np.argwhere(lenders != np.arange(len(lenders))[:, None]):
        shares[subset, period] = _share(tails[subset].events, tails[lenders[subset, period]].events)
    make_sets = posterior_sets if keys.fit == "bayes" else scaled_sets
    sets = make_sets(SubsetFits(tails, lenders, shares, single, overall, rates), keys.headroom)
    given = ~np.isnan(sets.factors)
    failed = ~given & ~np.isnan(overall)
    if failed.any():
        own["status"][:, failed] = earliest(own["status"][:, failed], Status.PERIOD_TOO_SHORT)
    own["consistency_factor"][...] = sets.factors
    levels = keys.sign * (base + sets.heights)
    periods = return_periods_of(keys, sets.rates.transpose(0, 2, 1).copy().sum(axis=-1))
    for at, name in enumerate(SETS):
        own[f"return_level_{name}"][...] = levels[at]
        own[f"overall_return_period_{name}"][...] = periods[at]
    own["return_level_consistent"][np.isnan(single)] = np.nan
    optimised = sets.rates[SETS.index("optimised")]
    own[f"{dim}_return_period"][...] = return_periods_of(keys, optimised)
    own["warnings"] |= np.bitwise_or.reduce(flag_implausible(keys.variable, levels))
    inconsistent = sets.distorted | sets.contradicted(tails[:-1])
    own["warnings"] |= flag(inconsistent, WarningFlag.INCONSISTENT_FITS)
    own["warnings"] |= flag(given & (keys.fit != "bayes"), WarningFlag.UNSAFE_SET)


def _share(borrower: Events, lender: Events) -> float:
    """Give a borrower's rate of events as a fraction of its lender's, counting one event more.

    At the lender's full rate, empty sectors would add storms that never come, and the consistency
    factor would make up for them by lowering the real sectors.
    """
    if not borrower.record.years:
        return 1.0
    count = int(np.count_nonzero(borrower.values > lender.threshold)) + 1
    return min(count / borrower.record.years / lender.rate, 1.0)
