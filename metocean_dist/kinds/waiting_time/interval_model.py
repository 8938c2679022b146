"""Waiting time from p_low and the four Weibull distributions: ECN's model."""

import math

import numpy as np

from metocean_dist.core.flags import Status, WarningFlag, flag
from metocean_dist.core.layout import Array, Arrays
from metocean_dist.kernels.alternating import (
    TABLED_DRAWS,
    renewal_waits,
    simulate_waits,
    tabulate_draws,
)
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.random import stream_key
from metocean_dist.kinds.waiting_time.waits import (
    WaitKeys,
)
from metocean_dist.methods.constants import YEAR_HOURS
from metocean_dist.methods.percentiles import percentile_ranks

_LONGEST_WAIT = 1000 * YEAR_HOURS
"""A mean wait of more hours than this means that there is no window."""

_RAREST_WINDOW = 1e-4
"""If a smaller share of the low intervals is long enough, a simulation would not end in time."""


def simulation_bytes(settings: WaitKeys) -> int:
    """Estimate the memory that the model takes."""
    simulated = settings.method == "monte_carlo"
    return simulated * 8 * settings.trials * (TABLED_DRAWS + 2 * len(settings.durations))


class IntervalModel:
    """The methods ``renewal`` and ``monte_carlo``, with the same draws for every case."""

    def __init__(self, settings: WaitKeys, seed: int) -> None:
        self._simulated = settings.method == "monte_carlo"
        self._durations = np.array(settings.durations)
        self._order = np.argsort(self._durations)
        self._ranks = percentile_ranks(settings.percentiles, settings.trials)
        self._names = ["wait_mean", "wait_std"]
        if self._simulated:
            self._names += ["wait_mean_error", "wait_percentile"]
            self._key = stream_key(seed, "waiting_time")
            self._draws = tabulate_draws(self._key, settings.trials)

    def fill(
        self,
        out: Arrays,
        at: tuple[int | slice, ...],
        p_low: float,
        shape: Floats,
        scale: Floats,
        fit_status: int,
    ) -> None:
        """Write one case's waits and status to ``out[name][at]``, whose first axis is duration.

        ``shape`` and ``scale`` are ``(state, weighting)``; ``fit_status`` says why they are NaN,
        if they are.
        """
        status = out["status"][at]
        if p_low == 1:
            status[:] = Status.OK
            for name in self._names:
                out[name][at] = 0
        elif p_low == 0:
            status[:] = Status.NO_WINDOW
        elif math.isnan(p_low + shape.sum() + scale.sum()):
            status[:] = Status.NO_DATA if fit_status == Status.OK else fit_status
        else:
            mean, std, chance = renewal_waits(p_low, shape, scale, self._durations)
            reached = (mean < _LONGEST_WAIT) & np.isfinite(std)
            status[:] = np.where(reached, Status.OK, Status.NO_WINDOW)
            if self._simulated:
                status[reached & (chance < _RAREST_WINDOW)] = Status.NOT_CONVERGED
                self._simulate(out, at, p_low, shape, scale)
            else:
                out["wait_mean"][at][reached] = mean[reached]
                out["wait_std"][at][reached] = std[reached]

    def extrapolation(self, p_low: Floats, longest_low: Floats) -> Array:
        """Flag the missions ``(case, duration)`` that outlast every workable interval seen."""
        beyond = (self._durations > longest_low[:, None]) & (p_low[:, None] < 1)
        return flag(beyond, WarningFlag.EXTRAPOLATED)

    def _simulate(
        self, out: Arrays, at: tuple[int | slice, ...], p_low: float, shape: Floats, scale: Floats
    ) -> None:
        rows = self._order[out["status"][at][self._order] == Status.OK]
        waits = simulate_waits(p_low, shape, scale, self._durations[rows], self._key, self._draws)
        waits.sort(axis=1)
        std = waits.std(axis=1, ddof=1)
        out["wait_mean"][at][rows] = waits.mean(axis=1)
        out["wait_std"][at][rows] = std
        out["wait_mean_error"][at][rows] = std / math.sqrt(len(self._draws))
        out["wait_percentile"][at][rows] = waits[:, self._ranks]
