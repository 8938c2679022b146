"""Excel workbooks. Their cells become text, and then take the same way as that of a CSV file."""

import contextlib
import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import pandas as pd

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.columns import SEARCHED_LINES, STORED, Sheet, check_size
from metocean_dist.hindcast.tables.header import Header, Row, find_header
from metocean_dist.hindcast.tables.headings import tidy
from metocean_dist.hindcast.tables.rows import Body, cut

_HALF_SECOND = datetime.timedelta(seconds=0.5)


def read(content: bytes, options: HindcastOptions) -> Sheet:
    """The columns of the sheet that ``sheet`` names, or of the only one with a table."""
    _check_archive(content)
    with _opened(content, values=True) as book:
        page, header = _choose(book, options)
        blanks: set[tuple[int, int]] = set()
        width = len(header.row.cells)
        rows = (
            (number, cells + [""] * (width - len(cells)))
            for number, cells in _rows(page, blanks)
            if number >= header.first.line
        )
        body = Body.of(rows, "row")
        notes = (f"the table is on the sheet '{page.title}'",) * (len(book.worksheets) > 1)
    if blanks:
        _check_formulas(content, page.title, blanks)
    sheet = cut(header, body)
    return replace(sheet, notes=notes + sheet.notes, day_zero=pd.Timestamp(book.epoch))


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


def _choose(book: Any, options: HindcastOptions) -> tuple[Any, Header]:
    pages = {page.title: page for page in book.worksheets}
    if options.sheet is not None:
        alike = [title for title in pages if title.strip().lower() == options.sheet.lower()]
        if options.sheet not in pages and not alike:
            raise InputError(
                f"there is no sheet '{options.sheet}'. {suggest(options.sheet, pages)}"
            )
        title = options.sheet if options.sheet in pages else alike[0]
        pages = {title: pages[title]}
    headers = {title: found for title in pages if (found := _header(pages[title], options))}
    timed = [title for title, found in headers.items() if found.is_timed]
    titles = timed or list(headers)
    if not titles:
        raise InputError(
            f"there is no header with rows under it on the sheet {' or '.join(map(repr, pages))}. "
            "Give a table with headings such as time, hs and wind_speed."
        )
    if len(titles) > 1:
        raise InputError(
            f"the sheets {', '.join(map(repr, titles))} each hold a table. Choose one: "
            f'sheet = "{titles[0]}".'
        )
    return pages[titles[0]], headers[titles[0]]


def _header(page: Any, options: HindcastOptions) -> Header | None:
    first = list(islice(_rows(page, set()), SEARCHED_LINES))
    width = max((len(cells) for _, cells in first), default=0)
    rows = (Row(n, [*map(tidy, cells), *[""] * (width - len(cells))]) for n, cells in first)
    return find_header(rows, options)


def _rows(page: Any, blanks: set[tuple[int, int]]) -> Iterator[tuple[int, list[str]]]:
    """The rows that are filled. ``blanks`` gathers the cells that are stored without a value."""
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
