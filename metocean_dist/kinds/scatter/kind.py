"""The kind ``scatter``: scatter tables and roses."""

import re
from functools import partial
from typing import Annotated, Any, ClassVar

import numpy as np
import xarray as xr
from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import WARNING_TYPE, Status
from metocean_dist.core.layout import Array, Layout
from metocean_dist.core.settings import Number, Unit, Whole, distinct
from metocean_dist.core.variable_names import (
    WAVE_HEIGHT,
    WAVE_PERIOD,
    direction_for,
    height_of,
    is_calm_of,
    is_magnitude,
)
from metocean_dist.framework.kind import Bound, Inputs
from metocean_dist.framework.outputs import Output
from metocean_dist.methods.bins import EDGES, Axis, Edges, even_edges
from metocean_dist.methods.cells import Cells
from metocean_dist.methods.coordinates import count_coordinate
from metocean_dist.methods.group_statistics import FEWEST_FITTED, ClassifiedSamples
from metocean_dist.methods.input_checks import is_in_degrees, require_direction, require_series
from metocean_dist.methods.keys import Choice, Name
from metocean_dist.methods.moments import ratio
from metocean_dist.methods.outputs import Found, status_of, with_flags
from metocean_dist.methods.percentiles import (
    DEFAULT_PERCENTILES,
    Percentiles,
    percentile_coordinate,
)
from metocean_dist.methods.periods import Periods, month_mask, period_coordinate
from metocean_dist.methods.sectors import Sectors, sector_coordinate, sector_labels, sector_weights
from metocean_dist.methods.tabulation import (
    MOST_CELLS,
    Site,
    TableKeys,
    table_memory,
    table_steps,
    tabulate_sites,
    warm_up_tables,
)

_DEFAULT_BINS = {  # the first edge, the step and the last edge, by a pattern of variable names
    WAVE_HEIGHT: (0, 0.5, 16),
    WAVE_PERIOD: (0, 1, 25),
    r"wind_speed": (0, 1, 40),
    r"wind_speed_std.*": (0, 0.25, 5),
    r"current_speed": (0, 0.1, 3),
    r"water_level|tide|surge": (-5, 0.25, 5),
    r"air_temperature": (-30, 2, 40),
    r"air_pressure": (930, 5, 1060),
    r"relative_humidity": (0, 5, 105),
}
_TABLE = ("variable_bin", "against_bin")
_ABOUT_BINS = f"{EDGES} Common variables have default bins, and a direction has the sectors."


class Scatter(TableKeys):
    """Tabulate how often two variables occur together, as a scatter table or a rose.

    The bins of a direction are the sectors, which makes the table a rose. A calm has no direction,
    so it is counted separately. Each row of the table also gets the statistics of the columns'
    variable. For Hs against a wave period, the period is fitted to Hs in the highest sea states.
    """

    kind: ClassVar[str] = "scatter"
    revision: ClassVar[int] = 2
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"against_bins": {"step": 1, "last": 20}, "direction": "wave_direction"},
        {"variable": "wind_speed", "against": "wind_direction", "periods": ["year", "months"]},
    )

    variable: Name = Field("hs", description="The variable of the table's rows.")
    against: Name = Field("tp", description="The variable of the table's columns.")
    bins: Annotated[Edges | None, Unit(of_key="variable")] = Field(
        None, description=f"The bins of the rows. {_ABOUT_BINS}"
    )
    against_bins: Annotated[Edges | None, Unit(of_key="against")] = Field(
        None, description=f"The bins of the columns. {_ABOUT_BINS}"
    )
    periods: Periods = ("year",)
    direction: Choice = Field(
        False,
        description=(
            "A direction variable. The table is then also given for each of its sectors. With "
            "true, it is the direction of the rows' variable, such as wave_direction for hs."
        ),
    )
    sectors: Sectors = 12
    percentiles: Percentiles = DEFAULT_PERCENTILES
    fit_percentile: Annotated[Number, Unit("%")] = Field(
        99,
        ge=0,
        lt=100,
        description=(
            "In a table of Hs against a wave period, the period is fitted to the sea states from "
            "this percentile of Hs upwards."
        ),
    )
    degree: Whole = Field(
        2,
        ge=1,
        le=3,
        description="The degree of the polynomial in Hs that is fitted to the period.",
    )

    def bind(self, layout: Layout) -> Bound:
        keys = _fill_defaults(self, layout)
        if (cells := _cell_count(keys, layout)) > MOST_CELLS:
            raise InputError(
                f"the table would have over {MOST_CELLS:,} cells. Give fewer bins or sectors."
            )
        directions = [str(keys.direction)] if keys.direction else []
        return Bound(
            keys=keys,
            inputs=Inputs(distinct((keys.variable, keys.against, *directions))),
            coords=_coordinates(keys, layout),
            outputs=_outputs(keys),
            flag_dims=("period",),
            steps=table_steps(keys),
            compute=partial(tabulate_sites, _tabulate, keys),
            memory=table_memory(layout, table_bytes=300 * cells),
            warm_up=warm_up_tables,
        )


def _fill_defaults(keys: Scatter, layout: Layout) -> Scatter:
    """Check the variables, and fill in their default bins and the direction."""
    if keys.variable == keys.against:
        raise InputError(
            f"variable and against are both '{keys.variable}'. Give two different variables."
        )
    filled: dict[str, Any] = {}
    for key, name in (("bins", keys.variable), ("against_bins", keys.against)):
        require_series(layout, name)
        if not is_in_degrees(layout, name):
            filled[key] = getattr(keys, key) or _default_bins(name, key, layout)
        elif getattr(keys, key):
            raise InputError(f"'{name}' is a direction. Give sectors in place of {key}.")
    direction = direction_for(keys.variable, layout) if keys.direction is True else keys.direction
    if direction is None:
        raise InputError(f"no direction goes with '{keys.variable}'. Name one in direction.")
    if direction:
        require_direction(layout, direction)
    return keys.model_copy(update=filled | {"direction": direction})


def _default_bins(name: str, key: str, layout: Layout) -> tuple[float, ...]:
    family = "wind_speed" if height_of(name, layout) else name
    for pattern, (first, step, last) in _DEFAULT_BINS.items():
        if re.fullmatch(pattern, family):
            return even_edges(first, step, last)
    raise InputError(
        f"'{name}' has no default bins. Give {key} = {{ step = 1, last = 20 }}, for example."
    )


def _fits_period(keys: Scatter) -> bool:
    """Tell whether the table is of a wave height against a wave period."""
    return bool(
        re.fullmatch(WAVE_HEIGHT, keys.variable) and re.fullmatch(WAVE_PERIOD, keys.against)
    )


def _axes(keys: Scatter, layout: Layout) -> list[Axis]:
    """Give the axis of the rows and that of the columns."""
    return [
        Axis.of(edges, is_magnitude(name, layout)) if edges else Axis(sectors=keys.sectors)
        for name, edges in ((keys.variable, keys.bins), (keys.against, keys.against_bins))
    ]


def _cell_count(keys: Scatter, layout: Layout) -> int:
    """Count the cells of all tables, including those for calms and for missing directions."""
    rows, columns = _axes(keys, layout)
    return (rows.size * columns.size + 1) * (keys.sectors + 2 if keys.direction else 1)


def _coordinates(keys: Scatter, layout: Layout) -> dict[str, xr.Variable]:
    coords = {"period": period_coordinate(keys.periods)}
    names = (keys.variable, keys.against)
    for dim, name, axis in zip(_TABLE, names, _axes(keys, layout), strict=True):
        coords |= axis.coordinates(dim, layout.fields[name].attrs.get("units"), name)
    if keys.direction:
        coords["sector"] = sector_coordinate(keys.sectors, str(keys.direction))
    if keys.against_bins:
        coords["percentile"] = percentile_coordinate(keys.percentiles)
    if _fits_period(keys):
        coords["power"] = count_coordinate("power", keys.degree + 1, "power of Hs")
    return coords


def _outputs(keys: Scatter) -> dict[str, Output]:
    outputs = {
        "frequency": Output(("period", *_TABLE), "%", "share of the period's time"),
        "calm_frequency": Output(("period",), "%", "share of calms, which a rose leaves out"),
        "sample_count": Output(("period",), "1", "number of samples", "int32"),
    }
    if keys.direction:
        tables = {
            "sector_frequency": Output(("sector", *_TABLE), "%", "share of all the time"),
            "sector_calm_frequency": Output((), "%", "share of calms, which lie in no sector"),
        }
        outputs |= with_flags("sector", (), tables, warns=True)
    if keys.against_bins:

        def by_row(statistic: str, *dims: str) -> Output:
            meaning = f"{statistic} of the columns' variable"
            return Output((_TABLE[0], *dims), None, meaning, units_of=keys.against)

        rows = {
            "against_mean": by_row("mean"),
            "against_std": by_row("standard deviation"),
            "against_percentile": by_row("percentile", "percentile"),
            "bin_sample_count": Output(_TABLE[:1], "1", "number of samples", "int32"),
        }
        outputs |= with_flags("bin", _TABLE[:1], rows)
    if _fits_period(keys):
        fit = {
            "fit_polynomial": Output(
                ("power",), "s", "coefficient of (Hs / m)^power in the fitted period"
            ),
            "fit_factor": Output((), "s", "factor a in the fitted period a (Hs / m)^b"),
            "fit_exponent": Output((), "1", "exponent b in the fitted period a (Hs / m)^b"),
            "fit_from": Output((), "m", "lowest Hs of the fit"),
            "fit_to": Output((), "m", "highest Hs of the fit"),
        }
        outputs |= with_flags("fit", (), fit)
    return outputs


def _tabulate(keys: Scatter, site: Site) -> Found:
    layout, months, (rows, columns) = site.layout, site.months, _axes(keys, site.layout)
    row, column = rows.labels(site[keys.variable]), columns.labels(site[keys.against])
    size = rows.size * columns.size + 1  # the last cell is for calms
    in_table, labels = (row | column) >= 0, row * columns.size + column
    valid = in_table
    for name, other in ((keys.variable, keys.against), (keys.against, keys.variable)):
        if is_calm_of(name, other, layout):
            calm = site[name] <= 0
            valid, in_table, labels[calm] = in_table | calm, in_table & ~calm, size - 1
    if keys.direction:
        names = (keys.variable, keys.against)
        magnitudes = [site[n] for n in names if is_calm_of(n, str(keys.direction), layout)]
        labels += size * sector_labels(site[keys.direction], keys.sectors, *magnitudes[:1])
    cells = Cells(months, valid, labels, _cell_count(keys, layout))
    counts, masks = cells.counts.reshape(12, -1, size), month_mask(keys.periods)

    table = np.einsum("pm,mc->pc", masks * cells.weights[:, 0], counts.sum(axis=1))
    table = 100 * ratio(table, table.sum(axis=1, keepdims=True))
    frequency = table[:, :-1].reshape(-1, rows.size, columns.size)
    beyond = [rows.beyond(each.sum(1)) | columns.beyond(each.sum(0)) for each in frequency]
    found = {
        "frequency": frequency,
        "calm_frequency": table[:, -1],
        "sample_count": masks @ cells.monthly,
        "status": status_of(masks @ cells.monthly),
        "warnings": months.warnings(cells.monthly, masks) | np.array(beyond, WARNING_TYPE),
    }
    if keys.direction:
        weights, warnings = sector_weights(months, counts.sum(axis=2))
        table = np.einsum("m,msc->sc", weights, counts[:, :-1])
        found |= {"sector_status": status_of(table.sum()), "sector_warnings": warnings}
        table = 100 * ratio(table, table.sum())
        found["sector_frequency"] = table[:-1, :-1]
        found["sector_calm_frequency"] = table[-1].sum() + table[:-1, -1].sum()
    if keys.against_bins:
        found |= _describe_rows(keys, site, Cells(months, in_table, row, rows.size), row)
    return found


def _describe_rows(keys: Scatter, site: Site, cells: Cells, row: Array) -> Found:
    """Compute the statistics of ``against`` in each row, and fit the period if it is one."""
    rows = cells.counts.shape[1]
    each = ClassifiedSamples(cells, site[keys.against]).summary(
        cells.groups(np.arange(rows), rows), percentiles=keys.percentiles
    )
    found = {
        "against_mean": each.mean,
        "against_std": each.std,
        "against_percentile": each.percentiles,
        "bin_sample_count": each.count,
        "bin_status": status_of(each.count),
    }
    if not _fits_period(keys) or not each.count.any():
        return found | {"fit_status": Status.NO_DATA}
    # Only the row that holds fit_percentile, and the rows above it, need sorting.
    below = np.cumsum(each.weight) - each.weight
    wanted = keys.fit_percentile / 100 * each.weight.sum() * (1 - 1e-10)
    first = max(int(np.searchsorted(below, wanted)) - 1, 0)
    at = np.flatnonzero(row >= first)
    at = at[cells.tags[at] < cells.counts.size]
    at = at[np.argsort(site[keys.variable][at], kind="stable")]
    heights, weights = site[keys.variable][at], cells.weights[cells.tags[at] // rows, 0]
    lowest = heights[min(np.searchsorted(below[first] + weights.cumsum(), wanted), len(at) - 1)]
    periods = site[keys.against][at]
    used = (heights >= lowest) & (heights > 0) & (periods > 0)
    return found | _fit_period(
        heights[used].astype(float), periods[used], weights[used], keys.degree
    )


def _fit_period(heights: Array, periods: Array, weights: Array, degree: int) -> Found:
    """Fit the period as a polynomial and as a power law of Hs. The heights must ascend."""
    if len(heights) < FEWEST_FITTED or np.count_nonzero(np.diff(heights)) < degree:
        return {"fit_status": Status.TOO_FEW_EVENTS}

    def least_squares(x: Array, y: Array, degree: int) -> Array:
        found, _ = np.polynomial.polynomial.polyfit(x, y, degree, full=True, w=weights**0.5)
        return np.asarray(found)

    log_factor, exponent = least_squares(np.log(heights), np.log(periods, dtype=float), 1)
    return {
        "fit_polynomial": least_squares(heights, periods.astype(float), degree),
        "fit_factor": np.exp(log_factor),
        "fit_exponent": exponent,
        "fit_from": heights[0],
        "fit_to": heights[-1],
        "fit_status": Status.OK,
    }
