"""Undo the conventions of particular models that a file's variables cannot show one by one.

This applies to files of every binary format, and to Datasets that are passed to Python functions.
"""

import functools
import math
import re

import numpy as np
import xarray as xr

from metocean_dist.core.corrections import Correction
from metocean_dist.core.layout import Array
from metocean_dist.hindcast.lazy import Key, is_in_memory, lazy_variable
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.variables.directions import convention_attribute, says_cartesian
from metocean_dist.hindcast.variables.grid_north import with_grid_north
from metocean_dist.hindcast.variables.recipes import float_type

_SWAN_SPECTRA = ("density", "energy_1d")
_ABOUT_MEAN_LEVEL = re.compile(r"sea_surface_height_above_(mean_)?sea_level")
_COMING_FROM = "sea_surface_wave_from_direction"

Changed = tuple[xr.Dataset, tuple[str, ...]]
"""A Dataset, and notes on what was changed in it."""


def apply_conventions(raw: xr.Dataset, options: HindcastOptions) -> Changed:
    """Return a Dataset with its makers' conventions undone. No series is read."""
    notes: tuple[str, ...] = ()
    for step in (_unpack_swan_spectra, _make_spectra_nautical, _allow_low_water):
        raw, said = step(raw)
        notes += said
    return with_grid_north(raw, options), notes


def _unpack_swan_spectra(raw: xr.Dataset) -> Changed:
    """Multiply SWAN's compressed spectra by their scale, which differs by site and time."""
    notes: tuple[str, ...] = ()
    for name in map(str, list(raw.data_vars)):
        scale_name = f"scale_{name}"
        if scale_name not in raw.data_vars:
            continue
        packed, scale = raw.variables[name], raw.variables[scale_name]
        is_swan = name in _SWAN_SPECTRA or scale_name in str(packed.attrs.get("note"))
        if not is_swan or not set(scale.dims) < set(packed.dims):
            continue
        attrs = {key: value for key, value in packed.attrs.items() if key != "note"}
        encoding = {"preferred_chunks": packed.encoding.get("preferred_chunks")}
        if packed.chunks or is_in_memory(packed):
            spectrum = xr.Variable(packed.dims, (packed * scale).data, attrs)
        else:
            read = functools.partial(_read_product, packed, scale)
            spectrum = lazy_variable(packed.sizes, float_type(scale.dtype), read, attrs, encoding)
        raw = raw.drop_vars([scale_name]).assign({name: spectrum})
        notes += (Correction(f"'{name}' is multiplied by '{scale_name}'", code="swan_spectra"),)
    return raw, notes


def _read_product(packed: xr.Variable, scale: xr.Variable, key: Key) -> Array:
    box = dict(zip(packed.dims, key, strict=True))
    return (
        packed.isel(box).compute() * scale.isel(box, missing_dims="ignore").compute()
    ).to_numpy()


def _make_spectra_nautical(raw: xr.Dataset) -> Changed:
    """Relabel a spectrum's Cartesian directions as coming-from, clockwise from north."""
    dim = next((dim for dim in ("direction", "dir") if dim in raw.indexes), None)
    if dim is None or raw.variables[dim].dtype.kind not in "fiu":
        return raw, ()
    axis = raw.variables[dim]
    own = " ".join(map(str, axis.attrs.values())).lower().replace("_", " ")
    stated = convention_attribute(axis.attrs) or convention_attribute(raw.attrs)
    # SWAN's default is Cartesian. It then gives the axis the standard name of a going-to direction.
    is_swan = "mdc" in axis.attrs or "density" in raw.data_vars
    by_default = is_swan and not stated and axis.attrs.get("standard_name") != _COMING_FROM
    is_cartesian = says_cartesian(stated) or (by_default and "clockwise" not in own)
    if not (says_cartesian(own) or (is_cartesian and "nautical" not in own)):
        return raw, ()
    values, units = axis.to_numpy().astype(float), str(axis.attrs.get("units", ""))
    in_radians = units.startswith("rad") if units else np.abs(values).max() < 6.3
    turn = 2 * math.pi if in_radians else 360
    attrs = {
        "standard_name": _COMING_FROM,
        "units": "radians" if in_radians else "degree",
        "direction_convention": "nautical",
    }
    note = (
        f"'{dim}' of the spectra is converted from Cartesian to coming-from, clockwise from north"
    )
    nautical = xr.Variable(dim, (0.75 * turn - values) % turn, attrs)
    return raw.assign_coords({dim: nautical}), (Correction(note, code="swan_spectra"),)


def _allow_low_water(raw: xr.Dataset) -> Changed:
    """Ignore ``valid_min = 0`` on a level about mean sea level, which WAVEWATCH III writes."""
    notes: tuple[str, ...] = ()
    for name, variable in list(raw.data_vars.variables.items()):
        attrs = variable.attrs
        is_level = name == "wlv" or _ABOUT_MEAN_LEVEL.fullmatch(str(attrs.get("standard_name")))
        if is_level and np.array_equal(np.ravel(attrs.get("valid_min", ())), [0]):
            level = variable.copy(deep=False)
            level.attrs = {key: value for key, value in attrs.items() if key != "valid_min"}
            raw = raw.assign({name: level})
            note = (
                f"valid_min = 0 of '{name}' is ignored, since the level also falls below its mean"
            )
            notes += (Correction(note, code="low_water_levels"),)
    return raw, notes
