"""Delimited text with a header line, a column of times and columns of numbers."""

import codecs
import csv
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.layout import Array
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.recognise import canonical_name, plain_name

_DELIMITERS = "\t;,|"
_TIME_NAMES = ("valid_time", "datetime", "date_time", "date/time", "timestamp", "date", "time")
_NO_VALUE = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-")
_OTHER_ZONE = re.compile(r"(?i)local.*|(UTC|GMT)\s*[+-].+|(?!GMT|UT)[A-Z]{1,3}T")
_SEARCHED_LINES = 200


@dataclass(frozen=True)
class _Column:
    """The trimmed cells under one heading, indexed by their line in the file."""

    heading: str
    name: str
    units: str
    cells: "pd.Series[str]"

    def fault(self, bad: "pd.Series[bool]", problem: str) -> InputError:
        line = int(bad.index[bad][0])
        return InputError(f"line {line}: '{self.cells[line]}' under '{self.heading}' {problem}")


def read_table(path: Path, options: HindcastOptions) -> xr.Dataset:
    """A file's numeric columns along ``time``. Columns of text are left out."""
    columns = _split(_decode(path.read_bytes()), options)
    clock = _time_columns(columns, options)
    variables = {}
    for column in columns:
        if any(column is taken for taken in clock) or not column.name:
            continue
        if column.name in variables:
            raise InputError(f"two columns are named '{column.name}'. Rename one of them.")
        needed = {column.name, column.heading} & set(options.variables.values())
        values = _numbers(column, required=bool(needed or canonical_name(column.name)))
        if values is not None:
            attrs = {"header": column.heading} | ({"units": column.units} if column.units else {})
            variables[column.name] = xr.Variable("time", values, attrs)
    times = {options.variables.get("time", "time"): ("time", _times(clock, options))}
    return xr.Dataset(variables, times)


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    if b"\0" in content:
        raise InputError("this is neither NetCDF nor text in UTF-8. Export it as one of them.")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")  # digits are the same in any code page


def _heading_parts(heading: str) -> tuple[str, str]:
    """The name and the unit of a heading such as ``Hs (m)``."""
    match = re.fullmatch(r"(.*?)\s*[(\[](.*)[)\]]", heading)
    return (match[1], match[2].strip()) if match else (heading, "")


def _names_time(heading: str, options: HindcastOptions) -> bool:
    name = _heading_parts(heading)[0]
    return plain_name(name) in _TIME_NAMES or options.variables.get("time") in (heading, name)


def _find_header(lines: list[str], options: HindcastOptions) -> tuple[int, str]:
    """The first line that names a time column, or else the first with several fields."""
    tried = [
        (index, delimiter, [cell.strip() for cell in cells])
        for index, line in enumerate(lines[:_SEARCHED_LINES])
        for delimiter in _DELIMITERS
        for cells in csv.reader([line], delimiter=delimiter, skipinitialspace=True)
        if len(cells) > 1
    ]
    for index, delimiter, cells in tried:
        if any(_names_time(cell, options) for cell in cells):
            return index, delimiter
    if not tried:
        raise InputError(
            "no line has columns split by commas, semicolons or tabs. Give a table with a header "
            "such as 'time,hs,wind_speed'."
        )
    return tried[0][:2]


def _split(text: str, options: HindcastOptions) -> list[_Column]:
    lines = ["" if line.startswith("#") else line for line in re.split(r"\r\n?|\n", text)]
    header, delimiter = _find_header(lines, options)
    reader = csv.reader(lines[header:], delimiter=delimiter, skipinitialspace=True)
    headings = [heading.strip() for heading in next(reader)]
    width, named = len(headings), len(np.trim_zeros([bool(h) for h in headings], "b"))
    rows, numbers = [], []
    for row in reader:
        if not "".join(row).strip():
            continue
        if len(row) != width:
            if len(row) < named or "".join(row[width:]).strip():
                raise InputError(
                    f"line {header + reader.line_num} has {len(row)} fields, but the header has "
                    f"{named}. Mend or remove that line."
                )
            row = (row + [""] * width)[:width]
        rows.append(row)
        numbers.append(header + reader.line_num)
    if not rows:
        raise InputError("there are no rows under the header. Give a table with data.")

    # A first row without a cell that begins like a number or a date states the units.
    has_units = not any(re.match(r"\s*[-+.]?\d", cell) for cell in rows[0])
    units = [cell.strip(" []()") for cell in rows[0]] if has_units else [""] * width
    table = pd.DataFrame(
        rows[has_units:], index=numbers[has_units:], columns=range(width), dtype=str
    )
    columns = []
    for index, heading in enumerate(headings):
        name, stated = _heading_parts(heading)
        stated = stated or ("" if units[index] in _NO_VALUE else units[index])
        columns.append(_Column(heading, name, stated, table[index].str.strip()))
    return columns


def _time_columns(columns: list[_Column], options: HindcastOptions) -> list[_Column]:
    """The column of times, or a column of dates and one of times of day."""
    if chosen := options.variables.get("time"):
        found = [column for column in columns if chosen in (column.heading, column.name)]
        if not found:
            headings = [column.heading for column in columns]
            raise InputError(f"there is no column '{chosen}'. {suggest(chosen, headings)}")
        return found[:1]
    named = {plain_name(c.name): c for c in columns if _names_time(c.heading, options)}
    if set(named) == {"date", "time"} and named["time"].cells.str.match(r"\d\d?:\d\d").all():
        return [named["date"], named["time"]]
    if len(named) > 1 and "valid_time" not in named:
        first, second = (column.name for column in list(named.values())[:2])
        raise InputError(
            f"both '{first}' and '{second}' could be the time. "
            f'Choose one: variables = {{ time = "{first}" }}.'
        )
    if not named and re.match(r"\d{4}-\d\d", columns[0].heading):
        raise InputError("the table has no header. Add a line such as 'time,hs,wind_speed'.")
    return [named.get("valid_time") or next(iter(named.values()), columns[0])]


def _times(clock: list[_Column], options: HindcastOptions) -> pd.DatetimeIndex:
    column, text = clock[0], clock[0].cells
    if len(clock) == 2:
        text = text + " " + clock[1].cells
    spelling = options.time_format
    if spelling is None:
        text = text.str.replace(r"\s*(UTC|GMT)$", "Z", regex=True)
        hourly = text.str.fullmatch(r"\d{4}-\d\d-\d\d-\d\d").mean() > 0.5
        spelling = "%Y-%m-%d-%H" if hourly else "ISO8601"
    zoned = text.str.contains(r":\d\d(?:\.\d+)?\s*(?:Z|[+-]\d\d(?::?\d\d)?)$")
    zoned |= "%z" in spelling.lower()
    try:
        times = pd.to_datetime(text, format=spelling, errors="coerce", utc=True)
    except ValueError as error:
        raise InputError(f"time_format: {error}. Use codes such as %d/%m/%Y %H:%M.") from None
    unread = times.isna()
    if spelling == "ISO8601":  # which takes a bare year, or a number such as 2004.5, for a date
        unread |= ~text.str.match(r"\d{4}[-/. ]\d\d?[-/. ]\d|\d{8}")
    if unread.any():
        raise column.fault(
            unread,
            'is not a time. Mend it, state its spelling, as in time_format = "%d/%m/%Y %H:%M", or '
            'name another column: variables = { time = "..." }.',
        )
    if zoned.all():
        return pd.DatetimeIndex(times)
    if zoned.any():
        raise column.fault(~zoned, "has no UTC offset, though other times have. Add it.")
    hint = clock[-1].units
    if not options.timezone and _OTHER_ZONE.fullmatch(hint):
        raise InputError(
            f"the times are marked '{hint}'. State their zone, as in timezone = "
            '"Europe/Oslo" or "+01:00".'
        )
    return pd.DatetimeIndex(times).tz_localize(None)


def _numbers(column: _Column, required: bool) -> Array | None:
    """A column's numbers, or None if it holds text and is not ``required``."""
    try:
        return np.array(column.cells.to_numpy(object), np.float64)
    except ValueError:
        pass
    cells = column.cells.str.replace("\N{MINUS SIGN}", "-")
    absent = cells.str.lower().isin(_NO_VALUE)
    commas = cells.str.fullmatch(r"[-+]?\d*,\d+(?:[eE][-+]?\d+)?")
    # 1,234 may be either kind of comma: it takes another cell, such as 1,5, to show which.
    decimal = (commas & ~cells.str.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}")).any()
    if decimal and not cells.str.contains(".", regex=False).any():
        cells = cells.str.replace(",", ".")
    bad = pd.to_numeric(cells.mask(absent), errors="coerce").isna() & ~absent
    if not bad.any():
        return np.array(cells.mask(absent, "nan").to_numpy(object), np.float64)
    if required or bad.sum() < 0.5 * (~absent).sum():
        raise column.fault(
            bad, "is not a plain number. Write it as in 1234.5, or leave the cell empty."
        )
    return None
