"""Tails, their fits and sets of sector levels, from SciPy and the textbook formulas."""

import warnings
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr
from scipy import optimize, stats

import metocean_dist as md

FOR_PEAKS = ["gpd", "exponential", "weibull", "truncated_weibull"]
FOR_MAXIMA = ["gev", "gumbel"]
DISTRIBUTIONS = FOR_PEAKS + FOR_MAXIMA
SHAPED = ["gpd", "weibull", "truncated_weibull", "gev"]
EVERY_EXCEEDANCE = {"declustering": "runs", "separation": 0}
YEAR = 365.2425


@contextmanager
def quietly():
    """SciPy's searches stray outside the support. The package is never run under this."""
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        yield


@dataclass(frozen=True)
class Law:
    """An upper tail in the published parameters, which may be arrays."""

    name: str
    location: float
    scale: float
    shape: float = 0.0
    threshold: float = np.nan
    rate: float = 1.0

    @classmethod
    def of(cls, name, result):
        keys = ("location", "scale", "shape", "event_threshold", "event_rate")
        return cls(name, *(result[key].values[()] if key in result else np.nan for key in keys))

    def _scipy(self, method, x):
        family, *shape = {
            "gpd": (stats.genpareto, self.shape),
            "exponential": (stats.expon,),
            "weibull": (stats.weibull_min, self.shape),
            "gev": (stats.genextreme, -self.shape),
            "gumbel": (stats.gumbel_r,),
        }[self.name]
        with np.errstate(all="ignore"):
            return getattr(family, method)(x, *shape, self.location, self.scale)

    def _power(self, x):
        return ((x - self.location) / self.scale) ** self.shape

    def sf(self, x):
        if self.name != "truncated_weibull":
            return self._scipy("sf", x)
        return np.exp(self._power(self.threshold) - self._power(np.maximum(x, self.threshold)))

    def isf(self, share):
        if self.name != "truncated_weibull":
            return self._scipy("isf", share)
        with np.errstate(divide="ignore"):
            power = self._power(self.threshold) - np.log(share)
        return self.location + self.scale * power ** (1 / self.shape)

    def logpdf(self, x):
        if self.name != "truncated_weibull":
            return self._scipy("logpdf", x)
        power = self._power(x)
        return (
            np.log(self.shape * power / (x - self.location)) + self._power(self.threshold) - power
        )

    def draw(self, random, size):
        return self.isf(random.uniform(size=size))

    def level(self, period):
        """The level that recurs once in so many years."""
        once = 1 / np.asarray(period, float)
        return self.isf((-np.expm1(-once) if self.name in FOR_MAXIMA else once) / self.rate)

    def through(self, period, level):
        """The law with the location or, for peaks, the scale that gives it this level."""
        if self.name in FOR_MAXIMA:
            return replace(self, location=self.location + level - self.level(period))
        if self.name == "truncated_weibull":
            power = ((level / self.threshold) ** self.shape - 1) / np.log(self.rate * period)
            return replace(self, scale=self.threshold * power ** (1 / self.shape))
        stretch = (level - self.location) / (self.level(period) - self.location)
        return replace(self, scale=self.scale * stretch)

    def rate_above(self, x):
        yearly = self.rate * self.sf(x)
        with np.errstate(divide="ignore"):
            return -np.log1p(-yearly) if self.name in FOR_MAXIMA else yearly


TYPICAL = {
    "gpd": Law("gpd", 4, 0.9, -0.1, 4),
    "exponential": Law("exponential", 4, 0.8, 0, 4),
    "weibull": Law("weibull", 4, 1.0, 1.2, 4),
    "truncated_weibull": Law("truncated_weibull", 0, 3.0, 2.0, 4),
    "gev": Law("gev", 8, 0.9, -0.05),
    "gumbel": Law("gumbel", 8, 0.8),
}


def as_peaks(samples, days=None, calm=0.0):
    """Each sample as a site: one value a day, and then calm."""
    values = np.full((days or max(map(len, samples)) + 1, len(samples)), calm)
    for site, sample in enumerate(samples):
        values[: len(sample), site] = sample
    time = pd.date_range("1950-01-01", periods=len(values), freq="24h")
    return xr.Dataset({"load": (("time", "node"), values)}, {"time": time})


def as_maxima(samples):
    """Each sample as a site: each value lasts a year, and then the record is missing."""
    years = max(map(len, samples))
    time = pd.date_range("1800-01-01", f"{1799 + years}-12-31", freq="240h")
    values = np.full((years, len(samples)), np.nan)
    for site, sample in enumerate(samples):
        values[: len(sample), site] = sample
    return xr.Dataset({"load": (("time", "node"), values[time.year - 1800])}, {"time": time})


def fitted(name, samples, threshold=4.0, days=None, variable="load", **keys):
    """The package's fits to bare samples, along ``node``. Without an interval by default."""
    if name in FOR_MAXIMA:
        data, events = as_maxima(samples), {"sampling": "annual_maxima"}
    else:
        data, events = as_peaks(samples, days), {"threshold": threshold, **EVERY_EXCEEDANCE}
    keys = {"distribution": name, "resamples": 0, **events, **keys}
    # Bare samples on a flat background are meant as they are.
    data["load"].attrs["accepted_faults"] = "spikes long_zeros stuck_values"
    return md.extremes(data.rename(load=variable), variable=variable, **keys)


def flagged(result, name):
    return result["warnings"] & int(md.WarningFlag[name.upper()]) > 0


def search(cost, *starts):
    """The best of Nelder and Mead's searches from these starts."""
    options = {"xatol": 1e-7, "fatol": 1e-11, "maxfev": 3000}

    def finite(point):
        value = cost(point)
        return value if np.isfinite(value) else 1e300

    with quietly():
        found = [
            optimize.minimize(finite, x, method="Nelder-Mead", options=options) for x in starts
        ]
    return min(found, key=lambda each: each.fun)


def scipy_fit(name, sample, threshold=4.0):
    """Maximum likelihood."""
    with quietly():
        if name == "gpd":
            shape, _, scale = stats.genpareto.fit(sample, floc=threshold)
        elif name == "exponential":
            shape, scale = 0, stats.expon.fit(sample, floc=threshold)[1]
        elif name == "weibull":
            shape, _, scale = stats.weibull_min.fit(sample, floc=threshold)
        elif name == "gumbel":
            return Law(name, *stats.gumbel_r.fit(sample))
        elif name == "gev":  # from its own start, SciPy often goes astray
            location, scale = stats.gumbel_r.fit(sample)
            shape, location, scale = stats.genextreme.fit(sample, 0, loc=location, scale=scale)
            return Law(name, location, scale, -shape)
        else:
            return _truncated_weibull_fit(sample, threshold)
    return Law(name, threshold, scale, shape, threshold)


def _truncated_weibull_fit(sample, threshold):
    def law(shape):  # at the best scale, the hazards have a mean of 1
        scale = threshold * np.mean((sample / threshold) ** shape - 1) ** (1 / shape)
        return Law("truncated_weibull", 0, scale, shape, threshold)

    bounds = np.log([0.02, 200 / np.log(max(sample) / threshold)])
    found = optimize.minimize_scalar(
        lambda x: -law(np.exp(x)).logpdf(sample).sum(), bounds=bounds, options={"xatol": 1e-8}
    )
    return law(np.exp(found.x))


FIT_OUTPUTS = [
    *("event_count", "event_threshold", "location", "scale", "shape", "log_likelihood"),
    *("event_rate", "return_level", "return_level_lower", "return_level_upper"),
]
SETS = ["consistent", "optimised", "equal", "norsok"]


class Subsets:
    """One site's sectors or periods at one return period, rebuilt from the published fits.

    ``whole`` is the result of ``extremes``, and ``base`` is where heights count from.
    """

    def __init__(self, name, result, whole, base=0.0):
        self.result, self.base = result, base
        self.dim = "sector" if "sector" in result.dims else "period"
        self.period, self.omni = result["return_period"].item(), result["omni_return_level"].item()
        self.factor, self.lenders = result["consistency_factor"].item(), result["fit_source"].values
        own, overall = Law.of(name, result), Law.of(name, whole)
        keys = ("location", "scale", "shape", "threshold", "rate")
        every = [np.broadcast_to(getattr(own, key), len(self.lenders)) for key in keys]
        every = [np.append(each, getattr(overall, k)) for each, k in zip(every, keys, strict=True)]
        self.law = Law(name, *(each[self.lenders] for each in every))
        thresholds = np.nan_to_num(self.law.threshold, nan=-np.inf)[:, None]
        seen = (result["event_value"].transpose(self.dim, "event").values > thresholds).sum(axis=1)
        with np.errstate(divide="ignore"):
            shares = np.minimum((seen + 1) / result["record_years"].values / self.law.rate, 1)
        self.weights = np.where(self.lenders == np.arange(len(seen)), 1, shares)

    def rates(self, levels):
        """How often a year each scaled subset exceeds its level."""
        return self.weights * self.law.rate_above(self.base + (levels - self.base) / self.factor)

    def levels(self, period):
        """The scaled levels, which stop at the threshold."""
        if self.law.name in FOR_PEAKS:
            period = np.maximum(period, (1 + 1e-14) / self.law.rate)
        return self.base + self.factor * (self.law.level(period) - self.base)

    def slsqp(self, headroom):
        """The lowest sum of heights that SciPy finds; borrowers have their lender's level."""
        if not headroom:  # nothing is left to share, and SLSQP would live off its tolerance
            return (np.minimum(self.levels(np.inf), self.omni) - self.base).sum()
        _, owner = np.unique(self.lenders, return_inverse=True)
        costs, height = np.bincount(owner), self.omni - self.base

        def spare(shares):
            return 1 - self.period * self.rates(self.base + height * shares[owner]).sum()

        lowest, equal = np.empty((2, len(costs)))
        lowest[owner] = np.nan_to_num((self.law.threshold - self.base) * self.factor / height)
        equal[owner] = (self.levels(len(owner) * self.period) - self.base) / height
        bounds = optimize.Bounds(np.minimum(lowest, 1 + headroom), 1 + headroom)
        keys = {"method": "SLSQP", "bounds": bounds, "options": {"ftol": 1e-11, "maxiter": 200}}
        keys |= {"jac": lambda _: costs / 1.0, "constraints": {"type": "ineq", "fun": spare}}
        with quietly():
            found = [
                optimize.minimize(lambda shares: costs @ shares, start, **keys)
                for start in (np.ones(len(costs)), np.fmin(equal, 1 + headroom))
            ]
        return height * min((each.fun for each in found if spare(each.x) > -1e-7), default=np.nan)

    def check(self, headroom=0.03):
        """Hold all four sets to their definitions. Returns our optimised sum over SLSQP's."""
        result, period, count = self.result, self.period, len(self.lenders)
        levels = {name: result[f"return_level_{name}"].values for name in SETS}
        close = np.testing.assert_allclose
        close(self.rates(self.omni).sum(), 1 / period, rtol=1e-6)
        rare = (self.law.name in FOR_PEAKS) & (self.law.rate * period < 1 - 1e-9)
        assert (result["status"] == np.where(rare, md.Status.PERIOD_TOO_SHORT, md.Status.OK)).all()
        close(levels["consistent"], np.where(rare, np.nan, self.levels(period)), rtol=1e-8)
        levels["consistent"] = self.levels(period)
        close(levels["equal"], self.levels(count * period), rtol=1e-8)
        close(levels["norsok"], np.minimum(self.levels(count * period / 2), self.omni), rtol=1e-8)
        for name in SETS:
            overall = result[f"overall_return_period_{name}"]
            close(overall, 1 / self.rates(levels[name]).sum(), rtol=1e-6, err_msg=name)

        rates = self.rates(levels["optimised"])
        close(rates.sum(), 1 / period, rtol=1e-6)
        close(period / result[f"{self.dim}_return_period"], period * rates, rtol=1e-6, atol=1e-9)
        heights = levels["optimised"] - self.base
        assert heights.max() <= (self.omni - self.base) * (1 + headroom + 1e-12)
        ratio = heights.sum() / self.slsqp(headroom)
        assert ratio < 1 + 1e-6, ratio
        return ratio


def check_sets(function, data, name, subsets, headroom=0.03, base=0.0, **keys):
    """`Subsets.check` at every site and return period, with ``subsets`` as the further keys."""
    keys |= {"distribution": name, "resamples": 0}
    keys |= {"sampling": "annual_maxima"} if name in FOR_MAXIMA else {}
    result, whole = function(data, headroom=headroom, **subsets, **keys), md.extremes(data, **keys)
    if "node" not in result.dims:
        result, whole = result.expand_dims("node"), whole.expand_dims("node")
    ratios = []
    for site, period in np.ndindex(result.sizes["node"], result.sizes["return_period"]):
        at = {"node": site, "return_period": period}
        if whole["status"][at] == md.Status.OK:
            ratios.append(Subsets(name, result.isel(at), whole.isel(at), base).check(headroom))
        else:
            assert (result["status"][at] != md.Status.OK).all()
            assert result["return_level_optimised"][at].isnull().all()
    assert ratios
    return ratios
