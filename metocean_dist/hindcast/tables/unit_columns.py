"""Units that stand in a column of their own, beside the values."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from metocean_dist.core.corrections import Correction
from metocean_dist.core.errors import InputError, first_few
from metocean_dist.core.variables import quantity
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.columns import Cells, Table, stated
from metocean_dist.hindcast.tables.headings import is_unit, variable_of
from metocean_dist.hindcast.variables.infer_from_values import missing_value_codes
from metocean_dist.hindcast.variables.sensors import squash
from metocean_dist.hindcast.variables.units import conversion

_UNIT_WORD = r"units?(?:ofmeasure(?:ment)?|code|name)?|uom|einheit|eenheid(?:code)?|enhet|unidad"
_HEADING = re.compile(rf"(.*?)(?:{_UNIT_WORD})|(?:{_UNIT_WORD})(?:of|for)?(.*)")
_CANONICAL_UNITS = ("m", "s", "m s-1", "degree", "degC", "hPa", "%")
_NOT_A_VALUE = re.compile(r"(?i)flag|qual|qc|status|code|(?<![a-z])(id|lat|lon)")


def holds_units(column: Cells) -> bool:
    """Tell whether a column holds the units of another, by its heading or by its cells."""
    if column.cells.dtype.kind in "fM":
        return False
    heading, first = _HEADING.fullmatch(squash(column.name)), column.cells.iloc[0]
    if not heading and not is_unit(first):
        return False
    units = _distinct(column)
    if not units or any(re.fullmatch(r"[-+\d.,e]+", unit) for unit in units):
        return False
    if not heading:  # a letter may be a flag, capitals a code, and mm a missing value
        return all(is_unit(u) and len(u) > 1 and not u.isupper() and u != "mm" for u in units)
    # Under a bare "Unit" may stand the name of an instrument.
    return bool(heading[1] or heading[2]) or any(map(_is_known, units))


def with_units(table: Table, unit_columns: Sequence[Cells], options: HindcastOptions) -> Table:
    """Give the numeric columns of a table the units that the ``unit_columns`` state."""
    columns, notes = {column.number: column for column in table.columns}, list(table.notes)
    for units in unit_columns:
        owners = _owners(units, list(columns.values()), unit_columns, options)
        for column in owners:
            columns[column.number] = _in_units(column, units, options, notes)
        if not owners:
            notes.append(f"the units under '{units.heading}' are applied to no column")
    return replace(table, columns=list(columns.values()), notes=tuple(notes))


def unit_correction(column: Cells, unit: str, place: str, options: HindcastOptions) -> list[str]:
    """Return a note if a unit that stands apart from a column's heading changes its values."""
    changes = {conversion(unit, canonical) for canonical in _CANONICAL_UNITS} - {None, (1, 0)}
    if column.units or _has_key(column, options) or not changes:
        return []
    note = f"the unit of '{column.heading}' is {unit}, as {place} states"
    return [Correction(note, code="unit_in_table")]


def _distinct(units: Cells) -> list[str]:
    return [unit for unit in units.cells.unique() if stated(unit)]


def _is_known(unit: str) -> bool:
    if is_unit(unit) or re.search(r"(?i)/|beaufort|bft", unit):
        return True
    return any(conversion(unit, canonical) for canonical in _CANONICAL_UNITS)


def _has_key(column: Cells, options: HindcastOptions) -> bool:
    return bool({column.name, variable_of(column, options)} & options.units.keys())


def _owners(
    units: Cells, columns: list[Cells], unit_columns: Sequence[Cells], options: HindcastOptions
) -> list[Cells]:
    """Find the columns whose unit a column states: by its heading, its content or its place."""

    def change(column: Cells) -> tuple[float, float] | None:
        known = quantity(variable_of(column, options) or "")
        return conversion(_distinct(units)[0], known.units) if known else None

    heading = _HEADING.fullmatch(squash(units.name))
    if stem := heading and (heading[1] or heading[2]):
        same = [column for column in columns if squash(column.name) == stem]
        alike = [column for column in columns if stem in squash(column.name)]
        alike = [column for column in alike if not _NOT_A_VALUE.search(column.name)]
        if found := same or list(filter(change, alike)) or alike:
            return found
    values = [c for c in columns if c.is_chosen(options) or not _NOT_A_VALUE.search(c.name)]
    if len(values) <= 1:
        return values if not stem or all(map(change, values)) else []
    # Units follow their values, unless the first unit stands before all values.
    if unit_columns[0].number < values[0].number:
        beside = [column for column in values if column.number > units.number][:1]
    else:
        beside = [column for column in values if column.number < units.number][-1:]
    beside = [c for c in beside if change(c) or not variable_of(c, options)]
    if len(unit_columns) > 1 and beside:
        return beside
    fitting = [column for column in values if change(column) and not column.units]
    competing = list({column.number: column for column in (*fitting, *beside)}.values())
    if len(competing) <= 1:
        return competing
    unsettled = [column for column in fitting if not _has_key(column, options)]
    if unsettled and (len(_distinct(units)) > 1 or change(unsettled[0]) != (1, 0)):
        keys = ", ".join(f'"{column.name}" = "{_distinct(units)[0]}"' for column in unsettled)
        raise InputError(
            f"the unit under '{units.heading}' could be that of "
            f"{' or '.join(repr(c.heading) for c in competing)}. State the unit of each. If they "
            f"share it, write units = {{ {keys} }}."
        )
    return []


def _in_units(column: Cells, units: Cells, options: HindcastOptions, notes: list[str]) -> Cells:
    """Give a column its unit. If the unit changes between rows, convert all to the commonest."""
    values = column.cells.to_numpy()
    counts = units.cells[np.isfinite(values)].value_counts()
    used = [str(unit) for unit in counts.index if stated(str(unit))]
    if not used:
        return column
    if column.units and not _has_key(column, options) and _change(used[0], column.units) != (1, 0):
        raise InputError(
            f"'{column.heading}' is in '{column.units}' by its heading, but in '{used[0]}' by the "
            f"column '{units.heading}'. "
            f'State which is right: units = {{ "{column.name}" = "{used[0]}" }} or units = {{ '
            f'"{column.name}" = "{column.units}" }}.'
        )
    notes += unit_correction(column, used[0], f"the column '{units.heading}'", options)
    if len(used) == 1:
        return replace(column, units=used[0])
    codes = [
        *missing_value_codes(values),
        *(x for xs in options.missing_values.values() for x in xs),
    ]
    converted = values.copy()
    for unit in used[1:]:
        change = _change(unit, used[0])
        if change is None:
            raise InputError(
                f"'{column.heading}' has values in units that do not convert into each other: "
                f"{first_few(used, 6)}. "
                f'Choose the rows of one: select_rows = {{ "{units.heading}" = "{used[0]}" }}.'
            )
        rows = (units.cells == unit).to_numpy(bool) & ~np.isin(values, codes)
        converted[rows] = values[rows] * change[0] + change[1]
    note = f"the rows of '{column.heading}' in {', '.join(used[1:])} are converted to {used[0]}"
    is_changed = not np.array_equal(converted, values, equal_nan=True)
    notes.append(Correction(note, code="unit_in_table") if is_changed else note)
    return replace(column, units=used[0], cells=pd.Series(converted))


def _change(unit: str, to: str) -> tuple[float, float] | None:
    """Return the factor and offset from one unit to another, or None if they do not convert."""
    if unit == to:
        return 1, 0
    for canonical in _CANONICAL_UNITS:
        if (ours := conversion(unit, canonical)) and (theirs := conversion(to, canonical)):
            return ours[0] / theirs[0], (ours[1] - theirs[1]) / theirs[0]
    return None
