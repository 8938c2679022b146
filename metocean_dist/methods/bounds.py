"""Tables of bounds on variables, in which lists stand for every combination of their values."""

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
"""The numbers that one table offers for each variable and side."""


@dataclass(frozen=True)
class Spelling:
    """How a key of a job file and its result speak of bounds.

    Attributes:
        dim: the dimension that counts the sets of bounds.
        sides: the keys of a variable's table, each with a long name that has {} for the variable.
        bound: what a message calls one number, before the variable's name.
        sets: what it calls several sets.
        most: how many sets there may be.
        long_name: of the dimension.
        comment: on the coordinates of the bounds.
    """

    dim: str
    sides: Mapping[str, str]
    bound: str
    sets: str
    most: int
    long_name: str
    comment: str

    def choices(self, table: Mapping[Any, Any], usual: Callable[[Any], str]) -> Choices:
        """Read a table, in which a bare number lies on the ``usual`` side for its variable."""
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
        """Every combination of each table in turn, the last list changing fastest."""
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
        """The dimension, and a coordinate for each of these variables and sides that is used."""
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
