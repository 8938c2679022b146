"""Extremes by direction and month, joint extremes, single waves and contours."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.report.figures import marks
from metocean_dist.report.figures.chart import COLOURS, Exhibit, chart
from metocean_dist.report.figures.return_levels import level_label, return_levels, variable_of
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.selection import parameters

_SETS = {"return_level_consistent": "consistent set", "return_level_optimised": "optimised set"}


def directional(data: xr.Dataset) -> Iterator[Exhibit]:
    """The levels of the sectors on a compass, and the design sets."""
    direction = labels.symbol(labels.long_name(data, "sector").rpartition(" ")[2])

    def draw(axes: Any, part: xr.Dataset) -> None:
        angles = np.radians(part["sector"].to_numpy())
        for (text, each), style in zip(
            marks.each_of(part, "return_period"), marks.styles(), strict=False
        ):
            levels = each["return_level"].to_numpy()
            axes.plot([*angles, angles[0]], [*levels, levels[0]], label=text, **style)
        marks.compass(axes, labels.unit_of(part, "return_level"), float(part["return_level"].max()))
        marks.legend(axes, part, "return_period")

    if not (data["return_level"] <= 0).any():  # a compass has no room for negative levels
        title = f"Return levels of {variable_of(data)} by {direction} ({sense(direction)})"
        keep = ["sector", "return_period"]
        yield from chart(data, "directions", title, ["return_level"], keep, draw, polar=True)
    yield from _design_sets(data, "sector")


def sense(direction: str) -> str:
    """Which way a variable of directions is meant."""
    return "going to" if "current" in direction else "coming from"


def monthly(data: xr.Dataset) -> Iterator[Exhibit]:
    """The levels of the months or seasons, and the design sets."""
    return _design_sets(data, "period")


def _design_sets(data: xr.Dataset, dim: str) -> Iterator[Exhibit]:
    def draw(axes: Any, part: xr.Dataset) -> None:
        places, styles = marks.along(axes, part, dim), marks.styles()
        axes.plot(places, part["return_level"], linestyle="none", label="own fit", **next(styles))
        if "return_level_lower" in part:
            bounds = (part[f"return_level_{side}"] for side in ("lower", "upper"))
            text = marks.interval(part, "return_level")
            axes.vlines(places, *bounds, color=COLOURS[0], alpha=0.3, linewidth=5, label=text)
        for name in filter(part.__contains__, _SETS):
            axes.plot(places, part[name], label=_SETS[name], linewidth=1, **next(styles))
        overall = "all directions" if dim == "sector" else "all year"
        level = float(part["omni_return_level"])
        axes.axhline(level, color="black", linestyle="--", linewidth=1, label=overall)
        axes.set_ylabel(level_label(part))
        axes.margins(x=0.5 if len(places) < 3 else 0.05)
        marks.legend(axes)

    title = f"Return levels of {variable_of(data)} by {dim}"
    yield from chart(data, f"by_{dim}", title, ["return_level", *_SETS], [dim], draw)


def joint(data: xr.Dataset) -> Iterator[Exhibit]:
    """Each associated variable against the conditioning one."""
    yield from return_levels(data)

    def draw(axes: Any, part: xr.Dataset) -> None:
        part = part.sortby("return_period")
        events = (part["event_value"], part["event_associated"])
        axes.plot(*events, "o", color="#666666", markersize=2.5, fillstyle="none", label="peaks")
        percentiles = list(marks.each_of(part, "percentile"))[::-1]
        for (text, each), style in zip(percentiles, marks.styles(), strict=False):
            axes.plot(each["return_level"], each["associated_value"], label=text, **style)
        levels = zip(
            labels.axis(part, "return_period").cells, part["return_level"].values, strict=True
        )
        known = {f"{period:g}": level for period, level in levels if np.isfinite(level)}
        top = axes.secondary_xaxis("top")
        top.set_xticks([*known.values()], [*known], size=7.5)
        top.set_xlabel("Return period (years)", size=8)
        associated = labels.symbol(part["associated"].item())
        axes.set_xlabel(level_label(part))
        axes.set_ylabel(marks.label_of(part, "associated_value", associated))
        marks.legend(axes)

    for at, name in enumerate(data["associated"].values):
        title = (
            f"{labels.capital(labels.symbol(name))} that goes with extremes of {variable_of(data)}"
        )
        keep, part = ["return_period", "percentile"], data.isel(associated=at)
        yield from chart(part, f"associated_{name}", title, ["associated_value"], keep, draw)


def maximum_waves(data: xr.Dataset) -> Iterator[Exhibit]:
    """Hs, the highest wave and its crest against the return period."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        marks.lines(axes, part, "return_level", "return_period", "quantity")

    title, keep = "Highest single waves and crests", ["return_period", "quantity"]
    yield from chart(data, "maximum_waves", title, ["return_level"], keep, draw)


def wave_by_wave(data: xr.Dataset) -> Iterator[Exhibit]:
    """The fatigue table of all directions, and how often a height is exceeded."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        above = part["omni_wave_count"].sum("wave_period").to_numpy()[::-1].cumsum()[::-1]
        axes.plot(
            above[above > 1e-3], part["wave_height_lower"][above > 1e-3], **next(marks.styles())
        )
        marks.logarithmic(axes, "x")
        axes.set(xlabel="Waves that are higher (per year)", ylabel="Wave height (m)")

    keep = ["wave_height", "wave_period"]
    yield from chart(data, "exceedance", "Heights of single waves", ["omni_wave_count"], keep, draw)
    title = "Single waves by height and period, as far as a bin has one in 100 years"
    for table in marks.shaded(data, "omni_wave_count", title):
        yield replace(table.trimmed(0.01), name="wave_counts")


def contours(data: xr.Dataset) -> Iterator[Exhibit]:
    """The contours, with a period along the bottom as is the custom."""
    table = parameters(data)
    names = {"contour_associated": table["associated"], "contour_variable": table["variable"]}
    order = list(names) if labels.unit_of(data, "contour_associated") == "s" else list(names)[::-1]

    def draw(axes: Any, part: xr.Dataset) -> None:
        for (text, each), colour in zip(
            marks.each_of(part, "return_period"), COLOURS, strict=False
        ):
            axes.plot(*(each[name] for name in order), color=colour, label=text)
        x, y = (marks.label_of(part, name, labels.symbol(names[name])) for name in order)
        axes.set(xlabel=x, ylabel=y)
        marks.legend(axes, part, "return_period")

    title = f"Environmental contours ({table['method'].upper()})"
    yield from chart(data, "contours", title, order, ["return_period", "vertex"], draw)
