"""Reading Excel workbooks. Their cells become text, which is then read like that of a CSV file."""

import contextlib
import datetime
import io
import warnings
import zipfile
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile
from typing import Any

import pandas as pd

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.columns import MOST, SEARCHED_LINES, STORED, Sheet, check_size
from metocean_dist.hindcast.tables.header import Header, Row
from metocean_dist.hindcast.tables.headings import tidy
from metocean_dist.hindcast.tables.layout import (
    Page,
    find_data,
    find_layout,
    skipped_rows,
    text_around,
)
from metocean_dist.hindcast.tables.rows import Body, cut

_HALF_SECOND = datetime.timedelta(seconds=0.5)


def read(content: bytes, options: HindcastOptions) -> Sheet:
    """Read the sheet that the key ``sheet`` names, or the only one that holds a table."""
    _check_archive(content)
    with _opened(content, values=True) as book:
        worksheet, remarks = _choose(book, options)
        page, header = worksheet.page, worksheet.header
        assert header is not None
        blanks: set[tuple[int, int]] = set()
        last: deque[tuple[int, list[str]]] = deque(maxlen=SEARCHED_LINES)

        def data() -> Iterator[tuple[int, list[str]]]:
            for number, cells in _rows(page, blanks):
                last.append((number, cells))
                if number >= header.first.line and not worksheet.skips(number):
                    yield number, cells + [""] * (len(header.row.cells) - len(cells))

        body = Body.of(data(), "row")
        notes = (f"the table is on the sheet '{page.title}'",) if len(book.worksheets) > 1 else ()
    if blanks := {blank for blank in blanks if not worksheet.skips(blank[0])}:
        _check_formulas(content, page.title, blanks)
    sheet = cut(header, body, options)
    footer = ["\t".join(cells) for n, cells in last if n > sheet.columns[0].cells.index[-1]]
    titles = text_around(worksheet.lines, header, footer + remarks)
    return replace(
        sheet, titles=titles, notes=notes + sheet.notes, day_zero=pd.Timestamp(book.epoch)
    )


class _Worksheet:
    """The first rows of a sheet, and the header found among them.

    Attributes:
        page: openpyxl's worksheet.
        lines: the text of the first rows, with tabs between the cells.
        header: None if the sheet holds no table, or if it cannot be laid out.
        error: why it cannot be laid out.
    """

    def __init__(self, page: Any, options: HindcastOptions) -> None:
        self.page, self.lines = page, list[str]()
        self._cells: dict[int, list[str]] = {}
        self._unread = _rows(page, set())
        from_end = any(number < 0 for pair in options.skip_rows for number in pair)
        last = max((n for n, _ in _rows(page, set())), default=0) if from_end else MOST["rows"]
        self._skipped = skipped_rows(options, last)
        run = find_data(self._more_lines())
        end = max(run.first if run else 0, options.header_row or 0) + SEARCHED_LINES
        deque(takewhile(lambda _: len(self.lines) < end, self._more_lines()), maxlen=0)
        self._width = max(map(len, self._cells.values()), default=0)
        used = ["" if self.skips(n) else line for n, line in enumerate(self.lines, 1)]
        self.header: Header | None = None
        self.error: InputError | None = None
        try:
            found = find_layout(Page(used, self._rows_from, ["\t"], run, "row"), options)
            self.header = found.header if found else None
        except InputError as error:
            self.error = error

    def skips(self, number: int) -> bool:
        """Tell whether ``skip_rows`` names a row."""
        return any(number in numbers for numbers in self._skipped)

    def _more_lines(self) -> Iterator[str]:
        """Read further rows, and yield the text of each. Empty and skipped rows have none."""
        for number, cells in self._unread:
            empty = [""] * (number - 1 - len(self.lines))
            row = list(map(tidy, cells))
            self.lines += [*empty, "\t".join(row)]
            if not self.skips(number):
                self._cells[number] = row
            yield from empty
            yield "" if self.skips(number) else self.lines[-1]

    def _rows_from(self, start: int, delimiter: str) -> Iterator[Row]:
        for number, cells in self._cells.items():
            if number >= start:
                yield Row(number, cells + [""] * (self._width - len(cells)))


def _check_archive(content: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_size(bytes=sum(member.file_size for member in archive.infolist()))
            names = archive.namelist()
    except zipfile.BadZipFile:
        raise InputError(
            "the workbook or zip archive is cut short or damaged. Download or save it again."
        ) from None
    if "xl/workbook.bin" in names or "content.xml" in names:
        raise InputError("this workbook is in the xlsb or ods format. Save it as xlsx or CSV.")
    if not any(name.startswith("xl/") for name in names):
        raise InputError("this is a zip archive, not a workbook. Unpack it, and name its files.")


@contextlib.contextmanager
def _opened(content: bytes, values: bool) -> Iterator[Any]:
    import openpyxl

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles and extensions
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)
        with contextlib.closing(book):
            for page in book.worksheets:
                page.reset_dimensions()  # some writers state A1
            yield book


def _choose(book: Any, options: HindcastOptions) -> tuple[_Worksheet, list[str]]:
    """Choose the sheet to read. Also return the text of the sheets that hold only notes."""
    pages = {page.title: page for page in book.worksheets}
    if options.sheet is not None:
        alike = [title for title in pages if title.strip().lower() == options.sheet.lower()]
        if options.sheet not in pages and not alike:
            raise InputError(
                f"there is no sheet '{options.sheet}'. {suggest(options.sheet, pages)}"
            )
        chosen = [options.sheet if options.sheet in pages else alike[0]]
    else:
        chosen = list(pages)
    sheets = {title: _Worksheet(page, options) for title, page in pages.items()}
    headers = {title: header for title in chosen if (header := sheets[title].header)}
    titles = [title for title, header in headers.items() if header.is_timed]
    errors = [error for title in chosen if (error := sheets[title].error)]
    if errors and not titles:
        raise errors[0]
    titles = titles or list(headers)
    if not titles:
        raise InputError(
            f"there is no header with rows under it on the sheet {' or '.join(map(repr, chosen))}. "
            "Give a table with headings such as time, hs and wind_speed."
        )
    if len(titles) > 1:
        raise InputError(
            f"the sheets {', '.join(map(repr, titles))} each hold a table. Choose one: "
            f'sheet = "{titles[0]}".'
        )
    tables = {title for title, x in sheets.items() if x.error or (x.header and x.header.is_timed)}
    notes = [
        line for title in sheets if title not in (*tables, *titles) for line in sheets[title].lines
    ]
    return sheets[titles[0]], notes


def _rows(page: Any, blanks: set[tuple[int, int]]) -> Iterator[tuple[int, list[str]]]:
    """Yield the filled rows, and add to ``blanks`` the cells that are stored without a value."""
    for number, row in enumerate(page.iter_rows(), 1):
        cells = [_shown(cell, page.parent.epoch) for cell in row]
        if "" in cells:
            stored = (cell for cell in row if cell.value is None and hasattr(cell, "row"))
            blanks.update((number, cell.column) for cell in stored if cell.data_type == "n")
        while cells and not cells[-1]:
            cells.pop()
        check_size(columns=len(cells))
        if cells:
            yield number, cells


def _shown(cell: Any, day_zero: datetime.datetime) -> str:
    value = cell.value
    if isinstance(value, float | int) and cell.number_format.endswith(("0%", "0 %", "0\\ %")):
        return _text(round(100 * value, 12), day_zero) + "%"
    return _text(value, day_zero)


def _text(value: Any, day_zero: datetime.datetime) -> str:
    if isinstance(value, float):
        text = repr(value)
        return text[:-2] if text.endswith(".0") else text if "e" in text else text + STORED
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(day_zero, value) - day_zero
    elif isinstance(value, datetime.datetime) and (value - day_zero).days in (1, 2):
        value = datetime.timedelta(days=1) if value.time() == datetime.time() else value  # 24:00
    if isinstance(value, datetime.timedelta):
        minutes, second = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"
    if isinstance(value, datetime.datetime):
        return (value + _HALF_SECOND).isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return "" if value is None else str(value)


def _check_formulas(content: bytes, title: str, blanks: set[tuple[int, int]]) -> None:
    """Refuse formulas that were never calculated, which would otherwise pass for gaps."""
    with _opened(content, values=False) as book:
        for row in book[title].iter_rows(max_row=max(blanks)[0]):
            for cell in row:
                if cell.data_type == "f" and (cell.row, cell.column) in blanks:
                    raise InputError(
                        f"the formula in {cell.coordinate} has no stored value. Open the workbook "
                        "in a spreadsheet program and save it."
                    )
