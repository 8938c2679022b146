"""The title, method, figures and flags of ``turbulence``."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.report.figures import plot_primitives as marks
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.selection import parameters
from metocean_dist.report.reading.values import classes


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """The intensity against the speed, beside the standard's normal model."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        # Towards a calm the intensity grows without bound, and says nothing of loads.
        shown = (part["speed"] >= 3) & np.isfinite(part["speed_intensity_mean"])
        part, styles = part.isel(speed=shown.to_numpy()) if shown.any() else part, marks.styles()
        for name, text in (("mean", "mean"), ("p90", "P90")):
            axes.plot(
                part["speed"], 100 * part[f"speed_intensity_{name}"], label=text, **next(styles)
            )
        category = classes(part, "turbulence_category").get(int(part["turbulence_category"]))
        text = f"IEC normal model, {parameters(part).get('iec_class') or f'category {category}'}"
        if np.isfinite(part["ntm_intensity"]).any():
            normal = 100 * part["ntm_intensity"]
            axes.plot(part["speed"], normal, "--", color="black", linewidth=1, label=text)
        axes.set(xlabel=labels.with_unit(_wind(part), "m/s"), ylabel="Turbulence intensity (%)")
        axes.set_ylim(bottom=0)
        marks.legend(axes)

    title = "Turbulence" + " (modelled)" * (parameters(data).get("method") == "model")
    yield from chart(data, "turbulence", title, ["speed_intensity_mean"], ["speed"], draw)


def _wind(data: xr.Dataset) -> str:
    table = parameters(data)
    if height := table.get("hub_height"):
        return f"wind speed at {height:g} m"
    return labels.symbol(table.get("variable") or "wind_speed")


PRESENTATION = Presentation(
    title="Turbulence",
    method=(
        "The intensity is the standard deviation of the speed over its mean, as measured or as "
        "modelled for the open sea. The IEC category is the lowest whose normal model lies above "
        "the P90 of each speed. The wind class follows from the mean speed alone."
    ),
    main_outputs=("reference_intensity", "turbulence_category", "wind_class", "wind_mean"),
    figures=figures,
    whole_dims=("sector", "speed"),
)
