"""The title, method, figures and flags of ``statistics``."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.report.figures import plot_primitives as marks
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation
from metocean_dist.report.reading import labels


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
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


PRESENTATION = Presentation(
    title="Statistics",
    method=(
        "Means, extremes and percentiles of the valid samples. Directions have circular means. "
        "With monthly weighting, each calendar month counts by its length, however much of it was "
        "observed."
    ),
    main_outputs=("value_mean", "value_max", "coverage"),
    figures=figures,
    whole_dims=("sector", "speed"),
)
