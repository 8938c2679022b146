"""Cutting the rows under a header into columns, without empty rows, repeats and footers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array
from metocean_dist.hindcast.tables import headings
from metocean_dist.hindcast.tables.columns import NO_VALUE, SEARCHED_LINES, Sheet, check_size
from metocean_dist.hindcast.tables.dates import is_date
from metocean_dist.hindcast.tables.header import Header, Row, is_data

NO_ROWS = "there are no rows under the header. Give a table with data."
_CELLS = pa.large_list(pa.large_string())


@dataclass(frozen=True)
class Body:
    """Rows as an Arrow array of lists of text, and the line or row at which each is."""

    rows: Any
    lines: Array
    unit: str = "line"

    @classmethod
    def of(cls, rows: Iterable[tuple[int, list[str]]], unit: str = "line") -> Self:
        """From numbered rows. Only a few at a time are held as Python's strings."""
        pieces, lines, rest = [pa.array([], _CELLS)], [], iter(rows)
        while batch := list(islice(rest, 4096)):
            lines += [line for line, _ in batch]
            pieces.append(pa.array([cells for _, cells in batch], _CELLS))
            check_size(rows=len(lines), columns=len(batch[0][1]))
        return cls(pa.concat_arrays(pieces), np.array(lines, int), unit)

    def row(self, index: int) -> Row:
        """One row, tidied."""
        return Row(int(self.lines[index]), list(map(headings.tidy, self.rows[index].as_py())))

    def column(self, position: int, kept: Array) -> "pd.Series[str]":
        """The trimmed cells of some rows at one position, empty where a row is too short."""
        offsets = self.rows.offsets.to_numpy()
        at = offsets[kept] + position
        cells = self.rows.values.take(pa.array(at, mask=at >= offsets[kept + 1]))
        found: pd.Series[str] = pc.utf8_trim_whitespace(cells.fill_null("")).to_pandas()
        return found

    def ragged(self, index: int, named: int, is_last: bool) -> InputError:
        """The error for a row with too few or too many fields."""
        found = len(self.rows[index])
        cause = f"{self.unit} {self.lines[index]} has {found} fields, but the header has {named}"
        if found < named and is_last:
            return InputError(
                f"{cause}: the file seems cut short. Fetch it again, or remove that line."
            )
        return InputError(f"{cause}. Mend or remove that {self.unit}.")


def cut(header: Header, body: Body, optional: int = 0) -> Sheet:
    """The columns of a table. Its first rows may lack the last ``optional`` cells."""
    names, units, unused = header.headings_and_units()
    check_size(rows=len(body.lines), columns=len(names))
    _check_surroundings(header, body.unit)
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
        index = kept[np.argmax(ragged)]
        raise body.ragged(index, named, index == kept[-1])
    lines = pd.Index(body.lines[kept], name=body.unit)
    columns = [
        headings.column(name, unit, body.column(position, kept).set_axis(lines))
        for position, (name, unit) in enumerate(zip(names, units, strict=True))
    ]
    for position, column in enumerate(columns[1:], 2):
        if not column.name and position != header.time_at + 1 and (column.cells != "").any():
            notes.append(f"column {position} has no heading: left out")
    return Sheet(columns, "\n".join(" ".join(row.cells) for row in header.above), tuple(notes))


def _check_surroundings(header: Header, unit: str) -> None:
    for row in header.above:
        dated = header.time_at < len(row.cells) and is_date(row.cells[header.time_at])
        alike = not row.commented and row.width == header.first.width
        if dated and alike and is_data(Row(0, [c for c in row.cells if not is_date(c)])):
            raise InputError(
                f"{unit} {row.line} holds data, but the header is in {unit} {header.row.line}. "
                "Move the header to the top."
            )
    for row in header.below:
        misfit = len(row.cells) < header.row.width or row.width > len(header.row.cells)
        if misfit and not row.commented and any(map(headings.is_unit, row.cells)):
            raise InputError(
                f"{unit} {row.line} has {len(row.cells)} units, but the header has "
                f"{header.row.width} names. Give each column one, with - for none."
            )


def _spelling(row: Row) -> tuple[str, ...]:
    return tuple(cell.lower() for cell in row.cells[: row.width])


def _data_rows(header: Header, body: Body) -> tuple[Array, list[str]]:
    """The positions of the rows of data, and a note on any footer."""
    at, heading = header.time_at, [*header.above, header.row, *header.below]
    repeats = set(map(_spelling, heading))
    keys = {"", *(cells[at] for cells in repeats if at < len(cells))}
    times = body.column(at, np.arange(len(body.lines))).str.lower()
    keep = np.ones(len(times), bool)
    for index in np.flatnonzero(times.isin(keys) | times.str.fullmatch(r"[-=_\s]*")):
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
    return kept[:end], [f"from {body.unit} {body.lines[kept[end]]} on is a footer: left out"]


def _is_footer(row: Row, at: int, first_time: str) -> bool:
    """Whether a row has words, such as "Total" or "16 rows", and no time."""
    time = row.cells[at] if at < len(row.cells) else ""
    words = [cell for cell in row.cells if cell.lower() not in NO_VALUE]
    if not time:
        return any(re.search(r"[^\W\d]{3}", cell) for cell in words)
    worded = re.match(r"\d+ [^\W\d]{4}|\D*[^\W\d]{3}|\W+$", time)
    shapes = {re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", text)) for text in (time, first_time)}
    return bool(worded) and not is_date(time) and len(shapes) > 1
