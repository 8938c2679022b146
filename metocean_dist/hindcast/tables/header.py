"""Finding the header among the first rows of a table."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.columns import STORED
from metocean_dist.hindcast.tables.dates import is_date
from metocean_dist.hindcast.tables.headings import (
    are_labels,
    is_unit,
    name_and_unit,
    qualified,
    time_positions,
)
from metocean_dist.hindcast.variables.names import canonical_name

_NUMBER = re.compile(r"[-+]?[\d.,]*\d[\d.,]*(?:[eE][-+]?\d+)?")
_NEAR = 200  # how many rows of words may lie between the header and the data


class Row(NamedTuple):
    """The tidy cells of a line, which may be a ``#`` comment."""

    line: int
    cells: list[str]
    commented: bool = False

    @property
    def width(self) -> int:
        """The number of cells up to the last that is filled."""
        return max((index + 1 for index, cell in enumerate(self.cells) if cell), default=0)

    @property
    def is_units(self) -> bool:
        """Whether at least half of the filled cells are units."""
        return 2 * sum(map(is_unit, self.cells)) >= sum(map(bool, self.cells))

    @property
    def known(self) -> int:
        """How many cells name a canonical variable."""
        return sum(bool(canonical_name(name_and_unit(cell)[0])) for cell in self.cells if cell)


@dataclass(frozen=True)
class Header:
    """A table's headings, the rows around them, and where its data begin.

    Attributes:
        named: whether a heading names the time.
        time_at: the position of a column that tells the time.
    """

    row: Row
    above: list[Row]
    below: list[Row]
    first: Row
    named: bool
    time_at: int

    @property
    def fits(self) -> bool:
        """Whether the first row of data has a cell for each heading, and no more."""
        return _fits(self.row, self.first)

    @property
    def is_timed(self) -> bool:
        """Whether this is plainly a time series: it names the time, or has dates and numbers."""
        cells = self.first.cells
        return self.named or (any(map(is_date, cells)) and any(map(_NUMBER.fullmatch, cells)))

    def _lines_up(self, row: Row) -> bool:
        """Whether a row above the header describes the columns, unlike "Water depth,30 m"."""
        over_time = "".join(row.cells[self.time_at : self.time_at + 1])
        if not (re.fullmatch(r"(?i)|-|units?:?|heights?:?", over_time) or is_unit(over_time)):
            return False
        return _fits(self.row, row) and not (row.commented and not self.row.commented)

    def headings_and_units(self) -> tuple[list[str], list[str], list[Row]]:
        """The headings, the unit that a row beside them gives for each, and the rows unused."""
        headings = self.row.cells
        rows = [row for row in self.below if row.is_units or not row.commented]
        rows = [row for row in rows if _fits(self.row, row)]
        used = []

        def padded(row: Row) -> list[str]:
            used.append(row)
            return (row.cells + [""] * len(headings))[: len(headings)]

        if rows and rows[0].known > self.row.known and not rows[0].is_units:  # names under groups
            headings = [low or up for low, up in zip(padded(rows.pop(0)), headings, strict=True)]
        over = [row for row in self.above[-2:] if row.width > 1 and self._lines_up(row)]
        for row in (row for row in (*over, *rows) if are_labels(row.cells)):
            if (said := qualified(headings, row.cells, spanning=row in over)) != headings:
                headings, rows = said, [other for other in rows if other is not row]
                used.append(row)
        rows = rows or [row for row in over if row.is_units and not is_data(row)]
        best = max(rows, key=lambda row: sum(map(is_unit, row.cells)), default=Row(0, []))
        units = [cell.strip(" []()") for cell in padded(best)]
        return headings, units, [row for row in self.below if row not in used and not row.commented]


def find_header(rows: Iterable[Row], options: HindcastOptions) -> Header | None:
    """The header over the first row of data: one that names the time, or else one over dates."""
    seen: list[Row] = []
    candidates: list[tuple[Row, list[int]]] = []
    unnamed = None
    for row in rows:
        dated = [index for index, cell in enumerate(row.cells) if is_date(cell)]
        if not row.commented and len(row.cells) > 1:
            for _, positions in candidates[-_NEAR:]:
                for at in positions:
                    if at in dated or _is_time(row, at, options):
                        return _best(candidates, seen, row, at, named=True)
            numeric = any(map(_NUMBER.fullmatch, row.cells))
            if dated and candidates and not unnamed and (numeric or not any(row.cells[: dated[0]])):
                unnamed = _best(candidates, seen, row, dated[0], named=False)
        if not dated and row.width > 1 and not all(map(_NUMBER.fullmatch, filter(None, row.cells))):
            candidates.append((row, time_positions(row.cells, options)))
        if row.width:
            seen.append(row)
    if unnamed:
        return unnamed
    # No time is recognised. Take the likeliest header, so that the message can name a cell.
    for row, positions in sorted(candidates, key=lambda pair: not pair[1]):
        under = [other for other in seen if other.line > row.line and not other.commented]
        if under and not row.commented:
            above = [other for other in seen if other.line < row.line]
            skip = int(len(under) > 1 and not is_data(under[0]))
            return Header(row, above, under[:skip], under[skip], False, (positions or [0])[0])
    return None


def is_data(row: Row) -> bool:
    """Whether a row holds a date, or a number that is no unit."""
    numbers = [cell for cell in row.cells if _NUMBER.fullmatch(cell) and cell not in ("1", "0.001")]
    return not row.commented and (bool(numbers) or any(map(is_date, row.cells)))


def _is_time(row: Row, at: int, options: HindcastOptions) -> bool:
    cell = row.cells[at] if at < len(row.cells) else ""
    spelled = options.time_format and re.search(r"\d\d", cell) and is_data(row)
    return bool(spelled or re.fullmatch(rf"\d[\d\W]*(?:{STORED})?", cell))


def _fits(header: Row, row: Row) -> bool:
    return header.width <= len(row.cells) and row.width <= len(header.cells)


def _best(
    candidates: list[tuple[Row, list[int]]], seen: list[Row], first: Row, at: int, named: bool
) -> Header:
    def score(candidate: tuple[Row, list[int]]) -> tuple[int, ...]:
        row, positions = candidate
        plain = not row.commented and not row.is_units and not is_data(row)
        full = _fits(row, first) and row.width >= first.width
        return full and plain, bool(positions), full, row.known, not row.is_units, row.line

    pool = [pair for pair in candidates[-_NEAR:] if pair[1] or not named or _fits(pair[0], first)]
    if any(positions and not row.commented for row, positions in pool):
        pool = [pair for pair in pool if pair[1]]
    row = max(pool, key=score)[0]
    under = [other for other in seen if other.line > row.line] + [first]
    start = next(index for index, other in enumerate(under) if other is first or is_data(other))
    above = [other for other in seen if other.line < row.line]
    return Header(row, above, under[:start], under[start], named, at)
