"""What a task does on a worker: read a tile, compute chunks of results, and write them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.analyses.base import Block
from metocean_dist.analyses.evaluate import Evaluation, Part, finish
from metocean_dist.analyses.schema import Schema
from metocean_dist.analyses.tile import Tile
from metocean_dist.core.layout import Array, window_shape
from metocean_dist.engine.group import ResultGroup
from metocean_dist.hindcast.source import Source


@dataclass(frozen=True)
class Study:
    """A job's input and its analyses, looked over and found fit."""

    source: Source
    references: Mapping[str, Source]
    schemas: Mapping[str, Schema]

    def variables(self, analyses: Iterable[str]) -> list[str]:
        """What these analyses read of the hindcast."""
        inputs = (self.schemas[name].analysis.inputs() for name in analyses)
        return list(dict.fromkeys(variable for each in inputs for variable in each.names))

    def identity(self) -> dict[str, Any]:
        """What decides the input's values, for the hindcast and each reference."""
        references = {f"references.{name}": s.identity() for name, s in self.references.items()}
        return {"hindcast": self.source.identity()} | references

    def check_readable(self) -> None:
        """Raise if this process cannot read the hindcast or a reference."""
        for source in (self.source, *self.references.values()):
            if check := getattr(source, "check_readable", None):
                check()
            else:
                names = self.variables(self.schemas) if source is self.source else None
                site = tuple(slice(0, 1) for _ in source.layout.sites)
                source.read(names or source.layout.fields, site)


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
        used = {r for s in self.study.schemas.values() for r in s.analysis.inputs().references}
        sources = self.study.references
        return {name: sources[name].to_dataset().compute(scheduler="sync") for name in used}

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
        arrays = source.coordinates(window) | source.read(self.study.variables(task.blocks), window)
        return Tile.of(source.layout, math.prod(window_shape(window)), arrays, self._references)

    def block(self, name: str, index: int) -> Block:
        """One block of an analysis."""
        return self.study.schemas[name].block(self.groups[name].grid.blocks.slices(index))


def compute_tile(work: Work, task: Task) -> None:
    """Do a whole task."""
    tile = work.read(task)
    for name, blocks in task.blocks.items():
        evaluation = Evaluation(work.study.schemas[name], tile, several_blocks=len(blocks) > 1)
        for index in blocks:
            work.groups[name].write(task.tile, index, evaluation.result(work.block(name, index)))
        del evaluation  # or two analyses would hold their memory at once


def compute_replicates(work: Work, task: Task, share: int) -> list[Part]:
    """Do one share of a task's replicates."""
    ((name, (index,)),) = task.blocks.items()
    evaluation = Evaluation(work.study.schemas[name], work.read(task))
    return evaluation.parts(work.block(name, index), share, task.shares)


def combine_replicates(work: Work, task: Task, *shares: list[Part]) -> None:
    """Summarise all shares of a task's replicates, and write the chunk."""
    ((name, (index,)),) = task.blocks.items()
    parts = [part for share in shares for part in share]
    result = finish(work.study.schemas[name], work.block(name, index), parts)
    work.groups[name].write(task.tile, index, result)


def _span(values: Array) -> str:
    if values.dtype.kind in "fiu":
        values = np.sort(values[np.isfinite(values)]) if np.isfinite(values).any() else values
    shown = "{:.7g}" if values.dtype.kind == "f" else "{}"
    return " to ".join(dict.fromkeys(map(shown.format, (values[0], values[-1]))))
