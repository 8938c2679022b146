"""The figure of design sets, which extremes by direction and by month share."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.report.figures import plot_primitives
from metocean_dist.report.figures.chart import COLOURS, Exhibit, chart
from metocean_dist.report.figures.return_levels import level_label, variable_of

_SETS = {"return_level_consistent": "consistent set", "return_level_optimised": "optimised set"}


def design_sets(data: xr.Dataset, dim: str) -> Iterator[Exhibit]:
    def draw(axes: Any, part: xr.Dataset) -> None:
        places, styles = plot_primitives.along(axes, part, dim), plot_primitives.styles()
        axes.plot(places, part["return_level"], linestyle="none", label="own fit", **next(styles))
        if "return_level_lower" in part:
            bounds = (part[f"return_level_{side}"] for side in ("lower", "upper"))
            text = plot_primitives.interval(part, "return_level")
            axes.vlines(places, *bounds, color=COLOURS[0], alpha=0.3, linewidth=5, label=text)
        for name in filter(part.__contains__, _SETS):
            axes.plot(places, part[name], label=_SETS[name], linewidth=1, **next(styles))
        overall = "all directions" if dim == "sector" else "all year"
        level = float(part["omni_return_level"])
        axes.axhline(level, color="black", linestyle="--", linewidth=1, label=overall)
        axes.set_ylabel(level_label(part))
        axes.margins(x=0.5 if len(places) < 3 else 0.05)
        plot_primitives.legend(axes)

    title = f"Return levels of {variable_of(data)} by {dim}"
    yield from chart(data, f"by_{dim}", title, ["return_level", *_SETS], [dim], draw)
