"""The title, method, figures and flags of ``persistence``."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.report.figures import plot_primitives
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Draw the share in windows by period, with its spread over the years, and tabulate it."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        plot_primitives.spread(axes, part, "window_mean", "window_percentile", "period")
        axes.set(ylabel="Share of the time in windows (%)", ylim=(0, 102))
        plot_primitives.legend(axes)

    title, outputs = "Time in weather windows, over the years", ["window_mean", "window_percentile"]
    yield from chart(data, "persistence", title, outputs, ["period", "percentile"], draw)
    yield from plot_primitives.shaded(
        data, "window_mean", "Persistence: mean share of the time in windows"
    )


PRESENTATION = Presentation(
    title="Persistence",
    method=(
        "A sample is workable if every limited variable is within its limit. A sample with a "
        "missing value is neither workable nor unworkable. Persistence is the share of a period's "
        "time that lies in workable runs at least as long as the duration. It is found for each "
        "year with 90% of its samples, and then summarised over the years. A gap ends a run. The "
        "confidence interval of the mean follows from how much the years differ."
    ),
    main_outputs=("window_mean", "window_mean_lower", "window_mean_upper"),
    figures=figures,
    flags={
        "no_data": (
            "The site is land, or the period has no valid sample of the limited variables."
        ),
        "too_few_years": (
            "Fewer than two years have 90% of their samples valid in the period. One such year "
            "gives a mean, but no standard deviation or confidence interval."
        ),
        "many_gaps": (
            "Gaps cut runs of workable weather short, so the share in windows may be too low: "
            "the workable time that lies beside gaps and in no window is over 2% of the time in "
            "windows. Bridge short gaps with the hindcast's fill_gaps."
        ),
    },
)
