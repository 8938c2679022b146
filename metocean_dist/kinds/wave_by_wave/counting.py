"""Counting a site's individual waves into bins of height and period.

A simulated sea state is counted wave by wave. The method ``binned`` adds expected counts instead,
from one long simulation with Hs = Tp = 1 (a unit sea) for each of a few values of gamma. For one
gamma, wave heights scale with Hs and wave periods with Tp. Each sea state is shared between the
nearest nodes of a grid in the logarithms of Hs, Tp and gamma, with linear weights. Unlike rounding
to the centre of a bin, that leaves no first-order error, even if the hindcast's values are rounded.
"""

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.random import stream_key
from metocean_dist.kernels.waves.scaling import add_rebinned, add_scaled, between_periods, share_out
from metocean_dist.methods.waves import simulation

_HS_STEP, _TP_STEP = 0.01, 0.02  # the spacing of the nodes, in the natural logarithm
_GAMMAS = np.geomspace(1, 5, 5)  # over the range of `jonswap.peak_enhancement`

_RECORDS = 256  # the simulated records that make up a unit sea
_RECORD, _STRETCH = 4096, 64  # peak periods in a record, and in a stretch with one highest wave
_FINE = 128  # classes of wave height in one Hs, and of wave period in one Tp
_CLASSES = 4 * _FINE
_LEVELS = np.arange(_CLASSES + 1) / _FINE
_MIDDLES = _LEVELS[1:] - 0.5 / _FINE
_KEPT = 8  # the unit seas that a process keeps

UNIT_SEA_BYTES = (_KEPT + 4) * 8 * len(_LEVELS) ** 2 + (
    _RECORD * simulation.STEPS_A_PEAK_PERIOD * simulation.SAMPLE_BYTES
)
"""The memory of the unit seas that a process keeps, and of simulating one more."""


class WaveCounts:
    """Sums over the sea states of a record. An extra last sector holds those without a direction.

    Attributes:
        counts: ``(sector, height, period)``, the number of waves.
        powers: ``(sector, exponent)``, the sum of the unbinned wave heights to each power.
        maxima: ``(3, height)``, the number of sea states whose highest wave is in a bin, and the
            sums of those waves' heights and periods.
    """

    def __init__(
        self,
        heights: Sequence[float],
        periods: Sequence[float],
        exponents: Sequence[float],
        sectors: int,
    ) -> None:
        self.heights, self.periods = np.array(heights), np.array(periods)
        self.exponents = np.array(exponents)
        self.counts = np.zeros((sectors + 1, len(heights), len(periods)))
        self.powers = np.zeros((sectors + 1, len(exponents)))
        self.maxima = np.zeros((3, len(heights)))

    def add(self, waves: simulation.Waves, sector: int) -> None:
        """Count the waves of one sea state."""
        heights, periods = waves
        if not len(heights):
            return
        rows = self.heights.searchsorted(heights, "right") - 1
        cells = rows * len(self.periods) + self.periods.searchsorted(periods, "right") - 1
        np.add.at(self.counts[sector].reshape(-1), cells, 1.0)
        self.powers[sector] += [(heights**exponent).sum() for exponent in self.exponents]
        highest = heights.argmax()
        self.maxima[:, rows[highest]] += 1, heights[highest], periods[highest]


@dataclass(frozen=True)
class UnitSea:
    """The waves of a long simulation with Hs = Tp = 1, counted at `_LEVELS` of height and period.

    Attributes:
        above: ``(height, period)``, the number of higher and longer waves per peak period.
        highest_below: The share of stretches of `_STRETCH` peak periods with no higher wave.
        highest_period: The mean period of the stretches' highest waves, between two levels.
        scale: The factor on the heights that corrects the simulation's random error in Hs.
    """

    above: Floats
    highest_below: Floats
    highest_period: Floats
    scale: float


@functools.lru_cache(maxsize=_KEPT)
def _unit_sea(gamma: float, seed: int) -> UnitSea:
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
    return UnitSea(
        above / (_RECORDS * _RECORD),
        np.append(0, highest.cumsum()) / highest.sum(),
        periods_of_highest / np.maximum(highest, 1),
        1 / (4 * math.sqrt(variance)),
    )


def add_binned(
    totals: WaveCounts,
    hs: Array,
    tp: Array,
    gamma: Array,
    sectors: Array,
    duration: float,
    seed: int,
) -> None:
    """Add the expected waves of JONSWAP sea states that last ``duration`` seconds each.

    ``gamma`` must be the same for all sea states, or else lie between 1 and 5.
    """
    if not len(hs):
        return
    nodes = gamma[:1] if (gamma == gamma[0]).all() else _GAMMAS
    tp_at = np.log(tp) / _TP_STEP
    order = np.argsort(np.floor(tp_at).astype(np.int16), kind="stable")
    gamma_at = np.interp(np.log(gamma[order]), np.log(nodes), np.arange(len(nodes)))
    hs_at, tp_at = np.log(hs[order]) / _HS_STEP, tp_at[order]
    width = len(totals.counts)
    sectors = sectors[order] % width
    for index, node in enumerate(nodes):
        shares = 1 - np.abs(gamma_at - index)
        if not (near := shares > 0).any():
            continue
        waves = _unit_sea(float(node), seed)
        classes = -np.diff(waves.above[:, 0])
        powers = (classes * _MIDDLES ** totals.exponents[:, None]).sum(axis=1)
        for peak, heights, weights in _nodes(
            hs_at[near], tp_at[near], sectors[near], shares[near], width
        ):
            _add_node(totals, waves, powers, peak, heights * waves.scale, weights, duration / peak)


def _nodes(
    hs_at: Floats, tp_at: Floats, sectors: Array, shares: Floats, width: int
) -> Iterator[tuple[float, Floats, Array]]:
    """Yield each node of Tp, with its nodes of Hs and their numbers of sea states ``(hs, sector)``.

    ``hs_at`` and ``tp_at`` are positions on the grid. The whole parts of ``tp_at`` must ascend.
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
    totals: WaveCounts,
    waves: UnitSea,
    powers: Floats,
    tp: float,
    hs: Floats,
    weights: Floats,
    length: float,
) -> None:
    """Add sea states of one Tp and gamma, each ``length`` peak periods long."""
    at = np.minimum(np.append(totals.periods / tp * _FINE, _CLASSES), _CLASSES)
    edges = totals.heights / hs[:, None] * _FINE
    add_scaled(between_periods(waves.above, at), edges, weights * length, totals.counts)
    totals.powers += (
        length * powers * np.einsum("he,hs->se", hs[:, None] ** totals.exponents, weights)
    )

    # The highest wave of a sea state is the highest of its stretches, taken as independent.
    chances = np.diff(waves.highest_below ** (length / _STRETCH))
    states = weights.sum(axis=1)
    values = (np.ones(_CLASSES), _MIDDLES, waves.highest_period)
    for total, value, factor in zip(
        totals.maxima, values, (states, states * hs, states * tp), strict=True
    ):
        add_rebinned(chances * value, edges, factor, total)


def warm_up_binning() -> None:
    """Compile the kernels of `add_binned`, without simulating a unit sea."""
    one, table = np.ones(1), np.zeros((2, 2))
    share_out(one, one, np.zeros(1, np.int8), one, 1, 1)
    add_scaled(table, table, table, np.zeros((2, 2, 2)))
    between_periods(table, np.zeros(2))
    add_rebinned(one, table, np.ones(2), np.zeros(2))
