"""Sets of levels, one for each sector or period, that together have a stated return period.

There are two methods. `posterior_sets` averages each subset's rate of exceedance over the
posterior of its fit. `scaled_sets` is DHI's: it takes each fit as exact, and scales all of them by
one factor to agree with the fit to the whole record.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import pdtrc

from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.extremes import allocation, rate_curves
from metocean_dist.kernels.extremes.allocation import EVENTS, WEIGHT
from metocean_dist.kernels.extremes.families import has_location
from metocean_dist.methods.extremes.tail import Tail

SETS = ("consistent", "optimised", "equal", "norsok")

_SLACK, _IMPROBABLE, _LARGEST_SCALING = 0.001, 0.01, 0.1
_ROOM_UNDER_CAP = 1.1  # the rate of the optimised set, at least, over that of the cap itself


@dataclass(frozen=True)
class SubsetFits:
    """The fits from which one site's sets are made. Heights count from the record's base.

    Subsets with the same lender have one fit and one height in each set.

    Attributes:
        tails: The fit to each subset, and last that to the whole record.
        lenders: Whose fit each ``(subset, return period)`` uses, as a position in ``tails``.
        shares: The rate of events of each ``(subset, return period)`` over that of its lender.
        single: The height of each subset's own return level, ``(subset, return period)``.
        overall: The height of the whole record's return level, for each return period.
        rates: How often a year those levels are exceeded.
    """

    tails: Sequence[Tail]
    lenders: Array
    shares: Floats
    single: Floats
    overall: Floats
    rates: Floats


class DesignSets:
    """One site's sets. All values are NaN for a return period that has none.

    Attributes:
        heights: The heights ``(set, subset, return period)``, with the sets in the order `SETS`.
        rates: How often a year each of those heights is exceeded.
        factors: The factor by which the fits were scaled, for each return period.
        distorted: Whether that scaling was large, or put a set below the subsets' own levels.
    """

    def __init__(self, subsets: int, periods: int) -> None:
        self.heights, self.rates = np.full((2, len(SETS), subsets, periods), np.nan)
        self.factors, self.distorted = np.full(periods, np.nan), np.zeros(periods, bool)

    def contradicted(self, tails: Sequence[Tail]) -> Array:
        """Tell, for each return period, if a subset's events have topped a set improbably often."""
        seen, years = np.empty(self.heights.shape, np.int64), np.empty((len(tails), 1))
        for subset, tail in enumerate(tails):
            events, years[subset] = tail.events, tail.events.record.years
            depths = events.record.base - events.values  # ascending
            seen[:, subset] = np.searchsorted(depths, -self.heights[:, subset])
        chances = pdtrc(np.maximum(seen - 1, 0), self.rates * years)
        return np.asarray(((seen > 0) & (chances < _IMPROBABLE / len(tails))).any(axis=(0, 1)))


def posterior_sets(fits: SubsetFits, headroom: float) -> DesignSets:
    """Compute the sets from Bayesian fits. No height falls as the return period grows.

    The optimised set has the lowest sum of heights up to a cap, ``headroom`` above the overall
    height. Its total rate is that of the return period, with two limits. It is no higher than the
    rate of the overall height in every subset. And where even the cap is exceeded more often than
    asked, it is a tenth above the cap's rate, so that mild subsets still get lower heights.
    """
    count, base = len(fits.lenders), fits.tails[-1].events.record.base
    sets, floor = DesignSets(*fits.lenders.shape), np.full((count, len(SETS)), -np.inf)
    table = np.empty((len(fits.tails), 3, rate_curves.NODES))
    for at in np.unique(fits.lenders):
        table[at] = fits.tails[at].rate_curve
        table[at, rate_curves.LEVEL] -= base
    for period in np.argsort(-fits.rates):
        lenders, shares = fits.lenders[:, period], fits.shares[:, period]
        curves, overall, rate = table[lenders], fits.overall[period], fits.rates[period]
        if not overall >= curves[:, rate_curves.LEVEL, 0].max():
            continue  # no fit says anything below its threshold
        cap = overall + headroom * abs(overall)
        limits = np.full((count, 2), (overall, cap))
        at_overall, at_cap = shares @ rate_curves.rates_at(curves, limits)
        total = min(at_overall, max(rate, _ROOM_UNDER_CAP * at_cap))
        same = lenders[:, None] == lenders
        mean_shares = same @ shares / same.sum(axis=1)
        heights = rate_curves.levels_at(curves, rate * np.array([1, 1, 1 / count, 2 / count]))
        heights[:, 0] = np.fmin(fits.single[:, period], overall)
        heights[:, 1] = rate_curves.cheapest_levels(curves, mean_shares, total, cap)
        heights[:, 3] = np.minimum(heights[:, 3], overall)
        unknown = np.isnan(fits.single[:, period])  # the level would lie below the threshold
        heights[unknown, 0] = curves[unknown, rate_curves.LEVEL, 0]
        floor = np.maximum(floor, np.maximum(heights, heights[:, :1]))
        sets.heights[..., period], sets.factors[period] = floor.T, 1.0
        sets.rates[..., period] = shares * rate_curves.rates_at(curves, floor).T
    return sets


def scaled_sets(fits: SubsetFits, headroom: float) -> DesignSets:
    """Compute the sets by DHI's method. A return period has none if events are too rare for it."""
    sets, omni = DesignSets(*fits.lenders.shape), fits.tails[-1]
    for period in np.flatnonzero(~np.isnan(fits.overall)):
        overall, rate, shares = fits.overall[period], fits.rates[period], fits.shares[:, period]
        owners, _, owner_of, costs = np.unique_all(fits.lenders[:, period])
        curves = np.array([fits.tails[owner].curve() for owner in owners])
        curves[:, WEIGHT] = np.bincount(owner_of, shares)
        model = (omni.family, omni.settings.annual)
        common = allocation.common_height(*model, curves, rate)
        # A curve with a fitted location has no threshold at which its heights would stop falling.
        per_year = -math.expm1(-rate) if omni.settings.annual else rate
        bottomless = has_location(omni.family) and curves[:, EVENTS].min() <= per_year
        if bottomless or not 0 < overall / common < math.inf:
            continue
        factor, cap, count = overall / common, common * (1 + headroom), len(shares)
        cheapest = allocation.cheapest_rates(*model, curves, costs.astype(float), rate, cap)
        heights, rates = np.empty((2, len(SETS), len(curves)))
        for owner, curve in enumerate(curves):
            wanted = (rate, cheapest[owner], rate / count, 2 * rate / count)
            for at, limit in enumerate((math.inf, cap, math.inf, common)):
                heights[at, owner] = min(allocation.height_at(*model, curve, wanted[at]), limit)
                rates[at, owner] = allocation.rate_above(*model, curve, heights[at, owner])[0]
        sets.factors[period] = factor
        sets.heights[..., period] = factor * heights[:, owner_of]
        sets.rates[..., period] = shares * rates[:, owner_of]
        unscaled = np.minimum(fits.single[:, period], overall) * (1 - _SLACK)
        undercut = (sets.heights[1:, :, period] < unscaled).any()
        sets.distorted[period] = undercut or abs(factor - 1) > _LARGEST_SCALING
    return sets
