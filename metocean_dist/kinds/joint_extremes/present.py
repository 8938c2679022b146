"""The title, method, figures and flags of ``joint_extremes``."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.report.figures import plot_primitives
from metocean_dist.report.figures.chart import Exhibit, chart
from metocean_dist.report.figures.return_levels import level_label, return_levels, variable_of
from metocean_dist.report.figures.tail_flags import TAIL_FLAGS
from metocean_dist.report.presentation import Presentation
from metocean_dist.report.reading import labels


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Plot the return levels, and each associated variable against the conditioning one."""
    yield from return_levels(data)

    def draw(axes: Any, part: xr.Dataset) -> None:
        part = part.sortby("return_period")
        events = (part["event_value"], part["event_associated"])
        axes.plot(*events, "o", color="#666666", markersize=2.5, fillstyle="none", label="peaks")
        percentiles = list(plot_primitives.each_of(part, "percentile"))[::-1]
        for (text, each), style in zip(percentiles, plot_primitives.styles(), strict=False):
            axes.plot(each["return_level"], each["associated_value"], label=text, **style)
        known = _period_ticks(part, float(np.ptp(axes.get_xlim())))
        top = axes.secondary_xaxis("top")
        top.set_xticks([*known.values()], [*known], size=7.5)
        top.set_xlabel("Return period (years)", size=8)
        associated = labels.symbol(part["associated"].item())
        axes.set_xlabel(level_label(part))
        axes.set_ylabel(plot_primitives.label_of(part, "associated_value", associated))
        plot_primitives.legend(axes)

    for at, name in enumerate(data["associated"].values):
        title = (
            f"{labels.capital(labels.symbol(name))} that goes with extremes of {variable_of(data)}"
        )
        keep, part = ["return_period", "percentile"], data.isel(associated=at)
        yield from chart(part, f"associated_{name}", title, ["associated_value"], keep, draw)


def _period_ticks(part: xr.Dataset, axis_length: float) -> dict[str, float]:
    """Map return periods to their levels. Of two labels that would overlap, keep the rarer."""
    ticks: dict[str, float] = {}
    periods, levels = labels.axis(part, "return_period").cells, part["return_level"].values
    for period, level in reversed(list(zip(periods, levels, strict=True))):
        crowded = any(abs(level - other) < 0.05 * axis_length for other in ticks.values())
        if np.isfinite(level) and not crowded:
            ticks[f"{period:g}"] = level
    return ticks


_MORE_FLAGS = {
    "too_few_events": (
        "The joint model needs min_events pairs above its dependence threshold that are not all "
        "equal, and 5 events with 3 different values in each tail of a margin."
    ),
    "not_converged": "The same holds for the fit of the dependence.",
    "absurd_shape": "That includes a shape of 1 or more in the tail of an associated variable.",
    "period_too_short": "Associated values also need a level above dependence_threshold.",
    "many_gaps": "Or the associated variable is missing at some events, which were left out.",
    "few_events": "The warning is also given if the dependence was fitted to under 20 pairs.",
    "extrapolated": "The same limit applies to a joint return period.",
    "poor_fit": (
        "With a power law, the warning is also given if the variable grows faster in the largest "
        "storms than any power law allows, as wind does where the depth limits Hs. The associated "
        "values are then too low: use heffernan_tawn."
    ),
    "unusual_shape": (
        "The warning is also given for such a shape in an associated variable's tail, and if "
        "dependence_b is under -0.5. The spread then shrinks fast, which makes high associated "
        "values too low. Compare other values of dependence_events_per_year."
    ),
    "implausible_level": "The warning is also given for an impossible associated value.",
}
_FLAGS = {
    **TAIL_FLAGS,
    **{name: f"{TAIL_FLAGS[name]} {more}" for name, more in _MORE_FLAGS.items()},
    "no_data": "The site is land, or the associated variable has no value there.",
    "out_of_range": (
        "A power law met a value that is zero or negative at an event: use heffernan_tawn. For a "
        "combination, its level lies below the threshold of the events: give a higher one. For a "
        "curve, the density does not fall towards the tip, or the residuals are all equal."
    ),
    "gaps_at_events": (
        "The associated variable is missing at over 10% of the events, or of the largest ones. "
        "Bridge short gaps with fill_gaps or averaging, or keep to the years that it covers."
    ),
    "too_rare": (
        "No simulated event has these values together. That does not make them impossible, since "
        "the fitted tails and the residuals have ends that nature may not have. Give milder "
        "values, more events or more trials."
    ),
    "tied_values": (
        "Over 10% of the events share one value of the associated variable, so equal values were "
        "spread over their rounding interval. The result is no finer than that interval."
    ),
    "beyond_sample": (
        "The value rests on the outermost few events, or lies beyond them, so the truth may be "
        "more extreme. Less than one residual lies outside a percentile, a value stops at the "
        "smallest one seen, under 5 events meet a combination, or its upper bound is infinite. "
        "Take more events, or fit the lower tail too with both_tails."
    ),
    "falls_with_level": (
        "A percentile of this wave period or wind speed is lower here than at a lower Hs. That is "
        "usually chance in a fit to few storms, and the value is then too low. Do not design for "
        'it before you have compared dependence = "power_law" and other values of '
        "dependence_events_per_year."
    ),
}

PRESENTATION = Presentation(
    title="Joint extremes",
    method=(
        "The associated variables are read at the storm peaks of the conditioning variable. "
        "Heffernan and Tawn's conditional model or a power law, as the setting dependence says, "
        "gives their distribution at each return level. The percentiles are the spread between "
        "storms, not a confidence interval. Any interval leaves out the error of the model itself: "
        "in simulated climates, a 90% interval held the truth in about 80% of 30-year records."
    ),
    main_outputs=("associated_value", "return_level", "joint_return_period"),
    figures=figures,
    whole_dims=("event",),
    flags=_FLAGS,
)
