"""Return levels with their events, their fitted curve and their interval."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import boxcox

from metocean_dist.core.layout import Array
from metocean_dist.report.figures import plot_primitives
from metocean_dist.report.figures.chart import COLOURS, Exhibit, chart
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.selection import parameters


def return_levels(data: xr.Dataset) -> Iterator[Exhibit]:
    """Draw the return levels with the events and the fitted curve, to judge the fit by."""
    title = f"Return levels of {variable_of(data)}"
    outputs = ["return_level", "return_level_lower", "return_level_upper"]
    yield from chart(data, "return_levels", title, outputs, ["return_period"], _draw)


def variable_of(data: xr.Dataset) -> str:
    """Name the variable whose extremes these are, in words."""
    table = parameters(data)
    return ("low " if table.get("tail") == "lower" else "") + labels.symbol(table["variable"])


def level_label(data: xr.Dataset) -> str:
    """Give the label of an axis of return levels."""
    return plot_primitives.label_of(
        data, "return_level", labels.symbol(parameters(data)["variable"])
    )


def event_periods(data: xr.Dataset) -> tuple[Array, Array]:
    """Give the return periods at which the stored events are plotted, and their values."""
    table = parameters(data)
    values = np.sort(data["event_value"].dropna("event").to_numpy())
    values = values if table.get("tail") == "lower" else values[::-1]
    offset, count = table["plotting_position"], int(data["event_count"])
    shares = (np.arange(len(values)) + 1 - offset) / (count + 1 - 2 * offset)
    rates = shares * float(data["event_rate"])
    rates = -np.log1p(-rates) if table.get("sampling") == "annual_maxima" else rates
    return 1 / (-np.expm1(-rates) if table["convention"] == "annual" else rates), values


def fitted_levels(data: xr.Dataset, periods: Array) -> Array:
    """Give the levels of the stored distribution at any return periods; NaN where it has none."""
    table = parameters(data)
    by_year = table.get("sampling") == "annual_maxima"
    family = table.get("distribution") or ("gev" if by_year else "gpd")
    location, scale, shape = (float(data[name]) for name in ("location", "scale", "shape"))
    with np.errstate(all="ignore"):
        rates = -np.log1p(-1 / periods) if table["convention"] == "annual" else 1 / periods
        shares = (-np.expm1(-rates) if by_year else rates) / float(data["event_rate"])
        hazards = np.where(shares <= 1 + 1e-9, np.maximum(-np.log(shares), 0), np.nan)
        if family == "truncated_weibull":
            hazards = hazards + (abs(float(data["event_threshold"]) - location) / scale) ** shape
        if family.endswith("weibull"):
            reduced = hazards ** (1 / shape)
        elif family in ("gev", "gumbel"):
            reduced = boxcox(-1 / np.log1p(-shares), np.nan_to_num(shape))
        else:
            reduced = boxcox(np.exp(hazards), np.nan_to_num(shape))
    return np.asarray(location + (-scale if table.get("tail") == "lower" else scale) * reduced)


def _draw(axes: Any, data: xr.Dataset) -> None:
    data = data.sortby("return_period")
    periods, levels = data["return_period"].to_numpy(), data["return_level"].to_numpy()
    seen, values = event_periods(data)
    annual = parameters(data).get("sampling") == "annual_maxima"
    label = f"{len(values)} {'annual maxima' if annual else 'peaks'}"
    axes.plot(seen, values, "o", color="#444444", markersize=3, fillstyle="none", label=label)
    has_curve = "scale" in data
    if has_curve:
        dense = np.geomspace(min([*seen, *periods]), max([*seen, *periods]), 120)
        name = parameters(data).get("distribution") or ("gev" if annual else "gpd")
        name = name.upper() if len(name) == 3 else name.replace("_", " ").title()
        axes.plot(dense, fitted_levels(data, dense), color=COLOURS[0], label=f"{name} fit")
    style = {"color": COLOURS[0], "marker": "s", "linestyle": "none" if has_curve else "-"}
    axes.plot(periods, levels, label="return level", **style)
    if "return_level_lower" in data:
        bounds = [data[f"return_level_{side}"].to_numpy() for side in ("lower", "upper")]
        text = plot_primitives.interval(data, "return_level")
        axes.fill_between(periods, *bounds, color=COLOURS[0], alpha=0.15, linewidth=0, label=text)
        axes.vlines(periods, *bounds, color=COLOURS[0], linewidth=0.7)
    plot_primitives.logarithmic(axes, "x")
    if max([*seen, *periods]) < 2000 * min([*seen, *periods]):
        axes.xaxis.get_major_locator().set_params(subs=(1, 2, 5))
    by_year = parameters(data)["convention"] == "annual"
    axes.set_xlabel(f"Return period{', as 1 / annual probability' * by_year} (years)")
    axes.set_ylabel(level_label(data))
    plot_primitives.legend(axes)
