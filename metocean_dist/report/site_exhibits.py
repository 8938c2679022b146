"""Collecting the charts and shaded tables (the exhibits) of an analysis at one site."""

from collections.abc import Iterator

import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.report.figures.chart import Exhibit
from metocean_dist.report.figures.sweeps import sensitivity
from metocean_dist.report.presentation import main_outputs, presentation_for
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.selection import fixed, swept_dims, usual_case

# Figures need these as dimensions, even if they have only one value.
_AXES = (
    *("limit", "duration", "period", "month", "percentile", "return_period", "variable"),
    *("associated", "quantity", "part", "step", "task", "cause", "category", "reference"),
    *("reference_period", "misalignment"),
)


def check_drawable(name: str, whole: xr.Dataset, shown: xr.Dataset) -> None:
    """Refuse a selection from an analysis whose figures would fail or mislead.

    ``whole`` is the result as the user gave it, and ``shown`` is what ``at`` left of it.
    """
    for dim in presentation_for(whole).whole_dims:
        if shown.sizes.get(dim) != whole.sizes.get(dim):
            raise InputError(
                f"the figures of '{name}' need every {dim}. Leave {dim} out of 'at', or use an "
                "export for a selection of them."
            )
    if lost := sorted(fixed(shown).keys() & {*presentation_for(whole).whole_dims, *_AXES}):
        raise InputError(
            f"'{name}' has lost its dimension '{lost[0]}', which figures need. Give the result "
            "without sel or squeeze, and choose with 'at'."
        )


def base_case(data: xr.Dataset) -> tuple[xr.Dataset, str]:
    """Select the default value of each swept key, and describe that selection in words."""
    case = usual_case(data, swept_dims(data))
    return data.isel(case), labels.selected(data.isel(case), case)


def exhibits(data: xr.Dataset) -> Iterator[tuple[Exhibit, str]]:
    """Yield an analysis's charts and shaded tables, each with the swept values that it shows."""
    presentation, (base, words) = presentation_for(data), base_case(data)
    for exhibit in presentation.figures(base):
        yield exhibit, words
    for exhibit in sensitivity(data, main_outputs(data)[: presentation.swept_outputs]):
        yield exhibit, ""
