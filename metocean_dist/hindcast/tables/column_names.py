"""Giving each column a name of its own: by ``column_names``, by its number, or despite repeats."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from metocean_dist.core.errors import InputError
from metocean_dist.hindcast.options import HindcastOptions, numbered_column
from metocean_dist.hindcast.tables.columns import Cells, Table
from metocean_dist.hindcast.tables.headings import name_and_unit, variable_of, with_trailing_unit
from metocean_dist.hindcast.variables.conversions import ALSO
from metocean_dist.hindcast.variables.sensors import split_unit


def with_given_names(columns: Sequence[Cells], options: HindcastOptions) -> list[Cells]:
    """Rename the columns by ``column_names``. Each keeps its unit, unless its new name has one."""
    names = options.column_names
    if not names:
        return list(columns)
    headed = max((column.number for column in columns if column.name), default=0)
    if len(names) < headed:
        raise InputError(
            f"column_names has {len(names)} names, but the table has {headed} columns. Give one "
            "name for each column."
        )
    renamed = []
    for column in columns:
        heading = "".join(names[column.number - 1 : column.number])
        name, units = name_and_unit(heading)
        # The former heading may say that a direction is going-to, or that a time is local.
        new = Cells(
            heading, name, units, column.cells, number=column.number, former_heading=column.heading
        )
        if not with_trailing_unit(new).units:
            new = replace(new, units=with_trailing_unit(column).units or split_unit(column.name)[1])
        renamed.append(new)
    return renamed


def with_distinct_names(table: Table, options: HindcastOptions) -> Table:
    """Name the columns that ``variables`` chooses by number, and those that share a heading.

    Of columns that share a heading and differ, none is taken for the variable that it names.
    """
    chosen, notes = options.chosen_names, list(table.notes)
    by_name: dict[str, list[Cells]] = defaultdict(list)
    for column in table.columns:
        by_name[column.name].append(column)
    columns = []
    for name, alike in by_name.items():
        for column in alike:
            if (number := numbered_column(column.number)) in chosen:
                columns.append(_renamed(column, number))
        free = [column for column in alike if numbered_column(column.number) not in chosen]
        if len(alike) == 1:
            columns += alike if free or name in chosen else []
        elif len(distinct := _without_copies(alike)) == 1:
            columns += distinct if free else []
        else:
            notes.append(_repeats(distinct, options, alone=len(by_name) == 1))
            columns += [_renamed(c, f"{name} {numbered_column(c.number)}".strip()) for c in free]
    return replace(table, columns=columns, notes=tuple(notes))


def _renamed(column: Cells, name: str) -> Cells:
    attrs = {key: value for key, value in column.attrs.items() if key != ALSO}
    units = column.units or split_unit(column.name)[1]
    return replace(column, name=name, units=units, attrs=attrs)


def _without_copies(alike: list[Cells]) -> list[Cells]:
    """Drop the columns that are empty, or that repeat another with its heading and its values."""
    kept: list[Cells] = []
    for column in [c for c in alike if c.cells.notna().any()] or alike[:1]:
        if not any(
            (other.heading, other.units) == (column.heading, column.units)
            and np.array_equal(other.cells, column.cells, equal_nan=True)
            for other in kept
        ):
            kept.append(column)
    return kept


def _repeats(alike: list[Cells], options: HindcastOptions, alone: bool) -> str:
    """Word the note on columns that share a name. Raise it instead if the job needs one of them."""
    first, chosen = alike[0], options.chosen_names
    asked = [c for c in alike if c.heading in chosen]
    by_name = len(asked) > 1 or (first.name in chosen and not asked)
    variable = variable_of(first, options if by_name else HindcastOptions())
    numbers = " and ".join(str(column.number) for column in alike)
    cause = f"the columns {numbers} are each named '{first.name}'"
    if not variable:
        return f"{cause}, so their numbers are added to their names"
    key = f'"{variable}"' if "." in variable else variable
    message = f"{cause}. Choose {variable} by its number: variables = {{ {key} = {first.number} }}"
    if by_name or ((alone or variable == "hs") and not chosen):
        raise InputError(f"{message}.")
    return message
