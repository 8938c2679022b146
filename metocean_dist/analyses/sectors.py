"""Direction sectors: centred on north, closed at their lower edge, labelled by their centre."""

from typing import Annotated

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from pydantic import Field

from metocean_dist.core.layout import Array
from metocean_dist.core.settings import Whole
from metocean_dist.kernels.tables import find_sectors

Sectors = Annotated[
    Whole, Field(ge=1, le=72, description="The number of sectors. The first is centred on north.")
]

_ON_THE_EDGE = 1e-6  # of a sector's width: a direction that rounding left just short of an edge


def sector_centres(sectors: int) -> NDArray[np.float64]:
    """In degrees."""
    return np.arange(sectors) * 360.0 / sectors


def sector_coordinate(sectors: int, direction: str) -> xr.Variable:
    """The coordinate of the ``sector`` dimension."""
    attrs = {"long_name": f"centre of the sector of {direction}", "units": "degree"}
    return xr.Variable("sector", sector_centres(sectors), attrs)


def sector_of(directions: Array, sectors: int) -> NDArray[np.int8]:
    """The sector of each direction in degrees, of any turn; -1 where there is none."""
    return find_sectors(directions.ravel(), sectors, 0.5 + _ON_THE_EDGE).reshape(directions.shape)
