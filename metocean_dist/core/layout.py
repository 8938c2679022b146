"""The shape of a hindcast without its values: all that planning needs to know."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from metocean_dist.core.errors import InputError

Array = NDArray[Any]
Arrays = dict[str, Array]
Window = tuple[slice, ...]
"""A rectangle of sites: one slice for each site dimension."""

MONTHLY = "monthly_values"
"""The attribute of a variable that has one value a month, which no analysis can use."""

DERIVED, HEIGHT, WARNINGS = "derived", "height_m", "derived_warnings"
"""The attributes of a derived variable: its table as JSON, a wind's height, and warnings' bits."""

AVERAGING = "averaging_time"

SITE_DIMS = "site_dimensions"
"""The attribute of a result that names its site dimensions, as JSON."""


@dataclass(frozen=True)
class TimeAxis:
    """``size`` samples in UTC, ``step`` apart. Each stands for one step."""

    start: pd.Timestamp
    step: pd.Timedelta
    size: int

    @property
    def step_hours(self) -> float:
        """The step in hours."""
        return self.step / pd.Timedelta(hours=1)

    @property
    def end(self) -> pd.Timestamp:
        """The time of the last sample."""
        return self.start + (self.size - 1) * self.step

    def index(self) -> pd.DatetimeIndex:
        """The time of every sample."""
        return pd.date_range(self.start, periods=self.size, freq=self.step, unit="ns", name="time")

    def samples(self, hours: Any) -> NDArray[np.int64]:
        """The consecutive samples that durations need: hours / step, rounded up."""
        needed = np.ceil(np.asarray(hours) / self.step_hours * (1 - 1e-12))
        return np.asarray(np.clip(needed, 1, self.size + 1), np.int64)


@dataclass(frozen=True)
class Field:
    """One variable: a series or a static field, with any dimensions besides sites and time."""

    timed: bool
    dtype: np.dtype[Any]
    attrs: Mapping[str, Any]
    extra: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Layout:
    """The time axis, site dimensions, variables and coordinates (all but time) of a hindcast.

    The layout to which an analysis is bound has those of the ``references`` too.
    """

    time: TimeAxis
    sites: Mapping[str, int]
    fields: Mapping[str, Field]
    coords: Mapping[str, xr.Variable]
    attrs: Mapping[str, Any]
    references: Mapping[str, "Layout"] = field(default_factory=dict)

    @property
    def site_count(self) -> int:
        """The number of sites, land included."""
        return math.prod(self.sites.values())

    @property
    def site_coords(self) -> dict[str, xr.Variable]:
        """The coordinates that describe sites."""
        sites = set(self.sites)
        return {name: coord for name, coord in self.coords.items() if set(coord.dims) <= sites}

    def with_references(self, references: Mapping[str, "Layout"]) -> "Layout":
        """This layout with those of some single series."""
        for name, reference in references.items():
            if (sites := reference.site_count) > 1:
                raise InputError(
                    f"references.{name}: this has {sites:,} sites. Give a single series."
                )
        return replace(self, references=dict(references))

    def trailing(self, name: str) -> dict[str, int]:
        """A variable's dimensions after the sites: time if it has it, then any others."""
        variable = self.fields[name]
        return ({"time": self.time.size} if variable.timed else {}) | dict(variable.extra)

    def site_bytes(self, name: str) -> int:
        """The size of one site of a variable."""
        return math.prod(self.trailing(name).values()) * self.fields[name].dtype.itemsize


def describe_step(step: pd.Timedelta) -> str:
    """A step in hours, or in minutes if it is shorter than one."""
    minutes = step.total_seconds() / 60
    return f"{minutes / 60:g} h" if minutes >= 60 else f"{minutes:g} min"


def window_shape(window: Window) -> tuple[int, ...]:
    """The number of sites along each side of a window."""
    return tuple(side.stop - side.start for side in window)


def whole_window(sites: Mapping[str, int]) -> Window:
    """The window that holds every site."""
    return tuple(slice(0, size) for size in sites.values())


def synthetic_mark(*sources: Mapping[Any, Any]) -> dict[str, Any]:
    """The ``synthetic`` attribute, if any of these sets of attributes has it."""
    marks = [attrs["synthetic"] for attrs in sources if "synthetic" in attrs]
    return {"synthetic": marks[0]} if marks else {}
