"""Linear, Gaussian seas: surface elevation from a spectrum, and its individual waves.

A record is one period of a Fourier series that lasts exactly as long as the sea state, so no wave
is cut off at its ends. Its random numbers follow from a ``key``, which is
``stream_key(seed, purpose)``, and from a ``replicate``, and from nothing else.
"""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.waves.crossings import down_crossing_waves
from metocean_dist.methods.waves import jonswap

STEPS_A_PEAK_PERIOD = 40
"""Time steps in a peak period. Half as many give the same large waves, but 1% fewer small ones."""

SAMPLE_BYTES = 40
"""The most memory that `simulate` takes for each sample of its record."""

_EDGES = np.geomspace(0.4, STEPS_A_PEAK_PERIOD / 2, 500)  # of the bands, in peak frequencies


@dataclass(frozen=True)
class Spectrum:
    """A wave spectrum, as frequency bands in which the density is constant.

    Attributes:
        edges: The bands' edges in Hz, ascending.
        below: The variance in m2 below each edge.
        step: The longest time step in s that resolves the waves.
    """

    edges: Floats
    below: Floats
    step: float


class Waves(NamedTuple):
    """The heights in m and the periods in s of individual waves."""

    heights: Floats
    periods: Floats


def jonswap_spectrum(hs: float, tp: float, gamma: float) -> Spectrum:
    """Make a JONSWAP spectrum up to 20 times the peak frequency, with the variance Hs^2 / 16."""
    return Spectrum(_EDGES / tp, _share_below(gamma) * (hs / 4) ** 2, tp / STEPS_A_PEAK_PERIOD)


@functools.lru_cache(maxsize=16)
def _share_below(gamma: float) -> Floats:
    bands = jonswap.shape((_EDGES[1:] + _EDGES[:-1]) / 2, gamma) * np.diff(_EDGES)
    return np.append(0, np.cumsum(bands / bands.sum()))


def sample_count(duration: float, step: float) -> int:
    """Choose an even number of samples for a record, enough for this step and fast in an FFT."""
    return 2 * int(fft.next_fast_len(math.ceil(duration / step / 2), real=True))


def elevation(
    spectrum: Spectrum, duration: float, key: np.uint64, replicate: int
) -> NDArray[np.float32]:
    """Simulate the surface elevation in m at `sample_count` even steps over ``duration`` seconds.

    The Fourier coefficients are Gaussian, so a record's variance scatters about the spectrum's as
    it does at sea. Fixed amplitudes with random phases would hide that scatter.
    """
    half = sample_count(duration, spectrum.step) // 2
    below = np.interp(np.arange(0.5, half) / duration, spectrum.edges, spectrum.below)
    amplitudes = np.sqrt(np.maximum(np.diff(below), 0).astype(np.float32)) / 2
    generator = np.random.Generator(np.random.SFC64([int(key), replicate]))
    coefficients = generator.standard_normal(2 * half + 2, np.float32).view(np.complex64)
    coefficients[0] = coefficients[-1] = 0
    coefficients[1:-1] *= amplitudes
    return np.asarray(fft.irfft(coefficients, norm="forward"), np.float32)


def waves_of(record: NDArray[np.float32], duration: float) -> Waves:
    """Cut an `elevation` into waves at its zero down-crossings, in the order of time."""
    heights, samples = down_crossing_waves(record)
    return Waves(heights, samples * (duration / len(record)))


def simulate(spectrum: Spectrum, duration: float, key: np.uint64, replicate: int) -> Waves:
    """Simulate all waves of one sea state. Their periods add up to ``duration`` seconds."""
    return waves_of(elevation(spectrum, duration, key, replicate), duration)
