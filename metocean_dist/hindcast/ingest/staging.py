"""The first pass of an ingest, which decodes each stored chunk once and saves it ordered by site.

A *piece* is a window of sites and a range of rows (a *slab*) of one column of one file, cut on the
edges of the file's chunks. It is saved as a raw array ``(site, row, ...)`` of the sites that are
needed. The second pass can therefore read any band of sites as one range of bytes.
"""

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from metocean_dist.core import storage
from metocean_dist.core.cuts import Cut, cut_to
from metocean_dist.core.errors import RunError
from metocean_dist.core.layout import Array, Window, window_shape
from metocean_dist.core.paths import Location
from metocean_dist.hindcast.joining.read_blocks import BlockReader
from metocean_dist.hindcast.times.placement import span_of

_DECODED_AT_ONCE = 2**23  # bytes, or one row of chunks if that is more
_BLOCK = 256  # the side of a square that is transposed within the cache


class Piece(NamedTuple):
    """One file of the stage, with its ``size`` and the bytes ``decoded`` to make it."""

    file: int
    column: str
    window: int
    rows: tuple[int, int]
    size: int
    decoded: int


@dataclass(frozen=True)
class _Column:
    """How one column of a file is cut into pieces. ``cell`` is the shape of a single value."""

    number: int
    windows: tuple[int, ...]
    span: slice
    slab: int
    chunk_rows: int
    cell: dict[str, int]
    dtype: np.dtype[Any]

    @property
    def cell_bytes(self) -> int:
        return math.prod(self.cell.values()) * self.dtype.itemsize

    def slabs(self, rows: slice) -> Iterator[tuple[int, int]]:
        """Yield the first row and the end row of each slab that overlaps ``rows``."""
        for start in range(rows.start // self.slab * self.slab, rows.stop, self.slab):
            yield max(start, self.span.start), min(start + self.slab, self.span.stop)


class Stage:
    """The pieces of some variables at the ``needed`` sites, of about ``budget`` bytes each."""

    def __init__(
        self, files: BlockReader, names: Sequence[str], needed: Array, folder: Location, budget: int
    ) -> None:
        self._files, self._needed, self.folder = files, needed, folder
        spans: dict[tuple[int, str], slice] = {}
        for name in filter(files.schedules.__contains__, names):
            for placed in files.schedules[name].placements:
                for column in files.columns(placed.file, name):
                    new = span_of(placed.rows)
                    old = spans.get((placed.file, column), new)
                    spans[placed.file, column] = slice(
                        min(old.start, new.start), max(old.stop, new.stop)
                    )
        self._columns = {
            (file, column): self._cut(file, column, span, budget)
            for (file, column), span in sorted(spans.items())
            if {"time", *files.sites} <= files.input_files[file].stored[column].sizes.keys()
        }

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_ranges"}

    def pieces(self) -> Iterator[Piece]:
        """Yield every piece that holds a needed site, file by file."""

        @functools.cache
        def filled(sides: tuple[int, ...]) -> list[tuple[int, int, int]]:
            masks = (self._needed[self._window(sides, n)] for n in range(self._grid(sides).count))
            return [(n, int(mask.sum()), mask.size) for n, mask in enumerate(masks) if mask.any()]

        for (file, name), column in self._columns.items():
            for window, needed, sites in filled(column.windows):
                for start, stop in column.slabs(column.span):
                    each = (stop - start) * column.cell_bytes
                    yield Piece(file, name, window, (start, stop), needed * each, sites * each)

    def name(self, file: int, column: str, window: int, rows: tuple[int, int]) -> str:
        """Return the name of a piece's file."""
        return f"{file}-{self._columns[file, column].number}-{window}-{rows[0]}"

    def largest_chunk(self) -> int:
        """Return the decoded size, in bytes, of the largest chunk in the input files."""
        stored = (self._files.input_files[file].stored[name] for file, name in self._columns)
        return max((math.prod(s.chunks.values()) * s.dtype.itemsize for s in stored), default=0)

    def write(self, piece: Piece) -> None:
        """Decode a piece, and save it in the stage."""
        column, input_file = (
            self._columns[piece.file, piece.column],
            self._files.input_files[piece.file],
        )
        window = _around(self._needed, self._window(column.windows, piece.window))
        needed = self._needed[window].ravel()
        sides = dict(zip(self._files.sites, window, strict=True))
        (first, last), dims = piece.rows, ("time", *sides, *column.cell)
        out = np.empty((needed.sum(), last - first, *column.cell.values()), column.dtype)
        row_of_chunks = len(needed) * column.cell_bytes * column.chunk_rows
        at_once = max(_DECODED_AT_ONCE // row_of_chunks, 1) * column.chunk_rows
        input_file.check_unchanged()
        with input_file.reading():
            for edge in range(first // at_once * at_once, last, at_once):
                rows = slice(max(edge, first), min(edge + at_once, last))
                maps = input_file.load(piece.column, sides | {"time": rows}, dims)
                maps = maps.reshape(len(maps), len(needed), *column.cell.values())
                target = out[:, rows.start - first : rows.stop - first]
                _transpose(maps if needed.all() else maps[:, needed], target)
        storage.write(self.folder / self.name(*piece[:4]), out.data.cast("B"))

    def load(self, file: int, column: str, window: Window, rows: slice) -> Array | None:
        """Read staged values ``(time, *sites, ...)``, with NaN at the sites that are not needed."""
        if (plan := self._columns.get((file, column))) is None:
            return None
        shape, cell = window_shape(window), tuple(plan.cell.values())
        out = np.empty((math.prod(shape), rows.stop - rows.start, *cell), plan.dtype)
        ranges = self._ranges(plan.windows, tuple((side.start, side.stop) for side in window))
        if sum(count for _, _, count, _ in ranges) < len(out):
            out[...] = np.nan
        for start, stop in plan.slabs(rows):
            low, high = max(start, rows.start), min(stop, rows.stop)
            for number, rank, count, sites in ranges:
                path = self.folder / self.name(file, column, number, (start, stop))
                whole = count == len(out) and (start, stop) == (rows.start, rows.stop)
                part = out if whole else np.empty((count, stop - start, *cell), plan.dtype)
                if storage.read_into(path, rank * part[0].nbytes, part.data) != part.nbytes:
                    raise RunError(
                        f"{path}, a temporary file of the ingest, is missing or cut short"
                    )
                if not whole:
                    taken = part[:, low - start : high - start]
                    out[sites, low - rows.start : high - rows.start] = taken
        return np.moveaxis(out.reshape(*shape, *out.shape[1:]), len(shape), 0)

    @functools.cached_property
    def _ranges(self) -> Any:
        return functools.lru_cache(16)(self._find_ranges)

    def _find_ranges(
        self, sides: tuple[int, ...], bounds: tuple[tuple[int, int], ...]
    ) -> list[tuple[int, int, int, Array]]:
        """Find the runs of adjacent sites of a window in the pieces.

        Each run is given by its piece, its offset in the piece, its length and its sites.
        """
        asked = np.arange(math.prod(stop - start for start, stop in bounds))
        asked = asked.reshape([stop - start for start, stop in bounds])
        ranges = []
        for number in range(self._grid(sides).count):
            theirs = self._window(sides, number)
            shared = [
                (max(a, t.start), min(b, t.stop)) for (a, b), t in zip(bounds, theirs, strict=True)
            ]
            if any(start >= stop for start, stop in shared):
                continue
            mask = np.asarray(self._needed[theirs])
            there = _within(shared, [side.start for side in theirs])
            ranks = (np.cumsum(mask).reshape(mask.shape) - 1)[there][mask[there]]
            sites = asked[_within(shared, [start for start, _ in bounds])][mask[there]]
            for run in np.split(np.arange(len(ranks)), np.flatnonzero(np.diff(ranks) != 1) + 1):
                if len(run):
                    ranges.append((number, int(ranks[run[0]]), len(run), sites[run]))
        return ranges

    def _cut(self, file: int, name: str, span: slice, budget: int) -> _Column:
        """Cut a column into few sites and many rows a piece, which makes the later reads long."""
        input_file, sites = self._files.input_files[file], self._files.sites
        stored = input_file.stored[name]
        cell = {dim: n for dim, n in stored.sizes.items() if dim != "time" and dim not in sites}
        cell_bytes = math.prod(cell.values()) * stored.dtype.itemsize
        chunks, chunk_rows = [stored.chunks[dim] for dim in sites], stored.chunks["time"]
        cells = max(budget // (cell_bytes * (span.stop - span.start)), math.prod(chunks))
        cut = cut_to(sites, cells, chunks)
        slab = max(budget // (cut.largest * cell_bytes * chunk_rows), 1) * chunk_rows
        number = list(input_file.stored).index(name)
        return _Column(
            number, tuple(cut.sides.values()), span, slab, chunk_rows, cell, stored.dtype
        )

    def _grid(self, sides: tuple[int, ...]) -> Cut:
        return Cut(self._files.sites, dict(zip(self._files.sites, sides, strict=True)))

    def _window(self, sides: tuple[int, ...], number: int) -> Window:
        return tuple(self._grid(sides).slices(number).values())


def _within(bounds: Sequence[tuple[int, int]], corner: Sequence[int]) -> Any:
    sides = (slice(a - at, b - at) for (a, b), at in zip(bounds, corner, strict=True))
    return (*sides, ...)


def _around(needed: Array, window: Window) -> Window:
    """Shrink a window to the smallest one that holds all of its needed sites."""
    at = np.nonzero(needed[window]) if window else ()
    return tuple(
        slice(side.start + int(own.min()), side.start + int(own.max()) + 1)
        for side, own in zip(window, at, strict=True)
    )


def _transpose(maps: Array, target: Array) -> None:
    """Copy ``(row, site, ...)`` to ``(site, row, ...)``."""
    sites = max(_BLOCK**2 // min(len(maps), _BLOCK), 1)
    for site in range(0, len(target), sites):
        for row in range(0, len(maps), _BLOCK):
            block = maps[row : row + _BLOCK, site : site + sites]
            target[site : site + sites, row : row + _BLOCK] = block.swapaxes(0, 1)
