"""Running a kind that makes weighted tables, one site after another."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from metocean_dist.core.layout import Array, Arrays, Layout, TimeAxis
from metocean_dist.framework.kind import Kind, Memory
from metocean_dist.framework.outputs import Block
from metocean_dist.framework.tile import Tile
from metocean_dist.methods.bins import Axis
from metocean_dist.methods.cells import Cells
from metocean_dist.methods.group_statistics import ClassifiedSamples
from metocean_dist.methods.outputs import Found
from metocean_dist.methods.sectors import sector_labels, sector_of
from metocean_dist.methods.weighting import FindMonths, Months, Weighting

MOST_CELLS = 500_000
"""The largest number of cells that one table may have."""


class TableKeys(Kind):
    """The key that all kinds with weighted tables have."""

    weighting: Weighting = "monthly"


_Keys = TypeVar("_Keys", bound=TableKeys)


@dataclass(frozen=True)
class Site:
    """One site of a tile. ``site[name]`` is the site's series of that variable.

    Attributes:
        tile: The tile that holds the site.
        index: The site's row in the tile.
        months: The month of each sample, and the rule by which samples are weighted.
    """

    tile: Tile
    index: int
    months: Months

    def __getitem__(self, name: object) -> Array:
        return np.asarray(self.tile.series[str(name)][self.index])

    @property
    def layout(self) -> Layout:
        """The time axis and the variables of the hindcast."""
        return self.tile.layout


def table_steps(keys: TableKeys) -> tuple[FindMonths]:
    """Give the preparation steps that `tabulate_sites` needs."""
    return (FindMonths(keys.weighting),)


def tabulate_sites(
    tabulate: Callable[[_Keys, Site], Found], keys: _Keys, tile: Tile, block: Block
) -> Arrays:
    """Call ``tabulate(keys, site)`` for each site of a tile, and collect the outputs.

    Each value is reshaped to its output's dimensions. Values that are not outputs are ignored.
    """
    out, months = block.allocate(tile.size), tile.prepared(FindMonths(keys.weighting))
    for index in range(tile.size):
        # Infinite and absurd values have a warning in the results, so NumPy need not warn too.
        with np.errstate(invalid="ignore", over="ignore"):
            found = tabulate(keys, Site(tile, index, months))
        for name in found.keys() & out.keys():
            out[name][index] = np.reshape(found[name], out[name].shape[1:])
    return out


def table_memory(layout: Layout, sample_bytes: int = 80, table_bytes: int = 0) -> Memory:
    """Estimate the working memory from the bytes for each sample and those for the tables."""
    return Memory(per_task=sample_bytes * layout.time.size + table_bytes + 2**22)


def warm_up_tables() -> None:
    """Compile the kernels for bins, sectors and weighted statistics."""
    months = Months(TimeAxis(pd.Timestamp(2000, 1, 1), pd.Timedelta(hours=1), 20), "none")
    for dtype in (np.float32, np.float64):
        values: Array = np.arange(20, dtype=dtype)
        cells = Cells(months, sector_of(values, 4) == 0, Axis((0, 1)).labels(values), 2)
        cells.sums(values)
        sector_labels(values, 4, values)
        for signed in (values, -values):
            ClassifiedSamples(cells, signed).summary(cells.groups(), percentiles=[50], fit=True)
