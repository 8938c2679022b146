"""An analysis bound to a hindcast: every dimension, variable and attribute of its result."""

import json
import pickle
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist import __version__
from metocean_dist.analyses.base import Analysis, Block, Inputs, Memory, Output
from metocean_dist.analyses.form import Form, swept_form
from metocean_dist.analyses.shared.companions import height_of
from metocean_dist.analyses.sweep import Sweep, table_of
from metocean_dist.core.counts import COUNTED
from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.flags import status_attrs, warning_attrs
from metocean_dist.core.layout import (
    AVERAGING,
    DERIVED,
    MONTHLY,
    SITE_DIMS,
    Layout,
    describe_step,
    synthetic_mark,
)


@dataclass(frozen=True)
class Variant:
    """One combination of a sweep, or an analysis without one, and whose ``prepare`` serves it."""

    analysis: Analysis[Any]
    preparer: Analysis[Any]
    form: Form


@dataclass(frozen=True)
class Schema:
    """What the Python function returns and what the store holds, without the values."""

    analysis: Analysis[Any] | Sweep
    layout: Layout
    seed: int
    form: Form
    variants: Sequence[Variant]

    @classmethod
    def bind(cls, analysis: Analysis[Any] | Sweep, layout: Layout, seed: int) -> "Schema":
        """Check that the hindcast has what the analysis needs, and lay out the result."""
        analysis = analysis.for_hindcast(layout)
        if isinstance(analysis, Sweep):
            form, variants = _bind_sweep(analysis, layout)
        else:
            form = _form(analysis, layout)
            variants = [Variant(analysis, analysis, form)]
        if shared := sorted(set(layout.sites) & {*form.coords, *form.outputs}):
            raise InputError(
                f"the hindcast has a dimension '{shared[0]}', a name that the result uses too. "
                "Rename it in the hindcast."
            )
        return cls(analysis, layout, seed, form, variants)

    @property
    def coords(self) -> Mapping[str, xr.Variable]:
        """The coordinates of the sites and of the analysis."""
        theirs = {k: v for k, v in self.layout.site_coords.items() if k not in self.outputs}
        return {**theirs, **self.form.coords}

    @property
    def outputs(self) -> Mapping[str, Output]:
        """The outputs, ``status`` and ``warnings`` included."""
        return self.form.outputs

    @property
    def sizes(self) -> Mapping[str, int]:
        """The size of every dimension but the sites'."""
        return self.form.sizes

    @property
    def swept(self) -> tuple[str, ...]:
        """The keys of the sweep, which are the leading dimensions of every output."""
        return tuple(self.analysis.values) if isinstance(self.analysis, Sweep) else ()

    @cached_property
    def memory(self) -> Memory:
        """The most that a variant takes, with a copy of its input without the land."""
        per_site = per_task = 0
        for analysis in (variant.analysis for variant in self.variants):
            own = analysis.memory(self.layout)
            sea_only = sum(map(self.layout.site_bytes, set(analysis.inputs().names)))
            per_site, per_task = max(per_site, own.per_site + sea_only), max(per_task, own.per_task)
        return Memory(per_site, per_task)

    @cached_property
    def preparations(self) -> int:
        """How many different calls of ``prepare`` a tile needs."""
        return len({id(variant.preparer) for variant in self.variants})

    @cached_property
    def forms(self) -> list[Form]:
        """The distinct forms of the variants."""
        return list({id(variant.form): variant.form for variant in self.variants}.values())

    def block(self, slices: Mapping[str, slice] | None = None) -> Block:
        """The block with these slices of the split dimensions; by default the whole analysis."""
        whole = {dim: slice(0, self.sizes[dim]) for dim in self.analysis.split_dims}
        return self.form.block(whole | dict(slices or {}), self.seed)

    def variants_in(self, block: Block) -> dict[tuple[int, ...], Variant]:
        """The variants of a block, by their place along its swept dimensions."""
        numbers = np.arange(len(self.variants)).reshape([self.sizes[key] for key in self.swept])
        inside = numbers[tuple(block.slices[key] for key in self.swept)]
        return {at: self.variants[int(number)] for at, number in np.ndenumerate(inside)}

    def site_bytes(self, block_sizes: Mapping[str, int] | None = None) -> int:
        """The size of one site's outputs, whole or for a block of these sizes."""
        return self.form.site_bytes(block_sizes or {})

    def parameters(self) -> dict[str, Any]:
        """The analysis's job table, with every default filled in that its variants share."""
        return {"kind": self.analysis.kind} | table_of(self.analysis)

    def attrs(self) -> dict[str, Any]:
        """The attributes of the result."""
        time = self.layout.time
        attrs = {
            "Conventions": "CF-1.11",
            "source": f"metocean-dist {__version__}",
            "kind": self.analysis.kind,
            "parameters": json.dumps(self.parameters()),
            "seed": self.seed,
            SITE_DIMS: json.dumps(list(self.layout.sites)),
            "time_coverage_start": f"{time.start.isoformat()}Z",
            "time_coverage_end": f"{time.end.isoformat()}Z",
            "time_step_hours": time.step_hours,
        }
        for name in self.analysis.inputs().names:
            known = {**self.layout.fields[name].attrs, **_averaging(name, self.layout)}
            for key in (AVERAGING, COUNTED, DERIVED):
                if (value := known.get(key)) is not None:
                    attrs[f"{name}_{key}"] = value
        return attrs | self.analysis.notes() | self._synthetic_mark()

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
        attrs["units"] = output.units
        attrs.setdefault("ancillary_variables", "status warnings")
    return attrs


def _form(analysis: Analysis[Any], layout: Layout) -> Form:
    check_inputs(analysis.inputs(), layout)
    if not set(analysis.split_dims) <= set(analysis.flag_dims):
        raise TypeError(f"the flag_dims of '{analysis.kind}' must include its split_dims")
    coords = analysis.coordinates(layout)
    outputs = {name: _with_units(out, layout) for name, out in analysis.outputs().items()}
    return Form(coords, outputs | flag_outputs(analysis.flag_dims))


def _bind_sweep(sweep: Sweep, layout: Layout) -> tuple[Form, list[Variant]]:
    # Thousands of variants have a few forms, which are compared and sent to workers once each.
    distinct: dict[bytes, tuple[int, Form]] = {}
    variants = []
    for at, (analysis, preparer) in enumerate(zip(sweep.variants, sweep.preparers(), strict=True)):
        try:
            form = _form(analysis, layout)
        except InputError as error:
            raise InputError(f"with {sweep.describe(at)} in the sweep: {error}") from None
        _, form = distinct.setdefault(pickle.dumps(form), (at, form))
        variants.append(Variant(analysis, preparer, form))
    return swept_form(sweep, dict(distinct.values()), layout), variants


def _with_units(output: Output, layout: Layout) -> Output:
    if output.units_of is None:
        return output
    attrs = {**_averaging(output.units_of, layout), **output.attrs}
    return replace(output, units=layout.fields[output.units_of].attrs.get("units"), attrs=attrs)


def _averaging(name: str, layout: Layout) -> dict[str, str]:
    """A wind's averaging time. Its extremes depend on that, so it is said if it is not known."""
    if height_of(name, layout) is None:
        return {}
    unknown = f"not stated; one value every {describe_step(layout.time.step)}"
    return {AVERAGING: layout.fields[name].attrs.get(AVERAGING, unknown)}


def check_inputs(inputs: Inputs, layout: Layout) -> None:
    """Refuse inputs that the hindcast and its references do not have."""
    for name in inputs.names:
        if name not in layout.fields:
            raise InputError(
                f"the hindcast has no variable '{name}'. {suggest(name, layout.fields)} If it is "
                f'there under another name, give the hindcast variables = {{ {name} = "..." }}. '
                "'metocean-dist inspect' shows how the files are read."
            )
        if MONTHLY in layout.fields[name].attrs:
            raise InputError(
                f"'{name}' has one value a month, which says nothing of storms or windows. Give "
                "a hindcast with a step of some hours."
            )
        if name in inputs.variables and (extra := list(layout.fields[name].extra)):
            raise InputError(
                f"'{name}' has the further dimension '{extra[0]}', where one value for each site "
                f"and time is needed. Select one {extra[0]} from the input first."
            )
    for name in inputs.references:
        if name not in layout.references:
            raise InputError(f"there is no reference '{name}'. Add a table [references.{name}].")
