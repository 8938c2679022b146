"""Every kind keeps the common promises, and `check_kind` notices a kind that does not."""

from dataclasses import replace
from typing import ClassVar

import numpy as np
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist.framework.registry import built_in_kinds
from tests.plugins import Fragile, Resampled
from tests.sweeps import Drawn, Largest


@pytest.fixture(scope="module")
def site():
    return md.open_hindcast(synthetic={"rows": 1, "columns": 1, "years": 6, "step": 3}).compute()


@pytest.mark.parametrize("kind", built_in_kinds(), ids=lambda kind: kind.kind)
@pytest.mark.slow
def test_a_built_in_kind(kind, site):
    assert issubclass(kind, md.Kind)
    md.check_kind(kind, hindcast=site)


def test_no_kind_inherits_behaviour():
    for kind in built_in_kinds():
        for base in kind.__mro__[1 : kind.__mro__.index(md.Kind.__base__.__base__)]:
            validators = {
                *base.__pydantic_decorators__.model_validators,
                *base.__pydantic_decorators__.field_validators,
            }
            methods = {name for name, member in vars(base).items() if type(member) is type(_one)}
            methods -= {"__hash__", "model_post_init"}  # which pydantic writes itself
            assert base is md.Kind or methods <= validators, (kind.kind, base)


@pytest.mark.parametrize(
    ("kind", "table", "fault"),
    [
        (Largest, {"count": 3}, None),
        (Fragile, {}, "'largest' is missing or infinite at a site with a record with gaps"),
        (Drawn, {"draws": 6}, "'total' is missing or infinite at a site with"),
        (Resampled, {}, "'ratio' is missing or infinite at a site with"),
    ],
)
def test_kinds_with_hooks(kind, table, fault, site):
    options = {"hindcast": site, "references": {"buoy": site}}
    if fault is None:
        md.check_kind(kind, [table], **options)
    else:
        with pytest.raises(AssertionError, match=fault):
            md.check_kind(kind, [table], **options)


def _one(tile, site, block):
    return {"mean": np.nanmean(tile.series["hs"][site]), "status": md.Status.OK}


class Mean(md.Kind):
    kind: ClassVar[str] = "mean"
    examples: ClassVar = ({},)

    factor: float = 1.0

    def bind(self, layout):
        bound = md.Bound(
            keys=self,
            inputs=md.Inputs(("hs",)),
            outputs={"mean": md.Output(("part",), "m", "mean Hs")},
            coords={"part": xr.Variable("part", [0, 1])},
            flag_dims=("part",),
            split_dims=("part",),
            compute=md.each_site(lambda *given: _one(*given) | self.spoil(*given)),
            memory=md.Memory(per_task=16 * layout.time.size),
        )
        return self.spoil_bound(bound)

    def spoil(self, tile, site, block):
        return {}

    def spoil_bound(self, bound):
        return bound


class TooWide(md.PreparationStep):
    """A step whose wider result does not serve the narrower one."""

    def __init__(self, factor):
        self.factor = factor

    def family(self):
        return "too wide"

    def cover(self, other):
        return max(self, other, key=lambda step: step.factor)

    def run(self, tile):
        return self.factor

    def site_bytes(self, layout):
        return 0


def _scribble(self, tile, site, block):
    tile.series["hs"][site, :2] += 1
    return {}


FAULTS = {
    "changes its input": {"spoil": _scribble},
    "constant values stops the run": {
        "spoil": lambda k, t, s, b: {"x": 1 / float(np.ptp(t.series["hs"][s, :20]))}
    },
    "not set for every case": {"spoil": lambda *_: {"status": md.Status.NOT_COMPUTED}},
    "no case of the whole record": {"spoil": lambda *_: {"status": md.Status.NO_WINDOW}},
    "unknown bit": {"spoil": lambda *_: {"warnings": 2**60}},
    "missing or infinite": {"spoil": lambda k, t, s, b: {"mean": t.series["hs"][s].mean()}},
    "depend on its tile": {"spoil": lambda k, t, s, b: {"mean": s}},
    "depend on the blocks": {"spoil": lambda k, t, s, b: {"mean": b.sizes["part"]}},
    "Raise the kind's memory": {"spoil": lambda *_: {"x": np.ones(10**6)}},
    "recorded parameters give another": {
        "spoil_bound": lambda k, b: replace(b, keys=k.model_copy(update={"factor": k.factor + 1}))
    },
    "sweep over 'factor' differs": {
        "spoil": lambda k, t, s, b: {"mean": t.prepared(TooWide(k.factor))},
        "spoil_bound": lambda k, b: replace(b, steps=(TooWide(k.factor),)),
    },
}


def test_a_sound_kind_passes(site):
    md.check_kind(Mean, hindcast=site)
    with pytest.raises(AssertionError, match="has no examples"):
        md.check_kind(Mean, [])


@pytest.mark.parametrize("fault", FAULTS)
def test_a_broken_promise_is_named(fault, site):
    with pytest.raises(AssertionError, match=rf"^'mean' with {{}}: .*{fault}"):
        md.check_kind(type("Spoilt", (Mean,), FAULTS[fault]), hindcast=site)
