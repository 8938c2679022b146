"""The record of an analysis: its parameters, inputs, outputs, memory and steps."""

import functools
import math
import os
from abc import abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np
import xarray as xr

from metocean_dist.analyses.tile import Tile
from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Arrays, Layout
from metocean_dist.core.settings import Settings

Prepared = TypeVar("Prepared")

TIME_UNITS = "seconds since 1970-01-01"
"""The units of an output that holds times. Users get it as dates, with NaT for NaN."""


@dataclass(frozen=True)
class Inputs:
    """What an analysis reads.

    ``variables`` have one value for a site and time, or for a site alone. ``spectra`` may have
    further dimensions. ``references`` name tables under ``[references]``.
    """

    variables: tuple[str, ...]
    spectra: tuple[str, ...] = ()
    references: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        """Everything that is read from the hindcast."""
        return self.variables + self.spectra


@dataclass(frozen=True)
class Output:
    """One variable of a result. ``dims`` leaves out the site dimensions.

    If ``units_of`` names an input, the output takes that variable's units.
    """

    dims: tuple[str, ...]
    units: str | None
    long_name: str
    dtype: str = "float64"
    attrs: Mapping[str, Any] = field(default_factory=dict)
    units_of: str | None = None

    @property
    def fill(self) -> float:
        """The value where there is none: NaN, or zero for integers."""
        return np.nan if np.dtype(self.dtype).kind == "f" else 0


@dataclass(frozen=True)
class Memory:
    """Working memory in bytes, besides the input and the outputs."""

    per_site: int = 0
    per_task: int = 0


@dataclass(frozen=True)
class Block:
    """The part of an analysis that one call of `Analysis.compute` does.

    ``slices`` has an entry for each of the analysis's ``split_dims``, and ``sizes`` gives the
    block's size along every dimension. ``replicates`` is empty unless the analysis has some.
    """

    slices: Mapping[str, slice]
    sizes: Mapping[str, int]
    outputs: Mapping[str, Output]
    seed: int
    replicates: range = range(0)

    def allocate(self, sites: int) -> Arrays:
        """Empty outputs ``(site, *dims)`` for this block, ``status`` and ``warnings`` included."""
        self.check_room(sites)
        return {
            name: np.full((sites, *(self.sizes[dim] for dim in out.dims)), out.fill, out.dtype)
            for name, out in self.outputs.items()
        }

    def check_room(self, sites: int) -> None:
        """Refuse outputs that are larger than this machine's memory."""
        outputs = [(out, [self.sizes[dim] for dim in out.dims]) for out in self.outputs.values()]
        needed = sites * sum(math.prod(s) * np.dtype(out.dtype).itemsize for out, s in outputs)
        if needed > _machine_bytes():
            longest = max(self.sizes, key=self.sizes.__getitem__, default=None)
            cause = f" ('{longest}' has {self.sizes[longest]:,} values)" if longest else ""
            raise InputError(
                f"the results of {sites:,} site(s) take {needed / 2**30:,.0f} GiB, more than this "
                f"machine's memory{cause}. Give fewer values or sites, or run a job."
            )


@functools.cache
def _machine_bytes() -> float:
    if not hasattr(os, "sysconf"):
        return math.inf
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")


class Analysis(Settings, Generic[Prepared]):
    """One kind of analysis. Its fields are the keys of its job table and of its function.

    A value may depend on its site's input, the parameters and the seed. It must not depend on
    which other sites share the tile, or on where the blocks are cut.
    """

    kind: ClassVar[str]
    """The name in job files."""

    revision: ClassVar[int] = 1
    """Raised when the numbers change, so that old and new ones never share a store."""

    flag_dims: ClassVar[tuple[str, ...]] = ()
    """The dimensions of ``status`` and ``warnings``. They include the ``split_dims``."""

    split_dims: ClassVar[tuple[str, ...]] = ()
    """The dimensions along which the work may be cut into blocks."""

    padded_dims: ClassVar[tuple[str, ...]] = ()
    """Dimensions that only count from 0 and are filled up at the end. A sweep takes the longest.

    None of them is among the ``flag_dims``.
    """

    file_keys: ClassVar[tuple[str, ...]] = ()
    """Keys that may name a CSV file. They get its columns as lists, by their headings."""

    warns_by_variable: ClassVar[bool] = False
    """Whether it puts the warnings of its inputs where they belong itself, by `Tile.survey`."""

    examples: ClassVar[tuple[dict[str, Any], ...]] = ()
    """Tables that suit the synthetic basin and together give every output, for docs and tests."""

    def for_hindcast(self, layout: Layout) -> Self:
        """This analysis with the defaults filled in that follow from what the hindcast has.

        This is called before any other method. It must leave a filled-in analysis as it is.
        """
        return self

    @abstractmethod
    def inputs(self) -> Inputs:
        """What the analysis reads."""

    @abstractmethod
    def outputs(self) -> dict[str, Output]:
        """What it gives, besides ``status`` and ``warnings``."""

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        """A coordinate for each dimension of the outputs, and any auxiliary ones.

        This is called before any work starts: raise `InputError` for a hindcast that will not do.
        """
        return {}

    def notes(self) -> dict[str, str]:
        """Attributes of the result that say what was assumed."""
        return {}

    def memory(self, layout: Layout) -> Memory:
        """The most working memory that the steps take."""
        return Memory()

    def replicate_blocks(self) -> Sequence[range]:
        """Blocks of replicates for `combine`. They may depend on the parameters alone."""
        return ()

    def preparer(self, variants: Sequence[Self]) -> Self:
        """The one of a sweep's variants, this one among them, whose `prepare` serves this one.

        Variants that name the same one share its call. ``variants`` all have this one's `inputs`
        and `prepare_key`. Without such a key every variant is asked, so define one if this method
        looks through the list.
        """
        return self

    def prepare_key(self) -> Hashable | None:
        """What variants that can share a `prepare` have in common, such as a tuple of some keys.

        Of the variants with equal keys, only the first is asked for its `preparer`, which then
        serves them all.
        """
        return None

    def key_attrs(self, key: str, layout: Layout) -> dict[str, Any]:
        """Attributes, such as units, of the coordinate that a key becomes in a sweep."""
        return {}

    def warm_up(self) -> None:
        """Call the kernels once, so that workers find them compiled."""

    @abstractmethod
    def prepare(self, tile: Tile) -> Prepared:
        """Do what all blocks of a tile share. Sites without any data are not in the tile."""

    @abstractmethod
    def compute(self, prepared: Prepared, block: Block) -> Arrays:
        """Fill `Block.allocate`; or, with replicates, return whatever `combine` needs."""

    def combine(self, parts: Sequence[Arrays], block: Block) -> Arrays:
        """Fill `Block.allocate` from the results of all blocks of replicates, given in order."""
        raise NotImplementedError(f"'{self.kind}' has replicates and must define combine")
