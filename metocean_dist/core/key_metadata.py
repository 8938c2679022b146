"""Reading the metadata of keys: their units, and whether they may name a file."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from metocean_dist.core.layout import Layout
from metocean_dist.core.settings import FileKey, Unit
from metocean_dist.core.variables import quantity

_Marker = TypeVar("_Marker")


def marker_of(field: FieldInfo, marker: type[_Marker]) -> _Marker | None:
    """Find a marker such as `Unit` in a key's annotation, also inside a union or a list."""
    parts = (*field.metadata, *parts_of(field.annotation))
    return next((part for part in parts if isinstance(part, marker)), None)


def parts_of(annotation: Any) -> Iterator[Any]:
    """Yield an annotation and everything that is nested in it."""
    yield annotation
    for part in get_args(annotation):
        yield from parts_of(part)


def file_keys(model: type[BaseModel]) -> tuple[str, ...]:
    """List the keys that may name a table in a file."""
    marked = (key for key, field in model.model_fields.items() if marker_of(field, FileKey))
    by_hook = () if "file_keys" in model.model_fields else getattr(model, "file_keys", ())
    return (*marked, *by_hook)


def key_unit(keys: BaseModel, path: str, layout: Layout) -> str | None:
    """Find the unit of a key, or of a dotted path such as ``steps.lift.duration``."""
    value: Any = keys
    unit = None
    for name in path.split("."):
        if isinstance(value, BaseModel) and name in type(value).model_fields:
            unit = marker_of(type(value).model_fields[name], Unit)
        elif unit and unit.of_entries:
            return _variable_unit(name, layout)
        value = _entry(value, name)
    if unit is None or isinstance(value, str | bool):
        return None
    if unit.of_key:
        return _variable_unit(str(getattr(keys, unit.of_key)), layout)
    return unit.text.format_map(vars(keys)) or None


def _entry(value: Any, name: str) -> Any:
    if isinstance(value, Mapping):
        return value.get(name)
    if isinstance(value, list | tuple):
        return next((each for each in value if getattr(each, "name", None) == name), None)
    return getattr(value, name, None)


def _variable_unit(name: str, layout: Layout) -> str | None:
    if name in layout.fields and (stated := layout.fields[name].attrs.get("units")):
        return str(stated)
    known = quantity(name)
    return known.units if known else None
