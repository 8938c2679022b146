"""The coordinates and outputs of a result, and how those of a sweep follow from its variants'."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.core.key_metadata import key_unit
from metocean_dist.core.layout import Layout
from metocean_dist.framework.analysis import Analysis
from metocean_dist.framework.kind import Bound, Keys
from metocean_dist.framework.outputs import Block, Output
from metocean_dist.framework.sweep import Sweep

_APART = "Make them separate analyses."


@dataclass(frozen=True)
class Form:
    """An analysis's own coordinates, and its outputs with ``status`` and ``warnings``."""

    coords: Mapping[str, xr.Variable]
    outputs: Mapping[str, Output]

    @cached_property
    def sizes(self) -> dict[str, int]:
        """The size of every dimension of the outputs."""
        return {dim: self.coords[dim].size for out in self.outputs.values() for dim in out.dims}

    def block(self, slices: Mapping[str, slice], seed: int) -> Block:
        """Give the block with these slices of all split dimensions."""
        sizes = self.sizes | {dim: part.stop - part.start for dim, part in slices.items()}
        return Block(slices, sizes, self.outputs, seed)

    def site_bytes(self, block_sizes: Mapping[str, int]) -> int:
        """Give the size of one site's outputs, with these sizes in place of the whole ones."""
        sizes = {**self.sizes, **block_sizes}
        return sum(
            math.prod(sizes[dim] for dim in output.dims) * np.dtype(output.dtype).itemsize
            for output in self.outputs.values()
        )


def swept_form(
    sweep: Sweep, bounds: Sequence[Bound], forms: Mapping[int, Form], layout: Layout
) -> Form:
    """Lay out the outputs that all variants have, with a leading dimension for each swept key.

    ``forms`` are the variants' distinct forms, each under the number of a variant that has it.
    """
    names = [name for name in forms[0].outputs if all(name in f.outputs for f in forms.values())]
    if set(names) == {"status", "warnings"}:
        raise InputError(f"the variants of the sweep have no output in common. {_APART}")
    outputs = {
        name: _output(sweep, name, {at: form.outputs[name] for at, form in forms.items()})
        for name in names
    }
    dims = {dim for output in outputs.values() for dim in output.dims}
    labels = {k: None for f in forms.values() for k, v in f.coords.items() if {*v.dims} <= dims}
    padded = set(bounds[0].padded_dims) - set(bounds[0].flag_dims)
    coords = {
        name: _coordinate(sweep, name, {at: f.coords.get(name) for at, f in forms.items()}, padded)
        for name in labels
    }
    inputs = {name for bound in bounds for name in bound.inputs.names}
    _check_keys(sweep, {*coords, *outputs}, inputs, layout)
    return Form(
        {key: _key_coordinate(sweep, key, layout) for key in sweep.values} | coords,
        {name: replace(out, dims=(*sweep.values, *out.dims)) for name, out in outputs.items()},
    )


def _output(sweep: Sweep, name: str, each: Mapping[int, Output]) -> Output:
    for at, output in each.items():
        for field, aspect in (("dims", "dimensions"), ("units", "units"), ("dtype", "type")):
            if (one := getattr(each[0], field)) != (other := getattr(output, field)):
                raise InputError(
                    f"the sweep changes the {aspect} of '{name}': {one!r} with "
                    f"{sweep.describe(0)}, but {other!r} with {sweep.describe(at)}. {_APART}"
                )
    attrs = _agreed(name, [{"long_name": out.long_name, **out.attrs} for out in each.values()])
    return replace(each[0], long_name=attrs.pop("long_name"), attrs=attrs, units_of=None)


def _coordinate(
    sweep: Sweep, name: str, each: Mapping[int, xr.Variable | None], padded: Collection[str]
) -> xr.Variable:
    present = {at: coord for at, coord in each.items() if coord is not None}
    longest = max(present, key=lambda at: present[at].size)
    for at, coord in each.items():
        if coord is None or not _fits(coord, present[longest], padded):
            one, other = (sweep.describe(index) for index in sorted((at, longest)))
            raise InputError(
                f"the sweep changes the coordinate '{name}': it differs between {one} and "
                f"{other}. {_APART}"
            )
    merged = present[longest].copy()
    merged.attrs = _agreed(name, [coord.attrs for coord in present.values()])
    return merged


def _fits(coord: xr.Variable, longest: xr.Variable, padded: Collection[str]) -> bool:
    if coord.dims != longest.dims or coord.attrs.get("units") != longest.attrs.get("units"):
        return False
    start = {dim: slice(size) for dim, size in coord.sizes.items() if dim in padded}
    return bool(coord.equals(longest.isel(start) if start else longest))


def _agreed(name: str, each: Sequence[Mapping[Any, Any]]) -> dict[str, Any]:
    """Keep the attributes on which all variants agree. The name stands in for a long name."""
    return {"long_name": name.replace("_", " ")} | {
        key: value
        for key, value in each[0].items()
        if all(key in attrs and _same(attrs[key], value) for attrs in each)
    }


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return np.array_equal(one, other)
    return bool(one == other)


def _key_coordinate(sweep: Sweep, key: str, layout: Layout) -> xr.Variable:
    values = np.array(sweep.values[key])
    if values.dtype.kind not in "biuf":
        values = np.array([str(value) for value in sweep.values[key]], object)
    attrs = _agreed(key, [_key_attrs(variant, key, layout) for variant in sweep.variants])
    return xr.Variable(key, values, attrs)


def _key_attrs(keys: Keys, key: str, layout: Layout) -> dict[str, Any]:
    unit = key_unit(keys, key, layout)
    by_hook = keys.key_attrs(key, layout) if isinstance(keys, Analysis) else {}
    return ({"units": unit} if unit else {}) | by_hook


def _check_keys(
    sweep: Sweep, taken: Collection[str], inputs: Collection[str], layout: Layout
) -> None:
    trailing = [dim for name in inputs for dim in layout.trailing(name)]
    for key in sweep.values:
        clash = f"the swept key '{key}' becomes a dimension, but"
        if key in taken:
            raise InputError(
                f"{clash} the result uses that name already. Give each value its own analysis."
            )
        if key in (*layout.sites, *layout.site_coords, *trailing):
            raise InputError(
                f"{clash} the hindcast has a dimension or coordinate of that name. Rename it in "
                "the hindcast."
            )
