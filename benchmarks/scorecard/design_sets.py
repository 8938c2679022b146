"""The 100-year levels and optimised sets of ``directional_extremes`` and ``monthly_extremes``."""

import itertools
from dataclasses import dataclass

import numpy as np
import xarray as xr

import metocean_dist as md
from benchmarks.scorecard.return_levels import PERIOD, scores_of
from benchmarks.scorecard.scoring import YEARS, Scores, Section, flagged, hindcast, percent
from tests import known_climates

OPEN_SEA = ("north_sea", "rose", "long_tail", *known_climates.HELD_OUT)
CLIMATES = (*OPEN_SEA, "rose_shallow", "cyclone")
KINDS = {"sector": (md.directional_extremes, 12), "month": (md.monthly_extremes, "months")}
_QUADRATURE_BITS = 12


@dataclass(frozen=True)
class SetScores:
    """The optimised sets of many records.

    Attributes:
        rates: for each record, how often in the return period any level is truly exceeded.
        saving: the mean level of the sets over the omnidirectional level.
        levels: the scores of each subset's own level, all subsets together.
        warned: for each record, whether any subset has a warning.
    """

    rates: np.ndarray
    saving: float
    levels: Scores
    warned: np.ndarray

    @classmethod
    def of(cls, data: xr.Dataset, climate: str, by: str, **keys: object) -> "SetScores":
        """Run the analysis by ``sector`` or by ``month`` on records of a climate, and score it."""
        function, subsets = KINDS[by]
        found = function(data, variable="hs", return_periods=PERIOD, **keys)
        found = found.squeeze("return_period").transpose("node", ...)
        found = found.isel(node=found["return_level_optimised"].notnull().values.all(axis=1))
        sets = found["return_level_optimised"]
        rates = [known_climates.rate(climate, x, subsets, _QUADRATURE_BITS) for x in sets.values]
        truth = np.array([known_climates.level(climate, PERIOD, s, subsets) for s in range(12)])
        saving = float((sets / found["omni_return_level"]).mean())
        warned = flagged(found["warnings"]).any(axis=1)
        return cls(PERIOD * np.array(rates), saving, scores_of(found, truth), warned)

    def cells(self) -> list[str]:
        """Format the scores of the sets, and then those of the single levels."""
        shares = (percent(each) for each in (self.rates > 2, self.rates > 5, self.warned))
        of_sets = [f"{np.median(self.rates):.2f}", *(f"{share:.0f}" for share in shares)]
        return [*of_sets, f"{self.saving:.2f}", *self.levels.cells()]


def score(records: int) -> Section:
    """Score the default sets, and on one climate those of DHI's method."""
    title = (
        "The 100-year optimised set of 12 sectors or months, and from *Bias* on each one's own "
        "`return_level`. *Level* is the set's mean over the omnidirectional level:"
    )
    of_sets = ["True rate", "Over 2, %", "Over 5, %", "Flagged, %", "Level"]
    section = Section(title, ["By", "Climate", "Years", *of_sets, *Scores.HEADINGS])
    for by in KINDS:
        held = []
        for climate, years in itertools.product(CLIMATES, YEARS):
            scores = SetScores.of(hindcast(climate, years, records), climate, by)
            section.rows.append([by, f"`{climate}`", years, *scores.cells()])
            if climate in OPEN_SEA and years == 30:
                held.append((np.median(scores.rates), percent(scores.rates > 5), scores.saving))
        dhi = SetScores.of(hindcast("rose", 30, records), "rose", by, fit="ml", resamples=0)
        section.rows.append([by, '`rose`, `fit = "ml"`', 30, *dhi.cells()])
        (least, _, _), (most, often, _) = np.min(held, axis=0), np.max(held, axis=0)
        saving = np.mean(held, axis=0)[-1]
        sets = f"sets by {by} from 30 years of each open-sea climate"
        medians = f"{least:.2f} to {most:.2f}"
        section.targets += [
            (f"{sets} are exceeded 0.6 to 1.6 times", medians, least >= 0.6 and most <= 1.6),
            (f"{sets} are exceeded over 5 times in at most 8%", f"{often:.1f}%", often <= 8),
            (
                f"sets by {by} average under 0.97 of the overall level",
                f"{saving:.2f}",
                saving < 0.97,
            ),
        ]
    return section
