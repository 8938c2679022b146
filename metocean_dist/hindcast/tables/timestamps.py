"""The times that a table's clock tells, and their zone."""

import datetime
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from metocean_dist.core.errors import InputError
from metocean_dist.hindcast.options import HindcastOptions, time_zone
from metocean_dist.hindcast.tables import dates
from metocean_dist.hindcast.tables.columns import STORED, Cells, Sheet, Table
from metocean_dist.hindcast.tables.dates import NOT_A_TIME
from metocean_dist.hindcast.tables.headings import names_time
from metocean_dist.hindcast.tables.time_columns import Clock, find_clock

_UNITS = {"day": 86400, "hour": 3600, "minute": 60, "second": 1, "millisecond": 1e-3}
_SINCE = re.compile(rf"(?i)({'|'.join(_UNITS)})s? since (\d{{4}}-.+)")
_ISO_OFFSET = r":\d\d(?:\.\d+)?\s*(?:Z|[+-]\d\d(?::?\d\d)?)$"
_ZONE_HINT = re.compile(
    r"Etc/GMT[+-][1-9]\d?"  # whose sign is the other way round
    r"|(?<![A-Za-z])(?:(?i:(?:UTC|GMT)(?: ?[+-] ?\d[\d:.]*)?|local|lokal|CES?T|MES?Z)"
    r"|(?:[ECMPAHJKBIL]|AK|A[ECW]|NZ)[SD]T|[WE]ES?T|LT|SGT|HKT)(?![A-Za-z])"
    r"|(?<![A-Za-z/])(?:Europe|America|Asia|Australia|Africa|Atlantic|Pacific)/\w+"
)
_OFFSET_TITLE = re.compile(
    r"(?i)(?:(?:utc|gmt) offset|offset (?:from|to) (?:utc|gmt))[\s:=]+(\S.*)"
)
_STATE_ZONE = 'State their zone, as in timezone = "Europe/Oslo" or "+01:00".'


def timed(sheet: Sheet, options: HindcastOptions) -> Table:
    """The table of a sheet. Its times have a zone if the sheet states one."""
    clock, others = find_clock(sheet.columns, options)
    notes = list(sheet.notes)
    times = _times(clock, sheet, options, notes)
    if times.tz is None:
        times = _in_stated_zone(times, clock, sheet.titles, options, notes)
    return Table(times, others, notes=tuple(notes))


def _times(
    clock: Clock, sheet: Sheet, options: HindcastOptions, notes: list[str]
) -> pd.DatetimeIndex:
    parts, spelling = clock.parts, options.time_format
    date = parts.get("date")
    if date and date.cells.dtype.kind == "M":
        if date.cells.hasnans:
            raise date.fault(date.cells.isna(), "is not a time. Mend or remove that row.")
        return pd.DatetimeIndex(date.cells) + _since_midnight(parts, sheet)
    whole = _joined(list(parts.values()))
    if spelling and not _SINCE.fullmatch(spelling):
        try:
            return _as_spelled(whole, spelling)
        except InputError:
            # The key may be meant for other files, or for cells that have since become dates.
            if not whole.cells.str.match(r"\d{4}-\d\d-\d\d").all() or sheet.day_zero is None:
                raise
    if not date:
        return _from_parts(parts, whole, notes) + _since_midnight(parts, sheet)
    if (counted := _counted(date, sheet, options, notes)) is not None:
        return counted + _since_midnight(parts, sheet)
    if len(parts) == 1 and (iso := _iso(date.cells)) is not None:
        return iso

    found = dates.stamp_parts(date)
    times = dates.days(date, found["date"], options, notes)
    times += dates.times_of_day(date, found["clock"])
    zones = found["zone"]
    if time := parts.get("time"):
        ending = r"\s*(?:z|(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?|[a-z]{1,3}t|utc|mes?z)$"
        text = time.cells.str.lower()
        bare = text.str.replace(ending, "", regex=True)
        if not bare.equals(text):
            zones = text.str.extract(f"({ending})", expand=False).fillna("").str.strip()
            parts = parts | {"time": replace(time, cells=bare)}
    return _with_zones(times + _since_midnight(parts, sheet), whole, zones, options)


def _joined(columns: list[Cells]) -> Cells:
    text = columns[0].cells
    for column in columns[1:]:
        text = text + " " + column.cells
    return Cells(" ".join(column.heading for column in columns), "time", "", text)


def _iso(text: "pd.Series[str]") -> pd.DatetimeIndex | None:
    """The times if all are in ISO 8601, which is quickly read."""
    if text.str.fullmatch(r"\d{4}-\d\d-\d\d-\d\d").all():
        text = text.str.slice_replace(10, 11, "T")
    if not text.str.match(r"\d{4}[-/. ]\d\d?[-/. ]\d\d?(?:$|[T ])|\d{8}(?:$|[T ])").all():
        return None
    zoned = text.str.contains(_ISO_OFFSET)
    if not zoned.all() and text.str.contains(r"[T ][\d:. ]*[Z+-]").any():
        return None
    times = pd.DatetimeIndex(pd.to_datetime(text, format="ISO8601", errors="coerce", utc=True))
    return None if times.hasnans else times if zoned.all() else times.tz_localize(None)


def _as_spelled(column: Cells, spelling: str) -> pd.DatetimeIndex:
    """The times by ``time_format``, in which ``19%y`` is a two-digit year of that century."""
    century = re.search(r"(19|20)%y", spelling)
    spelling = spelling.replace(century[0], "%y") if century else spelling
    late = column.cells.str.contains(r"[ T]24:00(?::00)?$") & ("%H:%M" in spelling)
    text = column.cells.mask(late, column.cells.str.replace("24:00", "00:00"))
    try:
        times = pd.to_datetime(text, format=spelling, errors="coerce", utc=True)
    except (ValueError, re.error) as error:
        raise InputError(f"time_format: {error}. Use codes such as %d/%m/%Y %H:%M.") from None
    if times.isna().any():
        raise column.fault(times.isna(), NOT_A_TIME)
    for read in (19, 20) if century else ():
        shift = pd.DateOffset(years=100 * (int(century[1]) - read) if century else 0)
        times = times.mask(times.dt.year // 100 == read, times + shift)
    found = pd.DatetimeIndex(times) + pd.to_timedelta(late.to_numpy(int), unit="D")
    zoned = "%z" in spelling.lower() or text.str.contains(_ISO_OFFSET).all()
    return found if zoned else found.tz_localize(None)


def _numbers(column: Cells) -> "pd.Series[float]":
    codes, distinct = pd.factorize(column.cells)
    values = pd.to_numeric(pd.Series(distinct).str.replace(",", "."), errors="coerce")
    return pd.Series(values.to_numpy(float)[codes], column.cells.index)


def _counted(
    column: Cells, sheet: Sheet, options: HindcastOptions, notes: list[str]
) -> pd.DatetimeIndex | None:
    """The times if they are numbers that count from a date."""
    since = _SINCE.fullmatch(options.time_format or "") or _SINCE.search(column.units)
    serial = column.cells.str.fullmatch(rf"\d{{5}}(?:[.,]\d+(?:{STORED})?)?")
    if since and not re.match(r"\d{4}-", column.cells.iloc[0]):
        try:
            start, seconds = pd.Timestamp(since[2]), _UNITS[since[1].lower()]
        except ValueError:
            raise InputError(f"'{since[0]}' names no date. Write it as in 1970-01-01.") from None
    elif serial.any() and sheet.day_zero is not None and names_time(column.heading, options):
        start, seconds = sheet.day_zero, _UNITS["day"]
        notes.append(f"times are serial numbers: taken as days since {start:%Y-%m-%d}")
        if not serial.all():  # only some cells have lost their format
            rest = _iso(column.cells[~serial])
            if rest is None or rest.tz:
                raise column.fault(~serial, "is no date cell, as others are. Enter it again.")
            days = ((rest - start) / pd.Timedelta(days=1)).astype(str)
            cells = column.cells.mask(~serial, pd.Series(days, serial.index[~serial]))
            column = replace(column, cells=cells)
    elif re.fullmatch(r"\d{5}(?:[.,]\d+)?|1[0-7]\d{8}(?:\d{3})?|\d{9}", column.cells.iloc[0]):
        raise column.fault(
            column.cells.notna(),
            'is a number, not a date. State what it counts, as in time_format = "days since '
            '1899-12-30" for a spreadsheet\'s or "seconds since 1970-01-01", or name another '
            'column: variables = { time = "..." }.',
        )
    else:
        return None
    counts = (_numbers(column) * seconds).round()
    if (bad := ~(counts.abs() < 1e11)).any():
        raise column.fault(bad, NOT_A_TIME)
    return start.as_unit("s") + pd.TimedeltaIndex(counts.to_numpy(int).astype("m8[s]"))


def _from_parts(parts: dict[str, Cells], whole: Cells, notes: list[str]) -> pd.DatetimeIndex:
    """The days in columns of years, and of months and days or of days of the year."""
    year = _numbers(parts["year"])
    if year.between(0, 99).all():
        year = dates.whole_years(whole, year, notes)
    if "day" in parts:
        month, day = _numbers(parts["month"]), _numbers(parts["day"])
        if month.hasnans:
            month = month.fillna(parts["month"].cells.str.lower().map(dates.month_number))
    else:
        month, day = pd.Series(1.0, year.index), _numbers(parts["day of year"])
    good = year.between(1678, 2261) & month.between(1, 12) & (day >= 1) & (day < 367)
    # A day of the year may have a fraction, if no other column tells the time of day.
    good &= (year % 1 == 0) & (month % 1 == 0) & ((day % 1 == 0) | (len(parts) == 2))
    if good.all():
        first = (12 * (year - 1970) + month - 1).to_numpy(int).astype("M8[M]").astype("M8[s]")
        times = pd.DatetimeIndex(first + ((day - 1) * 86400).round().to_numpy(int))
        good &= times.month == month if "day" in parts else times.year == year
    if not good.all():
        raise whole.fault(~good, "is not a time. Mend or remove that line.")
    return times


def _since_midnight(parts: dict[str, Cells], sheet: Sheet) -> pd.TimedeltaIndex | pd.Timedelta:
    """The time of day in its own columns, if there are any."""
    column = parts.get("time") or parts.get("hour")
    if column is None:
        return pd.Timedelta(0).as_unit("s")
    text, value = column.cells.str.lower().str.replace("\xa0", " "), _numbers(column)
    if (text == "").any():
        raise column.fault(text == "", "is not a time. Mend or remove that line.")
    if "time" in parts and sheet.day_zero is not None and text.str.endswith(STORED).any():
        seconds = (value * 86400).round()
    elif text.str.fullmatch(r"\d+").all() and (value.max() > 99 or text.str.len().max() > 3):
        return dates.times_of_day(column, text.str.zfill(4 if text.str.len().max() < 5 else 6))
    elif "time" in parts:
        return dates.times_of_day(column, text)
    else:
        seconds = (value * 3600).round()
        for name in ("minute", "second"):
            if name in parts:
                part = _numbers(parts[name])
                seconds += part.where(part.between(0, 60)) * _UNITS[name]
        column = _joined([parts[name] for name in ("hour", "minute", "second") if name in parts])
    if (bad := ~seconds.between(0, 86400)).any():
        raise column.fault(bad, "is not a time of day. Mend or remove that line.")
    return pd.TimedeltaIndex(seconds.to_numpy(int).astype("m8[s]"))


def _with_zones(
    times: pd.DatetimeIndex, column: Cells, zones: "pd.Series[str]", options: HindcastOptions
) -> pd.DatetimeIndex:
    """The times in UTC if each has an offset. A zone's name leaves it to ``timezone``."""
    if (zones == "").all():
        return times
    if (zones == "").any():
        raise column.fault(zones == "", "has no UTC offset, though other times have. Add it.")
    codes, distinct = pd.factorize(zones)
    offsets = pd.TimedeltaIndex(np.array([dates.utc_offset(zone) for zone in distinct], "m8[s]"))
    if not offsets.hasnans:
        return (times - offsets[codes]).tz_localize("UTC")
    fixed = options.timezone and time_zone(options.timezone).utcoffset(None) is not None
    if not options.timezone or (fixed and len(distinct) > 1):
        named = pd.Series(offsets.isna()[codes], zones.index)
        raise column.fault(named, f"has a zone's name in place of an offset. {_STATE_ZONE}")
    return times


def _in_stated_zone(
    times: pd.DatetimeIndex, clock: Clock, titles: str, options: HindcastOptions, notes: list[str]
) -> pd.DatetimeIndex:
    """The times in the zone of a column of zones, of their heading or of a title."""
    if clock.zone and not options.timezone:
        zones = clock.zone.cells.str.replace(r"^(\d\d?)$", r"+\1", regex=True)
        return _with_zones(times, clock.zone, zones, options)
    own = " ".join(f"{column.heading} {column.units}" for column in clock.parts.values())
    marks = [c.units for c in clock.parts.values() if re.fullmatch("[A-Z]{1,3}T", c.units)]
    hints = _ZONE_HINT.findall(own) or marks or _zones_in_titles(titles)
    if options.timezone:
        marked = f", though they are marked '{hints[0]}'" if hints else ""
        notes.append(f"times are taken as in {options.timezone}{marked}")
    elif not hints:
        notes.append("times state no zone: taken as UTC")
    else:
        offsets = {dates.utc_offset(hint) for hint in hints}
        if len(offsets) > 1 or (offset := offsets.pop()) is None:
            raise InputError(f"the times are marked '{' '.join(hints)}'. {_STATE_ZONE}")
        if offset:
            notes.append(f"times are marked '{hints[0]}': taken to keep that offset all year")
        return times.tz_localize(datetime.timezone(offset))
    return times


def _zones_in_titles(titles: str) -> list[str]:
    hints = []
    # Open-Meteo has a line of keys over one of their values.
    titles = re.sub(r"(timezone_abbreviation.*)\n", r"\1 ", titles)
    about = r"\btimes?\b|time ?zone|timestamp|zeit|\b(?:data|dates|values) (?:are )?in\b"
    for line in titles.split("\n"):
        if offset := _OFFSET_TITLE.search(line):
            value = offset[1].strip()
            if re.fullmatch(r"[-+]?0+(?:[:.]0+)? ?[a-z]*", value):
                value = "0"
            hours = re.fullmatch(r"([-+]?)(\d\d?(?::\d\d)?)(?: ?h[a-z]*)?", value)
            hints.append(f"UTC{hours[1] or '+'}{hours[2]}" if hours else line.strip())
            continue
        if not re.search(about, line, re.IGNORECASE):
            continue
        # "Export time: 12:00 CET" and "Time series of a local buoy" say nothing of the zone.
        if not re.search(r"(?<![+\d-])\d+:\d\d", line):
            line = re.sub(r"(?i)local +(?!time|standard)\w", "", line)
            named = re.findall(r"(?i)^\W*(?:time ?|zeit)zone[\s:=]+(\S.*?)\s*$", line)
            hints += _ZONE_HINT.findall(line) or named
    return hints
