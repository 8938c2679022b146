"""Convert a Dataset or DataFrame to a canonical hindcast, lazily if it is backed by Dask."""

import contextlib
import json
import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd
import xarray as xr

from metocean_dist.core.corrections import Correction
from metocean_dist.core.counts import COUNTED
from metocean_dist.core.errors import InputError, first_few
from metocean_dist.core.layout import Array, Layout, TimeAxis
from metocean_dist.core.paths import Location
from metocean_dist.hindcast.dimensions.structure import layout_of, with_places_as_coords
from metocean_dist.hindcast.formats.conventions import apply_conventions
from metocean_dist.hindcast.formats.file import Footprint, OpenFile
from metocean_dist.hindcast.formats.opened import refuse_results
from metocean_dist.hindcast.joining.assembly import assemble, finish
from metocean_dist.hindcast.joining.input_file import InputFile
from metocean_dist.hindcast.lazy import is_in_memory
from metocean_dist.hindcast.options import HindcastOptions, QualityOptions
from metocean_dist.hindcast.source import with_counts
from metocean_dist.hindcast.times.cf_units import correct_times
from metocean_dist.hindcast.times.placement import Indices, Rows, check_repeats, place
from metocean_dist.hindcast.times.slow_reports import interpolate_slow_reports
from metocean_dist.hindcast.times.timing import common_axis, is_regular
from metocean_dist.hindcast.times.utc import with_utc_time
from metocean_dist.hindcast.variables.check_keys import check_names
from metocean_dist.hindcast.variables.directions import is_angle
from metocean_dist.hindcast.variables.grid_north import GRID_NORTH
from metocean_dist.hindcast.variables.recognise import recognise

Hindcast = xr.Dataset | pd.DataFrame

_log = logging.getLogger("metocean_dist")

_LABEL = "the hindcast"
_UNCHECKED = QualityOptions(ranges="none", stuck_hours={}, flags=False)


def make_canonical(
    data: xr.Dataset | pd.DataFrame, options: HindcastOptions, grids: bool = True
) -> xr.Dataset:
    """Give the variables their canonical names and units, on a regular time axis in UTC.

    The values of input that is canonical already are neither changed nor copied.

    Without ``grids``, only a single series is searched for variables that are reported less
    often than its rows.
    """
    if isinstance(data, pd.DataFrame):
        data = _from_frame(data)
    if not isinstance(data, xr.Dataset):
        raise InputError(
            f"a {type(data).__name__} is not a hindcast. Give an xarray Dataset, such as "
            "open_hindcast(paths), or a DataFrame with a time index."
        )
    refuse_results(data)
    _warn_of_masked_zeros(data)
    data, notes = correct_times(data, options)
    raw = with_places_as_coords(with_utc_time(data, options))
    raw, conventions = apply_conventions(raw, options)
    _warn_of_corrections("In the Dataset,", (*notes, *conventions))
    changing = options.step or options.region or options.exclude or options.fill_gaps
    if changing or options.quality or not is_regular(raw["time"].to_numpy()):
        return _as_from_a_file(raw, options)
    recipes = recognise(raw, options)
    check_names(options, [recipes])
    columns = dict(raw.variables)
    if GRID_NORTH in columns:  # one map of it is enough, and keeps Dask's graph small
        columns[GRID_NORTH] = columns[GRID_NORTH].isel(time=0).compute()
    variables = {name: recipe.apply(columns) for name, recipe in recipes.items()}
    for name, recipe in recipes.items():
        _warn_of_corrections(f"{name}:", recipe.notes)
    hindcast = xr.Dataset(
        {name: (v.dims, v.data, dict(recipes[name].attrs)) for name, v in variables.items()},
        {name: coord.variable for name, coord in raw.coords.items() if name not in recipes},
        raw.attrs,
    )
    time = common_axis({"time": hindcast["time"].to_numpy()}, options)
    if np.array_equal(hindcast["time"], time.index()):
        return _with_slow_reports_interpolated(hindcast, time, grids)
    on_axis = _on_axis(hindcast, time, options)
    if on_axis is None:
        return _as_from_a_file(raw, options)
    return _with_slow_reports_interpolated(on_axis, time, grids)


def _warn_of_corrections(subject: str, notes: Iterable[str]) -> None:
    for note in notes:
        if isinstance(note, Correction):
            _log.warning("%s %s.", subject, note)


def _warn_of_masked_zeros(data: xr.Dataset) -> None:
    """Warn if xarray has taken Zarr 2's default fill value for a marker of missing values."""
    masked = [
        f"'{name}'"
        for name, variable in data.data_vars.variables.items()
        if np.array_equal(variable.encoding.get("_FillValue", np.nan), 0)
        and variable.encoding.keys() & {"compressor", "compressors"}
        and not variable.encoding.get("serializer")  # which only Zarr 3 has
    ]
    if masked:
        _log.warning(
            "xarray has read every zero in %s as missing, because the Zarr store has the default "
            "fill_value of 0. To keep the zeros, give the store's path to open_hindcast.",
            first_few(masked),
        )


def _with_slow_reports_interpolated(
    hindcast: xr.Dataset, time: TimeAxis, grids: bool
) -> xr.Dataset:
    """Interpolate, in a copy, the variables in memory that have values less often than the rows.

    Lazy variables are left as they are, and so is a grid unless ``grids`` is true. Analyses
    interpolate those tile by tile.
    """
    layout = layout_of(hindcast)
    if layout.site_count > 1 and not grids:
        return hindcast
    for name, field in layout.fields.items():
        variable = hindcast.variables[name]
        if not field.timed or not is_in_memory(variable):
            continue
        if not np.isnan(variable.data).any():
            continue
        by_site = variable.transpose(..., *layout.trailing(name))
        values = by_site.to_numpy().reshape(-1, *layout.trailing(name).values()).copy()
        added = interpolate_slow_reports(name, field.attrs, values, time.step_hours)
        if added.any():
            filled = by_site.copy(data=values.reshape(by_site.shape)).transpose(*variable.dims)
            if layout.site_count == 1:
                counts = json.loads(filled.attrs.get(COUNTED, "{}"))
                counts["interpolated"] = counts.get("interpolated", 0) + int(added[0])
                filled.attrs[COUNTED] = json.dumps(counts)
            hindcast = hindcast.assign({name: filled})
    return hindcast


def canonical_with_references(
    hindcast: Hindcast, references: Mapping[str, Hindcast]
) -> tuple[xr.Dataset, dict[str, xr.Dataset], Layout]:
    """Make a hindcast and its reference series canonical, and return their common layout too.

    The references are loaded into memory.
    """
    data = make_canonical(hindcast, HindcastOptions(), grids=False)
    series = {name: make_canonical(own, HindcastOptions()) for name, own in references.items()}
    layout = layout_of(data).with_references({name: layout_of(own) for name, own in series.items()})
    return data, {name: own.compute() for name, own in series.items()}, layout


class _Held:
    """A Dataset with the attributes of an `OpenFile`."""

    format, notes, measured, position, preliminary = "Dataset", (), False, None, None
    ends_early, stations, footprint = (), (), Footprint()

    def __init__(self, data: xr.Dataset) -> None:
        self.data = data


class _HeldFile(InputFile):
    """A Dataset that is read as an input file is. All of it is sent to each worker."""

    def __init__(self, data: xr.Dataset, options: HindcastOptions) -> None:
        self._held = _Held(data)
        super().__init__(Path(_LABEL), options)

    @contextlib.contextmanager
    def reading(self) -> Iterator[None]:
        yield

    def load(self, column: str, where: Mapping[str, slice], dims: Sequence[str]) -> Array:
        part = self.data.variables[column].isel(where, missing_dims="ignore")
        return np.asarray(part.compute(scheduler="sync").set_dims(dims))

    def _stamp(self, path: Location) -> Any:
        return None

    def _open(self) -> OpenFile:
        return cast(OpenFile, self._held)


def _as_from_a_file(raw: xr.Dataset, options: HindcastOptions) -> xr.Dataset:
    """Pass a Dataset through the same steps as files, for the keys that need those steps."""
    options = options.model_copy(update={"quality": options.quality or _UNCHECKED})
    source = finish(assemble([_HeldFile(raw, options)], options), Path())
    if any(variable.chunks for variable in raw.variables.values()):
        return with_counts(source.to_dataset(), source)
    return with_counts(source.to_dataset().compute(scheduler="sync"), source)


def _from_frame(frame: pd.DataFrame) -> xr.Dataset:
    if not isinstance(frame.index, pd.DatetimeIndex):
        raise InputError(
            "the DataFrame has no time index. Give it one, as in "
            "frame.set_index(pd.to_datetime(frame['time']))."
        )
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"two columns are named '{repeated}'. Rename one of them.")
    variables = {}
    for name, column in frame.select_dtypes(["number", "bool"], exclude="timedelta").items():
        dtype = np.float32 if str(column.dtype).lower() == "float32" else np.float64
        variables[str(name)] = ("time", column.to_numpy(dtype, na_value=np.nan))
    return xr.Dataset(variables, {"time": frame.index.rename("time")})


def _on_axis(hindcast: xr.Dataset, time: TimeAxis, options: HindcastOptions) -> xr.Dataset | None:
    """Sort the rows and add NaN for absent times. Return None if they need resampling too."""
    schedule, repeats = place("time", {0: Rows.of(hindcast["time"].to_numpy())}, time, options)
    if schedule.timing.notes:
        return None
    for name, series in hindcast.data_vars.items():

        def load(_file: int, rows: Indices, series: xr.DataArray = series) -> tuple[Array, float]:
            return series.isel(time=rows).transpose("time", ...).to_numpy(), 0.0

        if "time" in series.dims:
            angle = is_angle(str(name), series.attrs)
            check_repeats(str(name), repeats, load, [_LABEL], angle, 1024)
    return hindcast.isel(time=schedule.placements[0].rows).reindex(time=time.index())
