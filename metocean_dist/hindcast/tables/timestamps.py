"""Reading the times of a table from the columns that hold them."""

import contextlib
import datetime
import re
from dataclasses import replace
from functools import partial

import pandas as pd
import pyarrow as pa

from metocean_dist.core.errors import InputError
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables import dates
from metocean_dist.hindcast.tables.columns import STORED, Cells, Sheet, Table
from metocean_dist.hindcast.tables.headings import names_hhmm, names_time
from metocean_dist.hindcast.tables.stations import check_one_series, with_chosen_rows
from metocean_dist.hindcast.tables.time_columns import TimeColumns, find_time_columns
from metocean_dist.hindcast.tables.time_zones import in_stated_zone, with_row_zones

_UNITS = {"day": 86400, "hour": 3600, "minute": 60, "second": 1, "millisecond": 1e-3}
_SINCE = re.compile(rf"(?i)({'|'.join(_UNITS)})s? since (\d{{4}}-.+)")
_ISO_OFFSET = r":\d\d(?:\.\d+)?\s*(?:Z|[+-]\d\d(?::?\d\d)?)$"


def read_times(sheet: Sheet, options: HindcastOptions) -> Table:
    """Read the times of a sheet's chosen rows. They have a zone if the sheet states one."""
    sheet = with_chosen_rows(sheet, options)
    columns, others = find_time_columns(sheet.columns, options)
    notes = list(sheet.notes)
    times = _times(columns, sheet, options, notes)
    check_one_series(Table(times, others), options)
    if times.tz is None:
        times = in_stated_zone(times, columns, sheet.titles, options, notes)
    return Table(times, others, notes=tuple(notes), stations=sheet.stations)


def _times(
    columns: TimeColumns, sheet: Sheet, options: HindcastOptions, notes: list[str]
) -> pd.DatetimeIndex:
    parts, spelling = columns.parts, options.time_format
    date = parts.get("date")
    if date and date.cells.dtype.kind == "M":
        if date.cells.hasnans:
            raise dates.not_a_time(date, date.cells.isna())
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
    times = dates.days(date, found["date"], whole, options, notes)
    times += dates.times_of_day(date, found["clock"])
    zones = found["zone"]
    if time := parts.get("time"):
        ending = r"\s*(?:z|(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?|[a-z]{1,3}t|utc|mes?z)$"
        text = time.cells.str.lower()
        bare = text.str.replace(ending, "", regex=True)
        if not bare.equals(text):
            zones = text.str.extract(f"({ending})", expand=False).fillna("").str.strip()
            parts = parts | {"time": replace(time, cells=bare)}
    return with_row_zones(times + _since_midnight(parts, sheet), whole, zones, options)


def _joined(columns: list[Cells]) -> Cells:
    text = columns[0].cells
    for column in columns[1:]:
        text = text + " " + column.cells
    return Cells(" ".join(column.heading for column in columns), "time", "", text)


def _iso(text: "pd.Series[str]") -> pd.DatetimeIndex | None:
    """Read times quickly if all are in ISO 8601. Otherwise return None."""
    hourly = r"\d{4}-\d\d-\d\d-\d\d"
    if re.fullmatch(hourly, text.iloc[0]) and text.str.fullmatch(hourly).all():
        text = text.str.slice_replace(10, 11, "T")
    if usual := re.fullmatch(r"\d{4}-\d\d-\d\d(?:[T ]\d\d(?::\d\d){0,2}(Z)?)?", text.iloc[0]):
        # Arrow is the quickest, and refuses a mixture of times with and without an offset.
        with contextlib.suppress(pa.ArrowInvalid):
            kind = pa.timestamp("us", "UTC" if usual[1] else None)
            return pd.DatetimeIndex(pa.array(text, pa.large_string()).cast(kind).to_pandas())
    if not text.str.match(r"\d{4}[-/. ]\d\d?[-/. ]\d\d?(?:$|[T ])|\d{8}(?:$|[T ])").all():
        return None
    zoned = text.str.contains(_ISO_OFFSET)
    if not zoned.all() and text.str.contains(r"[T ][\d:. ]*[Z+-]").any():
        return None
    times = pd.DatetimeIndex(pd.to_datetime(text, format="ISO8601", errors="coerce", utc=True))
    return None if times.hasnans else times if zoned.all() else times.tz_localize(None)


def _as_spelled(column: Cells, spelling: str) -> pd.DatetimeIndex:
    """Read times by ``time_format``, in which ``19%y`` is a two-digit year of that century."""
    century = re.search(r"(19|20)%y", spelling)
    spelling = spelling.replace(century[0], "%y") if century else spelling
    late = column.cells.str.contains(r"[ T]24:00(?::00)?$") & ("%H:%M" in spelling)
    text = column.cells.mask(late, column.cells.str.replace("24:00", "00:00"))
    try:
        times = pd.to_datetime(text, format=spelling, errors="coerce", utc=True)
    except (ValueError, re.error) as error:
        raise InputError(f"time_format: {error}. Use codes such as %d/%m/%Y %H:%M.") from None
    if times.isna().any():
        raise dates.not_a_time(column, times.isna())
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
    """Read times that count days, hours or seconds from a date. Otherwise return None."""
    since = _SINCE.fullmatch(options.time_format or "") or _SINCE.search(column.units)
    serial = column.cells.str.fullmatch(rf"\d{{5}}(?:[.,]\d+(?:{STORED})?)?")
    if since and not re.match(r"\d{4}-", column.cells.iloc[0]):
        try:
            start, seconds = pd.Timestamp(since[2]), _UNITS[since[1].lower()]
        except ValueError:
            raise InputError(f"'{since[0]}' names no date. Write it as in 1970-01-01.") from None
    elif serial.any() and sheet.day_zero is not None and names_time(column.heading, options):
        start, seconds = sheet.day_zero, _UNITS["day"]
        notes.append(f"the times are serial numbers, and are taken as days since {start:%Y-%m-%d}")
        if not serial.all():  # only some cells have lost their format
            rest = _iso(column.cells[~serial])
            if rest is None or rest.tz:
                raise column.fault(~serial, "is not a date cell like the others. Enter it again.")
            days = ((rest - start) / pd.Timedelta(days=1)).astype(str)
            cells = column.cells.mask(~serial, pd.Series(days, serial.index[~serial]))
            column = replace(column, cells=cells)
    elif re.fullmatch(r"\d{5}(?:[.,]\d+)?|1[0-7]\d{8}(?:\d{3})?|\d{9}", column.cells.iloc[0]):
        raise column.fault(column.cells.notna(), _count_remedy(column.cells.iloc[0]))
    else:
        return None
    counts = (_numbers(column) * seconds).round()
    if (bad := ~(counts.abs() < 1e11)).any():
        raise dates.not_a_time(column, bad)
    return start.as_unit("s") + pd.TimedeltaIndex(counts.to_numpy(int).astype("m8[s]"))


def _count_remedy(cell: str) -> str:
    """Offer the usual counts that fit the size of a number, with the time that each would give."""
    value = float(cell.replace(",", "."))
    if value < 1e5:  # a spreadsheet's days, or modified Julian days
        counts = [("day", "1899-12-30"), ("day", "1858-11-17")]
    else:
        counts = [("second" if value < 1e11 else "millisecond", "1970-01-01")]
    choices = []
    for unit, start in counts:
        elapsed = datetime.timedelta(seconds=round(value * _UNITS[unit]))
        time = datetime.datetime.fromisoformat(start) + elapsed
        choices.append(f'time_format = "{unit}s since {start}" if it is {time:%Y-%m-%d %H:%M}')
    return (
        f"is a number, not a date. State what it counts: {', or '.join(choices)}. If another "
        'column holds the time, name it: variables = { time = "..." }.'
    )


def _from_parts(parts: dict[str, Cells], whole: Cells, notes: list[str]) -> pd.DatetimeIndex:
    """Read dates from a column of years with those of months and days, or of days of the year."""
    year = _numbers(parts["year"])
    if year.between(0, 99).all():
        year = dates.whole_years(whole, year, notes, partial(_parts_format, parts))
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
        raise dates.not_a_time(whole, ~good)
    return times


def _parts_format(parts: dict[str, Cells]) -> str:
    """Word the ``time_format`` of a time whose parts stand in columns, with a two-digit year."""
    codes = {"year": "%y", "month": "%m", "day": "%d", "day of year": "%j"}
    codes |= {"hour": "%H", "minute": "%M", "second": "%S"}
    return " ".join(
        codes.get(role) or dates.spelling(column.cells, []) for role, column in parts.items()
    )


def _since_midnight(parts: dict[str, Cells], sheet: Sheet) -> pd.TimedeltaIndex | pd.Timedelta:
    """Read the time of day from its own columns. Without any, it is midnight."""
    column = parts.get("time") or parts.get("hour")
    if column is None:
        return pd.Timedelta(0).as_unit("s")
    text, value = column.cells.str.lower().str.replace("\xa0", " "), _numbers(column)
    if (text == "").any():
        raise dates.not_a_time(column, text == "")
    if "time" in parts and sheet.day_zero is not None and text.str.endswith(STORED).any():
        seconds = (value * 86400).round()
    elif text.str.fullmatch(r"\d+").all() and (
        value.max() > 99 or text.str.len().max() > 3 or names_hhmm(column.heading)
    ):
        has_seconds = text.str.len().max() > 4 or (
            names_hhmm(column.heading) and "ss" in column.heading.lower()
        )
        return dates.times_of_day(column, text.str.zfill(6 if has_seconds else 4))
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
        raise dates.not_a_time(column, bad)
    return pd.TimedeltaIndex(seconds.to_numpy(int).astype("m8[s]"))
