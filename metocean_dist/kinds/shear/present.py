"""The title, method, figures and flags of ``shear``."""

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
    """The mean profile, and the exponent against the speed."""

    def draw_profile(axes: Any, part: xr.Dataset) -> None:
        heights, speeds = part["height"].to_numpy(), part["profile_speed"].to_numpy()
        exponent = float(part["profile_exponent"])
        dense = np.linspace(0.8 * heights.min(), 1.1 * heights.max())
        law = np.exp(np.mean(np.log(speeds) - exponent * np.log(heights))) * dense**exponent
        axes.plot(
            law, dense, color="black", linewidth=1, label=f"power law\nexponent {exponent:.3f}"
        )
        axes.plot(speeds, heights, "o", color=COLOURS[0], markersize=6, label="mean")
        axes.set(xlabel="Mean wind speed (m/s)", ylabel="Height (m)")
        axes.legend(loc="upper left")

    def draw(axes: Any, part: xr.Dataset) -> None:
        speeds, mean, std = part["speed"], part["speed_shear_mean"], part["speed_shear_std"]
        style = {"color": COLOURS[0], "alpha": 0.15, "linewidth": 0}
        axes.fill_between(speeds, mean - std, mean + std, label="± standard deviation", **style)
        axes.plot(speeds, mean, label="mean", **next(marks.styles()))
        axes.set(xlabel=labels.with_unit(_wind(part), "m/s"), ylabel="Shear exponent (-)")
        marks.legend(axes)

    yield from chart(
        data, "profile", "Mean wind profile", ["profile_speed"], ["height"], draw_profile
    )
    yield from chart(
        data, "shear", "Shear against wind speed", ["speed_shear_mean"], ["speed"], draw
    )


def _wind(data: xr.Dataset) -> str:
    table = parameters(data)
    if height := table.get("hub_height"):
        return f"wind speed at {height:g} m"
    return labels.symbol(table.get("variable") or "wind_speed")


PRESENTATION = Presentation(
    title="Wind shear",
    method=(
        "A power law is fitted through the heights at each time. With monthly weighting, each "
        "calendar month counts by its length, however much of it was observed."
    ),
    main_outputs=("shear_mean", "shear_std", "normal_profile_exponent"),
    figures=figures,
    whole_dims=("sector", "speed"),
)
