"""The title, method, figures and flags of ``weather_windows``."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.report.figures import plot_primitives as marks
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """The workable share of the time."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        part = part.assign(p_low=100 * part["p_low"])
        marks.bars(axes, part, "p_low", "period", "limit")
        axes.set(ylabel="Workable share of the time (%)", ylim=(0, 100))

    yield from chart(data, "workable", "Workable time", ["p_low"], ["period", "limit"], draw)


PRESENTATION = Presentation(
    title="Weather windows",
    method=(
        "A sample is workable if every limited variable is within its limit. A sample with a "
        "missing value is neither workable nor unworkable. Unbroken runs of workable (low) and "
        "unworkable (high) samples are counted in the period in which they start, and Weibull "
        "distributions are fitted to their lengths."
    ),
    main_outputs=("p_low", "interval_mean"),
    figures=figures,
)
