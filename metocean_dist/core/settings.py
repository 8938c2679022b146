"""The base of every table of a job file, and its error messages."""

import os
from collections.abc import Mapping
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


def _no_boolean(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        raise ValueError(f"{str(value).lower()} is not a number. Give a number.")
    return value


def as_list(value: Any) -> list[Any]:
    """Any sequence or array as a list, and a single value as a list of one."""
    if hasattr(value, "__array__"):
        return list(np.atleast_1d(np.asarray(value)).tolist())
    return list(value) if isinstance(value, list | tuple | range) else [value]


def distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """The values in their order, each once."""
    return tuple(dict.fromkeys(values))


def _path_text(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


PathText = Annotated[str, Field(min_length=1), BeforeValidator(_path_text)]
Number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_no_boolean)]
Whole = Annotated[int, BeforeValidator(_no_boolean)]
Seed = Annotated[Whole, Field(ge=0)]


class Settings(BaseModel):
    """Validated, unchangeable settings in which an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", validate_default=True)

    former_keys: ClassVar[Mapping[str, str]] = {}
    """Names that are still taken, with the key that each means."""

    @classmethod
    def with_present_keys(cls, table: Any) -> Any:
        """A table without `former_keys`, unless it has both names of one."""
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
            raise InputError(_describe(error.errors()[0], where)) from None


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
