"""Check that the keys of ``[hindcast]`` which name variables name ones that the input has."""

from collections.abc import Iterable, Mapping

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.variables import is_direction
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.variables.conversions import choice
from metocean_dist.hindcast.variables.recipes import Recipe

_NEEDS_ANGLE = "One that follows the grid needs a rotated pole, or 2-D latitudes and longitudes. "


def check_names(options: HindcastOptions, found: Iterable[Mapping[str, Recipe]]) -> None:
    """Refuse entries that would have no effect, since they are most likely typing errors.

    Args:
        options: the keys ``variables``, ``units``, ``missing_values``, ``directions`` and
            ``north`` are checked.
        found: the recipes of each file, by variable.
    """
    # Dictionaries serve as sets that keep their order, for the lists in the messages.
    variables: dict[str, None] = {}
    columns: dict[str, None] = {}
    angles: dict[str, None] = {}
    matched: set[str] = set()
    for recipes in found:
        variables |= dict.fromkeys(recipes)
        for name, recipe in recipes.items():
            sources = dict.fromkeys(column.name for column in recipe.columns)
            columns |= sources
            matched.update(recipe.chosen_as)
            if is_direction(name):
                angles |= dict.fromkeys([name, *sources, *options.names_of(name)])
    for name in options.variables:
        for source in options.names_of(name):
            if source not in matched and name != "time":
                raise InputError(
                    f"variables: the input has no numeric variable '{source}'. "
                    f"{suggest(source, columns)}"
                )
    for key in ("units", "missing_values"):
        for name in getattr(options, key):
            if name not in variables | columns and name != "*":
                raise InputError(
                    f"{key}: there is no variable '{name}'. {suggest(name, variables)}"
                )
    for key in ("directions", "north"):
        for name in (name for name in getattr(options, key) if name not in angles):
            if name in variables | columns:
                raise InputError(
                    f"{key}: '{name}' is not recognised as a direction. Say which direction it "
                    f"is, as in {choice('wave_direction', name)}."
                )
            hint = _NEEDS_ANGLE if options.north.get(name) == "grid" else ""
            raise InputError(
                f"{key}: there is no direction '{name}'. {hint}{suggest(name, angles)}"
            )
