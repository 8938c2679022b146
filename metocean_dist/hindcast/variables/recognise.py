"""Which of a file's variables give which canonical ones, and how."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.core.variables import quantity
from metocean_dist.hindcast.lazy import is_in_memory
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.places import is_upright
from metocean_dist.hindcast.variables.aliases import Offers, choice, is_along_grid
from metocean_dist.hindcast.variables.conversions import (
    ALSO,
    Given,
    as_written,
    flag_attrs,
    from_components,
    single,
)
from metocean_dist.hindcast.variables.infer_from_values import is_period
from metocean_dist.hindcast.variables.levels import NOT_SITES, surroundings
from metocean_dist.hindcast.variables.names import (
    ERA5,
    STANDARD_NAMES,
    Meaning,
    canonical_name,
    company_of,
    is_component,
    meaning,
    plain_name,
)
from metocean_dist.hindcast.variables.recipes import Recipe
from metocean_dist.hindcast.variables.sensors import at_height
from metocean_dist.hindcast.variables.units import conversion

_AT_PRESSURE = re.compile(r"(?i)\d[ _]?(hpa|mb)")


def recognise(raw: xr.Dataset, options: HindcastOptions, paired: bool = True) -> dict[str, Recipe]:
    """A recipe for each numeric variable. One that is not recognised keeps its name.

    So do components, unless they are to be ``paired`` and both are there.
    """
    free = _givens(raw)
    company = company_of([str(name) for name in raw.variables])
    meanings = {
        source: meaning(source, {**surroundings(raw, source), **given.attrs}, company)
        for source, given in free.items()
    }
    for source, meant in meanings.items():
        free[source] = replace(free[source], units=meant.units if meant else "")
    givens = dict(free)

    recipes = {}
    for name, theirs in options.variables.items():
        for source, given in free.items():
            if theirs in (source, given.attrs.get("header")):
                recipes[name] = single(name, given, options)
    chosen = {name: recipe.columns[0].name for name, recipe in recipes.items()}
    for source in chosen.values():
        free.pop(source, None)
    for source in [source for source in free if source.lower() == "tp"]:
        told = {"tp", source} & options.units.keys() or "total_precipitation" in recipes
        if not told and _is_precipitation(source, free, meanings):
            recipes["total_precipitation"] = as_written(source, free.pop(source), options)
    recipes |= _renamed(free, meanings, options)

    attrs = {source: dict(given.attrs) for source, given in free.items()}
    pairs = pair_components(attrs, options)
    if paired:
        free = {source: given for source, given in free.items() if source in attrs}
    columns = {
        source: (given, meant)
        for source, given in free.items()
        if (meant := _offered(raw, given, meanings[source], recipes | pairs))
    }
    for name, source in chosen.items():
        given = givens[source]
        given = replace(given, attrs={**given.attrs, "units": given.unit(name, options)})
        if (meant := _as_component(name)) and (paired or not is_component(name)):
            columns[source] = (given, meant)
        elif name.startswith("wind_") and (meant := meanings[source]) and meant.sensor:
            columns[source] = (given, replace(meant, rank=0.5))  # the boom that the user trusts
    sensors = {
        name: meant.sensor if (meant := meanings[recipe.columns[0].name]) else None
        for name, recipe in (recipes | pairs).items()
    }
    taken = {*recipes, *pairs, *options.variables, *map(str, (*raw.coords, *raw.dims))}
    offers = Offers(columns, taken | set(filter(is_component, free)), sensors, options)
    offers.pair(paired, is_upright(raw))
    depth = (recipes | offers.recipes).get("depth")
    if depth and "time" in raw.variables[depth.columns[0].name].dims:
        offers.withdraw("water_level", "the depth follows it, so it would count twice")

    recipes = (pairs if paired else {}) | recipes | offers.recipes
    for source, given in free.items():
        if source not in options.variables and source not in recipes:
            notes = offers.notes.get(source, ())
            recipes[source] = replace(single(source, given, options), notes=notes)
    return recipes


def pair_components(free: dict[str, dict[str, Any]], options: HindcastOptions) -> dict[str, Recipe]:
    """Speed and direction from components such as ``u100`` and ``v100``, which leave ``free``."""
    recipes: dict[str, Recipe] = {}
    by_plain_name = {plain_name(source): source for source in free if is_component(source)}
    for plain, east in by_plain_name.items():
        if plain.startswith("u"):
            partner, speed = f"v{plain[1:]}", at_height("wind_speed", int(plain[1:]))
        else:
            partner = plain.replace("east", "north")
            speed = plain.replace("east", "speed").removesuffix("_part")
        if partner == plain or not (north := by_plain_name.get(partner)):
            continue
        if _AT_PRESSURE.search(str(free[east].get("long_name"))):  # as MERRA-2's U850
            continue
        parts = Given(east, free.pop(east)), Given(north, free.pop(north))
        geographic = not is_along_grid(parts[0], upright=True)
        made = from_components(speed, *parts, options, geographic)
        recipes |= {name: made[name] for name in made if name not in options.variables}
    return recipes


def _givens(raw: xr.Dataset) -> dict[str, Given]:
    cartesian = str(raw.attrs.get("Directional_convention")).lower() == "cartesian"  # SWAN
    givens = {}
    for name in map(str, raw.data_vars):
        variable = raw.variables[name]
        if variable.dtype.kind in "fiub":
            values = variable.to_numpy() if is_in_memory(variable) else None
            attrs = variable.attrs | flag_attrs(raw, name)
            givens[name] = Given(name, attrs, values, cartesian=cartesian and not quantity(name))
    return givens


def _is_precipitation(
    source: str, free: Mapping[str, Given], meanings: Mapping[str, Meaning | None]
) -> bool:
    """In ERA5, ``tp`` is total precipitation in metres."""
    given, names = free[source], set(map(plain_name, free))
    has_waves = "hs" in {canonical_name(n) or (m and m.name) for n, m in meanings.items()}
    has_era5 = any(name in ERA5 or is_component(name) for name in names)
    has_air = bool({"t2m", "d2m", "msl", "sp"} & names)
    if units := str(given.attrs.get("units") or ""):
        is_depth = units.startswith(("kg", "m of")) or conversion(units, "m") is not None
        return is_depth and (source == "tp" or has_era5 or has_air)
    if "period" in f"{given.attrs.get('standard_name')} {given.attrs.get('long_name')}".lower():
        return False
    shown = is_period(given.values) if "header" in given.attrs else None
    if shown is False:
        return has_era5 or has_air
    if source != "tp" or (shown and has_waves):
        return False
    if "hs" not in free and any(name in ERA5 or is_component(name) for name in free):
        return True
    return has_air and not has_waves


def _caveats(source: str, free: Mapping[str, Given]) -> list[str]:
    """What is assumed of a name to which others give another meaning."""
    word, attrs = plain_name(source), free[source].attrs
    if "_swell_wave_" in str(attrs.get("standard_name")) and word in ("hs", "swh", "tp", "mwd"):
        return [f"'{source}' is taken as the whole sea's, though its standard name says swell"]
    if word == "mwp" and not any(key.startswith("GRIB_") for key in attrs):
        return [f"'{source}' is taken as the energy period, as in ERA5"]
    if word == "mwd" and "wvht" in map(plain_name, free):
        return [f"NDBC's MWD is that of the peak; for that, {choice('peak_direction', source)}"]
    return []


def _renamed(
    free: dict[str, Given], meanings: Mapping[str, Meaning | None], options: HindcastOptions
) -> dict[str, Recipe]:
    """The variables that take their canonical names in place of their own, and leave ``free``."""

    def rank(name: str, source: str) -> float:
        if plain_name(source) == name:
            return -1 if source == name else 0
        if canonical_name(source):  # a period counted in the record yields to the spectral one
            return 2 if plain_name(source) in ("tz", "zero_up_crossing_period") else 1
        return meant.rank if (meant := meanings[source]) and meant.name == name else 20

    candidates: dict[str, list[str]] = {}
    for source, given in free.items():
        known = canonical_name(source) or STANDARD_NAMES.get(given.attrs.get("standard_name", ""))
        if known and known not in options.variables:
            candidates.setdefault(known, []).append(source)
    recipes = {}
    for name, sources in candidates.items():
        source, *others = sorted(sources, key=lambda source: rank(name, source))
        if others and rank(name, source) == rank(name, others[0]):
            raise InputError(
                f"both '{source}' and '{others[0]}' could be {name}. "
                f"Choose one: {choice(name, source)}."
            )
        notes = [f"preferred to '{other}'; for that, {choice(name, other)}" for other in others[:1]]
        notes += _caveats(source, free)
        recipe = single(name, free.pop(source), options)
        if name in ("wind_speed", "wind_direction") and (meant := meanings[source]):
            height = meant.name.removeprefix(name)[1:-1]
            notes += [f"at {height} m, not 10 m"] if height else meant.notes
        recipes[name] = replace(recipe, notes=(*recipe.notes, *notes))
    return recipes


def _as_component(name: str) -> Meaning | None:
    if part := re.fullmatch(r"([uv])([1-9]\d+)", name):
        return Meaning(at_height("wind_east" if part[1] == "u" else "wind_north", int(part[2])), 0)
    if part := re.fullmatch(r"([uv])_current", name):
        return Meaning("current_east" if part[1] == "u" else "current_north", 0)
    return None


def _offered(
    raw: xr.Dataset, given: Given, meant: Meaning | None, settled: Mapping[str, Recipe]
) -> Meaning | None:
    """What a column offers, if it lies on the sites of the variables that are ``settled``."""
    if also := given.attrs.get(ALSO):
        return Meaning(also, 0, sensor=meant.sensor if meant and meant.name == also else None)
    dims = set(raw.variables[given.name].dims)
    if not meant or is_component(given.name) or canonical_name(given.name) or dims & NOT_SITES:
        return None
    grids = [raw.variables[r.columns[0].name].dims for n, r in settled.items() if quantity(n)]
    sites = {dim for grid in grids if "time" in grid for dim in grid}
    if sites and not dims <= sites:
        return None
    if meant.name == "bed":
        return None if "time" in dims else replace(meant, name="depth")
    return meant
