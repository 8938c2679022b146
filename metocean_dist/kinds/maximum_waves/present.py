"""The title, method, figures and flags of ``maximum_waves``."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.report.figures import plot_primitives as marks
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Hs, the highest wave and its crest against the return period."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        marks.lines(axes, part, "return_level", "return_period", "quantity")

    title, keep = "Highest single waves and crests", ["return_period", "quantity"]
    yield from chart(data, "maximum_waves", title, ["return_level"], keep, draw)


PRESENTATION = Presentation(
    title="Maximum waves",
    method=(
        "By Tromans and Vanderschuren's method, each storm's most probable highest wave and crest "
        "follow from the short-term distributions. A tail is fitted to them, and combined with "
        "the chance within a storm. Heights are not capped where waves would break."
    ),
    main_outputs=(
        "return_level",
        "return_level_lower",
        "return_level_upper",
        "period_iec_lower",
        "period_iec_upper",
    ),
    figures=figures,
    whole_dims=("event",),
)
