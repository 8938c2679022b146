"""The title, method, figures and flags of ``wind_climate``."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.report.figures import plot_primitives as marks
from metocean_dist.report.figures.chart import COLOURS, Exhibit, chart
from metocean_dist.report.presentation import Presentation
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.selection import parameters


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """The histogram with its Weibull distribution, and the rose."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        lower, shares = part["speed_lower"].to_numpy(), part["speed_frequency"].to_numpy()
        widths = 2 * (part["speed"].to_numpy() - lower)
        look = {"color": COLOURS[5], "edgecolor": "white", "label": "record"}
        axes.bar(lower, shares / widths, widths, align="edge", **look)
        top = (lower + widths)[shares > 0].max(initial=1)
        speeds = np.linspace(0, top, 200)[1:]
        scale, shape = float(part["weibull_scale"]), float(part["weibull_shape"])
        reduced = (speeds / scale) ** shape
        text = f"Weibull\nA = {scale:.2f} m/s\nk = {shape:.2f}"
        axes.plot(
            speeds, 100 * shape / speeds * reduced * np.exp(-reduced), color="black", label=text
        )
        axes.set(xlim=(0, top), xlabel=labels.with_unit(_wind(part), "m/s"))
        axes.set_ylabel("Share of the time (% per m/s)")
        axes.legend()

    def draw_rose(axes: Any, part: xr.Dataset) -> None:
        calm = float(part["calm_frequency"])
        marks.rose(axes, part, "sector_speed_frequency", "speed", "sector", calm)

    title = f"Distribution of the {_wind(data)}"
    yield from chart(data, "distribution", title, ["speed_frequency"], ["speed"], draw)
    title, keep = f"Rose of the {_wind(data)} (coming from)", ["speed", "sector"]
    yield from chart(data, "rose", title, ["sector_speed_frequency"], keep, draw_rose, polar=True)


def _wind(data: xr.Dataset) -> str:
    table = parameters(data)
    if height := table.get("hub_height"):
        return f"wind speed at {height:g} m"
    return labels.symbol(table.get("variable") or "wind_speed")


PRESENTATION = Presentation(
    title="Wind climate",
    method=(
        "The wind is taken to the hub by a power law, and a Weibull distribution is fitted "
        "overall and by sector. Any energy is that of the record, without wakes or losses. With "
        "monthly weighting, each calendar month counts by its length, however much of it was "
        "observed."
    ),
    main_outputs=(
        "wind_mean",
        "weibull_scale",
        "weibull_shape",
        "power_density",
        "gross_energy",
        "capacity_factor",
        "sector_frequency",
        "sector_wind_mean",
        "sector_weibull_scale",
        "sector_weibull_shape",
    ),
    figures=figures,
    whole_dims=("sector", "speed"),
)
