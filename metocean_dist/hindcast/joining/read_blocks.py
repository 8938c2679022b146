"""Read blocks of sites from the files of one grid, into arrays ``(site, slot, ...)``.

A slot is a step of the time axis or, if values are to be averaged, one of the variable's own times.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Protocol

import numpy as np

from metocean_dist.core.counts import Count, no_counts
from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array, Arrays, Field, Window, whole_window, window_shape
from metocean_dist.core.variables import quantity
from metocean_dist.hindcast.joining.input_file import InputFile
from metocean_dist.hindcast.joining.variable_files import unnamed_variables_advice
from metocean_dist.hindcast.quality.valid_range import RANGE_ATTRS, Bounds, beyond
from metocean_dist.hindcast.source import Reading
from metocean_dist.hindcast.times.placement import Indices, Repeat, Schedule, check_repeats, span_of
from metocean_dist.hindcast.variables.conversions import BAD_FLAGS, FLAGGED_BY
from metocean_dist.hindcast.variables.directions import is_angle
from metocean_dist.hindcast.variables.recipes import float_type

_PIECE_VALUES = 2**20
_OF_ONE_FILE = (FLAGGED_BY, BAD_FLAGS, *RANGE_ATTRS)


class Copies(Protocol):
    """Columns of the files that an ingest has already decoded and staged on disk."""

    def load(self, file: int, column: str, window: Window, rows: slice) -> Array | None:
        """Return values ``(time, *sites, ...)``, or None if this column was not staged."""


class BlockReader:
    """A reader for the files of one grid. It decodes each with its own packing, units and codes.

    Attributes:
        fields: the variables of the files, including wind components that are not yet combined.
        schedules: which rows give the samples of each series. Series with equal times share one.
        copies: staged columns to read in place of the files, if any.
    """

    def __init__(self, input_files: Sequence[InputFile], use_flags: bool) -> None:
        self.input_files, self.sites, self._use_flags = input_files, input_files[0].sites, use_flags
        self.schedules: dict[str, Schedule] = {}
        self.copies: Copies | None = None
        self.fields: dict[str, Field] = {}
        for input_file in input_files:
            for name, field in input_file.fields.items():
                known = self.fields.setdefault(name, field)
                looks = [(f.timed, f.extra, f.attrs.get("units")) for f in (known, field)]
                if looks[0] != looks[1]:
                    raise InputError(
                        f"'{name}' has other dimensions or units in {input_file.path} than in "
                        f"{input_files[self.holder(name)].path}. Make them the same."
                    )
                attrs = {k: v for k, v in known.attrs.items() if k not in _OF_ONE_FILE}
                dtype = np.result_type(known.dtype, field.dtype)
                self.fields[name] = replace(known, dtype=dtype, attrs=attrs)

    def holder(self, name: str) -> int:
        """Return the number of the first file that has a variable."""
        return next(
            file for file, input_file in enumerate(self.input_files) if name in input_file.recipes
        )

    def columns(self, file: int, name: str) -> list[str]:
        """List what is read from a file to give a variable: its columns, then any quality flags."""
        recipe = self.input_files[file].recipes[name]
        flags = [recipe.attrs[FLAGGED_BY]] if self._use_flags and FLAGGED_BY in recipe.attrs else []
        return [*(column.name for column in recipe.columns), *flags]

    def valid_ranges(self, file: int, name: str) -> dict[str, Bounds]:
        """Return the valid ranges that a file states for a variable's columns, if they are used."""
        input_file = self.input_files[file]
        columns = (
            input_file.recipes[name].columns
            if self._use_flags and name in input_file.recipes
            else ()
        )
        return {c.name: valid for c in columns if (valid := input_file.stored[c.name].valid)}

    def has_valid_range(self, name: str) -> bool:
        """Return whether any file has `valid_ranges` for a variable."""
        return any(self.valid_ranges(file, name) for file in range(len(self.input_files)))

    def chunks(self, name: str) -> dict[str, int]:
        """Return the length of a variable's stored chunks along each dimension."""
        file = self.holder(name)
        return self.input_files[file].stored[self.columns(file, name)[0]].chunks

    def site_bytes(self, name: str) -> int:
        """Return the bytes that one site of a variable takes when it has been read."""
        field = self.fields[name]
        slots = self.schedules[name].timing.size if field.timed else 1
        return slots * math.prod(field.extra.values()) * field.dtype.itemsize

    def overhead(self, names: Iterable[str], sites: int) -> int:
        """Estimate the bytes that `read` needs, besides what it returns."""
        needs, masks = [0], 0
        for name in filter(self.schedules.__contains__, names):
            schedule, file = self.schedules[name], self.holder(name)
            recipe = self.input_files[file].recipes[name]
            spans = [span_of(placed.rows) for placed in schedule.placements]
            rows = max((span.stop - span.start for span in spans), default=0)
            one_site = self.site_bytes(name) * rows // schedule.timing.size
            # As read and as converted, with a stored chunk both compressed and not.
            converted = any(c.factor != 1 or c.codes for c in recipe.columns)
            copies = 2 * len(self.columns(file, name)) - 1 + converted
            chunk = 0 if self.copies else 8 * math.prod(self.chunks(name).values())
            needs.append(copies * sites * one_site + chunk)
            masks += sites * self.site_bytes(name) // 2 if self.valid_ranges(file, name) else 0
        return max(needs) + masks

    def read(self, names: Sequence[str], window: Window) -> tuple[Reading, Arrays]:
        """Read variables at a window's sites, without missing-value codes and flagged values.

        Also returns a mask for each variable that has values outside its file's valid range.
        """
        outside: Arrays = {}
        shape, reading = window_shape(window), Reading({}, {})
        together: dict[int, list[str]] = {}
        for name in names:
            field, counts = self.fields[name], no_counts(math.prod(shape))
            slots = [self.schedules[name].timing.size] if field.timed else []
            values = np.empty((*shape, *slots, *field.extra.values()), field.dtype)
            reading.values[name], reading.counts[name] = values, counts.reshape(*shape, -1)
            if not field.timed:
                values[...] = self.convert(self.holder(name), name, window, slice(0, 1), {})
                continue
            together.setdefault(id(self.schedules[name]), []).append(name)
            if sum(placed.size for placed in self.schedules[name].placements) < slots[0]:
                values[...] = np.nan
        for group in together.values():
            self._fill(reading, outside, group, window)
        for arrays in (reading.values, reading.counts, outside):
            for name, values in arrays.items():
                arrays[name] = values.reshape(math.prod(shape), *values.shape[len(shape) :])
        for name in names:
            self._add_stored_counts(reading.counts[name], name, window)
        return reading, outside

    def convert(
        self,
        file: int,
        name: str,
        window: Window,
        rows: slice | Indices,
        loaded: Arrays,
        counts: Array | None = None,
    ) -> Array:
        """Read rows of one file, and convert them to values ``([time, ]*sites, ...)``.

        A site dimension that the variable lacks has length 1. ``loaded`` keeps the columns of the
        previous call, because speed and direction come from the same ones. Removed values are added
        to ``counts``.
        """
        recipe, columns = self.input_files[file].recipes[name], self.columns(file, name)
        for column in loaded.keys() - columns:
            del loaded[column]
        for column in (column for column in columns if column not in loaded):
            loaded[column] = self._load(file, column, window, rows, self.fields[name])
        values = np.asarray(recipe.apply(loaded))
        coded = [_is_code(loaded[c.name], c.codes) for c in recipe.columns if c.codes]
        if coded and counts is not None:
            counts[..., Count.MISSING_CODE] += self._by_site(np.any(coded, axis=0))
        if len(columns) > len(recipe.columns):
            bad = np.isin(loaded[columns[-1]], recipe.attrs[BAD_FLAGS]) & ~np.isnan(values)
            values = np.where(bad, np.nan, values)
            if counts is not None:
                counts[..., Count.FLAGGED] += self._by_site(bad)
        return values

    def check_repeats(self, name: str, repeats: Sequence[Repeat]) -> None:
        """Refuse a time for which two rows have different values."""
        if not repeats:
            return
        everywhere = whole_window(self.sites)

        def load(file: int, rows: Indices) -> tuple[Array, float]:
            input_file = self.input_files[file]
            recipe = input_file.recipes[name]
            error = sum(input_file.stored[c.name].packing * abs(c.factor) for c in recipe.columns)
            # Packing can turn a light wind by any angle, so only its speed is compared.
            error = 360 if error and len(recipe.columns) > 1 and angle else error
            return self.convert(file, name, everywhere, rows, {}), error

        angle = is_angle(name, self.fields[name].attrs)
        at_once = max(
            2**22 // math.prod((*self.sites.values(), *self.fields[name].extra.values())), 1
        )
        labels = [str(file.path) for file in self.input_files]
        advice = "" if quantity(name) else unnamed_variables_advice(list(map(PurePath, labels)))
        check_repeats(name, repeats, load, labels, angle, at_once, advice)

    def _fill(self, reading: Reading, outside: Arrays, names: list[str], window: Window) -> None:
        for placed in self.schedules[names[0]].placements:
            if not self.copies:
                self.input_files[placed.file].check_unchanged()
            for piece in self._pieces(names[0], window, placed.size):
                within = tuple(
                    slice(p.start - w.start, p.stop - w.start)
                    for p, w in zip(piece, window, strict=True)
                )
                loaded: Arrays = {}
                for name in sorted(names, key=lambda n: self.columns(placed.file, n)):
                    counts = reading.counts[name][within]
                    values = self.convert(placed.file, name, piece, placed.rows, loaded, counts)
                    by_time = np.moveaxis(reading.values[name], len(window), 0)
                    _copy_steps(values, by_time[:, *within], placed.slots)
                    for column, bounds in self.valid_ranges(placed.file, name).items():
                        if (hits := beyond(loaded[column], bounds)) is not None:
                            if name not in outside:
                                outside[name] = np.zeros(reading.values[name].shape, bool)
                            mask = np.moveaxis(outside[name], len(window), 0)
                            mask[:, *within][placed.slots] |= hits

    def _pieces(self, name: str, window: Window, steps: int) -> Iterator[Window]:
        """Cut a window at the edges of large stored chunks, so that each is copied from cache."""
        stored = self.chunks(name)
        chunks = [stored.get(dim, size) for dim, size in self.sites.items()]
        if self.copies or math.prod(chunks) * steps < _PIECE_VALUES:
            return iter([window])
        cuts = []
        for side, chunk in zip(window, chunks, strict=True):
            inner = range((side.start // chunk + 1) * chunk, side.stop, chunk)
            cuts.append(
                [slice(*pair) for pair in itertools.pairwise([side.start, *inner, side.stop])]
            )
        return itertools.product(*cuts)

    def _load(
        self, file: int, column: str, window: Window, rows: slice | Indices, field: Field
    ) -> Array:
        input_file, span = self.input_files[file], span_of(rows)
        values = self.copies.load(file, column, window, span) if self.copies else None
        if values is None:
            dims = (*(["time"] if field.timed else []), *self.sites, *field.extra)
            with input_file.reading():
                values = input_file.load(column, self._sides(window) | {"time": span}, dims)
        if not field.timed:
            return values
        return values[:: rows.step] if isinstance(rows, slice) else values[rows - span.start]

    def _sides(self, window: Window) -> dict[str, slice]:
        return dict(zip(self.sites, window, strict=True))

    def _by_site(self, hits: Array) -> Array:
        """Count the true entries at each site of an array ``(time, *sites, ...)``."""
        return np.asarray(hits.sum((0, *range(1 + len(self.sites), hits.ndim)), np.int32))

    def _add_stored_counts(self, counts: Array, name: str, window: Window) -> None:
        """Add the counts of what an earlier ingest removed from a variable and added to it."""
        for input_file in (
            input_file for input_file in self.input_files if name in input_file.recipes
        ):
            if array := input_file.counts.get(input_file.recipes[name].columns[0].name):
                with input_file.reading():
                    stored = input_file.load(array, self._sides(window), (*self.sites, "count"))
                counts[:, : stored.shape[-1]] += stored.reshape(len(counts), -1)


def _is_code(values: Array, codes: Sequence[float]) -> Array:
    return np.isin(values, np.array(codes, float_type(values.dtype)))


def _copy_steps(values: Array, target: Array, steps: slice | Indices) -> None:
    """Set ``target[steps]``. This is mostly a transposition, done in pieces that fit a cache."""
    if not isinstance(steps, slice):
        target[steps] = values
        return
    target = target[steps]
    piece = (
        len(values) if values.strides[0] == values.itemsize else max(2**16 // values[0].size, 64)
    )
    for start in range(0, len(values), piece):
        target[start : start + piece] = values[start : start + piece]
