"""Build the recipe of a variable whose columns are known: its unit, convention and flags."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.corrections import Correction
from metocean_dist.core.counts import COUNTED
from metocean_dist.core.errors import InputError
from metocean_dist.core.faults import ACCEPTED
from metocean_dist.core.layout import AVERAGING, DERIVED, WARNINGS, Array
from metocean_dist.core.variables import Quantity, is_direction, quantity
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.variables import directions, grid_north
from metocean_dist.hindcast.variables.infer_from_values import (
    has_decimals,
    missing_value_codes,
    suspected_unit,
)
from metocean_dist.hindcast.variables.names import HEIGHT_NOTE, is_elevation
from metocean_dist.hindcast.variables.recipes import USUAL_CODES, Column, Operation, Recipe
from metocean_dist.hindcast.variables.units import conversion, split_factor

ALSO = "also_gives"
"""The attribute in which a reader names the canonical variable that a column is an alias of."""

CODES = "missing_codes"
"""The attribute with the numbers that a file layout is known to write for a missing value."""

FLAGGED_BY, BAD_FLAGS = "flagged_by", "bad_flags"
"""The attributes with the name of a variable's quality flags, and the flags that mean bad."""

_KEPT_ATTRS = (ACCEPTED, AVERAGING, COUNTED, DERIVED, WARNINGS, "synthetic", FLAGGED_BY, BAD_FLAGS)
_BAD = re.compile(
    r"(?i)(?<!not_)(?<!no_)(bad|fail|suspect|invalid|erroneous|missing|reject|questionable|doubt)"
)
_NINES = (-999.0, -999.9, 999.0, 999.9)
_USUAL_BAD_FLAGS = (3, 4, 9)  # suspect, bad and missing, for OceanSITES and QARTOD alike
_SENSE_WORDS = {"to": "going-to", "from": "coming-from"}
_TURNED = "turned from grid north to true north"


@dataclass(frozen=True)
class FileVariable:
    """A variable as its file gives it, with what the rest of the file says about it.

    Attributes:
        values: all of its values, if they are in memory anyway.
        units: the unit that its name implies. An attribute overrides it.
        cartesian_file: the global attribute that calls the file's directions Cartesian, if any.
        compass_axes: whether the axes of the grid point east and north.
        has_grid_north: whether the bearing of the grid's y axis is known at its sites.
    """

    name: str
    attrs: Mapping[str, Any]
    values: Array | None = field(default=None, compare=False)
    units: str = ""
    cartesian_file: str | None = None
    compass_axes: bool = True
    has_grid_north: bool = False

    def unit(self, name: str, options: HindcastOptions) -> str:
        """Return its unit when it gives the variable ``name``, or "" if nothing states one."""
        return str(self.entry(options.units, name) or self.attrs.get("units") or self.units)

    def entry(self, table: Mapping[str, str], name: str) -> str | None:
        """Look it up in a key such as ``units``, by the variable ``name`` or by its own names."""
        keys = (name, self.name, str(self.attrs.get("header", self.name)))
        return next((table[key] for key in keys if key in table), None)

    def follows_grid(self, name: str, options: HindcastOptions, component: bool) -> bool:
        """Tell whether it counts from grid north when it gives the direction ``name``."""
        if stated := self.entry(options.north, name):
            return stated == "grid"
        if component:
            return grid_north.is_along_grid(self.name, self.attrs, self.compass_axes)
        return grid_north.states_grid_north(self.attrs)


def choice(name: str, source: str | Sequence[str]) -> str:
    """Return the line of a job that takes the variable ``name`` from one or more columns."""
    listed = f'"{source}"' if isinstance(source, str) else '["' + '", "'.join(source) + '"]'
    return f"variables = {{ {_toml_key(name)} = {listed} }}"


def flag_attrs(raw: xr.Dataset, source: str) -> dict[str, Any]:
    """Return `FLAGGED_BY` and `BAD_FLAGS` for a variable, if its file has quality flags for it."""
    variable = raw.variables[source]
    listed = str(variable.attrs.get("ancillary_variables", "")).split()
    listed.sort(key=lambda name: "agg" not in name)  # QARTOD's summary of all its tests comes first
    for name in (*listed, f"{source}_QC", f"{source}_qc"):
        flags = raw.variables.get(name)
        if flags is None or flags.dims != variable.dims or flags.dtype.kind not in "fiu":
            continue
        meanings = str(flags.attrs.get("flag_meanings", "")).split()
        values = flags.attrs.get("flag_values", ())
        values = re.findall(r"-?\d+", values) if isinstance(values, str) else np.ravel(values)
        bad = [int(v) for v, word in zip(values, meanings, strict=False) if _BAD.search(word)]
        if not meanings and name.lower().endswith("_qc"):
            bad = list(_USUAL_BAD_FLAGS)
        if bad and "flag_masks" not in flags.attrs:
            return {FLAGGED_BY: name, BAD_FLAGS: bad}
    return {}


def as_written(name: str, given: FileVariable, options: HindcastOptions) -> Recipe:
    """Return the recipe that passes a column on without converting it."""
    stated = given.entry(options.units, name)
    internal = ("header", ALSO, CODES, HEIGHT_NOTE)
    kept = {key: value for key, value in given.attrs.items() if key not in internal}
    column = Column(given.name, _codes(name, given, options))
    return Recipe((column,), kept | ({"units": stated} if stated else {}))


def from_column(name: str, given: FileVariable, options: HindcastOptions) -> Recipe:
    """Return the recipe that converts one column to the variable ``name``.

    Raises:
        InputError: if the column's unit, or its convention as a direction, is not clear.
    """
    known, attrs = quantity(name), given.attrs
    if known is None:
        return as_written(name, given, options)
    kept = known.attrs | {key: attrs[key] for key in _KEPT_ATTRS if key in attrs}
    if known.units == "s" and (change := conversion(given.unit(name, options), "Hz")):
        column = Column(given.name, _codes(name, given, options), *change)
        return Recipe((column,), kept, "period", notes=("computed from a frequency",))
    column, notes = converted(name, known, given, options)
    recipe = Recipe((column,), kept, notes=notes)
    if is_direction(name):
        recipe = _in_our_convention(name, recipe, given, options)
        if given.follows_grid(name, options, component=False):
            recipe = _from_true_north(name, recipe, given)
    elif name == "depth" and _is_upwards(attrs):
        column = replace(column, factor=-column.factor)
        recipe = Recipe((column,), kept, notes=(*notes, "computed from the level of the sea bed"))
    is_unchanged = recipe.columns == (Column(name, column.codes),)
    if is_unchanged and recipe.operation in ("copy", "wrap") and "header" not in attrs:
        # A key may contradict the file's attributes, which must then not be passed on.
        if name in (*options.directions, *options.north):
            return recipe
        dropped = (
            (ALSO, CODES, "cell_methods", "long_name")
            if name in options.variables
            else (ALSO, CODES)
        )
        own = {key: value for key, value in attrs.items() if key not in dropped}
        return replace(recipe, attrs=known.attrs | own | {"units": known.units})
    return recipe


def converted(
    name: str, known: Quantity, given: FileVariable, options: HindcastOptions
) -> tuple[Column, tuple[str, ...]]:
    """Return a column with the conversion to the unit of ``known``, and notes about it."""
    codes, units = _codes(name, given, options), given.unit(name, options)
    units = directions.without_convention(units) if known.units == "degree" else units
    cells = given.values if "header" in given.attrs else None
    by_key, key = bool(given.entry(options.units, name)), f'units = {{ "{given.name}" ='
    if not units and (unit := _unit_in_other_attributes(given.attrs, known.units)):
        factor, offset = conversion(unit, known.units) or (1, 0)
        note = Correction(
            f"converted from {unit}, as an attribute states", code="unit_in_attribute"
        )
        return Column(given.name, codes, factor, offset), (note,)
    if not units:
        if cells is not None and (other := suspected_unit(cells, known.units)):
            raise InputError(
                f"'{given.name}' states no unit, and its values are too small for {known.units}. "
                f'State its unit: {key} "{other}" }}, or "{known.units}".'
            )
        return Column(given.name, codes), (f"no unit stated: taken as {known.units}",)
    change = conversion(units, known.units, any_factor=by_key)
    if change is None:
        raise InputError(
            f"'{given.name}' is in '{units}', which is not a known unit of {known.long_name}. "
            f'State what a value of 1 stands for, as in {key} "FACTOR {known.units}" }} with a '
            "number such as 1, 10 or 0.1 for FACTOR."
        )
    factor, bare_unit = split_factor(units)
    if factor < 1 and cells is not None and not by_key and has_decimals(cells):
        raise InputError(
            f"'{given.name}' is in '{units}' but has decimals, so that may be its resolution and "
            f'not its unit. State its unit: {key} "{bare_unit}" }}, or "{units}".'
        )
    checked = not options.quality or options.quality.ranges != "none"
    if cells is not None and checked and change[0] < 1 and not change[1]:
        codes = tuple(dict.fromkeys([*codes, *missing_value_codes(cells)]))
    notes = (f"converted from {units}",) if change != (1, 0) else ()
    return Column(given.name, codes, *change), notes


def _unit_in_other_attributes(attrs: Mapping[str, Any], canonical: str) -> str | None:
    """Find a unit that needs converting in an attribute such as ``Unit``, or in the long name."""
    stated = [str(value) for key, value in attrs.items() if str(key).lower() in ("unit", "units")]
    for key in ("long_name", "description"):
        if ending := re.search(r"(?:[(\[]|\bin )([^()\[\]]+)[)\]]?$", str(attrs.get(key, ""))):
            stated += [ending[1]] if len(ending[1]) > 1 else []
    units = [unit for unit in stated if conversion(unit, canonical)]
    return units[0] if units and conversion(units[0], canonical) != (1, 0) else None


def from_components(
    speed: str, east: FileVariable, north: FileVariable, options: HindcastOptions
) -> dict[str, Recipe]:
    """Return the recipes of the variable ``speed`` and of its direction, from two components.

    Components that follow a grid whose angle to true north is unknown give only the speed.
    """
    direction = speed.replace("speed", "direction")
    known, angle = quantity(speed), quantity(direction)
    assert known is not None
    assert angle is not None
    parts = [converted(speed, known, given, options) for given in (east, north)]
    columns = tuple(column for column, _ in parts)
    if speed != "current_speed":  # 999 cm/s is an everyday wind, so only the very number is a code
        columns = tuple(replace(c, codes=(*c.codes, *_NINES)) if c.in_cm else c for c in columns)
    notes = ("computed from components", *dict.fromkeys(n for _, said in parts for n in said))
    kept = {key: g.attrs[key] for g in (north, east) for key in _KEPT_ATTRS if key in g.attrs}
    limit = known.highest
    if speed == "current_speed":  # -999 cm/s is a code, though 9.99 m/s is within the bounds
        limit = min([limit, *(990 * c.factor for c in columns if c.factor >= 0.01)])
    strict = limit if limit < known.highest else np.inf
    speed_recipe = Recipe(columns, known.attrs | kept, "speed", notes=notes, limit=strict)
    if {direction, east.name, north.name} & set(options.directions):
        notes += ("the key directions does not apply to components",)
    operation: Operation = "heading" if speed == "current_speed" else "direction"
    recipe = Recipe(columns, angle.attrs | kept, operation, notes=notes, limit=limit)
    if any(given.follows_grid(direction, options, component=True) for given in (east, north)):
        if not east.has_grid_north:
            note = _grid_note(unknown_angle(direction, "the components follow"), east)
            return {speed: replace(speed_recipe, notes=(*speed_recipe.notes, note))}
        recipe = _from_true_north(direction, recipe, east)
    elif east.attrs.get(grid_north.REFERENCE) == grid_north.UNSTATED and not options.north:
        note = (
            "the grid is rotated or projected, and the components are taken to point east and "
            f'north. If they follow the grid, give north = {{ {_toml_key(direction)} = "grid" }}'
        )
        recipe = replace(recipe, notes=(*notes, note))
    return {speed: speed_recipe, direction: recipe}


def unknown_angle(name: str, subject: str) -> str:
    """Explain why the direction ``name`` cannot be computed. ``subject`` ends in its verb."""
    return (
        f"there is no {name}, because {subject} a grid whose angle to true north is unknown. That "
        "angle needs the grid's rotated pole or its 2-D latitudes and longitudes, and both "
        "components of a vector in one file. If grid north is true north here, give north = "
        f'{{ {_toml_key(name)} = "true" }}'
    )


def _toml_key(name: str) -> str:
    return f'"{name}"' if "." in name else name


def _codes(name: str, given: FileVariable, options: HindcastOptions) -> tuple[float, ...]:
    keys = dict.fromkeys(("*", name, given.name))
    stated = [code for key in keys for code in options.missing_values.get(key, ())]
    return tuple(dict.fromkeys([*stated, *map(float, np.ravel(given.attrs.get(CODES, ())))]))


def _is_upwards(attrs: Mapping[str, Any]) -> bool:
    return str(attrs.get("positive")).lower() == "up" or is_elevation(attrs)


def _from_true_north(name: str, recipe: Recipe, given: FileVariable) -> Recipe:
    """Extend the recipe of a direction that counts from grid north by the turn to true north."""
    if not given.has_grid_north:
        raise InputError(unknown_angle(name, f"'{given.name}' follows") + ".")
    return replace(
        recipe,
        columns=(*recipe.columns, Column(grid_north.GRID_NORTH)),
        operation="wrap" if recipe.operation == "copy" else recipe.operation,
        on_grid=True,
        notes=(*recipe.notes, _grid_note(_TURNED, given)),
    )


def _grid_note(text: str, given: FileVariable) -> str:
    """Make a note a correction if release 1.0.0 took this variable to count from true north."""
    was_misread = grid_north.states_grid_north(given.attrs)
    return Correction(text, code="grid_north") if was_misread else text


def _in_our_convention(
    name: str, recipe: Recipe, given: FileVariable, options: HindcastOptions
) -> Recipe:
    """Make a direction clockwise from north: going-to for a current, and coming-from otherwise."""
    notes, chosen = recipe.notes, given.entry(options.directions, name)
    ours = "to" if name == "current_direction" else "from"
    if chosen:
        theirs = directions.BY_KEY[chosen]
    else:
        theirs = directions.stated_convention(given.name, given.attrs, given.cartesian_file)
    signed = _is_signed(recipe.columns[0], given)
    if not theirs.is_nautical:
        note = f"converted from {_SENSE_WORDS[theirs.sense or ours]} angles, {theirs.axes}"
        # Release 1.0.0 converted SWAN's waves and wind, if they ran from 0 to 360 degrees.
        is_swan = given.cartesian_file == directions.SWAN_CONVENTION
        was_right = is_swan and theirs == directions.CARTESIAN and ours == "from"
        if not was_right or signed or quantity(given.name):
            note = Correction(note, code="cartesian_directions")
        zero = (theirs.zero + (0 if theirs.sense == ours else 180)) % 360
        return replace(
            recipe,
            operation="clockwise" if theirs.clockwise else "anticlockwise",
            zero=zero,
            signed=signed,
            notes=(*notes, note),
        )
    if signed:
        notes += ("converted from the range -180 to 180",)
    if theirs.sense and theirs.sense != ours:
        note = f"turned from {_SENSE_WORDS[theirs.sense]} to {_SENSE_WORDS[ours]}"
        if not chosen and not directions.stated_sense(given.name, given.attrs):
            note = Correction(note, code="direction_sense")  # stated where 1.0.0 did not look
        turned = "header" in given.attrs and name in options.variables and not chosen
        notes += (note,)
        return replace(recipe, operation="reverse", turned=turned, signed=signed, notes=notes)
    if not theirs.sense:
        notes += (f"taken as {_SENSE_WORDS[ours]}",)
    operation: Operation = "copy" if signed is False else "wrap"
    return replace(recipe, operation=operation, signed=signed, notes=notes)


def _is_signed(column: Column, given: FileVariable) -> bool | None:
    """Tell whether a direction's negative values are angles, and not codes for a missing value.

    The result is None if that cannot be told, in which case only `USUAL_CODES` count as codes.
    """
    if given.values is None:
        lowest = np.ravel(given.attrs.get("valid_range", given.attrs.get("valid_min", -1)))[0]
        return False if lowest == 0 else None
    values = column.convert(given.values)
    negative, counts = np.unique(values[(values < -0.1) & (values >= -180.1)], return_counts=True)
    usual = np.isin(negative, np.array(USUAL_CODES, values.dtype))
    others = np.setdiff1d(negative[~usual], np.array([-9, -9.9, -9.99, -1], values.dtype))
    if not others.size or (others.size <= 2 and ((values > 180.1) & (values <= 360)).any()):
        return False
    return None if counts[usual].max(initial=0) > 2 * counts[~usual].max() else True
