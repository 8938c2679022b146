"""The ``sweep`` table as it is given: its keys, and the values of each."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

import numpy as np
from pydantic_core import to_jsonable_python

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.key_metadata import file_keys
from metocean_dist.core.settings import Settings

Scalar = bool | int | float | str

_MOST_VARIANTS = 10_000


def read_sweep(record: type[Settings], table: Any, where: str) -> dict[str, list[Scalar]]:
    """List the distinct values of each swept key, without validating them."""
    if table is None:
        return {}
    if not isinstance(table, Mapping):
        raise InputError(f"{where}: {table!r} is not a table. Give keys with lists of values.")
    given = {}
    for key, values in _flattened(table):
        if (root := key.partition(".")[0]) not in record.model_fields:
            raise InputError(f"{where}: unknown key '{root}'. {suggest(root, record.model_fields)}")
        if "/" in key:
            raise InputError(f"{where}: '{key}' cannot name a dimension. Take the '/' out of it.")
        if key == root and holds_lists(record.model_fields[key].annotation):
            raise InputError(
                f"{where}.{key}: this key takes a list, which is a dimension already. "
                "Give its values outside the sweep."
            )
        given[key] = _values(values, f"{where}.{key}")
        if key in file_keys(record) and any(map(names_file, given[key])):
            raise InputError(f"{where}.{key}: files cannot be swept. Give an analysis for each.")
    if math.prod(map(len, given.values())) > _MOST_VARIANTS:
        raise InputError(
            f"{where}: these are over {_MOST_VARIANTS:,} combinations. Give fewer values."
        )
    return given


def names_file(value: Any) -> bool:
    """Tell whether the value of a `FileKey` is the path of a file."""
    return isinstance(value, os.PathLike) or (isinstance(value, str) and "." in value)


def with_values(table: Mapping[str, Any], combination: Mapping[str, Scalar]) -> dict[str, Any]:
    """Set keys in a copy of a table. A dotted key reaches into tables, and into lists by name."""
    filled = dict(table)
    for key, value in combination.items():
        filled = _with_value(filled, key.split("."), value, key)
    return filled


def _with_value(table: Any, path: list[str], value: Scalar, key: str) -> Any:
    if not path:
        if isinstance(table, Mapping) and len(table) > 1:
            raise InputError(
                f"the swept key '{key}' would replace a table with {', '.join(map(str, table))}. "
                "Sweep one of those keys, or remove the table."
            )
        return value
    if isinstance(table, list | tuple):
        names = [str(each.get("name")) if isinstance(each, Mapping) else "" for each in table]
        if path[0] in names:
            at = names.index(path[0])
            return [*table[:at], _with_value(table[at], path[1:], value, key), *table[at + 1 :]]
    else:
        names = list(map(str, table)) if isinstance(table, Mapping) else []
        if isinstance(table, Mapping) and (len(path) == 1 or path[0] in table):
            return {**table, path[0]: _with_value(table.get(path[0]), path[1:], value, key)}
    hint = "Give its table outside the sweep, or a list of values for a key that has none."
    if any(names) and len(path) <= key.count("."):
        hint = suggest(path[0], names)
    raise InputError(f"'{key}' cannot be swept, as its path finds no '{path[0]}'. {hint}")


def _flattened(table: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Turn the nested tables that TOML makes of dotted keys back into dotted keys."""
    for key, values in table.items():
        if isinstance(values, Mapping) and values:
            yield from _flattened(values, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", values


def as_json(value: Any) -> Any:
    """Convert a value for JSON: arrays become lists, and paths and dates become text."""
    return to_jsonable_python(value, fallback=_array_as_list)


def _array_as_list(value: Any) -> Any:
    is_array = hasattr(value, "__array__") or isinstance(value, range)
    return np.asarray(value).tolist() if is_array else None


def holds_lists(annotation: Any) -> bool:
    """Tell whether a key of this type always takes a list, so that it cannot be swept."""
    origin, members = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return holds_lists(members[0])
    if origin in (Union, UnionType):
        return all(holds_lists(member) for member in members if member is not NoneType)
    return (origin or annotation) in (list, tuple)


def _values(values: Any, where: str) -> list[Scalar]:
    """List a swept key's values. This stops at one too many, so a huge range is never expanded."""
    if hasattr(values, "__array__"):
        values = np.atleast_1d(np.asarray(values))
    elif not isinstance(values, list | tuple | range):
        values = [values]
    found: dict[tuple[type, Scalar], Scalar] = {}  # by type too, or true would pass as 1
    for value in values:
        plain = value.item() if getattr(value, "shape", None) == () else value
        if not isinstance(plain, Scalar | Iterable):
            plain = as_json(plain)
        if not isinstance(plain, Scalar):
            raise InputError(
                f"{where}: {value!r} cannot be swept. Give a list of single values: numbers, "
                "text, or true and false."
            )
        found[type(plain), plain] = plain
        if len(found) > _MOST_VARIANTS:
            break
    if not found:
        raise InputError(f"{where}: this is empty. Give at least one value.")
    return list(found.values())
