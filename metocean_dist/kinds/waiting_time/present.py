"""The title, method, figures and flags of ``waiting_time``."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.report.figures import plot_primitives as marks
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Waits against the duration: by limit, by period and with their percentiles."""
    for by in ("limit", "period"):

        def draw(axes: Any, part: xr.Dataset, by: str = by) -> None:
            marks.lines(axes, part, "wait_mean", "duration", by)
            _scale_for_waits(axes, part["wait_mean"])

        if data.sizes[by] > 1:
            title = f"Mean wait against duration, by {by}"
            yield from chart(data, f"wait_by_{by}", title, ["wait_mean"], ["duration", by], draw)

    def draw_spread(axes: Any, part: xr.Dataset) -> None:
        marks.spread(axes, part, "wait_mean", "wait_percentile", "duration")
        axes.set_ylabel("Wait (h)")
        axes.set_ylim(bottom=0)
        marks.legend(axes)

    outputs, keep = ["wait_mean", "wait_percentile"], ["duration", "percentile"]
    yield from chart(data, "wait", "Wait against duration", outputs, keep, draw_spread)
    yield from marks.shaded(data, "wait_mean", "Mean wait")


def _scale_for_waits(axes: Any, waits: xr.DataArray) -> None:
    if waits.max() > 50 * max(float(waits.min()), 10):
        marks.logarithmic(axes, "y", linear_up_to=10)
    axes.set_ylim(bottom=0)


PRESENTATION = Presentation(
    title="Waiting time",
    method=(
        "A sample is workable if every limited variable is within its limit. A sample with a "
        "missing value is neither workable nor unworkable. The wait runs from a start to the "
        "beginning of the first window that is long enough, and excludes the work itself. By the "
        "method record, every valid sample is a start, and waits that a gap or the record's end "
        "cuts short enter by the Kaplan-Meier estimate. The other methods use ECN's model of "
        "alternating Weibull intervals."
    ),
    main_outputs=("wait_mean",),
    figures=figures,
)
