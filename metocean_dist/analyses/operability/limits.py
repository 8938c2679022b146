"""Sets of operational limits, as job files spell them."""

import itertools
import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Annotated, Any

import numpy as np
import xarray as xr
from pydantic import Field, PlainValidator

from metocean_dist.core.errors import suggest
from metocean_dist.core.layout import Layout
from metocean_dist.core.settings import as_list

Limit = dict[str, dict[str, float]]
"""One set of limits, such as ``{"hs": {"max": 1.5}, "tp": {"min": 4.0, "max": 9.0}}``."""

MOST_LIMITS = 100_000
_SIDES = ("min", "max")

# Hs in m with its wind speeds in m/s: table C.1 of ECN's report on IJmuiden Munitiestortplaats.
_ECN = [
    {"hs": 0.75, "wind_speed": [6, 8, 10]},
    {"hs": [1, 1.5], "wind_speed": [6, 8, 10, 12]},
    {"hs": 2, "wind_speed": [6, 8, 10, 12, 15]},
    {"hs": 3, "wind_speed": [8, 10, 12, 15, 20]},
    {"hs": 4, "wind_speed": [12, 15, 20, 30]},
    {"hs": 5, "wind_speed": [15, 20, 30]},
    {"hs": 8, "wind_speed": [20, 30]},
]


def _parse(value: Any) -> list[Limit]:
    tables = _ECN if isinstance(value, str) and value.lower() == "ecn" else as_list(value)
    if not tables:
        raise ValueError("this is empty. Give at least one set, such as [{ hs = 1.5 }].")
    limits: list[Limit] = []
    for table in tables:
        choices = _choices(table)
        if len(limits) + math.prod(map(len, choices.values())) > MOST_LIMITS:
            raise ValueError(f"these are over {MOST_LIMITS:,} sets of limits. Give fewer values.")
        for values in itertools.product(*choices.values()):
            limit: Limit = {}
            for (name, side), bound in zip(choices, values, strict=True):
                limit.setdefault(name, {})[side] = bound
            for name, sides in limit.items():
                if sides.get("min", -math.inf) > sides.get("max", math.inf):
                    raise ValueError(
                        f"the min of '{name}' ({sides['min']:g}) is above its max "
                        f"({sides['max']:g}), which nothing can meet. Swap or change them."
                    )
            limits.append(limit)
    return limits


def _choices(table: Any) -> dict[tuple[str, str], list[float]]:
    """The values that one table offers for each variable and side."""
    if not isinstance(table, Mapping) or not table:
        raise ValueError(
            f"{table!r} is not a set of limits. Give tables such as "
            '{ hs = 1.5, wind_speed = 12 }, or "ecn".'
        )
    choices = {}
    for name, entry in table.items():
        sides = entry if isinstance(entry, Mapping) and entry else {"max": entry}
        for side, values in sides.items():
            if side not in _SIDES:
                raise ValueError(f"unknown key '{side}' for '{name}'. {suggest(str(side), _SIDES)}")
            bounds = as_list(values)
            if not bounds or not all(map(_is_number, bounds)):
                raise ValueError(
                    f"{values!r} is not a limit for '{name}'. Give a finite number, a list of "
                    "them, or { min = ..., max = ... }."
                )
            choices[str(name), side] = [float(bound) for bound in bounds]
    return choices


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


Limits = Annotated[
    list[Limit],
    PlainValidator(_parse, json_schema_input_type=Any),
    Field(
        description=(
            "Sets of limits: a list of tables, a table of lists for every combination, or "
            '"ecn". A number is an upper limit; { min = ..., max = ... } gives either or both.'
        )
    ),
]


def limited_variables(limits: Sequence[Limit]) -> tuple[str, ...]:
    """Every variable that any of the sets limits."""
    return tuple(dict.fromkeys(name for limit in limits for name in limit))


def limit_coordinates(limits: Sequence[Limit], layout: Layout) -> dict[str, xr.Variable]:
    """The ``limit`` dimension, with coordinates such as ``hs_max``."""
    coords = {"limit": xr.Variable("limit", np.arange(len(limits)), {"long_name": "set of limits"})}
    for name, side in itertools.product(limited_variables(limits), _SIDES):
        bounds = np.array([limit.get(name, {}).get(side, np.nan) for limit in limits])
        if np.isnan(bounds).all():
            continue
        known = layout.fields[name].attrs
        attrs = {
            "long_name": f"{'lower' if side == 'min' else 'upper'} limit of {name}",
            "comment": "NaN where the set has no such limit",
            **({"units": known["units"]} if "units" in known else {}),
        }
        coords[f"{name.replace('/', '_')}_{side}"] = xr.Variable("limit", bounds, attrs)
    return coords
