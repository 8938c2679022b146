"""Drawing a map of one output with matplotlib."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.colors import ListedColormap, LogNorm, Normalize, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Array
from metocean_dist.report.figures import plot_primitives, render
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.named_sites import Site
from metocean_dist.report.reading.places import Plane
from metocean_dist.report.reading.result_reader import Results
from metocean_dist.report.reading.selection import (
    fixed_in_words,
    one_case,
    own_dims,
    positions,
    usual_case,
)
from metocean_dist.report.reading.values import classes, status_name, with_flags

LAND, FAILED, PENDING = "#CFCFCF", "#D55E00", "#F4C7DE"
LOGARITHMIC_FROM = 50
"""Positive values that span this factor get a logarithmic scale."""

_PIXELS = 700
_NAMED_POINTS = 30


def _around_the_compass() -> ListedColormap:
    """Build the cyclic colour map: twilight, with yellow at north so it differs from land."""
    along = np.linspace(0, 1, 256)
    yellow = np.clip(1 - np.minimum(along, 1 - along) / 0.16, 0, 1)[:, None]
    return ListedColormap((1 - yellow) * colormaps["twilight"](along) + yellow * to_rgba("#F0E442"))


SCALES = {"viridis": colormaps["viridis"], "twilight": _around_the_compass()}
"""The colour maps. People with any kind of colour vision can read them."""


def colour_scale(name: str, unit: str) -> str:
    """Name an output's colour map: a cyclic one for directions, but not for their spread."""
    is_direction = unit == "°" and "std" not in name and "absolute" not in name
    return "twilight" if is_direction else "viridis"


def draw_map(results: Results, result: str, at: Mapping[str, Any], sites: Sequence[Site]) -> Figure:
    """Draw a map of one output. A dimension that ``at`` leaves out takes its default value."""
    if reason := results.places.unmappable:
        raise InputError(reason)
    analysis, name = results.find(result)
    whole = results.analyses[analysis]
    if whole.variables[name].dtype.kind == "M":
        raise InputError(f"{name} holds dates, which cannot be mapped. Name a numeric output.")
    usual = usual_case(whole, set(own_dims(whole, name)) - positions(whole, at).keys())
    case = one_case(whole, name, {**{dim: whole[dim].values[i] for dim, i in usual.items()}, **at})
    data = with_flags(whole, [name]).isel(case)
    found, places = results.field(data, name), results.places
    warned = found.given & (found.warnings > 0)
    said = render.remarks(data, [], int(np.bitwise_or.reduce(found.warnings[warned])))
    if warned.any():
        said.append(
            f"{warned.sum():,} of {found.given.sum():,} values have a warning (white dots)."
        )
    if results.unfinished:
        said.append("The store is NOT FINISHED.")
    variable = data[name].attrs.get("variable")
    words = [variable and labels.symbol(variable), labels.selected(data, case)]
    title = f"{labels.capital(labels.long_name(data, name))} ({analysis})\n"
    title += "; ".join(filter(None, [*words, fixed_in_words(whole)]))
    plane = places.plane
    if plane.kind == "points" and places.labels is not None and not sites:
        sites = [Site(text, number) for number, text in enumerate(places.labels[:_NAMED_POINTS])]
    with render.styled():
        figure = render.blank(title, said, (6.8, 5.4))
        axes = figure.subplots()
        paint = _Painter(axes, plane, [n for n in places.sizes.values() if n > 1])
        _draw_gaps(axes, paint, found.status)
        if found.given.any():
            _draw_values(figure, paint, data, name, found.values)
        if warned.any():
            size = min(4000 / places.count, 5)
            axes.scatter(plane.x[warned], plane.y[warned], size, "white", lw=0, rasterized=True)
        _draw_sites(axes, plane, sites)
        axes.set(xlabel=plane.x_label, ylabel=plane.y_label)
        axes.set_aspect(plane.aspect, "datalim" if plane.kind == "points" else "box")
        axes.locator_params(axis="x", nbins=5, steps=[1, 2, 5, 10])
        axes.grid(plane.kind == "points")
    return figure


def _draw_gaps(axes: Any, paint: "_Painter", status: Array) -> None:
    """Draw the land, the failed sites and the sites not yet computed, with a legend."""
    known = [status == each for each in (Status.OK, Status.NO_DATA, Status.NOT_COMPUTED)]
    kinds = np.select(known, [np.nan, 0, 2], 1)
    colours = [LAND, FAILED, PENDING]
    paint(kinds, cmap=ListedColormap(colours), norm=Normalize(0, 2))
    causes = ", ".join(map(status_name, np.unique(status[kinds == 1])))
    texts = ("land or no data", f"failed: {causes}", "not computed")
    if handles := [Patch(color=colours[k], label=texts[k]) for k in range(3) if k in kinds]:
        axes.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=3)


def _draw_values(
    figure: Figure, paint: "_Painter", data: xr.Dataset, name: str, values: Array
) -> None:
    """Draw the values and their colour bar."""
    scale = colour_scale(name, labels.unit_of(data, name))
    colours, norm = SCALES[scale], _norm(values, scale == "twilight")
    if named := classes(data, name):
        low, high = min(named), max(named)
        colours, norm = colours.resampled(high - low + 1), Normalize(low - 0.5, high + 0.5)
    drawn = paint(values, cmap=colours, norm=norm)
    bar = figure.colorbar(drawn, label=plot_primitives.label_of(data, name), shrink=0.85)
    if named:
        bar.set_ticks([*named], labels=[*named.values()])
    elif isinstance(norm, LogNorm):
        plot_primitives.logarithmic(bar.ax, "y")


def _draw_sites(axes: Any, plane: Plane, sites: Sequence[Site]) -> None:
    """Mark and name the sites. Names at the same position share one label."""
    names: dict[tuple[float, float], list[str]] = {}
    for site in sites:
        names.setdefault((plane.x[site.number], plane.y[site.number]), []).append(site.name)
    box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.8, "linewidth": 0}
    for place, own in names.items():
        if plane.kind != "points":  # a marker would hide the colour of a separate point
            axes.plot(*place, "o", color="white", markeredgecolor="black", markersize=4)
        axes.annotate(", ".join(own), place, (6, 5), textcoords="offset points", size=7.5, bbox=box)


def _norm(values: Array, is_cyclic: bool) -> Normalize:
    finite = values[np.isfinite(values)]
    if is_cyclic:
        return Normalize(-180, 180) if (finite < 0).any() else Normalize(0, 360)
    low, high = (finite.min(), finite.max()) if len(finite) else (0, 1)
    return (LogNorm if low > 0 and high > LOGARITHMIC_FROM * low else Normalize)(low, high)


class _Painter:
    """A function that colours each site by its value, and leaves sites with NaN blank."""

    def __init__(self, axes: Any, plane: Plane, shape: Sequence[int]) -> None:
        self._axes, self._plane, self._shape = axes, plane, shape
        if plane.kind == "mesh":
            self._owners, self._extent = _nearest_nodes(plane)

    def __call__(self, values: Array, **colours: Any) -> Any:
        plane, values = self._plane, np.nan_to_num(values, nan=np.nan)
        if plane.kind == "grid":
            corners = (_corners(each.reshape(self._shape)) for each in (plane.x, plane.y))
            return self._axes.pcolormesh(
                *corners, values.reshape(self._shape), rasterized=True, **colours
            )
        if plane.kind == "mesh":
            image = np.append(values, np.nan)[self._owners]
            return self._axes.imshow(
                image, extent=self._extent, origin="lower", interpolation="nearest", **colours
            )
        return self._axes.scatter(
            plane.x, plane.y, 110, values, edgecolors="black", linewidths=0.4, **colours
        )


def _corners(centres: Array) -> Array:
    wider = np.pad(centres, 1, "reflect", reflect_type="odd")
    return np.asarray((wider[:-1, :-1] + wider[1:, :-1] + wider[:-1, 1:] + wider[1:, 1:]) / 4)


def _nearest_nodes(plane: Plane) -> tuple[Array, tuple[float, ...]]:
    """Find the mesh node that each pixel shows (-1 for none), and the image's extent."""
    from scipy.spatial import KDTree

    numbers = np.flatnonzero(np.isfinite(plane.x + plane.y))
    nodes = np.column_stack([plane.x[numbers], plane.y[numbers] * plane.aspect])
    margin = np.median(plane.reach[numbers]) / 2
    low, high = nodes.min(axis=0) - margin, nodes.max(axis=0) + margin
    counts = np.ceil(_PIXELS * (high - low) / (high - low).max()).astype(int)
    steps = (
        a + (np.arange(n) + 0.5) * (b - a) / n for a, b, n in zip(low, high, counts, strict=True)
    )
    distance, nearest = KDTree(nodes).query(np.stack(np.meshgrid(*steps), axis=-1))
    owners = np.where(distance <= plane.reach[numbers[nearest]], numbers[nearest], -1)
    return owners, (low[0], high[0], low[1] / plane.aspect, high[1] / plane.aspect)
