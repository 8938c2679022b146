"""Infer from a table column's values what its heading leaves open."""

import numpy as np

from metocean_dist.core.layout import Array

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999)
_FEWEST_VALUES = 20  # nothing is inferred from fewer values than this


def missing_value_codes(values: Array) -> tuple[float, ...]:
    """Return the numbers such as 999 or -99.9 that are over twice as large as all other values.

    These must be found before the unit is converted, because the conversion could bring them
    into the physical range: -999 cm would pass as a water level.
    """
    sizes = np.abs(values[np.isfinite(values)])
    is_nines = np.isin(sizes, np.array(_NINES, sizes.dtype))
    others = sizes[~is_nines]
    if len(others) < _FEWEST_VALUES or not is_nines.any():
        return ()
    codes = [
        sign * float(nines) for nines in _NINES if nines > 2 * others.max() for sign in (1, -1)
    ]
    return tuple(code for code in codes if (values == code).any())


def suspected_unit(values: Array, units: str) -> str | None:
    """Return ``rad`` or ``fraction`` if values expected in degrees or % look like those instead."""
    spans = {"degree": ("rad", 3.0, 6.3), "%": ("fraction", 0.3, 1.1)}
    if units not in spans:
        return None
    other, least, most = spans[units]
    sizes = np.abs(values[np.isfinite(values)])
    sizes = np.unique(sizes[~np.isin(sizes, np.array(_NINES, sizes.dtype))])
    return other if len(sizes) >= _FEWEST_VALUES and least < sizes[-1] <= most else None


def has_decimals(values: Array) -> bool:
    """Tell whether any value is not a whole number, apart from codes such as 99.9."""
    sizes = np.abs(values[np.isfinite(values)])
    return bool((sizes[~np.isin(sizes, np.array(_NINES, sizes.dtype))] % 1).any())


def is_period(values: Array | None) -> bool | None:
    """Tell whether a column named ``tp`` holds wave periods in s, and not precipitation in m.

    The result is None if the values are not at hand, or fit neither.
    """
    if values is None or not (valid := values[(values >= 0) & (values < 99)]).size:
        return None
    low, middle = np.percentile(valid, (5, 50))
    if low >= 1:
        return True
    return False if middle < 1 else None
