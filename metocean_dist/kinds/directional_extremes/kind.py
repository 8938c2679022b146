"""The kind ``directional_extremes``: return levels and design sets by direction."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar, Self

from pydantic import Field, model_validator

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.flags import WarningFlag
from metocean_dist.core.layout import Layout
from metocean_dist.core.variables import is_direction, quantity
from metocean_dist.framework.kind import Bound, Correction, Inputs, Kind
from metocean_dist.framework.tile import Tile
from metocean_dist.methods.constants import UNDIRECTED_SHARE
from metocean_dist.methods.extremes.events import Events, FindPeaks, PeakRecord, SiteSeries
from metocean_dist.methods.extremes.settings import with_default
from metocean_dist.methods.extremes.subsets import (
    SHARED_SHAPE,
    FindSubsetPeaks,
    SubsetKeys,
    Subsets,
    bind_subsets,
)
from metocean_dist.methods.input_checks import require_series
from metocean_dist.methods.periods import Calendar
from metocean_dist.methods.sectors import Sectors, sector_coordinate, sector_of

_LARGEST = 10  # events, any of which may decide a sector's tail


class DirectionalExtremes(SubsetKeys, Kind):
    """Estimate return levels by direction, and sets of them that together have the return period.

    A sector's events come from the series with the samples of other sectors taken as calm. A
    sector without a usable fit takes the levels of the more severe of its neighbours. By default
    the sectors share what they say about the shape of the tail, and the sets allow for the
    uncertainty of the fits. With another `fit` than bayes, or with a `distribution` alone, each
    sector is fitted separately as DHI does, and the sets get the warning unsafe_set.
    """

    kind: ClassVar[str] = "directional_extremes"
    revision: ClassVar[int] = 2
    corrections: ClassVar[tuple[Correction, ...]] = (SHARED_SHAPE,)
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"variable": "hs", "sectors": 8, "interval": "percentile"},
    )

    direction: str = Field(
        "",
        description=(
            "The variable that holds the directions. The default is the one that belongs to "
            "variable, such as wave_direction for hs."
        ),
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

    def bind(self, layout: Layout) -> Bound:
        _check_direction_variable(self, layout)
        search = FindPeaks.of(self, self.subset_events_per_year)
        step = FindSubsetPeaks(search, _sector_peaks, (self.direction, self.sectors), self.sectors)
        coordinate = sector_coordinate(self.sectors, self.direction)
        sectors = Subsets(coordinate, range(self.sectors), step, partial(_undirected, self))
        return bind_subsets(self, layout, sectors, Inputs((self.variable, self.direction)))


def _check_direction_variable(keys: DirectionalExtremes, layout: Layout) -> None:
    require_series(layout, keys.variable)
    if keys.direction not in layout.fields:
        there = [name for name in layout.fields if "dir" in name.lower()]
        raise InputError(
            f"the hindcast has no variable '{keys.direction}'. Name another as direction. "
            f"{suggest(keys.direction, there)}"
        )
    require_series(layout, keys.direction)
    units = str(layout.fields[keys.direction].attrs.get("units") or "degree")
    if not re.search(r"(?i)deg|°", units):
        raise InputError(f"'{keys.direction}' is in '{units}'. Give directions in degrees.")


def _sector_peaks(
    search: FindPeaks, direction: str, count: int, tile: Tile
) -> list[list[PeakRecord]]:
    """Find the peaks of each sector at each site. A sample without a direction is a gap."""
    settings, calendar, records = search.settings, Calendar(tile.time, ["year"]), []
    for site, values in enumerate(tile.series[settings.variable]):
        sectors = sector_of(tile.series[direction][site], count)
        unknown = sectors < 0
        series = SiteSeries(
            values, settings, tile.time, calendar, unknown if unknown.any() else None
        )
        records.append(series.find_subset_peaks(sectors, [0] * count))
    return records


def _undirected(keys: DirectionalExtremes, tile: Tile, site: int, events: Events) -> int:
    """Warn if the direction is missing at one of the largest events, or at many of them."""
    lacking = sector_of(tile.series[keys.direction][site][events.samples], keys.sectors) < 0
    if lacking[:_LARGEST].any() or lacking.sum() > UNDIRECTED_SHARE * len(lacking):
        return WarningFlag.MANY_GAPS
    return 0
