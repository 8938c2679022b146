"""Apply the ``valid_range``, or ``valid_min`` and ``valid_max``, that a file states.

Many stated ranges are wrong: in another unit, left over from an earlier packing, or lower than the
worst storm. Values outside one are therefore removed only if they do not look like the other data.
"""

from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.counts import Count
from metocean_dist.core.layout import Array

RANGE_ATTRS = ("valid_range", "valid_min", "valid_max")

Bounds = tuple[float, float]

_FEWEST_LEVELS = 400  # nobody packs into 16 bits to use fewer, so such a range is not packed
_MOST_CODES = 2  # different values
_MOST_FAULTY = 0.05  # of a site's values
_ADJOINING = 0.05  # of the span of the valid values


def stated_bounds(variable: xr.Variable) -> Bounds | None:
    """Return a decoded variable's valid range in its own unit, widened by the decoding error."""
    attrs, encoding = variable.attrs, variable.encoding
    stated = _numbers(attrs.get("valid_range"))
    if len(stated) == 2:
        parts = [stated[:1], stated[1:]]
    else:
        parts = [_numbers(attrs.get(key)) for key in RANGE_ATTRS[1:]]
    if not (given := [part for part in parts if len(part) == 1]):
        return None
    stored, whole = np.dtype(encoding.get("dtype", variable.dtype)), given[0].dtype.kind != "f"
    ends = np.array([p[0] if len(p) == 1 else np.nan for p in parts], float)
    if whole and str(encoding.get("_Unsigned")).lower() == "true":
        ends %= 256**stored.itemsize
    ends = np.where(np.isnan(ends), (-np.inf, np.inf), ends)
    if ends[0] >= ends[1]:
        return None
    scale = float(np.ravel(encoding.get("scale_factor", 1))[0])
    offset = float(np.ravel(encoding.get("add_offset", 0))[0])
    # By CF, a range has the type and the terms of the stored values. Many have the decoded ones.
    narrow = np.abs(ends[np.isfinite(ends)]).max(initial=0) < _FEWEST_LEVELS
    if stored.kind == "f" or (whole and not (narrow and stored.itemsize > 1 and abs(scale) < 1)):
        ends = np.sort(ends * scale + offset)
    slack = 1e-6 * np.abs(ends) + (0 if stored.kind == "f" else abs(scale) / 2)
    return float(ends[0] - slack[0]), float(ends[1] + slack[1])


def beyond(values: Array, bounds: Bounds) -> Array | None:
    """Mark the values outside a range. If there are none, return None and allocate nothing."""
    lowest, highest = np.array(bounds)
    if np.fmin.reduce(values, None) < lowest or np.fmax.reduce(values, None) > highest:
        return np.asarray((values < lowest) | (values > highest))
    return None


def remove_invalid(values: Array, counts: Array, outside: Array) -> None:
    """Remove the values ``(site, slot, ...)`` marked as ``outside``, unless they look like data.

    Each site is judged by itself, so the result does not depend on which sites are read with it.
    """
    for site in np.flatnonzero(outside.reshape(len(outside), -1).any(axis=1)):
        series = values[site]
        known = ~np.isnan(series)
        hits = outside[site] & known
        if _look_like_data(series[hits], series[known & ~hits]):
            counts[site, Count.BEYOND_VALID_RANGE] += hits.sum()
        else:
            counts[site, Count.INVALID] += hits.sum()
            series[hits] = np.nan


def _look_like_data(outside: Array, inside: Array) -> bool:
    """Return whether outside values vary, and are many or adjoin the valid ones as storms do."""
    if len(np.unique(outside)) <= _MOST_CODES:
        return False
    if len(outside) > _MOST_FAULTY * (len(outside) + len(inside)):
        return True
    gaps = np.maximum(outside - inside.max(), inside.min() - outside)
    return bool(gaps.min() <= _ADJOINING * np.ptp(inside))


def _numbers(stated: Any) -> Array:
    """Return the numbers in an attribute, which may be text. Other text gives an empty array."""
    if isinstance(stated, str):
        try:
            return np.array(stated.strip("[]() ").replace(",", " ").split(), float)
        except ValueError:
            return np.empty(0)
    numbers = np.ravel(() if stated is None else stated)
    return numbers if numbers.dtype.kind in "fiu" else np.empty(0)
