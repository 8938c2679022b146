"""The waves of one site, counted into bins of height and period."""

from collections.abc import Sequence

import numpy as np

from metocean_dist.methods.waves.simulation import Waves


class Tally:
    """Sums over the sea states of a record. Sector -1, an extra one, is for no direction.

    Attributes:
        counts: ``(sector, height, period)``, the number of waves.
        powers: ``(sector, exponent)``, the sum of the heights to each power, free of the bins.
        maxima: ``(3, height)``, the number of sea states whose highest wave is in a bin, and the
            sums of those waves' heights and periods.
    """

    def __init__(
        self,
        heights: Sequence[float],
        periods: Sequence[float],
        exponents: Sequence[float],
        sectors: int,
    ) -> None:
        self.heights, self.periods = np.array(heights), np.array(periods)
        self.exponents = np.array(exponents)
        self.counts = np.zeros((sectors + 1, len(heights), len(periods)))
        self.powers = np.zeros((sectors + 1, len(exponents)))
        self.maxima = np.zeros((3, len(heights)))

    def add(self, waves: Waves, sector: int) -> None:
        """Count the waves of one sea state."""
        heights, periods = waves
        if not len(heights):
            return
        rows = self.heights.searchsorted(heights, "right") - 1
        cells = rows * len(self.periods) + self.periods.searchsorted(periods, "right") - 1
        np.add.at(self.counts[sector].reshape(-1), cells, 1.0)
        self.powers[sector] += [(heights**exponent).sum() for exponent in self.exponents]
        highest = heights.argmax()
        self.maxima[:, rows[highest]] += 1, heights[highest], periods[highest]
