"""The title, method, figures and flags of ``wave_by_wave``."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import xarray as xr

from metocean_dist.report.figures import plot_primitives as marks
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """The fatigue table of all directions, and how often a height is exceeded."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        above = part["omni_wave_count"].sum("wave_period").to_numpy()[::-1].cumsum()[::-1]
        axes.plot(
            above[above > 1e-3], part["wave_height_lower"][above > 1e-3], **next(marks.styles())
        )
        marks.logarithmic(axes, "x")
        axes.set(xlabel="Waves that are higher (per year)", ylabel="Wave height (m)")

    keep = ["wave_height", "wave_period"]
    yield from chart(data, "exceedance", "Heights of single waves", ["omni_wave_count"], keep, draw)
    title = "Single waves by height and period, as far as a bin has one in 100 years"
    for table in marks.shaded(data, "omni_wave_count", title):
        yield replace(table.trimmed(0.01), name="wave_counts")


PRESENTATION = Presentation(
    title="Single waves for fatigue",
    method=(
        "The surface of each sea state is simulated as a Gaussian process from its spectrum, and "
        "cut into waves at the zero down-crossings. Counts are per year of valid data."
    ),
    main_outputs=("omni_equivalent_height", "waves_per_year"),
    figures=figures,
    whole_dims=("sector", "wave_height", "wave_period"),
)
