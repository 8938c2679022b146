"""Take canonical variables from their aliases, such as Hs from a column named ``WVHT``.

An alias stays in the hindcast under its own name as well. It never makes a file unreadable: where
it cannot give its variable, a note on the alias says why.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array
from metocean_dist.core.variables import quantity
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.variables.conversions import (
    FileVariable,
    as_written,
    choice,
    converted,
    from_column,
    from_components,
)
from metocean_dist.hindcast.variables.grid_north import states_grid_north
from metocean_dist.hindcast.variables.names import Meaning, is_component, plain_name
from metocean_dist.hindcast.variables.recipes import Recipe
from metocean_dist.hindcast.variables.sensors import at_height

Alias = tuple[FileVariable, Meaning]
"""A file's variable, and the canonical variable or the component that it can give."""

_COMPONENT = re.compile(r"(wind|current)_(east|north)(_[\d.]+m)?")


class Aliases:
    """Chooses, within one file, among the aliases that could give each variable.

    Args:
        aliases: the candidates, by their names in the file.
        taken: the variables that the file gives already, which no alias may give.
        sensors: for each of those, the tag of the mast's instrument that it comes from, if any.
        options: the keys of ``[hindcast]``.

    Attributes:
        recipes: the variables that aliases give.
        notes: for each alias that gives no variable, the reason.
    """

    def __init__(
        self,
        aliases: Mapping[str, Alias],
        taken: Collection[str],
        sensors: Mapping[str, str | None],
        options: HindcastOptions,
    ) -> None:
        self.recipes: dict[str, Recipe] = {}
        self.notes: dict[str, tuple[str, ...]] = {}
        self._taken, self._options, self._sensors = taken, options, dict(sensors)
        self._candidates: dict[str, list[Alias]] = defaultdict(list)
        for given, meant in aliases.values():
            self._candidates[meant.name].append((given, meant))
        # A standard deviation comes last, because it must be from the anemometer of the speed.
        for name in sorted(filter(quantity, self._candidates), key=lambda name: "_std" in name):
            if self._is_free(name) and (best := self._best(name)):
                self._sensors[name] = best[1].sensor
                self._take(name, *best)

    def add_pairs(self, paired: bool) -> None:
        """Add the variables that come from two columns: speeds, directions and humidity.

        A component that is alone in the file, and any component if not ``paired``, gets the name
        under which it meets its partner once the files are joined.
        """
        for east, north, speed in self._vectors():
            direction = speed.replace("speed", "direction")
            wanted = list(filter(self._is_free, (speed, direction)))
            found = {n: best for n in (east, north) if wanted and (best := self._best(n))}
            if not found:
                continue
            parts = [given for given, _ in found.values()]
            try:
                made = from_components(speed, parts[0], parts[-1], self._options)
            except InputError as error:
                self.notes |= {given.name: (str(error),) for given in parts}
                continue
            on_grid = any(p.follows_grid(direction, self._options, component=True) for p in parts)
            if len(found) == 2 and (paired or on_grid or len(wanted) < 2):
                for name in filter(made.__contains__, wanted):
                    self._add(name, made[name], found[east][1].notes)
            elif len(wanted) == 2 and (not on_grid or states_grid_north(parts[0].attrs)):
                for component, (given, meant) in found.items():
                    self._add_component(_name_between_files(component), given, meant)
        self._add_humidity()

    def withdraw(self, name: str, reason: str) -> None:
        """Remove a variable that an alias gives, if one does, and note the reason."""
        if recipe := self.recipes.pop(name, None):
            self.notes[recipe.columns[0].name] = (f"not taken as {name}: {reason}",)

    def _vectors(self) -> Iterator[tuple[str, str, str]]:
        """Yield the names of the two components and of the speed, for each vector with an alias."""
        parts = filter(None, map(_COMPONENT.fullmatch, list(self._candidates)))
        for kind, height in dict.fromkeys((part[1], part[3] or "") for part in parts):
            yield f"{kind}_east{height}", f"{kind}_north{height}", f"{kind}_speed{height}"

    def _is_free(self, name: str) -> bool:
        return name not in self._taken and name not in self.recipes

    def _best(self, name: str) -> Alias | None:
        """Return the alias of the lowest rank, or None if there is none or there is a tie."""
        candidates = self._candidates.get(name, [])
        if name.startswith("wind_speed_std"):
            candidates = [each for each in candidates if self._goes_with_speed(name, each[1])]
        if not candidates:
            return None
        (given, meant), *others = sorted(candidates, key=lambda each: each[1].rank)
        if not others:
            return given, meant
        other, second = others[0]
        # Two booms of a mast measure the same wind, so a tie between them does not matter.
        if second.rank == meant.rank and None in (meant.sensor, second.sensor):
            for one, two in ((given, other), (other, given)):
                remedy = f": choose with {choice(name, one.name)}" if quantity(name) else ""
                self.notes[one.name] = (f"could be {name}, as could '{two.name}'{remedy}",)
            return None
        note = preference_note(name, other.name)
        return given, replace(meant, notes=(*meant.notes, note))

    def _goes_with_speed(self, name: str, meant: Meaning) -> bool:
        """Tell whether a standard deviation is from the anemometer that gives the wind speed."""
        speed = name.replace("_std", "")
        if meant.sensor is None or speed not in self._sensors:
            return meant.sensor is None or meant.rank == 1
        alone = not meant.sensor and len(self._candidates.get(speed, ())) <= 1
        return alone or meant.sensor == (self._sensors[speed] or "")

    def _take(self, name: str, given: FileVariable, meant: Meaning) -> None:
        try:
            recipe = from_column(name, given, self._options)
        except InputError as error:
            if meant.rank == 0:  # the file's own header says that the column is this variable
                raise
            self.notes[given.name] = (str(error),)
            return
        has_unit = given.unit(name, self._options)
        if meant.rank and not has_unit and _is_out_of_range(name, recipe, given):
            remedy = f'State its unit, as in units = {{ "{given.name}" = "..." }}'
            self.notes[given.name] = (f"all of its values are impossible for {name}. {remedy}",)
        else:
            self._add(name, recipe, meant.notes)

    def _add(self, name: str, recipe: Recipe, notes: tuple[str, ...]) -> None:
        self.recipes[name] = replace(recipe, notes=recipe.notes + notes, from_alias=True)

    def _add_component(self, name: str, given: FileVariable, meant: Meaning) -> None:
        if self._is_free(name):
            recipe = as_written(name, given, self._options)
            units = given.unit(name, self._options)
            attrs = {**recipe.attrs, **({"units": units} if units else {})}
            self._add(name, replace(recipe, attrs=attrs), meant.notes)

    def _add_humidity(self) -> None:
        """Add the relative humidity from the dew point and the air temperature."""
        name, air = "relative_humidity", self.recipes.get("air_temperature")
        humidity, degrees = quantity(name), quantity("air_temperature")
        if not (air and humidity and degrees and self._is_free(name)):
            return
        if best := self._best("dew_point"):
            given = best[0]
            try:
                column, notes = converted(given.name, degrees, given, self._options)
            except InputError:
                return
            if given.unit(given.name, self._options):
                recipe = Recipe((column, *air.columns), humidity.attrs, "humidity", notes=notes)
                self._add(name, recipe, ("computed from the dew point",))


def preference_note(name: str, other: str) -> str:
    """Return the note that the column ``other`` could have given the variable ``name`` too."""
    remedy = f". To use that instead, give {choice(name, other)}" if quantity(name) else ""
    return f"preferred to '{other}'{remedy}"


def settle_between_files(
    files: Sequence[tuple[Mapping[str, Recipe], Array]],
) -> list[dict[str, Recipe]]:
    """Remove the recipes that would give one variable from different columns at the same times.

    For example, ERA5's ``msl`` and ``sp`` are both aliases of ``air_pressure``. If they come in
    two files, each keeps only its own name.

    Args:
        files: for each file, its recipes by variable and its times.

    Returns:
        The recipes that each file keeps.
    """
    kept = _without_unwanted_fallbacks(files)
    times: dict[tuple[str, tuple[str, ...]], list[Array]] = defaultdict(list)
    for recipes, (_, stated) in zip(kept, files, strict=True):
        for name, recipe in recipes.items():
            times[name, _sources(recipe)].append(stated)
    givers = defaultdict(list)
    for name, sources in times:
        for given in _gives(name):
            givers[given].append((name, sources))
    competing = {
        one: other[1][0]
        for keys in givers.values()
        for one in keys
        for other in keys
        if _compete(one, other)
        and np.isin(np.concatenate(times[one]), np.concatenate(times[other])).any()
    }
    for recipes in kept:
        for name, recipe in list(recipes.items()):
            if recipe.from_alias and (competitor := competing.get((name, _sources(recipe)))):
                note = f"not taken as {name}, because '{competitor}' of another file gives that too"
                if len(recipe.columns) == 1 and not is_component(name):
                    remedy = choice(name, recipe.columns[0].name)
                    note += f". To take it, leave that file out or give {remedy}"
                _remove(recipes, name, note)
    return kept


def _without_unwanted_fallbacks(
    files: Sequence[tuple[Mapping[str, Recipe], Array]],
) -> list[dict[str, Recipe]]:
    """Keep a fallback only where it continues the column that ``variables`` names.

    It does not if that column covers most of its times, or if the user has preferred that column
    to it within another file.
    """
    kept = [dict(recipes) for recipes, _ in files]
    for name in {n for recipes in kept for n, recipe in recipes.items() if recipe.is_fallback}:
        chosen = [(r, times) for r, times in files if name in r and not r[name].is_fallback]
        if not chosen:
            continue
        covered = np.concatenate([times for _, times in chosen])
        rejected = {source for recipes, _ in chosen for source in recipes[name].preferred_to}
        named = chosen[0][0][name].chosen_as[0]
        for recipes, (_, times) in zip(kept, files, strict=True):
            if name in recipes and recipes[name].is_fallback:
                source = recipes[name].columns[0].name
                if source in rejected or np.isin(times, covered).mean() > 0.5:
                    note = f"not taken as {name}, which comes from '{named}'"
                    if source in rejected and len(recipes[name].columns) == 1:
                        remedy = choice(name, [named, source])
                        note += f". To use it in the files that lack that, give {remedy}"
                    _remove(recipes, name, note)
    return kept


def _remove(recipes: dict[str, Recipe], name: str, note: str) -> None:
    """Remove a recipe, and put the reason on its column if that stays under its own name."""
    source = recipes.pop(name).columns[0].name
    if own := recipes.get(source):
        recipes[source] = replace(own, notes=(*own.notes, note))


def _name_between_files(component: str) -> str:
    """Return the name under which ``wind_east_100m``, for example, meets its partner: ``u100``."""
    part = _COMPONENT.fullmatch(component)
    assert part is not None
    height = (part[3] or "_10m")[1:-1]
    if part[1] == "wind" and re.fullmatch(r"\d\d+", height):
        return ("u" if part[2] == "east" else "v") + height
    return f"{component}_part"


def _is_out_of_range(name: str, recipe: Recipe, given: FileVariable) -> bool:
    """Tell whether a column holds no physically possible value, as with kelvins taken for degC."""
    known = quantity(name)
    if given.values is None or known is None or recipe.on_grid:
        return False
    values = recipe.apply({given.name: given.values})
    possible = (values >= known.lowest) & (values <= known.highest)
    return bool(np.isfinite(values).any() and not possible.any())


def _sources(recipe: Recipe) -> tuple[str, ...]:
    return tuple(column.name for column in recipe.columns)


def _gives(name: str) -> list[str]:
    """Return the speed and the direction that a component gives, or else the variable itself."""
    if not is_component(name):
        return [name]
    name = plain_name(name).removesuffix("_part")
    if name[0] in "uv":
        name = at_height("wind_east", int(name[1:]))
    return [re.sub("east|north", kind, name) for kind in ("speed", "direction")]


def _compete(one: tuple[str, tuple[str, ...]], other: tuple[str, tuple[str, ...]]) -> bool:
    partners = one[0] != other[0] and is_component(one[0]) and is_component(other[0])
    return one != other and not partners
