"""A source whose sites are picked from those of another source."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.layout import Array, Window
from metocean_dist.hindcast.source import Need, Reading, Source

_FEWEST_AT_ONCE = 8
_SPARSEST = 4  # how many sites may be read for each that is wanted


class SelectedSource(Source):
    """Some sites of another source, in any arrangement.

    Args:
        source: the source to pick from.
        picks: for each new site, the flat number of a site of ``source``, or -1 for no data.
        coords: the coordinates of the new sites.
        identity: what to add to the identity of ``source``.
        notes: what to tell the user about the selection.
    """

    def __init__(
        self,
        source: Source,
        picks: xr.Variable,
        coords: Mapping[str, xr.Variable],
        identity: Mapping[str, Any] | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        self.inner, self.options, self.notes = [source], source.options, notes
        self._picks, self._identity = picks.to_numpy(), dict(identity or {})
        theirs = source.layout
        others = {
            n: c for n, c in theirs.coords.items() if c.dims and not {*c.dims} & {*theirs.sites}
        }
        sites = {str(dim): size for dim, size in picks.sizes.items()}
        self.layout = replace(theirs, sites=sites, coords={**coords, **others})
        stored = dict(zip(theirs.sites, source.site_chunks, strict=True))
        self.site_chunks = tuple(min(stored.get(dim, 1), size) for dim, size in sites.items())

    def identity(self) -> dict[str, Any]:
        return super().identity() | self._identity

    def overhead(self, names: Iterable[str], sites: int) -> int:
        names, source = list(names), self.inner[0]
        most = min(max(sites, _FEWEST_AT_ONCE), source.layout.site_count)
        held = (most + sites) * sum(map(self.layout.site_bytes, names))
        return held + source.overhead(names, most)

    def needs(self, name: str, sites: Array) -> list[Need]:
        theirs = np.zeros(self.inner[0].layout.site_count, bool)
        theirs[self._picks[sites & (self._picks >= 0)]] = True
        return self.inner[0].needs(name, theirs.reshape(self._shape))

    def counted(self, names: Sequence[str], window: Window) -> Reading:
        picks = self._picks[window].ravel()
        reading = Reading.empty(self.layout, names, window)
        for values in reading.values.values():
            values[picks < 0] = np.nan
        wanted = np.flatnonzero(picks >= 0)
        at = np.array(np.unravel_index(picks[wanted], self._shape or (1,)))
        for ours, lowest, highest in self._boxes(wanted, at, max(len(picks), _FEWEST_AT_ONCE)):
            box = tuple(map(slice, lowest.tolist(), (highest + 1).tolist()))[: len(self._shape)]
            part = self.inner[0].counted(names, box)
            there = np.array(np.unravel_index(picks[ours], self._shape or (1,)))
            theirs = np.ravel_multi_index(tuple(there - lowest[:, None]), highest + 1 - lowest)
            if np.array_equal(theirs, np.arange(len(picks))):
                return part
            for name in names:
                reading.values[name][ours] = part.values[name][theirs]
                reading.counts[name][ours] = part.counts[name][theirs]
        return reading

    @property
    def _shape(self) -> tuple[int, ...]:
        return tuple(self.inner[0].layout.sites.values())

    def _boxes(self, ours: Array, at: Array, most: int) -> Iterator[tuple[Array, Array, Array]]:
        """Split the wanted sites into groups that are worth reading as one box of the source.

        Yields each group with the lowest and the highest corner of its box.
        """
        if not len(ours):
            return
        lowest, highest = at.min(axis=1), at.max(axis=1)
        size = math.prod((highest + 1 - lowest).tolist())
        chunks = np.array(self.inner[0].site_chunks or (1,))
        together = (lowest // chunks == highest // chunks).all()
        if size <= most and (together or size <= _SPARSEST * len(ours)):
            yield ours, lowest, highest
            return
        side = int(np.argmax(highest - lowest))
        below = at[side] <= (lowest[side] + highest[side]) // 2
        for half in (below, ~below):
            yield from self._boxes(ours[half], at[:, half], most)
