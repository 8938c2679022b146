"""The 100-year Hs of ``extremes``, by its default fit and by ``bayes``."""

import itertools
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

import metocean_dist as md
from benchmarks.scorecard.scoring import YEARS, Scores, Section, flagged, hindcast, percent
from tests import known_climates

OPEN_SEA = ("north_sea", "long_tail", *known_climates.HELD_OUT)
CLIMATES = (*OPEN_SEA, "shallow", "cyclone")
PERIOD = 100
LEVEL_HEADINGS = (*Scores.HEADINGS, "True rate", "Flagged, %")


def scores_of(found: xr.Dataset, truth: np.ndarray | float, name: str = "return_level") -> Scores:
    """Score an output and its bounds. Without bounds, the width is NaN."""
    sides = (found.get(f"{name}_{side}", np.nan) for side in ("lower", "upper"))
    return Scores.of(found[name], *sides, truth)


def against_truth(
    found: xr.Dataset, truth: float, true_rate: Callable[[float], float], name: str = "return_level"
) -> pd.DataFrame:
    """Tabulate, for each record: a level and its bounds over the truth, its true rate and its flag.

    ``true_rate`` gives how often a level is truly exceeded in the return period.
    """
    levels = found[name].to_numpy().ravel()
    table = pd.DataFrame({"level": levels / truth})
    for side in ("lower", "upper"):
        table[side] = np.ravel(found.get(f"{name}_{side}", np.nan * levels)) / truth
    table["rate"] = [true_rate(level) if np.isfinite(level) else np.nan for level in levels]
    return table.assign(flagged=flagged(found["warnings"]).ravel() | np.isnan(levels))


def level_cells(table: pd.DataFrame) -> list[str]:
    """Format the cells under `LEVEL_HEADINGS` for a table of `against_truth`."""
    cells = Scores.of(table["level"], table["lower"], table["upper"], 1).cells()
    return [*cells, f"{table['rate'].median():.2f}", f"{percent(table['flagged']):.0f}"]


def exceedances(climate: str, period: float, hs: float) -> float:
    """Return how often an Hs is truly exceeded in a period of years."""
    return period * known_climates.rate(climate, hs, sectors=1, bits=12)


def score(records: int) -> Section:
    """Score the level, its 90% interval and the warning ``mixed_population``."""
    headings = ["Climate", "Years", "`fit`", *LEVEL_HEADINGS, "`mixed_population`, %"]
    section, scores, mixed = Section("The 100-year Hs of `extremes`:", headings), {}, {}
    for climate, years, fit in itertools.product(CLIMATES, YEARS, ("ml", "bayes")):
        data, truth = hindcast(climate, years, records), known_climates.level(climate, PERIOD)
        found = md.extremes(data, variable="hs", fit=fit, return_periods=PERIOD)
        cells = level_cells(against_truth(found, truth, partial(exceedances, climate, PERIOD)))
        scores[climate, years, fit] = scores_of(found, truth)
        if fit == "bayes":
            raised = flagged(found["warnings"], md.WarningFlag.MIXED_POPULATION)
            mixed[climate, years] = percent(raised)
        last = f"{mixed[climate, years]:.0f}" if fit == "bayes" else ""
        section.rows.append([f"`{climate}`", years, f"`{fit}`", *cells, last])

    def mean(name: str, fit: str) -> float:
        return float(np.mean([getattr(scores[c, 10, fit], name) for c in OPEN_SEA]))

    rmse, width = (mean(name, "bayes") / mean(name, "ml") for name in ("rmse", "width"))
    above, caught = mean("above", "bayes"), mixed["cyclone", 30]
    false = np.mean([share for (climate, _), share in mixed.items() if climate != "cyclone"])
    where = "10 years, mean of the open-sea climates"
    section.targets += [
        (f"bayes has under 0.8 of ml's RMSE ({where})", f"{rmse:.2f}", rmse < 0.8),
        (f"bayes has under 0.65 of ml's width ({where})", f"{width:.2f}", width < 0.65),
        (
            f"the truth is above bayes's interval in at most 8% ({where})",
            f"{above:.1f}%",
            above <= 8,
        ),
        ("mixed_population catches 60% of 30-year cyclone records", f"{caught:.0f}%", caught >= 60),
        ("mixed_population has at most 6% false alarms", f"{false:.1f}%", false <= 6),
    ]
    return section
