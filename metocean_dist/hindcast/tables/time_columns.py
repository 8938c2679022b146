"""Finding the columns of a table that hold its dates, its times of day and their zone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from metocean_dist.core.errors import InputError
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.columns import Cells, column_number, find_column
from metocean_dist.hindcast.tables.dates import is_date
from metocean_dist.hindcast.tables.headings import (
    USUAL_TIMES,
    has_date,
    names_date,
    names_time,
    time_parts,
)
from metocean_dist.hindcast.variables.names import plain_name

_WITH_COLON = r"(?i)\d\d?:\d\d.*|\d\d?\s?[ap]m"
_OF_DAY = rf"{_WITH_COLON}|\d{{1,4}}|\d{{6}}|\d\d?[.h]\d\d(?:\.\d\d)?|0\.\d+e0"
_ZONE_NAMES = ("timezone", "time_zone", "tz_cd", "utc_offset", "utc_offset_seconds", "gmt_offset")
_ZONE = r"(?:UTC|GMT).*|[CEW]ES?T|[ECMPB][SD]T|[A-Z][a-z]+/[\w/-]+"
_CLOCK_PARTS = ("hour", "minute", "second")


@dataclass(frozen=True)
class TimeColumns:
    """The columns that hold the time.

    Attributes:
        parts: the columns by their role. The date is a ``date``, which may include the time of
            day, or a ``year`` with further parts. The time of day is a ``time``, or an ``hour``
            with further parts.
        zone: the column that states each row's time zone, if there is one.
    """

    parts: dict[str, Cells]
    zone: Cells | None = None


def find_time_columns(
    columns: Sequence[Cells], options: HindcastOptions
) -> tuple[TimeColumns, list[Cells]]:
    """Split a table's columns into those of the time, and the others that have a name."""
    at = time_parts([column.heading for column in columns])
    split = {part: columns[index] for part, index in at.items()}
    named = [column for column in columns if names_time(column.heading, options)]
    of_day = [c for c in named if _is_spelled(c, _OF_DAY) and not names_date(c.heading)]
    of_day += [c for p, c in split.items() if p == "hour" and _is_spelled(c, _WITH_COLON)]
    dated = [column for column in named if not any(column is other for other in of_day)]
    if chosen := options.time_name:
        parts = _chosen(columns, chosen)
        if has_date(at) and parts.get("date") is split["year"]:
            parts = {}
    elif has_date(at) and not dated:
        parts = {}
    else:
        parts = {"date": _one_of(dated or named, columns)}

    if not parts:
        names = ("month", "day") if {"month", "day"} <= set(split) else ("day of year",)
        parts = {name: split[name] for name in ("year", *names)}
    if not {"time", "hour"} & parts.keys():
        parts |= _time_of_day(parts.get("date"), of_day, split, columns, options)
    taken = {column.number for column in parts.values()}
    others = [c for c in columns if c.name and c.number not in taken]
    others = [c for c in others if c.cells.dtype.kind != "M" and c.name not in ("time", chosen)]
    zones = [c for c in others if plain_name(c.name) in _ZONE_NAMES]
    zones += [c for c in others if plain_name(c.name) in ("zone", "tz") and _is_spelled(c, _ZONE)]
    parts = {role: _as_text(column) for role, column in parts.items()}
    return TimeColumns(parts, _as_text(zones[0]) if zones else None), others


def _as_text(column: Cells) -> Cells:
    """Convert a column of floats to text, and return any other column as it is."""
    if column.cells.dtype.kind != "f":
        return column
    text = column.cells.astype(str).fillna("nan").str.removesuffix(".0")
    return replace(column, cells=text)


def _is_spelled(column: Cells, pattern: str) -> bool:
    """Tell whether most of a column's first cells match a pattern."""
    if column.cells.dtype.kind == "M":
        return False
    first = _as_text(replace(column, cells=column.cells.iloc[:50])).cells
    first = first[first != ""]
    return sum(bool(re.fullmatch(pattern, cell)) for cell in first) > len(first) / 2


def _holds_dates(column: Cells) -> bool:
    kind = column.cells.dtype.kind
    return kind == "M" or (kind != "f" and is_date(column.cells.iloc[0]))


def _chosen(columns: Sequence[Cells], chosen: str) -> dict[str, Cells]:
    """Give roles to the columns that ``variables`` names for the time, as in "day + clock"."""
    whole = any(chosen in column.names for column in columns)
    found = [find_column(columns, name) for name in ([chosen] if whole else chosen.split(" + "))]
    has_year = len(found) > 1 and _is_spelled(found[0], r"(?:1[89]|2[0-2])\d\d")
    if has_year and (len(found) == 2 or _is_spelled(found[2], _WITH_COLON)):
        roles = ["year", "day of year", "time"]
    elif len(found) <= 2:
        roles = ["date", "time"]
    else:
        roles = ["date"] if _holds_dates(found[0]) else ["year", "month", "day"]
        clock = found[len(roles) : len(roles) + 1]
        if clock and _is_spelled(
            clock[0], _WITH_COLON
        ):  # perhaps with AM or PM in a further column
            text = clock[0].cells
            for column in found[len(roles) + 1 :]:
                text = text + " " + _as_text(column).cells
            joined = replace(clock[0], cells=text)
            return dict(zip([*roles, "time"], [*found[: len(roles)], joined], strict=True))
        roles += _CLOCK_PARTS
    if len(found) > len(roles):
        raise InputError(
            f"variables: the time cannot have {len(found)} columns. List those of the date, or of "
            "the year, month and day, and then those of the hour, minute and second."
        )
    return dict(zip(roles, found, strict=False))


def _reference(chosen: Sequence[Cells], columns: Sequence[Cells]) -> str:
    """Word the value of ``time`` for some columns: their headings, or else their numbers."""
    headings = [column.heading for column in columns]
    if all(c.heading and headings.count(c.heading) == 1 and '"' not in c.heading for c in chosen):
        return f'"{" + ".join(column.heading for column in chosen)}"'
    numbers = [column.number for column in chosen]
    return str(numbers if numbers[1:] else numbers[0])


def _one_of(named: list[Cells], columns: Sequence[Cells]) -> Cells:
    usual = [column for column in named if plain_name(column.name) in USUAL_TIMES]
    valid = [column for column in usual if plain_name(column.name) == "valid_time"]
    if not usual and _holds_dates(columns[0]) and "local" not in columns[0].heading.lower():
        return columns[0]
    found = valid or usual or named or [c for c in columns if _holds_dates(c)] or [columns[0]]
    if competing := [column for column in found[1:] if not column.cells.equals(found[0].cells)]:
        raise InputError(
            f"both '{found[0].heading}' and '{competing[0].heading}' could be the time. "
            f"Choose one: variables = {{ time = {_reference(found[:1], columns)} }}."
        )
    return found[0]


def _time_of_day(
    date: Cells | None,
    of_day: list[Cells],
    split: dict[str, Cells],
    columns: Sequence[Cells],
    options: HindcastOptions,
) -> dict[str, Cells]:
    """Find the columns of the time of day. A date that includes its own times needs none."""
    of_day = [column for column in of_day if column is not date]
    if date is not None:
        first = _as_text(replace(date, cells=date.cells.iloc[:2000])).cells.astype(str)
        if first.str.contains(r"[1-9]\d?:\d\d|:[1-5]\d|^\d{10}").any():
            return {}
        # With one row a day, an hour may as well be that of the day's maximum.
        beside = [column for column in columns if column.number == date.number + 1]
        if not of_day and beside and column_number(beside[0].heading):  # in a table without header
            of_day = [column for column in beside if _is_spelled(column, _WITH_COLON)]
            if of_day:
                return {"time": of_day[0]}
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
    if not found and date and not date.cells.is_unique:
        return _unnamed_clock(date, columns)
    if len(found) > 1:
        day = [date] if date else [split[p] for p in split if p not in _CLOCK_PARTS]
        raise InputError(
            f"both '{found[0].heading}' and '{found[1].heading}' could be the time of day. "
            f"Choose one: variables = {{ time = {_reference([*day, found[0]], columns)} }}."
        )
    return {"time": found[0]} if found else {}


def _unnamed_clock(date: Cells, columns: Sequence[Cells]) -> dict[str, Cells]:
    """Look beside repeated dates for numbers that count the hours, whatever their heading.

    Four digits such as 0130 are taken. Other numbers could be measurements, so the key is named.
    """
    for column in (c for c in columns if c.number == date.number + 1 and c.cells.dtype.kind != "M"):
        text = _as_text(column).cells
        if (
            not text.str.fullmatch(r"(?:[01]?\d|2[0-4])?(?:[0-5]\d)?(?:[0-5]\d)?").all()
            or (text == "").any()
        ):
            continue
        same_day = (date.cells == date.cells.shift()).to_numpy(bool)
        steps = text.astype(int).diff().to_numpy()[same_day]
        if not len(steps) or not ((steps > 0).all() or (steps < 0).all()):
            continue
        if text.str.len().isin([4, 6]).all() and text.str.startswith("0").any():
            return {"time": column}
        raise InputError(
            f"the dates under '{date.heading}' repeat, and '{column.heading}' looks like the time "
            f"of day. If it is, write variables = {{ time = {_reference([date, column], columns)} "
            f"}}."
        )
    return {}
