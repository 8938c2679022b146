"""How a job is cut into tasks that fit the workers' memory and keep all of them busy."""

import bisect
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from dask.utils import format_bytes
from numpy.typing import NDArray

from metocean_dist.analyses.evaluate import working_bytes
from metocean_dist.analyses.schema import Schema
from metocean_dist.core.errors import InputError
from metocean_dist.engine.cluster import Resources
from metocean_dist.engine.grid import Cut, Grid, cut_to
from metocean_dist.engine.work import Study, Task

_USUAL_TASK_BYTES = 384 * 2**20  # larger tiles are no faster
_BLOCK_BYTES = 2**22  # of one site's outputs
_OUTPUT_COPIES = 4  # as computed, with land put back, in the store's order, and compressed
_SMALL_INPUT_BYTES = 2**26  # which may be decoded many times over


@dataclass(frozen=True)
class Remainder:
    """An analysis's chunk grid, and which chunks ``(tile, block)`` are still to be computed."""

    grid: Grid
    missing: NDArray[np.bool_]


@dataclass(frozen=True)
class Plan:
    """The grids of all analyses that have work left, the tasks, and the most memory of one."""

    grids: Mapping[str, Grid]
    tasks: list[Task]
    task_bytes: int

    @property
    def calls(self) -> int:
        """How many workers the tasks could keep busy."""
        return sum(task.shares for task in self.tasks)


def make_plan(
    study: Study, begun: Mapping[str, Remainder], resources: Resources, tile_sites: int | None
) -> Plan:
    """Plan what is missing of the analyses that were ``begun``, and all of the others."""
    left = {name: remainder for name, remainder in begun.items() if remainder.missing.any()}
    if new := [name for name in study.schemas if name not in begun]:
        tiles = _choose_tiles(study, new, resources, tile_sites)
        for name in new:
            blocks = _choose_blocks(study.schemas[name], _ways(tiles, tiles.count, resources))
            left[name] = Remainder(Grid(tiles, blocks), np.ones((tiles.count, blocks.count), bool))

    by_tiling: dict[tuple[int, ...], dict[str, Remainder]] = {}
    for name, remainder in left.items():
        by_tiling.setdefault(tuple(remainder.grid.tiles.sides.values()), {})[name] = remainder
    tasks: list[Task] = []
    most = 0
    for together in by_tiling.values():
        tiles = next(iter(together.values())).grid.tiles
        blocks_of = {name: remainder.grid.blocks for name, remainder in together.items()}
        needed = task_bytes(study, blocks_of, tiles.largest)
        if needed > resources.task_bytes:
            raise _too_large(needed, tiles, resources, resumed=bool(begun.keys() & together))
        most = max(most, needed)
        tasks += _tasks(study, together, tiles, resources)
    return Plan({name: remainder.grid for name, remainder in left.items()}, tasks, most)


def task_bytes(study: Study, blocks: Mapping[str, Cut], sites: int) -> int:
    """The most memory that a task takes for these analyses on this many sites."""
    layout, variables = study.source.layout, study.variables(blocks)
    steps = [study.source.overhead(variables, sites)]
    for name, cut in blocks.items():
        schema = study.schemas[name]
        outputs = _OUTPUT_COPIES * schema.site_bytes(cut.sides)
        steps.append(working_bytes(schema, sites, cut.sides) + sites * outputs)
    references = sum(
        source.layout.site_count * sum(map(source.layout.site_bytes, source.layout.fields))
        for source in study.references.values()
    )
    # What reading frees is not always given back in time for computing.
    return sites * sum(map(layout.site_bytes, variables)) + references + steps[0] + max(steps[1:])


def _wanted_tasks(resources: Resources) -> int:
    """Enough that no worker waits long for the last one, and that a resume keeps something."""
    return max(8, 4 * resources.threads)


def _choose_tiles(
    study: Study, names: list[str], resources: Resources, tile_sites: int | None
) -> Cut:
    layout, stored = study.source.layout, study.source.site_chunks
    if tile_sites:
        return cut_to(layout.sites, tile_sites, stored)
    blocks = {name: _choose_blocks(study.schemas[name], 1) for name in names}
    budget = min(task_bytes(study, blocks, 0) + _USUAL_TASK_BYTES, resources.task_bytes)
    counts = range(1, layout.site_count + 1)
    fitting = bisect.bisect(counts, budget, key=lambda sites: task_bytes(study, blocks, sites))
    sites = layout.site_count // _wanted_tasks(resources)
    input_bytes = layout.site_count * sum(map(layout.site_bytes, study.variables(names)))
    if input_bytes > _SMALL_INPUT_BYTES:
        # Every tile that cuts a stored chunk decodes all of it, so cut only to employ the workers.
        sites = max(sites, min(math.prod(stored), math.ceil(len(counts) / resources.threads)))
    return cut_to(layout.sites, max(min(sites, fitting), 1), stored)


def _ways(tiles: Cut, left: int, resources: Resources) -> int:
    """Over how many tasks each of the tiles that are ``left`` should be spread."""
    if left >= resources.threads and tiles.largest > 1:
        return 1
    return math.ceil(_wanted_tasks(resources) / left)


def _choose_blocks(schema: Schema, ways: int) -> Cut:
    sizes = {dim: schema.sizes[dim] for dim in schema.analysis.split_dims}
    count = max(ways, math.ceil(schema.site_bytes() / _BLOCK_BYTES))
    return cut_to(sizes, max(math.prod(sizes.values()) // count, 1))


def _tasks(
    study: Study, left: Mapping[str, Remainder], tiles: Cut, resources: Resources
) -> Iterator[Task]:
    unfinished = np.flatnonzero(np.any([r.missing.any(axis=1) for r in left.values()], axis=0))
    ways = _ways(tiles, len(unfinished), resources)
    for tile in unfinished.tolist():
        missing = {name: np.flatnonzero(r.missing[tile]).tolist() for name, r in left.items()}
        for name, blocks in list(missing.items()):
            if 0 < len(blocks) < ways:
                most, cut = math.ceil(ways / len(blocks)), left[name].grid.blocks
                shares = {b: min(most, _replicates(study.schemas[name], cut, b)) for b in blocks}
                yield from (Task(tile, {name: [b]}, n) for b, n in shares.items() if n > 1)
                missing[name] = [block for block in blocks if shares[block] <= 1]
        for way in range(ways):
            if dealt := {name: own for name, all_ in missing.items() if (own := all_[way::ways])}:
                yield Task(tile, dealt)


def _replicates(schema: Schema, blocks: Cut, index: int) -> int:
    """The blocks of replicates that calls can share. Those of many variants might not fit."""
    first, *others = schema.variants_in(schema.block(blocks.slices(index))).values()
    return 0 if others else len(first.analysis.replicate_blocks())


def _too_large(needed: int, tiles: Cut, resources: Resources, resumed: bool) -> InputError:
    remedy = "shorten the record with start and end"
    if tiles.largest > 1:
        remedy = "start again with --overwrite" if resumed else "lower execution.tile_sites"
    return InputError(
        f"a task of {tiles.largest:,} site(s) needs {format_bytes(needed)}, but a worker has room "
        f"for {format_bytes(resources.task_bytes)}. Give the workers more memory "
        f"(execution.memory_limit, or fewer workers), or {remedy}."
    )
