"""The steps of an analysis on a tile. Jobs and Python functions both come through here."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metocean_dist.analyses.base import Analysis, Block
from metocean_dist.analyses.schema import Schema, Variant
from metocean_dist.analyses.tile import Tile
from metocean_dist.core.flags import Status, flag_kind
from metocean_dist.core.layout import Arrays

SPARE_BYTES = 2**26
"""The memory in which a task keeps preparations for its later blocks."""


@dataclass(frozen=True)
class Part:
    """What `Analysis.compute` gave for the sites of a tile that have data."""

    has_data: NDArray[np.bool_]
    warnings: NDArray[np.uint32]
    arrays: Arrays


class Evaluation:
    """One analysis on one tile. Variants share what is prepared, and blocks do too.

    One preparation is held at a time. With ``several_blocks`` to come, further ones are kept as
    far as `SPARE_BYTES` go.
    """

    def __init__(self, schema: Schema, tile: Tile, several_blocks: bool = False) -> None:
        self._schema, self._tile = schema, tile
        self._survey = functools.cache(tile.survey)
        self._prepared: dict[int, Any] = {}
        self._spare = SPARE_BYTES // max(_variant_bytes(schema, tile.size), 1) * several_blocks

    def result(self, block: Block) -> Arrays:
        """The outputs ``(site, *dims)`` of a block."""
        if not self._schema.swept:
            return finish(self._schema, block, self.parts(block))
        groups: dict[int, dict[tuple[int, ...], Variant]] = {}
        for at, variant in self._schema.variants_in(block).items():
            groups.setdefault(id(variant.preparer), {})[at] = variant
        # `_prepare` drops the last, so put last what this block has no use for.
        self._prepared = dict(sorted(self._prepared.items(), key=lambda old: old[0] not in groups))
        result = block.allocate(self._tile.size)
        for preparer in sorted(groups, key=lambda each: each not in self._prepared):
            for at, variant in groups[preparer].items():
                own = _own_block(variant, block)
                _place(result, at, _finish(variant, own, self._parts(variant, own, 0, 1)))
        return result

    def parts(self, block: Block, share: int = 0, shares: int = 1) -> list[Part]:
        """Compute a share of the replicates of a block that has one variant, for `finish`."""
        (variant,) = self._schema.variants_in(block).values()
        return self._parts(variant, _own_block(variant, block), share, shares)

    def _parts(self, variant: Variant, block: Block, share: int, shares: int) -> list[Part]:
        analysis = variant.analysis
        has_data, warnings = self._survey(analysis.inputs().names)
        replicates = analysis.replicate_blocks() or [range(0)]
        first, stop = (len(replicates) * edge // shares for edge in (share, share + 1))
        parts = []
        for each in replicates[first:stop]:
            arrays = {}
            if has_data.any():
                prepared = self._prepare(variant.preparer, has_data)
                arrays = analysis.compute(prepared, replace(block, replicates=each))
            parts.append(Part(has_data, warnings, arrays))
        return parts

    def _prepare(self, preparer: Analysis[Any], has_data: NDArray[np.bool_]) -> Any:
        if id(preparer) not in self._prepared:
            if len(self._prepared) > self._spare:
                self._prepared.popitem()
            tile = self._tile.select(preparer.inputs().names, has_data)
            self._prepared[id(preparer)] = preparer.prepare(tile)
        return self._prepared[id(preparer)]


def finish(schema: Schema, block: Block, parts: Sequence[Part]) -> Arrays:
    """The outputs of a block that has one variant, from all of its parts in their order."""
    ((at, variant),) = schema.variants_in(block).items()
    own = _finish(variant, _own_block(variant, block), parts)
    if not schema.swept:
        return own
    result = block.allocate(len(parts[0].has_data))
    _place(result, at, own)
    return result


def working_bytes(schema: Schema, sites: int, block_sizes: Mapping[str, int]) -> int:
    """The most memory of an `Evaluation`, besides its tile and the outputs of one block."""
    one = _variant_bytes(schema, sites)
    if not schema.swept:
        return one
    cut = [dim for dim, size in block_sizes.items() if size < schema.sizes[dim]]
    spare = min((schema.preparations - 1) * one, SPARE_BYTES) if cut else 0
    # A variant's own outputs, also those that the sweep leaves out: without and with the land.
    return one + spare + 2 * sites * max(form.site_bytes(block_sizes) for form in schema.forms)


def _variant_bytes(schema: Schema, sites: int) -> int:
    return schema.memory.per_task + sites * schema.memory.per_site


def _own_block(variant: Variant, block: Block) -> Block:
    """The block as the variant would get it without a sweep."""
    slices = {dim: block.slices[dim] for dim in variant.analysis.split_dims}
    return variant.form.block(slices, block.seed)


def _finish(variant: Variant, block: Block, parts: Sequence[Part]) -> Arrays:
    """Combine the parts, and put the sites without data back in their places."""
    has_data, warnings = parts[0].has_data, parts[0].warnings
    result = block.allocate(len(has_data))
    for name in _flags(block, "status"):
        result[name][~has_data] = Status.NO_DATA
    if has_data.any():
        arrays = parts[0].arrays
        if variant.analysis.replicate_blocks():
            arrays = variant.analysis.combine([part.arrays for part in parts], block)
        for name, values in result.items():
            values[has_data] = arrays[name]
        for name in () if variant.analysis.warns_by_variable else _flags(block, "warnings"):
            np.moveaxis(result[name], 0, -1)[...] |= warnings
    return result


def _flags(block: Block, kind: str) -> list[str]:
    """``status`` or ``warnings``, and any further outputs that have its attributes."""
    return [name for name, output in block.outputs.items() if flag_kind(output.attrs) == kind]


def _place(result: Arrays, at: tuple[int, ...], own: Arrays) -> None:
    """Put a variant's outputs into a sweep's, at the start of any padded dimension."""
    for name, values in result.items():
        np.moveaxis(values, 0, len(at))[at][tuple(map(slice, own[name].shape))] = own[name]
