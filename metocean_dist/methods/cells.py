"""Counting and summing the samples of a series by month and by bin or sector.

A sample's weight depends on its month alone. Samples are therefore first added up in cells, one
for each pair of a month and a label, such as a bin. Weighted tables then follow from the cells.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from metocean_dist.core.layout import Array
from metocean_dist.kernels import tables
from metocean_dist.kernels.compiler import Counts, Floats, Ints
from metocean_dist.methods.weighting import Months


@dataclass(frozen=True)
class Groups:
    """A grouping of the cells ``(month, label)``, such as into seasons or into sectors.

    Attributes:
        of: The group of each cell, or -1 for a cell in no group. It broadcasts against the cells.
        size: The number of groups.
        weights: The weight of one sample in each cell. It broadcasts against the cells.
    """

    of: Array
    size: int
    weights: Floats

    def total(self, cells: Array) -> Floats:
        """Add up values ``(month, label)`` in each group, with the weights."""
        return self.count(cells * self.weights)

    def count(self, cells: Array) -> Floats:
        """Add up values ``(month, label)`` in each group, without the weights."""
        values = cells.astype(float, copy=False).ravel()
        return tables.add_up(self.of_cells(cells.shape), values, self.size + 1)[:-1]

    def of_cells(self, shape: tuple[int, ...]) -> Counts:
        """List the group of every cell in a flat array. Cells in no group get ``size``."""
        groups = np.empty(shape, np.int32)
        groups[...] = np.where(self.of < 0, self.size, self.of)
        return groups.ravel()


class Cells:
    """The valid samples of a series, sorted by their month and by one of ``size`` labels.

    The months are the twelve of the calendar. With ``by_year``, they are all months of the
    record's years instead. Without ``labels``, every sample has the label 0.

    Attributes:
        tags: Each sample's cell as a flat index. Invalid samples have the index after the last.
        counts: The number of samples in each cell, ``(month, label)``.
        monthly: The number of samples in each calendar month, ``(12,)``.
        weights: The weight of one sample in each month, ``(month, 1)``.
        warnings: The warnings about calendar months that are missing or thinly covered.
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
        if labels is None:
            labels = np.zeros(len(month), np.int32)
        labels = labels.astype(np.int32, copy=False)
        self.tags, counts = tables.tag_cells(month, labels, valid, shape)
        self.counts: Ints = counts[:-1].reshape(shape)
        self.monthly: Ints = self.counts.reshape(-1, 12, size).sum(axis=(0, 2))
        self.weights = np.tile(months.weights(self.monthly), shape[0] // 12)[:, None]
        self.warnings = months.warnings(self.monthly)

    def sums(self, values: Array) -> Floats:
        """Add up a series in each cell, which gives an array ``(month, label)``."""
        sums = tables.add_up(self.tags, values, self.counts.size + 1)
        return sums[:-1].reshape(self.counts.shape)

    def total(self, values: Array | None = None) -> Floats:
        """Give the weighted sum of a series for each label, or without a series the weight."""
        cells = self.counts if values is None else self.sums(values)
        return np.asarray((self.weights * cells).sum(axis=0))

    def groups(self, of: Array | int = 0, size: int = 1) -> Groups:
        """Group the cells, and keep their weights. By default all cells form one group."""
        return Groups(np.asarray(of), size, self.weights)
