"""Scores, the Pareto front and spacing, on arrays of sites."""

from collections.abc import Sequence

import numpy as np

from metocean_dist.core import sphere
from metocean_dist.core.layout import Array

_EQUAL = 1e-6  # as for the limits of a weather window


def excess(values: Array, lowest: float | None, highest: float | None) -> Array:
    """Compute how far values lie above ``highest`` (positive) or below ``lowest`` (negative).

    A value within the limits gives 0.
    """
    beyond = np.zeros(len(values))
    if highest is not None:
        beyond = np.where(values > highest + _EQUAL * abs(highest), values - highest, beyond)
    if lowest is not None:
        beyond = np.where(values < lowest - _EQUAL * abs(lowest), values - lowest, beyond)
    return beyond


def scores(gains: Array, weights: Sequence[float]) -> Array:
    """Compute each site's weighted mean of ``gains``, each scaled from 0 (worst) to 1 (best).

    ``gains`` has the shape ``(criterion, site)``, and a larger gain is better.
    """
    total = np.zeros(gains.shape[1])
    for gain, weight in zip(gains, weights, strict=True):
        finite = gain[np.isfinite(gain)]
        if len(finite) and (span := np.ptp(finite)):
            total += weight * np.clip((gain - finite.min()) / span, 0, 1)
        else:
            total += weight * (gain == gain.max(initial=-np.inf))
    return total / sum(weights) if len(weights) else total + 1


def pareto_front(gains: Array) -> Array:
    """Tell whether each site is on the Pareto front of ``gains`` ``(criterion, site)``.

    A site is on it unless another site is better in one gain and at least as good in all others.
    """
    if len(gains) < 2 or not gains.size:
        return np.asarray((gains == gains.max(axis=1, keepdims=True, initial=-np.inf)).all(axis=0))
    import moocore

    # Ranks in place of values keep infinities and ties as they are.
    ranks = np.array([np.unique(gain, return_inverse=True)[1] for gain in gains], float)
    distinct, which = np.unique(ranks.T, axis=0, return_inverse=True)
    return np.asarray(moocore.is_nondominated(distinct, maximise=True))[which.ravel()]


def spread_out(order: Array, vectors: Array, spacing: float, count: int) -> Array:
    """Take up to ``count`` sites in order, skipping any within ``spacing`` km of one taken."""
    if not spacing:
        return order[:count]
    taken: list[int] = []
    while len(order) and len(taken) < count:
        taken.append(order[0])
        chords = np.linalg.norm(vectors[order[1:]] - vectors[order[0]], axis=1)
        order = order[1:][sphere.kilometres(chords) >= spacing * (1 - _EQUAL)]
    return np.array(taken, int)
