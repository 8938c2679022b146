"""Reading tables of bounds on variables, such as the limits ``{ hs = [1.5, 2], tp = 9 }``.

A table with lists stands for every combination of their values.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.errors import suggest
from metocean_dist.core.layout import Layout
from metocean_dist.methods.coordinates import count_coordinate
from metocean_dist.methods.keys import bounded_list

Bounds = dict[str, dict[str, float]]
"""One number for each variable and side, such as ``{"tp": {"min": 4.0, "max": 9.0}}``."""

Choices = dict[tuple[str, str], list[float]]
"""The list of numbers that one table gives for each variable and side."""


@dataclass(frozen=True)
class Spelling:
    """The words with which one key of a job file, and its result, describe sets of bounds.

    Attributes:
        dim: The name of the dimension that counts the sets of bounds, such as ``limit``.
        sides: The keys that a variable's table may have, such as ``min`` and ``max``. Each has the
            long name of its coordinate, with ``{}`` in place of the variable.
        bound: What an error message calls one number, before the variable's name.
        sets: What an error message calls several sets of bounds.
        most: The largest number of sets that is allowed.
        long_name: The long name of the dimension.
        comment: The comment on the coordinates that hold the bounds.
    """

    dim: str
    sides: Mapping[str, str]
    bound: str
    sets: str
    most: int
    long_name: str
    comment: str

    def choices(self, table: Mapping[Any, Any], usual: Callable[[Any], str]) -> Choices:
        """Read one table of bounds. ``usual`` gives the side of a number that names no side."""
        choices = {}
        for name, entry in table.items():
            sides = entry if isinstance(entry, Mapping) and entry else {usual(name): entry}
            for side, values in sides.items():
                if side not in self.sides:
                    hint = suggest(str(side), self.sides)
                    raise ValueError(f"unknown key '{side}' for '{name}'. {hint}")
                numbers = bounded_list(values)
                if not numbers or not all(map(_is_number, numbers)):
                    both = ", ".join(f"{key} = ..." for key in self.sides)
                    raise ValueError(
                        f"{values!r} is not {self.bound} '{name}'. Give a finite number, a list "
                        f"of them, or {{ {both} }}."
                    )
                choices[str(name), side] = [float(number) for number in numbers]
        return choices

    def spell_out(self, tables: Iterable[Choices]) -> Iterator[Bounds]:
        """Yield every combination of each table's values. The last list changes fastest."""
        count = 0
        for choices in tables:
            count += math.prod(map(len, choices.values()))
            if count > self.most:
                raise ValueError(f"these are over {self.most:,} {self.sets}. Give fewer values.")
            for numbers in itertools.product(*choices.values()):
                bounds: Bounds = {}
                for (name, side), number in zip(choices, numbers, strict=True):
                    bounds.setdefault(name, {})[side] = number
                yield bounds

    def coordinates(
        self, sets: Sequence[Bounds], pairs: Iterable[tuple[str, str]], layout: Layout
    ) -> dict[str, xr.Variable]:
        """Build the dimension, and a coordinate such as ``hs_max`` for each bound in use."""
        dim = self.dim
        coords = {dim: count_coordinate(dim, len(sets), self.long_name)}
        for name, side in dict.fromkeys(pairs):
            numbers = np.array([bounds.get(name, {}).get(side, np.nan) for bounds in sets])
            if np.isnan(numbers).all():
                continue
            attrs = {"long_name": self.sides[side].format(name), "comment": self.comment}
            if "units" in (known := layout.fields[name].attrs):
                attrs["units"] = known["units"]
            coords[f"{name.replace('/', '_')}_{side}"] = xr.Variable(dim, numbers, attrs)
        return coords


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
