"""A result store as a tree of Datasets."""

import warnings

import xarray as xr

from metocean_dist.core.paths import PathLike, local_path
from metocean_dist.engine.group import ignoring_foreign_files
from metocean_dist.engine.store import ResultStore


def open_results(path: PathLike) -> xr.DataTree:
    """Open a result store lazily, with one child for each analysis.

    A store that is not finished opens with a warning; what is missing has the status
    ``not_computed``.

    Raises:
        InputError: if the path is not a result store.
    """
    store = ResultStore.existing(local_path(path))
    if unfinished := store.unfinished():
        warnings.warn(
            f"{path} is not finished ({', '.join(unfinished)}). Run its job again to do the rest.",
            stacklevel=2,
        )
    with ignoring_foreign_files():
        groups = {
            name: xr.open_zarr(group.path, consolidated=False, decode_timedelta=False)
            for name, group in store.groups.items()
            if group.is_laid_out
        }
    return xr.DataTree.from_dict({"/": xr.Dataset(attrs=store.attrs), **groups})
