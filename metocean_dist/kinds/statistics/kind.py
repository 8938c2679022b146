"""The kind ``statistics``: summary statistics by period, by sector and by calendar year."""

from collections.abc import Iterator
from functools import partial
from typing import Any, ClassVar

import numpy as np
import xarray as xr
from pydantic import Field

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Array, Arrays, Layout
from metocean_dist.core.settings import distinct
from metocean_dist.core.variable_names import direction_for, is_calm_of
from metocean_dist.core.variables import quantity
from metocean_dist.framework.kind import Bound, Inputs
from metocean_dist.framework.outputs import Block, Output
from metocean_dist.framework.tile import Tile
from metocean_dist.methods.cells import Cells, Groups
from metocean_dist.methods.coordinates import label_coordinate, units_coordinate
from metocean_dist.methods.group_statistics import ClassifiedSamples, join_totals
from metocean_dist.methods.input_checks import is_in_degrees, require_direction, require_series
from metocean_dist.methods.keys import Choice, Listed, Name
from metocean_dist.methods.moments import circular, ratio
from metocean_dist.methods.outputs import Found, status_of, with_flags
from metocean_dist.methods.percentiles import (
    DEFAULT_PERCENTILES,
    Percentiles,
    percentile_coordinate,
)
from metocean_dist.methods.periods import Periods, month_coordinate, month_mask, period_coordinate
from metocean_dist.methods.sectors import (
    Sectors,
    sector_coordinate,
    sector_groups,
    sector_labels,
    sector_weights,
)
from metocean_dist.methods.tabulation import (
    Site,
    TableKeys,
    table_memory,
    table_steps,
    tabulate_sites,
    warm_up_tables,
)

_DIM_BY_PREFIX = {"": "period", "sector_": "sector", "annual_": "year"}
_UNITS = {"comment": "In the unit that the coordinate variable_units gives."}
_ORDERED = {"comment": f"{_UNITS['comment']} NaN for a direction, which has no order."}


class Statistics(TableKeys):
    """Compute each variable's coverage, mean, spread, extremes, percentiles and Weibull fit.

    The statistics are given by period, by direction sector and by calendar year. A direction has a
    circular mean and standard deviation, but no percentiles, minimum or maximum. The Weibull
    distribution is fitted by maximum likelihood to the values above zero.
    """

    kind: ClassVar[str] = "statistics"
    revision: ClassVar[int] = 2
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"variables": ["hs", "wave_direction"], "direction": {"hs": "wave_direction"}},
    )

    variables: Listed[Name] | None = Field(
        None,
        description=(
            "The variables to describe. By default they are all series whose names are "
            "recognised, such as hs and wind_speed."
        ),
    )
    periods: Periods = ("year", "months")
    percentiles: Percentiles = DEFAULT_PERCENTILES
    direction: Choice | dict[str, Name] = Field(
        True,
        description=(
            "The direction variable that gives the sectors, or a table that names one for each "
            "variable. With true, each variable takes its own direction, such as wave_direction "
            "for hs. With false, no sectors are computed."
        ),
    )
    sectors: Sectors = 12
    annual: bool = Field(
        True, description="Whether to give the statistics of each calendar year as well."
    )

    def bind(self, layout: Layout) -> Bound:
        keys = _choose_variables(self, layout)
        return Bound(
            keys=keys,
            inputs=Inputs(_input_names(keys)),
            coords=_coordinates(keys, layout),
            outputs=_outputs(keys),
            flag_dims=("variable", "period"),
            warns_by_variable=True,
            steps=table_steps(keys),
            compute=partial(_compute, keys),
            memory=table_memory(layout),
            warm_up=warm_up_tables,
        )


def _choose_variables(keys: Statistics, layout: Layout) -> Statistics:
    """Fill in and check the variables, and make ``direction`` a table by variable."""
    recognised = (name for name, field in layout.fields.items() if field.timed and quantity(name))
    names = keys.variables or tuple(recognised)
    if not names:
        raise InputError("no series of the hindcast is recognised. Name some in variables.")
    directions = keys.direction
    if not isinstance(directions, dict):
        each = {n: direction_for(n, layout) if directions is True else directions for n in names}
        directions = {name: str(own) for name, own in each.items() if own}
    for name in directions:
        if name not in names:
            raise InputError(
                f"direction: '{name}' is not among the variables. {suggest(name, names)}"
            )
    for name in names:
        require_series(layout, name)
    for name in directions.values():
        require_direction(layout, name)
    return keys.model_copy(update={"variables": names, "direction": directions})


def _directions(keys: Statistics) -> dict[str, str]:
    """Give the direction of each variable that has sectors."""
    return keys.direction if isinstance(keys.direction, dict) else {}


def _input_names(keys: Statistics) -> tuple[str, ...]:
    return distinct((*(keys.variables or ()), *_directions(keys).values()))


def _coordinates(keys: Statistics, layout: Layout) -> dict[str, xr.Variable]:
    names = keys.variables or ()
    coords = {
        "variable": label_coordinate("variable", names, "variable"),
        "variable_units": units_coordinate("variable", names, layout),
        "period": period_coordinate(keys.periods),
        "percentile": percentile_coordinate(keys.percentiles),
        "month": month_coordinate(),
    }
    if directions := _directions(keys):
        coords["sector"] = sector_coordinate(keys.sectors, "variable_direction")
        own = [directions.get(name, "") for name in names]
        coords["variable_direction"] = label_coordinate(
            "variable", own, "direction that gives the sectors"
        )
    if keys.annual:
        years = np.arange(layout.time.start.year, layout.time.end.year + 1)
        coords["year"] = xr.Variable("year", years, {"long_name": "calendar year"})
    return coords


def _outputs(keys: Statistics) -> dict[str, Output]:
    weight = Output(("variable", "month"), "1", "weight of one sample of the month")
    outputs = _table_outputs("") | {"month_weight": weight}
    for prefix, wanted in (("sector", _directions(keys)), ("annual", keys.annual)):
        if wanted:
            dims = ("variable", _DIM_BY_PREFIX[f"{prefix}_"])
            outputs |= with_flags(prefix, dims, _table_outputs(f"{prefix}_"), warns=True)
    return outputs


def _table_outputs(prefix: str) -> dict[str, Output]:
    """Declare the outputs of the table by period, by sector or by year."""
    dims, stem = ("variable", _DIM_BY_PREFIX[prefix]), prefix or "value_"
    share = {f"{prefix}coverage": Output(dims, "%", "share of the samples that are valid")}
    if prefix == "sector_":
        share = {"sector_frequency": Output(dims, "%", "share of the time")}
    fits = {
        f"{prefix}weibull_scale": Output(dims, None, "Weibull scale", attrs=_UNITS),
        f"{prefix}weibull_shape": Output(dims, "1", "Weibull shape"),
    }
    return share | {
        f"{stem}mean": Output(dims, None, "mean", attrs=_UNITS),
        f"{stem}std": Output(dims, None, "standard deviation", attrs=_UNITS),
        f"{stem}min": Output(dims, None, "lowest value", attrs=_ORDERED),
        f"{stem}max": Output(dims, None, "highest value", attrs=_ORDERED),
        f"{stem}percentile": Output((*dims, "percentile"), None, "percentile", attrs=_ORDERED),
        **with_flags(f"{prefix}weibull", dims, fits),
    }


def _compute(keys: Statistics, tile: Tile, block: Block) -> Arrays:
    """Tabulate every site, and add each variable's input warnings to that variable alone."""
    out = tabulate_sites(_tabulate, keys, tile, block)
    warnings = {name: tile.survey((name,))[1][:, None] for name in _input_names(keys)}
    for at, name in enumerate(keys.variables or ()):
        for output in out.keys() & {"warnings", "sector_warnings", "annual_warnings"}:
            out[output][:, at] |= warnings[name]
        if direction := _directions(keys).get(name):
            out["sector_warnings"][:, at] |= warnings[direction]
    return out


def _tabulate(keys: Statistics, site: Site) -> Found:
    each = [_describe(keys, site, name) for name in keys.variables or ()]
    return {output: np.array([found[output] for found in each]) for output in each[0]}


def _describe(keys: Statistics, site: Site, name: str) -> Found:
    """Compute all tables of one variable at one site."""
    values, layout, months, sectors = site[name], site.layout, site.months, keys.sectors
    labels = np.full(len(values), sectors + 1, np.int32)
    if direction := _directions(keys).get(name):
        magnitudes = values if is_calm_of(name, direction, layout) else None
        labels = sector_labels(site[direction], sectors, magnitudes)
    observed, is_direction = np.isfinite(values), is_in_degrees(layout, name)
    valid = _without_calms(keys, site, name, observed) if is_direction else observed
    cells = Cells(months, valid, labels, sectors + 2, by_year=True)
    counts, masks = cells.counts.reshape(-1, 12, sectors + 2), month_mask(keys.periods)
    covered = monthly = counts.sum(axis=2)
    if np.count_nonzero(observed) > monthly.sum():  # a calm counts towards the coverage
        covered = Cells(months, observed, by_year=True).counts.reshape(monthly.shape)
    found = {
        "coverage": _percent(masks @ covered.sum(axis=0), masks @ months.spanned.sum(axis=0)),
        "month_weight": cells.weights[:12, 0],
        "warnings": months.warnings(cells.monthly, masks),
    }

    # One call computes the groups of all tables. `rows` says which of them belong to each table.
    groupings, period_rows, year_is_union = _group_periods(keys.periods, masks, cells)
    rows = {"": period_rows}

    def add_table(prefix: str, groups: Groups) -> None:
        rows[prefix] = sum(each.size for each in groupings) + np.arange(groups.size)
        groupings.append(groups)

    if _directions(keys):
        weights, warnings = sector_weights(months, counts.sum(axis=0))
        every_year = np.tile(weights, len(counts))[:, None]
        add_table("sector_", Groups(sector_groups(sectors), sectors, every_year))
        directed = weights @ counts.sum(axis=0)[:, :-1]
        found["sector_frequency"] = 100 * ratio(directed[:-1], directed.sum())
        found["sector_warnings"] = np.full(sectors, warnings if direction else 0)
    if keys.annual:
        years = np.arange(len(counts)).repeat(12)[:, None]
        add_table("annual_", Groups(years, len(counts), months.weights(monthly).reshape(-1, 1)))
        found["annual_coverage"] = _percent(covered.sum(axis=1), months.possible.sum(axis=1))
        found["annual_warnings"] = months.warnings(monthly)
    summarise = _circular_statistics if is_direction else _linear_statistics
    table = summarise(cells, values, groupings, keys.percentiles, year_is_union)
    for prefix, own in rows.items():
        found |= {_output_name(prefix, key): column[own] for key, column in table.items()}
    return found


def _without_calms(keys: Statistics, site: Site, direction: str, observed: Array) -> Array:
    """Drop a direction's samples where its speed or height is zero, if that is described too."""
    valid, layout = observed.copy(), site.layout
    for name in keys.variables or ():
        if is_calm_of(name, direction, layout) and direction_for(name, layout) == direction:
            valid &= ~(site[name] <= 0)
    return valid


def _group_periods(
    periods: tuple[str, ...], masks: Array, cells: Cells
) -> tuple[list[Groups], Array, bool]:
    """Group the cells into periods.

    Returns:
        The groupings, the row of each period among all of their groups, and whether the whole year
        is the union of the first grouping. If it is, the year needs no pass over the samples.
    """
    by_length = list(_periods_by_length(masks, cells))
    year_is_union = bool("year" in periods and len(by_length) > 1 and by_length[0][1].of.min() >= 0)
    rows = np.argsort(np.concatenate([at for at, _ in by_length]))
    if year_is_union:
        by_length.pop()
        rows[periods.index("year")] = -1
    return [groups for _, groups in by_length], rows, year_is_union


def _periods_by_length(masks: Array, cells: Cells) -> Iterator[tuple[Array, Groups]]:
    """Yield the positions and the grouping of the periods of each length, which never overlap."""
    lengths = masks.sum(axis=1)
    for length in np.unique(lengths):
        at = np.flatnonzero(lengths == length)
        of_month = np.where(masks[at].any(axis=0), masks[at].argmax(axis=0), -1)
        yield at, cells.groups(np.tile(of_month, len(cells.counts) // 12)[:, None], len(at))


def _linear_statistics(
    cells: Cells,
    values: Array,
    groupings: list[Groups],
    percentiles: tuple[float, ...],
    add_union: bool,
) -> Found:
    found = ClassifiedSamples(cells, values).summary(
        *groupings, percentiles=percentiles, fit=True, add_union=add_union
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


def _circular_statistics(
    cells: Cells,
    values: Array,
    groupings: list[Groups],
    percentiles: tuple[float, ...],
    add_union: bool,
) -> Found:
    radians = values * values.dtype.type(np.pi / 180)  # np.radians is not vectorised
    east, north, weight = (
        join_totals([groups.total(sums) for groups in groupings], add_union)
        for sums in (cells.sums(np.sin(radians)), cells.sums(np.cos(radians)), cells.counts)
    )
    (mean, std), missing = circular(east, north, weight), np.full(len(weight), np.nan)
    return dict.fromkeys(("min", "max", "weibull_scale", "weibull_shape"), missing) | {
        "mean": mean,
        "std": std,
        "percentile": np.outer(missing, percentiles),
        "weibull_status": np.where(weight > 0, Status.OUT_OF_RANGE, Status.NO_DATA),
        "status": status_of(weight),
    }


def _output_name(prefix: str, statistic: str) -> str:
    if prefix or statistic.startswith(("status", "weibull")):
        return prefix + statistic
    return f"value_{statistic}"


def _percent(valid: Array, possible: Array) -> Array:
    return np.asarray(100 * valid / np.maximum(possible, 1))
