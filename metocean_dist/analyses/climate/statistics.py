"""The analysis ``statistics``."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Self

import numpy as np
import xarray as xr
from pydantic import AfterValidator, BeforeValidator, Field

from metocean_dist.analyses.base import Block, Inputs, Output
from metocean_dist.analyses.cells import Cells, Groups, Ranked, circular, ratio, status_of
from metocean_dist.analyses.companions import direction_for, is_calm_of
from metocean_dist.analyses.input_checks import is_in_degrees, require_direction, require_series
from metocean_dist.analyses.lists import bounded_list
from metocean_dist.analyses.percentiles import (
    DEFAULT_PERCENTILES,
    Percentiles,
    percentile_coordinate,
)
from metocean_dist.analyses.periods import Periods, month_coordinate, month_mask, period_coordinate
from metocean_dist.analyses.sectors import Sectors, sector_coordinate
from metocean_dist.analyses.tabulation import (
    Choice,
    Found,
    Name,
    Site,
    Tabulation,
    by_direction,
    sector_groups,
    sector_labels,
    with_flags,
)
from metocean_dist.analyses.tile import Tile
from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Array, Arrays, Layout
from metocean_dist.core.settings import distinct
from metocean_dist.core.variables import quantity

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
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"variables": ["hs", "wave_direction"], "direction": {"hs": "wave_direction"}},
    )

    variables: (
        Annotated[
            tuple[Name, ...],
            Field(min_length=1),
            BeforeValidator(bounded_list),
            AfterValidator(distinct),
        ]
        | None
    ) = Field(None, description="By default, every series that is recognised.")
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

        def labels(texts: list[str], meaning: str) -> xr.Variable:
            return xr.Variable("variable", np.array(texts, object), {"long_name": meaning})

        units = [str(layout.fields[name].attrs.get("units", "")) for name in names]
        coords = {
            "variable": labels(list(names), "variable"),
            "variable_units": labels(units, "unit of the variable"),
            "period": period_coordinate(self.periods),
            "percentile": percentile_coordinate(self.percentiles),
            "month": month_coordinate(),
        }
        if self._directions:
            coords["sector"] = sector_coordinate(self.sectors, "variable_direction")
            own = [self._directions.get(name, "") for name in names]
            coords["variable_direction"] = labels(own, "direction that gives the sectors")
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
        cells = Cells(months, valid, labels, count + 2, by_year=True)
        counts = cells.counts.reshape(-1, 12, count + 2)
        if is_in_degrees(layout, name):
            for other in (n for n in self.variables or () if is_calm_of(n, name, layout)):
                if direction_for(other, layout) == name:
                    valid &= ~(site[other] <= 0)
            cells = Cells(months, valid, labels, count + 2, by_year=True)
        series = _Series(cells, values, is_in_degrees(layout, name), self.percentiles)

        masks = month_mask(self.periods)
        layers = [(at, series.table(groups)) for at, groups in _layers(masks, cells)]
        order = np.argsort(np.concatenate([at for at, _ in layers]))
        table = {key: np.concatenate([t[key] for _, t in layers])[order] for key in layers[0][1]}
        found = _named("", table) | {
            "coverage": _percent(masks @ counts.sum(axis=(0, 2)), masks @ months.spanned.sum(0)),
            "month_weight": cells.weights[:12, 0],
            "warnings": months.warnings(cells.monthly, masks),
        }
        used = cells.counts.reshape(counts.shape)
        if self._directions:
            weights, warnings = by_direction(months, used.sum(axis=0))
            groups = Groups(sector_groups(count), count, np.tile(weights, len(used))[:, None])
            directed = weights @ used[..., :-1].sum(axis=(0, 2))
            found |= _named("sector_", series.table(groups)) | {
                "sector_frequency": 100 * ratio(groups.total(cells.counts), directed),
                "sector_warnings": np.full(count, warnings if direction else 0),
            }
        if self.annual:
            monthly, years = used.sum(axis=2), np.arange(len(used)).repeat(12)[:, None]
            groups = Groups(years, len(used), months.weights(monthly).reshape(-1, 1))
            found |= _named("annual_", series.table(groups)) | {
                "annual_coverage": _percent(counts.sum(axis=(1, 2)), months.possible.sum(axis=1)),
                "annual_warnings": months.warnings(monthly),
            }
        return found


class _Series:
    """One variable at one site, ready to be summed up by any groups."""

    def __init__(
        self, cells: Cells, values: Array, angle: bool, percentiles: tuple[float, ...]
    ) -> None:
        self._counts, self._percentiles = cells.counts, percentiles
        self._ranked = None if angle else Ranked(cells, values)
        if angle:
            radians = values * values.dtype.type(np.pi / 180)  # np.radians is not vectorised
            self._parts = [cells.sums(np.sin(radians)), cells.sums(np.cos(radians))]

    def table(self, groups: Groups) -> Found:
        if self._ranked:
            found = self._ranked.summary(groups, self._percentiles, fit=True)
            spread = [found.mean, found.std, found.lowest, found.highest, found.percentiles]
            fit = [found.weibull.scale, found.weibull.shape, found.weibull.status]
        else:
            none = np.full(groups.size, np.nan)
            east, north, weight = (groups.total(each) for each in (*self._parts, self._counts))
            spread = [*circular(east, north, weight), none, none, np.outer(none, self._percentiles)]
            fit = [none, none, np.where(weight > 0, Status.OUT_OF_RANGE, Status.NO_DATA)]
        return {
            **dict(zip(("mean", "std", "min", "max", "percentile"), spread, strict=True)),
            **dict(zip(("weibull_scale", "weibull_shape", "weibull_status"), fit, strict=True)),
            "status": status_of(groups.count(self._counts)),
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
