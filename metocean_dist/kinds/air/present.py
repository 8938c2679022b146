"""The title, method, figures and flags of ``air``."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from metocean_dist.core.flags import MEANINGS
from metocean_dist.report.figures import climate, plot_primitives
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.figures.tail_flags import TAIL_FLAGS
from metocean_dist.report.presentation import Presentation

_IMPLAUSIBLE = (
    f"{MEANINGS['implausible_values']} Precipitation under -0.1 mm or over 500 mm in an hour, or "
    "in a shorter time step, gives the warning too, and is treated as a gap."
)


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Draw the mean precipitation of each month."""

    def draw(axes: Any, part: xr.Dataset) -> None:
        plot_primitives.bars(axes, part, name, "period")

    if (name := "precipitation_mean") in data:
        months = data.isel(period=data["period"].values != "year")
        if months.sizes["period"]:
            yield from chart(months, "precipitation", "Precipitation", [name], ["period"], draw)


PRESENTATION = Presentation(
    title="The air",
    method=(
        "The temperature is taken to the hub with a constant lapse rate, and the pressure by the "
        "barometric formula. Together they give the density of dry air. The normal and the extreme "
        "temperatures are return levels, from a Weibull distribution, or with the fit bayes a GPD, "
        "fitted to peaks that are over a day apart. "
        "The design temperature is the lowest long-term mean of any day of the year."
    ),
    main_outputs=(
        "density_mean",
        "temperature_mean",
        "temperature_min",
        "temperature_max",
        "pressure_mean",
        "humidity_mean",
        "design_temperature",
        "normal_temperature",
        "extreme_temperature",
    ),
    figures=figures,
    flags={
        **climate.COVERAGE_FLAGS,
        "no_data": (
            "The site is land, or a variable has no valid sample. The precipitation of the whole "
            "year needs samples in every calendar month."
        ),
        "too_few_events": (
            "The temperature has too few peaks for a fit, or they are nearly all equal; use a "
            "longer record, or raise events_per_year. Or under 10 samples have strong wind; lower "
            "strong_wind."
        ),
        "too_few_years": (
            "The design temperature needs every day of the year in at least five years. The driest "
            "and the wettest month need one such month with 90% of its samples valid, and the year "
            "needs twelve in one year. Use a longer record."
        ),
        "not_converged": (
            "The fit to the temperature's peaks did not converge. Try another events_per_year."
        ),
        "absurd_shape": (
            "The best fit to the temperature's peaks has a shape that no real tail has. Raise "
            "events_per_year."
        ),
        "period_too_short": (
            "Less than one temperature peak is expected in normal_period or extreme_period, so the "
            "fit gives no level for it. Raise events_per_year."
        ),
        "out_of_range": (
            "The precipitation is a daily running total, as in ERA5-Land. Give the amount of each "
            "time step in its place."
        ),
        "few_events": (
            "The temperature range rests on under 20 peaks, or on fewer than events_per_year asks "
            "for. Or the density in strong wind rests on under 100 samples. Use a longer record, "
            "or lower strong_wind."
        ),
        "many_gaps": (
            "Short gaps in the temperature amount to over 5% of its valid samples, which makes the "
            "rate of peaks too high. Bridge them with fill_gaps."
        ),
        "extrapolated": (
            "The return period of a temperature range is over ten times as long as the record. Use "
            "a longer record."
        ),
        "poor_fit": (
            "The fitted distribution does not describe the temperature's peaks, or makes the most "
            "extreme of them very improbable. Examine the temperature with the kind extremes."
        ),
        "unusual_shape": (
            "The fitted tail of the temperature is very heavy or very short, which is more often "
            "chance than real. Compare other values of events_per_year."
        ),
        "implausible_level": (
            "A return level of the temperature is physically impossible. Check the input for wrong "
            "values."
        ),
        "mixed_population": (
            "The most extreme temperatures lie much further out than the other peaks suggest, as "
            "if they had another cause. The extreme range may be too narrow. Use a longer record."
        ),
        "below_record": TAIL_FLAGS["below_record"],
        "prior_dominated": TAIL_FLAGS["prior_dominated"],
        "implausible_values": _IMPLAUSIBLE,
    },
)
