"""One file as the readers see it, before files are joined and values are checked."""

import numpy as np
import pandas as pd
import xarray as xr

from metocean_dist.core.paths import locate
from metocean_dist.hindcast.formats.file import OpenFile
from metocean_dist.hindcast.formats.opened import unreadable_as_bad_input
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.variables.recognise import recognise

HOURS = pd.date_range("2001", periods=6, freq="h", unit="ns")


def open_file(path, **options):
    return OpenFile(locate(str(path)), HindcastOptions.parse(options))


def read_file(path, **options):
    """Its variables under their canonical names, in memory."""
    opened = open_file(path, **options)
    recipes = recognise(opened.data, HindcastOptions.parse(options))
    with unreadable_as_bad_input(path), opened.reading():
        data = opened.data.compute()
    return xr.Dataset({name: recipe.apply(data) for name, recipe in recipes.items()})


def made_up(*shape):
    """Values from 1 to 2 that all differ."""
    size = int(np.prod(shape))
    return (1 + np.arange(size, dtype=np.float32) / size).reshape(shape)


def assert_wind(found, east, north, suffix="", rtol=1e-5):
    """The speed and the coming-from direction add up to the components again."""
    speed, angle = found[f"wind_speed{suffix}"], np.radians(found[f"wind_direction{suffix}"])
    np.testing.assert_allclose(-speed * np.sin(angle), east, rtol=rtol, atol=1e-4)
    np.testing.assert_allclose(-speed * np.cos(angle), north, rtol=rtol, atol=1e-4)
