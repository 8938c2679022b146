"""Extremes by sector or by period: each subset's own fit, borrowed fits, and the design sets."""

import math
from abc import abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from metocean_dist.core.flags import WARNING_TYPE, Status, WarningFlag, earliest, flag
from metocean_dist.core.layout import Array, Arrays, Layout
from metocean_dist.core.settings import Number
from metocean_dist.framework.kind import Memory
from metocean_dist.framework.outputs import Block, Output, put
from metocean_dist.kernels.compiler import Ints
from metocean_dist.kernels.extremes.allocation import WEIGHT
from metocean_dist.methods.extremes.base import Searched, TailAnalysis
from metocean_dist.methods.extremes.design_sets import SETS, design_sets
from metocean_dist.methods.extremes.events import Events, select_events
from metocean_dist.methods.extremes.settings import (
    EVENTS_PER_YEAR,
    EventRate,
    wants_maxima,
    with_default,
)
from metocean_dist.methods.extremes.tail import Tail

_LARGEST_SCALING = 0.1
_OF_THE_RECORD = WarningFlag.MANY_GAPS | WarningFlag.UNEVEN_COVERAGE
_SET_MEANINGS = {
    "consistent": "return level times the consistency factor",
    "optimised": "level in the set with the lowest sum that has the return period overall",
    "equal": "scaled level at n times the return period",
    "norsok": "scaled level at n / 2 times the return period, at most the overall level",
}


class SubsetExtremes(TailAnalysis):
    """Fits to the subsets of a record, beside the fit to all of it."""

    dim: ClassVar[str]
    """The dimension of the subsets."""

    usual_subset_rate: ClassVar[float] = EVENTS_PER_YEAR

    subset_events_per_year: EventRate | None = Field(
        None,
        description=(
            "The peaks a year of each sector or period. The default is events_per_year if that is "
            "given, and otherwise 5 for a sector and 2 for a period."
        ),
    )
    headroom: Number = Field(
        0.03, ge=0, le=1, description="The share by which an optimised level may top the overall."
    )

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

    @property
    @abstractmethod
    def subset_count(self) -> int:
        """The number of subsets."""

    @property
    @abstractmethod
    def ring(self) -> Sequence[int] | None:
        """The subsets in their order round the compass or the year, if they divide all of it."""

    @property
    def stored_rate(self) -> float | None:
        return self.subset_events_per_year

    def prepare_key(self) -> Hashable:
        return self.search_key(), self.subset_count

    def preparer(self, variants: Sequence[Self]) -> Self:
        if self.subset_events_per_year is None:
            return super().preparer(variants)
        # A sweep has every combination, so one variant asks the most of both searches.
        return max(variants, key=lambda v: (v.events_per_year, v.subset_events_per_year))

    def memory(self, layout: Layout) -> Memory:
        one, time = super().memory(layout), layout.time
        per_site = min(one.per_site * (self.subset_count + 1), 36 * time.size)
        return Memory(per_site + 2000 * self.subset_count, one.per_task)

    def outputs(self) -> dict[str, Output]:
        dims, period = self.flag_dims, ("return_period",)
        outputs = {f"omni_{name}": out for name, out in self.level_outputs((), "overall ").items()}
        outputs |= self.fit_outputs((self.dim,))
        if self.ring is None:
            return outputs
        lender = f"position along {self.dim} of the fit that is used; -1 for the overall fit"
        outputs["fit_source"] = Output(dims, "1", lender, "int16")
        outputs["consistency_factor"] = Output(period, "1", "factor on the heights of all fits")
        for name in SETS:
            outputs[f"return_level_{name}"] = self.in_its_units(dims, _SET_MEANINGS[name])
            meaning = f"return period of exceeding any level of the {name} set"
            outputs[f"overall_return_period_{name}"] = Output(period, "year", meaning)
        meaning = "return period of the optimised level"
        return outputs | {f"{self.dim}_return_period": Output(dims, "year", meaning)}

    def compute(self, prepared: Searched, block: Block) -> Arrays:
        (time, pools), room = prepared, block.sizes["event"]
        out = block.allocate(len(pools))
        for site, (whole, *parts) in enumerate(pools):
            own = {name: values[site] for name, values in out.items()}
            omni = Tail(select_events(whole, self, self.events_per_year), self)
            overall = self.describe_tail(omni, block.seed)
            put(own, ..., {f"omni_{name}": values for name, values in overall.items()})
            tails = [Tail(select_events(pool, self, self.stored_rate), self) for pool in parts]
            for subset, tail in enumerate(tails):
                put(own, subset, self.describe_events(tail.events, time, room))
                put(own, subset, self.describe_tail(tail, block.seed, room))
            if self.ring is not None:
                own["fit_source"][...] = self._lenders(tails, own["return_level"], self.ring)
                self._borrow([*tails, omni], overall, own)
                self._add_sets([*tails, omni], own)
                self._withdraw(tails, own)
            own["status"][...] = earliest(own["status"], overall["status"])
            own["warnings"] |= overall["warnings"]
        return out

    def _lenders(self, tails: list[Tail], levels: Array, ring: Sequence[int]) -> Ints:
        """Whose fit each ``(subset, return period)`` takes, with -1 for the overall one.

        That is its own, or else the more severe of the next fits on either side. But a subset
        that has seen more than its lender expects in so many years takes the overall fit.
        """
        lenders = np.full(levels.shape, -1)
        fitted = [place for place, subset in enumerate(ring) if tails[subset].status == Status.OK]
        severity = np.nan_to_num(self.sign * levels, nan=-np.inf)
        for place, subset in enumerate(ring) if fitted else ():
            before = ring[min(fitted, key=lambda other: (place - other) % len(ring))]
            after = ring[min(fitted, key=lambda other: (other - place) % len(ring))]
            lenders[subset] = np.where(severity[after] > severity[before], after, before)
            pool = tails[subset].events.pool
            if place not in fitted and pool.largest > -np.inf:
                expected = [tails[lender].expected_above(pool) for lender in (before, after)]
                lenders[subset] = lenders[subset] if max(expected) >= 1 else -1
        return lenders

    def _borrow(self, tails: list[Tail], overall: dict[str, Any], own: Arrays) -> None:
        longest = int(np.argmax(self.return_periods))
        for (subset, period), lender in np.ndenumerate(own["fit_source"]):
            if lender == subset or tails[lender].status != Status.OK:
                continue
            for name in (*self.level_outputs(()), "status", "warnings"):
                lent = overall[name] if lender < 0 else own[name][lender]
                own[name][subset, period] = lent[period]
            warnings = WarningFlag.BORROWED_FIT | (tails[subset].events.warnings & _OF_THE_RECORD)
            own["warnings"][subset, period] |= int(warnings)
            if period == longest:
                put(own, subset, tails[lender].parameters() | tails[lender].goodness())
                if math.isnan(tails[subset].events.threshold):
                    own["event_threshold"][subset] = self.sign * tails[lender].events.threshold

    def _withdraw(self, tails: list[Tail], own: Arrays) -> None:
        """A subset that was never observed has stood in for the sums, but gets no levels."""
        unseen = [subset for subset, tail in enumerate(tails) if not tail.events.pool.years]
        for name, output in self.outputs().items() if unseen else ():
            if self.dim in output.dims and math.isnan(output.fill) and name != "record_years":
                own[name][unseen] = np.nan
        own["status"][unseen] = np.array([tails[subset].status for subset in unseen])[:, None]
        own["warnings"][unseen] &= WARNING_TYPE(_OF_THE_RECORD)

    def _add_sets(self, tails: list[Tail], own: Arrays) -> None:
        omni = tails[-1]
        base, rates = omni.events.pool.base, self.exceedance_rates()
        for period, level in enumerate(own["omni_return_level"]):
            lenders, overall = own["fit_source"][:, period].tolist(), self.sign * level - base
            if math.isnan(overall):
                continue
            curves = np.array([tails[lender].curve() for lender in lenders])
            for subset, lender in enumerate(lenders):
                if lender != subset:
                    curves[subset, WEIGHT] = _share(tails[subset].events, tails[lender].events)
            sets = design_sets(
                omni.family, self.annual, curves, lenders, overall, rates[period], self.headroom
            )
            at = (slice(None), period)
            if sets is None or not 0 < sets.factor < math.inf:
                own["status"][at] = earliest(own["status"][at], Status.PERIOD_TOO_SHORT)
                continue
            own["consistency_factor"][period] = sets.factor
            for name in SETS:
                levels = self.sign * (base + sets.heights[name])
                own[f"return_level_{name}"][at] = levels
                own["warnings"][at] |= self.implausible(levels)
                overall_period = self.periods_of(sets.rates[name].sum())
                own[f"overall_return_period_{name}"][period] = overall_period
            own["return_level_consistent"][at] += 0 * own["return_level"][at]  # NaN with it
            own[f"{self.dim}_return_period"][at] = self.periods_of(sets.rates["optimised"])
            unscaled = np.minimum(self.sign * own["return_level"][at] - base, overall)
            unfit = abs(sets.factor - 1) > _LARGEST_SCALING or sets.undercut(unscaled)
            unfit = unfit or sets.contradicted([tail.events for tail in tails[:-1]])
            own["warnings"][at] |= flag(unfit, WarningFlag.INCONSISTENT_FITS)


def _share(borrower: Events, lender: Events) -> float:
    """How often a borrower has events like its lender's, counting one more than it has had.

    At the lender's full rate, empty sectors would add storms that never come, and the consistency
    factor would make up for them by lowering the real sectors.
    """
    if not borrower.pool.years:
        return 1.0
    count = int(np.count_nonzero(borrower.values > lender.threshold)) + 1
    return min(count / borrower.pool.years / lender.rate, 1.0)
