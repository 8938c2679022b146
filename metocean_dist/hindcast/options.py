"""The keys of a job's ``[hindcast]`` table, which say where the input is and how to read it."""

import datetime
import os
import re
import zoneinfo
from collections.abc import Mapping
from numbers import Integral
from typing import Annotated, Any, Literal, Self

import pandas as pd
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from metocean_dist.core.errors import InputError
from metocean_dist.core.settings import Number, PathText, Seed, Settings, Unit, Whole, as_list
from metocean_dist.core.sphere import Latitude, Longitude, Point


class SyntheticOptions(Settings):
    """The size of a synthetic basin. More cells give a finer grid over the same area."""

    rows: Whole = Field(24, ge=1, description="Number of grid cells from south to north.")
    columns: Whole = Field(24, ge=1, description="Number of grid cells from west to east.")
    years: Annotated[Whole, Unit("year")] = Field(
        10, ge=1, le=200, description="Length of the record in calendar years, starting in 1990."
    )
    step: Annotated[Whole, Unit("h")] = Field(
        1, ge=1, le=24, description="Time step of the record, in hours."
    )
    coast: bool = Field(True, description="If true, about a sixth of the cells are land.")
    seed: Seed = Field(
        0, description="Seed of the random weather. The job's own seed does not affect it."
    )


def _time_text(value: Any) -> str:
    text = value.isoformat() if isinstance(value, datetime.date) else str(value).strip()
    try:
        if re.match(r"\d{4}($|-\d\d)", text) and 1678 <= pd.Timestamp(text).year <= 2261:
            return text
    except ValueError:
        pass
    raise ValueError(f'{value!r} is not a time. Write it as "2010", "2010-06" or "2010-06-30".')


def _zone_name(name: str) -> str:
    try:
        time_zone(name)
    except (ValueError, OSError, zoneinfo.ZoneInfoNotFoundError):
        raise ValueError(
            f'\'{name}\' is not a time zone. Give one such as "Europe/Oslo", "UTC" or "+01:00".'
        ) from None
    return name


def time_zone(name: str) -> datetime.tzinfo:
    """Return the zone for a name such as ``Europe/Oslo`` or a fixed offset such as ``+01:00``."""
    if match := re.fullmatch(r"(?:UTC|GMT)?([+-])(\d\d?)(?::?(\d\d))?", name):
        offset = datetime.timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return datetime.timezone(-offset if match[1] == "-" else offset)
    return zoneinfo.ZoneInfo(name)


def _codes(value: Any) -> dict[Any, list[Any]]:
    table = value if isinstance(value, Mapping) else {"*": value}
    return {name: as_list(codes) for name, codes in table.items()}


def numbered_column(number: int) -> str:
    """Return the name by which keys refer to a table's column, given its number from 1."""
    return f"column {number}"


def _column(value: Any) -> Any:
    """Turn a column's number into its name, and leave anything else as it is."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        return value
    if int(value) < 1:
        raise ValueError(f"there is no column {value}. Count the columns from 1.")
    return numbered_column(int(value))


def _with_column_numbers(variables: Any) -> Any:
    """Turn the numbers in ``variables`` into names, and join the columns of the time by " + "."""
    if not isinstance(variables, Mapping):
        return variables
    named: dict[Any, Any] = {}
    for name, given in variables.items():
        if not isinstance(given, list | tuple):
            named[name] = _column(given)
        elif name == "time":
            named[name] = " + ".join(str(_column(part)) for part in given)
        else:
            named[name] = [_column(part) for part in given]
    return named


def _delimiter(text: str) -> str:
    if text in ("\\t", "tab"):
        return "\t"
    if len(text) != 1 or text.isdigit() or text in '"\r\n':
        raise ValueError(f'{text!r} cannot split cells. Give one character, such as ";" or "tab".')
    return text


def _row_ranges(value: Any) -> list[tuple[int, int]]:
    """Turn ``skip_rows`` into pairs of a first and a last row. Negative rows count from the end."""
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 0:
        return [(1, int(value))] if value else []
    ranges = []
    for entry in as_list(value):
        text = "-".join(map(str, entry)) if isinstance(entry, list | tuple) else str(entry)
        match = re.fullmatch(r"(-?[1-9]\d*)(?: ?- ?(-?[1-9]\d*))?", text)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not match or first < 0 < last or (first > last and first * last > 0):
            raise ValueError(
                f'{entry!r} names no rows. Count them from 1, as in [2, "10-20"], or from the end, '
                "as in [-1]."
            )
        ranges.append((first, last))
    return ranges


def _column_names(names: tuple[str, ...]) -> tuple[str, ...]:
    for name in names:
        if name == "...":
            raise ValueError(
                'replace each "..." by a name such as "hs (m)", or by "" to leave the column out.'
            )
        if name and names.count(name) > 1:
            raise ValueError(f"'{name}' is given twice. Give each column a name of its own.")
    return names


def _labels(value: Any) -> list[Any]:
    """Turn one label or several into a list of text. A label may be a number, such as 42040."""
    return [str(label) if isinstance(label, int | float) else label for label in as_list(value)]


_Time = Annotated[str, BeforeValidator(_time_text)]
_Labels = Annotated[tuple[str, ...], BeforeValidator(_labels)]
_Names = Annotated[tuple[str, ...], Field(min_length=1)]
_Bearing = Annotated[Number, Field(ge=0, le=360)]
_Hours = Annotated[Number, Field(ge=0)]


class _Span(Settings):
    start: _Time | None = Field(
        None,
        description='Start of the period, in UTC, such as "2010-06-30". By default, the start of '
        "the record.",
    )
    end: _Time | None = Field(
        None,
        description='End of the period, in UTC. "2010" includes all of that year. By default, the '
        "end of the record.",
    )

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.first > self.last:
            raise ValueError(f"start ({self.start}) is after end ({self.end}). Swap them.")
        return self

    @property
    def first(self) -> pd.Timestamp:
        """The first instant of the period, in UTC."""
        return _in_utc(self.start) if self.start else pd.Timestamp.min

    @property
    def last(self) -> pd.Timestamp:
        """The last instant of the period, in UTC."""
        if not self.end:
            return pd.Timestamp.max
        return pd.Period(self.end).end_time if len(self.end) <= 10 else _in_utc(self.end)


def _points(value: Any) -> Any:
    if isinstance(value, Mapping) and all(isinstance(v, Mapping) for v in value.values()):
        try:
            return {str(name): Point.parse(point, str(name)) for name, point in value.items()}
        except InputError as error:
            raise ValueError(str(error)) from None
    if isinstance(value, str | os.PathLike):
        return os.fspath(value)
    raise ValueError(
        "give each point a name, as in { alpha = { latitude = 55.5, longitude = 7.8 } }, or name "
        "a GeoJSON file."
    )


class RegionOptions(Settings):
    """The sites to use: a box, polygons or points.

    Longitudes may run from -180 to 180 or from 0 to 360.
    """

    west: Annotated[Longitude | None, Unit("degree")] = Field(
        None,
        description="Western edge of the box, in degrees east. The box runs eastwards from it.",
    )
    east: Annotated[Longitude | None, Unit("degree")] = Field(
        None, description="Eastern edge of the box, in degrees east."
    )
    south: Annotated[Latitude | None, Unit("degree")] = Field(
        None, description="Southern edge of the box, in degrees north."
    )
    north: Annotated[Latitude | None, Unit("degree")] = Field(
        None, description="Northern edge of the box, in degrees north."
    )
    polygon: PathText | None = Field(
        None, description="Path of a GeoJSON file of polygons. The sites inside them are used."
    )
    points: Annotated[dict[str, Point] | str, BeforeValidator(_points)] | None = Field(
        None,
        description="Named points, such as { alpha = { latitude = 55.5, longitude = 7.8 } }, or "
        "the path of a GeoJSON file of points. Each point takes the data of the nearest sea cell.",
    )
    max_distance: Annotated[Number, Unit("km")] = Field(
        100, gt=0, description="Largest distance allowed from a point to its sea cell, in km."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        edges = [self.west, self.east, self.south, self.north]
        if [edges != [None] * 4, bool(self.polygon), bool(self.points)].count(True) != 1:
            raise ValueError("give one of a box (west, east, south, north), polygon or points.")
        if (self.west is None) != (self.east is None):
            raise ValueError("a box needs both west and east, or neither. Add the other.")
        if self.south is not None and self.north is not None and self.south > self.north:
            raise ValueError(f"south ({self.south:g}) is above north ({self.north:g}). Swap them.")
        return self


def _ranges(value: Any) -> Any:
    if not isinstance(value, Mapping):
        if value in ("physical", "c2wind", "none"):
            return value
        raise ValueError('give "physical", "c2wind", "none", or a table such as { hs = [0, 20] }.')
    for name, pair in value.items():
        bounds = as_list(pair)
        numbers = len(bounds) == 2 and all(isinstance(bound, int | float) for bound in bounds)
        if not numbers or not bounds[0] < bounds[1]:
            raise ValueError(f"give {name} its lowest and its highest value, such as [0, 20].")
    return value


class QualityOptions(Settings):
    """The checks that remove faulty values from the input. Every removed value is counted."""

    ranges: Annotated[
        Literal["physical", "c2wind", "none"] | dict[str, tuple[Number, Number]],
        BeforeValidator(_ranges),
    ] = Field(
        "physical",
        description='The range outside which values are removed. "physical" removes impossible '
        'values, "c2wind" applies the ranges of C2Wind, and "none" keeps all values. A table such '
        "as { hs = [0, 20] } sets narrower ranges by variable.",
    )
    stuck_hours: Annotated[_Hours | dict[str, _Hours] | None, Unit("h")] = Field(
        None,
        description="Remove values that stay constant for this many hours, as those of a stuck "
        "sensor do. Give one number, or a table by variable; 0 turns the check off. The default "
        "is 24 for files that are recognised as a buoy's or a lidar's, and 0 for others.",
    )
    flags: bool = Field(
        True,
        description="If true, remove values that the file's own quality flags mark as bad, or "
        "that lie outside the valid range that it states.",
    )
    spikes: Literal["warn", "remove", "keep"] = Field(
        "warn",
        description="What to do with isolated spikes of wave height, wind, current, temperature or "
        'water level: "warn" uses them with a warning, "remove" makes them gaps, and "keep" uses '
        "them without a warning.",
    )
    long_zeros: Literal["warn", "remove", "keep", "ice"] = Field(
        "warn",
        description='What to do where Hs is zero for days or longer, as under ice: "warn", '
        '"remove" or "keep", as for spikes. "ice" keeps the zeros and adds the variable ice_bound, '
        "which is 1 during them and 0 otherwise, for use in limits.",
    )
    stuck_values: Literal["warn", "remove", "keep"] = Field(
        "warn",
        description="What to do where Hs, a wave period or a wind keeps one value for longer than "
        'its rounding explains: "warn", "remove" or "keep", as for spikes.',
    )


class Exclusion(_Span):
    """Samples to leave out: a period, a sector, or a sector within a period."""

    sector: Annotated[tuple[_Bearing, _Bearing] | None, Unit("degree")] = Field(
        None,
        description="Directions to leave out, in degrees, clockwise from the first to the second, "
        "such as [350, 20].",
    )
    direction: str = Field(
        "wind_direction", description="The direction variable that is compared with the sector."
    )
    variables: Annotated[tuple[str, ...], BeforeValidator(as_list)] = Field(
        (),
        description="The variables from which the samples are removed. By default, all variables.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.start or self.end or self.sector):
            raise ValueError("this would exclude everything. Give start, end or a sector.")
        if self.sector and self.sector[0] == self.sector[1]:
            raise ValueError("the sector has no width. Give two directions, such as [350, 20].")
        return self


class HindcastOptions(_Span):
    """Where a hindcast is, and how to read it."""

    paths: Annotated[tuple[PathText, ...], BeforeValidator(as_list)] = Field(
        (), description="The input: files, Zarr stores or URLs. Patterns such as *.nc are expanded."
    )
    synthetic: SyntheticOptions | None = Field(
        None, description="Generate a synthetic basin to try things out, instead of reading paths."
    )
    variables: Annotated[dict[str, str | _Names], BeforeValidator(_with_column_numbers)] = Field(
        {},
        description="The name that a variable has in the files, where it is not recognised, such "
        'as { hs = "Hsig", time = "when" }. A column of a table may be given by its number, '
        "counted from 1, as in { hs = 3 }. A time in several columns is a list, as in { time = "
        "[1, 2] }. For any other variable, a list gives the names that it has in different files, "
        'as in { hs = ["Hsig", "Hm0"] }.',
    )
    units: dict[str, str] = Field(
        {},
        description="The unit that a variable has in the files, where they state none or a wrong "
        'one, such as { hs = "cm" }.',
    )
    missing_values: Annotated[dict[str, tuple[Number, ...]], BeforeValidator(_codes)] = Field(
        {},
        description="Numbers that the files write for a missing value: [-999] for all variables, "
        "or { hs = [99] } by variable.",
    )
    timezone: Annotated[str, AfterValidator(_zone_name)] | None = Field(
        None,
        description='Time zone of the times in the files, such as "Europe/Oslo" or "+01:00". It '
        "overrides a title or a heading, but not an offset in the times themselves. Times without "
        "any zone are taken as UTC.",
    )
    time_format: str | None = Field(
        None,
        description='How a table writes its times: in the codes of strptime, such as "%d/%m/%Y '
        '%H:%M", or as a count, such as "days since 1899-12-30".',
    )
    day_first: bool | None = Field(
        None,
        description="True if 01/02/2020 in a table is 1 February, false if it is 2 January. "
        "Needed only where no day is over 12.",
    )
    decimal: Literal[".", ","] | None = Field(
        None,
        description="The decimal mark of a table. Needed only where all its numbers look like "
        "1,234, which can be read in two ways.",
    )
    sheet: str | None = Field(
        None, description="Name of the sheet to read, in a workbook that holds several tables."
    )
    delimiter: Annotated[str, AfterValidator(_delimiter)] | None = Field(
        None,
        description='The character between the cells of a text table, such as ";". A space stands '
        "for any run of blanks. By default it is detected.",
    )
    column_widths: Annotated[
        tuple[Annotated[Whole, Field(ge=1)], ...], BeforeValidator(as_list)
    ] = Field(
        (),
        description="Width of each column of a fixed-width text table, in characters. Needed only "
        "where cells are blank or run together.",
    )
    header_row: Annotated[Whole, Field(ge=0)] | None = Field(
        None,
        description="Number of the line or row that holds a table's headings, counted from 1 as "
        "in an editor or a spreadsheet. 0 means that there are no headings. By default the header "
        "is detected.",
    )
    skip_rows: Annotated[tuple[tuple[Whole, Whole], ...], BeforeValidator(_row_ranges)] = Field(
        (),
        description="Lines or rows of a table to leave out. A list names them, counted from 1, as "
        'in [2, "10-20"]; -1 is the last. A single number leaves out that many at the top.',
    )
    column_names: Annotated[
        tuple[str, ...], BeforeValidator(as_list), AfterValidator(_column_names)
    ] = Field(
        (),
        description='A name for every column of a table, from left to right, such as ["time", "hs '
        '(cm)", ""]. The names replace any headings. An empty name leaves its column out.',
    )
    station: _Labels = Field(
        (),
        description="The station to read from a table that has rows of several stations. A list "
        "joins the rows or the files of those stations into one series.",
    )
    select_rows: dict[Annotated[str, BeforeValidator(_column)], _Labels] = Field(
        {},
        description="Read only the rows of a table that have these values in these columns, such "
        'as { depth = 5 } or { sensor = ["A", "B"] }.',
    )
    missing_text: _Labels = Field(
        (),
        description='Text that a table writes for a missing value, such as ["***"]. Empty cells '
        "and usual words such as NaN need no key.",
    )
    number_flags: dict[Annotated[str, Field(min_length=1)], Literal["keep", "remove"]] = Field(
        {},
        description="What to do with the numbers of a table that end in a quality flag, as 1.25M "
        'does, such as { M = "remove", T = "keep" }.',
    )
    directions: dict[str, Literal["from", "to", "cartesian", "cartesian_from"]] = Field(
        {},
        description='The convention of a direction in the files, such as { wave_direction = "to" '
        '}. "from" (coming-from) and "to" (going-to) are clockwise from north. "cartesian" '
        '(going-to) and "cartesian_from" (coming-from) are anticlockwise from east.',
    )
    north: dict[str, Literal["true", "grid"]] = Field(
        {},
        description="Whether a direction on a rotated or projected grid, or the components that "
        'give it, refer to true north or to the grid\'s y axis, such as { wind_direction = "grid" '
        "}. It overrides the files.",
    )
    step: Annotated[Number, Field(ge=1 / 3600, le=24 * 366), Unit("h")] | None = Field(
        None,
        description="Time step of the series, in hours. By default, the shortest step in the "
        "files.",
    )
    region: RegionOptions | None = Field(
        None, description="The sites to use. By default, all sites of the input."
    )
    quality: QualityOptions | None = Field(
        None, description="The checks that remove faulty values."
    )
    exclude: Annotated[tuple[Exclusion, ...], BeforeValidator(as_list)] = Field(
        (), description="Periods and direction sectors whose samples are left out."
    )
    fill_gaps: Annotated[Number, Unit("h")] = Field(
        0,
        ge=0,
        description="Fill gaps of up to this many hours by linear interpolation. 0 fills none.",
    )

    @property
    def time_name(self) -> str | None:
        """The name that ``variables`` gives for the time, if it gives one."""
        return next(iter(self.names_of("time")), None)

    @property
    def chosen_names(self) -> set[str]:
        """All the names in the files that ``variables`` mentions."""
        return {name for variable in self.variables for name in self.names_of(variable)}

    def names_of(self, variable: str) -> tuple[str, ...]:
        """Return the names that ``variables`` gives for one variable, the preferred one first."""
        names = self.variables.get(variable, ())
        return (names,) if isinstance(names, str) else names

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in self.model_dump(exclude_defaults=True) if self.synthetic else ():
            if key not in ("synthetic", "start", "end", "region", "exclude", "fill_gaps"):
                raise ValueError(f"a synthetic basin takes no '{key}'. Remove one of the two.")
        return self


def _in_utc(text: str) -> pd.Timestamp:
    time = pd.Timestamp(text)
    return time.tz_convert(None) if time.tz else time
