"""Threshold tests on a series, one bit a sample."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from metocean_dist.kernels.compiler import Bits, borrowing_kernel, kernel, unsigned


@kernel
def between(values: NDArray[Any], lows: NDArray[Any], highs: NDArray[Any]) -> Bits:
    """Bits ``(test, word)`` for ``lows[test] <= values <= highs[test]``; NaN meets no test.

    All tests are made on 64 samples at a time, so the series is fetched from memory once.
    """
    whole = len(values) // 64
    words = np.zeros((len(lows), whole + 1), np.uint64)
    for word in range(whole):
        for test in range(len(lows)):
            words[test, word] = _word(values, 64 * word, 64, lows[test], highs[test])
    for test in range(len(lows)):
        words[test, whole] = _word(values, 64 * whole, len(values) % 64, lows[test], highs[test])
    return words


@borrowing_kernel
def _word(values: NDArray[Any], first: int, count: int, low: float, high: float) -> np.uint64:
    word = np.uint64(0)
    if low == -np.inf:  # as most limits are
        for bit in range(count):
            word |= np.uint64(values[unsigned(first + bit)] <= high) << np.uint64(bit)
        return word
    for bit in range(count):
        value = values[unsigned(first + bit)]
        word |= np.uint64((value >= low) & (value <= high)) << np.uint64(bit)
    return word
