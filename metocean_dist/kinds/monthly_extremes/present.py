"""The title, method, figures and flags of ``monthly_extremes``."""

from collections.abc import Iterator

import xarray as xr

from metocean_dist.report.figures.chart import Exhibit
from metocean_dist.report.figures.design_sets import design_sets
from metocean_dist.report.figures.tail_flags import FIT_METHOD, SET_METHOD, SUBSET_FLAGS
from metocean_dist.report.presentation import Presentation


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Draw the levels of the months or seasons, and the design sets."""
    return design_sets(data, "period")


PRESENTATION = Presentation(
    title="Extremes by month or season",
    method=(
        "Each period has its own events, and its T-year level is exceeded once in T such periods. "
        f"{FIT_METHOD} {SET_METHOD}"
    ),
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
    whole_dims=("event",),
    flags=SUBSET_FLAGS,
)
