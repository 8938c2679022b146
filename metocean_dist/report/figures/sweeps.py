"""Charts of results against the keys of a sweep, such as the threshold of extremes."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.report.figures import plot_primitives
from metocean_dist.report.figures.chart import COLOURS, Exhibit, chart
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.selection import swept_dims

_THRESHOLDS = ("threshold", "events_per_year")
_DIAGNOSTICS = {
    "mean_excess": "mean excess",
    "gpd_shape": "GPD shape",
    "gpd_modified_scale": "modified scale",
}


def sensitivity(data: xr.Dataset, outputs: Sequence[str]) -> Iterator[Exhibit]:
    """Chart some outputs against each swept key, with a line for each value of a second key."""
    keys = [key for key in swept_dims(data) if data.sizes[key] > 1]
    numeric = [key for key in keys if data[key].dtype.kind in "fiu"]
    for key in numeric or keys[:1]:
        others = sorted(set(keys) - {key}, key=lambda k: (k != "distribution", keys.index(k)))
        by = others[0] if others else None
        for name in filter(data.__contains__, outputs):

            def draw(
                axes: Any, part: xr.Dataset, name: str = name, key: str = key, by: Any = by
            ) -> None:
                plot_primitives.lines(axes, part, name, key, by)

            what, against = labels.long_name(data, name), labels.axis(data, key).name
            title = f"{labels.capital(what)} against {against}"
            own = f"{name}_by_{key}"
            if key in _THRESHOLDS and name == outputs[0]:
                own = "threshold_sensitivity"
                title = f"Threshold sensitivity: {what} against {against}"
            yield from chart(data, own, title, [name], [key, *others[:1]], draw)
        if key in _THRESHOLDS:
            title, names = "Threshold diagnostics, with standard errors", list(_DIAGNOSTICS)
            yield from chart(
                data, "threshold_diagnostics", title, names, [key], _diagnostics, panels=3
            )


def _diagnostics(panels: Any, data: xr.Dataset) -> None:
    """Plot the mean excess, the GPD shape and the modified scale against the threshold."""
    order = np.argsort(thresholds := data["event_threshold"].to_numpy())
    for axes, (name, text) in zip(panels, _DIAGNOSTICS.items(), strict=True):
        values, errors = (data[each].to_numpy()[order] for each in (name, f"{name}_error"))
        axes.errorbar(thresholds[order], values, errors, color=COLOURS[0], marker="o", capsize=2)
        axes.set_ylabel(plot_primitives.label_of(data, name, text))
    panels[-1].set_xlabel(plot_primitives.label_of(data, "event_threshold", "threshold"))
