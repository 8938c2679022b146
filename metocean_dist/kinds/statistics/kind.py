"""The analysis ``statistics``."""

from collections.abc import Iterator
from typing import Any, ClassVar, Self

import numpy as np
import xarray as xr
from pydantic import Field

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Array, Arrays, Layout
from metocean_dist.core.settings import distinct
from metocean_dist.core.variable_names import direction_for, is_calm_of
from metocean_dist.core.variables import quantity
from metocean_dist.framework.kind import Inputs
from metocean_dist.framework.outputs import Block, Output
from metocean_dist.framework.tile import Tile
from metocean_dist.methods.cells import Cells, Groups
from metocean_dist.methods.coordinates import label_coordinate, units_coordinate
from metocean_dist.methods.input_checks import (
    is_in_degrees,
    require_direction,
    require_series,
)
from metocean_dist.methods.keys import Choice, Listed, Name
from metocean_dist.methods.moments import circular, ratio
from metocean_dist.methods.outputs import Found, status_of, with_flags
from metocean_dist.methods.percentiles import (
    DEFAULT_PERCENTILES,
    Percentiles,
    percentile_coordinate,
)
from metocean_dist.methods.periods import (
    Periods,
    month_coordinate,
    month_mask,
    period_coordinate,
)
from metocean_dist.methods.ranked import Ranked, totals
from metocean_dist.methods.sectors import (
    Sectors,
    by_direction,
    sector_coordinate,
    sector_groups,
    sector_labels,
)
from metocean_dist.methods.tabulation import Site, Tabulation

_TABLES = {"": "period", "sector_": "sector", "annual_": "year"}
_UNITS = {"comment": "In the unit that the coordinate variable_units gives."}
_ORDERED = {"comment": f"{_UNITS['comment']} NaN for a direction, which has no order."}


class Statistics(Tabulation):
    """Coverage, mean, spread, extremes, percentiles and a Weibull fit of each variable.

    They are given by period, by sector and by calendar year. A direction has a circular mean and
    standard deviation, and no percentiles or extremes. The Weibull is that of the values above
    zero, by maximum likelihood.
    """

    kind: ClassVar[str] = "statistics"
    flag_dims: ClassVar[tuple[str, ...]] = ("variable", "period")
    warns_by_variable: ClassVar[bool] = True
    revision: ClassVar[int] = 2
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"variables": ["hs", "wave_direction"], "direction": {"hs": "wave_direction"}},
    )

    variables: Listed[Name] | None = Field(
        None, description="By default, every series that is recognised."
    )
    periods: Periods = ("year", "months")
    percentiles: Percentiles = DEFAULT_PERCENTILES
    direction: Choice | dict[str, Name] = Field(
        True,
        description=(
            "The direction that gives the sectors, or a table with one for each variable; true "
            "for those that go with the variables; false for no sectors."
        ),
    )
    sectors: Sectors = 12
    annual: bool = Field(True, description="Whether to give each calendar year too.")

    def for_hindcast(self, layout: Layout) -> Self:
        names = self.variables or tuple(
            n for n, f in layout.fields.items() if f.timed and quantity(n)
        )
        if not names:
            raise InputError("no series is recognised. Name some in variables.")
        directions = self.direction
        if not isinstance(directions, dict):
            each = {
                n: direction_for(n, layout) if directions is True else directions for n in names
            }
            directions = {name: str(own) for name, own in each.items() if own}
        for name in (name for name in directions if name not in names):
            raise InputError(
                f"direction: '{name}' is not among the variables. {suggest(name, names)}"
            )
        return self.model_copy(update={"variables": names, "direction": directions})

    @property
    def _directions(self) -> dict[str, str]:
        return self.direction if isinstance(self.direction, dict) else {}

    def inputs(self) -> Inputs:
        return Inputs(distinct((*(self.variables or ()), *self._directions.values())))

    def outputs(self) -> dict[str, Output]:
        weight = Output(("variable", "month"), "1", "weight of a sample")
        outputs = self._table_outputs("") | {"month_weight": weight}
        for prefix, wanted in (("sector", self._directions), ("annual", self.annual)):
            if wanted:
                dims = ("variable", _TABLES[f"{prefix}_"])
                outputs |= with_flags(prefix, dims, self._table_outputs(f"{prefix}_"), warns=True)
        return outputs

    def _table_outputs(self, prefix: str) -> dict[str, Output]:
        dims, name = ("variable", _TABLES[prefix]), prefix or "value_"
        share = {f"{prefix}coverage": Output(dims, "%", "valid share of the samples")}
        if prefix == "sector_":
            share = {"sector_frequency": Output(dims, "%", "share of the time")}
        fits = {
            f"{prefix}weibull_scale": Output(dims, None, "Weibull scale", attrs=_UNITS),
            f"{prefix}weibull_shape": Output(dims, "1", "Weibull shape"),
        }
        return share | {
            f"{name}mean": Output(dims, None, "mean", attrs=_UNITS),
            f"{name}std": Output(dims, None, "standard deviation", attrs=_UNITS),
            f"{name}min": Output(dims, None, "lowest value", attrs=_ORDERED),
            f"{name}max": Output(dims, None, "highest value", attrs=_ORDERED),
            f"{name}percentile": Output((*dims, "percentile"), None, "percentile", attrs=_ORDERED),
            **with_flags(f"{prefix}weibull", dims, fits),
        }

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        names = self.variables or ()
        for name in names:
            require_series(layout, name)
        for name in self._directions.values():
            require_direction(layout, name)

        coords = {
            "variable": label_coordinate("variable", names, "variable"),
            "variable_units": units_coordinate("variable", names, layout),
            "period": period_coordinate(self.periods),
            "percentile": percentile_coordinate(self.percentiles),
            "month": month_coordinate(),
        }
        if self._directions:
            coords["sector"] = sector_coordinate(self.sectors, "variable_direction")
            own = [self._directions.get(name, "") for name in names]
            coords["variable_direction"] = label_coordinate(
                "variable", own, "direction that gives the sectors"
            )
        if self.annual:
            years = np.arange(layout.time.start.year, layout.time.end.year + 1)
            coords["year"] = xr.Variable("year", years, {"long_name": "calendar year"})
        return coords

    def compute(self, prepared: Tile, block: Block) -> Arrays:
        out = super().compute(prepared, block)
        warnings = {name: prepared.survey((name,))[1][:, None] for name in self.inputs().names}
        for at, name in enumerate(self.variables or ()):
            for output in out.keys() & {"warnings", "sector_warnings", "annual_warnings"}:
                out[output][:, at] |= warnings[name]
            if direction := self._directions.get(name):
                out["sector_warnings"][:, at] |= warnings[direction]
        return out

    def tabulate(self, site: Site) -> Found:
        each = [self._describe(site, name) for name in self.variables or ()]
        return {output: np.array([found[output] for found in each]) for output in each[0]}

    def _describe(self, site: Site, name: str) -> Found:
        values, layout, months, count = site[name], site.layout, site.months, self.sectors
        valid, labels = np.isfinite(values), np.full(len(values), count + 1, np.int32)
        if direction := self._directions.get(name):
            calms = values if is_calm_of(name, direction, layout) else None
            labels = sector_labels(site[direction], count, calms)
        observed, angle = valid.copy(), is_in_degrees(layout, name)
        for other in (n for n in self.variables or () if angle and is_calm_of(n, name, layout)):
            if direction_for(other, layout) == name:
                valid &= ~(site[other] <= 0)
        cells = Cells(months, valid, labels, count + 2, by_year=True)
        counts, masks = cells.counts.reshape(-1, 12, count + 2), month_mask(self.periods)
        seen = monthly = counts.sum(axis=2)
        if np.count_nonzero(observed) > monthly.sum():
            seen = Cells(months, observed, by_year=True).counts.reshape(monthly.shape)
        found = {
            "coverage": _percent(masks @ seen.sum(axis=0), masks @ months.spanned.sum(axis=0)),
            "month_weight": cells.weights[:12, 0],
            "warnings": months.warnings(cells.monthly, masks),
        }
        layers = list(_layers(masks, cells))
        # The year comes for free from any periods that fill it.
        unite = "year" in self.periods and len(layers) > 1 and (layers[0][1].of >= 0).all()
        year = [layers.pop()[0]] if unite else []
        partitions = [groups for _, groups in layers]
        rows = {"": np.argsort(np.concatenate([*(at for at, _ in layers), *year]))}
        if unite:
            rows[""][self.periods.index("year")] = -1

        def add(prefix: str, groups: Groups) -> None:
            rows[prefix] = sum(each.size for each in partitions) + np.arange(groups.size)
            partitions.append(groups)

        if self._directions:
            weights, warnings = by_direction(months, counts.sum(axis=0))
            add(
                "sector_",
                Groups(sector_groups(count), count, np.tile(weights, len(counts))[:, None]),
            )
            directed = weights @ counts.sum(axis=0)[:, :-1]
            found["sector_frequency"] = 100 * ratio(directed[:-1], directed.sum())
            found["sector_warnings"] = np.full(count, warnings if direction else 0)
        if self.annual:
            years = np.arange(len(counts)).repeat(12)[:, None]
            add("annual_", Groups(years, len(counts), months.weights(monthly).reshape(-1, 1)))
            found["annual_coverage"] = _percent(seen.sum(axis=1), months.possible.sum(axis=1))
            found["annual_warnings"] = months.warnings(monthly)
        tabulate = _of_angles if angle else _of_values
        table = tabulate(cells, values, partitions, self.percentiles, bool(unite))
        for prefix, own in rows.items():
            found |= _named(prefix, {key: column[own] for key, column in table.items()})
        return found


def _of_values(
    cells: Cells,
    values: Array,
    partitions: list[Groups],
    percentiles: tuple[float, ...],
    unite: bool,
) -> Found:
    found = Ranked(cells, values).summary(
        *partitions, percentiles=percentiles, fit=True, unite=unite
    )
    return {
        "mean": found.mean,
        "std": found.std,
        "min": found.lowest,
        "max": found.highest,
        "percentile": found.percentiles,
        "weibull_scale": found.weibull.scale,
        "weibull_shape": found.weibull.shape,
        "weibull_status": found.weibull.status,
        "status": status_of(found.count),
    }


def _of_angles(
    cells: Cells,
    values: Array,
    partitions: list[Groups],
    percentiles: tuple[float, ...],
    unite: bool,
) -> Found:
    radians = values * values.dtype.type(np.pi / 180)  # np.radians is not vectorised
    east, north, weight = (
        totals([groups.total(sums) for groups in partitions], unite)
        for sums in (cells.sums(np.sin(radians)), cells.sums(np.cos(radians)), cells.counts)
    )
    (mean, std), none = circular(east, north, weight), np.full(len(weight), np.nan)
    return dict.fromkeys(("min", "max", "weibull_scale", "weibull_shape"), none) | {
        "mean": mean,
        "std": std,
        "percentile": np.outer(none, percentiles),
        "weibull_status": np.where(weight > 0, Status.OUT_OF_RANGE, Status.NO_DATA),
        "status": status_of(weight),
    }


def _layers(masks: Array, cells: Cells) -> Iterator[tuple[Array, Groups]]:
    """Sets of periods that share no month, since they are equally long, with their groups."""
    lengths = masks.sum(axis=1)
    for length in np.unique(lengths):
        at = np.flatnonzero(lengths == length)
        of = np.where(masks[at].any(axis=0), masks[at].argmax(axis=0), -1)
        yield at, cells.groups(np.tile(of, len(cells.counts) // 12)[:, None], len(at))


def _named(prefix: str, table: Found) -> Found:
    bare = ("status", "weibull")
    return {(prefix or "value_" * (not key.startswith(bare))) + key: v for key, v in table.items()}


def _percent(valid: Array, possible: Array) -> Array:
    return np.asarray(100 * valid / np.maximum(possible, 1))
