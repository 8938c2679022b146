"""Direction sectors: centred on north, closed at their lower edge, labelled by their centre."""

from typing import Annotated

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from pydantic import Field

from metocean_dist.core.flags import WarningFlag
from metocean_dist.core.layout import Array
from metocean_dist.core.settings import Whole
from metocean_dist.kernels.compiler import Counts
from metocean_dist.kernels.tables import find_sectors, label_sectors
from metocean_dist.methods.constants import UNDIRECTED_SHARE
from metocean_dist.methods.weighting import Months

Sectors = Annotated[
    Whole, Field(ge=1, le=72, description="The number of sectors. The first is centred on north.")
]

_ON_THE_EDGE = 1e-6  # of a sector's width: a direction that rounding left just short of an edge


def sector_centres(sectors: int) -> NDArray[np.float64]:
    """In degrees."""
    return np.arange(sectors) * 360.0 / sectors


def sector_coordinate(sectors: int, direction: str, dim: str = "sector") -> xr.Variable:
    """The coordinate of a dimension of sectors."""
    attrs = {"long_name": f"centre of the sector of {direction}", "units": "degree"}
    return xr.Variable(dim, sector_centres(sectors), attrs)


def sector_of(directions: Array, sectors: int) -> NDArray[np.int8]:
    """The sector of each direction in degrees, of any turn; -1 where there is none."""
    return find_sectors(directions.ravel(), sectors, 0.5 + _ON_THE_EDGE).reshape(directions.shape)


def sector_labels(directions: Array, sectors: int, magnitudes: Array | None = None) -> Counts:
    """The sector of each sample, ``sectors`` for a calm, and one more for no direction."""
    calms = np.empty(0) if magnitudes is None else magnitudes
    return label_sectors(sector_of(directions, sectors), sectors, calms)


def sector_groups(sectors: int) -> Array:
    """The group of each of the `sector_labels`."""
    return np.array([*range(sectors), -1, -1])


def by_direction(months: Months, counts: Array) -> tuple[Array, int]:
    """The weights ``(12,)`` and the warnings of tables by sector.

    ``counts`` ``(12, label)`` are by `sector_labels`. Samples without a direction count as gaps.
    """
    directed = counts[:, :-1].sum(axis=1)
    gappy = counts[:, -1].sum() > UNDIRECTED_SHARE * counts.sum()
    return months.weights(directed), int(months.warnings(directed)) | gappy * WarningFlag.MANY_GAPS
