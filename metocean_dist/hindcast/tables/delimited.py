"""Text whose cells are split by a delimiter or by blanks."""

import csv
import re
from collections.abc import Callable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from metocean_dist.core.errors import InputError
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.columns import (
    ERROR_CELLS,
    SEARCHED_LINES,
    Sheet,
    check_ending,
    check_size,
)
from metocean_dist.hindcast.tables.dates import is_date
from metocean_dist.hindcast.tables.header import Header, Row, find_header
from metocean_dist.hindcast.tables.headings import tidy, time_positions
from metocean_dist.hindcast.tables.rows import NO_ROWS, Body, cut

_DELIMITERS = "\t;,|"
BLANKS = " "
_BLANKS_BUT_IN_TIMES = "  "  # where one heading stands over "2020-01-31 12:00"
_COMMENT = re.compile(rf"(?i)\s*(?!{'|'.join(map(re.escape, ERROR_CELLS))})(?:#|%|//)+")


def read(
    lines: list[str],
    options: HindcastOptions,
    witnesses: int = 20,
    optional: Callable[[list[str]], int] = lambda headings: 0,
) -> Sheet:
    """The columns under the header.

    ``witnesses`` is as in `check_ending`. ``optional`` tells from the headings what `cut` takes.
    """
    header, delimiter = _find_header(lines, options)
    if header.row.commented:
        _check_later_headers(lines, header, delimiter, options)
    sheet = cut(header, split(lines, header.first.line, delimiter), optional(header.row.cells))
    check_ending(sheet.columns[-1], lines, witnesses)
    return sheet


def split(lines: list[str], start: int, delimiter: str) -> Body:
    """The rows from line ``start`` on, without comments."""
    text = pa.array(lines[start - 1 :], pa.large_string())
    numbers = np.arange(start, len(lines) + 1)
    used = ~np.array(pc.match_substring_regex(text, r"^(?:\s*(?:#|%|//)|$)"), bool)
    for index in np.flatnonzero(~used):  # an error cell is no comment
        line = lines[start - 1 + index]
        used[index] = bool(line) and not _COMMENT.match(line)
    text, numbers = text.filter(used), numbers[used]
    if delimiter == _BLANKS_BUT_IN_TIMES or pc.any(pc.match_substring(text, '"')).as_py():
        return Body.of(_quoted_rows(lines, numbers.tolist(), delimiter))
    if delimiter == BLANKS:
        return Body(pc.utf8_split_whitespace(pc.utf8_trim_whitespace(text)), numbers)
    return Body(pc.split_pattern(text, delimiter), numbers)


def _prepared(line: str, delimiter: str) -> str:
    if delimiter == _BLANKS_BUT_IN_TIMES:
        line = re.sub(r"(?i)(?<=\d)\s+(?=[ap]m\b|utc\b|gmt\b)", "", line)
        line = re.sub(r"(?<=\d)\s+(?=\d\d?:\d\d)", "T", line)
    return " ".join(line.split()) if delimiter[0] == BLANKS else line


def _quoted_rows(
    lines: list[str], numbers: list[int], delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    text = (_prepared(lines[number - 1], delimiter) + "\n" for number in numbers)
    reader = csv.reader(text, delimiter=delimiter[0], skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            # A text may have line breaks, but an open quote must not swallow rows.
            if reader.line_num > done + 1:
                inner = (part for cell in cells if "\n" in cell for part in cell.split("\n")[1:])
                if any(part.count(delimiter[0]) >= max(len(cells) - 1, 1) for part in inner):
                    raise csv.Error
            yield numbers[done], cells
            done = reader.line_num
    except csv.Error:
        raise InputError(
            f"line {numbers[done]} opens a quote that does not end. Mend it."
        ) from None


def _row(number: int, line: str, delimiter: str) -> Row:
    comment = _COMMENT.match(line)
    line = line[comment.end() :] if comment else line
    check_size(columns=line.count(delimiter) if delimiter[0] != BLANKS else len(line.split()))
    if delimiter[0] == BLANKS:
        line = re.sub(r"(?<=\w) (?=[(\[])", "", re.sub(r"\[ +\]", "[]", tidy(line)))
    try:
        cells = next(
            csv.reader([_prepared(line, delimiter)], delimiter=delimiter[0], skipinitialspace=True)
        )
    except csv.Error:
        cells = []
    return Row(number, list(map(tidy, cells)), bool(comment))


def _first_rows(lines: list[str], delimiter: str) -> Iterator[Row]:
    left, numbered = SEARCHED_LINES, enumerate(lines, 1)
    for number, line in numbered:
        # A cell in quotes may have a line break.
        while line.count('"') % 2 and re.search(r'(?:^|[,;\t])"[^"]*$', line):
            following = number + line.count("\n")
            if not re.match(r'[^"]*"(?:$|[,;\t])', "".join(lines[following : following + 1])):
                break
            line += "\n" + next(numbered)[1]
        if line.strip() and not re.fullmatch(r'(?i)"?sep=.?"?\W*', line):
            yield (row := _row(number, line.replace("\n", " "), delimiter))
            left -= not row.commented
            if not left:
                return


def _find_header(lines: list[str], options: HindcastOptions) -> tuple[Header, str]:
    """The header, and the delimiter with which it is the most convincing."""
    stated = re.match(r'(?i)"?sep=([^"\w])', lines[0])
    start = "".join(lines[: 20 * SEARCHED_LINES])
    found: list[tuple[Header, str]] = []

    def doubts(pair: tuple[Header, str]) -> tuple[bool, ...]:
        header = pair[0]
        dated = any(map(is_date, header.first.cells))
        return not (header.named or dated), not header.named, not header.fits

    for delimiter in [stated[1]] if stated else [*_DELIMITERS, BLANKS, _BLANKS_BUT_IN_TIMES]:
        if delimiter == BLANKS and any(not doubts(pair)[0] for pair in found):
            break
        if delimiter[0] == BLANKS or delimiter in start:
            header = find_header(_first_rows(lines, delimiter), options)
            found += [(header, delimiter)] if header else []
            if header and not any(doubts(found[-1])) and header.row.known:
                break
    if found and (not doubts(best := min(found, key=doubts))[0] or best[1][0] != BLANKS):
        return best
    rows = [row for mark in (*_DELIMITERS, BLANKS) for row in _first_rows(lines, mark)]
    rows = [row for row in rows if len(row.cells) > 1]
    if any(is_date(row.cells[0]) and not row.commented for row in rows):
        raise InputError("the table has no header. Add a line such as 'time,hs,wind_speed'.")
    if any(time_positions(row.cells, options) for row in rows):
        raise InputError(NO_ROWS)
    raise InputError(
        "no line has columns split by commas, semicolons, tabs or blanks. Give a table with a "
        "header such as 'time,hs,wind_speed'."
    )


def _check_later_headers(
    lines: list[str], header: Header, delimiter: str, options: HindcastOptions
) -> None:
    """Refuse joined files whose headers, being comments, would be skipped though they differ."""
    same = [row.cells for row in (*header.above, header.row, *header.below)]
    for number, line in enumerate(lines[header.first.line :], header.first.line + 1):
        if line[:1] in "#%/" and line and (row := _row(number, line, delimiter)).cells not in same:
            alike = len(row.cells) == len(header.row.cells)
            if alike and (row.is_units or time_positions(row.cells, options)):
                raise InputError(
                    f"line {number} is a header unlike that in line {header.row.line}. Give each "
                    "table a file of its own."
                )
