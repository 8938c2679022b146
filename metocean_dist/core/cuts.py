"""Cutting an array's dimensions into rectangular pieces, such as tiles of sites."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Cut:
    """A division of dimensions into rectangular pieces, which are numbered in C order.

    Attributes:
        sizes: The length of each dimension.
        sides: The length of a piece along each dimension. The last piece may be shorter.
    """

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
        """Yield the number of cells in each piece, in the pieces' order."""
        lengths = (
            [min(self.sides[dim], size - start) for start in range(0, size, self.sides[dim])]
            for dim, size in self.sizes.items()
        )
        return map(math.prod, itertools.product(*lengths))

    def slices(self, piece: int) -> dict[str, slice]:
        """Give the slice of each dimension that a piece covers."""
        position = map(int, np.unravel_index(piece, self._shape))
        return {
            dim: slice(at * self.sides[dim], min((at + 1) * self.sides[dim], size))
            for (dim, size), at in zip(self.sizes.items(), position, strict=True)
        }


def cut_to(sizes: Mapping[str, int], cells: int, stored: Sequence[int] | None = None) -> Cut:
    """Cut dimensions into pieces of at most ``cells`` cells each.

    If possible, the pieces end on the edges of the input's chunks, whose shape is ``stored``. The
    last dimension is cut last, because neighbours along it lie together in memory.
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
    """Give the length of the fewest equal pieces, each at most ``most``, that cover ``size``."""
    return math.ceil(size / math.ceil(size / most))


def _within(unit: int, most: int) -> int:
    """Give the largest divisor of ``unit`` up to ``most``, or ``most`` if that is twice as long."""
    divisor = next(side for side in range(min(unit, most), 0, -1) if unit % side == 0)
    return divisor if 2 * divisor >= min(unit, most) else most
