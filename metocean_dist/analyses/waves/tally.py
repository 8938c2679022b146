"""Bins of height and period, and the waves of one site counted into them."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np
import xarray as xr
from pydantic import AfterValidator, BeforeValidator, Field

from metocean_dist.analyses.lists import bounded_list
from metocean_dist.analyses.waves.simulation import Waves
from metocean_dist.core.settings import Number, Settings

_MOST_BINS = 400
_TOO_MANY = f"that makes over {_MOST_BINS} bins. Make them wider."


class _Even(Settings):
    step: Number = Field(gt=0)
    last: Number = Field(gt=0)


def _expand(value: Any) -> list[Any]:
    if not isinstance(value, Mapping):
        return bounded_list(value)
    even = _Even.parse(value)
    if even.last / even.step > _MOST_BINS:
        raise ValueError(_TOO_MANY)
    return [round(even.step * at, 12) for at in range(int(even.last / even.step + 1e-9) + 1)]


def _from_zero(edges: tuple[float, ...]) -> tuple[float, ...]:
    edges = edges if edges[:1] == (0,) else (0.0, *edges)
    if len(edges) < 2 or (np.diff(edges) <= 0).any():
        raise ValueError(
            "these are no bins. Give ascending edges, as in [0, 1, 2, 5], or a table such as "
            "{ step = 0.5, last = 20 }."
        )
    if len(edges) > _MOST_BINS + 1:
        raise ValueError(_TOO_MANY)
    return edges


Bins = Annotated[tuple[Number, ...], BeforeValidator(_expand), AfterValidator(_from_zero)]
"""Lower edges, from zero. A bin holds its lower edge, and the last has no upper one."""


def bin_coordinates(dim: str, bins: Sequence[float], units: str) -> dict[str, xr.Variable]:
    """The centres and edges of bins. The last is labelled as if as wide as the one before."""
    lower, widths = np.array(bins), np.diff(bins)
    parts = {
        "": ("centre", lower + np.append(widths, widths[-1]) / 2),
        "_lower": ("lower edge", lower),
        "_upper": ("upper edge", np.append(lower[1:], np.inf)),
    }
    what = dim.replace("_", " ")
    return {
        dim + suffix: xr.Variable(
            dim, values.round(12), {"long_name": f"{what}, {part} of the bin", "units": units}
        )
        for suffix, (part, values) in parts.items()
    }


class Tally:
    """Sums over the sea states of a record. Sector -1, an extra one, is for no direction.

    Attributes:
        counts: ``(sector, height, period)``, the number of waves.
        powers: ``(sector, exponent)``, the sum of the heights to each power, free of the bins.
        maxima: ``(3, height)``, the number of sea states whose highest wave is in a bin, and the
            sums of those waves' heights and periods.
    """

    def __init__(
        self,
        heights: Sequence[float],
        periods: Sequence[float],
        exponents: Sequence[float],
        sectors: int,
    ) -> None:
        self.heights, self.periods = np.array(heights), np.array(periods)
        self.exponents = np.array(exponents)
        self.counts = np.zeros((sectors + 1, len(heights), len(periods)))
        self.powers = np.zeros((sectors + 1, len(exponents)))
        self.maxima = np.zeros((3, len(heights)))

    def add(self, waves: Waves, sector: int) -> None:
        """Count the waves of one sea state."""
        heights, periods = waves
        if not len(heights):
            return
        rows = self.heights.searchsorted(heights, "right") - 1
        cells = rows * len(self.periods) + self.periods.searchsorted(periods, "right") - 1
        np.add.at(self.counts[sector].reshape(-1), cells, 1.0)
        self.powers[sector] += [(heights**exponent).sum() for exponent in self.exponents]
        highest = heights.argmax()
        self.maxima[:, rows[highest]] += 1, heights[highest], periods[highest]
