"""Making a Dataset or DataFrame canonical, lazily if it is Dask-backed."""

import numpy as np
import pandas as pd
import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array, TimeAxis
from metocean_dist.hindcast.gaps import fill_gaps, is_angle
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.placement import Indices, check_repeats, place
from metocean_dist.hindcast.recognise import check_names, recognise
from metocean_dist.hindcast.structure import with_places_as_coords
from metocean_dist.hindcast.times import regular_axis, with_utc_time


def make_canonical(data: xr.Dataset | pd.DataFrame, options: HindcastOptions) -> xr.Dataset:
    """Rename, convert and regularise. The values of canonical input are not touched or copied."""
    if isinstance(data, pd.DataFrame):
        data = _from_frame(data)
    if not isinstance(data, xr.Dataset):
        raise InputError(
            f"a {type(data).__name__} is not a hindcast. Give an xarray Dataset, such as "
            "open_hindcast(paths), or a DataFrame with a time index."
        )
    raw = with_places_as_coords(with_utc_time(data, options))
    recipes = recognise(raw, options)
    check_names(options, [recipes])
    variables = {name: recipe.apply(raw.variables) for name, recipe in recipes.items()}
    hindcast = xr.Dataset(
        {name: (v.dims, v.data, dict(recipes[name].attrs)) for name, v in variables.items()},
        {name: coord.variable for name, coord in raw.coords.items() if name not in recipes},
        raw.attrs,
    )
    time = regular_axis(hindcast["time"].to_numpy(), options)
    if not np.array_equal(hindcast["time"], time.index()):
        hindcast = _on_axis(hindcast, time, options)
    for name, series in hindcast.data_vars.items() if options.fill_gaps else ():
        if "time" in series.dims:
            angle = is_angle(str(name), series.attrs)
            hindcast[name] = xr.apply_ufunc(
                fill_gaps,
                series.chunk(time=-1) if series.chunks else series,
                kwargs={"angle": angle, "hours": options.fill_gaps, "time": time, "axis": -1},
                input_core_dims=[["time"]],
                output_core_dims=[["time"]],
                dask="parallelized",
                output_dtypes=[series.dtype],
                keep_attrs=True,
            ).transpose(*series.dims)
    return hindcast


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


def _on_axis(hindcast: xr.Dataset, time: TimeAxis, options: HindcastOptions) -> xr.Dataset:
    (placed,), repeats = place("time", {0: hindcast["time"].to_numpy()}, time, options)
    for name, series in hindcast.data_vars.items():

        def load(_file: int, rows: Indices, series: xr.DataArray = series) -> tuple[Array, float]:
            return series.isel(time=rows).transpose("time", ...).to_numpy(), 0.0

        if "time" in series.dims:
            check_repeats(str(name), repeats, load, ["the hindcast"], time, 1024)
    return hindcast.isel(time=placed.rows).reindex(time=time.index())
