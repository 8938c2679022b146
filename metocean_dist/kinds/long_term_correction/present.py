"""The title, method, figures and flags of ``long_term_correction``."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.report.figures import climate, plot_primitives
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation
from metocean_dist.report.reading.values import read


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Draw the long-term mean for each series and reference period, beside the measured mean."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        measured = float(read(part, "measured_mean").numbers())
        axes.axhline(measured, color="black", linestyle="--", linewidth=1, label="as measured")
        plot_primitives.lines(axes, part, "long_term_mean", "reference_period", "reference")

    keep = ["reference_period", "reference"]
    yield from chart(data, "long_term", "Long-term mean wind", ["long_term_mean"], keep, draw)


PRESENTATION = Presentation(
    title="Long-term correction",
    method=(
        "The measurements are fitted to each long-term series sector by sector, both by the "
        "variance ratio and by linear regression. The fitted lines then turn the whole long-term "
        "series into a wind at the measurement. The errors come from predicting each part of the "
        "overlap from the other parts."
    ),
    main_outputs=("long_term_mean", "measured_mean", "correlation", "overlap"),
    figures=figures,
    whole_dims=("sector", "speed"),
    flags={
        **climate.COVERAGE_FLAGS,
        "no_data": (
            "The site is land, or the measurements and the long-term series are never valid at the "
            "same time, or the reference period has no valid sample."
        ),
        "too_few_events": (
            "The two series have fewer than min_samples concurrent samples, or one of them does "
            "not vary. Cross-validation needs that many with any one fold left out, and the "
            "Weibull fit needs 10. Give a longer overlap, or lower min_coverage if the finer "
            "series has many gaps."
        ),
        "not_converged": (
            "The Weibull fit did not converge, or needs a shape that no real record has. The other "
            "statistics are not affected. Check the series for constant or wrong values."
        ),
        "many_gaps": (
            "The long-term series lacks over 10% of the reference period, or over 5% of its "
            "directions. Samples without a direction take the line for all sectors. Choose another "
            "series, or a shorter reference period."
        ),
        "missing_month": (
            "A calendar month has no data in the overlap of the two series, in the reference "
            "period, or at the origin. The correction may not hold for that season. Measure for a "
            "whole year."
        ),
        "uneven_coverage": (
            "A calendar month has under two weeks of data in the overlap of the two series, in the "
            'reference period, or at the origin. With weighting = "none", the warning is also '
            "given if the reference period covers one month less than half as often as another."
        ),
        "weak_correlation": (
            "The correlation coefficient of the measurements and the long-term series is under "
            "0.8. Check that their clocks agree, and look at the cross-validated errors."
        ),
        "borrowed_fit": (
            "A sector has fewer than min_samples concurrent samples, or speeds that do not vary, "
            "so it takes the line fitted to all sectors. Use fewer sectors, or a longer overlap."
        ),
    },
)
