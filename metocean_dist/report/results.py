"""A result store as a tree of Datasets."""

import json
import warnings

import xarray as xr

from metocean_dist.core import storage
from metocean_dist.core.counts import COUNTED
from metocean_dist.core.paths import Location, PathLike, locate
from metocean_dist.engine.group import MALFORMED, ignoring_foreign_files
from metocean_dist.engine.store import ResultStore


def open_results(path: PathLike | Location) -> xr.DataTree:
    """Open a result store, in a folder or at a URL, lazily and with one child for each analysis.

    A store that is not finished opens with a warning; what is missing has the status
    ``not_computed``. An analysis whose metadata is known to be damaged is left out.

    Raises:
        InputError: if the path is not a result store.
    """
    store = ResultStore.existing(locate(path))
    if unfinished := store.unfinished() + (["its own metadata"] if store.damaged else []):
        warnings.warn(
            f"{path} is not finished ({', '.join(unfinished)}). Run its job again to do the rest.",
            stacklevel=2,
        )
    groups, counts = {}, json.loads(store.attrs.get(COUNTED, "{}"))
    for name, group in store.groups.items():
        if group.is_laid_out and not group.damaged:
            with group.reading(), storage.plain_errors(group.path, *MALFORMED):
                groups[name] = _open(group.path)
            for variable, own in counts.get(name, {}).items():
                groups[name].attrs[f"{variable}_{COUNTED}"] = json.dumps(own)
    return xr.DataTree.from_dict({"/": xr.Dataset(attrs=store.attrs), **groups})


def _open(path: Location) -> xr.Dataset:
    files = storage.zarr_store(path, read_only=True)
    with ignoring_foreign_files():
        opened = xr.open_zarr(files, consolidated=False, zarr_format=3, decode_timedelta=False)
    assert isinstance(opened, xr.Dataset)
    return opened
