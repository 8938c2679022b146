"""The analysis ``contours``."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Self

import numpy as np
import xarray as xr
from pydantic import Field

from metocean_dist.core.flags import WARNING_TYPE, Status, WarningFlag, flag
from metocean_dist.core.layout import Array, Arrays, Layout
from metocean_dist.core.settings import Number, Whole
from metocean_dist.framework.analysis import Analysis
from metocean_dist.framework.kind import Inputs, Memory
from metocean_dist.framework.outputs import Block, Output, put
from metocean_dist.framework.tile import Tile
from metocean_dist.kernels.weibull import fit_likelihood
from metocean_dist.kinds.contours import tables as tabling
from metocean_dist.kinds.contours.checks import check_contours, check_tail
from metocean_dist.kinds.contours.conditional import FAMILIES
from metocean_dist.kinds.contours.marginal import Fit, fit_marginal
from metocean_dist.kinds.contours.model import Model
from metocean_dist.kinds.contours.settings import (
    SEARCH_POINTS,
    ContourSettings,
    usual_associated,
)
from metocean_dist.kinds.contours.tables import Tables, pairs, tabulate
from metocean_dist.methods.constants import FARTHEST, YEAR_HOURS
from metocean_dist.methods.coordinates import key_units
from metocean_dist.methods.input_checks import require_linear_series
from metocean_dist.methods.outputs import in_units_of
from metocean_dist.methods.periods import Calendar

_FEWEST_BINS, _ENOUGH_BINS = 4, 6
_SEPARATION = 36.0  # hours
_BEYOND_BINS = 2  # times the centre of the highest bin
_BEYOND_RECORD = 1.5  # times the largest associated value
_UNSEEN = 3  # a contour of over this many times the record's length should reach past its maxima


@dataclass(frozen=True)
class Site:
    """One site's two series, their tables, and the years and seasons that they cover.

    ``apart`` is the number of samples that separate two spells of weather.
    """

    first: Array
    second: Array
    tables: Tables | Status
    years: float
    uneven: bool
    apart: int


class Contours(ContourSettings, Analysis[list[Site]]):
    """Environmental contours of two variables, such as Hs with a period or wind with Hs.

    The variable has a three-parameter Weibull distribution, and the associated one a distribution
    that depends on it. Both are fitted to all states, which count as independent. The observed
    states outside each contour are counted, beside the number that the model expects.
    """

    kind: ClassVar[str] = "contours"
    flag_dims: ClassVar[tuple[str, ...]] = ("return_period",)
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"variable": "hs", "associated": "tp"},
        {"variable": "wind_speed", "associated": "hs", "method": "isorm", "fit": "ml"},
    )

    fit: Fit = Field(
        "least_squares",
        description=(
            "The fit of the variable's distribution: least_squares, weighted to the tail; "
            "moments; or ml (maximum likelihood), whose tail of Hs is often too low."
        ),
    )
    bin_width: Number | None = Field(
        None,
        gt=0,
        description=(
            "Of the bins in which the associated variable is fitted, in the variable's unit. By "
            "default a fifteenth of the site's 99.9th percentile."
        ),
    )
    bin_reference: Literal["mean", "middle"] = Field(
        "mean", description="Where a bin stands: at the mean of its states, or at its middle."
    )
    min_samples: Whole = Field(
        50, ge=10, description="Bins with fewer states are left out. Also called min_states."
    )

    def for_hindcast(self, layout: Layout) -> Self:
        if self.associated and self.state_duration and self.conditional:
            return self
        table = self.model_dump() | {
            "state_duration": self.state_duration or layout.time.step_hours
        }
        table["associated"] = self.associated or usual_associated(self.variable, layout.fields)
        filled = self.parse(table)
        return filled.model_copy(update={"conditional": filled.family})

    def inputs(self) -> Inputs:
        return Inputs((self.variable, self.associated or ""))

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        for name in self.inputs().names:
            require_linear_series(layout, name)
        return self.contour_coordinates()

    def outputs(self) -> dict[str, Output]:
        each, (x, y) = ("return_period",), self.inputs().names
        severe = "those with either variable above its median"
        outputs = self.contour_outputs() | {
            "outside_count": Output(each, "1", "observed states outside the contour", "int32"),
            "outside_expected": Output(each, "1", "states that the model expects outside"),
            "severe_outside_count": Output(
                each, "1", f"observed states outside: {severe}", "int32"
            ),
            "severe_outside_spells": Output(
                each, "1", "spells in which they came, 36 h apart", "int32"
            ),
            "severe_outside_expected": Output(each, "1", f"expected states outside: {severe}"),
            "sample_count": Output((), "1", "number of samples with both variables", "int32"),
            "record_years": Output((), "year", "valid data of the variable"),
            "record_variable_max": in_units_of(x, (), "largest observed value of the variable"),
            "record_associated_max": in_units_of(y, (), "largest observed associated value"),
            "expected_above_record": Output((), "1", "states expected above record_variable_max"),
        }
        if self.model:
            return outputs
        return outputs | {
            "bin_count": Output((), "1", "bins behind the dependence functions", "int32"),
            "highest_bin": in_units_of(x, (), "the variable in the highest of these bins"),
        }

    def notes(self) -> dict[str, str]:
        return self.contour_notes()

    def key_attrs(self, key: str, layout: Layout) -> dict[str, Any]:
        own = layout.fields[self.variable].attrs.get("units")
        return {"units": own} if own and key == "bin_width" else key_units(key)

    def memory(self, layout: Layout) -> Memory:
        size, periods = layout.time.size, len(self.return_periods)
        usual = tabling.USUAL_BINS + 1 + size // 1000 // self.min_samples
        bins = min(tabling.MOST_BINS if self.bin_width else usual, size // self.min_samples)
        groups = tabling.MARGINAL_GROUPS + min(bins * tabling.BIN_GROUPS, size)
        drawing = 100 * periods * (SEARCH_POINTS + self.curve_points)
        return Memory(24 * groups + 600 * bins + 2000, 100 * size + drawing)

    def warm_up(self) -> None:
        if self.fit == "ml" or self.family == "weibull":
            fit_likelihood(np.array([1.0, 2.0]), np.ones(2), np.zeros(2))

    def prepare_key(self) -> Hashable:
        return self.bin_width, self.min_samples, self.bin_reference

    def preparer(self, variants: Sequence[Self]) -> Self:
        return variants[0]

    def prepare(self, tile: Tile) -> list[Site]:
        calendar, middles = Calendar(tile.time, ["year"]), self.bin_reference == "middle"
        apart, sites = int(tile.time.samples(_SEPARATION)), []
        for first, second in zip(*(tile.series[name] for name in self.inputs().names), strict=True):
            monthly = calendar.counts(~np.isnan(first))
            years = monthly.sum() * tile.time.step_hours / YEAR_HOURS
            tables = tabulate(first, second, self.bin_width, self.min_samples, middles)
            sites.append(Site(first, second, tables, years, calendar.uneven(monthly)[0], apart))
        return sites

    def compute(self, prepared: list[Site], block: Block) -> Arrays:
        out = block.allocate(len(prepared))
        for at, site in enumerate(prepared):
            with np.errstate(all="ignore"):  # whatever is not finite gets a status
                put(out, at, {"record_years": site.years} | self._describe(site))
        return out

    def _fit(self, tables: Tables) -> Model | Status:
        if len(tables.bins) < _FEWEST_BINS:
            return Status.TOO_FEW_EVENTS
        marginal = fit_marginal(tables.marginal, self.fit)
        if isinstance(marginal, Status):
            return marginal
        model = Model(marginal, FAMILIES[self.family].fit(tables.centres, tables.bins))
        return model if np.isfinite([*model.parameters().values()]).all() else Status.NOT_CONVERGED

    def _describe(self, site: Site) -> dict[str, Any]:
        tables = site.tables
        if isinstance(tables, Status):
            return {"status": tables}
        model = self.model.of(self.family) if self.model else self._fit(tables)
        if isinstance(model, Status):
            return {"status": model, "bin_count": len(tables.bins)}
        tail, poor = check_tail(model, tables.marginal, site.first)
        counts = check_contours(model, self.radii(), *pairs(site.first, site.second), site.apart)
        found = tail | counts | self.draw(model)
        lengths = np.array(self.return_periods) / site.years
        seen = found["variable_max"] < found["record_variable_max"]
        seen |= found["associated_max"] < found["record_associated_max"]
        warnings = found["warnings"] | counts["warnings"]
        warnings |= flag(poor | (seen & (lengths > _UNSEEN)), WarningFlag.POOR_FIT)
        warnings |= flag(site.uneven, WarningFlag.UNEVEN_COVERAGE)
        if not self.model:
            found |= {"bin_count": len(tables.bins), "highest_bin": tables.centres[-1]}
            far = found["variable_max"] > _BEYOND_BINS * tables.centres[-1]
            far |= found["associated_max"] > _BEYOND_RECORD * found["record_associated_max"]
            warnings |= flag(far | (lengths > FARTHEST), WarningFlag.EXTRAPOLATED)
            warnings |= flag(len(tables.bins) < _ENOUGH_BINS, WarningFlag.FEW_EVENTS)
            warnings |= WARNING_TYPE(tables.warnings)
        return found | {"warnings": warnings * (found["status"] == Status.OK)}
