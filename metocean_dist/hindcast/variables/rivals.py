"""Files that give one variable at the same times, from columns of different names."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from metocean_dist.core.layout import Array
from metocean_dist.hindcast.variables.names import plain_name
from metocean_dist.hindcast.variables.offers import choice
from metocean_dist.hindcast.variables.recipes import Recipe
from metocean_dist.hindcast.variables.recognise import is_component
from metocean_dist.hindcast.variables.sensors import at_height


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
