"""Weather windows, persistence and waiting time."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.report.figures import marks
from metocean_dist.report.figures.chart import Exhibit, chart


def weather_windows(data: xr.Dataset) -> Iterator[Exhibit]:
    """The workable share of the time."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        part = part.assign(p_low=100 * part["p_low"])
        marks.bars(axes, part, "p_low", "period", "limit")
        axes.set(ylabel="Workable share of the time (%)", ylim=(0, 100))

    yield from chart(data, "workable", "Workable time", ["p_low"], ["period", "limit"], draw)


def persistence(data: xr.Dataset) -> Iterator[Exhibit]:
    """The table of months and limits, and how much the years differ."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        marks.spread(axes, part, "window_mean", "window_percentile", "period")
        axes.set(ylabel="Share of the time in windows (%)", ylim=(0, 102))
        marks.legend(axes)

    title, outputs = "Time in weather windows, over the years", ["window_mean", "window_percentile"]
    yield from chart(data, "persistence", title, outputs, ["period", "percentile"], draw)
    yield from marks.shaded(data, "window_mean", "Persistence: mean share of the time in windows")


def waiting_time(data: xr.Dataset) -> Iterator[Exhibit]:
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
