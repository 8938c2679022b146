"""Sorting samples into bins, sectors and cells, and adding them up."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metocean_dist.kernels.compiler import Counts, Floats, Ints, kernel, unsigned

Values = NDArray[Any]


@kernel
def find_bins(values: Values, edges: Floats) -> Counts:
    """Count the ascending edges at or below each value. NaN and infinities give -1."""
    bins, count = np.empty(len(values), np.int32), len(edges)
    scale = (count - 1) / (edges[-1] - edges[0]) if count > 1 else 0.0
    for index in range(len(values)):  # first guess each bin as if the edges were evenly spaced
        guess = min(max((values[index] - edges[0]) * scale + 1, 0), count)
        bins[index] = np.int32(guess if abs(values[index]) < math.inf else -1.0)
    bounds = np.concatenate((np.array([-math.inf]), edges, np.array([math.inf])))
    for index in range(len(values)):
        value, at = values[index], bins[index]
        if at >= 0 and not (bounds[unsigned(at)] <= value < bounds[unsigned(at + 1)]):
            bins[index] = np.searchsorted(edges, value, "right")
    return bins


@kernel
def find_sectors(directions: Values, sectors: int, shift: float) -> NDArray[np.int8]:
    """Find the sector of each direction in degrees. A missing or absurd direction gives -1.

    The first sector begins ``shift`` sector widths before north.
    """
    found, scale = np.empty(len(directions), np.int8), sectors / 360
    for index in range(len(directions)):
        position = directions[index] * scale
        whole = np.floor(position + shift)
        sector = whole - sectors * np.floor((whole + 0.5) / sectors)
        found[index] = np.int8(sector if abs(position) < 2**30 else -1.0)
    return found


@kernel
def tag_cells(
    months: Counts, labels: Counts, valid: NDArray[np.bool_], shape: tuple[int, int]
) -> tuple[Counts, Ints]:
    """Give each sample's flat index in the cells ``(month, label)``, and count each index.

    Samples that are not valid get the index after the last cell's.
    """
    tags, outside = np.empty(len(months), np.int32), shape[0] * shape[1]
    for index in range(len(months)):
        tag = months[index] * shape[1] + labels[index]
        tags[index] = tag if valid[index] else outside
    return tags, count_up(tags, outside + 1)


@kernel
def count_up(tags: Counts, size: int) -> Ints:
    """Count how often each tag occurs. Four partial counts are kept, as `_lanes` explains."""
    counts, whole = np.zeros(4 * size, np.int32), len(tags) // 4
    for index in range(whole):
        for lane in range(4):
            counts[unsigned(4 * tags[unsigned(4 * index + lane)] + lane)] += 1
    for tag in tags[4 * whole :]:
        counts[4 * tag] += 1
    total = np.zeros(size, np.int64)
    for index in range(len(counts)):
        total[index >> 2] += counts[index]
    return total


@kernel
def add_up(tags: Counts, values: Values, size: int) -> Floats:
    """Add up the values that have each tag."""
    sums = np.zeros((_lanes(size), size))
    for index in range(len(tags)):
        sums[unsigned(index & (len(sums) - 1)), unsigned(tags[index])] += values[index]
    for lane in sums[1:]:
        sums[0] += lane
    return np.asarray(sums[0])


@kernel
def _lanes(size: int) -> int:
    """Choose how many partial sums to keep for each of ``size`` tags.

    Successive samples mostly have the same tag. If they go to different partial sums, the processor
    need not finish one addition before it starts the next. Large tables keep one, to save memory.
    """
    return 4 if size < 2**14 else 1


@kernel
def label_sectors(sectors: NDArray[np.int8], count: int, magnitudes: Values) -> Counts:
    """Label samples by sector, with ``count`` for a calm and ``count + 1`` for no direction."""
    labels = np.empty(len(sectors), np.int32)
    for index in range(len(sectors)):
        labels[index] = sectors[index] if sectors[index] >= 0 else count + 1
    for index in range(len(magnitudes)):
        labels[index] = count if magnitudes[index] <= 0 else labels[index]
    return labels
