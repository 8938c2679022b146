"""Random numbers that depend on a key and a position alone, never on who draws them or when.

This is SplitMix64 (Steele, Lea and Flood 2014), used as a counter-based generator.
"""

import hashlib

import numpy as np

from metocean_dist.kernels.compiler import kernel

_INCREMENT = np.uint64(0x9E3779B97F4A7C15)


def stream_key(seed: int, purpose: str) -> np.uint64:
    """Give the key of the streams that serve one purpose in a job with this seed."""
    return np.uint64(int.from_bytes(hashlib.sha256(f"{seed}:{purpose}".encode()).digest()[:8]))


@kernel
def draw_bits(key: np.uint64, position: int) -> np.uint64:
    """Give the 64 bits at a position of a stream. They also serve as the key of a substream."""
    bits = key + _INCREMENT * np.uint64(position + 1)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def draw_uniform(key: np.uint64, position: int) -> float:
    """Give the number at a position of a stream, uniform strictly between 0 and 1."""
    return float((np.int64(draw_bits(key, position) >> np.uint64(12)) + 0.5) * 2.0**-52)
