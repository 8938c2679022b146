"""Whether the keys of ``[hindcast]`` that name variables name any that the files have."""

from collections.abc import Iterable, Mapping

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.variables import is_direction
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.variables.aliases import choice
from metocean_dist.hindcast.variables.recipes import Recipe


def check_names(options: HindcastOptions, found: Iterable[Mapping[str, Recipe]]) -> None:
    """Refuse keys of ``variables``, ``units``, ``missing_values`` or ``directions`` in vain."""
    ours: dict[str, None] = {}
    theirs: dict[str, None] = {}
    angles: dict[str, None] = {}
    for recipes in found:
        ours |= dict.fromkeys(recipes)
        for name, recipe in recipes.items():
            sources = dict.fromkeys(column.name for column in recipe.columns)
            theirs |= sources
            angles |= {name: None, **sources} if is_direction(name) else {}
    for name, source in options.variables.items():
        if name not in ours and name != "time":
            raise InputError(
                f"variables: the input has no numeric variable '{source}'. "
                f"{suggest(source, theirs)}"
            )
    for key in ("units", "missing_values"):
        for name in getattr(options, key):
            if name not in ours | theirs and name != "*":
                raise InputError(f"{key}: there is no variable '{name}'. {suggest(name, ours)}")
    for name in options.directions:
        if name in angles or any(options.variables.get(angle) == name for angle in angles):
            continue
        if name in ours | theirs:
            raise InputError(
                f"directions: '{name}' gives no known direction. Say which it is, as in "
                f"{choice('wave_direction', name)}."
            )
        raise InputError(f"directions: there is no direction '{name}'. {suggest(name, angles)}")
