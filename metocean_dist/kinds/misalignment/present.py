"""The title, method, figures and flags of ``misalignment``."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.report.figures import plot_primitives as marks
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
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


PRESENTATION = Presentation(
    title="Misalignment",
    method=(
        "The wave direction minus the wind direction, from -180° to 180°, without calms. With "
        "monthly weighting, each calendar month counts by its length, however much of it was "
        "observed."
    ),
    main_outputs=("misalignment_absolute_mean", "misalignment_mean"),
    figures=figures,
    whole_dims=("sector", "speed"),
)
