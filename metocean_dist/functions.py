"""Each analysis as a Python function of a Dataset."""

import functools
import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from metocean_dist.analyses.base import TIME_UNITS, Analysis
from metocean_dist.analyses.contours.analysis import Contours
from metocean_dist.analyses.evaluate import Evaluation
from metocean_dist.analyses.extremes.directional import DirectionalExtremes
from metocean_dist.analyses.extremes.monthly import MonthlyExtremes
from metocean_dist.analyses.extremes.overall import Extremes
from metocean_dist.analyses.joint.joint_extremes import JointExtremes
from metocean_dist.analyses.operability.persistence import Persistence
from metocean_dist.analyses.operability.waiting_time import WaitingTime
from metocean_dist.analyses.operability.weather_windows import WeatherWindows
from metocean_dist.analyses.schema import Schema
from metocean_dist.analyses.sweep import SWEEP, parse_analysis
from metocean_dist.analyses.tile import Tile
from metocean_dist.analyses.waves.maximum import MaximumWaves
from metocean_dist.analyses.waves.wave_by_wave import WaveByWave
from metocean_dist.core.layout import Array
from metocean_dist.core.settings import Seed, Settings
from metocean_dist.hindcast.in_memory import make_canonical
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.structure import layout_of

Hindcast = xr.Dataset | pd.DataFrame

_TILE_BYTES = 2**26


class _Seeding(Settings):
    seed: Seed


def as_function(record: type[Analysis[Any]]) -> Callable[..., xr.Dataset]:
    """The function of an analysis: a hindcast, and its job table's keys and ``seed`` as keywords.

    It returns a Dataset, which is lazy if the hindcast is Dask-backed. An analysis that reads
    reference series takes them as ``references={name: Dataset}``.
    """

    def function(
        hindcast: Hindcast,
        *,
        seed: int = 0,
        references: Mapping[str, Hindcast] | None = None,
        **parameters: Any,
    ) -> xr.Dataset:
        analysis = parse_analysis(record, parameters, record.kind)
        plain = HindcastOptions()
        series = {
            name: make_canonical(d, plain).compute() for name, d in (references or {}).items()
        }
        data = make_canonical(hindcast, plain)
        seed = _Seeding.parse({"seed": seed}, record.kind).seed
        return _apply(Schema.bind(analysis, layout_of(data), seed, series), data, series)

    keyword = functools.partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
    fields = record.model_fields
    signature = [inspect.Parameter("hindcast", inspect.Parameter.POSITIONAL_OR_KEYWORD)]
    signature += [keyword(name) for name, field in fields.items() if field.is_required()]
    signature += [keyword(n, default=f.default) for n, f in fields.items() if not f.is_required()]
    meanings = {name: field.description or "" for name, field in fields.items()}
    if SWEEP not in fields:
        signature.append(keyword(SWEEP, default=None))
        meanings[SWEEP] = "Lists of values by key. Each key becomes a dimension."
    vars(function)["__signature__"] = inspect.Signature([*signature, keyword("seed", default=0)])
    function.__name__ = function.__qualname__ = record.kind
    function.__doc__ = "\n".join(
        [
            f"{inspect.getdoc(record)}\n\nArgs:",
            "    hindcast: A Dataset, or a DataFrame with a time index.",
            *(f"    {name}: {meaning}" for name, meaning in meanings.items()),
            "    seed: The seed of any random numbers.",
            "\nReturns:\n    A Dataset over the hindcast's sites, lazy if that is Dask-backed.",
        ]
    )
    return function


def _apply(schema: Schema, data: xr.Dataset, references: Mapping[str, xr.Dataset]) -> xr.Dataset:
    layout = schema.layout
    inputs = {name: data.variables[name] for name in schema.analysis.inputs().names}
    trailing = {name: list(layout.trailing(name)) for name in inputs}
    for name, variable in inputs.items():
        if variable.chunks and any(len(variable.chunksizes[dim]) > 1 for dim in trailing[name]):
            # A chunk must hold whole records, so it may have to hold fewer sites.
            whole = dict.fromkeys(variable.dims, "auto") | dict.fromkeys(trailing[name], -1)
            inputs[name] = variable.chunk(whole)
    everywhere = xr.Variable((), False).set_dims(dict(layout.sites))
    inputs = dict(layout.site_coords) | inputs
    arrays = xr.apply_ufunc(
        functools.partial(_evaluate, schema, list(inputs), references),
        everywhere,
        *inputs.values(),
        input_core_dims=[[], *(trailing.get(name, []) for name in inputs)],
        output_core_dims=[output.dims for output in schema.outputs.values()],
        dask="parallelized",
        output_dtypes=[output.dtype for output in schema.outputs.values()],
        dask_gufunc_kwargs={"output_sizes": dict(schema.sizes), "allow_rechunk": True},
    )
    variables = {}
    for (name, output), array in zip(schema.outputs.items(), arrays, strict=True):
        variables[name] = array.transpose(*output.dims, *layout.sites)
        variables[name].attrs = schema.variable_attrs(name)
        if output.units == TIME_UNITS:
            variables[name] = _as_dates(variables[name])
    return xr.Dataset(variables, schema.coords, schema.attrs())


def _as_dates(seconds: xr.Variable) -> xr.Variable:
    """Decode times as opening a store does. xarray's own decoder would compute some of them."""
    dates = seconds.astype("datetime64[s]").astype("datetime64[ns]")
    dates.attrs = {key: value for key, value in seconds.attrs.items() if key != "units"}
    return dates


def _evaluate(
    schema: Schema,
    names: list[str],
    references: Mapping[str, xr.Dataset],
    everywhere: Array,
    *arrays: Array,
) -> tuple[Array, ...]:
    """The outputs ``(*sites, *dims)`` for inputs ``(*sites, *trailing)``, a tile at a time."""
    layout, shape = schema.layout, everywhere.shape or (1,)
    inputs = {}
    for name, array in zip(names, arrays, strict=True):
        trailing = layout.trailing(name).values() if name in layout.fields else ()
        inputs[name] = np.broadcast_to(array, (*shape, *trailing))
    count, block = math.prod(shape), schema.block()
    result = block.allocate(count)
    step = max(_TILE_BYTES // sum(map(layout.site_bytes, schema.analysis.inputs().names)), 1)
    for start in range(0, count, step):
        sites = np.unravel_index(np.arange(start, min(start + step, count)), shape)
        values = {name: np.ascontiguousarray(array[sites]) for name, array in inputs.items()}
        tile = Tile.of(layout, len(sites[0]), values, references)
        for name, part in Evaluation(schema, tile).result(block).items():
            result[name][start : start + step] = part
    return tuple(values.reshape(everywhere.shape + values.shape[1:]) for values in result.values())


weather_windows = as_function(WeatherWindows)
persistence = as_function(Persistence)
waiting_time = as_function(WaitingTime)
extremes = as_function(Extremes)
directional_extremes = as_function(DirectionalExtremes)
monthly_extremes = as_function(MonthlyExtremes)
joint_extremes = as_function(JointExtremes)
maximum_waves = as_function(MaximumWaves)
wave_by_wave = as_function(WaveByWave)
contours = as_function(Contours)
