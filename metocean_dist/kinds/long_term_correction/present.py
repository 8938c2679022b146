"""The title, method, figures and flags of ``long_term_correction``."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.report.figures import plot_primitives as marks
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation
from metocean_dist.report.reading.values import read


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """The long-term mean for each reference and period, beside the measured one."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        measured = float(read(part, "measured_mean").numbers())
        axes.axhline(measured, color="black", linestyle="--", linewidth=1, label="as measured")
        marks.lines(axes, part, "long_term_mean", "reference_period", "reference")

    keep = ["reference_period", "reference"]
    yield from chart(data, "long_term", "Long-term mean wind", ["long_term_mean"], keep, draw)


PRESENTATION = Presentation(
    title="Long-term correction",
    method=(
        "The measurements are related to each long series sector by sector, by the variance ratio "
        "and by linear regression. The errors come from predicting each part of the overlap from "
        "the others."
    ),
    main_outputs=("long_term_mean", "measured_mean", "correlation", "overlap"),
    figures=figures,
    whole_dims=("sector", "speed"),
)
