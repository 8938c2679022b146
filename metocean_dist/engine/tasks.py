"""The tasks of a plan. Each is made when it is asked for, so that a basin takes no memory."""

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
        """All chunks, without a flag in memory for each."""
        return cls(grid, np.broadcast_to(True, (grid.tiles.count, grid.blocks.count)))


def unfinished_tiles(left: Mapping[str, Remainder]) -> Sequence[int]:
    """The tiles in which any of these analyses, which share their tiles, lacks a chunk."""
    for missing in (remainder.missing for remainder in left.values()):
        if not any(missing.strides) and missing[0, 0]:  # one flag stands for all
            return range(len(missing))
    lacking = np.any([remainder.missing.any(axis=1) for remainder in left.values()], axis=0)
    return memoryview(np.flatnonzero(lacking))  # type: ignore[arg-type]  # 8 bytes a tile


class Batch:
    """The tasks of analyses that share their tiles, with each tile spread over ``ways`` calls.

    Tiles are spread only if they are fewer than a few for each worker, so those tasks are kept.
    """

    def __init__(
        self,
        schemas: Mapping[str, Schema],
        left: Mapping[str, Remainder],
        tiles: Sequence[int],
        ways: int,
    ) -> None:
        self._schemas, self._left, self._tiles = schemas, left, tiles
        self._spread = [t for tile in tiles for t in self._deal(tile, ways)] if ways > 1 else []
        self.count = len(self._spread) or len(tiles)
        self.calls = sum(task.shares for task in self._spread) or len(tiles)

    def task(self, index: int) -> Task:
        """One of the ``count`` tasks."""
        return self._spread[index] if self._spread else next(self._deal(self._tiles[index], 1))

    def _deal(self, tile: int, ways: int) -> Iterator[Task]:
        hands: list[dict[str, list[int]]] = [{} for _ in range(ways)]
        turns = itertools.cycle(hands)  # goes on from one analysis to the next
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
        yield from (Task(tile, hand) for hand in hands if hand)


def _replicates(schema: Schema, blocks: Cut, index: int) -> int:
    """The blocks of replicates that calls can share. Those of many variants might not fit."""
    first, *others = schema.variants_in(schema.block(blocks.slices(index))).values()
    return 0 if others else len(first.bound.replicates)


@dataclass(frozen=True)
class Tasks(Sequence[Task]):
    """The tasks of some batches, one batch after the other."""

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
