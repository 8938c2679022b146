"""What a task does on a worker: read a tile, compute chunks of results, and write them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.counts import totals
from metocean_dist.core.layout import Array, window_shape
from metocean_dist.engine.chunks import Counts
from metocean_dist.engine.failures import FatalRunError
from metocean_dist.engine.flag_counts import FINDINGS
from metocean_dist.engine.group import ResultGroup
from metocean_dist.framework.derivations import Derivations
from metocean_dist.framework.evaluate import Evaluation, Part, finish
from metocean_dist.framework.kind import Inputs
from metocean_dist.framework.outputs import Block
from metocean_dist.framework.schema import Schema
from metocean_dist.framework.steps import SharedSteps
from metocean_dist.framework.tile import Tile
from metocean_dist.hindcast.source import Source, with_counts

Share = tuple[list[Part], Counts]
"""The results of some replicates of a block, and the counts of removed and filled input values."""


@dataclass(frozen=True)
class Study:
    """A job's inputs and analyses, after their metadata has been read and checked.

    Attributes:
        source: The hindcast.
        references: The further single series, such as a buoy's record, by name.
        schemas: The inputs, dimensions and outputs of each analysis, by its name.
        derived: The job's derived variables.
    """

    source: Source
    references: Mapping[str, Source]
    schemas: Mapping[str, Schema]
    derived: Derivations

    def wanted(self, analyses: Iterable[str]) -> list[str]:
        """List the variables that these analyses use, including derived ones."""
        inputs = (self.schemas[name].inputs for name in analyses)
        return list(dict.fromkeys(variable for each in inputs for variable in each.names))

    def variables(self, analyses: Iterable[str]) -> list[str]:
        """List the variables that must be read from the hindcast for these analyses."""
        return list(self.derived.read_for(Inputs(tuple(self.wanted(analyses)))).names)

    def shared_steps(self, analyses: Iterable[str]) -> SharedSteps:
        """Plan the preparation steps of these analyses, which run on one tile in this order."""
        return SharedSteps([self.schemas[name].steps for name in analyses])

    def references_of(self, name: str) -> tuple[str, ...]:
        """List the reference series that must be read for an analysis."""
        return self.derived.read_for(self.schemas[name].inputs).references

    def tables_of(self, name: str) -> list[str]:
        """List the entries of `identity` on which an analysis's input depends."""
        references = [f"references.{each}" for each in self.references_of(name)]
        return ["hindcast", *references, *self.derived.identity(self.wanted([name]))]

    def identity(self) -> dict[str, Any]:
        """Describe all that decides the input's values, so that a changed input is noticed.

        There is an entry for the hindcast, for each reference series and for each derived variable.
        """
        references = {f"references.{name}": s.identity() for name, s in self.references.items()}
        derived = self.derived.identity(self.derived.tables)
        return {"hindcast": self.source.identity()} | references | derived

    def check_readable(self) -> None:
        """Raise an error if this process cannot read the hindcast or a reference series."""
        for source in (self.source, *self.references.values()):
            source.check_readable()

    def notes(self) -> dict[str, list[str]]:
        """Collect the notes on what was assumed and changed in reading each input."""
        references = {f"references.{name}": s for name, s in self.references.items()}
        sources = {"hindcast": self.source} | references
        return {name: notes for name, source in sources.items() if (notes := source.all_notes())}

    def reference_counts(self) -> dict[str, Counts]:
        """Count the values that were removed from each reference series or filled in."""
        return {f"references.{name}": s.all_counts() for name, s in self.references.items()}


@dataclass(frozen=True)
class Task:
    """The work on one tile of sites, whose input is read once for all of its analyses.

    Attributes:
        tile: The number of the tile.
        blocks: For each analysis, the numbers of the blocks of parameters to compute.
        shares: The number of calls among which the replicates of a simulation are divided. If it is
            above 1, the task has only one block of one variant.
    """

    tile: int
    blocks: Mapping[str, Sequence[int]]
    shares: int = 1


@dataclass(frozen=True)
class Work:
    """Everything that tasks need. It is sent to each worker once, without any bulk data."""

    study: Study
    groups: Mapping[str, ResultGroup]

    def __getstate__(self) -> dict[str, Any]:
        return {"study": self.study, "groups": self.groups}

    @cached_property
    def _references(self) -> dict[str, xr.Dataset]:
        used = {each for name in self.study.schemas for each in self.study.references_of(name)}
        sources = {name: self.study.references[name] for name in used}
        return {
            name: with_counts(s.to_dataset(), s).compute(scheduler="sync")
            for name, s in sources.items()
        }

    def sites(self, task: Task) -> dict[str, slice]:
        """Give the slice of each site dimension that a task's tile covers."""
        return self.groups[next(iter(task.blocks))].grid.tiles.slices(task.tile)

    def describe(self, task: Task) -> str:
        """Name a task's analyses and its sites' coordinates and indices, for an error message."""
        sites = self.sites(task)
        spans = self.study.source.coordinates(tuple(sites.values())).items()
        places = [f"{name} {_span(values)}" for name, values in spans]
        indices = ", ".join(f"{dim} {s.start} to {s.stop - 1}" for dim, s in sites.items())
        where = f" at {', '.join(places)}" if places else ""
        return ", ".join(task.blocks) + where + (f" (indices: {indices})" if indices else "")

    def read(self, task: Task) -> Tile:
        """Read the input of a task, and add the derived variables that it needs."""
        source, window = self.study.source, tuple(self.sites(task).values())
        reading = source.counted(self.study.variables(task.blocks), window)
        arrays = source.coordinates(window) | reading.values
        tile = Tile.of(source.layout, math.prod(window_shape(window)), arrays, self._references)
        tile = replace(tile, counts=reading.counts)
        return self.study.derived.added_to(tile, self.study.wanted(task.blocks))

    def input_counts(self, name: str, task: Task, tile: Tile) -> Counts:
        """Count the removed, filled and suspect values of an analysis's variables in a tile."""
        study = self.study
        variables = [*study.variables([name]), *study.derived.needed(study.wanted([name]))]
        counts = {each: found for each in variables if (found := totals(tile.counts[each]))}
        # A group without receipts was begun by a release whose quality control only removed the
        # listed missing-value codes and filled gaps. Any other change would mix two inputs.
        codes = ["missing_code"] if self.study.source.options.missing_values else []
        new = {kind for found in counts.values() for kind in found}
        new -= {"filled", "looks_stuck", *codes}
        if new and not self.groups[name].record.get("receipts"):
            raise FatalRunError(
                f"an earlier release began '{name}', and used values that are now removed or "
                f"interpolated ({', '.join(sorted(new))}). Start again with --overwrite."
            )
        labels = study.source.site_labels(tuple(self.sites(task).values()))
        findings = tile.findings(study.variables([name]), labels)
        return counts | {FINDINGS + key: ranked for key, ranked in findings.items()}

    def block(self, name: str, index: int) -> Block:
        """Give the range of parameters that one block of an analysis covers."""
        return self.study.schemas[name].block(self.groups[name].grid.blocks.slices(index))


def compute_tile(work: Work, task: Task) -> None:
    """Read a task's tile, and compute and write each of its blocks."""
    tile = work.read(task)
    shared = work.study.shared_steps(task.blocks)
    for position, (name, blocks) in enumerate(task.blocks.items()):
        evaluation = Evaluation(work.study.schemas[name], tile, len(blocks) > 1, shared)
        counts = work.input_counts(name, task, tile)
        for index in blocks:
            result = evaluation.result(work.block(name, index))
            work.groups[name].write(task.tile, index, result, counts)
            del result
        del evaluation  # or two analyses would hold their memory at once
        shared.release(position)


def compute_replicates(work: Work, task: Task, share: int) -> Share:
    """Compute one share of a task's replicates, for `combine_replicates` to summarise."""
    ((name, (index,)),) = task.blocks.items()
    tile = work.read(task)
    evaluation = Evaluation(work.study.schemas[name], tile)
    counts = work.input_counts(name, task, tile)
    return evaluation.parts(work.block(name, index), share, task.shares), counts


def combine_replicates(work: Work, task: Task, *shares: Share) -> None:
    """Summarise all shares of a task's replicates, and write the chunk."""
    ((name, (index,)),) = task.blocks.items()
    parts = [part for share, _ in shares for part in share]
    result = finish(work.study.schemas[name], work.block(name, index), parts)
    work.groups[name].write(task.tile, index, result, shares[0][1])


def _span(values: Array) -> str:
    """Format the range of a coordinate, such as "53 to 54.5"."""
    if values.dtype.kind in "fiu":
        values = np.sort(values[np.isfinite(values)]) if np.isfinite(values).any() else values
    shown = "{:.7g}" if values.dtype.kind == "f" else "{}"
    return " to ".join(dict.fromkeys(map(shown.format, (values[0], values[-1]))))
