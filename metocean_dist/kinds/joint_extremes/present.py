"""The title, method, figures and flags of ``joint_extremes``."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.report.figures import plot_primitives as marks
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.figures.return_levels import level_label, return_levels, variable_of
from metocean_dist.report.presentation import Presentation
from metocean_dist.report.reading import labels


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Each associated variable against the conditioning one."""
    yield from return_levels(data)

    def draw(axes: Any, part: xr.Dataset) -> None:
        part = part.sortby("return_period")
        events = (part["event_value"], part["event_associated"])
        axes.plot(*events, "o", color="#666666", markersize=2.5, fillstyle="none", label="peaks")
        percentiles = list(marks.each_of(part, "percentile"))[::-1]
        for (text, each), style in zip(percentiles, marks.styles(), strict=False):
            axes.plot(each["return_level"], each["associated_value"], label=text, **style)
        levels = zip(
            labels.axis(part, "return_period").cells, part["return_level"].values, strict=True
        )
        known = {f"{period:g}": level for period, level in levels if np.isfinite(level)}
        top = axes.secondary_xaxis("top")
        top.set_xticks([*known.values()], [*known], size=7.5)
        top.set_xlabel("Return period (years)", size=8)
        associated = labels.symbol(part["associated"].item())
        axes.set_xlabel(level_label(part))
        axes.set_ylabel(marks.label_of(part, "associated_value", associated))
        marks.legend(axes)

    for at, name in enumerate(data["associated"].values):
        title = (
            f"{labels.capital(labels.symbol(name))} that goes with extremes of {variable_of(data)}"
        )
        keep, part = ["return_period", "percentile"], data.isel(associated=at)
        yield from chart(part, f"associated_{name}", title, ["associated_value"], keep, draw)


PRESENTATION = Presentation(
    title="Joint extremes",
    method=(
        "The associated variables are read at the peaks of the main one. Heffernan and Tawn's "
        "conditional model gives their distribution at each of its return levels. The percentiles "
        "are the spread between storms, not a confidence interval."
    ),
    main_outputs=("associated_value", "return_level", "joint_return_period"),
    figures=figures,
    whole_dims=("event",),
)
