"""The title, method, figures and flags of ``turbulence``."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.report.figures import climate, plot_primitives
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.presentation import Presentation
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.selection import parameters
from metocean_dist.report.reading.values import classes

_IMPLAUSIBLE = climate.WIND_TABLE_FLAGS["implausible_values"] + (
    " With the method model, it can also mean that the given stability is unrealistic in over 1% "
    "of the samples. It then implies a heat flux of over 200 W/m² into the sea or 1,500 W/m² out "
    "of it, or over 20 m/s at the hub by a shear exponent above 0.4. Give obukhov_length as a "
    "series, or leave it out."
)


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Draw the intensity against the wind speed, beside the IEC normal turbulence model."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        # Towards a calm the intensity grows without bound, and says nothing of loads.
        shown = (part["speed"] >= 3) & np.isfinite(part["speed_intensity_mean"])
        part, styles = (
            part.isel(speed=shown.to_numpy()) if shown.any() else part,
            plot_primitives.styles(),
        )
        for name, text in (("mean", "mean"), ("p90", "P90")):
            axes.plot(
                part["speed"], 100 * part[f"speed_intensity_{name}"], label=text, **next(styles)
            )
        category = classes(part, "turbulence_category").get(int(part["turbulence_category"]))
        text = f"IEC normal model, {parameters(part).get('iec_class') or f'category {category}'}"
        if np.isfinite(part["ntm_intensity"]).any():
            normal = 100 * part["ntm_intensity"]
            axes.plot(part["speed"], normal, "--", color="black", linewidth=1, label=text)
        axes.set(
            xlabel=labels.with_unit(climate.wind_label(part), "m/s"),
            ylabel="Turbulence intensity (%)",
        )
        axes.set_ylim(bottom=0)
        plot_primitives.legend(axes)

    title = "Turbulence (modelled)" if parameters(data).get("method") == "model" else "Turbulence"
    yield from chart(data, "turbulence", title, ["speed_intensity_mean"], ["speed"], draw)


PRESENTATION = Presentation(
    title="Turbulence",
    method=(
        "The turbulence intensity is the standard deviation of the wind speed divided by its mean. "
        "It is either measured, or modelled for the open sea. The IEC turbulence category is the "
        "lowest whose normal turbulence model lies above the 90th percentile of the intensity in "
        "each speed bin. The IEC wind class follows from the mean speed alone."
    ),
    main_outputs=("reference_intensity", "turbulence_category", "wind_class", "wind_mean"),
    figures=figures,
    whole_dims=("sector", "speed"),
    flags={
        **climate.WIND_TABLE_FLAGS,
        "too_few_events": (
            "No speed bin within speed_range has min_samples samples, so there is no turbulence "
            "category. Use a longer record, or widen speed_range."
        ),
        "out_of_range": (
            "The turbulence model does not hold within 5° of the equator, or the site's latitude "
            "is missing. Use measured turbulence there."
        ),
        "many_gaps": (
            "Over 5% of the samples have no direction, and are left out of the results by sector. "
            "Or the model gives no result for over 5% of the winds, because an input is missing or "
            "its profile has no solution. Check the gaps in the direction, obukhov_length and "
            "boundary_layer_height."
        ),
        "implausible_values": _IMPLAUSIBLE,
    },
)
