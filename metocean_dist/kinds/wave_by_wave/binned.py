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

from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.random import stream_key
from metocean_dist.kernels.waves.scaling import add_rebinned, add_scaled, between_periods, share_out
from metocean_dist.kinds.wave_by_wave.tally import Tally
from metocean_dist.methods.waves import simulation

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
    tp_at = np.log(tp) / _TP_STEP
    order = np.argsort(np.floor(tp_at).astype(np.int16), kind="stable")
    gamma_at = np.interp(np.log(gamma[order]), np.log(nodes), np.arange(len(nodes)))
    hs_at, tp_at = np.log(hs[order]) / _HS_STEP, tp_at[order]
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
    """Each node of Tp, its nodes of Hs, and their sea states ``(hs, sector)``.

    The whole parts of ``tp_at`` ascend.
    """
    below = np.floor(tp_at)
    for node in range(int(below[0]), int(below[-1]) + 2):
        near = slice(*below.searchsorted([node - 1.0, node + 1.0]))
        if near.start == near.stop:
            continue
        first, weights = share_out(
            hs_at[near], tp_at[near], sectors[near], shares[near], node, width
        )
        if len(used := np.flatnonzero(weights.any(axis=1))):
            yield math.exp(node * _TP_STEP), np.exp((first + used) * _HS_STEP), weights[used]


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
    edges = tally.heights / hs[:, None] * _FINE
    add_scaled(between_periods(waves.above, at), edges, weights * length, tally.counts)
    tally.powers += (
        length * powers * np.einsum("he,hs->se", hs[:, None] ** tally.exponents, weights)
    )

    # The highest wave of a sea state is the highest of its stretches, taken as independent.
    chances = np.diff(waves.highest_below ** (length / _STRETCH))
    states = weights.sum(axis=1)
    values = (np.ones(_CLASSES), _MIDDLES, waves.highest_period)
    for total, value, factor in zip(
        tally.maxima, values, (states, states * hs, states * tp), strict=True
    ):
        add_rebinned(chances * value, edges, factor, total)


def warm_up_binning() -> None:
    """Call the kernels, without making a library."""
    one, table = np.ones(1), np.zeros((2, 2))
    share_out(one, one, np.zeros(1, np.int8), one, 1, 1)
    add_scaled(table, table, table, np.zeros((2, 2, 2)))
    between_periods(table, np.zeros(2))
    add_rebinned(one, table, np.ones(2), np.zeros(2))
