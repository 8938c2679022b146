"""The analysis ``scatter``."""

import re
from typing import Any, ClassVar, Self

import numpy as np
import xarray as xr
from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import WARNING_TYPE, Status
from metocean_dist.core.layout import Array, Layout
from metocean_dist.core.settings import Number, Whole, distinct
from metocean_dist.core.variable_names import (
    WAVE_HEIGHT,
    WAVE_PERIOD,
    direction_for,
    height_of,
    is_calm_of,
    is_magnitude,
)
from metocean_dist.framework.kind import Inputs, Memory
from metocean_dist.framework.outputs import Output
from metocean_dist.methods.bins import EDGES, Axis, Edges, even_edges
from metocean_dist.methods.cells import Cells
from metocean_dist.methods.coordinates import count_coordinate
from metocean_dist.methods.input_checks import (
    is_in_degrees,
    require_direction,
    require_series,
)
from metocean_dist.methods.keys import Choice, Name
from metocean_dist.methods.moments import ratio
from metocean_dist.methods.outputs import Found, status_of, with_flags
from metocean_dist.methods.percentiles import (
    DEFAULT_PERCENTILES,
    Percentiles,
    percentile_coordinate,
)
from metocean_dist.methods.periods import Periods, month_mask, period_coordinate
from metocean_dist.methods.ranked import Ranked
from metocean_dist.methods.sectors import (
    Sectors,
    by_direction,
    sector_coordinate,
    sector_labels,
)
from metocean_dist.methods.tabulation import Site, Tabulation
from metocean_dist.methods.weibull import FEWEST_FITTED

_USUAL_BINS = {
    WAVE_HEIGHT: (0, 0.5, 16),
    WAVE_PERIOD: (0, 1, 25),
    r"wind_speed": (0, 1, 40),
    r"wind_speed_std.*": (0, 0.25, 5),
    r"current_speed": (0, 0.1, 3),
    r"water_level|tide|surge": (-5, 0.25, 5),
    r"air_temperature": (-30, 2, 40),
    r"air_pressure": (930, 5, 1060),
    r"relative_humidity": (0, 5, 105),
}
_MOST_CELLS = 500_000
_TABLE = ("variable_bin", "against_bin")


class Scatter(Tabulation):
    """The joint frequency of two variables, and the second one's statistics in bins of the first.

    A direction's bins are the sectors, which makes the table a rose. A calm has no direction, so
    it is counted apart. A period is also fitted to the heights of the highest waves.
    """

    kind: ClassVar[str] = "scatter"
    flag_dims: ClassVar[tuple[str, ...]] = ("period",)
    revision: ClassVar[int] = 2
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"against_bins": {"step": 1, "last": 20}, "direction": "wave_direction"},
        {"variable": "wind_speed", "against": "wind_direction", "periods": ["year", "months"]},
    )

    variable: Name = Field("hs", description="The variable of the rows.")
    against: Name = Field("tp", description="The variable of the columns.")
    bins: Edges | None = Field(None, description=f"Of variable: {EDGES} Known ones have defaults.")
    against_bins: Edges | None = Field(None, description="The same for against.")
    periods: Periods = ("year",)
    direction: Choice = Field(
        False,
        description=(
            "A direction, for one more table in each of its sectors; true for the one that goes "
            "with variable."
        ),
    )
    sectors: Sectors = 12
    percentiles: Percentiles = DEFAULT_PERCENTILES
    fit_percentile: Number = Field(
        99, ge=0, lt=100, description="A period is fitted from this percentile of Hs upwards."
    )
    degree: Whole = Field(2, ge=1, le=3, description="The degree of that fit's polynomial.")

    def for_hindcast(self, layout: Layout) -> Self:
        filled: dict[str, Any] = {}
        for key, name in (("bins", self.variable), ("against_bins", self.against)):
            if name in layout.fields and is_in_degrees(layout, name):
                if getattr(self, key):
                    raise InputError(f"'{name}' is a direction. Give sectors in place of {key}.")
            elif name in layout.fields and not getattr(self, key):
                filled[key] = _usual_bins(name, key, layout)
        if self.direction is True:
            filled["direction"] = direction_for(self.variable, layout)
            if not filled["direction"]:
                raise InputError(
                    f"no direction goes with '{self.variable}'. Name one in direction."
                )
        return self.model_copy(update=filled)

    @property
    def _fits(self) -> bool:
        return bool(
            re.fullmatch(WAVE_HEIGHT, self.variable) and re.fullmatch(WAVE_PERIOD, self.against)
        )

    def inputs(self) -> Inputs:
        return Inputs(distinct((self.variable, self.against, str(self.direction or self.against))))

    def outputs(self) -> dict[str, Output]:
        outputs = {
            "frequency": Output(("period", *_TABLE), "%", "share of the period's time"),
            "calm_frequency": Output(("period",), "%", "share in a calm, which a rose leaves out"),
            "sample_count": Output(("period",), "1", "number of samples", "int32"),
        }
        if self.direction:
            tables = {
                "sector_frequency": Output(("sector", *_TABLE), "%", "share of all the time"),
                "sector_calm_frequency": Output((), "%", "share in a calm, and so in no sector"),
            }
            outputs |= with_flags("sector", (), tables, warns=True)
        if self.against_bins:

            def of(meaning: str, *dims: str) -> Output:
                return Output((_TABLE[0], *dims), None, meaning, units_of=self.against)

            columns = {
                "against_mean": of("mean of against"),
                "against_std": of("standard deviation of against"),
                "against_percentile": of("percentile of against", "percentile"),
                "bin_sample_count": Output(_TABLE[:1], "1", "number of samples", "int32"),
            }
            outputs |= with_flags("bin", _TABLE[:1], columns)
        if self._fits:
            fit = {
                "fit_polynomial": Output(("power",), "s", "period: coefficient of (Hs / m)^power"),
                "fit_factor": Output((), "s", "period: a of a (Hs / m)^b"),
                "fit_exponent": Output((), "1", "period: b of a (Hs / m)^b"),
                "fit_from": Output((), "m", "lowest Hs of the fit"),
                "fit_to": Output((), "m", "highest Hs of the fit"),
            }
            outputs |= with_flags("fit", (), fit)
        return outputs

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        if self.variable == self.against:
            raise InputError(f"variable and against are both '{self.variable}'. Give two.")
        coords = {"period": period_coordinate(self.periods)}
        names = (self.variable, self.against)
        for dim, name, axis in zip(_TABLE, names, self._axes(layout), strict=True):
            require_series(layout, name)
            coords |= axis.coordinates(dim, layout.fields[name].attrs.get("units"), name)
        if self._cell_count(layout) > _MOST_CELLS:
            raise InputError(f"that makes over {_MOST_CELLS:,} cells. Give fewer bins or sectors.")
        if self.direction:
            require_direction(layout, str(self.direction))
            coords["sector"] = sector_coordinate(self.sectors, str(self.direction))
        if self.against_bins:
            coords["percentile"] = percentile_coordinate(self.percentiles)
        if self._fits:
            coords["power"] = count_coordinate("power", self.degree + 1, "power of Hs")
        return coords

    def memory(self, layout: Layout) -> Memory:
        return Memory(per_task=super().memory(layout).per_task + 300 * self._cell_count(layout))

    def _axes(self, layout: Layout) -> list[Axis]:
        return [
            Axis.of(edges, is_magnitude(name, layout)) if edges else Axis(sectors=self.sectors)
            for name, edges in ((self.variable, self.bins), (self.against, self.against_bins))
        ]

    def _cell_count(self, layout: Layout) -> int:
        rows, columns = self._axes(layout)
        return (rows.size * columns.size + 1) * (self.sectors + 2 if self.direction else 1)

    def tabulate(self, site: Site) -> Found:
        layout, months, (rows, columns) = site.layout, site.months, self._axes(site.layout)
        row, column = rows.labels(site[self.variable]), columns.labels(site[self.against])
        shape, size = (rows.size, columns.size), rows.size * columns.size + 1
        both, labels = (row | column) >= 0, row * columns.size + column
        valid, pairs = both, ((self.variable, self.against), (self.against, self.variable))
        for name in (name for name, other in pairs if is_calm_of(name, other, layout)):
            calm = site[name] <= 0
            valid, both, labels[calm] = both | calm, both & ~calm, size - 1
        if self.direction:
            calms = [site[n] for n, _ in pairs if is_calm_of(n, str(self.direction), layout)]
            labels += size * sector_labels(site[self.direction], self.sectors, *calms[:1])
        cells = Cells(months, valid, labels, self._cell_count(layout))
        counts, masks = cells.counts.reshape(12, -1, size), month_mask(self.periods)

        table = np.einsum("pm,mc->pc", masks * cells.weights[:, 0], counts.sum(axis=1))
        table = 100 * ratio(table, table.sum(axis=1, keepdims=True))
        frequency = table[:, :-1].reshape(-1, *shape)
        beyond = [rows.beyond(each.sum(1)) | columns.beyond(each.sum(0)) for each in frequency]
        found = {
            "frequency": frequency,
            "calm_frequency": table[:, -1],
            "sample_count": masks @ cells.monthly,
            "status": status_of(masks @ cells.monthly),
            "warnings": months.warnings(cells.monthly, masks) | np.array(beyond, WARNING_TYPE),
        }
        if self.direction:
            weights, warnings = by_direction(months, counts.sum(axis=2))
            table = np.einsum("m,msc->sc", weights, counts[:, :-1])
            found |= {"sector_status": status_of(table.sum()), "sector_warnings": warnings}
            table = 100 * ratio(table, table.sum())
            found["sector_frequency"] = table[:-1, :-1]
            found["sector_calm_frequency"] = table[-1].sum() + table[:-1, -1].sum()
        if self.against_bins:
            found |= self._by_row(site, Cells(months, both, row, rows.size), row)
        return found

    def _by_row(self, site: Site, cells: Cells, row: Array) -> Found:
        rows = cells.counts.shape[1]
        each = Ranked(cells, site[self.against]).summary(
            cells.groups(np.arange(rows), rows), percentiles=self.percentiles
        )
        found = {
            "against_mean": each.mean,
            "against_std": each.std,
            "against_percentile": each.percentiles,
            "bin_sample_count": each.count,
            "bin_status": status_of(each.count),
        }
        if not self._fits or not each.count.any():
            return found | {"fit_status": Status.NO_DATA}
        # Only the row that holds the percentile, and those above it, need sorting.
        below = np.cumsum(each.weight) - each.weight
        wanted = self.fit_percentile / 100 * each.weight.sum() * (1 - 1e-10)
        first = max(int(np.searchsorted(below, wanted)) - 1, 0)
        at = np.flatnonzero(row >= first)
        at = at[cells.tags[at] < cells.counts.size]
        at = at[np.argsort(site[self.variable][at], kind="stable")]
        heights, weights = site[self.variable][at], cells.weights[cells.tags[at] // rows, 0]
        lowest = heights[min(np.searchsorted(below[first] + weights.cumsum(), wanted), len(at) - 1)]
        periods = site[self.against][at]
        used = (heights >= lowest) & (heights > 0) & (periods > 0)
        return found | self._fit(heights[used].astype(float), periods[used], weights[used])

    def _fit(self, heights: Array, periods: Array, weights: Array) -> Found:
        if len(heights) < FEWEST_FITTED or np.count_nonzero(np.diff(heights)) < self.degree:
            return {"fit_status": Status.TOO_FEW_EVENTS}

        def fit(x: Array, y: Array, degree: int) -> Array:
            found, _ = np.polynomial.polynomial.polyfit(x, y, degree, full=True, w=weights**0.5)
            return np.asarray(found)

        log_factor, exponent = fit(np.log(heights), np.log(periods, dtype=float), 1)
        return {
            "fit_polynomial": fit(heights, periods.astype(float), self.degree),
            "fit_factor": np.exp(log_factor),
            "fit_exponent": exponent,
            "fit_from": heights[0],
            "fit_to": heights[-1],
            "fit_status": Status.OK,
        }


def _usual_bins(name: str, key: str, layout: Layout) -> tuple[float, ...]:
    family = "wind_speed" if height_of(name, layout) else name
    for pattern, (first, step, last) in _USUAL_BINS.items():
        if re.fullmatch(pattern, family):
            return even_edges(first, step, last)
    raise InputError(f"'{name}' has no usual bins. Give {key} = {{ step = 1, last = 20 }}, say.")
