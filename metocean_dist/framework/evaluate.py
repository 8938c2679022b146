"""Running an analysis on a tile. Jobs and Python functions both come through here."""

import functools
import weakref
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metocean_dist.core.flags import Status, flag_kind
from metocean_dist.core.layout import Arrays
from metocean_dist.framework.outputs import Block
from metocean_dist.framework.schema import Schema, Variant
from metocean_dist.framework.steps import Group, SharedSteps
from metocean_dist.framework.tile import PreparationStep, Tile

SPARE_BYTES = 2**26
"""The memory in which a task keeps the results of steps for the later blocks of one analysis."""


@dataclass(frozen=True)
class Part:
    """What `Bound.compute` gave for the sites of a tile that have data."""

    has_data: NDArray[np.bool_]
    warnings: NDArray[np.uint32]
    arrays: Arrays


class Evaluation:
    """One analysis on one tile.

    Variants that need the same steps are computed together, and the results of those steps are
    then dropped. If there are ``several_blocks`` to come, they are kept as far as `SPARE_BYTES`
    allows. ``shared`` keeps the results that other analyses of the tile need too.
    """

    def __init__(
        self,
        schema: Schema,
        tile: Tile,
        several_blocks: bool = False,
        shared: SharedSteps | None = None,
    ) -> None:
        self._schema, self._tile = schema, tile
        self._shared = shared or SharedSteps([schema.steps])
        self._survey = functools.cache(tile.survey)
        self._results: dict[Group, dict[Hashable, Any]] = {}
        self._sea: dict[tuple[str, ...], Tile] = {}
        self._spare = SPARE_BYTES // max(_variant_bytes(schema, tile.size), 1) * several_blocks

    def result(self, block: Block) -> Arrays:
        """Compute the outputs ``(site, *dims)`` of a block."""
        if not self._schema.swept:
            return finish(self._schema, block, self.parts(block))
        groups: dict[Group, dict[tuple[int, ...], Variant]] = {}
        for at, variant in self._schema.variants_in(block).items():
            groups.setdefault(variant.step_group, {})[at] = variant
        # `_tile_for` drops the last results, so put last those that this block has no use for.
        self._results = dict(sorted(self._results.items(), key=lambda old: old[0] not in groups))
        result = block.allocate(self._tile.size)
        for group in sorted(groups, key=lambda each: each not in self._results):
            for at, variant in groups[group].items():
                own = _own_block(variant, block)
                _place(result, at, _finish(variant, own, self._parts(variant, own, 0, 1)))
        return result

    def parts(self, block: Block, share: int = 0, shares: int = 1) -> list[Part]:
        """Compute a share of the replicates of a block that has one variant, for `finish`."""
        (variant,) = self._schema.variants_in(block).values()
        return self._parts(variant, _own_block(variant, block), share, shares)

    def _parts(self, variant: Variant, block: Block, share: int, shares: int) -> list[Part]:
        has_data, warnings = self._survey(variant.bound.inputs.names)
        replicates = variant.bound.replicates or [range(0)]
        first, stop = (len(replicates) * edge // shares for edge in (share, share + 1))
        parts = []
        for each in replicates[first:stop]:
            arrays = {}
            if has_data.any():
                tile = self._tile_for(variant, has_data)
                arrays = variant.bound.compute(tile, replace(block, replicates=each))
            parts.append(Part(has_data, warnings, arrays))
        return parts

    def _tile_for(self, variant: Variant, has_data: NDArray[np.bool_]) -> Tile:
        """Give a variant's input without the land, connected to the results of its steps."""
        names, group = variant.bound.inputs.names, variant.step_group
        if group not in self._results:
            if len(self._results) > self._spare:
                self._results.popitem()
            self._results[group] = {}
        if names not in self._sea:
            self._sea.clear()
            self._sea[names] = self._tile.select(names, has_data)
        sea = self._sea[names]
        # A step's result may hold its tile, so a strong reference would keep this object alive.
        run = functools.partial(Evaluation._run, weakref.proxy(self), group, has_data.tobytes())
        return sea.select(names, np.ones(sea.size, bool), run)

    def _run(self, group: Group, sites: bytes, step: PreparationStep[Any], tile: Tile) -> Any:
        """Give a step's result for these sites, and run the step only if that is not kept."""
        shared = self._shared.results_for(step)
        results = self._results[group] if shared is None else shared
        step = self._shared.serving(step)
        if (step, sites) not in results:
            results[step, sites] = step.run(tile)
        return results[step, sites]


def finish(schema: Schema, block: Block, parts: Sequence[Part]) -> Arrays:
    """Make the outputs of a block that has one variant from all of its parts, in their order."""
    ((at, variant),) = schema.variants_in(block).items()
    own = _finish(variant, _own_block(variant, block), parts)
    if not schema.swept:
        return own
    result = block.allocate(len(parts[0].has_data))
    _place(result, at, own)
    return result


def working_bytes(schema: Schema, sites: int, block_sizes: Mapping[str, int]) -> int:
    """Estimate the memory of an `Evaluation`, without its tile, shared steps and block outputs."""
    one = _variant_bytes(schema, sites)
    if not schema.swept:
        return one
    cut = [dim for dim, size in block_sizes.items() if size < schema.sizes[dim]]
    spare = min((len(schema.steps.groups) - 1) * one, SPARE_BYTES) if cut else 0
    # A variant's own outputs, also those that the sweep leaves out: without and with the land.
    return one + spare + 2 * sites * max(form.site_bytes(block_sizes) for form in schema.forms)


def _variant_bytes(schema: Schema, sites: int) -> int:
    return schema.memory.per_task + sites * schema.memory.per_site


def _own_block(variant: Variant, block: Block) -> Block:
    """Give the block as the variant would get it without a sweep."""
    slices = {dim: block.slices[dim] for dim in variant.bound.split_dims}
    return variant.form.block(slices, block.seed)


def _finish(variant: Variant, block: Block, parts: Sequence[Part]) -> Arrays:
    """Combine the parts, and put the sites without data back in their places."""
    has_data, warnings = parts[0].has_data, parts[0].warnings
    result = block.allocate(len(has_data))
    for name in _flags(block, "status"):
        result[name][~has_data] = Status.NO_DATA
    if has_data.any():
        arrays = parts[0].arrays
        if variant.bound.replicates and variant.bound.combine:
            arrays = variant.bound.combine([part.arrays for part in parts], block)
        for name, values in result.items():
            values[has_data] = arrays[name]
        if not variant.bound.warns_by_variable:
            for name in _flags(block, "warnings"):
                np.moveaxis(result[name], 0, -1)[...] |= warnings
    return result


def _flags(block: Block, kind: str) -> list[str]:
    """Name the outputs that hold flags of one kind, ``status`` or ``warnings``."""
    return [name for name, output in block.outputs.items() if flag_kind(output.attrs) == kind]


def _place(result: Arrays, at: tuple[int, ...], own: Arrays) -> None:
    """Put a variant's outputs into a sweep's, at the start of any padded dimension."""
    for name, values in result.items():
        np.moveaxis(values, 0, len(at))[at][tuple(map(slice, own[name].shape))] = own[name]
