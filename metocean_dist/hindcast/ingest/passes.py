"""The tasks of an ingest, which handles one batch of variables after another.

The first pass decodes the files' chunks into temporary files, the *stage*. The second pass reads
the stage one *band* of sites at a time, and writes the band to the store. The stage is then
deleted, so that the disk never holds more than one batch twice.
"""

import hashlib
import math
import pickle
from collections.abc import Sequence

import numpy as np

from metocean_dist.core import storage
from metocean_dist.core.cuts import cut_to
from metocean_dist.hindcast.ingest.staging import Piece, Stage
from metocean_dist.hindcast.ingest.store import WORK, IngestStore, chunks_of
from metocean_dist.hindcast.joining.files import FileNeed, file_needs
from metocean_dist.hindcast.joining.read_blocks import BlockReader
from metocean_dist.hindcast.source import Source

WORTH_BYTES = 2**28
"""Input is worth ingesting if the whole record of one stored chunk's sites is larger than this."""

Pieces = list[tuple[int, Piece]]
"""What one task of the first pass decodes: pieces, each with the number of its stage."""

_USUAL_BUDGET, _FEWEST_MAPS = 2**26, 256


def calls_for_ingest(source: Source, names: Sequence[str]) -> bool:
    """Tell whether each task would otherwise decode far more values than it uses."""
    records: dict[int, int] = {}
    for files, name, _ in _needs(source, names):
        if name in files.schedules:
            sites = math.prod(files.chunks(name).get(dim, 1) for dim in files.sites)
            records[id(files)] = records.get(id(files), 0) + (sites > 1) * sites * files.site_bytes(
                name
            )
    return max(records.values(), default=0) > WORTH_BYTES


def choose_budget(source: Source, room: int) -> int:
    """Choose how many bytes of values one task handles, within the ``room`` of a worker.

    Large maps get a larger budget, so that each task still covers many time steps.
    """
    maps = 4 * _FEWEST_MAPS * max(math.prod(each.site_chunks) for each in source.walk())
    return min(max(_USUAL_BUDGET, maps), room // 4)


def batches(source: Source, names: Sequence[str]) -> list[list[str]]:
    """Group the variables so that no two groups read the same column of a file."""
    groups: list[tuple[list[str], set[object]]] = []
    for name in names:
        own: set[object] = {
            (id(files), file, column)
            for files, part, _ in _needs(source, [name])
            for file, input_file in enumerate(files.input_files)
            if part in input_file.recipes
            for column in files.columns(file, part)
        }
        linked = [group for group in groups if group[1] & own]
        groups = [group for group in groups if not group[1] & own]
        together = [other for others, _ in linked for other in others]
        groups.append(([*together, name], own.union(*(columns for _, columns in linked))))
    return [sorted(group) for group, _ in groups]


class Batch:
    """The ingest of one group of variables. It is sent to the workers."""

    def __init__(self, source: Source, names: list[str], store: IngestStore, budget: int) -> None:
        self.source: Source = pickle.loads(pickle.dumps(source))  # deepcopy is five times slower
        self.names, self.store, self._budget = names, store, budget
        key = hashlib.sha256(repr((names, budget)).encode()).hexdigest()[:12]
        self.folder = store.path / WORK / key
        by_files: dict[BlockReader, list[FileNeed]] = {}
        for need in _needs(self.source, names):
            by_files.setdefault(need.files, []).append(need)
        self._stages = []
        for number, (files, needs) in enumerate(by_files.items()):
            needed = np.asarray(np.any([need.sites for need in needs], axis=0))
            parts = [need.name for need in needs]
            files.copies = Stage(files, parts, needed, self.folder / str(number), budget)
            self._stages.append(files.copies)
        layout, chunks = source.layout, chunks_of(source.layout)
        sites = max(3 * budget // (self._band_bytes(1) - self._band_bytes(0)), chunks.largest)
        self.bands = cut_to(layout.sites, sites, list(chunks.sides.values()))

    def task_bytes(self) -> int:
        """Estimate the most memory, in bytes, that one task takes."""
        chunk = max((stage.largest_chunk() for stage in self._stages), default=0)
        return max(max(self._budget, chunk) + 4 * chunk, self._band_bytes(self.bands.largest))

    def bands_left(self) -> list[int]:
        """List the bands that the second pass has yet to write."""
        done = set(storage.children(self.folder / "done"))
        return [band for band in range(self.bands.count) if str(band) not in done]

    def pieces_left(self) -> list[Pieces]:
        """List the remaining tasks of the first pass. A piece of the wrong size is redone."""
        tasks: list[Pieces] = []
        decoded = self._budget
        for number, stage in enumerate(self._stages):
            sizes = dict(storage.files(stage.folder))
            for piece in stage.pieces():
                if sizes.get(stage.name(*piece[:4])) != piece.size:
                    if decoded + piece.decoded > self._budget:
                        tasks.append([])
                        decoded = 0
                    tasks[-1].append((number, piece))
                    decoded += piece.decoded
        return tasks

    def begin(self) -> None:
        """Create the arrays, unless an earlier ingest has."""
        if not storage.exists(self.folder / "begun"):
            self.store.create(self.source.layout, self.names, self.bands)
            storage.write(self.folder / "begun", b"")

    def end(self) -> None:
        """Record the variables as complete, and delete their stage."""
        self.store.add_whole(self.names)
        self.store.delete(f"{WORK}/{self.folder.name}")

    def stage(self, pieces: Pieces) -> None:
        """Decode some pieces into the stage. This is a task of the first pass."""
        for number, piece in pieces:
            self._stages[number].write(piece)

    def assemble(self, band: int) -> None:
        """Write one band from the stage to the store. This is a task of the second pass."""
        window = tuple(self.bands.slices(band).values())
        self.store.write(self.source.counted(self.names, window), window)
        storage.write(self.folder / "done" / str(band), b"")

    def _band_bytes(self, sites: int) -> int:
        sizes = [self.source.layout.site_bytes(name) for name in self.names]
        return sites * (sum(sizes) + 2 * max(sizes)) + self.source.overhead(self.names, sites)


def _needs(source: Source, names: Sequence[str]) -> list[FileNeed]:
    everywhere = np.ones(tuple(source.layout.sites.values()), bool)
    return file_needs(source, names, everywhere)
