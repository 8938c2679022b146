"""Parsing cells of text as numbers, with either decimal mark."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from metocean_dist.core.layout import Array
from metocean_dist.core.variables import is_direction
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.columns import ERROR_CELLS, NO_VALUE, Cells, Table
from metocean_dist.hindcast.tables.headings import is_unit
from metocean_dist.hindcast.variables.conversions import ALSO
from metocean_dist.hindcast.variables.names import canonical_name

_OTHER = {".": ",", ",": "."}
_NAMES = {".": "point", ",": "comma"}
_EITHER = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"
_GAPS = " '\N{RIGHT SINGLE QUOTATION MARK}"


def with_numbers(table: Table, options: HindcastOptions) -> Table:
    """Convert a table's columns to floats. Columns of text are left out, with a note."""
    spellings = {
        index: _Spellings(column, options)
        for index, column in enumerate(table.columns)
        if column.cells.dtype.kind != "f"
    }
    numeric = {index: found for index, found in spellings.items() if found.is_numeric(options)}
    commas = any(found.has_commas for found in numeric.values())
    shown = {mark for found in numeric.values() for mark in found.marks()} if commas else set()
    mark = options.decimal or (shown.pop() if len(shown) == 1 else None)
    columns, notes = [], list(table.notes)
    for index, column in enumerate(table.columns):
        if index in numeric:
            values = numeric[index].values(mark, notes)
            units = numeric[index].units or column.units
            columns.append(replace(column, units=units, cells=pd.Series(values, copy=False)))
        elif index not in spellings:
            columns.append(column)
        else:
            notes.append(f"'{column.heading}' holds text, and is left out")
    return replace(table, columns=columns, notes=tuple(notes))


def _spelling(mark: str) -> str:
    """Return the pattern of numbers with this decimal mark. With an exponent, either may serve."""
    whole = rf"[1-9]\d{{0,2}}(?:[{_OTHER[mark]}{_GAPS}]\d{{3}})+"
    plain = rf"(?:\d+|{whole})(?:[{mark}]\d*)?|[{mark}]\d+"
    return rf"[-+]?(?:{plain}|(?:\d+[.,]?\d*|[.,]\d+)[ed][-+]?\d+|inf|infinity)"


def _floats(text: "pd.Series[str]", absent: "pd.Series[bool]") -> Array:
    cells = pc.if_else(absent.to_numpy(bool), None, pa.array(text, pa.large_string()))
    return np.array(cells.cast(pa.float64()))


class _Spellings:
    """The distinct cells of a column, and which decimal mark each of them fits.

    ``units`` is the unit that follows every number, as in "85%", or else "".
    """

    def __init__(self, column: Cells, options: HindcastOptions) -> None:
        self.column, self.units, self._options = column, "", options
        try:
            self.plain: Array | None = _floats(column.cells, column.cells == "")
        except pa.ArrowInvalid:
            self.plain = None
            self._sort()
        self.has_commas = self.plain is None and bool(self.text.str.contains(",").any())

    def _sort(self) -> None:
        self.codes, distinct = pd.factorize(self.column.cells)
        text = pd.Series(distinct).str.normalize("NFKC").str.lower().str.strip(_GAPS)
        self.absent = text.isin([*NO_VALUE, *map(str.lower, self._options.missing_text)])
        self.removed = text.isin([])
        for flag, action in self._options.number_flags.items():
            bare = text.str.removesuffix(flag.lower()).str.rstrip()
            flagged = (bare != text) & bare.str.contains(r"[\d.]$") & ~self.absent
            text = text.mask(flagged, bare)
            self.removed |= flagged & (action == "remove")
        self.absent |= self.removed
        ending = re.fullmatch(r"[-+\d.,' e]*\d( ?)(\D+)", "".join(text[~self.absent][:1]))
        # A letter right after a number may be a flag rather than a unit.
        unit = ending[2] if ending and (ending[1] or ending[2][1:] or ending[2] in "%°") else ""
        if is_unit(unit) and (text.str.endswith(unit) | self.absent).all():
            self.units, text = unit, text.str.removesuffix(unit).str.rstrip()
        self.text = text.str.replace("[\N{MINUS SIGN}\N{EN DASH}]", "-", regex=True)
        self.fits = {mark: self.text.str.fullmatch(_spelling(mark)) for mark in _OTHER}
        self.bad = ~(self.absent | self.fits["."] | self.fits[","])

    def _cells(self, distinct: "pd.Series[bool]") -> "pd.Series[bool]":
        return pd.Series(distinct.to_numpy(bool)[self.codes], self.column.cells.index)

    def is_numeric(self, options: HindcastOptions) -> bool:
        """Tell whether the column holds numbers rather than text. Refuse a mixture of both."""
        if self.plain is not None or not self.bad.any():
            return True
        bad, column = self._cells(self.bad), self.column
        known = canonical_name(column.name)
        # A direction as points of the compass is no reason to refuse the other columns.
        required = column.is_chosen(options) or (known and not is_direction(known))
        offered = ALSO in column.attrs and "standard_name" in column.attrs
        if required or offered or bad.sum() < 0.5 * self._cells(~self.absent).sum():
            raise column.fault(bad, f"is not a plain number. {self._remedy(bad)}")
        return False

    def _remedy(self, bad: "pd.Series[bool]") -> str:
        cell = str(self.column.cells[bad].iloc[0])
        if flag := re.fullmatch(r"[-+]?\d*[.,]?\d+ ?([A-Za-z*?!#]{1,2})", cell):
            key = f'number_flags = {{ "{flag[1]}" = '
            keys = f'{key}"remove" }} or {key}"keep" }}'
            return f"Correct it. If {flag[1]} is a quality flag, write {keys}."
        key = f"missing_text = [{json.dumps(cell[:80], ensure_ascii=False)}]"
        return f"Write it as in 1234.5. If it stands for a missing value, write {key}."

    def marks(self) -> set[str]:
        """Return the decimal marks that the column shows beyond doubt."""
        if self.plain is not None:
            self._sort()
        return {mark for mark in _OTHER if (self.fits[mark] & ~self.fits[_OTHER[mark]]).any()}

    def values(self, mark: str | None, notes: list[str]) -> Array:
        """Parse the numbers. ``mark`` decides those like 1,234 if the column itself does not."""
        if self.plain is not None and mark != ",":
            return self.plain
        own, heading = self.marks(), self.column.heading
        either = self.text.str.fullmatch(_EITHER)
        if len(own) == 1:
            mark = own.pop()
        elif mark is None:
            doubtful = either if own else either & self.text.str.contains(",")
            if doubtful.any():
                raise self.column.fault(
                    self._cells(doubtful),
                    'could have decimals or thousands. State the decimal mark: decimal = "," or '
                    'decimal = ".".',
                )
            mark = "."
        if (either & self.text.str.contains(_OTHER[mark], regex=False)).any():
            notes.append(f"the {_NAMES[_OTHER[mark]]} in '{heading}' separates thousands")
        if errors := self._cells(self.text.isin(ERROR_CELLS)).sum():
            notes.append(f"{errors} error cell(s) under '{heading}' are taken as missing")
        if removed := self._cells(self.removed).sum():
            notes.append(f"{removed} flagged value(s) under '{heading}' are removed")
        comma = self.fits[","] & (~self.fits["."] | (mark == ","))
        comma = comma.mask(self.text.str.contains(r"[\d.,][ed]"), self.text.str.contains(","))
        text = self.text.str.replace(f"[{_GAPS}]", "", regex=True).str.replace("d", "e")
        with_point = text.str.replace(".", "", regex=False).str.replace(",", ".")
        return _floats(with_point.where(comma, text.str.replace(",", "")), self.absent)[self.codes]
