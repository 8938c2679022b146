"""The title, method, figures and flags of ``scatter``."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import xarray as xr

from metocean_dist.report.figures import climate, plot_primitives
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.selection import usual_case


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Draw a rose if the results have a direction, and show the scatter table."""
    dims = ["variable_bin", "against_bin"]
    names = {dim: labels.axis(data, dim).name for dim in dims}
    angles = [dim for dim in dims if labels.unit(data[dim].attrs.get("units")) == "°"]
    if len(angles) == 1:
        (sectors,), (bins,) = angles, set(dims) - set(angles)

        def draw(axes: Any, part: xr.Dataset) -> None:
            plot_primitives.rose(
                axes, part, "frequency", bins, sectors, float(part.get("calm_frequency", 0))
            )

        sense = labels.sense(names[sectors])
        title = f"Share of the time by {names[bins]} and {names[sectors]} ({sense})"
        yield from chart(data, "rose", title, ["frequency"], dims, draw, polar=True)
    elif "sector_frequency" in data and not angles:
        direction = labels.symbol(labels.long_name(data, "sector").rpartition(" ")[2])

        def draw_sectors(axes: Any, part: xr.Dataset) -> None:
            summed = part.assign(sector_frequency=part["sector_frequency"].sum(dims[1]))
            calm = float(part.get("sector_calm_frequency", 0))
            plot_primitives.rose(axes, summed, "sector_frequency", dims[0], "sector", calm)

        title = f"Share of the time by {names[dims[0]]} and {direction} ({labels.sense(direction)})"
        keep = [*dims, "sector"]
        yield from chart(data, "rose", title, ["sector_frequency"], keep, draw_sectors, polar=True)
    part = data.isel(usual_case(data, ["period"]))
    title = f"Scatter table of {' and '.join(names.values())}, {part['period'].item()}"
    for table in plot_primitives.shaded(part, "frequency", title):
        yield replace(table.trimmed(), name="scatter_frequency")


PRESENTATION = Presentation(
    title="Scatter table",
    method=(
        "The table gives the share of the time in each pair of bins. A bin includes its lower "
        "edge. The first sector is centred on north, and calms lie in no sector. "
        + climate.WEIGHTING_METHOD
    ),
    main_outputs=("sample_count", "calm_frequency"),
    figures=figures,
    swept_outputs=0,
    whole_dims=("sector", "variable_bin", "against_bin"),
    flags={
        **climate.COVERAGE_FLAGS,
        "too_few_events": (
            "The fit of the wave period to Hs has under 10 sea states, or too few different "
            "heights for its degree. The tables are not affected. Lower fit_percentile or degree."
        ),
        "many_gaps": climate.SECTOR_GAPS,
        "beyond_bins": climate.OPEN_BINS,
    },
)
