"""The 100-year Hs of ``extremes``."""

import metocean_dist as md
from benchmarks.scorecard.scoring import YEARS, Scores, Section, flagged, hindcast, percent
from tests import known_climates

CLIMATES = ("north_sea", "shallow", "long_tail", "cyclone")
PERIOD = 100


def score(records: int) -> Section:
    """Score the level and its 90% interval."""
    headings = ["Climate", "Years", *Scores.HEADINGS, "Flagged, %"]
    section = Section("The 100-year Hs of `extremes`.", headings)
    for climate in CLIMATES:
        for years in YEARS:
            data = hindcast(climate, years, records)
            found = md.extremes(data, variable="hs", return_periods=PERIOD)
            levels = (found[f"return_level{side}"] for side in ("", "_lower", "_upper"))
            scores = Scores.of(*levels, known_climates.level(climate, PERIOD))
            share = percent(flagged(found["warnings"]))
            section.rows.append([f"`{climate}`", years, *scores.cells(), f"{share:.0f}"])
    return section
