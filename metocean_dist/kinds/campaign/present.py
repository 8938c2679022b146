"""The title, method, figures and flags of ``campaign``."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.report.figures import plot_primitives
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation

_DAYS_FROM = 240  # hours


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Draw the duration by the period of the start, and the waiting at each step."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        unit, hours = ("days", 24) if part["duration_mean"].max() > _DAYS_FROM else ("h", 1)
        part = part.assign(
            {
                name: part[name].copy(data=part[name] / hours)
                for name in part
                if part[name].attrs.get("units") == "h"
            }
        )
        plot_primitives.spread(axes, part, "duration_mean", "duration_percentile", "period")
        axes.axhline(
            float(part["net_duration"]), color="black", linewidth=1, label="without waiting"
        )
        axes.set(xlabel="Period of the start", ylabel=f"Duration ({unit})")
        axes.set_ylim(bottom=0)
        plot_primitives.legend(axes)

    def draw_steps(axes: Any, part: xr.Dataset) -> None:
        plot_primitives.bars(axes, part, "step_wait", "step")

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
        "The campaign is simulated from every day on which it could start: its steps are done in "
        "order, and each waits for its weather. Campaigns that a gap or the end of the record cuts "
        "short are included through the Kaplan-Meier estimate. The confidence interval of the mean "
        "duration follows from how much the years differ."
    ),
    main_outputs=(
        "duration_mean",
        "duration_mean_lower",
        "duration_mean_upper",
        "duration_percentile",
        "net_duration",
    ),
    figures=figures,
    flags={
        "no_data": (
            "The site is land, a limited variable has no value there, or the period has no valid "
            "start."
        ),
        "no_window": (
            "No campaign that starts in the period finishes before a gap or the end of the "
            "weather. Relax the limits, bridge gaps with fill_gaps, or use resampled weather."
        ),
        "too_few_years": (
            "If only the confidence interval is missing, the record is shorter than two years, or "
            "than four times the campaign. If the duration is missing too, no year of the record "
            "has the 90% of its samples that resampled or synthetic weather needs. Give a longer "
            "or more complete record."
        ),
        "censored_tail": (
            "Over 1% of the campaigns are estimated to last longer than any that could be followed "
            "before a gap or the end of the weather, so the true duration may be longer."
        ),
        "many_gaps": (
            "Over 10% of the starts lie so close before a gap that even the work alone would not "
            "fit, or over 2% of the years for resampled or synthetic weather is missing. Bridge "
            "short gaps with the hindcast's fill_gaps."
        ),
        "few_years": (
            "The weather rests on under five years of the record, which may not be typical. High "
            "percentiles are then very uncertain. Give a longer record."
        ),
        "missing_month": (
            "One calendar month of the period has no valid start, so the result leaves that "
            "month out."
        ),
    },
)
