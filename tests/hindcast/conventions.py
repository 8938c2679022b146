"""Small inputs and checks for the tests of makers' conventions."""

import numpy as np
import pandas as pd
import xarray as xr

from metocean_dist.hindcast.opening import open_source
from metocean_dist.hindcast.options import HindcastOptions


def hours(count):
    return pd.date_range("2001", periods=count, freq="h", unit="ns")


def series(attrs=None, **columns):
    """Build a Dataset from values, or from pairs of values and attributes."""
    stated = {n: c if isinstance(c, tuple) else (c, {}) for n, c in columns.items()}
    data = xr.Dataset({n: ("time", np.array(v, float), a) for n, (v, a) in stated.items()})
    return data.assign_coords(time=hours(data.sizes["time"])).assign_attrs(attrs or {})


def corrections(path, **keys):
    """Return the correction codes in the identity of an input."""
    source = open_source(HindcastOptions.parse({"paths": path, **keys}), path.parent)
    return source.identity().get("corrections", [])


def assert_bearings(found, expected, atol=1e-3):
    apart = (np.asarray(found) - expected + 180) % 360 - 180
    np.testing.assert_allclose(apart, 0, atol=atol, equal_nan=False)
