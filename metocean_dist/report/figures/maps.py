"""A map of one result."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Array
from metocean_dist.report.figures import chart, marks
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.choosing import Site
from metocean_dist.report.reading.places import Plane
from metocean_dist.report.reading.selection import one_case, own_dims, positions, usual_case
from metocean_dist.report.reading.values import classes, read, status_name, with_flags
from metocean_dist.report.reading.view import SITE, Results

LAND, FAILED, PENDING = "#CFCFCF", "#D55E00", "#F4C7DE"
LOGARITHMIC_FROM = 50
"""Positive values that span this factor get a logarithmic scale."""

_PIXELS = 700
_NAMED_POINTS = 30


def colour_scale(unit: str) -> str:
    """A scale that all kinds of colour vision can read, and that closes on itself for angles."""
    return "twilight" if unit == "°" else "viridis"


def draw_map(results: Results, result: str, at: Mapping[str, Any], sites: Sequence[Site]) -> Figure:
    """One output at one value of each dimension. What ``at`` leaves open is the usual case."""
    analysis, name = results.find(result)
    data = results.analyses[analysis]
    if data.variables[name].dtype.kind == "M":
        raise InputError(f"{name} holds dates. Name an output of numbers.")
    usual = usual_case(data, set(own_dims(data, name)) - positions(data, at).keys())
    case = one_case(data, name, {**{dim: data[dim].values[i] for dim, i in usual.items()}, **at})
    data = with_flags(data, [name]).isel(case)
    parts = [read(batch, name, [SITE]) for _, batch in results.batches(data)]
    values = np.concatenate([part.numbers() for part in parts])
    status = np.concatenate([part.status for part in parts])
    bits = np.concatenate([part.warnings for part in parts])[np.isfinite(values)]
    said = chart.remarks(data, [], int(np.bitwise_or.reduce(bits)))
    said += [f"{np.count_nonzero(bits):,} of {len(bits):,} values have one."] * bool(bits.any())
    title = f"{labels.capital(labels.long_name(data, name))} ({analysis})"
    title += f"\n{labels.selected(data, case)}"
    plane, unit = results.places.plane, labels.unit_of(data, name)
    with chart.styled():
        figure = chart.blank(title, said, (6.8, 5.4))
        axes = figure.subplots()
        kinds = np.select(
            [status == Status.NO_DATA, status == Status.NOT_COMPUTED], [0.0, 2.0], 1.0
        )
        kinds[status == Status.OK] = np.nan
        paint = _Painter(axes, plane, [n for n in results.places.sizes.values() if n > 1])
        paint(kinds, cmap=ListedColormap([LAND, FAILED, PENDING]), norm=Normalize(0, 2))
        drawn = paint(values, cmap=colormaps[colour_scale(unit)], norm=_norm(values, unit))
        bar = figure.colorbar(drawn, label=marks.label_of(data, name), shrink=0.85)
        if named := classes(data, name):
            bar.set_ticks([*named], labels=[*named.values()])
        elif isinstance(drawn.norm, LogNorm):
            marks.logarithmic(bar.ax, "y")
        causes = ", ".join(map(status_name, np.unique(status[kinds == 1])))
        texts = ("land or no data", f"failed: {causes}", "not computed")
        keys = enumerate(zip((LAND, FAILED, PENDING), texts, strict=True))
        if handles := [Patch(color=c, label=t) for kind, (c, t) in keys if (kinds == kind).any()]:
            axes.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=3)
        if plane.kind == "points" and results.places.labels is not None and not sites:
            sites = [Site(n, at) for at, n in enumerate(results.places.labels[:_NAMED_POINTS])]
        for site in sites:
            place = (plane.x[site.number], plane.y[site.number])
            axes.plot(*place, "o", color="white", markeredgecolor="black", markersize=4)
            box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.8, "linewidth": 0}
            axes.annotate(site.name, place, (5, 4), textcoords="offset points", size=7.5, bbox=box)
        axes.set(xlabel=plane.x_label, ylabel=plane.y_label)
        axes.set_aspect(plane.aspect, "datalim" if plane.kind == "points" else "box")
        axes.grid(plane.kind == "points")
    return figure


def _norm(values: Array, unit: str) -> Normalize:
    finite = values[np.isfinite(values)]
    if unit == "°":
        return Normalize(-180, 180) if (finite < 0).any() else Normalize(0, 360)
    low, high = (finite.min(), finite.max()) if len(finite) else (0, 1)
    return (LogNorm if low > 0 and high > LOGARITHMIC_FROM * low else Normalize)(low, high)


class _Painter:
    """Draws a value for each site, and nothing where it is NaN."""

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
    """For each pixel the node that it shows, or -1, and the edges of the image."""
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
