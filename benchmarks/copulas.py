"""How well joint_extremes recovers known copulas, and how often its intervals hold the truth.

Each day is an event. Hs is 4 m plus a GPD, and the water level is normal.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike
from scipy import integrate, stats
from scipy.special import ndtr, ndtri

import metocean_dist as md

HS, LEVEL = stats.genpareto(-0.1, 4, 1), stats.norm(0.5, 0.4)
EVERY_ROW = {"declustering": "runs", "separation": 0, "threshold": 4}
DAYS = 365.2425
PERCENTILES = np.array([10, 50, 90])
RHO, ALPHA = 0.6, 0.6

# One event in 500 has the level: the 100-year one at 5 events a year. The combination is an Hs
# that one event in 50 exceeds, with a water level that one in 10 does.
ONE_IN, TOGETHER = 500, (0.98, 0.9)


def _logistic(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    x, y = -np.log(u), -np.log(v)
    total = x ** (1 / ALPHA) + y ** (1 / ALPHA)
    return np.exp(-(total**ALPHA)) * total ** (ALPHA - 1) * x ** (1 / ALPHA - 1) / u


COPULAS: dict[str, Callable[[Any, Any], Any]] = {
    "independent": lambda u, v: v,
    "gaussian": lambda u, v: ndtr((ndtri(v) - RHO * ndtri(u)) / math.sqrt(1 - RHO**2)),
    "logistic": _logistic,
}
"""P(V <= v | U = u)."""


def quantile_given(copula: str, u: ArrayLike, share: np.ndarray) -> np.ndarray:
    """Find, by bisection, the v below which this share of V lies given U = u."""
    v = np.full(share.shape, 0.5)
    for halving in range(2, 42):
        v += np.where(COPULAS[copula](u, v) < share, 1, -1) * 0.5**halving
    return v


def simulate(copula: str, events: int, sites: int, seed: int = 0) -> xr.Dataset:
    """Simulate independent records along ``node``."""
    u, share = np.random.default_rng(seed).random((2, sites, events))
    series = {"hs": HS.ppf(u), "water_level": LEVEL.ppf(quantile_given(copula, u, share))}
    time = pd.date_range("1950", periods=events, freq="24h")
    return xr.Dataset({k: (("node", "time"), v) for k, v in series.items()}, {"time": time})


def truth(copula: str) -> tuple[np.ndarray, float]:
    """Give the true associated water levels, and the combination's return period."""
    values = LEVEL.ppf(quantile_given(copula, 1 - 1 / ONE_IN, PERCENTILES / 100))
    share, _ = integrate.quad(lambda u: 1 - COPULAS[copula](u, TOGETHER[1]), TOGETHER[0], 1)
    return values, 1 / (DAYS * share)


def estimate(records: xr.Dataset, **keys: Any) -> xr.Dataset:
    """Estimate with ``joint_extremes`` what `truth` gives."""
    together = {"hs": HS.ppf(TOGETHER[0]), "water_level": LEVEL.ppf(TOGETHER[1])}
    keys |= {"return_periods": ONE_IN / DAYS, "combinations": together, "curve_points": 0}
    found = md.joint_extremes(records, variable="hs", associated="water_level", **EVERY_ROW, **keys)
    return found.squeeze(["associated", "return_period", "combination"])


def main() -> None:
    """Print the tables of the documentation."""
    print("Errors over 200 records: mean (deviation) in m at 10, 50 and 90%; ratio of periods")
    for events in (150, 600, 5000):
        for copula in COPULAS:
            found, (values, period) = estimate(simulate(copula, events, 200)), truth(copula)
            errors = found["associated_value"].to_numpy().T - values
            cells = [f"{np.nanmean(each):+.2f} ({np.nanstd(each):.2f})" for each in errors.T]
            ratios = np.nanpercentile(found["joint_return_period"] / period, [50, 5, 95])
            given = found["joint_return_period"].count().item()
            cells.append("{:.2f} ({:.2f} to {:.2f})".format(*ratios))
            print(f"| {events:,} | {copula} | {' | '.join(cells)} | {given} |")
    print("Of 100 intervals at 90%, from 150 events: the truth lies below, inside, above")
    for copula in COPULAS:
        found, cells = estimate(simulate(copula, 150, 100), resamples=200), []
        for name, true in zip(
            ("associated_value", "joint_return_period"), truth(copula), strict=True
        ):
            lower, upper = (found[f"{name}_{side}"].to_numpy().T for side in ("lower", "upper"))
            counts = [true < lower, (lower <= true) & (true <= upper), true > upper]
            cells += [", ".join(map(str, c)) for c in np.sum(counts, axis=1).T.reshape(-1, 3)]
        print(f"| {copula} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
