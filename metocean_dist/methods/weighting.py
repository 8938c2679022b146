"""Weighting by the mean of monthly means (C2Wind 2024, 4.2)."""

from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from metocean_dist.core.flags import WarningFlag, Warnings, flag
from metocean_dist.core.layout import Array, TimeAxis
from metocean_dist.kernels.compiler import Floats, Ints
from metocean_dist.methods.periods import Calendar, unevenly_covered

Weighting = Annotated[
    Literal["monthly", "none"],
    Field(
        description=(
            "monthly: each calendar month counts by its length, however much of it was observed. "
            "none: each sample counts the same."
        )
    ),
]

_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])

_WHOLE_YEAR = np.ones(12, bool)


class Months:
    """The month of each sample of a record, and the weights of samples.

    Attributes:
        of_sample: the calendar month, with January as 0.
        running: the month, counted from the January of the record's first year.
        possible: ``(year, 12)``, the samples that each month would have in an endless record.
        spanned: ``(year, 12)``, those of them that lie between the record's ends.
    """

    def __init__(self, time: TimeAxis, weighting: str) -> None:
        self._calendar = Calendar(time, ["year"])
        edges: Array = self._calendar.edges[12:-12]
        self.possible = np.diff(edges).reshape(-1, 12)
        self.spanned: Array = np.diff(np.clip(edges, 0, time.size)).reshape(-1, 12)
        lengths: Array = self.spanned.ravel()
        self.running = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
        self.of_sample = np.repeat(np.arange(len(lengths), dtype=np.int32) % 12, lengths)
        self._weighted, self._daily = weighting == "monthly", 24 / time.step_hours

    def counts(self, valid: NDArray[np.bool_]) -> Ints:
        """The valid samples ``(12,)`` of each calendar month."""
        return np.asarray(self._calendar.counts(valid).reshape(-1, 12).sum(axis=0))

    def weights(self, counts: Array) -> Floats:
        """The weight of a sample in each month, of which there are ``(..., 12)`` valid ones."""
        if not self._weighted:
            return np.ones(counts.shape)
        return np.asarray(_DAYS * self._daily / np.maximum(counts, 1) * (counts > 0))

    def warnings(self, counts: Array, months: Array = _WHOLE_YEAR) -> Warnings:
        """What valid samples ``(..., 12)`` lack to stand for the ``months`` ``(..., 12)``."""
        uneven = unevenly_covered(counts / self._daily, months, None if self._weighted else _DAYS)
        missing = flag(((counts == 0) & months).any(axis=-1), WarningFlag.MISSING_MONTH)
        return missing | flag(uneven, WarningFlag.UNEVEN_COVERAGE)

    def mean(self, values: Array) -> float:
        """The weighted mean of a series, or NaN if it has no valid sample."""
        valid = np.isfinite(values)
        counts = self.counts(valid)
        weights = self.weights(counts)
        sums = np.bincount(
            self.of_sample, values if valid.all() else np.where(valid, values, 0), 12
        )
        return float(weights @ sums / (weights @ counts)) if valid.any() else np.nan
