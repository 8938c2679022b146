"""The columns that every format is read into, and the limits on the size of a table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
import xarray as xr

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.hindcast.options import HindcastOptions, numbered_column
from metocean_dist.hindcast.sites.position import Position
from metocean_dist.hindcast.sites.station_names import StationName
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
NO_ROWS = "there are no rows under the header. Give a table with data."
SEARCHED_LINES = 200
"""How many rows are searched for a header, or for the start of a footer."""

MOST = {"bytes": 2**30, "rows": 20_000_000, "columns": 5_000, "cells": 200_000_000}
"""The largest table that is read. Every process that uses a table holds all of it."""

STORED = "e0"
"""The exponent added to a workbook's numeric cells, so that 1.234 is never read as 1,234."""


@dataclass(frozen=True)
class Cells:
    """One column of a table.

    Attributes:
        heading: the heading as the file has it, such as ``Hs (m)``.
        name: the heading without its unit.
        units: the unit that the file states, or "".
        cells: trimmed text indexed by line number, or numbers once they are parsed.
        attrs: attributes for the variable that the column becomes.
        number: the position of the column in the file, counted from 1.
        former_heading: the heading in the file, if ``column_names`` has replaced it.
    """

    heading: str
    name: str
    units: str
    cells: "pd.Series[Any]"
    attrs: Mapping[str, Any] = field(default_factory=dict)
    number: int = 0
    former_heading: str = ""

    @property
    def names(self) -> set[str]:
        """The names by which a key can refer to this column."""
        return {self.name, self.heading, numbered_column(self.number)} - {""}

    def fault(self, bad: "pd.Series[bool]", problem: str) -> InputError:
        """Build the error that quotes the first bad cell, with its line and its heading."""
        line = int(bad.index[bad][0])
        content = str(self.cells[line]).removesuffix(STORED)[:80]
        where = f"{self.cells.index.name or 'line'} {line}"
        return InputError(f"{where}: '{content}' under '{self.heading}' {problem}")

    def is_chosen(self, options: HindcastOptions) -> bool:
        """Tell whether the ``variables`` key names this column."""
        return bool(self.names & options.chosen_names)

    def giving(self, name: str | None) -> "Cells":
        """Return the column, marked as a source of the variable ``name``. It keeps its own name."""
        return replace(self, attrs={**self.attrs, ALSO: name}) if name else self


@dataclass(frozen=True)
class Sheet:
    """The columns of a file, before its times are read.

    Attributes:
        titles: the text above and below the table.
        notes: what was assumed or left out so far.
        day_zero: the date from which a workbook counts its days. None for other formats.
        stations: the names that the titles and the chosen rows give the station.
    """

    columns: Sequence[Cells]
    titles: str = ""
    notes: tuple[str, ...] = ()
    day_zero: pd.Timestamp | None = None
    stations: tuple[StationName, ...] = ()


@dataclass(frozen=True)
class Table:
    """A file's times and its other columns.

    Attributes:
        position: the place that the header states.
        format: the name of the format or of the maker's layout.
        notes: what was assumed or left out in reading the file.
        measured: whether the file is known to come from instruments, which can get stuck.
        stations: the names that the file gives its station.
        titles: the text around a table of no known maker, which may state units.
    """

    times: pd.DatetimeIndex
    columns: Sequence[Cells]
    position: Position | None = None
    format: str = "delimited text"
    notes: tuple[str, ...] = ()
    measured: bool = False
    stations: tuple[StationName, ...] = ()
    titles: str = ""

    def to_dataset(self, options: HindcastOptions) -> xr.Dataset:
        """Convert the table to a Dataset. Its columns must be numeric, with distinct names."""
        variables = {}
        for column in self.columns:
            units = {"units": column.units} if column.units else {}
            attrs = {"header": column.heading, **units, **column.attrs}
            if column.former_heading and not column_number(column.former_heading):
                attrs["long_name"] = column.former_heading
            variables[column.name] = xr.Variable("time", column.cells.to_numpy(), attrs)
        return xr.Dataset(variables, {options.time_name or "time": ("time", self.times)})


def column_number(name: str) -> int | None:
    """Return the number in a name such as "column 3", or None for any other name."""
    match = re.fullmatch(r"column ([1-9]\d*)", name)
    return int(match[1]) if match else None


def find_column(columns: Sequence[Cells], name: str) -> Cells:
    """Return the first column that a key's ``name`` refers to."""
    for column in columns:
        if name in column.names:
            return column
    headings = [column.heading for column in columns if column.heading]
    raise InputError(f"there is no column '{name}'. {suggest(name, headings)}")


def stated(text: str) -> str:
    """Return a unit or a name as it is, or "" if the text is a placeholder such as "-"."""
    return "" if text.lower() in NO_VALUE and text != "mm" else text


def check_ending(last: Cells, lines: Sequence[str], witnesses: int) -> None:
    """Refuse a file that stops in the middle of its last number.

    Such a file ends without a line break, on a number with fewer decimals than all others in its
    column. At least ``witnesses`` other numbers are needed to rule out chance.
    """
    if last.cells.empty or last.cells.index[-1] != len(lines):
        return
    numbers = last.cells[last.cells.str.fullmatch(r"[-+]?\d+(?:[.,]\d*)?")]
    tails = numbers.str.lstrip("+-0123456789").str.len()
    others = tails.drop(len(lines), errors="ignore")
    if witnesses <= len(others) < len(tails) and tails.iloc[-1] < others.min():
        raise InputError(
            f"line {len(lines)} ends in '{last.cells.iloc[-1]}' under '{last.heading}', so the "
            "file seems cut short. Download it again or remove that line. If the number is "
            "complete, "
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
