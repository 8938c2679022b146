"""`Analysis`, a kind that is written as a class with hooks, and its adapter to `Bound`."""

import functools
from abc import abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, Self, TypeVar, cast

import xarray as xr

from metocean_dist.core.layout import Arrays, Layout
from metocean_dist.framework.kind import Bound, Inputs, Keys, Memory
from metocean_dist.framework.outputs import Block, Output
from metocean_dist.framework.tile import PreparationStep, Tile

Prepared = TypeVar("Prepared")


class Analysis(Keys, Generic[Prepared]):
    """A kind of analysis that is written as a class with hooks. `Kind` is the simpler way.

    The fields are the keys of the job table and of the Python function. Most hooks give the
    attribute of `Bound` that has the same name.
    """

    flag_dims: ClassVar[tuple[str, ...]] = ()
    """The dimensions of ``status`` and ``warnings``. They include the ``split_dims``."""

    split_dims: ClassVar[tuple[str, ...]] = ()
    """The dimensions along which the work may be shared among workers."""

    padded_dims: ClassVar[tuple[str, ...]] = ()
    """Dimensions that count from 0 and end in missing values. A sweep takes the longest."""

    file_keys: ClassVar[tuple[str, ...]] = ()
    """Keys that may name a CSV file. Such a key receives the file's columns by their headings."""

    warns_by_variable: ClassVar[bool] = False
    """If False, warnings about the input are added to every result of the site.

    Set it to True to assign them by variable; `Tile.survey` returns them.
    """

    def for_hindcast(self, layout: Layout) -> Self:
        """Fill in the defaults that follow from what the hindcast holds.

        This is called before any other hook. It must leave a filled-in analysis as it is.
        """
        return self

    @abstractmethod
    def inputs(self) -> Inputs:
        """Name what the analysis reads."""

    @abstractmethod
    def outputs(self) -> dict[str, Output]:
        """Declare the outputs, besides ``status`` and ``warnings``."""

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        """Give a coordinate for each dimension of the outputs, and any auxiliary coordinates.

        This is called before any work starts. Raise `InputError` for an unsuitable hindcast.
        """
        return {}

    def notes(self) -> dict[str, str]:
        """Give attributes of the result that say what was assumed."""
        return {}

    def memory(self, layout: Layout) -> Memory:
        """Estimate the most working memory that `prepare` and `compute` take."""
        return Memory()

    def replicate_blocks(self) -> Sequence[range]:
        """Cut a simulation's replicates into ranges, which may depend on the keys alone."""
        return ()

    def preparer(self, variants: Sequence[Self]) -> Self:
        """Choose the variant of a sweep whose `prepare` serves this variant too.

        ``variants`` are those with the same `inputs` and `prepare_key`, including this one.
        Without such a key every variant is asked, so define one if this hook searches the list.
        """
        return self

    def prepare_key(self) -> Hashable | None:
        """Give a value that is equal for the variants of a sweep that can share one `prepare`.

        Of the variants with equal values, only the first is asked for its `preparer`.
        """
        return None

    def key_attrs(self, key: str, layout: Layout) -> dict[str, Any]:
        """Give the attributes, such as units, of the coordinate that a swept key becomes."""
        return {}

    def warm_up(self) -> None:
        """Call the kernels once, so that workers find them compiled."""

    @abstractmethod
    def prepare(self, tile: Tile) -> Prepared:
        """Do the work that all blocks of a tile share. Sites without any data are left out."""

    @abstractmethod
    def compute(self, prepared: Prepared, block: Block) -> Arrays:
        """Fill `Block.allocate`. With replicates, return whatever `combine` needs instead."""

    def combine(self, parts: Sequence[Arrays], block: Block) -> Arrays:
        """Fill `Block.allocate` from the results of all ranges of replicates, given in order."""
        raise NotImplementedError(f"'{self.kind}' has replicates and must define combine")


@dataclass(frozen=True, eq=False)
class PrepareHook(PreparationStep[Any]):
    """The `Analysis.prepare` of one variant, as a step that is equal only to itself."""

    analysis: Analysis[Any]

    def run(self, tile: Tile) -> Any:
        return self.analysis.prepare(tile)

    def site_bytes(self, layout: Layout) -> int:
        return self.analysis.memory(layout).per_site


def bind_hooks(analysis: Analysis[Any], layout: Layout) -> Bound:
    """Collect what the hooks of an analysis declare. `Analysis.for_hindcast` must come first."""
    step = PrepareHook(analysis)
    return Bound(
        keys=analysis,
        inputs=analysis.inputs(),
        coords=analysis.coordinates(layout),
        outputs=analysis.outputs(),
        compute=functools.partial(_compute, analysis, step),
        steps=(step,),
        flag_dims=analysis.flag_dims,
        split_dims=analysis.split_dims,
        padded_dims=analysis.padded_dims,
        memory=analysis.memory(layout),
        notes=analysis.notes(),
        replicates=analysis.replicate_blocks(),
        combine=analysis.combine,
        warns_by_variable=analysis.warns_by_variable,
        warm_up=analysis.warm_up,
    )


def share_prepare_hooks(variants: Sequence[Bound]) -> list[Bound]:
    """Give each variant of a sweep the step of the variant that its `preparer` chooses."""
    analyses = [cast("Analysis[Any]", bound.keys) for bound in variants]
    # Variants with other inputs have data at other sites, so they never share.
    keys = [(analysis.inputs().names, analysis.prepare_key()) for analysis in analyses]
    alike: dict[Hashable, list[Analysis[Any]]] = {}
    for key, analysis in zip(keys, analyses, strict=True):
        alike.setdefault(key, []).append(analysis)
    chosen: dict[Hashable, Analysis[Any]] = {}
    steps: dict[int, PrepareHook] = {}
    shared = []
    for key, analysis, bound in zip(keys, analyses, variants, strict=True):
        if key[1] is None or key not in chosen:
            chosen[key] = analysis.preparer(alike[key])
        step = steps.setdefault(id(chosen[key]), PrepareHook(chosen[key]))
        compute = functools.partial(_compute, analysis, step)
        shared.append(replace(bound, steps=(step,), compute=compute))
    return shared


def _compute(analysis: Analysis[Any], step: PrepareHook, tile: Tile, block: Block) -> Arrays:
    return analysis.compute(tile.prepared(step), block)
