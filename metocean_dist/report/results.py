"""Opening a result store as a tree of xarray Datasets."""

import json
import warnings
from collections.abc import Sequence
from typing import Any

import xarray as xr

from metocean_dist.core import storage
from metocean_dist.core.counts import COUNTED
from metocean_dist.core.errors import InputError
from metocean_dist.core.faults import SUSPECT
from metocean_dist.core.layout import SITE_DIMS
from metocean_dist.core.paths import Location, PathLike, locate
from metocean_dist.engine.checked_reading import checked_store
from metocean_dist.engine.depth import DEPTH, stored_depth
from metocean_dist.engine.group import MALFORMED, ResultGroup, ignoring_foreign_files
from metocean_dist.engine.job_files import JOB_FILES
from metocean_dist.engine.store import ResultStore

UNFINISHED = "unfinished"
"""The attribute of an opened store's root that lists what is not finished, as JSON."""

STORE_PATH = "metocean_dist_store"
"""The key in the ``encoding`` of opened results that holds the path of their store."""


def open_results(path: PathLike | Location) -> xr.DataTree:
    """Open a result store, in a folder or at a URL, lazily and with one child for each analysis.

    A store that is not finished opens with a warning; what is missing has the status
    ``not_computed``. An analysis whose metadata is known to be damaged is left out. If the
    hindcast had a ``depth``, the root has it as a coordinate.

    Raises:
        InputError: if the path is not a result store, or the store is damaged. In a large store,
            a lost or corrupt chunk raises this error when its values are read.
    """
    store = ResultStore.existing(locate(path))
    root, groups = read_store(store, chunks={})
    if UNFINISHED in root.attrs:
        warnings.warn(unfinished_message(path, json.loads(root.attrs[UNFINISHED])), stacklevel=2)
    if (depth := root.coords.get("depth")) is not None:
        if "depth" in groups or any("depth" in group.dims for group in groups.values()):
            root = root.drop_vars("depth")
        else:
            group = next(iter(groups.values()))
            root = root.assign_coords({d: group.variables[d] for d in depth.dims if d in group})
    return xr.DataTree.from_dict({"/": root, **groups})


def unfinished_message(store: object, names: Sequence[str]) -> str:
    """Build the warning that every report, export and screening of an unfinished store has."""
    return f"{store} is not finished ({', '.join(names)}). Run its job again to do the rest."


def read_store(store: ResultStore, chunks: Any) -> tuple[xr.Dataset, dict[str, xr.Dataset]]:
    """Open a store's root, and its groups in the job's order. ``chunks`` is passed to xarray."""
    root = xr.Dataset(attrs=store.attrs)
    if unfinished := store.unfinished() + (["its own metadata"] if store.damaged else []):
        root.attrs[UNFINISHED] = json.dumps(unfinished)
    groups, counts = {}, json.loads(store.attrs.get(COUNTED, "{}"))
    for name in dict.fromkeys([*store.named, *store.groups]):
        group = store.groups.get(name)
        if group and group.is_laid_out and not group.damaged:
            with group.reading(), storage.plain_errors(group.path, *MALFORMED):
                groups[name] = _open(group, chunks, finished=name not in unfinished)
            groups[name].encoding[STORE_PATH] = str(store.path)
            groups[name].attrs[SITE_DIMS] = json.dumps(list(group.grid.tiles.sizes))
            for variable, own in counts.get(name, {}).items():
                groups[name].attrs[f"{variable}_{COUNTED}"] = json.dumps(own)
            if suspect := json.loads(store.attrs.get(SUSPECT, "{}")).get(name):
                groups[name].attrs[SUSPECT] = " ".join(suspect)
    depth = _read_depth(store)
    sites = [dict(store.groups[name].grid.tiles.sizes) for name in groups]
    if depth is not None and sites and all(each == depth.sizes for each in sites):
        root = root.assign_coords(depth=depth)
    return root, groups


def _read_depth(store: ResultStore) -> xr.Variable | None:
    path = (store.incoming or store).path
    depth = stored_depth(path)
    if depth is None and (files := storage.children(path / DEPTH)):
        # Release 1.0.0 stored a depth without any values as metadata alone.
        is_old = not any(JOB_FILES in group.record for group in store.groups.values())
        if not (is_old and files == ["zarr.json"]) and not store.unfinished():
            raise InputError(
                f"{store.path} is damaged: its results have no depth, because a file in its folder "
                f"{DEPTH} is missing or corrupt. Run its job again, which restores the depth, or "
                "delete that folder."
            )
    return depth


def _open(group: ResultGroup, chunks: Any, finished: bool) -> xr.Dataset:
    files, order = checked_store(group, finished), group.record["arrays"]
    with ignoring_foreign_files():
        opened = xr.open_zarr(
            files, chunks=chunks, consolidated=False, zarr_format=3, decode_timedelta=False
        )
    assert isinstance(opened, xr.Dataset)
    # A folder lists its arrays in any order.
    return opened[[name for name in dict.fromkeys([*order, *opened.variables]) if name in opened]]
