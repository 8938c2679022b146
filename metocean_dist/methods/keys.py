"""The types of keys that several analyses take: names of variables, and lists."""

from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, StrictBool

from metocean_dist.core.settings import as_list, distinct

_MOST_VALUES = 100_000


def bounded_list(value: Any) -> list[Any]:
    """`as_list`, but a list that is too long is refused before it is spelt out."""
    if isinstance(value, list | tuple | range):
        count = len(value[: _MOST_VALUES + 1])  # a whole range may be too long for `len`
    else:
        count = np.size(value) if hasattr(value, "__array__") else 1
    if count > _MOST_VALUES:
        raise ValueError(f"these are over {_MOST_VALUES:,} values. Give fewer.")
    return as_list(value)


Name = Annotated[str, Field(min_length=1)]

Choice = Name | StrictBool
"""A variable; true for the usual one if there is any, and false for none."""

_Item = TypeVar("_Item")
Listed = Annotated[
    tuple[_Item, ...], Field(min_length=1), BeforeValidator(bounded_list), AfterValidator(distinct)
]
"""One value or several, each once and in their order."""
