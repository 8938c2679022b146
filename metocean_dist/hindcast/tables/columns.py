"""What every format and layout is read into."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.sites.position import Position
from metocean_dist.hindcast.variables.conversions import ALSO

ERROR_CELLS = (
    *("#n/a", "#value!", "#div/0!", "#ref!", "#name?", "#num!", "#null!", "#spill!", "#calc!"),
    *("#nv", "#wert!", "#zahl!", "#bezug!", "#n/b", "#i/t", "#n/d", "#valeur!"),
)
NO_VALUE = (
    *("", "nan", "-nan", "na", "<na>", "n/a", "n.a.", "n.a", "nd", "n/d", "null", "none", "nil"),
    *("missing", "no data", "nodata", "mm", "-", "--", "---", "?", ".", "\\n"),
    *("\N{EN DASH}", "\N{EM DASH}", *ERROR_CELLS),
)
SEARCHED_LINES = 200
MOST = {"bytes": 2**30, "rows": 20_000_000, "columns": 5_000, "cells": 200_000_000}
STORED = "e0"
"""Ends the text of a number that a workbook stores as one, so that its point is not in doubt."""


@dataclass(frozen=True)
class Cells:
    """The cells under one heading, as trimmed text or as numbers, indexed by their line."""

    heading: str
    name: str
    units: str
    cells: "pd.Series[Any]"
    attrs: Mapping[str, Any] = field(default_factory=dict)

    def cite(self, which: "pd.Series[bool]") -> str:
        """The line and the content of the first of some cells."""
        line = int(which.index[which][0])
        content = str(self.cells[line]).removesuffix(STORED)[:80]
        return f"{self.cells.index.name or 'line'} {line}: '{content}' under '{self.heading}'"

    def fault(self, bad: "pd.Series[bool]", problem: str) -> InputError:
        """The error that names the first bad cell."""
        return InputError(f"{self.cite(bad)} {problem}")

    def is_chosen(self, options: HindcastOptions) -> bool:
        """Whether ``variables`` names this column."""
        return bool({self.name, self.heading} & options.chosen_names)

    def giving(self, name: str | None) -> "Cells":
        """The column, offering a canonical variable beside its own name."""
        return replace(self, attrs={**self.attrs, ALSO: name}) if name else self


@dataclass(frozen=True)
class Sheet:
    """Columns, before any is known to be the time.

    Attributes:
        titles: the text above the header.
        day_zero: the date from which a workbook counts its serial numbers.
    """

    columns: Sequence[Cells]
    titles: str = ""
    notes: tuple[str, ...] = ()
    day_zero: pd.Timestamp | None = None


@dataclass(frozen=True)
class Table:
    """A file's times, its other columns, and the place that its header states.

    ``notes`` say what was assumed in reading it. A ``measured`` one comes from instruments.
    """

    times: pd.DatetimeIndex
    columns: Sequence[Cells]
    position: Position | None = None
    format: str = "delimited text"
    notes: tuple[str, ...] = ()
    measured: bool = False

    def to_dataset(self, options: HindcastOptions) -> xr.Dataset:
        """The columns along ``time``, once they are numbers."""
        variables = {}
        for column in self.columns:
            if column.name in variables:
                raise InputError(f"two columns are named '{column.name}'. Rename one of them.")
            units = {"units": column.units} if column.units else {}
            attrs = {"header": column.heading, **units, **column.attrs}
            variables[column.name] = xr.Variable("time", column.cells.to_numpy(), attrs)
        return xr.Dataset(variables, {options.time_name or "time": ("time", self.times)})


def stated(text: str) -> str:
    """A unit or a name, or nothing if the text stands for none."""
    return "" if text.lower() in NO_VALUE and text != "mm" else text


def check_ending(last: Cells, lines: Sequence[str], witnesses: int) -> None:
    """Refuse a file that stops within its last number.

    It then ends without a line break, on fewer decimals than any other number of that column.
    It takes ``witnesses`` other numbers to show that this is no chance.
    """
    if last.cells.empty or last.cells.index[-1] != len(lines):
        return
    numbers = last.cells[last.cells.str.fullmatch(r"[-+]?\d+(?:[.,]\d*)?")]
    tails = numbers.str.lstrip("+-0123456789").str.len()
    others = tails.drop(len(lines), errors="ignore")
    if witnesses <= len(others) < len(tails) and tails.iloc[-1] < others.min():
        raise InputError(
            f"line {len(lines)} ends in '{last.cells.iloc[-1]}' under '{last.heading}', so the "
            "file seems cut short. Fetch it again or remove that line. If the number is whole, "
            "end the line with a line break."
        )


def check_size(**found: int) -> None:
    """Refuse a table with more ``bytes``, ``rows`` or ``columns`` than `MOST` allows."""
    found["cells"] = found.get("rows", 0) * found.get("columns", 0)
    for what, count in found.items():
        if count > MOST[what]:
            raise InputError(
                f"the table has more than {MOST[what]:,} {what}, which is the limit. Split it "
                "into several files, or convert it to NetCDF or Zarr."
            )
