"""Recognising the header among the rows of a table, with its rows of units and heights."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.columns import STORED
from metocean_dist.hindcast.tables.dates import is_date
from metocean_dist.hindcast.tables.headings import (
    TIME_CODES,
    are_labels,
    has_date,
    is_unit,
    name_and_unit,
    qualified,
    time_parts,
    time_positions,
)
from metocean_dist.hindcast.variables.names import canonical_name

_NUMBER = re.compile(r"[-+]?[\d.,]*\d[\d.,]*(?:[eE][-+]?\d+)?")
_HEIGHT_LABEL = re.compile(
    r"(?i)(?:(?:hub|sensor|measurement|instrument)[ _])?(?:heights?|z|altitude|höhe|hoogte|høyde)"
    r"(?:[ _]?(?:a[gs]l|above \w+(?: level)?))?(?:[ _]?[(\[]?m[)\]]?)?:?|level ?[(\[]m[)\]]"
)
_NEAR = 200  # how many rows of words may lie between the header and the data


class Row(NamedTuple):
    """The stripped cells of one line, with its number and whether it is a comment."""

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
    def is_key_and_value(self) -> bool:
        """Whether the row reads like "Depth: 30 m"."""
        ends = [cell.endswith((":", "=")) for cell in self.cells if cell]
        return any(ends[:3]) and not ends[-1] and sum(ends) == 1

    @property
    def known(self) -> int:
        """The number of cells that name a known variable."""
        return sum(bool(canonical_name(name_and_unit(cell)[0])) for cell in self.cells if cell)


@dataclass(frozen=True)
class Header:
    """A table's headings, the rows around them, and where its data begin.

    Attributes:
        row: the headings. Its line number is 0 if the file itself has none.
        above: the rows above the headings.
        below: the rows between the headings and the data, such as units.
        first: the first row of data.
        named: whether a heading names the time.
        time_at: the position of a column of the time, counted from 0.
        notes: what was assumed in finding the header.
    """

    row: Row
    above: list[Row]
    below: list[Row]
    first: Row
    named: bool
    time_at: int
    notes: tuple[str, ...] = ()

    @property
    def fits(self) -> bool:
        """Whether the first row of data has a cell for each heading, and no more."""
        return fits(self.row, self.first)

    @property
    def is_timed(self) -> bool:
        """Whether this is plainly a time series: it names the time, or has dates and numbers."""
        cells = self.first.cells
        return self.named or (any(map(is_date, cells)) and any(map(_NUMBER.fullmatch, cells)))

    def _lines_up(self, row: Row) -> bool:
        """Tell whether a row above the header describes the columns, unlike "Water depth,30 m"."""
        over_time = "".join(row.cells[self.time_at : self.time_at + 1])
        if not (re.fullmatch(r"(?i)|-|units?:?|heights?:?", over_time) or is_unit(over_time)):
            return False
        if over_time.lower().startswith(("unit", "height")):
            labels = [other.cells[self.time_at : self.time_at + 1] for other in self.above]
            if labels.count([over_time]) > 1:  # one of many in a list of sensors
                return False
        return fits(self.row, row) and not (row.commented and not self.row.commented)

    def headings_and_units(self) -> tuple[list[str], list[str], list[Row]]:
        """Return the headings, their units from a row of units, and the rows left unused."""
        headings = self.row.cells
        rows = [r for r in self.below if r.is_units or not r.commented or _is_under(self.row, r)]
        rows = [row for row in rows if fits(self.row, row)]
        used = []

        def padded(row: Row) -> list[str]:
            used.append(row)
            return (row.cells + [""] * len(headings))[: len(headings)]

        if rows and rows[0].known > self.row.known and not rows[0].is_units:  # names under groups
            headings = [low or up for low, up in zip(padded(rows.pop(0)), headings, strict=True)]
        over = [_with_heights(row, self.row, least=2) for row in self.above[-2:] if self.row.line]
        over = [row for row in over if row.width > 1 and self._lines_up(row)]
        for row in (row for row in (*over, *rows) if are_labels(row.cells)):
            if "height" in row.cells:  # a merged heading stands over several heights
                for at in range(1, min(len(headings), len(row.cells))):
                    if not headings[at] and row.cells[at].endswith(" m"):
                        headings = [*headings[:at], headings[at - 1], *headings[at + 1 :]]
            if (said := qualified(headings, row.cells, spanning=row in over)) != headings:
                headings, rows = said, [other for other in rows if other is not row]
                used.append(row)
        rows = rows or [row for row in over if row.is_units and not is_data(row)]
        best = max(rows, key=lambda row: sum(map(is_unit, row.cells)), default=Row(0, []))
        units = [cell.strip(" []()") for cell in padded(best)]
        return headings, units, [row for row in self.below if row not in used and not row.commented]


def find_header(rows: Iterable[Row], options: HindcastOptions, data_at: int = 0) -> Header | None:
    """Find the header over the first row of data: one that names the time, or one over dates.

    If the line ``data_at`` is known to hold the first data, only the rows above it are candidates.
    """
    seen: list[Row] = []
    candidates: list[tuple[Row, list[int]]] = []
    unnamed = None
    for row in rows:
        dated = [index for index, cell in enumerate(row.cells) if is_date(cell)]
        if data_at and row.line >= data_at and not row.commented:
            if not is_data(_with_heights(row, candidates[-1][0] if candidates else row)):
                seen.append(row)
                continue
            if not candidates:
                return None
            named = any(positions and fits(other, row) for other, positions in candidates)
            return _best(candidates, seen, row, (dated or [0])[0], named)
        if not data_at and not row.commented and len(row.cells) > 1:
            for _, positions in candidates[-_NEAR:]:
                for at in positions:
                    if at in dated or _is_time(row, at, options):
                        return _best(candidates, seen, row, at, named=True)
            numeric = any(map(_NUMBER.fullmatch, row.cells))
            if dated and candidates and not unnamed and (numeric or not any(row.cells[: dated[0]])):
                unnamed = _best(candidates, seen, row, dated[0], named=False)
        if not dated and row.width > 1 and not all(map(_NUMBER.fullmatch, filter(None, row.cells))):
            positions = time_positions(row.cells, options)
            if positions or not row.is_key_and_value:
                candidates.append((row, positions))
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


def header_over(row: Row, following: Sequence[Row], options: HindcastOptions) -> Header | None:
    """Make a given row the header. Return None if no data follow it."""
    under = [_with_heights(other, row) for other in following]
    for index, first in enumerate(under):
        if is_data(first):
            positions = time_positions(row.cells, options)
            dated = [at for at, cell in enumerate(first.cells) if is_date(cell)]
            return Header(
                row, [], under[:index], first, bool(positions), (positions or dated or [0])[0]
            )
    return None


def is_data(row: Row) -> bool:
    """Tell whether a row holds a date, or a number that cannot be a unit."""
    numbers = [cell for cell in row.cells if _NUMBER.fullmatch(cell) and cell not in ("1", "0.001")]
    return not row.commented and (bool(numbers) or any(map(is_date, row.cells)))


def _is_time(row: Row, at: int, options: HindcastOptions) -> bool:
    cell = row.cells[at] if at < len(row.cells) else ""
    spelled = options.time_format and re.search(r"\d\d", cell) and is_data(row)
    return bool(spelled or re.fullmatch(rf"\d[\d\W]*(?:{STORED})?", cell))


def _with_heights(row: Row, header: Row, least: int = 1) -> Row:
    """Rewrite a row of bare heights, such as ``height,10,80``, as labels such as "10 m".

    Without the word, the numbers count as heights only if they tell repeated headings apart.
    """
    cells = [cell.removesuffix(STORED) for cell in row.cells]
    numbers = [cell for cell in cells if re.fullmatch(r"\d+(?:\.\d+)?", cell)]
    words = [cell for cell in cells if cell not in (*numbers, "", "-")]
    if len(numbers) < least or not all(map(_HEIGHT_LABEL.fullmatch, words)):
        return row
    if not words:
        names = [name for name in header.cells if name]
        pairs = [pair for pair in zip(header.cells, cells, strict=False) if pair[0]]
        repeated = len(set(names)) < len(names) and len(set(pairs)) == len(pairs)
        if cells[0] or not repeated or not all(map(str.isdigit, numbers)):
            return row
    labels = [f"{float(c):g} m" if c in numbers else "height" if c in words else "" for c in cells]
    return row._replace(cells=labels)


def _is_under(header: Row, row: Row) -> bool:
    """Tell whether a row such as NDBC's ``yr mo dy hr mn degT m/s`` gives a header's units."""
    if row.line != header.line + 1 or len(row.cells) != len(header.cells):
        return False
    others = [cell for cell in row.cells if not re.fullmatch(TIME_CODES, cell)]
    dated = has_date(time_parts(header.cells)) and has_date(time_parts(row.cells))
    return dated and any(map(is_unit, others)) and row.known <= header.known


def fits(header: Row, row: Row) -> bool:
    """Tell whether a row has a cell for each heading, and no filled cell beyond them."""
    return header.width <= len(row.cells) and row.width <= len(header.cells)


def _best(
    candidates: list[tuple[Row, list[int]]], seen: list[Row], first: Row, at: int, named: bool
) -> Header:
    """Choose the likeliest of the ``candidates`` as the header over the row ``first``."""

    def score(candidate: tuple[Row, list[int]]) -> tuple[int, ...]:
        row, positions = candidate
        plain = not row.commented and not row.is_units and not is_data(row)
        full = fits(row, first) and row.width >= first.width
        wide = fits(row, first)
        return full and plain, bool(positions), full, wide, row.known, not row.is_units, row.line

    pool = [pair for pair in candidates[-_NEAR:] if pair[1] or not named or fits(pair[0], first)]
    if any(positions and not row.commented for row, positions in pool):
        pool = [pair for pair in pool if pair[1]]
    row, positions = max(pool, key=score)
    row = next((upper for upper, _ in pool if _is_under(upper, row)), row)
    at = positions[0] if positions and at not in positions else at
    under = [_with_heights(other, row) for other in seen if other.line > row.line] + [first]
    start = next(index for index, other in enumerate(under) if other is first or is_data(other))
    above = [other for other in seen if other.line < row.line]
    return Header(row, above, under[:start], under[start], named, at)
