"""Where a table lies in its file: its header, its first row of data and its delimiter.

The job's keys decide first. Otherwise the header is the one found near the top of the file,
unless the bulk of the data lies under another header further down. A table without a header takes
its names from ``column_names`` or from the comments above it.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, takewhile
from typing import NamedTuple

from metocean_dist.core.errors import InputError
from metocean_dist.hindcast.options import HindcastOptions, numbered_column
from metocean_dist.hindcast.tables.columns import (
    ERROR_CELLS,
    NO_ROWS,
    NO_VALUE,
    SEARCHED_LINES,
    column_number,
)
from metocean_dist.hindcast.tables.dates import is_date
from metocean_dist.hindcast.tables.header import (
    Header,
    Row,
    find_header,
    fits,
    header_over,
    is_data,
)
from metocean_dist.hindcast.tables.headings import is_unit, names_time, time_positions
from metocean_dist.hindcast.variables.names import canonical_name

BLANKS = " "
"""The delimiter that stands for any run of blanks."""

BLANKS_BUT_IN_TIMES = "  "
"""As `BLANKS`, for a table in which one heading stands over "2020-01-31 12:00"."""

COMMENT = re.compile(rf"(?i)\s*(?!{'|'.join(map(re.escape, ERROR_CELLS))})(?:#|%|//)+")

_LONGEST_PREAMBLE = 10_000  # in lines
_CONVINCING_RUN = 30  # this many rows of data in succession are taken for the table
_TALLEST_HEADER = 8  # in rows, with those of units and heights
_WORD = re.compile(r'[^\s,;|"~^!$&@]+')
_BEGINS_WITH_DATE = re.compile(r'"?(?:19|20)\d\d([-/. ,;\t]) *\d\d?\1 *\d')
_NUMBERED = re.compile(r"(?i)\W*(?:(?:col(?:umn)?|field)\W*(\d+)\W+|(\d+)\s*[:=.)-]\s+)([^\W\d].*)")
_LISTED = re.compile(r"(?i)\W*(?:columns?|column names|fields|format|variables)\s*[:=]\s*(\S.*)")
_SOLE = re.compile(r"(?i)\W*(?:parameter|variable|quantity|unit)\s*[:=]\s*(\S.*)")
# The names in the NOOS format of the North Sea's forecasting services.
_NOOS_NAMES = {
    "waterlevel_astro": "tide",
    "waterlevel_surge": "surge",
    "wave_height_hm0": "hs",
    "wave_period_tp": "tp",
    "wave_period_tm02": "t02",
}


class Layout(NamedTuple):
    """A table's header, and the delimiter that splits its rows into cells."""

    header: Header
    delimiter: str


class Run(NamedTuple):
    """The numbers of the first and the last of some successive lines of data."""

    first: int
    last: int


@dataclass(frozen=True)
class Page:
    """The start of a text file or of a worksheet, in which to look for a table.

    Attributes:
        lines: the text of each line or row. Those that ``skip_rows`` names are empty.
        rows: yields the filled rows from a line number on, split by a delimiter.
        delimiters: the delimiters to try, the likeliest first.
        data: where the bulk of the data begins, from `find_data`.
        unit: "line" or "row", for messages.
    """

    lines: Sequence[str]
    rows: Callable[[int, str], Iterator[Row]]
    delimiters: Sequence[str]
    data: Run | None
    unit: str = "line"

    def some_rows(self, start: int, delimiter: str) -> Iterator[Row]:
        """Yield as many rows as are searched for a header. Comments do not count."""
        left = SEARCHED_LINES
        for row in self.rows(start, delimiter):
            yield row
            left -= not row.commented
            if not left:
                return

    def rows_above(self, line: int, delimiter: str) -> list[Row]:
        """Return the filled rows above a line."""
        return [r for r in takewhile(lambda r: r.line < line, self.rows(1, delimiter)) if r.width]


def find_layout(page: Page, options: HindcastOptions) -> Layout | None:
    """Find the table on a page. Return None if nothing on it looks like a table."""
    run = page.data
    if run and options.column_names:
        page = replace(page, delimiters=_delimiters_for_names(page, run, options))
    if options.header_row:
        found: Layout | None = _at_header_row(page, options.header_row, options)
    elif options.header_row == 0:
        found = None
    else:
        found = _search(page, options)
        if run:
            found = _further_down(page, run, found, options) or found
    if not run and (options.header_row == 0 or (found and _is_data_row(found.header, options))):
        run = _first_line_with_digits(page, found.header.row.line if found else 1)
    if run and not options.header_row and (not found or _is_doubtful(found.header, page, options)):
        found = _without_header(page, run, found, options)
    if not found:
        return None
    return found._replace(header=_with_keys(found.header, options))


def skipped_rows(options: HindcastOptions, last: int) -> list[range]:
    """Return the ranges of row numbers that ``skip_rows`` names, in a file of ``last`` rows."""
    pairs = [[n if n > 0 else last + 1 + n for n in pair] for pair in options.skip_rows]
    return [range(max(first, 1), min(end, last) + 1) for first, end in pairs]


def text_around(lines: Sequence[str], header: Header, footer: Iterable[str]) -> str:
    """Join the titles, comments and footer of a table, which may state its time zone."""
    # Headings that name no time may be a title after all.
    headings = header.row.line if header.named else 0
    above = [line for n, line in enumerate(lines[: header.first.line - 1], 1) if n != headings]
    below = [line for line in islice(footer, SEARCHED_LINES) if not looks_like_data(line)]
    return "\n".join(line.replace('"', "") for line in (*above, *below) if line.strip())


def looks_like_data(line: str) -> bool:
    """Tell whether a line begins with a date, or holds several numbers and few words."""
    if _BEGINS_WITH_DATE.match(line):
        return True
    if re.match(r"\D*[:=]", line):  # a label, as in "Position: 55.5, 7.8"
        return False
    cells = [cell for cell in _WORD.findall(line[:400]) if cell.lower() not in NO_VALUE]
    numbers = sum(bool(re.match(r"[-+]?\.?\d", cell)) for cell in cells)
    return (numbers > 1 and 3 * numbers >= len(cells)) or (numbers > 0 and is_date(cells[0]))


def find_data(lines: Iterable[str], ending: Sequence[str] = ()) -> Run | None:
    """Find the first long run of lines of data or, if all are short, the longest.

    A preamble can hold a long list of numbers too. So a run is preferred if its lines have as many
    cells as those in the ``ending`` of the file or, without that, if they hold dates.
    """
    late = list(islice(filter(looks_like_data, reversed(ending)), 3))
    shape = _shape(late[-1]) if late else None
    best, best_rank, first, length = None, (False, 0), 0, 0
    for number, line in enumerate(islice(lines, _LONGEST_PREAMBLE), 1):
        if not _WORD.search(line) or COMMENT.match(line):
            continue
        if not looks_like_data(line):
            length = 0
            continue
        first, length = first if length else number, length + 1
        typical = _shape(line) == shape if shape else _holds_time(line)
        rank = (typical and length > 4, min(length, _CONVINCING_RUN))
        if rank > best_rank:
            best, best_rank = Run(first, number), rank
        if rank == (True, _CONVINCING_RUN):
            break
    return best


def _shape(line: str) -> tuple[str, int, bool]:
    """Return a line's likeliest delimiter, its number of cells, and whether it holds prose."""
    delimiter = next((mark for mark in "\t;|," if mark in line), None)
    is_prose = bool(re.search(r"[a-z]{4} (?:\d+ )?[a-z]{4}", line))
    # A wide table may gain a column on the way, as NDBC's of the year 2000 do.
    return delimiter or BLANKS, min(len(line.split(delimiter)), 16), is_prose


def _holds_time(line: str) -> bool:
    """Tell whether a line holds a date, or begins with a year."""
    return any(map(is_date, _WORD.findall(line[:400]))) or bool(re.match(r"\W*(19|20)\d\d\D", line))


def _first_line_with_digits(page: Page, start: int) -> Run | None:
    """Stand in for `find_data` where the times are written in a way that it does not know."""
    for number, line in enumerate(page.lines[start - 1 : _LONGEST_PREAMBLE], start):
        if re.search(r"\d", line) and not COMMENT.match(line):
            return Run(number, number)
    return None


def _search(
    page: Page, options: HindcastOptions, start: int = 1, data_at: int = 0
) -> Layout | None:
    """Find the header from line ``start`` on, with the delimiter that makes it most convincing."""

    def doubts(layout: Layout) -> tuple[bool, ...]:
        header = layout.header
        dated = any(map(is_date, header.first.cells))
        unfit = not header.fits
        return not (header.named or dated), unfit and bool(data_at), not header.named, unfit

    found: list[Layout] = []
    for delimiter in page.delimiters:
        if delimiter == BLANKS and any(not any(doubts(layout)[:2]) for layout in found):
            break
        if header := find_header(page.some_rows(start, delimiter), options, data_at):
            found.append(Layout(header, delimiter))
            if not any(doubts(found[-1])) and header.row.known:
                break
    if not found:
        return None
    best = min(found, key=doubts)
    # Any prose splits at blanks, so it takes a time to make that a table.
    is_prose = best.delimiter[0] == BLANKS and doubts(best)[0]
    if (
        best.delimiter[0] == BLANKS
        and not (best.header.named and best.header.fits)
        and any(re.search(r"[;|]|:\d\d,.*[,.]", cell) for cell in best.header.first.cells)
    ):
        return None
    return None if is_prose and not (data_at and best.header.fits) else best


def _further_down(
    page: Page, run: Run, top: Layout | None, options: HindcastOptions
) -> Layout | None:
    """Find the header right above the bulk of the data, if it is better than the ``top`` one.

    The top one may be part of a long preamble of keys and values.
    """
    sound = top is not None and top.header.fits and top.header.is_timed
    if top and sound and top.header.first.line >= run.first:
        return None
    filled = [n for n, line in enumerate(page.lines[: run.first - 1], 1) if _WORD.search(line)]
    found = _search(page, options, filled[-_TALLEST_HEADER:][0], run.first) if filled else None
    if not found or not found.header.fits or (top and found.header.row.line <= top.header.row.line):
        return None
    header = found.header
    if top and sound:
        upper = top.header.row
        repeated = [*map(str.lower, upper.cells)] == [*map(str.lower, header.row.cells)]
        remark = not header.named and len(upper.cells) == len(header.row.cells)
        if repeated or remark or header.row.commented or header.row.line < top.header.first.line:
            return None
    header = replace(header, above=page.rows_above(header.row.line, found.delimiter))
    return Layout(replace(header, notes=_check_preamble(page, header, options)), found.delimiter)


def _check_preamble(page: Page, header: Header, options: HindcastOptions) -> tuple[str, ...]:
    """Refuse a second time series above the header, and return a note on the preamble."""

    def names(line: str) -> set[str]:
        words = (word.lower() for word in re.findall(r"[^\W\d]\w+", line))
        return {word for word in words if not names_time(word, options) and not is_unit(word)}

    unit, line = page.unit, header.row.line
    ours, recent = names(page.lines[line - 1]), list[str]()
    for number, text in enumerate(page.lines[: line - 1], 1):
        if not _WORD.search(text):
            continue
        if COMMENT.match(text) or not looks_like_data(text):
            recent = [*recent[-1:], text]
            continue
        theirs = names(" ".join(recent))
        if _holds_time(text) and (theirs & ours or any(map(canonical_name, theirs))):
            raise InputError(
                f"{unit} {number} holds data, and another table begins in {unit} {line}. Read the "
                f"lower table with header_row = {line}, or the upper one with "
                f'skip_rows = ["{line}--1"]. To join them, give each a file of its own.'
            )
    return (f"the header is in {unit} {line}; no data are read from above it",)


def _at_header_row(page: Page, line: int, options: HindcastOptions) -> Layout:
    """Take the header from the line that ``header_row`` names."""
    found = []
    for delimiter in page.delimiters:
        rows = [row for row in page.some_rows(line, delimiter) if row.width]
        if not rows or rows[0].line != line:
            raise InputError(
                f"header_row is {line}, but that {page.unit} is empty, skipped or beyond the end. "
                f"Count from 1, and include the empty {page.unit}s."
            )
        if header := header_over(rows[0], rows[1:], options):
            found.append(Layout(header, delimiter))
    if not found:
        raise InputError(NO_ROWS)
    header, delimiter = min(found, key=lambda x: (x.header.row.width < 2, not x.header.fits))
    return Layout(replace(header, above=page.rows_above(line, delimiter)), delimiter)


def _delimiters_for_names(page: Page, run: Run, options: HindcastOptions) -> list[str]:
    """Return the delimiters that give the rows one cell for each of ``column_names``."""
    count = len(options.column_names)
    rows = {delimiter: next(page.rows(run.last, delimiter)) for delimiter in page.delimiters}
    if fitting := [mark for mark, row in rows.items() if row.width <= count <= len(row.cells)]:
        return fitting
    row = rows[_delimiter_of(page, run)]
    raise InputError(
        f"column_names has {count} names, but {page.unit} {row.line} has {len(row.cells)} fields. "
        "Give one name for each field."
    )


def _delimiter_of(page: Page, run: Run) -> str:
    """Choose the delimiter of a table without a header, by one of its rows."""

    def doubts(delimiter: str) -> tuple[bool, bool]:
        cells = next(page.rows(run.last, delimiter)).cells
        run_together = any(re.search(r"\d[ ;|]+[-+]?\d", c) and not is_date(c) for c in cells)
        return len(cells) < 2, run_together

    return min(page.delimiters, key=doubts)


def _is_doubtful(header: Header, page: Page, options: HindcastOptions) -> bool:
    """Tell whether the row found may be no header, but data, a title or a comment."""
    early = page.data is not None and header.first.line < page.data.first and not header.is_timed
    return early or not header.fits or _is_no_header(header, page, options)


def _is_no_header(header: Header, page: Page, options: HindcastOptions) -> bool:
    """Tell whether the row found is plainly data, a column's description or a key with a value."""
    narrow = header.row.width < header.first.width or bool(options.column_names)
    placed = re.match(r"(?i)posit|locat|coord|lat|lon|depth|height|elev", header.row.cells[0])
    early = page.data is not None and header.first.line < page.data.first
    is_title = bool(narrow or placed or early) and not header.named and is_data(header.row)
    described = _NUMBERED.fullmatch(page.lines[header.row.line - 1])
    is_title |= header.row.is_key_and_value
    return is_title or bool(described) or _is_data_row(header, options)


def _is_data_row(header: Header, options: HindcastOptions) -> bool:
    """Tell whether the row found has a time where the heading of the times should be."""
    over_time = "".join(header.row.cells[header.time_at : header.time_at + 1])
    spelled = bool(options.time_format and re.search(r"\d\d", over_time))
    return not header.named and (over_time[:1].isdigit() or spelled)


def _without_header(page: Page, run: Run, found: Layout | None, options: HindcastOptions) -> Layout:
    """Lay out a table whose columns are named by keys or by comments, or else keep ``found``."""
    delimiter = _delimiter_of(page, run)
    sample = next(page.rows(run.last, delimiter))

    def is_like_sample(row: Row) -> bool:
        ours, theirs = (re.sub(r"\d+", "9", other.cells[0]) for other in (row, sample))
        if ours == theirs and "9" in ours and len(row.cells) == len(sample.cells):
            return True
        same_start = ours.startswith("9") == theirs.startswith("9")
        return row == sample or (same_start and looks_like_data(page.lines[row.line - 1]))

    rows = (row for row in page.rows(1, delimiter) if row.width and not row.commented)
    first = next(filter(is_like_sample, rows), sample)
    numbered = [numbered_column(n) for n in range(1, len(sample.cells) + 1)]
    by_key = options.header_row == 0 or bool(options.column_names)
    names = numbered if by_key else _names_in_comments(page.lines[: first.line - 1], sample)
    if not names:
        kept = found and (found.header.named or fits(found.header.row, sample))
        if found and kept and not _is_no_header(found.header, page, options):
            return found
        if not any(map(column_number, options.chosen_names)):
            raise InputError(_no_header(first, sample, page.unit))
    dated = [index for index, cell in enumerate(first.cells) if is_date(cell)]
    above = page.rows_above(first.line, delimiter)
    note = f"no header is used; the data begin in {page.unit} {first.line}"
    header = Header(Row(0, names or numbered), above, [], first, True, (dated or [0])[0], (note,))
    return Layout(header, delimiter)


def _no_header(first: Row, sample: Row, unit: str) -> str:
    names = ["..."] * len(sample.cells)
    for index, cell in enumerate(sample.cells):
        if is_date(cell):
            clock = re.match(r"\d\d?:\d\d", "".join(sample.cells[index + 1 : index + 2]))
            names[index : index + 1 + bool(clock)] = ["date", "time"] if clock else ["time"]
            break
    listed = ", ".join(f'"{name}"' for name in names)
    return (
        f"the table has no header that fits its {len(names)} columns, whose data begin in {unit} "
        f"{first.line}. Name the columns, each with its unit as in "
        f'"hs (m)": column_names = [{listed}].'
    )


def _names_in_comments(lines: Sequence[str], sample: Row) -> list[str]:
    """Read the names of all columns from lines such as "# Column 2: Hs (m)", if they are there."""
    count, lines = len(sample.cells), [line.strip(' \t,;"') for line in lines]
    numbered = {int(m[1] or m[2]): m[3] for m in map(_NUMBERED.fullmatch, lines) if m}
    if sorted(numbered) == list(range(1, count + 1)):
        return [numbered[number] for number in sorted(numbered)]
    for match in filter(None, map(_LISTED.fullmatch, lines)):
        for delimiter in (r"\s*[,;|\t]\s*(?![^()]*\))", r"\s+(?![(\[])"):
            if len(names := re.split(delimiter, match[1])) == count:
                return names
    sole = [m[1] for m in map(_SOLE.fullmatch, lines) if m and not is_unit(m[1])]
    times = {2: ["time"], 3: ["date", "time"] if ":" in "".join(sample.cells[1:2]) else []}
    if len(sole) == 1 and times.get(count) and is_date(sample.cells[0]):
        return [*times[count], _NOOS_NAMES.get(sole[0], sole[0])]
    return []


def _with_keys(header: Header, options: HindcastOptions) -> Header:
    """Fit a header to ``column_names``, and to a time that is chosen by its column's number."""
    names = list(options.column_names)
    if names and not header.fits:
        above = [*header.above, header.row, *header.below]
        header = replace(header, row=Row(0, names), above=above, below=[])
    if number := column_number((options.time_name or "").partition(" + ")[0]):
        return replace(header, time_at=number - 1)
    return replace(header, time_at=(time_positions(names, options) or [header.time_at])[0])
