"""Incomplete gamma functions. SciPy's cannot be called from a kernel or take an order below 0."""

import math

from metocean_dist.kernels.compiler import kernel

_TERMS = 1000


@kernel
def lower_gamma(order: float, x: float) -> float:
    """Give the integral of z^(order - 1) exp(-z) from 0 to x, for a positive order."""
    if x >= order + 1:
        return math.gamma(order) - _upper_fraction(order, x)
    term = total = 1.0 / order
    for index in range(1, _TERMS):
        term *= x / (order + index)
        total += term
        if term < 1e-17 * total:
            break
    return total * math.exp(order * math.log(x) - x)


@kernel
def upper_gamma(order: float, x: float) -> float:
    """Give the integral of z^(order - 1) exp(-z) from x to infinity, for any order below 1."""
    if x >= 1:
        return _upper_fraction(order, x)
    # From x to 1, the power series of exp(-z) is integrated term by term.
    total, factor = _upper_fraction(order, 1.0), 1.0
    for index in range(22):
        power = order + index
        total -= factor * (math.expm1(power * math.log(x)) / power if power else math.log(x))
        factor /= -(index + 1)
    return total


@kernel
def _upper_fraction(order: float, x: float) -> float:
    """Legendre's continued fraction, evaluated from a fixed depth that suffices for x >= 1."""
    if math.isinf(x):
        return 0.0
    tail = 0.0
    for index in range(100, 0, -1):
        tail = index * (index - order) / (x + 2 * index + 1 - order - tail)
    return math.exp(order * math.log(x) - x) / (x + 1 - order - tail)
