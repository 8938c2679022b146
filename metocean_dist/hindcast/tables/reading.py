"""Reading one table. Its content, not its extension, decides the format and the maker's layout."""

import re
from dataclasses import replace

import pyarrow as pa

from metocean_dist.core.errors import InputError
from metocean_dist.core.paths import Location
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.sites.station_names import StationName
from metocean_dist.hindcast.tables import (
    bodc,
    decoding,
    delimited,
    fugro,
    metocean_api,
    ndbc,
    nora10,
    parquet,
    workbook,
)
from metocean_dist.hindcast.tables.column_names import with_distinct_names
from metocean_dist.hindcast.tables.columns import Sheet, Table, check_size
from metocean_dist.hindcast.tables.headings import is_unit, with_bracketed_name, with_trailing_unit
from metocean_dist.hindcast.tables.numbers import with_numbers
from metocean_dist.hindcast.tables.timestamps import read_times
from metocean_dist.hindcast.tables.titles import with_titles_applied
from metocean_dist.hindcast.tables.unit_columns import holds_units, unit_correction, with_units

_UNIT_TITLE = re.compile(r"(?im)^\W*units?\s*[:=,;\t][\s,;]*(\S.*?)[\s,;]*$")
_NDBC_FILE = re.compile(r"(\d{5}|[a-z]{4}\d)[hc](?:19|20)\d\d\.")  # as in 42040h2005.txt
_UNREAD = {
    b"\xd0\xcf\x11\xe0": "this is an old .xls workbook, or one with a password. Save it as xlsx or "
    "CSV, without one.",
    b"BZh91AY": "this is packed with bzip2. Unpack it, or pack it with gzip.",
    b"\xfd7zXZ": "this is packed with xz. Unpack it, or pack it with gzip.",
    b"\x89HDF": "this is NetCDF or HDF5, packed with gzip. Unpack it.",
    b"CDF\x01": "this is NetCDF, packed with gzip. Unpack it.",
    b"CDF\x02": "this is NetCDF, packed with gzip. Unpack it.",
}


def read_table(path: Location, options: HindcastOptions) -> Table:
    """Read one file of text, which may be packed with gzip, one workbook or one Parquet file."""
    check_size(bytes=path.stat().st_size or 0)
    table = _read(path.read_bytes(), options)
    units = [c for c in table.columns if holds_units(c) and not c.is_chosen(options)]
    values = [c for c in table.columns if not any(c is other for other in units)]
    table = with_numbers(replace(table, columns=values), options)
    table = with_distinct_names(with_units(table, units, options), options)
    table = with_titles_applied(table, options)
    if table.format.startswith("NDBC") and (name := _NDBC_FILE.match(path.name)):
        table = replace(table, stations=(StationName("station", name[1]),))
    pa.default_memory_pool().release_unused()
    return table


def _read(content: bytes, options: HindcastOptions) -> Table:
    if content.startswith(b"\x1f\x8b"):
        content = decoding.unpack(content)
    if not content or content.isspace():
        raise InputError("the file is empty. Download or export it again.")
    for magic, message in _UNREAD.items():
        if content.startswith(magic):
            raise InputError(message)
    if content.startswith((b"PK\3\4", b"PK\5\6")):
        return _laid_out(workbook.read(content, options), "xlsx", options)
    if content.startswith(b"PAR1"):
        return _plain(parquet.read(content, options), "Parquet", options)
    if content[:200].lstrip().lower().startswith((b"<!doctype", b"<html", b"<?xml")):
        raise InputError("this is a web page or XML, not a table. Download or export it again.")
    lines = decoding.text_lines(content)
    del content
    if metocean_api.matches(lines):
        return metocean_api.read(lines, options)
    if nora10.matches(lines) and not options.column_names:
        return nora10.read(lines, options)
    sheet = delimited.read(lines, options, optional=ndbc.optional)
    return _laid_out(sheet, "delimited text", options)


def _laid_out(sheet: Sheet, format: str, options: HindcastOptions) -> Table:
    if ndbc.matches([column.heading for column in sheet.columns]):
        return ndbc.read(sheet, options)
    if bodc.matches(sheet):
        return bodc.read(sheet, options)
    if fugro.matches(sheet):
        return fugro.described(read_times(sheet, options))
    return _plain(sheet, format, options)


def _plain(sheet: Sheet, format: str, options: HindcastOptions) -> Table:
    """Read a table of no known maker, whose headings and titles may state units."""
    table = read_times(sheet, options)
    columns = [with_bracketed_name(with_trailing_unit(column)) for column in table.columns]
    units = _UNIT_TITLE.findall(sheet.titles)
    if len(columns) == len(units) == 1 and not columns[0].units and is_unit(units[0]):
        unit = units[0].strip("[]()")
        corrected = unit_correction(columns[0], unit, "a title", options)
        table = replace(table, notes=(*table.notes, *corrected))
        columns = [replace(columns[0], units=unit)]
    return replace(table, columns=columns, format=format, titles=sheet.titles)
