"""Describing keys to users: their types, units, defaults and meanings, for help and the docs."""

import inspect
import textwrap
from collections.abc import Callable, Collection, Iterator, Mapping
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, PlainValidator, WrapValidator
from pydantic.fields import FieldInfo
from pydantic_core import PydanticUndefined

from metocean_dist.core.key_metadata import marker_of, parts_of
from metocean_dist.core.settings import FileKey, Unit, as_list, distinct, refuse_boolean

_Function = TypeVar("_Function", bound=Callable[..., Any])
_TABLE = "Mapping[str, Any]"
_WIDTH = 96


def unit_text(field: FieldInfo) -> str:
    """Put a key's unit into words. A key without a unit gives an empty text."""
    if (unit := marker_of(field, Unit)) is None:
        return ""
    if unit.of_key:
        return f"the unit of {unit.of_key}"
    if unit.of_entries:
        return "each variable's unit"
    return unit.text.replace("{", "").replace("}", "")


def default_of(field: FieldInfo) -> Any:
    """Give a key's default as a user would write it, or None if it is empty or not set."""
    default = field.get_default(call_default_factory=True)
    if isinstance(default, BaseModel):
        default = default.model_dump(exclude_unset=True)
    if default is PydanticUndefined or default in (None, "", (), {}):
        return None
    return list(default) if isinstance(default, tuple) else default


def nested_tables(field: FieldInfo) -> tuple[type[BaseModel], ...]:
    """Find the tables with keys of their own that a key holds, such as each of ``steps``."""
    parts = parts_of(field.annotation)
    return distinct(tuple(p for p in parts if inspect.isclass(p) and issubclass(p, BaseModel)))


def describe_keys(model: type[BaseModel], skip: Collection[str] = ()) -> str:
    """Write a paragraph for each key, and for the keys of its tables, as in a docstring's Args."""
    return "\n".join(_paragraphs(model, skip, "    "))


def _paragraphs(model: type[BaseModel], skip: Collection[str], indent: str) -> Iterator[str]:
    for name, field in sorted(model.model_fields.items(), key=lambda x: not x[1].is_required()):
        if name in skip:
            continue
        facts = [f"in {unit}"] if (unit := unit_text(field)) else []
        if field.is_required():
            facts.append("required")
        elif (default := default_of(field)) is not None:
            facts.append(f"default {default!r}")
        else:
            facts.append("optional")
        text = f"{name} ({'; '.join(facts)}): {field.description or ''}"
        yield textwrap.fill(
            text, _WIDTH, initial_indent=indent, subsequent_indent=indent + "    "
        ).rstrip()
        for table in nested_tables(field):
            if table is not model:
                yield from _paragraphs(table, (), indent + "    ")


def takes_keys(model: type[BaseModel]) -> Callable[[_Function], _Function]:
    """Declare that a function's ``**keywords`` are a model's keys, for its help and its stub."""

    def declare(function: _Function) -> _Function:
        keys = describe_keys(model, skip=inspect.signature(function).parameters)
        function.__doc__ = f"{inspect.getdoc(function)}\n\nKeyword Args:\n{keys}"
        vars(function)["keys"] = model
        return function

    return declare


def input_type(field: FieldInfo) -> str:
    """Write, as Python source, the type of the values that a key accepts."""
    text = _type_text(field.annotation, field.metadata)
    if marker_of(field, FileKey) and text != "Any":
        return f"{text} | str | os.PathLike[str]"
    return text


def _type_text(annotation: Any, metadata: Collection[Any] = ()) -> str:
    origin, members = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _type_text(members[0], [*members[1:], *metadata])
    takes_one = False
    for each in metadata:
        if not isinstance(each, BeforeValidator | PlainValidator | WrapValidator):
            continue
        if each.json_schema_input_type is not PydanticUndefined:
            return _type_text(each.json_schema_input_type)
        if getattr(each.func, "__name__", "") in (as_list.__name__, "bounded_list"):
            takes_one = True
        elif each.func is not refuse_boolean:
            return "Any"  # the validator accepts further forms, which it does not state
    if origin in (Union, UnionType):
        texts = distinct(tuple(map(_type_text, members)))
        return "Any" if "Any" in texts else " | ".join(texts)
    if origin is Literal:
        return f"Literal[{', '.join(map(repr, members))}]"
    kind = origin or annotation
    if inspect.isclass(kind) and issubclass(kind, Mapping | BaseModel):
        return _TABLE
    if inspect.isclass(kind) and issubclass(kind, Collection) and kind is not str:
        item = _type_text(members[0]) if members else "Any"
        return f"{item} | Iterable[{item}]" if takes_one else f"Iterable[{item}]"
    names = {NoneType: "None", bool: "bool", int: "int", float: "float", str: "str"}
    return names.get(annotation, "Any")
