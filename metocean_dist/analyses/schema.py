"""An analysis bound to a hindcast: every dimension, variable and attribute of its result."""

import json
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist import __version__
from metocean_dist.analyses.base import Analysis, Block, Inputs, Output
from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.flags import status_attrs, warning_attrs
from metocean_dist.core.layout import Layout, synthetic_mark


@dataclass(frozen=True)
class Schema:
    """What the Python function returns and what the store holds, without the values."""

    analysis: Analysis[Any]
    layout: Layout
    seed: int
    coords: Mapping[str, xr.Variable]
    outputs: Mapping[str, Output]
    sizes: Mapping[str, int]

    @classmethod
    def bind(
        cls, analysis: Analysis[Any], layout: Layout, seed: int, references: Collection[str] = ()
    ) -> "Schema":
        """Check that the hindcast has what the analysis needs, and lay out the result."""
        _check_inputs(analysis.inputs(), layout, references)
        coords = analysis.coordinates(layout)
        outputs = {name: _with_units(out, layout) for name, out in analysis.outputs().items()}
        outputs |= flag_outputs(analysis.flag_dims)
        sizes = {dim: coords[dim].size for output in outputs.values() for dim in output.dims}
        if not set(analysis.split_dims) <= set(analysis.flag_dims):
            raise TypeError(f"the flag_dims of '{analysis.kind}' must include its split_dims")
        if shared := sorted(set(layout.sites) & {*coords, *outputs}):
            raise InputError(
                f"the hindcast has a dimension '{shared[0]}', a name that the result uses too. "
                "Rename it in the hindcast."
            )
        theirs = {k: v for k, v in layout.site_coords.items() if k not in outputs}
        return cls(analysis, layout, seed, theirs | coords, outputs, sizes)

    def block(self, slices: Mapping[str, slice] | None = None) -> Block:
        """The block with these slices of the split dimensions; by default the whole analysis."""
        whole = {dim: slice(0, self.sizes[dim]) for dim in self.analysis.split_dims}
        slices = whole | dict(slices or {})
        sizes = dict(self.sizes) | {dim: part.stop - part.start for dim, part in slices.items()}
        return Block(slices, sizes, self.outputs, self.seed)

    def site_bytes(self, block_sizes: Mapping[str, int] | None = None) -> int:
        """The size of one site's outputs, whole or for a block of these sizes."""
        sizes = dict(self.sizes) | dict(block_sizes or {})
        return sum(
            math.prod(sizes[dim] for dim in output.dims) * np.dtype(output.dtype).itemsize
            for output in self.outputs.values()
        )

    def parameters(self) -> dict[str, Any]:
        """The analysis's job table, with every default filled in."""
        return {"kind": self.analysis.kind} | self.analysis.model_dump(mode="json")

    def attrs(self) -> dict[str, Any]:
        """The attributes of the result."""
        time = self.layout.time
        attrs = {
            "Conventions": "CF-1.11",
            "source": f"metocean-dist {__version__}",
            "kind": self.analysis.kind,
            "parameters": json.dumps(self.parameters()),
            "seed": self.seed,
            "time_coverage_start": f"{time.start.isoformat()}Z",
            "time_coverage_end": f"{time.end.isoformat()}Z",
            "time_step_hours": time.step_hours,
        }
        for name in self.analysis.inputs().names:
            if (averaging := self.layout.fields[name].attrs.get("averaging_time")) is not None:
                attrs[f"{name}_averaging_time"] = averaging
        return attrs | self._synthetic_mark()

    def variable_attrs(self, name: str) -> dict[str, Any]:
        """The attributes of one output."""
        return output_attrs(self.outputs[name]) | self._synthetic_mark()

    def _synthetic_mark(self) -> dict[str, Any]:
        # Variables carry the mark too, since it must survive being taken out of their Dataset.
        inputs = [self.layout.fields[name].attrs for name in self.analysis.inputs().names]
        return synthetic_mark(self.layout.attrs, *inputs)


def flag_outputs(dims: tuple[str, ...]) -> dict[str, Output]:
    """The two outputs that every analysis has."""
    return {
        "warnings": Output(dims, None, "what qualifies the values", "uint32", warning_attrs()),
        "status": Output(dims, None, "why a value is missing", "uint8", status_attrs()),
    }


def output_attrs(output: Output) -> dict[str, Any]:
    """The CF attributes of an output."""
    attrs = {"long_name": output.long_name, **output.attrs}
    if output.units is not None:
        attrs |= {"units": output.units, "ancillary_variables": "status warnings"}
    return attrs


def _with_units(output: Output, layout: Layout) -> Output:
    if output.units_of is None:
        return output
    return replace(output, units=layout.fields[output.units_of].attrs.get("units"))


def _check_inputs(inputs: Inputs, layout: Layout, references: Collection[str]) -> None:
    for name in inputs.names:
        if name not in layout.fields:
            raise InputError(
                f"the hindcast has no variable '{name}'. {suggest(name, layout.fields)} If it is "
                f'there under another name, give the hindcast variables = {{ {name} = "..." }}.'
            )
        if name in inputs.variables and (extra := list(layout.fields[name].extra)):
            raise InputError(
                f"'{name}' has the further dimension '{extra[0]}', where one value for each site "
                f"and time is needed. Select one {extra[0]} from the input first."
            )
    for name in inputs.references:
        if name not in references:
            raise InputError(f"there is no reference '{name}'. Add a table [references.{name}].")
