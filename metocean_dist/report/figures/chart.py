"""The description of a chart of one site's results. Only ``render`` imports matplotlib."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.flags import Status
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.selection import own_dims, usual_case
from metocean_dist.report.reading.values import read
from metocean_dist.report.tables import Table

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000", "#888888")
"""Okabe and Ito's colours for all kinds of colour vision, with grey in place of their yellow."""

MARKERS = "osD^v<>P"


@dataclass(frozen=True)
class Chart:
    """The description of one chart, which `render` draws. See `chart` for its fields.

    ``data`` is already cut to the values that the chart shows, and ``case`` names those in words.
    """

    name: str
    title: str
    case: str
    data: xr.Dataset
    outputs: tuple[str, ...]
    draw: Callable[[Any, xr.Dataset], object]
    polar: bool = False
    panels: int = 1

    def flags(self) -> tuple[list[int], int]:
        """Give the statuses of the first output's missing values, and the bits of all warnings."""
        found = [read(self.data, name) for name in self.outputs]
        causes = [int(code) for code in np.unique(found[0].status) if code != Status.OK]
        bits = [np.bitwise_or.reduce(each.warnings, axis=None) for each in found]
        return causes, int(np.bitwise_or.reduce(bits))


Exhibit = Chart | Table


def chart(
    data: xr.Dataset,
    name: str,
    title: str,
    outputs: Sequence[str],
    keep: Sequence[str],
    draw: Callable[[Any, xr.Dataset], object],
    **layout: Any,
) -> Iterator[Chart]:
    """Describe a figure of one site's results. Use it with ``yield from`` in a kind's figures.

    Args:
        data: The results at one site.
        name: The figure's name in `site_figures`.
        title: The figure's title.
        outputs: The outputs that are drawn. There is no figure if the first one has no value.
        keep: The dimensions that the figure shows. Every other dimension is set to its usual
            value, which the title then states.
        draw: A function ``draw(axes, data)`` that draws the selected data on matplotlib axes.
        **layout: ``polar=True`` for polar axes, or ``panels=N`` for a column of N axes.
    """
    if outputs[0] not in data:
        return
    outputs = [each for each in outputs if each in data]
    dims = dict.fromkeys(d for each in outputs for d in own_dims(data, each) if d not in keep)
    part = data.isel(usual_case(data, dims))
    if read(part, outputs[0]).given.any():
        yield Chart(name, title, labels.selected(part, dims), part, tuple(outputs), draw, **layout)
