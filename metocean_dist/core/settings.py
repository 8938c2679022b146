"""The base of every table of a job file, and its error messages."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from metocean_dist.core.errors import InputError, suggest


def refuse_boolean(value: Any) -> Any:
    """Refuse true and false where a number is needed, since Python counts them as 1 and 0."""
    if isinstance(value, bool | np.bool_):
        raise ValueError(f"{str(value).lower()} is not a number. Give a number.")
    return value


def as_list(value: Any) -> list[Any]:
    """Turn any sequence or array into a list, and a single value into a list of one."""
    if hasattr(value, "__array__"):
        return list(np.atleast_1d(np.asarray(value)).tolist())
    return list(value) if isinstance(value, list | tuple | range) else [value]


def distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """Drop repeated values, and keep the order."""
    return tuple(dict.fromkeys(values))


def _path_text(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


@dataclass(frozen=True)
class Unit:
    """The unit of a key, as in ``hub_height: Annotated[float, Unit("m")]``.

    The reference and the function's help show it, and a swept key's coordinate carries it.

    Attributes:
        text: The unit in CF's spelling. It may name another key in braces, as in
            ``"{currency} d-1"``.
        of_key: The key that names a variable whose unit this key has, as for a threshold.
        of_entries: Whether the key holds tables whose entries are named after variables and are
            in those variables' units, as limits are.
    """

    text: str = ""
    of_key: str | None = None
    of_entries: bool = False


@dataclass(frozen=True)
class FileKey:
    """Marks a key that may name a CSV or xlsx file, as in ``Annotated[Curve, FileKey()]``.

    The key then receives the file's columns as lists, by their headings.
    """


PathText = Annotated[str, Field(min_length=1), BeforeValidator(_path_text)]
Number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(refuse_boolean)]
Whole = Annotated[int, BeforeValidator(refuse_boolean)]
Seed = Annotated[Whole, Field(ge=0)]


class Settings(BaseModel):
    """Validated, unchangeable settings in which an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", validate_default=True)

    former_keys: ClassVar[Mapping[str, str]] = {}
    """Earlier names of keys that are still accepted, each with the key that it means."""

    @classmethod
    def with_present_keys(cls, table: Any) -> Any:
        """Rename the `former_keys` in a table, except where the table has both names."""
        if not cls.former_keys or not isinstance(table, Mapping):
            return table
        renamed = {old: new for old, new in cls.former_keys.items() if new not in table}
        return {renamed.get(key, key): value for key, value in table.items()}

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: Any) -> Any:
        table = cls.with_present_keys(table)
        for key in table if isinstance(table, Mapping) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key '{key}'. {suggest(str(key), cls.model_fields)}")
        return table

    @classmethod
    def parse(cls, table: Any, where: str = "") -> Self:
        """Validate a table, or raise an `InputError` about its first fault.

        ``where`` is the table's dotted name, with which the message begins.
        """
        try:
            return cls.model_validate(table)
        except ValidationError as error:
            fault = error.errors()[0]
            key = [name for name in fault["loc"] if isinstance(name, str)]
            raise InputError(_describe(fault, where), code="bad_key", key=key) from None


def _describe(fault: Mapping[str, Any], where: str) -> str:
    keys = [key for key in (where, *fault["loc"]) if key and isinstance(key, str)]
    if fault["type"] == "value_error":
        cause = str(fault["ctx"]["error"])
    elif fault["type"] == "missing":
        cause = f"the key '{keys.pop()}' is missing. Add it."
    elif fault["type"] == "too_short":
        cause = "this is empty. Give at least one entry."
    elif fault["type"] in ("model_type", "dict_type"):
        cause = f"{fault['input']!r} is not a table. Give keys with values."
    else:
        cause = f"{fault['input']!r} is not allowed. {fault['msg'].replace('Input', 'It', 1)}."
    return f"{'.'.join(keys)}: {cause}" if keys else cause
