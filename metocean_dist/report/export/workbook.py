"""Exporting results as an Excel workbook, with a sheet of tables for each analysis."""

import datetime as dt
import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import Status
from metocean_dist.report import provenance
from metocean_dist.report.export.scope import ADVICE, Scope
from metocean_dist.report.files import GENERATOR
from metocean_dist.report.presentation import explain_flags, presentation_for
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.selection import fixed_in_words
from metocean_dist.report.reading.values import outputs, status_name, warning_names
from metocean_dist.report.screening.screening_result import Screening, plain, titled_tables
from metocean_dist.report.tables import Table, flags_in, tables

_MOST_VALUES = 2_000_000  # which a spreadsheet still opens in about a minute
_MOST_ROWS = 1_048_576
_LONGEST_TEXT = 32_767
_DEGREES = {"latitude": "°N", "longitude": "°E"}
_FORMATS = ("#,##0", "0.0", "0.00", "0.000", "General", "yyyy-mm-dd hh:mm")
_WRAPPED = ("heading", "value heading", "text")
_LINE_POINTS, _TALLEST_ROW = 15, 409

Row = list[tuple[Any, str]]
"""The cells of one row, each a value and the name of its style."""


class _Book:
    """A workbook that is written row by row, in which text is never a formula."""

    def __init__(self) -> None:
        self._book = Workbook(write_only=True)
        self._book.properties.creator = GENERATOR
        rule, amber = Border(bottom=Side("thin")), PatternFill("solid", fgColor="FFE8B3")
        blue = PatternFill("solid", fgColor="DDEBF5")
        font = partial(Font, name="Calibri", size=11)
        left, right = partial(Alignment, "left", indent=1), partial(Alignment, "right")
        styles = [
            NamedStyle("title", font(bold=True, size=12)),
            NamedStyle("alert", font(bold=True, color="9A3B00")),
            NamedStyle("heading", font(bold=True), blue, rule, left(wrap_text=True)),
            NamedStyle("value heading", font(bold=True), blue, rule, right(wrap_text=True)),
            NamedStyle("missing", font(italic=True, color="777777"), alignment=right()),
            NamedStyle("label", font(), alignment=left()),
            NamedStyle("name", font(size=8, color="777777"), alignment=right(shrink_to_fit=True)),
            NamedStyle("text", font(), alignment=left("top", wrap_text=True)),
        ]
        for each in _FORMATS:
            number = partial(NamedStyle, font=font(), alignment=right("top"), number_format=each)
            styles += [number(f"value {each}"), number(f"warned {each}", fill=amber)]
        for style in styles:
            self._book.add_named_style(style)

    def add(self, name: str, widths: Sequence[float], rows: Iterable[Row]) -> None:
        """Add a sheet with these rows. ``widths`` are those of its columns, in characters."""
        title = re.sub(r"[\[\]:*?/\\']", "_", name)[:31]
        taken, count = {each.lower() for each in (*self._book.sheetnames, "History")}, 1
        while title.lower() in taken:
            title = f"{title.rpartition(' ')[0] or title[:26]} {(count := count + 1)}"
        sheet: Any = self._book.create_sheet(title)
        sheet.sheet_view.showGridLines = False
        for column, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(column)].width = width
        for number, row in enumerate(rows, 1):
            if (lines := _lines(row, widths)) > 1:  # not every program makes room by itself
                sheet.row_dimensions[number].height = min(lines * _LINE_POINTS, _TALLEST_ROW)
            sheet.append([self._cell(sheet, value, style) for value, style in row])

    @staticmethod
    def _cell(sheet: Any, value: Any, style: str) -> Any:
        value = plain(value)
        if isinstance(value, str):
            cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value)[:_LONGEST_TEXT])
            cell.data_type = "s"
        else:
            cell = WriteOnlyCell(sheet, value)
        cell.style = style
        return cell

    def save(self, path: Path) -> None:
        """Write the file."""
        self._book.save(path)


def _lines(row: Row, widths: Sequence[float]) -> int:
    """Count the lines that the longest wrapped text of a row needs."""
    wrapped = (
        textwrap.wrap(str(value), int(width) - 2)
        for (value, style), width in zip(row, widths, strict=False)
        if style in _WRAPPED
    )
    return max(map(len, wrapped), default=1)


def write_workbook(scope: Scope, path: Path) -> None:
    """Write sheets for the provenance, the sites, any screening, and each analysis."""
    scope.check_size(_MOST_VALUES, "a workbook")
    results = scope.results
    seen: dict[str, tuple[str, set[str]]] = {}
    sites = {"Site": scope.names}
    if scope.chosen is None and results.places.on_globe:
        sites |= {
            "Latitude (°N)": scope.columns["latitude"],
            "Longitude (°E)": scope.columns["longitude"],
        }
    sheets = {}
    for name, whole in results.analyses.items():
        data = scope.whole(whole)
        sheets[name] = list(tables(data, outputs(data), sites))
        if (rows := sum(len(table.rows) + 5 for table in sheets[name])) > _MOST_ROWS - 10:
            raise InputError(
                f"'{name}' needs {rows:,} rows, and a sheet has {_MOST_ROWS:,}. {ADVICE}"
            )
        flags: set[str] = set()
        for causes, bits in map(flags_in, sheets[name]):
            flags |= {*map(status_name, causes), *warning_names(bits)}
        seen[name] = str(whole.attrs.get("kind")), flags
    book = _Book()
    book.add("About", (30, 110), _about(scope, explain_flags(seen)))
    places = pd.DataFrame({_heading(scope, name): own for name, own in scope.columns.items()})
    if results.depth is not None:
        places["depth (m)"] = results.depth[scope.numbers]
    if any(site.distance for site in scope.chosen or ()):
        places["moved (km)"] = [site.distance for site in scope.chosen or ()]
    book.add("Sites", [18] * places.shape[1], _frames({"Sites": places}, scope.remarks))
    if scope.screening:
        _add_screening(book, scope.screening)
    for name, own in sheets.items():
        heading = f"{name}: {presentation_for(results.analyses[name]).title}"
        heading = ", ".join(filter(None, [heading, fixed_in_words(results.analyses[name])]))
        book.add(name, _widths(own), _sheet(heading, scope.remarks, own))
    book.save(path)


def _heading(scope: Scope, name: str) -> str:
    """Write the heading of a column of the sheet of sites, with its unit."""
    coords = scope.results.places.coords
    stated = coords[name].attrs.get("units") if name in coords else None
    unit = _DEGREES.get(name.rpartition("_")[2]) or labels.unit(stated)
    return name.replace("_", " ") + (f" ({unit})" if unit else "")


def write_screening(screening: Screening, path: Path) -> None:
    """Write a workbook that holds only the tables of a screening."""
    book = _Book()
    _add_screening(book, screening)
    book.save(path)


def _add_screening(book: _Book, screening: Screening) -> None:
    frames = titled_tables(screening, as_text=False)
    widths = [18, 36, *[18] * (len(screening.criteria) + 6)]  # the second describes the criteria
    book.add("Screening", widths, _frames(frames, screening.notes))


def _about(scope: Scope, flags: dict[str, list[str]]) -> Iterator[Row]:
    """Yield the rows of the first sheet: the source, the flags' meanings and the methods."""
    yield from ([(remark, "alert")] for remark in scope.remarks)
    key = {
        "Amber cells": "The value has a warning. The last cell of its row names the warning.",
        "Words in italics": "The value is missing. The word is its status, which says why.",
    }
    sections = {
        "Source": provenance.of_store(scope.results),
        "Flags": key | {name: " ".join(texts) for name, texts in flags.items()},
        **{name: provenance.of_analysis(data) for name, data in scope.results.analyses.items()},
    }
    for title, facts in sections.items():
        yield [(title, "title")]
        yield from ([(name, "text"), (text, "text")] for name, text in facts.items())
        yield []


def _frames(frames: Mapping[str, pd.DataFrame], remarks: Iterable[str]) -> Iterator[Row]:
    """Yield the rows of some DataFrames, each under its title."""
    yield from ([(remark, "alert")] for remark in remarks)
    for title, table in frames.items():
        yield [(title, "title")]
        numeric = [dtype.kind in "iuf" for dtype in table.dtypes]
        yield [
            (labels.capital(str(name)), "value heading" if numbers else "heading")
            for name, numbers in zip(table, numeric, strict=True)
        ]
        for row in table.itertuples(index=False):
            yield [
                (v, "value 0.000" if isinstance(v, float) else "value General" if own else "text")
                for v, own in zip(row, numeric, strict=True)
            ]
        yield []


def _widths(own: list[Table]) -> list[float]:
    widths = [17.0] * max(len(table.row_titles) + len(table.columns) + 1 for table in own)
    for table in own:
        for at, column in enumerate(zip(*table.rows[:2000], strict=True)):
            texts = (len(cell) for cell in column if isinstance(cell, str))
            widths[at] = max(widths[at], min(max(texts, default=0) + 2, 45))
    return widths


def _sheet(heading: str, remarks: Iterable[str], own: list[Table]) -> Iterator[Row]:
    """Yield the rows of an analysis's sheet, with its tables one below the other."""
    yield [(heading, "title")]
    yield from ([(remark, "alert")] for remark in remarks)
    for table in own:
        lead = len(table.row_titles)
        yield []
        yield [(table.title, "title")]
        if table.column_title:
            yield [
                (table.name, "label"),
                *[(None, "label")] * (lead - 1),
                (table.column_title, "label"),
            ]
        else:
            yield [*[(None, "label")] * lead, *((name, "name") for name in table.name.split(", "))]
        headings = [(text, "heading") for text in table.row_titles]
        headings += [(text, "value heading") for text in table.columns]
        if table.warnings.any():
            headings.append(("Warnings", "heading"))
        yield headings
        for row, *cells in zip(table.rows, table.values, table.status, table.warnings, strict=True):
            bits = 0
            line = [(label, "label") for label in row]
            for value, status, warnings in zip(*cells, strict=True):
                bits |= int(warnings)
                style = f"{'warned' if warnings else 'value'} {_format(value)}"
                line.append(
                    (value, style) if status == Status.OK else (status_name(status), "missing")
                )
            if bits:
                line.append((", ".join(warning_names(bits)), "label"))
            yield line


def _format(value: Any) -> str:
    """Choose a number format that shows about four digits. The cell keeps all digits."""
    if isinstance(value, dt.datetime):
        return _FORMATS[-1]
    if isinstance(value, int):
        return _FORMATS[0]
    if not isinstance(value, float) or not math.isfinite(value) or abs(value) < 0.001:
        return "General"
    return _FORMATS[sum(abs(value) < edge for edge in (1000, 100, 1))]
