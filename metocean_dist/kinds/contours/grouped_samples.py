"""A site's record, condensed to the small grouped samples to which a joint model is fitted."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from metocean_dist.core.flags import Status, WarningFlag
from metocean_dist.core.layout import Array, Layout
from metocean_dist.framework.tile import PreparationStep, Tile
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.constants import TOLERANCE

_MARGINAL_GROUPS, _BIN_GROUPS = 1024, 128
_USUAL_BINS, _MOST_BINS = 15, 1000
_LOWEST = -0.01  # packing error can put a calm this far below zero
_HIGHEST = 1e30  # beyond this lie only fill values
_UNPAIRED = 0.05  # the share of the sea states that may lack the associated value
_NUDGE = 1 + TOLERANCE  # so that a float32 on a bin's lower edge is inside it


@dataclass(frozen=True)
class GroupedSample:
    """A sorted sample in groups of neighbouring values. The groups shrink to one at both ends.

    Attributes:
        values: The mean of each group.
        counts: The number of values in each group.
        shares: The share of the sample below the middle of each group.
    """

    values: Floats
    counts: Floats
    shares: Floats

    @classmethod
    def of(cls, ordered: Array, groups: int) -> "GroupedSample":
        """Cut sorted values into at most this many groups, equally wide in the rank's logit."""
        size = len(ordered)
        logits = np.linspace(-1, 1, groups - 1) * math.log(size)
        edges = np.unique(np.r_[0, np.rint(size * expit(logits)), size]).astype(np.int64)
        counts = np.diff(edges).astype(np.float64)
        means = np.add.reduceat(ordered, edges[:-1], dtype=np.float64) / counts
        return cls(means, counts, (edges[:-1] + counts / 2) / size)

    def mean(self, values: Floats) -> float:
        """Average over the sample a quantity that is given for each group."""
        return float((self.counts * values).sum() / self.counts.sum())


@dataclass(frozen=True)
class GroupedRecord:
    """The sample of the main variable, and the samples of the associated one in bins of it.

    Attributes:
        centres: The main variable in each of the ``bins``: its mean, or the middle of the bin.
        warnings: The warnings that follow from the record, whatever is fitted to it.
    """

    marginal: GroupedSample
    bins: list[GroupedSample]
    centres: Floats
    warnings: int


def valid_pairs(main: Array, associated: Array) -> tuple[Array, Array]:
    """Keep the sea states that have a main value, and an associated value above zero."""
    both = (associated > 0) & ~np.isnan(main)
    if not both.all():
        main, associated = main[both], associated[both]
    return np.maximum(main, 0), associated


@dataclass(frozen=True)
class GroupRecords(PreparationStep[list[GroupedRecord | Status]]):
    """The step that condenses each site's record, or gives the reason why it cannot be used.

    Attributes:
        bin_width: In the main variable's unit, or None for a width that suits each site.
        min_samples: Bins with fewer sea states are left out.
        middles: Whether a bin stands at its middle, and not at the mean of its sea states.
    """

    variable: str
    associated: str
    bin_width: float | None
    min_samples: int
    middles: bool

    def run(self, tile: Tile) -> list[GroupedRecord | Status]:
        sites = zip(tile.series[self.variable], tile.series[self.associated], strict=True)
        return [_group(*site, self.bin_width, self.min_samples, self.middles) for site in sites]

    def site_bytes(self, layout: Layout) -> int:
        size = layout.time.size
        usual = _USUAL_BINS + 1 + size // 1000 // self.min_samples
        bins = min(_MOST_BINS if self.bin_width else usual, size // self.min_samples)
        groups = _MARGINAL_GROUPS + min(bins * _BIN_GROUPS, size)
        return 24 * groups + 600 * bins + 2000


def unusable_reason(main: Array, associated: Array) -> Status | None:
    """Tell whether two series are never valid together, or hold negative values or fill values."""
    if (np.isnan(main) | np.isnan(associated)).all():
        return Status.NO_DATA
    for series in (main, associated):
        if np.fmin.reduce(series) < _LOWEST or np.fmax.reduce(series) > _HIGHEST:
            return Status.OUT_OF_RANGE
    return None


def _group(
    main: Array, associated: Array, width: float | None, fewest: int, middles: bool
) -> GroupedRecord | Status:
    if reason := unusable_reason(main, associated):
        return reason
    given, values = valid_pairs(main, associated)
    ordered = np.sort(main)
    ordered = np.maximum(ordered[: np.searchsorted(ordered, ordered.dtype.type(np.nan))], 0)
    width = width or float(ordered[int(0.999 * len(ordered))]) / _USUAL_BINS
    if not width or not len(given):
        return Status.TOO_FEW_EVENTS
    if float(ordered[-1]) * _NUDGE >= _MOST_BINS * width:
        return Status.OUT_OF_RANGE

    index = (given.astype(np.float64) * (_NUDGE / width)).astype(np.uint16)
    counts, sums = np.bincount(index), np.bincount(index, given)
    values, stops = values[np.argsort(index, kind="stable")], np.cumsum(counts)
    bins, centres, warnings = [], [], 0
    for at in np.flatnonzero(counts >= fewest):
        inside = np.sort(values[stops[at] - counts[at] : stops[at]])
        if np.count_nonzero(np.diff(inside)) < 2:
            warnings |= WarningFlag.FEW_EVENTS
        else:
            bins.append(GroupedSample.of(inside, _BIN_GROUPS))
            centres.append((at + 0.5) * width if middles else sums[at] / counts[at])
    if too_many_unpaired(ordered, given):
        warnings |= WarningFlag.MANY_GAPS
    return GroupedRecord(
        GroupedSample.of(ordered, _MARGINAL_GROUPS), bins, np.array(centres), warnings
    )


def too_many_unpaired(ordered: Array, paired: Array) -> bool:
    """Tell whether too many sea states lack the associated value, overall or in the highest 1%.

    ``ordered`` holds all valid main values, ascending, and ``paired`` those that do not lack it.
    """
    return any(
        np.count_nonzero(paired > level) < (1 - _UNPAIRED) * np.count_nonzero(ordered > level)
        for level in (0, ordered[int(0.99 * len(ordered))])
    )
