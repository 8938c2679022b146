"""Weighting samples so that gaps do not favour a season (C2Wind 2024, section 4.2)."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from metocean_dist.core.flags import WarningFlag, Warnings, flag
from metocean_dist.core.layout import Array, Layout, TimeAxis
from metocean_dist.framework.tile import PreparationStep, Tile
from metocean_dist.kernels.compiler import Floats, Ints
from metocean_dist.methods.periods import Calendar, unevenly_covered

Weighting = Annotated[
    Literal["monthly", "none"],
    Field(
        description=(
            "How samples are weighted. With monthly, each calendar month counts by its length, "
            "however much of it was observed. With none, every sample counts the same."
        )
    ),
]

_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])

_WHOLE_YEAR = np.ones(12, bool)


class Months:
    """The month of each sample of a record, and the rule by which samples are weighted.

    Attributes:
        of_sample: Each sample's calendar month, with January as 0.
        running: Each sample's month, counted from January of the record's first year.
        possible: The number of time steps in each whole month, ``(year, 12)``.
        spanned: The number of those steps that lie within the record, ``(year, 12)``.
    """

    def __init__(self, time: TimeAxis, weighting: str) -> None:
        self._calendar = Calendar(time, ["year"])
        edges: Array = self._calendar.edges[12:-12]
        self.possible = np.diff(edges).reshape(-1, 12)
        self.spanned: Array = np.diff(np.clip(edges, 0, time.size)).reshape(-1, 12)
        lengths: Array = self.spanned.ravel()
        self.running = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
        self.of_sample = np.repeat(np.arange(len(lengths), dtype=np.int32) % 12, lengths)
        self._weighted, self._steps_a_day = weighting == "monthly", 24 / time.step_hours

    def counts(self, valid: NDArray[np.bool_]) -> Ints:
        """Count the valid samples in each of the twelve calendar months."""
        return np.asarray(self._calendar.counts(valid).reshape(-1, 12).sum(axis=0))

    def weights(self, counts: Array) -> Floats:
        """Give the weight of one sample in each month, from counts ``(..., 12)`` of valid ones."""
        if not self._weighted:
            return np.ones(counts.shape)
        return np.asarray(_DAYS * self._steps_a_day / np.maximum(counts, 1) * (counts > 0))

    def warnings(self, counts: Array, months: Array = _WHOLE_YEAR) -> Warnings:
        """Warn if a month of a period has no valid samples, or too few to represent it.

        ``counts`` are the valid samples of each calendar month, and ``months`` marks the months
        that belong to the period. Both have the shape ``(..., 12)``.
        """
        days = counts / self._steps_a_day
        uneven = unevenly_covered(days, months, None if self._weighted else _DAYS)
        missing = flag(((counts == 0) & months).any(axis=-1), WarningFlag.MISSING_MONTH)
        return missing | flag(uneven, WarningFlag.UNEVEN_COVERAGE)

    def mean(self, values: Array) -> float:
        """Compute the weighted mean of a series. It is NaN if no sample is valid."""
        valid = np.isfinite(values)
        counts = self.counts(valid)
        weights = self.weights(counts)
        sums = np.bincount(
            self.of_sample, values if valid.all() else np.where(valid, values, 0), 12
        )
        return float(weights @ sums / (weights @ counts)) if valid.any() else np.nan


@dataclass(frozen=True)
class FindMonths(PreparationStep[Months]):
    """The step that finds the month of each sample. Its result serves all sites of a tile."""

    weighting: str

    def run(self, tile: Tile) -> Months:
        return Months(tile.time, self.weighting)

    def site_bytes(self, layout: Layout) -> int:
        return 0
