"""The design wind, the highest wave and crest, and the extreme air temperature.

Wind, periods and temperature are rising functions of the simulated Hs, so their truth follows from
that of the storms.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np
import pandas as pd
import xarray as xr
from scipy import interpolate, special, stats

import metocean_dist as md
from benchmarks.scorecard.return_levels import (
    LEVEL_HEADINGS,
    OPEN_SEA,
    PERIOD,
    against_truth,
    exceedances,
    level_cells,
)
from benchmarks.scorecard.scoring import YEARS, Section, hindcast
from tests import known_climates

_WIND, _WIND_POWER, _TO_HUB = 7.0, 0.6, 15**0.11  # 10 m wind = 7 Hs^0.6; the hub is at 150 m
_T01, _T02 = 3.6, 3.3  # over sqrt(Hs)
_STEEPNESS = 2 * np.pi / (9.81 * _T01**2)
_WAVE_LAWS = {  # Forristall's Weibull laws in deep water: the scale over Hs, and the shape
    "hmax": (8.42 ** (1 / 2.126) / 4, 2.126),
    "crest": (0.3536 + 0.2568 * _STEEPNESS, 2 - 1.7912 * _STEEPNESS),
}
_AIR_PERIOD = 25

Rows = Iterator[tuple[str, pd.DataFrame]]


@cache
def wave_rates(climate: str, quantity: str) -> tuple[float, Callable[[float], float]]:
    """Find the true 100-year height or crest, and how often in 100 years any other is exceeded.

    It is a quadrature over the storms' tracks and sizes of the chance that any wave is higher.
    """
    (scale, shape), uniform = _WAVE_LAWS[quantity], stats.qmc.Sobol(5, seed=1).random_base2(10).T
    levels = 2.7 * scale * known_climates.level(climate, PERIOD) * np.geomspace(0.6, 1.6, 7)
    exponentials, rates = np.arange(0.25, 25, 0.5), np.zeros(len(levels))
    for kind in known_climates.CLIMATES[climate]["types"]:
        normal = special.ndtri(uniform[1:])
        track, _ = known_climates.tracks(kind, uniform[0], normal[0], normal[1:])
        hs = exponentials[:, None, None] ** (1 / kind[1]) * track
        waves, reduced = 3 * 3600 / (_T02 * np.sqrt(hs)), (scale * hs) ** -shape
        for at, level in enumerate(levels):
            expected = (waves * np.exp(-np.minimum(level**shape * reduced, 100))).sum(axis=2)
            rates[at] += kind[0] * 0.5 * np.exp(-exponentials) @ -np.expm1(-expected).mean(axis=1)
    log_rate = interpolate.CubicSpline(levels, np.log(PERIOD * rates))
    return float(log_rate.solve(0, extrapolate=False)[0]), lambda x: float(np.exp(log_rate(x)))


def _wind(climate: str, hs: xr.DataArray, fit: str) -> Rows:
    def true_rate(speed: float) -> float:
        return exceedances(climate, PERIOD, (speed / _TO_HUB / _WIND) ** (1 / _WIND_POWER))

    data = xr.Dataset({"wind_speed": (_WIND * hs**_WIND_POWER).assign_attrs(units="m s-1")})
    keys = {"variable": "wind_speed", "hub_height": 150, "return_periods": PERIOD}
    truth = _TO_HUB * _WIND * known_climates.level(climate, PERIOD) ** _WIND_POWER
    found = md.extreme_wind(data, fit=fit, **keys)
    yield "`design_speed`", against_truth(found, truth, true_rate, "design_speed")


def _waves(climate: str, hs: xr.DataArray, fit: str) -> Rows:
    periods = {"t01": _T01 * np.sqrt(hs), "t02": _T02 * np.sqrt(hs)}
    data = xr.Dataset({"hs": hs} | {k: v.assign_attrs(units="s") for k, v in periods.items()})
    resamples = 100 if fit == "bayes" else 0
    found = md.maximum_waves(
        data, depth="deep", fit=fit, resamples=resamples, return_periods=PERIOD
    )
    for quantity in _WAVE_LAWS:
        table = against_truth(found.sel(quantity=quantity), *wave_rates(climate, quantity))
        yield f"`{quantity}`", table


def _air(climate: str, hs: xr.DataArray, fit: str) -> Rows:
    data = xr.Dataset({"air_temperature": hs.assign_attrs(units="degC")})
    found = md.air(data, hub_height=2, fit=fit).isel(bound=1)
    found = found.assign(warnings=found["range_warnings"])
    truth = known_climates.level(climate, _AIR_PERIOD)
    true_rate = partial(exceedances, climate, _AIR_PERIOD)
    yield "`extreme_temperature`", against_truth(found, truth, true_rate, "extreme_temperature")


def score(records: int) -> Section:
    """Score each output on a quarter of the records."""
    title = (
        "The 100-year `design_speed` of `extreme_wind`, `hmax` and `crest` of `maximum_waves`, and "
        "the 25-year `extreme_temperature` of `air`. Each row pools a quarter of the records of "
        "five open-sea climates:"
    )
    tables = defaultdict(list)
    for kind in (_wind, _waves, _air):
        for years, fit, climate in itertools.product(YEARS, ("ml", "bayes"), OPEN_SEA):
            hs = hindcast(climate, years, records)["hs"][: max(records // 4, 1)]
            for output, table in kind(climate, hs, fit):
                tables[output, years, f"`{fit}`"].append(table)
    rows = [[*case, *level_cells(pd.concat(each))] for case, each in tables.items()]
    return Section(title, ["Output", "Years", "`fit`", *LEVEL_HEADINGS], sorted(rows))
