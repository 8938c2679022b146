"""ECN's model of the wait: low and high intervals in turn, each Weibull distributed.

The start lies in a low interval with probability ``p_low``. That first interval has the
duration-weighted distribution, and the start lies uniformly inside it. Later intervals have the
number-weighted distributions. The wait ends where the first low stretch longer than the mission
begins. ``shape`` and ``scale`` are indexed ``(state, weighting)``.
"""

import math

import numpy as np

from metocean_dist.kernels.compiler import Floats, kernel
from metocean_dist.kernels.gamma import lower_gamma, upper_gamma
from metocean_dist.kernels.random import draw_bits, draw_uniform

LOW, HIGH = 0, 1
NUMBER, DURATION = 0, 1

TABLED_DRAWS = 16
"""Draws a trial that are worked out once for all sites, limits and periods."""


@kernel
def renewal_waits(
    p_low: float, shape: Floats, scale: Floats, durations: Floats
) -> tuple[Floats, Floats, Floats]:
    """Compute each duration's exact mean wait, its standard deviation, and the chance q.

    With L and H the number-weighted lengths and q = P(L > t), the wait V from the beginning of a
    low interval is 0 with probability q and otherwise L + H + V', which gives both its moments.
    """
    means, stds = np.empty(len(durations)), np.empty(len(durations))
    chances = np.empty(len(durations))
    high_1 = _moment(shape[HIGH, NUMBER], scale[HIGH, NUMBER], 1)
    high_2 = _moment(shape[HIGH, NUMBER], scale[HIGH, NUMBER], 2)
    rest_1 = _moment(shape[HIGH, DURATION], scale[HIGH, DURATION], 1) / 2
    rest_2 = _moment(shape[HIGH, DURATION], scale[HIGH, DURATION], 2) / 3
    for index in range(len(durations)):
        mission = durations[index]
        k, s = shape[LOW, NUMBER], scale[LOW, NUMBER]
        chance = math.exp(-((mission / s) ** k))
        short_0 = _moment_below(k, s, 0, mission)
        short_1 = _moment_below(k, s, 1, mission)
        short_2 = _moment_below(k, s, 2, mission)
        from_low_1 = (short_1 + short_0 * high_1) / chance
        cross = high_2 + 2 * high_1 * from_low_1
        from_high_1 = high_1 + from_low_1
        from_low_2 = (short_2 + 2 * short_1 * from_high_1 + short_0 * cross) / chance
        from_high_2 = cross + from_low_2

        # What is left of a first low interval D is R = U D, and E[R^j; R <= t] equals
        # (E[D^j; D <= t] + t^(j + 1) E[1 / D; D > t]) / (j + 1).
        k, s = shape[LOW, DURATION], scale[LOW, DURATION]
        inverse = upper_gamma(1 - 1 / k, _reduced(k, s, mission)) / s
        left_0 = _moment_below(k, s, 0, mission) + mission * inverse
        left_1 = (_moment_below(k, s, 1, mission) + mission**2 * inverse) / 2
        left_2 = (_moment_below(k, s, 2, mission) + mission**3 * inverse) / 3

        mean = p_low * (left_1 + left_0 * from_high_1) + (1 - p_low) * (rest_1 + from_low_1)
        square = p_low * (left_2 + 2 * left_1 * from_high_1 + left_0 * from_high_2)
        square += (1 - p_low) * (rest_2 + 2 * rest_1 * from_low_1 + from_low_2)
        means[index] = mean
        stds[index] = math.sqrt(max(square - mean * mean, 0.0))
        chances[index] = chance
    return means, stds, chances


@kernel
def _moment(shape: float, scale: float, order: int) -> float:
    return scale**order * math.gamma(1 + order / shape)


@kernel
def _reduced(shape: float, scale: float, value: float) -> float:
    return max(math.pow(value / scale, shape), 1e-300)


@kernel
def _moment_below(shape: float, scale: float, order: int, bound: float) -> float:
    """E[X^order; X <= bound]."""
    return scale**order * lower_gamma(1 + order / shape, _reduced(shape, scale, bound))


@kernel
def tabulate_draws(key: np.uint64, trials: int) -> Floats:
    """Give the first draws of each trial: two uniforms, then logarithms of unit exponentials.

    Every site and limit uses the same numbers, so most intervals then cost a single ``exp``.
    """
    draws = np.empty((trials, TABLED_DRAWS))
    for trial in range(trials):
        stream = draw_bits(key, trial)
        draws[trial, 0], draws[trial, 1] = draw_uniform(stream, 0), draw_uniform(stream, 1)
        for position in range(2, TABLED_DRAWS):
            draws[trial, position] = _log_exponential(stream, position)
    return draws


@kernel
def _log_exponential(stream: np.uint64, position: int) -> float:
    return math.log(-math.log(draw_uniform(stream, position)))


@kernel
def simulate_waits(
    p_low: float, shape: Floats, scale: Floats, durations: Floats, key: np.uint64, draws: Floats
) -> Floats:
    """Simulated waits ``(duration, trial)``, for ascending durations.

    One series of intervals serves all durations of a trial. A trial takes about 1 / q low
    intervals: the caller must leave out durations for which that is too many.
    """
    waits = np.empty((len(durations), len(draws)))
    powers = 1.0 / shape
    for trial in range(len(draws)):
        stream = draw_bits(key, trial)
        state = LOW if draws[trial, 0] < p_low else HIGH
        first = scale[state, DURATION] * math.exp(powers[state, DURATION] * draws[trial, 2])
        length = draws[trial, 1] * first
        clock, served, position = 0.0, 0, 3
        while True:
            if state == LOW:
                while served < len(durations) and length > durations[served]:
                    waits[served, trial] = clock
                    served += 1
                if served == len(durations):
                    break
            clock += length
            state = 1 - state
            if position < TABLED_DRAWS:
                draw = draws[trial, position]
            else:
                draw = _log_exponential(stream, position)
            length = scale[state, NUMBER] * math.exp(powers[state, NUMBER] * draw)
            position += 1
    return waits
