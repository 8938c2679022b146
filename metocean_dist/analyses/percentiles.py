"""Plain non-exceedance percentiles: the smallest value with at least that share at or below it."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray
from pydantic import AfterValidator, BeforeValidator, Field

from metocean_dist.analyses.lists import bounded_list
from metocean_dist.core.settings import Number, distinct

DEFAULT_PERCENTILES = (10.0, 50.0, 90.0)

Percentiles = Annotated[
    tuple[Annotated[Number, Field(ge=0, le=100)], ...],
    Field(min_length=1, description="Non-exceedance percentiles, in percent."),
    BeforeValidator(bounded_list),
    AfterValidator(distinct),
]


def percentile_coordinate(percentiles: Sequence[float]) -> xr.Variable:
    """The coordinate of the ``percentile`` dimension."""
    attrs = {"long_name": "non-exceedance percentile", "units": "%"}
    return xr.Variable("percentile", np.array(percentiles), attrs)


def percentile_ranks(percentiles: Sequence[float], count: ArrayLike) -> NDArray[np.int64]:
    """Where the percentiles lie among ``count`` sorted values, shaped ``(*count, percentile)``."""
    cases = np.multiply.outer(count, percentiles) / 100
    return np.asarray(np.maximum(np.ceil(cases * (1 - 1e-12)) - 1, 0), np.int64)
