"""Delimited text with a header line, a column of times and columns of numbers."""

import csv
import itertools
import re

import numpy as np
import pandas as pd

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.recognise import plain_name
from metocean_dist.hindcast.tables.cells import (
    NO_VALUE,
    SEARCHED_LINES,
    Cells,
    Table,
    check_ending,
    ragged,
)

_DELIMITERS = "\t;,|"
_TIME_NAMES = ("valid_time", "datetime", "date_time", "date/time", "timestamp", "date", "time")
_OTHER_ZONE = re.compile(r"(?i)local.*|(UTC|GMT)\s*[+-].+|(?!GMT|UT)[A-Z]{1,3}T")


def read(lines: list[str], options: HindcastOptions, witnesses: int = 20) -> Table:
    """The table under the header line. ``witnesses`` is as in `check_ending`."""
    columns = _split(lines, options)
    check_ending(columns[-1], lines, witnesses)
    clock = _time_columns(columns, options)
    others = [c for c in columns if c.name and not any(c is taken for taken in clock)]
    return Table(_times(clock, options), others)


def _heading_parts(heading: str) -> tuple[str, str]:
    """The name and the unit of a heading such as ``Hs (m)``."""
    match = re.fullmatch(r"(.*?)\s*[(\[](.*)[)\]]", heading)
    return (match[1], match[2].strip()) if match else (heading, "")


def _names_time(heading: str, options: HindcastOptions) -> bool:
    name = _heading_parts(heading)[0]
    return plain_name(name) in _TIME_NAMES or options.variables.get("time") in (heading, name)


def _find_header(lines: list[str], options: HindcastOptions) -> tuple[int, str]:
    """The first line that names a time column, or else the first with several fields."""
    filled = ((index, line) for index, line in enumerate(lines) if line)
    tried = [
        (index, delimiter, [cell.strip() for cell in cells])
        for index, line in itertools.islice(filled, SEARCHED_LINES)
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


def _split(lines: list[str], options: HindcastOptions) -> list[Cells]:
    lines = ["" if line.startswith("#") else line for line in lines]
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
                raise ragged(header + reader.line_num, len(row), named, lines)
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
        stated = stated or ("" if units[index] in NO_VALUE else units[index])
        columns.append(Cells(heading, name, stated, table[index].str.strip()))
    return columns


def _time_columns(columns: list[Cells], options: HindcastOptions) -> list[Cells]:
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


def _times(clock: list[Cells], options: HindcastOptions) -> pd.DatetimeIndex:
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
