"""The title, method, figures and flags of ``maximum_waves``."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.report.figures import plot_primitives
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.figures.tail_flags import TAIL_FLAGS
from metocean_dist.report.presentation import Presentation


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Draw Hs, the highest wave and its crest against the return period."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        plot_primitives.lines(axes, part, "return_level", "return_period", "quantity")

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
    flags=TAIL_FLAGS
    | {
        "no_data": (
            "The site is land, or it has no Hs, period or depth. For crest_above_datum, it may "
            "have no water level."
        ),
        "too_few_events": (
            "There are fewer storms than min_events, or they have under three different heights. "
            "Give a longer record, a lower threshold or more events a year."
        ),
        "out_of_range": (
            "During a storm, the depth is not positive or a period is not between 0.1 and 50 s. "
            "Check the input. If only the crests are missing, over 10% of a fitted storm's highest "
            "crests come from sea states with a steepness over 0.1 or an Ursell number over 1, "
            "where Forristall's distribution is not trusted."
        ),
        "unusual_shape": (
            f"{TAIL_FLAGS['unusual_shape']} With simulated periods, the warning is also given if "
            "their joint model has a spread that shrinks fast, which makes long periods too short."
        ),
        "implausible_level": (
            "The return level of Hs is physically impossible, so the waves of that return period "
            "are too. Check the largest storms for faulty values, and try another distribution."
        ),
        "below_record": (
            f"{TAIL_FLAGS['below_record']} For waves and crests, the most probable maximum of the "
            "largest storm is compared with return_mode."
        ),
        "breaking": (
            "The highest wave would break, since it lies above breaking_height. Neither it nor its "
            "crest has been capped. To cap the height, take the lower of the two."
        ),
        "incomplete_storms": (
            "A period, depth or water level is missing in one of the largest storms. It was "
            "estimated, but crest_above_datum leaves out the samples without a water level."
        ),
        "levels_disagree": (
            "The wave height, the crests and Hs do not go together. Their tails are fitted "
            "separately, and one has probably strayed, so compare other distributions. In shallow "
            "water, Battjes and Groenendijk's heights may also disagree with Forristall's crests."
        ),
    },
)
