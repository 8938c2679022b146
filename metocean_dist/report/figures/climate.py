"""Normal conditions: statistics, scatter tables, roses, misalignment and the air."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import xarray as xr

from metocean_dist.report.figures import marks
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.figures.extremes import sense
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.selection import usual_case


def statistics(data: xr.Dataset) -> Iterator[Exhibit]:
    """Each variable through the year, and how much of each year was observed."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        marks.spread(axes, part, "value_mean", "value_percentile", "period")
        axes.set_ylabel(marks.label_of(part, "value_mean", labels.symbol(part["variable"].item())))
        marks.legend(axes)

    for at, name in enumerate(data["variable"].values):
        part = data.isel(variable=at)
        if labels.unit_of(part, "value_mean") != "°":
            title = f"{labels.capital(labels.symbol(name))} through the year"
            outputs, keep = ["value_mean", "value_percentile"], ["period", "percentile"]
            yield from chart(part, f"statistics_{name}", title, outputs, keep, draw)
    yield from marks.shaded(data, "annual_coverage", "Data coverage of each year")


def scatter(data: xr.Dataset) -> Iterator[Exhibit]:
    """A rose if one of the variables is a direction, and the scatter table."""
    dims = ["variable_bin", "against_bin"]
    names = {dim: labels.axis(data, dim).name for dim in dims}
    angles = [dim for dim in dims if labels.unit(data[dim].attrs.get("units")) == "°"]
    if len(angles) == 1:
        (sectors,), (bins,) = angles, set(dims) - set(angles)

        def draw(axes: Any, part: xr.Dataset) -> None:
            marks.rose(axes, part, "frequency", bins, sectors, float(part.get("calm_frequency", 0)))

        title = f"Share of the time by {names[bins]} and {names[sectors]} ({sense(names[sectors])})"
        yield from chart(data, "rose", title, ["frequency"], dims, draw, polar=True)
    elif "sector_frequency" in data and not angles:
        direction = labels.symbol(labels.long_name(data, "sector").rpartition(" ")[2])

        def draw_sectors(axes: Any, part: xr.Dataset) -> None:
            summed = part.assign(sector_frequency=part["sector_frequency"].sum(dims[1]))
            calm = float(part.get("sector_calm_frequency", 0))
            marks.rose(axes, summed, "sector_frequency", dims[0], "sector", calm)

        title = f"Share of the time by {names[dims[0]]} and {direction} ({sense(direction)})"
        keep = [*dims, "sector"]
        yield from chart(data, "rose", title, ["sector_frequency"], keep, draw_sectors, polar=True)
    part = data.isel(usual_case(data, ["period"]))
    title = f"Scatter table of {' and '.join(names.values())}, {part['period'].item()}"
    for table in marks.shaded(part, "frequency", title):
        yield replace(table.trimmed(), name="scatter_frequency")


def misalignment(data: xr.Dataset) -> Iterator[Exhibit]:
    """How often the waves differ from the wind by each angle, and by how much at each speed."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        marks.bars(axes, part, "frequency", "misalignment", "part")
        axes.set_xlabel("Wave direction minus wind direction (°)")

    def draw_by_speed(axes: Any, part: xr.Dataset) -> None:
        marks.lines(axes, part, by_speed, "speed", "part")
        axes.set_ylim(bottom=0)

    by_speed, title = "speed_misalignment_absolute_mean", "Misalignment of wind and waves"
    yield from chart(data, "misalignment", title, ["frequency"], ["misalignment", "part"], draw)
    yield from chart(
        data, "by_speed", f"{title} by speed", [by_speed], ["speed", "part"], draw_by_speed
    )


def air(data: xr.Dataset) -> Iterator[Exhibit]:
    """The precipitation of each month."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        marks.bars(axes, part, name, "period")

    if (name := "precipitation_mean") in data:
        months = data.isel(period=data["period"].values != "year")
        if months.sizes["period"]:
            yield from chart(months, "precipitation", "Precipitation", [name], ["period"], draw)
