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
"""Some of the replicates of a block, and the counts of their input."""


@dataclass(frozen=True)
class Study:
    """A job's input and its analyses, looked over and found fit."""

    source: Source
    references: Mapping[str, Source]
    schemas: Mapping[str, Schema]
    derived: Derivations

    def wanted(self, analyses: Iterable[str]) -> list[str]:
        """The variables that these analyses take, of which some may be derived."""
        inputs = (self.schemas[name].inputs for name in analyses)
        return list(dict.fromkeys(variable for each in inputs for variable in each.names))

    def variables(self, analyses: Iterable[str]) -> list[str]:
        """What is read of the hindcast for these analyses."""
        return list(self.derived.read_for(Inputs(tuple(self.wanted(analyses)))).names)

    def shared_steps(self, analyses: Iterable[str]) -> SharedSteps:
        """Plan the preparation steps of these analyses, which run on one tile in this order."""
        return SharedSteps([self.schemas[name].steps for name in analyses])

    def references_of(self, name: str) -> tuple[str, ...]:
        """The references that are read for an analysis."""
        return self.derived.read_for(self.schemas[name].inputs).references

    def tables_of(self, name: str) -> list[str]:
        """The parts of the `identity` that decide an analysis's input."""
        references = [f"references.{each}" for each in self.references_of(name)]
        return ["hindcast", *references, *self.derived.identity(self.wanted([name]))]

    def identity(self) -> dict[str, Any]:
        """What decides the input's values: the hindcast, each reference and derived variable."""
        references = {f"references.{name}": s.identity() for name, s in self.references.items()}
        derived = self.derived.identity(self.derived.tables)
        return {"hindcast": self.source.identity()} | references | derived

    def check_readable(self) -> None:
        """Raise if this process cannot read the hindcast or a reference."""
        for source in (self.source, *self.references.values()):
            source.check_readable()

    def notes(self) -> dict[str, list[str]]:
        """What was assumed and changed in reading the hindcast and each reference."""
        references = {f"references.{name}": s for name, s in self.references.items()}
        sources = {"hindcast": self.source} | references
        return {name: notes for name, source in sources.items() if (notes := source.all_notes())}

    def reference_counts(self) -> dict[str, Counts]:
        """What is removed from each reference and added to it."""
        return {f"references.{name}": s.all_counts() for name, s in self.references.items()}


@dataclass(frozen=True)
class Task:
    """Some ``blocks`` of one or more analyses on one tile, which is read once for all of them.

    If ``shares`` is above 1, that many calls share the replicates of one block of one variant.
    """

    tile: int
    blocks: Mapping[str, Sequence[int]]
    shares: int = 1


@dataclass(frozen=True)
class Work:
    """All that tasks need. It is sent to each worker once, and holds no bulk data until then."""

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
        """Where a task's tile lies."""
        return self.groups[next(iter(task.blocks))].grid.tiles.slices(task.tile)

    def describe(self, task: Task) -> str:
        """A task's analyses, and its sites by their coordinates and their indices."""
        sites = self.sites(task)
        spans = self.study.source.coordinates(tuple(sites.values())).items()
        places = [f"{name} {_span(values)}" for name, values in spans]
        indices = ", ".join(f"{dim} {s.start} to {s.stop - 1}" for dim, s in sites.items())
        where = f" at {', '.join(places)}" if places else ""
        return ", ".join(task.blocks) + where + (f" (indices: {indices})" if indices else "")

    def read(self, task: Task) -> Tile:
        """The input of a task."""
        source, window = self.study.source, tuple(self.sites(task).values())
        reading = source.counted(self.study.variables(task.blocks), window)
        arrays = source.coordinates(window) | reading.values
        tile = Tile.of(source.layout, math.prod(window_shape(window)), arrays, self._references)
        tile = replace(tile, counts=reading.counts)
        return self.study.derived.added_to(tile, self.study.wanted(task.blocks))

    def input_counts(self, name: str, task: Task, tile: Tile) -> Counts:
        """What was removed from an analysis's variables in a tile, and added to them."""
        study = self.study
        variables = [*study.variables([name]), *study.derived.needed(study.wanted([name]))]
        counts = {each: found for each in variables if (found := totals(tile.counts[each]))}
        # A group without receipts was begun when only listed codes were removed and gaps filled.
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
        """One block of an analysis."""
        return self.study.schemas[name].block(self.groups[name].grid.blocks.slices(index))


def compute_tile(work: Work, task: Task) -> None:
    """Do a whole task."""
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
    """Do one share of a task's replicates."""
    ((name, (index,)),) = task.blocks.items()
    tile = work.read(task)
    evaluation, counts = (
        Evaluation(work.study.schemas[name], tile),
        work.input_counts(name, task, tile),
    )
    return evaluation.parts(work.block(name, index), share, task.shares), counts


def combine_replicates(work: Work, task: Task, *shares: Share) -> None:
    """Summarise all shares of a task's replicates, and write the chunk."""
    ((name, (index,)),) = task.blocks.items()
    parts = [part for share, _ in shares for part in share]
    result = finish(work.study.schemas[name], work.block(name, index), parts)
    work.groups[name].write(task.tile, index, result, shares[0][1])


def _span(values: Array) -> str:
    if values.dtype.kind in "fiu":
        values = np.sort(values[np.isfinite(values)]) if np.isfinite(values).any() else values
    shown = "{:.7g}" if values.dtype.kind == "f" else "{}"
    return " to ".join(dict.fromkeys(map(shown.format, (values[0], values[-1]))))
