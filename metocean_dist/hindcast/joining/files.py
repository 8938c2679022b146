"""A hindcast in one or more files that lie on the same grid."""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from metocean_dist.core.corrections import CORRECTIONS, Correction, correction_codes
from metocean_dist.core.counts import Count
from metocean_dist.core.errors import InputError, first_few
from metocean_dist.core.layout import (
    MONTHLY,
    Array,
    Field,
    Layout,
    TimeAxis,
    Window,
    describe_step,
    synthetic_mark,
    whole_window,
    window_shape,
)
from metocean_dist.core.variables import quantity
from metocean_dist.hindcast.joining.grib_truncation import early_endings
from metocean_dist.hindcast.joining.identity import fingerprints
from metocean_dist.hindcast.joining.input_file import InputFile
from metocean_dist.hindcast.joining.read_blocks import BlockReader
from metocean_dist.hindcast.options import HindcastOptions, QualityOptions
from metocean_dist.hindcast.places import PLACES
from metocean_dist.hindcast.quality.checks import Checks
from metocean_dist.hindcast.sites.position import far_apart, shared_position
from metocean_dist.hindcast.source import Need, Reading, Source
from metocean_dist.hindcast.times.placement import Repeat, Rows, Schedule, place, span_of
from metocean_dist.hindcast.times.slow_reports import interpolate_slow_reports
from metocean_dist.hindcast.times.timing import Timing, is_monthly, onto_axis
from metocean_dist.hindcast.variables.directions import is_angle
from metocean_dist.hindcast.variables.names import is_component
from metocean_dist.hindcast.variables.recipes import Recipe
from metocean_dist.hindcast.variables.recognise import pair_components

_PROBED_BYTES, _PROBED_MAPS = 2**26, 6
_NAMED, _MOST_STATIONS = 6, 16


class FileSource(Source):
    """A source of files on one grid, which hold different times, different variables or both.

    Reading a variable collects its values from the files, combines components from different
    files, removes faulty values, and brings the rest to the common time axis.

    Args:
        input_files: the files.
        rows: for each series, its rows in each file that holds it, by the file's number.
        axis: the common time axis.
        options: the keys of ``[hindcast]``.
    """

    def __init__(
        self,
        input_files: Sequence[InputFile],
        rows: Mapping[str, Mapping[int, Rows]],
        axis: TimeAxis,
        options: HindcastOptions,
    ) -> None:
        self.input_files, self.options, quality = (
            input_files,
            options,
            options.quality or QualityOptions(),
        )
        self.reader = BlockReader(input_files, quality.flags)
        sites, notes = self.reader.sites, self._schedule(rows, axis)
        fields, self.pairs = self._paired()
        for name in (name for name, field in fields.items() if field.timed):
            fields[name] = self._described(name, fields[name], rows, axis)
            for note in () if MONTHLY in fields[name].attrs else self._timing(name).notes:
                notes.setdefault(note, []).append(name)
        apart = far_apart({str(input_file.path): input_file.position for input_file in input_files})
        self.notes = _sentences(notes) + apart + early_endings(input_files, rows)
        self.assumptions = self._assumptions(fields)

        coords = dict(input_files[0].coords)
        if not sites and not PLACES & {name.lower() for name in (*coords, *fields)}:
            position = shared_position(input_file.position for input_file in input_files)
            coords |= position.coords() if position else {}
        attrs = [input_file.data.attrs for input_file in input_files]
        self.layout = Layout(axis, sites, fields, coords, attrs[0] | synthetic_mark(*attrs))
        chunks = self.reader.chunks(self._parts([self.main_variable])[0])
        self.site_chunks = tuple(chunks.get(dim, size) for dim, size in sites.items())
        measured = any(input_file.measured for input_file in input_files)
        self.checks = Checks(quality, measured, single=self.layout.site_count == 1)

    def identity(self) -> dict[str, Any]:
        return super().identity() | describe_files([self])

    def check_readable(self) -> None:
        for input_file in self.input_files:
            input_file.check_unchanged()

    def needs(self, name: str, sites: Array) -> list[Need]:
        return [Need(self, part, sites) for part in self._parts(self._with_partners([name]))]

    def overhead(self, names: Iterable[str], sites: int) -> int:
        names = list(names)
        parts, size = self._parts(self._with_partners(names)), self.reader.site_bytes
        # What is not returned as it was gathered, and the work on one variable or one site.
        further = [p for p in parts if p not in names or self._averaged(p)]
        changed = [p for p in parts if p in further or self._bridged(p) or self.checks.is_strict]
        largest = max(map(size, changed), default=0)
        held = sites * (sum(map(size, further)) + 2 * largest) + 12 * largest
        return held + self.reader.overhead(parts, sites)

    def opening_bytes(self) -> int:
        costs = [input_file.footprint for input_file in self.input_files]
        return sum(cost.kept for cost in costs) + max(cost.peak - cost.kept for cost in costs)

    def counted(self, names: Sequence[str], window: Window) -> Reading:
        reading = self._on_axis(names, window)
        for name, values in reading.values.items():
            reading.counts[name][:, Count.INTERPOLATED] += self._interpolate(name, values)
        return reading

    @functools.cached_property
    def slow_variables(self) -> list[str]:
        """The known variables of a few stations that are reported less often than their rows.

        A grid would have to be read to find them, so none are listed for it.
        """
        layout = self.layout
        is_small = len(layout.sites) <= 1 and layout.site_count <= _MOST_STATIONS
        if layout.site_count > 1 and not is_small:
            return []
        known = [name for name, field in layout.fields.items() if field.timed and quantity(name)]
        reading = self._on_axis(known, whole_window(layout.sites))
        return [name for name in known if self._interpolate(name, reading.values[name]).any()]

    def _interpolate(self, name: str, values: Array) -> Array:
        """Fill the rows between the reports of a slow variable, and count them by site."""
        field = self.layout.fields[name]
        if not field.timed:
            return np.zeros(len(values), np.int32)
        return interpolate_slow_reports(name, field.attrs, values, self.layout.time.step_hours)

    def _on_axis(self, names: Sequence[str], window: Window) -> Reading:
        """Read variables, remove their faulty values, and bring them to the common time step."""
        wanted = self._with_partners(names)
        reading, outside = self.reader.read(self._parts(wanted), window)
        for name in filter(self.pairs.__contains__, wanted):
            reading.values[name] = self.pairs[name].apply(reading.values)
            reading.counts[name] = np.maximum(*(reading.counts[p] for p in self._parts([name])))
        for name in wanted:
            if (partner := self._partner(name)) and name < partner:
                self.checks.apply_to_pair(reading, name, partner)
        for name in (name for name in names if self.layout.fields[name].timed):
            timing, angle = self._timing(name), is_angle(name, self.layout.fields[name].attrs)
            masks = [outside[part] for part in self._parts([name]) if part in outside]
            self.checks.apply(reading, name, timing.step_hours, masks)
            values, counts = reading.values[name], reading.counts[name]
            reading.values[name] = onto_axis(values, counts, timing, self.layout.time.size, angle)
        return reading.only(names)

    def has_data(self, window: Window) -> Array:
        """Find the sea sites. A large grid is judged by a few maps, as all would take too long."""
        name = self._parts([self.main_variable])[0]
        shape = window_shape(window)
        if math.prod(shape) * self.reader.site_bytes(name) <= _PROBED_BYTES:
            return super().has_data(window)
        placements, found = self.reader.schedules[name].placements, np.zeros(shape, bool)
        # Shares that are no simple fractions, so that the maps fall into different seasons.
        for share in (np.arange(1, _PROBED_MAPS + 1) * 0.618 % 1).tolist() if placements else ():
            file, part = divmod(share * len(placements), 1)
            span = span_of(placements[int(file)].rows)
            row = span.start + int(part * (span.stop - span.start))
            at = placements[int(file)].file
            values = self.reader.convert(at, name, window, slice(row, row + 1), {})[0]
            found |= ~np.isnan(values).all(axis=tuple(range(len(shape), values.ndim)))
        return found.ravel()

    def schedule_of(self, name: str) -> Schedule:
        """Return which rows of which files give the samples of a series."""
        return self.reader.schedules[self._parts([name])[0]]

    def recipes_of(self, name: str) -> list[Recipe]:
        """List how each file gives a variable or its components, and how those are combined."""
        own = [
            m.recipes[p] for m in self.input_files for p in self._parts([name]) if p in m.recipes
        ]
        return own + ([self.pairs[name]] if name in self.pairs else [])

    def columns_of(self, name: str) -> list[str]:
        """List the columns that a variable comes from, as the files spell them."""
        found = []
        for input_file, part in itertools.product(self.input_files, self._parts([name])):
            for column in input_file.recipes[part].columns if part in input_file.recipes else ():
                heading = input_file.data.variables[column.name].attrs.get("header", column.name)
                # Where a layout has not renamed it, the name is the heading less its unit.
                found.append(column.name if heading.startswith(column.name) else heading)
        return list(dict.fromkeys(found))

    def second_names(self) -> list[str]:
        """List the variables that only repeat a recognised one under its name in the file."""
        columns = {
            name: {column.name for recipe in self.recipes_of(name) for column in recipe.columns}
            for name in self.layout.fields
        }
        used = {column for name in columns if quantity(name) for column in columns[name]}
        return [name for name in columns if not quantity(name) and columns[name] <= used]

    def _assumptions(self, names: Iterable[str]) -> list[str]:
        about: dict[str, list[str]] = {}
        for name in names:
            for note in dict.fromkeys(n for recipe in self.recipes_of(name) for n in recipe.notes):
                about.setdefault(note, []).append(name)
        said = (note for input_file in self.input_files for note in input_file.notes)
        stated = dict.fromkeys(note for note in said if "preliminary" not in note)  # counted here
        return [*_sentences(about), *(f"{note.rstrip('.')}." for note in stated)]

    def _schedule(self, rows: Mapping[str, Mapping[int, Rows]], axis: TimeAxis) -> dict[str, Any]:
        """Place every series on the axis. Return notes, each with the variables concerned."""
        placed: dict[Any, tuple[Schedule, list[Repeat]]] = {}
        notes: dict[str, list[str]] = {}
        leading = leading_series(rows)
        for name, by_file in rows.items():
            key = tuple(map(id, by_file.values()))
            try:
                placed[key] = placed.get(key) or place(name, by_file, axis, self.options)
            except InputError:
                if name in leading:
                    raise
                del self.reader.fields[name]
                notes.setdefault(
                    "left out, because the times are off the regular step. Give step to keep them",
                    [],
                ).append(name)
                continue
            self.reader.schedules[name], repeats = placed[key]
            self.reader.check_repeats(name, repeats)
            if repeats:
                number = sum(len(repeat.times) for repeat in repeats)
                notes.setdefault(f"{number:,} repeated time(s) merged", []).append(name)
            if number := placed[key][0].preliminary:
                notes.setdefault(f"{number:,} time(s) have preliminary data", []).append(name)
        return notes

    def _paired(self) -> tuple[dict[str, Field], dict[str, Recipe]]:
        """Return the fields with speed and direction for separate components, and their recipes."""
        theirs = self.reader.fields
        unpaired = {name: dict(field.attrs) for name, field in theirs.items()}
        pairs = {} if self.input_files[0].paired else pair_components(unpaired, self.options)
        fields = {name: theirs[name] for name in unpaired}
        for name, recipe in pairs.items():
            east, north = (column.name for column in recipe.columns)
            if name in fields:
                raise InputError(
                    f"the files give {name} both as it is and as '{east}' and '{north}'. Leave out "
                    f'one of them, or choose the first: variables = {{ {name} = "..." }}.'
                )
            one, other = (self.reader.schedules[part].timing for part in (east, north))
            if (one.bridges, one.size) != (other.bridges, other.size):
                raise InputError(
                    f"'{east}' and '{north}' have different steps. Give both the same times."
                )
            dtype = np.result_type(theirs[east].dtype, theirs[north].dtype)
            fields[name] = replace(theirs[east], dtype=dtype, attrs=recipe.attrs)
        return fields, pairs

    def _described(
        self, name: str, field: Field, rows: Mapping[str, Mapping[int, Rows]], axis: TimeAxis
    ) -> Field:
        attrs = dict(field.attrs)
        if self._averaged(self._parts([name])[0]):
            attrs["averaging_time"] = describe_step(axis.step)
        stated = rows[self._parts([name])[0]].values()
        if axis.step_hours >= 24 and is_monthly(np.concatenate([each.times for each in stated])):
            attrs[MONTHLY] = "One value a month, on a daily axis."
        return replace(field, attrs=attrs)

    def _timing(self, name: str) -> Timing:
        return self.schedule_of(name).timing

    def _averaged(self, part: str) -> bool:
        return part in self.reader.schedules and self._timing(part).bins is not None

    def _bridged(self, part: str) -> bool:
        return part in self.reader.schedules and bool(self._timing(part).bridges)

    def _parts(self, names: Iterable[str]) -> list[str]:
        """List what must be read to give these variables: themselves, or their components."""
        parts = []
        for name in names:
            recipe = self.pairs.get(name)
            parts += [column.name for column in recipe.columns] if recipe else [name]
        return list(dict.fromkeys(parts))

    def _partner(self, name: str) -> str | None:
        partner, fields = self.checks.partner(name), self.layout.fields
        if partner is None or not all(n in fields and fields[n].timed for n in (name, partner)):
            return None
        return partner if self._timing(name).size == self._timing(partner).size else None

    def _with_partners(self, names: Sequence[str]) -> list[str]:
        return list(dict.fromkeys([*names, *filter(None, map(self._partner, names))]))


def describe_files(grids: Sequence[FileSource]) -> dict[str, Any]:
    """Return the part of a hindcast's identity that depends on its files."""
    input_files = [input_file for grid in grids for input_file in grid.input_files]
    identity: dict[str, Any] = {
        "files": fingerprints([input_file.path for input_file in input_files])
    }
    # An earlier release read these variables otherwise, and a store may hold results from it.
    later = {
        "turned_directions": {n for m in input_files for n, r in m.recipes.items() if r.turned},
        "valid_ranges": {n for g in grids for n in g.reader.fields if g.reader.has_valid_range(n)},
        CORRECTIONS: correction_codes(note for grid in grids for note in _notes_of_reading(grid)),
        "wind_components_in_cm": {
            name
            for grid in grids
            for name in grid.layout.fields
            for recipe in (grid.recipes_of(name) if name.startswith("wind_speed") else ())
            if recipe.operation == "speed" and any(column.in_cm for column in recipe.columns)
        },
    }
    return identity | {key: sorted(names) for key, names in later.items() if names}


def _notes_of_reading(grid: FileSource) -> Iterator[str]:
    """Yield the notes of a grid's files, recipes and timings, which include any `Correction`."""
    for input_file in grid.input_files:
        yield from input_file.notes
        for recipe in input_file.recipes.values():
            yield from recipe.notes
    for recipe in grid.pairs.values():
        yield from recipe.notes
    for schedule in grid.reader.schedules.values():
        yield from schedule.timing.notes
    for name in grid.slow_variables:
        yield Correction(f"{name} is interpolated between its reports", code="slow_variable")


class FileNeed(NamedTuple):
    """A variable to read with the reader ``files``, where the mask ``sites`` is true."""

    files: BlockReader
    name: str
    sites: Array


def file_needs(source: Source, names: Iterable[str], sites: Array) -> list[FileNeed]:
    """List what must be read from files to give some variables at the sites of a mask."""
    readers = {id(grid): grid.reader for grid in source.walk() if isinstance(grid, FileSource)}
    needs = (need for name in names for need in source.needs(name, sites))
    return [FileNeed(readers[id(need.grid)], need.name, need.sites) for need in needs]


def _sentences(about: Mapping[str, Sequence[str]]) -> list[str]:
    """Write each note as a sentence that begins with the variables that it is about."""
    return [f"{first_few(names, _NAMED)}: {note}." for note, names in about.items()]


def leading_series(names: Iterable[str]) -> list[str]:
    """List the series that decide the time step: the recognised ones, or else all."""
    names = list(names)
    return [name for name in names if quantity(name) or is_component(name)] or names
