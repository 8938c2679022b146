"""Which columns of a table tell the time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.columns import Cells
from metocean_dist.hindcast.tables.dates import is_date
from metocean_dist.hindcast.tables.headings import USUAL_TIMES, has_date, names_time, time_parts
from metocean_dist.hindcast.variables.names import plain_name

_WITH_COLON = r"(?i)\d\d?:\d\d.*|\d\d?\s?[ap]m"
_OF_DAY = rf"{_WITH_COLON}|\d{{1,4}}|\d{{6}}|\d\d?[.h]\d\d(?:\.\d\d)?|0\.\d+e0"
_ZONE_NAMES = ("timezone", "time_zone", "tz_cd", "utc_offset")
_ZONE = r"(?:UTC|GMT).*|[CEW]ES?T|[ECMPB][SD]T"
_CLOCK_PARTS = ("hour", "minute", "second")


@dataclass(frozen=True)
class Clock:
    """The columns that tell the time, by their role, and the column that names its zone.

    The date is a ``date`` (which may include the time of day) or a ``year`` and further parts.
    The time of day is a ``time`` or an ``hour`` and further parts.
    """

    parts: dict[str, Cells]
    zone: Cells | None = None


def find_clock(columns: Sequence[Cells], options: HindcastOptions) -> tuple[Clock, list[Cells]]:
    """The clock of a table, and its other columns that have a name."""
    at = time_parts([column.heading for column in columns])
    split = {part: columns[index] for part, index in at.items()}
    named = [column for column in columns if names_time(column.heading, options)]
    of_day = [column for column in named if _is_spelled(column, _OF_DAY)]
    of_day += [c for p, c in split.items() if p == "hour" and _is_spelled(c, _WITH_COLON)]
    dated = [column for column in named if not any(column is other for other in of_day)]
    if chosen := options.variables.get("time"):
        parts = _chosen(columns, chosen)
        if has_date(at) and parts["date"] is split["year"]:
            parts = {}
    elif has_date(at) and not dated:
        parts = {}
    else:
        parts = {"date": _one_of(dated or named, columns)}

    if not parts:
        names = ("month", "day") if {"month", "day"} <= set(split) else ("day of year",)
        parts = {name: split[name] for name in ("year", *names)}
    if "time" not in parts:
        parts |= _time_of_day(parts.get("date"), of_day, split, columns, options)
    others = [c for c in columns if c.name and not any(c is taken for taken in parts.values())]
    others = [c for c in others if c.cells.dtype.kind != "M" and c.name not in ("time", chosen)]
    zones = [c for c in others if plain_name(c.name) in _ZONE_NAMES]
    zones += [c for c in others if plain_name(c.name) == "zone" and _is_spelled(c, _ZONE)]
    parts = {role: _as_text(column) for role, column in parts.items()}
    return Clock(parts, _as_text(zones[0]) if zones else None), others


def _as_text(column: Cells) -> Cells:
    """A column of numbers as text. Any other stays as it is."""
    if column.cells.dtype.kind != "f":
        return column
    text = column.cells.astype(str).fillna("nan").str.removesuffix(".0")
    return replace(column, cells=text)


def _is_spelled(column: Cells, pattern: str) -> bool:
    """Whether most of the first cells fit a pattern."""
    if column.cells.dtype.kind == "M":
        return False
    first = _as_text(replace(column, cells=column.cells.iloc[:50])).cells
    first = first[first != ""]
    return sum(bool(re.fullmatch(pattern, cell)) for cell in first) > len(first) / 2


def _holds_dates(column: Cells) -> bool:
    kind = column.cells.dtype.kind
    return kind == "M" or (kind != "f" and is_date(column.cells.iloc[0]))


def _chosen(columns: Sequence[Cells], chosen: str) -> dict[str, Cells]:
    """The column with a name, or the two in ``"day + clock"``."""
    by_name = {name: c for c in reversed(columns) for name in (c.name, c.heading)}
    names = [chosen] if chosen in by_name else chosen.split(" + ", 1)
    for name in names:
        if name not in by_name:
            headings = [column.heading for column in columns]
            raise InputError(f"there is no column '{name}'. {suggest(name, headings)}")
    return {role: by_name[name] for role, name in zip(("date", "time"), names, strict=False)}


def _one_of(named: list[Cells], columns: Sequence[Cells]) -> Cells:
    usual = [column for column in named if plain_name(column.name) in USUAL_TIMES]
    valid = [column for column in usual if plain_name(column.name) == "valid_time"]
    if not usual and _holds_dates(columns[0]) and "local" not in columns[0].heading.lower():
        return columns[0]
    found = valid or usual or named or [c for c in columns if _holds_dates(c)] or [columns[0]]
    if rivals := [column for column in found[1:] if not column.cells.equals(found[0].cells)]:
        raise InputError(
            f"both '{found[0].heading}' and '{rivals[0].heading}' could be the time. "
            f'Choose one: variables = {{ time = "{found[0].heading}" }}.'
        )
    return found[0]


def _time_of_day(
    date: Cells | None,
    of_day: list[Cells],
    split: dict[str, Cells],
    columns: Sequence[Cells],
    options: HindcastOptions,
) -> dict[str, Cells]:
    """The columns that complete a date. One with its own times needs none."""
    of_day = [column for column in of_day if column is not date]
    if date is not None:
        first = _as_text(replace(date, cells=date.cells.iloc[:2000])).cells.astype(str)
        if first.str.contains(r"[1-9]\d?:\d\d|:[1-5]\d|^\d{10}").any():
            return {}
        # With one row a day, an hour may as well be that of the day's maximum.
        if date.cells.is_unique and (not of_day or "time" in options.variables):
            return {}
    parts = {}
    for part in _CLOCK_PARTS:
        whole = r"\d+(?:\.0*)?" if len(split.get(part, columns[0]).name) < 4 else r"[\d.,e]+"
        if part not in split or not _is_spelled(split[part], whole):
            break
        parts[part] = split[part]
    if parts and not any(_is_spelled(column, _WITH_COLON) for column in of_day):
        return parts
    days = [] if date else [split[p].cells for p in split if p not in _CLOCK_PARTS]
    repeats = date or pd.MultiIndex.from_arrays(days).has_duplicates
    found = of_day or [c for c in columns if repeats and _is_spelled(c, _WITH_COLON)]
    if len(found) > 1:
        raise InputError(
            f"both '{found[0].heading}' and '{found[1].heading}' could be the time of day. "
            + (
                f'Choose one: variables = {{ time = "{date.heading} + {found[0].heading}" }}.'
                if date
                else "Remove one of them."
            )
        )
    return {"time": found[0]} if found else {}
