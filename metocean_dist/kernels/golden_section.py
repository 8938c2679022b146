"""The steps of a golden-section search for a maximum. The caller evaluates, and stops it."""

from metocean_dist.kernels.compiler import kernel

_SHARE = 0.3819660112501051

Search = tuple[float, float, float, float]
"""The two ends, the best point so far, and the value there."""


@kernel
def probe(search: Search) -> float:
    """Give the point to try next."""
    low, high, best, _ = search
    return best + _SHARE * (high - best if high - best > best - low else low - best)


@kernel
def narrow(search: Search, point: float, value: float) -> Search:
    """Narrow the search by a point's value. Of two equal values, the higher point wins."""
    low, high, best, best_value = search
    if value > best_value or (value == best_value and point > best):
        return (best, high, point, value) if point > best else (low, best, point, value)
    return (low, point, best, best_value) if point > best else (point, high, best, best_value)
