"""Direction sectors.

The first sector is centred on north. Each includes its lower edge and is labelled by its centre.
"""

from typing import Annotated

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from pydantic import Field

from metocean_dist.core.flags import WarningFlag, flag
from metocean_dist.core.layout import Array
from metocean_dist.core.settings import Whole
from metocean_dist.kernels.compiler import Counts
from metocean_dist.kernels.tables import find_sectors, label_sectors
from metocean_dist.methods.constants import UNDIRECTED_SHARE
from metocean_dist.methods.weighting import Months

Sectors = Annotated[
    Whole,
    Field(
        ge=1, le=72, description="The number of direction sectors. The first is centred on north."
    ),
]

_ON_THE_EDGE = 1e-6  # a direction short of an edge by this share of a sector counts as on it


def sector_centres(sectors: int) -> NDArray[np.float64]:
    """Give the centre of each sector, in degrees."""
    return np.arange(sectors) * 360.0 / sectors


def sector_coordinate(sectors: int, direction: str, dim: str = "sector") -> xr.Variable:
    """Make the coordinate for the sectors of the variable that ``direction`` names."""
    attrs = {"long_name": f"centre of the sector of {direction}", "units": "degree"}
    return xr.Variable(dim, sector_centres(sectors), attrs)


def sector_of(directions: Array, sectors: int) -> NDArray[np.int8]:
    """Find the sector of each direction in degrees, also outside 0 to 360. NaN gives -1."""
    return find_sectors(directions.ravel(), sectors, 0.5 + _ON_THE_EDGE).reshape(directions.shape)


def sector_labels(directions: Array, sectors: int, magnitudes: Array | None = None) -> Counts:
    """Label each sample with its sector, counted from 0.

    A calm, where ``magnitudes`` is zero, gets the label ``sectors``. Any other sample without a
    direction gets ``sectors + 1``.
    """
    calms = np.empty(0) if magnitudes is None else magnitudes
    return label_sectors(sector_of(directions, sectors), sectors, calms)


def sector_groups(sectors: int) -> Array:
    """Map each of the `sector_labels` to its sector, with -1 for calms and missing directions."""
    return np.array([*range(sectors), -1, -1])


def sector_weights(months: Months, counts: Array) -> tuple[Array, int]:
    """Give the weight of a sample in each calendar month, and the warnings, for a sector table.

    ``counts`` has the samples ``(12, label)`` by month and by `sector_labels`. Samples without a
    direction count as gaps, and over 5% of them give the warning ``many_gaps``.
    """
    directed = counts[:, :-1].sum(axis=1)
    gappy = counts[:, -1].sum() > UNDIRECTED_SHARE * counts.sum()
    warnings = months.warnings(directed) | flag(gappy, WarningFlag.MANY_GAPS)
    return months.weights(directed), int(warnings)
