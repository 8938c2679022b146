"""The title, method, figures and flags of ``extremes``."""

from metocean_dist.report.figures.return_levels import return_levels
from metocean_dist.report.figures.tail_flags import FIT_METHOD, TAIL_FLAGS
from metocean_dist.report.presentation import Presentation

PRESENTATION = Presentation(
    title="Extreme values",
    method=FIT_METHOD,
    main_outputs=(
        "return_level",
        "return_level_lower",
        "return_level_upper",
        "event_count",
        "event_threshold",
        "record_years",
        "location",
        "scale",
        "shape",
    ),
    figures=return_levels,
    whole_dims=("event",),
    flags=TAIL_FLAGS,
)
