"""The title, method, figures and flags of ``contours``."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.report.figures import plot_primitives as marks
from metocean_dist.report.figures.chart import COLOURS, Exhibit, chart
from metocean_dist.report.presentation import Presentation
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.selection import parameters


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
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


PRESENTATION = Presentation(
    title="Environmental contours",
    method=(
        "A Weibull distribution of the main variable and a conditional one of the other are "
        "fitted to all sea states, which count as independent. The contours follow by inverse "
        "first-order (IFORM) or second-order (ISORM) reliability."
    ),
    main_outputs=(
        "variable_max",
        "associated_at_variable_max",
        "associated_max",
        "variable_at_associated_max",
    ),
    figures=figures,
    whole_dims=("vertex",),
)
