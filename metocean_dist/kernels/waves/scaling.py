"""The waves of a sea state of unit height, scaled to other heights and shared among sectors."""

import numpy as np

from metocean_dist.kernels.compiler import Floats, kernel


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
