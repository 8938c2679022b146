"""Opening the results of a job or a function, and reading them a few sites at a time."""

import contextlib
import json
import math
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.flags import Status, flag_kind
from metocean_dist.core.layout import SITE_DIMS, Array, synthetic_mark
from metocean_dist.core.paths import Location, PathLike, locate
from metocean_dist.core.settings import as_list
from metocean_dist.engine.store import ResultStore
from metocean_dist.report.reading.places import Places, site_coords, site_dims
from metocean_dist.report.reading.selection import (
    flatten,
    parameters,
    positions,
    selector,
    selectors,
)
from metocean_dist.report.reading.values import Values, outputs, read, with_flags
from metocean_dist.report.results import UNFINISHED, read_store, unfinished_message

AnyResults: TypeAlias = PathLike | xr.DataTree | xr.Dataset | Mapping[str, xr.Dataset]
"""A store's path, what `open_results` or an analysis's function returns, or several by name."""

SITE = "site"
"""The single site dimension of the data that `Results.at_sites` and `Results.batches` load."""

_BATCH_VALUES = 2**22


@dataclass(frozen=True)
class Results:
    """Several analyses of the same sites.

    Attributes:
        analyses: The lazy results by the analysis's name.
        root: The attributes and the depth that the analyses share.
        store: The result store that they come from, if they were opened by its path.
    """

    analyses: Mapping[str, xr.Dataset]
    root: xr.Dataset = field(default_factory=xr.Dataset)
    store: ResultStore | None = None

    @classmethod
    def of(cls, results: AnyResults) -> "Results":
        """Open and check results, and warn if their store is unfinished. No values are read."""
        root, store = xr.Dataset(), None
        analyses: Mapping[Any, Any]
        if isinstance(results, xr.DataTree):
            nodes = [results] if results.data_vars else results.children.values()
            analyses = {node.name: node.to_dataset() for node in nodes}
            root = results.root.to_dataset()
        elif isinstance(results, xr.Dataset | xr.DataArray):
            analyses = {results.attrs.get("kind", getattr(results, "name", "that")): results}
        elif isinstance(results, Mapping):
            analyses = results
        else:
            store = ResultStore.existing(locate(results))
            root, analyses = read_store(store, chunks=None)
        found = cls({str(n): restored(str(n), own) for n, own in analyses.items()}, root, store)
        found._check()
        if found.unfinished and found.store:
            warnings.warn(found.unfinished, stacklevel=3)
        return found

    def _check(self) -> None:
        """Refuse results that are empty, or whose analyses have different sites."""
        if not self.analyses:
            raise InputError(
                self.unfinished or "there are no results. Give the result store that a job wrote."
            )
        for name, data in self.analyses.items():
            own, first = Places(data), self.places
            same = list(own.sizes.items()) == list(first.sizes.items()) and all(
                np.array_equal(getattr(own, axis), getattr(first, axis), equal_nan=True)
                for axis in ("latitude", "longitude")
            )
            if not same:
                raise InputError(
                    f"the analysis '{name}' has different sites from the first analysis. "
                    "Results that are given together must share their sites. Give it separately."
                )

    @cached_property
    def places(self) -> Places:
        """The positions and names of the sites."""
        return Places(next(iter(self.analyses.values())))

    @property
    def path(self) -> Location | None:
        """The path or URL of the store, if there is one."""
        return self.store.path if self.store else None

    @property
    def synthetic(self) -> str | None:
        """The notice that the input was synthetic, or None for real input."""
        marks = synthetic_mark(self.root.attrs, *(data.attrs for data in self.analyses.values()))
        return marks.get("synthetic")

    @property
    def unfinished(self) -> str | None:
        """The warning that the store is unfinished, or None if it is finished."""
        names = json.loads(self.root.attrs.get(UNFINISHED, "[]"))
        store = self.path.name if self.path else "The store"
        return unfinished_message(store, names) if names else None

    def stated(self, key: str) -> Any:
        """Parse a JSON attribute of the store's root, such as ``job``. A missing one is empty."""
        return json.loads(self.root.attrs.get(key, "{}"))

    @cached_property
    def depth(self) -> Array | None:
        """The water depth in m at each site, or None if the store has no depth."""
        depth = self.root.variables.get("depth")
        if depth is None or depth.sizes != self.places.sizes:
            return None
        return np.asarray(depth.transpose(*self.places.sizes), float).ravel()

    @cached_property
    def sea(self) -> Array:
        """Whether each site has data in any analysis, or has not been computed yet."""
        return self.has_data(self.analyses)

    def has_data(self, names: Iterable[str], pending: bool = True) -> Array:
        """Tell whether each site has data in any of the named analyses.

        If ``pending``, a site that has not been computed counts as having data. The first case of
        each site is read first, and the other cases only at the sites that are still undecided.
        """
        found = np.zeros(self.places.count, bool)
        empty = [Status.NO_DATA] if pending else [Status.NO_DATA, Status.NOT_COMPUTED]
        for name in names:
            status = self.analyses[name][["status"]]
            first = {dim: 0 for dim in status["status"].dims if dim not in self.places.sizes}
            for data in (status.isel(first), status):
                for numbers, batch in self.batches(data, wanted=~found):
                    codes = batch["status"].to_numpy().reshape(-1, len(numbers))
                    found[numbers] = ~np.isin(codes, empty).all(axis=0)
        return found

    def find(self, result: str) -> tuple[str, str]:
        """Resolve ``analysis/output``, or an output's name alone, into the two names."""
        analysis, _, output = result.rpartition("/")
        if analysis:
            names = outputs(self.analysis(analysis))
            if output not in names:
                raise InputError(f"'{analysis}' has no output '{output}'. {suggest(output, names)}")
            return analysis, output
        having = [name for name, data in self.analyses.items() if output in outputs(data)]
        if len(having) == 1:
            return having[0], output
        paths = [
            f"{name}/{each}"
            for name in having or self.analyses
            for each in outputs(self.analyses[name])
        ]
        paths = [path for path in paths if not having or path.endswith(f"/{output}")]
        problem = "is in several analyses" if having else "is not an output of these results"
        hint = suggest(result.replace(".", "/"), paths)
        raise InputError(f"'{result}' {problem}. Name it as analysis/output. {hint}")

    def analysis(self, name: str) -> xr.Dataset:
        """Look up an analysis by its name, or raise an error that lists the names."""
        if name not in self.analyses:
            hint = f" {self.unfinished}" if self.unfinished else ""
            raise InputError(f"there is no analysis '{name}'. {suggest(name, self.analyses)}{hint}")
        return self.analyses[name]

    def narrowed(self, only: str | Sequence[str] | None, at: Mapping[str, Any] | None) -> "Results":
        """Keep the analyses or outputs in ``only``, at the values in ``at`` that apply to each."""
        wanted: dict[str, list[str]] = {}
        known_outputs = {name for data in self.analyses.values() for name in outputs(data)}
        for each in as_list(only) if only else self.analyses:
            is_output = each not in self.analyses and ("/" in each or each in known_outputs)
            name, output = self.find(each) if is_output else (each, None)
            wanted.setdefault(name, []).extend([output] if output else outputs(self.analysis(name)))
        analyses = {name: with_flags(self.analyses[name], own) for name, own in wanted.items()}
        known = {key for data in analyses.values() for key in selectors(data)}
        keys = {k if k in known else selector(k): v for k, v in flatten(at or {}).items()}
        if unknown := sorted(keys.keys() - known):
            hint = suggest(unknown[0], sorted(known))
            raise InputError(f"at: there is no '{unknown[0]}' to choose from. {hint}")
        for name, data in analyses.items():
            own = {key: value for key, value in keys.items() if key in selectors(data)}
            try:
                analyses[name] = data.isel(positions(data, own))
            except InputError as error:
                raise InputError(f"at, in '{name}': {error}") from None
        return replace(self, analyses=analyses)

    def field(self, data: xr.Dataset, name: str) -> Values:
        """Read, at all sites, an output that has one value for each site."""
        parts = [read(batch, name, [SITE]) for _, batch in self.batches(data)]
        return Values(
            np.concatenate([part.numbers() for part in parts]),
            np.concatenate([part.status for part in parts]),
            np.concatenate([part.warnings for part in parts]),
        )

    def at_sites(self, data: xr.Dataset, numbers: Sequence[int] | Array) -> xr.Dataset:
        """Load an analysis at some sites, which then lie along the last dimension, `SITE`."""
        indices = np.unravel_index(np.asarray(numbers, int), [*self.places.sizes.values()] or [1])
        sites = zip(self.places.sizes, indices, strict=False)
        where = {dim: xr.Variable(SITE, index) for dim, index in sites}

        def take(variable: xr.Variable) -> xr.Variable:
            part = variable.isel(where).compute()
            spread: xr.Variable = part.set_dims({**part.sizes, SITE: len(numbers)})
            return spread.transpose(..., SITE)

        return self._rebuilt(data, take)

    def batches(
        self, data: xr.Dataset, wanted: Array | None = None
    ) -> Iterator[tuple[Array, xr.Dataset]]:
        """Load an analysis at the ``wanted`` sites, in batches of bounded size.

        Each batch is the numbers of its sites, and their results in the form that `at_sites` gives.
        """
        sizes, count = self.places.sizes, self.places.count
        wanted = np.ones(count, bool) if wanted is None else wanted
        first, rows = next(iter(sizes.items()), (None, 1))
        variables = [data.variables[name] for name in data.data_vars]
        stored = variables[0].encoding.get("preferred_chunks", {}).get(first, 1)
        step = max(_BATCH_VALUES * rows // max(sum(v.size for v in variables), 1) // stored, 1)
        for start in range(0, rows, step * stored):
            stop = min(start + step * stored, rows)
            numbers = np.arange(start * count // rows, stop * count // rows)
            if (inside := wanted[numbers]).any():
                window = {first: slice(start, stop)} if first else {}
                take = partial(self._in_window, window=window, inside=inside)
                yield numbers[inside], self._rebuilt(data, take)

    def _in_window(self, variable: xr.Variable, window: Any, inside: Array) -> xr.Variable:
        sizes = self.places.sizes
        part = variable.isel(window).compute().transpose(..., *sizes)
        dims = part.dims[: part.ndim - len(sizes)]
        values = part.to_numpy().reshape(*part.shape[: len(dims)], len(inside))
        kept = values if inside.all() else values[..., inside]
        return xr.Variable((*dims, SITE), kept, variable.attrs)

    def _rebuilt(self, data: xr.Dataset, take: Any) -> xr.Dataset:
        with self.reading():
            variables = {name: take(data.variables[name]) for name in data.data_vars}
            theirs = site_coords(data)
            coords = {n: c.compute() for n, c in data.coords.variables.items() if n not in theirs}
        return xr.Dataset(variables, coords, data.attrs | {SITE_DIMS: json.dumps([SITE])})

    def reading(self) -> contextlib.AbstractContextManager[None]:
        """Give a context in which a failed read becomes an error that names the damaged store."""
        if self.store is None:
            return contextlib.nullcontext()
        return replace(next(iter(self.store.groups.values())), path=self.store.path).reading()


def site_size(data: xr.Dataset, names: Iterable[str]) -> int:
    """Count the values that some outputs have at one site."""
    sites = site_dims(data)
    shapes = [data.variables[name].sizes for name in names]
    return sum(math.prod(n for dim, n in sizes.items() if dim not in sites) for sizes in shapes)


def restored(name: str, data: object) -> xr.Dataset:
    """Check a result that the user may have cut, masked or stacked with xarray.

    Returns:
        The result with its sites, flags and swept keys in the form that a store gives them.
    """
    if not (
        isinstance(data, xr.Dataset)
        and {"status", "warnings"} <= data.variables.keys()
        and SITE_DIMS in data.attrs
    ):
        raise InputError(
            f"'{name}' is not the result of an analysis, or has lost its attributes, its "
            "status or its warnings. Give a store, or what a function returned."
        )
    if empty := [dim for dim, size in data["status"].sizes.items() if not size]:
        raise InputError(
            f"'{name}' has nothing left along '{empty[0]}'. Check what was selected: a slice "
            "must run the same way as its coordinate."
        )
    swept = [key for key in parameters(data).get("sweep") or () if key in data.coords]
    data = data.expand_dims([key for key in swept if not data[key].ndim])
    return _with_whole_flags(name, _with_its_sites(data))


def _with_its_sites(data: xr.Dataset) -> xr.Dataset:
    """Record the new site dimension that pointwise selection or ``stack`` has created."""
    stated = json.loads(data.attrs[SITE_DIMS])
    moved = [name for name in stated if name in data.coords and name not in data.dims]
    dims = [str(dim) for name in moved for dim in data[name].dims]
    if not dims:
        return data
    stacked = [dim for dim in dict.fromkeys(dims) if dim in data.indexes]
    stacked = [dim for dim in stacked if data.indexes[dim].nlevels > 1]
    sites = json.dumps(list(dict.fromkeys([*stated, *dims])))
    return data.reset_index(stacked).assign_attrs({SITE_DIMS: sites})


def _with_whole_flags(name: str, data: xr.Dataset) -> xr.Dataset:
    """Turn flags that ``where`` made into floats back into integers. Masked means no data."""
    for key, flags in data.data_vars.items():
        if flags.dtype.kind == "f" and (kind := flag_kind(flags.attrs)):
            masked, dtype = (int(Status.NO_DATA), "u1") if kind == "status" else (0, "i8")
            codes = flags.fillna(masked)
            if (codes % 1).any():
                raise InputError(
                    f"'{name}' has been averaged or interpolated, so its {key} has lost its "
                    "meaning. Select from results with sel, isel or where only."
                )
            data = data.assign({key: codes.astype(dtype).assign_attrs(flags.attrs)})
    return data
