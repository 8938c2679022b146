"""Canonical variables from columns that also stay under their own names.

An offer never refuses a file. Where it cannot be made, a note on the column says why.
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
    Given,
    as_written,
    converted,
    from_components,
    single,
)
from metocean_dist.hindcast.variables.names import Meaning, is_component, plain_name
from metocean_dist.hindcast.variables.recipes import Recipe
from metocean_dist.hindcast.variables.sensors import at_height

_PART = re.compile(r"(wind|current)_(east|north)(_[\d.]+m)?")
_GEOGRAPHIC_GRIDS = ("regular_ll", "regular_gg", "reduced_ll", "reduced_gg", "mercator")


def choice(name: str, source: str) -> str:
    """The line of a job that makes a column give a variable."""
    key = f'"{name}"' if "." in name else name
    return f'variables = {{ {key} = "{source}" }}'


def is_along_grid(given: Given, upright: bool) -> bool:
    """Whether a component follows the axis of a grid that may be turned against north."""
    attrs = given.attrs
    if attrs.get("GRIB_uvRelativeToGrid") == 1:
        return attrs.get("GRIB_gridType") not in _GEOGRAPHIC_GRIDS
    said = str(attrs.get("standard_name", given.name))
    return not upright and bool(re.search(r"(^|_)[xy]_|^grid_|^[xy](wnd|cur)$", said))


def _part_name(component: str) -> str:
    """The name under which a component such as ``wind_east_100m`` meets one from another file."""
    part = _PART.fullmatch(component)
    assert part is not None
    height = (part[3] or "_10m")[1:-1]
    if part[1] == "wind" and re.fullmatch(r"\d\d+", height):
        return ("u" if part[2] == "east" else "v") + height
    return f"{component}_part"


class Offers:
    """Chooses among the columns that could give each variable.

    Attributes:
        recipes: the variables that are offered.
        notes: by column, why it gives none.
    """

    def __init__(
        self,
        columns: Mapping[str, tuple[Given, Meaning]],
        taken: Collection[str],
        sensors: Mapping[str, str | None],
        options: HindcastOptions,
    ) -> None:
        self.recipes: dict[str, Recipe] = {}
        self.notes: dict[str, tuple[str, ...]] = {}
        self._taken, self._options, self._sensors = taken, options, dict(sensors)
        self._rivals: dict[str, list[tuple[Given, Meaning]]] = defaultdict(list)
        for given, meant in columns.values():
            self._rivals[meant.name].append((given, meant))
        for name in sorted(filter(quantity, self._rivals), key=lambda name: "_std" in name):
            if self._is_open(name) and (best := self._best(name)):
                self._sensors[name] = best[1].sensor
                self._offer(name, *best)

    def pair(self, paired: bool, upright: bool) -> None:
        """Add what follows from two columns. A component whose partner may lie in another file
        gets the name by which it is paired there.
        """
        for east, north, speed in self._vectors():
            wanted = list(filter(self._is_open, (speed, speed.replace("speed", "direction"))))
            found = {n: best for n in (east, north) if wanted and (best := self._best(n))}
            if not found:
                continue
            geographic = not any(is_along_grid(given, upright) for given, _ in found.values())
            givens = [given for given, _ in found.values()]
            try:
                made = from_components(speed, givens[0], givens[-1], self._options, geographic)
            except InputError as error:
                self.notes |= {given.name: (str(error),) for given in givens}
                continue
            whole = len(wanted) == 2 and geographic
            if len(found) == 2 and (paired or not whole):
                notes = found[east][1].notes
                for name in filter(made.__contains__, wanted):
                    self._add(name, made[name], notes)
            elif whole:
                for component, (given, meant) in found.items():
                    self._add_part(_part_name(component), given, meant)
        self._humidity()

    def withdraw(self, name: str, reason: str) -> None:
        """Take an offer back, if it was made."""
        if recipe := self.recipes.pop(name, None):
            source = recipe.columns[0].name
            self.notes[source] = (f"not taken as {name}: {reason}",)

    def _vectors(self) -> Iterator[tuple[str, str, str]]:
        parts = filter(None, map(_PART.fullmatch, list(self._rivals)))
        for kind, height in dict.fromkeys((part[1], part[3] or "") for part in parts):
            yield f"{kind}_east{height}", f"{kind}_north{height}", f"{kind}_speed{height}"

    def _is_open(self, name: str) -> bool:
        return name not in self._taken and name not in self.recipes

    def _best(self, name: str) -> tuple[Given, Meaning] | None:
        rivals = self._rivals.get(name, [])
        if name.startswith("wind_speed_std"):
            rivals = [rival for rival in rivals if self._goes_with_speed(name, rival[1])]
        if not rivals:
            return None
        (given, meant), *others = sorted(rivals, key=lambda rival: rival[1].rank)
        if not others:
            return given, meant
        other, second = others[0]
        # Two booms of a mast measure the same wind, so either serves.
        if second.rank == meant.rank and None in (meant.sensor, second.sensor):
            for (one, _), two in zip(rivals[:2], rivals[1::-1], strict=True):
                remedy = f": choose with {choice(name, one.name)}" if quantity(name) else ""
                self.notes[one.name] = (f"could be {name}, as could '{two[0].name}'{remedy}",)
            return None
        remedy = f"; for that, {choice(name, other.name)}" if quantity(name) else ""
        return given, replace(meant, notes=(*meant.notes, f"preferred to '{other.name}'{remedy}"))

    def _goes_with_speed(self, name: str, meant: Meaning) -> bool:
        speed = name.replace("_std", "")
        if meant.sensor is None or speed not in self._sensors:
            return meant.sensor is None or meant.rank == 1
        alone = not meant.sensor and len(self._rivals.get(speed, ())) <= 1
        return alone or meant.sensor == (self._sensors[speed] or "")

    def _offer(self, name: str, given: Given, meant: Meaning) -> None:
        try:
            recipe = single(name, given, self._options)
        except InputError as error:
            if meant.rank == 0:  # the file's own header says that it is this variable
                raise
            self.notes[given.name] = (str(error),)
            return
        if meant.rank and not given.unit(name, self._options) and _is_off(name, recipe, given):
            remedy = f'State its unit, as in units = {{ "{given.name}" = "..." }}'
            self.notes[given.name] = (f"is out of range for {name}. {remedy}",)
        else:
            self._add(name, recipe, meant.notes)

    def _add(self, name: str, recipe: Recipe, notes: tuple[str, ...]) -> None:
        self.recipes[name] = replace(recipe, notes=recipe.notes + notes, offered=True)

    def _add_part(self, name: str, given: Given, meant: Meaning) -> None:
        if self._is_open(name):
            recipe = as_written(name, given, self._options)
            units = given.unit(name, self._options)
            attrs = {**recipe.attrs, **({"units": units} if units else {})}
            self._add(name, replace(recipe, attrs=attrs), meant.notes)

    def _humidity(self) -> None:
        name, air = "relative_humidity", self.recipes.get("air_temperature")
        humidity, degrees = quantity(name), quantity("air_temperature")
        if not (air and humidity and degrees and self._is_open(name)):
            return
        if best := self._best("dew_point"):
            given = best[0]
            try:
                column, notes = converted(given.name, degrees, given, self._options)
            except InputError:
                return
            if given.unit(given.name, self._options):
                recipe = Recipe((column, *air.columns), humidity.attrs, "humidity", notes=notes)
                self._add(name, recipe, ("from the dew point",))


def _is_off(name: str, recipe: Recipe, given: Given) -> bool:
    """Whether a column without a unit holds no possible value at all, as kelvins would."""
    known = quantity(name)
    if given.values is None or known is None:
        return False
    values = recipe.apply({given.name: given.values})
    possible = (values >= known.lowest) & (values <= known.highest)
    return bool(np.isfinite(values).any() and not possible.any())


def without_rival_offers(
    files: Sequence[tuple[Mapping[str, Recipe], Array]],
) -> list[dict[str, Recipe]]:
    """The recipes of files, given with their times, less the offers that would conflict.

    ERA5's ``msl`` and ``sp`` both offer ``air_pressure``. Each then keeps only its own name.
    """
    times: dict[tuple[str, tuple[str, ...]], list[Array]] = defaultdict(list)
    for recipes, stated in files:
        for name, recipe in recipes.items():
            times[name, _sources(recipe)].append(stated)
    givers = defaultdict(list)
    for name, sources in times:
        for given in _gives(name):
            givers[given].append((name, sources))
    rivals = {
        one: other[1][0]
        for keys in givers.values()
        for one in keys
        for other in keys
        if _compete(one, other)
        and np.isin(np.concatenate(times[one]), np.concatenate(times[other])).any()
    }
    kept = [dict(recipes) for recipes, _ in files]
    for recipes in kept:
        for name, recipe in list(recipes.items()):
            if recipe.offered and (rival := rivals.get((name, _sources(recipe)))):
                del recipes[name]
                source = recipe.columns[0].name
                note = f"not taken as {name}, which '{rival}' of another file gives too"
                if len(recipe.columns) == 1 and not is_component(name):
                    note += f"; to take it, leave that out or give {choice(name, source)}"
                if own := recipes.get(source):
                    recipes[source] = replace(own, notes=(*own.notes, note))
    return kept


def _sources(recipe: Recipe) -> tuple[str, ...]:
    return tuple(column.name for column in recipe.columns)


def _gives(name: str) -> list[str]:
    """The variable itself, or the two that follow from a component."""
    if not is_component(name):
        return [name]
    name = plain_name(name).removesuffix("_part")
    if name[0] in "uv":
        name = at_height("wind_east", int(name[1:]))
    return [re.sub("east|north", kind, name) for kind in ("speed", "direction")]


def _compete(one: tuple[str, tuple[str, ...]], other: tuple[str, tuple[str, ...]]) -> bool:
    partners = one[0] != other[0] and is_component(one[0]) and is_component(other[0])
    return one != other and not partners
