"""From the usual spellings of dates and times of day to instants."""

import datetime
import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from metocean_dist.core.errors import InputError
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.columns import Cells

NOT_A_TIME = (
    'is not a time. Mend it, state its spelling, as in time_format = "%d/%m/%Y %H:%M", or name '
    'another column: variables = { time = "..." }.'
)
_MONTH_NAMES = (
    *("jan", "feb|fév", "mar|mär|mrz|mrt|maa", "apr|avr", "may|mai|mei", "jun|juin", "jul|juil"),
    *("aug|aoû", "sep", "oct|okt", "nov", "dec|dez|des|déc"),
)
_MONTH = rf"(?:{'|'.join(_MONTH_NAMES)})[a-zéû]*\.?"
_DAY = r"\d\d?(?:st|nd|rd|th)?"
_DATE = "|".join(
    [
        r"\d{4}[-/. ]\d\d?[-/. ]\d\d?|\d{4}年\d\d?月\d\d?日",
        r"\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{4}|\d\d)",
        rf"\d{{4}}[-/. ]{_MONTH}[-/. ]\d\d?",
        rf"{_DAY}[-/. ]*{_MONTH}[-/., ]*(?:\d{{4}}|\d\d)",
        rf"{_MONTH}[-/ ]{_DAY}[-/, ]+(?:\d{{4}}|\d\d)",
        r"(?:1[89]|2[0-2])\d{6}",
    ]
)
_TIME_OF_DAY = r"\d\d?(?:[:.h]\d\d?(?:[:.]\d\d?(?:[.,]\d+)?)?)?|\d{4}(?:\d\d)?"
_ZONE = r"z|(?:utc|gmt)? ?[+-]\d\d?(?::?\d\d)?|utc|gmt|[a-z]{1,3}t|mes?z"
# In lower case, and in the syntax that Python and Arrow share.
_STAMP = (
    rf"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?(?P<date>{_DATE})"
    rf"(?:(?P<gap>[-t_:.]|,? +|)(?P<clock>(?:{_TIME_OF_DAY})(?: ?[ap]\.?m\.?)?))?"
    rf" ?(?P<zone>{_ZONE})?$"
)


def is_date(cell: str) -> bool:
    """Whether a cell is spelled as a date, with or without a time of day."""
    return bool(re.match(_STAMP, cell.lower()))


def stamp_parts(column: Cells) -> pd.DataFrame:
    """Each cell's ``date``, ``clock`` and ``zone``, all empty where it is no date."""
    text = pa.array(column.cells.str.lower(), pa.large_string())
    if not pc.all(pc.string_is_ascii(text)).as_py():
        text = pc.utf8_normalize(text, "NFKC")
    found = pc.extract_regex(pc.replace_substring_regex(text, r"\s\s+", " "), _STAMP)
    names = ("date", "gap", "clock", "zone")
    parts = pd.DataFrame({n: pc.struct_field(found, n).fill_null("").to_pandas() for n in names})
    # Only 2020020100 may run on. In 1/2/202 or 2020-01-011 the digits are a slip.
    slip = (parts["clock"] != "") & (parts["gap"] == "") & ~parts["date"].str.isdigit()
    # In 20200201.25, as against 20200201.0600, they may be a fraction of the day.
    slip |= (parts["gap"] == ".") & ~parts["clock"].str.fullmatch(r"\d{6}|\d\d\.\d\d.*")
    parts.loc[slip, "date"] = ""
    return parts.set_axis(column.cells.index)


def days(
    column: Cells, text: "pd.Series[str]", options: HindcastOptions, notes: list[str]
) -> pd.DatetimeIndex:
    """The days that ``text`` spells. Its order of day and month is the same throughout."""
    codes, distinct = pd.factorize(text)

    def fault(bad: "pd.Series[bool]", problem: str) -> InputError:
        return column.fault(pd.Series(bad.to_numpy()[codes], text.index), problem)

    fields = pd.DataFrame(map(_fields, distinct), columns=["kind", "first", "second", "last"])
    kind = fields.pop("kind")
    if (kind == "").any():
        raise fault(kind == "", NOT_A_TIME)
    numeric = kind.str.startswith("numeric")
    if numeric.any() and not numeric.all():
        # A spreadsheet in another locale converts the days up to 12 only, and swaps them.
        raise fault(
            numeric != numeric[0],
            "is spelled unlike the first date, so a spreadsheet may have swapped some days and "
            "months. Export the dates again, in one spelling.",
        )
    day, month, year = (fields[name] for name in fields)
    short = kind.str.endswith("short")
    if short.all() and _is_year_first(fields, bool(numeric.all()), options.day_first is None):
        if (day <= 31).all():
            raise fault(
                short,
                'could have the year first or last. State its spelling, as in time_format = "%y/%m'
                '/%d %H:%M".',
            )
        day, year = year, day
    elif numeric.all() and (day != month).any():
        day_first = options.day_first
        if day_first is None:
            if (day <= 12).all() and (month <= 12).all():
                raise fault(
                    day != month,
                    "could have the day or the month first. State day_first = true or day_first = "
                    "false, or the whole spelling in time_format.",
                )
            day_first = bool((day > 12)[(day > 12) | (month > 12)].iloc[0])
            notes.append(f"dates have the {'day' if day_first else 'month'} first, as some show")
        day, month = (day, month) if day_first else (month, day)
        if (wrong := (month > 12) & (day <= 12)).any():
            source = "earlier dates show" if options.day_first is None else "day_first says"
            order = "day" if day_first else "month"
            raise fault(wrong, f"does not have the {order} first, as {source}. Mend one of them.")
    if short.any():
        years = whole_years(column, year.where(short)[codes].set_axis(text.index), notes)
        year = year.mask(short, years.groupby(codes).first()).astype(int)
    found = _assemble(year, month, day)
    if found.isna().any():
        raise fault(found.isna(), NOT_A_TIME)
    return pd.DatetimeIndex(found)[codes]


def whole_years(column: Cells, years: "pd.Series[float]", notes: list[str]) -> "pd.Series[float]":
    """Two-digit years in full. Spreadsheets and C disagree on the century of 30 to 68."""
    doubtful = years.between(30, 68)
    seen = set(years.dropna().unique())
    if doubtful.any() and not ({68, 69} <= seen and 29 not in seen):
        raise column.fault(
            doubtful,
            "has a year that could be in either century. State it with 19%y or 20%y, as in "
            'time_format = "%d/%m/19%y %H:%M".',
        )
    whole = years + np.where(years < 30, 2000, 1900)
    notes.append(f"two-digit years are taken as {whole.min():.0f} to {whole.max():.0f}")
    return whole


def times_of_day(column: Cells, text: "pd.Series[str]") -> pd.TimedeltaIndex:
    """The time since midnight, of which 24:00 is the most. An empty cell is midnight."""
    codes, distinct = pd.factorize(text)
    seconds = np.array([_seconds(spelling) for spelling in distinct])
    if np.isnan(seconds).any():
        raise column.fault(pd.Series(np.isnan(seconds)[codes], text.index), NOT_A_TIME)
    return pd.TimedeltaIndex(pd.to_timedelta(seconds, unit="s"))[codes]


def month_number(name: str) -> int:
    """The month with a name, or 0."""
    return next((n for n, names in enumerate(_MONTH_NAMES, 1) if re.match(names, name)), 0)


def utc_offset(zone: str) -> datetime.timedelta | None:
    """The offset that ``Z``, ``UTC`` or ``GMT+1`` states. A name such as CET states none."""
    match = re.fullmatch(r"(?i)(?:z|utc|gmt|ut)? ?(?:([+-]) ?(\d\d?)(?::?([0-5]\d))?)?", zone)
    if not zone or not match or int(match[2] or 0) > 14:
        return None
    offset = datetime.timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0))
    return -offset if match[1] == "-" else offset


def _fields(date: str) -> tuple[str, int, int, int]:
    """A date's kind, and its day, month and year. Those of a numeric one are as written."""
    numbers = [date[:4], date[4:6], date[6:]] if date.isdigit() else re.findall(r"\d+", date)
    named = re.search(_MONTH, date)
    if named:
        numbers.insert(1, str(month_number(named[0])))
    if len(numbers) != 3:
        return "", 0, 0, 0
    first, second, last = map(int, numbers)
    if len(numbers[0]) == 4:
        return "plain", last, second, first
    kind = "plain" if named else "numeric"
    return kind + (" short" if len(numbers[2]) == 2 else ""), first, second, last


def _assemble(
    year: "pd.Series[int]", month: "pd.Series[int]", day: "pd.Series[int]"
) -> "pd.Series[pd.Timestamp]":
    text = year.astype(str) + "-" + month.astype(str) + "-" + day.astype(str)
    return pd.to_datetime(text, format="%Y-%m-%d", errors="coerce")


def _is_year_first(fields: pd.DataFrame, numeric: bool, or_equal: bool) -> bool:
    """Whether dates such as 20/01/02 fit the year first, and span less time that way."""
    first, second, last = (fields[name] for name in fields)
    orders = [(first, second, last), (last, second, first), (last, first, second)]
    spans = []
    for year, month, day in orders[: 2 + numeric]:
        found = _assemble(year + np.where(year < 50, 2000, 1900), month, day)
        spans.append(np.inf if found.isna().any() else (found.max() - found.min()).days)
    return spans[0] < min(spans[1:]) + or_equal and bool((first != last).any())


def _seconds(clock: str) -> float:
    match = re.fullmatch(
        r"(\d\d?)(?:[:.h]?(\d\d?)(?:[:.]?(\d\d?(?:[.,]\d+)?))?)? ?(?:([ap])\.?m\.?)?", clock or "0"
    )
    if not match or re.fullmatch(r"\d+\.\d", clock):  # 6.5 may be decimal hours
        return np.nan
    hour, minute = int(match[1]), int(match[2] or 0)
    second = float((match[3] or "0").replace(",", "."))
    if match[4]:
        hour = hour % 12 + 12 * (match[4] == "p") if hour <= 12 else 99
    total = 3600 * hour + 60 * minute + second
    return total if minute < 60 and second <= 60 and total <= 86400 else np.nan
