"""The title, method, figures and flags of ``wind_climate``."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.report.figures import climate, plot_primitives
from metocean_dist.report.figures.chart import COLOURS, Exhibit, chart
from metocean_dist.report.presentation import Presentation
from metocean_dist.report.reading import labels


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Draw the histogram of the speed with its Weibull distribution, and the wind rose."""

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
        axes.set(xlim=(0, top), xlabel=labels.with_unit(climate.wind_label(part), "m/s"))
        axes.set_ylabel("Share of the time (% per m/s)")
        axes.legend()

    def draw_rose(axes: Any, part: xr.Dataset) -> None:
        calm = float(part["calm_frequency"])
        plot_primitives.rose(axes, part, "sector_speed_frequency", "speed", "sector", calm)

    title = f"Distribution of the {climate.wind_label(data)}"
    yield from chart(data, "distribution", title, ["speed_frequency"], ["speed"], draw)
    title, keep = f"Rose of the {climate.wind_label(data)} (coming from)", ["speed", "sector"]
    yield from chart(data, "rose", title, ["sector_speed_frequency"], keep, draw_rose, polar=True)


PRESENTATION = Presentation(
    title="Wind climate",
    method=(
        "If a hub height is given, the wind is taken there by a power law. A Weibull distribution "
        "is fitted overall and by sector. The gross energy comes from applying the power curve to "
        "each sample, without wakes or losses. " + climate.WEIGHTING_METHOD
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
    flags={
        **climate.WIND_TABLE_FLAGS,
        "too_few_events": (
            "The Weibull fit has under 10 samples, or their speeds are nearly all equal. The mean, "
            "power density and energy are not affected. Use a longer record, or fewer sectors."
        ),
        "not_converged": (
            "The Weibull fit did not converge, or needs a shape that no real record has. The other "
            "statistics are not affected. Check the series for constant or wrong values."
        ),
        "out_of_range": (
            "The wind speed has negative values, so it has no Weibull distribution. List the "
            "file's codes for missing values in missing_values."
        ),
        "poor_fit": (
            "The Weibull distribution misses the record's mean speed by over 5%, or its power "
            "density by over 10%, as happens with many calms. Use the table of frequencies in its "
            'place, or try fit = "wasp". The gross energy does not depend on the fit.'
        ),
    },
)
