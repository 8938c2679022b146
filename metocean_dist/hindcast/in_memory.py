"""Making a Dataset or DataFrame canonical, lazily if it is Dask-backed."""

import contextlib
import json
import logging
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd
import xarray as xr

from metocean_dist.core.corrections import Correction
from metocean_dist.core.counts import COUNTED
from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array, Layout, TimeAxis
from metocean_dist.core.paths import Location
from metocean_dist.hindcast.dimensions.structure import layout_of, with_places_as_coords
from metocean_dist.hindcast.formats.file import OpenFile
from metocean_dist.hindcast.formats.footprint import Footprint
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
from metocean_dist.hindcast.variables.recognise import recognise

Hindcast = xr.Dataset | pd.DataFrame

_log = logging.getLogger("metocean_dist")

_LABEL = "the hindcast"
_UNCHECKED = QualityOptions(ranges="none", stuck_hours={}, flags=False)


def make_canonical(
    data: xr.Dataset | pd.DataFrame, options: HindcastOptions, grids: bool = True
) -> xr.Dataset:
    """Rename, convert and regularise. The values of canonical input are not touched or copied.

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
    data, notes = correct_times(data, options)
    for note in (note for note in notes if isinstance(note, Correction)):
        _log.warning("In the Dataset, %s.", note)
    raw = with_places_as_coords(with_utc_time(data, options))
    changing = options.step or options.region or options.exclude or options.fill_gaps
    if changing or options.quality or not is_regular(raw["time"].to_numpy()):
        return _as_from_a_file(raw, options)
    recipes = recognise(raw, options)
    check_names(options, [recipes])
    variables = {name: recipe.apply(raw.variables) for name, recipe in recipes.items()}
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
    """A canonical hindcast, its references in memory, and the layout of them all."""
    data = make_canonical(hindcast, HindcastOptions(), grids=False)
    series = {name: make_canonical(own, HindcastOptions()) for name, own in references.items()}
    layout = layout_of(data).with_references({name: layout_of(own) for name, own in series.items()})
    return data, {name: own.compute() for name, own in series.items()}, layout


class _Held:
    """A Dataset in the role of an open file."""

    format, notes, measured, position, preliminary = "Dataset", (), False, None, None
    ends_early, footprint = (), Footprint()

    def __init__(self, data: xr.Dataset) -> None:
        self.data = data


class _HeldFile(InputFile):
    """A Dataset in the role of a file. It travels to the workers whole."""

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
    """The rows in order, with the absent ones as NaN; or None if there is more to do than that."""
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
