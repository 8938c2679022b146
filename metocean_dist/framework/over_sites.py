"""Applying a function of tiles to all sites of a Dataset, lazily if that is Dask-backed."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import xarray as xr
from numpy.typing import DTypeLike

from metocean_dist.core.layout import Array, Arrays, Layout
from metocean_dist.framework.tile import Tile

_Shapes = Mapping[str, tuple[Mapping[str, int], DTypeLike]]
"""The sizes of each result's dimensions besides the sites', and its type."""

_TILE_BYTES = 2**26


def over_sites(
    function: Callable[[Tile], Arrays],
    data: xr.Dataset,
    layout: Layout,
    names: Sequence[str],
    references: Mapping[str, xr.Dataset],
    shapes: _Shapes,
) -> dict[str, xr.Variable]:
    """Apply a function to tiles of these variables. The results have the site dimensions last."""
    inputs = {name: data.variables[name] for name in names}
    trailing = {name: list(layout.trailing(name)) for name in inputs}
    for name, variable in inputs.items():
        if variable.chunks and any(len(variable.chunksizes[dim]) > 1 for dim in trailing[name]):
            # A chunk must hold whole records, so it may have to hold fewer sites.
            whole = dict.fromkeys(variable.dims, "auto") | dict.fromkeys(trailing[name], -1)
            inputs[name] = variable.chunk(whole)
    everywhere = xr.Variable((), False).set_dims(dict(layout.sites))
    coords = dict(layout.site_coords)
    if any(variable.chunks for variable in inputs.values()):
        # Dask cannot choose chunks for text, such as the names of stations.
        coords |= {
            name: c.to_base_variable().chunk(-1) for name, c in coords.items() if c.dtype == object
        }
    inputs = coords | inputs
    arrays = xr.apply_ufunc(
        functools.partial(_by_tile, function, layout, list(inputs), references, shapes),
        everywhere,
        *inputs.values(),
        input_core_dims=[[], *(trailing.get(name, []) for name in inputs)],
        output_core_dims=[list(sizes) for sizes, _ in shapes.values()],
        dask="parallelized",
        output_dtypes=[dtype for _, dtype in shapes.values()],
        dask_gufunc_kwargs={
            "output_sizes": {dim: n for sizes, _ in shapes.values() for dim, n in sizes.items()},
            "allow_rechunk": True,
        },
    )
    pairs = zip(shapes.items(), arrays, strict=True)
    return {name: array.transpose(*sizes, *layout.sites) for (name, (sizes, _)), array in pairs}


def _by_tile(
    function: Callable[[Tile], Arrays],
    layout: Layout,
    names: list[str],
    references: Mapping[str, xr.Dataset],
    shapes: _Shapes,
    everywhere: Array,
    *arrays: Array,
) -> tuple[Array, ...]:
    """Compute results ``(*sites, *dims)`` for inputs ``(*sites, *trailing)``, a tile at a time."""
    shape, inputs = everywhere.shape or (1,), {}
    for name, array in zip(names, arrays, strict=True):
        trailing = layout.trailing(name).values() if name in layout.fields else ()
        inputs[name] = np.broadcast_to(array, (*shape, *trailing))
    count = math.prod(shape)
    result = {n: np.empty((count, *sizes.values()), dtype) for n, (sizes, dtype) in shapes.items()}
    site_bytes = sum(layout.site_bytes(name) for name in names if name in layout.fields)
    step = max(_TILE_BYTES // site_bytes, 1)
    for start in range(0, count, step):
        sites = np.unravel_index(np.arange(start, min(start + step, count)), shape)
        values = {name: np.ascontiguousarray(array[sites]) for name, array in inputs.items()}
        for name, part in function(Tile.of(layout, len(sites[0]), values, references)).items():
            result[name][start : start + step] = part
    return tuple(values.reshape(everywhere.shape + values.shape[1:]) for values in result.values())
