"""The title, method, figures and flags of ``wave_by_wave``."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import xarray as xr

from metocean_dist.report.figures import plot_primitives
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Show how often a wave height is exceeded, and the fatigue table of all directions."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        above = part["omni_wave_count"].sum("wave_period").to_numpy()[::-1].cumsum()[::-1]
        axes.plot(
            above[above > 1e-3],
            part["wave_height_lower"][above > 1e-3],
            **next(plot_primitives.styles()),
        )
        plot_primitives.logarithmic(axes, "x")
        axes.set(xlabel="Waves that are higher (per year)", ylabel="Wave height (m)")

    keep = ["wave_height", "wave_period"]
    yield from chart(data, "exceedance", "Heights of single waves", ["omni_wave_count"], keep, draw)
    title = "Individual waves by height and period, up to the bins with one wave in 100 years"
    for table in plot_primitives.shaded(data, "omni_wave_count", title):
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
    flags={
        "no_data": "The site is land, or no sample has a spectrum or both an Hs and a period.",
        "out_of_range": (
            "An Hs is negative or over 30 m, or a peak period is over 60 s. Check the units, and "
            "list the file's codes for missing values in missing_values."
        ),
        "too_few_events": (
            "Fewer than three bins of the highest waves hold 10 sea states, so their period was "
            "not fitted. The tables of waves are still given. Lower fit_percentile, or give "
            "narrower height_bins or a longer record."
        ),
        "beyond_bins": (
            "The open last bin of heights holds a wave, or that of periods holds over 0.1% of the "
            "waves. They are counted, but may lie far from the bin's label. Extend height_bins or "
            "period_bins."
        ),
        "incomplete_sea_states": (
            "Over 1% of the sea states with waves, by number or weighted by Hs^4, are incomplete. "
            "Those without a direction are in no sector (see undirected_wave_count). Those with a "
            "damaged spectrum get a JONSWAP spectrum if they can. Those without a period are gaps."
        ),
        "spectra_disagree": (
            "The Hm0 of the spectra differs from the hindcast's Hs by over 10%, as a root mean "
            "square. Check the units of the spectra and of their frequencies."
        ),
    },
)
