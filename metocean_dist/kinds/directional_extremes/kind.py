"""The analysis ``directional_extremes``."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Self

import xarray as xr
from pydantic import Field, model_validator

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.flags import WarningFlag
from metocean_dist.core.layout import Layout
from metocean_dist.core.variables import is_direction, quantity
from metocean_dist.framework.kind import Inputs
from metocean_dist.framework.tile import Tile
from metocean_dist.methods.constants import UNDIRECTED_SHARE
from metocean_dist.methods.extremes.events import Pool, Record, select_events
from metocean_dist.methods.extremes.settings import with_default
from metocean_dist.methods.extremes.subsets import SubsetExtremes
from metocean_dist.methods.input_checks import require_series
from metocean_dist.methods.periods import Calendar
from metocean_dist.methods.sectors import Sectors, sector_coordinate, sector_of

_LARGEST = 10  # events, any of which may decide a sector's tail


class DirectionalExtremes(SubsetExtremes):
    """Return levels by direction, and sets of them that together have the return period.

    A sector's events come from the series with the samples of other sectors taken as calm. A
    sector without a usable fit takes the levels of the more severe of its neighbours. The sets
    rest on the sectors' fits, scaled by one factor to agree with the omnidirectional fit.
    """

    kind: ClassVar[str] = "directional_extremes"
    dim: ClassVar[str] = "sector"
    flag_dims: ClassVar[tuple[str, ...]] = ("sector", "return_period")
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"variable": "hs", "sectors": 8, "interval": "percentile"},
    )

    direction: str = Field(
        "", description="The variable of directions. By default, the one that goes with variable."
    )
    sectors: Sectors = 12

    @model_validator(mode="before")
    @classmethod
    def _default_direction(cls, table: Any) -> Any:
        variable = str(table.get("variable")) if isinstance(table, Mapping) else ""
        usual = re.sub(r"^(hs|tp|t01|t02|te)(?=_|$)", "wave_direction", variable)
        usual = usual.replace("_speed", "_direction")
        return with_default(table, "direction", usual if "_direction" in usual else "")

    @model_validator(mode="after")
    def _check_direction(self) -> Self:
        if not self.direction:
            raise ValueError(
                f"no direction goes with '{self.variable}' by itself. Name one, as in "
                'direction = "wind_direction".'
            )
        if self.direction == self.variable or (
            quantity(self.direction) and not is_direction(self.direction)
        ):
            raise ValueError(f"'{self.direction}' is no direction. Name a variable in degrees.")
        return self

    @property
    def subset_count(self) -> int:
        return self.sectors

    @property
    def ring(self) -> Sequence[int]:
        return range(self.sectors)

    def for_hindcast(self, layout: Layout) -> Self:
        if self.variable in layout.fields and self.direction not in layout.fields:
            there = [name for name in layout.fields if "dir" in name.lower()]
            raise InputError(
                f"the hindcast has no variable '{self.direction}'. Name another as direction. "
                f"{suggest(self.direction, there)}"
            )
        return self

    def inputs(self) -> Inputs:
        return Inputs((self.variable, self.direction))

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        require_series(layout, self.direction)
        units = str(layout.fields[self.direction].attrs.get("units") or "degree")
        if not re.search(r"(?i)deg|°", units):
            raise InputError(f"'{self.direction}' is in '{units}'. Give directions in degrees.")
        sector = sector_coordinate(self.sectors, self.direction)
        return super().coordinates(layout) | {"sector": sector}

    def search(self, tile: Tile) -> list[list[Pool]]:
        calendar, pools = Calendar(tile.time, ["year"]), []
        for values, directions in zip(*map(tile.series.get, self.inputs().names), strict=True):
            sectors = sector_of(directions, self.sectors)
            record = Record(values, self, tile.time, calendar)
            whole = record.pool(self.events_per_year)
            if (unknown := sectors < 0).any():
                record = Record(values, self, tile.time, calendar, unknown)
                peaks = select_events(whole, self, self.events_per_year).samples
                lacking = unknown[peaks]  # from the largest event down
                if lacking[:_LARGEST].any() or lacking.sum() > UNDIRECTED_SHARE * len(peaks):
                    whole = replace(whole, warnings=whole.warnings | WarningFlag.MANY_GAPS)
            rate = self.subset_events_per_year
            pools.append([whole, *(record.pool(rate, sectors == s) for s in self.ring)])
        return pools
