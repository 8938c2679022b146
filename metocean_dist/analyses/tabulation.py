"""What the analyses of normal conditions share: weighted tables, one site after the other."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar

import numpy as np
import pandas as pd
from pydantic import Field, StrictBool

from metocean_dist.analyses.base import Analysis, Block, Memory, Output
from metocean_dist.analyses.bins import Axis
from metocean_dist.analyses.cells import Cells, Ranked
from metocean_dist.analyses.constants import UNDIRECTED_SHARE
from metocean_dist.analyses.schema import flag_outputs
from metocean_dist.analyses.sectors import sector_of
from metocean_dist.analyses.tile import Tile
from metocean_dist.analyses.weighting import Months, Weighting
from metocean_dist.core.flags import WarningFlag
from metocean_dist.core.layout import Array, Arrays, Layout, TimeAxis
from metocean_dist.kernels.compiler import Counts
from metocean_dist.kernels.tables import label_sectors

Name = Annotated[str, Field(min_length=1)]
Choice = Name | StrictBool
"""A variable; true for the usual one if there is any, and false for none."""

Found = dict[str, Any]
"""Outputs of one site. Those that the analysis does not give are ignored."""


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
                Ranked(cells, signed).summary(cells.groups(), fit=True)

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


def with_flags(
    prefix: str, dims: tuple[str, ...], outputs: Mapping[str, Output], warns: bool = False
) -> dict[str, Output]:
    """Outputs with a status of their own, and if they ``warn`` with warnings of their own."""
    flags = {
        f"{prefix}_{n}": out for n, out in flag_outputs(dims).items() if warns or n == "status"
    }
    names = {"ancillary_variables": f"{prefix}_status {f'{prefix}_' * warns}warnings"}
    return {n: replace(out, attrs=names | dict(out.attrs)) for n, out in outputs.items()} | flags


def sector_labels(directions: Array, sectors: int, magnitudes: Array | None = None) -> Counts:
    """The sector of each sample, ``sectors`` for a calm, and one more for no direction."""
    calms = np.empty(0) if magnitudes is None else magnitudes
    return label_sectors(sector_of(directions, sectors), sectors, calms)


def by_direction(months: Months, counts: Array) -> tuple[Array, int]:
    """The weights ``(12,)`` and the warnings of tables by sector.

    ``counts`` ``(12, label)`` are by `sector_labels`. Samples without a direction count as gaps.
    """
    directed = counts[:, :-1].sum(axis=1)
    gappy = counts[:, -1].sum() > UNDIRECTED_SHARE * counts.sum()
    return months.weights(directed), int(months.warnings(directed)) | gappy * WarningFlag.MANY_GAPS


def sector_groups(sectors: int) -> Array:
    """The group of each of the `sector_labels`."""
    return np.array([*range(sectors), -1, -1])
