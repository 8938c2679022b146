"""The title, method, figures and flags of ``air``."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.report.figures import plot_primitives as marks
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """The precipitation of each month."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        marks.bars(axes, part, name, "period")

    if (name := "precipitation_mean") in data:
        months = data.isel(period=data["period"].values != "year")
        if months.sizes["period"]:
            yield from chart(months, "precipitation", "Precipitation", [name], ["period"], draw)


PRESENTATION = Presentation(
    title="The air",
    method=(
        "Temperature and pressure are taken to the hub with a constant lapse rate, and give the "
        "density of dry air. The normal and the extreme temperature are return levels."
    ),
    main_outputs=(
        "density_mean",
        "temperature_mean",
        "temperature_min",
        "temperature_max",
        "pressure_mean",
        "humidity_mean",
        "design_temperature",
        "normal_temperature",
        "extreme_temperature",
    ),
    figures=figures,
)
