"""A small table of numbers without times, such as a power curve."""

import csv
import re

import pandas as pd

from metocean_dist.core.errors import InputError
from metocean_dist.core.paths import Location
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.cells import Cells, Table
from metocean_dist.hindcast.tables.decoding import text_lines
from metocean_dist.hindcast.tables.headings import tidy
from metocean_dist.hindcast.tables.numbers import with_numbers

_MOST_BYTES = 2**20


def read_lookup(path: Location) -> dict[str, list[float]]:
    """The columns of delimited text, by their headings with any units from the row below."""
    try:
        if (path.stat().st_size or 0) > _MOST_BYTES:
            raise InputError("this is over 1 MiB. Give a table with a few hundred rows at most.")
        return _columns(text_lines(path.read_bytes()))
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check its name.") from None
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None


def _columns(lines: list[str]) -> dict[str, list[float]]:
    numbered = [(number, line) for number, line in enumerate(lines, 1) if re.search(r"\w", line)]
    body = [(number, line) for number, line in numbered if re.match(r"""[\s"',;]*[-+.]?\d""", line)]
    delimiter = next((mark for mark in "\t;|," if body and mark in body[-1][1]), " ")
    rows = {
        number: list(
            map(tidy, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
        )
        for number, line in numbered
    }
    first = next((n for n, _ in body if sum(map(bool, rows[n])) > 1), 0)
    above = [row for number, row in rows.items() if number < first and sum(map(bool, row)) > 1]
    if not above:
        raise InputError("there is no header over rows of numbers. Add one that names the columns.")
    has_units = len(above) > 1 and all(len(cell) <= 6 for cell in above[-1])
    header = above[-2 if has_units else -1]
    units = [*(above[-1] if has_units else ()), *[""] * len(header)]
    data = {n: row for n, row in rows.items() if n >= first and not row[0].startswith("#")}
    for number in (number for number, row in data.items() if any(row[len(header) :])):
        raise InputError(f"line {number} has more cells than the header. Mend it.")
    columns = []
    for at, heading in enumerate(header):
        cells = pd.Series({n: "".join(row[at : at + 1]) for n, row in data.items()}, dtype=str)
        if (cells != "").any():
            name = f"{heading} {units[at]}".strip("# ")
            columns.append(Cells(name, name, "", cells))
    found = with_numbers(Table(pd.DatetimeIndex([]), columns), HindcastOptions()).columns
    if len({column.name for column in found}) < len(found):
        raise InputError("two columns have one heading. Rename or remove one of them.")
    return {column.name: column.cells.tolist() for column in found}
