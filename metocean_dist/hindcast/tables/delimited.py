"""Reading text whose cells are split by a delimiter, by blanks or at fixed widths."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from metocean_dist.core.errors import InputError
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.columns import (
    NO_ROWS,
    SEARCHED_LINES,
    Sheet,
    check_ending,
    check_size,
)
from metocean_dist.hindcast.tables.header import Header, Row
from metocean_dist.hindcast.tables.headings import tidy, time_positions
from metocean_dist.hindcast.tables.layout import (
    BLANKS,
    BLANKS_BUT_IN_TIMES,
    COMMENT,
    Layout,
    Page,
    find_data,
    find_layout,
    skipped_rows,
    text_around,
)
from metocean_dist.hindcast.tables.rows import Body, cut

_DELIMITERS = "\t;,|"


def read(
    lines: list[str],
    options: HindcastOptions,
    witnesses: int = 20,
    optional: Callable[[list[str]], int] = lambda headings: 0,
) -> Sheet:
    """Find the table in the lines of a file, and cut it into columns.

    Args:
        lines: the lines of the file.
        options: the keys of the job.
        witnesses: how many numbers it takes to show that the last one is cut short.
        optional: tells from the headings how many cells the first rows may lack at their end.
    """
    used = without_skipped(lines, options)
    header, delimiter = _find_layout(used := _with_tabs(used, options.column_widths), options)
    if header.row.commented:
        _check_later_headers(used, header, delimiter, options)
    body = split(used, header.first.line, delimiter)
    sheet = cut(header, body, options, optional(header.row.cells))
    check_ending(sheet.columns[-1], used, witnesses)
    footer = lines[int(sheet.columns[0].cells.index[-1]) :]
    return replace(sheet, titles=text_around(lines, header, footer))


def without_skipped(lines: list[str], options: HindcastOptions) -> list[str]:
    """Empty the lines that ``skip_rows`` names. The others keep their numbers."""
    if not options.skip_rows:
        return lines
    lines = list(lines)
    last = next((n for n in range(len(lines), 0, -1) if lines[n - 1].strip()), 0)
    for numbers in skipped_rows(options, last):
        for number in numbers:
            lines[number - 1] = ""
    return lines


def _with_tabs(lines: list[str], widths: Sequence[int]) -> list[str]:
    """Put a tab between the columns of a fixed-width table. Any excess becomes a further cell."""
    if not widths:
        return lines
    edges = [0, *accumulate(widths)]

    def with_tabs(line: str) -> str:
        cells = [line[start:end] for start, end in pairwise(edges)]
        return "\t".join([*cells, line[edges[-1] :]] if line[edges[-1] :].strip() else cells)

    return [with_tabs(line) if line.strip() else "" for line in lines]


def split(lines: list[str], start: int, delimiter: str) -> Body:
    """Split the lines from number ``start`` on into cells, and leave out the comments."""
    text = pa.array(lines[start - 1 :], pa.large_string())
    numbers = np.arange(start, len(lines) + 1)
    used = ~np.array(pc.match_substring_regex(text, r"^(?:\s*(?:#|%|//)|$)"), bool)
    for index in np.flatnonzero(~used):  # an error cell is no comment
        line = lines[start - 1 + index]
        used[index] = bool(line) and not COMMENT.match(line)
    text, numbers = text.filter(used), numbers[used]
    if delimiter == BLANKS_BUT_IN_TIMES or pc.any(pc.match_substring(text, '"')).as_py():
        return Body.of(_quoted_rows(lines, numbers.tolist(), delimiter))
    if delimiter == BLANKS:
        return Body(pc.utf8_split_whitespace(pc.utf8_trim_whitespace(text)), numbers)
    return Body(pc.split_pattern(text, delimiter), numbers)


def _prepared(line: str, delimiter: str) -> str:
    if delimiter == BLANKS_BUT_IN_TIMES:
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
            f"line {numbers[done]} opens a quote that does not end. Close or remove the quote."
        ) from None


def _row(number: int, line: str, delimiter: str) -> Row:
    comment = COMMENT.match(line)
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


def _rows(lines: list[str], start: int, delimiter: str) -> Iterator[Row]:
    """Yield the filled rows from line ``start`` on."""
    numbered = ((number, lines[number - 1]) for number in range(start, len(lines) + 1))
    for number, line in numbered:
        # A cell in quotes may have a line break.
        while line.count('"') % 2 and re.search(r'(?:^|[,;\t])"[^"]*$', line):
            following = number + line.count("\n")
            if not re.match(r'[^"]*"(?:$|[,;\t])', "".join(lines[following : following + 1])):
                break
            line += "\n" + next(numbered)[1]
        if line.strip() and not re.fullmatch(r'(?i)"?sep=.?"?\W*', line):
            yield _row(number, line.replace("\n", " "), delimiter)


def _find_layout(lines: list[str], options: HindcastOptions) -> Layout:
    stated = re.match(r'(?i)"?sep=([^"\w])', lines[0])
    given = "\t" if options.column_widths else options.delimiter or (stated and stated[1])
    run = find_data(lines, lines[-SEARCHED_LINES:])
    start = "".join(lines[: (run.last if run else 0) + 20 * SEARCHED_LINES])
    delimiters = [given] if given else [*(mark for mark in _DELIMITERS if mark in start), BLANKS]
    if BLANKS in delimiters:
        delimiters.append(BLANKS_BUT_IN_TIMES)
    page = Page(lines, partial(_rows, lines), delimiters, run)
    if found := find_layout(page, options):
        return found
    rows = [row for mark in delimiters for row in page.some_rows(1, mark) if len(row.cells) > 1]
    if any(time_positions(row.cells, options) for row in rows):
        raise InputError(NO_ROWS)
    raise InputError(
        "no line has columns split by commas, semicolons, tabs or blanks. Give a table with a "
        "header such as 'time,hs,wind_speed'. If another character splits the columns, give it as "
        "delimiter. If the header lies very far down, give its number as header_row."
    )


def _check_later_headers(
    lines: list[str], header: Header, delimiter: str, options: HindcastOptions
) -> None:
    """Refuse a second, different header. Being a comment, it would otherwise be passed over."""
    same = [row.cells for row in (*header.above, header.row, *header.below)]
    for number, line in enumerate(lines[header.first.line :], header.first.line + 1):
        if line[:1] in "#%/" and line and (row := _row(number, line, delimiter)).cells not in same:
            alike = len(row.cells) == len(header.row.cells)
            if alike and (row.is_units or time_positions(row.cells, options)):
                raise InputError(
                    f"line {number} is a header unlike that in line {header.row.line}. Give each "
                    "table a file of its own."
                )
