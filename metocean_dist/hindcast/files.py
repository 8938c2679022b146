"""A hindcast in one or more files on the same grid."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import (
    Array,
    Arrays,
    Field,
    Layout,
    TimeAxis,
    Window,
    synthetic_mark,
    window_shape,
)
from metocean_dist.hindcast.formats import OpenFile, unreadable_as_bad_input
from metocean_dist.hindcast.identity import fingerprints, version
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.placement import Indices, Placement, check_repeats, place
from metocean_dist.hindcast.position import shared_position
from metocean_dist.hindcast.recognise import Recipe, check_names, recognise
from metocean_dist.hindcast.source import Source, empty_series
from metocean_dist.hindcast.structure import PLACES, describe_field, site_sizes, static_coords
from metocean_dist.hindcast.times import regular_axis

_PIECE_VALUES = 2**20
_SAME_PLACE = 1e-4  # in degrees, about 10 m: more than single precision rounds a longitude by


class FileSource(Source):
    """Files that hold different times, different variables or both. Each is decoded by itself."""

    def __init__(
        self, paths: Sequence[Path], options: HindcastOptions, paired: bool = True
    ) -> None:
        self.options, self._paired = options, paired
        self._paths = list(paths)
        self._stamps = [version(path) for path in paths]
        self._opened: dict[int, OpenFile] = {}
        self._recipes: list[dict[str, Recipe]] = []
        grids = [self._look_over(file) for file in range(len(paths))]
        if paired:  # or the keys may name a wind that is paired later
            check_names(options, self._recipes)
        self._sites, coords = grids[0]
        for file, grid in enumerate(grids):
            self._check_grid(file, grids[0], grid)

        raws = [self._file(file).data for file in range(len(paths))]
        time = regular_axis(np.concatenate([raw["time"].to_numpy() for raw in raws]), options)
        fields = self._fields()
        if not self._sites and not PLACES & {name.lower() for name in (*coords, *fields)}:
            position = shared_position(self._file(file).position for file in range(len(paths)))
            coords = coords | (position.coords() if position else {})
        attrs = synthetic_mark(*(raw.attrs for raw in raws))
        self.layout = Layout(time, self._sites, fields, coords, raws[0].attrs | attrs)
        self._placements = {name: self._place(name, time) for name in fields if fields[name].timed}
        chunks = self._stored_chunks(next(iter(self._placements)))
        self.site_chunks = tuple(min(chunks.get(d, n), n) for d, n in self._sites.items())

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_opened": {}}

    def identity(self) -> dict[str, Any]:
        identity = super().identity() | {"files": fingerprints(self._paths)}
        # A store may hold results from the same file and keys with these directions not turned.
        turned = {name for recipes in self._recipes for name in recipes if recipes[name].turned}
        return identity | ({"turned_directions": sorted(turned)} if turned else {})

    def overhead(self, names: Iterable[str], sites: int) -> int:
        needs = [0]
        for name in filter(self._placements.__contains__, names):
            steps = max((placement.size for placement in self._placements[name]), default=0)
            one_site = self.layout.site_bytes(name) * steps // self.layout.time.size
            # As read and as converted, with a stored chunk both compressed and not.
            recipe = self._recipes[self._holders(name)[0]][name]
            copies = (
                1
                + 2 * (len(recipe.columns) - 1)
                + any(c.factor != 1 or c.codes for c in recipe.columns)
            )
            chunk = 8 * math.prod(self._stored_chunks(name).values())
            needs.append(copies * sites * one_site + chunk)
        return max(needs)

    def _read(self, names: list[str], window: Window) -> Arrays:
        sides = dict(zip(self._sites, window, strict=True))
        arrays = {}
        for name in names:
            arrays[name] = empty_series(self.layout, name, window)
            by_side = arrays[name].reshape(window_shape(window) + arrays[name].shape[1:])
            if name not in self._placements:
                by_side[...] = self._load(self._holders(name)[0], name, sides)
                continue
            if sum(placed.size for placed in self._placements[name]) < self.layout.time.size:
                by_side[...] = np.nan
            by_time = np.moveaxis(by_side, len(window), 0)
            for placed in self._placements[name]:
                for piece in self._pieces(window, placed.size):
                    part = dict(zip(self._sites, piece, strict=True))
                    within = (
                        slice(p.start - w.start, p.stop - w.start)
                        for p, w in zip(piece, window, strict=True)
                    )
                    values = self._load(placed.file, name, part, placed.rows)
                    _copy_steps(values, by_time[:, *within], placed.steps)
        return arrays

    def _pieces(self, window: Window, steps: int) -> Iterator[Window]:
        """The window, cut on the edges of large stored chunks so that each is copied from cache."""
        if math.prod(self.site_chunks) * steps < _PIECE_VALUES:
            return iter([window])
        cuts = []
        for side, chunk in zip(window, self.site_chunks, strict=True):
            inner = range((side.start // chunk + 1) * chunk, side.stop, chunk)
            cuts.append(
                [slice(*pair) for pair in itertools.pairwise([side.start, *inner, side.stop])]
            )
        return itertools.product(*cuts)

    def _file(self, file: int) -> OpenFile:
        if file not in self._opened:
            self._opened[file] = OpenFile(self._paths[file], self.options)
        return self._opened[file]

    def _holders(self, name: str) -> list[int]:
        return [file for file, recipes in enumerate(self._recipes) if name in recipes]

    def _stored(self, file: int, name: str) -> xr.Variable:
        return self._file(file).data.variables[self._recipes[file][name].columns[0].name]

    def _stored_chunks(self, name: str) -> dict[str, int]:
        encoding = self._stored(self._holders(name)[0], name).encoding
        return dict(encoding.get("preferred_chunks", {}))

    def _load(
        self, file: int, name: str, sides: dict[str, slice], rows: slice | Indices = slice(None)
    ) -> Array:
        """Values ``([time, ]*sites, ...)``, of length one along any site dimension they lack."""
        path, recipe = self._paths[file], self._recipes[file][name]
        if self._stamps[file] != version(path):
            raise InputError(f"{path} has changed since it was opened. Open or run it again.")
        field = self.layout.fields[name]
        dims = (*(["time"] if field.timed else []), *self._sites, *field.extra)
        # The libraries read a range quickly, and scattered rows slowly.
        span = rows if isinstance(rows, slice) else slice(rows.min(), rows.max() + 1)
        opened, values = self._file(file), {}
        for column in recipe.columns:
            variable = opened.data.variables[column.name]
            with unreadable_as_bad_input(path), opened.reading():
                part = variable.isel(sides | {"time": span}, missing_dims="ignore").compute()
            values[column.name] = part.set_dims(dims).to_numpy()
            if not isinstance(rows, slice):
                values[column.name] = values[column.name][rows - span.start]
        return np.asarray(recipe.apply(values))

    def _look_over(self, file: int) -> tuple[dict[str, int], dict[str, xr.Variable]]:
        """Recognise a file's variables, and give its site dimensions and coordinates."""
        opened = self._file(file)
        with unreadable_as_bad_input(self._paths[file]):
            recipes = recognise(opened.data, self.options, self._paired)
            sources = [(name, recipe.columns[0].name) for name, recipe in recipes.items()]
            if not any("time" in opened.data[source].dims for _, source in sources):
                raise InputError("no numeric variable changes with time. Give a time series.")
            self._recipes.append(recipes)
            with opened.reading():
                return site_sizes(opened.data, sources), static_coords(opened.data)

    def _check_grid(self, file: int, first: tuple[Any, Any], grid: tuple[Any, Any]) -> None:
        (our_sites, ours), (their_sites, theirs) = first, grid
        difference = f"{our_sites} against {their_sites}" if our_sites != their_sites else None
        for name in ours.keys() & theirs.keys() if not difference else ():
            one, other = ours[name].to_numpy(), theirs[name].to_numpy()
            if one.dtype.kind in "fiu" and one.shape == other.shape:
                same = np.allclose(one, other, rtol=0, atol=_SAME_PLACE, equal_nan=True)
            else:
                same = np.array_equal(one, other)
            if not same and (one.ndim or name.lower() in PLACES):
                difference = f"their '{name}' differs"
        if difference:
            raise InputError(
                f"{self._paths[0]} and {self._paths[file]} are on different grids ({difference}). "
                "Put them on one grid, or give each grid a job of its own."
            )

    def _fields(self) -> dict[str, Field]:
        fields: dict[str, Field] = {}
        for file, recipes in enumerate(self._recipes):
            for name, recipe in recipes.items():
                field = describe_field(self._file(file).data, recipe, self._sites)
                known = fields.setdefault(name, field)
                looks = [(f.timed, f.extra, f.attrs.get("units")) for f in (known, field)]
                if looks[0] != looks[1]:
                    raise InputError(
                        f"'{name}' has other dimensions or units in {self._paths[file]} than in "
                        f"{self._paths[self._holders(name)[0]]}. Make them the same."
                    )
                fields[name] = replace(known, dtype=np.result_type(known.dtype, field.dtype))
        return fields

    def _place(self, name: str, time: TimeAxis) -> list[Placement]:
        times = {file: self._file(file).data["time"].to_numpy() for file in self._holders(name)}
        placements, repeats = place(name, times, time, self.options)

        def load(file: int, rows: Indices) -> tuple[Array, float]:
            packing = abs(float(self._stored(file, name).encoding.get("scale_factor", 0)))
            return self._load(file, name, {}, rows), packing

        labels = [str(path) for path in self._paths]
        check_repeats(name, repeats, load, labels, time, max(2**22 // self.layout.site_count, 1))
        return placements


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
