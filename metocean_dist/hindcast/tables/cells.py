"""What every layout cuts its lines into, and how cells become numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.position import Position
from metocean_dist.hindcast.recognise import ALSO, canonical_name

NO_VALUE = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-")
SEARCHED_LINES = 200


@dataclass(frozen=True)
class Cells:
    """The trimmed cells under one heading, indexed by their line in the file."""

    heading: str
    name: str
    units: str
    cells: "pd.Series[str]"
    attrs: Mapping[str, str] = field(default_factory=dict)

    def fault(self, bad: "pd.Series[bool]", problem: str) -> InputError:
        """The error that names the first bad cell."""
        line = int(bad.index[bad][0])
        return InputError(f"line {line}: '{self.cells[line]}' under '{self.heading}' {problem}")

    def is_chosen(self, options: HindcastOptions) -> bool:
        """Whether ``variables`` names this column."""
        return bool({self.name, self.heading} & set(options.variables.values()))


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
        """The numeric columns along ``time``. Columns of text are left out."""
        variables = {}
        for column in self.columns:
            if column.name in variables:
                raise InputError(f"two columns are named '{column.name}'. Rename one of them.")
            known = canonical_name(column.name) or column.attrs.get(ALSO)
            values = _numbers(column, required=bool(known) or column.is_chosen(options))
            if values is not None:
                units = {"units": column.units} if column.units else {}
                attrs = {"header": column.heading, **units, **column.attrs}
                variables[column.name] = xr.Variable("time", values, attrs)
        return xr.Dataset(variables, {options.variables.get("time", "time"): ("time", self.times)})


def ragged(line: int, found: int, named: int, lines: Sequence[str]) -> InputError:
    """The error for a line with too few or too many fields."""
    cause = f"line {line} has {found} fields, but the header has {named}"
    if found < named and not "".join(lines[line:]).strip():
        return InputError(
            f"{cause}: the file seems cut short. Fetch it again, or remove that line."
        )
    return InputError(f"{cause}. Mend or remove that line.")


def check_ending(last: Cells, lines: Sequence[str], witnesses: int) -> None:
    """Refuse a file that stops within its last number.

    It then ends without a line break, on fewer decimals than any other number of that column.
    It takes ``witnesses`` other numbers to show that this is no chance.
    """
    if last.cells.empty or last.cells.index[-1] != len(lines):
        return
    tails = last.cells.str.extract(r"^[-+]?\d+((?:[.,]\d*)?)$", expand=False).str.len()
    others = tails.iloc[:-1].dropna()
    if len(others) >= witnesses and tails.iloc[-1] < others.min():
        raise InputError(
            f"line {len(lines)} ends in '{last.cells.iloc[-1]}' under '{last.heading}', so the "
            "file seems cut short. Fetch it again or remove that line. If the number is whole, "
            "end the line with a line break."
        )


def _numbers(column: Cells, required: bool) -> Array | None:
    """A column's numbers, or None if it holds text and is not ``required``."""
    try:
        return np.array(column.cells.to_numpy(object), np.float64)
    except ValueError:
        pass
    cells = column.cells.str.replace("\N{MINUS SIGN}", "-")
    absent = cells.str.lower().isin(NO_VALUE)
    commas = cells.str.fullmatch(r"[-+]?\d*,\d+(?:[eE][-+]?\d+)?")
    # 1,234 may be either kind of comma: it takes another cell, such as 1,5, to show which.
    decimal = (commas & ~cells.str.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}")).any()
    if decimal and not cells.str.contains(".", regex=False).any():
        cells = cells.str.replace(",", ".")
    bad = pd.to_numeric(cells.mask(absent), errors="coerce").isna() & ~absent
    if not bad.any():
        return np.array(cells.mask(absent, "nan").to_numpy(object), np.float64)
    if required or bad.sum() < 0.5 * (~absent).sum():
        raise column.fault(
            bad, "is not a plain number. Write it as in 1234.5, or leave the cell empty."
        )
    return None
