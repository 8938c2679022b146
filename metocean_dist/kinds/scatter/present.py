"""The title, method, figures and flags of ``scatter``."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import xarray as xr

from metocean_dist.report.figures import plot_primitives as marks
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.selection import usual_case


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """A rose if one of the variables is a direction, and the scatter table."""
    dims = ["variable_bin", "against_bin"]
    names = {dim: labels.axis(data, dim).name for dim in dims}
    angles = [dim for dim in dims if labels.unit(data[dim].attrs.get("units")) == "°"]
    if len(angles) == 1:
        (sectors,), (bins,) = angles, set(dims) - set(angles)

        def draw(axes: Any, part: xr.Dataset) -> None:
            marks.rose(axes, part, "frequency", bins, sectors, float(part.get("calm_frequency", 0)))

        sense = labels.sense(names[sectors])
        title = f"Share of the time by {names[bins]} and {names[sectors]} ({sense})"
        yield from chart(data, "rose", title, ["frequency"], dims, draw, polar=True)
    elif "sector_frequency" in data and not angles:
        direction = labels.symbol(labels.long_name(data, "sector").rpartition(" ")[2])

        def draw_sectors(axes: Any, part: xr.Dataset) -> None:
            summed = part.assign(sector_frequency=part["sector_frequency"].sum(dims[1]))
            calm = float(part.get("sector_calm_frequency", 0))
            marks.rose(axes, summed, "sector_frequency", dims[0], "sector", calm)

        title = f"Share of the time by {names[dims[0]]} and {direction} ({labels.sense(direction)})"
        keep = [*dims, "sector"]
        yield from chart(data, "rose", title, ["sector_frequency"], keep, draw_sectors, polar=True)
    part = data.isel(usual_case(data, ["period"]))
    title = f"Scatter table of {' and '.join(names.values())}, {part['period'].item()}"
    for table in marks.shaded(part, "frequency", title):
        yield replace(table.trimmed(), name="scatter_frequency")


PRESENTATION = Presentation(
    title="Scatter table",
    method=(
        "The share of the time in each pair of bins. A bin includes its lower edge. Sectors are "
        "centred on north, and calms lie in none. With monthly weighting, each calendar month "
        "counts by its length, however much of it was observed."
    ),
    main_outputs=("sample_count", "calm_frequency"),
    figures=figures,
    swept_outputs=0,
    whole_dims=("sector", "variable_bin", "against_bin"),
)
