"""The two ways to open a hindcast: as a Dataset for Python, and as a source for jobs."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.core.paths import PathLike
from metocean_dist.hindcast.in_memory import make_canonical
from metocean_dist.hindcast.joining.assembly import assemble, finish
from metocean_dist.hindcast.joining.input_file import InputFile, find_files
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.source import Source, with_counts
from metocean_dist.hindcast.synthetic.basin import SyntheticSource


def open_source(options: HindcastOptions, folder: Path) -> Source:
    """Look a hindcast over. Relative paths begin at ``folder``."""
    if options.synthetic:
        return finish(SyntheticSource(options.synthetic, options), folder)
    if not options.paths:
        raise InputError('no input is named. Give paths = ["era5/*.nc"], or a synthetic basin.')
    input_files = [InputFile(path, options) for path in find_files(options.paths, folder)]
    return finish(assemble(input_files, options), folder)


def open_hindcast(
    paths: PathLike | Sequence[PathLike] | xr.Dataset | pd.DataFrame = (), **options: Any
) -> xr.Dataset:
    """Open a hindcast as a canonical Dataset, without reading its grid.

    The time axis is regular, increasing and in UTC, with NaN at absent steps. Variables have
    their canonical names and units; any that are not recognised keep theirs.

    Args:
        paths: files, Zarr stores or URLs, or patterns such as ``"era5/*.nc"``. A Dataset, or a
            DataFrame with a time index, is made canonical in the same way, but its values are
            checked only if ``quality`` is given.
        **options: the other keys of a job's ``[hindcast]`` table, such as ``variables``,
            ``region``, ``start``, ``end``, ``fill_gaps`` or ``synthetic``.

    Raises:
        InputError: if a file cannot be read, or could be read in more than one way.

    >>> open_hindcast(synthetic={"rows": 2, "columns": 3, "years": 1})["hs"].shape
    (8760, 2, 3)
    """
    if isinstance(paths, xr.Dataset | pd.DataFrame):
        return make_canonical(paths, HindcastOptions.parse(options))
    source = open_source(HindcastOptions.parse({"paths": paths, **options}), Path())
    return with_counts(source.to_dataset(), source)
