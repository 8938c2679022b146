"""Exporting results as CSV, with one value in each row."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import xarray as xr
from pyarrow import csv

from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Array
from metocean_dist.report.export.scope import Scope
from metocean_dist.report.reading.labels import unit_coordinate
from metocean_dist.report.reading.result_reader import SITE
from metocean_dist.report.reading.selection import fixed, own_dims, selectors
from metocean_dist.report.reading.values import PADDED, outputs, read, status_name, warning_names

_MOST_ROWS = 200_000_000  # about 30 GB
_ROWS_AT_ONCE = 2**18
_FIXED_COLUMNS = ("analysis", "output", "value", "date", "units", "status", "warnings", "remarks")


def inert(text: str) -> str:
    """Put an apostrophe before a text that a spreadsheet would otherwise run as a formula."""
    return f"'{text}" if text.lstrip()[:1] in tuple("=+-@") or text[:1] in ("\t", "\r") else text


def write_csv(scope: Scope, path: Path) -> None:
    """Write a row for each value, with its site, coordinates, unit, status and warnings."""
    scope.check_size(_MOST_ROWS, "a CSV file")
    analyses = scope.results.analyses
    taken = {*_FIXED_COLUMNS, *scope.columns}
    coords = {
        name: f"{name}_coordinate" if name in taken else name
        for data in analyses.values()
        for name in (*selectors(data), *fixed(data))
        if not name.endswith("_units")
    }
    sites = {
        name: _column(values)
        for name, values in scope.columns.items()
        if name not in _FIXED_COLUMNS
    }
    dated = any(v.dtype.kind == "M" for data in analyses.values() for v in data.data_vars.values())
    names = ["analysis", "output", *sites, *coords.values(), "value"]
    if dated:
        names.append("date")
    names += ["units", "status", "warnings"]
    if scope.remarks:
        names.append("remarks")
    remark = " ".join(each.partition(":")[0] for each in scope.remarks)
    with path.open("wb") as file:
        _write(file, dict.fromkeys(names, pa.nulls(0)), header=True)
        for analysis, whole in analyses.items():
            for which, data in scope.parts(whole):
                own = {name: column[which] for name, column in sites.items()}
                for name in outputs(data):
                    texts = {"analysis": analysis, "output": name, "remarks": remark}
                    for columns in _rows(data, name, own, coords):
                        size = len(columns["status"])
                        columns |= {k: pa.repeat(inert(text), size) for k, text in texts.items()}
                        _write(file, {key: columns.get(key, pa.nulls(size)) for key in names})


def write_frame(table: pd.DataFrame, path: Path) -> None:
    """Write a DataFrame's columns as a CSV file."""
    with path.open("wb") as file:
        _write(file, {str(name): _column(table[name].to_numpy()) for name in table}, header=True)


def _write(file: Any, columns: Mapping[str, Any], header: bool = False) -> None:
    table = pa.Table.from_arrays([*columns.values()], [inert(name) for name in columns])
    csv.write_csv(table, file, csv.WriteOptions(include_header=header))


def _column(values: Array) -> Any:
    if values.dtype.kind in "fiubM":
        return pa.array(values, from_pandas=True)
    return pa.array([inert(str(value)) for value in values], pa.string())


def _named(codes: Array, name: Callable[[int], str]) -> Any:
    distinct, which = np.unique(codes, return_inverse=True)
    return pa.array([name(int(code)) for code in distinct], pa.string()).take(which)


def _rows(
    data: xr.Dataset, name: str, sites: Mapping[str, Any], coords: Mapping[str, str]
) -> Iterator[dict[str, Any]]:
    """Yield the columns of one output, for a bounded number of rows at a time."""
    dims = [SITE, *own_dims(data, name)]
    found = read(data, name, dims)
    values, status, warnings = (
        each.ravel() for each in (found.values, found.status, found.warnings)
    )
    given = found.given.ravel()
    padding = ~given & (status == Status.OK) if PADDED in dims else np.zeros(len(given), bool)
    along = {c: dim for c, dim in selectors(data).items() if dim in dims}
    labels = {c: _column(data[c].to_numpy()) for c in along}
    single = {c: _column(np.array([value]))[0] for c, value in fixed(data).items()}
    units = unit_coordinate(data, name)
    stated = single[units] if units in single else inert(str(data[name].attrs.get("units", "")))
    kept = np.flatnonzero(~padding)
    for start in range(0, len(kept), _ROWS_AT_ONCE):
        rows = kept[start : start + _ROWS_AT_ONCE]
        at = dict(zip(dims, np.unravel_index(rows, found.values.shape), strict=True))
        columns = {key: column.take(at[SITE]) for key, column in sites.items()}
        columns |= {coords[c]: labels[c].take(at[d]) for c, d in along.items() if c in coords}
        columns |= {coords[c]: pa.repeat(v, len(rows)) for c, v in single.items() if c in coords}
        if values.dtype.kind == "M":
            columns["date"] = pa.array(values[rows].astype("M8[s]"), mask=~given[rows])
        else:
            columns["value"] = pa.array(values[rows], mask=~given[rows])
            own = labels[units].take(at[along[units]]) if units in along and units else None
            columns["units"] = pa.repeat(stated, len(rows)) if own is None else own
        columns["status"] = _named(status[rows], status_name)
        columns["warnings"] = _named(warnings[rows], lambda bits: " ".join(warning_names(bits)))
        yield columns
