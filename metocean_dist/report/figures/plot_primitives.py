"""Lines, bands, bars and roses that many charts are made of.

matplotlib is imported only on drawing, since commands load presentations for their texts too.
"""

import itertools
import textwrap
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.layout import Array
from metocean_dist.report.figures.chart import COLOURS, MARKERS
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.selection import usual_case
from metocean_dist.report.reading.values import read
from metocean_dist.report.tables import Table, pivot

_ROSE_CLASSES = 6
_LONGEST_TABLE = 40


def label_of(data: xr.Dataset, name: str, text: str | None = None) -> str:
    """Write the label of an axis that shows an output, with the output's unit."""
    label = labels.with_unit(text or labels.long_name(data, name), labels.unit_of(data, name))
    return textwrap.fill(label, 42)


def along(axes: Any, data: xr.Dataset, dim: str) -> Array:
    """Label the horizontal axis with a dimension, and return the position of each of its values."""
    own = labels.axis(data, dim)
    if dim in data.coords and data[dim].dtype.kind in "fiu" and dim not in ("limit", "sector"):
        values = data[dim].to_numpy().astype(float)
        axes.set_xlabel(own.title)
        axes.update_datalim([(value, 0) for value in values], updatey=False)  # also without results
        if dim == "return_period":
            logarithmic(axes, "x")
        if len(values) <= 12 and np.diff(np.sort(values)).min(initial=np.inf) > np.ptp(values) / 25:
            axes.set_xticks(values, [labels.number(value, 6) for value in values])
        return values
    texts = [labels.number(cell, 6) for cell in own.cells]
    crowded = sum(map(len, texts)) + 2 * len(texts) > 68
    style = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    axes.set_xticks(range(len(texts)), texts, **style)
    axes.set_xlabel(own.title)
    return np.arange(len(texts))


def logarithmic(axes: Any, which: str, linear_up_to: float = 0) -> None:
    """Give an axis a logarithmic scale with plain numbers."""
    from matplotlib import ticker

    scale = {"value": "symlog", "linthresh": linear_up_to} if linear_up_to else {"value": "log"}
    getattr(axes, f"set_{which}scale")(**scale)
    own = getattr(axes, f"{which}axis")
    own.set_major_formatter(ticker.FuncFormatter(lambda value, _: labels.number(value)))
    own.set_minor_formatter(ticker.NullFormatter())


def styles() -> Iterator[dict[str, str]]:
    """Cycle through pairs of a colour and a marker, so that lines also differ in grey print."""
    return itertools.cycle({"color": c, "marker": m} for c, m in zip(COLOURS, MARKERS, strict=True))


def each_of(data: xr.Dataset, dim: str | None) -> Iterator[tuple[str | None, xr.Dataset]]:
    """Yield the label and the data of each value of a dimension, or of eight spread over it."""
    if dim is None or dim not in data.dims:
        yield None, data
        return
    texts = labels.axis(data, dim).texts
    for at in np.unique(np.linspace(0, len(texts) - 1, len(COLOURS)).round().astype(int)):
        yield texts[at], data.isel({dim: at})


def legend(axes: Any, data: xr.Dataset | None = None, dim: str | None = None) -> None:
    """Put a legend beside the axes. Its title says if only some values of ``dim`` are drawn."""
    title = None
    if data is not None and dim in data.dims:
        title = labels.capital(labels.axis(data, str(dim)).name)
        if (size := data.sizes[dim]) > len(COLOURS):
            title += f" ({len(COLOURS)} of {size})"
    handles, texts = axes.get_legend_handles_labels()
    if handles:
        place = (1.14 if axes.name == "polar" else 1.01, 1)
        if max(map(len, texts)) > 28:
            texts = [text.replace(", ", ",\n") for text in texts]
        axes.legend(
            handles, texts, title=title, loc="upper left", bbox_to_anchor=place, alignment="left"
        )


def lines(axes: Any, data: xr.Dataset, name: str, x: str, by: str | None = None) -> None:
    """Plot an output against the dimension ``x``, with a line for each value of ``by``.

    Confidence intervals or standard errors are drawn as vertical bars, if the output has them.
    """
    from matplotlib import transforms

    places, parts = along(axes, data, x), list(each_of(data, by))
    order, is_numeric = np.argsort(places), x in data.coords and data[x].dtype.kind in "fiu"
    for at, ((text, part), style) in enumerate(zip(parts, styles(), strict=False)):
        values, bounds = read(part, name).numbers()[order], _bounds(part, name)
        # Intervals that would hide each other stand a few points apart.
        apart = 0.0 if bounds is None else (at - (len(parts) - 1) / 2) * (3 if is_numeric else 10)
        shift = transforms.offset_copy(axes.transData, axes.figure, apart, units="points")
        look = {"linestyle": "-" if is_numeric else "none", "clip_on": False, **style}
        axes.plot(places[order], values, label=text, transform=shift, **look)
        axes.update_datalim([(p, v) for p, v in zip(places[order], values, strict=True) if v == v])
        if bounds is not None:
            drawn = axes.vlines(places, *bounds, color=style["color"], alpha=0.5, linewidth=1.2)
            drawn.set_transform(shift)
    if _bounds(data, name) is not None:
        text = interval(data, name) if f"{name}_lower" in data else "standard error"
        axes.plot([], [], "|", color="grey", markersize=10, label=text)
    axes.margins(x=0.05 if is_numeric else 0.5 / len(places))
    axes.set_ylabel(label_of(data, name))
    legend(axes, data, by)


def _bounds(data: xr.Dataset, name: str) -> tuple[xr.DataArray, xr.DataArray] | None:
    if f"{name}_lower" in data:
        return data[f"{name}_lower"], data[f"{name}_upper"]
    if f"{name}_error" in data:
        return data[name] - data[f"{name}_error"], data[name] + data[f"{name}_error"]
    return None


def interval(data: xr.Dataset, name: str) -> str:
    """Name an output's confidence interval for a legend, such as "90% interval"."""
    confidence = data[f"{name}_lower"].attrs.get("confidence")
    return f"{100 * confidence:g}% interval" if confidence else "interval"


def spread(axes: Any, data: xr.Dataset, mean: str, percentile: str, x: str) -> None:
    """Plot a mean, any confidence interval and the percentiles against the dimension ``x``.

    Along ``period``, no line joins the year, the seasons and the months to each other.
    """
    places = along(axes, data, x)
    kinds = [
        0 if x != "period" else 1 if p == "year" else 2 if p.isupper() else 3
        for p in map(str, data[x].values)
    ]
    order = np.argsort(places)
    breaks = np.flatnonzero(np.diff(np.array(kinds)[order])) + 1

    def plot(values: xr.DataArray, **style: Any) -> None:
        x, y = (np.insert(np.asarray(v, float)[order], breaks, np.nan) for v in (places, values))
        axes.plot(x, y, clip_on=False, **style)

    others = styles()
    style = next(others)
    plot(data[mean], label="mean", linewidth=2, zorder=3, **style)
    if f"{mean}_lower" in data:
        bounds = data[f"{mean}_lower"], data[f"{mean}_upper"]
        text = f"{interval(data, mean)} of the mean"
        axes.vlines(places, *bounds, color=style["color"], alpha=0.35, linewidth=7, label=text)
    if percentile in data:
        for label, part in reversed(list(each_of(data, "percentile"))):
            plot(part[percentile], label=label, linestyle="--", linewidth=1, **next(others))


def bars(axes: Any, data: xr.Dataset, name: str, x: str, by: str | None = None) -> None:
    """Draw an output as bars along the dimension ``x``, side by side for each value of ``by``."""
    places, parts = along(axes, data, x), list(each_of(data, by))
    width = 0.8 * (np.diff(places).min() if len(places) > 1 else 1) / len(parts)
    for at, ((text, part), colour) in enumerate(zip(parts, COLOURS, strict=False)):
        offset = (at - (len(parts) - 1) / 2) * width
        axes.bar(places + offset, read(part, name).numbers(), width, color=colour, label=text)
    if len(places) < 3:
        axes.margins(x=0.5)
    axes.set_ylabel(label_of(data, name))
    axes.grid(False, axis="x")
    legend(axes, data, by)


def compass(axes: Any, unit: str, largest: float) -> None:
    """Set up polar axes as a compass, with rings up to ``largest``, labelled in ``unit``."""
    from matplotlib import ticker

    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.set_thetagrids(range(0, 360, 45), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
    rings = [ring for ring in ticker.MaxNLocator(4).tick_values(0, largest) if ring > 0]
    axes.set_rgrids(rings, [labels.amount(ring, unit) for ring in rings], angle=67, size=7.5)
    for text in axes.get_yticklabels():
        text.set_bbox({"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5})
    axes.set_ylim(0, max(rings, default=1))
    axes.set_axisbelow(False)
    axes.grid(color="#999999", linewidth=0.4)


def rose(axes: Any, data: xr.Dataset, name: str, bins: str, sectors: str, calm: float) -> None:
    """Draw a rose of the percentage of time by direction, in up to six classes of ``bins``."""
    from matplotlib import colormaps

    shares = np.nan_to_num(data[name].transpose(bins, sectors).to_numpy())
    edges, angles = data[f"{bins}_lower"].to_numpy(), np.radians(data[sectors].to_numpy())
    reach = int(np.searchsorted(np.cumsum(shares.sum(axis=1)), 0.99 * shares.sum())) + 1
    starts = np.arange(0, min(reach, len(edges)), -(-reach // _ROSE_CLASSES))
    unit, base = labels.unit(data[bins].attrs.get("units")), np.zeros(len(angles))
    colours = colormaps["viridis"](np.linspace(0.05, 0.95, len(starts)))
    for at, share in enumerate(np.add.reduceat(shares, starts)):
        lower = edges[starts[at]]
        text = f"{lower:g} to {edges[starts[at + 1]]:g}" if at + 1 < len(starts) else f"≥ {lower:g}"
        axes.bar(angles, share, 5.7 / len(angles), base, color=colours[at], label=text)
        base = base + share
    compass(axes, "%", base.max())
    title = labels.with_unit(labels.axis(data, bins).name, unit)
    title = textwrap.fill(title, 20) + (f"\nCalm: {calm:.2g}%" if calm else "")
    axes.legend(title=title, loc="upper left", bbox_to_anchor=(1.14, 1), alignment="left")


def shaded(data: xr.Dataset, name: str, title: str) -> Iterator[Table]:
    """Yield an output as a table whose cells are shaded by value, unless it has no values.

    A table of over 40 rows is split into one table for each duration.
    """
    if name not in data or not read(data, name).given.any():
        return
    table = pivot(data, name)
    table = replace(table, title=title + (f" ({table.unit})" if table.unit else ""), shaded=True)
    if len(table.rows) <= _LONGEST_TABLE or data.sizes.get("duration", 1) == 1:
        yield table
        return
    usual, durations = usual_case(data, ["duration"])["duration"], labels.axis(data, "duration")
    for at, (hours, text) in enumerate(zip(durations.cells, durations.texts, strict=True)):
        part = replace(pivot(data.isel(duration=at), name), shaded=True, folded=at != usual)
        yield replace(part, name=f"{name}_{hours:g}h", title=f"{table.title}, duration {text}")
