"""The values that go with the 100-year Hs in ``joint_extremes``, by both models of dependence.

Each case adds a variable y = f(Hs, z) to a known climate. z is a standard normal series that is
independent of Hs, and f rises with z, so the true p-th percentile at any Hs is f(Hs, z_p).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.special import ndtri

import metocean_dist as md
from benchmarks.scorecard.scoring import YEARS, Scores, Section, flagged, hindcast, percent
from tests import known_climates

PERIOD, PERCENTILES = 100, (10, 50, 90)
RESAMPLES = 39  # the fewest whose 2nd and 38th values are a 90% interval, without rounding
MOST_INTERVALS = 60  # records with an interval, which takes 40 times as long as an estimate


class Case(NamedTuple):
    """A variable whose distribution, given the Hs of a climate, is known."""

    climate: str
    variable: str
    value: Callable[[Any, Any], Any]


CASES = {
    # Constant steepness, which is a power law.
    "wind sea": Case("north_sea", "tp", lambda hs, z: 4.4 * hs**0.5 * np.exp(0.08 * z)),
    # The usual lognormal model of a period, whose spread narrows as Hs grows.
    "ocean": Case(
        "southern_ocean",
        "tp",
        lambda hs, z: np.exp(1.6 + 0.42 * hs**0.4 + (0.04 + 0.2 * np.exp(-0.2 * hs)) * z),
    ),
    # Long swell, whose period grows little until the storm's own sea takes over.
    "swell": Case("long_tail", "tp", lambda hs, z: np.sqrt(90 * np.exp(0.3 * z) + 9 * hs)),
    # The depth caps Hs at 7 m, so the wind grows ever faster with Hs.
    "shallow": Case(
        "shallow",
        "wind_speed",
        lambda hs, z: 8 * (7 * np.arctanh(hs / 7)) ** 0.55 * np.exp(0.1 * z),
    ),
    # A signed surge that grows as Hs squared, and ever wider.
    "surge": Case("two_seas", "water_level", lambda hs, z: 0.015 * hs**2 + (0.1 + 0.02 * hs) * z),
}


def records_of(name: str, years: int, records: int) -> xr.Dataset:
    """Give records of Hs with the case's variable. Only its values at storm peaks are used."""
    case = CASES[name]
    hs = hindcast(case.climate, years, records)["hs"]
    normals = np.random.default_rng([list(CASES).index(name), years]).standard_normal(
        hs.shape, "f4"
    )
    return xr.Dataset({"hs": hs, case.variable: (hs.dims, case.value(hs.to_numpy(), normals))})


def truth(name: str) -> np.ndarray:
    """Give the true percentiles at the true 100-year Hs."""
    case = CASES[name]
    return case.value(
        known_climates.level(case.climate, PERIOD), ndtri(np.divide(PERCENTILES, 100))
    )


def estimate(data: xr.Dataset, **keys: Any) -> xr.Dataset:
    """Run ``joint_extremes``, and give the results as ``(node, percentile)``."""
    keys |= {"return_periods": PERIOD, "percentiles": PERCENTILES, "curve_points": 0}
    (associated,) = set(data) - {"hs"}
    found = md.joint_extremes(data, variable="hs", associated=associated, **keys)
    return found.squeeze(["associated", "return_period"]).transpose("node", ...)


def with_intervals(data: xr.Dataset, **keys: Any) -> xr.Dataset:
    """Run `estimate` with resamples. Sites share their random numbers, so each gets a seed."""
    nodes = range(min(data.sizes["node"], MOST_INTERVALS))
    each = [estimate(data.isel(node=[n]), resamples=RESAMPLES, seed=n, **keys) for n in nodes]
    names = [f"associated_value{side}" for side in ("", "_lower", "_upper")]
    return xr.concat([one[names] for one in each], "node")


def scores_of(found: xr.Dataset, true: np.ndarray) -> Scores:
    """Score all percentiles together. Without resamples, only the bias and the RMSE hold."""
    values = found["associated_value"]
    bounds = (found.get(f"associated_value_{side}", values) for side in ("lower", "upper"))
    return Scores.of(values, *bounds, true)


def score(records: int) -> Section:
    """Score the 10, 50 and 90% values together, with their 90% intervals."""
    headings = ["Case", "Years", "`dependence`", *Scores.HEADINGS, "Flagged (falls), %"]
    section = Section(
        "The 10, 50 and 90% values at the 100-year Hs, of `joint_extremes`.", headings
    )
    for name, case in CASES.items():
        signed = case.variable == "water_level"
        for years in YEARS:
            data, true = records_of(name, years, records), truth(name)
            for model in ("heffernan_tawn",) if signed else ("heffernan_tawn", "power_law"):
                found = estimate(data, dependence=model)
                bounded = with_intervals(data, dependence=model)
                cells = scores_of(found, true).cells()[:2] + scores_of(bounded, true).cells()[2:]
                falls = percent(flagged(found["warnings"], md.WarningFlag.FALLS_WITH_LEVEL))
                shares = f"{percent(flagged(found['warnings'])):.0f} ({falls:.0f})"
                section.rows.append([name, years, f"`{model}`", *cells, shares])
    return section
