"""What a heading says: a name, a unit, or a part of the time."""

import re
import unicodedata
from dataclasses import replace
from typing import Any

import pandas as pd

from metocean_dist.core.variables import quantity
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.columns import Cells, stated
from metocean_dist.hindcast.variables.names import canonical_name, plain_name
from metocean_dist.hindcast.variables.sensors import sensor
from metocean_dist.hindcast.variables.units import conversion

USUAL_TIMES = ("valid_time", "datetime", "date_time", "date/time", "timestamp", "date", "time")
_TIME_WORD = "date|time|datum|zeit|uhrzeit|tijd|dato|tid|klokkeslett|fecha|hora|heure"
_TIME_NAME = re.compile(
    rf"(?:(?:utc|gmt|local|obs|valid|unix|epoch)_?)?(?:{_TIME_WORD})"
    rf"(?:(?:[_/&+]*|_and_)(?:{_TIME_WORD}))?(?:_?(?:stamp|stempel|punkt|spunkt))?"
    r"(?:_?\(.*\))?(?:_?(?:utc|gmt).*|_(?:local|[a-z]{1,3}t|mes?z|z))?"
)
_PARTS = {
    "year": "year yyyy yy yr jahr jaar år",
    "month": "month mm mo mon mn m monat maand måned",
    "day": "day dd dy d tag dag",
    "day of year": "doy day_of_year dayofyear yday jday julian_day",
    "hour": "hour hh hr h stunde uur",
    "minute": "minute min mm mn mi m minutt",
    "second": "second sec ss",
}
# After a name these can only be units. The short ones can also be a height or a boom's side.
_PLAIN_UNITS = r"c?m/s(?:ec)?|ms-1|mps|km/?h|kph|mph|kn|kts?|knots?|deg[a-z]*|°[a-z]?|rad|[hk]?pa"
_PLAIN_UNITS += "|mbar|%|cm|mm|ft|feet"
_SHORT_UNITS = "m|s|sec|c|k|mb"
_QUALIFIER = r"(?i)(at )?\d+(\.\d+)? ?m|sea|swell"


def tidy(cell: str) -> str:
    """A cell without padding, and with ordinary spaces and brackets."""
    if not cell.isascii():
        cell = re.sub("[\uff01-\uff5e]", lambda wide: unicodedata.normalize("NFKC", wide[0]), cell)
        cell = cell.translate({0x3010: "[", 0x3011: "]", 0x200B: None})
    return re.sub(r"[^\S ]+", " ", cell).strip()


def name_and_unit(heading: str) -> tuple[str, str]:
    """The parts of a heading such as ``Hs (m)``."""
    match = re.fullmatch(r"(.*?)\s*[(\[](.*)[)\]]", heading) if heading[-1:] in ")]" else None
    if not match:
        return heading, ""
    # A height or a partition belongs to the name: "Wind speed (100 m) [m/s]", "Hs (swell, m)".
    parts = [part.strip() for part in re.split(r"[)\]]\s*[(\[]|[,;@] ?(?<!\d,)|, | at ", match[2])]
    for index, part in enumerate(parts if len(parts) <= 2 else ()):
        name = f"{match[1]} {re.sub(r'^at | (?=m$)', '', part)}"
        if re.fullmatch(_QUALIFIER, part) and (canonical_name(name) or sensor(name)):
            return name, "".join(parts[:index] + parts[index + 1 :])
    return match[1], match[2].strip()


def are_labels(cells: list[str]) -> bool:
    """Whether a row holds only heights and the names of groups of columns."""
    groups = r"|-|heights?:?|time|wind ?sea|total( sea)?|combined|winds?|waves?|air|currents?"
    return all(re.fullmatch(f"{_QUALIFIER}|{groups}", cell) for cell in cells)


def qualified(headings: list[str], labels: list[str], spanning: bool) -> list[str]:
    """The headings with the heights or partitions that another row gives them.

    A ``spanning`` label holds up to the next, as that of merged cells does.
    """
    found, label = [], ""
    for heading, cell in zip(headings, [*labels, *[""] * len(headings)], strict=False):
        label = re.sub(r"(?i)^wind ?sea$", "sea", cell or (label if spanning else ""))
        longer = f"{heading} ({label})"
        fits = name_and_unit(longer)[0] != name_and_unit(heading)[0]
        found.append(longer if fits and re.fullmatch(_QUALIFIER, label) else heading)
    return found


def is_unit(cell: str) -> bool:
    """Whether a cell looks as if from a row of units."""
    usual = f"{_PLAIN_UNITS}|{_SHORT_UNITS}|m s-1|met(?:er|re)s?|seconds?|utc|gmt|yyyy.+"
    return bool(re.fullmatch(usual, cell.strip(" []()").lower()))


def names_time(heading: str, options: HindcastOptions) -> bool:
    """Whether a heading is that of dates, of times or of both."""
    name = name_and_unit(heading)[0]
    chosen = options.variables.get("time", "")
    if chosen and {heading, name} & {chosen, *chosen.split(" + ")}:
        return True
    return bool(_TIME_NAME.fullmatch(plain_name(name)))


def time_parts(headings: list[str]) -> dict[str, int]:
    """The positions of the year, the month and so on.

    A name such as ``H`` or ``min`` can mean something else, so it must follow the larger part.
    """
    names = [plain_name(name_and_unit(heading)[0]).lstrip("#") for heading in headings]
    found: dict[str, int] = {}
    after = {"month": "year", "day": "month", "hour": "day", "minute": "hour", "second": "minute"}
    for part, spellings in _PARTS.items():
        larger = found.get(after.get(part, ""), found.get("day of year", -2))
        for index, name in enumerate(names):
            doubtful = len(name) == 1 or name in ("min", "mn", "sec")
            doubtful |= (name, part) == ("mm", "minute")
            free = index not in found.values() and (not doubtful or index == larger + 1)
            if free and name in spellings.split():
                found.setdefault(part, index)
    if "max" in names and "minute" in found and names[found["minute"]] == "min":
        del found["minute"]
    return found


def has_date(parts: dict[str, int]) -> bool:
    """Whether the `time_parts` give a whole date."""
    return "year" in parts and ("day of year" in parts or {"month", "day"} <= set(parts))


def time_positions(headings: list[str], options: HindcastOptions) -> list[int]:
    """The positions of the headings that name the time, or its year."""
    parts = time_parts(headings)
    named = [index for index, heading in enumerate(headings) if names_time(heading, options)]
    return named + ([parts["year"]] if has_date(parts) else [])


def column(heading: str, units: str, cells: "pd.Series[Any]") -> Cells:
    """The column under a heading, which may state a unit in place of ``units``."""
    name, own = name_and_unit(heading)
    return Cells(heading, name, own or stated(units), cells)


def with_trailing_unit(found: Cells) -> Cells:
    """A column such as ``WS50m_m/s`` with its unit, and offering what the rest of it names."""
    pattern = rf"(?i)(.*?[^\s_,/])(?:[\s_,]+(?:in )?| ?/ ?)(?:({_PLAIN_UNITS})|({_SHORT_UNITS}))"
    match = None if found.units else re.fullmatch(pattern, found.name)
    if not match:
        return found
    known, units = canonical_name(match[1]), match[2] or match[3]
    measure = quantity(known or "")
    if measure and conversion(units, measure.units):
        return replace(found, units=units).giving(known)
    is_height = units.lower() in ("cm", "mm", "ft", "feet") and re.search(r"[\s_]\d+$", match[1])
    return found if match[3] or is_height else replace(found, units=units)
