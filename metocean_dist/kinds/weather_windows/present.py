"""The title, method, figures and flags of ``weather_windows``."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.report.figures import plot_primitives
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Draw the workable share of the time."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        part = part.assign(p_low=100 * part["p_low"])
        plot_primitives.bars(axes, part, "p_low", "period", "limit")
        axes.set(ylabel="Workable share of the time (%)", ylim=(0, 100))

    yield from chart(data, "workable", "Workable time", ["p_low"], ["period", "limit"], draw)


PRESENTATION = Presentation(
    title="Weather windows",
    method=(
        "A sample is workable if every limited variable is within its limit. A sample with a "
        "missing value is neither workable nor unworkable. Unbroken runs of workable (low) and "
        "unworkable (high) samples are counted in the period in which they start, and Weibull "
        "distributions are fitted to their lengths."
    ),
    main_outputs=("p_low", "interval_mean"),
    figures=figures,
    flags={
        "no_data": (
            "The site is land, or the period has no valid sample of the limited variables."
        ),
        "no_window": ("No sample of the period is within the limits."),
        "too_few_events": (
            "Too few intervals were observed for the Weibull fits, which need five whole "
            "workable and five whole unworkable intervals, of at least two different lengths. "
            "Give a longer record or a longer period."
        ),
        "not_converged": (
            "A Weibull fit to the lengths of the intervals did not converge. Try the other fit."
        ),
        "few_events": (
            "A Weibull distribution was fitted to fewer than 20 whole intervals, so it is "
            "uncertain."
        ),
        "many_gaps": (
            "Gaps cut many intervals short: those that end at a gap hold over 2% of the workable "
            "or unworkable time, or a gap follows over 2% of the samples. Bridge short gaps with "
            "the hindcast's fill_gaps."
        ),
    },
)
