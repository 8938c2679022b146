"""The title, method, figures and flags of ``misalignment``."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.report.figures import climate, plot_primitives
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Draw how often each misalignment occurs, and its mean size at each wind speed."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        plot_primitives.bars(axes, part, "frequency", "misalignment", "part")
        axes.set_xlabel("Wave direction minus wind direction (°)")

    def draw_by_speed(axes: Any, part: xr.Dataset) -> None:
        plot_primitives.lines(axes, part, by_speed, "speed", "part")
        axes.set_ylim(bottom=0)

    by_speed, title = "speed_misalignment_absolute_mean", "Misalignment of wind and waves"
    yield from chart(data, "misalignment", title, ["frequency"], ["misalignment", "part"], draw)
    yield from chart(
        data, "by_speed", f"{title} by speed", [by_speed], ["speed", "part"], draw_by_speed
    )


PRESENTATION = Presentation(
    title="Misalignment",
    method=(
        "The misalignment is the wave direction minus the wind direction, from -180° to 180°. "
        "Samples without wind or without waves have no angle, and are counted as calms. "
        + climate.WEIGHTING_METHOD
    ),
    main_outputs=("misalignment_absolute_mean", "misalignment_mean"),
    figures=figures,
    whole_dims=("sector", "speed"),
    flags={
        **climate.COVERAGE_FLAGS,
        "no_data": (
            "The site is land, or no sample of this part of the sea state, or of this bin, has "
            "both wind and waves with their directions."
        ),
        "many_gaps": (
            "Over 5% of the samples lack the wind direction or the wave direction, and are left "
            "out. Name directions with fewer gaps, or bridge short gaps with fill_gaps."
        ),
        "beyond_bins": climate.OPEN_BINS,
    },
)
