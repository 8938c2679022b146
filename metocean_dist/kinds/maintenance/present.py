"""The title, method, figures and flags of ``maintenance``."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.report.figures import plot_primitives
from metocean_dist.report.figures.chart import COLOURS, Exhibit, chart
from metocean_dist.report.presentation import Presentation
from metocean_dist.report.reading import labels


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Draw the availability by month, the cost by category, and the downtime by cause."""

    def draw_months(axes: Any, part: xr.Dataset) -> None:
        plot_primitives.spread(axes, part, monthly, f"{monthly}_percentile", "month")
        axes.set_ylabel("Time availability (%)")
        plot_primitives.legend(axes)

    def draw_cost(axes: Any, part: xr.Dataset) -> None:
        word, size = ("million ", 1e6) if part["category_cost"].max() >= 1e6 else ("", 1)
        names = [text.replace("_", " ") for text in labels.axis(part, "category").texts]
        drawn = axes.barh(names, part["category_cost"] / size, 0.6, color=COLOURS[0])
        axes.bar_label(drawn, fmt=lambda value: labels.number(value, 3), padding=3, size=8)
        axes.set_xlabel(f"Direct cost ({word}{labels.unit_of(part, 'category_cost')})")
        _downwards(axes)

    def draw_downtime(axes: Any, part: xr.Dataset) -> None:
        before = np.zeros(part.sizes["task"])
        for (text, each), colour in zip(
            plot_primitives.each_of(part, "cause"), COLOURS, strict=False
        ):
            hours = np.nan_to_num(each["downtime"].to_numpy())
            axes.barh(labels.axis(part, "task").texts, hours, 0.6, before, color=colour, label=text)
            before = before + hours
        axes.set_xlabel("Downtime of a turbine (h/year)")
        _downwards(axes)
        plot_primitives.legend(axes, part, "cause")

    monthly = "monthly_availability"
    outputs, keep = [monthly, f"{monthly}_percentile"], ["month", "percentile"]
    yield from chart(
        data, "availability", "Availability, over the lifetimes", outputs, keep, draw_months
    )
    yield from chart(data, "cost", "Cost by category", ["category_cost"], ["category"], draw_cost)
    title = "Downtime by task and cause"
    yield from chart(data, "downtime", title, ["downtime"], ["task", "cause"], draw_downtime)


def _downwards(axes: Any) -> None:
    """Style horizontal bars, with the first one at the top."""
    axes.invert_yaxis()
    axes.grid(False, axis="y")
    axes.margins(x=0.1)


PRESENTATION = Presentation(
    title="Maintenance",
    method=(
        "Failures, services, vessels and crews are simulated over many lifetimes of the farm. "
        "The standard errors cover only the random scatter of the simulation. They do not cover "
        "the failure rates, the costs or the rules of work, which are assumptions."
    ),
    main_outputs=(
        "time_availability",
        "cost",
        "energy_availability",
        "energy",
        "cost_per_mwh",
        "lost_revenue",
    ),
    figures=figures,
    swept_outputs=2,
    flags={
        "no_data": (
            "The site is land, a variable that the vessels or the turbines need has no value "
            "there, or the site has no position from which to find a port."
        ),
        "no_window": (
            "A vessel that some task needs can never work: its limits are never met for long "
            "enough, or the shift is too short for the trip."
        ),
        "too_few_years": (
            "No year of the record has 90% of its samples, or there is too little weather to fit "
            "the synthetic model. Give a longer or more complete record."
        ),
        "out_of_range": (
            "The farm produces no energy, so there is no cost per MWh. Check the wind speed and "
            "the power curve."
        ),
        "many_gaps": (
            "Over 2% of the weather is missing. Vessels stay in port during gaps, so the "
            "availability may be too low. Bridge short gaps with the hindcast's fill_gaps."
        ),
        "few_years": (
            "The weather rests on under five years of the record, which may not be typical. That "
            "adds an error which the standard errors do not show."
        ),
        "backlog": (
            "Over a tenth of the services that fell due were not done, which makes the "
            "availability and the cost look better than they are. Add technicians or vessels."
        ),
        "extrapolated": (
            "A vessel's Froude number is over 0.43, where the formula for its added resistance "
            "in waves does not hold. Give the vessel a speed_table instead of a hull."
        ),
    },
)
