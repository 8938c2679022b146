"""The title, method, figures and flags of ``extreme_wind``."""

from metocean_dist.report.figures.return_levels import return_levels
from metocean_dist.report.figures.tail_flags import TAIL_FLAGS
from metocean_dist.report.presentation import Presentation

PRESENTATION = Presentation(
    title="Extreme wind",
    method=(
        "A distribution is fitted to independent storm peaks or to annual maxima, as the settings "
        "say. Rates are per year of valid data. Any interval covers sampling error only: not the "
        "choice of distribution, and not a bias of the hindcast in storms. The design wind is "
        "the return level at the hub, times the stated factor for the averaging time."
    ),
    main_outputs=(
        "design_speed",
        "design_speed_lower",
        "design_speed_upper",
        "return_level",
        "eurocode_speed",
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
