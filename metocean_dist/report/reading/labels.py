"""Units, numbers and coordinates as people read them."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.variables import quantity

_UNITS = {"1": "", "degree": "°", "degC": "°C", "year": "years", "year-1": "per year"}
_POWERS = {"1": "", "2": "²", "3": "³"}
_SYMBOLS = {"hs": "Hs", "tp": "Tp", "t01": "T01", "t02": "T02", "te": "Te", "hmax": "Hmax"}
_BOUNDS = {"max": "≤", "min": "≥", "above": ">", "below": "<"}
_NAMED_DIMS = ("variable", "associated", "quantity")


def unit(stated: Any) -> str:
    """A CF unit as it is usually written. A pure number has none."""
    text = "" if stated is None else str(stated)
    return _UNITS.get(text, re.sub(r" ([A-Za-z]+)-([123])", _divided, text))


def _divided(match: re.Match[str]) -> str:
    return f"/{match[1]}{_POWERS[match[2]]}"


def unit_of(data: xr.Dataset, name: str) -> str:
    """The unit of a variable, also where a coordinate such as ``variable_units`` gives it."""
    if (units := unit_coordinate(data, name)) and len(set(data[units].values.flat)) == 1:
        return unit(data[units].values.flat[0])
    return unit(data.variables[name].attrs.get("units"))


def unit_coordinate(data: xr.Dataset, name: str) -> str | None:
    """The coordinate that an output of several variables names for its units."""
    attrs = data.variables[name].attrs
    said = "" if "units" in attrs else f"{attrs.get('long_name')} {attrs.get('comment')}"
    return next((each for each in re.findall(r"\w+_units", said) if each in data.coords), None)


def with_unit(text: str, shown_unit: str) -> str:
    """The label of an axis or a column."""
    return f"{capital(text)} ({shown_unit or '-'})"


def capital(text: str) -> str:
    """A text that begins with a capital, unless it begins with a symbol or a key."""
    first = text.partition(" ")[0]
    return text if len(first) < 3 or "_" in first or "." in first else text[:1].upper() + text[1:]


def long_name(data: xr.Dataset, name: str) -> str:
    """What an output or a coordinate holds."""
    stated = str(data.variables[name].attrs.get("long_name", name.replace("_", " ")))
    return re.sub(r", in \w+_units", "", stated)


def symbol(variable: str) -> str:
    """A variable of the hindcast in a few letters or words."""
    if match := re.fullmatch(r"(\w+?)_(sea|swell)", variable):
        return f"{symbol(match[1])} of the {match[2]}"
    if match := re.fullmatch(r"(wind_\w+)_([\d.]+)m", variable):
        return f"{symbol(match[1])} at {match[2]} m"
    known = quantity(variable) or variable == "crest_above_datum"
    return _SYMBOLS.get(variable, variable.replace("_", " ") if known else variable)


def number(value: Any, digits: int = 4) -> str:
    """A value to some significant digits, but with all of those before the decimal point."""
    if isinstance(value, np.datetime64):
        return "" if np.isnat(value) else str(value.astype("M8[m]")).replace("T", " ")
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if not isinstance(value, int | float | np.number):
        return str(value)
    if not math.isfinite(value := float(value)):
        return "" if math.isnan(value) else "∞" if value > 0 else "-∞"
    if 10 ** (digits - 1) <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value + 0.0:.{digits}g}"


def column(values: Iterable[Any]) -> list[str]:
    """Values to about four digits, with as many decimals each if they are alike in size."""
    values = list(values)
    sizes = [abs(v) for v in values if isinstance(v, float) and math.isfinite(v) and v]
    if not sizes or max(sizes) > 100 * min(sizes) or max(sizes) < 0.001:
        return [number(value) for value in values]
    decimals = max(3 - math.floor(math.log10(max(sizes))), 0)
    is_plain = [isinstance(value, float) and math.isfinite(value) for value in values]
    return [f"{v:,.{decimals}f}" if p else number(v) for v, p in zip(values, is_plain, strict=True)]


def amount(value: Any, shown_unit: str, digits: int = 4) -> str:
    """A value with its unit."""
    shown_unit = "year" if shown_unit == "years" and value == 1 else shown_unit
    return f"{number(value, digits)}{'' if shown_unit in ('', '°', '%') else ' '}{shown_unit}"


@dataclass(frozen=True)
class Axis:
    """A dimension: ``cells`` stand under its ``title``, and ``texts`` can stand alone."""

    name: str
    title: str
    cells: list[Any]
    texts: list[str]


def axis(data: xr.Dataset, dim: str) -> Axis:
    """The labels of a dimension, or of the one value that was selected from it."""
    name = _key_words(dim)
    if dim not in data.variables:
        positions = list(range(data.sizes[dim]))
        return Axis(name, capital(name), positions, [str(at) for at in positions])
    values = np.atleast_1d(data.variables[dim].to_numpy())
    shown_unit = unit(data.variables[dim].attrs.get("units"))
    if dim in ("limit", "combination") and (texts := _bounds(data, dim)):
        return Axis(name, "Limits" if dim == "limit" else "Values", texts, texts)
    if f"{dim}_lower" in data.coords and f"{dim}_upper" in data.coords:
        name = symbol(long_name(data, dim).partition(",")[0])
        if shown_unit != "°":
            lower, upper = (np.atleast_1d(data[f"{dim}_{edge}"]) for edge in ("lower", "upper"))
            cells = list(map(_interval, lower, upper))
            texts = [f"{cell} {shown_unit}".strip() for cell in cells]
            return Axis(name, with_unit(name, shown_unit), cells, texts)
    if values.dtype.kind not in "fiu":
        texts = [symbol(str(v)) if dim in _NAMED_DIMS else number(v) for v in values]
        return Axis(name, capital(name), texts, texts)
    if dim == "percentile":
        texts = [f"P{value:g}" for value in values]
        return Axis(name, "Percentile", texts, texts)
    texts = [amount(v, "" if name.endswith(shown_unit) else shown_unit, 6) for v in values]
    title = with_unit(name, shown_unit) if not name.endswith(shown_unit) else capital(name)
    return Axis(name, title, values.tolist(), texts)


def selected(data: xr.Dataset, dims: Any) -> str:
    """What was selected along some dimensions, in words."""
    parts = []
    for each in (axis(data, dim) for dim in dims if dim in data.variables):
        plain = each.name in ("limit", "combination", "percentile", "period", *_NAMED_DIMS)
        text = "whole year" if (each.name, each.texts[0]) == ("period", "year") else each.texts[0]
        parts.append(text if plain else f"{each.name}: {text}")
    return "; ".join(parts)


def _key_words(dim: str) -> str:
    """A dimension in words, also one like ``vessels.crew.limits.hs`` that a sweep made."""
    if match := re.fullmatch(r"(?:\w+\.(.+)\.)?limits\.(\w+)(?:\.(min|max))?", dim):
        limit = f"{symbol(match[2])}{' lower' * (match[3] == 'min')} limit"
        return f"{match[1]} {limit}" if match[1] else limit
    parts = dim.replace("_", " ").split(".")
    return " ".join(parts[1:] if len(parts) > 2 else parts)


def _interval(lower: float, upper: float) -> str:
    if not np.isfinite(upper):
        return f"≥ {lower:g}"
    return f"{lower:g} to {upper:g}" if np.isfinite(lower) else f"< {upper:g}"


def _bounds(data: xr.Dataset, dim: str) -> list[str]:
    """Sets of limits in words, from coordinates such as ``hs_max``."""
    parts: list[list[str]] = [[] for _ in range(data.variables[dim].size)]
    for name, coord in data.coords.variables.items():
        variable, _, side = str(name).rpartition("_")
        if side in _BOUNDS and coord.dims == data.variables[dim].dims and coord.dtype.kind == "f":
            for own, value in zip(parts, np.atleast_1d(coord.to_numpy()), strict=True):
                if np.isfinite(value):
                    shown = amount(value, unit(coord.attrs.get("units")), 6)
                    own.append(
                        f"{symbol(variable).replace(' speed', '', 1)} {_BOUNDS[side]} {shown}"
                    )
    return [", ".join(sorted(own)) for own in parts] if all(parts) else []


def percent(share: float) -> str:
    """A share that never rounds to none or to all."""
    return "<0.1%" if share < 0.001 else ">99.9%" if 0.999 < share < 1 else f"{share:.1%}"


def sense(direction: str) -> str:
    """Which way a variable of directions is meant."""
    return "going to" if "current" in direction else "coming from"
