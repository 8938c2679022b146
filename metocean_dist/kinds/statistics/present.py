"""The title, method, figures and flags of ``statistics``."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.report.figures import climate, plot_primitives
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation
from metocean_dist.report.reading import labels


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Draw each variable through the year, and tabulate how much of each year was observed."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        plot_primitives.spread(axes, part, "value_mean", "value_percentile", "period")
        axes.set_ylabel(
            plot_primitives.label_of(part, "value_mean", labels.symbol(part["variable"].item()))
        )
        plot_primitives.legend(axes)

    for at, name in enumerate(data["variable"].values):
        part = data.isel(variable=at)
        if labels.unit_of(part, "value_mean") != "°":
            title = f"{labels.capital(labels.symbol(name))} through the year"
            outputs, keep = ["value_mean", "value_percentile"], ["period", "percentile"]
            yield from chart(part, f"statistics_{name}", title, outputs, keep, draw)
    yield from plot_primitives.shaded(data, "annual_coverage", "Data coverage of each year")


PRESENTATION = Presentation(
    title="Statistics",
    method=(
        "The means, standard deviations, extremes and percentiles are those of the valid samples. "
        "Directions have circular means and standard deviations. A Weibull distribution is fitted "
        "to the values above zero by maximum likelihood. " + climate.WEIGHTING_METHOD
    ),
    main_outputs=("value_mean", "value_max", "coverage"),
    figures=figures,
    whole_dims=("sector", "speed"),
    flags={
        **climate.COVERAGE_FLAGS,
        "no_data": (
            "The site is land, or the variable has no valid sample in the period, year or sector. "
            "A variable without a direction has none in any sector; name one for it in direction."
        ),
        "too_few_events": (
            "The Weibull fit has under 10 samples, or their values are nearly all equal. The other "
            "statistics are not affected. Use a longer record, or fewer sectors."
        ),
        "not_converged": (
            "The Weibull fit did not converge, or needs a shape that no real record has. The other "
            "statistics are not affected. Check the series for constant or wrong values."
        ),
        "out_of_range": (
            "A direction, or a variable with negative values, has no Weibull distribution. The "
            "other statistics are not affected."
        ),
        "many_gaps": climate.SECTOR_GAPS,
    },
)
