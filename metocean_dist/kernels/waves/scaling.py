"""The waves of a sea state of unit height, scaled to other heights and shared among sectors."""

import math

import numpy as np
from numpy.typing import NDArray

from metocean_dist.kernels.compiler import ONE, Floats, kernel, unsigned


@kernel
def add_scaled(above: Floats, edges: Floats, weights: Floats, counts: Floats) -> None:
    """Add the waves of sea states that differ in height alone to ``counts``.

    Args:
        above: ``(level, period)``, the waves above evenly spaced heights. The last row is zero.
        edges: ``(state, height)``, the ascending lower edges of the bins, measured in levels.
        weights: ``(state, sector)``, how many times each sea state counts.
        counts: ``(sector, height, period)``. The last bin of heights has no upper edge.
    """
    top, periods = above.shape[0] - 1, above.shape[1]
    upper, inside = np.empty(periods), np.empty(periods)
    for state in range(edges.shape[0]):
        upper[:] = 0
        for height in range(edges.shape[1] - 1, -1, -1):
            if edges[state, height] >= top:
                continue
            level = int(edges[state, height])
            part = edges[state, height] - level
            for period in range(periods):
                here = above[level, period]
                here += part * (above[level + 1, period] - here)
                inside[period], upper[period] = max(here - upper[period], 0.0), here
            for sector in range(weights.shape[1]):
                weight = weights[state, sector]
                if weight > 0:
                    for period in range(periods):
                        counts[sector, height, period] += weight * inside[period]


@kernel
def share_out(
    hs_at: Floats, tp_at: Floats, sectors: NDArray[np.int8], shares: Floats, node: int, width: int
) -> tuple[int, Floats]:
    """Share sea states among the nodes of Hs and the sectors, at one node of Tp.

    ``hs_at`` and ``tp_at`` are positions on the grid of nodes. A sea state is shared between its
    nearest nodes with linear weights. The result is the number of the first node of Hs, and the
    sums of the weights ``(node of Hs, sector)``.
    """
    first = math.floor(hs_at.min())
    weights = np.zeros((math.floor(hs_at.max()) - first + 2, width))
    for state in range(len(hs_at)):
        share, lower = shares[state] * (1 - abs(tp_at[state] - node)), math.floor(hs_at[state])
        part = hs_at[state] - lower
        weights[lower - first, sectors[state]] += share * (1 - part)
        weights[lower - first + 1, sectors[state]] += share * part
    return first, weights


@kernel
def between_periods(longer: Floats, edges: Floats) -> Floats:
    """Count the waves ``(level, bin)`` whose periods lie between ``edges``.

    ``longer`` has the number of waves ``(level, period)`` above each period. The edges are
    positions among its columns, and must lie within them.
    """
    columns = np.minimum(edges.astype(np.int64), longer.shape[1] - 2)
    inside, beyond = np.empty((len(longer), len(edges) - 1)), np.empty(len(edges))
    for level in range(len(longer)):
        for edge in range(len(edges)):
            column = unsigned(columns[edge])
            left, right = longer[level, column], longer[level, column + ONE]
            beyond[edge] = left + (edges[edge] - columns[edge]) * (right - left)
        for edge in range(len(edges) - 1):
            inside[level, edge] = beyond[edge] - beyond[edge + 1]
    return inside


@kernel
def add_rebinned(amounts: Floats, edges: Floats, factors: Floats, totals: Floats) -> None:
    """Move ``amounts`` from evenly spaced classes of height into the bins of ``totals``.

    This is done once for each sea state, with its ``edges`` (as in `add_scaled`) and its factor.
    """
    below = np.zeros(len(amounts) + 1)
    below[1:] = np.cumsum(amounts)
    for state in range(len(edges)):
        upper = below[-1]
        for height in range(edges.shape[1] - 1, -1, -1):
            edge = edges[state, height]
            if edge < len(amounts):
                level = int(edge)
                here = below[level] + (edge - level) * (below[level + 1] - below[level])
                totals[height] += max(upper - here, 0.0) * factors[state]
                upper = here
