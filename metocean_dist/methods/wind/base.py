"""What the tables of the wind by speed and sector share."""

from typing import ClassVar

import numpy as np
import xarray as xr

from metocean_dist.core.layout import Array, Layout
from metocean_dist.framework.kind import Inputs, Memory
from metocean_dist.kernels.compiler import Counts
from metocean_dist.methods.bins import Axis, Bins
from metocean_dist.methods.sectors import Sectors, sector_coordinate, sector_labels
from metocean_dist.methods.tabulation import Site, Tabulation
from metocean_dist.methods.wind.profile import HubWind, warm_up_profile


class WindTable(HubWind, Tabulation):
    """An analysis of the wind at the hub. Each kind has its own default ``bins``."""

    flag_dims: ClassVar[tuple[str, ...]] = ()

    sectors: Sectors = 12
    bins: Bins

    def inputs(self) -> Inputs:
        return Inputs(self.wind_names)

    def notes(self) -> dict[str, str]:
        return self.wind_notes()

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        self.check_wind(layout)
        coords = Axis(self.bins).coordinates("speed", "m s-1", "wind speed")
        if self.direction:
            coords["sector"] = sector_coordinate(self.sectors, str(self.direction))
        return coords

    def sector_labels(self, site: Site, calms: Array | None = None) -> Counts:
        """The `sector_labels` of a site. Without a direction, all samples share the first."""
        directions = site[self.direction] if self.direction else np.zeros(site.tile.time.size)
        return sector_labels(directions, self.sectors, calms)

    def memory(self, layout: Layout) -> Memory:
        profile = 12 * len(self.profile_names) * layout.time.size
        cells = 1000 * len(self.bins) * (self.sectors + 2)
        return Memory(per_task=super().memory(layout).per_task + profile + cells)

    def warm_up(self) -> None:
        super().warm_up()
        warm_up_profile()
