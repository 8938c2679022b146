"""Find the times of an input, and convert them to UTC."""

from datetime import timedelta

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.hindcast.options import HindcastOptions, time_zone
from metocean_dist.hindcast.times.cf_units import has_zone

Times = NDArray[np.datetime64]


def with_utc_time(raw: xr.Dataset, options: HindcastOptions) -> xr.Dataset:
    """Name the time dimension ``time``, label it in UTC and drop its other coordinates.

    The times keep their order and their repeats.
    """
    name = _time_variable(raw, options.time_name)
    (dim,) = raw[name].dims
    times = pd.DatetimeIndex(raw[name].to_index())
    if times.hasnans:
        entry = np.argmax(times.isna()) + 1
        raise InputError(f"entry {entry} of '{name}' is not a valid time. Correct or remove it.")
    if times.tz is None and options.timezone and not states_zone(raw, options):
        times = _localise(times, options.timezone)
    if times.tz is not None:
        times = times.tz_convert(None)
    if len(times) and not 1678 <= times.min().year <= times.max().year <= 2261:
        raise InputError(
            f"the times run from {times.min()} to {times.max()}, but must lie between the years "
            "1678 and 2261. Correct the wrong time."
        )
    stale = {name, "time"} | {str(key) for key, coord in raw.coords.items() if dim in coord.dims}
    raw = raw.drop_vars(stale, errors="ignore")
    if dim != "time":
        raw = raw.rename_dims({dim: "time"})
    return raw.assign_coords(time=times.round("s").as_unit("ns").to_numpy())


def states_zone(raw: xr.Dataset, options: HindcastOptions) -> bool:
    """Return whether the unit of the times had a zone, so that they are already in UTC."""
    units = raw.variables[_time_variable(raw, options.time_name)].encoding.get("units")
    return has_zone(units)


def _time_variable(raw: xr.Dataset, chosen: str | None) -> str:
    found = []
    for name, variable in raw.variables.items():
        if variable.ndim == 1 and variable.dtype.kind == "M":
            found.append(str(name))
        elif variable.dtype == object and "calendar" in variable.encoding:
            raise InputError(
                f"'{name}' has the calendar '{variable.encoding['calendar']}' or dates outside "
                "1678 to 2261. Convert it to the standard calendar (xarray's convert_calendar)."
            )
    if chosen and chosen not in found:
        raise InputError(f"variables: '{chosen}' holds no times. {suggest(chosen, found)}")
    # Where ERA5 has both, time is when the forecast began.
    for name in (chosen, "valid_time", "time"):
        if name in found:
            return name
    if len(found) != 1:
        raise InputError(
            f"'{found[0]}' and '{found[1]}' both hold times. Choose one: "
            f'variables = {{ time = "{found[0]}" }}.'
            if found
            else "there is no time axis. Give it a coordinate of dates, or one with units such as "
            "'hours since 1990-01-01'."
        )
    return found[0]


def _localise(times: pd.DatetimeIndex, zone: str) -> pd.DatetimeIndex:
    # The hour that repeats in autumn is told apart by its order.
    order = slice(None, None, -1 if len(times) and times[0] > times[-1] else 1)
    try:
        return times[order].tz_localize(time_zone(zone), ambiguous="infer")[order]
    except Exception as error:  # its class differs between versions of pandas
        year = pd.date_range(times.min(), periods=12, freq="30D", tz="UTC")
        standard = min(
            year.tz_convert(time_zone(zone)), key=lambda time: time.utcoffset() or timedelta()
        )
        raise InputError(
            f"the times do not fit the zone '{zone}' ({error}). If the clock kept no summer time, "
            f'give its fixed offset: timezone = "{standard.isoformat()[-6:]}".'
        ) from None


def chosen_rows(times: Times, options: HindcastOptions) -> NDArray[np.intp]:
    """Return the positions of the times that lie between the keys ``start`` and ``end``."""
    index = pd.DatetimeIndex(times)
    return np.flatnonzero((index >= options.first) & (index <= options.last))
