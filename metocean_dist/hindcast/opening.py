"""Open a hindcast: as a Dataset for Python, or as a source for jobs."""

from collections.abc import Callable, Sequence
from pathlib import Path
from time import monotonic
from typing import Any

import pandas as pd
import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.core.key_docs import takes_keys
from metocean_dist.core.paths import Location, PathLike
from metocean_dist.hindcast.in_memory import make_canonical
from metocean_dist.hindcast.joining.assembly import assemble, finish
from metocean_dist.hindcast.joining.files import FileSource
from metocean_dist.hindcast.joining.input_file import InputFile, find_files
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.source import Source, with_counts
from metocean_dist.hindcast.synthetic.basin import SyntheticSource

_QUIET_SECONDS, _SECONDS_BETWEEN_LINES = 2, 10


def open_source(
    options: HindcastOptions, folder: Path, tell: Callable[[str], None] | None = None
) -> Source:
    """Read the metadata of a hindcast. Relative paths begin at ``folder``.

    If opening the files takes long, ``tell`` is called now and then with a line of progress.
    """
    if options.synthetic:
        return finish(SyntheticSource(options.synthetic, options), folder)
    if not options.paths:
        raise InputError('no input is named. Give paths = ["era5/*.nc"], or a synthetic basin.')
    input_files = _open_files(find_files(options.paths, folder), options, tell)
    return finish(assemble(input_files, options), folder)


def _open_files(
    paths: Sequence[Location], options: HindcastOptions, tell: Callable[[str], None] | None
) -> list[InputFile]:
    input_files, start, due = [], monotonic(), float(_QUIET_SECONDS)
    for done, path in enumerate(paths, start=1):
        input_files.append(InputFile(path, options))
        elapsed, left = monotonic() - start, len(paths) - done
        if tell and left and elapsed >= due:
            due, remaining = elapsed + _SECONDS_BETWEEN_LINES, elapsed * left / done
            tell(f"Opened {done:,} of {len(paths):,} files, about {remaining:,.0f} s remaining.")
    if tell and due > _QUIET_SECONDS:
        tell(f"Opened {len(paths):,} files. Joining them.")
    return input_files


def watch_for_changes(source: Source) -> None:
    """Make it an error to read a chunk of a source's Zarr stores that changes from now on."""
    for files in source.walk():
        if isinstance(files, FileSource):
            for input_file in files.input_files:
                input_file.watch_for_changes()


@takes_keys(HindcastOptions)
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
