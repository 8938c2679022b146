"""Time xclim's gridded GEV fit. This runs in an environment of its own.

Usage: python peer_xclim.py SERIES.npz RETURN_PERIOD
"""

import json
import sys
import time

import numpy as np
import xarray as xr
from xclim.indices import stats

with np.load(sys.argv[1]) as arrays:
    hs = xr.DataArray(
        arrays["hs"], {"time": arrays["time"]}, ("node", "time"), attrs={"units": "m"}
    )


def fit(series: xr.DataArray) -> xr.DataArray:
    """The return level from the maxima of calendar years."""
    maxima = series.resample(time="YS").max().astype(float)
    parameters = stats.fit(maxima, dist="genextreme", method="ML")
    return stats.parametric_quantile(parameters, 1 - 1 / float(sys.argv[2]))


fit(hs[:2])
start = time.perf_counter()
levels = fit(hs).to_numpy().ravel().tolist()
print(json.dumps({"seconds": time.perf_counter() - start, "levels": levels}))
