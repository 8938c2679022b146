"""The posterior of a GPD with a normal prior on the shape and a flat prior on ln(scale).

With theta = shape / scale, S = sum ln(1 + theta y) and M = S / theta, the likelihood of n excesses
y is scale^-n exp(-S - M / scale). The excesses enter through theta alone, so the posterior is
tabulated along phi = ln(1 + theta max(y)). Given theta, 1 / scale is nearly a gamma variable, and
is replaced by the one with the same mean and variance.

A posterior is an array ``(5, NODES)`` with the rows `PHI`, `THETA`, `WEIGHT`, `INVERSE_SCALE` (the
mean of 1 / scale) and `ORDER` (the gamma distribution's shape parameter).
"""

import math

import numpy as np

from metocean_dist.kernels.compiler import Floats, kernel, summing_kernel

PHI, THETA, WEIGHT, INVERSE_SCALE, ORDER = range(5)
NODES = 64

_WIDEST = 20.0  # the search for phi covers this range on either side of zero
_NEGLIGIBLE = 12.0  # the posterior ends where its log density is this far below the peak
_SEARCH_NODES = 16
_FACTORS = 32  # so many factors of up to exp(_WIDEST) cannot overflow
_HALF_NODES, _NODE_STEP = 5, 1.0  # of the integral over ln(scale), in standard deviations


@summing_kernel
def _log_sums(excesses: Floats, theta: float) -> tuple[float, float]:
    """Return S and M. One logarithm serves for many factors."""
    if abs(theta) * excesses[-1] < 1e-5:
        total = 0.0
        for excess in excesses:
            total += excess * (1 - theta * excess / 2)
        return theta * total, total
    total = 0.0
    for first in range(0, len(excesses), _FACTORS):
        product, part = 1.0, excesses[first : first + _FACTORS]
        for index in range(len(part)):
            product *= 1 + theta * part[index]
        total += math.log(product)
    return total, total / theta


@kernel
def _likeliest_scale(
    count: int, m_sum: float, theta: float, mean: float, std: float
) -> tuple[float, float]:
    """Return the posterior's mode in ln(scale) at one theta, as a scale, and its curvature."""
    scale, curvature = m_sum / (count - 1), 1.0
    for _ in range(100):
        shape = theta * scale
        slope = m_sum / scale - (count - 1) - shape * (shape - mean) / std**2
        curvature = m_sum / scale + max(shape * (2 * shape - mean), shape**2 / 2) / std**2
        step = min(max(slope / curvature, -0.5), 0.5)
        scale *= (2 + step) / (2 - step)
        if step**2 * curvature < 1e-4:
            break
    return scale, curvature


@kernel
def _log_density(
    excesses: Floats, phi: float, mean: float, std: float, half_nodes: int
) -> tuple[float, float, float]:
    """Integrate over the scale at one phi, on ``2 half_nodes + 1`` nodes about the mode.

    Returns the log density of phi, up to a constant, and the mean and variance of 1 / scale.
    """
    count, theta = len(excesses), math.expm1(phi) / excesses[-1]
    s_sum, m_sum = _log_sums(excesses, theta)
    mode, curvature = _likeliest_scale(count, m_sum, theta, mean, std)
    step = _NODE_STEP / math.sqrt(curvature)
    peak = -m_sum / mode - ((theta * mode - mean) / std) ** 2 / 2
    total, first, second = 1.0, 0.0, 0.0
    if half_nodes:
        for way in (-step, step):
            scale, ratio = mode, math.exp(way)
            for node in range(1, half_nodes + 1):
                scale *= ratio
                own = -m_sum / scale - ((theta * scale - mean) / std) ** 2 / 2
                weight, offset = math.exp(own - peak - (count - 1) * node * way), mode / scale - 1
                total += weight
                first += weight * offset
                second += weight * offset**2
    density = phi - s_sum + peak - (count - 1) * math.log(mode) + math.log(total * step)
    first, second = first / total, second / total
    return density, (1 + first) / mode, (second - first**2) / mode**2


@kernel
def _phi_range(excesses: Floats, mean: float, std: float) -> tuple[float, float]:
    """Narrow the range of phi until the posterior fills most of it."""
    low, high, densities = -_WIDEST, _WIDEST, np.empty(_SEARCH_NODES)
    for _ in range(20):
        step, peak = (high - low) / (_SEARCH_NODES - 1), -math.inf
        for node in range(_SEARCH_NODES):
            densities[node] = _log_density(excesses, low + node * step, mean, std, 0)[0]
            peak = max(peak, densities[node])
        first, last = 0, _SEARCH_NODES - 1
        while first < last - 2 and densities[first + 1] < peak - _NEGLIGIBLE:
            first += 1
        while last > first + 2 and densities[last - 1] < peak - _NEGLIGIBLE:
            last -= 1
        low, high = low + first * step, low + last * step
        if last - first > _SEARCH_NODES // 2:
            break
    return low, high


@kernel
def tabulate(excesses: Floats, mean: float, std: float) -> Floats:
    """Tabulate the posterior of at least three ascending, positive excesses.

    ``mean`` and ``std`` are those of the shape's prior. The weights add up to 1.
    """
    low, high = _phi_range(excesses, mean, std)
    table, peak, total = np.empty((5, NODES)), -math.inf, 0.0
    for node in range(NODES):
        phi = low + (high - low) * (node + 0.5) / NODES
        density, inverse, variance = _log_density(excesses, phi, mean, std, _HALF_NODES)
        table[PHI, node], table[THETA, node] = phi, math.expm1(phi) / excesses[-1]
        table[WEIGHT, node], table[INVERSE_SCALE, node] = density, inverse
        table[ORDER, node] = max(inverse**2 / variance, 1.5)
        peak = max(peak, density)
    for node in range(NODES):
        table[WEIGHT, node] = math.exp(table[WEIGHT, node] - peak)
        total += table[WEIGHT, node]
    for node in range(NODES):
        table[WEIGHT, node] /= total
    return table


@kernel
def _gamma_ratio(order: float, normal: float) -> float:
    """Return a gamma variable over its mean, at a normal score (Wilson and Hilferty)."""
    return max(1 - 1 / (9 * order) + normal / (3 * math.sqrt(order)), 0.02) ** 3


@kernel
def draw(table: Floats, largest: float, count: int, normals: Floats) -> Floats:
    """Draw ``(3, draws)``: the scale, the shape, and the true rate of events over the one seen.

    The draws take evenly spaced quantiles of phi, and the scores ``normals`` ``(2, draws)`` for the
    scale and the rate. Given ``count`` events, the rate has a gamma posterior of the order
    count + 1/2. ``largest`` is the largest excess.
    """
    size, step = normals.shape[1], table[PHI, 1] - table[PHI, 0]
    # Each node stands for a cell, in which the density is taken to be linear.
    masses, slopes = np.empty(NODES), np.empty(NODES)
    for node in range(NODES):
        before, after = table[WEIGHT, max(node - 1, 0)], table[WEIGHT, min(node + 1, NODES - 1)]
        masses[node] = (before + 22 * table[WEIGHT, node] + after) / 24
        slopes[node] = min(max((after - before) / (2 * masses[node]), -1.9), 1.9)
    draws, node, below = np.empty((3, size)), 0, 0.0
    for index in range(size):
        share = (index + 0.5) / size
        while below + masses[node] < share and node < NODES - 1:
            below += masses[node]
            node += 1
        place = 2 * (share - below) / masses[node] - 1 + slopes[node] / 4
        offset = place / (1 + math.sqrt(1 + slopes[node] * place))
        other = min(node + 1, NODES - 1) if offset > 0 else max(node - 1, 0)
        inverse = table[INVERSE_SCALE, node]
        inverse += abs(offset) * (table[INVERSE_SCALE, other] - inverse)
        scale = 1 / (inverse * _gamma_ratio(table[ORDER, node], normals[0, index]))
        draws[0, index] = scale
        draws[1, index] = scale * (math.exp(table[PHI, node] + offset * step) - 1) / largest
        draws[2, index] = (1 + 0.5 / count) * _gamma_ratio(count + 0.5, normals[1, index])
    return draws


@kernel
def mean_exceedance(table: Floats, excess: float) -> tuple[float, float]:
    """Average, over the posterior, the share of events above an excess and the density there."""
    share = density = 0.0
    for node in range(1, NODES, 2):  # the posterior is smooth enough for every other node
        theta, order = table[THETA, node], table[ORDER, node]
        growth = 1 + theta * excess
        if growth > 0:
            reduced = math.log(growth) / theta if abs(theta * excess) > 1e-8 else excess
            spread = 1 + reduced * table[INVERSE_SCALE, node] / order
            own = table[WEIGHT, node] * math.exp(-order * math.log(spread))
            share += own
            density += own * table[INVERSE_SCALE, node] / (spread * growth)
    return 2 * share, 2 * density


@kernel
def shape_log_likelihood(excesses: Floats, shapes: Floats) -> Floats:
    """Return the log-likelihood of ascending shapes, with the scale integrated out.

    It holds up to a constant. The posterior under a flat prior is taken from phi to its shape,
    S / (n - 1), and interpolated.
    """
    count, found = len(excesses), np.empty(len(shapes))
    phi, step, index = -_WIDEST, 1.0, 0
    before = density_before = math.nan
    while index < len(shapes):
        theta = math.expm1(phi) / excesses[-1]
        s_sum, m_sum = _log_sums(excesses, theta)
        growth = 0.0  # dS / dtheta
        for excess in excesses:
            growth += excess / (1 + theta * excess)
        shape = s_sum / (count - 1)
        density = -s_sum - (count - 1) * math.log(m_sum) - math.log(growth)
        while index < len(shapes) and (shapes[index] <= shape or phi >= _WIDEST):
            share = min((shapes[index] - before) / (shape - before), 1.0)
            interpolated = density_before + share * (density - density_before)
            found[index] = density if math.isnan(before) else interpolated
            index += 1
        before, density_before = shape, density
        # The next shape lies about 0.03 further on.
        step = min(0.03 * (count - 1) * excesses[-1] / (growth * math.exp(phi)), 1.0)
        phi = min(phi + step, _WIDEST)
    return found
