"""The input of an analysis, the values at some sites, and the steps that prepare it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Self, TypeVar, cast

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from metocean_dist.core.counts import stated_counts, warnings_of
from metocean_dist.core.faults import ICE, Findings, Screening, accepted_kinds, findings_of, screen
from metocean_dist.core.flags import WARNING_TYPE
from metocean_dist.core.layout import WARNINGS, Array, Layout, TimeAxis

Result = TypeVar("Result")


class PreparationStep(ABC, Generic[Result]):
    """Work on a tile that analyses can share, such as "find the storms of hs, 36 h apart".

    Write a step as a frozen dataclass whose fields are all of its arguments. Equal steps run once
    for a tile, for all variants of a sweep and all analyses of a job.
    """

    @abstractmethod
    def run(self, tile: "Tile") -> Result:
        """Do the work for all sites of a tile, from the variables that the step's fields name.

        Several analyses may receive the result, so none of them may change it.
        """

    @abstractmethod
    def site_bytes(self, layout: Layout) -> int:
        """Estimate the largest size of the result for one site, in bytes."""

    def family(self) -> Hashable:
        """Give a value that is equal for steps that one run can serve. See `cover`."""
        return self

    def cover(self, other: Self) -> Self:
        """Give a step whose result serves both this step and another of its `family`.

        For example, a search for the peaks above 2 m also finds those above 3 m. An analysis must
        give the same numbers from the wider result as from its own.
        """
        return self


@dataclass(frozen=True)
class Tile:
    """The values at some sites, as floating-point arrays with NaN where a value is missing.

    Other analyses read the same arrays, so never change them.

    Attributes:
        layout: The time axis, variables and coordinates of the whole hindcast.
        size: The number of sites.
        series: Variables ``(site, time)``. A spectrum has further dimensions, such as frequency,
            whose coordinates are in ``layout.coords``.
        static: Variables ``(site,)`` that do not change with time, such as the depth.
        coords: The sites' coordinates ``(site,)``, such as latitude.
        references: The reference series, each on its own time axis.
        counts: For each variable, how many samples reading removed or added, ``(site, count)``.
        warnings: For each derived variable, the warnings ``(site,)`` that it carries.
    """

    layout: Layout
    size: int
    series: Mapping[str, Array]
    static: Mapping[str, Array] = field(default_factory=dict)
    coords: Mapping[str, Array] = field(default_factory=dict)
    references: Mapping[str, xr.Dataset] = field(default_factory=dict)
    counts: Mapping[str, Array] = field(default_factory=dict)
    warnings: Mapping[str, Array] = field(default_factory=dict)
    _run_step: "Callable[[PreparationStep[Any], Tile], Any] | None" = field(
        default=None, repr=False
    )
    _screenings: dict[str, Screening] = field(default_factory=dict, init=False, repr=False)

    @property
    def time(self) -> TimeAxis:
        """The time axis of the series."""
        return self.layout.time

    def prepared(self, step: PreparationStep[Result]) -> Result:
        """Give the result of a preparation step, which is run only if it has not run before."""
        if self._run_step is None:
            return step.run(self)
        return cast(Result, self._run_step(step, self))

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

    def select(
        self,
        names: tuple[str, ...],
        sites: NDArray[np.bool_],
        run_step: "Callable[[PreparationStep[Any], Tile], Any] | None" = None,
    ) -> "Tile":
        """Keep some variables at some sites. The values are copied only if a site is left out.

        ``run_step`` answers the new tile's calls of `prepared`.
        """
        rows = slice(None) if sites.all() else sites
        chosen = replace(
            self,
            size=int(sites.sum()),
            series={name: self.series[name][rows] for name in names if name in self.series},
            static={name: self.static[name][rows] for name in names if name in self.static},
            coords={name: values[rows] for name, values in self.coords.items()},
            counts={name: values[rows] for name, values in self.counts.items()},
            warnings={name: values[rows] for name, values in self.warnings.items()},
            _run_step=run_step,
        )
        chosen._screenings.update({n: found.at(sites) for n, found in self._screenings.items()})
        return chosen

    def survey(self, names: tuple[str, ...]) -> tuple[NDArray[np.bool_], NDArray[np.uint32]]:
        """Find the sites that have a value in any of these variables, and their input warnings."""
        has_data, warnings = np.zeros(self.size, bool), np.zeros(self.size, WARNING_TYPE)
        for name in names:
            screening, attrs = self.screening(name, names), self.layout.fields[name].attrs
            has_data |= screening.has_data
            warnings |= screening.warnings()
            warnings |= warnings_of(self.counts.get(name, stated_counts(attrs)), self.time.size)
            warnings |= self.warnings.get(name, int(attrs.get(WARNINGS, 0)))
        return has_data, warnings.astype(np.uint32)  # the released type; input warnings fit in it

    def screening(self, name: str, read_with: Collection[str] = ()) -> Screening:
        """Check a variable for impossible values, and for the faults that are to be reported.

        Long zeros are no fault for an analysis that reads the variable of ice with them.
        """
        attrs = self.layout.fields[name].attrs
        if name not in self._screenings:
            # A derived variable already carries the warnings of its inputs.
            is_searched = (
                name in self.series and name not in self.warnings and WARNINGS not in attrs
            )
            is_searched &= not self.layout.fields[name].extra
            values = (self.series if name in self.series else self.static)[name]
            values = values.reshape(self.size, -1)
            found = screen(name, values, self.time.step_hours if is_searched else None)
            self._screenings[name] = found.without(accepted_kinds(attrs))
        return self._screenings[name].without(["long_zeros"] if ICE in read_with else [])

    def findings(self, names: Collection[str], labels: Mapping[str, Array]) -> Findings:
        """Count and describe the faults of some variables, at the sites that ``labels`` name."""
        found: Findings = {}
        for name in filter(self.series.__contains__, names):
            faults = self.screening(name, names).faults
            found |= findings_of(name, self.series[name], faults, self.time, labels)
        return found
