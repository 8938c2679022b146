"""The title, method, figures and flags of ``persistence``."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.report.figures import plot_primitives as marks
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """The table of months and limits, and how much the years differ."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        marks.spread(axes, part, "window_mean", "window_percentile", "period")
        axes.set(ylabel="Share of the time in windows (%)", ylim=(0, 102))
        marks.legend(axes)

    title, outputs = "Time in weather windows, over the years", ["window_mean", "window_percentile"]
    yield from chart(data, "persistence", title, outputs, ["period", "percentile"], draw)
    yield from marks.shaded(data, "window_mean", "Persistence: mean share of the time in windows")


PRESENTATION = Presentation(
    title="Persistence",
    method=(
        "A sample is workable if every limited variable is within its limit. A sample with a "
        "missing value is neither workable nor unworkable. Persistence is the share of a period's "
        "time that lies in workable runs at least as long as the duration. It is found for each "
        "year with 90% of its samples, and then summarised over the years. A gap ends a run."
    ),
    main_outputs=("window_mean",),
    figures=figures,
)
