"""What the analyses of normal conditions share: weighted tables, one site after the other."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from metocean_dist.core.layout import Array, Arrays, Layout, TimeAxis
from metocean_dist.framework.analysis import Analysis
from metocean_dist.framework.kind import Memory
from metocean_dist.framework.outputs import Block
from metocean_dist.framework.tile import Tile
from metocean_dist.methods.bins import Axis
from metocean_dist.methods.cells import Cells
from metocean_dist.methods.coordinates import key_units
from metocean_dist.methods.outputs import Found
from metocean_dist.methods.ranked import Ranked
from metocean_dist.methods.sectors import sector_labels, sector_of
from metocean_dist.methods.weighting import Months, Weighting


@dataclass(frozen=True)
class Site:
    """One site of a tile, and the months of its record."""

    tile: Tile
    index: int
    months: Months

    def __getitem__(self, name: object) -> Array:
        return np.asarray(self.tile.series[str(name)][self.index])

    @property
    def layout(self) -> Layout:
        """The hindcast's."""
        return self.tile.layout


class Tabulation(Analysis[Tile]):
    """An analysis that makes weighted tables of each site."""

    sample_bytes: ClassVar[int] = 80
    """The working memory for each sample of a record."""

    weighting: Weighting = "monthly"

    @abstractmethod
    def tabulate(self, site: Site) -> Found:
        """The outputs of a site."""

    def key_attrs(self, key: str, layout: Layout) -> dict[str, Any]:
        return key_units(key)

    def memory(self, layout: Layout) -> Memory:
        return Memory(per_task=self.sample_bytes * layout.time.size + 2**22)

    def warm_up(self) -> None:
        months = Months(TimeAxis(pd.Timestamp(2000, 1, 1), pd.Timedelta(hours=1), 20), "none")
        for dtype in (np.float32, np.float64):
            values: Array = np.arange(20, dtype=dtype)
            cells = Cells(months, sector_of(values, 4) == 0, Axis((0, 1)).labels(values), 2)
            cells.sums(values)
            sector_labels(values, 4, values)
            for signed in (values, -values):
                Ranked(cells, signed).summary(cells.groups(), percentiles=[50], fit=True)

    def prepare(self, tile: Tile) -> Tile:
        return tile

    def compute(self, prepared: Tile, block: Block) -> Arrays:
        out, months = block.allocate(prepared.size), Months(prepared.time, self.weighting)
        for index in range(prepared.size):
            # Infinities and absurd values are no samples, and get a warning.
            with np.errstate(invalid="ignore", over="ignore"):
                found = self.tabulate(Site(prepared, index, months))
            for name in found.keys() & out.keys():
                out[name][index] = np.reshape(found[name], out[name].shape[1:])
        return out
