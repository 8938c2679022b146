"""Mean, spread and percentiles of the Kaplan-Meier distribution of whole-numbered times.

The input is two histograms, of the times that ended and of those that were cut short, each kept
as its differences. With S(t) the chance of a time above t, the mean is the sum of S(t) and the
mean square that of (2t + 1) S(t). Both sums stop at the longest time seen, which puts any mass
that remains there.
"""

import math

import numpy as np
from numpy.typing import NDArray

from metocean_dist.kernels.compiler import Counts, Floats, borrowing_kernel, unsigned

MEAN, STD, REMAINING, PERCENTILES = range(4)
"""Positions in the result; the percentiles fill the rest of it."""

_BLOCK = 64
# What a change at each place of a block adds to its end, once summed up once, twice and thrice.
_SUMS = np.array(
    [[math.comb(_BLOCK - place + n, n + 1) for place in range(_BLOCK)] for n in range(3)], np.int32
)
_ROUNDING = 1e-11  # far below the share of one case, far above the error of the running product


def empty_histograms(longest: int) -> NDArray[np.int32]:
    """Give the differences of both histograms, with room for times up to ``longest``."""
    return np.zeros((2, longest + 2 * _BLOCK), np.int32)


@borrowing_kernel
def kaplan_meier(
    ended_changes: Counts, cut_changes: Counts, at_risk: int, shares: Floats, result: Floats
) -> None:
    """Summarise ``at_risk`` cases into ``result``, and empty the histograms.

    A case cut at t is known to be above t. ``shares`` are the percentiles as ascending fractions.
    Time advances in blocks. Where no case is cut, S is proportional to the number at risk, and a
    block takes integer additions alone.
    """
    survival, mean, square = 1.0, 0.0, 0.0
    ended = cut = time = found = 0
    level = _survival_level(shares, 0)
    while at_risk > 0:
        start = time
        uncut = _is_steady(cut_changes, start)
        if uncut and cut == 0:
            last, left, total, nested = _add_up(ended_changes, start, ended, at_risk)
            weight = survival / at_risk
            if weight * left > level:
                mean += weight * total
                square += weight * ((2.0 * (start + _BLOCK) + 1) * total - 2.0 * nested)
                survival, ended, at_risk, time = weight * left, last, left, start + _BLOCK
                _clear(ended_changes, start, _BLOCK)
                continue
        elif uncut and ended == 0 and at_risk > _BLOCK * cut and _is_steady(ended_changes, start):
            mean += survival * _BLOCK
            square += survival * _BLOCK * (2.0 * start + _BLOCK)
            at_risk, time = at_risk - _BLOCK * cut, start + _BLOCK
            continue
        running = stacked = 0.0
        for time in range(start + 1, start + _BLOCK + 1):
            ended += ended_changes[unsigned(time - 1)]
            cut += cut_changes[unsigned(time - 1)]
            survival *= (at_risk - ended) / at_risk
            at_risk -= ended + cut
            if at_risk == 0:
                break
            running += survival
            stacked += running
            if survival <= level:
                break
        mean += running
        square += (2.0 * (time - (at_risk == 0)) + 1) * running - 2.0 * stacked
        while survival <= level:
            result[PERCENTILES + found] = time - 1
            found += 1
            level = _survival_level(shares, found)
        _clear(ended_changes, start, time - start)
        _clear(cut_changes, start, time - start)
    ended_changes[time] = cut_changes[time] = 0
    # Mass remains only if the last step was a single one, at the longest time. It lies there.
    for share in range(found, len(shares)):
        result[PERCENTILES + share] = time - 1
    result[MEAN] = mean
    result[STD] = math.sqrt(max(square - mean * mean, 0.0))
    result[REMAINING] = survival


@borrowing_kernel
def _is_steady(changes: Counts, start: int) -> bool:
    bits = np.int32(0)
    for offset in range(_BLOCK):
        bits = np.int32(bits | changes[unsigned(start + offset)])
    return bool(bits == 0)


@borrowing_kernel
def _add_up(changes: Counts, start: int, ended: int, at_risk: int) -> tuple[int, int, int, int]:
    """After a block: the histogram, the number at risk, its running sum and the sum of those."""
    first = second = third = fourth = 0
    for offset in range(_BLOCK):
        change = changes[unsigned(start + offset)]
        first += change
        second += change * _SUMS[0, offset]
        third += change * _SUMS[1, offset]
        fourth += change * _SUMS[2, offset]
    once, twice, thrice = _SUMS[0, 0], _SUMS[1, 0], _SUMS[2, 0]
    return (
        ended + first,
        at_risk - once * ended - second,
        once * at_risk - twice * ended - third,
        twice * at_risk - thrice * ended - fourth,
    )


@borrowing_kernel
def _clear(changes: Counts, start: int, count: int) -> None:
    for offset in range(count):
        changes[unsigned(start + offset)] = 0


@borrowing_kernel
def _survival_level(shares: Floats, index: int) -> float:
    """Give the survival at which a percentile is reached, or -1 past the last percentile."""
    if index == len(shares):
        return -1.0
    return float(min(1.0 - shares[index] + _ROUNDING, 1.0 - _ROUNDING))  # 0% is the shortest time
