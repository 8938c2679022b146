"""Reading a small table of numbers without times, such as a power curve."""

import csv
import re

import pandas as pd

from metocean_dist.core.errors import InputError
from metocean_dist.core.paths import Location
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.columns import ERROR_CELLS, Cells, Table
from metocean_dist.hindcast.tables.decoding import text_lines
from metocean_dist.hindcast.tables.headings import tidy
from metocean_dist.hindcast.tables.numbers import with_numbers

_MOST_BYTES = 2**20
_NUMBER = r"[-+]?[.,]?\d[\d.,' ]*(e[-+]?\d+)?"
_UNIT = r"[\[(]?(\w{1,2} ?/ ?\w{1,3}|m ?s\^?-1|[km]?w|kn|kts?|knots?|[km]ph|[msh%-])[\])]?"


def read_lookup(path: Location) -> dict[str, list[float]]:
    """Read the columns of delimited text. Each heading includes any unit from the row below it."""
    try:
        if (path.stat().st_size or 0) > _MOST_BYTES:
            raise InputError("this is over 1 MiB. Give a table with a few hundred rows at most.")
        return _columns(text_lines(path.read_bytes()))
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check its name.") from None
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None


def _numbers(row: list[str]) -> int:
    return sum(bool(re.fullmatch(_NUMBER, cell.lower())) for cell in row)


def _is_comment(cell: str) -> bool:
    return cell.startswith("#") and cell.lower() not in ERROR_CELLS


def _columns(lines: list[str]) -> dict[str, list[float]]:
    numbered = [(number, line) for number, line in enumerate(lines, 1) if re.search(r"\w", line)]
    body = [line for _, line in numbered if re.search(r"""\d["' ]*[\s;|,][\s"']*[-+.]?\d""", line)]
    delimiter = next((mark for mark in "\t;|," if body and mark in body[-1]), " ")
    rows = {
        number: list(
            map(tidy, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
        )
        for number, line in numbered
    }
    first = next((n for n, row in rows.items() if _numbers(row) > 1), 0)
    wide = [n for n, row in rows.items() if n < first and sum(map(bool, row)) > 1]
    if not (above := [n for n in wide if not _numbers(rows[n])]):
        raise InputError(
            "there is no header over two or more columns of numbers. Give the columns, under a "
            "row that names them."
        )
    last = rows[above[-1]]
    has_units = len(above) > 1 and any(re.fullmatch(_UNIT, cell.lower()) for cell in last)
    header = rows[above[-2]] if has_units else last
    units = [*(last if has_units else ()), *[""] * len(header)]
    data = {
        n: row
        for n, row in rows.items()
        if n > above[-1] and (n >= first or _numbers(row)) and not _is_comment(row[0])
    }
    for number, row in data.items():
        if any(row[len(header) :]):
            raise InputError(f"line {number} has more cells than the header. Correct it.")
    columns = []
    for at, heading in enumerate(header):
        cells = pd.Series({n: "".join(row[at : at + 1]) for n, row in data.items()}, dtype=str)
        if (cells != "").any():
            name = f"{heading} {units[at]}".strip("# ")
            columns.append(Cells(name, name, "", cells))
    try:
        found = with_numbers(Table(pd.DatetimeIndex([]), columns), HindcastOptions()).columns
    except InputError as error:
        # Keep the sentence that names the cell. The remedies are keys of a hindcast.
        cause = str(error).split(". State ")[0].split(" is not a plain number")
        problem = " is not a plain number" if cause[1:] else ""
        raise InputError(
            f"{cause[0]}{problem}. Write it as in 1234.5, or remove the line."
        ) from None
    for column in found:
        gaps = pd.Index(data)[column.cells.isna().to_numpy()]
        if len(found) == 2 and len(gaps):  # of more columns, some may not be used
            raise InputError(
                f"line {gaps[0]} has no finite number under '{column.name}'. Add one, or remove "
                "the "
                "line."
            )
    if len({column.name for column in found}) < len(found):
        raise InputError("two columns have one heading. Rename or remove one of them.")
    return {column.name: column.cells.tolist() for column in found}
