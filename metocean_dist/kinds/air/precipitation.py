"""Monthly and yearly sums of precipitation."""

import re

import numpy as np

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import Status, WarningFlag, earliest, flag
from metocean_dist.core.layout import Array, Layout
from metocean_dist.framework.outputs import Output
from metocean_dist.methods.constants import COVERED
from metocean_dist.methods.moments import ratio
from metocean_dist.methods.outputs import Found, status_of, with_flags
from metocean_dist.methods.periods import MONTH_DAYS, MONTHS, month_mask
from metocean_dist.methods.weighting import Months

PERIODS = ("year", *MONTHS)
ERA5_NAME = "total_precipitation"

_MILLIMETRES = {"m": 1000.0, "mm": 1.0, "cm": 10.0, "in": 25.4, "kgm-2": 1.0, "kg/m2": 1.0}
_HOURS = {"s": 1 / 3600, "min": 1 / 60, "h": 1.0, "hr": 1.0, "d": 24.0, "day": 24.0}
# The possible amounts in mm, in a step or an hour, whichever is shorter. Files that pack their
# values into integers give slightly negative amounts.
_POSSIBLE = (-0.1, 500)
# A daily running total has at least 10 resets, 95% of them at one time of day, at steps up to 6 h.
_RESET_SHARE, _FEWEST_RESETS, _LONGEST_STEP = 0.95, 10, 6


def rate_factor(layout: Layout, name: str, hours: float | None) -> float:
    """Find the factor that converts a variable to mm/h. ``hours`` is the duration of an amount."""
    units = re.sub(r"[\s*^]", "", str(layout.fields[name].attrs.get("units", "")))
    per = "|".join(_HOURS)
    match = re.fullmatch(rf"({'|'.join(_MILLIMETRES)})(?:/({per})|({per})-1)?", units)
    if not match:
        raise InputError(
            f"'{name}' is in no known unit of precipitation. State one in the hindcast, as in "
            f'units = {{ {name} = "mm" }} or "mm/h".'
        )
    if period := match[2] or match[3]:
        hours = _HOURS[period]
    elif hours is None and (name, units) == (ERA5_NAME, "m"):
        hours = 1  # whatever the step of the download
    if hours is None:
        raise InputError(
            f"'{name}' is an amount, not a rate. Set precipitation_hours to the time over which "
            "each amount fell."
        )
    return _MILLIMETRES[match[1]] / hours


def precipitation_outputs() -> dict[str, Output]:
    """Declare the outputs of `precipitation_sums`."""
    meanings = {"mean": "mean", "min": "driest year's", "max": "wettest year's"}
    outputs = {
        f"precipitation_{name}": Output(("period",), "mm", f"{text} precipitation")
        for name, text in meanings.items()
    }
    return with_flags("precipitation", ("period",), outputs, warns=True)


def precipitation_sums(rates: Array, months: Months, step_hours: float) -> Found:
    """Sum rates in mm/h over the year and each month, and give the mean, lowest and highest sum.

    A gap is filled with the mean rate of its month. Only months with 90% of their samples valid,
    and years that consist of such months, can be the driest or the wettest.
    """
    amounts, shape = rates * min(step_hours, 1), months.possible.shape
    impossible = (amounts < _POSSIBLE[0]) | (amounts > _POSSIBLE[1])
    valid = np.isfinite(rates) & ~impossible
    if _is_running_total(np.where(valid, rates, np.nan), step_hours):
        return {"precipitation_status": np.full(len(PERIODS), Status.OUT_OF_RANGE)}
    counts, sums = (
        np.bincount(months.running[valid], each, months.possible.size).reshape(shape)
        for each in (None, np.maximum(rates[valid], 0))
    )
    mean = ratio(sums.sum(axis=0), counts.sum(axis=0)) * 24 * MONTH_DAYS
    covered = counts >= COVERED * months.possible
    each = np.where(covered, ratio(sums, counts) * months.possible * step_hours, np.nan)
    mean, each = np.append(mean.sum(), mean), np.column_stack([each.sum(axis=1), each])
    lowest, masks = np.fmin.reduce(each), month_mask(PERIODS)
    ranged = np.where(np.isnan(lowest), Status.TOO_FEW_YEARS, Status.OK)
    return {
        "precipitation_mean": mean,
        "precipitation_min": lowest,
        "precipitation_max": np.fmax.reduce(each),
        "precipitation_status": earliest(status_of(np.isfinite(mean)), ranged),
        "precipitation_warnings": months.warnings(counts.sum(axis=0), masks)
        | flag(impossible.any(), WarningFlag.IMPLAUSIBLE_VALUES),
    }


def _is_running_total(rates: Array, step_hours: float) -> bool:
    """Tell whether the values decrease at only one time of day, as a daily running total does."""
    falls = np.flatnonzero(np.diff(rates) < _POSSIBLE[0])
    if step_hours > _LONGEST_STEP or len(falls) < _FEWEST_RESETS:
        return False
    return bool(np.bincount(falls % round(24 / step_hours)).max() > _RESET_SHARE * len(falls))
