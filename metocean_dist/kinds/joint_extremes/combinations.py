"""The key ``combinations``: sets of values that are to be exceeded in one event."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import xarray as xr

from metocean_dist.core.layout import Layout
from metocean_dist.methods.bounds import Bounds, Choices, Spelling
from metocean_dist.methods.keys import bounded_list

Combination = Bounds
"""Such as ``{"hs": {"above": 8.0}, "water_level": {"below": -1.0}}``."""

SIDES = {1: "above", -1: "below"}

_SPELLING = Spelling(
    dim="combination",
    sides={"above": "{} lies above this", "below": "{} lies below this"},
    bound="a value of",
    sets="combinations",
    most=1000,
    long_name="values that are exceeded together",
    comment="NaN where the combination has no such bound",
)


def parse_combinations(value: Any, variable: str, sign: int) -> list[Combination]:
    """Validate the tables, and make one combination for each value of a list.

    A bare number means ``above``, except that for ``variable`` with ``sign`` -1 it means ``below``.
    """
    tables = (_choices(table, variable, SIDES[sign]) for table in bounded_list(value))
    combinations = list(_SPELLING.spell_out(tables))
    for name, sides in (item for combination in combinations for item in combination.items()):
        if sides.get("above", -math.inf) >= sides.get("below", math.inf):
            raise ValueError(
                f"'{name}' cannot be above {sides['above']:g} and below "
                f"{sides['below']:g} at once. Swap them, or make two combinations."
            )
    return combinations


def _choices(table: Any, variable: str, own_side: str) -> Choices:
    if not isinstance(table, Mapping) or variable not in table:
        raise ValueError(
            f"{table!r} is not a table with a value of '{variable}', whose events are counted. "
            f"Give tables such as {{ {variable} = 8, other = {{ below = -1 }} }}."
        )
    choices = _SPELLING.choices(table, lambda name: own_side if name == variable else "above")
    for name, side in choices:
        if name == variable and side != own_side:
            raise ValueError(
                f"the events of '{name}' lie {own_side} a threshold, so they say nothing of "
                f"values {side} one. Remove {side}, or change tail."
            )
    return choices


def combination_coordinates(
    combinations: Sequence[Combination], layout: Layout
) -> dict[str, xr.Variable]:
    """Give the coordinates of the dimension ``combination``, such as ``hs_above``."""
    pairs = [(name, side) for each in combinations for name in each for side in each[name]]
    return _SPELLING.coordinates(combinations, pairs, layout)
