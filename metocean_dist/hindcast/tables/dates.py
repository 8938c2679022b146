"""Parsing the usual spellings of dates and of times of day."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from metocean_dist.core.errors import InputError
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.columns import Cells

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


def not_a_time(column: Cells, bad: "pd.Series[bool]") -> InputError:
    """Build the error for cells that cannot be read as times."""
    if bad.mean() > 0.5:
        return column.fault(
            bad,
            "is not a time. State how the times are written with time_format, in codes such as "
            '"%d/%m/%Y %H:%M". If other columns hold the time, give their headings or numbers: '
            'variables = { time = ["..."] }.',
        )
    cell = str(column.cells[bad].iloc[0]).lower()
    if cell in (column.heading.lower(), column.name.lower(), "utc", "gmt"):
        # Skipping a second header would put the values under it into the wrong columns or units.
        return column.fault(bad, "is not a time, but another header. Give each table its own file.")
    lines = ", ".join(map(str, bad.index[bad][:20]))
    return column.fault(
        bad,
        "is not a time. Correct it or, if it begins no other table, leave it out with skip_rows "
        f"= [{lines}].",
    )


def spelling(cells: "pd.Series[str]", date_codes: Sequence[str]) -> str:
    """Word the ``time_format`` of some cells, given the codes of their date's numbers in order."""
    example = str(cells.iloc[int(np.argmax(cells.str.len()))])
    half_day = re.search(r"(?i)[ap]m\b", example)
    codes = [*date_codes, "%I" if half_day else "%H", "%M", "%S", "%f"]

    def code(match: re.Match[str]) -> str:
        text = match[0]
        if text.isdigit():
            clock = len(codes) <= 4  # in which 0130 is two numbers
            count = (len(text) + 1) // 2 if clock and codes[:1] != ["%f"] else 1
            return "".join(codes.pop(0) for _ in range(count) if codes)
        if month_number(text.lower()) and "%m" in codes:
            codes.remove("%m")
            return "%b" if len(text) == 3 else "%B"
        return "%p" if text.lower() in ("am", "pm") else text

    return re.sub(r"\d+|[^\W\d]+", code, example)


def is_date(cell: str) -> bool:
    """Tell whether a cell is written as a date, with or without a time of day."""
    return bool(re.match(_STAMP, cell.lower()))


def stamp_parts(column: Cells) -> pd.DataFrame:
    """Split each cell into ``date``, ``clock`` and ``zone``. All are empty if it is no date."""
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
    column: Cells, text: "pd.Series[str]", whole: Cells, options: HindcastOptions, notes: list[str]
) -> pd.DatetimeIndex:
    """Parse the dates in ``text``, whose order of day and month must be the same throughout.

    Errors quote ``column``, and word ``time_format`` for ``whole``: all columns of the time.
    """
    codes, distinct = pd.factorize(text)

    def rows(bad: "pd.Series[bool]") -> "pd.Series[bool]":
        return pd.Series(bad.to_numpy()[codes], text.index)

    def fault(bad: "pd.Series[bool]", problem: str) -> InputError:
        return column.fault(rows(bad), problem)

    fields = pd.DataFrame(map(_fields, distinct), columns=["kind", "first", "second", "last"])
    kind = fields.pop("kind")
    if (kind == "").any():
        raise not_a_time(column, rows(kind == ""))
    numeric = kind.str.startswith("numeric")
    if numeric.any() and not numeric.all():
        # A spreadsheet in another locale converts the days up to 12 only, and swaps them.
        raise fault(
            numeric != numeric[0],
            "is spelled unlike the first date, so a spreadsheet may have swapped some days and "
            "months. Export the dates again, in one spelling.",
        )
    day, month, year = (fields[name] for name in fields)
    short, order = kind.str.endswith("short"), ["%d", "%m", "%y"]
    if short.all() and _is_year_first(fields, bool(numeric.all()), options.day_first is None):
        if (day <= 31).all():
            first, last = (spelling(whole.cells, x) for x in (order[::-1], order))
            raise fault(
                short,
                f'could have the year first or last. State which: time_format = "{first}" if it '
                f'is first, or time_format = "{last}" if it is last and the day is first.',
            )
        order.reverse()
        day, year = year, day
    elif numeric.all() and (day != month).any():
        day_first = options.day_first
        if day_first is None:
            if (day <= 12).all() and (month <= 12).all():
                raise fault(
                    day != month,
                    "could have the day or the month first. State day_first = true or day_first = "
                    "false, or give the whole time_format.",
                )
            day_first = bool((day > 12)[(day > 12) | (month > 12)].iloc[0])
            notes.append(
                f"the dates have the {'day' if day_first else 'month'} first, as days over 12 show"
            )
        day, month = (day, month) if day_first else (month, day)
        order = order if day_first else ["%m", "%d", "%y"]
        if (wrong := (month > 12) & (day <= 12)).any():
            source = "earlier dates show" if options.day_first is None else "day_first says"
            part = "day" if day_first else "month"
            raise fault(wrong, f"does not have the {part} first, as {source}. Correct one of them.")
    if short.any():
        years = year.where(short)[codes].set_axis(text.index)
        years = whole_years(column, years, notes, lambda: spelling(whole.cells, order))
        year = year.mask(short, years.groupby(codes).first()).astype(int)
    found = _assemble(year, month, day)
    if found.isna().any():
        raise not_a_time(column, rows(found.isna()))
    return pd.DatetimeIndex(found)[codes]


def whole_years(
    column: Cells, years: "pd.Series[float]", notes: list[str], time_format: Callable[[], str]
) -> "pd.Series[float]":
    """Add the century to two-digit years.

    Programs disagree on the century of 30 to 68. Such years are refused, with the key that
    ``time_format`` words.
    """
    doubtful = years.between(30, 68)
    seen = set(years.dropna().unique())
    if doubtful.any() and not ({68, 69} <= seen and 29 not in seen):
        early, late = (time_format().replace("%y", f"{century}%y") for century in (19, 20))
        raise column.fault(
            doubtful,
            f'has a year that could be in either century. State which: time_format = "{early}" or '
            f'time_format = "{late}".',
        )
    whole = years + np.where(years < 30, 2000, 1900)
    notes.append(f"two-digit years are taken as {whole.min():.0f} to {whole.max():.0f}")
    return whole


def times_of_day(column: Cells, text: "pd.Series[str]") -> pd.TimedeltaIndex:
    """Parse times of day, up to 24:00, as the time since midnight. An empty cell is midnight."""
    codes, distinct = pd.factorize(text)
    seconds = np.array([_seconds(spelling) for spelling in distinct])
    if np.isnan(seconds).any():
        raise not_a_time(column, pd.Series(np.isnan(seconds)[codes], text.index))
    return pd.TimedeltaIndex(pd.to_timedelta(seconds, unit="s"))[codes]


def month_number(name: str) -> int:
    """Return the number of the month with a name in lower case, or 0 if there is none."""
    return next((n for n, names in enumerate(_MONTH_NAMES, 1) if re.match(names, name)), 0)


def _fields(date: str) -> tuple[str, int, int, int]:
    """Return a date's kind, day, month and year. A numeric date keeps its written order."""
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
    """Tell whether dates such as 20/01/02 span less time if the year is taken as first."""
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
