"""The chunk grid of a result: tiles of sites times blocks of parameters."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Cut:
    """Dimensions of these ``sizes``, cut into pieces of these ``sides`` and numbered in C order."""

    sizes: Mapping[str, int]
    sides: Mapping[str, int]

    @property
    def _shape(self) -> tuple[int, ...]:
        return tuple(math.ceil(size / self.sides[dim]) for dim, size in self.sizes.items())

    @property
    def count(self) -> int:
        """The number of pieces."""
        return math.prod(self._shape)

    @property
    def largest(self) -> int:
        """The number of cells in a whole piece."""
        return math.prod(self.sides.values())

    def cells(self) -> Iterator[int]:
        """The number of cells in each piece, in their order."""
        lengths = (
            [min(self.sides[dim], size - start) for start in range(0, size, self.sides[dim])]
            for dim, size in self.sizes.items()
        )
        return map(math.prod, itertools.product(*lengths))

    def slices(self, piece: int) -> dict[str, slice]:
        """Where a piece lies along each dimension."""
        position = map(int, np.unravel_index(piece, self._shape))
        return {
            dim: slice(at * self.sides[dim], min((at + 1) * self.sides[dim], size))
            for (dim, size), at in zip(self.sizes.items(), position, strict=True)
        }


@dataclass(frozen=True)
class Grid:
    """A chunk is one tile and one block. The grid is fixed when a result's group is created."""

    tiles: Cut
    blocks: Cut


def cut_to(sizes: Mapping[str, int], cells: int, stored: Sequence[int] | None = None) -> Cut:
    """Cut into pieces of at most ``cells``, on the edges of the ``stored`` chunks if possible.

    The last dimension, along which neighbours lie together in memory, is cut last.
    """
    units = dict(zip(sizes, stored or [1] * len(sizes), strict=True))
    whole_chunks = cells >= math.prod(units.values())
    room = cells // math.prod(units.values()) if whole_chunks else max(cells, 1)
    sides = {}
    for dim in reversed(list(sizes)):
        size, unit = sizes[dim], units[dim]
        if whole_chunks:
            taken = _evenly(math.ceil(size / unit), room)
            sides[dim] = min(taken * unit, size)
        else:
            taken = sides[dim] = _evenly(size, room) if unit == size else _within(unit, room)
        room //= taken
    return Cut(dict(sizes), {dim: sides[dim] for dim in sizes})


def _evenly(size: int, most: int) -> int:
    """The side of the fewest equal pieces of at most ``most`` that cover ``size``."""
    return math.ceil(size / math.ceil(size / most))


def _within(unit: int, most: int) -> int:
    """A side of at most ``most`` that divides ``unit``, unless that wastes over half of it."""
    divisor = next(side for side in range(min(unit, most), 0, -1) if unit % side == 0)
    return divisor if 2 * divisor >= min(unit, most) else most
