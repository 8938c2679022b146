"""The analysis ``misalignment``."""

from typing import Any, ClassVar, Literal, Self

import numpy as np
import xarray as xr
from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import WarningFlag
from metocean_dist.core.layout import Array, Layout
from metocean_dist.core.settings import distinct
from metocean_dist.core.variable_names import direction_for, nearest_wind
from metocean_dist.framework.kind import Inputs, Memory
from metocean_dist.framework.outputs import Output
from metocean_dist.methods.bins import EDGES, Axis, Bins, even_edges
from metocean_dist.methods.cells import Cells
from metocean_dist.methods.constants import UNDIRECTED_SHARE
from metocean_dist.methods.coordinates import label_coordinate
from metocean_dist.methods.input_checks import require_direction, require_speed
from metocean_dist.methods.keys import Listed, Name
from metocean_dist.methods.moments import circular, ratio
from metocean_dist.methods.outputs import Found, status_of, with_flags
from metocean_dist.methods.sectors import (
    Sectors,
    sector_centres,
    sector_coordinate,
    sector_of,
)
from metocean_dist.methods.tabulation import Site, Tabulation

Part = Literal["total", "sea", "swell"]

_HEIGHTS: dict[Part, str] = {"total": "hs", "sea": "hs_sea", "swell": "hs_swell"}


class Misalignment(Tabulation):
    """Wave direction minus wind direction, from -180 to 180 degrees, against wind speed and Hs.

    Wind from the south and waves from the west give +90. Without wind or without waves there is
    no angle, and such calms are counted apart. Means and deviations are circular.
    """

    kind: ClassVar[str] = "misalignment"
    flag_dims: ClassVar[tuple[str, ...]] = ("part",)
    sample_bytes: ClassVar[int] = 100
    examples: ClassVar[tuple[dict[str, Any], ...]] = ({},)

    parts: Listed[Part] | None = Field(
        None, description="Any of total, sea and swell. By default, those that are there."
    )
    variable: Name | None = Field(
        None, description="The wind speed. By default at 10 m, or else the nearest to that."
    )
    direction: Name | None = Field(None, description="Its direction. By default the nearest.")
    wave_directions: dict[Part, Name] = Field(
        {}, description="By part. By default the mean direction, or else the peak direction."
    )
    sectors: Sectors = 12
    speed_bins: Bins = Field(even_edges(0, 2, 36), description=f"In m/s: {EDGES}")
    height_bins: Bins = Field(even_edges(0, 0.5, 16), description=f"In m: {EDGES}")

    def for_hindcast(self, layout: Layout) -> Self:
        speed = self.variable or nearest_wind(layout, 10) or "wind_speed"
        found = {
            p: self.wave_directions.get(p) or direction_for(hs, layout)
            for p, hs in _HEIGHTS.items()
        }
        there = tuple(part for part, hs in _HEIGHTS.items() if hs in layout.fields and found[part])
        parts = self.parts or there or ("total",)
        filled = {
            "parts": parts,
            "variable": speed,
            "direction": self.direction or direction_for(speed, layout) or "wind_direction",
            "wave_directions": {p: found[p] or f"wave_direction{_HEIGHTS[p][2:]}" for p in parts},
        }
        return self.model_copy(update=filled)

    def inputs(self) -> Inputs:
        waves = (*(_HEIGHTS[part] for part in self.parts or ()), *self.wave_directions.values())
        return Inputs(distinct((str(self.variable), str(self.direction), *waves)))

    def outputs(self) -> dict[str, Output]:
        outputs = {
            "frequency": Output(("part", "misalignment"), "%", "share of the time"),
            "calm_frequency": Output(("part",), "%", "share of the time without wind or waves"),
            "direction_frequency": Output(
                ("part", "speed", "wind_sector", "wave_sector"), "%", "share of the time"
            ),
            **_angle_outputs("misalignment", ("part",)),
        }
        for dim in ("speed", "hs"):
            share = Output(("part", dim, "misalignment"), "%", "share of the time")
            outputs[f"{dim}_frequency"] = share
            outputs |= with_flags(dim, ("part", dim), _angle_outputs(dim, ("part", dim)))
        return outputs

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        require_speed(layout, str(self.variable))
        for name in (str(self.direction), *self.wave_directions.values()):
            require_direction(layout, name)
        if len(self.speed_bins) * self.sectors**2 > 500_000:
            raise InputError("that makes over 500,000 cells. Give fewer speed_bins or sectors.")
        centres, degrees = sector_centres(self.sectors), {"units": "degree"}
        angles = centres - centres[self.sectors // 2]
        meaning = {"long_name": "wave direction minus wind direction, centre of the bin"}
        coords = {
            "part": label_coordinate("part", self.parts or (), "part of the sea state"),
            "misalignment": xr.Variable("misalignment", angles, meaning | degrees),
            **Axis(self.speed_bins).coordinates("speed", "m s-1", "wind speed"),
            **Axis(self.height_bins).coordinates("hs", "m", "Hs of the part"),
        }
        directions = {"wind_sector": str(self.direction), "wave_sector": "the part's direction"}
        for dim, direction in directions.items():
            coords[dim] = sector_coordinate(self.sectors, direction, dim)
        return coords

    def memory(self, layout: Layout) -> Memory:
        cells = len(self.speed_bins) * self.sectors**2 + len(self.height_bins) * self.sectors
        return Memory(per_task=super().memory(layout).per_task + 300 * cells)

    def tabulate(self, site: Site) -> Found:
        each = [self._part(site, part) for part in self.parts or ()]
        return {name: np.array([found[name] for found in each]) for name in each[0]}

    def _part(self, site: Site, part: Part) -> Found:
        speeds, heights, count = site[self.variable], site[_HEIGHTS[part]], self.sectors
        wind, waves = site[self.direction], site[self.wave_directions[part]]
        angles = np.subtract(waves, wind, dtype=np.float64)
        known, calm = np.isfinite(speeds + heights), (speeds <= 0) | (heights <= 0)
        valid = known & (calm | np.isfinite(angles))

        def cells_of(labels: Array, size: int) -> Cells:
            return Cells(site.months, valid, np.where(calm, size, labels), size + 1)

        radians = np.radians(angles)
        parts = (np.sin(radians), np.cos(radians), np.abs((angles + 180) % 360 - 180))
        column = (sector_of(angles, count).astype(np.int32) + count // 2) % count
        found: Found = {}
        warnings, rows = 0, {}
        for dim, values, bins in (
            ("hs", heights, self.height_bins),
            ("speed", speeds, self.speed_bins),
        ):
            axis = Axis(bins)
            rows[dim] = axis.labels(values)
            cells = cells_of(rows[dim] * count + column, axis.size * count)
            percent = 100 * ratio(cells.total(), cells.total().sum())
            table = found[f"{dim}_frequency"] = percent[:-1].reshape(-1, count)
            sums = np.array([cells.total(each)[:-1] for each in (*parts, None)])
            sums = sums.reshape(4, -1, count).sum(axis=2)
            found |= _angles(dim, sums) | {f"{dim}_status": status_of(sums[3])}
            warnings |= axis.beyond(table.sum(axis=1))
        labels = (rows["speed"] * count + sector_of(wind, count)) * count + sector_of(waves, count)
        joint = cells_of(labels, len(self.speed_bins) * count**2).total()
        gappy = valid.sum() < (1 - UNDIRECTED_SHARE) * known.sum()
        return found | {
            **_angles("misalignment", sums.sum(axis=1)),
            "frequency": table.sum(axis=0),
            "calm_frequency": percent[-1],
            "direction_frequency": 100 * ratio(joint[:-1], joint.sum()),
            "status": status_of(sums[3].sum()),
            "warnings": warnings | int(cells.warnings) | gappy * WarningFlag.MANY_GAPS,
        }


def _angle_outputs(prefix: str, dims: tuple[str, ...]) -> dict[str, Output]:
    stem = prefix if prefix == "misalignment" else f"{prefix}_misalignment"
    meanings = {"mean": "mean", "std": "standard deviation", "absolute_mean": "mean size"}
    return {
        f"{stem}_{name}": Output(dims, "degree", f"{meaning} of the misalignment")
        for name, meaning in meanings.items()
    }


def _angles(prefix: str, sums: Array) -> Found:
    east, north, size, weight = sums
    mean, std = circular(east, north, weight)
    values = ((mean + 180) % 360 - 180, std, ratio(size, weight))
    return dict(zip(_angle_outputs(prefix, ()), values, strict=True))
