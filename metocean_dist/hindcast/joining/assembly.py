"""Join opened files into one source: sort them by grid, and find their common time axis."""

from collections.abc import Iterator, Sequence
from pathlib import Path, PurePath

import numpy as np

from metocean_dist.core.axes import axis_of
from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array
from metocean_dist.core.variables import quantity
from metocean_dist.hindcast.joining.files import FileSource, leading_series
from metocean_dist.hindcast.joining.input_file import InputFile
from metocean_dist.hindcast.joining.nearest import JoinedSource
from metocean_dist.hindcast.joining.read_blocks import BlockReader
from metocean_dist.hindcast.joining.variable_files import variable_files
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.places import PLACES
from metocean_dist.hindcast.quality.cleaning import CleanedSource
from metocean_dist.hindcast.quality.fault_keys import with_fault_keys
from metocean_dist.hindcast.sites.station_names import NamedFile, check_same_station
from metocean_dist.hindcast.source import Source
from metocean_dist.hindcast.times.placement import Rows
from metocean_dist.hindcast.times.timing import common_axis, is_regular
from metocean_dist.hindcast.variables.aliases import settle_between_files
from metocean_dist.hindcast.variables.check_keys import check_names
from metocean_dist.hindcast.variables.names import is_component

_SAME_PLACE = 1e-4  # in degrees, about 10 m: more than single precision rounds a longitude by


def assemble(input_files: Sequence[InputFile], options: HindcastOptions) -> Source:
    """Join files into one hindcast."""
    _name_variables_by_file(input_files, options)
    names = dict.fromkeys(name for input_file in input_files for name in input_file.recipes)
    if len(input_files) > 1 and any(map(is_component, names)):
        for input_file in input_files:  # one component lies apart from the other, so pair all later
            input_file.read_metadata(paired=False)
    grids = by_grid(input_files)
    if len(input_files) > 1:
        check_same_station(_named_files(input_files), options.station)
    stated = [(input_file.recipes, input_file.rows().times) for input_file in input_files]
    for input_file, kept in zip(input_files, settle_between_files(stated), strict=True):
        input_file.recipes, input_file.fields = (
            kept,
            {name: input_file.fields[name] for name in kept},
        )
    rows = [_rows(grid) for grid in grids]
    times = {
        name: np.concatenate([each.times for each in by_file.values()])
        for by_name in rows
        for name, by_file in by_name.items()
    }
    axis = common_axis(times, options, leading_series(times))
    sources = [FileSource(*pair, axis, options) for pair in zip(grids, rows, strict=True)]
    source = sources[0] if len(sources) == 1 else JoinedSource(sources)
    check_names(
        options, [*(input_file.recipes for input_file in input_files), *(s.pairs for s in sources)]
    )
    sources[0].checks.check_names(source.layout.fields)
    return source


def finish(source: Source, folder: Path) -> Source:
    """Apply the region, the keys for faults, ``exclude`` and ``fill_gaps`` to a source.

    Paths of the region's files begin at ``folder``.
    """
    options = source.options
    if options.region:
        from metocean_dist.hindcast.region import in_region  # which imports shapely

        source = in_region(source, options.region, folder)
    source = with_fault_keys(source)
    return CleanedSource(source) if options.exclude or options.fill_gaps else source


def _name_variables_by_file(input_files: Sequence[InputFile], options: HindcastOptions) -> None:
    """Read files such as Hs.csv and Tp.csv, which share their headings, as one variable each."""
    unknown = [
        file
        for file in input_files
        if not any(quantity(name) or is_component(name) for name in file.recipes)
    ]
    columns = [
        [file.recipes[name].columns[0].name for name, field in file.fields.items() if field.timed]
        for file in unknown
    ]
    if len({column for own in columns for column in own}) == sum(map(len, columns)):
        return  # no heading occurs twice, so the headings tell the variables apart
    has_sites = any(file.sites for file in unknown)
    paths = [PurePath(str(file.path)) for file in unknown]
    if variables := variable_files(paths, columns, has_sites, options):
        for file, variable in zip(unknown, variables, strict=True):
            file.take_as(variable)


def _named_files(input_files: Sequence[InputFile]) -> Iterator[NamedFile]:
    """Yield the files of a single site that name their station."""
    for file in input_files:
        if file.stations and set(file.sites.values()) <= {1}:
            years = np.unique(file.rows().times.astype("datetime64[Y]")).astype(str)
            series = leading_series(name for name, field in file.fields.items() if field.timed)
            yield NamedFile(str(file.path), file.stations, frozenset(years), frozenset(series))


def _rows(input_files: Sequence[InputFile]) -> dict[str, dict[int, Rows]]:
    """Return the rows of each series in each file.

    A station whose instruments report at different times has a row for each report. In such a file,
    the rows of a series are those in which it has a value.
    """
    found: dict[str, dict[int, Rows]] = {}
    for file, input_file in enumerate(input_files):
        rows = input_file.rows()
        mixed = set(input_file.sites.values()) <= {1} and not is_regular(rows.times)
        alone, window = BlockReader([input_file], False), (slice(0, 1),) * len(input_file.sites)
        for name in (name for name, field in input_file.fields.items() if field.timed):
            own = rows
            if mixed:
                values = alone.convert(0, name, window, slice(0, len(rows.times)), {})
                valid = ~np.isnan(values.reshape(len(values), -1)).all(axis=1)
                own = rows if valid.all() else rows.where(np.asarray(valid))
            found.setdefault(name, {})[file] = own
    return found


def by_grid(input_files: Sequence[InputFile]) -> list[list[InputFile]]:
    """Sort files by their grid. Refuse a series that lies on two grids."""
    grids: list[list[InputFile]] = []
    holders: dict[str, list[InputFile]] = {}
    for input_file in input_files:
        grid = next((grid for grid in grids if _fits(grid[0], input_file)), None)
        if grid is None:
            grids.append(grid := [])
        grid.append(input_file)
        for name in (name for name, field in input_file.fields.items() if field.timed):
            if (other := holders.setdefault(name, grid)) is not grid:
                raise InputError(
                    f"{other[0].path} and {input_file.path} are on different grids "
                    f"({_difference(other[0], input_file)}), and both give '{name}'. Put them on "
                    "one grid, or give each grid a job of its own."
                )
    return grids


def _fits(first: InputFile, input_file: InputFile) -> bool:
    """Return whether a file is on the first one's grid. Align it if only names or order differ."""
    if not _difference(first, input_file):
        return True
    ours, theirs = _axes(first), _axes(input_file)
    if not ours or not theirs:
        return False
    order: dict[str, slice | Array] = {}
    for axis, dim in ours.items():
        one, other = first.coords[dim].to_numpy(), input_file.coords[theirs[axis]].to_numpy()
        if one.shape != other.shape:
            return False
        ranks = [np.argsort((each + 2 * _SAME_PLACE) % 360) for each in (one, other)]
        at = ranks[1][np.argsort(ranks[0])]
        if not _same(one, other[at], True):
            return False
        strides = set(np.diff(at).tolist())
        order[dim] = (
            slice(None) if strides <= {1} else slice(None, None, -1) if strides == {-1} else at
        )
    input_file.align(
        {theirs[axis]: dim for axis, dim in ours.items() if theirs[axis] != dim}, order
    )
    input_file.read_metadata(input_file.paired)
    return True


def _axes(input_file: InputFile) -> dict[str, str]:
    """Return the dimensions of a regular grid's latitude and longitude. Other grids have none."""
    axes = {axis_of(d, input_file.coords[d]): d for d in input_file.sites if d in input_file.coords}
    regular = len(input_file.sites) == 2 and axes.keys() == {"latitude", "longitude"}
    return {str(axis): dim for axis, dim in axes.items()} if regular else {}


def _difference(first: InputFile, input_file: InputFile) -> str | None:
    if first.sites != input_file.sites:
        return f"{first.sites} against {input_file.sites}"
    for name in sorted(first.coords.keys() & input_file.coords.keys()):
        one, other = first.coords[name], input_file.coords[name]
        axis = axis_of(name, one)
        values = other.transpose(*one.dims) if {*one.dims} == {*other.dims} else other
        matters = one.ndim or axis or name.lower() in PLACES
        if matters and not _same(one.to_numpy(), values.to_numpy(), axis == "longitude"):
            return f"their '{name}' differs"
    # Places under other names are the same places only if they say so.
    for axis in ("latitude", "longitude"):
        ours, theirs = (
            [c.to_numpy() for n, c in m.coords.items() if axis_of(n, c) == axis]
            for m in (first, input_file)
        )
        if ours and theirs and not any(_same(ours[0], each, True) for each in theirs):
            return f"their {axis}s differ"
    return None


def _same(one: Array, other: Array, turning: bool) -> bool:
    if one.dtype.kind not in "fiu" or other.dtype.kind not in "fiu" or one.shape != other.shape:
        return np.array_equal(one, other)
    apart = one.astype(float) - other
    apart = (apart + 180) % 360 - 180 if turning else apart
    return bool(((np.abs(apart) <= _SAME_PLACE) | (np.isnan(one) & np.isnan(other))).all())
