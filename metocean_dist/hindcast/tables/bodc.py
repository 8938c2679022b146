"""Tide gauge files of the British Oceanographic Data Centre (BODC).

The rows are numbered, as in ``1) 2003/05/14 00:00:00 3.380M``. A letter after a number flags it
as improbable (M), null (N) or interpolated (T).
"""

from dataclasses import replace

from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.columns import Sheet, Table
from metocean_dist.hindcast.tables.timestamps import read_times


def matches(sheet: Sheet) -> bool:
    """Tell whether the table has BODC's first headings, with its row numbers or its formats."""
    return [column.name for column in sheet.columns[:3]] == ["Cycle", "Date", "Time"] and any(
        column.units == "f" or str(column.cells.iloc[0]).endswith(")") for column in sheet.columns
    )


def read(sheet: Sheet, options: HindcastOptions) -> Table:
    """Read the table, without its null and improbable values."""
    table = read_times(replace(sheet, columns=sheet.columns[1:]), options)
    keeps_doubtful = options.quality is not None and not options.quality.flags
    flags = {"M": "keep" if keeps_doubtful else "remove", "N": "remove", "T": "keep"}
    flags |= {flag.upper(): action for flag, action in options.number_flags.items()}
    columns, notes = [], list(table.notes)
    for column in table.columns:
        letter = column.cells.str.extract(r"\d([MNT])$", expand=False)
        removed = letter.map(flags) == "remove"
        if removed.any():
            notes.append(f"{removed.sum()} flagged value(s) under '{column.heading}' are removed")
        cells = column.cells.mask(letter.notna(), column.cells.str[:-1]).mask(removed, "")
        is_level = column.name.upper().startswith("ASLV")  # BODC's codes for sea level
        units = "" if column.units == "f" else column.units  # f is the format: a float
        column = replace(column, units=units, cells=cells)
        columns.append(column.giving("water_level" if is_level else None))
    return replace(table, columns=columns, format="BODC", notes=tuple(notes))
