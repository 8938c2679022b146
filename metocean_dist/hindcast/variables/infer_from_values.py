"""What the values of a table's column show, where its heading says too little."""

import numpy as np

from metocean_dist.core.layout import Array

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999)
_WITNESSES = 20  # fewer values show nothing


def lone_codes(values: Array) -> tuple[float, ...]:
    """The runs of nines that are over twice the size of all other values.

    A change of unit would hide them from the range check: -999 cm is a possible water level.
    """
    sizes = np.abs(values[np.isfinite(values)])
    is_nines = np.isin(sizes, np.array(_NINES, sizes.dtype))
    others = sizes[~is_nines]
    if len(others) < _WITNESSES or not is_nines.any():
        return ()
    codes = [
        sign * float(nines) for nines in _NINES if nines > 2 * others.max() for sign in (1, -1)
    ]
    return tuple(code for code in codes if (values == code).any())


def smaller_unit(values: Array, units: str) -> str | None:
    """``rad`` or ``fraction``, if values meant to be in degrees or % all keep to that range."""
    spans = {"degree": ("rad", 3.0, 6.3), "%": ("fraction", 0.3, 1.1)}
    if units not in spans:
        return None
    other, least, most = spans[units]
    sizes = np.abs(values[np.isfinite(values)])
    sizes = np.unique(sizes[~np.isin(sizes, np.array(_NINES, sizes.dtype))])
    return other if len(sizes) >= _WITNESSES and least < sizes[-1] <= most else None


def is_period(values: Array | None) -> bool | None:
    """Whether a column ``tp`` holds wave periods or rain. None if its values do not tell."""
    if values is None or not (valid := values[(values >= 0) & (values < 99)]).size:
        return None
    low, middle = np.percentile(valid, (5, 50))
    return True if low >= 1 else False if middle < 1 else None
