"""The tasks of a plan. Each is built on demand, so a large basin's plan needs little memory."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import overload

import numpy as np
from numpy.typing import NDArray

from metocean_dist.core.cuts import Cut
from metocean_dist.engine.chunks import Grid
from metocean_dist.engine.work import Task
from metocean_dist.framework.schema import Schema


@dataclass(frozen=True)
class Remainder:
    """An analysis's chunk grid, and which chunks ``(tile, block)`` are still to be computed."""

    grid: Grid
    missing: NDArray[np.bool_]

    @classmethod
    def whole(cls, grid: Grid) -> "Remainder":
        """Mark all chunks as missing, without storing a flag for each of them."""
        return cls(grid, np.broadcast_to(True, (grid.tiles.count, grid.blocks.count)))


def unfinished_tiles(left: Mapping[str, Remainder]) -> Sequence[int]:
    """List the tiles in which any of these analyses lacks a chunk. They share their tiles."""
    for missing in (remainder.missing for remainder in left.values()):
        if not any(missing.strides) and missing[0, 0]:  # one flag stands for all
            return range(len(missing))
    lacking = np.any([remainder.missing.any(axis=1) for remainder in left.values()], axis=0)
    return memoryview(np.flatnonzero(lacking))  # type: ignore[arg-type]  # 8 bytes a tile


class Batch:
    """The tasks of analyses that share their tiles.

    Each tile's work is divided among ``ways`` calls. That is more than one only if there are few
    tiles for each worker, so such tasks are few, and are built in advance.
    """

    def __init__(
        self,
        schemas: Mapping[str, Schema],
        left: Mapping[str, Remainder],
        tiles: Sequence[int],
        ways: int,
    ) -> None:
        self._schemas, self._left, self._tiles = schemas, left, tiles
        self._spread = [t for tile in tiles for t in self._divide(tile, ways)] if ways > 1 else []
        self.count = len(self._spread) or len(tiles)
        self.calls = sum(task.shares for task in self._spread) or len(tiles)

    def task(self, index: int) -> Task:
        """Build the task with this index, from 0 to ``count - 1``."""
        return self._spread[index] if self._spread else next(self._divide(self._tiles[index], 1))

    def _divide(self, tile: int, ways: int) -> Iterator[Task]:
        """Divide a tile's missing blocks, or else their replicates, among about ``ways`` calls."""
        assignments: list[dict[str, list[int]]] = [{} for _ in range(ways)]
        turns = itertools.cycle(assignments)  # goes on from one analysis to the next
        for name, remainder in self._left.items():
            blocks = np.flatnonzero(remainder.missing[tile]).tolist()
            for block in blocks:
                shares = math.ceil(ways / len(blocks))
                if shares > 1:
                    cut = remainder.grid.blocks
                    shares = min(shares, _replicates(self._schemas[name], cut, block))
                if shares > 1:
                    yield Task(tile, {name: [block]}, shares)
                else:
                    next(turns).setdefault(name, []).append(block)
        yield from (Task(tile, assigned) for assigned in assignments if assigned)


def _replicates(schema: Schema, blocks: Cut, index: int) -> int:
    """Count the groups of replicates that separate calls can compute for one block.

    A block with several variants of a sweep gives 0, since their replicates might not fit in
    memory.
    """
    first, *others = schema.variants_in(schema.block(blocks.slices(index))).values()
    return 0 if others else len(first.bound.replicates)


@dataclass(frozen=True)
class Tasks(Sequence[Task]):
    """The tasks of several batches, as one sequence."""

    batches: Sequence[Batch]

    def __len__(self) -> int:
        return sum(batch.count for batch in self.batches)

    @overload
    def __getitem__(self, index: int) -> Task: ...

    @overload
    def __getitem__(self, index: slice) -> list[Task]: ...

    def __getitem__(self, index: int | slice) -> Task | list[Task]:
        if isinstance(index, slice):
            return [self[at] for at in range(len(self))[index]]
        at, batches = range(len(self))[index], iter(self.batches)
        while at >= (batch := next(batches)).count:
            at -= batch.count
        return batch.task(at)
