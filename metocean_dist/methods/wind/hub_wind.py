"""The wind at hub height, for the kinds that tabulate it by speed and sector."""

from typing import Annotated, TypeVar

import numpy as np
import xarray as xr
from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array, Layout
from metocean_dist.core.settings import Unit, distinct
from metocean_dist.core.variable_names import direction_for, nearest_wind, require_height
from metocean_dist.kernels.compiler import Counts
from metocean_dist.methods.bins import EDGES, Axis, Bins
from metocean_dist.methods.input_checks import require_direction, require_speed
from metocean_dist.methods.keys import Choice, Name
from metocean_dist.methods.sectors import Sectors, sector_coordinate, sector_labels
from metocean_dist.methods.tabulation import Site, TableKeys, warm_up_tables
from metocean_dist.methods.wind.profile import (
    FIXED_EXPONENT_REMEDY,
    Exponent,
    Height,
    ProfileKeys,
    choose_heights,
    extrapolate_wind,
    profile_variables,
    warm_up_profile,
)

SpeedBins = Annotated[Bins, Unit("m s-1"), Field(description=f"The bins of wind speed. {EDGES}")]


class WindTableKeys(ProfileKeys, TableKeys):
    """The keys that choose a wind, take it to hub height, and divide it into sectors and bins."""

    variable: Name | None = Field(
        None,
        description=(
            "The wind speed variable. By default it is the one nearest to hub_height, or without "
            "hub_height the highest one up to 300 m."
        ),
    )
    direction: Choice = Field(
        True,
        description=(
            "The wind direction variable that gives the sectors. With true, it is the one nearest "
            "in height to the wind speed, if there is any. With false, no sectors are computed."
        ),
    )
    hub_height: Height | None = Field(
        None,
        description="The height of the results. By default the wind stays at its own height.",
    )
    exponent: Exponent | None = Field(
        None,
        description=(
            "The shear exponent of the power law that takes the wind to hub_height. By default it "
            "is fitted at each time."
        ),
    )
    sectors: Sectors = 12
    bins: SpeedBins


_Keys = TypeVar("_Keys", bound=WindTableKeys)


def choose_wind(keys: _Keys, layout: Layout, power_law: bool = True) -> _Keys:
    """Fill in the wind speed, its direction, and the heights of the fit if one is needed.

    Set ``power_law`` to False if another profile takes the wind to the hub.
    """
    name = keys.variable or nearest_wind(layout, keys.hub_height) or "wind_speed"
    direction, heights = keys.direction, keys.heights
    if direction is True:
        direction = direction_for(name, layout) or False
    if keys.exponent is not None and not keys.hub_height:
        raise InputError("exponent has no effect without hub_height. Add hub_height.")
    fitted = power_law and keys.hub_height and keys.exponent is None
    if fitted and name in layout.fields and require_height(name, layout) != keys.hub_height:
        heights = choose_heights(keys, layout, FIXED_EXPONENT_REMEDY)
    require_speed(layout, name)
    if keys.hub_height:
        require_height(name, layout)
    if direction:
        require_direction(layout, str(direction))
    return keys.model_copy(update={"variable": name, "direction": direction, "heights": heights})


def wind_variables(keys: WindTableKeys) -> tuple[str, ...]:
    """Name the wind speeds and the direction that are read."""
    directions = [str(keys.direction)] if keys.direction else []
    return distinct((str(keys.variable), *profile_variables(keys), *directions))


def wind_coordinates(keys: WindTableKeys) -> dict[str, xr.Variable]:
    """Make the coordinates of the speed bins and, if there is a direction, of the sectors."""
    coords = Axis(keys.bins).coordinates("speed", "m s-1", "wind speed")
    if keys.direction:
        coords["sector"] = sector_coordinate(keys.sectors, str(keys.direction))
    return coords


def wind_notes(keys: WindTableKeys) -> dict[str, str]:
    """Make the attribute that says which wind was used, and how it was taken to the hub."""
    how = "fitted at each time" if keys.exponent is None else f"of {keys.exponent:g}"
    moved = keys.hub_height and (keys.heights or keys.exponent is not None)
    hub = f", taken to {keys.hub_height:g} m with an exponent {how}" if moved else ""
    return {"wind": f"{keys.variable}{hub}"}


def wind_table_bytes(keys: WindTableKeys, layout: Layout) -> int:
    """Estimate the memory for fitting the profile and for the tables by speed and sector."""
    profile = 12 * len(keys.heights or ()) * layout.time.size
    return profile + 1000 * len(keys.bins) * (keys.sectors + 2)


def hub_speeds(keys: WindTableKeys, site: Site) -> tuple[Array, int]:
    """Give a site's wind speeds at the hub, and the number of faulty profiles that became gaps."""
    name = str(keys.variable)
    if not keys.hub_height:
        return site[name], 0
    height_ratio = keys.hub_height / require_height(name, site.layout)
    return extrapolate_wind(keys, site.__getitem__, name, height_ratio, keys.exponent)


def wind_sectors(keys: WindTableKeys, site: Site, speeds: Array | None = None) -> Counts:
    """Give a site's `sector_labels`. Without a direction, all samples lie in the first sector.

    Calms are told apart only if ``speeds`` is given.
    """
    directions = site[keys.direction] if keys.direction else np.zeros(site.tile.time.size)
    return sector_labels(directions, keys.sectors, speeds)


def warm_up_wind_tables() -> None:
    """Compile the kernels of the tables and of the profile."""
    warm_up_tables()
    warm_up_profile()
