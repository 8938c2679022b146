"""Values that are to be exceeded together, as job files spell them."""

import itertools
import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.errors import suggest
from metocean_dist.core.layout import Layout
from metocean_dist.core.settings import as_list

Combination = dict[str, dict[str, float]]
"""Such as ``{"hs": {"above": 8.0}, "water_level": {"below": -1.0}}``."""

SIDES = {1: "above", -1: "below"}

_MOST = 1000


def parse_combinations(value: Any, variable: str, sign: int) -> list[Combination]:
    """Tables with every list spelt out. A bare number is ``above``, or in the variable's tail."""
    combinations: list[Combination] = []
    for table in as_list(value):
        choices = _choices(table, variable, SIDES[sign])
        if len(combinations) + math.prod(map(len, choices.values())) > _MOST:
            raise ValueError(f"these are over {_MOST:,} combinations. Give fewer values.")
        for values in itertools.product(*choices.values()):
            combination: Combination = {}
            for (name, side), bound in zip(choices, values, strict=True):
                combination.setdefault(name, {})[side] = bound
            for name, sides in combination.items():
                if sides.get("above", -math.inf) >= sides.get("below", math.inf):
                    raise ValueError(
                        f"'{name}' cannot be above {sides['above']:g} and below "
                        f"{sides['below']:g} at once. Swap them, or make two combinations."
                    )
            combinations.append(combination)
    return combinations


def _choices(table: Any, variable: str, own_side: str) -> dict[tuple[str, str], list[float]]:
    if not isinstance(table, Mapping) or variable not in table:
        raise ValueError(
            f"{table!r} is not a table with a value of '{variable}', whose events are counted. "
            f"Give tables such as {{ {variable} = 8, other = {{ below = -1 }} }}."
        )
    choices = {}
    for name, entry in table.items():
        usual = own_side if name == variable else "above"
        sides = entry if isinstance(entry, Mapping) and entry else {usual: entry}
        for side, values in sides.items():
            if side not in SIDES.values():
                known = list(SIDES.values())
                raise ValueError(f"unknown key '{side}' for '{name}'. {suggest(str(side), known)}")
            if name == variable and side != own_side:
                raise ValueError(
                    f"the events of '{name}' lie {own_side} a threshold, so they say nothing of "
                    f"values {side} one. Remove {side}, or change tail."
                )
            bounds = as_list(values)
            if not bounds or not all(map(_is_number, bounds)):
                raise ValueError(
                    f"{values!r} is not a value of '{name}'. Give a finite number, a list of "
                    "them, or { above = ..., below = ... }."
                )
            choices[str(name), side] = [float(bound) for bound in bounds]
    return choices


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def combination_coordinates(
    combinations: Sequence[Combination], layout: Layout
) -> dict[str, xr.Variable]:
    """The ``combination`` dimension, with coordinates such as ``hs_above``."""
    number = {"long_name": "values that are exceeded together"}
    coords = {"combination": xr.Variable("combination", np.arange(len(combinations)), number)}
    pairs = [(name, side) for each in combinations for name in each for side in each[name]]
    for name, side in dict.fromkeys(pairs):
        bounds = np.array([each.get(name, {}).get(side, np.nan) for each in combinations])
        known = layout.fields[name].attrs
        attrs = {
            "long_name": f"{name} lies {side} this",
            "comment": "NaN where the combination has no such bound",
            **({"units": known["units"]} if "units" in known else {}),
        }
        coords[f"{name.replace('/', '_')}_{side}"] = xr.Variable("combination", bounds, attrs)
    return coords
