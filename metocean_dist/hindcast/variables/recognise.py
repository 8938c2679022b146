"""Decide which of a file's variables give which variables of the hindcast, and how.

In order of precedence, a variable comes from the column that the key ``variables`` names, from a
column that is renamed to it (such as ``swh``), from components, or from an alias.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import xarray as xr

from metocean_dist.core.corrections import Correction
from metocean_dist.core.errors import InputError
from metocean_dist.core.variables import is_direction, quantity
from metocean_dist.hindcast.lazy import is_in_memory
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.places import has_compass_axes
from metocean_dist.hindcast.variables.aliases import Alias, Aliases, preference_note
from metocean_dist.hindcast.variables.conversions import (
    ALSO,
    FileVariable,
    as_written,
    choice,
    flag_attrs,
    from_column,
    from_components,
    unknown_angle,
)
from metocean_dist.hindcast.variables.directions import cartesian_source
from metocean_dist.hindcast.variables.grid_north import GRID_NORTH
from metocean_dist.hindcast.variables.infer_from_values import is_period
from metocean_dist.hindcast.variables.levels import NOT_SITES, surroundings
from metocean_dist.hindcast.variables.names import (
    BY_STANDARD_NAME,
    ERA5,
    STANDARD_NAMES,
    Meaning,
    canonical_name,
    company_of,
    is_component,
    meaning,
    narrower_meaning,
    plain_name,
    statistic_of,
)
from metocean_dist.hindcast.variables.recipes import Recipe
from metocean_dist.hindcast.variables.sensors import at_height, split_unit
from metocean_dist.hindcast.variables.units import conversion

_AT_PRESSURE = re.compile(r"(?i)\d[ _]?(hpa|mb)")
_STATISTICS = {"max": "a maximum", "min": "a minimum", "std": "a measure of spread"}
_ALIAS_PRECEDENCE = 100

Meanings = Mapping[str, Meaning | None]


class _Lookalike(NamedTuple):
    """A column whose name or standard name suggests a variable that it does not hold.

    Attributes:
        suggested: that variable.
        note: why the column is not taken for it. It has the code of this correction.
        suffix: what is added to the column's name if that is the variable's very name.
        holds: the variable that the column does hold, if it is a canonical one.
    """

    suggested: str
    note: Correction
    suffix: str = ""
    holds: str | None = None


def recognise(raw: xr.Dataset, options: HindcastOptions, paired: bool = True) -> dict[str, Recipe]:
    """Return a recipe for each variable that a file gives, by its name in the hindcast.

    A numeric variable that is not recognised keeps its own name.

    Args:
        raw: the file's variables under their own names.
        options: the keys of ``[hindcast]``.
        paired: whether components are turned into speed and direction here. If False they stay
            apart, to be paired by `pair_components` once the files are joined.
    """
    recipes = _recognise(raw, options, paired)
    if not options.variables.keys() - {"time"}:
        return recipes
    # A column may change its name between files, so see what the file gives without the key.
    try:
        unaided = _recognise(raw, options.model_copy(update={"variables": {}}), paired)
    except InputError:
        return recipes
    used = {recipe.columns[0].name for recipe in recipes.values() if recipe.chosen_as}
    for name in filter(unaided.__contains__, options.variables):
        source = unaided[name].columns[0].name
        if name in recipes:
            recipes[name] = replace(recipes[name], preferred_to=(source,))
        elif source not in used:
            note = Correction(
                f"taken from '{source}' in the files that lack '{options.names_of(name)[0]}'",
                code="renamed_columns",
            )
            notes = (*unaided[name].notes, note)
            recipes[name] = replace(unaided[name], notes=notes, from_alias=False, is_fallback=True)
    return recipes


def pair_components(
    unpaired: dict[str, dict[str, Any]],
    options: HindcastOptions,
    known: Mapping[str, FileVariable] | None = None,
) -> dict[str, Recipe]:
    """Return the recipes of speed and direction for pairs such as ``u100`` and ``v100``.

    Args:
        unpaired: the attributes of variables, by name. Those that are paired are removed.
        options: the keys of ``[hindcast]``.
        known: the same variables as their file gives them, if they are all in one file.
    """
    recipes: dict[str, Recipe] = {}
    by_plain_name = {plain_name(source): source for source in unpaired if is_component(source)}
    for plain, east in by_plain_name.items():
        if plain.startswith("u"):
            partner, speed = f"v{plain[1:]}", at_height("wind_speed", int(plain[1:]))
        else:
            partner = plain.replace("east", "north")
            speed = plain.replace("east", "speed").removesuffix("_part")
        if partner == plain or not (north := by_plain_name.get(partner)):
            continue
        if _AT_PRESSURE.search(str(unpaired[east].get("long_name"))):  # as MERRA-2's U850
            continue
        parts = [FileVariable(source, unpaired.pop(source)) for source in (east, north)]
        if known:
            parts = [replace(p, has_grid_north=known[p.name].has_grid_north) for p in parts]
        made = from_components(speed, parts[0], parts[1], options)
        recipes |= {name: made[name] for name in made if name not in options.variables}
    return recipes


def _recognise(raw: xr.Dataset, options: HindcastOptions, paired: bool) -> dict[str, Recipe]:
    everything, meanings = _file_variables(raw)
    recipes = _chosen(everything, options)
    chosen = {name: everything[recipe.columns[0].name] for name, recipe in recipes.items()}
    # Each step below removes the columns that it uses up from ``free``.
    used = {given.name for given in chosen.values()}
    free = {source: given for source, given in everything.items() if source not in used}
    for source in [source for source in free if source.lower() == "tp"]:
        told = {"tp", source} & options.units.keys() or "total_precipitation" in recipes
        if not told and _is_precipitation(source, free, meanings):
            recipes["total_precipitation"] = as_written(source, free.pop(source), options)
    lookalikes = _lookalikes(raw, free, meanings, options)
    free = {source: given for source, given in free.items() if source not in lookalikes}
    recipes |= _renamed(free, meanings, options)

    unpaired = {source: dict(given.attrs) for source, given in free.items()}
    pairs = pair_components(unpaired, options, free)
    if paired:
        free = {source: given for source, given in free.items() if source in unpaired}
    settled = recipes | pairs
    candidates = {
        source: (given, meant)
        for source, given in free.items()
        if (meant := _alias_meaning(raw, given, meanings[source], settled))
    }
    candidates |= _aliases_of_chosen(chosen, meanings, options, paired)
    for source, lookalike in lookalikes.items():
        if lookalike.holds:
            candidates[source] = everything[source], Meaning(lookalike.holds, BY_STANDARD_NAME + 1)
    sensors = {
        name: meant.sensor if (meant := meanings[recipe.columns[0].name]) else None
        for name, recipe in settled.items()
    }
    taken = {*settled, *options.variables, *map(str, (*raw.coords, *raw.dims))}
    aliases = Aliases(candidates, taken | set(filter(is_component, free)), sensors, options)
    aliases.add_pairs(paired)
    depth = (recipes | aliases.recipes).get("depth")
    if depth and "time" in raw.variables[depth.columns[0].name].dims:
        aliases.withdraw("water_level", "the depth includes it, so it would count twice")

    recipes = (pairs if paired else {}) | recipes | aliases.recipes
    for source, given in free.items():
        if source not in options.variables and source not in recipes:
            notes = aliases.notes.get(source, ())
            recipes[source] = replace(from_column(source, given, options), notes=notes)
    for source, lookalike in lookalikes.items():
        _add_lookalike(recipes, everything, source, lookalike, meanings, options)
    return recipes


def _file_variables(raw: xr.Dataset) -> tuple[dict[str, FileVariable], dict[str, Meaning | None]]:
    """Return a file's numeric variables, and what the name and attributes of each suggest."""
    company = company_of([str(name) for name in raw.variables])
    cartesian, compass_axes = cartesian_source(raw.attrs), has_compass_axes(raw)
    centre = {key: raw.attrs[key] for key in raw.attrs.keys() & {"GRIB_centre"}}
    grid_north = raw.variables.get(GRID_NORTH)
    variables, meanings = {}, {}
    for name in map(str, raw.data_vars):
        variable = raw.variables[name]
        if variable.dtype.kind not in "fiub" or name == GRID_NORTH:
            continue
        attrs = variable.attrs | flag_attrs(raw, name)
        meant = meanings[name] = meaning(name, centre | surroundings(raw, name) | attrs, company)
        # A hindcast that we have converted keeps the global attributes of its files.
        known = quantity(name)
        is_converted = known is not None and attrs.get("long_name") == known.long_name
        variables[name] = FileVariable(
            name,
            attrs,
            variable.to_numpy() if is_in_memory(variable) else None,
            meant.units if meant else "",
            cartesian_file=None if is_converted else cartesian,
            compass_axes=compass_axes,
            has_grid_north=grid_north is not None and set(grid_north.dims) <= set(variable.dims),
        )
    return variables, meanings


def _chosen(variables: Mapping[str, FileVariable], options: HindcastOptions) -> dict[str, Recipe]:
    """Return the recipes for the key ``variables``. Of several names, the first found is used."""
    recipes = {}
    for name in options.variables:
        found = {
            wanted: given
            for wanted in options.names_of(name)
            for given in variables.values()
            if wanted in _names_of(given)
        }
        if not found:
            continue
        given, notes = next(iter(found.values())), []
        in_name = split_unit(given.name)[1] if given.name.endswith((")", "]")) else ""
        known = quantity(name)
        change = conversion(in_name, known.units) if known and in_name else None
        if change not in (None, (1, 0)) and not given.unit(name, options):
            given = replace(given, units=in_name)
            notes.append(Correction(f"the unit is read from '{given.name}'", code="unit_in_name"))
        recipe = from_column(name, given, options)
        recipes[name] = replace(recipe, notes=(*recipe.notes, *notes), chosen_as=tuple(found))
    return recipes


def _names_of(given: FileVariable) -> tuple[str | None, ...]:
    """Return the names by which the key ``variables`` can refer to a column."""
    return given.name, given.attrs.get("header")


def _is_precipitation(source: str, free: Mapping[str, FileVariable], meanings: Meanings) -> bool:
    """Tell whether a column named ``tp`` is ERA5's total precipitation, and not a peak period."""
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


def _new_name(given: FileVariable) -> str | None:
    """Return the canonical name that replaces a column's own, by its name or standard name."""
    return canonical_name(given.name) or STANDARD_NAMES.get(given.attrs.get("standard_name", ""))


def _precedence(name: str, given: FileVariable, meanings: Meanings) -> float:
    """Rank a column among those that could give the variable ``name``. The lowest wins."""
    source, meant = given.name, meanings[given.name]
    if plain_name(source) == name:
        return -1 if source == name else 0
    if canonical_name(source):  # a period counted in the record yields to the spectral one
        return 2 if plain_name(source) in ("tz", "zero_up_crossing_period") else 1
    rank = meant.rank if meant and meant.name == name else 20
    return rank if _new_name(given) == name else _ALIAS_PRECEDENCE + rank


def _lookalikes(
    raw: xr.Dataset, free: Mapping[str, FileVariable], meanings: Meanings, options: HindcastOptions
) -> dict[str, _Lookalike]:
    """Find the columns that their other attributes show not to be what their names suggest."""
    found = {}
    for source, given in free.items():
        meant = meanings[source]
        name = _new_name(given) or (meant.name if meant else "")
        name = name or (source if is_component(source) else "")
        if name in ("", "depth", "bed") or "_std" in name:
            continue
        by_name = bool(canonical_name(source) or (meant and meant.rank < BY_STANDARD_NAME))
        remedy = f". To take it all the same, give {choice(name, source)}" if quantity(name) else ""
        statistic = statistic_of("" if by_name else source, given.attrs)
        if statistic and "metocean_dist_ingest" not in raw.attrs:
            text = f"not taken as {name}, because it is {_STATISTICS[statistic]}{remedy}"
            found[source] = _Lookalike(name, Correction(text, code="statistics"), statistic)
        elif holds := narrower_meaning(name, source, given.attrs, by_name):
            text = f"not taken as {name}, because it is described as {holds}{remedy}"
            if source == name:
                text = f"the file describes it as {holds}"
            found[source] = _Lookalike(name, Correction(text, code="wave_variables"), holds=holds)
        elif (
            is_direction(name)
            and not given.has_grid_north
            and given.follows_grid(name, options, component=False)
        ):
            note = Correction(unknown_angle(name, f"'{source}' follows"), code="grid_north")
            found[source] = _Lookalike(name, note, "grid")
    return found


def _add_lookalike(
    recipes: dict[str, Recipe],
    variables: Mapping[str, FileVariable],
    source: str,
    lookalike: _Lookalike,
    meanings: Meanings,
    options: HindcastOptions,
) -> None:
    """Add a look-alike under its own name, with a note that says why it gives nothing else."""
    name, given = lookalike.suggested, variables[source]
    own = f"{source}_{lookalike.suffix}" if source == name and lookalike.suffix else source
    while own != source and own in variables:
        own += "_"
    winner = variables[recipes[name].columns[0].name] if name in recipes else None
    # Values change from release 1.0.0 only if that took the variable from this very column.
    was_taken = name not in options.variables and own != name
    if winner and _precedence(name, winner, meanings) <= _precedence(name, given, meanings):
        was_taken = False
    note = lookalike.note if was_taken else str(lookalike.note)
    if own not in recipes and own not in options.variables:
        recipe = from_column(own, given, options)
        recipes[own] = replace(recipe, notes=(*recipe.notes, note))


def _renamed(
    free: dict[str, FileVariable], meanings: Meanings, options: HindcastOptions
) -> dict[str, Recipe]:
    """Return the recipes of the columns that are renamed, and remove those from ``free``."""
    candidates: dict[str, dict[str, float]] = {}
    for source, given in free.items():
        if (name := _new_name(given)) and name not in options.variables:
            candidates.setdefault(name, {})[source] = _precedence(name, given, meanings)
    recipes = {}
    for name, ranks in candidates.items():
        source, *others = sorted(ranks, key=ranks.__getitem__)
        if others and ranks[source] == ranks[others[0]]:
            raise InputError(
                f"both '{source}' and '{others[0]}' could be {name}. "
                f"Choose one: {choice(name, source)}."
            )
        notes = [preference_note(name, other) for other in others[:1]]
        notes += _caveats(source, free)
        recipe = from_column(name, free.pop(source), options)
        if name in ("wind_speed", "wind_direction") and (meant := meanings[source]):
            height = meant.name.removeprefix(name)[1:-1]
            notes += [f"at {height} m, not 10 m"] if height else meant.notes
        recipes[name] = replace(recipe, notes=(*recipe.notes, *notes))
    return recipes


def _caveats(source: str, free: Mapping[str, FileVariable]) -> list[str]:
    """Return notes on a name that different makers use for different things."""
    word, attrs = plain_name(source), free[source].attrs
    if "_swell_wave_" in str(attrs.get("standard_name")) and word in ("hs", "swh", "tp", "mwd"):
        return [f"'{source}' is taken for the total sea, though its standard name says swell"]
    is_grib = any(key.startswith("GRIB_") for key in attrs)
    if word == "mwp" and not (is_grib and attrs.get("GRIB_centre", "ecmf") == "ecmf"):
        return [f"'{source}' is taken as the energy period, as in ERA5"]
    if word == "mwd" and "wvht" in map(plain_name, free):
        remedy = choice("peak_direction", source)
        return [f"NDBC's MWD is the direction at the spectral peak. To name it so, give {remedy}"]
    return []


def _aliases_of_chosen(
    chosen: Mapping[str, FileVariable], meanings: Meanings, options: HindcastOptions, paired: bool
) -> dict[str, Alias]:
    """Return the columns named in ``variables`` that give further variables, as components do."""
    found = {}
    for name, given in chosen.items():
        given = replace(given, attrs={**given.attrs, "units": given.unit(name, options)})
        if (meant := _as_component(name)) and (paired or not is_component(name)):
            found[given.name] = (given, meant)
        elif name.startswith("wind_") and (meant := meanings[given.name]) and meant.sensor:
            found[given.name] = (given, replace(meant, rank=0.5))  # the boom that the user trusts
    return found


def _as_component(name: str) -> Meaning | None:
    """Return the meaning of a name such as ``u100`` or ``v_current`` in the key ``variables``."""
    if part := re.fullmatch(r"([uv])([1-9]\d+)", name):
        return Meaning(at_height("wind_east" if part[1] == "u" else "wind_north", int(part[2])), 0)
    if part := re.fullmatch(r"([uv])_current", name):
        return Meaning("current_east" if part[1] == "u" else "current_north", 0)
    return None


def _alias_meaning(
    raw: xr.Dataset, given: FileVariable, meant: Meaning | None, settled: Mapping[str, Recipe]
) -> Meaning | None:
    """Return what a column gives as an alias, if it lies on the grid of the ``settled`` ones."""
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
