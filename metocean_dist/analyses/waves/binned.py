"""The expected waves of JONSWAP sea states, from one long simulation for each of a few gammas.

For one gamma, heights scale with Hs and periods with Tp. Each sea state is shared between the
nearest nodes in the logarithms of Hs, Tp and gamma, in proportion to its nearness. Unlike rounding
to a bin's centre, that leaves no error of the first order, even for values that are rounded.
"""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from metocean_dist.analyses.waves import simulation
from metocean_dist.analyses.waves.tally import Tally
from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.random import stream_key
from metocean_dist.kernels.waves.scaling import add_scaled

_HS_STEP, _TP_STEP = 0.01, 0.02  # between nodes, in the logarithm
_GAMMAS = np.geomspace(1, 5, 5)  # over the range of `jonswap.peak_enhancement`

_RECORDS, _RECORD, _STRETCH = 256, 4096, 64  # the last two in peak periods
_FINE = 128  # classes in one Hs, and in one Tp
_CLASSES = 4 * _FINE
_LEVELS = np.arange(_CLASSES + 1) / _FINE
_MIDDLES = _LEVELS[1:] - 0.5 / _FINE
_KEPT = 8

LIBRARY_BYTES = (_KEPT + 4) * 8 * len(_LEVELS) ** 2 + (
    _RECORD * simulation.STEPS_A_PEAK_PERIOD * simulation.SAMPLE_BYTES
)
"""The memory of the libraries that a process keeps, and of making one."""


@dataclass(frozen=True)
class Library:
    """The waves of a sea with Hs = Tp = 1, at `_LEVELS` of height and period.

    Attributes:
        above: ``(height, period)``, the waves in one peak period that are higher and longer.
        highest_below: the share of stretches of `_STRETCH` peak periods with no higher wave.
        highest_period: the mean period of the stretches' highest waves, between two levels.
        scale: the Hs that the simulation lacks by chance, as a factor to its heights.
    """

    above: Floats
    highest_below: Floats
    highest_period: Floats
    scale: float


@functools.lru_cache(maxsize=_KEPT)
def _library(gamma: float, seed: int) -> Library:
    """Simulate a million peak periods. All gammas take the same random numbers."""
    spectrum, key = simulation.jonswap_spectrum(1, 1, gamma), stream_key(seed, "wave library")
    counts, (highest, periods_of_highest) = np.zeros(len(_LEVELS) ** 2), np.zeros((2, _CLASSES))
    variance = 0.0
    for replicate in range(_RECORDS):
        record = simulation.elevation(spectrum, _RECORD, key, replicate)
        variance += float(np.mean(record**2)) / _RECORDS
        heights, periods = simulation.waves_of(record, _RECORD)
        rows, columns = (
            np.minimum(x * _FINE, _CLASSES - 1).astype(int) for x in (heights, periods)
        )
        np.add.at(counts, rows * len(_LEVELS) + columns, 1.0)
        starts = (np.cumsum(periods) - periods).searchsorted(np.arange(0, _RECORD, _STRETCH))
        tops = np.array([part.argmax() for part in np.split(heights, starts[1:])], int)
        tops += starts
        np.add.at(highest, rows[tops], 1.0)
        np.add.at(periods_of_highest, rows[tops], periods[tops])
    above = counts.reshape(len(_LEVELS), -1)[::-1, ::-1].cumsum(0).cumsum(1)[::-1, ::-1]
    return Library(
        above / (_RECORDS * _RECORD),
        np.append(0, highest.cumsum()) / highest.sum(),
        periods_of_highest / np.maximum(highest, 1),
        1 / (4 * math.sqrt(variance)),
    )


def add_binned(
    tally: Tally, hs: Array, tp: Array, gamma: Array, sectors: Array, duration: float, seed: int
) -> None:
    """Add sea states of ``duration`` seconds. ``gamma`` is one for all, or lies from 1 to 5."""
    if not len(hs):
        return
    nodes = gamma[:1] if (gamma == gamma[0]).all() else _GAMMAS
    order = np.argsort(tp, kind="stable")
    gamma_at = np.interp(np.log(gamma[order]), np.log(nodes), np.arange(len(nodes)))
    hs_at, tp_at = np.log(hs[order]) / _HS_STEP, np.log(tp[order]) / _TP_STEP
    width = len(tally.counts)
    sectors = sectors[order] % width
    for index, node in enumerate(nodes):
        shares = 1 - np.abs(gamma_at - index)
        if not (near := shares > 0).any():
            continue
        waves = _library(float(node), seed)
        classes = -np.diff(waves.above[:, 0])
        powers = (classes * _MIDDLES ** tally.exponents[:, None]).sum(axis=1)
        for peak, heights, weights in _nodes(
            hs_at[near], tp_at[near], sectors[near], shares[near], width
        ):
            _add_node(tally, waves, powers, peak, heights * waves.scale, weights, duration / peak)


def _nodes(
    hs_at: Floats, tp_at: Floats, sectors: Array, shares: Floats, width: int
) -> Iterator[tuple[float, Floats, Array]]:
    """Each node of the ascending Tp, its nodes of Hs, and their sea states ``(hs, sector)``."""
    for node in range(math.floor(tp_at[0]), math.ceil(tp_at[-1]) + 1):
        near = slice(tp_at.searchsorted(node - 1, "right"), tp_at.searchsorted(node + 1))
        if near.start == near.stop:
            continue
        share = shares[near] * (1 - np.abs(tp_at[near] - node))
        lower = np.floor(hs_at[near]).astype(int)
        part, first, count = hs_at[near] - lower, lower.min(), np.ptp(lower) + 2
        cells = (lower - first) * width + sectors[near]
        weights = np.bincount(cells, share * (1 - part), count * width)
        weights += np.bincount(cells + width, share * part, count * width)
        used = np.flatnonzero(weights.reshape(count, width).any(axis=1))
        heights = np.exp((first + used) * _HS_STEP)
        yield math.exp(node * _TP_STEP), heights, weights.reshape(count, width)[used]


def _add_node(
    tally: Tally,
    waves: Library,
    powers: Floats,
    tp: float,
    hs: Floats,
    weights: Floats,
    length: float,
) -> None:
    """Add sea states of one Tp and gamma, each ``length`` peak periods long."""
    at = np.minimum(np.append(tally.periods / tp * _FINE, _CLASSES), _CLASSES)
    column = np.minimum(at.astype(int), _CLASSES - 1)
    left, right = waves.above[:, column], waves.above[:, column + 1]
    above = np.ascontiguousarray(-np.diff(left + (at - column) * (right - left), axis=1))
    edges = tally.heights / hs[:, None]
    add_scaled(above, edges * _FINE, weights * length, tally.counts)
    scaled = hs[:, None, None] ** tally.exponents * weights[:, :, None]
    tally.powers += length * powers * scaled.sum(axis=0)

    # The highest wave of a sea state is the highest of its stretches, taken as independent.
    chances = np.diff(waves.highest_below ** (length / _STRETCH))
    states = weights.sum(axis=1)
    values = (np.ones(_CLASSES), _MIDDLES, waves.highest_period)
    for total, value, factor in zip(
        tally.maxima, values, (states, states * hs, states * tp), strict=True
    ):
        below = np.append(0, np.cumsum(chances * value))
        inside = np.diff(np.interp(edges, _LEVELS, below), axis=1, append=below[-1])
        total += (np.maximum(inside, 0) * factor[:, None]).sum(axis=0)
