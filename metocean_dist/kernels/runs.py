"""Runs of set bits, and the time that they cover.

A list of runs is an array ``(run, 2)`` of first sample and one past the last, in order of time.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from metocean_dist.kernels.compiler import ONE, Bits, Ints, kernel


def _count_trailing_zeros(_context: Any, word: Any) -> tuple[Any, Any]:
    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(word), emit


def _count_ones(_context: Any, word: Any) -> tuple[Any, Any]:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(word), emit


_lowest_bit = intrinsic(_count_trailing_zeros)
_bit_count = intrinsic(_count_ones)


@kernel
def is_set(bits: Bits, sample: int) -> bool:
    """Tell whether a sample's bit is set. Samples before the record count as unset."""
    return sample >= 0 and bool((bits[sample >> 6] >> np.uint64(sample & 63)) & ONE)


@kernel
def find_runs(bits: Bits) -> Ints:
    """Find the runs of set bits, 64 samples at a time."""
    changes = np.empty_like(bits)
    changes[0] = bits[0] ^ (bits[0] << ONE)
    for index in range(1, len(bits)):
        changes[index] = bits[index] ^ ((bits[index] << ONE) | (bits[index - 1] >> np.uint64(63)))
    count = 0
    for index in range(len(bits)):
        count += _bit_count(changes[index])

    # Two edges are written for every word, whether it has them or not: most words have no more,
    # and a branch on their number would be mispredicted half of the time.
    edges = np.empty(count + 2, np.int64)
    found = 0
    for index in range(len(bits)):
        word = changes[index]
        inside = _bit_count(word)
        edges[found] = 64 * index + _lowest_bit(word)
        word &= word - ONE
        edges[found + 1] = 64 * index + _lowest_bit(word)
        for extra in range(2, inside):
            word &= word - ONE
            edges[found + extra] = 64 * index + _lowest_bit(word)
        found += inside
    return edges[:count].reshape((count // 2, 2))


@kernel
def covered(runs: Ints, edges: Ints) -> Ints:
    """Count the samples that the runs cover between neighbouring ``edges``, which are sorted."""
    samples = np.empty(len(edges) - 1, np.int64)
    index = whole = previous = 0
    for position in range(len(edges)):
        edge = edges[position]
        while index < len(runs) and runs[index, 1] <= edge:
            whole += runs[index, 1] - runs[index, 0]
            index += 1
        before = whole + (max(edge - runs[index, 0], 0) if index < len(runs) else 0)
        if position > 0:
            samples[position - 1] = before - previous
        previous = before
    return samples
