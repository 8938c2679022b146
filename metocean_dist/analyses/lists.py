"""The lists that analyses take, which must be refused before they are spelt out if too long."""

from typing import Any

import numpy as np

from metocean_dist.core.settings import as_list

MOST_VALUES = 100_000


def bounded_list(value: Any) -> list[Any]:
    """`as_list`, for no more than `MOST_VALUES`."""
    if isinstance(value, list | tuple | range):
        count = len(value[: MOST_VALUES + 1])  # a whole range may be too long for `len`
    else:
        count = np.size(value) if hasattr(value, "__array__") else 1
    if count > MOST_VALUES:
        raise ValueError(f"these are over {MOST_VALUES:,} values. Give fewer.")
    return as_list(value)
