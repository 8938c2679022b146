"""Cutting a job into tasks that fit the workers' memory and keep all workers busy."""

import bisect
import heapq
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from dask.utils import format_bytes

from metocean_dist.core.cuts import Cut, cut_to
from metocean_dist.core.errors import InputError
from metocean_dist.engine.chunks import Grid
from metocean_dist.engine.cluster import Resources
from metocean_dist.engine.tasks import Batch, Remainder, Tasks, unfinished_tiles
from metocean_dist.engine.work import Study
from metocean_dist.framework.evaluate import working_bytes
from metocean_dist.framework.schema import Schema

__all__ = ["Plan", "Remainder", "make_plan", "task_bytes"]

_USUAL_TASK_BYTES = 448 * 2**20  # larger tiles are no faster
_BLOCK_BYTES = 2**22  # of one site's outputs
_OUTPUT_COPIES = 4  # as computed, with land put back, in the store's order, and compressed
_CACHE_BYTES = 2**26  # of a variable's decoded chunks, which HDF5 keeps and Zarr's threads hold
_SMALL_INPUT_BYTES = 2**26  # which may be decoded many times over
_TASK_SITES = 4  # scheduling a task and writing its chunks take about as long as this many sites
_MANY_ROUNDS = 20  # with this many tasks for each worker, the last ones hardly matter


@dataclass(frozen=True)
class Plan:
    """The work that a run has to do.

    Attributes:
        grids: The tiles and blocks of each analysis that has work left.
        task_bytes: The predicted peak memory of the largest task.
    """

    grids: Mapping[str, Grid]
    tasks: Tasks
    task_bytes: int

    @property
    def calls(self) -> int:
        """The number of workers that the tasks could keep busy at once."""
        return sum(batch.calls for batch in self.tasks.batches)


def make_plan(
    study: Study, begun: Mapping[str, Remainder], resources: Resources, tile_sites: int | None
) -> Plan:
    """Plan the missing chunks of the analyses that were ``begun``, and all of the others."""
    left = {name: remainder for name, remainder in begun.items() if remainder.missing.any()}
    if new := [name for name in study.schemas if name not in begun]:
        tiles = _choose_tiles(study, new, resources, tile_sites)
        for name, blocks in _blocks_for(study, new, tiles, resources).items():
            left[name] = Remainder.whole(Grid(tiles, blocks))

    batches, most = [], 0
    for together in _read_together(study, left, resources):
        name, grid = next((name, remainder.grid) for name, remainder in together.items())
        if (needed := _needed(study, together)) > resources.task_bytes:
            raise _too_large(study, name, grid, resources, resumed=name in begun)
        most, unfinished = max(most, needed), unfinished_tiles(together)
        ways = _ways(grid.tiles, len(unfinished), resources)
        batches.append(Batch(study.schemas, together, unfinished, ways))
    return Plan({name: remainder.grid for name, remainder in left.items()}, Tasks(batches), most)


def task_bytes(study: Study, blocks: Mapping[str, Cut], sites: int) -> int:
    """Predict the peak memory, in bytes, of a task with these blocks and this many sites."""
    layout, variables = study.source.layout, study.variables(blocks)
    decoded = max(sites, math.prod(study.source.site_chunks))
    cached = min(decoded * max(map(layout.site_bytes, variables), default=0), _CACHE_BYTES)
    steps = [study.source.overhead(variables, sites) + cached]
    for name, cut in blocks.items():
        schema = study.schemas[name]
        outputs = _OUTPUT_COPIES * schema.site_bytes(cut.sides)
        steps.append(working_bytes(schema, sites, cut.sides) + sites * outputs)
    references = sum(
        source.layout.site_count * sum(map(source.layout.site_bytes, source.layout.fields))
        for source in study.references.values()
    )
    derived = study.derived.memory(study.wanted(blocks))
    steps[0] += sites * derived.per_site + derived.per_task
    shared = sites * study.shared_steps(blocks).site_bytes(study.derived.layout)
    # What reading frees is not always given back in time for computing.
    held = sites * sum(map(layout.site_bytes, variables)) + references + shared
    return held + steps[0] + max(steps[1:])


def _needed(study: Study, together: Mapping[str, Remainder]) -> int:
    sites = next(iter(together.values())).grid.tiles.largest
    return task_bytes(study, {name: r.grid.blocks for name, r in together.items()}, sites)


def _read_together(
    study: Study, left: Mapping[str, Remainder], resources: Resources
) -> Iterator[dict[str, Remainder]]:
    """Group the analyses that have the same tiles, so that each tile is read only once.

    Analyses that do not fit into a worker's memory together each get a group of their own.
    """
    by_tiling: dict[tuple[int, ...], dict[str, Remainder]] = {}
    for name, remainder in left.items():
        by_tiling.setdefault(tuple(remainder.grid.tiles.sides.values()), {})[name] = remainder
    for together in by_tiling.values():
        if _needed(study, together) <= resources.task_bytes:
            yield together
        else:
            yield from ({name: remainder} for name, remainder in together.items())


def _wanted_tasks(resources: Resources) -> int:
    """Give a number of tasks that keeps all workers busy, and that limits what a stop loses."""
    return max(8, 4 * resources.threads)


def _choose_tiles(
    study: Study, names: list[str], resources: Resources, tile_sites: int | None
) -> Cut:
    """Choose the largest useful tiles that fit the memory and give every worker some tasks."""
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
    tiles = cut_to(layout.sites, max(min(sites, fitting), 1), stored)
    while tiles.largest > 1:
        # Few tiles have their blocks cut finer, and a task then keeps preparations as well.
        blocks = _blocks_for(study, names, tiles, resources)
        if task_bytes(study, blocks, tiles.largest) <= resources.task_bytes:
            break
        tiles = cut_to(layout.sites, tiles.largest // 2, stored)
    return _balanced(tiles, stored, resources.threads)


def _balanced(tiles: Cut, stored: Sequence[int], threads: int) -> Cut:
    """Shrink the tiles, to a third at most, if that leaves fewer workers idle at the end.

    A tile that cuts a chunk of the input must decode all of that chunk. A site that is only decoded
    is assumed to cost half as much as a site that is analysed.
    """
    if not threads < tiles.count < _MANY_ROUNDS * threads:
        return tiles

    def duration(cut: Cut) -> float:
        decoded = math.prod(map(max, cut.sides.values(), stored))
        ends = [0.0] * threads
        for sites in cut.cells():
            heapq.heapreplace(ends, ends[0] + _TASK_SITES + sites + (decoded - cut.largest) / 2)
        return max(ends)

    best, shortest = tiles, duration(tiles)
    cut = tiles
    while (cells := cut.largest * 31 // 32) * 3 >= tiles.largest:
        cut = cut_to(tiles.sizes, cells, stored)
        if (own := duration(cut)) < 0.98 * shortest:
            best, shortest = cut, own
    return best


def _ways(tiles: Cut, left: int, resources: Resources) -> int:
    """Decide among how many tasks each tile's work is divided, when ``left`` tiles remain."""
    if left >= resources.threads and tiles.largest > 1:
        return 1
    return math.ceil(_wanted_tasks(resources) / left)


def _choose_blocks(schema: Schema, ways: int) -> Cut:
    """Cut an analysis's parameters into ``ways`` blocks, or more if its outputs are large."""
    sizes = {dim: schema.sizes[dim] for dim in schema.split_dims}
    count = max(ways, math.ceil(schema.site_bytes() / _BLOCK_BYTES))
    return cut_to(sizes, max(math.prod(sizes.values()) // count, 1))


def _blocks_for(study: Study, names: list[str], tiles: Cut, resources: Resources) -> dict[str, Cut]:
    ways = _ways(tiles, tiles.count, resources)
    return {name: _choose_blocks(study.schemas[name], ways) for name in names}


def _too_large(
    study: Study, name: str, grid: Grid, resources: Resources, resumed: bool
) -> InputError:
    """Build the error for a task that exceeds a worker's memory, with the best remedy."""
    schema, sites = study.schemas[name], grid.tiles.largest
    needed, alone = (task_bytes(study, {name: grid.blocks}, count) for count in (sites, 1))
    if alone <= resources.task_bytes:
        remedy = "start again with --overwrite" if resumed else "lower execution.tile_sites"
    elif 2 * _OUTPUT_COPIES * schema.site_bytes(grid.blocks.sides) > alone:
        sizes = {**schema.sizes, **grid.blocks.sides}
        longest = max(sizes, key=sizes.__getitem__)
        remedy = f"ask for fewer results: '{longest}' has {schema.sizes[longest]:,} values"
    else:
        remedy = "shorten the record with start and end"
    return InputError(
        f"analyses.{name}: a task of {sites:,} site(s) needs {format_bytes(needed)}, but a worker "
        f"has room for {format_bytes(resources.task_bytes)}. Give the workers more memory "
        f"(execution.memory_limit, or fewer workers), or {remedy}."
    )
