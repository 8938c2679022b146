"""The period of the T-year wave, from simulated heights and periods of storms' highest waves."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from metocean_dist.core.flags import Status
from metocean_dist.kernels.compiler import Floats, Ints
from metocean_dist.kernels.random import stream_key
from metocean_dist.methods.joint.dependence import Conditional, Conditioning
from metocean_dist.methods.joint.margins import QUANTILE, laplace_exceeded
from metocean_dist.methods.percentiles import percentile_ranks
from metocean_dist.methods.waves import jonswap
from metocean_dist.methods.waves.simulation import SAMPLE_BYTES, Waves, jonswap_spectrum, simulate

REPLICATES = 20
"""The number of times that each storm is simulated."""

# The storms a year, and the fewest storms, to which the joint model is fitted. With more, the swell
# in the smaller storms distorts the model.
_MODELLED_A_YEAR, _MODELLED = 1.5, 15
_GAMMAS = np.geomspace(jonswap.LOWEST_GAMMA, jonswap.HIGHEST_GAMMA, 7)
_RECORDS, _DURATION = 200, 5000  # the records in a library, and the peak periods in a record
_STEPS = 20  # time steps in a peak period
_KEPT = 2**15  # of 1.3 million waves; a storm's highest is hardly ever a lower one

LIBRARY_BYTES = SAMPLE_BYTES * _DURATION * _STEPS + 16 * _KEPT * (len(_GAMMAS) + 8)


@dataclass(frozen=True)
class StormStates:
    """The sea states of all storms, each ``seconds`` long. Storms begin at their ``starts``."""

    hs: Floats
    tp: Floats
    starts: Ints
    seconds: float
    years: float


@functools.lru_cache(maxsize=len(_GAMMAS))
def _library(gamma: float, seed: int) -> Waves:
    """Simulate a long sea with Hs = Tp = 1, and keep its highest waves, from the highest down."""
    spectrum = replace(jonswap_spectrum(1, 1, gamma), step=1 / _STEPS)
    key, kept = stream_key(seed, "maximum_waves library"), np.empty((2, 0))
    for record in range(_RECORDS):
        kept = np.hstack([kept, simulate(spectrum, _DURATION, key, record)])
        if kept.shape[1] > 2 * _KEPT or record + 1 == _RECORDS:
            kept = kept[:, np.argpartition(-kept[0], _KEPT)[:_KEPT]]
    return Waves(*kept[:, np.argsort(-kept[0], kind="stable")])


def simulated_pairs(states: StormStates, gammas: Floats, seed: int) -> Waves:
    """Draw the height and the period ``(replicate, storm)`` of each storm's highest wave.

    Each sea state is taken as a random part of the long simulation (the library) with the nearest
    gamma. The rank of its highest wave in that library is then exponentially distributed.
    """
    nearest = np.searchsorted(np.sqrt(_GAMMAS[1:] * _GAMMAS[:-1]), gammas)
    used, rows = np.unique(nearest, return_inverse=True)
    heights, periods = np.stack([_library(float(_GAMMAS[at]), seed) for at in used], axis=1)
    spacings = _RECORDS * _DURATION * states.tp / states.seconds
    lengths, key = np.diff(states.starts, append=len(rows)), stream_key(seed, "maximum_waves pairs")
    pairs = np.empty((2, REPLICATES, len(lengths)))
    for replicate in range(REPLICATES):
        draws = np.random.default_rng([int(key), replicate]).standard_exponential(len(rows))
        ranks = np.minimum(draws * spacings, _KEPT - 1).astype(int)
        waves = states.hs * heights[rows, ranks]
        tops = np.flatnonzero(
            waves == np.repeat(np.maximum.reduceat(waves, states.starts), lengths)
        )
        at = tops[np.searchsorted(tops, states.starts)]
        pairs[:, replicate] = waves[at], states.tp[at] * periods[rows[at], ranks[at]]
    return Waves(*pairs)


def period_percentiles(
    pairs: Waves, years: float, rates: Floats, percentiles: Sequence[float]
) -> tuple[Floats, Status, int]:
    """Estimate the periods ``(rate, percentile)`` of waves that are exceeded so often a year.

    The status and the warnings of the joint model are returned too. Unless that status is ok, the
    periods are NaN.
    """
    heights, periods, storms = pairs.heights.ravel(), pairs.periods.ravel(), pairs.heights.shape[1]
    quantile = max(1 - max(_MODELLED_A_YEAR * years, _MODELLED) / storms, QUANTILE)
    given = Conditioning(heights, quantile, quantile)
    model = Conditional(given, periods)
    found = np.full((len(rates), len(percentiles)), np.nan)
    if model.status != Status.OK:
        return found, model.status, model.warnings
    shares = np.minimum(rates * years / storms, 1)
    rare = shares <= 1 - quantile
    found[rare] = model.percentiles(laplace_exceeded(shares[rare]), percentiles)
    ranked = periods[np.argsort(-heights, kind="stable")]
    for at in np.flatnonzero(~rare):  # below the model's threshold, the pairs of about that height
        rank = shares[at] * len(ranked)
        near = np.sort(ranked[int(rank / 1.5) : int(rank * 1.5) + 1])
        found[at] = near[percentile_ranks(percentiles, len(near))]
    return found, model.status, model.warnings


def warm_up() -> None:
    """Compile the kernels of the simulation, without simulating a library."""
    heights, periods = simulate(jonswap_spectrum(1, 1, 1), 200, np.uint64(0), 0)
    period_percentiles(Waves(heights[None], periods[None]), 10, np.array([0.1]), (50,))
