"""Plain non-exceedance percentiles: the smallest value with at least that share at or below it."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray
from pydantic import Field

from metocean_dist.core.settings import Number, Unit
from metocean_dist.kernels.compiler import Floats, Ints
from metocean_dist.methods.keys import Listed

DEFAULT_PERCENTILES = (10.0, 50.0, 90.0)

Percentiles = Annotated[
    Listed[Annotated[Number, Field(ge=0, le=100)]],
    Unit("%"),
    Field(description="The percentiles to give. 90 is the value that 90% of cases do not exceed."),
]


def percentile_coordinate(percentiles: Sequence[float]) -> xr.Variable:
    """Make the coordinate of the ``percentile`` dimension."""
    attrs = {"long_name": "non-exceedance percentile", "units": "%"}
    return xr.Variable("percentile", np.array(percentiles), attrs)


def percentile_ranks(percentiles: Sequence[float], count: ArrayLike) -> NDArray[np.int64]:
    """Give the indices ``(*count, percentile)`` of percentiles among ``count`` sorted values."""
    cases = np.multiply.outer(count, percentiles) / 100
    return np.asarray(np.maximum(np.ceil(cases * (1 - 1e-12)) - 1, 0), np.int64)


def interval_percentiles(confidence: float) -> tuple[float, float]:
    """Give the percentiles at the two ends of a central interval."""
    outside = round(50 * (1 - confidence), 9)
    return outside, 100 - outside


def ascending_shares(percentiles: Sequence[float]) -> tuple[Floats, Ints]:
    """Sort percentiles into ascending fractions, and give the place of each among those."""
    return np.unique(np.divide(percentiles, 100), return_inverse=True)
