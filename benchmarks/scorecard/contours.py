"""The 50-year contour of Hs with Tp, by the default method and by the direct one."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import xarray as xr

import metocean_dist as md
from benchmarks.scorecard.scoring import YEARS, Scores, Section, flagged, hindcast, percent
from tests import known_climates, known_periods

CLIMATES = ("north_sea", "shallow", "long_tail", "cyclone", "southern_ocean", "two_seas")
PERIOD = 50
_MOST_RECORDS = 50
# Nearly every IFORM contour is too steep somewhere, which says nothing of its size.
_OF_THE_SIZE = ~md.WarningFlag.TOO_STEEP


@dataclass(frozen=True)
class ContourScores:
    """How contours compare with the truth. Rates are per return period, so a tangent's should be 1.

    Attributes:
        top: The scores of the largest Hs, and of its interval if there is one.
        tangents: ``(record, angle)``, the true rates at which storms cross the tangents.
        leaving: For each record, the true rate of spells of severe sea states outside.
        covered: The percentage of the tangents whose true line lies within the band.
        flagged: The percentage of the contours with a warning other than ``too_steep``.
        silent: For each record, whether the contour has no warning at all.
    """

    top: Scores
    tangents: np.ndarray
    leaving: np.ndarray
    covered: float
    flagged: float
    silent: np.ndarray


def score_contours(climate: str, data: xr.Dataset, method: str) -> ContourScores:
    """Score one method on the records of a climate, one at each ``node``."""
    found = md.contours(data, method=method, return_periods=PERIOD, curve_points=73)
    found = found.squeeze("return_period").transpose("node", ...)

    def rates(measure: Callable[..., object], edge: str = "") -> np.ndarray:
        lines = (found[f"{edge}contour_{name}"].values for name in ("variable", "associated"))
        return PERIOD * np.array([measure(climate, *line) for line in zip(*lines, strict=True)])

    covered, top = np.nan, found["variable_max"]
    if method == "direct":
        inner, outer = (rates(known_periods.tangent_rates, edge) for edge in ("inner_", "outer_"))
        covered = percent((inner >= 1) & (outer <= 1))
    bounds = (found.get(f"variable_max_{side}", top) for side in ("lower", "upper"))
    return ContourScores(
        Scores.of(top, *bounds, known_climates.level(climate, PERIOD)),
        rates(known_periods.tangent_rates),
        rates(known_periods.leaving_rate),
        covered,
        percent(flagged(found["warnings"], _OF_THE_SIZE)),
        ~flagged(found["warnings"]),
    )


def records_with_periods(climate: str, years: int, records: int) -> xr.Dataset:
    """Simulate records of ``hs`` and ``tp``."""
    seed = [zlib.crc32(climate.encode()), years]
    return known_periods.with_periods(hindcast(climate, years, records)[["hs"]], seed)


def score(records: int) -> Section:
    """Score the top of the contour, the rates at which it is crossed, and the band."""
    headings = ["Climate", "Years", "Method", "Top: bias, %", "RMSE, %", "Tangents crossed"]
    headings += ["Over 5, %", "Contour left", "Coverage: top, tangents, %", "Flagged, %"]
    section, medians, silent = Section("The 50-year contour of Hs with Tp.", headings), [], []
    for climate in CLIMATES:
        for years in YEARS:
            data = records_with_periods(climate, years, min(records, _MOST_RECORDS))
            for method in ("iform", "direct"):
                own = score_contours(climate, data, method)
                band = f"{own.top.coverage:.0f}, {own.covered:.0f}" if method == "direct" else ""
                cells = [*own.top.cells()[:2], f"{np.median(own.tangents):.2f}"]
                cells += [f"{percent(own.tangents > 5):.0f}", f"{np.median(own.leaving):.1f}"]
                row = [f"`{climate}`", years, f"`{method}`", *cells, band, f"{own.flagged:.0f}"]
                section.rows.append(row)
                if method == "iform":
                    silent += own.silent[own.tangents.max(axis=1) > 5].tolist()
                elif years == 30 and climate != "cyclone":
                    medians.append(np.median(own.tangents))
    wording = "From 30 years without cyclones, direct tangents are crossed 0.5 to 2 times (median)"
    measured = f"{min(medians):.2f} to {max(medians):.2f}"
    section.targets.append((wording, measured, 0.5 <= min(medians) <= max(medians) <= 2))
    wording = "At most 5% of the IFORM contours with a tangent crossed over 5 times have no warning"
    section.targets.append((wording, f"{percent(silent):.0f}%", percent(silent) <= 5))
    return section
