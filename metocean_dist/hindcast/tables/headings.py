"""Parsing a column's heading into a name, a unit, a height or a part of the time."""

import re
import unicodedata
from dataclasses import replace
from typing import Any

import pandas as pd

from metocean_dist.core.variables import quantity
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.columns import Cells, stated
from metocean_dist.hindcast.variables.conversions import ALSO
from metocean_dist.hindcast.variables.names import canonical_name, meaning, plain_name
from metocean_dist.hindcast.variables.sensors import sensor, squash
from metocean_dist.hindcast.variables.units import conversion

USUAL_TIMES = ("valid_time", "datetime", "date_time", "date/time", "timestamp", "date", "time")
_TIME_WORD = "date|time|datum|zeit|uhrzeit|tijd|dato|tid|klokkeslett|fecha|hora|heure"
_TIME_NAME = re.compile(
    rf"(?:(?:utc|gmt|local|obs|valid|unix|epoch)_?)?(?:{_TIME_WORD})"
    rf"(?:(?:[_/&+]*|_and_)(?:{_TIME_WORD}))?(?:_?(?:stamp|stempel|punkt|spunkt))?"
    r"(?:_?\(.*\))?(?:_?(?:utc|gmt).*|_(?:local|[a-z]{1,3}t|mes?z|z))?"
)
# Headings that show how the date or the time of day is written.
_DATE_PICTURE = re.compile(
    r"(?:(?:yy)?yy\W?mm\W?dd|(?:dd\W?mm|mm\W?dd)\W?(?:yy)?yy)(?:[\W_t]?hh(?:\W?m[mi](?:\W?ss)?)?)?"
)
_CLOCK_PICTURE = re.compile(
    r"(?:time_?)?(?:hh[:._]?m[min](?:[:._]?ss)?|hr_?mi?n|hour_?min(?:ute)?|hhmm_?utc)"
)
TIME_CODES = r"(?i)y{2,4}|yr|mm|mo|dd|dy|hh|hr|mi|mn|ssf?|hh:?mm(:?ss)?|yyyy\W?mm\W?dd"
"""What a row of units has under the columns of the time."""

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
_BRACKETS = re.compile(r"\s*[(\[]((?:[^()\[\]]|[(\[][^()\[\]]*[)\]])*)[)\]]")
_SENSE = r"(?i)(coming[ -])?from|(going[ -])?to(wards?)?"
# Remarks in brackets that leave the meaning of a name as it is.
_NEUTRAL = (
    r"(?i)avg\.?|average|measured|observed|modell?ed|total|true|spectral"
    r"|\d+[ -]?min\w*(?: mean| avg| average)?|(?:above )?(?:msl|mllw|lat|cd|odn|nap|chart datum)"
)
_WAVE_WORDS = "significant sig wave waves height period direction peak dominant mean average energy"
_WAVE_WORDS += " zero up upcrossing crossing spectral total"


def tidy(cell: str) -> str:
    """Strip a cell, and replace unusual spaces and brackets by ordinary ones."""
    if not cell.isascii():
        cell = re.sub("[\uff01-\uff5e]", lambda wide: unicodedata.normalize("NFKC", wide[0]), cell)
        cell = cell.translate({0x3010: "[", 0x3011: "]", 0x200B: None})
    return re.sub(r"[^\S ]+", " ", cell).strip()


def name_and_unit(heading: str) -> tuple[str, str]:
    """Split a heading such as ``Hs (m)`` into its name and its unit.

    Of several brackets, one holds the unit and the others stay in the name, as in
    ``Dominant (peak) wave period (s)``.
    """
    if heading[-1:] not in (")", "]"):
        return heading, ""
    groups = list(_BRACKETS.finditer(heading))
    if not groups or groups[-1].end() < len(heading):
        return heading, ""
    last = [groups.pop()]
    while groups and groups[-1].end() == last[0].start():
        last.insert(0, groups.pop())
    stem, remarks = heading[: last[0].start()], [group[1].strip() for group in last]
    # A height or a partition belongs to the name: "Wind speed (100 m) [m/s]", "Hs (swell, m)".
    parts = [p.strip() for text in remarks for p in re.split(r"[,;@] ?(?<!\d,)|, | at ", text)]
    for index, part in enumerate(parts):
        name = f"{stem} {re.sub(r'^at | (?=m$)', '', part)}"
        if re.fullmatch(_QUALIFIER, part) and (canonical_name(name) or sensor(name)):
            stem, remarks = name, parts[:index] + parts[index + 1 :]
            break
    senses = [remark for remark in remarks if re.fullmatch(_SENSE, remark)]
    others = [remark for remark in remarks if remark not in senses]
    units = [r for r in others if is_unit(r)] or [r for r in others if not canonical_name(r)]
    name = "".join([stem, *(f" ({remark})" for remark in others if [remark] != units[-1:])])
    return name, " ".join(units[-1:] + senses)


def with_bracketed_name(column: Cells) -> Cells:
    """Mark a column such as ``Dominant (peak) wave period`` with the variable that it names.

    A remark that could change the meaning, as in ``Wave height (max)``, marks nothing.
    """
    group = _BRACKETS.search(column.name)
    if not group or ALSO in column.attrs or _BRACKETS.search(column.name, group.end()):
        return column
    before, remark, after = column.name[: group.start()], group[1], column.name[group.end() :]
    words = re.findall(r"\w+", f"{before} {after}".lower())
    plain = set(words) <= set(_WAVE_WORDS.split())
    if re.fullmatch(_NEUTRAL, remark):
        is_mean_period = remark.lower().startswith("av") and "period" in words
        return column.giving(None if is_mean_period else _variable_named(before + after))
    stem = _variable_named(before + after)
    if symbol := canonical_name(remark):
        return column.giving(symbol if stem == symbol or (plain and not stem) else None)
    if stem and stem == _variable_named(remark):
        return column.giving(stem)
    if plain and before.lower() in ("dominant", "average", "mean"):  # the remark is a synonym
        crossing = squash(remark + after) in ("zerocrossingwaveperiod", "zerocrossingperiod")
        return column.giving("t02" if crossing else _variable_named(remark + after))
    if plain and remark.lower() in ("significant", "peak"):
        return column.giving(_variable_named(f"{remark} {before}{after}"))
    return column


def _variable_named(name: str) -> str | None:
    meant = meaning(name, {"header": name}, set())
    return canonical_name(name) or (meant.name if meant and quantity(meant.name) else None)


def variable_of(column: Cells, options: HindcastOptions) -> str | None:
    """Return the variable that a column would give, by the ``variables`` key or by its name."""
    for variable in options.variables:
        if column.names & set(options.names_of(variable)):
            return variable
    return column.attrs.get(ALSO) or _variable_named(column.name)


def are_labels(cells: list[str]) -> bool:
    """Tell whether a row holds only heights and names of groups of columns, such as "Swell"."""
    groups = r"|-|heights?:?|time|wind ?sea|total( sea)?|combined|winds?|waves?|air|currents?"
    return all(re.fullmatch(f"{_QUALIFIER}|{groups}", cell) for cell in cells)


def qualified(headings: list[str], labels: list[str], spanning: bool) -> list[str]:
    """Add to the headings the heights or wave partitions that another row gives them.

    A ``spanning`` label applies up to the next label, as that of merged cells does.
    """
    found, label = [], ""
    for heading, cell in zip(headings, [*labels, *[""] * len(headings)], strict=False):
        label = re.sub(r"(?i)^wind ?sea$", "sea", cell or (label if spanning else ""))
        longer = f"{heading} ({label})"
        full = name_and_unit(longer)[0]
        if not re.fullmatch(_QUALIFIER, label):
            found.append(heading)
        elif (
            full != name_and_unit(heading)[0]
            and (canonical_name(full) or sensor(full))
            and "(" not in full
        ):
            found.append(longer)
        elif heading and headings.count(heading) > 1:  # only the label tells them apart
            name, units = name_and_unit(heading)
            found.append(f"{name}_{label.replace(' ', '')}" + (f" ({units})" if units else ""))
        else:
            found.append(heading)
    return found


def is_unit(cell: str) -> bool:
    """Tell whether a cell is one of the usual entries of a row of units."""
    usual = f"{_PLAIN_UNITS}|{_SHORT_UNITS}|m s-1|met(?:er|re)s?|seconds?|utc|gmt|yyyy.+"
    return bool(re.fullmatch(usual, cell.strip(" []()").lower()))


def names_time(heading: str, options: HindcastOptions) -> bool:
    """Tell whether a heading is that of dates, of times of day, or of both."""
    name = name_and_unit(heading)[0]
    chosen = options.time_name or ""
    if chosen and {heading, name} & {chosen, *chosen.split(" + ")}:
        return True
    plain = plain_name(name)
    return bool(_TIME_NAME.fullmatch(plain) or names_date(name) or _CLOCK_PICTURE.fullmatch(plain))


def names_date(heading: str) -> bool:
    """Tell whether a heading shows how dates are written, as YYMMDD does."""
    return bool(_DATE_PICTURE.fullmatch(name_and_unit(heading)[0].lower()))


def names_hhmm(heading: str) -> bool:
    """Tell whether a heading says that hours and minutes are run together, as in 0130."""
    return any(_CLOCK_PICTURE.fullmatch(plain_name(part)) for part in name_and_unit(heading))


def time_parts(headings: list[str]) -> dict[str, int]:
    """Find the positions of the columns of the year, the month, the day and so on.

    A name such as ``H`` or ``min`` can mean something else, so it counts only right after the
    next larger part.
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
    """Tell whether the result of `time_parts` gives a whole date."""
    return "year" in parts and ("day of year" in parts or {"month", "day"} <= set(parts))


def time_positions(headings: list[str], options: HindcastOptions) -> list[int]:
    """Find the positions of the headings that name the time, or its year."""
    parts = time_parts(headings)
    named = [index for index, heading in enumerate(headings) if names_time(heading, options)]
    return named + ([parts["year"]] if has_date(parts) else [])


def column(heading: str, units: str, cells: "pd.Series[Any]", number: int) -> Cells:
    """Build the column under a heading. A unit in the heading takes precedence over ``units``."""
    name, own = name_and_unit(heading)
    if re.fullmatch(_SENSE, own):
        own = f"{stated(units)} {own}".strip()
    return Cells(heading, name, own or stated(units), cells, number=number)


def with_trailing_unit(found: Cells) -> Cells:
    """Take the unit from the end of a name such as ``WS50m_m/s``, and recognise the rest."""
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
