"""Bins of a variable. Each bin includes its lower edge, and the outermost bins are open."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import xarray as xr
from pydantic import AfterValidator, BeforeValidator, Field

from metocean_dist.core.flags import WarningFlag
from metocean_dist.core.layout import Array
from metocean_dist.core.settings import Number, Settings
from metocean_dist.kernels.compiler import Counts
from metocean_dist.kernels.constants import TOLERANCE
from metocean_dist.kernels.tables import find_bins
from metocean_dist.methods.keys import bounded_list
from metocean_dist.methods.sectors import sector_centres, sector_of

EDGES = (
    "Give the lower edges as a list, or as a table with step, last and optionally first. The last "
    "bin has no upper edge."
)
"""The end of the description of every key that gives bins."""

_MOST_BINS = 400
_TOO_MANY = f"that makes over {_MOST_BINS} bins. Make them wider."
_BEYOND_PERCENT = 0.1  # more of the samples than this in an open bin give a warning


class _EvenEdges(Settings):
    first: Number = 0
    step: Number = Field(gt=0)
    last: Number

    def edges(self) -> list[float]:
        count = (self.last - self.first) / self.step
        if count > _MOST_BINS:
            raise ValueError(_TOO_MANY)
        return [round(self.first + self.step * at, 12) for at in range(int(count + 1e-9) + 1)]


def _expand(value: Any) -> list[Any]:
    return _EvenEdges.parse(value).edges() if isinstance(value, Mapping) else bounded_list(value)


def _ascending(edges: tuple[float, ...]) -> tuple[float, ...]:
    if len(edges) < 2 or (np.diff(edges) <= 0).any():
        raise ValueError(
            "bins need two or more ascending edges. Give them as in [0, 1, 2, 5], or as a table "
            "such as { step = 0.5, last = 20 }."
        )
    if len(edges) > _MOST_BINS + 1:
        raise ValueError(_TOO_MANY)
    return edges


def _from_zero(edges: tuple[float, ...]) -> tuple[float, ...]:
    return _ascending(edges if edges[:1] == (0,) else (0.0, *edges))


Edges = Annotated[tuple[Number, ...], BeforeValidator(_expand), AfterValidator(_ascending)]
"""A key that gives the lower edges of bins. The last bin has no upper edge."""

Bins = Annotated[tuple[Number, ...], BeforeValidator(_expand), AfterValidator(_from_zero)]
"""`Edges` for a variable that is never negative. An edge at zero is added if it is missing."""


def even_edges(first: float, step: float, last: float) -> tuple[float, ...]:
    """List the edges from ``first`` to ``last``, a ``step`` apart."""
    return tuple(_EvenEdges(first=first, step=step, last=last).edges())


def bin_coordinates(
    dim: str, bins: Sequence[float], units: str | None, what: str = ""
) -> dict[str, xr.Variable]:
    """Make the coordinates of the bins' centres, lower edges and upper edges."""
    lower = np.array(bins)
    parts = {
        "": ("centre", bin_centres(bins)),
        "_lower": ("lower edge", lower),
        "_upper": ("upper edge", np.append(lower[1:], np.inf)),
    }
    what, stated = what or dim.replace("_", " "), {"units": units} if units else {}
    return {
        dim + suffix: xr.Variable(
            dim, values.round(12), {"long_name": f"{what}, {part} of the bin"} | stated
        )
        for suffix, (part, values) in parts.items()
    }


def bin_centres(bins: Sequence[float]) -> Array:
    """Find the centres of bins from their lower edges. An open bin takes its neighbour's width."""
    lower = np.array(bins, float)
    if np.isinf(lower[0]):
        lower[0] = 2 * lower[1] - lower[2]
    widths = np.diff(lower)
    return np.asarray(lower + np.append(widths, widths[-1]) / 2)


@dataclass(frozen=True)
class Axis:
    """One axis of a table: either bins with these ``lower`` edges, or a number of ``sectors``."""

    lower: tuple[float, ...] = ()
    sectors: int = 0

    @classmethod
    def of(cls, edges: Sequence[float], magnitude: bool = True) -> "Axis":
        """Make an axis from lower edges, with one more bin for values below the first edge.

        A ``magnitude`` is never negative, so it needs no such bin if the edges begin at zero.
        """
        if magnitude and edges[0] <= 0:
            return cls(tuple(edges))
        return cls((0.0 if magnitude else -np.inf, *edges))

    @property
    def size(self) -> int:
        """The number of bins or sectors."""
        return self.sectors or len(self.lower)

    def labels(self, values: Array) -> Counts:
        """Find the bin or sector of each value. A missing value gives -1."""
        if self.sectors:
            return sector_of(values, self.sectors).astype(np.int32)
        inner = np.array(self.lower[1:], float)
        return find_bins(values, inner - TOLERANCE * np.abs(inner))

    def coordinates(self, dim: str, units: str | None, what: str) -> dict[str, xr.Variable]:
        """Make the coordinates of the centres and edges, for the variable that ``what`` names."""
        if not self.sectors:
            return bin_coordinates(dim, self.lower, units, what)
        centres, half = sector_centres(self.sectors), 180 / self.sectors
        found = bin_coordinates(dim, [*(centres - half), 360 - half], "degree", what)
        return {name: coord[:-1] for name, coord in found.items()}

    def beyond(self, percent: Array) -> int:
        """Give ``beyond_bins`` if the open bins hold over 0.1%, from each bin's share in %."""
        if self.sectors:
            return 0
        outside = percent[-1] + (percent[0] if np.isinf(self.lower[0]) else 0)
        return WarningFlag.BEYOND_BINS if outside > _BEYOND_PERCENT else 0
