"""Formatting units, numbers and coordinates for tables and figures."""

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
    """Format a CF unit for a reader, such as m/s for ``m s-1``. The unit 1 gives no text."""
    text = "" if stated is None else str(stated)
    return _UNITS.get(text, re.sub(r" ([A-Za-z]+)-([123])", _divided, text))


def _divided(match: re.Match[str]) -> str:
    return f"/{match[1]}{_POWERS[match[2]]}"


def unit_of(data: xr.Dataset, name: str) -> str:
    """Format the unit of a variable, also if a coordinate such as ``variable_units`` holds it."""
    if (units := unit_coordinate(data, name)) and len(set(data[units].values.flat)) == 1:
        return unit(data[units].values.flat[0])
    return unit(data.variables[name].attrs.get("units"))


def unit_coordinate(data: xr.Dataset, name: str) -> str | None:
    """Name the coordinate that holds an output's units, if they differ along a dimension."""
    attrs = data.variables[name].attrs
    said = "" if "units" in attrs else f"{attrs.get('long_name')} {attrs.get('comment')}"
    return next((each for each in re.findall(r"\w+_units", said) if each in data.coords), None)


def with_unit(text: str, shown_unit: str) -> str:
    """Write the label of an axis or a column, with the unit in brackets."""
    return f"{capital(text)} ({shown_unit or '-'})"


def capital(text: str) -> str:
    """Capitalise a text, unless its first word is a symbol or a key."""
    first = text.partition(" ")[0]
    return text if len(first) < 3 or "_" in first or "." in first else text[:1].upper() + text[1:]


def long_name(data: xr.Dataset, name: str) -> str:
    """Give the description of an output or a coordinate, with any bound's confidence level."""
    attrs = data.variables[name].attrs
    stated = str(attrs.get("long_name", name.replace("_", " ")))
    if level := attrs.get("confidence"):
        stated = stated.replace(
            "the confidence interval", f"the {100 * level:g}% confidence interval"
        )
    return re.sub(r", in \w+_units", "", stated)


def symbol(variable: str) -> str:
    """Give the short label of a hindcast variable, such as Hs or "wind speed at 100 m"."""
    if match := re.fullmatch(r"(\w+?)_(sea|swell)", variable):
        return f"{symbol(match[1])} of the {match[2]}"
    if match := re.fullmatch(r"(wind_\w+)_([\d.]+)m", variable):
        return f"{symbol(match[1])} at {match[2]} m"
    known = quantity(variable) or variable == "crest_above_datum"
    return _SYMBOLS.get(variable, variable.replace("_", " ") if known else variable)


def number(value: Any, digits: int = 4) -> str:
    """Format a value to some significant digits, but keep all digits before the decimal point."""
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
    """Format a column to about four digits, with equal decimals if the values are alike in size."""
    values = list(values)
    sizes = [abs(v) for v in values if isinstance(v, float) and math.isfinite(v) and v]
    if not sizes or max(sizes) > 100 * min(sizes) or max(sizes) < 0.001:
        return [number(value) for value in values]
    decimals = max(3 - math.floor(math.log10(max(sizes))), 0)
    is_plain = [isinstance(value, float) and math.isfinite(value) for value in values]
    return [f"{v:,.{decimals}f}" if p else number(v) for v, p in zip(values, is_plain, strict=True)]


def amount(value: Any, shown_unit: str, digits: int = 4) -> str:
    """Format a value with its unit, such as "24 h"."""
    shown_unit = "year" if shown_unit == "years" and value == 1 else shown_unit
    return f"{number(value, digits)}{'' if shown_unit in ('', '°', '%') else ' '}{shown_unit}"


@dataclass(frozen=True)
class Axis:
    """The labels of one dimension.

    Attributes:
        name: The dimension in words.
        title: The heading of a column or an axis, with the unit.
        cells: Each value as it stands under that heading, such as 24.
        texts: Each value as it stands alone, such as "24 h".
    """

    name: str
    title: str
    cells: list[Any]
    texts: list[str]


def axis(data: xr.Dataset, dim: str) -> Axis:
    """Build the labels of a dimension, or of the one value that was selected from it."""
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
    """Describe the values that were selected along some dimensions, such as "duration: 24 h"."""
    parts = []
    for each in (axis(data, dim) for dim in dims if dim in data.variables):
        plain = each.name in ("limit", "combination", "percentile", "period", *_NAMED_DIMS)
        text = "whole year" if (each.name, each.texts[0]) == ("period", "year") else each.texts[0]
        parts.append(text if plain else f"{each.name}: {text}")
    return "; ".join(parts)


def _key_words(dim: str) -> str:
    """Put a dimension's name into words, also a swept key such as ``vessels.crew.limits.hs``."""
    if match := re.fullmatch(r"(?:\w+\.(.+)\.)?limits\.(\w+)(?:\.(min|max))?", dim):
        side = "lower limit" if match[3] == "min" else "limit"
        limit = f"{symbol(match[2])} {side}"
        return f"{match[1]} {limit}" if match[1] else limit
    parts = dim.replace("_", " ").split(".")
    return " ".join(parts[1:] if len(parts) > 2 else parts)


def _interval(lower: float, upper: float) -> str:
    if not np.isfinite(upper):
        return f"≥ {lower:g}"
    return f"{lower:g} to {upper:g}" if np.isfinite(lower) else f"< {upper:g}"


def _bounds(data: xr.Dataset, dim: str) -> list[str]:
    """Describe each set of limits, such as "Hs ≤ 2 m", from coordinates such as ``hs_max``."""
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
    """Format a fraction as a percentage, without rounding it to 0% or to 100%."""
    return "<0.1%" if share < 0.001 else ">99.9%" if 0.999 < share < 1 else f"{share:.1%}"


def sense(direction: str) -> str:
    """Give a direction's convention: "going to" for currents, and otherwise "coming from"."""
    return "going to" if "current" in direction else "coming from"
