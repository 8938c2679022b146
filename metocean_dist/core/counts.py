"""Count the samples of a variable that are removed or added between the files and an analysis."""

import json
from collections.abc import Mapping
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metocean_dist.core.flags import WarningFlag, Warnings, flag
from metocean_dist.core.layout import Array

COUNTED = "removed_and_added"
"""The attribute of a single series that holds its counts, as JSON."""


class Count(IntEnum):
    """The columns of an array of counts. Stores rely on their order, so add only at the end."""

    MISSING_CODE = 0
    FLAGGED = 1
    IMPOSSIBLE = 2
    OUT_OF_RANGE = 3
    STUCK = 4
    EXCLUDED = 5
    FILLED = 6
    INTERPOLATED = 7
    AVERAGED = 8
    MOVED = 9
    LOOKS_STUCK = 10
    INVALID = 11
    BEYOND_VALID_RANGE = 12
    SPIKE = 13
    LONG_ZERO = 14


COUNT_NAMES = tuple(count.name.lower() for count in Count)
COUNT_MEANINGS = {
    "missing_code": "removed: a code for no value",
    "flagged": "removed: marked as bad by the file's own flags",
    "impossible": "removed: physically impossible",
    "out_of_range": "removed: outside quality.ranges",
    "stuck": "removed: the sensor was stuck",
    "excluded": "removed: in an excluded period or sector",
    "filled": "added by fill_gaps",
    "interpolated": "added between the samples of a longer step",
    "averaged": "averaged with others to a longer step",
    "moved": "moved to the nearest step",
    "looks_stuck": "kept, though the sensor looks stuck",
    "invalid": "removed: outside the file's own valid range",
    "beyond_valid_range": "kept, though outside the file's own valid range",
    "spike": "removed: an isolated spike",
    "long_zero": "removed: in a long run of zeros",
}


def no_counts(sites: int) -> NDArray[np.int32]:
    """Return counts ``(site, count)`` that are all zero."""
    return np.zeros((sites, len(Count)), np.int32)


def count_by_site(hits: Array) -> Array:
    """Count the true entries at each site of an array ``(site, ...)``."""
    return np.array([np.count_nonzero(site) for site in hits], np.int32)


def totals(counts: Array) -> dict[str, int]:
    """Sum counts ``(..., count)`` over all sites, and return those above zero by name."""
    sums = counts.reshape(-1, counts.shape[-1]).sum(axis=0, dtype=np.int64)
    return {name: int(total) for name, total in zip(COUNT_NAMES, sums, strict=False) if total}


def stated_counts(attrs: Mapping[str, Any]) -> NDArray[np.int32]:
    """Return the counts ``(1, count)`` that the attributes of a single series hold."""
    named = json.loads(attrs.get(COUNTED, "{}"))
    return np.array([[named.get(name, 0) for name in COUNT_NAMES]], np.int32)


def warnings_of(counts: Array, samples: int) -> Warnings:
    """Return the warnings that each site's counts call for, in a record of this many samples."""
    doubtful = counts[:, [Count.IMPOSSIBLE, Count.INVALID, Count.BEYOND_VALID_RANGE]]
    return (
        flag(doubtful.any(axis=1), WarningFlag.IMPLAUSIBLE_VALUES)
        | flag(counts[:, Count.LOOKS_STUCK] > 0, WarningFlag.STUCK_VALUES)
        | flag(counts[:, Count.INTERPOLATED] > samples / 10, WarningFlag.MANY_GAPS)
    )
