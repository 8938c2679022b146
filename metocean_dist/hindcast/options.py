"""The keys of ``[hindcast]``."""

import datetime
import re
import zoneinfo
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import pandas as pd
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from metocean_dist.core.settings import Number, PathText, Seed, Settings, Whole, as_list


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


class HindcastOptions(Settings):
    """Where a hindcast is, and how to read it."""

    paths: Annotated[tuple[PathText, ...], BeforeValidator(as_list)] = Field(
        (), description="NetCDF files, Zarr stores or CSV files. Patterns such as *.nc work."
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
    start: _Time | None = Field(None, description="The first time to use, in UTC.")
    end: _Time | None = Field(
        None, description='The last time to use, in UTC. "2010" includes all of that year.'
    )
    timezone: Annotated[str, AfterValidator(_zone_name)] | None = Field(
        None, description="The zone of times that state none. Without it they are UTC."
    )
    time_format: str | None = Field(
        None, description='How a CSV file spells times that are not ISO, such as "%d/%m/%Y %H:%M".'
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
    fill_gaps: Number = Field(
        0, ge=0, description="Bridge gaps of up to this many hours by linear interpolation."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.first > self.last:
            raise ValueError(f"start ({self.start}) is after end ({self.end}). Swap them.")
        if self.synthetic:
            for key in ("paths", "variables", "units", "missing_values", "timezone", "time_format"):
                if getattr(self, key):
                    raise ValueError(f"a synthetic basin takes no '{key}'. Remove one of the two.")
        return self

    @property
    def first(self) -> pd.Timestamp:
        """The earliest time to use."""
        return _in_utc(self.start) if self.start else pd.Timestamp.min

    @property
    def last(self) -> pd.Timestamp:
        """The latest time to use."""
        if not self.end:
            return pd.Timestamp.max
        return pd.Period(self.end).end_time if len(self.end) <= 10 else _in_utc(self.end)


def _in_utc(text: str) -> pd.Timestamp:
    time = pd.Timestamp(text)
    return time.tz_convert(None) if time.tz else time
