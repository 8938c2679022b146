"""The title, method, figures and flags of ``waiting_time``."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.report.figures import plot_primitives
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Draw the wait against the duration: by limit, by period, and with its percentiles."""
    for by in ("limit", "period"):

        def draw(axes: Any, part: xr.Dataset, by: str = by) -> None:
            plot_primitives.lines(axes, part, "wait_mean", "duration", by)
            _scale_for_waits(axes, part["wait_mean"])

        if data.sizes[by] > 1:
            title = f"Mean wait against duration, by {by}"
            yield from chart(data, f"wait_by_{by}", title, ["wait_mean"], ["duration", by], draw)

    def draw_spread(axes: Any, part: xr.Dataset) -> None:
        plot_primitives.spread(axes, part, "wait_mean", "wait_percentile", "duration")
        axes.set_ylabel("Wait (h)")
        axes.set_ylim(bottom=0)
        plot_primitives.legend(axes)

    outputs, keep = ["wait_mean", "wait_percentile"], ["duration", "percentile"]
    yield from chart(data, "wait", "Wait against duration", outputs, keep, draw_spread)
    yield from plot_primitives.shaded(data, "wait_mean", "Mean wait")


def _scale_for_waits(axes: Any, waits: xr.DataArray) -> None:
    if waits.max() > 50 * max(float(waits.min()), 10):
        plot_primitives.logarithmic(axes, "y", linear_up_to=10)
    axes.set_ylim(bottom=0)


PRESENTATION = Presentation(
    title="Waiting time",
    method=(
        "A sample is workable if every limited variable is within its limit. A sample with a "
        "missing value is neither workable nor unworkable. The wait runs from a start to the "
        "beginning of the first window that is long enough, and excludes the work itself. With the "
        "method record, every valid sample is a start, and waits that a gap or the record's end "
        "cuts short enter through the Kaplan-Meier estimate. The confidence interval of the mean "
        "wait follows from how much the years differ. The other methods use ECN's model of "
        "alternating Weibull intervals, and give no interval."
    ),
    main_outputs=("wait_mean", "wait_mean_lower", "wait_mean_upper"),
    figures=figures,
    flags={
        "no_data": (
            "The site is land, or the period has no valid sample of the limited variables."
        ),
        "no_window": (
            "The weather never stays within the limits for the whole duration. With the methods "
            "renewal and monte_carlo, a mean wait of over 1,000 years counts as no window too."
        ),
        "too_few_events": (
            "Too few intervals were observed for the Weibull fits, which need five whole "
            "workable and five whole unworkable intervals, of at least two different lengths. "
            'Give a longer record or a longer period. The method "record" needs no fit.'
        ),
        "not_converged": (
            "A Weibull fit did not converge, or fewer than one workable interval in 10,000 is "
            "long enough, which is too rare to simulate. Use the method renewal or record."
        ),
        "too_few_years": (
            "The period has under two years of data, so the mean wait has no confidence "
            "interval. The wait itself is given."
        ),
        "censored_tail": (
            "Over 1% of the waits outlast what the record shows before a gap or its end, so the "
            "true mean wait may be longer."
        ),
        "many_gaps": (
            "Gaps may change the wait, or hide every window. With the method record, over 10% of "
            "the starts lie less than one duration before a gap. With the other methods, over 2% "
            "of the intervals' time or of the samples ends at a gap. Bridge short gaps with the "
            "hindcast's fill_gaps."
        ),
        "few_events": (
            "A Weibull distribution of ECN's model was fitted to fewer than 20 whole intervals, "
            "so the wait is uncertain."
        ),
        "extrapolated": (
            "The mission is longer than any workable interval in the record, so the wait rests "
            "on the tail of a Weibull fit alone."
        ),
    },
)
