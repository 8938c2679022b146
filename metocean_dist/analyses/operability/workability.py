"""Which samples are workable, rough or missing under each set of limits."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metocean_dist.analyses.operability.limits import Limit
from metocean_dist.analyses.periods import Calendar
from metocean_dist.analyses.tile import Tile
from metocean_dist.core.flags import WarningFlag, flag
from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Bits, Ints
from metocean_dist.kernels.runs import covered, find_runs

TOLERANCE = 1e-6
"""A value this near to a limit, relatively, equals it: float32 1.1 meets a limit of 1.1."""

KEPT_MASKS = 256
"""How many comparisons of one site are kept for other sets of limits that share them."""


@dataclass(frozen=True)
class Coverage:
    """Where one site has valid samples of all the variables that a set limits."""

    bits: Bits
    segments: Ints
    monthly: Ints
    by_period: Ints
    warnings: NDArray[np.uint32]


@dataclass(frozen=True)
class Case:
    """One site under one set of limits. ``index`` is their place in a block's outputs."""

    index: tuple[int, int]
    coverage: Coverage
    workable: Bits


class Workability:
    """A tile and its calendar, which yields the workable samples one case at a time."""

    def __init__(self, tile: Tile, periods: Sequence[str]) -> None:
        self.tile = tile
        self.calendar = Calendar(tile.time, periods)

    def cases(self, limits: Sequence[Limit]) -> Iterator[Case]:
        """Every site under every set of limits."""
        tests = [
            [(name, side, bound) for name, sides in limit.items() for side, bound in sides.items()]
            for limit in limits
        ]
        for site in range(self.tile.size):
            meets = functools.lru_cache(KEPT_MASKS)(functools.partial(self._meets, site))
            coverage = functools.lru_cache(8)(functools.partial(self._coverage, site))
            for index, limit in enumerate(limits):
                masks = itertools.starmap(meets, tests[index])
                workable = functools.reduce(np.bitwise_and, masks)
                yield Case((site, index), coverage(frozenset(limit)), workable)

    def _values(self, site: int, name: str) -> Array:
        if name in self.tile.series:
            return np.asarray(self.tile.series[name][site])
        return np.broadcast_to(self.tile.static[name][site], self.tile.time.size)

    def _meets(self, site: int, name: str, side: str, bound: float) -> Bits:
        values = self._values(site, name)
        if side == "max":
            return _pack(values <= _highest_allowed(bound, values.dtype))
        return _pack(values >= -_highest_allowed(-bound, values.dtype))

    def _coverage(self, site: int, names: frozenset[str]) -> Coverage:
        masks = (_pack(self._values(site, name) >= -np.inf) for name in names)
        bits = functools.reduce(np.bitwise_and, masks)
        segments = find_runs(bits)
        monthly = covered(segments, self.calendar.edges)
        by_period = self.calendar.by_period(monthly)
        warnings = flag(self.calendar.uneven(monthly), WarningFlag.UNEVEN_COVERAGE)
        return Coverage(bits, segments, monthly, by_period, warnings)


@functools.lru_cache(4096)
def _highest_allowed(bound: float, dtype: np.dtype[Any]) -> Any:
    """The largest number of the data's own type that meets an upper limit."""
    exact = bound + TOLERANCE * abs(bound)
    largest = float(np.finfo(dtype).max)
    rounded = dtype.type(min(max(exact, -largest), largest))
    return np.nextafter(rounded, -np.inf) if -largest < exact < float(rounded) else rounded


def _pack(mask: NDArray[np.bool_]) -> Bits:
    words = np.zeros(len(mask) // 64 + 1, "<u8")
    packed = np.packbits(mask, bitorder="little")
    words.view(np.uint8)[: len(packed)] = packed
    return words
