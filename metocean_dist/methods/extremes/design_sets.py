"""Sets of levels, one for each sector or period, that together have a stated return period."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import pdtrc

from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.extremes import allocation
from metocean_dist.kernels.extremes.allocation import EVENTS, WEIGHT
from metocean_dist.kernels.extremes.families import has_location
from metocean_dist.methods.extremes.events import Events

SETS = ("consistent", "optimised", "equal", "norsok")

_SLACK, _IMPROBABLE = 0.001, 0.01


@dataclass(frozen=True)
class DesignSets:
    """For each set by name: the height in each subset, and how often a year it is exceeded."""

    factor: float
    heights: dict[str, Floats]
    rates: dict[str, Floats]

    def undercut(self, unscaled: Floats) -> bool:
        """Tell whether a design set lies below a subset's own unscaled return level."""
        lowest = np.min([self.heights[name] for name in SETS if name != "consistent"], axis=0)
        return bool((lowest < unscaled * (1 - _SLACK)).any())

    def contradicted(self, subsets: Sequence[Events]) -> bool:
        """Tell whether a subset's own events have exceeded a set improbably often."""
        years = np.array([events.record.years for events in subsets])
        for name, heights in self.heights.items():
            pairs = zip(subsets, heights, strict=True)
            seen = np.array([np.count_nonzero(e.values - e.record.base > h) for e, h in pairs])
            chances = pdtrc(np.maximum(seen - 1, 0), self.rates[name] * years)
            if (chances[seen > 0] < _IMPROBABLE / len(subsets)).any():
                return True
        return False


def design_sets(
    family: int,
    annual: bool,
    curves: Floats,
    lenders: Sequence[int],
    overall: float,
    rate: float,
    headroom: float,
) -> DesignSets | None:
    """Compute the sets, given the ``overall`` height that is exceeded ``rate`` times a year.

    ``curves`` are those of `allocation`, one for each subset. Subsets with the same lender
    have one fit and one height, and each exceeds that as often as its own weight says.

    Returns None if the subsets have too few events for so high a rate.
    """
    _, owners, owner_of, costs = np.unique_all(lenders)
    shares, own = curves[:, WEIGHT], curves[owners]
    own[:, WEIGHT] = np.bincount(owner_of, shares)
    common = allocation.common_height(family, annual, own, rate)
    # Such a curve has no threshold at which its heights would stop falling.
    bottomless = has_location(family) and own[:, EVENTS].min() <= (
        -math.expm1(-rate) if annual else rate
    )
    if math.isnan(common) or bottomless:
        return None
    factor, cap = overall / common, common * (1 + headroom)

    def heights_at(rates: float | Floats) -> Floats:
        pairs = zip(own, np.broadcast_to(rates, len(own)), strict=True)
        return np.array([allocation.height_at(family, annual, *pair) for pair in pairs])

    cheapest = allocation.cheapest_rates(family, annual, own, costs.astype(float), rate, cap)
    heights = {
        "consistent": heights_at(rate),
        "optimised": np.minimum(heights_at(cheapest), cap),
        "equal": heights_at(rate / len(curves)),
        "norsok": np.minimum(heights_at(2 * rate / len(curves)), common),
    }
    rates = {}
    for name, each in heights.items():
        pairs = zip(own, each, strict=True)
        rates[name] = np.array([allocation.rate_above(family, annual, *pair)[0] for pair in pairs])
    return DesignSets(
        factor,
        {name: factor * each[owner_of] for name, each in heights.items()},
        {name: shares * each[owner_of] for name, each in rates.items()},
    )
