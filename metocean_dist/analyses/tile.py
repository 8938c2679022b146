"""The input of an analysis: the values at some sites."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from metocean_dist.core.counts import stated_counts, warnings_of
from metocean_dist.core.flags import WarningFlag, flag
from metocean_dist.core.layout import WARNINGS, Array, Layout, TimeAxis
from metocean_dist.core.variables import quantity


@dataclass(frozen=True)
class Tile:
    """Floating-point values at ``size`` sites, with NaN where they are missing. Do not change them.

    ``series`` are ``(site, time)``, followed by any further dimension such as a spectrum's
    frequency, whose coordinate is in ``layout.coords``. ``static`` fields and ``coords`` are
    ``(site,)``. ``references`` are single series, each on its own time axis. ``counts`` are
    ``(site, count)``: what reading removed from each variable and added to it. ``warnings``
    ``(site,)`` are those that a derived variable carries.
    """

    layout: Layout
    size: int
    series: Mapping[str, Array]
    static: Mapping[str, Array] = field(default_factory=dict)
    coords: Mapping[str, Array] = field(default_factory=dict)
    references: Mapping[str, xr.Dataset] = field(default_factory=dict)
    counts: Mapping[str, Array] = field(default_factory=dict)
    warnings: Mapping[str, Array] = field(default_factory=dict)
    _ranges: dict[str, Array] = field(default_factory=dict, init=False, repr=False)

    @property
    def time(self) -> TimeAxis:
        """The time axis of the series."""
        return self.layout.time

    @classmethod
    def of(
        cls,
        layout: Layout,
        size: int,
        arrays: Mapping[str, Array],
        references: Mapping[str, xr.Dataset],
    ) -> "Tile":
        """Sort arrays ``(site, ...)`` into series, static fields and coordinates."""
        fields = {name: layout.fields[name] for name in arrays if name in layout.fields}
        return cls(
            layout,
            size,
            series={name: arrays[name] for name in fields if fields[name].timed},
            static={name: arrays[name] for name in fields if not fields[name].timed},
            coords={name: values for name, values in arrays.items() if name not in fields},
            references=references,
        )

    def select(self, names: tuple[str, ...], sites: NDArray[np.bool_]) -> "Tile":
        """These variables at these sites, copied only if a site is left out."""
        rows = slice(None) if sites.all() else sites
        chosen = replace(
            self,
            size=int(sites.sum()),
            series={name: self.series[name][rows] for name in names if name in self.series},
            static={name: self.static[name][rows] for name in names if name in self.static},
            coords={name: values[rows] for name, values in self.coords.items()},
            counts={name: values[rows] for name, values in self.counts.items()},
            warnings={name: values[rows] for name, values in self.warnings.items()},
        )
        chosen._ranges.update({name: ends[:, rows] for name, ends in self._ranges.items()})
        return chosen

    def survey(self, names: tuple[str, ...]) -> tuple[NDArray[np.bool_], NDArray[np.uint32]]:
        """Which sites have a value in any of the variables, and what their input warns of."""
        has_data, warnings = np.zeros(self.size, bool), np.zeros(self.size, np.uint32)
        for name in names:
            if name not in self._ranges:
                values = (self.series if name in self.series else self.static)[name]
                values = values.reshape(self.size, -1)
                self._ranges[name] = np.array([end.reduce(values, 1) for end in (np.fmin, np.fmax)])
            (lowest, highest), attrs = self._ranges[name], self.layout.fields[name].attrs
            has_data |= ~np.isnan(lowest)
            implausible = np.isinf(lowest) | np.isinf(highest)
            if known := quantity(name):
                implausible |= (lowest < known.lowest) | (highest > known.highest)
            warnings |= flag(implausible, WarningFlag.IMPLAUSIBLE_VALUES)
            warnings |= warnings_of(self.counts.get(name, stated_counts(attrs)), self.time.size)
            warnings |= self.warnings.get(name, np.uint32(attrs.get(WARNINGS, 0)))
        return has_data, warnings
