"""The keys of ``[hindcast]``."""

import datetime
import os
import re
import zoneinfo
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import pandas as pd
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from metocean_dist.core.errors import InputError
from metocean_dist.core.settings import Number, PathText, Seed, Settings, Whole, as_list
from metocean_dist.core.sphere import Latitude, Longitude, Point


class SyntheticOptions(Settings):
    """The size of a synthetic basin. Its area is the same for any number of cells."""

    rows: Whole = Field(24, ge=1, description="Cells from south to north.")
    columns: Whole = Field(24, ge=1, description="Cells from west to east.")
    years: Whole = Field(10, ge=1, le=200, description="Calendar years, from 1990.")
    step: Whole = Field(1, ge=1, le=24, description="Time step in hours.")
    coast: bool = Field(True, description="Whether about a sixth of the cells is land.")
    seed: Seed = Field(0, description="Chooses the weather. It is not the job's seed.")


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
    """The zone with an IANA name or a fixed offset such as ``+01:00``."""
    if match := re.fullmatch(r"(?:UTC|GMT)?([+-])(\d\d?)(?::?(\d\d))?", name):
        offset = datetime.timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return datetime.timezone(-offset if match[1] == "-" else offset)
    return zoneinfo.ZoneInfo(name)


def _codes(value: Any) -> dict[Any, list[Any]]:
    table = value if isinstance(value, Mapping) else {"*": value}
    return {name: as_list(codes) for name, codes in table.items()}


_Time = Annotated[str, BeforeValidator(_time_text)]


_Bearing = Annotated[Number, Field(ge=0, le=360)]
_Hours = Annotated[Number, Field(ge=0)]


class _Span(Settings):
    start: _Time | None = Field(None, description="The first time, in UTC.")
    end: _Time | None = Field(
        None, description='The last time, in UTC. "2010" includes all of that year.'
    )

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.first > self.last:
            raise ValueError(f"start ({self.start}) is after end ({self.end}). Swap them.")
        return self

    @property
    def first(self) -> pd.Timestamp:
        """The earliest time."""
        return _in_utc(self.start) if self.start else pd.Timestamp.min

    @property
    def last(self) -> pd.Timestamp:
        """The latest time."""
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
    """The sites to use: a box, a polygon or points. Longitudes may run to 180 or to 360."""

    west: Longitude | None = Field(None, description="A box runs eastwards from here.")
    east: Longitude | None = Field(None, description="The box's eastern edge.")
    south: Latitude | None = Field(None, description="The box's southern edge.")
    north: Latitude | None = Field(None, description="The box's northern edge.")
    polygon: PathText | None = Field(None, description="A GeoJSON file of polygons.")
    points: Annotated[dict[str, Point] | str, BeforeValidator(_points)] | None = Field(
        None,
        description="Latitudes and longitudes by name, or a GeoJSON file of points. Each moves to "
        "the nearest sea cell.",
    )
    max_distance: Number = Field(100, gt=0, description="How far a point may move, in km.")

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
    """Which values of the files are removed as faulty. Each is counted."""

    ranges: Annotated[
        Literal["physical", "c2wind", "none"] | dict[str, tuple[Number, Number]],
        BeforeValidator(_ranges),
    ] = Field(
        "physical",
        description='Also "c2wind", "none", or narrower ranges such as { hs = [0, 20] }.',
    )
    stuck_hours: _Hours | dict[str, _Hours] | None = Field(
        None,
        description="Remove a value that stays the same this long, or a table by variable. 0 "
        "keeps all. By default 24 in the layouts of buoys and lidars.",
    )
    flags: bool = Field(
        True, description="Whether to remove what the file's own flags and valid ranges condemn."
    )


class Exclusion(_Span):
    """Samples to leave out: a period, a sector, or a sector within a period."""

    sector: tuple[_Bearing, _Bearing] | None = Field(
        None, description="From one direction clockwise up to another, such as [350, 20]."
    )
    direction: str = Field("wind_direction", description="The variable that the sector is of.")
    variables: Annotated[tuple[str, ...], BeforeValidator(as_list)] = Field(
        (), description="The variables that lose these samples. By default, all."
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
        (), description="Files, Zarr stores or URLs. Patterns such as *.nc work."
    )
    synthetic: SyntheticOptions | None = Field(
        None, description="A synthetic basin, in place of paths."
    )
    variables: dict[str, str] = Field(
        {}, description='Names that are not recognised, such as { hs = "Hsig", time = "when" }.'
    )
    units: dict[str, str] = Field(
        {}, description='Units that the files lack or have wrong, such as { hs = "cm" }.'
    )
    missing_values: Annotated[dict[str, tuple[Number, ...]], BeforeValidator(_codes)] = Field(
        {}, description="Numbers that stand for no value: [-999], or { hs = [99] } by variable."
    )
    timezone: Annotated[str, AfterValidator(_zone_name)] | None = Field(
        None, description="The zone of times that state none. Without it they are UTC."
    )
    time_format: str | None = Field(
        None,
        description='How times are spelt, as in "%d/%m/19%y" or "days since 1899-12-30".',
    )
    day_first: bool | None = Field(
        None, description="Whether 01/02/2020 is 1 February, where a table does not show it."
    )
    decimal: Literal[".", ","] | None = Field(
        None, description="The decimal mark, where a table's numbers such as 1,234 do not show it."
    )
    sheet: str | None = Field(None, description="The sheet of a workbook that has several tables.")
    directions: dict[str, Literal["from", "to"]] = Field(
        {}, description='The sense of directions in the files, such as { wave_direction = "to" }.'
    )
    step: Annotated[Number, Field(ge=1 / 3600, le=24 * 366)] | None = Field(
        None, description="The time step in hours. By default, the shortest that the files have."
    )
    region: RegionOptions | None = Field(None, description="The sites to use. By default, all.")
    quality: QualityOptions | None = Field(None, description="Which values count as faulty.")
    exclude: Annotated[tuple[Exclusion, ...], BeforeValidator(as_list)] = Field(
        (), description="Periods and sectors to leave out."
    )
    fill_gaps: Number = Field(
        0, ge=0, description="Bridge gaps of up to this many hours by linear interpolation."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in self.model_dump(exclude_defaults=True) if self.synthetic else ():
            if key not in ("synthetic", "start", "end", "region", "exclude", "fill_gaps"):
                raise ValueError(f"a synthetic basin takes no '{key}'. Remove one of the two.")
        return self


def _in_utc(text: str) -> pd.Timestamp:
    time = pd.Timestamp(text)
    return time.tz_convert(None) if time.tz else time
