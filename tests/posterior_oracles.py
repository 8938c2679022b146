"""The Bayesian GPD by brute force, on a grid of shapes and scales."""

import numpy as np
from scipy import optimize, special


class GridPosterior:
    """A normal prior on the shape, a flat one on ln(scale), and Jeffreys's on the rate."""

    def __init__(self, excesses, years, mean, std):
        self.count, self.years = len(excesses), years
        reach = min(2.5, 12 / np.sqrt(self.count))
        shapes = np.linspace(max(mean - 6 * std, -1.5), min(mean + 6 * std, 1.5), 151) + 1e-7
        shapes, scales = np.meshgrid(
            shapes, np.mean(excesses) * np.exp(np.linspace(-reach, reach, 301))
        )
        with np.errstate(invalid="ignore"):
            sums = sum(np.log1p(shapes * excess / scales) for excess in excesses)
        logs = -self.count * np.log(scales) - (1 + 1 / shapes) * sums
        logs -= (shapes - mean) ** 2 / (2 * std**2)
        kept = logs > np.nanmax(logs) - 16
        self.shapes, self.scales = shapes[kept], scales[kept]
        self.weights = special.softmax(logs[kept])

    def _hazards(self, excess):
        growth = np.maximum(1 + self.shapes * excess / self.scales, 1e-300)
        return np.clip(np.log(growth) / self.shapes, -100, 100)

    def quantile(self, period, share):
        """Return the excess below which the return level lies with this probability."""

        def probability(excess):  # that the rate of events is too low to reach the excess
            events = np.exp(self._hazards(excess)) * self.years / period
            return self.weights @ special.gammainc(self.count + 0.5, events)

        return optimize.brentq(lambda excess: probability(excess) - share, -5, 1e3, xtol=1e-4)

    def mean_rate(self, excess):
        """Return the posterior mean of how often a year an excess is exceeded."""
        return (self.count + 0.5) / self.years * self.weights @ np.exp(-self._hazards(excess))
