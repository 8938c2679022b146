"""A kind of analysis: its keys, and the `Bound` that they become for one hindcast."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import xarray as xr

from metocean_dist.core.layout import Arrays, Layout
from metocean_dist.core.settings import Settings
from metocean_dist.framework.outputs import Block, Output, put
from metocean_dist.framework.tile import PreparationStep, Tile


@dataclass(frozen=True)
class Inputs:
    """The names of what an analysis reads.

    Attributes:
        variables: Variables with one value for each site and time, or one for each site.
        spectra: Variables that may have further dimensions, such as frequency and direction.
        references: Single series that the job lists under ``[references]``.
    """

    variables: tuple[str, ...]
    spectra: tuple[str, ...] = ()
    references: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        """The variables and the spectra: everything that is read from the hindcast."""
        return self.variables + self.spectra


@dataclass(frozen=True)
class Memory:
    """The most working memory of an analysis, in bytes, without its input and its outputs.

    Attributes:
        per_site: What is held for every site of a tile at once, such as the results of steps.
        per_task: What is needed once, such as the temporary arrays for one site.
    """

    per_site: int = 0
    per_task: int = 0


@dataclass(frozen=True)
class Correction:
    """A change that corrected a kind's numbers, as told to a user who reruns an older store.

    Attributes:
        revision: The kind's first revision with the correction.
        text: One or two sentences on what was wrong.
        former_defaults: For each key whose default has changed, or whose absence now decides
            another default: the value that older stores hold if their job left the key out.
        affects: Whether a job with these keys gets other numbers. By default every job does.
    """

    revision: int
    text: str
    former_defaults: Mapping[str, Any] = field(default_factory=dict)
    affects: Callable[[Any], bool] = lambda keys: True


class Keys(Settings):
    """The validated keys of one analysis: the base of `Kind`, and of `Analysis` with its hooks."""

    kind: ClassVar[str]
    """The kind's name in job files."""

    revision: ClassVar[int] = 1
    """A number to raise when the results change, so that no store mixes old and new ones."""

    examples: ClassVar[tuple[dict[str, Any], ...]] = ()
    """Job tables that run on the synthetic basin and together give every output.

    The reference, the function's help and `check_kind` use them.
    """


class Kind(Keys):
    """A kind of analysis. Its fields are the keys of its job table and of its Python function."""

    corrections: ClassVar[tuple[Correction, ...]] = ()
    """The reason for each raised ``revision``."""

    @abstractmethod
    def bind(self, layout: Layout) -> "Bound":
        """Describe this analysis for a hindcast, of which only the layout is known so far.

        Raise `InputError` if the keys do not suit the hindcast. Looking up a variable that
        ``layout.fields`` lacks raises one too.
        """


@dataclass(frozen=True, kw_only=True)
class Bound:
    """An analysis that is ready to run on one hindcast. It is all that the engine knows of a kind.

    A result may depend on its site's input, the keys and the seed. It must not depend on which
    other sites share the tile, or on where the blocks are cut.

    Attributes:
        keys: The keys, with any defaults that follow from the hindcast filled in. The store
            records them. Binding them again must give the same analysis.
        inputs: What is read.
        outputs: What is computed, besides ``status`` and ``warnings``.
        compute: The function that fills `Block.allocate` for a tile. Sites without any data are
            not in the tile. `each_site` makes such a function from one for a single site.
        steps: The preparation steps whose results ``compute`` takes from `Tile.prepared`.
        coords: A coordinate for each dimension of the outputs, and any auxiliary coordinates.
        flag_dims: The dimensions of ``status`` and ``warnings``. They include the ``split_dims``.
        split_dims: The dimensions along which the work may be shared among workers.
        padded_dims: Dimensions that count from 0 and end in missing values, such as a list of
            events. A sweep takes the longest. None of them may be among the ``flag_dims``.
        memory: The most working memory that ``steps`` and ``compute`` take.
        notes: Attributes of the result that say what was assumed, each under a short code.
        replicates: The ranges into which the replicates of a simulation are cut. ``compute`` then
            simulates ``block.replicates`` and returns whatever ``combine`` needs.
        combine: The function that fills `Block.allocate` from the results of all ``replicates``.
        warns_by_variable: If False, warnings about the input are added to every result of the
            site. Set it to True to assign them by variable; `Tile.survey` returns them.
        warm_up: A function that calls the kernels once, so that workers find them compiled.
    """

    keys: Keys
    inputs: Inputs
    outputs: Mapping[str, Output]
    compute: Callable[[Tile, Block], Arrays]
    steps: tuple[PreparationStep[Any], ...] = ()
    coords: Mapping[str, xr.Variable] = field(default_factory=dict)
    flag_dims: tuple[str, ...] = ()
    split_dims: tuple[str, ...] = ()
    padded_dims: tuple[str, ...] = ()
    memory: Memory = Memory()
    notes: Mapping[str, str] = field(default_factory=dict)
    replicates: Sequence[range] = ()
    combine: Callable[[Sequence[Arrays], Block], Arrays] | None = None
    warns_by_variable: bool = False
    warm_up: Callable[[], None] | None = None


def each_site(
    function: Callable[[Tile, int, Block], Mapping[str, Any]],
) -> Callable[[Tile, Block], Arrays]:
    """Make the ``compute`` of a `Bound` from a function for one site.

    The function is called as ``function(tile, site, block)``, where ``site`` is the site's row in
    the tile. It returns the site's outputs by name, with ``status`` and any ``warnings``. Outputs
    that it leaves out stay missing.
    """
    return _EachSite(function)


@dataclass(frozen=True)
class _EachSite:
    function: Callable[[Tile, int, Block], Mapping[str, Any]]

    def __call__(self, tile: Tile, block: Block) -> Arrays:
        out = block.allocate(tile.size)
        for site in range(tile.size):
            put(out, site, self.function(tile, site, block))
        return out
