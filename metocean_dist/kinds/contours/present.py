"""The title, method, figures and flags of ``contours``."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.report.figures import plot_primitives
from metocean_dist.report.figures.chart import COLOURS, Exhibit, chart
from metocean_dist.report.presentation import Presentation
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.selection import parameters

_USE_DIRECT = 'Use method = "direct", which follows the storm peaks of the record.'


def figures(data: xr.Dataset) -> Iterator[Exhibit]:
    """Draw the contours with any band of uncertainty. A period goes on the horizontal axis."""
    table = parameters(data)
    names = {"contour_associated": table["associated"], "contour_variable": table["variable"]}
    order = list(names) if labels.unit_of(data, "contour_associated") == "s" else list(names)[::-1]
    edges = [f"{edge}_{name}" for edge in ("outer", "inner") for name in order]

    def draw(axes: Any, part: xr.Dataset) -> None:
        periods = list(plot_primitives.each_of(part, "return_period"))
        for (text, each), colour in zip(periods, COLOURS, strict=False):
            axes.plot(*(each[name] for name in order), color=colour, label=text)
        if edges[0] in part:
            _draw_bands(axes, [each for _, each in periods], order)
        x, y = (plot_primitives.label_of(part, name, labels.symbol(names[name])) for name in order)
        axes.set(xlabel=x, ylabel=y)
        plot_primitives.legend(axes, part, "return_period")

    method = str(table["method"])
    title = f"Environmental contours ({method if method == 'direct' else method.upper()})"
    yield from chart(data, "contours", title, order + edges, ["return_period", "vertex"], draw)


def _draw_bands(axes: Any, contours: list[xr.Dataset], order: list[str]) -> None:
    """Shade the bands of the shortest and the longest return period. More would hide each other."""
    drawn = [at for at, each in enumerate(contours) if each[order[0]].notnull().all()]
    drawn.sort(key=lambda at: float(contours[at]["return_period"]))
    for at in dict.fromkeys(drawn[:1] + drawn[-1:]):
        each = contours[at]
        ring = (np.append(each[f"outer_{name}"], each[f"inner_{name}"][::-1]) for name in order)
        axes.fill(*ring, color=COLOURS[at], alpha=0.18, linewidth=0)
    confidence = contours[0][f"outer_{order[0]}"].attrs.get("confidence")
    text = f"{100 * confidence:g}% band" if confidence else "band"
    axes.fill([], [], color="grey", alpha=0.3, linewidth=0, label=text)


PRESENTATION = Presentation(
    title="Environmental contours",
    method=(
        "With the method direct, the record is projected on 36 directions in the plane of the two "
        "variables, and a tail is fitted to the storm peaks of each. Storms cross any one tangent "
        "of the contour once in the return period. The band covers the sampling error, and not a "
        "bias of the hindcast. With the methods iform and isorm (inverse first- and second-order "
        "reliability), the contours follow from a Weibull distribution of the main variable and a "
        "conditional distribution of the other. Both are fitted to all sea states, which count as "
        "independent."
    ),
    main_outputs=(
        "variable_max",
        "variable_max_lower",
        "variable_max_upper",
        "associated_at_variable_max",
        "associated_max",
        "associated_max_lower",
        "associated_max_upper",
        "variable_at_associated_max",
    ),
    figures=figures,
    whole_dims=("vertex",),
    flags={
        "no_data": "The site is land, or no sample has both variables.",
        "too_few_events": (
            "With direct, there are under 10 storms, a variable is constant, or too few directions "
            "could be fitted to enclose an area. With iform or isorm, under 4 bins have "
            "min_samples sea states. Give a longer record."
        ),
        "not_converged": (
            "The fit of the main variable did not converge. With iform or isorm, ml has no "
            "solution if there are many calms or the shape is under 1. Try another fit."
        ),
        "absurd_shape": (
            "The best fit to the main variable has a shape that no real sea has: outside 0.2 to 20 "
            "for the Weibull of iform and isorm, or outside -1 to 1 for the storm peaks of direct. "
            "Check the input, and try another fit."
        ),
        "period_too_short": (
            "Less than one fitted storm is expected in the return period. Raise events_per_year."
        ),
        "out_of_range": (
            "A value is below -0.01, infinite or 1,000 bins high, as codes for missing values are. "
            "List such codes in missing_values. With iform or isorm, the model may instead have no "
            "finite contour with a positive spread."
        ),
        "many_gaps": (
            "The associated variable is missing in over 5% of the sea states that are not calm, or "
            "of the highest 1%. A period of zero counts as missing, and with iform and isorm any "
            "associated zero does. With direct, the warning is also given if gaps shorter than the "
            "separation amount to over 5% of the valid samples. Bridge short gaps with fill_gaps."
        ),
        "few_events": (
            "With direct, fewer than 20 storms were fitted, or fewer than were asked for, or over "
            "3 directions could not be fitted and set no limit. With iform or isorm, there are "
            "under 6 bins, or a full bin had under three different values. Give a longer record."
        ),
        "extrapolated": (
            "The return period is over ten times as long as the record. With iform or isorm, the "
            "warning is also given if the contour reaches over twice highest_bin, or over 1.5 "
            f"times the largest observed associated value. {_USE_DIRECT}"
        ),
        "poor_fit": (
            "The record contradicts the contour: too many sea states lie outside it, or the fitted "
            "tail does not describe the largest values. Plot the contour over the record. In place "
            'of iform or isorm, use method = "direct". With direct, try another events_per_year.'
        ),
        "unusual_shape": (
            "The tail that was fitted to one of the variables is very heavy or very short (a shape "
            "outside -0.5 to 0.5), which is more often chance than nature. Use the fit bayes."
        ),
        "implausible_level": (
            "A part of the contour is physically impossible, such as an Hs over 30 m. Check the "
            "largest values of the record."
        ),
        "too_steep": (
            "A part of the contour is steeper than waves can be, up to the Hs in too_steep_up_to. "
            "The models of iform and isorm know nothing of breaking, and often get the longest "
            'periods wrong too. Use method = "direct", which limits the steepness. A direct '
            "contour has this warning only if the record itself is over 25% steeper than waves can "
            "be, so check that the period is of the stated type."
        ),
        "mixed_population": (
            "The largest storms of one of the variables seem to be of another kind than the rest, "
            "such as cyclones. The record is too short for its rarest storms, so the contour and "
            "even its band may be much too small. Use a longer record or modelled storms."
        ),
        "below_record": (
            "The record has already exceeded the largest value of a contour whose return period is "
            "over twice its length. That can be chance, but a short record cannot tell it from too "
            "small a contour. Consider the outer edge of the band."
        ),
        "prior_dominated": (
            "There are so few storms that the contour rests more on the prior of the shape than on "
            "the record. Give a longer record, or a shape_prior that is known to suit the site."
        ),
    },
)
