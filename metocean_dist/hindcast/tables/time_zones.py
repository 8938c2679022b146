"""The time zone that a table states: in its times, in a column, in a heading or in a title.

An offset from UTC or the name of a region is applied. A word such as "CET" or "local" does not say
whether the clock follows summer time, so the table is refused until ``timezone`` is given.
"""

import datetime
import re
import zoneinfo
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from metocean_dist.core.corrections import Correction
from metocean_dist.core.errors import InputError
from metocean_dist.hindcast.options import HindcastOptions, time_zone
from metocean_dist.hindcast.tables.columns import Cells
from metocean_dist.hindcast.tables.time_columns import TimeColumns
from metocean_dist.hindcast.variables.names import plain_name

_HOUR = datetime.timedelta(hours=1)
# The hours ahead of UTC, and a region that uses the name. CST, AST, BST and IST are absent because
# each is the name of several zones.
_REGIONS: dict[str, dict[str, float]] = {
    "Europe/Lisbon": {"WET": 0, "WEST": 1},
    "Europe/Berlin": {"CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2},
    "Europe/Helsinki": {"EET": 2, "EEST": 3},
    "America/Halifax": {"ADT": -3},
    "America/New_York": {"EST": -5, "EDT": -4},
    "America/Chicago": {"CDT": -5},
    "America/Denver": {"MST": -7, "MDT": -6},
    "America/Los_Angeles": {"PST": -8, "PDT": -7},
    "America/Anchorage": {"AKST": -9, "AKDT": -8},
    "Australia/Adelaide": {"ACST": 9.5, "ACDT": 10.5},
    "Australia/Sydney": {"AEST": 10, "AEDT": 11},
    "Pacific/Auckland": {"NZST": 12, "NZDT": 13},
    "": {"HST": -10, "JST": 9, "KST": 9, "SGT": 8, "HKT": 8, "AWST": 8},  # no summer time
}
_ABBREVIATIONS = {
    name: (hours, region) for region, names in _REGIONS.items() for name, hours in names.items()
}
_MARK = re.compile(
    r"Etc/GMT[+-][1-9]\d?"  # whose sign is the other way round
    r"|(?<![A-Za-z])(?:(?i:(?:UTC|GMT)(?: ?[+-] ?\d(?:[\d:.]*\d)?)?|lo[ck]al|CES?T|MES?Z)"
    r"|(?:[ECMPAHJKBIL]|AK|A[ECW]|NZ)[SD]T|[WE]ES?T|LT|SGT|HKT"
    r"|WIB|WITA?|MSK|BRS?T|SAST|PHT|MYT|ICT|CLS?T|N[SD]T)(?![A-Za-z])"
    r"|(?i:(?:standard|daylight(?: savings?)?|summer|winter|solar|pacific|eastern|central|mountain"
    r"|atlantic|european|beijing|japan|china|india)[ _]time\b|ortszeit|lokalzeit"
    r"|(?:sommer|winter)zeit"
    r"|(?:zomer|winter|lokale )tijd|heure locale|ora (?:locale|solare|legale)"
    r"|heure (?:l[ée]gale|d.hiver|d.[ée]t[ée])|hora (?:oficial|legal|peninsular)"
    r"|hor[áa]rio de (?:bras[íi]lia|ver[ãa]o|verano|invierno)|(?:normal|sommer|lokal)tid)"
    r"|(?<![A-Za-z/])(?:Europe|America|Asia|Australia|Africa|Atlantic|Pacific|Indian)(?:/[\w-]+)+"
)
_KEY = re.compile(
    r"(?i)(?<![a-z])(?:(?P<site>site|station|local)[ _]?|(?P<data>data|output|file)[ _]?)?"
    r"(?:(?P<offset>(?:utc|gmt)[ _]?offset|offset (?:from|to) (?:utc|gmt)"
    r"|time[ _-]?zone[ _]?offset)"
    r"|time[ _-]?zone(?:_abbreviation)?|zeitzone|tijdzone|tidss?one|fuseau horaire)"
    r"(?:[ _]?[(\[]?(?P<unit>seconds|sec|minutes|min|hours|hrs|h)\b[)\]]?)?(?![a-z])"
)
_BARE_OFFSET = re.compile(
    r"(?i)([-+]?)(\d+(?:\.\d+)?)(?::([0-5]\d))?(?:e0)?(?: ?(seconds?|minutes?|min|h[a-z]*)\b)?"
    r"(?=$|[\s;|)]|,)"
)
_ABOUT_TIMES = re.compile(
    r"(?i)\btimes?\b|time ?zone|timestamp|zeit|\b(?:data|dates|values) (?:are )?in\b"
)
_MAYBE_ABOUT_TIMES = re.compile(
    r"(?i)\b(?:dates?|hours?|hourly|period|start|end|clock|tz|tijd\w*|tid\w*|heures?|h?oras?)\b"
    r"|\bhor[áa]rio|(?:normal|sommer|lokal)tid"
    r"|(?:utc|gmt) ?[+-] ?\d|\bin L[SD]T\b|(?<![a-z])time(?![a-z])"
)
_ABOUT_THE_FILE = re.compile(
    r"(?i)export|creat|generat|download|print|retriev|produc|issued|modified|updated|request|saved"
)
_LONGITUDE = re.compile(r"(?i)\blon(?:g|gitude)?\b[\s:=,;|]*([-+]?\d+(?:\.\d+)?)\s*°?\s*([EW]\b)?")
_CELL_BREAK = r"\s*[,;|\t]\s*"
# How directly a title speaks of the times in the table. The most direct statements decide.
_OF_THE_DATA, _OF_THE_TIMES, _IN_PASSING, _OF_THE_SITE = range(4)


def utc_offset(zone: str) -> datetime.timedelta | None:
    """Return the offset that ``Z``, ``UTC``, ``+01:00`` or ``GMT+5.5`` states, or else None."""
    match = re.fullmatch(
        r"(?i)(?:z|utc|gmt|ut)? ?(?:([+-]) ?(\d\d?)(?::?([0-5]\d)|(\.(?:0+|50?|75)))?)?", zone
    )
    if not zone or not match or int(match[2] or 0) > 14:
        return None
    hours = int(match[2] or 0) + int(match[3] or 0) / 60 + float(match[4] or 0)
    return datetime.timedelta(minutes=round(60 * hours) * (-1 if match[1] == "-" else 1))


def with_row_zones(
    times: pd.DatetimeIndex, column: Cells, zones: "pd.Series[str]", options: HindcastOptions
) -> pd.DatetimeIndex:
    """Convert times to UTC if each row states its offset. Names of zones need ``timezone``."""
    if (zones == "").all():
        return times
    if (zones == "").any():
        raise column.fault(zones == "", "has no UTC offset, though other times have one. Add it.")
    codes, distinct = pd.factorize(zones)
    offsets = pd.TimedeltaIndex(np.array([utc_offset(zone) for zone in distinct], "m8[s]"))
    if not offsets.hasnans:
        return (times - offsets[codes]).tz_localize("UTC")
    fixed = options.timezone and time_zone(options.timezone).utcoffset(None) is not None
    if not options.timezone or (fixed and len(distinct) > 1):
        named = pd.Series(offsets.isna()[codes], zones.index)
        remedy = _remedy(list(distinct))
        raise column.fault(named, f"has a zone's name in place of an offset. {remedy}")
    return times


def in_stated_zone(
    times: pd.DatetimeIndex,
    columns: TimeColumns,
    titles: str,
    options: HindcastOptions,
    notes: list[str],
) -> pd.DatetimeIndex:
    """Give times the zone that a column of zones, their heading or a title states, if any."""
    zoned = _in_stated_zone(times, columns, titles, options, notes)
    is_shifted = zoned.tz is not None and not zoned.tz_convert(None).equals(times)
    if is_shifted and not _release_1_saw_offset(columns, titles):
        notes.append(Correction("the times are converted to UTC", code="zone_in_table"))
    return zoned


def _release_1_saw_offset(columns: TimeColumns, titles: str) -> bool:
    """Tell whether the offset stands where release 1.0.0 read it too, so that its stores hold."""
    if columns.zone:
        return plain_name(columns.zone.name) not in ("utc_offset_seconds", "gmt_offset", "tz")
    titles = re.sub(r"(timezone_abbreviation.*)\n", r"\1 ", titles)
    texts = [f"{column.heading} {column.units}" for column in columns.parts.values()]
    for line in titles.split("\n"):
        if re.search(r"(?i)(?:(?:utc|gmt) offset|offset (?:from|to) (?:utc|gmt))[\s:=,;]", line):
            return True
        if re.fullmatch(r"(?i)\W*(?:time ?|zeit)zone[\s:=,;]+[-+] ?\d\d?(?::?\d\d)?\s*", line):
            return True
        if _ABOUT_TIMES.search(line) and not re.search(r"(?<![+\d-])\d+:\d\d", line):
            texts.append(line)
    return any(re.search(r"(?i)(?:utc|gmt) ?[+-] ?\d", text) for text in texts)


def _in_stated_zone(
    times: pd.DatetimeIndex,
    columns: TimeColumns,
    titles: str,
    options: HindcastOptions,
    notes: list[str],
) -> pd.DatetimeIndex:
    if columns.zone and not options.timezone:
        return _in_zone_of_column(times, columns.zone, options, notes)
    titles = _keys_beside_values(_with_plain_offsets(titles))
    parts = columns.parts.values()
    headings = " ".join(f"{c.heading} ({c.units}) {c.former_heading}" for c in parts)
    # Make the zone a word of its own in "LocalDateTime" and "time_pst".
    headings = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", headings)
    headings = re.sub(r"(?<=[_(])[a-z]{2,3}t\b", lambda word: word[0].upper(), headings)
    marks = _MARK.findall(_with_plain_offsets(headings))
    marks = marks or [c.units for c in parts if re.fullmatch("[A-Z]{1,3}T", c.units)]
    if all(utc_offset(mark) is None for mark in marks):
        marks += _marks_in_titles(titles)
    marks = list(dict.fromkeys(marks))
    if options.timezone:
        marked = f", though they are marked '{marks[0]}'" if marks else ""
        notes.append(f"times are taken as in {options.timezone}{marked}")
        return times
    if not marks:
        notes.append("the times state no zone, and are taken as UTC")
        return times
    return _localised(times, marks, titles, notes)


def _in_zone_of_column(
    times: pd.DatetimeIndex, column: Cells, options: HindcastOptions, notes: list[str]
) -> pd.DatetimeIndex:
    distinct = list(column.cells.unique())
    if len(distinct) == 1 and _region(distinct[0]):
        return _localised(times, distinct, "", notes)
    key = _KEY.search(column.heading)
    unit = key["unit"] if key else None
    offsets = {cell: _offset_text(_bare_hours(cell, unit)) or cell for cell in distinct}
    return with_row_zones(times, column, column.cells.map(offsets), options)


def _localised(
    times: pd.DatetimeIndex, marks: Sequence[str], titles: str, notes: list[str]
) -> pd.DatetimeIndex:
    """Put times in the one zone that agrees with all the marks, or refuse them."""
    offsets = {offset for mark in marks if (offset := utc_offset(mark)) is not None}
    regions = [region for mark in marks if (region := _region(mark))]
    words = [mark.upper() for mark in marks if utc_offset(mark) is None and not _region(mark)]
    vague = [word for word in words if word not in _ABBREVIATIONS]
    known = [_ABBREVIATIONS[word] for word in words if word in _ABBREVIATIONS]
    named = {hours * _HOUR for hours, _ in known}
    said = " ".join(marks)
    if len(regions) == 1:
        local = _in_region(times, regions[0])
        if local is not None:
            kept = set((times - local.tz_convert(None)).unique())
            if (not offsets or kept == offsets) and (not named or kept == named):
                notes.append(f"the times are marked '{said}', and are taken as in {regions[0]}")
                return local
    elif not regions:
        longitude = _longitude(titles)
        # In the files of NASA POWER, LST is local solar time in bands of 15 degrees of longitude.
        is_power = re.search("-BEGIN HEADER-|NASA/POWER", titles)
        if is_power and words == ["LST"] and not offsets and longitude is not None:
            offsets = {round(longitude / 15) * _HOUR}
            said, vague = f"{said}' at longitude '{longitude:g}", []
        elif not offsets and not vague and not any(region for _, region in known):
            offsets = named
        if len(offsets) == 1 and named <= offsets:
            (offset,) = offsets
            shifts = re.search(r"(?i)LDT|\bDST\b|daylight|summer", f"{said} {titles}")
            if not vague or (offset and not shifts):
                if offset:
                    text = _offset_text(offset / _HOUR)
                    notes.append(
                        f"the times are marked '{said}', and are taken as UTC{text} all year"
                    )
                return times.tz_localize(datetime.timezone(offset))
    raise InputError(f"the times are marked '{said}'. {_remedy(marks)}")


def _in_region(times: pd.DatetimeIndex, region: zoneinfo.ZoneInfo) -> pd.DatetimeIndex | None:
    """Return the times in a region's zone, or None if they do not fit its changes of the clock."""
    order = slice(None, None, -1 if times[0] > times[-1] else 1)
    try:
        return times[order].tz_localize(region, ambiguous="infer")[order]
    except Exception:  # its class differs between versions of pandas
        return None


def _region(mark: str) -> zoneinfo.ZoneInfo | None:
    try:
        return zoneinfo.ZoneInfo(mark) if "/" in mark else None
    except (ValueError, OSError, zoneinfo.ZoneInfoNotFoundError):
        return None


def _remedy(marks: Sequence[str]) -> str:
    """Word the ``timezone`` key for these marks. It proposes no zone that they do not name."""
    known = [_ABBREVIATIONS[mark.upper()] for mark in marks if mark.upper() in _ABBREVIATIONS]
    regions = {mark for mark in marks if _region(mark)} or {r for _, r in known if r}
    hours = {offset / _HOUR for mark in marks if (offset := utc_offset(mark))}
    hours |= {hours for hours, _ in known}
    choices = []
    if len(hours) == 1 and not (known and len({mark.upper() for mark in marks} & {"CST", "AST"})):
        choices.append(
            f'timezone = "{_offset_text(*hours)}" if the clock keeps that offset all year'
        )
    if len(regions) == 1:
        choices.append(f'timezone = "{regions.pop()}" if the clock follows summer time')
    if choices:
        return f"State their zone: {', or '.join(choices)}."
    return (
        'State their zone: timezone = "...". Give an offset from UTC in the form "+01:00" or, if '
        'the clock follows summer time, a region in the form "Europe/Oslo".'
    )


def _offset_text(hours: float | None) -> str:
    if hours is None:
        return ""
    whole, minutes = divmod(round(abs(hours) * 60), 60)
    return f"{'-' if hours < 0 else '+'}{whole:02}:{minutes:02}"


def _bare_hours(value: str, unit: str | None) -> float | None:
    """Read an offset that is a mere number, such as -8, 5.5, +0530 or -300 minutes, in hours."""
    match = _BARE_OFFSET.match(value)
    if not match:
        return None
    unit, hours = (match[4] or unit or "h").lower(), float(match[2]) + int(match[3] or 0) / 60
    if unit[0] == "h" and re.fullmatch(r"[01]\d(00|30|45)", match[2]):
        hours = int(match[2][:2]) + int(match[2][2:]) / 60
    hours /= {"s": 3600, "m": 60, "h": 1}[unit[0]]
    if hours > 14 or hours * 4 % 1:
        return None
    return -hours if match[1] == "-" else hours


def _longitude(titles: str) -> float | None:
    """Return the longitude that the titles state, from -180 to 180 degrees east."""
    match = _LONGITUDE.search(titles)
    if not match:
        return None
    east = -abs(float(match[1])) if (match[2] or "").upper() == "W" else float(match[1])
    return (east + 180) % 360 - 180


def _with_plain_offsets(text: str) -> str:
    """Rewrite "2 hours ahead of UTC", "tz = +02:00", "(+02:00)" and the like as "UTC+2"."""
    text = re.sub("[\N{MINUS SIGN}\N{EN DASH}](?= ?\\d)", "-", text)
    text = re.sub(r"(?i)(utc|gmt) (plus|minus) ", lambda m: m[1] + "+-"[m[2][0] in "mM"], text)
    text = re.sub(
        r"(?i)([\d.:]+) ?h\w* (ahead of|east of|behind|west of) (?:utc|gmt)",
        lambda m: f"UTC{'+-'[m[2][0] in 'bwBW']}{m[1]}",
        text,
    )
    weak_key = r"\btz|time[ _](?:reference|basis|standard|system|offset)"
    text = re.sub(
        rf"(?i)((?:{weak_key})[\s:=,;]+)(?=[-+]\d\d?(?::?\d\d)?\b(?![:.]| ?[sm]))", r"\1UTC", text
    )
    return re.sub(r"\(([-+]\d\d:\d\d)\)", r"(UTC\1)", text)


def _keys_beside_values(titles: str) -> str:
    """Rewrite a row of keys over a row of their values (Open-Meteo) as "key: value" lines."""

    def is_zone(cells: list[str]) -> bool:
        return any(_MARK.match(cell) or _BARE_OFFSET.fullmatch(cell) for cell in cells)

    lines = titles.split("\n")
    for index in range(len(lines) - 1):
        if not _KEY.search(lines[index]):
            continue
        keys, values = (re.split(_CELL_BREAK, x.strip("#% ")) for x in lines[index : index + 2])
        at = [position for position, key in enumerate(keys) if _KEY.fullmatch(key)]
        if any(is_zone(values[n : n + 1]) and not is_zone(keys[n + 1 : n + 2]) for n in at):
            pairs = zip(keys, values, strict=False)
            lines[index : index + 2] = "\n".join(f"{k}: {value}" for k, value in pairs), ""
    return "\n".join(lines)


def _marks_in_titles(titles: str) -> list[str]:
    """Return the zones named by those titles that speak most directly of the table's times."""
    marks: dict[int, list[str]] = defaultdict(list)
    longitude = _longitude(titles)
    for line in titles.split("\n"):
        for rank, found in list(_keyed_marks(line, longitude)) or _prose_marks(line):
            marks[rank] += found
    return next((marks[rank] for rank in sorted(marks) if marks[rank]), [])


def _keyed_marks(line: str, longitude: float | None) -> Iterator[tuple[int, list[str]]]:
    """Yield the rank and the marks of each statement such as "Time zone: -8" in a line."""
    keys = list(_KEY.finditer(line))
    for key, end in zip(keys, [*(key.start() for key in keys[1:]), len(line)], strict=False):
        value = line[key.end() : end].strip(" \t:=,;|")
        rank = _OF_THE_SITE if key["site"] else _OF_THE_DATA if key["data"] else _OF_THE_TIMES
        if key[0].lower() == "utc_offset_seconds":  # Open-Meteo keeps it throughout a file
            rank = _OF_THE_DATA
        hours = _bare_hours(value, key["unit"])
        if hours is not None:
            # Some makers count the hours westwards, so a number needs a sign or a place.
            plain = not hours or key["offset"] or value[0] in "+-"
            if hours and longitude is not None and not key["offset"]:
                east, west = (abs((15 * h - longitude + 180) % 360 - 180) for h in (hours, -hours))
                plain = east < 45 or (plain and west >= 45)
            certain = plain and not (hours and key["site"])
            yield rank, [f"UTC{_offset_text(hours)}" if certain else f"{key[0]} {hours:g}"]
        elif found := _MARK.findall(value):
            yield rank, found
        elif value and (re.fullmatch(r"\W*", line[: key.start()]) or line[key.end()] in ":=,;\t"):
            yield rank, [re.split(_CELL_BREAK, value)[0]]


def _prose_marks(line: str) -> list[tuple[int, list[str]]]:
    """Return the rank and the marks of a line such as "All times are UTC+1"."""
    # "Export time: 12:00 CET" and "Time series of a local buoy" say nothing of the table's zone.
    marks = _MARK.findall(re.sub(r"(?i)local +(?!time|standard|solar|daylight)\w", "", line))
    if not marks:
        return []
    if _ABOUT_TIMES.search(line) and not re.search(r"(?<![+\d-])\d+:\d\d", line):
        return [(_OF_THE_TIMES, marks)]
    if _MAYBE_ABOUT_TIMES.search(line) and not _ABOUT_THE_FILE.search(line):
        return [(_IN_PASSING, marks)]
    return []
