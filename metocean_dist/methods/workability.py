"""Which samples are workable, rough or missing under each set of limits."""

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from metocean_dist.core.flags import WarningFlag, Warnings, flag
from metocean_dist.core.layout import Array, Layout
from metocean_dist.core.settings import distinct
from metocean_dist.framework.kind import Kind
from metocean_dist.framework.tile import Tile
from metocean_dist.framework.warm_up import run_on_sample
from metocean_dist.kernels.compiler import Bits, Floats, Ints
from metocean_dist.kernels.constants import TOLERANCE
from metocean_dist.kernels.runs import covered, find_runs
from metocean_dist.kernels.thresholds import between
from metocean_dist.methods.limits import Limit, limited_variables
from metocean_dist.methods.periods import Calendar

LIMITS_AT_ONCE = 128
"""So many sets of limits share one pass over a series."""


@dataclass(frozen=True)
class _Tests:
    """One variable's distinct ranges, and each set's row in them. Row 0 lets any value pass."""

    lows: Array
    highs: Array
    rows: list[int]


@dataclass(frozen=True)
class Coverage:
    """Where one site has valid samples of all the variables that a set limits."""

    bits: Bits
    segments: Ints
    monthly: Ints
    by_period: Ints
    warnings: Warnings


@dataclass(frozen=True)
class Case:
    """One site under one set of limits. ``index`` is their place in a block's outputs."""

    index: tuple[int, int]
    coverage: Coverage
    workable: Bits


class Workability:
    """A tile and its calendar, which yields the workable samples one case at a time."""

    def __init__(self, tile: Tile, calendar: Calendar) -> None:
        self.tile, self.calendar = tile, calendar

    def cases(self, limits: Sequence[Limit]) -> Iterator[Case]:
        """Yield every site under every set of limits."""
        for first in range(0, len(limits), LIMITS_AT_ONCE):
            batch = limits[first : first + LIMITS_AT_ONCE]
            tests = {name: self._tests(name, batch) for name in limited_variables(batch)}
            for site in range(self.tile.size):
                masks = {
                    n: between(self._values(site, n), t.lows, t.highs) for n, t in tests.items()
                }
                coverages = {}
                for index, limit in enumerate(batch):
                    if (names := frozenset(limit)) not in coverages:
                        coverages[names] = self._coverage(_all(masks[n][0] for n in names))
                    workable = _all(masks[name][tests[name].rows[index]] for name in names)
                    yield Case((site, first + index), coverages[names], workable)

    def share_before_gaps(self, coverage: Coverage, samples: Ints) -> Floats:
        """Give the share ``(samples, period)`` of valid samples that lie so near before a gap."""
        firsts, gaps = coverage.segments[coverage.segments[:, 1] < self.tile.time.size].T
        counts = np.zeros((len(samples), len(coverage.by_period)))
        for row, near in enumerate(samples if len(gaps) else ()):
            tails = np.stack([np.maximum(firsts, gaps - near), gaps], axis=1)
            counts[row] = self.calendar.by_period(covered(tails, self.calendar.edges))
        return counts / np.maximum(coverage.by_period, 1)

    def _tests(self, name: str, limits: Sequence[Limit]) -> _Tests:
        sides = (limit.get(name, {}) for limit in limits)
        ranges = [(side.get("min", -np.inf), side.get("max", np.inf)) for side in sides]
        rows = {each: row for row, each in enumerate(distinct(((-np.inf, np.inf), *ranges)))}
        dtype = self._values(0, name).dtype
        return _Tests(
            np.array([-_highest_allowed(-low, dtype) for low, _ in rows], dtype),
            np.array([_highest_allowed(high, dtype) for _, high in rows], dtype),
            [rows[each] for each in ranges],
        )

    def _values(self, site: int, name: str) -> Array:
        if name in self.tile.series:
            return np.asarray(self.tile.series[name][site])
        return np.full(self.tile.time.size, self.tile.static[name][site])

    def _coverage(self, bits: Bits) -> Coverage:
        segments = find_runs(bits)
        monthly = covered(segments, self.calendar.edges)
        by_period = self.calendar.by_period(monthly)
        warnings = flag(self.calendar.uneven(monthly), WarningFlag.UNEVEN_COVERAGE)
        return Coverage(bits, segments, monthly, by_period, warnings)


def workability_bytes(limits: Sequence[Limit], layout: Layout) -> int:
    """Estimate the memory that `Workability` and the runs of one case take."""
    # One case is worked on at a time. At worst every other sample begins a run.
    masks = 2 * len(limited_variables(limits)) * (min(len(limits), LIMITS_AT_ONCE) + 1)
    return layout.time.size * (masks // 8 + 64)


def warm_up_with_limits(keys: Kind) -> None:
    """Compile the kernels of a kind with ``limits`` and ``periods``, for both float types."""
    values = np.sin(np.sqrt(np.arange(2000)) * 3)[None]
    series = {"double": values, "single": values.astype(np.float32)}
    limits = [{name: {"max": 0.0} for name in series}]
    run_on_sample(keys.model_copy(update={"limits": limits, "periods": ("year",)}), 1, series)


def meets(series: Mapping[str, Array], limit: Limit) -> Any:
    """Find the samples that are workable under one set of limits. A missing sample is not."""
    workable: Any = True
    for name, sides in limit.items():
        values = series[name]
        workable &= values <= _highest_allowed(sides.get("max", np.inf), values.dtype)
        workable &= values >= -_highest_allowed(-sides.get("min", -np.inf), values.dtype)
    return workable


def _all(masks: Iterable[Bits]) -> Bits:
    return functools.reduce(np.bitwise_and, masks)


def _highest_allowed(bound: float, dtype: np.dtype[Any]) -> Any:
    """Give the largest number of the data's own type that meets an upper limit."""
    exact = bound + TOLERANCE * abs(bound)
    with np.errstate(over="ignore"):
        rounded = dtype.type(exact)
    return np.nextafter(rounded, -np.inf) if float(rounded) > exact else rounded
