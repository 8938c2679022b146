"""Analyses that try what a sweep does with variants, and the check against unswept runs."""

import itertools
from typing import ClassVar, Literal

import numpy as np
import xarray as xr
from pydantic import Field, model_validator

import metocean_dist as md
from metocean_dist.framework.kind import Memory

CALLS = []
"""The calls of `Largest.prepare`, `Largest.preparer` and `Largest.warm_up` in this process."""


def calls(step):
    return [analysis for name, analysis in CALLS if name == step]


@md.register
class Largest(md.Analysis):
    """The largest of every ``stride``-th sample, times a factor."""

    kind: ClassVar[str] = "largest"
    padded_dims: ClassVar[tuple[str, ...]] = ("rank",)

    variable: str = "hs"
    count: int = Field(ge=1)
    stride: int = 1
    factor: float = 1.0
    tail: Literal["upper", "lower"] = "upper"
    label: Literal["highs", "lows"] | None = None
    ballast: int = 0

    @model_validator(mode="after")
    def _label_follows_tail(self):
        suiting = "highs" if self.tail == "upper" else "lows"
        if self.label not in (None, suiting):
            raise ValueError(f"the {self.tail} tail has no {self.label}. Leave the label out.")
        object.__setattr__(self, "label", suiting)
        return self

    def inputs(self):
        return md.Inputs((self.variable,))

    def outputs(self):
        attrs = {"tail": self.tail, "comment": "in order"}
        meaning = f"{self.label} of {self.variable}"
        return {
            "peak_value": md.Output(("rank",), None, meaning, attrs=attrs, units_of=self.variable),
            "place": md.Output(("rank",), "1", "place", "int32"),
        }

    def coordinates(self, layout):
        return {"rank": xr.Variable("rank", np.arange(self.count))}

    def memory(self, layout):
        return Memory(per_site=self.ballast + 12 * layout.time.size)

    def key_attrs(self, key, layout):
        return {"units": "1", "comment": self.tail} if key == "factor" else {}

    def prepare_key(self):
        return self.stride, self.tail

    def preparer(self, variants):
        CALLS.append(("preparer", self))
        return max(variants, key=lambda variant: variant.count)

    def warm_up(self):
        CALLS.append(("warm_up", self))

    def prepare(self, tile):
        CALLS.append(("prepare", self))
        sign = -1 if self.tail == "upper" else 1
        ordered = np.sort(sign * tile.series[self.variable][:, :: self.stride], axis=1)
        return sign * ordered[:, : self.count], np.ones((tile.size, self.ballast), np.uint8)

    def compute(self, prepared, block):
        out = block.allocate(len(prepared[0]))
        out["peak_value"][:] = prepared[0][:, : self.count] * self.factor
        out["place"][:] = 1 + np.arange(self.count)
        out["status"][:] = md.Status.OK
        return out


@md.register
class Drawn(md.Analysis):
    """The sum of Hs at random times, times each of three weights."""

    kind: ClassVar[str] = "drawn"
    flag_dims: ClassVar[tuple[str, ...]] = ("weight",)
    split_dims: ClassVar[tuple[str, ...]] = ("weight",)

    draws: int
    weight: float = 1.0

    def inputs(self):
        return md.Inputs(("hs",))

    def outputs(self):
        return {"total": md.Output(("weight",), "m", "Hs"), "first": md.Output((), "m", "Hs")}

    def coordinates(self, layout):
        return {"weight": xr.Variable("weight", self.weight * np.arange(3))}

    def replicate_blocks(self):
        return [range(first, first + 2) for first in range(0, self.draws, 2)]

    def prepare(self, tile):
        return tile.series["hs"]

    def compute(self, hs, block):
        at = [np.random.default_rng([block.seed, n]).integers(1000) for n in block.replicates]
        part = {"drawn": hs[:, [0, *at]]}
        return part if self.draws else self.combine([part], block)

    def combine(self, parts, block):
        drawn = np.concatenate([part["drawn"] for part in parts], axis=1)
        out = block.allocate(len(drawn))
        weights = self.weight * np.arange(3)[block.slices["weight"]]
        out["total"][:] = np.outer(drawn.cumsum(axis=1)[:, -1], weights)
        out["first"][:], out["status"][:] = drawn[:, 0], md.Status.OK
        return out


def assert_variants_equal_unswept(result, function, data, sweep, **table):
    """Every variant has the bits of its own run, followed by fill values."""
    for values in itertools.product(*sweep.values()):
        combination = dict(zip(sweep, values, strict=True))
        alone, variant = function(data, **table | combination), result.sel(combination).compute()
        for name, found in variant.data_vars.items():
            assert result[name].dims == (*sweep, *alone[name].dims)
            wanted = np.full(found.shape, np.nan if found.dtype.kind == "f" else 0, found.dtype)
            wanted[tuple(map(slice, alone[name].shape))] = alone[name]
            assert found.dtype == alone[name].dtype
            assert found.to_numpy().tobytes() == wanted.tobytes(), (name, combination)
