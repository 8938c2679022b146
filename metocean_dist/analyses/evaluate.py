"""The steps of an analysis on a tile. Jobs and Python functions both come through here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from metocean_dist.analyses.base import Block
from metocean_dist.analyses.schema import Schema
from metocean_dist.analyses.tile import Tile
from metocean_dist.core.flags import Status, WarningFlag
from metocean_dist.core.layout import Arrays
from metocean_dist.core.variables import quantity


@dataclass(frozen=True)
class Part:
    """What `Analysis.compute` gave for the sites of a tile that have data."""

    has_data: NDArray[np.bool_]
    implausible: NDArray[np.bool_]
    arrays: Arrays


class Evaluation:
    """One analysis, prepared on one tile."""

    def __init__(self, schema: Schema, tile: Tile) -> None:
        self._schema = schema
        names = schema.analysis.inputs().names
        self._has_data, self._implausible = _survey(tile, names)
        if self._has_data.any():
            self._prepared = schema.analysis.prepare(tile.select(names, self._has_data))

    def part(self, block: Block, replicates: range) -> Part:
        """Compute one block of replicates, to be passed to `finish` with the others."""
        arrays = {}
        if self._has_data.any():
            block = replace(block, replicates=replicates)
            arrays = self._schema.analysis.compute(self._prepared, block)
        return Part(self._has_data, self._implausible, arrays)

    def result(self, block: Block) -> Arrays:
        """The outputs ``(site, *dims)`` of a block."""
        replicate_blocks = self._schema.analysis.replicate_blocks() or [range(0)]
        return finish(self._schema, block, [self.part(block, each) for each in replicate_blocks])


def finish(schema: Schema, block: Block, parts: Sequence[Part]) -> Arrays:
    """Combine the parts of a block, and put the sites without data back in their places."""
    has_data, implausible = parts[0].has_data, parts[0].implausible
    result = block.allocate(len(has_data))
    result["status"][~has_data] = Status.NO_DATA
    if has_data.any():
        arrays = parts[0].arrays
        if schema.analysis.replicate_blocks():
            arrays = schema.analysis.combine([part.arrays for part in parts], block)
        for name, values in result.items():
            values[has_data] = arrays[name]
        result["warnings"][implausible] |= np.uint32(WarningFlag.IMPLAUSIBLE_VALUES)
    return result


def _survey(tile: Tile, names: tuple[str, ...]) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which sites have a value in any of the variables, and which have an impossible one."""
    has_data, implausible = np.zeros(tile.size, bool), np.zeros(tile.size, bool)
    for name in names:
        values = (tile.series if name in tile.series else tile.static)[name].reshape(tile.size, -1)
        lowest, highest = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
        has_data |= ~np.isnan(lowest)
        implausible |= np.isinf(lowest) | np.isinf(highest)
        if known := quantity(name):
            implausible |= (lowest < known.lowest) | (highest > known.highest)
    return has_data, implausible
