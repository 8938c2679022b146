"""The samples of a series in cells of a month and a label, and groups of cells."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from metocean_dist.core.layout import Array
from metocean_dist.kernels import tables
from metocean_dist.kernels.compiler import Counts, Floats, Ints
from metocean_dist.methods.weighting import Months


@dataclass(frozen=True)
class Groups:
    """Which of ``size`` groups each cell is in, or -1, and the weight of its samples.

    ``of`` and ``weights`` broadcast against the cells ``(month, label)``.
    """

    of: Array
    size: int
    weights: Floats

    def total(self, cells: Array) -> Floats:
        """The weighted sum over each group."""
        return self.count(cells * self.weights)

    def count(self, cells: Array) -> Floats:
        """The plain sum over each group."""
        places, values = self.places(cells.shape), cells.astype(float, copy=False).ravel()
        return tables.add_up(places, values, self.size + 1)[:-1]

    def places(self, shape: tuple[int, ...]) -> Counts:
        """The group of each cell, with one further group for those in none."""
        places = np.empty(shape, np.int32)
        places[...] = np.where(self.of < 0, self.size, self.of)
        return places.ravel()


class Cells:
    """The valid samples by their month and one of ``size`` labels.

    The months are the calendar's twelve, or ``by_year`` all those of the record's years.

    Attributes:
        counts: ``(month, label)``.
        monthly: ``(12,)``, the counts of each calendar month.
        weights: ``(month, 1)``, of a sample.
    """

    def __init__(
        self,
        months: Months,
        valid: NDArray[np.bool_],
        labels: Array | None = None,
        size: int = 1,
        by_year: bool = False,
    ) -> None:
        month = months.running if by_year else months.of_sample
        shape = (months.possible.size if by_year else 12, size)
        labels = (
            np.zeros(len(month), np.int32)
            if labels is None
            else labels.astype(np.int32, copy=False)
        )
        self.tags, counts = tables.tag_cells(month, labels, valid, shape)
        self.counts: Ints = counts[:-1].reshape(shape)
        self.monthly: Ints = self.counts.reshape(-1, 12, size).sum(axis=(0, 2))
        self.weights = np.tile(months.weights(self.monthly), shape[0] // 12)[:, None]
        self.warnings = months.warnings(self.monthly)

    def sums(self, values: Array) -> Floats:
        """The sums ``(month, label)`` of a series."""
        sums = tables.add_up(self.tags, values, self.counts.size + 1)
        return sums[:-1].reshape(self.counts.shape)

    def total(self, values: Array | None = None) -> Floats:
        """The weighted sums ``(label,)`` of a series, or of ones."""
        cells = self.counts if values is None else self.sums(values)
        return np.asarray((self.weights * cells).sum(axis=0))

    def groups(self, of: Array | int = 0, size: int = 1) -> Groups:
        """Groups with the weights of all valid samples. By default, there is one for all."""
        return Groups(np.asarray(of), size, self.weights)
