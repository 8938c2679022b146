"""What the tests of tables share."""

import io
import re

import openpyxl
import pandas as pd


def frame_of(table):
    """A table as a DataFrame, in UTC and in the order of its rows."""
    times = table.times.tz_convert(None) if table.times.tz else table.times
    values = {column.name: column.cells.to_numpy() for column in table.columns}
    return pd.DataFrame(values, times.as_unit("s").rename(None))


def as_workbook(text):
    """Comma-separated text as a workbook, with cells of numbers where it has numbers."""

    def typed(cell):
        try:
            return cell if re.match(r"0\d|NaN", cell) else float(cell)
        except ValueError:
            return cell or None

    book = openpyxl.Workbook()
    for line in text.splitlines():
        book.active.append([typed(cell) for cell in line.split(",")])
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def times_of(table):
    return [str(time) for time in frame_of(table).index]
