"""Which of a file's variables give which canonical ones, and how."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import xarray as xr

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.variables import is_direction, quantity
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.units import conversion

_ERA5 = {
    "swh": "hs",
    "pp1d": "tp",
    "mp1": "t01",
    "mp2": "t02",
    "mwp": "te",  # ERA5's mean period is m(-1) / m0
    "mwd": "wave_direction",
    "shww": "hs_sea",
    "shts": "hs_swell",
    "mdww": "wave_direction_sea",
    "mdts": "wave_direction_swell",
}
_ALIASES = _ERA5 | {
    "hm0": "hs",
    "significant_wave_height": "hs",
    "peak_period": "tp",
    "tm01": "t01",
    "tm02": "t02",
    "tz": "t02",
    "zero_up_crossing_period": "t02",
    "wind_speed_10m": "wind_speed",
    "wind_direction_10m": "wind_direction",
}
STANDARD_NAMES = {
    "sea_surface_wave_significant_height": "hs",
    "sea_surface_wave_period_at_variance_spectral_density_maximum": "tp",
    "sea_surface_wave_from_direction": "wave_direction",
    "sea_floor_depth_below_sea_surface": "depth",
}
_KEPT_ATTRS = ("averaging_time", "synthetic")

ALSO = "also_gives"
"""The attribute by which a column offers a canonical variable, while keeping its own name too."""

CODES = "missing_codes"
"""The attribute with the numbers that a layout is known to write for no value."""

FLAGGED_BY, BAD_FLAGS = "flagged_by", "bad_flags"
"""The attributes that name a variable's quality flags in its file, and those that condemn it."""


@dataclass(frozen=True)
class Column:
    """A variable of a file, with the codes that mean no value and the change of unit."""

    name: str
    codes: tuple[float, ...] = ()
    factor: float = 1.0
    offset: float = 0.0

    def convert(self, values: Any) -> Any:
        """The values of an array or DataArray as floats, in the canonical unit."""
        if values.dtype != float_type(values.dtype):
            values = values.astype(float_type(values.dtype))
        for code in self.codes:
            values = xr.where(values == code, np.nan, values)
        if (self.factor, self.offset) != (1, 0):
            values = values * self.factor + self.offset
        return values


@dataclass(frozen=True)
class Recipe:
    """How one variable of the hindcast follows from one or two of a file."""

    columns: tuple[Column, ...]
    attrs: Mapping[str, Any]
    operation: Literal["copy", "reverse", "wrap", "speed", "direction"] = "copy"
    turned: bool = False  # a column named in ``variables``, and reversed by its table's header
    notes: tuple[str, ...] = ()  # what was converted or assumed

    def apply(self, values: Any) -> Any:
        """Work the variable out from arrays or DataArrays, looked up by their names in the file."""
        first, *others = (column.convert(values[column.name]) for column in self.columns)
        if self.operation == "speed":
            return np.hypot(first, *others)
        if self.operation == "direction":
            return (np.degrees(np.arctan2(first, *others)) + 180) % 360
        if self.operation == "reverse":
            return (first + 180) % 360
        return first % 360 if self.operation == "wrap" else first


def float_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The type in which a variable is analysed: single precision stays, the rest is double."""
    return np.dtype(np.float32 if dtype.kind == "f" and dtype.itemsize <= 4 else np.float64)


def plain_name(name: str) -> str:
    """A name in lower case, with underscores for spaces and hyphens."""
    return re.sub(r"[\s-]+", "_", name.strip().lower())


def canonical_name(name: str) -> str | None:
    """The canonical variable that a name stands for, if it is a known one."""
    name = _ALIASES.get(plain_name(name), plain_name(name))
    return name if quantity(name) else None


def is_component(name: str) -> bool:
    """Whether a name is that of a wind component, such as ``u10`` or ``v100``."""
    return bool(re.fullmatch(r"[uv][1-9]\d+", plain_name(name)))


def recognise(raw: xr.Dataset, options: HindcastOptions, paired: bool = True) -> dict[str, Recipe]:
    """A recipe for each numeric variable. One that is not recognised keeps its name.

    So do wind components, unless they are to be ``paired`` and both are there.
    """
    free = {
        str(name): dict(variable.attrs)
        for name, variable in raw.data_vars.items()
        if variable.dtype.kind in "fiub"
    }
    recipes = {}
    for name, theirs in options.variables.items():
        for source, attrs in list(free.items()):
            if theirs in (source, attrs.get("header")):
                recipes[name] = _single(name, source, attrs, options)
    for recipe in recipes.values():
        free.pop(recipe.columns[0].name, None)
    if "tp" in free and _is_precipitation(free) and "tp" not in options.units:
        recipes["total_precipitation"] = Recipe((Column("tp"),), free.pop("tp"))

    candidates: dict[str, list[str]] = {}
    for source, attrs in free.items():
        known = canonical_name(source) or STANDARD_NAMES.get(attrs.get("standard_name", ""))
        if known and known not in options.variables:
            candidates.setdefault(known, []).append(source)
    for name, sources in candidates.items():
        if name not in sources and len(sources) > 1:
            raise InputError(
                f"both '{sources[0]}' and '{sources[1]}' could be {name}. "
                f'Choose one: variables = {{ {name} = "{sources[0]}" }}.'
            )
        source = name if name in sources else sources[0]
        recipes[name] = _single(name, source, free.pop(source), options)

    for source, attrs in free.items():
        if (offered := attrs.get(ALSO)) and offered not in (*recipes, *options.variables):
            recipes[offered] = _single(offered, source, attrs, options)
    if paired:
        recipes = pair_components(free, options) | recipes
    for source, attrs in free.items():
        if source not in options.variables:
            recipes.setdefault(source, _single(source, source, attrs, options))
    return recipes


def check_names(options: HindcastOptions, found: Iterable[Mapping[str, Recipe]]) -> None:
    """Refuse keys of ``variables``, ``units`` and ``missing_values`` that match nothing."""
    ours: dict[str, None] = {}
    theirs: dict[str, None] = {}
    for recipes in found:
        ours |= dict.fromkeys(recipes)
        theirs |= dict.fromkeys(c.name for recipe in recipes.values() for c in recipe.columns)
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


def _is_precipitation(variables: Mapping[str, Mapping[str, Any]]) -> bool:
    """In ERA5, ``tp`` is total precipitation in metres."""
    if units := variables["tp"].get("units"):
        return conversion(str(units), "m") is not None
    return "hs" not in variables and any(n in _ERA5 or is_component(n) for n in variables)


def _single(name: str, source: str, attrs: Mapping[str, Any], options: HindcastOptions) -> Recipe:
    column = _column(name, source, attrs, options)
    known = quantity(name)
    if known is None:
        stated = options.units.get(name) or options.units.get(source)
        kept = {key: value for key, value in attrs.items() if key not in ("header", ALSO)}
        return Recipe((column,), kept | ({"units": stated} if stated else {}))
    recipe = Recipe((column,), known.attrs | {k: attrs[k] for k in _KEPT_ATTRS if k in attrs})
    opposite = "from_direction" if name == "current_direction" else "to_direction"
    if is_direction(name) and opposite in str(attrs.get("standard_name")):
        turned = "header" in attrs and name in options.variables
        return replace(recipe, operation="reverse", turned=turned)
    if is_direction(name) and column.factor != 1:
        return replace(recipe, operation="wrap")
    if name == source and (column.factor, column.offset) == (1, 0) and "header" not in attrs:
        return replace(recipe, attrs=known.attrs | dict(attrs) | {"units": known.units})
    return recipe


def _column(name: str, source: str, attrs: Mapping[str, Any], options: HindcastOptions) -> Column:
    codes = tuple(
        code for key in {"*": 0, name: 0, source: 0} for code in options.missing_values.get(key, ())
    )
    units = options.units.get(name) or options.units.get(source) or attrs.get("units")
    known = quantity(name)
    if known is None or not units:
        return Column(source, codes)
    change = conversion(str(units), known.units)
    if change is None:
        raise InputError(
            f"'{source}' is in '{units}', which is no known unit of {known.long_name}. "
            f'State its unit, as in units = {{ {name} = "{known.units}" }}.'
        )
    return Column(source, codes, *change)


def pair_components(free: dict[str, dict[str, Any]], options: HindcastOptions) -> dict[str, Recipe]:
    """Speed and direction from components such as ``u100`` and ``v100``, which leave ``free``."""
    recipes = {}
    by_plain_name = {plain_name(source): source for source in free}
    for plain, east in by_plain_name.items():
        north = by_plain_name.get(f"v{plain[1:]}")
        if not (is_component(plain) and plain.startswith("u") and north):
            continue
        height = "" if plain == "u10" else f"_{plain[1:]}m"
        speed, direction = f"wind_speed{height}", f"wind_direction{height}"
        kept = {key: free[east][key] for key in _KEPT_ATTRS if key in free[east]}
        columns = tuple(_column(speed, part, free.pop(part), options) for part in (east, north))
        for name in (speed, direction):
            if (known := quantity(name)) and name not in options.variables:
                operation: Any = "speed" if name == speed else "direction"
                recipes[name] = Recipe(columns, known.attrs | kept, operation)
    return recipes
