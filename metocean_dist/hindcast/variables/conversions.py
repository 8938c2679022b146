"""The recipe for a variable whose columns are known: its unit, its sense and its flags."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.counts import COUNTED
from metocean_dist.core.errors import InputError
from metocean_dist.core.faults import ACCEPTED
from metocean_dist.core.layout import AVERAGING, DERIVED, WARNINGS, Array
from metocean_dist.core.variables import Quantity, is_direction, quantity
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.variables.directions import stated_sense, without_sense
from metocean_dist.hindcast.variables.infer_from_values import lone_codes, smaller_unit
from metocean_dist.hindcast.variables.names import HEIGHT_NOTE, is_elevation
from metocean_dist.hindcast.variables.recipes import USUAL_CODES, Column, Operation, Recipe
from metocean_dist.hindcast.variables.units import conversion

ALSO = "also_gives"
"""The attribute by which a column offers a canonical variable, while keeping its own name too."""

CODES = "missing_codes"
"""The attribute with the numbers that a layout is known to write for no value."""

FLAGGED_BY, BAD_FLAGS = "flagged_by", "bad_flags"
"""The attributes that name a variable's quality flags in its file, and those that condemn it."""

_KEPT_ATTRS = (ACCEPTED, AVERAGING, COUNTED, DERIVED, WARNINGS, "synthetic", FLAGGED_BY, BAD_FLAGS)
_BAD = re.compile(
    r"(?i)(?<!not_)(?<!no_)(bad|fail|suspect|invalid|erroneous|missing|reject|questionable|doubt)"
)
_NINES = (-999.0, -999.9, 999.0, 999.9)
_USUAL_BAD_FLAGS = (3, 4, 9)  # suspect, bad and missing, for OceanSITES and QARTOD alike


@dataclass(frozen=True)
class Given:
    """A variable of a file.

    Attributes:
        values: all of them, if they are in memory anyway.
        units: what its name says, for want of an attribute.
        cartesian: whether its angles run anticlockwise from east, to where the waves go.
    """

    name: str
    attrs: Mapping[str, Any]
    values: Array | None = field(default=None, compare=False)
    units: str = ""
    cartesian: bool = False

    def unit(self, name: str, options: HindcastOptions) -> str:
        """Its unit when it gives the variable ``name``. Empty if none is stated."""
        stated = options.units.get(name) or options.units.get(self.name)
        return str(stated or self.attrs.get("units") or self.units)


def flag_attrs(raw: xr.Dataset, source: str) -> dict[str, Any]:
    """FLAGGED_BY and BAD_FLAGS, if the file has quality flags for a variable."""
    variable = raw.variables[source]
    listed = str(variable.attrs.get("ancillary_variables", "")).split()
    listed.sort(key=lambda name: "agg" not in name)  # QARTOD's summary of its tests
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


def as_written(name: str, given: Given, options: HindcastOptions) -> Recipe:
    """A variable that is no canonical one."""
    stated = options.units.get(name) or options.units.get(given.name)
    ours = ("header", ALSO, CODES, HEIGHT_NOTE)
    kept = {key: value for key, value in given.attrs.items() if key not in ours}
    column = Column(given.name, _codes(name, given, options))
    return Recipe((column,), kept | ({"units": stated} if stated else {}))


def single(name: str, given: Given, options: HindcastOptions) -> Recipe:
    """A variable from one column."""
    known, attrs = quantity(name), given.attrs
    if known is None:
        return as_written(name, given, options)
    kept = known.attrs | {key: attrs[key] for key in _KEPT_ATTRS if key in attrs}
    if known.units == "s" and (change := conversion(given.unit(name, options), "Hz")):
        column = Column(given.name, _codes(name, given, options), *change)
        return Recipe((column,), kept, "period", notes=("from a frequency",))
    column, notes = converted(name, known, given, options)
    recipe = Recipe((column,), kept, notes=notes)
    if is_direction(name):
        recipe = _with_sense(name, recipe, given, options)
    elif name == "depth" and _is_upwards(attrs):
        column = replace(column, factor=-column.factor)
        recipe = Recipe((column,), kept, notes=(*notes, "from the level of the sea bed"))
    untouched = recipe.columns[0] == Column(name, column.codes) and recipe.operation != "reverse"
    if untouched and "header" not in attrs:
        own = {key: value for key, value in attrs.items() if key not in (ALSO, CODES)}
        if name in options.directions:  # which may contradict them
            own = kept
        return replace(recipe, attrs=known.attrs | own | {"units": known.units})
    return recipe


def converted(
    name: str, known: Quantity, given: Given, options: HindcastOptions
) -> tuple[Column, tuple[str, ...]]:
    """A column in the unit of the variable ``name``, with a note of any change."""
    codes, units = _codes(name, given, options), given.unit(name, options)
    units = without_sense(units) if known.units == "degree" else units
    cells = given.values if "header" in given.attrs else None
    if not units:
        if cells is not None and (other := smaller_unit(cells, known.units)):
            raise InputError(
                f"'{given.name}' states no unit, and its values are too small for {known.units}. "
                f'State it: units = {{ "{given.name}" = "{other}" }}, or "{known.units}".'
            )
        return Column(given.name, codes), (f"no unit stated: taken as {known.units}",)
    change = conversion(units, known.units)
    if change is None:
        raise InputError(
            f"'{given.name}' is in '{units}', which is no known unit of {known.long_name}. "
            f'State its unit, as in units = {{ {name} = "{known.units}" }}.'
        )
    checked = not options.quality or options.quality.ranges != "none"
    if cells is not None and checked and change[0] < 1 and not change[1]:
        codes = tuple(dict.fromkeys([*codes, *lone_codes(cells)]))
    return Column(given.name, codes, *change), (f"from {units}",) if change != (1, 0) else ()


def from_components(
    speed: str, east: Given, north: Given, options: HindcastOptions, geographic: bool = True
) -> dict[str, Recipe]:
    """Speed and, if the components point east and north, direction."""
    direction = speed.replace("speed", "direction")
    known, angle = quantity(speed), quantity(direction)
    assert known is not None
    assert angle is not None
    parts = [converted(speed, known, given, options) for given in (east, north)]
    columns = tuple(column for column, _ in parts)
    if speed != "current_speed":  # 999 cm/s is an everyday wind, so only the very number is a code
        columns = tuple(replace(c, codes=(*c.codes, *_NINES)) if c.in_cm else c for c in columns)
    notes = ("from components", *dict.fromkeys(note for _, said in parts for note in said))
    kept = {key: g.attrs[key] for g in (north, east) for key in _KEPT_ATTRS if key in g.attrs}
    # -999 cm/s is a code, though a current of 9.99 m/s is within bounds.
    coded = (
        [990 * c.factor for c in columns if c.factor >= 0.01] if speed == "current_speed" else []
    )
    limit = min([known.highest, *coded])
    strict = limit if limit < known.highest else np.inf
    recipes = {speed: Recipe(columns, known.attrs | kept, "speed", notes=notes, limit=strict)}
    if not geographic:
        notes += ("along the axes of the grid, so they give no direction",)
        return {speed: replace(recipes[speed], notes=notes)}
    if {direction, east.name, north.name} & set(options.directions):
        notes += ("directions does not apply to components",)
    operation: Operation = "heading" if speed == "current_speed" else "direction"
    recipes[direction] = Recipe(columns, angle.attrs | kept, operation, notes=notes, limit=limit)
    return recipes


def _codes(name: str, given: Given, options: HindcastOptions) -> tuple[float, ...]:
    keys = dict.fromkeys(("*", name, given.name))
    stated = [code for key in keys for code in options.missing_values.get(key, ())]
    return tuple(dict.fromkeys([*stated, *map(float, np.ravel(given.attrs.get(CODES, ())))]))


def _is_upwards(attrs: Mapping[str, Any]) -> bool:
    return str(attrs.get("positive")).lower() == "up" or is_elevation(attrs)


def _with_sense(name: str, recipe: Recipe, given: Given, options: HindcastOptions) -> Recipe:
    (column,), notes = recipe.columns, recipe.notes
    keys = (name, given.name, given.attrs.get("header"))
    chosen = next((options.directions[key] for key in keys if key in options.directions), None)
    ours = "to" if name == "current_direction" else "from"
    if given.cartesian and not chosen:
        column = replace(column, factor=-column.factor, offset=90 if ours == "to" else 270)
        notes += ("from Cartesian angles",)
        return replace(recipe, columns=(column,), operation="wrap", signed=True, notes=notes)
    theirs = chosen or stated_sense(given.name, given.attrs)
    signed = _is_signed(column, given)
    words = {"to": "going-to", "from": "coming-from"}
    notes += ("wrapped from -180 to 180",) if signed else ()
    if theirs and theirs != ours:
        turned = "header" in given.attrs and name in options.variables and not chosen
        notes += (f"turned from {words[theirs]}",)
        return replace(recipe, operation="reverse", turned=turned, signed=signed, notes=notes)
    notes += () if theirs else (f"taken as {words[ours]}",)
    operation: Operation = "copy" if signed is False else "wrap"
    return replace(recipe, operation=operation, signed=signed, notes=notes)


def _is_signed(column: Column, given: Given) -> bool | None:
    """Whether negative values are directions, rather than codes among those from 0 to 360."""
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
