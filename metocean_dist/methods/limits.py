"""Sets of operational limits, as job files spell them."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

import xarray as xr
from pydantic import Field, PlainValidator

from metocean_dist.core.layout import Layout
from metocean_dist.core.settings import Unit
from metocean_dist.methods.bounds import Bounds, Choices, Spelling
from metocean_dist.methods.keys import bounded_list

Limit = Bounds
"""One set of limits, such as ``{"hs": {"max": 1.5}, "tp": {"min": 4.0, "max": 9.0}}``."""

_MOST_LIMITS = 100_000

_SPELLING = Spelling(
    dim="limit",
    sides={"min": "lower limit of {}", "max": "upper limit of {}"},
    bound="a limit for",
    sets="sets of limits",
    most=_MOST_LIMITS,
    long_name="set of limits",
    comment="NaN where the set has no such limit",
)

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
    tables = _ECN if isinstance(value, str) and value.lower() == "ecn" else bounded_list(value)
    if not tables:
        raise ValueError("this is empty. Give at least one set, such as [{ hs = 1.5 }].")
    limits = list(_SPELLING.spell_out(map(_choices, tables)))
    for name, sides in (item for limit in limits for item in limit.items()):
        if sides.get("min", -math.inf) > sides.get("max", math.inf):
            raise ValueError(
                f"the min of '{name}' ({sides['min']:g}) is above its max "
                f"({sides['max']:g}), which nothing can meet. Swap or change them."
            )
    return limits


def _choices(table: Any) -> Choices:
    if not isinstance(table, Mapping) or not table:
        raise ValueError(
            f"{table!r} is not a set of limits. Give tables such as "
            '{ hs = 1.5, wind_speed = 12 }, or "ecn".'
        )
    return _SPELLING.choices(table, lambda name: "max")


Limits = Annotated[
    list[Limit],
    PlainValidator(_parse, json_schema_input_type=Limit | list[Limit] | Literal["ecn"]),
    Unit(of_entries=True),
    Field(
        description=(
            "The weather limits within which work is possible. Give a list of sets, such as "
            "[{ hs = 1.5, wind_speed = 12 }]; or one table of lists, such as { hs = [1, 2] }, for "
            'every combination of their values; or "ecn" for ECN\'s 30 pairs of Hs and wind speed. '
            "A number is an upper limit. { min = 4, max = 9 } gives a lower and an upper limit."
        )
    ),
]


def _parse_one(value: Any) -> Limit:
    limits = [{}] if value == {} else _parse(value)
    if len(limits) > 1:
        raise ValueError("this is more than one set of limits. Give single values, or sweep them.")
    return limits[0]


OneLimit = Annotated[
    Limit, PlainValidator(_parse_one, json_schema_input_type=Any), Unit(of_entries=True)
]


def limited_variables(limits: Sequence[Limit]) -> tuple[str, ...]:
    """List every variable that any of the sets limits."""
    return tuple(dict.fromkeys(name for limit in limits for name in limit))


def limit_coordinates(limits: Sequence[Limit], layout: Layout) -> dict[str, xr.Variable]:
    """Make the ``limit`` dimension, with coordinates such as ``hs_max``."""
    pairs = itertools.product(limited_variables(limits), _SPELLING.sides)
    return _SPELLING.coordinates(limits, pairs, layout)
