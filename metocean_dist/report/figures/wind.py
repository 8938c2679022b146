"""The wind: its distribution and rose, shear, turbulence and long-term correction."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.report.figures import marks
from metocean_dist.report.figures.chart import COLOURS, Exhibit, chart
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.selection import parameters
from metocean_dist.report.reading.values import classes, read


def _wind(data: xr.Dataset) -> str:
    table = parameters(data)
    if height := table.get("hub_height"):
        return f"wind speed at {height:g} m"
    return labels.symbol(table.get("variable") or "wind_speed")


def climate(data: xr.Dataset) -> Iterator[Exhibit]:
    """The histogram with its Weibull distribution, and the rose."""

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
        axes.set(xlim=(0, top), xlabel=labels.with_unit(_wind(part), "m/s"))
        axes.set_ylabel("Share of the time (% per m/s)")
        axes.legend()

    def draw_rose(axes: Any, part: xr.Dataset) -> None:
        calm = float(part["calm_frequency"])
        marks.rose(axes, part, "sector_speed_frequency", "speed", "sector", calm)

    title = f"Distribution of the {_wind(data)}"
    yield from chart(data, "distribution", title, ["speed_frequency"], ["speed"], draw)
    title, keep = f"Rose of the {_wind(data)} (coming from)", ["speed", "sector"]
    yield from chart(data, "rose", title, ["sector_speed_frequency"], keep, draw_rose, polar=True)


def shear(data: xr.Dataset) -> Iterator[Exhibit]:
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


def turbulence(data: xr.Dataset) -> Iterator[Exhibit]:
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


def long_term(data: xr.Dataset) -> Iterator[Exhibit]:
    """The long-term mean for each reference and period, beside the measured one."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        measured = float(read(part, "measured_mean").numbers())
        axes.axhline(measured, color="black", linestyle="--", linewidth=1, label="as measured")
        marks.lines(axes, part, "long_term_mean", "reference_period", "reference")

    keep = ["reference_period", "reference"]
    yield from chart(data, "long_term", "Long-term mean wind", ["long_term_mean"], keep, draw)
