"""How often each interval holds the true return level, in simulated records. Prints Markdown.

SciPy draws the events and gives the truth. The records go through ``md.extremes`` like any other.

Usage: python -m benchmarks.coverage [TRIALS]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

import metocean_dist as md
from benchmarks.measuring import verdict

THRESHOLD, RATE = 4.0, 5
BATCH = 50  # trials with one seed, which share their resamples' random numbers
COLUMNS = [
    ("calibrated", 100),
    ("percentile", 100),
    ("profile", 100),
    ("calibrated", 1),
    ("calibrated", 10_000),
]


@dataclass(frozen=True)
class Case:
    """Events from a distribution, and the keys in which the analysis differs from that truth."""

    distribution: str
    shape: float | None
    events: int
    keys: dict[str, Any] = field(default_factory=dict)

    @property
    def annual(self) -> bool:
        """Whether the events are annual maxima."""
        return self.distribution in ("gev", "gumbel")

    def truth(self) -> Any:
        """The distribution of the events, with a scale of 1, or 3 for the truncated Weibull."""
        if self.annual:
            return stats.genextreme(-(self.shape or 0), 10)
        if self.distribution == "weibull":
            return stats.weibull_min(self.shape, THRESHOLD)
        if self.distribution == "truncated_weibull":
            return stats.truncweibull_min(self.shape, THRESHOLD / 3, np.inf, scale=3)
        return stats.genpareto(self.shape or 0, THRESHOLD)


CASES = [
    *(Case("gpd", shape, n) for shape in (-0.4, -0.2, 0.0, 0.2) for n in (30, 60, 150)),
    *(Case("exponential", None, n) for n in (30, 150)),
    *(Case("weibull", shape, n) for shape in (0.9, 1.4) for n in (30, 150)),
    *(Case("truncated_weibull", shape, n) for shape in (1.8, 3.0) for n in (60, 150)),
    *(Case("gev", shape, n) for shape in (-0.2, 0.0, 0.2) for n in (20, 50)),
    *(Case("gumbel", None, n) for n in (20, 50)),
    Case("gpd", -0.1, 150, {"events_per_year": 3}),
    *(Case("gpd", -0.1, 60, {"fit": fit}) for fit in ("least_squares", "l_moments")),
    *(Case("gev", -0.1, 30, {"fit": fit}) for fit in ("least_squares", "l_moments")),
    Case("weibull", 1.4, 150, {"distribution": "gpd"}),
    Case("gpd", 0.1, 150, {"distribution": "weibull"}),
    Case("gev", 0.1, 30, {"distribution": "gumbel"}),
]


def records(case: Case, random: np.random.Generator) -> xr.Dataset:
    """Calm daily series with a maximum each year, or with a Poisson number of peaks."""
    years = case.events if case.annual else case.events // RATE
    days = pd.date_range("1970", str(1970 + years), inclusive="left", name="time")
    values = np.zeros((BATCH, len(days)))
    for row in values:
        peaks = random.choice(len(days), random.poisson(case.events), replace=False)
        at = np.flatnonzero(days.dayofyear == 180) if case.annual else peaks
        row[at] = case.truth().isf(random.uniform(size=len(at)))
    return xr.Dataset({"x": (("node", "time"), values)}, {"time": days})


def simulate(trials: int, number: int) -> np.ndarray:
    """For each column: the shares of intervals that hold the truth, and that lie below it."""
    case, random = CASES[number], np.random.default_rng(number)
    keys: dict[str, Any] = {"variable": "x", "distribution": case.distribution}
    if case.annual:
        keys["sampling"] = "annual_maxima"
    else:
        keys |= {"declustering": "runs", "separation": 0}
        keys |= {} if "events_per_year" in case.keys else {"threshold": THRESHOLD}
    counts = np.zeros((len(COLUMNS), 3))
    for seed in range(trials // BATCH):
        data = records(case, random)
        for interval in dict(COLUMNS):
            if interval == "profile" and "fit" in case.keys:
                continue
            periods = [period for name, period in COLUMNS if name == interval]
            table = keys | case.keys | {"interval": interval, "return_periods": periods}
            result = md.extremes(data, seed=seed, **table)
            for period in periods:
                exceedance = -np.expm1(-1 / period) if case.annual else 1 / (RATE * period)
                truth, found = case.truth().isf(exceedance), result.sel(return_period=period)
                lower, upper = found["return_level_lower"], found["return_level_upper"]
                hits = ((lower <= truth) & (truth <= upper), truth > upper, upper.notnull())
                counts[COLUMNS.index((interval, period))] += [int(hit.sum()) for hit in hits]
    with np.errstate(invalid="ignore"):
        return 100 * np.column_stack([counts[:, :2] / counts[:, 2:], 1 - counts[:, 2] / trials])


def main(trials: int = 2000) -> bool:
    """Print the table, and say whether the default interval keeps its promise for GPD peaks."""
    headings = [f"`{interval}`, {period:,} y" for interval, period in COLUMNS]
    print("| Truth | Shape | Events | Analysed with |", " | ".join(headings), "| No fit |")
    print("| --- " * (5 + len(COLUMNS)) + "|")
    promised = []
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        results = pool.map(partial(simulate, trials), range(len(CASES)))
        for case, shares in zip(CASES, results, strict=True):
            cells = ["" if np.isnan(held) else f"{held:.1f} ({up:.1f})" for held, up, _ in shares]
            keys = ", ".join(f"`{key}` {value}" for key, value in case.keys.items())
            shape = "" if case.shape is None else f"{case.shape:g}"
            row = [case.distribution, shape, str(case.events), keys, *cells, f"{shares[0, 2]:.1f}"]
            print("|", " | ".join(row), "|", flush=True)
            if case.keys.get("distribution", case.distribution) == case.distribution == "gpd":
                promised.append(shares[0])
    held, above, _ = np.transpose(promised)
    span, most = f"{held.min():.1f} to {held.max():.1f}%", f"{above.max():.1f}%"
    print("\nGPD peaks, the default interval of the 100-year level:")
    covered = verdict("covers 86 to 95%", span, bool(held.min() >= 86 and held.max() <= 95))
    return verdict("truth above it in at most 8%", most, bool(above.max() <= 8)) and covered


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
