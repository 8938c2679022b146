"""Outputs laid out in rows and columns, as the report and the workbook show them."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Array
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.result_reader import SITE
from metocean_dist.report.reading.selection import own_dims, swept_dims
from metocean_dist.report.reading.values import PADDED, classes, read

_ACROSS = ("period", "month", "against_bin", "wave_period", "wave_sector", "misalignment")
_ACROSS_NEXT = ("return_period", "sector", "percentile")
_DOWN = (PADDED, "vertex", "start", "variable", "associated", "limit")
_WIDEST = 100


@dataclass(frozen=True)
class Table:
    """A table of values ``(row, column)``, each with its status and warnings.

    Attributes:
        name: The name of the output, or the names of several outputs, joined by commas.
        row_titles: The headings of the columns of labels at the left.
        rows: For each row, one label under each of the ``row_titles``.
        column_title: The dimension that runs across. It is empty if each column is an output.
        shaded: Whether the cells are coloured by their values.
        folded: Whether the report shows the table collapsed at first.
    """

    name: str
    title: str
    row_titles: list[str]
    rows: list[tuple[Any, ...]]
    column_title: str
    columns: list[Any]
    values: Array
    status: Array
    warnings: Array
    unit: str = ""
    shaded: bool = False
    folded: bool = False

    def keeping(self, rows: Any, columns: Any = slice(None)) -> "Table":
        """Select some rows and columns, by slices, positions or masks."""
        down, across = np.arange(len(self.rows))[rows], np.arange(len(self.columns))[columns]
        cells = np.ix_(down, across)
        return replace(
            self,
            rows=[self.rows[at] for at in down],
            columns=[self.columns[at] for at in across],
            values=self.values[cells],
            status=self.status[cells],
            warnings=self.warnings[cells],
        )

    def trimmed(self, floor: float = 0) -> "Table":
        """Drop the outer rows and columns in which no value exceeds ``floor``."""
        if not len((used := np.nonzero(self.values.astype(float) > floor))[0]):
            return self
        return self.keeping(*(slice(each.min(), each.max() + 1) for each in used))


def tables(
    data: xr.Dataset, names: Sequence[str], sites: Mapping[str, Sequence[Any]] | None = None
) -> Iterator[Table]:
    """Lay out some outputs as tables that hold all of their values.

    Outputs that have at most one dimension share a table, with a column each. Any other output gets
    its own table. If the data has the dimension `SITE`, ``sites`` gives its columns of labels.
    """
    alike: dict[tuple[str, ...], list[str]] = {}
    for name in names:
        alike.setdefault(tuple(own_dims(data, name)), []).append(name)
    for dims, group in alike.items():
        own = [dim for dim in dims if dim not in swept_dims(data)]
        if len(own) < 2 or _across(data, own) is None or {PADDED, "vertex"} & set(own):
            yield _side_by_side(data, group, list(dims), sites or {})
        else:
            yield from (pivot(data, name, sites) for name in group)


def pivot(data: xr.Dataset, name: str, sites: Mapping[str, Sequence[Any]] | None = None) -> Table:
    """Lay out one output as a table, with one dimension across and the others down."""
    dims = own_dims(data, name)
    across = _across(data, dims)
    if across is None:
        return _side_by_side(data, [name], dims, sites or {})
    down = sorted((dim for dim in dims if dim != across), key=lambda dim: dim == "limit")
    order, titles, rows = _rows(data, down, [name], sites or {})
    columns, unit = labels.axis(data, across), labels.unit_of(data, name)
    title = labels.capital(labels.long_name(data, name)) + (f" ({unit})" if unit else "")
    cells = _cells(data, name, [*order, across])
    values, status, warnings = (each.reshape(len(rows), -1) for each in cells)
    return Table(
        name, title, titles, rows, columns.title, columns.cells, values, status, warnings, unit
    )


def _across(data: xr.Dataset, dims: Sequence[str]) -> str | None:
    """Choose the dimension that runs across a table, or None if none is suitable."""
    fit = [dim for dim in dims if dim not in _DOWN and data.sizes[dim] <= _WIDEST]
    usual = [dim for dim in (*_ACROSS, *_ACROSS_NEXT) if dim in fit]
    ranked = sorted([*usual, *reversed(fit)], key=lambda dim: data.sizes[dim] == 1)
    own = [dim for dim in ranked if dim not in swept_dims(data)]
    return next(iter(own or ranked), None)


def _side_by_side(
    data: xr.Dataset, names: list[str], dims: list[str], sites: Mapping[str, Sequence[Any]]
) -> Table:
    """Lay out outputs that have the same dimensions as one table, with a column each."""
    order, titles, rows = _rows(data, dims, names, sites)
    parts = zip(*(_cells(data, name, order) for name in names), strict=True)
    values, status, warnings = (np.column_stack([each.ravel() for each in part]) for part in parts)
    units = [labels.unit_of(data, name) for name in names]
    headings = [
        labels.capital(labels.long_name(data, name)) + (f" ({unit})" if unit else "")
        for name, unit in zip(names, units, strict=True)
    ]
    by = " and ".join(labels.axis(data, dim).name for dim in dims)
    title = f"By {by}" if by else "Overall"
    table = Table(", ".join(names), title, titles, rows, "", headings, values, status, warnings)
    if PADDED in dims:
        filled = [read(data, name, order).given.ravel() for name in names]
        return table.keeping(np.any(filled, axis=0))
    return table


def _rows(
    data: xr.Dataset, dims: list[str], names: list[str], sites: Mapping[str, Sequence[Any]]
) -> tuple[list[str], list[str], list[tuple[Any, ...]]]:
    """Give the dimensions down a table, the headings of its labels, and each row's labels."""
    titles, parts = list(sites), [list(zip(*sites.values(), strict=True))] if sites else []
    units = next(filter(None, (labels.unit_coordinate(data, name) for name in names)), None)
    for dim in dims:
        along = labels.axis(data, dim)
        columns = {along.title: along.cells}
        if units and data[units].dims == (dim,):
            columns["Unit"] = [labels.unit(each) for each in data[units].values]
        titles += columns
        parts.append(list(zip(*columns.values(), strict=True)))
    rows = [sum(each, ()) for each in itertools.product(*parts)]
    return [*([SITE] if sites else []), *dims], titles, rows


def _cells(data: xr.Dataset, name: str, dims: list[str]) -> tuple[Array, Array, Array]:
    """Give an output's values (numbers, dates, class names or NaN), statuses and warnings."""
    found = read(data, name, dims)
    is_date = found.values.dtype.kind == "M"
    values = (found.values.astype("M8[s]") if is_date else found.values).astype(object)
    if named := classes(data, name):
        values = np.vectorize(lambda code: named.get(code, code), otypes=[object])(values)
    return np.where(found.given, values, math.nan), found.status, found.warnings


def flags_in(table: Table) -> tuple[list[int], int]:
    """Give the statuses of a table's missing values, and the bits of all its warnings."""
    causes = [int(code) for code in np.unique(table.status) if code != Status.OK]
    return causes, int(np.bitwise_or.reduce(table.warnings, axis=None))
