"""The durations of missions, as a key and as a coordinate."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
import xarray as xr
from pydantic import AfterValidator, Field

from metocean_dist.core.settings import Number, Unit
from metocean_dist.methods.keys import Listed


def _positive(hours: float) -> float:
    if hours <= 0:
        raise ValueError(f"{hours:g} is not a duration. Give a positive number of hours.")
    return hours


Durations = Annotated[
    Listed[Annotated[Number, AfterValidator(_positive)]],
    Unit("h"),
    Field(description="The mission durations: how long the weather must stay within the limits."),
]


def duration_coordinate(durations: Sequence[float]) -> xr.Variable:
    """Make the coordinate of the ``duration`` dimension."""
    attrs = {"long_name": "mission duration", "units": "h"}
    return xr.Variable("duration", np.array(durations), attrs)
