"""A synthetic basin of any size, made one site at a time wherever it is read."""

import functools
import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from metocean_dist.core.layout import Field, Layout, TimeAxis, Window
from metocean_dist.core.variables import quantity
from metocean_dist.hindcast.options import HindcastOptions, SyntheticOptions
from metocean_dist.hindcast.source import Reading, Source
from metocean_dist.hindcast.synthetic.weather import REVISION, SERIES, Place, Site, Weather
from metocean_dist.hindcast.times.timing import common_axis
from metocean_dist.hindcast.times.utc import chosen_rows

_MARK = "Made-up weather, for trying the software. It describes no real place."

_FIRST_YEAR = 1990
_SOUTH, _NORTH, _WEST, _EAST = 52.0, 56.0, -1.0, 6.0


class SyntheticSource(Source):
    """The basin that a job names with ``[hindcast.synthetic]``."""

    def __init__(self, basin: SyntheticOptions, options: HindcastOptions) -> None:
        self.options, self._basin = options, basin
        self._hours = pd.date_range(
            str(_FIRST_YEAR), str(_FIRST_YEAR + basin.years), freq="h", inclusive="left", unit="ns"
        ).size
        whole = TimeAxis(pd.Timestamp(_FIRST_YEAR, 1, 1), pd.Timedelta(hours=1), self._hours)
        times = whole.index().to_numpy()[:: basin.step]
        time = common_axis({"hs": times}, options)
        first = int(chosen_rows(times, options)[0]) * basin.step
        self._samples = slice(first, first + time.size * basin.step, basin.step)

        self._y, self._x = ((np.arange(size) + 0.5) / size for size in (basin.rows, basin.columns))
        north = {"standard_name": "latitude", "units": "degrees_north"}
        east = {"standard_name": "longitude", "units": "degrees_east"}
        coords = {
            "latitude": xr.Variable("latitude", _SOUTH + (_NORTH - _SOUTH) * self._y, north),
            "longitude": xr.Variable("longitude", _WEST + (_EAST - _WEST) * self._x, east),
        }
        fields = {
            name: Field(name != "depth", np.dtype(np.float32), known.attrs | {"synthetic": _MARK})
            for name in (*SERIES, "depth")
            if (known := quantity(name))
        }
        rain = {"long_name": "precipitation in an hour", "units": "m", "synthetic": _MARK}
        fields["total_precipitation"] = Field(True, np.dtype(np.float32), rain)
        sites = {"latitude": basin.rows, "longitude": basin.columns}
        self.layout = Layout(time, sites, fields, coords, {"synthetic": _MARK})
        self.site_chunks = (1, 1)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_weather"}

    @functools.cached_property
    def _weather(self) -> Weather:
        return Weather(self._basin.seed, self._hours)

    def identity(self) -> dict[str, Any]:
        return super().identity() | {"synthetic": self._basin.model_dump() | {"revision": REVISION}}

    def overhead(self, names: Iterable[str], sites: int) -> int:
        return 300 * self._hours  # the weather at the corners, and one site's series

    def counted(self, names: Sequence[str], window: Window) -> Reading:
        reading = Reading.empty(self.layout, names, window)
        cells = itertools.product(self._y[window[0]].tolist(), self._x[window[1]].tolist())
        for index, (y, x) in enumerate(cells):
            if list(names) == ["depth"]:  # which needs no weather
                place = Place(x, y, self._basin.coast)
                reading.values["depth"][index] = np.nan if place.is_land else place.depth
                continue
            site = Site(self._weather, x, y, self._samples, self._basin.coast)
            for name, values in reading.values.items():
                values[index] = np.nan if site.is_land else site.variable(name)
        return reading
