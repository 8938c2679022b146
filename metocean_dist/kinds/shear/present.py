"""The title, method, figures and flags of ``shear``."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.report.figures import climate, plot_primitives
from metocean_dist.report.figures.chart import COLOURS, Exhibit, chart
from metocean_dist.report.presentation import Presentation
from metocean_dist.report.reading import labels


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Draw the mean wind profile, and the shear exponent against the wind speed."""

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
        axes.plot(speeds, mean, label="mean", **next(plot_primitives.styles()))
        axes.set(
            xlabel=labels.with_unit(climate.wind_label(part), "m/s"), ylabel="Shear exponent (-)"
        )
        plot_primitives.legend(axes)

    yield from chart(
        data, "profile", "Mean wind profile", ["profile_speed"], ["height"], draw_profile
    )
    yield from chart(
        data, "shear", "Shear against wind speed", ["speed_shear_mean"], ["speed"], draw
    )


PRESENTATION = Presentation(
    title="Wind shear",
    method=(
        "At each time, a power law is fitted to the wind speeds at the chosen heights, by least "
        "squares in logarithms. Its exponent is tabulated by wind speed and by sector. "
        + climate.WEIGHTING_METHOD
    ),
    main_outputs=("shear_mean", "shear_std", "normal_profile_exponent"),
    figures=figures,
    whole_dims=("sector", "speed"),
    flags={
        **climate.WIND_TABLE_FLAGS,
        "no_data": (
            "The site is land, or no time in this sector or bin has a shear exponent. The mean "
            "profile needs times at which every height is valid; leave a dead sensor out of "
            "heights."
        ),
        "too_few_events": (
            "A speed bin between 0.2 and 0.4 times reference_speed is empty, so the normal wind "
            "profile has no exponent. Use a longer record, or wider bins."
        ),
        "few_events": (
            "A speed bin between 0.2 and 0.4 times reference_speed has under 20 samples, so the "
            "exponent of the normal wind profile is uncertain. Use a longer record, or wider bins."
        ),
    },
)
