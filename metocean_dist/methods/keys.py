"""The types of keys that several analyses take: names of variables, and lists."""

from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, StrictBool

from metocean_dist.core.settings import as_list, distinct

_MOST_VALUES = 100_000


def bounded_list(value: Any) -> list[Any]:
    """Turn a value or a sequence into a list, and refuse a very long one before it is built."""
    if isinstance(value, list | tuple | range):
        count = len(value[: _MOST_VALUES + 1])  # a whole range may be too long for `len`
    else:
        count = np.size(value) if hasattr(value, "__array__") else 1
    if count > _MOST_VALUES:
        raise ValueError(f"these are over {_MOST_VALUES:,} values. Give fewer.")
    return as_list(value)


Name = Annotated[str, Field(min_length=1)]
"""The name of a variable, or any other text that must not be empty."""

Choice = Name | StrictBool
"""A variable's name, or true for the usual variable if the hindcast has it, or false for none."""

_Item = TypeVar("_Item")
Listed = Annotated[
    tuple[_Item, ...], Field(min_length=1), BeforeValidator(bounded_list), AfterValidator(distinct)
]
"""A key that takes one value or a list. Repeated values are dropped, and the order is kept."""
