"""Cutting the rows under a header into columns, without empty rows, repeated headers or footers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array
from metocean_dist.hindcast.options import HindcastOptions, numbered_column
from metocean_dist.hindcast.tables import headings
from metocean_dist.hindcast.tables.column_names import with_given_names
from metocean_dist.hindcast.tables.columns import (
    NO_ROWS,
    NO_VALUE,
    SEARCHED_LINES,
    Sheet,
    check_size,
)
from metocean_dist.hindcast.tables.dates import is_date
from metocean_dist.hindcast.tables.header import Header, Row, fits, is_data

_CELLS = pa.large_list(pa.large_string())


@dataclass(frozen=True)
class Body:
    """The rows under a header.

    Attributes:
        rows: an Arrow array with a list of text cells for each row.
        lines: the number of each row in the file.
        unit: "line" or "row", for messages.
    """

    rows: Any
    lines: Array
    unit: str = "line"

    @classmethod
    def of(cls, rows: Iterable[tuple[int, list[str]]], unit: str = "line") -> Self:
        """Collect numbered rows, holding only a few at a time as Python strings."""
        pieces, lines, rest = [pa.array([], _CELLS)], [], iter(rows)
        while batch := list(islice(rest, 4096)):
            lines += [line for line, _ in batch]
            pieces.append(pa.array([cells for _, cells in batch], _CELLS))
            check_size(rows=len(lines), columns=len(batch[0][1]))
        return cls(pa.concat_arrays(pieces), np.array(lines, int), unit)

    def row(self, index: int) -> Row:
        """Return one row, with its cells stripped."""
        return Row(int(self.lines[index]), list(map(headings.tidy, self.rows[index].as_py())))

    def column(self, position: int, kept: Array) -> "pd.Series[str]":
        """Return the stripped cells of the ``kept`` rows at one position. Absent ones are empty."""
        offsets = self.rows.offsets.to_numpy()
        at = offsets[kept] + position
        cells = self.rows.values.take(pa.array(at, mask=at >= offsets[kept + 1]))
        found: pd.Series[str] = pc.utf8_trim_whitespace(cells.fill_null("")).to_pandas()
        return found

    def ragged(self, kept: Array, ragged: Array, named: int) -> InputError:
        """Build the error for rows with more or fewer fields than the ``named`` headings."""
        index = kept[np.argmax(ragged)]
        found, line = len(self.rows[index]), self.lines[index]
        cause = f"{self.unit} {line} has {found} fields, but the header has {named}"
        if ragged.sum() > min(20, max(len(kept) / 2, 1)):
            return InputError(
                f"{cause}, and many {self.unit}s differ from it. If the header is in another "
                f"{self.unit}, give its number as header_row. Otherwise name every field with "
                "column_names or, if cells are blank or run together, give column_widths."
            )
        if found < named and index == kept[-1]:
            return InputError(
                f"{cause}: the file seems cut short. Download it again, or leave that {self.unit} "
                f"out with skip_rows = [{line}]."
            )
        lines = ", ".join(map(str, self.lines[kept[ragged]][:20]))
        return InputError(
            f"{cause}. Correct such {self.unit}s, or leave them out with skip_rows = [{lines}]."
        )


def cut(header: Header, body: Body, options: HindcastOptions, optional: int = 0) -> Sheet:
    """Cut a table into columns. Its first rows may lack the last ``optional`` cells."""
    header = replace(header, below=[_lined_up(row, header, body.unit) for row in header.below])
    names, units, unused = header.headings_and_units()
    check_size(rows=len(body.lines), columns=len(names))
    if not options.header_row:
        _check_above(header, body.unit)
    kept, notes = _data_rows(header, body)
    notes += [f"{body.unit} {r.line} is left out: {' '.join(r.cells).strip()[:60]}" for r in unused]
    if not len(kept):
        raise InputError(NO_ROWS)
    named = Row(0, names).width
    lengths = np.diff(body.rows.offsets.to_numpy())[kept]
    early = np.logical_and.accumulate(lengths == named - optional)
    ragged = (lengths < named) & ~early
    check_size(columns=int(lengths.max()))
    for position in range(len(names), lengths.max()):
        ragged |= (body.column(position, kept) != "").to_numpy(bool)
    if ragged.any():
        raise body.ragged(kept, ragged, named)
    lines = pd.Index(body.lines[kept], name=body.unit)
    columns = [
        headings.column(name, unit, body.column(position, kept).set_axis(lines), position + 1)
        for position, (name, unit) in enumerate(zip(names, units, strict=True))
    ]
    columns = with_given_names(columns, options)
    for position, column in enumerate(columns):
        if column.name or position == header.time_at or not (column.cells != "").any():
            continue
        if column.is_chosen(options) or headings.is_unit(column.cells.iloc[0]):
            name = numbered_column(column.number)
            columns[position] = replace(column, heading=name, name=name)
        elif position and not options.column_names:
            notes.append(f"column {column.number} has no heading, and is left out")
    return Sheet(columns, notes=(*header.notes, *notes))


def _check_above(header: Header, unit: str) -> None:
    """Refuse a row of data above the header, which would otherwise be lost."""
    for row in header.above:
        dated = header.time_at < len(row.cells) and is_date(row.cells[header.time_at])
        alike = not row.commented and row.width == header.first.width and not header.notes
        if dated and alike and is_data(Row(0, [c for c in row.cells if not is_date(c)])):
            raise InputError(
                f"{unit} {row.line} holds data, but the header is in {unit} {header.row.line}. "
                "Move the header to the top, or read only what follows it with header_row = "
                f"{header.row.line}."
            )


def _lined_up(row: Row, header: Header, unit: str) -> Row:
    """Line a row of units up with the headings, or refuse it if its units cannot be placed.

    Split at blanks, "yyyy mm dd hh mi" gives more cells than the time has columns.
    """
    if row.commented or fits(header.row, row):
        return row
    codes = [at for at, cell in enumerate(row.cells) if re.fullmatch(headings.TIME_CODES, cell)]
    start = next((at for at in codes if row.cells[at].lower() != "mm"), None)
    rest = row.cells
    if start is not None:
        end = start
        while end in codes and not (row.cells[end] == "mm" and row.cells[end - 1][:2] == "ss"):
            end += 1
        rest = row.cells[end:]
        last_time = max(
            (at for at, cell in enumerate(header.first.cells) if is_date(cell) or ":" in cell),
            default=-1,
        )
        if len(rest) == header.row.width - last_time - 1 and all(map(headings.is_unit, rest)):
            return row._replace(cells=[""] * (last_time + 1) + rest)
    if any(map(headings.is_unit, rest)):
        raise InputError(
            f"{unit} {row.line} has {len(row.cells)} units, but the header has {header.row.width} "
            f"names. Give each column one unit, with - for none. Or leave the {unit} out with "
            "skip_rows, and state its units with the key units."
        )
    return row


def _spelling(row: Row) -> tuple[str, ...]:
    return tuple(cell.lower() for cell in row.cells[: row.width])


def _data_rows(header: Header, body: Body) -> tuple[Array, list[str]]:
    """Find the positions of the rows of data, and word a note on any footer."""
    at, heading = header.time_at, [header.row, *header.below]
    heading += [row for row in header.above if not "".join(row.cells[at : at + 1])[:1].isdigit()]
    repeats = set(map(_spelling, heading))
    # A row of bare heights repeats as it was written, without the unit that it has been given.
    repeats |= {tuple(cell.removesuffix(" m") for cell in cells) for cells in repeats}
    keys = {"", *(cells[at] for cells in repeats if at < len(cells))}
    times = body.column(at, np.arange(len(body.lines)))
    keep = np.ones(len(times), bool)
    # Only a cell that begins with no digit can be a repeated heading, a rule or empty.
    starts = pc.utf8_slice_codeunits(pa.array(times, pa.large_string()), 0, 1)
    suspects = np.flatnonzero(~np.array(pc.ascii_is_decimal(starts), bool))
    if any(key[:1].isdigit() for key in keys):
        suspects = np.arange(len(times))
    if len(suspects):
        words = times.iloc[suspects].str.lower()
        suspects = suspects[(words.isin(keys) | words.str.fullmatch(r"[-=_\s]*")).to_numpy(bool)]
    for index in suspects:
        cells = _spelling(body.row(int(index)))
        keep[index] = cells not in repeats and bool("".join(cells).strip("-=_ "))
    kept = np.flatnonzero(keep)
    end = len(kept)
    while end > max(len(kept) - SEARCHED_LINES, 1):
        if not _is_footer(body.row(kept[end - 1]), at, times[kept[0]]):
            break
        end -= 1
    if end == len(kept):
        return kept, []
    return kept[:end], [f"the footer, from {body.unit} {body.lines[kept[end]]} on, is left out"]


def _is_footer(row: Row, at: int, first_time: str) -> bool:
    """Tell whether a row has words, such as "Total" or "16 rows", and no time."""
    time = row.cells[at] if at < len(row.cells) else ""
    words = [cell for cell in row.cells if cell.lower() not in NO_VALUE]
    if not time:
        if row.width == 1 and not re.search(r"\w", row.cells[0]):
            return True
        return any(re.search(r"[^\W\d]{3}", cell) for cell in words)
    worded = re.match(r"\d+ [^\W\d]{4}|\D*[^\W\d]{3}|\W+$", time)
    shapes = {re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", text)) for text in (time, first_time)}
    return bool(worded) and not is_date(time) and len(shapes) > 1
