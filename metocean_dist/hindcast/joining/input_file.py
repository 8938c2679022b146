"""Find the files of a hindcast, and read the metadata and the stored variables of each."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from metocean_dist.core import storage
from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array, Field
from metocean_dist.core.paths import Location, locate
from metocean_dist.core.patterns import expand
from metocean_dist.hindcast.dimensions.structure import describe_field, site_sizes, static_coords
from metocean_dist.hindcast.formats.file import OpenFile
from metocean_dist.hindcast.formats.opened import is_zarr, unreadable_as_bad_input
from metocean_dist.hindcast.formats.zarr_checks import (
    INGEST_RECORD,
    FileStamps,
    expecting,
    naming_damage,
    readable_store,
)
from metocean_dist.hindcast.joining.identity import version
from metocean_dist.hindcast.joining.variable_files import VariableFile
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.quality.valid_range import Bounds, stated_bounds
from metocean_dist.hindcast.times.placement import Rows
from metocean_dist.hindcast.variables.recipes import Recipe, float_type
from metocean_dist.hindcast.variables.recognise import recognise

UNFINISHED, COUNTS_OF = "metocean_dist_unfinished", "counts_of"
"""Attributes of an ingested store that is not whole, and of its arrays of counts."""


class Stored(NamedTuple):
    """How a variable is stored in its file.

    Attributes:
        sizes: the length of each dimension.
        chunks: the length of a stored chunk along each dimension.
        dtype: the floating-point type of the decoded values.
        packing: the step between two packed values, or 0 if the variable is not packed.
        valid: the valid range that the file states, if any.
    """

    sizes: dict[str, int]
    chunks: dict[str, int]
    dtype: np.dtype[Any]
    packing: float
    valid: Bounds | None


class InputFile:
    """A file whose metadata has been read. Each process that reads values opens it again.

    Attributes:
        recipes: how each variable of the hindcast is made from the file's variables.
        counts: for an ingested store, the name of each variable's array of counts.
    """

    _file_stamps: FileStamps | None = None
    _is_ingested = False

    def __init__(self, path: Location, options: HindcastOptions) -> None:
        self.path, self.options, self._version = path, options, self._stamp(path)
        self._file: OpenFile | None = None
        root = _root_of(path) if self._version and is_zarr(path) else b""
        self._is_ingested = INGEST_RECORD.encode() in root
        if UNFINISHED.encode() in root:
            raise InputError(f"{path} is not finished. Run its ingest again to do the rest.")
        self._data: xr.Dataset | None = None
        self._names: dict[str, str] = {}
        self._order: dict[str, slice | Array] = {}
        self._variable: VariableFile | None = None
        file = self._open()
        self.format, self.notes, self.measured = file.format, tuple(file.notes), file.measured
        self.position, self.ends_early = file.position, file.ends_early
        self.footprint, self.stations = file.footprint, file.stations
        self.read_metadata(paired=True)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_file": None, "_data": None}

    def read_metadata(self, paired: bool) -> None:
        """Recognise the variables. If ``paired``, wind components become speed and direction."""
        data, self.paired = self.data, paired
        self.counts = {v.attrs[COUNTS_OF]: str(n) for n, v in data.items() if COUNTS_OF in v.attrs}
        data = data.drop_vars([*self.counts.values(), *(["count"] if self.counts else [])])
        with self.reading():
            self.recipes: dict[str, Recipe] = recognise(data, self.options, paired)
            sources = [(name, recipe.columns[0].name) for name, recipe in self.recipes.items()]
            if not any("time" in data[source].dims for _, source in sources):
                raise InputError("no numeric variable changes with time. Give a time series.")
            self.sites, self.coords = site_sizes(data, sources), static_coords(data)
        self.fields: dict[str, Field] = {
            name: describe_field(data, recipe, self.sites) for name, recipe in self.recipes.items()
        }
        self.stored = {str(name): self._stored(v.variable) for name, v in self.data.items()}

    def align(self, names: Mapping[str, str], order: Mapping[str, slice | Array]) -> None:
        """Rename and reorder the file's dimensions. Call `read_metadata` again afterwards."""
        self._names, self._order, self._data = dict(names), dict(order), None

    def take_as(self, variable: VariableFile) -> None:
        """Read the file's columns as the one variable after which the file is named."""
        self._variable, self._data = variable, None
        self.notes += (variable.note,)
        self.read_metadata(self.paired)

    @property
    def data(self) -> xr.Dataset:
        """The file's variables under their own names. Load values only inside `reading`."""
        if self._data is None:
            data = self._open().data
            if self._variable:
                with self.reading():
                    data = self._variable.arrange(data)
            self._data = data.rename(self._names).isel(self._order) if self._order else data
        return self._data

    def rows(self) -> Rows:
        """Return all rows of the file, with their times."""
        return Rows.of(self.data["time"].to_numpy(), self._open().preliminary)

    def watch_for_changes(self) -> None:
        """List a Zarr store's files, so that reading one that changes from now on is an error."""
        is_listable = not str(self.path).startswith(("http://", "https://"))
        if is_listable and self.format.startswith("Zarr"):
            with unreadable_as_bad_input(self.path):
                self._file_stamps = FileStamps(self.path)

    def check_unchanged(self) -> None:
        """Raise `InputError` if the file is gone, or has changed since it was opened."""
        with unreadable_as_bad_input(self.path):
            changed = self._version != self._stamp(self.path)
        if changed:
            raise InputError(f"{self.path} has changed since it was opened. Open or run it again.")

    @contextlib.contextmanager
    def reading(self) -> Iterator[None]:
        """Provide the context in which values may be loaded. Errors in it name the file."""
        file, damage = self._open(), naming_damage(self._is_ingested)
        with (
            unreadable_as_bad_input(self.path),
            file.reading(),
            expecting(self._file_stamps),
            damage,
        ):
            yield

    def load(self, column: str, where: Mapping[str, slice], dims: Sequence[str]) -> Array:
        """Load part of a variable with the dimensions ``dims``. One that it lacks has length 1."""
        part = self.data.variables[column].isel(where, missing_dims="ignore").compute()
        return np.asarray(part.set_dims(dims))

    def _stamp(self, path: Location) -> object:
        return version(path)

    def _open(self) -> OpenFile:
        if self._file is None:
            self._file = OpenFile(self.path, self.options)
        return self._file

    def _stored(self, variable: xr.Variable) -> Stored:
        preferred = variable.encoding.get("preferred_chunks") or {}
        chunks = {self._names.get(dim, dim): int(np.max(side)) for dim, side in preferred.items()}
        sizes = {str(dim): size for dim, size in variable.sizes.items()}
        # Without chunks, any range of the first dimension is cheap to read by itself.
        whole = sizes | ({} if chunks else dict.fromkeys(list(sizes)[:1], 1))
        return Stored(
            sizes,
            {dim: max(min(chunks.get(dim, whole[dim]), size), 1) for dim, size in sizes.items()},
            float_type(variable.dtype),
            abs(float(variable.encoding.get("scale_factor", 0))),
            # An ingested store was checked before. A static field has too few values to judge by.
            None if self.counts or "time" not in sizes else stated_bounds(variable),
        )


def _root_of(store: Location) -> bytes:
    with unreadable_as_bad_input(store):
        return storage.read(store / "zarr.json") or b""


def find_files(patterns: Iterable[str], folder: Path) -> list[Location]:
    """List the files that paths and patterns name from ``folder``, each once, sorted by name."""
    found: dict[str, Location] = {}
    for pattern in patterns:
        exact = locate(pattern, folder)
        paths = [storage.absolute(readable_store(path)) for path in expand(pattern, folder)]
        matches = {str(path if storage.is_remote(path) else path.resolve()): path for path in paths}
        if not matches:
            raise InputError(
                f"no file matches {exact}. Check the path; in a job it is relative to the job file."
            )
        found = matches | found
    return sorted(found.values(), key=lambda path: (path.name, path.parts))
