"""The title, method, figures and flags of ``directional_extremes``."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.report.figures import plot_primitives
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.figures.design_sets import design_sets
from metocean_dist.report.figures.return_levels import variable_of
from metocean_dist.report.figures.tail_flags import FIT_METHOD, SET_METHOD, SUBSET_FLAGS
from metocean_dist.report.presentation import Presentation
from metocean_dist.report.reading import labels


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Draw the levels of the sectors on a compass, and the design sets."""
    direction = labels.symbol(labels.long_name(data, "sector").rpartition(" ")[2])

    def draw(axes: Any, part: xr.Dataset) -> None:
        angles = np.radians(part["sector"].to_numpy())
        for (text, each), style in zip(
            plot_primitives.each_of(part, "return_period"), plot_primitives.styles(), strict=False
        ):
            levels = each["return_level"].to_numpy()
            axes.plot([*angles, angles[0]], [*levels, levels[0]], label=text, **style)
        plot_primitives.compass(
            axes, labels.unit_of(part, "return_level"), float(part["return_level"].max())
        )
        plot_primitives.legend(axes, part, "return_period")

    if not (data["return_level"] <= 0).any():  # a compass has no room for negative levels
        title = f"Return levels of {variable_of(data)} by {direction} ({labels.sense(direction)})"
        keep = ["sector", "return_period"]
        yield from chart(data, "directions", title, ["return_level"], keep, draw, polar=True)
    yield from design_sets(data, "sector")


PRESENTATION = Presentation(
    title="Extremes by direction",
    method=f"Each sector has its own events. {FIT_METHOD} {SET_METHOD}",
    main_outputs=(
        "return_level",
        "return_level_lower",
        "return_level_upper",
        "return_level_optimised",
        "omni_return_level",
        "omni_return_level_lower",
        "omni_return_level_upper",
    ),
    figures=figures,
    whole_dims=("event", "sector"),
    flags=SUBSET_FLAGS
    | {
        "many_gaps": (
            f"{SUBSET_FLAGS['many_gaps']} Or the direction is missing at one of the ten "
            "largest events, or at over 5% of all events."
        )
    },
)
