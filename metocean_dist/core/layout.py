"""The dimensions, variables and time axis of a hindcast, which are all that planning needs."""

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
"""The attributes of a derived variable: its settings as JSON, its height in m, and its warnings."""

AVERAGING = "averaging_time"

SITE_DIMS = "site_dimensions"
"""The attribute of a result that names its site dimensions, as JSON."""


@dataclass(frozen=True)
class TimeAxis:
    """A regular time axis in UTC, with ``size`` samples. Each sample stands for one ``step``."""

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
        """Build the index that holds the time of every sample."""
        return pd.date_range(self.start, periods=self.size, freq=self.step, unit="ns", name="time")

    def samples(self, hours: Any) -> NDArray[np.int64]:
        """Convert durations in hours into numbers of consecutive samples, rounded up."""
        needed = np.ceil(np.asarray(hours) / self.step_hours * (1 - 1e-12))
        return np.asarray(np.clip(needed, 1, self.size + 1), np.int64)


@dataclass(frozen=True)
class Field:
    """The description of one variable of a hindcast.

    Attributes:
        timed: True for a time series, and False for a static field such as the depth.
        extra: The sizes of any dimensions besides the sites and time, such as frequency.
    """

    timed: bool
    dtype: np.dtype[Any]
    attrs: Mapping[str, Any]
    extra: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Layout:
    """The description of a hindcast without its values.

    Attributes:
        sites: The size of each site dimension.
        fields: The variables by name.
        coords: All coordinates except time.
        references: The layouts of the job's reference series, such as a buoy's record, by name.
            They are present in the layout that an analysis is bound to.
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
        """Add the layouts of reference series, each of which must have a single site."""
        for name, reference in references.items():
            if (sites := reference.site_count) > 1:
                raise InputError(
                    f"references.{name}: this input has {sites:,} sites, but a reference must be a "
                    "single series. Select one site with its region."
                )
        return replace(self, references=dict(references))

    def trailing(self, name: str) -> dict[str, int]:
        """Give the sizes of a variable's dimensions after the sites: time, then any others."""
        variable = self.fields[name]
        return ({"time": self.time.size} if variable.timed else {}) | dict(variable.extra)

    def site_bytes(self, name: str) -> int:
        """Give the number of bytes that a variable takes at one site."""
        return math.prod(self.trailing(name).values()) * self.fields[name].dtype.itemsize


def describe_step(step: pd.Timedelta) -> str:
    """Format a time step in hours, or in minutes if it is shorter than an hour."""
    minutes = step.total_seconds() / 60
    return f"{minutes / 60:g} h" if minutes >= 60 else f"{minutes:g} min"


def window_shape(window: Window) -> tuple[int, ...]:
    """Count the sites along each side of a window."""
    return tuple(side.stop - side.start for side in window)


def whole_window(sites: Mapping[str, int]) -> Window:
    """Build the window that holds every site."""
    return tuple(slice(0, size) for size in sites.values())


def synthetic_mark(*sources: Mapping[Any, Any]) -> dict[str, Any]:
    """Give the attribute ``synthetic`` as a dictionary, which is empty if no source has it."""
    marks = [attrs["synthetic"] for attrs in sources if "synthetic" in attrs]
    return {"synthetic": marks[0]} if marks else {}
