"""The title, method, figures and flags of ``campaign``."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.report.figures import plot_primitives as marks
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation

_DAYS_FROM = 240  # hours


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """The duration by the month of the start, and where the waiting is."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        unit, hours = ("days", 24) if part["duration_mean"].max() > _DAYS_FROM else ("h", 1)
        part = part.assign({name: part[name] / hours for name in outputs})
        marks.spread(axes, part, "duration_mean", "duration_percentile", "period")
        axes.axhline(float(part["net_duration"]), color="black", linewidth=1, label="work alone")
        axes.set(xlabel="Period of the start", ylabel=f"Duration ({unit})")
        axes.set_ylim(bottom=0)
        marks.legend(axes)

    def draw_steps(axes: Any, part: xr.Dataset) -> None:
        marks.bars(axes, part, "step_wait", "step")

    outputs = ["duration_mean", "duration_percentile", "net_duration"]
    yield from chart(
        data, "duration", "Duration of the campaign", outputs, ["period", "percentile"], draw
    )
    yield from chart(
        data, "waits", "Waiting by step, summed over the units", ["step_wait"], ["step"], draw_steps
    )


PRESENTATION = Presentation(
    title="Campaign",
    method=(
        "The steps are worked through in their order from every day on which the campaign could "
        "start. Starts that a gap or the record's end cuts short enter by the Kaplan-Meier "
        "estimate."
    ),
    main_outputs=("duration_mean", "duration_percentile", "net_duration"),
    figures=figures,
)
