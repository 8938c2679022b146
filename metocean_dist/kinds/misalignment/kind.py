"""The kind ``misalignment``: the angle between the waves and the wind."""

from functools import partial
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
import xarray as xr
from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import WarningFlag
from metocean_dist.core.layout import Array, Layout
from metocean_dist.core.settings import Unit, distinct
from metocean_dist.core.variable_names import direction_for, nearest_wind
from metocean_dist.framework.kind import Bound, Inputs
from metocean_dist.framework.outputs import Output
from metocean_dist.methods.bins import EDGES, Axis, Bins, even_edges
from metocean_dist.methods.cells import Cells
from metocean_dist.methods.constants import UNDIRECTED_SHARE
from metocean_dist.methods.coordinates import label_coordinate
from metocean_dist.methods.input_checks import require_direction, require_speed
from metocean_dist.methods.keys import Listed, Name
from metocean_dist.methods.moments import circular, ratio
from metocean_dist.methods.outputs import Found, status_of, with_flags
from metocean_dist.methods.sectors import Sectors, sector_centres, sector_coordinate, sector_of
from metocean_dist.methods.tabulation import (
    MOST_CELLS,
    Site,
    TableKeys,
    table_memory,
    table_steps,
    tabulate_sites,
    warm_up_tables,
)
from metocean_dist.methods.wind.hub_wind import SpeedBins

Part = Literal["total", "sea", "swell"]

_SUFFIXES: dict[Part, str] = {"total": "", "sea": "_sea", "swell": "_swell"}  # as in hs_sea


class Misalignment(TableKeys):
    """Tabulate the angle between the waves and the wind, against the wind speed and against Hs.

    The misalignment is the wave direction minus the wind direction, from -180 to 180 degrees. Wind
    from the south and waves from the west give +90. A sample without wind or without waves has no
    angle, and is counted separately as a calm. Means and standard deviations are circular.
    """

    kind: ClassVar[str] = "misalignment"
    examples: ClassVar[tuple[dict[str, Any], ...]] = ({},)

    parts: Listed[Part] | None = Field(
        None,
        description=(
            "The parts of the sea state to compare with the wind: total, sea (the wind sea) or "
            "swell. By default they are all for which the hindcast has Hs and a direction."
        ),
    )
    variable: Name | None = Field(
        None, description="The wind speed variable. By default it is the one nearest to 10 m."
    )
    direction: Name | None = Field(
        None,
        description=(
            "The wind direction variable. By default it is the one nearest in height to the wind "
            "speed."
        ),
    )
    wave_directions: dict[Part, Name] = Field(
        {},
        description=(
            "A table that names the wave direction variable of each part. By default it is the "
            "part's mean direction, or its peak direction if the hindcast has no mean."
        ),
    )
    sectors: Sectors = 12
    speed_bins: SpeedBins = even_edges(0, 2, 36)
    height_bins: Annotated[Bins, Unit("m")] = Field(
        even_edges(0, 0.5, 16), description=f"The bins of each part's Hs. {EDGES}"
    )

    def bind(self, layout: Layout) -> Bound:
        keys = _choose_variables(self, layout)
        cells = len(keys.speed_bins) * keys.sectors**2
        if cells > MOST_CELLS:
            raise InputError(
                f"the table would have over {MOST_CELLS:,} cells. Give fewer speed_bins or sectors."
            )
        heights = (f"hs{_SUFFIXES[part]}" for part in keys.parts or ())
        names = (str(keys.variable), str(keys.direction), *heights, *keys.wave_directions.values())
        return Bound(
            keys=keys,
            inputs=Inputs(distinct(names)),
            coords=_coordinates(keys),
            outputs=_outputs(),
            flag_dims=("part",),
            steps=table_steps(keys),
            compute=partial(tabulate_sites, _tabulate, keys),
            memory=table_memory(layout, 100, 300 * (cells + len(keys.height_bins) * keys.sectors)),
            warm_up=warm_up_tables,
        )


def _choose_variables(keys: Misalignment, layout: Layout) -> Misalignment:
    """Fill in and check the parts of the sea state, the wind speed and all directions."""
    speed = keys.variable or nearest_wind(layout, 10) or "wind_speed"
    wind = keys.direction or direction_for(speed, layout) or "wind_direction"
    found = {
        part: keys.wave_directions.get(part) or direction_for(f"hs{suffix}", layout)
        for part, suffix in _SUFFIXES.items()
    }
    available = tuple(p for p in found if found[p] and f"hs{_SUFFIXES[p]}" in layout.fields)
    parts = keys.parts or available or ("total",)
    waves = {part: found[part] or f"wave_direction{_SUFFIXES[part]}" for part in parts}
    require_speed(layout, speed)
    for name in (wind, *waves.values()):
        require_direction(layout, name)
    return keys.model_copy(
        update={"parts": parts, "variable": speed, "direction": wind, "wave_directions": waves}
    )


def _coordinates(keys: Misalignment) -> dict[str, xr.Variable]:
    centres = sector_centres(keys.sectors)
    meaning = "wave direction minus wind direction, centre of the bin"
    angles = centres - centres[keys.sectors // 2]
    return {
        "part": label_coordinate("part", keys.parts or (), "part of the sea state"),
        "misalignment": xr.Variable(
            "misalignment", angles, {"long_name": meaning, "units": "degree"}
        ),
        **Axis(keys.speed_bins).coordinates("speed", "m s-1", "wind speed"),
        **Axis(keys.height_bins).coordinates("hs", "m", "Hs of the part"),
        "wind_sector": sector_coordinate(keys.sectors, str(keys.direction), "wind_sector"),
        "wave_sector": sector_coordinate(keys.sectors, "the part's direction", "wave_sector"),
    }


def _outputs() -> dict[str, Output]:
    outputs = {
        "frequency": Output(("part", "misalignment"), "%", "share of the time"),
        "calm_frequency": Output(("part",), "%", "share of the time without wind or waves"),
        "direction_frequency": Output(
            ("part", "speed", "wind_sector", "wave_sector"), "%", "share of the time"
        ),
        **_angle_outputs("", ("part",)),
    }
    for dim in ("speed", "hs"):
        dims = ("part", dim)
        outputs[f"{dim}_frequency"] = Output((*dims, "misalignment"), "%", "share of the time")
        outputs |= with_flags(dim, dims, _angle_outputs(f"{dim}_", dims))
    return outputs


def _angle_outputs(prefix: str, dims: tuple[str, ...]) -> dict[str, Output]:
    meanings = {
        "mean": "mean of the misalignment",
        "std": "standard deviation of the misalignment",
        "absolute_mean": "mean absolute misalignment",
    }
    return {
        f"{prefix}misalignment_{name}": Output(dims, "degree", meaning)
        for name, meaning in meanings.items()
    }


def _tabulate(keys: Misalignment, site: Site) -> Found:
    each = [_tabulate_part(keys, site, part) for part in keys.parts or ()]
    return {name: np.array([found[name] for found in each]) for name in each[0]}


def _tabulate_part(keys: Misalignment, site: Site, part: Part) -> Found:
    speeds, heights, sectors = site[keys.variable], site[f"hs{_SUFFIXES[part]}"], keys.sectors
    wind, waves = site[keys.direction], site[keys.wave_directions[part]]
    angles = np.subtract(waves, wind, dtype=np.float64)
    observed, calm = np.isfinite(speeds + heights), (speeds <= 0) | (heights <= 0)
    valid = observed & (calm | np.isfinite(angles))

    def cells_of(labels: Array, size: int) -> Cells:
        """Sort the samples by their labels, with one more label for the calms."""
        return Cells(site.months, valid, np.where(calm, size, labels), size + 1)

    radians = np.radians(angles)
    terms = (np.sin(radians), np.cos(radians), np.abs((angles + 180) % 360 - 180))
    column = (sector_of(angles, sectors).astype(np.int32) + sectors // 2) % sectors
    found: Found = {}
    warnings, rows = 0, {}
    for dim, values, bins in (
        ("hs", heights, keys.height_bins),
        ("speed", speeds, keys.speed_bins),
    ):
        axis = Axis(bins)
        rows[dim] = axis.labels(values)
        cells = cells_of(rows[dim] * sectors + column, axis.size * sectors)
        percent = 100 * ratio(cells.total(), cells.total().sum())
        table = found[f"{dim}_frequency"] = percent[:-1].reshape(-1, sectors)
        sums = np.array([cells.total(each)[:-1] for each in (*terms, None)])
        sums = sums.reshape(4, -1, sectors).sum(axis=2)
        found |= _angle_statistics(f"{dim}_", sums) | {f"{dim}_status": status_of(sums[3])}
        warnings |= axis.beyond(table.sum(axis=1))
    if valid.sum() < (1 - UNDIRECTED_SHARE) * observed.sum():
        warnings |= WarningFlag.MANY_GAPS
    labels = (rows["speed"] * sectors + sector_of(wind, sectors)) * sectors
    joint = cells_of(labels + sector_of(waves, sectors), len(keys.speed_bins) * sectors**2).total()
    # Both tables hold the same samples, so the last one gives the overall results.
    return found | {
        **_angle_statistics("", sums.sum(axis=1)),
        "frequency": table.sum(axis=0),
        "calm_frequency": percent[-1],
        "direction_frequency": 100 * ratio(joint[:-1], joint.sum()),
        "status": status_of(sums[3].sum()),
        "warnings": warnings | int(cells.warnings),
    }


def _angle_statistics(prefix: str, sums: Array) -> Found:
    """Compute the statistics from weighted sums of the sine, cosine, absolute angle and 1."""
    east, north, absolute, weight = sums
    mean, std = circular(east, north, weight)
    values = ((mean + 180) % 360 - 180, std, ratio(absolute, weight))
    return dict(zip(_angle_outputs(prefix, ()), values, strict=True))
