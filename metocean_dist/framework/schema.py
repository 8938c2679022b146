"""An analysis bound to a hindcast: every dimension, variable and attribute of its result."""

import json
import pickle
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import xarray as xr

from metocean_dist import __version__
from metocean_dist.core.counts import COUNTED
from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.layout import (
    AVERAGING,
    DERIVED,
    MONTHLY,
    SITE_DIMS,
    Field,
    Layout,
    describe_step,
    synthetic_mark,
)
from metocean_dist.core.settings import distinct
from metocean_dist.core.variable_names import height_of
from metocean_dist.framework.analysis import Analysis, bind_hooks, share_prepare_hooks
from metocean_dist.framework.form import Form, swept_form
from metocean_dist.framework.kind import Bound, Inputs, Keys, Kind, Memory
from metocean_dist.framework.outputs import Block, Output, flag_outputs, output_attrs
from metocean_dist.framework.steps import Group, NeededSteps, covering, group_of
from metocean_dist.framework.sweep import Sweep, table_of


@dataclass(frozen=True)
class Variant:
    """One combination of a sweep, or the whole of an analysis without a sweep."""

    bound: Bound
    form: Form
    step_group: Group


@dataclass(frozen=True)
class Schema:
    """The layout of what the Python function returns and the store holds, without the values.

    ``analysis`` holds the keys, with the defaults that follow from the hindcast filled in.
    """

    analysis: Keys | Sweep
    layout: Layout
    seed: int
    form: Form
    variants: Sequence[Variant]

    @classmethod
    def bind(cls, analysis: Keys | Sweep, layout: Layout, seed: int) -> "Schema":
        """Check that the hindcast has what the analysis needs, and lay out the result."""
        if isinstance(analysis, Sweep):
            variants, forms = _bind_sweep(analysis, layout)
            bounds = [variant.bound for variant in variants]
            analysis = analysis.with_variants([bound.keys for bound in bounds])
            form = swept_form(analysis, bounds, forms, layout)
        else:
            bound = bind(analysis, layout)
            analysis, form = bound.keys, _form(bound, layout)
            variants = [Variant(bound, form, group_of(bound.steps))]
        if shared := sorted(set(layout.sites) & {*form.coords, *form.outputs}):
            raise InputError(
                f"the hindcast has a dimension '{shared[0]}', a name that the result uses too. "
                "Rename it in the hindcast."
            )
        return cls(analysis, layout, seed, form, variants)

    @property
    def kind(self) -> type[Keys]:
        """The class of the analysis's keys."""
        return type(self.variants[0].bound.keys)

    @cached_property
    def inputs(self) -> Inputs:
        """The variables, spectra and references that any variant of the sweep reads."""
        each = [variant.bound.inputs for variant in self.variants]
        if len(each) == 1:
            return each[0]
        return Inputs(
            distinct(tuple(name for one in each for name in one.variables)),
            distinct(tuple(name for one in each for name in one.spectra)),
            distinct(tuple(name for one in each for name in one.references)),
        )

    @property
    def split_dims(self) -> tuple[str, ...]:
        """The dimensions along which the work may be cut: the swept keys, then the kind's own."""
        return (*self.swept, *self.variants[0].bound.split_dims)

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
        """The most memory that a variant takes, including a copy of its input without the land."""
        per_site = per_task = 0
        for bound in (variant.bound for variant in self.variants):
            sea_only = sum(map(self.layout.site_bytes, set(bound.inputs.names)))
            per_site = max(per_site, bound.memory.per_site + sea_only)
            per_task = max(per_task, bound.memory.per_task)
        return Memory(per_site, per_task)

    @cached_property
    def steps(self) -> NeededSteps:
        """The preparation steps of all variants."""
        widest = covering(step for variant in self.variants for step in variant.bound.steps)
        return NeededSteps(widest, frozenset(variant.step_group for variant in self.variants))

    @cached_property
    def forms(self) -> list[Form]:
        """The distinct sets of outputs and coordinates among the variants of the sweep."""
        return list({id(variant.form): variant.form for variant in self.variants}.values())

    def block(self, slices: Mapping[str, slice] | None = None) -> Block:
        """Give the block with these slices of the split dimensions, by default the whole."""
        whole = {dim: slice(0, self.sizes[dim]) for dim in self.split_dims}
        return self.form.block(whole | dict(slices or {}), self.seed)

    def variants_in(self, block: Block) -> dict[tuple[int, ...], Variant]:
        """Give the variants of a block, by their place along its swept dimensions."""
        numbers = np.arange(len(self.variants)).reshape([self.sizes[key] for key in self.swept])
        inside = numbers[tuple(block.slices[key] for key in self.swept)]
        return {at: self.variants[int(number)] for at, number in np.ndenumerate(inside)}

    def site_bytes(self, block_sizes: Mapping[str, int] | None = None) -> int:
        """Give the size of one site's outputs, whole or for a block of these sizes."""
        return self.form.site_bytes(block_sizes or {})

    def parameters(self) -> dict[str, Any]:
        """Give the analysis's job table, with every default that its variants share."""
        return {"kind": self.kind.kind} | table_of(self.analysis)

    def attrs(self) -> dict[str, Any]:
        """Give the attributes of the result."""
        time = self.layout.time
        attrs = {
            "Conventions": "CF-1.11",
            "source": f"metocean-dist {__version__}",
            "kind": self.kind.kind,
            "parameters": json.dumps(self.parameters()),
            "seed": self.seed,
            SITE_DIMS: json.dumps(list(self.layout.sites)),
            "time_coverage_start": f"{time.start.isoformat()}Z",
            "time_coverage_end": f"{time.end.isoformat()}Z",
            "time_step_hours": time.step_hours,
        }
        for name in self.inputs.names:
            known = {**self.layout.fields[name].attrs, **_averaging(name, self.layout)}
            for key in (AVERAGING, COUNTED, DERIVED):
                if (value := known.get(key)) is not None:
                    attrs[f"{name}_{key}"] = value
        return attrs | self._notes() | self._synthetic_mark()

    def variable_attrs(self, name: str) -> dict[str, Any]:
        """Give the attributes of one output."""
        return output_attrs(self.outputs[name]) | self._synthetic_mark()

    def warm_up(self) -> None:
        """Compile the kernels that the variants call."""
        chosen = self.analysis.outermost() if isinstance(self.analysis, Sweep) else [0]
        for bound in (self.variants[at].bound for at in chosen):
            if bound.warm_up:
                bound.warm_up()

    def _notes(self) -> dict[str, str]:
        """Merge what the variants assumed."""
        each = [variant.bound.notes for variant in self.variants]
        if not self.swept:
            return dict(each[0])
        notes = {}
        for code in distinct(tuple(code for one in each for code in one)):
            texts = distinct(tuple(one.get(code, "") for one in each))
            prefix = "in some combinations: " if len(texts) > 1 else ""
            notes[code] = prefix + "; ".join(filter(None, texts))
        return notes

    def _synthetic_mark(self) -> dict[str, Any]:
        # Variables carry the mark too, since it must survive being taken out of their Dataset.
        inputs = [self.layout.fields[name].attrs for name in self.inputs.names]
        return synthetic_mark(self.layout.attrs, *inputs)


def bind(keys: Keys, layout: Layout) -> Bound:
    """Bind the keys of a `Kind` or of an `Analysis` to a hindcast, and check its inputs."""
    if isinstance(keys, Kind):
        bound = keys.bind(with_required_fields(layout))
        check_inputs(bound.inputs, layout)
    else:
        analysis = cast("Analysis[Any]", keys).for_hindcast(layout)
        check_inputs(analysis.inputs(), layout)
        bound = bind_hooks(analysis, layout)
    if not set(bound.split_dims) <= set(bound.flag_dims):
        raise TypeError(f"the flag_dims of '{keys.kind}' must include its split_dims")
    if bound.replicates and bound.combine is None:
        raise TypeError(f"'{keys.kind}' has replicates, so its Bound needs a function combine")
    return bound


def with_required_fields(layout: Layout) -> Layout:
    """Give a layout in which looking up an absent variable raises an `InputError`."""
    return replace(layout, fields=_RequiredFields(layout.fields))


class _RequiredFields(dict[str, Field]):
    """A layout's variables, where looking up one that is absent is the user's error."""

    def __missing__(self, name: str) -> Field:
        raise _no_variable(name, self)


def _form(bound: Bound, layout: Layout) -> Form:
    outputs = {name: _with_units(out, layout) for name, out in bound.outputs.items()}
    outputs |= flag_outputs(bound.flag_dims)
    if lacking := {dim for out in outputs.values() for dim in out.dims} - bound.coords.keys():
        raise TypeError(f"'{bound.keys.kind}' gives no coordinate for its dimension {min(lacking)}")
    return Form(bound.coords, outputs)


def _bind_sweep(sweep: Sweep, layout: Layout) -> tuple[list[Variant], dict[int, Form]]:
    """Bind every variant. Also give the distinct forms, each under the number of a variant."""
    # Thousands of variants have a few forms, which are compared and sent to workers once each.
    known: dict[bytes, tuple[int, Form]] = {}
    bounds, forms = [], []
    for at, keys in enumerate(sweep.variants):
        try:
            bound = bind(keys, layout)
            form = _form(bound, layout)
        except InputError as error:
            message = f"with {sweep.describe(at)} in the sweep: {error}"
            raise InputError(message, code=error.code) from None
        _, form = known.setdefault(pickle.dumps(form), (at, form))
        bounds.append(replace(bound, coords=form.coords, outputs=form.outputs))
        forms.append(form)
    if isinstance(sweep.variants[0], Analysis):
        bounds = share_prepare_hooks(bounds)
    pairs = zip(bounds, forms, strict=True)
    variants = [Variant(bound, form, group_of(bound.steps)) for bound, form in pairs]
    return variants, dict(known.values())


def _with_units(output: Output, layout: Layout) -> Output:
    if output.units_of is None:
        return output
    attrs = {**_averaging(output.units_of, layout), **output.attrs}
    return replace(output, units=layout.fields[output.units_of].attrs.get("units"), attrs=attrs)


def _averaging(name: str, layout: Layout) -> dict[str, str]:
    """State a wind speed's averaging time, on which its extremes depend, even if it is unknown."""
    if height_of(name, layout) is None:
        return {}
    unknown = f"not stated; one value every {describe_step(layout.time.step)}"
    return {AVERAGING: layout.fields[name].attrs.get(AVERAGING, unknown)}


def check_inputs(inputs: Inputs, layout: Layout) -> None:
    """Refuse inputs that the hindcast and its references do not have."""
    for name in inputs.names:
        if name not in layout.fields:
            raise _no_variable(name, layout.fields)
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


def _no_variable(name: str, fields: Mapping[str, Field]) -> InputError:
    return InputError(
        f"the hindcast has no variable '{name}'. {suggest(name, fields)} If it is there under "
        f'another name, give the hindcast variables = {{ {name} = "..." }}. '
        "'metocean-dist inspect' shows how the files are read.",
        code="no_variable",
    )
